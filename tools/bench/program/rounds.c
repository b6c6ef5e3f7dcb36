#include "program/rounds.h"

#include "program/run.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* By column. The first is the warm-up. */
static struct run *runs[MAX_IMPLEMENTATIONS];

static void describe_program(const struct program *program, struct report *report)
{
    struct row *row = &report->rows[report->row_count++];
    report->measures |= PROGRAM_MEASURES;
    report->round_seconds = 0;
    report->program.frames = (int)program->frames;
    report->program.cold = program->cold;
    report->program.vsync = program->vsync;
    SET_TEXT(row->name, basename(program->command[0]));
    SET_TEXT(row->group, "program");
    for (char **word = program->command; *word; word++) {
        char *line = format_text("%s%s%s", row->summary, *row->summary ? " " : "", *word);
        SET_TEXT(row->summary, line);
        free(line);
    }
}

static const struct frame_picture *picture_of(size_t column)
{
    return runs[column]->picture.pixels ? &runs[column]->picture : NULL;
}

/* Nothing tells which picture is right, so it is the one that most agree with; in a tie the native driver's,
 * and then the first. Returns -1 if there is none. */
static int choose_reference(const struct session *session)
{
    int reference = -1, best = 0;
    for (size_t i = 0; i < session->implementation_count; i++) {
        int score = picture_of(i) && session->implementations[i].kind == KIND_NATIVE;
        for (size_t j = 0; j < session->implementation_count && picture_of(i); j++) {
            if (picture_of(j) &&
                picture_difference(picture_of(i), picture_of(j)) <= session->program.tolerance)
                score += 2;
        }
        if (score > best) {
            best = score;
            reference = (int)i;
        }
    }
    return reference;
}

/* A program that animates by the clock draws another picture in every run, which is no implementation's
 * fault. */
static bool repeats_itself(const struct session *session, const struct report *report, int column)
{
    struct run again =
        run_program(session, &session->implementations[column], &report->columns[column], true);
    bool same = again.picture.pixels &&
                picture_difference(&again.picture, picture_of((size_t)column)) <= session->program.tolerance;
    free(again.picture.pixels);
    free(again.frames.us);
    return same;
}

static void compare_pictures_of_runs(const struct session *session, struct report *report)
{
    const struct program *program = &session->program;
    struct result *results = report->rows->results;
    int reference = choose_reference(session);
    bool any_differs = false;
    report->program.picture_frame = (int)program->picture_frame;
    for (size_t i = 0; i < report->column_count; i++) {
        if (!picture_of(i))
            continue;
        results[i].has_picture = true;
        results[i].picture_difference = picture_difference(picture_of(i), picture_of((size_t)reference));
        any_differs |= results[i].picture_difference > program->tolerance;
        if (program->picture_folder) {
            char *path = format_text("%s/%s.png", program->picture_folder, report->columns[i].name);
            save_png(picture_of(i), path);
            free(path);
        }
    }
    if (reference < 0)
        return;
    SET_TEXT(report->program.reference, report->columns[reference].name);
    report->program.picture_varies = any_differs && !repeats_itself(session, report, reference);
}

/* Pictures are judged after the rounds, so that a crash or a hang, which says more, comes first. */
static void judge_picture(const struct session *session, const struct report *report, struct result *result)
{
    if (!result->has_picture || result->picture_difference <= session->program.tolerance ||
        report->program.picture_varies)
        return;
    result->status = STATUS_WRONG;
    snprintf(result->detail, sizeof(result->detail), "%.2f%% of the pixels of frame %d differ from %s's",
             result->picture_difference, report->program.picture_frame, report->program.reference);
}

/* The frame times kept are those of the round whose mean frame is the median, or next below it. */
static void summarize_rounds(struct run *rounds, size_t count, struct result *result)
{
    double samples[MAX_ROUNDS];
    FOR_EACH_BIT(measure, PROGRAM_MEASURES | COUNT_MEASURES) {
        for (size_t i = 0; i < count; i++)
            samples[i] = rounds[i].values[measure];
        result->figures[measure] = summarize(samples, count);
        for (size_t i = 0; i < count && measure == MEASURE_WALL && !result->frames.us; i++) {
            if (rounds[i].values[measure] == samples[(count - 1) / 2]) {
                result->frames = rounds[i].frames;
                rounds[i].frames.us = NULL;
            }
        }
    }
}

/* Round 0 is the warm-up. Each round begins with another implementation, as with workloads. */
void measure_program(const struct session *session, struct report *report)
{
    describe_program(&session->program, report);
    struct result *results = report->rows->results;
    size_t count = report->column_count, rounds = (size_t)session->rounds + 1;
    for (size_t i = 0; i < count; i++) {
        runs[i] = allocate(rounds, sizeof(struct run));
        results[i].status = STATUS_OK;
    }
    for (size_t step = 0; step < rounds * count; step++) {
        size_t round = step / count, i = (step + round) % count;
        if (results[i].status == STATUS_OK) {
            show_progress(session, (double)step / (double)(rounds * count), report->columns[i].name);
            struct run *run = &runs[i][round];
            *run = run_program(session, &session->implementations[i], &report->columns[i], round == 0);
            results[i].status = run->status;
            set_text(run->status == STATUS_OK ? report->columns[i].renderer : results[i].detail, TEXT_SIZE,
                     run->text);
        }
        if (step == count - 1 && session->program.picture_frame)
            compare_pictures_of_runs(session, report);
    }
    for (size_t i = 0; i < count; i++) {
        if (results[i].status == STATUS_OK)
            judge_picture(session, report, &results[i]);
        if (results[i].status == STATUS_OK)
            summarize_rounds(runs[i] + 1, rounds - 1, &results[i]);
        for (size_t round = 0; round < rounds; round++) {
            free(runs[i][round].frames.us);
            free(runs[i][round].picture.pixels);
        }
        free(runs[i]);
    }
}
