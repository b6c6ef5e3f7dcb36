/* Scenes that must look as they do on Mesa's llvmpipe. Before its first scene the program runs itself once
 * more on the system's libraries, and that run hands over its pictures. ES 1.1 scenes must also look
 * like their recorded pictures, which VKEGL_TEST_RECORD=1 writes anew. */
#pragma once

#include "support/harness.h"

/* `tolerance` is for each channel. Up to `edge_pixels` pixels may differ by more, since rasterizers round
 * vertices differently. */
#define ES1_SCENE(name, tolerance, edge_pixels)                \
    static void draw_##name(void);                             \
    ES1_TEST(name)                                             \
    {                                                          \
        draw_##name();                                         \
        compare_with_reference(#name, tolerance, edge_pixels); \
    }                                                          \
    static void draw_##name(void)

/* Compares the lower left SURFACE_SIZE square of the read framebuffer. */
void compare_with_reference(const char *name, int tolerance, int edge_pixels);
