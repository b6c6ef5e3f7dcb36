/* A context's own textures and framebuffer. */
#include "gles/image/framebuffer.h"
#include "gles/image/image_unit.h"
#include "gles/image/sharing.h"

bool gles_images_init(struct gles_context *ctx)
{
    ctx->pack.alignment = ctx->unpack.alignment = 4;
    gles_unbind_images(ctx, NULL);
    for (int target = 0; target < GLES_TEXTURE_TARGET_COUNT; target++) {
        ctx->default_textures[target] = gles_texture_create(ctx, 0, target);
        if (!ctx->default_textures[target])
            return false;
        for (uint32_t unit = 0; unit < GLES_MAX_TEXTURE_UNITS; unit++)
            ctx->units[unit].textures[target] = gles_ref(ctx->default_textures[target]);
    }
    ctx->default_framebuffer = gles_framebuffer_create(ctx, 0);
    ctx->draw_framebuffer = gles_ref(ctx->default_framebuffer);
    ctx->read_framebuffer = gles_ref(ctx->default_framebuffer);
    return ctx->default_framebuffer;
}

void gles_images_deinit(struct gles_context *ctx)
{
    if (ctx->default_framebuffer)
        gles_set_drawables(ctx, NULL, NULL);
    gles_unref(ctx, ctx->draw_framebuffer);
    gles_unref(ctx, ctx->read_framebuffer);
    gles_unref(ctx, ctx->default_framebuffer);
    gles_names_free(ctx, &ctx->framebuffers);
    gles_unref(ctx, ctx->renderbuffer);
    gles_unbind_images(ctx, NULL);
    for (uint32_t unit = 0; unit < GLES_MAX_TEXTURE_UNITS; unit++) {
        gles_unref(ctx, ctx->units[unit].sampler);
        for (int target = 0; target < GLES_TEXTURE_TARGET_COUNT; target++)
            gles_unref(ctx, ctx->units[unit].textures[target]);
    }
    for (int target = 0; target < GLES_TEXTURE_TARGET_COUNT; target++)
        gles_unref(ctx, ctx->default_textures[target]);
    gles_placeholders_free(ctx);
}

/* A drawable that is both drawn to and read is counted once. */
void gles_set_drawables(struct gles_context *ctx, struct gles_drawable *draw, struct gles_drawable *read)
{
    struct gles_drawable *old_draw = ctx->draw_drawable, *old_read = ctx->read_drawable;
    if (draw != old_draw)
        gles_framebuffer_changed(ctx, ctx->default_framebuffer);
    ctx->draw_drawable = draw;
    ctx->read_drawable = read;
    if (draw)
        draw->references++;
    if (read != draw)
        read->references++;
    if (old_draw)
        gles_drawable_unref(old_draw);
    if (old_read != old_draw)
        gles_drawable_unref(old_read);
}
