/* Samplers, shared by all who ask for the same state. Thread safe. */
#pragma once

#include "gpu/image.h"

/* Compared and hashed as bytes: it has no padding. */
struct gpu_sampler_info {
    uint8_t mag_filter, min_filter; /* VkFilter */
    uint8_t mipmap_mode;            /* VkSamplerMipmapMode */
    uint8_t address[3];             /* VkSamplerAddressMode */
    uint8_t compare;                /* 0 for none, else 1 + VkCompareOp */
    uint8_t integer_border;
    float min_lod, max_lod;
    float anisotropy;         /* above 1 only with the anisotropy capability */
    VkClearColorValue border; /* used by CLAMP_TO_BORDER, which needs the border_color capability */
    /* What some borders must know of the view; gpu_sampler_fit sets them. */
    uint8_t border_swizzle[4]; /* VkComponentSwizzle */
    uint16_t border_format, border_srgb;
};

struct gpu_sampler {
    struct gpu_resource resource;
    VkSampler handle;
    struct gpu_sampler_info info;
};

/* Suits the state to the view that it will read, and drops what has no effect there. */
void gpu_sampler_fit(struct gpu_sampler_info *info, const struct gpu_view *view, bool srgb);

/* Whether its border colour is undefined on the swizzled view that it was fitted to. */
static inline bool gpu_sampler_needs_plain_view(const struct gpu_sampler *sampler)
{
    const uint8_t *swizzle = sampler->info.border_swizzle;
    return (swizzle[0] | swizzle[1] | swizzle[2] | swizzle[3]) &&
           !sampler->resource.device->has.border_swizzle;
}

/* Returns a new reference, or NULL when memory runs out. */
struct gpu_sampler *gpu_sampler_get(struct gpu_device *device, const struct gpu_sampler_info *info);
/* The same, but shared with nobody. A conversion, if there is one, must outlive it. */
struct gpu_sampler *gpu_sampler_create(struct gpu_device *device, const struct gpu_sampler_info *info,
                                       VkSamplerYcbcrConversion conversion);
