/* Where a texture's levels lie, and moving them. */
#include "gles/image/framebuffer.h"
#include "gles/image/sharing.h"
#include "gpu/blit.h"

#define FOR_EACH_IMAGE(texture, index)                                                                     \
    for (uint32_t index = 0, index##_end = gles_face_count(texture) * GPU_MAX_LEVELS; index < index##_end; \
         index++)

void gles_image_set(struct gles_image *image, const struct gles_image *value)
{
    struct gpu_image *previous = image->slice.image;
    *image = *value;
    gpu_ref(image->slice.image);
    if (previous)
        gpu_unref(previous);
}

struct gles_image gles_mip_image(const struct gles_texture *texture, const struct gles_image *image,
                                 uint32_t steps)
{
    struct gles_image mip = *image;
    mip.slice = (struct gpu_slice){0};
    mip.width = mip_size(image->width, steps);
    mip.height = mip_size(image->height, steps);
    mip.depth = mip_size(image->depth, texture->target == GLES_TEXTURE_3D ? steps : 0);
    return mip;
}

uint32_t gles_mip_count(const struct gles_texture *texture, const struct gles_image *image)
{
    if (!gles_traits_of(texture)->mipmapped)
        return 1;
    return 1 +
           log2_floor(image->width | image->height | (texture->target == GLES_TEXTURE_3D ? image->depth : 0));
}

uint32_t gles_last_level(const struct gles_texture *texture, const struct gles_image *base_image)
{
    uint32_t base = gles_base_level(texture);
    uint32_t last = MIN(base + gles_mip_count(texture, base_image) - 1, (uint32_t)texture->max_level);
    uint32_t levels = texture->immutable ? texture->immutable_levels : GPU_MAX_LEVELS;
    return CLAMP(last, base, levels - 1);
}

static bool same_size(const struct gles_image *a, const struct gles_image *b)
{
    return a->width == b->width && a->height == b->height && a->depth == b->depth;
}

static bool is_mip_of(const struct gles_texture *texture, const struct gles_image *image,
                      const struct gles_image *first, uint32_t steps)
{
    struct gles_image expected = gles_mip_image(texture, first, steps);
    return first->slice.image && image->format == first->format && same_size(image, &expected);
}

bool gles_levels_consistent(struct gles_texture *texture, uint32_t first, uint32_t last)
{
    for (uint32_t face = 0; face < gles_face_count(texture); face++) {
        for (uint32_t level = first; level <= last; level++) {
            if (!is_mip_of(texture, gles_texture_image(texture, face, level), &texture->images[first],
                           level - first))
                return false;
        }
    }
    return true;
}

bool gles_levels_together(struct gles_texture *texture, uint32_t first, uint32_t last)
{
    struct gpu_slice start = texture->images[first].slice;
    for (uint32_t face = 0; face < gles_face_count(texture); face++) {
        for (uint32_t level = first; level <= last; level++) {
            struct gpu_slice expected = {start.image, start.level + level - first, start.layer + face, 0};
            if (!gpu_slice_equal(gles_texture_image(texture, face, level)->slice, expected))
                return false;
        }
    }
    return true;
}

void gles_texture_parameter_changed(struct gles_context *ctx, struct gles_texture *texture)
{
    texture->sampled.key = 0;
    if (texture->copy.image || texture->copy.twin) {
        gpu_unref(texture->copy.image);
        gpu_unref(texture->copy.twin);
        texture->copy.image = texture->copy.twin = NULL;
    }
    gles_dirty_all(ctx, GLES_DIRTY_TEXTURES);
}

void gles_texture_changed(struct gles_context *ctx, struct gles_texture *texture)
{
    gles_texture_parameter_changed(ctx, texture);
    if (texture->attached)
        gles_attachments_changed(ctx);
}

static void drop_chain(struct gles_texture *texture)
{
    gpu_unref(texture->chain);
    texture->chain = NULL;
}

void gles_texture_trim(struct gles_texture *texture)
{
    FOR_EACH_IMAGE(texture, i) {
        if (texture->images[i].slice.image == texture->chain)
            return;
    }
    drop_chain(texture);
}

void gles_texture_empty(struct gles_context *ctx, struct gles_texture *texture)
{
    gles_texture_release(ctx, texture);
    while (texture->shared.count)
        gles_siblings_drop(texture->shared.items[--texture->shared.count].siblings);
    FOR_EACH_IMAGE(texture, i) {
        if (texture->images[i].format)
            gles_image_set(&texture->images[i], &(struct gles_image){0});
    }
    drop_chain(texture);
    gles_texture_changed(ctx, texture);
}

VkFormat gles_image_storage(const struct gles_context *ctx, const struct gles_image *image)
{
    return image->slice.image ? gpu_slice_format(image->slice)
                              : gles_storage_format(ctx->device, image->format);
}

struct gpu_image *gles_texture_new_image(struct gles_context *ctx, const struct gles_texture *texture,
                                         const struct gles_image *first, uint32_t levels, bool all_faces)
{
    const struct gles_texture_traits *traits = gles_traits_of(texture);
    struct gpu_image_info info = {.type = all_faces || traits->faces == 1 ? traits->image_type : GPU_IMAGE_2D,
                                  .format = gles_image_storage(ctx, first),
                                  .width = first->width,
                                  .height = first->height,
                                  .depth = first->depth * (all_faces ? traits->faces : 1),
                                  .levels = levels,
                                  .samples = first->samples};
    /* An array may later be viewed as cubes, and to allow that costs nothing. */
    if (traits->layered && !traits->multisampled && gles_has(ctx, OES_texture_view) && info.depth >= 6 &&
        info.width == info.height && info.width <= (uint32_t)ctx->limits.cube_map_size)
        info.type = GPU_IMAGE_CUBE;
    struct gpu_image *image = gpu_image_create(ctx->device, &info);
    if (!image)
        gles_out_of_memory(ctx);
    else if (texture->object.label)
        gpu_name_image(image, texture->object.label);
    return image;
}

/* The place in the chain for an image of that shape; its `image` is NULL if the chain has none. */
static struct gpu_slice chain_slot(const struct gles_context *ctx, const struct gles_texture *texture,
                                   uint32_t face, uint32_t level, const struct gles_image *shape)
{
    const struct gpu_image *chain = texture->chain;
    if (!chain || level - texture->chain_level >= chain->info.levels ||
        chain->info.format != gles_image_storage(ctx, shape))
        return (struct gpu_slice){0};
    struct gles_image first = {.width = chain->info.width,
                               .height = chain->info.height,
                               .depth = chain->info.depth / gles_face_count(texture)};
    struct gles_image slot = gles_mip_image(texture, &first, level - texture->chain_level);
    return (struct gpu_slice){same_size(&slot, shape) ? texture->chain : NULL, level - texture->chain_level,
                              face, 0};
}

static bool start_chain(struct gles_context *ctx, struct gles_texture *texture, uint32_t level,
                        const struct gles_image *first, uint32_t levels)
{
    struct gpu_image *chain =
        gles_texture_new_image(ctx, texture, first, MIN(levels, GPU_MAX_LEVELS - level), true);
    if (!chain)
        return false;
    drop_chain(texture);
    texture->chain = chain;
    texture->chain_level = level;
    return true;
}

/* Makes the chain one that holds a level's image and the levels after it, up to `last`. */
static bool ensure_chain(struct gles_context *ctx, struct gles_texture *texture, uint32_t level,
                         const struct gles_image *image, uint32_t last)
{
    if (chain_slot(ctx, texture, 0, level, image).image &&
        last - texture->chain_level < texture->chain->info.levels)
        return true;
    return start_chain(ctx, texture, level, image, gles_mip_count(texture, image));
}

void gles_copy_level(struct gles_context *ctx, const struct gles_image *from, struct gpu_slice to)
{
    struct gpu_box box = {from->slice, .width = from->width, .height = from->height, .depth = from->depth};
    /* A colour buffer from elsewhere may be stored otherwise than our own levels of its format. */
    if ((gpu_slice_format(from->slice) == to.image->info.format || from->format->block_size) &&
        from->slice.image->info.samples == to.image->info.samples)
        gpu_copy_image(&ctx->stream, &box, to, 0, 0);
    else
        gpu_convert_image(&ctx->stream, &box, to);
}

static void move(struct gles_context *ctx, struct gles_image *image, struct gpu_slice to)
{
    struct gles_image moved = *image;
    moved.slice = to;
    gpu_notice(&ctx->stream, "a texture level is copied to new storage");
    gles_copy_level(ctx, image, to);
    gles_image_set(image, &moved);
}

/* An exported image has siblings in other processes, which nobody counts. */
static bool has_siblings(const struct gles_shared_slice *shared)
{
    return gles_has_siblings(shared->siblings) || shared->image->slice.image->foreign;
}

static bool is_shared(const struct gles_texture *texture, const struct gles_image *image)
{
    for (size_t i = 0; i < texture->shared.count; i++) {
        if (texture->shared.items[i].image == image && has_siblings(&texture->shared.items[i]))
            return true;
    }
    return texture->drawable && image->slice.image == texture->drawable->color;
}

/* Moves every level that the chain has a place for into it, but for shared ones. */
static void fill_chain(struct gles_context *ctx, struct gles_texture *texture)
{
    FOR_EACH_IMAGE(texture, i) {
        struct gles_image *image = &texture->images[i];
        if (!image->slice.image || image->slice.image == texture->chain || is_shared(texture, image))
            continue;
        struct gles_image shape = gles_mip_image(texture, image, 0);
        uint32_t face = i / GPU_MAX_LEVELS, level = i % GPU_MAX_LEVELS;
        struct gpu_slice slot = chain_slot(ctx, texture, face, level, image);
        if (!slot.image)
            slot = chain_slot(ctx, texture, face, level, &shape);
        if (slot.image)
            move(ctx, image, slot);
    }
}

/* Stops sharing. Shared levels keep their texels in storage of their own, but for `doomed`. */
static bool orphan(struct gles_context *ctx, struct gles_texture *texture, const struct gles_image *doomed)
{
    for (; texture->shared.count; texture->shared.count--) {
        const struct gles_shared_slice *shared = &texture->shared.items[texture->shared.count - 1];
        struct gles_image *image = &texture->images[shared->image - texture->images];
        if (has_siblings(shared)) {
            drop_chain(texture);
            if (image != doomed) {
                struct gpu_image *own = gles_texture_new_image(ctx, texture, image, 1, false);
                if (!own)
                    return false;
                move(ctx, image, (struct gpu_slice){.image = own});
                gpu_unref(own);
                gles_texture_changed(ctx, texture);
            }
        }
        gles_siblings_drop(shared->siblings);
    }
    return true;
}

/* The level 0 that a level most likely belongs to; its width is 0 if there is no telling. */
static struct gles_image guess_first(const struct gles_texture *texture, uint32_t level,
                                     const struct gles_image *shape)
{
    struct gles_image first = *shape;
    first.width <<= shape->width > 1 ? level : 0;
    first.height <<= shape->height > 1 ? level : 0;
    first.depth <<= shape->depth > 1 && texture->target == GLES_TEXTURE_3D ? level : 0;
    if (gles_mip_count(texture, &first) <= level)
        first.width = 0;
    return first;
}

/* Starts a new chain for a level that the present one has no place for, unless the level looks like a misfit.
 */
static bool guess_chain(struct gles_context *ctx, struct gles_texture *texture, uint32_t level,
                        const struct gles_image *shape)
{
    uint32_t base = gles_base_level(texture);
    const struct gles_image *base_image = &texture->images[base];
    if (level > base && level - base < gles_mip_count(texture, base_image) &&
        is_mip_of(texture, shape, base_image, level - base))
        return start_chain(ctx, texture, base, base_image, gles_mip_count(texture, base_image));
    if (texture->chain && level != base)
        return true;
    struct gles_image first = guess_first(texture, level, shape);
    bool mipmapped =
        level || texture->generate_mipmap || (gles_uses_mipmaps(&texture->sampler) && texture->max_level);
    return !first.width ||
           start_chain(ctx, texture, 0, &first, mipmapped ? gles_mip_count(texture, &first) : 1);
}

bool gles_texture_define(struct gles_context *ctx, struct gles_texture *texture, uint32_t face,
                         uint32_t level, const struct gles_image *shape)
{
    struct gles_image *image = gles_texture_image(texture, face, level), defined = *shape;
    gles_texture_release(ctx, texture);
    if (!orphan(ctx, texture, image))
        return false;

    const struct gpu_image *old_chain = texture->chain;
    struct gpu_image *aside = NULL;
    if (shape->width && shape->height && shape->depth) {
        if (!chain_slot(ctx, texture, face, level, shape).image && !guess_chain(ctx, texture, level, shape))
            return false;
        defined.slice = chain_slot(ctx, texture, face, level, shape);
        if (!defined.slice.image) {
            aside = gles_texture_new_image(ctx, texture, shape, 1, false);
            if (!aside)
                return false;
            defined.slice = (struct gpu_slice){.image = aside};
        }
    }
    if (gpu_slice_equal(image->slice, defined.slice) && image->format == shape->format &&
        image->unsized == shape->unsized && same_size(image, shape))
        return true;
    gles_image_set(image, &defined);
    gpu_unref(aside);
    if (texture->chain != old_chain)
        fill_chain(ctx, texture);
    gles_texture_changed(ctx, texture);
    return true;
}

/* Points levels at the chain, which has a place for them; their texels are undefined. */
static void define_in_chain(struct gles_texture *texture, uint32_t face, uint32_t level,
                            struct gles_image shape)
{
    shape.slice = (struct gpu_slice){texture->chain, level - texture->chain_level, face, 0};
    gles_image_set(gles_texture_image(texture, face, level), &shape);
}

void gles_texture_set_chain(struct gles_context *ctx, struct gles_texture *texture, struct gpu_image *chain,
                            const struct gles_image *shape)
{
    gles_texture_empty(ctx, texture);
    texture->chain = chain;
    texture->chain_level = 0;
    for (uint32_t face = 0; face < gles_face_count(texture); face++) {
        for (uint32_t level = 0; level < chain->info.levels; level++)
            define_in_chain(texture, face, level, gles_mip_image(texture, shape, level));
    }
}

bool gles_texture_define_all(struct gles_context *ctx, struct gles_texture *texture, uint32_t levels,
                             const struct gles_image *shape)
{
    struct gpu_image *chain = gles_texture_new_image(ctx, texture, shape, levels, true);
    if (chain)
        gles_texture_set_chain(ctx, texture, chain, shape);
    return chain;
}

void gles_texture_make_immutable(struct gles_texture *texture, uint32_t levels)
{
    texture->immutable = true;
    texture->immutable_levels = texture->view.levels = texture->view.storage_levels = (GLint)levels;
    texture->view.layers =
        (GLint)(gles_traits_of(texture)->layered ? texture->images[0].depth : gles_face_count(texture));
}

void gles_texture_renew(struct gles_context *ctx, struct gles_texture *texture, struct gles_image *image)
{
    /* Beyond this size and the target's, filling memory that no cache holds costs more than a second pass. */
    const struct gpu_target *target = &ctx->stream.pass.target;
    uint64_t most_texels = MAX(UINT64_C(512) * 512, (uint64_t)target->width * target->height);
    struct gpu_image *old = image->slice.image;
    if (!old || old != texture->chain || texture->aliased ||
        (uint64_t)old->info.width * old->info.height * old->info.depth > most_texels ||
        !gpu_pass_uses_image(&ctx->stream, old))
        return;
    FOR_EACH_IMAGE(texture, i) {
        if (texture->images[i].slice.image == old && &texture->images[i] != image)
            return;
    }
    struct gles_image renewed = *image;
    renewed.slice.image = gpu_image_create(ctx->device, &old->info);
    if (!renewed.slice.image)
        return;
    if (texture->object.label)
        gpu_name_image(renewed.slice.image, texture->object.label);
    gles_image_set(image, &renewed);
    drop_chain(texture);
    texture->chain = renewed.slice.image;
    gles_texture_changed(ctx, texture);
}

bool gles_texture_gather(struct gles_context *ctx, struct gles_texture *texture, uint32_t first,
                         uint32_t last)
{
    for (uint32_t face = 0; face < gles_face_count(texture); face++) {
        for (uint32_t level = first; level <= last; level++) {
            if (is_shared(texture, gles_texture_image(texture, face, level)))
                return true;
        }
    }
    struct gles_image shape = gles_mip_image(texture, &texture->images[first], 0);
    if (!ensure_chain(ctx, texture, first, &shape, last))
        return false;
    fill_chain(ctx, texture);
    gles_texture_changed(ctx, texture);
    return true;
}

/* Respecifies the levels after the base in the chain, and puts the base's texels there too. */
static bool define_mipmaps(struct gles_context *ctx, struct gles_texture *texture, uint32_t first_face,
                           uint32_t faces, uint32_t base, uint32_t last)
{
    const struct gles_image *first = gles_texture_image(texture, first_face, base);
    if (!orphan(ctx, texture, NULL) || !ensure_chain(ctx, texture, base, first, last))
        return false;
    for (uint32_t face = first_face; face < first_face + faces; face++) {
        for (uint32_t level = base + 1; level <= last; level++)
            define_in_chain(texture, face, level, gles_mip_image(texture, first, level - base));
    }
    fill_chain(ctx, texture);
    if (first->slice.image != texture->chain) /* a pbuffer with one level stays bound */
        gles_copy_level(ctx, first, (struct gpu_slice){texture->chain, base - texture->chain_level, 0, 0});
    gles_texture_changed(ctx, texture);
    return true;
}

void gles_texture_generate(struct gles_context *ctx, struct gles_texture *texture, uint32_t face,
                           uint32_t faces)
{
    uint32_t base = gles_base_level(texture);
    const struct gles_image *first = gles_texture_image(texture, face, base);
    uint32_t last = gles_last_level(texture, first);
    if (last == base)
        return;
    struct gpu_slice start = first->slice;
    if (!gles_levels_consistent(texture, base, last) || !gles_levels_together(texture, base, last)) {
        if (!define_mipmaps(ctx, texture, face, faces, base, last))
            return;
        start = (struct gpu_slice){texture->chain, base - texture->chain_level, face, 0};
    }
    if (first->format->srgb && texture->sampler.srgb_decode == GL_SKIP_DECODE_EXT)
        start.format = gpu_format_twin(gpu_slice_format(start));
    gpu_generate_mipmaps(&ctx->stream, start, last - base, faces * first->depth);
}
