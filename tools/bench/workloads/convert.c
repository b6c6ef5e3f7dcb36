/* Uploads and a read in which most devices' formats differ from the program's, so that the CPU converts.
 *
 * The image is noise, which no branch predictor learns, but for a spot of known colour in the middle of each
 * tile. The draw gives a tile one pixel, and so shows the spots. Each frame starts at another row of tiles.
 */
#include "workloads/gl.h"

#include <stdlib.h>
#include <string.h>

enum { SIZE = 1024, TILE = 32, TILES = SIZE / TILE, SPOT = 8, STARTS = 2, BLOCK = 4 };

static struct {
    const struct conversion *conversion;
    uint8_t *data;
    float *read;
    GLuint framebuffers[STARTS];
} image;

/* Every format holds these levels to within the tolerance, whether it rounds or truncates. */
static struct color spot_color(unsigned column, unsigned row)
{
    static const uint8_t levels[] = {17, 34, 51, 204, 221};
    unsigned number = column * 7 + row * 31;
    return (struct color){levels[number % 5], levels[number / 5 % 5], levels[number / 25 % 5], 255};
}

static void encode_bytes(void *out, struct color color)
{
    memcpy(out, &color, sizeof(color));
}

static void encode_nibbles(void *out, struct color color)
{
    *(uint16_t *)out = (color.r >> 4) << 12 | (color.g >> 4) << 8 | (color.b >> 4) << 4 | color.a >> 4;
}

static void encode_floats(void *out, struct color color)
{
    color_floats(color, out);
}

/* Every level above 0 is a normal half float. */
static void encode_halves(void *out, struct color color)
{
    union {
        float floats[4];
        uint32_t bits[4];
    } texel;
    color_floats(color, texel.floats);
    for (int i = 0; i < 4; i++)
        ((uint16_t *)out)[i] = texel.bits[i] ? (texel.bits[i] >> 13) - ((127 - 15) << 10) : 0;
}

/* Individual mode, with the smallest modifier, which adds 2. */
static void encode_etc2(void *out, struct color color)
{
    memcpy(out, (const uint8_t[8]){color.r, color.g, color.b}, 8);
}

enum { ASTC_RGB = 8 << 13, ASTC_RGBA = 12 << 13, ASTC_HEADER_BITS = 17 };

/* One partition, 2-bit weights, and two equal endpoints of 8 bits a channel. */
static void encode_astc(void *out, struct color color)
{
    uint64_t ends = (color.r | color.g << 16 | (uint64_t)color.b << 32) * 0x101;
    const uint64_t block[2] = {0x42 | ASTC_RGB | ends << ASTC_HEADER_BITS, ends >> (64 - ASTC_HEADER_BITS)};
    memcpy(out, block, sizeof(block));
}

/* Any bits are a block of ETC2. ASTC needs a sound header: these have weights in bits, trits and quints. */
static uint64_t with_astc_header(uint64_t noise)
{
    static const uint32_t headers[] = {0x42 | ASTC_RGBA, 0x53 | ASTC_RGB, 0x251 | ASTC_RGB,
                                       0x241 | ASTC_RGBA};
    return noise << ASTC_HEADER_BITS | headers[noise >> 62];
}

static const struct conversion {
    GLenum internal_format, format, type;          /* The last two are 0 if it is compressed. */
    unsigned bytes;                                /* Of a texel, or of a block. */
    void (*encode)(void *out, struct color color); /* May write up to 16 bytes. */
} conversions[] = {
    [CONVERT_RGB16F] = {GL_RGB16F, GL_RGB, GL_HALF_FLOAT, 6, encode_halves},
    [CONVERT_RGBA16F] = {GL_RGBA16F, GL_RGBA, GL_FLOAT, 16, encode_floats},
    [CONVERT_R11G11B10] = {GL_R11F_G11F_B10F, GL_RGB, GL_FLOAT, 12, encode_floats},
    [CONVERT_RGB32F] = {GL_RGB32F, GL_RGB, GL_FLOAT, 12, encode_floats},
    [CONVERT_RGBA4] = {GL_RGBA4, GL_RGBA, GL_UNSIGNED_SHORT_4_4_4_4, 2, encode_nibbles},
    [CONVERT_RGB565] = {GL_RGB565, GL_RGB, GL_UNSIGNED_BYTE, 3, encode_bytes},
    [CONVERT_ETC2] = {GL_COMPRESSED_RGB8_ETC2, 0, 0, 8, encode_etc2},
    [CONVERT_ASTC] = {GL_COMPRESSED_RGBA_ASTC_4x4_KHR, 0, 0, 16, encode_astc},
};

static uint64_t next_noise(void)
{
    static uint64_t noise = 0x9e3779b97f4a7c15;
    noise ^= noise << 13;
    noise ^= noise >> 7;
    noise ^= noise << 17;
    return noise;
}

static size_t bytes_of_rows(unsigned rows)
{
    return (size_t)rows * SIZE / (image.conversion->format ? 1 : BLOCK * BLOCK) * image.conversion->bytes;
}

static const void *data_of_frame(unsigned frame)
{
    return image.data + bytes_of_rows(frame % STARTS * TILE);
}

static bool in_spot(unsigned coordinate)
{
    return coordinate % TILE - (TILE - SPOT) / 2 < SPOT;
}

static void make_image(const struct conversion *conversion)
{
    enum { ROWS = SIZE + (STARTS - 1) * TILE };
    unsigned step = conversion->format ? 1 : BLOCK;
    image.conversion = conversion;
    uint8_t *out = image.data = allocate(bytes_of_rows(ROWS) + 16, 1);
    for (unsigned y = 0; y < ROWS; y += step) {
        for (unsigned x = 0; x < SIZE; x += step, out += conversion->bytes) {
            uint64_t noise = next_noise();
            if (in_spot(x) && in_spot(y)) {
                conversion->encode(out, spot_color(x / TILE, y / TILE));
            } else if (conversion->format) {
                conversion->encode(out, (struct color){noise, noise >> 8, noise >> 16, noise >> 24});
            } else {
                const uint64_t block[2] = {
                    conversion->encode == encode_astc ? with_astc_header(noise) : noise, next_noise()};
                memcpy(out, block, sizeof(block));
            }
        }
    }
}

static void prepare(const struct conversion *conversion)
{
    struct vertex quad[4];
    require_version(3, 0);
    make_image(conversion);
    rect_vertices(quad, 0, 0, TILES, TILES);
    gl.BufferSubData(GL_ARRAY_BUFFER, 0, sizeof(quad), quad);
    build_texture_program();
}

static GLuint create_storage(void)
{
    GLuint texture = create_empty_texture();
    gl.TexStorage2D(GL_TEXTURE_2D, 1, image.conversion->internal_format, SIZE, SIZE);
    return texture;
}

static void upload_image(unsigned frame)
{
    const struct conversion *conversion = image.conversion;
    if (conversion->format) {
        gl.TexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, SIZE, SIZE, conversion->format, conversion->type,
                         data_of_frame(frame));
    } else {
        gl.CompressedTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, SIZE, SIZE, conversion->internal_format,
                                   (GLsizei)bytes_of_rows(SIZE), data_of_frame(frame));
    }
}

static void set_up_upload(const struct workload *workload)
{
    if (workload->variant == CONVERT_ASTC)
        require_extension((const char *)gl.GetString(GL_EXTENSIONS), "GL_KHR_texture_compression_astc_ldr");
    prepare(&conversions[workload->variant]);
    create_storage();
}

static void upload_frame(const struct workload *workload, unsigned frame)
{
    (void)workload;
    upload_image(frame);
    gl.Clear(GL_COLOR_BUFFER_BIT);
    draw_cell(0);
}

static void set_up_read(const struct workload *workload)
{
    prepare(&conversions[workload->variant]);
    image.read = allocate((size_t)SIZE * SIZE, sizeof(float[4]));
    for (unsigned i = 0; i < STARTS; i++) {
        image.framebuffers[i] = create_framebuffer(GL_COLOR_ATTACHMENT0, create_storage());
        upload_image(i);
    }
    create_texture(TILES, NULL);
}

/* The spots that were read become the picture. */
static void read_frame(const struct workload *workload, unsigned frame)
{
    (void)workload;
    struct color spots[TILES * TILES];
    gl.BindFramebuffer(GL_FRAMEBUFFER, image.framebuffers[frame % STARTS]);
    gl.ReadPixels(0, 0, SIZE, SIZE, GL_RGBA, GL_FLOAT, image.read);
    for (size_t i = 0; i < COUNT_OF(spots); i++) {
        const float *texel =
            image.read + 4 * ((i / TILES * TILE + TILE / 2) * SIZE + i % TILES * TILE + TILE / 2);
        spots[i] = floats_color(texel);
    }
    gl.TexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, TILES, TILES, GL_RGBA, GL_UNSIGNED_BYTE, spots);
    gl.BindFramebuffer(GL_FRAMEBUFFER, 0);
    gl.Clear(GL_COLOR_BUFFER_BIT);
    draw_cell(0);
}

void paint_spots(const struct workload *workload, unsigned frame, struct picture *picture)
{
    (void)workload;
    for (unsigned y = 0; y < TILES; y++) {
        for (unsigned x = 0; x < TILES; x++)
            picture->pixels[y][x] = spot_color(x, y + frame % STARTS);
    }
}

static void free_image(void)
{
    free(image.data);
    free(image.read);
}

const struct steps convert_upload = {set_up_upload, upload_frame, NULL, free_image};
const struct steps convert_read = {set_up_read, read_frame, NULL, free_image};
