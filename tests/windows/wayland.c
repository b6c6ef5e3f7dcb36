/* Wayland windows, on a compositor in a thread of this program that keeps the last frame for the tests to
 * see. */
#include "layer/surface.h"
#include "support/sharing.h"

#include <pthread.h>
#include <sys/socket.h>
#include <unistd.h>
#include <wayland-client.h>
#include <wayland-egl.h>
#include <wayland-server.h>

enum { WIDTH = 48, HEIGHT = 32, MAX_SIZE = 64 };

static struct {
    struct wl_display *display;
    pthread_t thread;
    atomic_bool stop, hidden; /* a hidden window gets no frame callback */
    struct wl_resource *buffer, *callback;

    pthread_mutex_t mutex;
    struct frame {
        int count, width, height;
        uint32_t pixels[MAX_SIZE][MAX_SIZE]; /* top row first */
        uint32_t format;
        uint64_t last_pixel; /* as it is stored */
    } frame;
} server = {.mutex = PTHREAD_MUTEX_INITIALIZER};

static struct wl_display *connection;
static struct wl_compositor *compositor;
static struct wl_surface *surface;
static struct wl_egl_window *window;

static void take_frame(struct wl_shm_buffer *buffer)
{
    pthread_mutex_lock(&server.mutex);
    struct frame *frame = &server.frame;
    frame->count++;
    frame->width = wl_shm_buffer_get_width(buffer);
    frame->height = wl_shm_buffer_get_height(buffer);
    frame->format = wl_shm_buffer_get_format(buffer);
    size_t size = frame->format == WL_SHM_FORMAT_ABGR16161616F ? 8 : 4;
    frame->last_pixel = 0;
    memcpy(&frame->last_pixel,
           (uint8_t *)wl_shm_buffer_get_data(buffer) +
               (frame->height - 1) * wl_shm_buffer_get_stride(buffer) + (frame->width - 1) * size,
           size);
    bool opaque = wl_shm_buffer_get_format(buffer) == WL_SHM_FORMAT_XRGB8888;
    for (int y = 0; y < MIN(frame->height, MAX_SIZE); y++) {
        const uint8_t *bgra =
            (uint8_t *)wl_shm_buffer_get_data(buffer) + y * wl_shm_buffer_get_stride(buffer);
        for (int x = 0; x < MIN(frame->width, MAX_SIZE); x++, bgra += 4)
            frame->pixels[y][x] = RGBA(bgra[2], bgra[1], bgra[0], opaque ? 0xff : bgra[3]);
    }
    pthread_mutex_unlock(&server.mutex);
}

static void answer_callback(void)
{
    if (server.callback) {
        wl_callback_send_done(server.callback, 0);
        wl_resource_destroy(server.callback);
    }
    server.callback = NULL;
}

static int on_request(const void *unused, void *target, uint32_t opcode, const struct wl_message *message,
                      union wl_argument *arguments)
{
    (void)unused, (void)opcode;
    struct wl_client *client = wl_resource_get_client(target);
    if (strcmp(message->name, "create_surface") == 0) {
        wl_resource_set_dispatcher(wl_resource_create(client, &wl_surface_interface, 4, arguments[0].n),
                                   on_request, NULL, NULL, NULL);
    } else if (strcmp(message->name, "attach") == 0) {
        server.buffer = (struct wl_resource *)arguments[0].o;
    } else if (strcmp(message->name, "frame") == 0) {
        answer_callback();
        server.callback = wl_resource_create(client, &wl_callback_interface, 1, arguments[0].n);
    } else if (strcmp(message->name, "commit") == 0 && server.buffer) {
        take_frame(wl_shm_buffer_get(server.buffer));
        wl_buffer_send_release(server.buffer);
        server.buffer = NULL;
    } else if (strcmp(message->name, "destroy") == 0) {
        wl_resource_destroy(target);
    }
    return 0;
}

static void on_bind(struct wl_client *client, void *unused, uint32_t version, uint32_t id)
{
    wl_resource_set_dispatcher(wl_resource_create(client, &wl_compositor_interface, (int)version, id),
                               on_request, NULL, unused, NULL);
}

static void *serve(void *unused)
{
    while (!server.stop) {
        wl_event_loop_dispatch(wl_display_get_event_loop(server.display), 2);
        if (!server.hidden)
            answer_callback();
        wl_display_flush_clients(server.display);
    }
    wl_display_destroy_clients(server.display);
    wl_display_destroy(server.display);
    return unused;
}

static void on_global(void *unused, struct wl_registry *registry, uint32_t name, const char *interface,
                      uint32_t version)
{
    (void)unused;
    if (strcmp(interface, wl_compositor_interface.name) == 0)
        compositor = wl_registry_bind(registry, name, &wl_compositor_interface, version);
}

static void disconnect(void)
{
    eglTerminate(fixture.display);
    wl_compositor_destroy(compositor);
    server.stop = true;
    pthread_join(server.thread, NULL);
    wl_display_disconnect(connection);
}

static void connect_to_new_server(void)
{
    /* Without this, vkegl takes it that there is no compositor for Vulkan to present to. */
    setenv("XDG_RUNTIME_DIR", TEST_BINARY_DIR, 1);
    int sockets[2];
    assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets), 0);
    server.display = wl_display_create();
    wl_display_init_shm(server.display);
    wl_display_add_shm_format(server.display, WL_SHM_FORMAT_ARGB2101010);
    wl_display_add_shm_format(server.display, WL_SHM_FORMAT_ABGR16161616F);
    wl_global_create(server.display, &wl_compositor_interface, 4, NULL, on_bind);
    wl_client_create(server.display, sockets[0]);
    assert_int_equal(pthread_create(&server.thread, NULL, serve, NULL), 0);

    connection = wl_display_connect_to_fd(sockets[1]);
    struct wl_registry *registry = wl_display_get_registry(connection);
    wl_registry_add_listener(registry, &(struct wl_registry_listener){.global = on_global}, NULL);
    wl_display_roundtrip(connection);
    wl_registry_destroy(registry);

    fixture.display = eglGetPlatformDisplay(EGL_PLATFORM_WAYLAND_KHR, connection, NULL);
    assert_egl_ok(eglInitialize(fixture.display, NULL, NULL));
    after_all_tests(disconnect);
}

static void open_surface_with(const EGLint *request)
{
    fixture.config = choose_config(request);
    surface = wl_compositor_create_surface(compositor);
    window = wl_egl_window_create(surface, WIDTH, HEIGHT);
    fixture.surface = eglCreatePlatformWindowSurface(fixture.display, fixture.config, window, NULL);
    assert_egl_ok(fixture.surface);
    use_fixture_context();
}

static void open_surface(EGLint alpha_size)
{
    open_surface_with(ATTRIBS(EGL_RED_SIZE, 8, EGL_ALPHA_SIZE, alpha_size));
}

static void close_surface(void)
{
    make_current(EGL_NO_SURFACE, fixture.context);
    eglDestroySurface(fixture.display, fixture.surface);
    if (window)
        wl_egl_window_destroy(window);
    wl_surface_destroy(surface);
    assert_true(wl_display_roundtrip(connection) >= 0);
}

static void set_up(void)
{
    if (!connection)
        connect_to_new_server();
    es_version = 3;
    fixture.context = create_related_context();
    open_surface(0);
}

static void tear_down(void)
{
    server.hidden = false;
    close_surface();
    tear_down_sharing();
}

#define WINDOW_TEST(name) FIXTURE_TEST(name, set_up, tear_down)
#define swap() assert_egl_ok(eglSwapBuffers(fixture.display, fixture.surface))

static struct frame last_frame(void)
{
    assert_true(wl_display_roundtrip(connection) >= 0);
    pthread_mutex_lock(&server.mutex);
    struct frame frame = server.frame;
    pthread_mutex_unlock(&server.mutex);
    return frame;
}

static void assert_pattern_is_shown(int width, int height)
{
    draw_pattern(width, height);
    swap();
    struct frame frame = last_frame();
    assert_true(frame.width == width && frame.height == height);
    for (int i = 0; i < width * height; i++)
        assert_int_equal(frame.pixels[height - 1 - i / width][i % width],
                         pattern_color(i % width, i / width, width, height));
}

WINDOW_TEST(a_frame_is_shown_upright)
{
    assert_ptr_equal(eglGetDisplay(connection), fixture.display);
    assert_pattern_is_shown(WIDTH, HEIGHT);
    const char *disabled = getenv("VKEGL_DISABLE");
    assert_true(test_surface.presents == 1 || (disabled && *disabled));
}

WINDOW_TEST(deep_frames_reach_the_compositor_with_all_their_bits)
{
    close_surface();
    open_surface_with(ATTRIBS(EGL_RED_SIZE, 10));
    glClearColor(1 / 1023.f, 514 / 1023.f, 1022 / 1023.f, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    swap();
    struct frame frame = last_frame();
    assert_int_equal(frame.format, WL_SHM_FORMAT_ARGB2101010);
    assert_int_equal(frame.last_pixel, 3u << 30 | 1 << 20 | 514 << 10 | 1022);

    close_surface();
    open_surface_with(ATTRIBS(EGL_COLOR_COMPONENT_TYPE_EXT, EGL_COLOR_COMPONENT_TYPE_FLOAT_EXT));
    glClearColor(2, -1, 1 + 1 / 1024.f, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    swap();
    frame = last_frame();
    assert_int_equal(frame.format, WL_SHM_FORMAT_ABGR16161616F);
    assert_true(frame.last_pixel == 0x3c003c01bc004000);
}

WINDOW_TEST(alpha_shows_only_if_the_config_has_it)
{
    clear_color(0x40200080);
    swap();
    assert_int_equal(last_frame().pixels[0][0], 0x402000ff);
    close_surface();
    open_surface(8);
    clear_color(0x40200080);
    swap();
    assert_int_equal(last_frame().pixels[0][0], test_surface.only_opaque ? 0x402000ff : 0x40200080);
}

WINDOW_TEST(the_display_has_pbuffers_too)
{
    EGLSurface pbuffer = create_bindable(8, EGL_TEXTURE_RGB, false);
    fill_surface(pbuffer, 0, GREEN);
    new_texture(GL_TEXTURE_2D);
    bind_surface(pbuffer);
    show_texture(GL_TEXTURE_2D, WIDTH, 0);
    swap();
    assert_int_equal(last_frame().pixels[0][0], GREEN);
}

/* A compositor that has asked for a size expects the very next frame to have it. */
WINDOW_TEST(a_resize_between_frames_applies_to_the_next)
{
    assert_pattern_is_shown(WIDTH, HEIGHT);
    wl_egl_window_resize(window, 20, 60, 0, 0);
    assert_pattern_is_shown(20, 60);
    int width = 0, height = 0;
    wl_egl_window_get_attached_size(window, &width, &height);
    assert_true(width == 20 && height == 60);
}

static void *resize(void *unused)
{
    for (int size = 2; size <= MAX_SIZE; size += 2) {
        wl_egl_window_resize(window, size, size, 0, 0);
        usleep(500);
    }
    return unused;
}

WINDOW_TEST(another_thread_may_resize_at_any_time)
{
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, resize, NULL), 0);
    for (int frame = 0; frame < 12; frame++) {
        clear_color(GREEN);
        swap();
        struct frame shown = last_frame();
        assert_int_equal(shown.pixels[shown.height - 1][shown.width - 1], GREEN);
    }
    pthread_join(thread, NULL);
    assert_pattern_is_shown(MAX_SIZE, MAX_SIZE);
}

WINDOW_TEST(a_hidden_window_does_not_block_at_interval_zero)
{
    server.hidden = true;
    assert_egl_ok(eglSwapInterval(fixture.display, 0));
    int before = last_frame().count;
    for (int frame = 0; frame < 10; frame++)
        swap();
    assert_int_equal(last_frame().count, before + 10);
}

static void *swap_twice(void *unused)
{
    use_fixture_context();
    swap();
    swap();
    eglReleaseThread();
    return unused;
}

WINDOW_TEST(a_hidden_window_blocks_only_its_own_thread_at_interval_one)
{
    server.hidden = true;
    int before = last_frame().count;
    make_current(create_pbuffer(1, 1, NULL), create_related_context());
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, swap_twice, NULL), 0);
    while (last_frame().count == before)
        usleep(1000);
    usleep(20000);
    clear_color(GREEN);
    assert_pixel(0, 0, GREEN);
    assert_egl_ok(eglWaitClient());
    int while_hidden = last_frame().count;
    server.hidden = false;
    pthread_join(thread, NULL);
    assert_int_equal(while_hidden, before + 1);
    assert_int_equal(last_frame().count, before + 2);
}

WINDOW_TEST(a_context_survives_a_window_destroyed_in_mid_frame)
{
    swap();
    clear_color(RED);
    wl_egl_window_destroy(window);
    window = NULL;
    assert_egl_fails(eglSwapBuffers(fixture.display, fixture.surface), EGL_BAD_NATIVE_WINDOW);
    close_surface();
    open_surface(0);
    assert_pattern_is_shown(WIDTH, HEIGHT);
}

WINDOW_TEST(bad_windows_are_refused)
{
    assert_egl_fails(eglCreatePlatformWindowSurface(fixture.display, fixture.config, window, NULL),
                     EGL_BAD_ALLOC);
    assert_egl_fails(eglCreatePlatformWindowSurface(fixture.display, fixture.config, NULL, NULL),
                     EGL_BAD_NATIVE_WINDOW);
    assert_egl_fails(eglCreatePlatformWindowSurface(fixture.display, fixture.config, surface, NULL),
                     EGL_BAD_NATIVE_WINDOW);
    assert_pattern_is_shown(WIDTH, HEIGHT);
}
