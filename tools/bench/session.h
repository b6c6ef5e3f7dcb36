/* Runs workers and gathers their figures. */
#pragma once

#include "implementation.h"

#include <signal.h>

enum { MAX_ROUNDS = 1000 };

/* What is measured in place of the workloads, if there is a command. */
struct program {
    char **command;
    unsigned frames, picture_frame;
    const char *picture_folder;
    double tolerance; /* The percentage of pixels in which pictures may differ. */
    bool cold, vsync;
};

struct session {
    struct implementation implementations[MAX_IMPLEMENTATIONS];
    size_t implementation_count;
    uint64_t workloads; /* A bit for each. */
    struct program program;
    int rounds;
    double round_seconds, timeout_seconds;
    bool verbose, counts;
};

/* The signal that has told the tool to stop, or 0. */
extern volatile sig_atomic_t stop_signal;

/* `done` runs from 0 to 1. With no name the line is cleared. */
void show_progress(const struct session *session, double done, const char *name);
/* Finds out whether and how the implementation starts. If it does not, a note says why. */
bool probe_implementation(const struct session *session, struct implementation *implementation,
                          struct column *column);
/* Implementations that do not start are left out. Returns false if there was one. */
bool run_session(struct session *session, struct report *report);
