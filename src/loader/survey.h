/* What vkegl-info shows and the public API does not tell. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The strings are valid during the callback only. */
struct loader_device {
    const char *name, *type;
    const char *driver; /* its name and release, or NULL if it does not say */
    uint32_t index, vulkan_version, vendor_id, driver_version;
    bool is_default;
    const char *failure;        /* why it cannot be used, or NULL; if so, what follows is unset */
    const char *version_reason; /* why it does not get the highest ES version, or NULL */
    uint32_t fallback_count;
    const struct loader_fallback {
        const char *name, *effect;
        bool forced; /* by VKEGL_DISABLE */
    } * fallbacks;
    uint32_t workaround_count; /* all of them, on or off */
    const struct loader_workaround {
        const char *name, *fault, *effect;
        bool reported_only, on;
        bool forced; /* by VKEGL_WORKAROUNDS */
    } * workarounds;
};

struct loader_survey {
    void (*device)(const struct loader_device *device, void *data);
    void (*failure)(const char *text, void *data);
    void *data;
};

/* Calls `device` for each Vulkan device that vkegl could run on, or else `failure` once. */
void loader_survey_devices(const struct loader_survey *survey);
