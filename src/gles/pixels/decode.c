#include "gles/pixels/decode.h"

void gles_decode(const struct gles_format *format, const uint8_t *blocks, const struct gles_pixels *to,
                 uint32_t width, uint32_t height)
{
    enum { RUN = 16, LARGEST = 12, PITCH = RUN * LARGEST }; /* a run of blocks is converted together */
    uint32_t rows[LARGEST * PITCH], across = format->block_width, up = format->block_height;
    GLenum type = format->types[0];
    bool is_astc = format->storage[0] >= VK_FORMAT_ASTC_4x4_UNORM_BLOCK;
    struct gles_pixels from = {.data = (uint8_t *)rows,
                               .layout = gles_client_layout(type == GL_UNSIGNED_BYTE ? GL_RGBA : GL_RG, type),
                               .row_pitch = sizeof(uint32_t[PITCH])};
    struct gles_pixels place = *to;
    for (size_t y = 0; y < height; y += up) {
        for (uint32_t x = 0; x < width; x += across * RUN) {
            uint32_t run = MIN(width - x, across * RUN);
            for (uint32_t column = 0; column < run; column += across, blocks += format->block_size)
                (is_astc ? gles_decode_astc : gles_decode_etc)(format, blocks, rows + column, PITCH);
            place.data = to->data + y * to->row_pitch + (size_t)x * to->layout.size;
            gles_convert_pixels(&from, &place, run, MIN(height - y, up), 1);
        }
    }
}
