/* Frames of random YUV, and the colours that they stand for, worked out in double precision. */
#pragma once

#include "support/dma_buf.h"

enum { MAX_FRAME_SIZE = 16 };

struct yuv_format {
    const char *name;
    int planes, bits;
    int across, down; /* pixels that share their chroma */
    bool cr_first;
};

enum { YUV_FORMAT_COUNT = 8 };
extern const struct yuv_format yuv_formats[YUV_FORMAT_COUNT];

struct frame {
    const struct yuv_format *format;
    struct picture picture;
    uint16_t codes[3][MAX_FRAME_SIZE][MAX_FRAME_SIZE]; /* Y, Cb and Cr, by row and column */
    EGLint model, range, siting[2];                    /* the hints; 0 for one that is not given */

    /* Set by bind_frame. */
    GLenum filter;
    GLuint texture;
    unsigned images; /* how many VkImages the import made */
};

/* Whether eglQueryDmaBufFormatsEXT has it. */
bool lists_format(const char *name);

/* Its hints are both sitings at 0, which is all that SwiftShader's samplers have. It has random samples. */
struct frame create_frame(const char *format, int width, int height, uint64_t modifier);
/* Moves each plane to a buffer of its own. */
void separate_planes(struct frame *frame);
void write_random_samples(struct frame *frame);
/* What eglCreateImageKHR returns. */
EGLImage import_frame(const struct frame *frame);
/* Imports it anew, as the active unit's external texture. */
void bind_frame(struct frame *frame, GLenum filter);
void destroy_frame(struct frame *frame);

/* Fails unless `color` is what a lookup at (s, t) may give. */
void assert_frame_color(const struct frame *frame, double s, double t, const double color[4]);
/* The frame is stretched over that rectangle of the surface. */
void assert_frame_at(const struct frame *frame, int x, int y, int width, int height);
#define assert_frame(frame) assert_frame_at(frame, 0, 0, SURFACE_SIZE, SURFACE_SIZE)
