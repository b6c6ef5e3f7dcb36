/* OES_compressed_paletted_texture: decoded on upload into the format of the palette's entries. */
#include "gles1/state.h"

#include <stdlib.h>
#include <string.h>

/* The formats with 4-bit indices; those with 8-bit ones follow in the same order. */
static const struct entry_format {
    GLenum format, type;
    uint32_t size;
} entry_formats[] = {
    {GL_RGB, GL_UNSIGNED_BYTE, 3},           {GL_RGBA, GL_UNSIGNED_BYTE, 4},
    {GL_RGB, GL_UNSIGNED_SHORT_5_6_5, 2},    {GL_RGBA, GL_UNSIGNED_SHORT_4_4_4_4, 2},
    {GL_RGBA, GL_UNSIGNED_SHORT_5_5_5_1, 2},
};

struct paletted_image {
    const struct entry_format *entry;
    uint32_t index_bits, width, height, levels;
    const uint8_t *data; /* the palette, then each level's indices; or NULL */
};

static bool is_paletted(GLenum format)
{
    return format - GL_PALETTE4_RGB8_OES < ES1_PALETTE_FORMATS;
}

static uint32_t level_size(uint32_t size, uint32_t level)
{
    return size ? mip_size(size, level) : 0;
}

static size_t texel_count(const struct paletted_image *image, uint32_t level)
{
    return (size_t)level_size(image->width, level) * level_size(image->height, level);
}

static size_t level_offset(const struct paletted_image *image, uint32_t level)
{
    size_t offset = image->entry->size << image->index_bits;
    for (uint32_t i = 0; i < level; i++)
        offset += (texel_count(image, i) * image->index_bits + 7) / 8;
    return offset;
}

static void decode(const struct paletted_image *image, uint32_t level, uint8_t *texels)
{
    const uint8_t *indices = image->data + level_offset(image, level);
    size_t size = image->entry->size, count = texel_count(image, level);
    for (size_t i = 0; i < count; i++) {
        size_t index = image->index_bits == 8 ? indices[i] : indices[i / 2] >> (i % 2 ? 0 : 4) & 15;
        memcpy(texels + i * size, image->data + index * size, size);
    }
}

static void upload(struct gles_context *ctx, GLenum target, const struct paletted_image *image)
{
    uint8_t *texels = image->data ? malloc(texel_count(image, 0) * image->entry->size + 1) : NULL;
    if (image->data && !texels) {
        gles_out_of_memory(ctx);
        return;
    }
    GLint alignment = ctx->unpack.alignment;
    GLenum earlier_error = ctx->error;
    ctx->unpack.alignment = 1;
    ctx->error = GL_NO_ERROR;
    for (uint32_t level = 0; level < image->levels && !ctx->error; level++) {
        if (texels)
            decode(image, level, texels);
        gles_TexImage2D(ctx, target, level, image->entry->format, level_size(image->width, level),
                        level_size(image->height, level), 0, image->entry->format, image->entry->type,
                        texels);
    }
    ctx->unpack.alignment = alignment;
    if (earlier_error)
        ctx->error = earlier_error;
    free(texels);
}

void gles1_CompressedTexImage2D(struct gles_context *ctx, GLenum target, GLint level, GLenum format,
                                GLsizei width, GLsizei height, GLint border, GLsizei size, const void *data)
{
    if (!is_paletted(format)) {
        gles_CompressedTexImage2D(ctx, target, level, format, width, height, border, size, data);
        return;
    }
    /* The level is 0 or negative: minus the last one that the data holds. */
    uint32_t index = format - GL_PALETTE4_RGB8_OES, longest = MAX((uint32_t)width, (uint32_t)height);
    struct paletted_image image = {&entry_formats[index % COUNT_OF(entry_formats)],
                                   index < COUNT_OF(entry_formats) ? 4 : 8,
                                   width,
                                   height,
                                   1u - level,
                                   data};
    if (longest > (uint32_t)ctx->limits.texture_size || level > 0 || level < -(GLint)log2_floor(longest) ||
        (size_t)size != level_offset(&image, image.levels))
        gles_error(ctx, GL_INVALID_VALUE,
                   "the size of the image, its level or the size of its data is wrong for a paletted format");
    else if (border)
        gles_error(ctx, GL_INVALID_OPERATION, "the border is %d, and must be 0", border);
    else
        upload(ctx, target, &image);
}

void gles1_CompressedTexSubImage2D(struct gles_context *ctx, GLenum target, GLint level, GLint x, GLint y,
                                   GLsizei width, GLsizei height, GLenum format, GLsizei size,
                                   const void *data)
{
    if (is_paletted(format))
        gles_error(ctx, GL_INVALID_OPERATION, "a paletted level can be replaced only whole");
    else
        gles_CompressedTexSubImage2D(ctx, target, level, x, y, width, height, format, size, data);
}
