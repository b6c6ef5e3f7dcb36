/* Wayland. Each window has an event queue of its own, so the program's queues are never dispatched here. */
#include "platform/platform.h"

#ifdef VKEGL_HAVE_WAYLAND

#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wayland-client.h>

#include <vulkan/vulkan_wayland.h>

#define LIBRARY "libwayland-client.so.0"
#define BUFFER_COUNT 4

/* clang-format off */
#define SYMBOLS(X) \
    X(wl_display_connect) X(wl_display_disconnect) X(wl_display_create_queue) X(wl_event_queue_destroy) \
    X(wl_display_dispatch_queue) X(wl_display_roundtrip_queue) X(wl_display_flush) X(wl_proxy_create_wrapper) \
    X(wl_proxy_wrapper_destroy) X(wl_proxy_set_queue) X(wl_proxy_add_listener) X(wl_proxy_destroy) \
    X(wl_proxy_marshal) X(wl_proxy_marshal_constructor) \
    X(wl_proxy_marshal_constructor_versioned) X(wl_display_interface) X(wl_registry_interface) \
    X(wl_callback_interface) X(wl_shm_interface) X(wl_shm_pool_interface) X(wl_buffer_interface)

static struct { SYMBOLS(SYMBOL_POINTER) } wl;
/* clang-format on */

/* Version 3 of the interface between libwayland-egl and EGL implementations. Later ones only add to it. */
struct wl_egl_window {
    intptr_t version;
    int width, height, dx, dy, attached_width, attached_height;
    void *driver_private;
    void (*resize_callback)(struct wl_egl_window *, void *);
    void (*destroy_window_callback)(void *);
    struct wl_surface *surface;
};

/* All have alpha, as deep configs do. */
static const struct deep_format {
    enum gpu_frame_colors colors;
    uint32_t shm_format;
    bool blue_first;
} deep_formats[] = {
    {GPU_FRAME_RGB10, WL_SHM_FORMAT_ARGB2101010, true},
    {GPU_FRAME_RGB10, WL_SHM_FORMAT_ABGR2101010, false},
    {GPU_FRAME_HALF_FLOAT, WL_SHM_FORMAT_ABGR16161616F, false},
};

struct wayland_display {
    struct platform_display base;
    struct wl_display *connection;
    bool own_connection;
    const struct deep_format *deep_formats[GPU_FRAME_COLORS_COUNT]; /* that wl_shm takes, or NULL */
};

struct buffer {
    struct wl_proxy *proxy;
    struct shared_memory memory;
    VkExtent2D size;
    bool busy;
};

struct wayland_window {
    struct platform_window base;
    struct wl_display *connection;
    struct wl_event_queue *queue;
    struct wl_proxy *surface, *frame_callback, *shm;
    uint32_t deep_formats; /* the mask of those that `shm` has announced */
    struct buffer buffers[BUFFER_COUNT];

    /* The program may resize or destroy its window from any thread. */
    struct lock lock;
    struct wl_egl_window *native; /* NULL once it is destroyed */
    VkExtent2D size;
};

static bool load(void)
{
    return platform_load(LIBRARY, SYMBOLS(SYMBOL_NAME), &wl);
}

/* Every proxy starts with a pointer to its interface. */
static bool recognizes(void *native)
{
    return platform_in_use(LIBRARY) && load() && *(void **)native == wl.wl_display_interface;
}

static void find_deep_formats(struct wayland_display *display);

static struct platform_display *connect_display(void *native, int screen, struct gpu_failure *failure)
{
    (void)screen;
    if (!load()) {
        gpu_fail(failure, "Wayland needs " LIBRARY " (Debian: libwayland-client0)");
        return NULL;
    }
    struct wayland_display *display = calloc(1, sizeof(*display));
    if (!display) {
        gpu_fail(failure, "out of memory");
        return NULL;
    }
    *display = (struct wayland_display){{.platform = &platform_wayland},
                                        native ? native : wl.wl_display_connect(NULL),
                                        .own_connection = !native};
    if (display->connection) {
        find_deep_formats(display);
        return &display->base;
    }
    gpu_fail(failure, "the Wayland compositor cannot be reached; check WAYLAND_DISPLAY");
    free(display);
    return NULL;
}

static void disconnect(struct platform_display *base)
{
    struct wayland_display *display = (struct wayland_display *)base;
    if (display->own_connection)
        wl.wl_display_disconnect(display->connection);
    free(display);
}

/* A stand-in for a proxy of the program's, whose new objects get their events on the window's queue. */
static struct wl_proxy *wrap(const struct wayland_window *window, void *proxy)
{
    struct wl_proxy *wrapper = wl.wl_proxy_create_wrapper(proxy);
    if (wrapper)
        wl.wl_proxy_set_queue(wrapper, window->queue);
    return wrapper;
}

static void listen_to(struct wl_proxy *proxy, const void *listener, void *data)
{
    if (proxy)
        wl.wl_proxy_add_listener(proxy, (void (**)(void))listener, data);
}

static void drop(struct wl_proxy **proxy)
{
    if (*proxy)
        wl.wl_proxy_destroy(*proxy);
    *proxy = NULL;
}

static void on_resize(struct wl_egl_window *native, void *data)
{
    struct wayland_window *window = data;
    lock_acquire(&window->lock);
    window->size = (VkExtent2D){(uint32_t)native->width, (uint32_t)native->height};
    lock_release(&window->lock);
}

static void on_destroy(void *data)
{
    struct wayland_window *window = data;
    lock_acquire(&window->lock);
    window->native = NULL;
    lock_release(&window->lock);
}

static void free_buffer(struct buffer *buffer)
{
    if (buffer->proxy)
        wl.wl_proxy_marshal(buffer->proxy, WL_BUFFER_DESTROY);
    drop(&buffer->proxy);
    shared_memory_free(&buffer->memory);
}

static void close_window(struct platform_window *base)
{
    struct wayland_window *window = (struct wayland_window *)base;
    if (window->native && window->native->driver_private == window) {
        window->native->driver_private = NULL;
        window->native->resize_callback = NULL;
        window->native->destroy_window_callback = NULL;
    }
    for (size_t i = 0; i < BUFFER_COUNT; i++)
        free_buffer(&window->buffers[i]);
    drop(&window->frame_callback);
    drop(&window->shm);
    if (window->surface)
        wl.wl_proxy_wrapper_destroy(window->surface);
    if (window->queue)
        wl.wl_event_queue_destroy(window->queue);
    free(window);
}

static enum present_result open_window(struct platform_display *display, uintptr_t handle, bool alpha,
                                       struct platform_window **out)
{
    struct wl_egl_window *native = (struct wl_egl_window *)handle;
    /* Before there were versions, the first field was a pointer. */
    if (!platform_is_readable(native) || native->version < 3 || native->version > 255)
        return PRESENT_WINDOW_GONE;
    struct wayland_window *window = calloc(1, sizeof(*window));
    if (!window)
        return PRESENT_NO_MEMORY;
    window->base = (struct platform_window){display, .translucent = alpha};
    window->connection = ((struct wayland_display *)display)->connection;
    window->queue = wl.wl_display_create_queue(window->connection);
    window->surface = window->queue ? wrap(window, native->surface) : NULL;
    if (!window->surface) {
        close_window(&window->base);
        return PRESENT_NO_MEMORY;
    }

    /* An earlier surface that was destroyed while current would not hear of the window's end. */
    if (native->destroy_window_callback == on_destroy)
        on_destroy(native->driver_private);
    window->native = native;
    on_resize(native, window);
    native->driver_private = window;
    native->resize_callback = on_resize;
    native->destroy_window_callback = on_destroy;
    *out = &window->base;
    return PRESENT_OK;
}

static bool get_size(struct platform_window *base, VkExtent2D *size)
{
    struct wayland_window *window = (struct wayland_window *)base;
    lock_acquire(&window->lock);
    *size = window->size;
    bool alive = window->native;
    lock_release(&window->lock);
    return alive;
}

static VkResult create_surface(struct platform_window *base, VkInstance instance, VkSurfaceKHR *out)
{
    const struct wayland_window *window = (struct wayland_window *)base;
    VkWaylandSurfaceCreateInfoKHR info = {.sType = VK_STRUCTURE_TYPE_WAYLAND_SURFACE_CREATE_INFO_KHR,
                                          .display = window->connection,
                                          .surface = window->native->surface};
    PFN_vkVoidFunction create = vkGetInstanceProcAddr(instance, "vkCreateWaylandSurfaceKHR");
    return ((PFN_vkCreateWaylandSurfaceKHR)create)(instance, &info, NULL, out);
}

static void on_frame(void *data, struct wl_callback *callback, uint32_t time)
{
    (void)callback, (void)time;
    drop(&((struct wayland_window *)data)->frame_callback);
}

/* The wait is here and not in a FIFO swapchain, where a hidden window would block the device's queue. */
static bool pace(struct platform_window *base, bool paced)
{
    static const struct wl_callback_listener listener = {on_frame};
    struct wayland_window *window = (struct wayland_window *)base;
    VkExtent2D size;
    if (!get_size(base, &size))
        return false;
    while (paced && window->frame_callback) {
        if (wl.wl_display_dispatch_queue(window->connection, window->queue) < 0)
            return false;
    }
    if (paced) {
        window->frame_callback = wl.wl_proxy_marshal_constructor(window->surface, WL_SURFACE_FRAME,
                                                                 wl.wl_callback_interface, NULL);
        listen_to(window->frame_callback, &listener, window);
    }
    return true;
}

static void shown(struct platform_window *base, VkExtent2D size, bool success)
{
    struct wayland_window *window = (struct wayland_window *)base;
    if (!success) {
        drop(&window->frame_callback); /* With no commit it would never come. */
        return;
    }
    lock_acquire(&window->lock);
    if (window->native) {
        window->native->attached_width = (int)size.width;
        window->native->attached_height = (int)size.height;
    }
    lock_release(&window->lock);
    wl.wl_display_flush(window->connection);
}

static void on_format(void *data, struct wl_shm *shm, uint32_t format)
{
    (void)shm;
    for (size_t i = 0; i < COUNT_OF(deep_formats); i++)
        ((struct wayland_window *)data)->deep_formats |= (deep_formats[i].shm_format == format) << i;
}

static void on_global(void *data, struct wl_registry *registry, uint32_t name, const char *interface,
                      uint32_t version)
{
    (void)version;
    static const struct wl_shm_listener listener = {on_format};
    struct wayland_window *window = data;
    if (window->shm || strcmp(interface, wl.wl_shm_interface->name) != 0)
        return;
    window->shm = wl.wl_proxy_marshal_constructor_versioned((struct wl_proxy *)registry, WL_REGISTRY_BIND,
                                                            wl.wl_shm_interface, 1, name, interface, 1, NULL);
    listen_to(window->shm, &listener, window);
}

static void on_global_removed(void *data, struct wl_registry *registry, uint32_t name)
{
    (void)data, (void)registry, (void)name;
}

static bool find_shm(struct wayland_window *window)
{
    static const struct wl_registry_listener listener = {on_global, on_global_removed};
    struct wl_proxy *display = window->shm ? NULL : wrap(window, window->connection);
    if (display) {
        struct wl_proxy *registry =
            wl.wl_proxy_marshal_constructor(display, WL_DISPLAY_GET_REGISTRY, wl.wl_registry_interface, NULL);
        listen_to(registry, &listener, window);
        wl.wl_display_roundtrip_queue(window->connection, window->queue);
        drop(&registry);
        wl.wl_proxy_wrapper_destroy(display);
    }
    return window->shm;
}

/* Vulkan tells a surface's formats only once there is a window. wl_shm's are known before, and those can
 * always be put up. They come in the round trip after the one that binds it. */
static void find_deep_formats(struct wayland_display *display)
{
    struct wayland_window probe = {.connection = display->connection,
                                   .queue = wl.wl_display_create_queue(display->connection)};
    if (!probe.queue)
        return;
    if (find_shm(&probe))
        wl.wl_display_roundtrip_queue(probe.connection, probe.queue);
    FOR_EACH_BIT(i, probe.deep_formats) {
        display->deep_formats[deep_formats[i].colors] = &deep_formats[i];
        display->base.deep[deep_formats[i].colors].shown = true;
    }
    drop(&probe.shm);
    wl.wl_event_queue_destroy(probe.queue);
}

static void on_release(void *data, struct wl_buffer *proxy)
{
    (void)proxy;
    ((struct buffer *)data)->busy = false;
}

/* A compositor may hold back a release until it has something else to send, so this asks for a reply. */
static struct buffer *idle_buffer(struct wayland_window *window)
{
    do {
        for (size_t i = 0; i < BUFFER_COUNT; i++) {
            if (!window->buffers[i].busy)
                return &window->buffers[i];
        }
    } while (wl.wl_display_roundtrip_queue(window->connection, window->queue) >= 0);
    return NULL;
}

static bool size_buffer(const struct wayland_window *window, struct buffer *buffer,
                        const struct platform_frame *frame, uint32_t shm_format)
{
    VkExtent2D size = frame->size;
    static const struct wl_buffer_listener listener = {on_release};
    if (buffer->proxy && buffer->size.width == size.width && buffer->size.height == size.height)
        return true;
    free_buffer(buffer);
    uint32_t pitch = size.width * (uint32_t)platform_pixel_size(frame->colors);
    uint64_t bytes = (uint64_t)pitch * size.height;
    int file = bytes <= INT32_MAX ? shared_memory_create(&buffer->memory, bytes) : -1;
    if (file < 0)
        return false;
    struct wl_proxy *pool = wl.wl_proxy_marshal_constructor(
        window->shm, WL_SHM_CREATE_POOL, wl.wl_shm_pool_interface, NULL, file, (int32_t)bytes);
    close(file);
    if (!pool)
        return false;
    buffer->size = size;
    buffer->proxy = wl.wl_proxy_marshal_constructor(pool, WL_SHM_POOL_CREATE_BUFFER, wl.wl_buffer_interface,
                                                    NULL, 0, size.width, size.height, pitch, shm_format);
    listen_to(buffer->proxy, &listener, buffer);
    wl.wl_proxy_marshal(pool, WL_SHM_POOL_DESTROY);
    drop(&pool);
    return buffer->proxy;
}

static enum present_result put(struct platform_window *base, const struct platform_frame *frame)
{
    struct wayland_window *window = (struct wayland_window *)base;
    struct buffer *buffer = find_shm(window) ? idle_buffer(window) : NULL;
    if (!buffer)
        return PRESENT_WINDOW_GONE;
    const struct deep_format *deep = ((struct wayland_display *)base->display)->deep_formats[frame->colors];
    uint32_t usual = base->translucent ? WL_SHM_FORMAT_ARGB8888 : WL_SHM_FORMAT_XRGB8888;
    if (!size_buffer(window, buffer, frame, deep ? deep->shm_format : usual))
        return PRESENT_NO_MEMORY;
    platform_copy_frame(frame, frame->size, buffer->memory.data, frame->size.width,
                        !deep || deep->blue_first);
    buffer->busy = true;
    wl.wl_proxy_marshal(window->surface, WL_SURFACE_ATTACH, buffer->proxy, 0, 0);
    wl.wl_proxy_marshal(window->surface, WL_SURFACE_DAMAGE, 0, 0, INT32_MAX, INT32_MAX);
    wl.wl_proxy_marshal(window->surface, WL_SURFACE_COMMIT);
    return PRESENT_OK;
}

const struct platform platform_wayland = {
    .recognizes = recognizes,
    .connect = connect_display,
    .disconnect = disconnect,
    .open_window = open_window,
    .close_window = close_window,
    .size = get_size,
    .size_from_client = true,
    .surface_extension = VK_KHR_WAYLAND_SURFACE_EXTENSION_NAME,
    .create_surface = create_surface,
    .pace = pace,
    .shown = shown,
    .put = put,
};

#endif
