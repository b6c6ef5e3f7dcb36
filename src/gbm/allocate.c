/* New buffers. They come from the GPU, or from the DRM node as dumb buffers. A display that is not the GPU is
 * sure to scan out only its own. */
#include "gbm/buffer.h"
#include "gpu/stream.h"

#include <errno.h>

#define MAX_SIDE 32768u
/* A dumb buffer is made so much larger, since GPUs import only rows that are aligned and whole tiles of them.
 */
#define DUMB_PITCH_ALIGNMENT 256u
#define DUMB_ROW_ALIGNMENT 16u

#define FOR_CPU (GBM_BO_USE_CURSOR | GBM_BO_USE_WRITE)
#define ONLY_LINEAR (FOR_CPU | GBM_BO_USE_LINEAR)

/* A request, with the modifiers that it allows and each source can give. */
struct plan {
    struct gbm_device *device;
    struct gpu_dma_buf layout; /* the format and the size */
    uint32_t flags;
    uint64_t gpu_modifiers[GPU_MAX_MODIFIERS];
    uint32_t gpu_modifier_count;
    bool dumb;
};

static bool allows(const struct gbm_request *request, uint64_t modifier)
{
    if (!request->modifier_count || request->flags & ONLY_LINEAR) {
        if (modifier != GPU_MODIFIER_LINEAR)
            return false;
    }
    for (uint32_t i = 0; i < request->modifier_count; i++) {
        if (request->modifiers[i] == modifier)
            return true;
    }
    return !request->modifier_count;
}

static void list_gpu_modifiers(struct plan *plan, const struct gbm_request *request)
{
    /* What is shown while it is drawn to must not be compressed, and only linear is known not to be. */
    bool linear = request->flags & GBM_BO_USE_FRONT_RENDERING && allows(request, GPU_MODIFIER_LINEAR);
    struct gpu_modifier offered[GPU_MAX_MODIFIERS];
    uint32_t count = gpu_list_modifiers(plan->device->gpu, plan->layout.format->format, offered);
    for (const struct gpu_modifier *one = offered; one < offered + count; one++) {
        if (one->exportable && one->usage & VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT &&
            allows(request, one->value) && (!linear || one->value == GPU_MODIFIER_LINEAR))
            plan->gpu_modifiers[plan->gpu_modifier_count++] = one->value;
    }
}

/* Returns why the request cannot be met, or NULL. */
static const char *make_plan(struct gbm_device *device, const struct gbm_request *request, struct plan *plan)
{
    const struct gpu_drm_format *format = gbm_format_named(request->format);
    *plan = (struct plan){device,
                          {.format = format, .width = request->width, .height = request->height},
                          .flags = request->flags};
    if (!format || format->yuv_bits)
        return "buffers are made only in the RGB formats that vkegl knows";
    if (request->width - 1 >= MAX_SIDE || request->height - 1 >= MAX_SIDE)
        return "the width and height must be from 1 to 32768";
    if (request->flags & GBM_BO_USE_PROTECTED)
        return "there are no protected buffers";
    if (request->modifier_count && !request->modifiers)
        return "the list of modifiers is NULL";
    if (device->gpu)
        list_gpu_modifiers(plan, request);
    plan->dumb = device->file->has_dumb_buffers && allows(request, GPU_MODIFIER_LINEAR);
    if (!plan->dumb && !plan->gpu_modifier_count)
        return "neither the GPU nor the DRM node can make that format with those modifiers and flags";
    return NULL;
}

/* An importer takes the buffer as it finds it, so what a modifier keeps beside the texels is set up first. */
static bool hand_over(struct gpu_image *image)
{
    if (image->dma_buf->modifier == GPU_MODIFIER_LINEAR)
        return true;
    struct gpu_stream stream;
    gpu_stream_init(&stream, image->resource.device, NULL);
    gpu_image_access(&stream, image, 0, 1, GPU_ACCESS_COLOR);
    gpu_stream_deinit(&stream);
    return !stream.failed;
}

/* The descriptor keeps the memory, so the image can go. */
static struct gbm_bo *from_gpu(const struct plan *plan)
{
    struct gpu_image *image = gpu_create_dma_buf(plan->device->gpu, plan->layout.format,
                                                 (VkExtent2D){plan->layout.width, plan->layout.height},
                                                 plan->gpu_modifiers, plan->gpu_modifier_count);
    if (!image || !hand_over(image)) {
        gpu_unref(image);
        return gbm_fail(ENOMEM, "the GPU has no memory for the buffer, or cannot make one of that size");
    }
    struct gpu_dma_buf layout = *image->dma_buf;
    for (uint32_t i = 0; i < layout.plane_count; i++)
        layout.planes[i].fd = gpu_copy_descriptor(layout.planes[i].fd);
    gpu_unref(image);
    return gbm_bo_wrap(plan->device, &layout);
}

static struct gbm_bo *from_node(const struct plan *plan)
{
    struct gpu_dma_buf layout = plan->layout;
    uint32_t width = layout.width, height = layout.height, pixel_size = layout.format->texel_size;
    /* A cursor's size is the display's choice, and gbm_bo_write's callers pack their rows. */
    if (!(plan->flags & FOR_CPU)) {
        width = (uint32_t)align_up(width, DUMB_PITCH_ALIGNMENT / pixel_size);
        height = (uint32_t)align_up(height, DUMB_ROW_ALIGNMENT);
    }
    struct drm_dumb_buffer dumb;
    if (!drm_file_create_dumb(plan->device->file, width, height, pixel_size, &dumb))
        return gbm_fail(errno, "the DRM node refused a dumb buffer");
    layout.modifier = GPU_MODIFIER_LINEAR;
    layout.plane_count = 1;
    layout.planes[0] = (struct gpu_plane){dumb.dma_buf, 0, dumb.pitch};
    struct gbm_bo *bo = gbm_bo_wrap(plan->device, &layout);
    if (bo)
        bo->handles[0] = dumb.handle;
    else
        drm_file_drop_handle(plan->device->file, dumb.handle);
    return bo;
}

static bool gpu_can_draw(const struct gbm_bo *bo)
{
    struct gpu_image *image = gbm_bo_image(bo);
    bool draws = image && !gpu_image_is_read_only(image);
    gpu_unref(image);
    return draws;
}

/* Whether the side that did not make the buffer can do its part. A render node shows nothing, so there the
 * buffer is for some other display. Where the GPU has no node, programs and compositors ask this one for the
 * handle of any buffer. */
static bool serves(const struct plan *plan, const struct gbm_bo *bo, bool dumb)
{
    if (dumb)
        return !(plan->flags & GBM_BO_USE_RENDERING) || gpu_can_draw(bo);
    const struct gpu_adapter *adapter = plan->device->gpu->adapter;
    bool needs_node = plan->flags & (GBM_BO_USE_SCANOUT | GBM_BO_USE_CURSOR) ||
                      !(adapter->primary_node.number || adapter->render_node.number);
    return !needs_node || !plan->device->file->has_dumb_buffers || gbm_bo_suits_node(bo);
}

static struct gbm_bo *allocate(const struct plan *plan, bool dumb)
{
    return dumb ? from_node(plan) : from_gpu(plan);
}

/* If neither source's buffer serves both sides, the first is given. It may be put to only one of its uses. */
struct gbm_bo *gbm_bo_allocate(struct gbm_device *device, const struct gbm_request *request)
{
    struct plan plan;
    const char *fault = make_plan(device, request, &plan);
    if (fault)
        return gbm_fail(EINVAL, fault);
    if (!plan.dumb || !plan.gpu_modifier_count)
        return allocate(&plan, plan.dumb);

    bool dumb = plan.flags & FOR_CPU || (plan.flags & GBM_BO_USE_SCANOUT && !device->node_is_gpu);
    struct gbm_bo *first = allocate(&plan, dumb);
    if (first && serves(&plan, first, dumb))
        return first;
    struct gbm_bo *second = allocate(&plan, !dumb);
    bool better = !first || (second && serves(&plan, second, !dumb));
    gbm_bo_free(better ? first : second);
    return better ? second : first;
}

int vkegl_gbm_device_is_format_supported(struct gbm_device *device, uint32_t format, uint32_t flags)
{
    struct plan plan;
    return !make_plan(device, &(struct gbm_request){1, 1, format, flags, NULL, 0}, &plan);
}

struct gbm_bo *vkegl_gbm_bo_create_with_modifiers2(struct gbm_device *device, uint32_t width, uint32_t height,
                                                   uint32_t format, const uint64_t *modifiers, unsigned count,
                                                   uint32_t flags)
{
    return gbm_bo_allocate(device, &(struct gbm_request){width, height, format, flags, modifiers, count});
}

struct gbm_bo *vkegl_gbm_bo_create_with_modifiers(struct gbm_device *device, uint32_t width, uint32_t height,
                                                  uint32_t format, const uint64_t *modifiers, unsigned count)
{
    return vkegl_gbm_bo_create_with_modifiers2(device, width, height, format, modifiers, count,
                                               GBM_USUAL_FLAGS);
}

struct gbm_bo *vkegl_gbm_bo_create(struct gbm_device *device, uint32_t width, uint32_t height,
                                   uint32_t format, uint32_t flags)
{
    return vkegl_gbm_bo_create_with_modifiers2(device, width, height, format, NULL, 0, flags);
}
