/* The results of a run, and the forms in which they are saved and shown. */
#pragma once

#include "support/tool.h"

enum { REPORT_VERSION = 1, MAX_IMPLEMENTATIONS = 8, MAX_WORKLOADS = 64, NAME_SIZE = 32, TEXT_SIZE = 160 };

enum status {
    STATUS_NOT_RUN,
    STATUS_OK,
    STATUS_UNSUPPORTED,
    STATUS_WRONG,
    STATUS_ERROR,
    STATUS_CRASH,
    STATUS_HANG,
    STATUS_COUNT
};
extern const char *const status_names[STATUS_COUNT];

enum measure { MEASURE_WALL, MEASURE_CPU, MEASURE_FRAME, MEASURE_MEMORY, MEASURE_COUNT };
extern const struct measure_info {
    const char *name, *key, *title;
} measures[MEASURE_COUNT];

/* Over the rounds of a run. */
struct figure {
    double median, low, high;
};

/* The figures are positive when the status is STATUS_OK; otherwise `detail` says what happened. */
struct result {
    enum status status;
    char detail[TEXT_SIZE];
    struct figure figures[MEASURE_COUNT];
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
    int null_driver, rounds;
    double round_seconds;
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

/* Three significant digits, with no exponent. */
struct number_text {
    char text[NAME_SIZE];
} number_text(double value);

/* These end the program, with a message, if the file cannot be written or is not a sound report. */
void save_report(const struct report *report, const char *path);
void load_report(struct report *report, const char *path);
void save_chart(const struct report *report, enum measure measure, const char *path);

/* `shown` has a bit for each measure. */
void print_report(const struct report *report, uint32_t shown);
void print_comparison(const struct report *before, const struct report *after, uint32_t shown);
