/* Sampler objects, and the Vulkan samplers that sampler state implies. */
#include "gles/entry_points.h"
#include "gles/image/texture.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A program that switches a parameter back and forth finds its samplers still there. */
#define SAMPLERS_KEPT 4

static uint64_t next_stamp(void)
{
    static _Atomic uint64_t stamps;
    return (atomic_fetch_add_explicit(&stamps, 1, memory_order_relaxed) + 1) * (GLES_UNDECODED + 1);
}

void gles_sampler_state_init(struct gles_sampler_state *state)
{
    *state = (struct gles_sampler_state){.stamp = next_stamp(),
                                         .min_filter = GL_NEAREST_MIPMAP_LINEAR,
                                         .mag_filter = GL_LINEAR,
                                         .wrap = {GL_REPEAT, GL_REPEAT, GL_REPEAT},
                                         .compare_function = GL_LEQUAL,
                                         .srgb_decode = GL_DECODE_EXT,
                                         .min_lod = -1000,
                                         .max_lod = 1000,
                                         .anisotropy = 1};
}

static void drop_samplers(struct gles_sampler_state *state)
{
    while (state->made.count)
        gpu_unref(state->made.items[--state->made.count]);
}

void gles_sampler_state_changed(struct gles_context *ctx, struct gles_sampler_state *state)
{
    state->stamp = next_stamp();
    if (state->made.count > SAMPLERS_KEPT)
        drop_samplers(state);
    gles_dirty_all(ctx, GLES_DIRTY_TEXTURES);
}

void gles_sampler_state_deinit(struct gles_sampler_state *state)
{
    drop_samplers(state);
    free(state->made.items);
}

static VkSamplerAddressMode address_mode(GLint wrap)
{
    return wrap == GL_REPEAT                     ? VK_SAMPLER_ADDRESS_MODE_REPEAT
           : wrap == GL_MIRRORED_REPEAT          ? VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT
           : wrap == GL_MIRROR_CLAMP_TO_EDGE_EXT ? VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE
           : wrap == GL_CLAMP_TO_EDGE            ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE
                                                 : VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
}

/* The border as a texel of the image: its channels where they are stored, within their range. */
static VkClearColorValue stored_border(VkClearColorValue border, const struct gles_format *format)
{
    if (format->base == GL_ALPHA || format->base == GL_LUMINANCE_ALPHA)
        border.uint32[format->base == GL_LUMINANCE_ALPHA] = border.uint32[3];
    struct gles_layout layout = gles_format_layout(format);
    for (int c = 0; c < 4; c++) {
        int64_t largest = (INT64_C(1) << layout.bits[0]) - 1;
        if (layout.encoding == GLES_UNORM || layout.encoding == GLES_SNORM)
            border.float32[c] = fminf(fmaxf(border.float32[c], layout.encoding == GLES_UNORM ? 0 : -1), 1);
        else if (layout.encoding == GLES_UINT)
            border.uint32[c] = MIN(border.uint32[c], largest);
        else if (layout.encoding == GLES_SINT)
            border.int32[c] = CLAMP(border.int32[c], -1 - largest / 2, largest / 2);
    }
    return border;
}

/* Channels that the format lacks are never read. They are made to match the others where that gives a colour
 * of all 0 or all 1, which every device handles under a swizzle. */
static VkClearColorValue complete_border(VkClearColorValue border, const struct gles_format *format)
{
    VkClearColorValue one =
        gles_is_integer(format) ? (VkClearColorValue){.int32 = {1}} : (VkClearColorValue){.float32 = {1}};
    struct gles_layout layout = gles_format_layout(format);
    uint32_t first = border.uint32[0];
    bool uniform = !first || first == one.uint32[0];
    for (int c = 1; c < 4 && !gles_has_depth(format); c++)
        uniform = uniform && (!layout.bits[c] || border.uint32[c] == first);
    if (uniform)
        return (VkClearColorValue){.uint32 = {first, first, first, first}};
    /* For a driver that leaves the border unswizzled. */
    if (!gles_has_alpha(format))
        border.uint32[3] = one.uint32[0];
    return border;
}

/* Vulkan lets a device take it from either of the first two channels. */
static VkClearColorValue stencil_border(VkClearColorValue border)
{
    uint32_t value = MIN(border.uint32[0], UINT8_MAX);
    return (VkClearColorValue){.uint32 = {value, value, value, value != 0}};
}

static struct gpu_sampler_info describe(const struct gles_context *ctx,
                                        const struct gles_sampler_state *state,
                                        const struct gles_image *image, const struct gpu_view *view,
                                        bool compare)
{
    GLint min = state->min_filter;
    struct gpu_sampler_info info = {.mag_filter = state->mag_filter == GL_LINEAR,
                                    .min_filter = gles_minifies_linearly(state),
                                    .mipmap_mode =
                                        min == GL_NEAREST_MIPMAP_LINEAR || min == GL_LINEAR_MIPMAP_LINEAR,
                                    .min_lod = fminf(fmaxf(state->min_lod, 0), VK_LOD_CLAMP_NONE),
                                    .anisotropy = 1};
    info.max_lod = fminf(fmaxf(state->max_lod, info.min_lod), VK_LOD_CLAMP_NONE);
    if (compare)
        info.compare = 1 + state->compare_function - GL_NEVER;
    if (!info.compare &&
        !gpu_format_has(ctx->device, view->format, VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT))
        info.mag_filter = info.min_filter = info.mipmap_mode = 0;
    if (!gles_uses_mipmaps(state)) {
        /* Too little to leave the base level, but enough to tell minification from magnification. */
        float limit = info.min_filter == info.mag_filter ? 0 : 0.25f;
        info.min_lod = fminf(info.min_lod, limit);
        info.max_lod = fminf(info.max_lod, limit);
    }
    if (info.min_filter == VK_FILTER_LINEAR)
        info.anisotropy = fminf(state->anisotropy, fmaxf(ctx->limits.anisotropy, 1));
    for (int i = 0; i < 3; i++) {
        /* A sampler object may ask for more than YUV allows. */
        GLint wrap = image->slice.image->yuv ? GL_CLAMP_TO_EDGE : state->wrap[i];
        info.address[i] = address_mode(wrap);
        if (wrap == GL_CLAMP_TO_BORDER) {
            bool stencil = view->info.aspects == VK_IMAGE_ASPECT_STENCIL_BIT;
            info.integer_border = stencil || gles_is_integer(image->format);
            info.border = stencil
                              ? stencil_border(state->border)
                              : complete_border(stored_border(state->border, image->format), image->format);
        }
    }
    return info;
}

struct gpu_sampler *gles_gpu_sampler(struct gles_context *ctx, struct gles_sampler_state *state,
                                     const struct gles_image *image, const struct gpu_view *view,
                                     bool compare)
{
    struct gpu_sampler_info info = image->samples ? (struct gpu_sampler_info){.anisotropy = 1}
                                                  : describe(ctx, state, image, view, compare);
    gpu_sampler_fit(&info, view, image->format->srgb && gpu_format_is_srgb(view->format));
    for (size_t i = 0; i < state->made.count; i++) {
        if (!memcmp(&state->made.items[i]->info, &info, sizeof(info)))
            return state->made.items[i];
    }
    struct gpu_sampler *sampler = ARRAY_RESERVE(&state->made, 1) ? gpu_sampler_get(ctx->device, &info) : NULL;
    if (sampler)
        state->made.items[state->made.count++] = sampler;
    return sampler;
}

static void destroy_sampler(struct gles_context *ctx, struct gles_object *object)
{
    (void)ctx;
    gles_sampler_state_deinit(&((struct gles_sampler *)object)->state);
    free(object);
}

struct gles_sampler *gles_find_sampler(struct gles_context *ctx, GLuint name)
{
    struct gles_names *names = &ctx->share->samplers;
    struct gles_sampler *sampler = gles_lookup(names, name);
    if (sampler)
        return sampler;
    if (!gles_name_in_use(names, name)) {
        gles_error(ctx, GL_INVALID_OPERATION, "%u is not a name from glGenSamplers", name);
        return NULL;
    }
    sampler = gles_object_create(ctx, names, name, GL_SAMPLER, sizeof(*sampler), destroy_sampler);
    if (sampler)
        gles_sampler_state_init(&sampler->state);
    return sampler;
}

void gles_GenSamplers(struct gles_context *ctx, GLsizei count, GLuint *names)
{
    if (!gles_generate_names(ctx, &ctx->share->samplers, count, names))
        return;
    for (GLsizei i = 0; i < count; i++)
        gles_find_sampler(ctx, names[i]);
}

static void bind(struct gles_context *ctx, uint32_t unit, struct gles_sampler *sampler)
{
    if (ctx->units[unit].sampler == sampler)
        return;
    GLES_REBIND(ctx, ctx->units[unit].sampler, sampler);
    gles_dirty(ctx, GLES_DIRTY_TEXTURES);
}

static void unbind_sampler(struct gles_context *ctx, void *sampler)
{
    for (uint32_t unit = 0; unit < GLES_MAX_TEXTURE_UNITS; unit++) {
        if (ctx->units[unit].sampler == sampler)
            bind(ctx, unit, NULL);
    }
}

void gles_DeleteSamplers(struct gles_context *ctx, GLsizei count, const GLuint *names)
{
    gles_delete_names(ctx, &ctx->share->samplers, count, names, unbind_sampler);
}

GLboolean gles_IsSampler(struct gles_context *ctx, GLuint name)
{
    return gles_name_in_use(&ctx->share->samplers, name);
}

void gles_BindSampler(struct gles_context *ctx, GLuint unit, GLuint name)
{
    if (unit >= (GLuint)ctx->limits.texture_units) {
        gles_error(ctx, GL_INVALID_VALUE, "the unit, %u, is not below %d", unit, ctx->limits.texture_units);
        return;
    }
    struct gles_sampler *sampler = name ? gles_find_sampler(ctx, name) : NULL;
    if (sampler || !name)
        bind(ctx, unit, sampler);
}
