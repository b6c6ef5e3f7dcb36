/* The extensions and features that a device is opened with: those of its capabilities, and those that a
 * program asks for, for Vulkan code of its own. */
#pragma once

#include "gpu/instance.h"
#include "util/array.h"

/* Nothing tells the size of a structure that is newer than our headers, so each gets this much. The largest
 * so far has 240 bytes. */
#define GPU_FEATURES_SIZE 1024

/* An extension, a VkBool32 in a structure of features, or both. */
struct gpu_feature {
    char extension[VK_MAX_EXTENSION_NAME_SIZE]; /* or empty */
    VkStructureType type;                       /* or 0 */
    uint32_t offset;                            /* aligned, after the header and below GPU_FEATURES_SIZE */
    char name[80];                              /* for messages */
    bool optional;
};

/* One allocation. */
struct gpu_request {
    size_t count;
    struct gpu_feature features[];
};

/* A device's. It is constant once the device is open, and owns all that it points to but our own names. */
struct gpu_enabled {
    VkPhysicalDeviceFeatures2 *features; /* the head of the chain */
    ARRAY_OF(const char *) extensions;
    ARRAY_OF(void *) structures; /* those that only the request has put in the chain */
    struct gpu_request *request; /* or NULL */
};

/* A zeroed one, or a copy. NULL when memory runs out. */
struct gpu_request *gpu_request_create(size_t count);
struct gpu_request *gpu_request_copy(const struct gpu_request *request);

/* Adds what the adapter has of `request`. For VK_ERROR_FEATURE_NOT_PRESENT, `failure` names what it lacks. */
VkResult gpu_enable_request(struct gpu_enabled *enabled, const struct gpu_adapter *adapter,
                            struct gpu_failure *failure);
bool gpu_is_enabled(const struct gpu_enabled *enabled, const struct gpu_adapter *adapter,
                    const struct gpu_feature *feature);
void gpu_enabled_free(struct gpu_enabled *enabled);
