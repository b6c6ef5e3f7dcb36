/* Finds all who alias an EGL image, in every share group, to move them to other storage. */
#include "gles/image/framebuffer.h"
#include "gles/image/sharing.h"
#include "gpu/transfer.h"

#include <stdlib.h>

struct gles_siblings gles_outsiders = {2};

void gles_siblings_drop(struct gles_siblings *siblings)
{
    if (siblings && --siblings->count == 0 && siblings != &gles_outsiders)
        free(siblings);
}

void gles_list_sharer(struct gles_context *ctx, struct gles_sharer *sharer, struct gles_object *object)
{
    if (sharer->object)
        return;
    *sharer = (struct gles_sharer){object, ctx->share->sharers, &ctx->share->sharers};
    if (sharer->next)
        sharer->next->link = &sharer->next;
    ctx->share->sharers = sharer;
}

void gles_unlist_sharer(struct gles_sharer *sharer)
{
    if (!sharer->object)
        return;
    *sharer->link = sharer->next;
    if (sharer->next)
        sharer->next->link = sharer->link;
}

/* The object's level or storage that aliases the shared image, or NULL. */
static struct gles_image *alias_in(struct gles_object *object, const struct gles_shared_image *shared)
{
    struct gles_image *image = NULL;
    if (object->kind == GL_RENDERBUFFER) {
        struct gles_renderbuffer *renderbuffer = (struct gles_renderbuffer *)object;
        image = renderbuffer->siblings == shared->siblings ? &renderbuffer->image : NULL;
    } else {
        struct gles_texture *texture = (struct gles_texture *)object;
        for (size_t i = 0; i < texture->shared.count; i++) {
            if (texture->shared.items[i].siblings == shared->siblings)
                image = &texture->images[texture->shared.items[i].image - texture->images];
        }
    }
    return image && gpu_slice_equal(image->slice, shared->slice) ? image : NULL;
}

static void move_alias(struct gles_context *ctx, struct gles_object *object, struct gles_image *image,
                       struct gpu_image *to)
{
    struct gles_image moved = *image;
    moved.slice = (struct gpu_slice){.image = to};
    gles_image_set(image, &moved);
    if (object->kind == GL_RENDERBUFFER) {
        gles_attachments_changed(ctx);
    } else {
        gles_texture_trim((struct gles_texture *)object);
        gles_texture_changed(ctx, (struct gles_texture *)object);
    }
}

/* Returns the number of siblings that the group has. */
static uint32_t visit_group(struct gles_share *share, const struct gles_shared_image *shared,
                            struct gpu_image *to)
{
    uint32_t found = 0;
    biased_lock_acquire(&share->lock);
    for (const struct gles_sharer *sharer = share->sharers; sharer; sharer = sharer->next) {
        struct gles_image *image = alias_in(sharer->object, shared);
        found += image != NULL;
        if (image && to)
            move_alias(share->contexts, sharer->object, image, to);
    }
    for (struct gles_context *ctx = share->contexts; ctx; ctx = ctx->next) {
        if (gpu_batch_uses_image(&ctx->stream, shared->slice.image))
            gpu_flush(&ctx->stream);
    }
    biased_lock_release(&share->lock);
    return found;
}

/* Taking another thread's lock slows its draws for good, so this thread's group is first, and the rest are
 * left alone once all siblings are accounted for. */
void gles_move_siblings(const struct gles_shared_image *shared, uint32_t count, struct gpu_image *to)
{
    const struct gpu_device *device = shared->slice.image->resource.device;
    struct gles_share *own = gles_current && gles_current->device == device ? gles_current->share : NULL;
    uint32_t found = own ? visit_group(own, shared, to) : 0;
    for (struct gles_share *share = gles_shares; share; share = share->next) {
        bool in_use = gpu_in_open_batch(&shared->slice.image->resource);
        if (share != own && share->device == device && (found < count || in_use))
            found += visit_group(share, shared, to);
    }
}
