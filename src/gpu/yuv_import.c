/* Chooses how a YUV dma-buf is sampled: as one image with a conversion, or as an image for each plane. */
#include "gpu/yuv.h"

#include <stdlib.h>

static bool has_even_size(const struct gpu_dma_buf *buffer)
{
    return !(buffer->format->halved[0] && buffer->width % 2) &&
           !(buffer->format->halved[1] && buffer->height % 2);
}

static bool has_siting(const struct gpu_dma_buf *buffer, VkFormatFeatureFlags features)
{
    static const VkFormatFeatureFlags needs[] = {
        [VK_CHROMA_LOCATION_COSITED_EVEN] = VK_FORMAT_FEATURE_COSITED_CHROMA_SAMPLES_BIT,
        [VK_CHROMA_LOCATION_MIDPOINT] = VK_FORMAT_FEATURE_MIDPOINT_CHROMA_SAMPLES_BIT};
    for (int axis = 0; axis < 2; axis++) {
        if (buffer->format->halved[axis] && !(features & needs[buffer->hints.siting[axis]]))
            return false;
    }
    return true;
}

static enum gpu_import_result import_whole(struct gpu_device *device, const struct gpu_dma_buf *buffer,
                                           VkFormatFeatureFlags features, struct gpu_image **out)
{
    struct gpu_conversion_info info = {.format = buffer->format->format,
                                       .features = features,
                                       .hints = buffer->hints,
                                       .plane_count = buffer->format->plane_count};
    if (buffer->format->cr_first)
        info.components = (VkComponentMapping){.r = VK_COMPONENT_SWIZZLE_B, .b = VK_COMPONENT_SWIZZLE_R};
    enum gpu_import_result result = gpu_import_for_sampling(device, buffer, out);
    return result || gpu_image_set_conversion(*out, &info) ? result : GPU_IMPORT_NO_MEMORY;
}

static enum gpu_import_result import_planes(struct gpu_device *device, const struct gpu_dma_buf *buffer,
                                            struct gpu_image **out)
{
    uint32_t count = buffer->format->plane_count;
    if (buffer->plane_count != count)
        return buffer->plane_count < count ? GPU_IMPORT_FEW_PLANES : GPU_IMPORT_MANY_PLANES;
    struct gpu_yuv *yuv = malloc(sizeof(*yuv));
    if (!yuv)
        return GPU_IMPORT_NO_MEMORY;
    *yuv = (struct gpu_yuv){.plane_count = count, .format = buffer->format, .hints = buffer->hints};
    struct gpu_dma_buf plane = gpu_dma_buf_plane(buffer, 0);
    enum gpu_import_result result = gpu_import_for_sampling(device, &plane, out);
    for (uint32_t i = 1; i < count && !result; i++) {
        plane = gpu_dma_buf_plane(buffer, i);
        result = gpu_import_for_sampling(device, &plane, &yuv->chroma[i - 1]);
    }
    if (result)
        gpu_yuv_free(yuv);
    else
        (*out)->yuv = yuv;
    return result;
}

enum gpu_import_result gpu_import_yuv(struct gpu_device *device, const struct gpu_dma_buf *buffer,
                                      struct gpu_image **out)
{
    struct gpu_modifier modifiers[GPU_MAX_MODIFIERS];
    uint32_t count = gpu_list_plane_modifiers(device, buffer->format, modifiers);
    bool has_planes = gpu_find_modifier(modifiers, count, buffer->modifier);
    count = gpu_list_modifiers(device, buffer->format->format, modifiers);
    const struct gpu_modifier *whole = gpu_find_modifier(modifiers, count, buffer->modifier);

    enum gpu_import_result result = GPU_IMPORT_BAD_MODIFIER;
    /* Siting is only a hint, so a buffer that cannot be taken apart gets the one that the device has. */
    if (whole && has_even_size(buffer) && (has_siting(buffer, whole->features) || !has_planes))
        result = import_whole(device, buffer, whole->features, out);
    /* Planes in separate buffers come here too, and layouts that the driver refuses as a whole. */
    if (result == GPU_IMPORTED || result == GPU_IMPORT_NO_MEMORY || !has_planes)
        return result;
    gpu_unref(*out);
    *out = NULL;
    return import_planes(device, buffer, out);
}
