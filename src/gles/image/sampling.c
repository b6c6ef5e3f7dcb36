/* What a draw's samplers read. */
#include "gles/buffer/feedback.h"
#include "gles/image/framebuffer.h"

#include <string.h>

static bool can_filter(const struct gles_context *ctx, const struct gles_texture *texture,
                       const struct gles_image *image, const struct gles_sampler_state *state)
{
    if (state->mag_filter == GL_NEAREST &&
        (state->min_filter == GL_NEAREST || state->min_filter == GL_NEAREST_MIPMAP_NEAREST))
        return true;
    if (image->samples || gles_reads_stencil(texture, image))
        return image->samples;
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
    if (!can_filter(ctx, texture, image, state))
        return "its format cannot be filtered, so it needs GL_NEAREST filters";
    if (texture->immutable)
        return NULL;
    if (!gles_levels_consistent(texture, base, base))
        return "its six faces are not all of one size and format";
    if (!gles_uses_mipmaps(state) || !gles_traits_of(texture)->mipmapped)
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
static bool suits(struct gles_texture *texture, enum gles_sampler_kind kind)
{
    const struct gles_format *format = gles_base_image(texture)->format;
    if (gles_reads_stencil(texture, gles_base_image(texture)))
        return kind == GLES_SAMPLER_UINT;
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
    bool stencil = gles_reads_stencil(texture, base), depth = !gles_is_color(base->format);
    struct gpu_view_info info = {.type = gles_traits_of(texture)->view_type,
                                 .aspects = stencil ? VK_IMAGE_ASPECT_STENCIL_BIT
                                            : depth ? VK_IMAGE_ASPECT_DEPTH_BIT
                                                    : VK_IMAGE_ASPECT_COLOR_BIT,
                                 .level = slice.level,
                                 .levels = levels,
                                 .layer = slice.layer,
                                 .layers = gles_traits_of(texture)->layered ? base->depth
                                                                            : gles_face_count(texture),
                                 .format = slice.format};
    /* OES_depth_texture reads depth as luminance. */
    uint8_t stored[4];
    gles_format_swizzle(
        depth && !stencil && base->unsized ? gles_format_named(GL_LUMINANCE8_EXT) : base->format, stored);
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
    if (gles_uses_mipmaps(state) || last == base)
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

static enum outcome read_as_black(struct gles_context *ctx, const struct gles_sampler_slot *slot,
                                  const struct gles_texture *texture, const char *fault,
                                  union gpu_descriptor *out)
{
    /* ES 1.1's shaders have samplers for the units that are off too, and never read them. */
    if (!ctx->fixed_function)
        gles_warn(ctx, "texture %u, on unit %u, is incomplete and reads as black: %s", gles_name_of(texture),
                  slot->unit, fault);
    return gles_use_placeholder(ctx, slot, out) ? IN_PLACE : FAILED;
}

#define UNSUITED "its format does not suit the type of the shader's sampler"

static enum outcome resolve_buffer(struct gles_context *ctx, const struct gles_sampler_slot *slot,
                                   struct gles_texture *texture, union gpu_descriptor *out)
{
    struct gpu_range range = gles_texture_range(ctx, texture);
    if (!range.size || !suits(texture, slot->kind))
        return read_as_black(ctx, slot, texture,
                             range.size ? UNSUITED : "it has no buffer, or no whole texel in it", out);
    bool copied = false;
    if (!gles_update_texels(ctx, texture, range, &copied))
        return FAILED;
    out->texels = texture->texels;
    return copied ? FOR_ONE_DRAW : IN_PLACE;
}

/* Whether Vulkan has no view of the slice of the kind that shaders read. */
static bool lacks_view(const struct gles_context *ctx, struct gles_texture *texture, struct gpu_slice slice)
{
    const struct gles_texture_traits *traits = gles_traits_of(texture);
    const struct gpu_image *image = slice.image;
    if (image->info.type == GPU_IMAGE_3D && traits->image_type != GPU_IMAGE_3D &&
        (!ctx->device->has.view_2d_of_3d || gpu_image_is_solid(image) || traits->layered))
        return true;
    /* Where integers have one sample, shaders take stencil to have one too. They get the first for all. */
    if (gles_reads_stencil(texture, gles_base_image(texture)) &&
        image->info.samples > (uint32_t)ctx->limits.integer_samples)
        return true;
    return !(image->usage & VK_IMAGE_USAGE_SAMPLED_BIT) ||
           !gpu_image_views_as(image, gpu_slice_format(slice)) ||
           (traits->image_type == GPU_IMAGE_CUBE && image->info.type != GPU_IMAGE_CUBE);
}

static NOINLINE enum outcome resolve(struct gles_context *ctx, const struct gles_sampler_slot *slot,
                                     uint32_t index, struct gles_texture *texture,
                                     struct gles_sampler_state *state, const struct gles_target *target,
                                     union gpu_descriptor *out)
{
    if (slot->target == GLES_TEXTURE_BUFFER)
        return resolve_buffer(ctx, slot, texture, out);
    const struct gles_image *image = gles_base_image(texture);
    const char *fault = why_incomplete(ctx, texture, state);
    if (fault || !suits(texture, slot->kind))
        return read_as_black(ctx, slot, texture, fault ? fault : UNSUITED, out);
    if (image->slice.image->yuv)
        return gles_resolve_yuv(ctx, index, texture, state, out) ? FOR_ONE_DRAW : FAILED;

    uint32_t base = gles_base_level(texture), last = last_viewed_level(texture, state, target);
    bool together = gles_levels_together(texture, base, last);
    if (!together && !gles_texture_gather(ctx, texture, base, last))
        return FAILED;
    if (!together && gles_levels_together(texture, base, last))
        return MOVED;

    struct gpu_slice slice = image->slice;
    /* texelFetch always decodes. */
    bool skips = image->format->srgb && state->srgb_decode == GL_SKIP_DECODE_EXT;
    if (skips && !slot->fetched)
        slice.format = gpu_format_twin(gpu_slice_format(slice));
    bool tested = ctx->device->has.store_none && last == base && is_tested_only(ctx, target, slice) &&
                  !gles_reads_stencil(texture, image);
    if (tested)
        gpu_sample_depth(&ctx->stream, target->gpu.depth_stencil);
    bool copied = !together || image->decoded_as || lacks_view(ctx, texture, slice) ||
                  (!tested && draws_to(target, slice.image, slice.level, last - base + 1));
    if (copied) {
        VkFormat format =
            image->decoded_as ? gles_storage_format(ctx->device, image->format) : gpu_slice_format(slice);
        if (!gles_texture_copy(ctx, texture, base, last, format))
            return FAILED;
        slice = (struct gpu_slice){.image = texture->copy.image, .format = format};
    }
    bool compare = slot->kind == GLES_SAMPLER_SHADOW;
    out->texture.view = view_of(texture, slice, last - base + 1, compare);
    out->texture.sampler =
        out->texture.view ? gles_gpu_sampler(ctx, state, image, out->texture.view, compare) : NULL;
    bool by_shaders = out->texture.sampler && !compare && gpu_sampler_needs_plain_view(out->texture.sampler);
    /* The compute shader that may capture varyings has no variants. */
    if (!out->texture.sampler ||
        (by_shaders && !gles_capturing(ctx) && !swizzle_in_shaders(ctx, index, image, state, out))) {
        gles_out_of_memory(ctx);
        return FAILED;
    }
    if (copied || tested || by_shaders)
        return FOR_ONE_DRAW;
    if (skips && slot->fetched)
        return IN_PLACE;
    texture->sampled.key = state->stamp + (skips ? GLES_UNDECODED : slot->kind);
    texture->sampled.view = out->texture.view;
    texture->sampled.sampler = out->texture.sampler;
    return IN_PLACE;
}

enum gles_sampling gles_resolve_samplers(struct gles_context *ctx, const struct gles_executable *executable,
                                         const struct gles_target *target, union gpu_descriptor *descriptors)
{
    static const struct gles_target nothing;
    target = target ? target : &nothing;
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
        uint64_t kind = texture->sampled.key - state->stamp;
        if ((LIKELY(kind == slot->kind) ||
             (kind == GLES_UNDECODED && slot->kind == GLES_SAMPLER_FLOAT && !slot->fetched)) &&
            !(texture->aliased && draws_to(target, view->image, view->info.level, view->info.levels))) {
            out->texture.view = view;
            out->texture.sampler = texture->sampled.sampler;
            continue;
        }
        enum outcome outcome = resolve(ctx, slot, next - 1, texture, state, target, out);
        if (outcome == FAILED)
            return GLES_SAMPLING_FAILED;
        if (outcome == FOR_ONE_DRAW)
            result = GLES_SAMPLING_VOLATILE;
        if (outcome == MOVED) {
            /* The target and the earlier samplers may have views of where the levels were. */
            target = target == &nothing ? target : gles_describe_target(ctx);
            if (!target)
                return GLES_SAMPLING_FAILED;
            next = ctx->draw.yuv_count = 0;
        }
    }
    return result;
}
