/* The steps of a draw, which draw.c puts in order. */
#pragma once

#include "gles/buffer/vertex_array.h"
#include "gles/image/interface.h"

struct gles_draw {
    GLenum mode;
    GLenum type;         /* of the indices; 0 for none */
    const void *indices; /* or their offset */
    uint32_t first, count, instances;
    int32_t base_vertex;

    /* Filled in on the way. */
    const uint8_t *index_data; /* only if the CPU needs to read them */
    bool rewritten;            /* the indices go through scratch memory */
    uint32_t lowest, highest;  /* of the vertices; only if some are copied */
};

static inline uint32_t gles_index_shift(GLenum type)
{
    return (type - GL_UNSIGNED_BYTE) / 2;
}

static inline bool gles_is_list(GLenum mode)
{
    return mode == GL_POINTS || mode == GL_LINES || mode == GL_TRIANGLES;
}

/* These run before the pass is begun, and may flush. */

/* Decides how each input is fed, and writes that to `pipeline`. */
void gles_plan_inputs(struct gles_context *ctx);
void gles_settle_inputs(struct gles_context *ctx);
/* Whether primitives of the mode must be spelled out as a list, because Vulkan would not draw them as GL
 * does. */
bool gles_needs_list(const struct gles_context *ctx, GLenum mode);
/* Trims the draw to its element buffer and finds its range of vertices. False if nothing is left to draw. */
bool gles_plan_indices(struct gles_context *ctx, struct gles_draw *draw);

/* These record into the open pass. False means that the draw must be dropped. */

/* Leaves `first`, `count` and `type` as the Vulkan draw needs them. */
bool gles_bind_indices(struct gles_context *ctx, struct gles_draw *draw);
/* Adds to `shift` what must be added to each vertex's number. */
bool gles_bind_inputs(struct gles_context *ctx, const struct gles_draw *draw, uint32_t dirty, int64_t *shift);
bool gles_bind_pipeline(struct gles_context *ctx, bool capturing);
void gles_bind_viewport(struct gles_context *ctx);
void gles_bind_dynamic_state(struct gles_context *ctx);
/* Uniforms and descriptors, as far as the dirty bits ask. */
bool gles_bind_resources(struct gles_context *ctx, uint32_t dirty, bool capturing);

/* capture.c */

/* Whether the buffers have room for that many more vertices. */
bool gles_feedback_fits(const struct gles_context *ctx, uint64_t vertices);
/* Fills in the descriptors and `draw.capture` for a draw that captures, in the open pass. */
void gles_feedback_prepare(struct gles_context *ctx, uint32_t first, uint32_t count, uint32_t instances,
                           union gpu_descriptor *descriptors);
void gles_feedback_advance(struct gles_context *ctx, uint64_t vertices);
