/* Copies. Each may flush first, goes ahead of the open pass unless that uses the same levels or buffer, and
 * never waits unless it says so. Boxes are in texels, inside their levels and not empty. */
#pragma once

#include "gpu/stream.h"

/* `depth` layers or 3D slices, from the slice's own on. */
struct gpu_box {
    struct gpu_slice slice;
    uint32_t x, y, width, height, depth;
};

/* How a box lies in a buffer. Texels are in the image's format; one aspect at a time, packed as Vulkan does.
 */
struct gpu_buffer_layout {
    struct gpu_span span;
    uint32_t row_length, image_height; /* in texels; 0 means tightly packed */
    VkImageAspectFlags aspect;
};

/* Returns `size` bytes that the caller fills with the box's tightly packed texels before its next call on the
 * stream. NULL when memory runs out. */
void *gpu_upload(struct gpu_stream *stream, const struct gpu_box *box, VkImageAspectFlags aspect,
                 size_t size);
/* Waits, and returns the box's tightly packed texels, valid until the next download; or NULL. May unlock. */
const void *gpu_download(struct gpu_stream *stream, const struct gpu_box *box, VkImageAspectFlags aspect,
                         size_t size);

/* The offset is a multiple of the texel's size, and of 4 for depth and stencil. */
void gpu_copy_to_image(struct gpu_stream *stream, const struct gpu_buffer_layout *from,
                       const struct gpu_box *to);
void gpu_copy_to_buffer(struct gpu_stream *stream, const struct gpu_box *from,
                        const struct gpu_buffer_layout *to);
/* Within one buffer the ranges must not overlap. */
void gpu_copy_buffer(struct gpu_stream *stream, struct gpu_span from, struct gpu_span to, VkDeviceSize size);
/* As gpu_upload, for a range of a buffer. */
void *gpu_patch_buffer(struct gpu_stream *stream, struct gpu_span to, size_t size);
/* As gpu_buffer_clear, for any buffer. It does not flush. */
bool gpu_clear_buffer(struct gpu_stream *stream, struct gpu_buffer *buffer, VkDeviceSize offset);
/* Waits, and returns a new buffer from which the CPU can read the first `size` bytes; or NULL. May unlock. */
struct gpu_buffer *gpu_download_buffer(struct gpu_stream *stream, struct gpu_buffer *buffer,
                                       VkDeviceSize size);
/* Whether a copy into the buffer would have to wait for fragment shaders that read it. */
bool gpu_fragments_use_buffer(struct gpu_stream *stream, struct gpu_buffer *buffer);
/* Whether a copy into the buffer, or into some level of the image, would have to end the open pass. */
bool gpu_pass_uses_buffer(struct gpu_stream *stream, struct gpu_buffer *buffer);
bool gpu_pass_uses_image(struct gpu_stream *stream, struct gpu_image *image);
bool gpu_batch_uses_image(struct gpu_stream *stream, struct gpu_image *image);

/* Between images of one sample count and one size of texel or block, of any types; they may be the same, and
 * may overlap. */
void gpu_copy_image(struct gpu_stream *stream, const struct gpu_box *from, struct gpu_slice to, uint32_t x,
                    uint32_t y);

/* The same for some aspects. It also resolves colour, into a 2D image of one sample. */
void gpu_copy_aspects(struct gpu_stream *stream, const struct gpu_box *from, struct gpu_slice to, uint32_t x,
                      uint32_t y, VkImageAspectFlags aspects);
/* A new image that the box fits exactly. NULL, with the stream failed, when memory runs out. */
struct gpu_image *gpu_image_like(struct gpu_stream *stream, const struct gpu_box *box);
VkImageSubresourceLayers gpu_box_layers(const struct gpu_box *box, VkImageAspectFlags aspects);

/* Fills the first level of a new image of colour or of depth with zeros. False when memory runs out. */
bool gpu_zero_image(struct gpu_stream *stream, struct gpu_image *image);

/* Converts the colours of a 2D box into the corner of a slice of another format; or, of layers with stencil,
 * takes that of the first sample. It does not unlock. */
void gpu_convert_image(struct gpu_stream *stream, const struct gpu_box *from, struct gpu_slice to);
/* Fills the `count` levels after the slice's from it, for `layers` layers (all slices of a 3D image). May
 * unlock. */
void gpu_generate_mipmaps(struct gpu_stream *stream, struct gpu_slice base, uint32_t count, uint32_t layers);
