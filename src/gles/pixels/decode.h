/* Compressed formats on the CPU. Nothing here needs a lock. */
#pragma once

#include "gles/pixels/format.h"

/* Decodes one image of ETC, EAC or ASTC blocks. */
void gles_decode(const struct gles_format *format, const uint8_t *blocks, const struct gles_pixels *to,
                 uint32_t width, uint32_t height);
/* Each writes one block's rows, `pitch` texels apart: four bytes a texel, or two 16-bit channels for EAC. */
void gles_decode_etc(const struct gles_format *format, const uint8_t *block, uint32_t *texels, size_t pitch);
void gles_decode_astc(const struct gles_format *format, const uint8_t *block, uint32_t *texels, size_t pitch);

/* Compresses one image, for a format that gles_takes_texels. */
void gles_encode(const struct gles_format *format, const struct gles_pixels *from, uint8_t *blocks,
                 uint32_t width, uint32_t height);
