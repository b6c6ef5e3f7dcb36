/* What the context, draws, clears and state queries need of textures and framebuffers. */
#pragma once

#include "gles/core/executable.h"

/* Sets up the texture units, pixel stores and default framebuffer. The second also undoes a first that
 * failed, and frees the context's own `framebuffers`. */
bool gles_images_init(struct gles_context *ctx);
void gles_images_deinit(struct gles_context *ctx);

/* Makes the drawables those of framebuffer 0, keeping references. NULL lets go of them. */
void gles_set_drawables(struct gles_context *ctx, struct gles_drawable *draw, struct gles_drawable *read);

/* A complete framebuffer, ready to draw to. Valid until GLES_DIRTY_FRAMEBUFFER is next set. */
struct gles_target {
    struct gpu_target gpu; /* color[N] is draw buffer N; the width is 0 for a surface with no pixels */
    uint32_t parts;        /* those that GL sees: an image that stands in for a format may have more */
    uint32_t samples;      /* 1 or more */
    /* Masks of colour targets: with no alpha in their GL format, and of integers. */
    uint8_t opaque, signed_colors, unsigned_colors;
    uint8_t depth_bits;
    bool top_down;    /* its first row is GL's last, */
    uint8_t turns;    /* before these quarter turns: see orientation.h */
    bool keeps_alpha; /* whatever writes to it writes an alpha of 1, or none */
    bool raw;         /* it was worked out with GL_FRAMEBUFFER_SRGB_EXT off */
    uint8_t views;    /* 0 unless it is multiview */
    uint8_t resolved; /* mask of the colour targets that have a `resolve` */
    uint16_t copied;  /* mask of the parts that are drawn to through a copy; see stand_in.c */
    uint32_t written_count;
    struct gpu_slice written[GLES_MAX_DRAW_BUFFERS + 2]; /* what a texture must not be sampled from */
};

/* The draw framebuffer; NULL, with the error set, if it is incomplete or memory runs out. Cheap when nothing
 * has changed. */
const struct gles_target *gles_describe_target(struct gles_context *ctx);
/* Has passes on the draw framebuffer let shaders fetch from it, from now on. It sets GLES_DIRTY_FRAMEBUFFER.
 */
void gles_start_fetching(struct gles_context *ctx);
/* The mask of the draw buffers that are not GL_NONE. */
uint32_t gles_draw_buffers(const struct gles_context *ctx);

/* Call it before beginning a pass on a target that has pixels, and `resolved` or `copied` parts. It brings
 * what stands in for those up to date, but for samples that the caller is about to overwrite. May unlock. */
void gles_fill_stand_ins(struct gles_context *ctx, const struct gles_target *target, uint32_t overwritten);
/* Call it after each draw or clear on a target with `copied` parts. It ends the pass, and may flush. */
void gles_copy_back(struct gles_context *ctx, const struct gles_target *target);

/* The part of the draw target that the scissor test and a window's damage region leave, as it is stored; it
 * may be empty. Whatever writes to a window asks here first, and the window counts that part as changed. */
VkRect2D gles_area_of_scissor(const struct gles_context *ctx, const struct gles_target *target,
                              const struct gles_viewport *viewport);

/* The same for the first viewport, which clears and blits heed. */
static inline VkRect2D gles_scissored_area(const struct gles_context *ctx, const struct gles_target *target)
{
    return gles_area_of_scissor(ctx, target, &ctx->state.viewport);
}

enum gles_sampling {
    GLES_SAMPLING_FAILED,   /* the error is set */
    GLES_SAMPLING_STABLE,   /* valid until GLES_DIRTY_TEXTURES or GLES_DIRTY_FRAMEBUFFER is next set */
    GLES_SAMPLING_VOLATILE, /* one is a copy, the depth attachment, YUV or swizzled by shaders: ask again for
                               the next draw */
};

/* Fills in what each of the executable's samplers reads when drawing to the target, which is NULL for a
 * dispatch: a placeholder of its kind for an incomplete texture, a copy for a level that the draw writes. May
 * record transfers, and may move a texture to new storage, which sets GLES_DIRTY_FRAMEBUFFER. */
enum gles_sampling gles_resolve_samplers(struct gles_context *ctx, const struct gles_executable *executable,
                                         const struct gles_target *target, union gpu_descriptor *descriptors);

/* Whether each stage has a texture image unit for each plane that it would sample. */
bool gles_has_enough_units(const struct gles_context *ctx, const struct gles_executable *executable);
#define GLES_TOO_MANY_PLANES "a shader's textures need more units than it has, as each plane of YUV takes one"

/* NULL if a texture would be sampled as itself with its own parameters, and else the reason. */
const char *gles_why_incomplete(struct gles_context *ctx, struct gles_texture *texture);

struct gles_value;
/* The state that depends on formats or on the bound framebuffers: GL_RED_BITS to GL_STENCIL_BITS, GL_SAMPLES,
 * GL_SAMPLE_BUFFERS, GL_READ_BUFFER, GL_DRAW_BUFFERi, GL_IMPLEMENTATION_COLOR_READ_*, the compressed
 * formats and the bindings of textures. False for any other name. */
bool gles_find_image_state(struct gles_context *ctx, GLenum name, struct gles_value *value);
