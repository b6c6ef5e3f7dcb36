/* Many ratios in a few figures. A mean is never given alone, as one workload can carry it. */
#pragma once

#include "report.h"

struct ratios {
    double values[MAX_WORKLOADS];
    size_t count;
    double median, mean, worst; /* The mean is geometric. All are 0 while there are no values. */
    const char *worst_name;
};

/* Ignores the 0 that stands for no ratio. `name` must outlive `ratios`. */
void add_ratio(struct ratios *ratios, double ratio, const char *name);

/* The sets of workloads that are summed up. With no group it is all but the scaled ones, which would count
 * their baselines twice, and the conversions count as one workload, with their median. */
enum { SET_DRAWS, SET_ALL, SET_COUNT };
extern const struct workload_set {
    const char *key, *label, *group;
} workload_sets[SET_COUNT];

/* The first column is compared with each other one, and last, as "column" `column_count`, with the better of
 * ANGLE and Zink in each workload. On a drm-shim one more follows, which takes in the GPU's own GL driver. */
struct ratios ratios_against(const struct report *report, size_t column, int set, enum measure measure);
const char *rival_name(const struct report *report, size_t column);
size_t last_rival(const struct report *report);

/* "Against angle: median 0.50x, mean 0.48x, worst 1.20x (fill)" */
struct ratios_text {
    char text[TEXT_SIZE];
} ratios_text(const struct ratios *ratios, const char *rival);
