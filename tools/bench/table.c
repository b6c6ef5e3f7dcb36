/* Reports as text. */
#include "report.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { LABEL_WIDTH = 20, FIGURE_WIDTH = 15, RATIO_WIDTH = 7 };

static void print_heading(const struct report *report)
{
    printf("vkegl %s, %s, %s\n%d round%s of %g s%s\n", report->vkegl_version, report->date, report->machine,
           report->rounds, report->rounds == 1 ? "" : "s", report->round_seconds,
           report->null_driver ? " on the null Vulkan driver, which draws nothing: pixels are not checked"
                               : "");
    for (size_t i = 0; i < report->column_count; i++)
        printf("  %-8s %s\n", report->columns[i].name, report->columns[i].renderer);
}

static void print_figure(const struct result *result, enum measure measure)
{
    const struct figure *figure = &result->figures[measure];
    if (result->status == STATUS_OK) {
        printf(" %*s ~%2.0f%%", FIGURE_WIDTH - 6, number_text(figure->median).text,
               fmin(50 * (figure->high - figure->low) / figure->median, 99));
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

/* A geometric mean of ratios, and the largest of them. */
struct mean {
    double log_sum, worst;
    const char *worst_name;
    int count;
};

static void add_ratio(struct mean *mean, double ratio, const char *name)
{
    if (ratio <= 0)
        return;
    mean->log_sum += log(ratio);
    mean->count++;
    if (ratio > mean->worst) {
        mean->worst = ratio;
        mean->worst_name = name;
    }
}

static double mean_value(const struct mean *mean)
{
    return mean->count ? exp(mean->log_sum / mean->count) : 0;
}

/* With no group, of all rows but the scaled ones, which would count their baselines twice. */
static bool counts_in_mean(const struct row *row, const char *group)
{
    return group ? strcmp(row->group, group) == 0 : strcmp(row->group, "scale") != 0;
}

static void print_means(const struct report *report, enum measure measure, const char *label,
                        const char *group)
{
    struct mean means[MAX_IMPLEMENTATIONS] = {0};
    int most = 0;
    for (size_t i = 1; i < report->column_count; i++) {
        for (const struct row *row = report->rows; row < report->rows + report->row_count; row++) {
            if (counts_in_mean(row, group))
                add_ratio(&means[i], ratio_of(&row->results[0], &row->results[i], measure), row->name);
        }
        most = MAX(most, means[i].count);
    }
    if (most < 2)
        return;
    printf("%-*s", LABEL_WIDTH + FIGURE_WIDTH, label);
    for (size_t i = 1; i < report->column_count; i++)
        print_ratio(mean_value(&means[i]), FIGURE_WIDTH + RATIO_WIDTH);
    putchar('\n');
}

static void print_against_best_layer(const struct report *report, enum measure measure)
{
    int angle = find_column(report, "angle"), zink = find_column(report, "zink");
    struct mean mean = {0};
    for (size_t i = 0; i < report->row_count && angle > 0 && zink > 0; i++) {
        const struct result *results = report->rows[i].results;
        double ratio =
            fmax(ratio_of(results, &results[angle], measure), ratio_of(results, &results[zink], measure));
        if (counts_in_mean(&report->rows[i], NULL))
            add_ratio(&mean, ratio, report->rows[i].name);
    }
    if (mean.count > 1) {
        printf("Against the better of angle and zink: mean %.2fx, worst %.2fx (%s)\n", mean_value(&mean),
               mean.worst, mean.worst_name);
    }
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

static void print_table(const struct report *report, enum measure measure)
{
    printf("\n%s\n%*s", measures[measure].title, LABEL_WIDTH, "");
    for (size_t i = 0; i < report->column_count; i++)
        printf("%*s%*s", FIGURE_WIDTH, report->columns[i].name, i ? RATIO_WIDTH : 0, i ? "ratio" : "");
    putchar('\n');
    for (const struct row *row = report->rows; row < report->rows + report->row_count; row++) {
        printf("%-*s", LABEL_WIDTH, row->name);
        for (size_t i = 0; i < report->column_count; i++) {
            print_figure(&row->results[i], measure);
            if (i)
                print_ratio(ratio_of(&row->results[0], &row->results[i], measure), RATIO_WIDTH);
        }
        putchar('\n');
    }
    print_means(report, measure, "mean of the draws", "draws");
    print_means(report, measure, "mean of all", NULL);
    print_against_best_layer(report, measure);
    if (measure == MEASURE_WALL || measure == MEASURE_CPU)
        print_baselines(report, measure);
}

void print_report(const struct report *report, uint32_t shown)
{
    print_heading(report);
    FOR_EACH_BIT(measure, shown)
        print_table(report, measure);
    printf("\nFigures are medians; ~ is half the range of the rounds.\n");
    if (report->column_count > 1)
        printf("A ratio is %s's figure over the column's; means are geometric.\n", report->columns[0].name);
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

/* Returns how many workloads the two columns share. */
static int compare_columns(const struct report *before, int old_column, const struct report *after,
                           int column, enum measure measure)
{
    struct mean mean = {0};
    int shared = 0;
    for (const struct row *row = after->rows; row < after->rows + after->row_count; row++) {
        const struct row *old_row = find_row(before, row->name);
        const struct result *old = old_row ? &old_row->results[old_column] : NULL,
                            *new = &row->results[column];
        if (!old || old->status == STATUS_NOT_RUN || new->status == STATUS_NOT_RUN)
            continue;
        if (!shared++) {
            printf("\n%s\n%-*s%*s%*s%*s\n", measures[measure].title, LABEL_WIDTH, after->columns[column].name,
                   FIGURE_WIDTH, "before", FIGURE_WIDTH, "after", RATIO_WIDTH, "ratio");
        }
        double ratio = ratio_of(new, old, measure);
        bool better = ratio > 0 && new->figures[measure].high < old->figures[measure].low;
        bool worse = ratio > 0 && new->figures[measure].low > old->figures[measure].high;
        printf("%-*s", LABEL_WIDTH, row->name);
        print_figure(old, measure);
        print_figure(new, measure);
        print_ratio(ratio, RATIO_WIDTH);
        puts(better ? "  better" : worse ? "  worse" : "");
        add_ratio(&mean, ratio, row->name);
    }
    if (mean.count > 1) {
        printf("%-*s", LABEL_WIDTH, "mean");
        print_ratio(mean_value(&mean), 2 * FIGURE_WIDTH + RATIO_WIDTH);
        putchar('\n');
    }
    return shared;
}

void print_comparison(const struct report *before, const struct report *after, uint32_t shown)
{
    if (before->null_driver != after->null_driver)
        quit(EXIT_USAGE, "only one of the reports is from the null driver, so they cannot be compared");
    printf("Before: ");
    print_heading(before);
    printf("After: ");
    print_heading(after);
    int shared = 0;
    FOR_EACH_BIT(measure, shown) {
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
