/* Multisample textures, and where samples lie. */
#include "gles/core/value.h"
#include "gles/entry_points.h"
#include "gles/image/framebuffer.h"

bool gles_check_multisample(struct gles_context *ctx, const struct gles_texture *texture, GLsizei samples,
                            GLenum name, GLsizei width, GLsizei height, GLsizei depth, bool fixed_locations,
                            struct gles_image *shape)
{
    const struct gles_format *format = gles_find_format(ctx, name);
    if (!format || !gles_meets(ctx, format->renders))
        return gles_bad_enum(ctx, "sized format to draw to", name);
    if (samples < 1)
        return gles_error(ctx, GL_INVALID_VALUE, "the samples, %d, must be at least 1", samples);
    if (!gles_check_storage(ctx, texture, 1, name, width, height, depth, shape))
        return false;
    shape->samples = gles_choose_samples(ctx, format, samples);
    shape->fixed_locations = fixed_locations;
    return shape->samples ||
           gles_error(ctx, GL_INVALID_OPERATION, "%s cannot have %d samples", GLES_NAME(name), samples);
}

static void store(struct gles_context *ctx, struct gles_texture *texture, GLsizei samples, GLenum format,
                  GLsizei width, GLsizei height, GLsizei depth, bool fixed_locations)
{
    struct gles_image shape;
    if (texture &&
        gles_check_multisample(ctx, texture, samples, format, width, height, depth, fixed_locations,
                               &shape) &&
        gles_texture_define_all(ctx, texture, 1, &shape))
        gles_texture_make_immutable(texture, 1);
}

void gles_TexStorage2DMultisample(struct gles_context *ctx, GLenum target, GLsizei samples, GLenum format,
                                  GLsizei width, GLsizei height, GLboolean fixed_locations)
{
    store(ctx, gles_storage_texture(ctx, target, 2, true), samples, format, width, height, 1,
          fixed_locations);
}

void gles_TexStorage3DMultisample(struct gles_context *ctx, GLenum target, GLsizei samples, GLenum format,
                                  GLsizei width, GLsizei height, GLsizei depth, GLboolean fixed_locations)
{
    store(ctx, gles_storage_texture(ctx, target, 3, true), samples, format, width, height, depth,
          fixed_locations);
}

void gles_GetMultisamplefv(struct gles_context *ctx, GLenum name, GLuint index, GLfloat *out)
{
    /* Vulkan's standard ones for 1, 2 and 4 samples in turn, in sixteenths of a stored pixel. A device that
     * has others gives no way to learn them. */
    enum { STEPS = 16 };
    static const uint8_t locations[][2] = {{8, 8}, {12, 12}, {4, 4}, {6, 2}, {14, 6}, {2, 10}, {10, 14}};
    struct gles_value value;
    uint32_t samples = gles_find_image_state(ctx, GL_SAMPLES, &value) ? (uint32_t)value.integers[0] : 0;
    if (!(name == GL_SAMPLE_POSITION || gles_bad_enum(ctx, "parameter", name)) ||
        !(index < samples ||
          gles_error(ctx, GL_INVALID_VALUE, "the index, %u, is not below GL_SAMPLES, %u", index, samples)))
        return;
    ASSERT(samples - 1 + index < COUNT_OF(locations));
    const uint8_t *stored = locations[samples - 1 + index];
    struct gles_plane plane = gles_first_plane(gles_draw_binding(ctx));
    struct gpu_corners upright = gpu_turn_corners((struct gpu_corners){.x0 = stored[0], .y0 = stored[1]},
                                                  (VkExtent2D){STEPS, STEPS}, (4 - plane.turns) % 4);
    out[0] = (float)upright.x0 / STEPS;
    out[1] = (float)(plane.top_down ? STEPS - upright.y0 : upright.y0) / STEPS;
}
