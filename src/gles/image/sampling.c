/* What a draw's samplers read. */
#include "gles/buffer/feedback.h"
#include "gles/image/framebuffer.h"

#include <stdlib.h>
#include <string.h>

struct gles_placeholders {
    union gpu_descriptor descriptors[GLES_TEXTURE_TARGET_COUNT]
                                    [GLES_SAMPLER_SHADOW + 1]; /* hold references */
};

/* One texel of (0, 0, 0, 1); a shadow comparison with it always fails. */
static bool make_placeholder(struct gles_context *ctx, enum gles_texture_target target,
                             enum gles_sampler_kind kind, union gpu_descriptor *out)
{
    static const struct {
        VkFormat format;
        uint8_t size, texel[4];
    } kinds[] = {
        [GLES_SAMPLER_FLOAT] = {VK_FORMAT_R8G8B8A8_UNORM, 4, {0, 0, 0, 255}},
        [GLES_SAMPLER_INT] = {VK_FORMAT_R8G8B8A8_SINT, 4, {0, 0, 0, 1}},
        [GLES_SAMPLER_UINT] = {VK_FORMAT_R8G8B8A8_UINT, 4, {0, 0, 0, 1}},
        [GLES_SAMPLER_SHADOW] = {VK_FORMAT_D16_UNORM, 2, {0}},
    };
    uint32_t layers = target == GLES_TEXTURE_CUBE ? 6 : 1, size = kinds[kind].size;
    enum gpu_image_type type = layers == 6                 ? GPU_IMAGE_CUBE
                               : target == GLES_TEXTURE_3D ? GPU_IMAGE_3D
                                                           : GPU_IMAGE_2D;
    struct gpu_image *image = gpu_image_create(
        ctx->device, &(struct gpu_image_info){type, kinds[kind].format, 1, 1, .depth = layers});
    if (!image)
        return false;
    struct gpu_view *view =
        gpu_image_view(image, &(struct gpu_view_info){gles_texture_targets[target].view_type, image->aspects,
                                                      .levels = 1, .layers = layers});
    struct gpu_sampler_info info = {.compare = kind == GLES_SAMPLER_SHADOW ? 1 + VK_COMPARE_OP_NEVER : 0,
                                    .max_lod = VK_LOD_CLAMP_NONE,
                                    .anisotropy = 1};
    struct gpu_sampler *sampler = view ? gpu_sampler_get(ctx->device, &info) : NULL;
    struct gpu_box box = {{.image = image}, .width = 1, .height = 1, .depth = layers};
    uint8_t *texels = sampler ? gpu_upload(&ctx->stream, &box, image->aspects, layers * size) : NULL;
    if (!texels) {
        gpu_unref(sampler);
        gpu_unref(image);
        return false;
    }
    for (uint32_t i = 0; i < layers; i++)
        memcpy(texels + i * size, kinds[kind].texel, size);
    *out = (union gpu_descriptor){.texture = {view, sampler}};
    return true;
}

static bool use_placeholder(struct gles_context *ctx, const struct gles_sampler_slot *slot,
                            union gpu_descriptor *out)
{
    if (!ctx->placeholders)
        ctx->placeholders = calloc(1, sizeof(*ctx->placeholders));
    if (!ctx->placeholders)
        return gles_out_of_memory(ctx);
    union gpu_descriptor *placeholder = &ctx->placeholders->descriptors[slot->target][slot->kind];
    if (!placeholder->texture.view && !make_placeholder(ctx, slot->target, slot->kind, placeholder))
        return gles_out_of_memory(ctx);
    *out = *placeholder;
    return true;
}

void gles_placeholders_free(struct gles_context *ctx)
{
    for (int target = 0; ctx->placeholders && target < GLES_TEXTURE_TARGET_COUNT; target++) {
        for (int kind = 0; kind <= GLES_SAMPLER_SHADOW; kind++) {
            const union gpu_descriptor *placeholder = &ctx->placeholders->descriptors[target][kind];
            if (placeholder->texture.view) {
                gpu_unref(placeholder->texture.view->image);
                gpu_unref(placeholder->texture.sampler);
            }
        }
    }
    free(ctx->placeholders);
    ctx->placeholders = NULL;
}

static bool can_filter(const struct gles_context *ctx, const struct gles_image *image,
                       const struct gles_sampler_state *state)
{
    if (state->mag_filter == GL_NEAREST &&
        (state->min_filter == GL_NEAREST || state->min_filter == GL_NEAREST_MIPMAP_NEAREST))
        return true;
    if (gles_has_depth(image->format))
        return state->compare_mode != GL_NONE || image->unsized || !gles_is_es3(ctx);
    return gles_meets(ctx, image->format->filters);
}

/* The reason, or NULL. */
static const char *why_incomplete(const struct gles_context *ctx, struct gles_texture *texture,
                                  const struct gles_sampler_state *state)
{
    uint32_t base = gles_base_level(texture);
    const struct gles_image *image = gles_base_image(texture);
    if (!image->slice.image || (!texture->immutable && texture->base_level != (GLint)base))
        return "its base level has no texels";
    if (!can_filter(ctx, image, state))
        return "its format cannot be filtered, so it needs GL_NEAREST filters";
    if (texture->immutable)
        return NULL;
    if (!gles_levels_consistent(texture, base, base))
        return "its six faces are not all of one size and format";
    if (!gles_uses_mipmaps(state) || texture->target == GLES_TEXTURE_EXTERNAL)
        return NULL;
    if (texture->base_level > texture->max_level)
        return "its base level is above its maximum level";
    if (!gles_levels_consistent(texture, base, gles_last_level(texture, image)))
        return "its minification filter needs mipmaps, and they are missing or do not fit; set "
               "GL_TEXTURE_MIN_FILTER to GL_LINEAR, or call glGenerateMipmap";
    return NULL;
}

const char *gles_why_incomplete(struct gles_context *ctx, struct gles_texture *texture)
{
    bool known = texture->sampled.key == texture->sampler.stamp + GLES_SAMPLER_FLOAT;
    return known ? NULL : why_incomplete(ctx, texture, &texture->sampler);
}

/* Whether depths are compared is up to the shader: GL leaves the result open where the parameters disagree.
 */
static bool suits(const struct gles_format *format, enum gles_sampler_kind kind)
{
    if (!gles_is_integer(format))
        return kind == GLES_SAMPLER_FLOAT || (kind == GLES_SAMPLER_SHADOW && gles_has_depth(format));
    return kind == (gles_format_layout(format).encoding == GLES_SINT ? GLES_SAMPLER_INT : GLES_SAMPLER_UINT);
}

/* Layouts are kept by level, so it makes no odds which layer is drawn to. */
static bool draws_to(const struct gles_target *target, const struct gpu_image *image, uint32_t level,
                     uint32_t levels)
{
    for (uint32_t i = 0; i < target->written_count; i++) {
        if (target->written[i].image == image && target->written[i].level - level < levels)
            return true;
    }
    return false;
}

static struct gpu_view *view_of(struct gles_texture *texture, struct gpu_slice slice, uint32_t levels,
                                bool compare)
{
    const struct gles_image *base = gles_base_image(texture);
    bool depth = gles_has_depth(base->format);
    struct gpu_view_info info = {
        .type = gles_traits_of(texture)->view_type,
        .aspects = depth ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT,
        .level = slice.level,
        .levels = levels,
        .layer = slice.layer,
        .layers = texture->target == GLES_TEXTURE_2D_ARRAY ? base->depth : gles_face_count(texture)};
    /* OES_depth_texture reads depth as luminance. */
    uint8_t stored[4];
    gles_format_swizzle(depth && base->unsized ? gles_format_named(GL_LUMINANCE8_EXT) : base->format, stored);
    /* A comparison gives only the first channel, and a swizzle of the others could spoil its border. */
    for (int c = 0; c < (compare ? 1 : 4); c++) {
        GLint source = texture->swizzle[c];
        int swizzle = source == GL_ZERO  ? VK_COMPONENT_SWIZZLE_ZERO
                      : source == GL_ONE ? VK_COMPONENT_SWIZZLE_ONE
                                         : stored[source - GL_RED];
        /* Vulkan leaves ONE undefined for depth, but gives depth an alpha of 1. lavapipe 22.3 cannot move
         * that to another channel. */
        if (depth && c == 3 && swizzle == VK_COMPONENT_SWIZZLE_ONE)
            swizzle = VK_COMPONENT_SWIZZLE_A;
        info.swizzle[c] = swizzle == VK_COMPONENT_SWIZZLE_R + c ? VK_COMPONENT_SWIZZLE_IDENTITY : swizzle;
    }
    return gpu_image_view(slice.image, &info);
}

/* Shaders can ask for the size of a level that the filter does not use, so such levels are in the view too if
 * that costs nothing. */
static uint32_t last_viewed_level(struct gles_texture *texture, const struct gles_sampler_state *state,
                                  const struct gles_target *target)
{
    const struct gles_image *image = gles_base_image(texture);
    uint32_t base = gles_base_level(texture), last = gles_last_level(texture, image);
    if (gles_uses_mipmaps(state) && texture->target != GLES_TEXTURE_EXTERNAL)
        return last;
    bool at_hand = image->slice.level + last - base < image->slice.image->info.levels &&
                   gles_levels_consistent(texture, base, last) && gles_levels_together(texture, base, last) &&
                   !draws_to(target, image->slice.image, image->slice.level, last - base + 1);
    return at_hand ? last : base;
}

/* Whether the level is the target's depth attachment, and the draw only tests it. */
static bool is_tested_only(const struct gles_context *ctx, const struct gles_target *target,
                           struct gpu_slice slice)
{
    const struct gpu_view *depth = target->gpu.depth_stencil;
    return depth && depth->image == slice.image && depth->info.level == slice.level &&
           !(ctx->state.depth_test && ctx->state.depth_write);
}

/* Gives a sampler a plain view, and has the shaders swizzle what it reads. False when memory runs out. */
static bool swizzle_in_shaders(struct gles_context *ctx, uint32_t index, const struct gles_image *image,
                               struct gles_sampler_state *state, union gpu_descriptor *out)
{
    struct gles_draw_cache *cache = &ctx->draw;
    struct gpu_view_info info = out->texture.view->info;
    if (!cache->swizzles_texels)
        memset(cache->swizzles, 0, sizeof(cache->swizzles));
    cache->swizzles_texels = true;
    cache->swizzles[index] = GLSL_SWIZZLED;
    for (uint32_t c = 0; c < 4; c++) {
        const uint8_t sources[] = {[VK_COMPONENT_SWIZZLE_IDENTITY] = c,
                                   [VK_COMPONENT_SWIZZLE_ZERO] = GLSL_SWIZZLE_ZERO,
                                   [VK_COMPONENT_SWIZZLE_ONE] = GLSL_SWIZZLE_ONE,
                                   [VK_COMPONENT_SWIZZLE_R] = 0,
                                   1,
                                   2,
                                   3};
        cache->swizzles[index] |= (uint32_t)sources[info.swizzle[c]] << c * GLSL_SWIZZLE_BITS;
        info.swizzle[c] = VK_COMPONENT_SWIZZLE_IDENTITY;
    }
    gles_dirty(ctx, GLES_DIRTY_PIPELINE);
    out->texture.view = gpu_image_view(out->texture.view->image, &info);
    out->texture.sampler =
        out->texture.view ? gles_gpu_sampler(ctx, state, image, out->texture.view, false) : NULL;
    return out->texture.sampler;
}

enum outcome { FAILED, IN_PLACE, FOR_ONE_DRAW, MOVED };

static NOINLINE enum outcome resolve(struct gles_context *ctx, const struct gles_sampler_slot *slot,
                                     struct gles_texture *texture, struct gles_sampler_state *state,
                                     const struct gles_target *target, union gpu_descriptor *out)
{
    const struct gles_image *image = gles_base_image(texture);
    const char *fault = why_incomplete(ctx, texture, state);
    if (!fault && !suits(image->format, slot->kind))
        fault = "its format does not suit the type of the shader's sampler";
    if (fault) {
        /* ES 1.1's shaders have samplers for the units that are off too, and never read them. */
        if (!ctx->fixed_function)
            gles_warn(ctx, "texture %u, on unit %u, is incomplete and reads as black: %s",
                      gles_name_of(texture), slot->unit, fault);
        return use_placeholder(ctx, slot, out) ? IN_PLACE : FAILED;
    }
    if (image->slice.image->yuv) {
        uint32_t index = (uint32_t)(slot - ctx->executable->samplers);
        return gles_resolve_yuv(ctx, index, texture, state, out) ? FOR_ONE_DRAW : FAILED;
    }

    uint32_t base = gles_base_level(texture), last = last_viewed_level(texture, state, target);
    bool together = gles_levels_together(texture, base, last);
    if (!together && !gles_texture_gather(ctx, texture, base, last))
        return FAILED;
    if (!together && gles_levels_together(texture, base, last))
        return MOVED;

    struct gpu_slice slice = image->slice;
    bool lone_slice = slice.image->info.type == GPU_IMAGE_3D && texture->target != GLES_TEXTURE_3D;
    bool tested = ctx->device->has.store_none && last == base && is_tested_only(ctx, target, slice);
    if (tested)
        gpu_sample_depth(&ctx->stream, target->gpu.depth_stencil);
    bool copied = !together || !(slice.image->usage & VK_IMAGE_USAGE_SAMPLED_BIT) ||
                  (!tested && draws_to(target, slice.image, slice.level, last - base + 1)) ||
                  (lone_slice && (!ctx->device->has.view_2d_of_3d || gpu_image_is_solid(slice.image)));
    if (copied) {
        if (!gles_texture_copy(ctx, texture, base, last))
            return FAILED;
        slice = (struct gpu_slice){.image = texture->copy.image};
    }
    bool compare = slot->kind == GLES_SAMPLER_SHADOW;
    out->texture.view = view_of(texture, slice, last - base + 1, compare);
    out->texture.sampler =
        out->texture.view ? gles_gpu_sampler(ctx, state, image, out->texture.view, compare) : NULL;
    bool by_shaders = out->texture.sampler && !compare && gpu_sampler_needs_plain_view(out->texture.sampler);
    /* The compute shader that may capture varyings has no variants. */
    if (!out->texture.sampler ||
        (by_shaders && !gles_capturing(ctx) &&
         !swizzle_in_shaders(ctx, (uint32_t)(slot - ctx->executable->samplers), image, state, out))) {
        gles_out_of_memory(ctx);
        return FAILED;
    }
    if (copied || tested || by_shaders)
        return FOR_ONE_DRAW;
    texture->sampled.key = state->stamp + slot->kind;
    texture->sampled.view = out->texture.view;
    texture->sampled.sampler = out->texture.sampler;
    return IN_PLACE;
}

enum gles_sampling gles_resolve_samplers(struct gles_context *ctx, const struct gles_executable *executable,
                                         const struct gles_target *target, union gpu_descriptor *descriptors)
{
    enum gles_sampling result = GLES_SAMPLING_STABLE;
    if (UNLIKELY(ctx->draw.swizzles_texels | ctx->draw.yuv_count)) {
        ctx->draw.yuv_count = 0;
        ctx->draw.swizzles_texels = false;
        gles_dirty(ctx, GLES_DIRTY_PIPELINE);
    }
    for (uint32_t next = 0; next < executable->sampler_count;) {
        const struct gles_sampler_slot *slot = &executable->samplers[next];
        union gpu_descriptor *out = &descriptors[next++];
        if (UNLIKELY(slot->override)) {
            *out = *slot->override;
            continue;
        }
        const struct gles_texture_unit *unit = &ctx->units[slot->unit];
        struct gles_texture *texture = unit->textures[slot->target];
        struct gles_sampler_state *state = unit->sampler ? &unit->sampler->state : &texture->sampler;
        struct gpu_view *view = texture->sampled.view;
        if (LIKELY(texture->sampled.key == state->stamp + slot->kind) &&
            !(texture->aliased && draws_to(target, view->image, view->info.level, view->info.levels))) {
            out->texture.view = view;
            out->texture.sampler = texture->sampled.sampler;
            continue;
        }
        enum outcome outcome = resolve(ctx, slot, texture, state, target, out);
        if (outcome == FAILED)
            return GLES_SAMPLING_FAILED;
        if (outcome == FOR_ONE_DRAW)
            result = GLES_SAMPLING_VOLATILE;
        if (outcome == MOVED) {
            /* The target and the earlier samplers may have views of where the levels were. */
            target = gles_describe_target(ctx);
            if (!target)
                return GLES_SAMPLING_FAILED;
            next = ctx->draw.yuv_count = 0;
        }
    }
    return result;
}
