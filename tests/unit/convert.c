/* The vectorised conversions give what the general one does. */
#include "gles/pixels/convert.h"
#include "support/runner.h"

#include <math.h>

enum { TEXELS = 1100, MAX_LAYOUTS = 160 };

static size_t list_layouts(struct gles_layout *layouts)
{
    static const GLenum formats[] = {GL_RED,         GL_RG,          GL_RGB,         GL_RGBA,
                                     GL_RED_INTEGER, GL_RGB_INTEGER, GL_RGBA_INTEGER};
    static const GLenum types[] = {GL_BYTE, GL_UNSIGNED_BYTE, GL_SHORT,      GL_UNSIGNED_SHORT,
                                   GL_INT,  GL_UNSIGNED_INT,  GL_HALF_FLOAT, GL_FLOAT};
    static const GLenum pairs[][2] = {{GL_BGRA_EXT, GL_UNSIGNED_BYTE},
                                      {GL_RGB, GL_UNSIGNED_SHORT_5_6_5},
                                      {GL_RGBA, GL_UNSIGNED_SHORT_4_4_4_4},
                                      {GL_BGRA_EXT, GL_UNSIGNED_SHORT_4_4_4_4},
                                      {GL_RGBA, GL_UNSIGNED_SHORT_5_5_5_1},
                                      {GL_BGRA_EXT, GL_UNSIGNED_SHORT_1_5_5_5_REV_EXT},
                                      {GL_RGBA, GL_UNSIGNED_INT_2_10_10_10_REV},
                                      {GL_RGB, GL_UNSIGNED_INT_2_10_10_10_REV},
                                      {GL_RGBA_INTEGER, GL_UNSIGNED_INT_2_10_10_10_REV},
                                      {GL_RGB, GL_UNSIGNED_INT_10F_11F_11F_REV},
                                      {GL_RGB, GL_UNSIGNED_INT_5_9_9_9_REV},
                                      {GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8},
                                      {GL_STENCIL_INDEX, GL_UNSIGNED_INT_24_8}};
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(formats) * COUNT_OF(types); i++)
        layouts[count++] = gles_client_layout(formats[i / COUNT_OF(types)], types[i % COUNT_OF(types)]);
    for (size_t i = 0; i < COUNT_OF(pairs); i++)
        layouts[count++] = gles_client_layout(pairs[i][0], pairs[i][1]);
    layouts[count++] = gles_image_layout(VK_FORMAT_D24_UNORM_S8_UINT, VK_IMAGE_ASPECT_DEPTH_BIT);
    layouts[count++] = gles_image_layout(VK_FORMAT_D32_SFLOAT, VK_IMAGE_ASPECT_DEPTH_BIT);
    /* With an alpha that only stands in */
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        layouts[count] = gles_client_layout(GL_RGBA, types[i]);
        layouts[count].bits[3] = 0;
        layouts[count++].shift[3] = 0;
    }
    return count;
}

/* Random bits are seldom floats of a size that is of interest. */
static void make_texels(struct gles_layout layout, uint32_t *words, size_t count)
{
    static const float edges[] = {0,        -0.0f,     1,        65504,    65519.9f,   65520,
                                  65408,    0x1p-14f,  0x1p-24f, 0x1p-25f, 0x1.8p-24f, 511.5f,
                                  INFINITY, -INFINITY, NAN,      -NAN};
    random_bytes(words, count * sizeof(*words));
    for (size_t i = 0; layout.bits[0] == 32 && layout.encoding >= GLES_FLOAT && i < count; i++) {
        if (i % 5 == 0)
            memcpy(&words[i], &edges[words[i] % COUNT_OF(edges)], sizeof(*words));
        else if (i % 5 > 1)
            words[i] = (words[i] & (i % 2 ? 0x007fffff : 0x807ff000)) | (uint32_t)random_int(100, 144) << 23;
        /* Some loops go another way while all fits a half. */
        if (i / 300 % 2 && (words[i] & INT32_MAX) > 0x477fe000)
            words[i] &= ~(1u << 30);
    }
}

static bool are_alike(struct gles_layout layout, const uint8_t *a, const uint8_t *b)
{
    if (memcmp(a, b, layout.size) == 0)
        return true;
    /* Not a number has many forms, and so have -1 and, between packed formats, 0. */
    float values[2][4];
    const struct gles_step step = {NULL, layout, gles_client_layout(GL_RGBA, GL_FLOAT)};
    gles_convert_any(&step, a, (uint8_t *)values[0], 1);
    gles_convert_any(&step, b, (uint8_t *)values[1], 1);
    bool alike = layout.encoding >= GLES_FLOAT || layout.encoding == GLES_SNORM;
    for (int c = 0; c < 4; c++)
        alike &= values[0][c] == values[1][c] || (isnan(values[0][c]) && isnan(values[1][c]));
    return alike;
}

TEST(every_pair_of_layouts_converts_as_the_general_way_does)
{
    static uint32_t source[TEXELS * 4 + 1];
    static uint8_t expected[TEXELS * 16], actual[TEXELS * 16 + 2];
    struct gles_layout layouts[MAX_LAYOUTS];
    size_t count = list_layouts(layouts);
    for (size_t from = 0; from < count; from++) {
        make_texels(layouts[from], source, COUNT_OF(source));
        for (size_t to = 0; to < count; to++) {
            if (from == to || gles_same_layout(layouts[from], layouts[to]))
                continue;
            uint32_t texels = (uint32_t)random_int(1, to % 8 == from % 8 || to >= count - 23 ? TEXELS : 40);
            size_t size = layouts[to].size;
            gles_convert_any(&(struct gles_step){NULL, layouts[from], layouts[to]}, (uint8_t *)source,
                             expected, texels);
            actual[1 + texels * size] = 0x5a;
            gles_convert_pixels(&(struct gles_pixels){.data = (uint8_t *)source, .layout = layouts[from]},
                                &(struct gles_pixels){.data = actual + 1, .layout = layouts[to]}, texels, 1,
                                1);
            assert_int_equal(actual[1 + texels * size], 0x5a);
            for (size_t i = 0; i < texels; i++) {
                if (!are_alike(layouts[to], expected + i * size, actual + 1 + i * size))
                    FAIL("texel %zu from layout %zu to %zu differs", i, from, to);
            }
        }
    }
}
