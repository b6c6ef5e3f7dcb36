/* glPixelStorei, and where it and the pixel buffers put a call's pixels. */
#include "gles/buffer/buffer.h"
#include "gles/entry_points.h"
#include "gles/pixels/format.h"

struct gated_enum {
    uint16_t name, need;
};

static const struct gated_enum client_formats[] = {
    {GL_RGBA, GLES_ALWAYS},
    {GL_RGB, GLES_ALWAYS},
    {GL_BGRA_EXT, GLES_ALWAYS},
    {GL_ALPHA, GLES_ALWAYS},
    {GL_LUMINANCE, GLES_ALWAYS},
    {GL_LUMINANCE_ALPHA, GLES_ALWAYS},
    {GL_RED, GLES_EXT_texture_rg},
    {GL_RG, GLES_EXT_texture_rg},
    {GL_SRGB_EXT, GLES_EXT_sRGB},
    {GL_SRGB_ALPHA_EXT, GLES_EXT_sRGB},
    {GL_DEPTH_COMPONENT, GLES_OES_depth_texture},
    {GL_DEPTH_STENCIL, GLES_OES_depth_texture},
    {GL_STENCIL_INDEX, GLES_OES_texture_stencil8},
    {GL_RED_INTEGER, GLES_ES3},
    {GL_RG_INTEGER, GLES_ES3},
    {GL_RGB_INTEGER, GLES_ES3},
    {GL_RGBA_INTEGER, GLES_ES3},
    {0},
};

static const struct gated_enum client_types[] = {
    {GL_UNSIGNED_BYTE, GLES_ALWAYS},
    {GL_UNSIGNED_SHORT_5_6_5, GLES_ALWAYS},
    {GL_UNSIGNED_SHORT_4_4_4_4, GLES_ALWAYS},
    {GL_UNSIGNED_SHORT_5_5_5_1, GLES_ALWAYS},
    {GL_UNSIGNED_SHORT_4_4_4_4_REV_EXT, GLES_EXT_read_format_bgra},
    {GL_UNSIGNED_SHORT_1_5_5_5_REV_EXT, GLES_EXT_read_format_bgra},
    {GL_FLOAT, GLES_OES_texture_float},
    {GL_HALF_FLOAT_OES, GLES_OES_texture_half_float},
    {GL_UNSIGNED_SHORT, GLES_OES_depth_texture},
    {GL_UNSIGNED_INT, GLES_OES_depth_texture},
    {GL_UNSIGNED_INT_24_8, GLES_OES_depth_texture},
    {GL_UNSIGNED_INT_2_10_10_10_REV, GLES_EXT_texture_type_2_10_10_10_REV},
    {GL_HALF_FLOAT, GLES_ES3},
    {GL_BYTE, GLES_ES3},
    {GL_SHORT, GLES_ES3},
    {GL_INT, GLES_ES3},
    {GL_UNSIGNED_INT_10F_11F_11F_REV, GLES_ES3},
    {GL_UNSIGNED_INT_5_9_9_9_REV, GLES_ES3},
    {GL_FLOAT_32_UNSIGNED_INT_24_8_REV, GLES_ES3},
    {0},
};

static bool offers(const struct gles_context *ctx, const struct gated_enum *list, GLenum name)
{
    while (list->name && list->name != name)
        list++;
    return list->name && gles_meets(ctx, list->need);
}

bool gles_check_pixel_enums(struct gles_context *ctx, GLenum format, GLenum *type)
{
    if (!offers(ctx, client_formats, format))
        return gles_bad_enum(ctx, "pixel format", format);
    if (!offers(ctx, client_types, *type))
        return gles_bad_enum(ctx, "pixel type", *type);
    if (*type == GL_HALF_FLOAT_OES)
        *type = GL_HALF_FLOAT;
    return true;
}

void gles_PixelStorei(struct gles_context *ctx, GLenum name, GLint value)
{
#define AT(member) offsetof(struct gles_context, member)
    static const struct {
        uint16_t name, need;
        uint32_t offset;
    } parameters[] = {
        {GL_UNPACK_ALIGNMENT, GLES_ALWAYS, AT(unpack.alignment)},
        {GL_UNPACK_ROW_LENGTH, GLES_EXT_unpack_subimage, AT(unpack.row_length)},
        {GL_UNPACK_SKIP_PIXELS, GLES_EXT_unpack_subimage, AT(unpack.skip_pixels)},
        {GL_UNPACK_SKIP_ROWS, GLES_EXT_unpack_subimage, AT(unpack.skip_rows)},
        {GL_UNPACK_IMAGE_HEIGHT, GLES_ES3, AT(unpack.image_height)},
        {GL_UNPACK_SKIP_IMAGES, GLES_ES3, AT(unpack.skip_images)},
        {GL_PACK_ALIGNMENT, GLES_ALWAYS, AT(pack.alignment)},
        {GL_PACK_ROW_LENGTH, GLES_NV_pack_subimage, AT(pack.row_length)},
        {GL_PACK_SKIP_PIXELS, GLES_NV_pack_subimage, AT(pack.skip_pixels)},
        {GL_PACK_SKIP_ROWS, GLES_NV_pack_subimage, AT(pack.skip_rows)},
        {GL_PACK_REVERSE_ROW_ORDER_ANGLE, GLES_ANGLE_pack_reverse_row_order, AT(pack.reverse_rows)},
    };
    size_t i = 0;
    while (i < COUNT_OF(parameters) && parameters[i].name != name)
        i++;
    bool alignment = name == GL_PACK_ALIGNMENT || name == GL_UNPACK_ALIGNMENT;
    if (i == COUNT_OF(parameters) || !gles_meets(ctx, parameters[i].need))
        gles_bad_enum(ctx, "parameter", name);
    else if (value < 0 || (alignment && value != 1 && value != 2 && value != 4 && value != 8))
        gles_error(ctx, GL_INVALID_VALUE, "%s cannot be %d", GLES_NAME(name), value);
    else
        *(GLint *)(void *)((char *)ctx + parameters[i].offset) = value;
}

/* a * b + c, or UINT64_MAX if that overflows. */
static uint64_t multiply_add(uint64_t a, uint64_t b, uint64_t c)
{
    uint64_t result;
    return __builtin_mul_overflow(a, b, &result) || __builtin_add_overflow(result, c, &result) ? UINT64_MAX
                                                                                               : result;
}

/* The texels lie from `start` to `end` bytes after the pointer. */
static bool place(struct gles_context *ctx, struct gles_buffer *buffer, const void *pointer, uint64_t start,
                  uint64_t end, struct gles_transfer *transfer)
{
    pointer = gles_checked_pointer(ctx, buffer, pointer);
    /* Without pixels the size is no error here, even if it is beyond a 32-bit program's memory. */
    uint64_t client_limit = pointer ? PTRDIFF_MAX : UINT64_MAX;
    uint64_t base = buffer ? (uintptr_t)pointer : 0, limit = buffer ? (uint64_t)buffer->size : client_limit;
    if (gles_buffer_is_lent(buffer))
        return gles_error(ctx, GL_INVALID_OPERATION, "the pixel buffer, %u, is mapped", gles_name_of(buffer));
    if ((end > start && multiply_add(base, 1, end) > limit) || end == UINT64_MAX)
        return gles_error(ctx, GL_INVALID_OPERATION, "the pixels end at byte %llu, past the end of %s",
                          (unsigned long long)multiply_add(base, 1, end),
                          buffer ? "the pixel buffer that is bound" : "memory");
    transfer->buffer = buffer;
    transfer->offset = base + start;
    transfer->size = end - start;
    transfer->pixels.data = pointer && !buffer ? (uint8_t *)pointer + start : NULL;
    return true;
}

bool gles_locate_pixels(struct gles_context *ctx, enum gles_buffer_target target, GLenum format, GLenum type,
                        GLsizei width, GLsizei height, GLsizei depth, const void *pointer,
                        struct gles_transfer *transfer)
{
    const struct gles_pixel_store *store = target == GLES_BUFFER_PIXEL_PACK ? &ctx->pack : &ctx->unpack;
    struct gles_buffer *buffer = ctx->buffers[target];
    if (buffer && (uintptr_t)pointer % MIN(gles_client_layout(GL_RED, type).size, 4))
        return gles_error(ctx, GL_INVALID_OPERATION,
                          "a pixel buffer is bound, and the offset is not a multiple of the size of %s",
                          GLES_NAME(type));

    struct gles_layout layout = gles_client_layout(format, type);
    bool layered = depth >= 0;
    uint64_t texel = layout.size;
    uint64_t row = align_up(texel * (store->row_length ? store->row_length : width), store->alignment);
    uint64_t image = multiply_add(row, layered && store->image_height ? store->image_height : height, 0);
    transfer->pixels = (struct gles_pixels){.layout = layout, .row_pitch = row, .image_pitch = image};
    if (!width || !height || !depth)
        return place(ctx, buffer, pointer, 0, 0, transfer);

    uint64_t start = multiply_add(row, store->skip_rows, texel * store->skip_pixels);
    start = multiply_add(image, layered ? store->skip_images : 0, start);
    uint64_t end = multiply_add(row, height - 1, multiply_add(texel, width, start));
    return place(ctx, buffer, pointer, start, multiply_add(image, layered ? depth - 1 : 0, end), transfer);
}

bool gles_locate_compressed(struct gles_context *ctx, GLsizei size, const void *pointer,
                            struct gles_transfer *transfer)
{
    *transfer = (struct gles_transfer){0};
    return place(ctx, ctx->buffers[GLES_BUFFER_PIXEL_UNPACK], pointer, 0, size, transfer);
}

bool gles_transfer_in_buffer(const struct gles_transfer *transfer, const struct gpu_box *box,
                             struct gpu_buffer_layout *layout)
{
    const struct gles_pixels *pixels = &transfer->pixels;
    size_t texel = pixels->layout.size, row_length = pixels->row_pitch / texel;
    size_t image_height = box->depth > 1 ? pixels->image_pitch / pixels->row_pitch : box->height;
    *layout = (struct gpu_buffer_layout){
        {transfer->buffer->storage, transfer->offset}, row_length, image_height, VK_IMAGE_ASPECT_COLOR_BIT};
    return transfer->offset % texel == 0 && pixels->row_pitch % texel == 0 &&
           pixels->row_pitch <= INT32_MAX && row_length >= box->width && image_height >= box->height;
}
