/* Framebuffer objects: their names, bindings and parameters. */
#include "gles/image/framebuffer.h"

#include "gles/entry_points.h"

#include <stdlib.h>

#define COLOR_ATTACHMENT_ENUMS 32

struct gles_binding gles_draw_binding(const struct gles_context *ctx)
{
    return (struct gles_binding){ctx->draw_framebuffer,
                                 ctx->draw_framebuffer->object.name ? NULL : ctx->draw_drawable};
}

struct gles_binding gles_read_binding(const struct gles_context *ctx)
{
    return (struct gles_binding){ctx->read_framebuffer,
                                 ctx->read_framebuffer->object.name ? NULL : ctx->read_drawable};
}

struct gles_binding gles_find_binding(struct gles_context *ctx, GLenum target)
{
    if (target == GL_FRAMEBUFFER || (target == GL_DRAW_FRAMEBUFFER && gles_is_es3(ctx)))
        return gles_draw_binding(ctx);
    if (target == GL_READ_FRAMEBUFFER && gles_is_es3(ctx))
        return gles_read_binding(ctx);
    gles_bad_enum(ctx, "target", target);
    return (struct gles_binding){0};
}

void gles_framebuffer_changed(struct gles_context *ctx, struct gles_framebuffer *framebuffer)
{
    framebuffer->stamp = 0;
    if (framebuffer == ctx->draw_framebuffer)
        gles_dirty(ctx, GLES_DIRTY_FRAMEBUFFER);
}

void gles_attachments_changed(struct gles_context *ctx)
{
    ctx->share->storage_stamp++;
    gles_dirty_all(ctx, GLES_DIRTY_FRAMEBUFFER);
}

static void destroy_framebuffer(struct gles_context *ctx, struct gles_object *object)
{
    struct gles_framebuffer *framebuffer = (struct gles_framebuffer *)object;
    for (uint32_t point = 0; point < GLES_POINT_COUNT; point++)
        gles_unref(ctx, framebuffer->attachments[point].object);
    for (uint32_t point = 0; point <= GLES_DEPTH; point++) {
        gpu_unref(framebuffer->multisampled[point]);
        gpu_unref(framebuffer->copies[point]);
    }
    free(framebuffer);
}

struct gles_framebuffer *gles_framebuffer_create(struct gles_context *ctx, GLuint name)
{
    struct gles_framebuffer *framebuffer =
        gles_object_create(ctx, name ? &ctx->framebuffers : NULL, name, GL_FRAMEBUFFER, sizeof(*framebuffer),
                           destroy_framebuffer);
    if (framebuffer)
        framebuffer->draw_points = BIT(0);
    return framebuffer;
}

void gles_GenFramebuffers(struct gles_context *ctx, GLsizei count, GLuint *names)
{
    gles_generate_names(ctx, &ctx->framebuffers, count, names);
}

GLboolean gles_IsFramebuffer(struct gles_context *ctx, GLuint name)
{
    return gles_lookup(&ctx->framebuffers, name) != NULL;
}

static void bind(struct gles_context *ctx, GLenum target, struct gles_framebuffer *framebuffer)
{
    if (target != GL_DRAW_FRAMEBUFFER)
        GLES_REBIND(ctx, ctx->read_framebuffer, framebuffer);
    if (target != GL_READ_FRAMEBUFFER && ctx->draw_framebuffer != framebuffer) {
        /* EXT_multisampled_render_to_texture2 lets a depth texture's samples go with any pass, but the
         * program cannot know where those end. This is an end that it does know of. */
        if (UNLIKELY(ctx->draw_framebuffer->multisampled[GLES_DEPTH]))
            gles_discard_samples(ctx, gles_draw_binding(ctx), GLES_DEPTH, GPU_PART_DEPTH | GPU_PART_STENCIL);
        GLES_REBIND(ctx, ctx->draw_framebuffer, framebuffer);
        gles_dirty(ctx, GLES_DIRTY_FRAMEBUFFER);
    }
}

void gles_BindFramebuffer(struct gles_context *ctx, GLenum target, GLuint name)
{
    if (!gles_find_binding(ctx, target).framebuffer)
        return;
    struct gles_framebuffer *framebuffer =
        name ? gles_lookup(&ctx->framebuffers, name) : ctx->default_framebuffer;
    if (!framebuffer)
        framebuffer = gles_framebuffer_create(ctx, name);
    if (framebuffer)
        bind(ctx, target, framebuffer);
}

static void unbind_framebuffer(struct gles_context *ctx, void *framebuffer)
{
    if (ctx->draw_framebuffer == framebuffer)
        bind(ctx, GL_DRAW_FRAMEBUFFER, ctx->default_framebuffer);
    if (ctx->read_framebuffer == framebuffer)
        bind(ctx, GL_READ_FRAMEBUFFER, ctx->default_framebuffer);
}

void gles_DeleteFramebuffers(struct gles_context *ctx, GLsizei count, const GLuint *names)
{
    gles_delete_names(ctx, &ctx->framebuffers, count, names, unbind_framebuffer);
}

GLenum gles_CheckFramebufferStatus(struct gles_context *ctx, GLenum target)
{
    struct gles_binding binding = gles_find_binding(ctx, target);
    GLenum status = binding.framebuffer ? gles_framebuffer_status(ctx, binding) : 0;
    if (status && status != GL_FRAMEBUFFER_COMPLETE && gles_is_heard(ctx))
        gles_explain_incomplete(ctx, binding, GL_NO_ERROR);
    return status;
}

uint32_t gles_color_point_count(const struct gles_context *ctx)
{
    return gles_has(ctx, EXT_draw_buffers) ? ctx->limits.draw_buffers : 1;
}

uint32_t gles_attachment_points(struct gles_context *ctx, GLenum attachment)
{
    uint32_t color = attachment - GL_COLOR_ATTACHMENT0;
    if (color < GLES_MAX_DRAW_BUFFERS && color < gles_color_point_count(ctx))
        return BIT(color);
    if (attachment == GL_DEPTH_ATTACHMENT)
        return BIT(GLES_DEPTH);
    if (attachment == GL_STENCIL_ATTACHMENT)
        return BIT(GLES_STENCIL);
    if (attachment == GL_DEPTH_STENCIL_ATTACHMENT && gles_is_es3(ctx))
        return BIT(GLES_DEPTH) | BIT(GLES_STENCIL);
    return gles_error(
        ctx, color < COLOR_ATTACHMENT_ENUMS && gles_is_es3(ctx) ? GL_INVALID_OPERATION : GL_INVALID_ENUM,
        "%s is not an attachment here; the context has %u for colours", GLES_NAME(attachment),
        gles_color_point_count(ctx));
}

/* The point that a draw or read buffer selects. False, with the error set, if the framebuffer has no such. */
static bool find_color_point(struct gles_context *ctx, const struct gles_framebuffer *framebuffer,
                             GLenum buffer, uint32_t *point)
{
    uint32_t color = buffer - GL_COLOR_ATTACHMENT0;
    *point = buffer == GL_NONE ? GLES_NO_POINT : buffer == GL_BACK ? 0 : color;
    if (buffer == GL_NONE ||
        (framebuffer->object.name ? color < gles_color_point_count(ctx) : buffer == GL_BACK))
        return true;
    return gles_error(
        ctx, buffer == GL_BACK || color < COLOR_ATTACHMENT_ENUMS ? GL_INVALID_OPERATION : GL_INVALID_ENUM,
        "%s is not a colour buffer of framebuffer %u", GLES_NAME(buffer), framebuffer->object.name);
}

void gles_ReadBuffer(struct gles_context *ctx, GLenum buffer)
{
    uint32_t point;
    if (find_color_point(ctx, ctx->read_framebuffer, buffer, &point))
        ctx->read_framebuffer->read_point = point;
}

void gles_DrawBuffers(struct gles_context *ctx, GLsizei count, const GLenum *buffers)
{
    struct gles_framebuffer *framebuffer = ctx->draw_framebuffer;
    if ((uint32_t)count > gles_color_point_count(ctx)) {
        gles_error(ctx, GL_INVALID_VALUE, "the count, %d, is not from 0 to %u", count,
                   gles_color_point_count(ctx));
        return;
    }
    uint32_t points = 0;
    bool in_place = framebuffer->object.name || count == 1;
    for (uint32_t i = 0, point; i < (uint32_t)count; i++) {
        if (!find_color_point(ctx, framebuffer, buffers[i], &point))
            return;
        in_place &= point == i || point == GLES_NO_POINT;
        points |= BIT(point) & GPU_PART_COLORS;
    }
    if (!in_place) {
        gles_error(ctx, GL_INVALID_OPERATION,
                   "entry N must be GL_COLOR_ATTACHMENTN or GL_NONE, and framebuffer 0 takes one entry");
    } else if (points != framebuffer->draw_points) {
        framebuffer->draw_points = points;
        gles_framebuffer_changed(ctx, framebuffer);
    }
}

uint32_t gles_draw_buffers(const struct gles_context *ctx)
{
    return ctx->draw_framebuffer->draw_points;
}

struct parameter {
    GLenum name;
    bool exists;
    GLint *value;
    GLint most; /* 0 for a boolean */
};

/* Its `value` is NULL, with the error set, if the call names none. */
static struct parameter find_parameter(struct gles_context *ctx, struct gles_framebuffer *framebuffer,
                                       GLenum name)
{
    if (!framebuffer)
        return (struct parameter){0};
    const struct gles_limits *limits = &ctx->limits;
    bool es31 = gles_is_es31(ctx);
    const struct parameter parameters[] = {
        {GL_FRAMEBUFFER_DEFAULT_WIDTH, es31, &framebuffer->default_width, limits->renderbuffer_size},
        {GL_FRAMEBUFFER_DEFAULT_HEIGHT, es31, &framebuffer->default_height, limits->renderbuffer_size},
        {GL_FRAMEBUFFER_DEFAULT_LAYERS, gles_has(ctx, EXT_geometry_shader), &framebuffer->default_layers,
         limits->framebuffer_layers},
        {GL_FRAMEBUFFER_DEFAULT_SAMPLES, es31, &framebuffer->default_samples, limits->samples},
        {GL_FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS, es31, &framebuffer->default_fixed_locations, 0},
        {GL_FRAMEBUFFER_FLIP_Y_MESA, gles_has(ctx, MESA_framebuffer_flip_y), &framebuffer->flip_y, 0},
    };
    size_t i = 0;
    while (i < COUNT_OF(parameters) && !(parameters[i].name == name && parameters[i].exists))
        i++;
    if (i == COUNT_OF(parameters))
        gles_bad_enum(ctx, "parameter", name);
    else if (!framebuffer->object.name)
        gles_error(ctx, GL_INVALID_OPERATION, "framebuffer 0 is bound, and has no parameters");
    else
        return parameters[i];
    return (struct parameter){0};
}

void gles_FramebufferParameteri(struct gles_context *ctx, GLenum target, GLenum name, GLint value)
{
    struct gles_framebuffer *framebuffer = gles_find_binding(ctx, target).framebuffer;
    struct parameter parameter = find_parameter(ctx, framebuffer, name);
    if (!framebuffer || !parameter.value)
        return;
    if (parameter.most && (value < 0 || value > parameter.most)) {
        gles_error(ctx, GL_INVALID_VALUE, "the value, %d, is not from 0 to %d", value, parameter.most);
        return;
    }
    *parameter.value = parameter.most ? value : value != 0;
    gles_framebuffer_changed(ctx, framebuffer);
}

void gles_GetFramebufferParameteriv(struct gles_context *ctx, GLenum target, GLenum name, GLint *out)
{
    const GLint *value = find_parameter(ctx, gles_find_binding(ctx, target).framebuffer, name).value;
    if (value)
        *out = *value;
}
