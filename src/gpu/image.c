#include "gpu/image.h"
#include "gpu/blocks.h"

#include "gpu/dma_buf.h"
#include "gpu/yuv.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static _Atomic uint64_t last_view_id;

static void destroy_image(struct gpu_resource *resource)
{
    struct gpu_image *image = (struct gpu_image *)resource;
    struct gpu_device *device = resource->device;
    for (struct gpu_view *view = image->views, *next = NULL; view; view = next) {
        next = view->next;
        device->vk.vkDestroyImageView(device->handle, view->handle, NULL);
        free(view);
    }
    if (!image->borrowed)
        device->vk.vkDestroyImage(device->handle, image->handle, NULL);
    gpu_free(device, &image->allocation);
    if (image->dma_buf)
        close(image->dma_buf->planes[0].fd);
    free(image->dma_buf);
    gpu_yuv_free(image->yuv);
    gpu_blocks_free(image->blocks);
    free(image);
}

struct gpu_image *gpu_image_wrap(struct gpu_device *device, VkImage handle, const struct gpu_image_info *info,
                                 VkImageUsageFlags usage)
{
    struct gpu_image *image = calloc(1, sizeof(*image));
    if (!image)
        return NULL;
    gpu_resource_init(&image->resource, device, destroy_image);
    image->info = *info;
    image->info.depth = MAX(info->depth, 1u);
    image->info.levels = MAX(info->levels, 1u);
    image->info.samples = MAX(info->samples, 1u);
    image->handle = handle;
    image->borrowed = handle != VK_NULL_HANDLE;
    image->defined = image->borrowed ? UINT32_MAX : 0;
    image->usage = usage;
    image->aspects = gpu_format_aspects(info->format);
    return image;
}

/* Vulkan lists each sRGB format so far after its twin. */
static const struct {
    uint8_t first, last, step, distance;
} srgb_formats[] = {
    {VK_FORMAT_R8_SRGB, VK_FORMAT_A8B8G8R8_SRGB_PACK32, 7, 6},
    {VK_FORMAT_BC1_RGB_SRGB_BLOCK, VK_FORMAT_BC3_SRGB_BLOCK, 2, 1},
    {VK_FORMAT_BC7_SRGB_BLOCK, VK_FORMAT_ETC2_R8G8B8A8_SRGB_BLOCK, 2, 1},
    {VK_FORMAT_ASTC_4x4_SRGB_BLOCK, VK_FORMAT_ASTC_12x12_SRGB_BLOCK, 2, 1},
};

VkFormat gpu_format_twin(VkFormat format)
{
    for (size_t i = 0; i < COUNT_OF(srgb_formats); i++) {
        for (VkFormat srgb = srgb_formats[i].first; srgb <= srgb_formats[i].last;
             srgb += srgb_formats[i].step) {
            VkFormat linear = srgb - srgb_formats[i].distance;
            if (format == srgb || format == linear)
                return format == srgb ? linear : srgb;
        }
    }
    return VK_FORMAT_UNDEFINED;
}

bool gpu_image_views_as(const struct gpu_image *image, VkFormat format)
{
    return format == image->info.format || image->view_formats == GPU_ANY_FORMAT ||
           (image->view_formats == GPU_TWIN_FORMATS && format == gpu_format_twin(image->info.format));
}

/* With that which images get only by need. */
static VkImageUsageFlags usage_of(const struct gpu_device *device, VkFormat format)
{
    VkImageUsageFlags allowed = gpu_format_usage(device, format);
    if (allowed & VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT)
        allowed |= VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT;
    if (gpu_format_has(device, format, VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT))
        allowed |= VK_IMAGE_USAGE_STORAGE_BIT;
    return allowed;
}

static VkImageCreateFlags creation_flags(const struct gpu_image *image)
{
    if (image->info.type == GPU_IMAGE_CUBE)
        return VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;
    if (image->info.type == GPU_IMAGE_2D)
        return 0;
    return (image->usage & VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT ? VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT
                                                               : 0) |
           (image->resource.device->has.view_2d_of_3d ? VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT : 0);
}

static bool is_possible(const struct gpu_device *device, const VkImageCreateInfo *info)
{
    VkImageFormatProperties most;
    if (!info->usage ||
        vkGetPhysicalDeviceImageFormatProperties(device->adapter->handle, info->format, info->imageType,
                                                 info->tiling, info->usage, info->flags, &most) != VK_SUCCESS)
        return false;
    /* Drivers overflow on the size of the very largest images, which no heap could hold anyway. */
    uint64_t texels =
        (uint64_t)info->extent.width * info->extent.height * info->extent.depth * info->arrayLayers;
    return info->extent.width <= most.maxExtent.width && info->extent.height <= most.maxExtent.height &&
           info->extent.depth <= most.maxExtent.depth && info->arrayLayers <= most.maxArrayLayers &&
           info->mipLevels <= MIN(most.maxMipLevels, GPU_MAX_LEVELS) && info->samples & most.sampleCounts &&
           texels && texels * info->samples <= UINT32_MAX / 2;
}

static bool bind_memory(struct gpu_device *device, struct gpu_image *image)
{
    enum gpu_memory_use use = image->info.transient ? GPU_MEMORY_TRANSIENT : GPU_MEMORY_IMAGE;
    bool bound = gpu_allocate_for_image(device, image->handle, use, &image->allocation);
    image->resource.weight = (uint32_t)MIN(image->allocation.size, UINT32_MAX);
    return bound;
}

struct gpu_image *gpu_image_create(struct gpu_device *device, const struct gpu_image_info *info)
{
    VkImageUsageFlags usage = gpu_format_usage(device, info->format) | info->extra_usage;
    if (info->transient)
        usage =
            (usage & (VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT)) |
            VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT;
    /* Any draw may fetch, and this usage costs no compression. */
    if (usage & VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT)
        usage |= VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
    struct gpu_image *image = gpu_image_wrap(device, VK_NULL_HANDLE, info, usage);
    if (!image)
        return NULL;
    info = &image->info;
    bool volume = info->type == GPU_IMAGE_3D;
    /* GL can turn off sRGB's conversions at any time, and a list of these two formats keeps compression. */
    VkFormat twins[] = {info->format, gpu_format_twin(info->format)};
    bool srgb = gpu_format_is_srgb(info->format);
    image->view_formats = MAX(info->view_formats, srgb ? GPU_TWIN_FORMATS : GPU_OWN_FORMAT);
    if (gpu_has_one_format(device, info->format))
        image->view_formats = GPU_OWN_FORMAT;
    VkImageFormatListCreateInfo list = {VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO, NULL, 2, twins};
    VkImageCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .pNext = image->view_formats == GPU_TWIN_FORMATS && device->has.format_list ? &list : NULL,
        .flags = creation_flags(image) | (image->view_formats ? VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT : 0),
        .imageType = volume ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
        .format = info->format,
        .extent = {info->width, info->height, volume ? info->depth : 1},
        .mipLevels = info->levels,
        .arrayLayers = volume ? 1 : info->depth,
        .samples = info->samples,
        .tiling = VK_IMAGE_TILING_OPTIMAL,
        .usage = image->usage,
    };
    /* Then only views of other formats have that usage. */
    if (image->view_formats && usage & ~usage_of(device, info->format))
        create.flags |= VK_IMAGE_CREATE_EXTENDED_USAGE_BIT;
    if (is_possible(device, &create) && GPU_CREATE(device, Image, &create, &image->handle) &&
        bind_memory(device, image))
        return image;
    gpu_unref(image);
    return NULL;
}

void gpu_image_make_foreign(struct gpu_image *image)
{
    image->foreign = true;
    image->resource.weight = (uint32_t)MIN(image->allocation.size, UINT32_MAX);
    gpu_image_assume(image, GPU_ACCESS_FOREIGN);
}

void gpu_image_assume(struct gpu_image *image, enum gpu_access access)
{
    struct lock *lock = gpu_order_lock(image->resource.device);
    lock_acquire(lock);
    memset(image->access, access, sizeof(image->access));
    lock_release(lock);
    image->defined = UINT32_MAX;
    gpu_image_changed(image);
}

void gpu_view_forget(const struct gpu_view *view, VkImageAspectFlags aspects)
{
    if (view->image->info.depth == 1 && !view->image->foreign && !view->image->imported)
        atomic_fetch_and_explicit(&view->image->defined, ~gpu_contents_mask(BIT(view->info.level), aspects),
                                  memory_order_relaxed);
}

static struct gpu_view *create_view(struct gpu_image *image, const struct gpu_view_info *info)
{
    struct gpu_device *device = image->resource.device;
    VkImageViewCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .image = image->handle,
        .viewType = info->type,
        .format = info->format ? info->format : image->info.format,
        .components = {info->swizzle[0], info->swizzle[1], info->swizzle[2], info->swizzle[3]},
        .subresourceRange = {info->aspects, info->level, info->levels, info->layer, info->layers},
    };
    VkSamplerYcbcrConversionInfo conversion = {.sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO};
    if (info->conversion) {
        conversion.conversion = image->yuv->conversion->handles[info->conversion - 1];
        create.pNext = &conversion;
    }
    /* A view would inherit all of the image's usage, which its format may not have. */
    VkImageViewUsageCreateInfo usage = {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO};
    if (image->view_formats) {
        ASSERT(gpu_image_views_as(image, create.format));
        usage.usage = image->usage & usage_of(device, create.format);
        create.pNext = &usage;
    }
    struct gpu_view *view = malloc(sizeof(*view));
    if (!view || !GPU_CREATE(device, ImageView, &create, &view->handle)) {
        free(view);
        return NULL;
    }
    *view = (struct gpu_view){view->handle, image, ++last_view_id, *info, image->views, create.format};
    image->views = view;
    return view;
}

struct gpu_view *gpu_image_view(struct gpu_image *image, const struct gpu_view_info *wanted)
{
    struct gpu_view_info info = *wanted;
    if (info.format == image->info.format)
        info.format = 0;
    lock_acquire(&image->view_lock);
    struct gpu_view *view = image->views;
    while (view && memcmp(&view->info, &info, sizeof(info)) != 0)
        view = view->next;
    if (!view)
        view = create_view(image, &info);
    lock_release(&image->view_lock);
    return view;
}

struct gpu_view *gpu_attachment_view(struct gpu_slice slice)
{
    return gpu_image_view(slice.image, &(struct gpu_view_info){.type = VK_IMAGE_VIEW_TYPE_2D,
                                                               .aspects = slice.image->aspects,
                                                               .level = slice.level,
                                                               .levels = 1,
                                                               .layer = slice.layer,
                                                               .format = slice.format,
                                                               .layers = 1});
}
