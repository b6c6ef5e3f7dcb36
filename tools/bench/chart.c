/* A report as an SVG bar chart. Workloads differ a millionfold, so each has a scale of its own. A program has
 * a row of bars for each measure, under a plot of its frame times. */
#include "ratios.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 880, MARGIN = 16, BARS_LEFT = 340, BARS_WIDTH = 400, BAR = 13, LINE = 18, GAP = 10 };
enum { PLOT_LEFT = 70, PLOT_WIDTH = 780, PLOT_HEIGHT = 260, PLOT_ROOM = PLOT_HEIGHT + 4 * LINE };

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
    double longest = 1e-9; /* Counts may all be 0. */
    for (size_t i = 0; i < report->column_count; i++) {
        if (row->results[i].status == STATUS_OK)
            longest = fmax(longest, row->results[i].figures[measure].high);
    }
    write_text(file, MARGIN, y + BAR - 3, "name",
               report->program.frames ? measures[measure].label : row->name);
    if (!report->program.frames)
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
                 result->status == STATUS_OK ? figure_text(result, measure).text
                                             : status_names[result->status]);
        write_text(file, end + 5, y + BAR - 4, "note", label);
        y += BAR;
    }
}

/* Returns their height. With no file it only measures. */
static int write_summaries(FILE *file, const struct report *report, enum measure measure, int y)
{
    int height = 0;
    for (size_t i = 1; i <= last_rival(report); i++) {
        struct ratios ratios = ratios_against(report, i, SET_ALL, measure);
        if (ratios.count < 2 || BIT(measure) & COUNT_MEASURES)
            continue;
        if (file)
            write_text(file, MARGIN, y + height + BAR, "sum",
                       ratios_text(&ratios, rival_name(report, i)).text);
        height += LINE;
    }
    return height;
}

/* The scale of times is logarithmic, so that a long hitch does not flatten the rest. */
struct plot {
    int top;
    double low, high; /* Microseconds. */
    size_t count;     /* Frame times, of which the first is that of frame 2. */
};

static double plot_x(const struct plot *plot, size_t index)
{
    return PLOT_LEFT + PLOT_WIDTH * (double)(index + 1) / (double)plot->count;
}

static double plot_y(const struct plot *plot, double time)
{
    return plot->top + PLOT_HEIGHT * log(plot->high / time) / log(plot->high / plot->low);
}

/* 1, 2, 5, 10, 20 and so on, in both directions from step 0. */
static double round_number(int step)
{
    int digit = (step % 3 + 3) % 3, power = (step - digit) / 3;
    return (digit == 2 ? 5 : digit + 1) * pow(10, power);
}

static void write_axes(FILE *file, struct plot *plot)
{
    int first = 0, last = 0, frame_step = 0;
    while (round_number(first) <= plot->low)
        first++;
    while (round_number(first) > plot->low)
        first--;
    for (last = first + 1; round_number(last) < plot->high;)
        last++;
    plot->low = round_number(first);
    plot->high = round_number(last);
    char text[NAME_SIZE];
    for (int step = first; step <= last; step++) {
        double y = plot_y(plot, round_number(step));
        fprintf(file, "<path d=\"M%d %.1fh%d\" stroke=\"#ddd\"/>\n", PLOT_LEFT, y, PLOT_WIDTH);
        snprintf(text, sizeof(text), "%g ms", round_number(step) / 1000);
        write_text(file, PLOT_LEFT - 6, (int)y + 4, "note end", text);
    }
    while (round_number(frame_step) * 10 < (double)plot->count)
        frame_step++;
    size_t stride = (size_t)round_number(frame_step);
    for (size_t frame = MAX(stride, 2); frame <= plot->count + 1; frame += stride) {
        fprintf(file, "<path d=\"M%.1f %dv4\" stroke=\"#888\"/>\n", plot_x(plot, frame - 2),
                plot->top + PLOT_HEIGHT);
        snprintf(text, sizeof(text), "%zu", frame);
        write_text(file, plot_x(plot, frame - 2), plot->top + PLOT_HEIGHT + 15, "note middle", text);
    }
}

/* Of the frames that share a pixel's width, the slowest is drawn. */
static void write_curve(FILE *file, const struct plot *plot, const struct frame_times *frames, size_t column)
{
    size_t stride = divide_up((uint32_t)plot->count, PLOT_WIDTH);
    for (int dots = 0; dots < 2; dots++) {
        fprintf(file, "<path class=\"%s\" stroke=\"%s\" d=\"", dots ? "hitches" : "frames", colors[column]);
        for (size_t start = 0; start < frames->count; start += stride) {
            size_t slowest = start;
            for (size_t i = start; i < MIN(start + stride, frames->count); i++)
                slowest = frames->us[i] > frames->us[slowest] ? i : slowest;
            if (!dots || is_hitch(frames, slowest)) {
                fprintf(file, "%c%.1f %.1f%s", dots || !start ? 'M' : 'L', plot_x(plot, slowest),
                        plot_y(plot, frames->us[slowest]), dots || !start ? "h0" : "");
            }
        }
        fputs("\"/>\n", file);
    }
}

/* Returns its height, which is 0 if there are no frame times. With no file it only measures. */
static int write_plot(FILE *file, const struct report *report, int y)
{
    const struct result *results = report->rows->results;
    struct plot plot = {y + LINE + GAP, INFINITY, 0, 0};
    for (size_t i = 0; i < report->column_count; i++) {
        plot.count = MAX(plot.count, results[i].frames.count);
        for (size_t frame = 0; frame < results[i].frames.count; frame++) {
            plot.low = fmin(plot.low, results[i].frames.us[frame]);
            plot.high = fmax(plot.high, results[i].frames.us[frame]);
        }
    }
    if (file && plot.count) {
        write_text(file, MARGIN, y + BAR - 3, "name",
                   "The time of each frame in the median round; a dot is a hitch");
        write_axes(file, &plot);
        /* The first column goes on top. */
        for (size_t i = report->column_count; i--;) {
            if (results[i].frames.count)
                write_curve(file, &plot, &results[i].frames, i);
        }
    }
    return plot.count ? PLOT_ROOM : 0;
}

void save_chart(const struct report *report, uint32_t shown, const char *path)
{
    FILE *file = fopen(path, "w");
    if (!file)
        quit(EXIT_FAILURE, "cannot write %s: %s", path, strerror(errno));
    enum measure first = (enum measure)__builtin_ctz(shown);
    bool program = report->program.frames;
    shown = program ? shown : BIT(first);
    int height = 2 * MARGIN + (3 + (int)report->column_count) * LINE +
                 write_summaries(NULL, report, first, 0) + write_plot(NULL, report, 0);
    for (size_t i = 0; i < report->row_count; i++)
        height += row_height(report, &report->rows[i]) * __builtin_popcount(shown);
    fprintf(
        file,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d %d\" "
        "font-family=\"sans-serif\">\n<style>.title{font-size:15px;font-weight:bold}"
        ".end{text-anchor:end}.middle{text-anchor:middle}.frames{fill:none;stroke-linejoin:round}"
        ".hitches{stroke-width:6;stroke-linecap:round}"
        ".sum{font-size:12px}.name{font-size:12px;font-weight:bold}.note{font-size:10px;fill:#333}</style>\n"
        "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
        WIDTH, height, WIDTH, height);

    char text[2 * TEXT_SIZE];
    snprintf(text, sizeof(text), "%s%s", program ? report->rows->summary : measures[first].title,
             report->null_driver ? ", on the null Vulkan driver"
             : report->shim      ? ", on drm-shim"
                                 : "");
    write_text(file, MARGIN, MARGIN + 12, "title", text);
    write_text(file, MARGIN, MARGIN + LINE + 10, "note",
               "Shorter is better. Each row has its own scale. A bar is the median of the rounds, and the "
               "line across its end is their range.");
    int y = MARGIN + 2 * LINE;
    for (size_t i = 0; i < report->column_count; i++, y += LINE) {
        snprintf(text, sizeof(text), "%s: %s", report->columns[i].name, report->columns[i].renderer);
        write_box(file, MARGIN, y, BAR, i);
        write_text(file, MARGIN + LINE, y + BAR - 4, "note", text);
    }
    y += write_summaries(file, report, first, y) + LINE;
    y += write_plot(file, report, y);
    FOR_EACH_BIT(measure, shown) {
        for (size_t i = 0; i < report->row_count; i++) {
            write_row(file, report, &report->rows[i], measure, y);
            y += row_height(report, &report->rows[i]);
        }
    }
    fputs("</svg>\n", file);
    if (ferror(file) | fclose(file))
        quit(EXIT_FAILURE, "cannot write %s: %s", path, strerror(errno));
}
