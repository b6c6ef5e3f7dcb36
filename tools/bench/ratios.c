#include "ratios.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

const struct workload_set workload_sets[SET_COUNT] = {{"draws", "the draws", "draws"}, {"all", "all", NULL}};

void add_ratio(struct ratios *ratios, double ratio, const char *name)
{
    if (ratio <= 0)
        return;
    ratios->values[ratios->count++] = ratio;
    ratios->median = summarize(ratios->values, ratios->count).median;
    double log_sum = 0;
    for (size_t i = 0; i < ratios->count; i++)
        log_sum += log(ratios->values[i]);
    ratios->mean = exp(log_sum / (double)ratios->count);
    if (ratio > ratios->worst) {
        ratios->worst = ratio;
        ratios->worst_name = name;
    }
}

struct ratios ratios_against(const struct report *report, size_t column, int set, enum measure measure)
{
    struct ratios ratios = {0}, conversions = {0};
    bool best = column >= report->column_count;
    int one = best ? find_column(report, "angle") : (int)column;
    int other = best ? find_column(report, "zink") : one;
    int third = column > report->column_count ? find_column(report, "native") : one;
    const char *group = workload_sets[set].group;
    for (size_t i = 0; i < report->row_count && one > 0 && other > 0 && third > 0; i++) {
        const struct row *row = &report->rows[i];
        if (group ? strcmp(row->group, group) != 0 : strcmp(row->group, "scale") == 0)
            continue;
        add_ratio(strcmp(row->group, "convert") == 0 ? &conversions : &ratios,
                  fmax(fmax(ratio_of(row->results, &row->results[one], measure),
                            ratio_of(row->results, &row->results[other], measure)),
                       ratio_of(row->results, &row->results[third], measure)),
                  row->name);
    }
    /* They are so many and so alike that they would else decide the median. The worst may be any of them. */
    if (!ratios.count)
        return conversions;
    add_ratio(&ratios, conversions.median, conversions.worst_name);
    if (conversions.worst > ratios.worst) {
        ratios.worst = conversions.worst;
        ratios.worst_name = conversions.worst_name;
    }
    return ratios;
}

const char *rival_name(const struct report *report, size_t column)
{
    if (column > report->column_count)
        return "the best of angle, zink and native";
    return column < report->column_count ? report->columns[column].name : "the better of angle and zink";
}

size_t last_rival(const struct report *report)
{
    return report->column_count + report->shim;
}

struct ratios_text ratios_text(const struct ratios *ratios, const char *rival)
{
    struct ratios_text line;
    snprintf(line.text, sizeof(line.text), "Against %s: median %.2fx, mean %.2fx, worst %.2fx (%s)", rival,
             ratios->median, ratios->mean, ratios->worst, ratios->worst_name);
    return line;
}
