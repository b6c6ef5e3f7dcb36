/* Images of Y, Cb and Cr. They can only be sampled, and only by a program that has been adapted to them (see
 * yuv_program.h). Either the sampler converts them, or each plane is an image and the shader does.
 * Thread safe. */
#pragma once

#include "gpu/dma_buf.h"
#include "gpu/sampler.h"

#define GPU_MAX_YUV_PLANES 3

/* Compared as bytes: it has no padding. */
struct gpu_conversion_info {
    uint64_t external_format; /* Android's, or 0 */
    VkFormat format;          /* VK_FORMAT_UNDEFINED with an external format */
    /* Of the image. Filters and sitings that it lacks are replaced by those that it has. */
    VkFormatFeatureFlags features;
    VkComponentMapping components;
    struct gpu_yuv_hints hints;
    uint64_t plane_count; /* 0 if it is not known */
};

/* A conversion is part of each layout and pipeline that reads it. So all images with the same description
 * share one, and a new frame compiles nothing. It is constant, and lasts as long as the device and its
 * layouts.
 */
struct gpu_conversion {
    struct gpu_conversion_info info;
    VkSamplerYcbcrConversion handles[2]; /* by the VkFilter of chroma; null for one that is never used */
    struct gpu_sampler *samplers[2][2];  /* by the filters for magnification and minification; likewise */
    struct gpu_conversion *next;
};

/* Owned by its image, and constant once that is shared. */
struct gpu_yuv {
    /* The most descriptors that reading it takes, as the device's limits count them. */
    uint32_t plane_count;
    const struct gpu_conversion *conversion;

    /* Without a conversion the image itself is the first plane, and holds references to the others. */
    struct gpu_image *chroma[GPU_MAX_YUV_PLANES - 1];
    const struct gpu_drm_format *format;
    struct gpu_yuv_hints hints;
};

/* Has an image sampled through a conversion. The image is new, has no view yet, and has no usage but
 * sampling. It needs the ycbcr capability, and the caller holds no lock. False when memory runs out. */
bool gpu_image_set_conversion(struct gpu_image *image, const struct gpu_conversion_info *info);

/* What reads an image that has a conversion, with the filters that it has that are nearest to these. The
 * sampler lasts as long as the device. The view is NULL when memory runs out. */
struct gpu_view *gpu_converted_view(struct gpu_image *image, VkFilter mag, VkFilter min,
                                    struct gpu_sampler **sampler);

/* yuv_import.c: gpu_import_dma_buf for a YUV format. `out` starts as NULL, and the caller releases it, even
 * after a failure. */
enum gpu_import_result gpu_import_yuv(struct gpu_device *device, const struct gpu_dma_buf *buffer,
                                      struct gpu_image **out);

/* For the image's own end. It accepts NULL. */
void gpu_yuv_free(struct gpu_yuv *yuv);
