#include "gpu/workarounds.h"
#include "util/env.h"
#include "util/log.h"

#include <string.h>

#define VARIABLE "VKEGL_WORKAROUNDS"
#define MAX_DRIVERS 3

/* Arm's r44p1 is 44.1.0. Qualcomm packs its versions in the same way; NVIDIA does not. */
#define VERSION(major, minor, patch) ((uint32_t)(major) << 22 | (minor) << 12 | (patch))

#define MALI .vendor = 0x13b5, .id = VK_DRIVER_ID_ARM_PROPRIETARY
#define ADRENO .vendor = 0x5143, .id = VK_DRIVER_ID_QUALCOMM_PROPRIETARY
#define NVIDIA .vendor = 0x10de, .id = VK_DRIVER_ID_NVIDIA_PROPRIETARY
#define ANV .vendor = 0x8086, .id = VK_DRIVER_ID_INTEL_OPEN_SOURCE_MESA
#define RADV .vendor = 0x1002, .id = VK_DRIVER_ID_MESA_RADV
#define TURNIP .vendor = 0x5143, .id = VK_DRIVER_ID_MESA_TURNIP
#define LAVAPIPE .vendor = VK_VENDOR_ID_MESA, .id = VK_DRIVER_ID_MESA_LLVMPIPE
#define SWIFTSHADER .vendor = 0x1ae0, .id = VK_DRIVER_ID_GOOGLE_SWIFTSHADER

struct driver {
    uint32_t vendor; /* decides only for a driver too old to give its `id` */
    VkDriverId id;
    uint32_t from, before; /* 0 for no limit */
    bool (*only)(const struct gpu_adapter *adapter);
};

/* Those are the Mali-T series, and Mali-G31 to G78. Later GPUs have one digit or three. */
static bool has_job_manager(const struct gpu_adapter *adapter)
{
    const char *name = adapter->properties.deviceName, *g = strstr(name, "Mali-G");
    return strstr(name, "Mali-T") || (g && strspn(g + strlen("Mali-G"), "0123456789") == 2);
}

static bool is_android(const struct gpu_adapter *adapter)
{
    (void)adapter;
#ifdef __ANDROID__
    return true;
#else
    return false;
#endif
}

/* Mesa's is off on Android. A driver too old to give its ID may be another. */
static bool has_disk_cache(const struct gpu_adapter *adapter)
{
    return adapter->driver && !is_android(adapter);
}

static const struct row {
    const char *name, *negated_name, *fault, *remedy;
    enum { SEEN, REPORTED } evidence;
    struct driver drivers[MAX_DRIVERS];
} rows[GPU_WORKAROUND_COUNT] = {
#define WORKAROUND(name, evidence, fault, remedy, ...) \
    {#name, "-" #name, fault, remedy, evidence, {__VA_ARGS__}},
#include "gpu/workarounds.def"
#undef WORKAROUND
};

static bool matches(const struct driver *driver, const struct gpu_adapter *adapter)
{
    uint32_t version = adapter->properties.driverVersion;
    if (adapter->driver ? adapter->driver != driver->id : adapter->properties.vendorID != driver->vendor)
        return false;
    return version >= driver->from && (!driver->before || version < driver->before) &&
           (!driver->only || driver->only(adapter));
}

struct gpu_workaround gpu_describe_workaround(const struct gpu_adapter *adapter, uint32_t index)
{
    const struct row *row = &rows[index];
    bool forced_on = env_lists(VARIABLE, row->name), forced_off = env_lists(VARIABLE, row->negated_name);
    bool on = forced_on;
    for (size_t i = 0; i < MAX_DRIVERS && row->drivers[i].id; i++)
        on = on || matches(&row->drivers[i], adapter);
    return (struct gpu_workaround){.name = row->name,
                                   .fault = row->fault,
                                   .remedy = row->remedy,
                                   .reported_only = row->evidence == REPORTED,
                                   .on = on && !forced_off,
                                   .forced = forced_on || forced_off};
}

struct gpu_workarounds gpu_find_workarounds(const struct gpu_adapter *adapter)
{
    bool on[GPU_WORKAROUND_COUNT];
    for (uint32_t i = 0; i < GPU_WORKAROUND_COUNT; i++) {
        struct gpu_workaround found = gpu_describe_workaround(adapter, i);
        on[i] = found.on;
        if (found.on)
            log_message(LOG_INFO, "workaround %s: %s", found.name, found.remedy);
    }
    struct gpu_workarounds workarounds;
    memcpy(&workarounds, on, sizeof(workarounds));
    return workarounds;
}
