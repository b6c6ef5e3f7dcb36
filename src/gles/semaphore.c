/* Semaphores (EXT_semaphore and _fd), and the textures and buffers that change hands with them. */
#include "gpu/semaphore.h"
#include "gles/buffer/buffer.h"
#include "gles/entry_points.h"
#include "gles/image/texture.h"
#include "gpu/dma_buf.h"
#include "gpu/handover.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

/* A name has one only once it has imported something. */
struct gles_semaphore {
    struct gles_object object;
    struct gpu_semaphore *gpu; /* holds a reference */
};

static bool check_offered(struct gles_context *ctx)
{
    return gles_has(ctx, EXT_semaphore) ||
           gles_error(ctx, GL_INVALID_OPERATION, "the context lacks GL_EXT_semaphore");
}

static bool check_name(struct gles_context *ctx, GLuint name)
{
    return check_offered(ctx) &&
           (gles_name_in_use(&ctx->share->semaphores, name) ||
            gles_error(ctx, GL_INVALID_VALUE, "%u is not a name from glGenSemaphoresEXT", name));
}

void gles_GenSemaphores(struct gles_context *ctx, GLsizei count, GLuint *names)
{
    if (check_offered(ctx))
        gles_generate_names(ctx, &ctx->share->semaphores, count, names);
}

void gles_DeleteSemaphores(struct gles_context *ctx, GLsizei count, const GLuint *names)
{
    if (check_offered(ctx))
        gles_delete_names(ctx, &ctx->share->semaphores, count, names, NULL);
}

GLboolean gles_IsSemaphore(struct gles_context *ctx, GLuint name)
{
    return check_offered(ctx) && gles_lookup(&ctx->share->semaphores, name);
}

/* Only handles of Windows have parameters. */
void gles_SemaphoreParameterui64v(struct gles_context *ctx, GLuint semaphore, GLenum name,
                                  const GLuint64 *values)
{
    (void)values;
    if (check_name(ctx, semaphore))
        gles_bad_enum(ctx, "parameter", name);
}

void gles_GetSemaphoreParameterui64v(struct gles_context *ctx, GLuint semaphore, GLenum name, GLuint64 *out)
{
    gles_SemaphoreParameterui64v(ctx, semaphore, name, out);
}

static void destroy_semaphore(struct gles_context *ctx, struct gles_object *object)
{
    (void)ctx;
    gpu_unref(((struct gles_semaphore *)object)->gpu);
    free(object);
}

/* The driver gets a copy, so that the program keeps its descriptor whatever fails. */
static VkResult import_copy(struct gpu_semaphore *semaphore, int fd)
{
    int copy = gpu_copy_descriptor(fd);
    if (copy < 0)
        return errno == EBADF ? VK_ERROR_INVALID_EXTERNAL_HANDLE : VK_ERROR_TOO_MANY_OBJECTS;
    VkResult result = gpu_semaphore_import(semaphore, VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT, copy);
    if (result != VK_SUCCESS)
        close(copy);
    return result;
}

/* A second import takes a new Vulkan semaphore, as the queue may still use the first. */
void gles_ImportSemaphoreFd(struct gles_context *ctx, GLuint name, GLenum type, GLint fd)
{
    if (!check_name(ctx, name) ||
        !(type == GL_HANDLE_TYPE_OPAQUE_FD_EXT || gles_bad_enum(ctx, "type of handle", type)))
        return;
    struct gles_names *names = &ctx->share->semaphores;
    struct gles_semaphore *semaphore = gles_lookup(names, name);
    struct gpu_semaphore *imported = gpu_semaphore_create(ctx->device, 0);
    VkResult result = imported ? import_copy(imported, fd) : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (gpu_ran_out(result))
        gles_error(ctx, GL_OUT_OF_MEMORY, "memory or descriptors have run out");
    else if (result != VK_SUCCESS)
        gles_error(ctx, GL_INVALID_VALUE, "%d is not a descriptor of a semaphore of this driver", fd);
    else if (!semaphore)
        semaphore = gles_object_create(ctx, names, name, GL_NONE, sizeof(*semaphore), destroy_semaphore);
    if (result != VK_SUCCESS || !semaphore) {
        gpu_unref(imported);
        return;
    }
    gpu_unref(semaphore->gpu);
    semaphore->gpu = imported;
    close(fd);
}

/* ---- Waits and signals ---- */

struct lists {
    GLuint buffer_count;
    const GLuint *buffers;
    GLuint texture_count;
    const GLuint *textures;
    const GLenum *layouts;
};

/* VK_IMAGE_LAYOUT_MAX_ENUM if it is none. */
static VkImageLayout layout_named(GLenum name)
{
    static const struct {
        GLenum name;
        VkImageLayout layout;
    } layouts[] = {
#define LAYOUT(name) {GL_LAYOUT_##name##_EXT, VK_IMAGE_LAYOUT_##name##_OPTIMAL}
        {GL_NONE, VK_IMAGE_LAYOUT_UNDEFINED},
        {GL_LAYOUT_GENERAL_EXT, VK_IMAGE_LAYOUT_GENERAL},
        LAYOUT(COLOR_ATTACHMENT),
        LAYOUT(DEPTH_STENCIL_ATTACHMENT),
        LAYOUT(DEPTH_STENCIL_READ_ONLY),
        LAYOUT(SHADER_READ_ONLY),
        LAYOUT(TRANSFER_SRC),
        LAYOUT(TRANSFER_DST),
        LAYOUT(DEPTH_READ_ONLY_STENCIL_ATTACHMENT),
        LAYOUT(DEPTH_ATTACHMENT_STENCIL_READ_ONLY),
#undef LAYOUT
    };
    for (size_t i = 0; i < COUNT_OF(layouts); i++) {
        if (layouts[i].name == name)
            return layouts[i].layout;
    }
    return VK_IMAGE_LAYOUT_MAX_ENUM;
}

/* These two give NULL for a name that has nothing in a memory object. Such a one needs no handing over: it is
 * ours alone, or a dma-buf, which every batch hands over. A texture may have the memory through an EGL image.
 */
static struct gpu_image *imported_image(struct gles_context *ctx, GLuint name)
{
    const struct gles_texture *texture = gles_lookup(&ctx->share->textures, name);
    struct gpu_image *image = texture ? texture->images[0].slice.image : NULL;
    return image && image->imported ? image : NULL;
}

static struct gpu_buffer *imported_buffer(struct gles_context *ctx, GLuint name)
{
    const struct gles_buffer *buffer = gles_lookup(&ctx->share->buffers, name);
    return buffer && gles_buffer_is_imported(buffer) ? buffer->storage : NULL;
}

static bool check_lists(struct gles_context *ctx, const struct lists *lists)
{
    if ((lists->buffer_count && !lists->buffers) ||
        (lists->texture_count && !(lists->textures && lists->layouts)))
        return gles_error(ctx, GL_INVALID_VALUE, "a list is NULL, and its count is not 0");
    for (GLuint i = 0; i < lists->texture_count; i++) {
        const struct gpu_image *image = imported_image(ctx, lists->textures[i]);
        VkImageLayout layout = layout_named(lists->layouts[i]);
        if (layout == VK_IMAGE_LAYOUT_MAX_ENUM)
            return gles_bad_enum(ctx, "layout", lists->layouts[i]);
        if (image && !gpu_image_allows(image, layout))
            return gles_error(ctx, GL_INVALID_OPERATION, "the format of texture %u does not allow %s",
                              lists->textures[i], GLES_NAME(lists->layouts[i]));
    }
    return true;
}

/* NULL, with the error set, unless the call is right. */
static struct gpu_semaphore *check_call(struct gles_context *ctx, GLuint name, const struct lists *lists)
{
    const struct gles_semaphore *semaphore = gles_lookup(&ctx->share->semaphores, name);
    if (!check_name(ctx, name) || !check_lists(ctx, lists))
        return NULL;
    if (!semaphore)
        gles_error(ctx, GL_INVALID_OPERATION, "semaphore %u has imported nothing", name);
    return semaphore ? semaphore->gpu : NULL;
}

/* Flushes, and puts the operation after that. Unlocks. */
static bool enqueue(struct gles_context *ctx, struct gpu_semaphore *semaphore,
                    bool (*operation)(struct gpu_semaphore *))
{
    gpu_flush(&ctx->stream);
    gpu_ref(semaphore);
    gpu_unlock(&ctx->stream);
    bool done = operation(semaphore);
    gpu_relock(&ctx->stream);
    gpu_unref(semaphore);
    ctx->stream.failed |= !done;
    gles_expire_imported_buffers(ctx);
    return done;
}

void gles_WaitSemaphore(struct gles_context *ctx, GLuint name, GLuint buffer_count, const GLuint *buffers,
                        GLuint texture_count, const GLuint *textures, const GLenum *layouts)
{
    struct lists lists = {buffer_count, buffers, texture_count, textures, layouts};
    struct gpu_semaphore *semaphore = check_call(ctx, name, &lists);
    if (!semaphore || !enqueue(ctx, semaphore, gpu_semaphore_wait))
        return;
    for (GLuint i = 0; i < texture_count; i++) {
        struct gpu_image *image = imported_image(ctx, textures[i]);
        /* Another thread may have given the name other storage meanwhile. */
        if (image && gpu_image_allows(image, layout_named(layouts[i])))
            gpu_take_image(&ctx->stream, image, layout_named(layouts[i]));
    }
    for (GLuint i = 0; i < buffer_count; i++) {
        struct gpu_buffer *buffer = imported_buffer(ctx, buffers[i]);
        if (buffer)
            gpu_take_buffer(&ctx->stream, buffer);
    }
}

void gles_SignalSemaphore(struct gles_context *ctx, GLuint name, GLuint buffer_count, const GLuint *buffers,
                          GLuint texture_count, const GLuint *textures, const GLenum *layouts)
{
    struct lists lists = {buffer_count, buffers, texture_count, textures, layouts};
    struct gpu_semaphore *semaphore = check_call(ctx, name, &lists);
    if (!semaphore)
        return;
    for (GLuint i = 0; i < texture_count; i++) {
        struct gpu_image *image = imported_image(ctx, textures[i]);
        /* With GL_NONE any layout will do, and Vulkan has no way into the undefined one. */
        if (image)
            gpu_give_image(&ctx->stream, image,
                           layouts[i] ? layout_named(layouts[i]) : VK_IMAGE_LAYOUT_GENERAL);
    }
    for (GLuint i = 0; i < buffer_count; i++) {
        struct gpu_buffer *buffer = imported_buffer(ctx, buffers[i]);
        if (buffer)
            gpu_give_buffer(&ctx->stream, buffer);
    }
    enqueue(ctx, semaphore, gpu_semaphore_signal);
    gpu_catch_up(&ctx->stream);
}
