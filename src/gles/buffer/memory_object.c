#include "gles/buffer/memory_object.h"
#include "gles/entry_points.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

struct gles_memory_object {
    struct gles_object object;
    struct gpu_opaque_memory
        memory; /* its descriptor is -1 until the import, and is closed with the object */
};

bool gles_check_memory_objects(struct gles_context *ctx)
{
    return gles_has(ctx, EXT_memory_object) ||
           gles_error(ctx, GL_INVALID_OPERATION, "the context lacks GL_EXT_memory_object");
}

/* NULL, with the error set, if there is none. */
static struct gpu_opaque_memory *need_object(struct gles_context *ctx, GLuint name)
{
    struct gles_memory_object *object = gles_lookup(&ctx->share->memory_objects, name);
    if (!gles_check_memory_objects(ctx))
        return NULL;
    if (!object)
        gles_error(ctx, GL_INVALID_VALUE, "%u is not a memory object", name);
    return object ? &object->memory : NULL;
}

const struct gpu_opaque_memory *gles_find_memory(struct gles_context *ctx, GLuint name)
{
    const struct gpu_opaque_memory *memory = need_object(ctx, name);
    if (!memory || memory->fd >= 0)
        return memory;
    gles_error(ctx, GL_INVALID_OPERATION, "memory object %u has imported nothing", name);
    return NULL;
}

bool gles_check_bound(struct gles_context *ctx, enum gpu_opaque_result result)
{
    static const struct {
        GLenum error;
        const char *reason;
    } faults[] = {
        [GPU_OPAQUE_NO_MEMORY] = {GL_OUT_OF_MEMORY, "memory or descriptors have run out"},
        [GPU_OPAQUE_UNSUPPORTED] = {GL_INVALID_OPERATION,
                                    "the device shares no image of that format, tiling and shape"},
        [GPU_OPAQUE_BAD_OFFSET] =
            {GL_INVALID_VALUE,
             "the offset is not aligned as Vulkan asks, or the memory is dedicated and it is not 0"},
        [GPU_OPAQUE_TOO_SMALL] = {GL_INVALID_VALUE,
                                  "the memory object is too small for that, from the offset on"},
        [GPU_OPAQUE_BAD_DESCRIPTOR] = {GL_INVALID_OPERATION,
                                       "the driver refuses the memory object's descriptor"},
    };
    return result == GPU_OPAQUE_BOUND || gles_error(ctx, faults[result].error, "%s", faults[result].reason);
}

static void destroy_memory_object(struct gles_context *ctx, struct gles_object *object)
{
    (void)ctx;
    int fd = ((struct gles_memory_object *)object)->memory.fd;
    if (fd >= 0)
        close(fd);
    free(object);
}

void gles_CreateMemoryObjects(struct gles_context *ctx, GLsizei count, GLuint *out)
{
    struct gles_names *names = &ctx->share->memory_objects;
    if (!gles_check_memory_objects(ctx) || !gles_generate_names(ctx, names, count, out))
        return;
    for (GLsizei i = 0; i < count; i++) {
        struct gles_memory_object *object =
            gles_object_create(ctx, names, out[i], GL_NONE, sizeof(*object), destroy_memory_object);
        if (!object) {
            gles_delete_names(ctx, names, count, out, NULL);
            while (count)
                out[--count] = 0;
            return;
        }
        object->memory.fd = -1;
    }
}

void gles_DeleteMemoryObjects(struct gles_context *ctx, GLsizei count, const GLuint *names)
{
    if (gles_check_memory_objects(ctx))
        gles_delete_names(ctx, &ctx->share->memory_objects, count, names, NULL);
}

GLboolean gles_IsMemoryObject(struct gles_context *ctx, GLuint name)
{
    return gles_check_memory_objects(ctx) && gles_lookup(&ctx->share->memory_objects, name);
}

/* GL_PROTECTED_MEMORY_OBJECT_EXT comes with EXT_protected_textures. */
static bool check_parameter(struct gles_context *ctx, GLenum name)
{
    return name == GL_DEDICATED_MEMORY_OBJECT_EXT || gles_bad_enum(ctx, "parameter", name);
}

static bool check_mutable(struct gles_context *ctx, const struct gpu_opaque_memory *memory, GLuint name)
{
    return memory->fd < 0 ||
           gles_error(ctx, GL_INVALID_OPERATION, "memory object %u has imported its memory", name);
}

void gles_MemoryObjectParameteriv(struct gles_context *ctx, GLuint object, GLenum name, const GLint *values)
{
    struct gpu_opaque_memory *memory = need_object(ctx, object);
    if (memory && check_parameter(ctx, name) && check_mutable(ctx, memory, object))
        memory->dedicated = values[0] != GL_FALSE;
}

void gles_GetMemoryObjectParameteriv(struct gles_context *ctx, GLuint object, GLenum name, GLint *out)
{
    const struct gpu_opaque_memory *memory = need_object(ctx, object);
    if (memory && check_parameter(ctx, name))
        *out = memory->dedicated;
}

/* The driver sees the descriptor only once something is made on it. One that maps a plain file need not look
 * at its length, and would crash past the end. */
static bool check_file(struct gles_context *ctx, int fd, GLuint64 size)
{
    struct stat file;
    if (fstat(fd, &file) != 0 || S_ISDIR(file.st_mode) || S_ISFIFO(file.st_mode) || S_ISSOCK(file.st_mode))
        return gles_error(ctx, GL_INVALID_VALUE, "%d is not a descriptor of memory", fd);
    bool known = S_ISREG(file.st_mode) || file.st_size > 0;
    return (size && (!known || size <= (GLuint64)file.st_size)) ||
           gles_error(ctx, GL_INVALID_VALUE, "the size, %llu, is 0 or more than the descriptor has",
                      (unsigned long long)size);
}

void gles_ImportMemoryFd(struct gles_context *ctx, GLuint object, GLuint64 size, GLenum type, GLint fd)
{
    struct gpu_opaque_memory *memory = need_object(ctx, object);
    if (memory && (type == GL_HANDLE_TYPE_OPAQUE_FD_EXT || gles_bad_enum(ctx, "type of handle", type)) &&
        check_mutable(ctx, memory, object) && check_file(ctx, fd, size)) {
        fcntl(fd, F_SETFD, FD_CLOEXEC);
        memory->fd = fd;
        memory->size = size;
    }
}
