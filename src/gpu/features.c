#include "gpu/features.h"

#include <stdlib.h>
#include <string.h>

struct gpu_request *gpu_request_create(size_t count)
{
    struct gpu_request *request = count < SIZE_MAX / 2 / sizeof(struct gpu_feature)
                                      ? calloc(1, sizeof(*request) + count * sizeof(struct gpu_feature))
                                      : NULL;
    if (request)
        request->count = count;
    return request;
}

struct gpu_request *gpu_request_copy(const struct gpu_request *request)
{
    struct gpu_request *copy = gpu_request_create(request->count);
    if (copy)
        memcpy(copy->features, request->features, request->count * sizeof(struct gpu_feature));
    return copy;
}

static VkBool32 *flag_in(void *structure, const struct gpu_feature *feature)
{
    return (VkBool32 *)((char *)structure + feature->offset);
}

/* The driver writes only within the real structure, so a feature that it offers lies within that too. */
static bool is_offered(const struct gpu_adapter *adapter, const struct gpu_feature *feature)
{
    union {
        VkBaseOutStructure header;
        VkPhysicalDeviceFeatures2 core;
        VkBool32 flags[GPU_FEATURES_SIZE / sizeof(VkBool32)];
    } structure = {.flags = {0}};
    structure.header.sType = feature->type;
    VkPhysicalDeviceFeatures2 head = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2,
                                      .pNext = &structure};
    vkGetPhysicalDeviceFeatures2(adapter->handle, feature->type == head.sType ? &structure.core : &head);
    return *flag_in(&structure, feature);
}

static VkBaseOutStructure *find_structure(const struct gpu_enabled *enabled, VkStructureType type)
{
    VkBaseOutStructure *structure = (VkBaseOutStructure *)enabled->features;
    while (structure && structure->sType != type)
        structure = structure->pNext;
    return structure;
}

static bool has_extension(const struct gpu_enabled *enabled, const char *name)
{
    for (size_t i = 0; i < enabled->extensions.count; i++) {
        if (strcmp(enabled->extensions.items[i], name) == 0)
            return true;
    }
    return false;
}

/* A chain may have each type once, so a structure of our own takes the program's features too. */
static bool enable(struct gpu_enabled *enabled, const struct gpu_feature *feature)
{
    if (*feature->extension && !has_extension(enabled, feature->extension) &&
        !ARRAY_PUSH(&enabled->extensions, feature->extension))
        return false;
    if (!feature->type)
        return true;
    VkBaseOutStructure *structure = find_structure(enabled, feature->type);
    if (!structure) {
        structure = ARRAY_RESERVE(&enabled->structures, 1) ? calloc(1, GPU_FEATURES_SIZE) : NULL;
        if (!structure)
            return false;
        enabled->structures.items[enabled->structures.count++] = structure;
        *structure = (VkBaseOutStructure){feature->type, enabled->features->pNext};
        enabled->features->pNext = structure;
    }
    *flag_in(structure, feature) = VK_TRUE;
    return true;
}

VkResult gpu_enable_request(struct gpu_enabled *enabled, const struct gpu_adapter *adapter,
                            struct gpu_failure *failure)
{
    for (size_t i = 0; enabled->request && i < enabled->request->count; i++) {
        const struct gpu_feature *feature = &enabled->request->features[i];
        const char *extension = feature->extension;
        bool found = true;
        VkResult result =
            *extension ? gpu_find_extensions(adapter->handle, &extension, 1, &found) : VK_SUCCESS;
        if (result != VK_SUCCESS)
            return result;
        if (found && (!feature->type || is_offered(adapter, feature))) {
            if (!enable(enabled, feature))
                return VK_ERROR_OUT_OF_HOST_MEMORY;
        } else if (!feature->optional) {
            gpu_fail(failure,
                     "%s lacks the %s %s, which the program requires. VKEGL_DEVICE picks another device.",
                     adapter->properties.deviceName, found ? "feature" : "extension",
                     found ? feature->name : extension);
            return VK_ERROR_FEATURE_NOT_PRESENT;
        }
    }
    return VK_SUCCESS;
}

bool gpu_is_enabled(const struct gpu_enabled *enabled, const struct gpu_adapter *adapter,
                    const struct gpu_feature *feature)
{
    if (*feature->extension && !has_extension(enabled, feature->extension))
        return false;
    VkBaseOutStructure *structure = find_structure(enabled, feature->type);
    return !feature->type || (structure && is_offered(adapter, feature) && *flag_in(structure, feature));
}

void gpu_enabled_free(struct gpu_enabled *enabled)
{
    for (size_t i = 0; i < enabled->structures.count; i++)
        free(enabled->structures.items[i]);
    free(enabled->structures.items);
    free(enabled->extensions.items);
    free(enabled->features);
    free(enabled->request);
}
