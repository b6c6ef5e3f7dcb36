/* Reports as text. */
#include "ratios.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { LABEL_WIDTH = 20, FIGURE_WIDTH = 15, RATIO_WIDTH = 7 };

static void print_heading(const struct report *report)
{
    printf("vkegl %s, %s, %s\n%d round%s of ", report->vkegl_version, report->date, report->machine,
           report->rounds, report->rounds == 1 ? "" : "s");
    if (report->program.frames) {
        printf("%d frames, with %s shader caches and %s", report->program.frames,
               report->program.cold ? "cold" : "warm",
               report->program.vsync ? "the program's swap interval" : "a swap interval of 0");
    } else {
        printf("%g s", report->round_seconds);
    }
    if (report->null_driver || report->shim)
        printf(" on %s, which draws nothing: pixels are not checked",
               report->shim ? "drm-shim" : "the null Vulkan driver");
    puts(report->measures & COUNT_MEASURES ? ", under the counting layer" : "");
    for (size_t i = 0; i < report->column_count; i++)
        printf("  %-8s %s\n", report->columns[i].name, report->columns[i].renderer);
}

static void print_figure(const struct result *result, enum measure measure)
{
    const struct figure *figure = &result->figures[measure];
    if (result->status == STATUS_OK) {
        double range = figure->high - figure->low;
        printf(" %*s ~%2.0f%%", FIGURE_WIDTH - 6, figure_text(result, measure).text,
               range > 0 ? fmin(50 * range / figure->median, 99) : 0);
    } else {
        printf("%*s", FIGURE_WIDTH, result->status == STATUS_NOT_RUN ? "-" : status_names[result->status]);
    }
}

static void print_ratio(double ratio, int width)
{
    if (ratio > 0)
        printf(" %*.2fx", width - 2, ratio);
    else
        printf("%*s", width, "");
}

/* Only a count can be 0, and then so is its ratio. */
static void print_ratio_of(const struct result *a, const struct result *b, enum measure measure)
{
    if (a->status == STATUS_OK && a->figures[measure].median == 0 && ratio_of(b, b, measure) > 0)
        printf("%*s", RATIO_WIDTH, "0.00x");
    else
        print_ratio(ratio_of(a, b, measure), RATIO_WIDTH);
}

/* Three lines, with a cell for each of `list`. The first cell ends where a second column's ratio does. */
static void print_ratios(const struct ratios *list, size_t count, const char *of)
{
    static const char *const names[] = {"median", "mean", "worst"};
    size_t most = 0;
    for (size_t i = 0; i < count; i++)
        most = MAX(most, list[i].count);
    for (size_t line = 0; line < COUNT_OF(names) && most > 1; line++) {
        int width = printf("%s%s%s", names[line], of ? " of " : "", of ? of : "");
        for (size_t i = 0; i < count; i++) {
            const double values[] = {list[i].median, list[i].mean, list[i].worst};
            int end = LABEL_WIDTH + 2 * FIGURE_WIDTH + (int)i * (FIGURE_WIDTH + RATIO_WIDTH);
            width +=
                printf(" %*s", MAX(end - width - 1, 0), line == 2 && list[i].count ? list[i].worst_name : "");
            print_ratio(values[line], RATIO_WIDTH);
            width += RATIO_WIDTH;
        }
        putchar('\n');
    }
}

static void print_summaries(const struct report *report, enum measure measure)
{
    struct ratios list[MAX_IMPLEMENTATIONS];
    for (int set = 0; set < SET_COUNT; set++) {
        for (size_t i = 1; i < report->column_count; i++)
            list[i - 1] = ratios_against(report, i, set, measure);
        print_ratios(list, report->column_count - 1, workload_sets[set].label);
    }
    for (size_t i = report->column_count; i <= last_rival(report); i++) {
        struct ratios best = ratios_against(report, i, SET_ALL, measure);
        if (best.count > 1)
            puts(ratios_text(&best, rival_name(report, i)).text);
    }
}

/* Counts are often 0, so they have no mean ratio. A thousandth more is rounding. */
static void print_excesses(const struct report *report, enum measure measure)
{
    int excesses = 0;
    for (const struct row *row = report->rows; row < report->rows + report->row_count; row++) {
        double least = INFINITY;
        for (size_t i = 1; i < report->column_count; i++) {
            if (row->results[i].status == STATUS_OK && strcmp(report->columns[i].name, "vulkan") != 0)
                least = fmin(least, row->results[i].figures[measure].median);
        }
        if (row->results->status != STATUS_OK || row->results->figures[measure].median <= least * 1.001)
            continue;
        if (!excesses++)
            printf("%s asks for more than another GL in:", report->columns->name);
        printf(" %s", row->name);
    }
    if (excesses)
        putchar('\n');
}

static void print_baselines(const struct report *report, enum measure measure)
{
    for (const struct row *row = report->rows; row < report->rows + report->row_count; row++) {
        const struct row *baseline = find_row(report, row->baseline);
        bool any = false;
        for (size_t i = 0; i < report->column_count && baseline; i++) {
            double ratio = ratio_of(&row->results[i], &baseline->results[i], measure);
            if (ratio <= 0)
                continue;
            if (!any)
                printf("%s / %s:", row->name, baseline->name);
            printf("  %s %.2fx", report->columns[i].name, ratio);
            any = true;
        }
        if (any)
            putchar('\n');
    }
}

static void print_columns(const struct report *report, const char *title)
{
    printf("\n%s\n%*s", title, LABEL_WIDTH, "");
    for (size_t i = 0; i < report->column_count; i++)
        printf("%*s%*s", FIGURE_WIDTH, report->columns[i].name, i ? RATIO_WIDTH : 0, i ? "ratio" : "");
    putchar('\n');
}

static void print_row(const struct report *report, const struct row *row, enum measure measure,
                      const char *label)
{
    printf("%-*s", LABEL_WIDTH, label);
    for (size_t i = 0; i < report->column_count; i++) {
        print_figure(&row->results[i], measure);
        if (i)
            print_ratio_of(&row->results[0], &row->results[i], measure);
    }
    putchar('\n');
}

static void print_pictures(const struct report *report)
{
    int frame = report->program.picture_frame;
    if (!*report->program.reference) {
        printf("Frame %d could not be read on any implementation.\n", frame);
        return;
    }
    printf("Pixels of frame %d that differ from %s's:", frame, report->program.reference);
    for (size_t i = 0; i < report->column_count; i++) {
        const struct result *result = &report->rows->results[i];
        printf(result->has_picture ? "  %s %.2f%%" : "  %s not read", report->columns[i].name,
               result->picture_difference);
    }
    putchar('\n');
    if (report->program.picture_varies)
        printf("That frame differs between two runs on %s too, so no picture counts as wrong.\n",
               report->program.reference);
}

/* A program is one workload, so its table has a row for each measure. */
static void print_program(const struct report *report, uint32_t shown)
{
    print_columns(report, report->rows->summary);
    FOR_EACH_BIT(measure, shown)
        print_row(report, report->rows, measure, measures[measure].label);
    if (report->program.picture_frame)
        print_pictures(report);
}

static void print_table(const struct report *report, enum measure measure)
{
    print_columns(report, measures[measure].title);
    for (const struct row *row = report->rows; row < report->rows + report->row_count; row++)
        print_row(report, row, measure, row->name);
    (BIT(measure) & COUNT_MEASURES ? print_excesses : print_summaries)(report, measure);
    if (measure == MEASURE_WALL || measure == MEASURE_CPU)
        print_baselines(report, measure);
}

void print_report(const struct report *report, uint32_t shown)
{
    print_heading(report);
    if (report->program.frames)
        print_program(report, shown);
    FOR_EACH_BIT(measure, report->program.frames ? 0 : shown)
        print_table(report, measure);
    printf("\nFigures are medians; ~ is half the range of the rounds.\n");
    if (report->column_count > 1)
        printf("A ratio is %s's figure over the column's%s.\n", report->columns[0].name,
               report->program.frames ? "" : "; means are geometric");
    for (const struct row *row = report->rows; row < report->rows + report->row_count; row++) {
        for (size_t i = 0; i < report->column_count; i++) {
            const struct result *result = &row->results[i];
            if (result->status > STATUS_OK) {
                printf("%s on %s: %s: %s\n", row->name, report->columns[i].name, status_names[result->status],
                       result->detail);
            }
        }
    }
}

static void print_change_columns(const char *title, const char *name)
{
    printf("\n%s\n%-*s%*s%*s%*s\n", title, LABEL_WIDTH, name, FIGURE_WIDTH, "before", FIGURE_WIDTH, "after",
           RATIO_WIDTH, "ratio");
}

static void print_change(const struct result *old, const struct result *new, enum measure measure,
                         const char *label)
{
    bool both = old->status == STATUS_OK && new->status == STATUS_OK;
    bool better = both && new->figures[measure].high < old->figures[measure].low;
    bool worse = both && new->figures[measure].low > old->figures[measure].high;
    printf("%-*s", LABEL_WIDTH, label);
    print_figure(old, measure);
    print_figure(new, measure);
    print_ratio_of(new, old, measure);
    puts(better ? "  better" : worse ? "  worse" : "");
}

/* Returns how many implementations the reports share. The commands may differ, as for two builds of a
 * program. */
static int compare_programs(const struct report *before, const struct report *after, uint32_t shown)
{
    const struct row *old = before->rows, *new = after->rows;
    char title[2 * TEXT_SIZE + 16];
    snprintf(title, sizeof(title), strcmp(old->summary, new->summary) != 0 ? "%s, then %s" : "%s",
             old->summary, new->summary);
    int shared = 0;
    for (size_t i = 0; i < after->column_count; i++) {
        int old_column = find_column(before, after->columns[i].name);
        if (old_column < 0)
            continue;
        shared++;
        print_change_columns(title, after->columns[i].name);
        FOR_EACH_BIT(measure, shown)
            print_change(&old->results[old_column], &new->results[i], measure, measures[measure].label);
    }
    return shared;
}

/* Returns how many workloads the two columns share. */
static int compare_columns(const struct report *before, int old_column, const struct report *after,
                           int column, enum measure measure)
{
    struct ratios ratios = {0};
    int shared = 0;
    for (const struct row *row = after->rows; row < after->rows + after->row_count; row++) {
        const struct row *old_row = find_row(before, row->name);
        const struct result *old = old_row ? &old_row->results[old_column] : NULL,
                            *new = &row->results[column];
        if (!old || old->status == STATUS_NOT_RUN || new->status == STATUS_NOT_RUN)
            continue;
        if (!shared++)
            print_change_columns(measures[measure].title, after->columns[column].name);
        print_change(old, new, measure, row->name);
        add_ratio(&ratios, ratio_of(new, old, measure), row->name);
    }
    print_ratios(&ratios, 1, NULL);
    return shared;
}

void print_comparison(const struct report *before, const struct report *after, uint32_t shown)
{
    if (before->null_driver != after->null_driver)
        quit(EXIT_USAGE, "only one of the reports is from the null driver, so they cannot be compared");
    if (before->shim != after->shim)
        quit(EXIT_USAGE, "only one of the reports is from drm-shim, so they cannot be compared");
    if ((before->measures ^ after->measures) & COUNT_MEASURES)
        quit(EXIT_USAGE, "only one of the reports has counts, so they cannot be compared");
    if (!before->program.frames != !after->program.frames)
        quit(EXIT_USAGE, "one report is of a program and the other of workloads, so they cannot be compared");
    printf("Before: ");
    print_heading(before);
    printf("After: ");
    print_heading(after);
    int shared = after->program.frames ? compare_programs(before, after, shown) : 0;
    FOR_EACH_BIT(measure, after->program.frames ? 0 : shown) {
        for (size_t i = 0; i < after->column_count; i++) {
            int old_column = find_column(before, after->columns[i].name);
            if (old_column >= 0)
                shared += compare_columns(before, old_column, after, (int)i, measure);
        }
    }
    if (!shared)
        quit(EXIT_USAGE, "the reports have no workload and implementation in common");
    puts("\n\"better\" and \"worse\" mark figures whose ranges do not overlap. The change in an "
         "implementation\n"
         "that stayed the same shows how far the machine drifted between the runs.");
}
