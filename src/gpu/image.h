/* The counted image behind every surface, texture, renderbuffer and shared image. Thread safe. */
#pragma once

#include "gpu/memory.h"
#include "gpu/resource.h"

#define GPU_MAX_LEVELS 16

enum gpu_image_type { GPU_IMAGE_2D, GPU_IMAGE_CUBE, GPU_IMAGE_3D };

/* What a level is being used for; each implies a layout, stages and an access mask. */
enum gpu_access {
    GPU_ACCESS_NONE,
    GPU_ACCESS_SAMPLE_FRAGMENT,
    GPU_ACCESS_SAMPLE_ANY,
    GPU_ACCESS_LOAD,  /* by shaders, as a storage image or sampled in the same layout */
    GPU_ACCESS_STORE, /* and load */
    GPU_ACCESS_COLOR,
    GPU_ACCESS_FETCH, /* a colour target that fragment shaders read too */
    GPU_ACCESS_DEPTH_STENCIL,
    GPU_ACCESS_DEPTH_READ, /* an attachment whose depth is tested and sampled, but not written */
    GPU_ACCESS_COPY_SOURCE,
    GPU_ACCESS_COPY_DESTINATION,
    GPU_ACCESS_ACQUIRED,   /* from a swapchain, behind a semaphore that the batch waits for */
    GPU_ACCESS_REACQUIRED, /* the same, with the frame that it last showed */
    GPU_ACCESS_PRESENT,
    GPU_ACCESS_EXTERNAL, /* in the hands of other Vulkan code, in `external_layout` */
    GPU_ACCESS_FOREIGN,  /* likewise, of another process or device: it changes queue family on the way */
};

/* The one stage that waits for a swapchain's image, so that a frame's vertices are shaded meanwhile. A copy
 * to the image waits too, behind a barrier from this stage. */
#define GPU_ACQUIRE_STAGE VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT

/* Which formats an image's views may have. The last turns off compression on many GPUs. */
enum gpu_view_formats {
    GPU_OWN_FORMAT,
    GPU_TWIN_FORMATS, /* also that of gpu_format_twin */
    GPU_ANY_FORMAT,   /* that Vulkan calls compatible */
};

struct gpu_image_info {
    enum gpu_image_type type;
    VkFormat format;
    uint32_t width, height;
    uint32_t depth;   /* slices of a 3D image, else layers: 6 for a cube; 0 means 1 */
    uint32_t levels;  /* 0 means 1 */
    uint32_t samples; /* 0 means 1 */
    /* 1 if it is only ever an attachment. A tile-based GPU then gives it no memory unless a pass stores it.
     */
    uint32_t transient;
    /* Beyond that of gpu_format_usage. Storage is here, as it turns off compression on many GPUs. */
    VkImageUsageFlags extra_usage;
    enum gpu_view_formats view_formats; /* at least: gpu_image_create gives sRGB its twin unasked */
};

struct gpu_image {
    struct gpu_resource resource;
    struct gpu_image_info info; /* with no field left 0 */
    VkImage handle;
    VkImageUsageFlags usage;
    VkImageAspectFlags aspects;
    enum gpu_view_formats view_formats;
    struct gpu_allocation allocation;
    bool borrowed; /* the VkImage is somebody else's */
    /* Its memory is another's too, and the program says when it changes hands: see opaque.h. */
    bool imported;
    atomic_bool viewed;  /* several textures have it as their storage, so no level may move out */
    bool drawn_in_parts; /* set before its first use: passes on it may leave most of it alone; see area.h */
    bool of_swapchain;
    /* Others use its memory without telling. So each batch takes it from them and gives it back, and nothing
     * is assumed of its contents in between. */
    bool foreign;
    struct gpu_dma_buf *dma_buf; /* or NULL. Its planes have one descriptor, which the image closes */
    struct gpu_yuv *yuv; /* or NULL. With it, `info.format` and `dma_buf` may tell of only one plane */
    VkImageLayout external_layout;
    /* Through how many objects the program has `handle`. No level may move out meanwhile. */
    atomic_uint known_to_vulkan;
    /* Changes when a write is recorded and again when it is flushed: tells that a copy has gone stale. */
    atomic_uint version;
    /* Which levels hold something worth loading; see gpu_contents_mask. Set when a write is recorded, and
     * cleared when the contents are given up. GL orders neither between contexts unless the program does. */
    atomic_uint defined;
    /* Each level's last enum gpu_access in queue order. Guarded by the queue's lock. */
    uint8_t access[GPU_MAX_LEVELS];
    struct lock view_lock;
    struct gpu_view *views;
    struct gpu_blocks *blocks; /* or NULL; see blocks.h */
};

/* One level of an image, from a layer or 3D slice on. It holds no reference. */
struct gpu_slice {
    struct gpu_image *image;
    uint32_t level;
    uint16_t layer;
    /* The VkFormat that its bits are taken for, or 0 for the image's. To be sampled or drawn to, the image
     * must allow it. */
    uint16_t format;
};

static inline VkFormat gpu_slice_format(struct gpu_slice slice)
{
    return slice.format ? slice.format : slice.image->info.format;
}

struct gpu_view_info {
    uint8_t type;    /* VkImageViewType */
    uint8_t aspects; /* VkImageAspectFlags */
    uint8_t level, levels;
    uint16_t layer, layers; /* a 2D view of a 3D image takes `layer` as the slice */
    uint8_t swizzle[4];     /* VkComponentSwizzle */
    uint16_t conversion;    /* 0 for none, else 1 + the VkFilter of chroma; see yuv.h */
    uint16_t format;        /* as a slice's */
};

/* Constant, and owned by its image. */
struct gpu_view {
    VkImageView handle;
    struct gpu_image *image;
    uint64_t id; /* never used again */
    struct gpu_view_info info;
    struct gpu_view *next;
    VkFormat format; /* never 0, but for an external one */
};

/* The image gets every usage that its format allows. Its contents are undefined. NULL when it is too large
 * or memory runs out. */
struct gpu_image *gpu_image_create(struct gpu_device *device, const struct gpu_image_info *info);
/* Adopts a VkImage that stays its owner's, who keeps it alive until the result's last use has passed. */
struct gpu_image *gpu_image_wrap(struct gpu_device *device, VkImage handle, const struct gpu_image_info *info,
                                 VkImageUsageFlags usage);
/* For an image that has not been used: it is in the others' hands, in VK_IMAGE_LAYOUT_GENERAL. */
void gpu_image_make_foreign(struct gpu_image *image);
/* Tells the record what happened to an image outside any stream. No open batch may be using it. */
void gpu_image_assume(struct gpu_image *image, enum gpu_access access);

/* The sRGB format for a linear one and the reverse; else VK_FORMAT_UNDEFINED. */
VkFormat gpu_format_twin(VkFormat format);

static inline bool gpu_format_is_srgb(VkFormat format)
{
    VkFormat twin = gpu_format_twin(format);
    return twin && twin < format;
}

/* Whether images of the format get GPU_OWN_FORMAT, whatever is asked. */
static inline bool gpu_has_one_format(const struct gpu_device *device, VkFormat format)
{
    return device->workarounds.copy_compressed_views && gpu_format_is_compressed(format);
}

/* Whether views may have a format that is compatible with the image's. Images from elsewhere have only their
 * own. */
bool gpu_image_views_as(const struct gpu_image *image, VkFormat format);

/* Sampling a 2D view of a 3D image needs the view_2d_of_3d capability; rendering to one does not. */
struct gpu_view *gpu_image_view(struct gpu_image *image, const struct gpu_view_info *info);
struct gpu_view *gpu_attachment_view(struct gpu_slice slice);

/* Whether it lacks every usage but sampling, as some foreign images do. */
static inline bool gpu_image_is_read_only(const struct gpu_image *image)
{
    return image->usage == VK_IMAGE_USAGE_SAMPLED_BIT;
}

/* Whether it is a 3D image whose slices can be neither drawn to nor sampled as 2D views. */
static inline bool gpu_image_is_solid(const struct gpu_image *image)
{
    return image->imported && image->info.type == GPU_IMAGE_3D;
}

/* Two threads that write an image at once have no order anyway, so one count for both will do. */
static inline void gpu_image_changed(struct gpu_image *image)
{
    unsigned version = atomic_load_explicit(&image->version, memory_order_relaxed);
    atomic_store_explicit(&image->version, version + 1, memory_order_relaxed);
}

/* The bits of `defined` for aspects of a mask of levels. */
static inline uint32_t gpu_contents_mask(uint32_t levels, VkImageAspectFlags aspects)
{
    return (aspects & ~VK_IMAGE_ASPECT_STENCIL_BIT ? levels : 0) |
           (aspects & VK_IMAGE_ASPECT_STENCIL_BIT ? levels << GPU_MAX_LEVELS : 0);
}

static inline bool gpu_view_is_defined(const struct gpu_view *view, VkImageAspectFlags aspects)
{
    return atomic_load_explicit(&view->image->defined, memory_order_relaxed) &
           gpu_contents_mask(BIT(view->info.level), aspects);
}

/* The record is by level, so nothing is forgotten of an image with several layers, nor of one that others
 * write. */
void gpu_view_forget(const struct gpu_view *view, VkImageAspectFlags aspects);

/* Whether they are the same texels, in whatever format. */
static inline bool gpu_slice_equal(struct gpu_slice a, struct gpu_slice b)
{
    return a.image == b.image && a.level == b.level && a.layer == b.layer;
}
