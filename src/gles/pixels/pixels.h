/* How texels lie in memory, the program's or an image's, and conversion from one such layout to another. */
#pragma once

#include "gles/core/context.h"
#include "gpu/transfer.h"

enum gles_encoding {
    GLES_UNORM,
    GLES_SNORM,
    GLES_UINT,
    GLES_SINT,
    GLES_FLOAT,
    GLES_UNIT_FLOAT, /* clamped to [0, 1] when it is stored */
    GLES_SHARED_EXPONENT,
};

/* Luminance, a lone alpha, depth and stencil are each the first channel; an alpha after luminance is the
 * second. Compared as bytes. */
struct gles_layout {
    uint8_t encoding;          /* enum gles_encoding */
    uint8_t size;              /* of a texel, in bytes */
    uint8_t bits[4], shift[4]; /* of red, green, blue and alpha in the little-endian texel */
};

/* Texels in memory. The pitches are in bytes. */
struct gles_pixels {
    uint8_t *data;
    struct gles_layout layout;
    size_t row_pitch, image_pitch;
};

/* The format and type go together. GL_DEPTH_STENCIL gives the depth, GL_STENCIL_INDEX the stencil. */
struct gles_layout gles_client_layout(GLenum format, GLenum type);
/* How one aspect of an uncompressed image lies in a buffer. */
struct gles_layout gles_image_layout(VkFormat format, VkImageAspectFlags aspect);
/* The colour format that has the layout, or VK_FORMAT_UNDEFINED. */
VkFormat gles_layout_format(struct gles_layout layout, bool srgb);
bool gles_same_layout(struct gles_layout a, struct gles_layout b);

/* A missing channel reads 0, and a missing alpha 1. */
void gles_convert_pixels(const struct gles_pixels *from, const struct gles_pixels *to, uint32_t width,
                         uint32_t height, uint32_t depth);

/* pixel_store.c: the pixels that a call is given or returns. */

struct gles_transfer {
    struct gles_pixels pixels;  /* `data` is NULL if there is a buffer, or the call has no pixels */
    struct gles_buffer *buffer; /* the pixel buffer, or NULL */
    size_t offset, size;        /* of the bytes from the first texel to the last, in the buffer or pointer */
};

/* False, with the error set, unless the context knows both enums. Turns GL_HALF_FLOAT_OES into the core one.
 */
bool gles_check_pixel_enums(struct gles_context *ctx, GLenum format, GLenum *type);

/* These apply the pixel store and check the pixel buffer. False, with the error set, if that will not do.
 * `depth` is negative in a 2D call. */
bool gles_locate_pixels(struct gles_context *ctx, enum gles_buffer_target target, GLenum format, GLenum type,
                        GLsizei width, GLsizei height, GLsizei depth, const void *pointer,
                        struct gles_transfer *transfer);
bool gles_locate_compressed(struct gles_context *ctx, GLsizei size, const void *pointer,
                            struct gles_transfer *transfer);
/* How the GPU would find the texels of a box in the pixel buffer; false if it cannot. */
bool gles_transfer_in_buffer(const struct gles_transfer *transfer, const struct gpu_box *box,
                             struct gpu_buffer_layout *layout);
