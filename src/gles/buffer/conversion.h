/* What the CPU has made from a buffer's contents, kept until they change. A share group keeps a bounded
 * amount, and drops what was found longest ago. Dropping sets GLES_DIRTY_ARRAYS in all of its contexts. */
#pragma once

#include "gles/buffer/buffer.h"

enum gles_conversion_kind {
    GLES_READABLE_COPY, /* of storage that the CPU cannot read */
    GLES_CONVERTED_VERTICES,
    GLES_WIDENED_INDICES,
    GLES_INDEX_LIST,
    GLES_INDEX_RANGE,
};

/* All that a conversion depends on; the rest is zero. It is compared as bytes, so it has no padding. */
struct gles_conversion_key {
    uint32_t offset, count, stride, type;
    uint8_t kind, mode, components;
    bool normalized, integer, converted;
    bool restart, last_first;
    uint32_t robust; /* then the result holds nothing from its memory's earlier owners */
};

struct gles_conversion {
    struct gles_conversion_key key;
    struct gpu_buffer *result; /* holds a reference; NULL for a range */
    uint32_t count;            /* of a list's indices */
    uint32_t lowest, highest;  /* of a range */

    struct gles_buffer *source;
    struct gles_conversion *newer, *older;
};

/* NULL if there is none. It is valid until the call unlocks, writes a buffer or keeps a conversion. */
const struct gles_conversion *gles_find_conversion(struct gles_context *ctx, struct gles_buffer *buffer,
                                                   const struct gles_conversion_key *key);
/* Takes a copy, and a reference to the result. False if it is too large, if memory runs out, or if the
 * buffer has changed since `version`. */
bool gles_keep_conversion(struct gles_context *ctx, struct gles_buffer *buffer, uint64_t version,
                          const struct gles_conversion *conversion);
void gles_drop_conversions(struct gles_context *ctx, struct gles_buffer *buffer);

/* A draw has converted or scanned that many bytes for itself alone. */
void gles_note_conversion(struct gles_context *ctx, struct gles_buffer *buffer, uint64_t bytes);
/* Whether to convert that many bytes now, to keep them. If so they are charged to the buffer. */
bool gles_conversion_pays(struct gles_context *ctx, struct gles_buffer *buffer, uint64_t bytes);
