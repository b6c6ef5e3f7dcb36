#include "gles/buffer/conversion.h"
#include "gles/core/debug.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_KEPT_BYTES (64u << 20)
#define LARGEST_CONVERSION (MAX_KEPT_BYTES / 2)
#define BOOKKEEPING_BYTES 256
/* A draw that makes copies misses the fast path, which costs about as much as converting these. */
#define SLOW_DRAW_BYTES 256

_Static_assert(sizeof(struct gles_conversion_key) == 28, "a key has no padding");

static uint64_t hash_of(const struct gles_conversion_key *key)
{
    return hash_bytes(key, sizeof(*key));
}

static uint32_t weight_of(const struct gles_conversion *conversion)
{
    return BOOKKEEPING_BYTES + (conversion->result ? conversion->result->resource.weight : 0);
}

static void unlink_conversion(struct gles_conversions *all, struct gles_conversion *conversion)
{
    *(conversion->newer ? &conversion->newer->older : &all->newest) = conversion->older;
    *(conversion->older ? &conversion->older->newer : &all->oldest) = conversion->newer;
    all->bytes -= weight_of(conversion);
}

static void link_conversion(struct gles_conversions *all, struct gles_conversion *conversion)
{
    conversion->newer = NULL;
    conversion->older = all->newest;
    *(all->newest ? &all->newest->newer : &all->oldest) = conversion;
    all->newest = conversion;
    all->bytes += weight_of(conversion);
}

/* The caller takes it out of its buffer's table. Accepts NULL. */
static void destroy_conversion(struct gles_context *ctx, struct gles_conversion *conversion)
{
    if (!conversion)
        return;
    unlink_conversion(&ctx->share->conversions, conversion);
    conversion->source->must_earn = true;
    gpu_unref(conversion->result);
    free(conversion);
    gles_dirty_all(ctx, GLES_DIRTY_ARRAYS);
}

const struct gles_conversion *gles_find_conversion(struct gles_context *ctx, struct gles_buffer *buffer,
                                                   const struct gles_conversion_key *key)
{
    struct gles_conversion *found =
        buffer->conversions.count ? map_get(&buffer->conversions, hash_of(key)) : NULL;
    if (!found || memcmp(&found->key, key, sizeof(*key)) != 0)
        return NULL;
    unlink_conversion(&ctx->share->conversions, found);
    link_conversion(&ctx->share->conversions, found);
    return found;
}

bool gles_keep_conversion(struct gles_context *ctx, struct gles_buffer *buffer, uint64_t version,
                          const struct gles_conversion *conversion)
{
    struct gles_conversions *all = &ctx->share->conversions;
    uint64_t hash = hash_of(&conversion->key);
    if (version != buffer->version || (conversion->result && conversion->result->size > LARGEST_CONVERSION))
        return false;
    /* Another thread may have made the same one meanwhile. */
    destroy_conversion(ctx, map_remove(&buffer->conversions, hash));
    struct gles_conversion *kept = malloc(sizeof(*kept));
    if (!kept || !map_put(&buffer->conversions, hash, kept)) {
        free(kept);
        return false;
    }
    *kept = *conversion;
    kept->source = buffer;
    gpu_ref(kept->result);
    link_conversion(all, kept);
    while (all->bytes > MAX_KEPT_BYTES)
        destroy_conversion(ctx, map_remove(&all->oldest->source->conversions, hash_of(&all->oldest->key)));
    return true;
}

void gles_drop_conversions(struct gles_context *ctx, struct gles_buffer *buffer)
{
    for (uint32_t i = 0; i < buffer->conversions.capacity; i++)
        destroy_conversion(ctx, buffer->conversions.slots[i].value);
    map_free(&buffer->conversions);
}

/* Messages that differ only in their numbers share an id, so that a program can turn them off. */
static NOINLINE void report(struct gles_context *ctx, const struct gles_buffer *buffer, uint64_t bytes,
                            const char *purpose)
{
    char text[128];
    snprintf(text, sizeof(text),
             "the CPU worked through %llu bytes of vertices or indices from buffer %u, for %s",
             (unsigned long long)bytes, gles_name_of(buffer), purpose);
    gles_debug_post(ctx, GL_DEBUG_TYPE_PERFORMANCE, GL_DEBUG_SEVERITY_LOW,
                    (GLuint)hash_bytes(purpose, strlen(purpose)), text);
}

void gles_note_conversion(struct gles_context *ctx, struct gles_buffer *buffer, uint64_t bytes)
{
    if (UNLIKELY(ctx->stream.notice))
        report(ctx, buffer, bytes, "one draw");
    buffer->credit = (uint32_t)MIN(buffer->credit + bytes + SLOW_DRAW_BYTES, MAX_KEPT_BYTES);
}

/* A static buffer is trusted until one of its conversions is dropped. Any other must first have cost its
 * draws as much, with the contents that it has now. So keeping conversions at worst doubles the work. */
bool gles_conversion_pays(struct gles_context *ctx, struct gles_buffer *buffer, uint64_t bytes)
{
    bool trusted = (buffer->usage == GL_STATIC_DRAW || !buffer->storage_flags) && !buffer->must_earn;
    /* Through a persistent mapping, the contents change unnoticed. */
    if (buffer->map_access & GL_MAP_WRITE_BIT || bytes > LARGEST_CONVERSION ||
        (!trusted && bytes > buffer->credit))
        return false;
    buffer->credit -= (uint32_t)MIN(bytes, buffer->credit);
    if (ctx->stream.notice)
        report(ctx, buffer, bytes, "all draws until it changes");
    return true;
}
