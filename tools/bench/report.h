/* The results of a run, and the forms in which they are saved and shown. */
#pragma once

#include "support/tool.h"

enum { MAX_IMPLEMENTATIONS = 8, MAX_WORKLOADS = 64, MAX_FRAMES = 1000000, NAME_SIZE = 32, TEXT_SIZE = 160 };
/* A report has the lowest version that can hold it, so that older tools still read those of workloads. */
enum { WORKLOAD_REPORT_VERSION = 1, PROGRAM_REPORT_VERSION = 2 };
/* What a time that a clock could not tell from 0 is raised to. */
#define LEAST_FIGURE 0.001

enum status {
    STATUS_NOT_RUN,
    STATUS_OK,
    STATUS_UNSUPPORTED,
    STATUS_WRONG,
    STATUS_ERROR,
    STATUS_CRASH,
    STATUS_HANG,
    STATUS_EXITED,
    STATUS_NO_SWAP,
    STATUS_OTHER_DRIVER,
    STATUS_COUNT
};
extern const char *const status_names[STATUS_COUNT];

/* In the order in which they are shown. A program's operation is a frame. */
enum measure {
    MEASURE_FIRST,
    MEASURE_MEDIAN,
    MEASURE_WALL,
    MEASURE_CPU,
    MEASURE_FRAME,
    MEASURE_HITCHES,
    MEASURE_TOTAL,
    MEASURE_MEMORY,
    /* What a frame asks of the GPU, in the order of `enum count`. */
    MEASURE_PASSES,
    MEASURE_LOADED,
    MEASURE_STORED,
    MEASURE_COPIES,
    MEASURE_COPIED,
    MEASURE_DISPATCHES,
    MEASURE_BARRIERS,
    MEASURE_SUBMITS,
    MEASURE_COUNT
};
enum {
    WORKLOAD_MEASURES = BIT(MEASURE_WALL) | BIT(MEASURE_CPU) | BIT(MEASURE_FRAME) | BIT(MEASURE_MEMORY),
    PROGRAM_MEASURES = WORKLOAD_MEASURES | BIT(MEASURE_FIRST) | BIT(MEASURE_MEDIAN) | BIT(MEASURE_HITCHES) |
                       BIT(MEASURE_TOTAL),
    COUNT_MEASURES = BIT(MEASURE_COUNT) - BIT(MEASURE_PASSES),
};
extern const struct measure_info {
    const char *name, *key;
    const char *title, *label; /* Of a table of workloads; of a row in a program's. */
    bool is_count;             /* It may be 0. */
} measures[MEASURE_COUNT];

/* Over the rounds of a run. */
struct figure {
    double median, low, high;
};

/* From each swap to the next. */
struct frame_times {
    double *us;
    size_t count;
};

/* The figures, but for counts, are positive when the status is STATUS_OK; otherwise `detail` says what
 * happened. */
struct result {
    enum status status;
    char detail[TEXT_SIZE];
    struct figure figures[MEASURE_COUNT];
    /* Only of a program. */
    struct frame_times frames; /* Of one round. They last as long as the tool runs. */
    bool has_picture;
    double picture_difference; /* From the reference, in percent of the pixels. */
};

struct column {
    char name[NAME_SIZE], renderer[TEXT_SIZE];
};

struct row {
    char name[NAME_SIZE], summary[TEXT_SIZE], group[NAME_SIZE];
    char baseline[NAME_SIZE]; /* The row that this one is also compared with, or empty. */
    struct result results[MAX_IMPLEMENTATIONS];
};

/* Ratios are those of the first column to each of the others. */
struct report {
    char vkegl_version[NAME_SIZE], date[NAME_SIZE], machine[TEXT_SIZE];
    int null_driver, shim, rounds;
    double round_seconds;
    uint32_t measures; /* A bit for each that the results have. */
    /* A report of a program has one row, whose summary is the command. In any other `frames` is 0. */
    struct {
        int frames, cold, vsync;
        int picture_frame, picture_varies; /* The second: from run to run on the reference itself. */
        char reference[NAME_SIZE];
    } program;
    size_t column_count, row_count;
    struct column columns[MAX_IMPLEMENTATIONS];
    struct row rows[MAX_WORKLOADS];
};

/* Cuts the text to fit, and keeps it to printable ASCII. */
#define SET_TEXT(array, text) set_text(array, sizeof(array), text)
void set_text(char *destination, size_t size, const char *text);

/* Null or -1 if there is none of that name. */
const struct row *find_row(const struct report *report, const char *name);
int find_column(const struct report *report, const char *name);
/* a / b, or 0 unless both have figures. */
double ratio_of(const struct result *a, const struct result *b, enum measure measure);

void sort_values(double *values, size_t count);
/* Sorts the samples, of which there is at least one. */
struct figure summarize(double *samples, size_t count);

/* Whether the frame took much longer than those around it. */
bool is_hitch(const struct frame_times *frames, size_t index);

/* Three significant digits, with no exponent. */
struct number_text {
    char text[NAME_SIZE];
} number_text(double value);
/* A figure's median as it is shown. */
struct number_text figure_text(const struct result *result, enum measure measure);

/* These end the program, with a message, if the file cannot be written or is not a sound report. */
void save_report(const struct report *report, const char *path);
void load_report(struct report *report, const char *path);
/* Of the first measure in `shown` for workloads, and of all of them and the frame times for a program. */
void save_chart(const struct report *report, uint32_t shown, const char *path);

/* `shown` has a bit for each measure, of those that the reports have. */
void print_report(const struct report *report, uint32_t shown);
void print_comparison(const struct report *before, const struct report *after, uint32_t shown);
