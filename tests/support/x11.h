/* For tests of windows on the X server that DISPLAY names, which they read back from it. */
#pragma once

#include "layer/surface.h"
#include "support/sharing.h"

#include <xcb/xcb.h>

enum { WIDTH = 48, HEIGHT = 32 };

extern xcb_connection_t *connection;
extern xcb_window_t window;

/* A context, current on a new window with an RGBA8 config. */
#define WINDOW_TEST(name) FIXTURE_TEST(name, set_up_window_es3, tear_down_window)
#define ES1_WINDOW_TEST(name) FIXTURE_TEST(name, set_up_window_es1, tear_down_window)
void set_up_window_es1(void);
void set_up_window_es3(void);
void tear_down_window(void);

void create_window(uint8_t depth, xcb_visualid_t visual);
void resize_window(uint32_t width, uint32_t height);
void destroy_window(void);
/* Turns the display clockwise and reshapes the window, so that the surface is WIDTH by HEIGHT again. The
 * second also swaps, so that the next frame is drawn turned. */
void turn_display(int turns);
void turn_window(int turns);
/* Replaces the fixture's window and surface with ones of the fixture's config, and makes that current. */
void open_surface(uint8_t depth, const EGLint *attribs);
void close_surface(void);
/* Swaps, and skips the test if that used no swapchain. */
void require_swapchain(void);

#define swap() assert_egl_ok(eglSwapBuffers(fixture.display, fixture.surface))
void swap_pattern(void);
/* A frame that is cleared to the colour is shown. */
void assert_swaps(uint32_t color);
/* From the top left. */
void assert_shown(int x, int y, uint32_t color);
void assert_pattern_shown(int width, int height, int clockwise_turns);
/* At GL's coordinates, in a surface of WIDTH by HEIGHT that turn_window may have turned. */
void assert_shown_upright(int x, int y, uint32_t color);
/* The window's depth is 24, but the server keeps each pixel's fourth byte. */
bool window_has_alpha(uint8_t alpha);
