/* Samplers, shared by all who ask for the same state. Thread safe. */
#pragma once

#include "gpu/resource.h"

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
};

struct gpu_sampler {
    struct gpu_resource resource;
    VkSampler handle;
    struct gpu_sampler_info info;
};

/* Returns a new reference, or NULL when memory runs out. */
struct gpu_sampler *gpu_sampler_get(struct gpu_device *device, const struct gpu_sampler_info *info);
