#include "support/x11.h"

#include <X11/Xlib-xcb.h>
#include <unistd.h>

static Display *xlib;
xcb_connection_t *connection;
xcb_window_t window;

static void synchronize(void)
{
    free(xcb_get_input_focus_reply(connection, xcb_get_input_focus(connection), NULL));
}

/* Other test programs share the screen, so each window keeps its own pixels. */
void create_window(uint8_t depth, xcb_visualid_t visual)
{
    xcb_window_t root = (xcb_window_t)DefaultRootWindow(xlib);
    xcb_colormap_t colormap = xcb_generate_id(connection);
    xcb_create_colormap(connection, XCB_COLORMAP_ALLOC_NONE, colormap, root, visual);
    window = xcb_generate_id(connection);
    xcb_create_window(connection, depth, window, root, 0, 0, WIDTH, HEIGHT, 0, XCB_WINDOW_CLASS_INPUT_OUTPUT,
                      visual,
                      XCB_CW_BORDER_PIXEL | XCB_CW_BACKING_STORE | XCB_CW_OVERRIDE_REDIRECT | XCB_CW_COLORMAP,
                      (uint32_t[]){0, XCB_BACKING_STORE_ALWAYS, true, colormap});
    xcb_map_window(connection, window);
    synchronize();
}

/* It may be gone already. */
void destroy_window(void)
{
    free(xcb_request_check(connection, xcb_destroy_window_checked(connection, window)));
}

void close_surface(void)
{
    make_current(EGL_NO_SURFACE, fixture.context);
    eglDestroySurface(fixture.display, fixture.surface);
    destroy_window();
}

void open_surface(uint8_t depth, const EGLint *attribs)
{
    if (fixture.surface)
        close_surface();
    create_window(depth, (xcb_visualid_t)config_value(fixture.config, EGL_NATIVE_VISUAL_ID));
    fixture.surface = eglCreateWindowSurface(fixture.display, fixture.config, window, attribs);
    assert_egl_ok(fixture.surface);
    use_fixture_context();
}

static void terminate_display(void)
{
    eglTerminate(eglGetDisplay(xlib));
    XCloseDisplay(xlib);
}

static void set_up_window(int version)
{
    bool first = !xlib;
    if (first && !(XInitThreads() && (xlib = XOpenDisplay(NULL))))
        FAIL("these tests need an X server; tools/test starts one");
    connection = XGetXCBConnection(xlib);
    fixture = (struct fixture){.display = eglGetDisplay(xlib)};
    assert_egl_ok(eglInitialize(fixture.display, NULL, NULL));
    if (first)
        after_all_tests(terminate_display);
    es_version = version;
    fixture.config = choose_config(ATTRIBS(EGL_RED_SIZE, 8, EGL_ALPHA_SIZE, 8));
    fixture.context = create_related_context();
    open_surface((uint8_t)DefaultDepth(xlib, DefaultScreen(xlib)), NULL);
}

void set_up_window_es1(void)
{
    set_up_window(1);
}

void set_up_window_es3(void)
{
    set_up_window(3);
}

void tear_down_window(void)
{
    test_surface = (struct test_surface){0};
    if (fixture.surface)
        close_surface();
    tear_down_sharing();
}

/* From the top left. */
static uint32_t window_pixel(int x, int y)
{
    xcb_get_image_reply_t *reply = xcb_get_image_reply(
        connection,
        xcb_get_image(connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window, (int16_t)x, (int16_t)y, 1, 1, ~0u),
        NULL);
    assert_non_null(reply);
    const uint8_t *bgra = xcb_get_image_data(reply);
    uint32_t color = RGBA(bgra[2], bgra[1], bgra[0], reply->depth == 32 ? bgra[3] : 0xff);
    free(reply);
    return color;
}

/* A driver may present from a thread of its own. */
void assert_shown(int x, int y, uint32_t color)
{
    for (int tries = 0; tries < 1000 && window_pixel(x, y) != color; tries++)
        usleep(5000);
    assert_int_equal(window_pixel(x, y), color);
}

/* Looks at the window's corners, and on each side of where the quarters meet. */
void assert_pattern_shown(int width, int height, int clockwise_turns)
{
    static const uint32_t clockwise_from_top_left[] = {BLUE, YELLOW, GREEN, RED};
    for (int corner = 0; corner < 4; corner++) {
        bool right = corner == 1 || corner == 2, bottom = corner >= 2;
        uint32_t color = clockwise_from_top_left[(corner + 4 - clockwise_turns) % 4];
        assert_shown(right ? width - 1 : 0, bottom ? height - 1 : 0, color);
        assert_shown(width / 2 - !right, height / 2 - !bottom, color);
    }
}

void swap_pattern(void)
{
    draw_pattern(surface_value(fixture.surface, EGL_WIDTH), surface_value(fixture.surface, EGL_HEIGHT));
    swap();
}

void assert_swaps(uint32_t color)
{
    clear_color(color);
    swap();
    assert_shown(1, 1, color);
}

void resize_window(uint32_t width, uint32_t height)
{
    xcb_configure_window(connection, window, XCB_CONFIG_WINDOW_WIDTH | XCB_CONFIG_WINDOW_HEIGHT,
                         (uint32_t[]){width, height});
    synchronize();
}

void require_swapchain(void)
{
    swap();
    if (!test_surface.swapchains)
        skip();
}

void turn_display(int turns)
{
    test_surface.rotation = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR << turns;
    resize_window(turns % 2 ? HEIGHT : WIDTH, turns % 2 ? WIDTH : HEIGHT);
}

void turn_window(int turns)
{
    turn_display(turns);
    swap();
}

void assert_shown_upright(int x, int y, uint32_t color)
{
    const int right = WIDTH - 1 - x, top = HEIGHT - 1 - y;
    const int places[4][2] = {{x, top}, {y, x}, {right, y}, {top, right}};
    const int *place = places[log2_floor(test_surface.rotation | 1)];
    assert_shown(place[0], place[1], color);
}

bool window_has_alpha(uint8_t alpha)
{
    xcb_get_image_reply_t *reply = xcb_get_image_reply(
        connection, xcb_get_image(connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window, 0, 0, WIDTH, HEIGHT, ~0u),
        NULL);
    assert_non_null(reply);
    bool everywhere = true;
    for (size_t i = 0; i < (size_t)WIDTH * HEIGHT; i++)
        everywhere &= xcb_get_image_data(reply)[4 * i + 3] == alpha;
    free(reply);
    return everywhere;
}
