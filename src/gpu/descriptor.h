/* What a program's bindings are given, and how that is readied for a draw or a dispatch. */
#pragma once

#include "gpu/layout.h"
#include "gpu/sampler.h"
#include "gpu/stream.h"

/* A range of a buffer, as texels. It is constant, and holds a reference to the buffer. */
struct gpu_texels {
    struct gpu_resource resource;
    VkBufferView handle;
    VkBuffer alias; /* or null: the same memory, with less usage */
    struct gpu_range range;
    VkFormat format;
};

/* False if the buffer's usage does not suit the format, and its memory cannot have another VkBuffer. */
bool gpu_has_texels(const struct gpu_buffer *buffer, VkFormat format);
/* Makes `*kept`, which is NULL or holds a reference, those texels. It does nothing if it already is. The
 * range is aligned, and of at least one whole texel. False, with `*kept` NULL, when memory runs out or the
 * buffer has no such texels. */
bool gpu_update_texels(struct gpu_texels **kept, struct gpu_range range, VkFormat format);

/* It holds no references. See enum gpu_binding_type. */
union gpu_descriptor {
    struct {
        struct gpu_view *view; /* of no level that the pass draws to, but see gpu_sample_depth */
        struct gpu_sampler *sampler;
    } texture;
    struct gpu_range buffer;
    struct gpu_texels *texels;
    struct gpu_view *image;      /* likewise of no level that the pass draws to */
    struct gpu_view *attachment; /* a colour target of the pass, or NULL; see gpu_fetched_view */
};

/* Ends the open pass if a draw with `count` of these descriptors, from `first` on, would need a barrier in
 * it. Only if the layout has images or writes, or gpu_pass_has_storage, need it be called. */
void gpu_before_descriptors(struct gpu_stream *stream, const struct gpu_layout *layout,
                            const union gpu_descriptor *descriptors, uint32_t first, uint32_t count);

static inline bool gpu_pass_has_storage(const struct gpu_stream *stream)
{
    return stream->pass.writes_buffers | stream->pass.has_images;
}

/* Readies all for the open pass, or else for a dispatch, and describes them. False when memory runs out. */
bool gpu_use_descriptors(struct gpu_stream *stream, const struct gpu_layout *layout,
                         const union gpu_descriptor *descriptors, union gpu_descriptor_data *out);
