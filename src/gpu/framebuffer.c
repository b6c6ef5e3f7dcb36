#include "gpu/framebuffer.h"
#include "gpu/batch.h"
#include "gpu/pass.h"
#include "gpu/setup.h"

#include <stdlib.h>
#include <string.h>

#define CACHE_WAYS 4

struct gpu_render_pass {
    struct gpu_operations operations;
    VkRenderPass handle;
    struct gpu_render_pass *next;
};

struct gpu_render_pass_cache {
    struct lock lock;
    struct gpu_target_format *formats;
};

static VkAttachmentLoadOp load_op(struct gpu_operations operations, uint32_t part)
{
    if (operations.cleared & part)
        return VK_ATTACHMENT_LOAD_OP_CLEAR;
    return operations.not_loaded & part ? VK_ATTACHMENT_LOAD_OP_DONT_CARE : VK_ATTACHMENT_LOAD_OP_LOAD;
}

static VkAttachmentStoreOp store_op(struct gpu_operations operations, uint32_t part)
{
    if (operations.not_stored & part)
        return VK_ATTACHMENT_STORE_OP_DONT_CARE;
    return operations.unchanged & part ? VK_ATTACHMENT_STORE_OP_NONE_EXT : VK_ATTACHMENT_STORE_OP_STORE;
}

static VkAttachmentDescription describe(const struct gpu_target_format *format, uint32_t slot,
                                        struct gpu_operations operations)
{
    VkImageLayout layout = gpu_access_layout(gpu_slot_access(slot, operations.reads_depth, format->fetches));
    bool resolve = slot >= GPU_SLOT_RESOLVE;
    bool stencil = gpu_format_aspects(format->formats[slot]) & VK_IMAGE_ASPECT_STENCIL_BIT;
    return (VkAttachmentDescription){
        .format = format->formats[slot],
        .samples = resolve ? VK_SAMPLE_COUNT_1_BIT : format->samples,
        .loadOp = resolve ? VK_ATTACHMENT_LOAD_OP_DONT_CARE : load_op(operations, BIT(slot)),
        .storeOp = resolve ? VK_ATTACHMENT_STORE_OP_STORE : store_op(operations, BIT(slot)),
        .stencilLoadOp = stencil ? load_op(operations, GPU_PART_STENCIL) : VK_ATTACHMENT_LOAD_OP_DONT_CARE,
        .stencilStoreOp = stencil ? store_op(operations, GPU_PART_STENCIL) : VK_ATTACHMENT_STORE_OP_DONT_CARE,
        .initialLayout = layout,
        .finalLayout = operations.presented & BIT(slot) ? VK_IMAGE_LAYOUT_PRESENT_SRC_KHR : layout,
    };
}

VkSubpassDependency gpu_fetch_dependency(const struct gpu_target_format *format)
{
    return (VkSubpassDependency){.srcStageMask = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                                 .dstStageMask = VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                                 .srcAccessMask = VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                 .dstAccessMask = VK_ACCESS_INPUT_ATTACHMENT_READ_BIT,
                                 .dependencyFlags = VK_DEPENDENCY_BY_REGION_BIT |
                                                    (format->views ? VK_DEPENDENCY_VIEW_LOCAL_BIT : 0)};
}

/* A pass depends on nothing outside it, and changes no layout but for a present: barriers around it do that.
 */
static bool create_render_pass(struct gpu_device *device, const struct gpu_target_format *format,
                               struct gpu_operations operations, VkRenderPass *out)
{
    VkAttachmentDescription attachments[GPU_SLOT_COUNT];
    VkAttachmentReference references[GPU_SLOT_COUNT];
    for (uint32_t i = 0; i < GPU_SLOT_COUNT; i++)
        references[i] = (VkAttachmentReference){.attachment = VK_ATTACHMENT_UNUSED};
    uint32_t count = 0;
    FOR_EACH_BIT(slot, format->slots) {
        attachments[count] = describe(format, slot, operations);
        references[slot] = (VkAttachmentReference){count, attachments[count].initialLayout};
        count++;
    }
    bool ordered = format->fetches && device->has.ordered_fetch;
    VkSubpassDescription subpass = {
        .flags = ordered ? VK_SUBPASS_DESCRIPTION_RASTERIZATION_ORDER_ATTACHMENT_COLOR_ACCESS_BIT_EXT : 0,
        .inputAttachmentCount = format->fetches ? format->color_count : 0,
        .pInputAttachments = references,
        .colorAttachmentCount = format->color_count,
        .pColorAttachments = references,
        .pResolveAttachments = format->slots >> GPU_SLOT_RESOLVE ? &references[GPU_SLOT_RESOLVE] : NULL,
        .pDepthStencilAttachment =
            format->slots & BIT(GPU_SLOT_DEPTH_STENCIL) ? &references[GPU_SLOT_DEPTH_STENCIL] : NULL,
    };
    VkSubpassDependency dependency = gpu_fetch_dependency(format);
    /* Views are mostly a pair of eyes, so they are said to be alike. */
    uint32_t views = BIT(format->views) - 1;
    VkRenderPassMultiviewCreateInfo multiview = {.sType = VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO,
                                                 .subpassCount = 1,
                                                 .pViewMasks = &views,
                                                 .correlationMaskCount = 1,
                                                 .pCorrelationMasks = &views};
    VkRenderPassCreateInfo info = {.sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                   .pNext = views ? &multiview : NULL,
                                   .attachmentCount = count,
                                   .pAttachments = attachments,
                                   .subpassCount = 1,
                                   .pSubpasses = &subpass,
                                   .dependencyCount = format->fetches,
                                   .pDependencies = &dependency};
    return GPU_CREATE(device, RenderPass, &info, out);
}

static bool same_operations(struct gpu_operations a, struct gpu_operations b)
{
    return memcmp(&a, &b, sizeof(a)) == 0;
}

/* Under the cache's lock. */
static VkRenderPass find_render_pass(struct gpu_device *device, struct gpu_target_format *format,
                                     struct gpu_operations operations)
{
    for (const struct gpu_render_pass *pass = format->passes; pass; pass = pass->next) {
        if (same_operations(pass->operations, operations))
            return pass->handle;
    }
    struct gpu_render_pass *pass = malloc(sizeof(*pass));
    if (!pass || !create_render_pass(device, format, operations, &pass->handle)) {
        free(pass);
        return VK_NULL_HANDLE;
    }
    *pass = (struct gpu_render_pass){operations, pass->handle, format->passes};
    format->passes = pass;
    return pass->handle;
}

VkRenderPass gpu_render_pass_get(struct gpu_framebuffer *framebuffer, struct gpu_operations operations)
{
    if (!framebuffer->last_pass || !same_operations(framebuffer->last_operations, operations)) {
        struct gpu_device *device = framebuffer->resource.device;
        lock_acquire(&device->render_passes->lock);
        framebuffer->last_pass = find_render_pass(device, framebuffer->format, operations);
        framebuffer->last_operations = operations;
        lock_release(&device->render_passes->lock);
    }
    return framebuffer->last_pass;
}

static struct gpu_target_format *add_format(struct gpu_device *device, const struct gpu_target_format *wanted)
{
    struct gpu_target_format *format = malloc(sizeof(*format));
    if (!format)
        return NULL;
    *format = *wanted;
    format->compatible = find_render_pass(device, format, (struct gpu_operations){0});
    if (!format->compatible) {
        free(format);
        return NULL;
    }
    format->next = device->render_passes->formats;
    format->id = format->next ? format->next->id + 1 : 1;
    return device->render_passes->formats = format;
}

/* `wanted` has the fields before `id`. */
static struct gpu_target_format *get_format(struct gpu_device *device, struct gpu_target_format wanted)
{
    for (uint32_t slot = 0; slot < GPU_SLOT_COUNT; slot++) {
        if (!wanted.formats[slot])
            continue;
        wanted.slots |= BIT(slot);
        wanted.color_count = slot < GPU_MAX_COLOR_TARGETS ? slot + 1 : wanted.color_count;
    }
    lock_acquire(&device->render_passes->lock);
    struct gpu_target_format *format = device->render_passes->formats;
    while (format && memcmp(format, &wanted, offsetof(struct gpu_target_format, id)) != 0)
        format = format->next;
    if (!format)
        format = add_format(device, &wanted);
    lock_release(&device->render_passes->lock);
    return format;
}

const struct gpu_target_format *
gpu_plain_target_format(struct gpu_device *device, const VkFormat formats[GPU_SLOT_COUNT], uint32_t samples)
{
    struct gpu_target_format wanted = {.samples = samples};
    memcpy(wanted.formats, formats, sizeof(wanted.formats));
    return get_format(device, wanted);
}

static struct gpu_target_format *find_format(struct gpu_device *device, const struct gpu_target *target)
{
    struct gpu_target_format wanted = {.samples = MAX(target->samples, 1),
                                       .views = target->views,
                                       .layered = target->layers != 0,
                                       .fetches = target->fetches};
    for (uint32_t slot = 0; slot < GPU_SLOT_COUNT; slot++) {
        const struct gpu_view *view = gpu_target_view(target, slot);
        if (!view)
            continue;
        wanted.formats[slot] = view->format;
        wanted.samples = MAX(wanted.samples, view->image->info.samples);
    }
    return get_format(device, wanted);
}

static void destroy_framebuffer(struct gpu_resource *resource)
{
    struct gpu_device *device = resource->device;
    device->vk.vkDestroyFramebuffer(device->handle, ((struct gpu_framebuffer *)resource)->handle, NULL);
    free(resource);
}

static struct gpu_framebuffer *create_framebuffer(struct gpu_device *device, const struct gpu_target *target,
                                                  const struct gpu_framebuffer_key *key)
{
    struct gpu_target_format *format = find_format(device, target);
    struct gpu_framebuffer *framebuffer = format ? calloc(1, sizeof(*framebuffer)) : NULL;
    if (!framebuffer)
        return NULL;
    VkImageView views[GPU_SLOT_COUNT];
    VkFramebufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                    .renderPass = format->compatible,
                                    .pAttachments = views,
                                    .width = target->width,
                                    .height = target->height,
                                    .layers = MAX(target->layers, 1)};
    FOR_EACH_BIT(slot, format->slots)
        views[info.attachmentCount++] = gpu_target_view(target, slot)->handle;
    if (!GPU_CREATE(device, Framebuffer, &info, &framebuffer->handle)) {
        free(framebuffer);
        return NULL;
    }
    gpu_resource_init(&framebuffer->resource, device, destroy_framebuffer);
    framebuffer->format = format;
    framebuffer->key = *key;
    return framebuffer;
}

struct gpu_framebuffer *gpu_framebuffer_get(struct gpu_stream *stream, const struct gpu_target *target)
{
    struct gpu_framebuffer_key key;
    key.width = target->width;
    key.height = target->height;
    key.layers = target->layers;
    key.multiview = target->views;
    key.samples = target->samples;
    key.fetches = target->fetches;
    uint64_t sum = 0;
    for (uint32_t slot = 0; slot < GPU_SLOT_COUNT; slot++) {
        const struct gpu_view *view = gpu_target_view(target, slot);
        key.views[slot] = view ? view->id : 0;
        sum += key.views[slot];
    }
    /* Each set of the cache keeps its most recently used first. */
    uint32_t index =
        (uint32_t)(sum * UINT64_C(0x9e3779b97f4a7c15) >> 32) % (GPU_FRAMEBUFFER_CACHE_SIZE / CACHE_WAYS);
    struct gpu_framebuffer **set = &stream->framebuffers[index * CACHE_WAYS], *found = NULL;
    int way = 0;
    while (way < CACHE_WAYS && !(set[way] && memcmp(&set[way]->key, &key, sizeof(key)) == 0))
        way++;
    found = way < CACHE_WAYS ? set[way] : create_framebuffer(stream->device, target, &key);
    if (!found)
        return NULL;
    if (way == CACHE_WAYS)
        gpu_unref(set[--way]);
    for (; way; way--)
        set[way] = set[way - 1];
    return set[0] = found;
}

struct gpu_view *gpu_layers_view(struct gpu_slice slice, uint32_t layers)
{
    if (layers <= 1)
        return gpu_attachment_view(slice);
    return gpu_image_view(slice.image, &(struct gpu_view_info){.type = VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                                                               .aspects = slice.image->aspects,
                                                               .level = slice.level,
                                                               .levels = 1,
                                                               .layer = slice.layer,
                                                               .layers = layers,
                                                               .format = slice.format});
}

void gpu_target_ref(const struct gpu_target *target)
{
    for (uint32_t slot = 0; slot < GPU_SLOT_COUNT; slot++) {
        const struct gpu_view *view = gpu_target_view(target, slot);
        gpu_ref(view ? view->image : NULL);
    }
}

void gpu_target_unref(const struct gpu_target *target)
{
    for (uint32_t slot = 0; slot < GPU_SLOT_COUNT; slot++) {
        const struct gpu_view *view = gpu_target_view(target, slot);
        gpu_unref(view ? view->image : NULL);
    }
}

bool gpu_render_passes_init(struct gpu_device *device)
{
    device->render_passes = calloc(1, sizeof(*device->render_passes));
    return device->render_passes != NULL;
}

void gpu_render_passes_deinit(struct gpu_device *device)
{
    struct gpu_render_pass_cache *cache = device->render_passes;
    while (cache && cache->formats) {
        struct gpu_target_format *format = cache->formats;
        cache->formats = format->next;
        while (format->passes) {
            struct gpu_render_pass *pass = format->passes;
            format->passes = pass->next;
            device->vk.vkDestroyRenderPass(device->handle, pass->handle, NULL);
            free(pass);
        }
        free(format);
    }
    free(cache);
}
