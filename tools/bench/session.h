/* Runs workers and gathers their figures. */
#pragma once

#include "implementation.h"

enum { MAX_ROUNDS = 1000 };

struct session {
    struct implementation implementations[MAX_IMPLEMENTATIONS];
    size_t implementation_count;
    uint64_t workloads; /* A bit for each. */
    int rounds;
    double round_seconds, timeout_seconds;
    bool verbose;
};

/* Finds out whether and how the implementation starts. If it does not, a note says why. */
bool probe_implementation(const struct session *session, struct implementation *implementation,
                          struct column *column);
/* Implementations that do not start are left out. Returns false if there was one. */
bool run_session(struct session *session, struct report *report);
