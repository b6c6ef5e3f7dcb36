/* What the processes under one vkegl-run have done, in a small file that they all map. It is memory and not a
 * pipe or a socket, because wrappers close descriptors and a browser's sandbox forbids new sockets. */
#pragma once

#include "util/macros.h"

#include <stdatomic.h>

/* Holds the file's path. */
#define RUN_RECORD_VARIABLE "VKEGL_RUN_RECORD"
#define RUN_RECORD_MAGIC 0x31524b56u

enum run_event {
    RUN_MADE_CONTEXT,
    RUN_CALLED_BEFORE_CONTEXT, /* a GL call in a process that has made no context */
    RUN_CALLED_WITHOUT_CURRENT,
    RUN_ASKED_FOR_DESKTOP_GL,
    RUN_LINKS_SYSTEM_GL, /* GL calls go to libGL or libOpenGL, and vkegl is not their vendor */
    RUN_NEEDS_NO_VERDICT,
};

/* The same for 32-bit and 64-bit processes. */
struct run_record {
    uint32_t magic;
    _Atomic uint32_t events; /* a bit for each enum run_event; none is ever cleared */
    _Atomic uint32_t told;   /* the events whose advice has reached the user */
    uint32_t unused;
    uint64_t errors_device, errors_inode; /* vkegl-run's standard error */
};
_Static_assert(sizeof(struct run_record) == 32, "the record has padding");

/* NULL if the path is NULL or names no record. The mapping lasts as long as the process. */
struct run_record *run_record_map(const char *path);
/* Whether this process's standard error is still vkegl-run's. */
bool run_record_is_heard(const struct run_record *record);

/* Returns whether the event is new to the set. Any thread or process may call it. */
static inline bool run_events_add(_Atomic uint32_t *set, enum run_event event)
{
    return !(atomic_load(set) & BIT(event)) && !(atomic_fetch_or(set, BIT(event)) & BIT(event));
}
