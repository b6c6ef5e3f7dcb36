/* KHR_debug's object labels. */
#include "gles/buffer/buffer.h"
#include "gles/core/debug.h"
#include "gles/entry_points.h"
#include "gles/image/framebuffer.h"
#include "gles/program/program.h"

#include <stdlib.h>
#include <string.h>

static const struct gles_names *names_of(struct gles_context *ctx, GLenum kind)
{
    bool shaders = ctx->api != GLES_API_ES1;
    const struct {
        GLenum kind;
        bool present;
        const struct gles_names *names;
    } tables[] = {
        {GL_BUFFER, true, &ctx->share->buffers},
        {GL_TEXTURE, true, &ctx->share->textures},
        {GL_RENDERBUFFER, true, &ctx->share->renderbuffers},
        {GL_FRAMEBUFFER, true, &ctx->framebuffers},
        {GL_SHADER, shaders, &ctx->share->programs},
        {GL_PROGRAM, shaders, &ctx->share->programs},
        {GL_VERTEX_ARRAY, shaders, &ctx->vertex_arrays},
        {GL_QUERY, shaders, &ctx->queries},
        {GL_SAMPLER, gles_is_es3(ctx), &ctx->share->samplers},
        {GL_TRANSFORM_FEEDBACK, gles_is_es3(ctx), &ctx->feedbacks},
    };
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        if (tables[i].kind == kind && tables[i].present)
            return tables[i].names;
    }
    return NULL;
}

static struct gles_object *find_named(struct gles_context *ctx, GLenum kind, GLuint name)
{
    const struct gles_names *names = names_of(ctx, kind);
    struct gles_object *object = names ? gles_lookup(names, name) : NULL;
    if (object && object->kind == kind)
        return object;
    if (names)
        gles_error(ctx, GL_INVALID_VALUE, "no %s has the name %u", GLES_NAME(kind), name);
    else
        gles_bad_enum(ctx, "kind of object", kind);
    return NULL;
}

static struct gles_object *find_sync(struct gles_context *ctx, const void *sync)
{
    GLuint name = (GLuint)(uintptr_t)sync;
    struct gles_object *object = name == (uintptr_t)sync ? gles_lookup(&ctx->share->syncs, name) : NULL;
    if (!object)
        gles_error(ctx, GL_INVALID_VALUE, "%p is not a sync object", sync);
    return object;
}

static void name_image(const struct gles_image *image, const char *label)
{
    if (image->slice.image)
        gpu_name_image(image->slice.image, label);
}

/* Gives the label to the Vulkan objects behind the object. */
static void name_storage(struct gles_object *object)
{
    if (!object->label)
        return;
    if (object->kind == GL_BUFFER && ((struct gles_buffer *)object)->storage)
        gpu_name_buffer(((struct gles_buffer *)object)->storage, object->label);
    else if (object->kind == GL_TEXTURE)
        name_image(gles_base_image((struct gles_texture *)object), object->label);
    else if (object->kind == GL_RENDERBUFFER)
        name_image(&((struct gles_renderbuffer *)object)->image, object->label);
    else if (object->kind == GL_PROGRAM && ((struct gles_program *)object)->linked)
        gpu_name_program(((struct gles_program *)object)->linked->executable.program, object->label);
}

static void set_label(struct gles_context *ctx, struct gles_object *object, GLsizei length, const char *text)
{
    if (!object || (text && !gles_debug_text_length(ctx, text, &length, GLES_MAX_LABEL_LENGTH)))
        return;
    char *label = text ? strndup(text, length) : NULL;
    if (text && !label) {
        gles_out_of_memory(ctx);
        return;
    }
    free(object->label);
    object->label = label;
    name_storage(object);
}

static void get_label(struct gles_context *ctx, const struct gles_object *object, GLsizei capacity,
                      GLsizei *length, char *out)
{
    if (!object)
        return;
    if (capacity < 0)
        gles_negative(ctx, "buffer's size", capacity);
    else if (out)
        gles_copy_string(object->label, capacity, length, out);
    else if (length)
        *length = object->label ? (GLsizei)strlen(object->label) : 0;
}

void gles_ObjectLabel(struct gles_context *ctx, GLenum kind, GLuint name, GLsizei length, const GLchar *label)
{
    set_label(ctx, find_named(ctx, kind, name), length, label);
}

void gles_ObjectPtrLabel(struct gles_context *ctx, const void *sync, GLsizei length, const GLchar *label)
{
    set_label(ctx, find_sync(ctx, sync), length, label);
}

void gles_GetObjectLabel(struct gles_context *ctx, GLenum kind, GLuint name, GLsizei capacity,
                         GLsizei *length, GLchar *label)
{
    get_label(ctx, find_named(ctx, kind, name), capacity, length, label);
}

void gles_GetObjectPtrLabel(struct gles_context *ctx, const void *sync, GLsizei capacity, GLsizei *length,
                            GLchar *label)
{
    get_label(ctx, find_sync(ctx, sync), capacity, length, label);
}
