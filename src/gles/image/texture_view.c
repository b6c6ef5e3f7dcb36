/* OES_texture_view, and the move of immutable storage to an image that allows more. A view is an immutable
 * texture whose images are slices of another's storage, in a format of their own. Storage that cannot move,
 * as when it was imported, is sampled through a copy where Vulkan has no such view of it. */
#include "gles/entry_points.h"
#include "gles/image/texture.h"

#define FOR_EACH_VIEW(view, texture)                  \
    for (struct gles_texture *view = (texture); view; \
         view = view->next_view == (texture) ? NULL : view->next_view)

static bool can_move(struct gles_texture *texture, const struct gpu_image *image)
{
    FOR_EACH_VIEW(view, texture)
    {
        for (size_t i = 0; i < view->shared.count; i++) {
            if (gles_has_siblings(view->shared.items[i].siblings))
                return false;
        }
    }
    return image == texture->chain && !image->borrowed && !image->imported && !image->foreign &&
           !image->known_to_vulkan && !gpu_has_one_format(image->resource.device, image->info.format);
}

static void copy_levels(struct gles_context *ctx, struct gpu_image *from, struct gpu_image *to)
{
    /* The program cannot know that this call reads and writes the texels, so it orders no other context with
     * it. */
    bool has_others = ctx->share->contexts->next;
    for (struct gles_context *other = ctx->share->contexts; other; other = other->next) {
        if (other != ctx && gpu_batch_uses_image(&other->stream, from))
            gpu_flush(&other->stream);
    }
    if (from->defined)
        gpu_notice(&ctx->stream, "a texture is copied to storage that images or views can use");
    const struct gpu_image_info *info = &from->info;
    for (uint32_t level = 0; level < info->levels; level++) {
        struct gpu_box box = {{.image = from, .level = level},
                              .width = mip_size(info->width, level),
                              .height = mip_size(info->height, level),
                              .depth = mip_size(info->depth, info->type == GPU_IMAGE_3D ? level : 0)};
        if (from->defined & gpu_contents_mask(BIT(level), from->aspects) ||
            gpu_pass_uses_image(&ctx->stream, from))
            gpu_copy_image(&ctx->stream, &box, (struct gpu_slice){.image = to, .level = level}, 0, 0);
    }
    if (from->defined && has_others)
        gpu_flush(&ctx->stream);
}

static void point_at(struct gles_context *ctx, struct gles_texture *texture, struct gpu_image *image)
{
    for (uint32_t i = 0; i < gles_face_count(texture) * GPU_MAX_LEVELS; i++) {
        struct gles_image moved = texture->images[i];
        if (!moved.slice.image)
            continue;
        moved.slice.format = gpu_slice_format(moved.slice);
        moved.slice.image = image;
        gles_image_set(&texture->images[i], &moved);
    }
    gpu_unref(texture->chain);
    texture->chain = gpu_ref(image);
    gles_texture_changed(ctx, texture);
}

bool gles_texture_widen(struct gles_context *ctx, struct gles_texture *texture, VkFormat format,
                        VkImageUsageFlags usage)
{
    struct gpu_image *old = texture->images[0].slice.image;
    if (!old || (gpu_image_views_as(old, format) && !(usage & ~old->usage)) || !can_move(texture, old))
        return true;
    struct gpu_image_info info = old->info;
    enum gpu_view_formats needed = format == info.format                    ? GPU_OWN_FORMAT
                                   : format == gpu_format_twin(info.format) ? GPU_TWIN_FORMATS
                                                                            : GPU_ANY_FORMAT;
    info.view_formats = MAX(old->view_formats, needed);
    info.extra_usage = old->usage | usage;
    /* Older drivers refuse a usage that the image's own format lacks, whatever its views have. So the image
     * takes the new format, unless that would lack more. */
    if (usage & ~old->usage &&
        !(gpu_format_usage(ctx->device, info.format) & ~gpu_format_usage(ctx->device, format)))
        info.format = format;
    struct gpu_image *image = gpu_image_create(ctx->device, &info);
    if (!image)
        return gles_out_of_memory(ctx);
    if (texture->object.label)
        gpu_name_image(image, texture->object.label);
    image->viewed = old->viewed;
    copy_levels(ctx, old, image);
    FOR_EACH_VIEW(view, texture)
    point_at(ctx, view, image);
    gpu_unref(image);
    gles_dirty_all(ctx, GLES_DIRTY_MEMORY);
    return true;
}

void gles_texture_leave_views(struct gles_texture *texture)
{
    struct gles_texture *before = texture;
    while (before->next_view && before->next_view != texture)
        before = before->next_view;
    before->next_view = texture->next_view;
}

static bool can_view(const struct gles_texture_traits *original, const struct gles_texture_traits *view)
{
    bool one_layer = original->image_type == GPU_IMAGE_2D && !original->layered;
    return original->dimensions && view->dimensions && original->multisampled == view->multisampled &&
           (original->image_type == GPU_IMAGE_3D) == (view->image_type == GPU_IMAGE_3D) &&
           !(one_layer && view->image_type == GPU_IMAGE_CUBE);
}

/* Extensions that are older than views give their formats no class. */
static bool has_class(const struct gles_format *format)
{
    return format->name != GL_BGRA8_EXT && format->name != GL_RGB10_EXT && format->name != GL_ETC1_RGB8_OES;
}

/* Turns the original's image into that of a view in the format. */
static bool reinterpret(struct gles_context *ctx, struct gles_image *image, const struct gles_format *format)
{
    const struct gles_format *held = image->decoded_as ? image->decoded_as : image->format;
    VkFormat stored = gpu_slice_format(image->slice), usual = gles_storage_format(ctx->device, held),
             wanted = gles_storage_format(ctx->device, format);
    image->format = format;
    image->decoded_as = NULL;
    if (format == held)
        image->slice.format = stored;
    else if (wanted == gpu_format_twin(usual))
        image->slice.format = gpu_format_twin(stored);
    else if (format->block_size && !gpu_format_is_compressed(stored))
        image->decoded_as = held;
    else if (stored == held->storage[0] && wanted == format->storage[0])
        image->slice.format = wanted;
    else
        return gles_error(ctx, GL_INVALID_OPERATION, "this device stores %s or %s with other bits than GL's",
                          GLES_NAME(held->name), GLES_NAME(format->name));
    return true;
}

static bool check_original(struct gles_context *ctx, struct gles_texture *original, GLuint name,
                           GLenum target, const struct gles_format *format, GLuint level, GLuint layer)
{
    enum gles_texture_target kind = gles_texture_target_named(target);
    if (!original)
        return gles_error(ctx, GL_INVALID_VALUE, "the original, %u, is not a texture", name);
    if (!original->immutable)
        return gles_error(ctx, GL_INVALID_OPERATION, "the original, texture %u, is not immutable", name);
    if (kind == GLES_TEXTURE_TARGET_COUNT || !gles_meets(ctx, gles_texture_targets[kind].need) ||
        !can_view(gles_traits_of(original), &gles_texture_targets[kind]))
        return gles_error(ctx, GL_INVALID_OPERATION, "a %s cannot be viewed as a %s",
                          GLES_NAME(gles_traits_of(original)->name), GLES_NAME(target));
    if (level >= (GLuint)original->view.levels || layer >= (GLuint)original->view.layers)
        return gles_error(ctx, GL_INVALID_VALUE, "the original has no level %u, or no layer %u", level,
                          layer);
    const struct gles_format *own = original->images[0].format;
    if (!format || (format != own && !(has_class(own) && has_class(format) && gles_same_class(own, format))))
        return gles_error(ctx, GL_INVALID_OPERATION, "the format is not in the class of the original's %s",
                          GLES_NAME(own->name));
    return gles_levels_together(original, 0, original->view.levels - 1) ||
           gles_error(ctx, GL_INVALID_OPERATION, "a part of the original has been exported as a dma-buf");
}

static bool check_shape(struct gles_context *ctx, enum gles_texture_target target,
                        const struct gles_image *first, GLuint given_layers, uint32_t layers)
{
    const struct gles_texture_traits *traits = &gles_texture_targets[target];
    bool cubes = traits->image_type == GPU_IMAGE_CUBE;
    if (traits->layered ? cubes && layers % 6 : (cubes ? layers : given_layers) != traits->faces)
        return gles_error(ctx, GL_INVALID_VALUE, "a %s cannot have %u layers", GLES_NAME(traits->name),
                          cubes ? layers : given_layers);
    return (MAX(first->width, first->height) <= gles_texture_size_limit(ctx, target) &&
            (!cubes || first->width == first->height) &&
            (!traits->layered || layers <= (uint32_t)ctx->limits.array_layers)) ||
           gles_error(ctx, GL_INVALID_OPERATION, "a %s cannot be of %u x %u texels", GLES_NAME(traits->name),
                      first->width, first->height);
}

/* `first` is the view's level 0, but for its image and its depth. */
static void join(struct gles_texture *view, struct gles_texture *original, struct gles_image first,
                 uint32_t levels, uint32_t layers)
{
    first.slice.image = original->images[0].slice.image;
    if (view->target != GLES_TEXTURE_3D)
        first.depth = layers / gles_face_count(view);
    for (uint32_t face = 0; face < gles_face_count(view) && layers; face++) {
        for (uint32_t level = 0; level < levels; level++) {
            struct gles_image image = gles_mip_image(view, &first, level);
            image.slice = (struct gpu_slice){first.slice.image, first.slice.level + level,
                                             first.slice.layer + face, first.slice.format};
            gles_image_set(gles_texture_image(view, face, level), &image);
        }
    }
    gles_texture_make_immutable(view, MAX(levels, 1));
    view->view.levels = (GLint)levels;
    view->view.layers = (GLint)layers;
    view->chain = gpu_ref(original->chain);
    view->next_view = original->next_view ? original->next_view : original;
    original->next_view = view;
    view->aliased = original->aliased = true;
    first.slice.image->viewed = true;
}

void gles_TextureView(struct gles_context *ctx, GLuint name, GLenum target, GLuint original_name,
                      GLenum format_name, GLuint level, GLuint levels, GLuint layer, GLuint given_layers)
{
    struct gles_names *names = &ctx->share->textures;
    struct gles_texture *original = gles_lookup(names, original_name);
    const struct gles_format *format = gles_find_format(ctx, format_name);
    if (!gles_name_in_use(names, name) || gles_lookup(names, name)) {
        gles_error(ctx, name ? GL_INVALID_OPERATION : GL_INVALID_VALUE,
                   "%u is not a name from glGenTextures that has never been bound", name);
        return;
    }
    if (!check_original(ctx, original, original_name, target, format, level, layer))
        return;
    enum gles_texture_target kind = gles_texture_target_named(target);
    uint32_t layers = MIN(given_layers, original->view.layers - layer);
    struct gles_image first = original->images[level];
    if (!check_shape(ctx, kind, &first, given_layers, layers) || !reinterpret(ctx, &first, format))
        return;
    if (first.samples && !(gles_format_samples(ctx, format) & first.samples)) {
        gles_error(ctx, GL_INVALID_OPERATION, "%s cannot have %d samples", GLES_NAME(format_name),
                   first.samples);
        return;
    }
    first.slice.format = gpu_slice_format(first.slice);
    first.slice.layer += layer;
    if (!gles_texture_widen(ctx, original, first.slice.format,
                            gpu_format_usage(ctx->device, first.slice.format)))
        return;
    struct gles_texture *view = gles_texture_create(ctx, name, kind);
    if (!view)
        return;
    join(view, original, first, MIN(levels, original->view.levels - level), layers);
    view->view.level = original->view.level + (GLint)level;
    view->view.layer = original->view.layer + (GLint)layer;
    view->view.storage_levels = original->view.storage_levels;
}
