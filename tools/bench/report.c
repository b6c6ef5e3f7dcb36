/* Reports in memory and as JSON. */
#include "report.h"

#include "ratios.h"

#include <errno.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *const status_names[STATUS_COUNT] = {
    "not run", "ok",   "unsupported",  "wrong picture", "error",
    "crash",   "hang", "exited early", "never swaps",   "wrong driver",
};

const struct measure_info measures[MEASURE_COUNT] = {
    [MEASURE_FIRST] = {"first", "first_frame_ms", NULL, "first frame, ms", false},
    [MEASURE_MEDIAN] = {"median", "median_frame_us", NULL, "median frame, us", false},
    [MEASURE_WALL] = {"wall", "wall_us", "Wall time, microseconds an operation", "mean frame, us", false},
    [MEASURE_CPU] = {"cpu", "cpu_us", "CPU time of all threads, microseconds an operation", "CPU a frame, us",
                     false},
    [MEASURE_FRAME] = {"frame", "p99_frame_us", "99th-percentile frame time, microseconds",
                       "99th percentile, us", false},
    [MEASURE_HITCHES] = {"hitches", "hitches", NULL, "hitches", true},
    [MEASURE_TOTAL] = {"total", "total_cpu_ms", NULL, "CPU in all, ms", false},
    [MEASURE_MEMORY] = {"memory", "peak_memory_mb", "Peak resident memory, MB", "peak memory, MB", false},
    [MEASURE_PASSES] = {"passes", "passes", "Render passes in a frame", "passes", true},
    [MEASURE_LOADED] = {"loaded", "loaded_kb", "KB that a frame's passes load", "loaded, KB", true},
    [MEASURE_STORED] = {"stored", "stored_kb", "KB that a frame's passes and clears store", "stored, KB",
                        true},
    [MEASURE_COPIES] = {"copies", "copies", "Copies, blits and resolves in a frame, outside passes", "copies",
                        true},
    [MEASURE_COPIED] = {"copied", "copied_kb", "KB that a frame's copies write", "copied, KB", true},
    [MEASURE_DISPATCHES] = {"dispatches", "dispatches", "Dispatches in a frame", "dispatches", true},
    [MEASURE_BARRIERS] = {"barriers", "barriers", "Barriers in a frame", "barriers", true},
    [MEASURE_SUBMITS] = {"submits", "submits", "Submits in a frame", "submits", true},
};

static const char format_name[] = "vkegl-bench";

void set_text(char *destination, size_t size, const char *text)
{
    snprintf(destination, size, "%s", text ? text : "");
    for (char *at = destination; *at; at++) {
        if (*at < ' ' || *at > '~')
            *at = '?';
    }
}

const struct row *find_row(const struct report *report, const char *name)
{
    for (size_t i = 0; i < report->row_count; i++) {
        if (strcmp(report->rows[i].name, name) == 0)
            return &report->rows[i];
    }
    return NULL;
}

int find_column(const struct report *report, const char *name)
{
    for (size_t i = 0; i < report->column_count; i++) {
        if (strcmp(report->columns[i].name, name) == 0)
            return (int)i;
    }
    return -1;
}

double ratio_of(const struct result *a, const struct result *b, enum measure measure)
{
    bool both = a->status == STATUS_OK && b->status == STATUS_OK && b->figures[measure].median > 0;
    return both ? a->figures[measure].median / b->figures[measure].median : 0;
}

static int compare_doubles(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

void sort_values(double *values, size_t count)
{
    qsort(values, count, sizeof(*values), compare_doubles);
}

struct figure summarize(double *samples, size_t count)
{
    sort_values(samples, count);
    return (struct figure){(samples[(count - 1) / 2] + samples[count / 2]) / 2, samples[0],
                           samples[count - 1]};
}

/* Against its neighbours and not the whole run, so that a heavier scene is not a run of hitches. The ratio
 * catches one missed refresh, and the least delay, half a refresh at 60 Hz, leaves out what nobody sees. */
bool is_hitch(const struct frame_times *frames, size_t index)
{
    enum { NEIGHBOURS = 10, LEAST_DELAY_US = 8000 };
    double around[2 * NEIGHBOURS + 1], time = frames->us[index];
    if (time <= LEAST_DELAY_US)
        return false;
    size_t first = index - MIN(index, NEIGHBOURS), count = MIN(index + NEIGHBOURS + 1, frames->count) - first;
    memcpy(around, frames->us + first, count * sizeof(*around));
    double usual = summarize(around, count).median;
    return time > 1.5 * usual && time > usual + LEAST_DELAY_US;
}

struct number_text number_text(double value)
{
    struct number_text number;
    int decimals = value >= 99.95 ? 0 : value >= 9.995 ? 1 : value >= 0.9995 ? 2 : value >= 0.09995 ? 3 : 4;
    snprintf(number.text, sizeof(number.text), "%.*f", decimals, value);
    return number;
}

struct number_text figure_text(const struct result *result, enum measure measure)
{
    struct number_text number = number_text(result->figures[measure].median);
    /* A count has no zeros after its point. */
    if (measures[measure].is_count)
        snprintf(number.text, sizeof(number.text), "%.10g", strtod(number.text, NULL));
    return number;
}

static json_t *pack_result(const struct report *report, const struct result *result)
{
    json_t *json = json_pack("{ss}", "status", status_names[result->status]);
    if (result->status != STATUS_OK)
        json_object_set_new(json, "detail", json_string(result->detail));
    FOR_EACH_BIT(i, result->status == STATUS_OK ? report->measures : 0) {
        const struct figure *figure = &result->figures[i];
        json_object_set_new(
            json, measures[i].key,
            json_pack("{sf sf sf}", "median", figure->median, "low", figure->low, "high", figure->high));
    }
    if (result->has_picture)
        json_object_set_new(json, "differing_pixels_percent", json_real(result->picture_difference));
    if (result->frames.count) {
        json_t *times = json_array();
        for (size_t i = 0; i < result->frames.count; i++)
            json_array_append_new(times, json_real(result->frames.us[i]));
        json_object_set_new(json, "frame_times_us", times);
    }
    return json;
}

static json_t *pack_row(const struct report *report, const struct row *row)
{
    json_t *results = json_object();
    for (size_t i = 0; i < report->column_count; i++) {
        if (row->results[i].status != STATUS_NOT_RUN)
            json_object_set_new(results, report->columns[i].name, pack_result(report, &row->results[i]));
    }
    return json_pack("{ss ss ss ss* so}", "name", row->name, "summary", row->summary, "group", row->group,
                     "baseline", *row->baseline ? row->baseline : NULL, "results", results);
}

/* For other readers: this one works them out again. */
static json_t *pack_ratios(const struct report *report)
{
    json_t *list = json_array();
    FOR_EACH_BIT(measure, report->measures & ~COUNT_MEASURES) {
        for (int set = 0; set < SET_COUNT; set++) {
            for (size_t i = 1; i <= last_rival(report); i++) {
                struct ratios ratios = ratios_against(report, i, set, measure);
                if (ratios.count < 2)
                    continue;
                json_array_append_new(
                    list, json_pack("{ss ss ss si sf sf sf ss}", "measure", measures[measure].key, "of",
                                    workload_sets[set].key, "against", rival_name(report, i), "count",
                                    (int)ratios.count, "median", ratios.median, "mean", ratios.mean, "worst",
                                    ratios.worst, "worst_workload", ratios.worst_name));
            }
        }
    }
    return list;
}

static json_t *pack_program(const struct report *report)
{
    json_t *json = json_pack("{si sb sb}", "frames", report->program.frames, "cold", report->program.cold,
                             "vsync", report->program.vsync);
    if (report->program.picture_frame) {
        json_object_set_new(json, "picture",
                            json_pack("{si ss sb}", "frame", report->program.picture_frame, "reference",
                                      report->program.reference, "varies", report->program.picture_varies));
    }
    return json;
}

void save_report(const struct report *report, const char *path)
{
    json_t *columns = json_array(), *rows = json_array();
    for (size_t i = 0; i < report->column_count; i++) {
        const struct column *column = &report->columns[i];
        json_array_append_new(columns,
                              json_pack("{ss ss}", "name", column->name, "renderer", column->renderer));
    }
    for (size_t i = 0; i < report->row_count; i++)
        json_array_append_new(rows, pack_row(report, &report->rows[i]));
    json_t *json =
        json_pack("{ss si ss ss ss sb si sf so so so}", "format", format_name, "version",
                  report->program.frames ? PROGRAM_REPORT_VERSION : WORKLOAD_REPORT_VERSION, "vkegl_version",
                  report->vkegl_version, "date", report->date, "machine", report->machine, "null_driver",
                  report->null_driver, "rounds", report->rounds, "round_seconds", report->round_seconds,
                  "implementations", columns, "workloads", rows, "ratios", pack_ratios(report));
    json_object_set_new(json, "shim", json_boolean(report->shim));
    json_object_set_new(json, "counts", json_boolean(report->measures & COUNT_MEASURES));
    if (report->program.frames)
        json_object_set_new(json, "program", pack_program(report));
    if (json_dump_file(json, path, JSON_INDENT(1) | JSON_REAL_PRECISION(5)) != 0)
        quit(EXIT_FAILURE, "cannot write %s: %s", path, strerror(errno));
    json_decref(json);
}

/* Where in the file the reader is, for its messages. */
struct place {
    const char *path;
    char part[3 * NAME_SIZE];
};

static void require(bool sound, const struct place *place, const char *fault)
{
    if (!sound)
        quit(EXIT_USAGE, "%s is damaged: %s: %s", place->path, place->part, fault);
}

static void unpack(const struct place *place, json_t *json, const char *format, ...)
{
    json_error_t error;
    va_list arguments;
    va_start(arguments, format);
    int failed = json_vunpack_ex(json, &error, 0, format, arguments);
    va_end(arguments);
    require(!failed, place, error.text);
}

static void unpack_program_result(const struct place *place, json_t *json, struct result *result)
{
    json_t *times = NULL;
    result->has_picture = json_object_get(json, "differing_pixels_percent");
    unpack(place, json, "{s?F s?o}", "differing_pixels_percent", &result->picture_difference,
           "frame_times_us", &times);
    require(result->picture_difference >= 0 && result->picture_difference <= 100, place,
            "the share of differing pixels is no percentage");
    if (result->status != STATUS_OK)
        return;
    size_t count = json_array_size(times);
    require(count - 1 < MAX_FRAMES, place, "no frame times, or too many");
    result->frames = (struct frame_times){allocate(count, sizeof(double)), count};
    for (size_t i = 0; i < count; i++) {
        double time = result->frames.us[i] = json_number_value(json_array_get(times, i));
        require(time > 1e-9 && time < 1e15, place, "a frame time is not a positive number, or is absurd");
    }
}

static void unpack_result(const struct place *place, json_t *json, const struct report *report,
                          struct result *result)
{
    const char *status = NULL, *detail = NULL;
    unpack(place, json, "{ss s?s}", "status", &status, "detail", &detail);
    SET_TEXT(result->detail, detail);
    for (int i = 0; i < STATUS_COUNT; i++) {
        if (strcmp(status, status_names[i]) == 0)
            result->status = i;
    }
    require(result->status != STATUS_NOT_RUN, place, "the status is unknown");
    FOR_EACH_BIT(i, result->status == STATUS_OK ? report->measures : 0) {
        struct figure *figure = &result->figures[i];
        unpack(place, json, "{s{sF sF sF}}", measures[i].key, "median", &figure->median, "low", &figure->low,
               "high", &figure->high);
        bool positive = figure->low > 1e-9 || (measures[i].is_count && figure->low == 0);
        require(positive && figure->low <= figure->median && figure->median <= figure->high &&
                    figure->high < 1e15,
                place, "a figure is not positive, is absurd, or lies outside its own range");
    }
    if (report->program.frames)
        unpack_program_result(place, json, result);
}

static void unpack_column(struct place *place, json_t *json, struct report *report)
{
    const char *name = NULL, *renderer = NULL;
    snprintf(place->part, sizeof(place->part), "implementation %zu", report->column_count + 1);
    unpack(place, json, "{ss ss}", "name", &name, "renderer", &renderer);
    require(find_column(report, name) < 0, place, "its name is used twice");
    struct column *column = &report->columns[report->column_count++];
    SET_TEXT(column->name, name);
    SET_TEXT(column->renderer, renderer);
}

static void unpack_row(struct place *place, json_t *json, struct report *report)
{
    const char *name = NULL, *summary = NULL, *group = NULL, *baseline = NULL;
    json_t *results = NULL;
    snprintf(place->part, sizeof(place->part), "workload %zu", report->row_count + 1);
    unpack(place, json, "{ss ss ss s?s so}", "name", &name, "summary", &summary, "group", &group, "baseline",
           &baseline, "results", &results);
    require(!find_row(report, name), place, "its name is used twice");
    require(json_is_object(results), place, "its results are not an object");
    struct row *row = &report->rows[report->row_count++];
    SET_TEXT(row->name, name);
    SET_TEXT(row->summary, summary);
    SET_TEXT(row->group, group);
    SET_TEXT(row->baseline, baseline);
    size_t known = 0;
    for (size_t i = 0; i < report->column_count; i++) {
        json_t *result = json_object_get(results, report->columns[i].name);
        snprintf(place->part, sizeof(place->part), "%s on %s", row->name, report->columns[i].name);
        if (result)
            unpack_result(place, result, report, &row->results[i]);
        known += result != NULL;
    }
    SET_TEXT(place->part, row->name);
    require(known == json_object_size(results), place,
            "it has a result of an implementation that is not listed");
}

static void unpack_program(const struct place *place, json_t *json, struct report *report)
{
    const char *reference = NULL;
    unpack(place, json, "{si sb sb s?{si ss sb}}", "frames", &report->program.frames, "cold",
           &report->program.cold, "vsync", &report->program.vsync, "picture", "frame",
           &report->program.picture_frame, "reference", &reference, "varies",
           &report->program.picture_varies);
    require(report->program.frames > 1, place, "a program has at least 2 frames");
    SET_TEXT(report->program.reference, reference);
    report->measures = PROGRAM_MEASURES;
}

static json_t *read_json(const char *path)
{
    FILE *file = fopen(path, "r");
    json_error_t error;
    json_t *json = file ? json_loadf(file, JSON_REJECT_DUPLICATES, &error) : NULL;
    if (!file || ferror(file))
        quit(EXIT_USAGE, "cannot read %s: %s", path, strerror(errno));
    fclose(file);
    if (!json) {
        char fault[TEXT_SIZE];
        SET_TEXT(fault, error.text);
        quit(EXIT_USAGE, "%s is damaged: line %d: %s", path, error.line, fault);
    }
    return json;
}

void load_report(struct report *report, const char *path)
{
    json_t *json = read_json(path), *columns = NULL, *rows = NULL;
    const char *format = json_string_value(json_object_get(json, "format"));
    if (!format || strcmp(format, format_name) != 0)
        quit(EXIT_USAGE, "%s is not a vkegl-bench report", path);

    struct place place = {path, "its heading"};
    json_int_t version = 0;
    unpack(&place, json, "{sI}", "version", &version);
    if (version < WORKLOAD_REPORT_VERSION || version > PROGRAM_REPORT_VERSION) {
        quit(EXIT_USAGE, "%s is a report of version %lld, and this vkegl-bench reads versions 1 to %d", path,
             (long long)version, PROGRAM_REPORT_VERSION);
    }

    const char *vkegl_version = NULL, *date = NULL, *machine = NULL;
    unpack(&place, json, "{ss ss ss sb si sF so so}", "vkegl_version", &vkegl_version, "date", &date,
           "machine", &machine, "null_driver", &report->null_driver, "rounds", &report->rounds,
           "round_seconds", &report->round_seconds, "implementations", &columns, "workloads", &rows);
    SET_TEXT(report->vkegl_version, vkegl_version);
    SET_TEXT(report->date, date);
    SET_TEXT(report->machine, machine);
    require(json_array_size(columns) - 1 < MAX_IMPLEMENTATIONS, &place, "no implementations, or too many");
    require(json_array_size(rows) - 1 < MAX_WORKLOADS, &place, "no workloads, or too many");
    report->measures = WORKLOAD_MEASURES;
    json_t *program = json_object_get(json, "program");
    if (program) {
        unpack_program(&place, program, report);
        require(json_array_size(rows) == 1, &place, "a program's report has one workload");
    }
    int counts = false;
    unpack(&place, json, "{s?b s?b}", "shim", &report->shim, "counts", &counts);
    report->measures |= counts ? COUNT_MEASURES : 0;
    for (size_t i = 0; i < json_array_size(columns); i++)
        unpack_column(&place, json_array_get(columns, i), report);
    for (size_t i = 0; i < json_array_size(rows); i++)
        unpack_row(&place, json_array_get(rows, i), report);
    json_decref(json);
}
