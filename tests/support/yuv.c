#include "support/yuv.h"

#include <math.h>

const struct yuv_format yuv_formats[YUV_FORMAT_COUNT] = {
    {"NV12", 2, 8, 2, 2, false},  {"NV21", 2, 8, 2, 2, true},  {"NV16", 2, 8, 2, 1, false},
    {"P010", 2, 10, 2, 2, false}, {"YU12", 3, 8, 2, 2, false}, {"YV12", 3, 8, 2, 2, true},
    {"YU16", 3, 8, 2, 1, false},  {"YU24", 3, 8, 1, 1, false},
};

bool lists_format(const char *name)
{
    require_extension("EGL_EXT_image_dma_buf_import_modifiers");
    EGLint formats[64], count = 0;
    assert_egl_ok(PROC(eglQueryDmaBufFormatsEXT)(fixture.display, COUNT_OF(formats), formats, &count));
    while (count && formats[count - 1] != (EGLint)FOURCC(name))
        count--;
    return count;
}

static int width_of(const struct frame *frame, int plane)
{
    return (int)divide_up(frame->picture.width, plane ? frame->format->across : 1);
}

static int height_of(const struct frame *frame, int plane)
{
    return (int)divide_up(frame->picture.height, plane ? frame->format->down : 1);
}

static void store_samples(const struct frame *frame, int plane, int x, int y)
{
    const struct yuv_format *format = frame->format;
    int width = format->bits > 8 ? 16 : 8, shift = width - format->bits;
    uint64_t texel = frame->codes[plane && format->cr_first ? 3 - plane : plane][y][x];
    if (plane && format->planes == 2)
        texel |= (uint64_t)frame->codes[format->cr_first ? 1 : 2][y][x] << width;
    set_texel(&frame->picture, plane, x, y, texel << shift);
}

void write_random_samples(struct frame *frame)
{
    for (int i = 0; i < 3 * MAX_FRAME_SIZE * MAX_FRAME_SIZE; i++)
        frame->codes[i % 3][i / 3 / MAX_FRAME_SIZE][i / 3 % MAX_FRAME_SIZE] =
            (uint16_t)random_int(0, (1 << frame->format->bits) - 1);
    for (int plane = 0; plane < frame->format->planes; plane++) {
        for (int y = 0; y < height_of(frame, plane); y++) {
            for (int x = 0; x < width_of(frame, plane); x++)
                store_samples(frame, plane, x, y);
        }
    }
}

struct frame create_frame(const char *format, int width, int height, uint64_t modifier)
{
    assert_true(width <= MAX_FRAME_SIZE && height <= MAX_FRAME_SIZE);
    struct frame frame = {yuv_formats, create_picture(FOURCC(format), width, height, modifier),
                          .siting = {EGL_YUV_CHROMA_SITING_0_EXT, EGL_YUV_CHROMA_SITING_0_EXT}};
    while (strcmp(frame.format->name, format) != 0)
        frame.format++;
    write_random_samples(&frame);
    return frame;
}

void separate_planes(struct frame *frame)
{
    struct picture *picture = &frame->picture;
    close_picture(picture);
    for (int i = 0; i < picture->plane_count; i++) {
        picture->planes[i].offset = 0;
        picture->planes[i].fd = create_dma_buf((size_t)picture->planes[i].pitch * MAX_FRAME_SIZE);
    }
    write_random_samples(frame);
}

EGLImage import_frame(const struct frame *frame)
{
    const EGLint hints[][2] = {{EGL_YUV_COLOR_SPACE_HINT_EXT, frame->model},
                               {EGL_SAMPLE_RANGE_HINT_EXT, frame->range},
                               {EGL_YUV_CHROMA_HORIZONTAL_SITING_HINT_EXT, frame->siting[0]},
                               {EGL_YUV_CHROMA_VERTICAL_SITING_HINT_EXT, frame->siting[1]}};
    EGLint attribs[2 * COUNT_OF(hints) + 1], *next = attribs;
    for (size_t i = 0; i < COUNT_OF(hints); i++) {
        if (hints[i][1]) {
            *next++ = hints[i][0];
            *next++ = hints[i][1];
        }
    }
    *next = EGL_NONE;
    return import_picture(&frame->picture, attribs);
}

void bind_frame(struct frame *frame, GLenum filter)
{
    unsigned before = test_layer.counts.images;
    EGLImage image = import_frame(frame);
    assert_egl_ok(image);
    frame->images = test_layer.counts.images - before;
    frame->filter = filter;
    if (!frame->texture)
        glGenTextures(1, &frame->texture);
    glBindTexture(GL_TEXTURE_EXTERNAL_OES, frame->texture);
    glTexParameteri(GL_TEXTURE_EXTERNAL_OES, GL_TEXTURE_MIN_FILTER, (GLint)filter);
    glTexParameteri(GL_TEXTURE_EXTERNAL_OES, GL_TEXTURE_MAG_FILTER, (GLint)filter);
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_EXTERNAL_OES, image);
    assert_egl_ok(eglDestroyImage(fixture.display, image));
    assert_gl_error(GL_NO_ERROR);
}

void destroy_frame(struct frame *frame)
{
    glDeleteTextures(1, &frame->texture);
    close_picture(&frame->picture);
}

/* ---- The reference ---- */

static double code_at(const struct frame *frame, int component, double x, double y)
{
    int column = CLAMP((int)x, 0, width_of(frame, component) - 1);
    return frame->codes[component][CLAMP((int)y, 0, height_of(frame, component) - 1)][column];
}

/* Sample (0, 0) lies at (0, 0). */
static double filter(const struct frame *frame, int component, double x, double y)
{
    if (frame->filter == GL_NEAREST)
        return code_at(frame, component, floor(x + 0.5), floor(y + 0.5));
    double left = floor(x), top = floor(y), sum = 0;
    for (int down = 0; down < 2; down++) {
        for (int across = 0; across < 2; across++)
            sum += code_at(frame, component, left + across, top + down) * (1 - fabs(x - left - across)) *
                   (1 - fabs(y - top - down));
    }
    return sum;
}

/* From luma samples to those of chroma. */
static double chroma_place(double place, int sharing, bool cosited)
{
    return sharing == 1 ? place : (place - (cosited ? 0 : 0.5)) / 2;
}

/* BT.601, BT.709 and BT.2020 define luma and the colour differences from R, G and B. This solves for those.
 */
static void to_rgb(const struct frame *frame, const double codes[3], double rgb[3])
{
    double kr = frame->model == EGL_ITU_REC709_EXT    ? 0.2126
                : frame->model == EGL_ITU_REC2020_EXT ? 0.2627
                                                      : 0.299;
    double kb = frame->model == EGL_ITU_REC709_EXT    ? 0.0722
                : frame->model == EGL_ITU_REC2020_EXT ? 0.0593
                                                      : 0.114;
    double scale = 1 << (frame->format->bits - 8), top = 256 * scale - 1;
    bool full = frame->range == EGL_YUV_FULL_RANGE_EXT;
    double y = full ? codes[0] / top : (codes[0] / scale - 16) / 219;
    double cb = (codes[1] - 128 * scale) / (full ? top : 224 * scale);
    double cr = (codes[2] - 128 * scale) / (full ? top : 224 * scale);
    rgb[0] = y + 2 * (1 - kr) * cr;
    rgb[2] = y + 2 * (1 - kb) * cb;
    rgb[1] = (y - kr * rgb[0] - kb * rgb[2]) / (1 - kr - kb);
    for (int c = 0; c < 3; c++)
        rgb[c] = CLAMP(rgb[c], 0, 1);
}

static bool matches(const struct frame *frame, double s, double t, bool sited, const double color[4],
                    double rgb[3])
{
    double x = s * frame->picture.width - 0.5, y = t * frame->picture.height - 0.5;
    double cx =
        chroma_place(x, frame->format->across, sited && frame->siting[0] != EGL_YUV_CHROMA_SITING_0_5_EXT);
    double cy =
        chroma_place(y, frame->format->down, sited && frame->siting[1] == EGL_YUV_CHROMA_SITING_0_EXT);
    to_rgb(frame, (double[]){filter(frame, 0, x, y), filter(frame, 1, cx, cy), filter(frame, 2, cx, cy)},
           rgb);
    /* Drivers filter bytes in 8 bits, and the matrix doubles what that loses. */
    double tolerance = (frame->filter == GL_NEAREST ? 1.0 : 4.5) / 255;
    return fabs(color[0] - rgb[0]) <= tolerance && fabs(color[1] - rgb[1]) <= tolerance &&
           fabs(color[2] - rgb[2]) <= tolerance && color[3] == 1;
}

void assert_frame_color(const struct frame *frame, double s, double t, const double color[4])
{
    /* Unfiltered, a pixel has the chroma of its own pair. Vulkan lets a sampler take the nearest instead. */
    double rgb[3];
    bool linear = frame->filter == GL_LINEAR, by_sampler = frame->images == 1;
    if ((by_sampler && matches(frame, s, t, true, color, rgb)) || matches(frame, s, t, linear, color, rgb))
        return;
    FAIL("%s in %u images, hints %#x %#x %#x %#x, filter %#x: (%g, %g) is %.1f %.1f %.1f %.1f, not %.1f %.1f "
         "%.1f",
         frame->format->name, frame->images, frame->model, frame->range, frame->siting[0], frame->siting[1],
         frame->filter, s, t, 255 * color[0], 255 * color[1], 255 * color[2], 255 * color[3], 255 * rgb[0],
         255 * rgb[1], 255 * rgb[2]);
}

void assert_frame_at(const struct frame *frame, int x, int y, int width, int height)
{
    uint8_t pixels[SURFACE_SIZE * SURFACE_SIZE][4];
    glReadPixels(x, y, width, height, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    assert_gl_error(GL_NO_ERROR);
    for (int row = 0; row < height; row++) {
        for (int column = 0; column < width; column++) {
            const uint8_t *pixel = pixels[row * width + column];
            assert_frame_color(
                frame, (column + 0.5) / width, (row + 0.5) / height,
                (double[]){pixel[0] / 255., pixel[1] / 255., pixel[2] / 255., pixel[3] / 255.});
        }
    }
}
