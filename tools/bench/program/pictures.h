/* The pictures of a program's frame. */
#pragma once

#include <stdint.h>

struct frame_picture {
    uint8_t *pixels; /* RGBA, from the bottom row up; null for no picture. */
    int width, height;
};

/* From the file that the probe wrote. The caller frees the pixels. */
struct frame_picture load_picture(const char *path, int width, int height);
/* The percentage of pixels that differ by more than rounding and dithering explain; 100 if the sizes do.
 * Alpha is left out, as a window may have none. */
double picture_difference(const struct frame_picture *a, const struct frame_picture *b);
/* Ends the program, with a message, if it cannot. */
void save_png(const struct frame_picture *picture, const char *path);
