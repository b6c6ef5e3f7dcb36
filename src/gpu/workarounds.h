/* Which drivers' faults a device is steered round. workarounds.def is the table. Nothing here has state. */
#pragma once

#include "gpu/instance.h"

struct gpu_workarounds {
#define WORKAROUND(name, ...) bool name;
#include "gpu/workarounds.def"
#undef WORKAROUND
};

enum { GPU_WORKAROUND_COUNT = sizeof(struct gpu_workarounds) / sizeof(bool) };

struct gpu_workaround {
    const char *name, *fault, *remedy;
    bool reported_only; /* the fault is known from others' reports, and was never seen with vkegl */
    bool on, forced;    /* VKEGL_WORKAROUNDS=name forces it on, and -name off */
};

/* A row of the table, as it applies to the adapter. */
struct gpu_workaround gpu_describe_workaround(const struct gpu_adapter *adapter, uint32_t index);
struct gpu_workarounds gpu_find_workarounds(const struct gpu_adapter *adapter);
