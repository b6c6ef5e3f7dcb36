/* A report as an SVG bar chart. Workloads differ a millionfold, so each has a scale of its own. */
#include "ratios.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 880, MARGIN = 16, BARS_LEFT = 340, BARS_WIDTH = 400, BAR = 13, LINE = 18, GAP = 10 };

static const char *const colors[MAX_IMPLEMENTATIONS] = {"#c8372d", "#2f6fb0", "#e0a030", "#4a9a6a",
                                                        "#8a8a8a", "#8560a8", "#46b0c0", "#8c5a3c"};

static void write_text(FILE *file, double x, int y, const char *class, const char *text)
{
    fprintf(file, "<text x=\"%.0f\" y=\"%d\" class=\"%s\">", x, y, class);
    for (; *text; text++)
        fprintf(file, strchr("<>&", *text) ? "&#%d;" : "%c", *text);
    fputs("</text>\n", file);
}

static void write_box(FILE *file, int x, int y, double width, size_t column)
{
    fprintf(file, "<rect x=\"%d\" y=\"%d\" width=\"%.1f\" height=\"%d\" fill=\"%s\"/>\n", x, y, width,
            BAR - 2, colors[column]);
}

static int row_height(const struct report *report, const struct row *row)
{
    int bars = 0;
    for (size_t i = 0; i < report->column_count; i++)
        bars += row->results[i].status != STATUS_NOT_RUN;
    return MAX(bars, 2) * BAR + GAP;
}

static void write_row(FILE *file, const struct report *report, const struct row *row, enum measure measure,
                      int y)
{
    double longest = 0;
    for (size_t i = 0; i < report->column_count; i++) {
        if (row->results[i].status == STATUS_OK)
            longest = fmax(longest, row->results[i].figures[measure].high);
    }
    write_text(file, MARGIN, y + BAR - 3, "name", row->name);
    write_text(file, MARGIN, y + 2 * BAR - 2, "note", row->summary);
    for (size_t i = 0; i < report->column_count; i++) {
        const struct result *result = &row->results[i];
        const struct figure *figure = &result->figures[measure];
        if (result->status == STATUS_NOT_RUN)
            continue;
        double end = BARS_LEFT;
        if (result->status == STATUS_OK) {
            double scale = BARS_WIDTH / longest;
            write_box(file, BARS_LEFT, y, figure->median * scale, i);
            end += figure->high * scale;
            fprintf(file, "<path d=\"M%.1f %d.5H%.1f\" stroke=\"#222\"/>\n", BARS_LEFT + figure->low * scale,
                    y + BAR / 2 - 1, end);
        }
        char label[2 * NAME_SIZE + 2];
        snprintf(label, sizeof(label), "%s %s", report->columns[i].name,
                 result->status == STATUS_OK ? number_text(figure->median).text
                                             : status_names[result->status]);
        write_text(file, end + 5, y + BAR - 4, "note", label);
        y += BAR;
    }
}

/* Returns their height. With no file it only measures. */
static int write_summaries(FILE *file, const struct report *report, enum measure measure, int y)
{
    int height = 0;
    for (size_t i = 1; i <= report->column_count; i++) {
        struct ratios ratios = ratios_against(report, i, SET_ALL, measure);
        if (ratios.count < 2)
            continue;
        if (file)
            write_text(file, MARGIN, y + height + BAR, "sum",
                       ratios_text(&ratios, rival_name(report, i)).text);
        height += LINE;
    }
    return height;
}

void save_chart(const struct report *report, enum measure measure, const char *path)
{
    FILE *file = fopen(path, "w");
    if (!file)
        quit(EXIT_FAILURE, "cannot write %s: %s", path, strerror(errno));
    int height =
        2 * MARGIN + (3 + (int)report->column_count) * LINE + write_summaries(NULL, report, measure, 0);
    for (size_t i = 0; i < report->row_count; i++)
        height += row_height(report, &report->rows[i]);
    fprintf(
        file,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d %d\" "
        "font-family=\"sans-serif\">\n<style>.title{font-size:15px;font-weight:bold}"
        ".sum{font-size:12px}.name{font-size:12px;font-weight:bold}.note{font-size:10px;fill:#333}</style>\n"
        "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
        WIDTH, height, WIDTH, height);

    char text[2 * TEXT_SIZE];
    snprintf(text, sizeof(text), "%s%s", measures[measure].title,
             report->null_driver ? ", on the null Vulkan driver" : "");
    write_text(file, MARGIN, MARGIN + 12, "title", text);
    write_text(
        file, MARGIN, MARGIN + LINE + 10, "note",
        "Shorter is better. Each workload has its own scale. A bar is the median of the rounds, and the "
        "line across its end is their range.");
    int y = MARGIN + 2 * LINE;
    for (size_t i = 0; i < report->column_count; i++, y += LINE) {
        snprintf(text, sizeof(text), "%s: %s", report->columns[i].name, report->columns[i].renderer);
        write_box(file, MARGIN, y, BAR, i);
        write_text(file, MARGIN + LINE, y + BAR - 4, "note", text);
    }
    y += write_summaries(file, report, measure, y) + LINE;
    for (size_t i = 0; i < report->row_count; i++) {
        write_row(file, report, &report->rows[i], measure, y);
        y += row_height(report, &report->rows[i]);
    }
    fputs("</svg>\n", file);
    if (ferror(file) | fclose(file))
        quit(EXIT_FAILURE, "cannot write %s: %s", path, strerror(errno));
}
