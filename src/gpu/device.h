/* A Vulkan device with its one queue. Its public fields are constant once it is created, and every function
 * here is thread safe. It must outlive all that was made from it. */
#pragma once

#include "gpu/features.h"
#include "gpu/workarounds.h"
#include "util/blob_cache.h"
#include "util/lock.h"
#include "util/map.h"

#define GPU_CORE_FORMAT_COUNT (VK_FORMAT_ASTC_12x12_SRGB_BLOCK + 1)

struct gpu_capabilities {
#define CAPABILITY(name, in_all, fallback) bool name;
#include "gpu/capabilities.def"
#undef CAPABILITY
};

/* Pipelines and libraries, compiled or on their way; see pipeline_builds.c. */
struct gpu_builds {
    struct lock lock;
    struct map by_hash;
};

struct gpu_device {
    struct VolkDeviceTable vk;
    VkDevice handle;
    struct gpu_instance *instance;
    const struct gpu_adapter *adapter;
    const VkPhysicalDeviceLimits *limits;
    struct gpu_capabilities has;
    struct gpu_workarounds workarounds;
    struct gpu_enabled enabled;
    uint32_t max_push_descriptors, max_multi_draw, max_samplers, max_views, timestamp_bits;
    /* Of transform_feedback, else 0: the buffers of a draw, and its bytes for a vertex and in a buffer. */
    uint32_t max_feedback_buffers, max_feedback_vertex_size;
    VkDeviceSize max_feedback_size;
    VkFormatProperties formats[GPU_CORE_FORMAT_COUNT];
    bool debug_utils;
    atomic_bool lost, closing;

    /* Each of these has a lock of its own. */
    struct gpu_queue *queue;
    struct gpu_memory *memory;
    struct gpu_buffer_cache *buffers;
    struct gpu_sampler_cache *samplers;
    struct gpu_conversion_cache *conversions;
    struct gpu_render_pass_cache *render_passes;
    struct gpu_layout_cache *layouts;
    struct gpu_builtins *builtins;
    struct gpu_builds builds; /* the libraries that have no shader */
    struct blob_cache blobs;  /* for shaders and pipelines, in place of the disk once it is open */
    /* The one in use. That from `blobs` replaces the first, which another thread may still be using. */
    _Alignas(8) _Atomic(VkPipelineCache) pipeline_cache;
    VkPipelineCache first_pipeline_cache;
    atomic_bool pipeline_blobs_asked;
    atomic_long pipeline_cache_due; /* the second at which to save it, or 0 */
    atomic_size_t pipeline_cache_saved_size;
    _Atomic(const struct gpu_target_format *) last_target; /* that a draw made a pipeline for, or NULL */
    atomic_uint pipelines_made;
    atomic_bool pipeline_cache_full; /* new pipelines go without it */
};

/* Takes a reference of its own to the instance that the adapter belongs to. The request may be NULL. */
struct gpu_device *gpu_device_create_with(const struct gpu_adapter *adapter,
                                          const struct gpu_request *request, struct gpu_failure *failure);

static inline struct gpu_device *gpu_device_create(const struct gpu_adapter *adapter,
                                                   struct gpu_failure *failure)
{
    return gpu_device_create_with(adapter, NULL, failure);
}

/* Waits for the queue first. */
void gpu_device_destroy(struct gpu_device *device);

/* Whether images of the format have all of the features. */
static inline bool gpu_format_has(const struct gpu_device *device, VkFormat format,
                                  VkFormatFeatureFlags features)
{
    return format < GPU_CORE_FORMAT_COUNT &&
           (device->formats[format].optimalTilingFeatures & features) == features;
}

/* Whether lines of one sample are wider than GL's on the diagonal. The other kind that Vulkan allows is not.
 */
static inline bool gpu_lines_are_rectangles(const struct gpu_device *device)
{
    return device->limits->strictLines && !device->has.bresenham_lines;
}

static inline bool gpu_vertex_format_works(const struct gpu_device *device, VkFormat format)
{
    return device->formats[format].bufferFeatures & VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT;
}

/* The sample counts that an attachment of the format may have; 0 if it cannot be one. */
VkSampleCountFlags gpu_format_samples(const struct gpu_device *device, VkFormat format);
/* Whether 3D images can have a format that the device has, which for a compressed one is not a given. */
bool gpu_format_has_volumes(const struct gpu_device *device, VkFormat format);
VkImageAspectFlags gpu_format_aspects(VkFormat format);
/* Every usage that images of the format may have. */
VkImageUsageFlags gpu_format_usage(const struct gpu_device *device, VkFormat format);

static inline bool gpu_format_is_compressed(VkFormat format)
{
    return format >= VK_FORMAT_BC1_RGB_UNORM_BLOCK && format < GPU_CORE_FORMAT_COUNT;
}

enum gpu_numeric { GPU_FLOAT, GPU_SINT, GPU_UINT };
enum gpu_numeric gpu_format_numeric(VkFormat format);
/* For a colour format that can be drawn to. */
bool gpu_format_is_float(VkFormat format);

/* True for success. Anything else is logged, and a lost device is remembered. */
bool gpu_check(struct gpu_device *device, VkResult result, const char *what);

/* vkCreate##Type, checked. The handle is null after a failure. */
#define GPU_CREATE(device, Type, info, out)                                                                 \
    (gpu_check(device, (device)->vk.vkCreate##Type((device)->handle, info, NULL, out), "vkCreate" #Type) || \
     (*(out) = VK_NULL_HANDLE, false))
