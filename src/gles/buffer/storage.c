/* Where a buffer's contents live, and how the CPU writes and reads them.
 *
 * A write never waits for the GPU: it goes straight to bytes that no recorded work needs, or to new storage,
 * or through a copy that takes its place in the order of the work. A read is only ever from memory that the
 * CPU caches; the GPU copies any other storage there first. Imported storage stays where it is, so only the
 * GPU reaches it. Pinned storage stays too, and the CPU reads it there whatever memory it is. */
#include "gles/buffer/storage.h"
#include "gles/buffer/conversion.h"
#include "gpu/transfer.h"

#include <string.h>

#define MAX_BUFFER_SIZE INT32_MAX
/* How much is copied to keep a pass whole. On a tile-based GPU, splitting a pass or waiting for its fragments
 * costs about as much as copying the frame. */
#define PASS_SAVING_COPY GLES_LONG_COPY /* no more, as the CPU renames a buffer without unlocking */
#define TILE_SAVING_COPY (4 << 20)

static bool is_busy(struct gles_buffer *buffer)
{
    return gpu_busy(&buffer->storage->resource);
}

static void note_change(struct gles_context *ctx, struct gles_buffer *buffer)
{
    buffer->version++;
    buffer->credit = 0;
    if (UNLIKELY(buffer->conversions.count))
        gles_drop_conversions(ctx, buffer);
    if (UNLIKELY(buffer->snapshot)) {
        gpu_unref(buffer->snapshot);
        buffer->snapshot = NULL;
    }
}

void gles_buffer_define(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset,
                        GLsizeiptr size)
{
    ASSERT(gles_buffer_holds(buffer, offset, size));
    if (!size)
        return;
    buffer->defined_start = buffer->defined_end ? MIN(buffer->defined_start, offset) : offset;
    buffer->defined_end = MAX(buffer->defined_end, offset + size);
    note_change(ctx, buffer);
}

static void undefine(struct gles_context *ctx, struct gles_buffer *buffer)
{
    buffer->defined_start = buffer->defined_end = 0;
    note_change(ctx, buffer);
}

/* ---- New storage ---- */

bool gles_group_is_robust(const struct gles_context *ctx)
{
    const struct gles_context *other = ctx->share->contexts;
    while (other && !other->robust_access)
        other = other->next;
    return other != NULL;
}

struct gpu_buffer *gles_create_storage(struct gles_context *ctx, GLsizeiptr size, enum gpu_memory_use use)
{
    struct gpu_buffer *storage = gpu_buffer_create(ctx->device, size, use);
    if (!storage)
        return NULL;
    /* Nothing writes the slack, so it is cleared once however often the buffer is recycled. */
    VkDeviceSize from = gles_group_is_robust(ctx) ? 0 : storage->size;
    if (LIKELY(storage->clean_from <= from))
        return storage;
    if (!from && storage->data && size > GLES_LONG_COPY) {
        gpu_unlock(&ctx->stream);
        gpu_buffer_clear(storage, from);
        gpu_relock(&ctx->stream);
    } else {
        gpu_clear_buffer(&ctx->stream, storage, from);
    }
    if (storage->clean_from <= from)
        return storage;
    gpu_unref(storage);
    return NULL;
}

/* The same for a buffer's next storage, or NULL if it can have none or that would unlock. What is renamed
 * once will be again, so a small one goes where the CPU can do that alone. */
static struct gpu_buffer *create_successor(struct gles_context *ctx, const struct gles_buffer *buffer,
                                           bool cached)
{
    if (gles_buffer_is_pinned(buffer) || (buffer->size > GLES_LONG_COPY && gles_group_is_robust(ctx)))
        return NULL;
    cached |= buffer->size <= GLES_CHEAP_COPY && !buffer->storage->allocation.readable;
    return gles_create_storage(ctx, buffer->size, cached ? GPU_MEMORY_CACHED : buffer->storage->use);
}

/* Takes over the reference to the storage, which may be NULL. */
static void set_storage(struct gles_context *ctx, struct gles_buffer *buffer, struct gpu_buffer *storage)
{
    ASSERT(!gles_buffer_is_imported(buffer) && !gles_buffer_is_pinned(buffer));
    if (buffer->map_span.buffer != buffer->storage) /* else the mapping takes over its reference */
        gpu_unref(buffer->storage);
    buffer->storage = storage;
    buffer->moved_by_gpu = false;
    if (storage && buffer->object.label)
        gpu_name_buffer(storage, buffer->object.label);
    gles_dirty_all(ctx, buffer->dirty_bits);
}

static enum gpu_memory_use memory_for(const struct gles_buffer *buffer, GLenum target, GLsizeiptr size,
                                      GLenum usage)
{
    bool for_gpu = usage == GL_STATIC_DRAW || usage == GL_STATIC_COPY || usage == GL_DYNAMIC_COPY ||
                   usage == GL_STREAM_COPY;
    /* Programs that read pixels back often give the usage of a vertex buffer. */
    bool read_back = buffer->cpu_reads || (target == GL_PIXEL_PACK_BUFFER && usage == GL_STATIC_DRAW);
    if (!for_gpu || read_back)
        return GPU_MEMORY_CACHED;
    return size <= GLES_CHEAP_COPY ? GPU_MEMORY_SMALL_STATIC : GPU_MEMORY_STATIC;
}

bool gles_buffer_allocate(struct gles_context *ctx, struct gles_buffer *buffer, GLenum target,
                          GLsizeiptr size, GLenum usage)
{
    if (size != buffer->size || usage != buffer->usage || (buffer->defined_end && is_busy(buffer))) {
        struct gpu_buffer *storage = NULL;
        if (size && size <= MAX_BUFFER_SIZE)
            storage = gles_create_storage(ctx, size, memory_for(buffer, target, size, usage));
        if (size && !storage)
            return false;
        /* Another thread has made it immutable meanwhile, so this call counts as the earlier. */
        if (buffer->immutable) {
            gpu_unref(storage);
            return true;
        }
        set_storage(ctx, buffer, storage);
    }
    buffer->size = size;
    buffer->usage = usage;
    buffer->storage_flags = GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_DYNAMIC_STORAGE_BIT_EXT;
    undefine(ctx, buffer);
    return true;
}

/* Takes over the reference to the storage. */
static void make_immutable(struct gles_context *ctx, struct gles_buffer *buffer, struct gpu_buffer *storage,
                           GLsizeiptr size, GLbitfield flags)
{
    gles_buffer_unmap(ctx, buffer);
    set_storage(ctx, buffer, storage);
    buffer->size = size;
    buffer->usage = GL_DYNAMIC_DRAW;
    buffer->immutable = true;
    buffer->storage_flags = flags;
    undefine(ctx, buffer);
}

bool gles_buffer_allocate_for_good(struct gles_context *ctx, struct gles_buffer *buffer, GLenum target,
                                   GLsizeiptr size, GLbitfield flags)
{
    enum gpu_memory_use use =
        flags & GL_MAP_PERSISTENT_BIT_EXT
            ? GPU_MEMORY_HOST
            : memory_for(buffer, target, size, flags ? GL_DYNAMIC_DRAW : GL_STATIC_DRAW);
    struct gpu_buffer *storage = size <= MAX_BUFFER_SIZE ? gles_create_storage(ctx, size, use) : NULL;
    if (storage && buffer->immutable) /* as above */
        gpu_unref(storage);
    else if (storage)
        make_immutable(ctx, buffer, storage, size, flags);
    return storage != NULL;
}

bool gles_buffer_discard(struct gles_context *ctx, struct gles_buffer *buffer)
{
    if (buffer->defined_end && is_busy(buffer)) {
        struct gpu_buffer *storage = create_successor(ctx, buffer, false);
        if (!storage)
            return false;
        set_storage(ctx, buffer, storage);
    }
    undefine(ctx, buffer);
    return true;
}

void gles_buffer_import(struct gles_context *ctx, struct gles_buffer *buffer, struct gpu_buffer *storage,
                        GLsizeiptr size)
{
    make_immutable(ctx, buffer, storage, size, GL_DYNAMIC_STORAGE_BIT_EXT);
    gles_buffer_define(ctx, buffer, 0, size);
    buffer->next_imported = ctx->share->imported_buffers;
    ctx->share->imported_buffers = buffer;
}

void gles_buffer_drop_import(struct gles_context *ctx, struct gles_buffer *buffer)
{
    struct gles_buffer **link = &ctx->share->imported_buffers;
    while (*link != buffer)
        link = &(*link)->next_imported;
    *link = buffer->next_imported;
    gpu_unref(buffer->snapshot);
}

void gles_expire_imported_buffers(struct gles_context *ctx)
{
    for (struct gles_buffer *buffer = ctx->share->imported_buffers; buffer; buffer = buffer->next_imported)
        note_change(ctx, buffer);
}

/* What lies beyond a buffer's size may have been left by anyone. */
static void clear_tail(struct gles_context *ctx, struct gles_buffer *buffer)
{
    if (buffer->storage->clean_from > (VkDeviceSize)buffer->size &&
        !gpu_clear_buffer(&ctx->stream, buffer->storage, buffer->size))
        ctx->stream.failed = true;
}

static void flush_others_writes(struct gles_context *ctx, struct gpu_buffer *storage)
{
    for (struct gles_context *other = ctx->share->contexts; other && storage->open_writes;
         other = other->next) {
        if (other != ctx)
            gpu_flush_writes(&other->stream, storage);
    }
}

/* GL asks the other context to flush, but a program cannot tell that its glBufferData became a copy. */
void gles_buffer_adopt(struct gles_context *ctx, struct gles_buffer *buffer)
{
    if (!buffer->storage)
        return;
    flush_others_writes(ctx, buffer->storage);
    if (ctx->robust_access)
        clear_tail(ctx, buffer);
}

/* ---- Writing ---- */

/* It keeps the lock, so the buffer is no larger than GLES_LONG_COPY. */
static bool rename_on_cpu(struct gles_context *ctx, struct gles_buffer *buffer)
{
    const struct gpu_buffer *old = buffer->storage;
    GLintptr start = buffer->defined_start, size = buffer->defined_end - start;
    if (!old->allocation.readable || gpu_buffer_is_stale(old) || !gpu_buffer_fetch(old, start, size))
        return false;
    struct gpu_buffer *storage = create_successor(ctx, buffer, true);
    if (storage)
        memcpy(storage->data + start, old->data + start, size);
    if (!storage || !gpu_buffer_publish(storage, start, size)) {
        gpu_unref(storage);
        return false;
    }
    set_storage(ctx, buffer, storage);
    return true;
}

/* The largest buffer that is renamed rather than written behind the work that uses it. */
static GLsizeiptr worth_renaming(struct gles_context *ctx, struct gles_buffer *buffer)
{
    bool splits = gpu_pass_uses_buffer(&ctx->stream, buffer->storage);
    if (gpu_is_tile_based(ctx->device) && (splits || gpu_fragments_use_buffer(&ctx->stream, buffer->storage)))
        return TILE_SAVING_COPY;
    return splits ? PASS_SAVING_COPY : 0;
}

bool gles_buffer_make_writable(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset,
                               GLsizeiptr size, bool replace)
{
    if (UNLIKELY(buffer->storage->imported))
        return false;
    if (gles_buffer_is_defined(buffer, offset, size) && is_busy(buffer)) {
        bool covers = replace && offset <= buffer->defined_start && offset + size >= buffer->defined_end;
        bool renamed = false;
        if (covers && (buffer->size <= PASS_SAVING_COPY || size >= buffer->size / 4))
            renamed = gles_buffer_discard(ctx, buffer);
        else if (buffer->size <= GLES_CHEAP_COPY ||
                 buffer->size <= MIN(worth_renaming(ctx, buffer), GLES_LONG_COPY))
            renamed = rename_on_cpu(ctx, buffer);
        if (!renamed)
            return false;
    }
    return gpu_buffer_is_writable(buffer->storage) && gpu_buffer_fetch(buffer->storage, offset, size);
}

/* Before the GPU writes a buffer: new storage need not wait for the draws that use the old. Until its copy
 * runs it lacks even the bytes that do not change, which other contexts and unsynchronized maps rely on. */
static void rename_on_gpu(struct gles_context *ctx, struct gles_buffer *buffer)
{
    if (ctx->share->contexts->next || buffer->mapped_unsynchronized || buffer->storage->imported ||
        buffer->size > worth_renaming(ctx, buffer))
        return;
    struct gpu_buffer *storage = create_successor(ctx, buffer, false);
    if (!storage)
        return;
    GLintptr start = buffer->defined_start, size = buffer->defined_end - start;
    if (size)
        gpu_copy_buffer(&ctx->stream, (struct gpu_span){buffer->storage, start},
                        (struct gpu_span){storage, start}, size);
    set_storage(ctx, buffer, storage);
    buffer->moved_by_gpu = true;
}

void gles_buffer_copy_in(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset,
                         GLsizeiptr size, struct gpu_span from)
{
    if (!size || !gles_buffer_holds(buffer, offset, size))
        return;
    gpu_ref(from.buffer); /* it may be the storage that is renamed */
    rename_on_gpu(ctx, buffer);
    gles_buffer_define(ctx, buffer, offset, size);
    gpu_copy_buffer(&ctx->stream, from, (struct gpu_span){buffer->storage, offset}, size);
    gpu_unref(from.buffer);
}

void gles_copy_bytes(struct gles_context *ctx, void *to, const void *from, GLsizeiptr size)
{
    if (size > GLES_LONG_COPY)
        gpu_unlock(&ctx->stream);
    memcpy(to, from, size);
    if (size > GLES_LONG_COPY)
        gpu_relock(&ctx->stream);
}

static NOINLINE bool write_unlocked(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset,
                                    GLsizeiptr size, const void *data)
{
    struct gpu_span to = {0};
    /* Another thread's fetch would undo what is not yet published. */
    if (gles_buffer_make_writable(ctx, buffer, offset, size, true) && gpu_buffer_fetch_all(buffer->storage))
        to = (struct gpu_span){gpu_ref(buffer->storage), offset};
    else
        to.buffer = gpu_buffer_create(ctx->device, size, GPU_MEMORY_HOST);
    if (!to.buffer)
        return false;
    gles_copy_bytes(ctx, to.buffer->data + to.offset, data, size);
    bool written = gpu_buffer_publish(to.buffer, to.offset, size);
    /* Even storage that was written in place may have been replaced meanwhile. */
    if (to.buffer == buffer->storage)
        gles_buffer_define(ctx, buffer, offset, size);
    else
        gles_buffer_copy_in(ctx, buffer, offset, size, to);
    gpu_unref(to.buffer);
    return written;
}

static bool write_locked(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset,
                         GLsizeiptr size, const void *data)
{
    if (gles_buffer_make_writable(ctx, buffer, offset, size, true)) {
        memcpy(buffer->storage->data + offset, data, size);
        gles_buffer_define(ctx, buffer, offset, size);
        return gpu_buffer_publish(buffer->storage, offset, size);
    }
    rename_on_gpu(ctx, buffer);
    void *to = gpu_patch_buffer(&ctx->stream, (struct gpu_span){buffer->storage, offset}, size);
    if (!to)
        return false;
    memcpy(to, data, size);
    gles_buffer_define(ctx, buffer, offset, size);
    return true;
}

void gles_buffer_write(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset, GLsizeiptr size,
                       const void *data)
{
    if (!size || !gles_buffer_holds(buffer, offset, size))
        return;
    if (!(size > GLES_LONG_COPY ? write_unlocked(ctx, buffer, offset, size, data)
                                : write_locked(ctx, buffer, offset, size, data)))
        gles_out_of_memory(ctx);
}

/* ---- Reading ---- */

uint64_t gles_flush_writes(struct gles_context *ctx, struct gpu_buffer *storage)
{
    flush_others_writes(ctx, storage);
    return gpu_flush_writes(&ctx->stream, storage);
}

struct gpu_buffer *gles_buffer_readable(struct gles_context *ctx, struct gles_buffer *buffer)
{
    if (LIKELY(buffer->storage->allocation.readable) || gles_buffer_is_pinned(buffer))
        return buffer->storage;
    if (buffer->storage->imported)
        return buffer->snapshot;
    const struct gles_conversion *copy =
        gles_find_conversion(ctx, buffer, &(struct gles_conversion_key){.kind = GLES_READABLE_COPY});
    return copy ? copy->result : NULL;
}

/* The first copy is kept beside the storage. A buffer that needs a second moves into it, and so stalls no
 * more. */
static struct gpu_buffer *download(struct gles_context *ctx, struct gles_buffer *buffer)
{
    uint64_t version = buffer->version;
    gpu_notice(&ctx->stream, "reading a buffer that is in the GPU's own memory waited for a copy of it");
    flush_others_writes(ctx, buffer->storage);
    struct gpu_buffer *copy = gpu_download_buffer(&ctx->stream, buffer->storage, buffer->size);
    if (!copy)
        return NULL;
    if (gles_buffer_is_imported(buffer)) {
        if (version == buffer->version && !buffer->snapshot)
            buffer->snapshot = gpu_ref(copy);
        return copy;
    }
    buffer->cpu_reads |= buffer->downloaded;
    buffer->downloaded = true;
    if (!buffer->cpu_reads) {
        struct gles_conversion conversion = {.key.kind = GLES_READABLE_COPY, .result = copy};
        gles_keep_conversion(ctx, buffer, version, &conversion);
    } else if (version == buffer->version) {
        set_storage(ctx, buffer, gpu_ref(copy));
        if (gles_group_is_robust(ctx))
            clear_tail(ctx, buffer);
    }
    return copy;
}

struct gpu_buffer *gles_buffer_read(struct gles_context *ctx, struct gles_buffer *buffer, GLintptr offset,
                                    GLsizeiptr size)
{
    ASSERT(size && gles_buffer_holds(buffer, offset, size));
    struct gpu_buffer *contents = gpu_ref(gles_buffer_readable(ctx, buffer));
    if (!contents)
        return download(ctx, buffer);
    gpu_stream_wait(&ctx->stream, gles_flush_writes(ctx, contents), GPU_WAIT_FOREVER);
    if (gpu_buffer_fetch(contents, offset, size))
        return contents;
    gpu_unref(contents);
    return NULL;
}
