/* The parameters that textures and sampler objects have in common. Guarded by the share group's lock. */
#pragma once

#include "gles/core/executable.h"

/* Beyond enum gles_sampler_kind: floats from an sRGB texture that are not made linear. */
enum { GLES_UNDECODED = GLES_SAMPLER_SHADOW + 1 };

struct gles_sampler_state {
    /* New with each change, and never that of another. It leaves room to add up to GLES_UNDECODED. */
    uint64_t stamp;
    GLint min_filter, mag_filter, wrap[3], compare_mode, compare_function, srgb_decode;
    GLfloat min_lod, max_lod, anisotropy;
    VkClearColorValue border;
    ARRAY_OF(struct gpu_sampler *) made; /* references, kept at least until the stamp changes */
};

struct gles_sampler {
    struct gles_object object;
    struct gles_sampler_state state;
};

void gles_sampler_state_init(struct gles_sampler_state *state);
void gles_sampler_state_changed(struct gles_context *ctx, struct gles_sampler_state *state);
void gles_sampler_state_deinit(struct gles_sampler_state *state);

/* NULL, with the error set, if there is no such sampler. */
struct gles_sampler *gles_find_sampler(struct gles_context *ctx, GLuint name);

/* The sampler that reads a view of an image with these parameters, owned by `state`; NULL when memory runs
 * out. */
struct gles_image;
struct gpu_sampler *gles_gpu_sampler(struct gles_context *ctx, struct gles_sampler_state *state,
                                     const struct gles_image *image, const struct gpu_view *view,
                                     bool compare);

static inline bool gles_minifies_linearly(const struct gles_sampler_state *state)
{
    GLint min = state->min_filter;
    return min == GL_LINEAR || min == GL_LINEAR_MIPMAP_NEAREST || min == GL_LINEAR_MIPMAP_LINEAR;
}

static inline bool gles_uses_mipmaps(const struct gles_sampler_state *state)
{
    return state->min_filter != GL_NEAREST && state->min_filter != GL_LINEAR;
}
