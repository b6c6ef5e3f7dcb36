/* ASTC, whether the device or vkegl decodes it, against Arm's astcenc. */
#include "support/images.h"

#include <stdio.h>
#include <unistd.h>

enum { BLOCKS_ACROSS = 24, BLOCK_COUNT = BLOCKS_ACROSS * BLOCKS_ACROSS, LARGEST = 12 * BLOCKS_ACROSS };

static const uint8_t footprints[][2] = {{4, 4}, {5, 4},  {5, 5},  {6, 5},  {6, 6},   {8, 5},   {8, 6},
                                        {8, 8}, {10, 5}, {10, 6}, {10, 8}, {10, 10}, {12, 10}, {12, 12}};

static uint8_t blocks[BLOCK_COUNT][16], expected[LARGEST * LARGEST * 4], actual[LARGEST * LARGEST * 4];

/* Most random blocks are illegal, so most get one of a few small grids, and endpoints of the LDR profile. */
static void make_blocks(unsigned seed)
{
    static const uint8_t ldr_modes[] = {0, 1, 4, 5, 6, 8, 9, 10, 12, 13};
    for (size_t i = 0; i < BLOCK_COUNT; i++) {
        for (size_t j = 0; j < 16; j++)
            blocks[i][j] = (uint8_t)(rand_r(&seed) >> 8);
        uint32_t head = 0, mode = ldr_modes[rand_r(&seed) % COUNT_OF(ldr_modes)];
        memcpy(&head, blocks[i], sizeof(head));
        if (i % 4)
            head = (head & ~0x1acu) | (head & 3 ? 0 : 2);
        if (i % 4 > 1)
            head = head >> 11 & 3 ? (head & ~(63u << 23)) | mode << 25 : (head & ~(15u << 13)) | mode << 13;
        if (i % 50 == 0) { /* one colour, everywhere */
            head = 0xfffffdfc;
            memset(blocks[i] + 4, 0xff, 4);
        }
        memcpy(blocks[i], &head, sizeof(head));
    }
}

static void decode_with_astcenc(const uint8_t footprint[2], int width, int height, bool srgb)
{
    enum { KTX_HEADER_BYTES = 68 }; /* with the size of the one level */
    char folder[] = "/tmp/vkegl-astc-XXXXXX", text[256];
    assert_non_null(mkdtemp(folder));
    snprintf(text, sizeof(text), "%s/in.astc", folder);
    FILE *file = fopen(text, "wb");
    assert_non_null(file);
    const uint8_t header[] = {0x13, 0xab,        0xa1,       0x5c, footprint[0], footprint[1],
                              1,    width & 255, width >> 8, 0,    height & 255, height >> 8,
                              0,    1,           0,          0};
    assert_int_equal(fwrite(header, sizeof(header), 1, file) + fwrite(blocks, sizeof(blocks), 1, file), 2);
    fclose(file);
    snprintf(text, sizeof(text), "cd %s && astcenc %s in.astc out.ktx -silent -j 1 && cat out.ktx; rm -r %s",
             folder, srgb ? "-ds" : "-dl", folder);
    FILE *output = popen(text, "r");
    assert_non_null(output);
    size_t count = fread(expected, KTX_HEADER_BYTES, 1, output);
    count += fread(expected, (size_t)width * height * 4, 1, output);
    assert_int_equal(pclose(output), 0);
    assert_int_equal(count, 2);
}

static void decode_with_gl(GLenum format, int width, int height, bool srgb)
{
    GLuint textures[2];
    glGenTextures(2, textures);
    glBindTexture(GL_TEXTURE_2D, textures[0]);
    glTexStorage2D(GL_TEXTURE_2D, 1, srgb ? GL_SRGB8_ALPHA8 : GL_RGBA8, width, height);
    create_framebuffer(textures[0]);
    glBindTexture(GL_TEXTURE_2D, textures[1]);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, format, width, height, 0, sizeof(blocks), blocks);
    glViewport(0, 0, width, height);
    draw_quad();
    glReadPixels(0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, actual);
}

ES3_TEST(random_blocks_of_every_size_decode_as_astcenc_does)
{
    use_fragment_shader(GLSL300(uniform highp sampler2D t; out vec4 color;
                                void main() { color = texelFetch(t, ivec2(gl_FragCoord.xy), 0); }));
    for (unsigned i = 0; i < COUNT_OF(footprints); i++) {
        bool srgb = i % 2;
        int width = footprints[i][0] * BLOCKS_ACROSS - 1, height = footprints[i][1] * BLOCKS_ACROSS - 2,
            legal = 0;
        make_blocks(i);
        decode_with_astcenc(footprints[i], width, height, srgb);
        decode_with_gl((srgb ? GL_COMPRESSED_SRGB8_ALPHA8_ASTC_4x4 : GL_COMPRESSED_RGBA_ASTC_4x4) + i, width,
                       height, srgb);
        for (int at = 0; at < width * height * 4; at++) {
            if (abs(actual[at] - expected[at]) > 1)
                FAIL("%d x %d: channel %d at (%d, %d) is %d, and not %d", footprints[i][0], footprints[i][1],
                     at % 4, at / 4 % width, at / 4 / width, actual[at], expected[at]);
            legal += at % 4 == 1 && expected[at] > 0; /* the error colour has no green */
        }
        assert_true(legal > width * height / 5);
    }
}
