/* Makes the conversions that are worth keeping for later draws. The draw then starts again, and finds them.
 */
#include "gles/draw/draw.h"

/* One conversion that is being made from all of a buffer's contents, or from a part. */
struct job {
    struct gles_buffer *buffer;
    uint64_t version;
    struct gles_source source;
    struct gles_conversion conversion;
    bool unlocked;
};

/* Gets `read` bytes from the key's offset on, and room for `size`, if that is not 0. Until finish_job, the
 * caller touches nothing that the lock guards. */
static bool start_job(struct gles_context *ctx, struct job *job, uint64_t read, uint64_t size)
{
    uint32_t offset = job->conversion.key.offset;
    job->version = job->buffer->version;
    job->source.size = read;
    job->source.storage = gles_buffer_read(ctx, job->buffer, offset, (GLsizeiptr)read);
    if (!job->source.storage)
        return false;
    job->source.data = job->source.storage->data + offset;
    job->unlocked = MAX(read, size) > GLES_LONG_COPY;
    if (job->unlocked)
        gpu_unlock(&ctx->stream);
    struct gpu_buffer *result = size ? gpu_buffer_create(ctx->device, size, GPU_MEMORY_WRITE_ONCE) : NULL;
    job->conversion.result = result;
    return !size || (result && (!job->conversion.key.robust || gpu_buffer_clear(result, 0)));
}

/* After a failure the draw makes a copy for itself, and reports it if that fails too. */
static void finish_job(struct gles_context *ctx, struct job *job, bool made)
{
    if (job->unlocked)
        gpu_relock(&ctx->stream);
    if (!made || !gles_keep_conversion(ctx, job->buffer, job->version, &job->conversion))
        job->buffer->must_earn = true;
    gpu_unref(job->conversion.result);
    gpu_unref(job->source.storage);
    gles_dirty(ctx, GLES_DIRTY_ARRAYS);
}

static bool keep_vertices(struct gles_context *ctx, uint32_t input)
{
    struct job job = {.buffer = ctx->vertex_array->attributes[input].buffer};
    struct gles_conversion_key *key = &job.conversion.key;
    /* An earlier input may have let another thread shrink the buffer. */
    if (!gles_vertex_key(ctx, input, key) || key->offset >= (uint64_t)job.buffer->size)
        return false;
    /* An earlier input, or another context, may have made it since the inputs were planned. */
    if (gles_find_conversion(ctx, job.buffer, key)) {
        gles_dirty(ctx, GLES_DIRTY_ARRAYS);
        return true;
    }
    uint64_t read = job.buffer->size - key->offset, size = gles_converted_size(ctx, input, read);
    if (!gles_conversion_pays(ctx, job.buffer, size))
        return false;
    bool started = start_job(ctx, &job, read, size) && job.conversion.result;
    if (started)
        gles_convert_input(ctx, input, &job.source, job.conversion.result->data);
    finish_job(ctx, &job, started);
    return true;
}

static bool keep_indices(struct gles_context *ctx, const struct gles_draw *draw,
                         enum gles_conversion_kind kind)
{
    struct job job = {.buffer = ctx->vertex_array->elements};
    struct gles_conversion_key *key = &job.conversion.key;
    if (!gles_index_key(ctx, draw, kind, key) || gles_find_conversion(ctx, job.buffer, key))
        return false;
    uint64_t read = (uint64_t)key->count << gles_index_shift(key->type),
             size = gles_converted_index_size(key);
    if (!gles_conversion_pays(ctx, job.buffer, size ? size : read))
        return false;
    bool started = start_job(ctx, &job, read, size);
    if (started)
        gles_convert_indices(&job.conversion, job.source.data);
    finish_job(ctx, &job, started);
    return true;
}

bool gles_keep_conversions(struct gles_context *ctx, const struct gles_draw *draw)
{
    const struct gles_draw_cache *cache = &ctx->draw;
    bool again = false;
    FOR_EACH_BIT(i, cache->buffer_copies)
        again |= keep_vertices(ctx, i);
    /* Kept vertices need no range. */
    if (again || !draw->type || !ctx->vertex_array->elements)
        return again;
    return (draw->rewritten &&
            keep_indices(ctx, draw, cache->as_list ? GLES_INDEX_LIST : GLES_WIDENED_INDICES)) ||
           (cache->vertex_copies && keep_indices(ctx, draw, GLES_INDEX_RANGE));
}
