/* Programs that sample YUV images. Vulkan allows only some instructions on a sampler that converts, even in
 * code that never runs, and planes need bindings of their own. Specialization constants can bring about
 * neither. So such a draw runs another program, made from the SPIR-V of the first, and all other draws pay
 * nothing. */
#pragma once

#include "gpu/pass.h"
#include "gpu/yuv.h"

/* How one texture binding is read. It is compared as bytes, and has no padding. */
struct gpu_yuv_binding {
    VkSampler converter; /* null if the shader converts */
    uint8_t binding;
    uint8_t model;      /* VkSamplerYcbcrModelConversion */
    uint8_t swizzle[4]; /* VkComponentSwizzle of the converted texel, never IDENTITY */

    /* The rest is zero with a converter. */
    uint8_t chroma_planes, bits, range, cr_first;
    uint8_t halved[2];  /* across, down: chroma has one sample for two of luma, */
    uint8_t cosited[2]; /* which lies at the first of them and not between the two */
    uint16_t odd;       /* the last one has only one, on either axis */
};

/* Describes the reading of a descriptor whose image is YUV. */
struct gpu_yuv_binding gpu_describe_yuv(uint32_t binding, const union gpu_descriptor *descriptor,
                                        const uint8_t swizzle[4]);

/* Replaces a program that was made `adaptable` by one that reads those bindings so, and lasts as long. Its
 * own bindings are followed by one for each chroma plane, in order. May unlock. */
enum gpu_outcome gpu_adapt_program(struct gpu_stream *stream, struct gpu_program **program,
                                   const struct gpu_yuv_binding *bindings, uint32_t count);
/* Fills in the descriptors of those planes, after the `first` that the program had. False when memory runs
 * out. */
bool gpu_describe_planes(const struct gpu_yuv_binding *bindings, uint32_t count,
                         union gpu_descriptor *descriptors, uint32_t first);

/* yuv_shader.c: one module of such a program, which the caller frees. `first_plane` is the first new binding.
 * It has no words when memory runs out. */
struct gpu_code gpu_adapt_module(struct gpu_code code, const struct gpu_yuv_binding *bindings, uint32_t count,
                                 uint32_t first_plane);
