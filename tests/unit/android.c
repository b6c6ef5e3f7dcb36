/* What is built for Android, on stand-ins for its libraries. A window is an array. */
#include "support/runner.h"

#include "egl/display.h"
#include "gpu/transfer.h"
#include "platform/android.c" /* NOLINT(bugprone-suspicious-include) */
#include "platform/window.h"

#define __ANDROID__ 1
#include "util/log.c" /* NOLINT(bugprone-suspicious-include) */

static char logcat[4096];

int __android_log_write(int priority, const char *tag, const char *text)
{
    return snprintf(logcat, sizeof(logcat), "%d %s %s", priority, tag, text);
}

TEST(messages_go_to_logcat)
{
    setenv("VKEGL_LOG", "warn", 1);
    log_message(LOG_WARN, "number %d", 7);
    log_message(LOG_INFO, "too small a matter");
    assert_string_equal(logcat, "5 vkegl number 7");
}

enum { WIDTH = 2, HEIGHT = 2, STRIDE = 3 };

struct ANativeWindow {
    int references, posts;
    bool abandoned;
    uint8_t pixels[HEIGHT][STRIDE][4];
};

static void acquire(struct ANativeWindow *window)
{
    window->references++;
}

static void release(struct ANativeWindow *window)
{
    window->references--;
}

static int32_t get_side(struct ANativeWindow *window)
{
    return window->abandoned ? -1 : WIDTH;
}

static int32_t set_geometry(struct ANativeWindow *window, int32_t width, int32_t height, int32_t format)
{
    assert_true(width == 0 && height == 0 && format == FORMAT_RGBA_8888);
    return -window->abandoned;
}

static int32_t lock(struct ANativeWindow *window, struct native_buffer *buffer, void *dirty_bounds)
{
    (void)dirty_bounds;
    *buffer = (struct native_buffer){WIDTH, HEIGHT, STRIDE, FORMAT_RGBA_8888, .bits = window->pixels};
    return 0;
}

static int32_t post(struct ANativeWindow *window)
{
    window->posts++;
    return 0;
}

/* No desktop driver has VK_KHR_android_surface, so the frames take the way through the CPU. */
TEST(frames_reach_the_window_until_it_is_abandoned)
{
    android = (__typeof__(android)){acquire, release, get_side, get_side, set_geometry, lock, post};
    struct gpu_failure failure;
    struct gpu_instance *instance = gpu_instance_acquire(&failure);
    assert_non_null(instance);
    struct gpu_device *device = gpu_device_create(gpu_default_adapter(instance, &failure), &failure);
    assert_non_null(device);
    struct gpu_stream stream;
    gpu_stream_init(&stream, device, NULL);

    static const uint8_t texels[HEIGHT][WIDTH][4] = {{{1, 2, 3, 4}, {5, 6, 7, 8}},
                                                     {{9, 10, 11, 12}, {13, 14, 15, 16}}};
    struct gpu_image *frame = gpu_image_create(
        device,
        &(struct gpu_image_info){.format = VK_FORMAT_R8G8B8A8_UNORM, .width = WIDTH, .height = HEIGHT});
    struct gpu_box all = {{.image = frame}, 0, 0, WIDTH, HEIGHT, 1};
    memcpy(gpu_upload(&stream, &all, VK_IMAGE_ASPECT_COLOR_BIT, sizeof(texels)), texels, sizeof(texels));
    gpu_flush(&stream);

    struct ANativeWindow native = {0};
    struct window *window = NULL;
    struct window_info info = {.native = (uintptr_t)&native, .alpha = true};
    assert_int_equal(window_create(platform_android.connect(NULL, -1, &failure), device, &info, &window),
                     PRESENT_OK);
    assert_int_equal(native.references, 1);
    const struct gpu_frame shown = {.image = frame};
    assert_int_equal(window_prepare(window, &shown, true, NULL), PRESENT_OK);
    assert_int_equal(window_show(window, &shown, false), PRESENT_OK);
    for (size_t y = 0; y < HEIGHT; y++)
        assert_memory_equal(native.pixels[y], texels[y], sizeof(texels[0]));

    native.abandoned = true;
    assert_int_equal(window_show(window, &shown, false), PRESENT_WINDOW_GONE);
    assert_int_equal(window_size(window, &(VkExtent2D){0}), PRESENT_WINDOW_GONE);
    window_destroy(window);
    assert_true(native.references == 0 && native.posts == 1);

    gpu_unref(frame);
    gpu_stream_deinit(&stream);
    gpu_device_destroy(device);
    gpu_instance_release(instance);
}

static EGLint config_value(EGLDisplay display, EGLConfig config, EGLint name)
{
    EGLint value = -1;
    assert_true(vkegl_eglGetConfigAttrib(display, config, name, &value));
    return value;
}

static EGLint choose_recordable(EGLDisplay display, EGLint recordable, EGLConfig configs[EGL_MAX_CONFIGS])
{
    const EGLint wanted[] = {EGL_RECORDABLE_ANDROID, recordable, EGL_NONE};
    EGLint count = -1;
    vkegl_eglChooseConfig(display, wanted, configs, EGL_MAX_CONFIGS, &count);
    return count;
}

TEST(only_an_android_display_has_recordable_configs)
{
    EGLConfig configs[EGL_MAX_CONFIGS];
    struct egl_display *display = vkegl_eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    assert_true(vkegl_eglInitialize(display, NULL, NULL));
    assert_null(strstr(vkegl_eglQueryString(display, EGL_EXTENSIONS), "EGL_ANDROID_recordable"));
    choose_recordable(display, EGL_TRUE, configs);
    assert_int_equal(vkegl_eglGetError(), EGL_BAD_ATTRIBUTE);
    assert_false(vkegl_eglGetConfigAttrib(display, display->configs, EGL_RECORDABLE_ANDROID, &(EGLint){0}));
    vkegl_eglTerminate(display);

    /* Only a build for Android has a name for the platform. */
    android = (__typeof__(android)){acquire, release, get_side, get_side, set_geometry, lock, post};
    display->key.platform = &platform_android;
    assert_true(vkegl_eglInitialize(display, NULL, NULL));
    assert_non_null(strstr(vkegl_eglQueryString(display, EGL_EXTENSIONS), "EGL_ANDROID_recordable"));
    EGLint left = choose_recordable(display, EGL_DONT_CARE, configs);
    for (EGLint recordable = EGL_FALSE; recordable <= EGL_TRUE; recordable++) {
        EGLint count = choose_recordable(display, recordable, configs);
        assert_true(count > 0);
        for (EGLint i = 0; i < count; i++) {
            assert_int_equal(config_value(display, configs[i], EGL_RECORDABLE_ANDROID), recordable);
            assert_int_equal(config_value(display, configs[i], EGL_RED_SIZE) == 8, recordable);
        }
        left -= count;
    }
    assert_int_equal(left, 0);
    choose_recordable(display, 2, configs);
    assert_int_equal(vkegl_eglGetError(), EGL_BAD_ATTRIBUTE);
    vkegl_eglTerminate(display);
}
