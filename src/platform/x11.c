/* X11. An Xlib display is used through its XCB connection. Every request is checked or has its error
 * discarded, because Xlib's answer to one that reaches it is to end the process. */
#include "platform/platform.h"

#ifdef VKEGL_HAVE_XCB

#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>
#include <xcb/xcb.h>

#include <vulkan/vulkan_xcb.h>

/* All that is needed of Xlib and MIT-SHM, whose headers need not be installed. */
xcb_connection_t *XGetXCBConnection(void *display);
int XDefaultScreen(void *display);
extern xcb_extension_t xcb_shm_id;
xcb_void_cookie_t xcb_shm_attach_fd_checked(xcb_connection_t *, uint32_t segment, int32_t file,
                                            uint8_t read_only);
xcb_void_cookie_t xcb_shm_detach_checked(xcb_connection_t *, uint32_t segment);
xcb_void_cookie_t xcb_shm_put_image_checked(xcb_connection_t *, xcb_drawable_t, xcb_gcontext_t,
                                            uint16_t total_width, uint16_t total_height, uint16_t x,
                                            uint16_t y, uint16_t width, uint16_t height, int16_t to_x,
                                            int16_t to_y, uint8_t depth, uint8_t format, uint8_t send_event,
                                            uint32_t segment, uint32_t offset);

/* clang-format off */
#define XCB_SYMBOLS(X) \
    X(xcb_connect) X(xcb_disconnect) X(xcb_connection_has_error) X(xcb_get_file_descriptor) X(xcb_get_setup) \
    X(xcb_setup_roots_iterator) X(xcb_screen_next) X(xcb_screen_allowed_depths_iterator) X(xcb_depth_next) \
    X(xcb_depth_visuals) X(xcb_generate_id) X(xcb_request_check) X(xcb_discard_reply) \
    X(xcb_get_extension_data) X(xcb_get_maximum_request_length) X(xcb_get_geometry) X(xcb_get_geometry_reply) \
    X(xcb_get_window_attributes) X(xcb_get_window_attributes_reply) X(xcb_create_gc_checked) \
    X(xcb_free_gc_checked) X(xcb_put_image_checked)
#define SHM_SYMBOLS(X) \
    X(xcb_shm_id) X(xcb_shm_attach_fd_checked) X(xcb_shm_detach_checked) X(xcb_shm_put_image_checked)

static struct { XCB_SYMBOLS(SYMBOL_POINTER) } xcb;
static struct { SHM_SYMBOLS(SYMBOL_POINTER) } shm;
static struct { SYMBOL_POINTER(XDefaultScreen) } xlib;
static struct { SYMBOL_POINTER(XGetXCBConnection) } xlib_xcb;
/* clang-format on */

struct x11_display {
    struct platform_display base;
    xcb_connection_t *connection;
    bool own_connection;
    bool deep_blue_first; /* in the visual of depth 30 */
};

struct x11_window {
    struct platform_window base;
    xcb_connection_t *connection;
    xcb_window_t id;
    uint8_t depth;
    /* For frames that are put up without a swapchain. */
    bool can_share;
    xcb_gcontext_t gc;
    uint32_t segment;
    struct shared_memory memory;
};

static uint32_t find_visual(const xcb_screen_t *screen, uint8_t depth, uint32_t red_mask)
{
    uint32_t found = 0;
    for (xcb_depth_iterator_t at = xcb.xcb_screen_allowed_depths_iterator(screen); at.rem;
         xcb.xcb_depth_next(&at)) {
        const xcb_visualtype_t *visuals = xcb.xcb_depth_visuals(at.data);
        for (int i = 0; at.data->depth == depth && i < at.data->visuals_len; i++) {
            if (visuals[i]._class == XCB_VISUAL_CLASS_TRUE_COLOR && visuals[i].red_mask == red_mask &&
                (!found || visuals[i].visual_id == screen->root_visual))
                found = visuals[i].visual_id;
        }
    }
    return found;
}

static void disconnect(struct platform_display *base)
{
    struct x11_display *display = (struct x11_display *)base;
    if (display->own_connection)
        xcb.xcb_disconnect(display->connection);
    free(display);
}

static bool find_visuals(struct x11_display *display, int screen, struct gpu_failure *failure)
{
    if (xcb.xcb_connection_has_error(display->connection)) {
        gpu_fail(failure, "the X server cannot be reached; check DISPLAY");
        return false;
    }
    xcb_screen_iterator_t at = xcb.xcb_setup_roots_iterator(xcb.xcb_get_setup(display->connection));
    if (screen >= at.rem) {
        gpu_fail(failure, "the X server has no screen %d", screen);
        return false;
    }
    while (screen-- > 0)
        xcb.xcb_screen_next(&at);
    uint32_t visual = find_visual(at.data, 24, 0xff0000);
    display->base.visual = visual ? visual : at.data->root_visual;
    display->base.translucent_visual = find_visual(at.data, 32, 0xff0000);
    uint32_t deep = find_visual(at.data, 30, 0x3ff00000);
    display->deep_blue_first = deep;
    if (!deep)
        deep = find_visual(at.data, 30, 0x3ff);
    display->base.deep[GPU_FRAME_RGB10].shown = deep;
    display->base.deep[GPU_FRAME_RGB10].visual = deep;
    display->base.visual_type = XCB_VISUAL_CLASS_TRUE_COLOR;
    return true;
}

static struct platform_display *connect_xcb(void *native, int screen, struct gpu_failure *failure)
{
    if (!platform_load("libxcb.so.1", XCB_SYMBOLS(SYMBOL_NAME), &xcb)) {
        gpu_fail(failure, "X11 needs libxcb.so.1 (Debian: libxcb1)");
        return NULL;
    }
    struct x11_display *display = calloc(1, sizeof(*display));
    if (!display) {
        gpu_fail(failure, "out of memory");
        return NULL;
    }
    int default_screen = 0;
    display->base.platform = &platform_xcb;
    display->own_connection = !native;
    display->connection = native ? native : xcb.xcb_connect(NULL, &default_screen);
    if (find_visuals(display, screen < 0 ? default_screen : screen, failure))
        return &display->base;
    disconnect(&display->base);
    return NULL;
}

static struct platform_display *connect_xlib(void *native, int screen, struct gpu_failure *failure)
{
    if (native) {
        if (!platform_load("libX11.so.6", SYMBOL_NAME(XDefaultScreen), &xlib) ||
            !platform_load("libX11-xcb.so.1", SYMBOL_NAME(XGetXCBConnection), &xlib_xcb)) {
            gpu_fail(failure, "an Xlib display needs libX11-xcb.so.1 (Debian: libx11-xcb1)");
            return NULL;
        }
        screen = screen < 0 ? xlib.XDefaultScreen(native) : screen;
        native = xlib_xcb.XGetXCBConnection(native);
    }
    struct platform_display *display = connect_xcb(native, screen, failure);
    if (display)
        display->platform = &platform_xlib;
    return display;
}

/* A Display has no mark to know it by. */
static bool may_be_xlib_display(void *native)
{
    (void)native;
    return platform_in_use("libX11.so.6");
}

static uintptr_t read_xlib_window(const void *pointer)
{
    return *(const unsigned long *)pointer;
}

static uintptr_t read_xcb_window(const void *pointer)
{
    return *(const xcb_window_t *)pointer;
}

/* Waits for the server to carry out the request. */
static bool succeeded(const struct x11_window *window, xcb_void_cookie_t cookie)
{
    xcb_generic_error_t *error = xcb.xcb_request_check(window->connection, cookie);
    bool success = !error && !xcb.xcb_connection_has_error(window->connection);
    free(error);
    return success;
}

static bool get_geometry(const struct x11_window *window, VkExtent2D *size, uint8_t *depth)
{
    xcb_generic_error_t *error = NULL;
    xcb_get_geometry_reply_t *reply = xcb.xcb_get_geometry_reply(
        window->connection, xcb.xcb_get_geometry(window->connection, window->id), &error);
    free(error);
    if (!reply)
        return false;
    *size = (VkExtent2D){reply->width, reply->height};
    *depth = reply->depth;
    free(reply);
    return true;
}

static bool get_size(struct platform_window *base, VkExtent2D *size)
{
    uint8_t depth;
    return get_geometry((struct x11_window *)base, size, &depth);
}

static bool can_be_drawn_to(const struct x11_window *window)
{
    xcb_generic_error_t *error = NULL;
    xcb_get_window_attributes_reply_t *reply = xcb.xcb_get_window_attributes_reply(
        window->connection, xcb.xcb_get_window_attributes(window->connection, window->id), &error);
    bool drawable = reply && reply->_class == XCB_WINDOW_CLASS_INPUT_OUTPUT;
    free(error);
    free(reply);
    return drawable;
}

/* XCB closes a connection that is asked to pass a descriptor, or to use an extension, and cannot. */
static bool can_share_memory(xcb_connection_t *connection)
{
    struct sockaddr_storage address = {0};
    socklen_t size = sizeof(address);
    if (getsockname(xcb.xcb_get_file_descriptor(connection), (struct sockaddr *)&address, &size) != 0 ||
        address.ss_family != AF_UNIX || !platform_load("libxcb-shm.so.0", SHM_SYMBOLS(SYMBOL_NAME), &shm))
        return false;
    const xcb_query_extension_reply_t *extension = xcb.xcb_get_extension_data(connection, shm.xcb_shm_id);
    return extension && extension->present;
}

static enum present_result open_window(struct platform_display *display, uintptr_t native, bool alpha,
                                       struct platform_window **out)
{
    struct x11_window *window = calloc(1, sizeof(*window));
    if (!window)
        return PRESENT_NO_MEMORY;
    window->connection = ((struct x11_display *)display)->connection;
    window->id = (xcb_window_t)native;
    VkExtent2D size;
    if (window->id != native || !can_be_drawn_to(window) || !get_geometry(window, &size, &window->depth)) {
        free(window);
        return PRESENT_WINDOW_GONE;
    }
    window->base = (struct platform_window){display, .translucent = alpha && window->depth == 32};
    window->base.shallow = window->depth != 30;
    window->base.needs_hardware_present = window->depth >= 30;
    window->can_share = can_share_memory(window->connection);
    *out = &window->base;
    return PRESENT_OK;
}

static void free_memory(struct x11_window *window)
{
    if (window->memory.data && window->can_share)
        succeeded(window, shm.xcb_shm_detach_checked(window->connection, window->segment));
    shared_memory_free(&window->memory);
}

static void close_window(struct platform_window *base)
{
    struct x11_window *window = (struct x11_window *)base;
    free_memory(window);
    if (window->gc)
        succeeded(window, xcb.xcb_free_gc_checked(window->connection, window->gc));
    free(window);
}

static VkResult create_surface(struct platform_window *base, VkInstance instance, VkSurfaceKHR *out)
{
    const struct x11_window *window = (struct x11_window *)base;
    VkXcbSurfaceCreateInfoKHR info = {.sType = VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR,
                                      .connection = window->connection,
                                      .window = window->id};
    PFN_vkVoidFunction create = vkGetInstanceProcAddr(instance, "vkCreateXcbSurfaceKHR");
    return ((PFN_vkCreateXcbSurfaceKHR)create)(instance, &info, NULL, out);
}

/* Shares it with the server if that can be done. */
static bool size_memory(struct x11_window *window, size_t size)
{
    if (window->memory.size == size)
        return true;
    free_memory(window);
    int file = shared_memory_create(&window->memory, size);
    if (file < 0)
        return false;
    if (window->can_share) {
        window->segment = xcb.xcb_generate_id(window->connection);
        /* XCB closes the descriptor. */
        window->can_share =
            succeeded(window, shm.xcb_shm_attach_fd_checked(window->connection, window->segment, file, true));
    } else {
        close(file);
    }
    return true;
}

/* In bands, each as large as a request may be. Returns the last one's cookie. */
static xcb_void_cookie_t put_through_socket(const struct x11_window *window, const uint8_t *pixels,
                                            VkExtent2D size)
{
    uint32_t words = xcb.xcb_get_maximum_request_length(window->connection);
    uint32_t band = MAX((words - MIN(words, 16)) / size.width, 1u);
    for (uint32_t y = 0;; y += band) {
        uint32_t rows = MIN(band, size.height - y);
        xcb_void_cookie_t cookie =
            xcb.xcb_put_image_checked(window->connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window->id, window->gc,
                                      (uint16_t)size.width, (uint16_t)rows, 0, (int16_t)y, 0, window->depth,
                                      rows * size.width * 4, pixels + (size_t)y * size.width * 4);
        if (y + rows == size.height)
            return cookie;
        xcb.xcb_discard_reply(window->connection, cookie.sequence);
    }
}

static enum present_result put(struct platform_window *base, const struct platform_frame *frame)
{
    struct x11_window *window = (struct x11_window *)base;
    bool deep = gpu_frame_is_deep(frame->colors);
    if (!deep && window->depth != 24 && window->depth != 32)
        return PRESENT_WINDOW_GONE;
    if (!window->gc) {
        xcb_gcontext_t gc = xcb.xcb_generate_id(window->connection);
        if (!succeeded(window, xcb.xcb_create_gc_checked(window->connection, gc, window->id, 0, NULL)))
            return PRESENT_WINDOW_GONE;
        window->gc = gc;
    }

    VkExtent2D size = frame->size;
    if (!size_memory(window, (size_t)size.width * size.height * 4))
        return PRESENT_NO_MEMORY;
    platform_copy_frame(frame, size, window->memory.data, size.width,
                        !deep || ((struct x11_display *)base->display)->deep_blue_first);
    xcb_void_cookie_t cookie;
    if (window->can_share) {
        uint16_t width = (uint16_t)size.width, height = (uint16_t)size.height;
        cookie = shm.xcb_shm_put_image_checked(window->connection, window->id, window->gc, width, height, 0,
                                               0, width, height, 0, 0, window->depth,
                                               XCB_IMAGE_FORMAT_Z_PIXMAP, false, window->segment, 0);
    } else {
        cookie = put_through_socket(window, window->memory.data, size);
    }
    return succeeded(window, cookie) ? PRESENT_OK : PRESENT_WINDOW_GONE;
}

#define X11_FUNCTIONS                                                                                     \
    .disconnect = disconnect, .open_window = open_window, .close_window = close_window, .size = get_size, \
    .surface_extension = VK_KHR_XCB_SURFACE_EXTENSION_NAME, .create_surface = create_surface, .put = put

const struct platform platform_xlib = {
    .recognizes = may_be_xlib_display,
    .connect = connect_xlib,
    .read_window = read_xlib_window,
    X11_FUNCTIONS,
};

const struct platform platform_xcb = {
    .connect = connect_xcb,
    .read_window = read_xcb_window,
    X11_FUNCTIONS,
};

#endif
