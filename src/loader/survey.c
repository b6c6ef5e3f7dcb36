#include "loader/survey.h"

#include "gles/window_system.h"
#include "util/env.h"

static const char *type_name(VkPhysicalDeviceType type)
{
    static const char *const names[] = {"other", "integrated GPU", "discrete GPU", "virtual GPU", "software"};
    return names[type < COUNT_OF(names) ? type : 0];
}

static uint32_t list_fallbacks(const struct gpu_device *device, struct loader_fallback *out)
{
    uint32_t count = 0;
    bool all = env_lists("VKEGL_DISABLE", "all");
#define CAPABILITY(name, in_all, fallback)                       \
    if (!device->has.name)                                       \
        out[count++] = (struct loader_fallback){#name, fallback, \
                                                (all && (in_all)) || env_lists("VKEGL_DISABLE", #name)};
#include "gpu/capabilities.def"
#undef CAPABILITY
    return count;
}

static uint32_t list_workarounds(const struct gpu_adapter *adapter, struct loader_workaround *out)
{
    for (uint32_t i = 0; i < GPU_WORKAROUND_COUNT; i++) {
        struct gpu_workaround row = gpu_describe_workaround(adapter, i);
        out[i] = (struct loader_workaround){row.name,          row.fault, row.remedy,
                                            row.reported_only, row.on,    row.forced};
    }
    return GPU_WORKAROUND_COUNT;
}

void loader_survey_devices(const struct loader_survey *survey)
{
    struct gpu_failure failure = {0};
    struct gpu_instance *instance = gpu_instance_acquire(&failure);
    const struct gpu_adapter *chosen = instance ? gpu_default_adapter(instance, &failure) : NULL;
    if (!chosen)
        survey->failure(failure.text, survey->data);

    for (uint32_t i = 0; chosen && i < instance->adapter_count; i++) {
        const struct gpu_adapter *adapter = &instance->adapters[i];
        struct gpu_device *device = gpu_device_create(adapter, &failure);
        struct loader_fallback fallbacks[sizeof(device->has) / sizeof(bool)];
        struct loader_workaround workarounds[GPU_WORKAROUND_COUNT];
        struct loader_device found = {
            .name = adapter->properties.deviceName,
            .type = type_name(adapter->properties.deviceType),
            .driver = adapter->driver ? adapter->driver_text : NULL,
            .vendor_id = adapter->properties.vendorID,
            .driver_version = adapter->properties.driverVersion,
            .index = i,
            .vulkan_version = adapter->properties.apiVersion,
            .is_default = adapter == chosen,
            .failure = device ? NULL : failure.text,
            .fallbacks = fallbacks,
            .workarounds = workarounds,
        };
        if (device) {
            gles_highest_api(device, &found.version_reason);
            found.fallback_count = list_fallbacks(device, fallbacks);
            found.workaround_count = list_workarounds(adapter, workarounds);
            gpu_device_destroy(device);
        }
        survey->device(&found, survey->data);
    }
    if (instance)
        gpu_instance_release(instance);
}
