#include "program/pictures.h"

#include "support/tool.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* In steps of 1/255: one step of a 5-bit channel, and rounding. */
enum { CHANNEL_TOLERANCE = 10 };
/* So that a row fits one of deflate's stored blocks. No implementation's windows are larger. */
enum { MAX_SIZE = 16384 };

struct frame_picture load_picture(const char *path, int width, int height)
{
    struct frame_picture picture = {NULL, width, height};
    FILE *file = width > 0 && height > 0 && MAX(width, height) <= MAX_SIZE ? fopen(path, "r") : NULL;
    if (!file)
        return picture;
    size_t count = (size_t)width * (size_t)height;
    picture.pixels = allocate(count, 4);
    if (fread(picture.pixels, 4, count, file) != count) {
        free(picture.pixels);
        picture.pixels = NULL;
    }
    fclose(file);
    return picture;
}

double picture_difference(const struct frame_picture *a, const struct frame_picture *b)
{
    if (a->width != b->width || a->height != b->height)
        return 100;
    size_t count = (size_t)a->width * (size_t)a->height, differing = 0;
    for (size_t i = 0; i < count; i++) {
        bool differs = false;
        for (size_t channel = 4 * i; channel < 4 * i + 3; channel++)
            differs |= abs(a->pixels[channel] - b->pixels[channel]) > CHANNEL_TOLERANCE;
        differing += differs;
    }
    return 100.0 * (double)differing / (double)count;
}

static uint8_t *put_word(uint8_t *at, uint32_t value)
{
    for (int shift = 24; shift >= 0; shift -= 8)
        *at++ = (uint8_t)(value >> shift);
    return at;
}

/* The chunk's type and data run from `start` to `end`. */
static void write_chunk(FILE *file, const uint8_t *start, const uint8_t *end)
{
    uint32_t crc = UINT32_MAX;
    for (const uint8_t *at = start; at < end; at++) {
        crc ^= *at;
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
    }
    uint8_t length[4], check[4];
    put_word(length, (uint32_t)(end - start) - 4);
    put_word(check, ~crc);
    fwrite(length, 1, sizeof(length), file);
    fwrite(start, 1, (size_t)(end - start), file);
    fwrite(check, 1, sizeof(check), file);
}

/* A zlib stream with a stored block for each row. Returns its end. */
static uint8_t *put_rows(uint8_t *at, const struct frame_picture *picture)
{
    enum { ADLER_MODULUS = 65521 };
    uint32_t size = 1 + 3 * (uint32_t)picture->width, low = 1, high = 0;
    at = mempcpy(at, "\x78\x01", 2);
    for (int y = picture->height - 1; y >= 0; y--) {
        const uint8_t header[] = {y == 0, size & 255, size >> 8, ~size & 255, ~size >> 8 & 255};
        const uint8_t *row = at = mempcpy(at, header, sizeof(header));
        *at++ = 0; /* No filter. */
        for (int x = 0; x < picture->width; x++)
            at = mempcpy(at, picture->pixels + 4 * ((size_t)y * (size_t)picture->width + (size_t)x), 3);
        for (; row < at; row++) {
            low = (low + *row) % ADLER_MODULUS;
            high = (high + low) % ADLER_MODULUS;
        }
    }
    return put_word(at, high << 16 | low);
}

/* It is not compressed, which spares the package a dependency. */
void save_png(const struct frame_picture *picture, const char *path)
{
    static const uint8_t rgb8[] = {8, 2, 0, 0, 0};
    FILE *file = fopen(path, "w");
    if (!file)
        quit(EXIT_FAILURE, "cannot write %s: %s", path, strerror(errno));
    uint8_t *chunk = allocate((size_t)picture->height + 2, 3 * (size_t)picture->width + 6);
    fputs("\x89PNG\r\n\x1a\n", file);
    uint8_t *at = put_word(mempcpy(chunk, "IHDR", 4), (uint32_t)picture->width);
    write_chunk(file, chunk, mempcpy(put_word(at, (uint32_t)picture->height), rgb8, sizeof(rgb8)));
    write_chunk(file, chunk, put_rows(mempcpy(chunk, "IDAT", 4), picture));
    write_chunk(file, chunk, mempcpy(chunk, "IEND", 4));
    free(chunk);
    if (ferror(file) | fclose(file))
        quit(EXIT_FAILURE, "cannot write %s: %s", path, strerror(errno));
}
