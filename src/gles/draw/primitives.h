/* The kinds of primitive: what each mode assembles, and what the later stages take and make. */
#pragma once

#include "gles/core/executable.h"

extern const struct gles_mode {
    uint8_t topology; /* Vulkan's */
    uint8_t size,
        step;     /* the vertices of one primitive, and from its first to the next one's; 0 for no mode */
    uint8_t list; /* the mode that has the same primitives one by one */
    uint8_t kind; /* GL_POINTS, GL_LINES or GL_TRIANGLES */
} gles_modes[GL_PATCHES + 1];

static inline bool gles_is_list(GLenum mode)
{
    return gles_modes[mode].list == mode;
}

/* Whether primitives are cut at the restart index. Patches never are. */
static inline bool gles_restarts(const struct gles_context *ctx, GLenum mode)
{
    return ctx->state.primitive_restart && mode != GL_PATCHES;
}

/* Whether tessellation or a geometry shader makes the primitives, so that the CPU cannot count them. */
static inline bool gles_has_late_stages(const struct gles_executable *executable)
{
    return executable->stages & (BIT(GLSL_TESS_EVALUATION) | BIT(GLSL_GEOMETRY));
}

GLenum gles_late_kind(const struct gles_executable *executable);

/* The kind of primitive that is captured and rasterized. */
static inline GLenum gles_drawn_kind(const struct gles_executable *executable, GLenum mode)
{
    return UNLIKELY(gles_has_late_stages(executable)) ? gles_late_kind(executable) : gles_modes[mode].kind;
}

/* The vertices of the whole primitives that so many make, if there is no restart. Not for patches. */
uint64_t gles_assembled_vertices(GLenum mode, uint32_t count);

/* Each is false with the error set. The second is for a mode that has passed the first. */
bool gles_check_mode(struct gles_context *ctx, GLenum mode);
bool gles_check_late_stages(struct gles_context *ctx, GLenum mode);
