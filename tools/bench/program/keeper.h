/* Runs a program once, and leaves none of its processes behind. */
#pragma once

#include "probe/record.h"
#include "session.h"

enum ending { ENDED_LOST, ENDED_FINISHED, ENDED_BY_ITSELF, ENDED_SILENT, ENDED_UNSTARTED };

struct outcome {
    enum ending ending;
    int start_error;  /* An errno, with ENDED_UNSTARTED. */
    bool exited;      /* The process that was started ended before it was told to, ... */
    int wait_status;  /* ... and so. */
    bool drawer_gone; /* The process that began to swap last ended before it was told to. */
    double started_us;
    double cpu_us, peak_megabytes; /* At the last frame: of all processes, and of the largest. */
};

/* Each of the program's output streams goes to a file named `log` and its descriptor's number, or if that is
 * null to standard error. */
struct outcome keep_program(const struct session *session, const struct implementation *implementation,
                            struct probe_record *record, const char *log);
