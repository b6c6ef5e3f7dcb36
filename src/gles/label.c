/* Object labels, of KHR_debug and EXT_debug_label. */
#include "gles/buffer/buffer.h"
#include "gles/core/debug.h"
#include "gles/entry_points.h"
#include "gles/image/framebuffer.h"
#include "gles/program/program.h"

#include <stdlib.h>
#include <string.h>

/* The two extensions have their own names for most kinds, and their own errors. */
static struct gles_object *find_named(struct gles_context *ctx, GLenum kind, GLuint name, bool ext)
{
    bool shaders = ctx->api != GLES_API_ES1;
    const struct {
        GLenum kind, ext_kind;
        bool present;
        const struct gles_names *names;
    } tables[] = {
        {GL_BUFFER, GL_BUFFER_OBJECT_EXT, true, &ctx->share->buffers},
        {GL_TEXTURE, GL_TEXTURE, true, &ctx->share->textures},
        {GL_RENDERBUFFER, GL_RENDERBUFFER, true, &ctx->share->renderbuffers},
        {GL_FRAMEBUFFER, GL_FRAMEBUFFER, true, &ctx->framebuffers},
        {GL_SHADER, GL_SHADER_OBJECT_EXT, shaders, &ctx->share->programs},
        {GL_PROGRAM, GL_PROGRAM_OBJECT_EXT, shaders, &ctx->share->programs},
        {GL_PROGRAM_PIPELINE, GL_PROGRAM_PIPELINE_OBJECT_EXT, gles_has(ctx, EXT_separate_shader_objects),
         &ctx->program_pipelines},
        {GL_VERTEX_ARRAY, GL_VERTEX_ARRAY_OBJECT_EXT, shaders, &ctx->vertex_arrays},
        {GL_QUERY, GL_QUERY_OBJECT_EXT, shaders, &ctx->queries},
        {GL_SAMPLER, GL_SAMPLER, gles_is_es3(ctx), &ctx->share->samplers},
        {GL_TRANSFORM_FEEDBACK, GL_TRANSFORM_FEEDBACK, gles_is_es3(ctx), &ctx->feedbacks},
    };
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        if ((ext ? tables[i].ext_kind : tables[i].kind) != kind || !tables[i].present)
            continue;
        struct gles_object *object = gles_lookup(tables[i].names, name);
        if (object && object->kind == tables[i].kind)
            return object;
        gles_error(ctx, ext ? GL_INVALID_OPERATION : GL_INVALID_VALUE, "no %s has the name %u",
                   GLES_NAME(kind), name);
        return NULL;
    }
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

static void name_program(const struct gles_linked *linked, const char *label)
{
    if (linked && linked->executable.program)
        gpu_name_program(linked->executable.program, label);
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
    else if (object->kind == GL_PROGRAM)
        name_program(((struct gles_program *)object)->linked, object->label);
}

static void store_label(struct gles_context *ctx, struct gles_object *object, size_t length, const char *text)
{
    char *label = text ? strndup(text, length) : NULL;
    if (text && !label) {
        gles_out_of_memory(ctx);
        return;
    }
    free(object->label);
    object->label = label;
    name_storage(object);
}

static void set_label(struct gles_context *ctx, struct gles_object *object, GLsizei length, const char *text)
{
    if (object && (!text || gles_debug_text_length(ctx, text, &length, GLES_MAX_LABEL_LENGTH)))
        store_label(ctx, object, (size_t)length, text);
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
    set_label(ctx, find_named(ctx, kind, name, false), length, label);
}

void gles_ObjectPtrLabel(struct gles_context *ctx, const void *sync, GLsizei length, const GLchar *label)
{
    set_label(ctx, find_sync(ctx, sync), length, label);
}

void gles_GetObjectLabel(struct gles_context *ctx, GLenum kind, GLuint name, GLsizei capacity,
                         GLsizei *length, GLchar *label)
{
    get_label(ctx, find_named(ctx, kind, name, false), capacity, length, label);
}

void gles_GetObjectPtrLabel(struct gles_context *ctx, const void *sync, GLsizei capacity, GLsizei *length,
                            GLchar *label)
{
    get_label(ctx, find_sync(ctx, sync), capacity, length, label);
}

/* Here a length of 0 stands for the whole string, which may be of any length. */
void gles_LabelObject(struct gles_context *ctx, GLenum kind, GLuint name, GLsizei length, const GLchar *label)
{
    struct gles_object *object = find_named(ctx, kind, name, true);
    if (object && (length >= 0 || gles_negative(ctx, "length", length)))
        store_label(ctx, object, length || !label ? (size_t)length : strlen(label), label);
}

void gles_GetObjectLabelEXT(struct gles_context *ctx, GLenum kind, GLuint name, GLsizei capacity,
                            GLsizei *length, GLchar *label)
{
    get_label(ctx, find_named(ctx, kind, name, true), capacity, length, label);
}
