/* Android. It needs no header of the NDK, so every build compiles it; only Android's offers it. */
#include "platform/platform.h"

#include <stdlib.h>

#include <vulkan/vulkan_android.h>

#define FORMAT_RGBA_8888 1

struct native_buffer {
    int32_t width, height, stride, format;
    void *bits;
    uint32_t reserved[6];
};

void ANativeWindow_acquire(struct ANativeWindow *window);
void ANativeWindow_release(struct ANativeWindow *window);
int32_t ANativeWindow_getWidth(struct ANativeWindow *window);
int32_t ANativeWindow_getHeight(struct ANativeWindow *window);
int32_t ANativeWindow_setBuffersGeometry(struct ANativeWindow *window, int32_t width, int32_t height,
                                         int32_t format);
int32_t ANativeWindow_lock(struct ANativeWindow *window, struct native_buffer *buffer, void *dirty_bounds);
int32_t ANativeWindow_unlockAndPost(struct ANativeWindow *window);

/* clang-format off */
#define SYMBOLS(X) \
    X(ANativeWindow_acquire) X(ANativeWindow_release) X(ANativeWindow_getWidth) X(ANativeWindow_getHeight) \
    X(ANativeWindow_setBuffersGeometry) X(ANativeWindow_lock) X(ANativeWindow_unlockAndPost)

static struct { SYMBOLS(SYMBOL_POINTER) } android;
/* clang-format on */

struct android_window {
    struct platform_window base;
    struct ANativeWindow *native; /* holds a reference */
};

/* Programs pass a config's visual to ANativeWindow_setBuffersGeometry as the format. */
static struct platform_display only_display = {.platform = &platform_android, .visual = FORMAT_RGBA_8888};

static struct platform_display *connect_display(void *native, int screen, struct gpu_failure *failure)
{
    (void)native, (void)screen;
    if (platform_load("libandroid.so", SYMBOLS(SYMBOL_NAME), &android))
        return &only_display;
    gpu_fail(failure, "libandroid.so cannot be opened");
    return NULL;
}

static void disconnect(struct platform_display *display)
{
    (void)display;
}

static enum present_result open_window(struct platform_display *display, uintptr_t native, bool alpha,
                                       struct platform_window **out)
{
    if (!native)
        return PRESENT_WINDOW_GONE;
    struct android_window *window = malloc(sizeof(*window));
    if (!window)
        return PRESENT_NO_MEMORY;
    *window = (struct android_window){{display, .translucent = alpha}, (struct ANativeWindow *)native};
    android.ANativeWindow_acquire(window->native);
    *out = &window->base;
    return PRESENT_OK;
}

static struct ANativeWindow *native_of(struct platform_window *base)
{
    return ((struct android_window *)base)->native;
}

static void close_window(struct platform_window *base)
{
    android.ANativeWindow_release(native_of(base));
    free(base);
}

static bool get_size(struct platform_window *base, VkExtent2D *size)
{
    int32_t width = android.ANativeWindow_getWidth(native_of(base));
    int32_t height = android.ANativeWindow_getHeight(native_of(base));
    *size = (VkExtent2D){(uint32_t)width, (uint32_t)height};
    return width >= 0 && height >= 0;
}

static VkResult create_surface(struct platform_window *base, VkInstance instance, VkSurfaceKHR *out)
{
    VkAndroidSurfaceCreateInfoKHR info = {.sType = VK_STRUCTURE_TYPE_ANDROID_SURFACE_CREATE_INFO_KHR,
                                          .window = native_of(base)};
    PFN_vkVoidFunction create = vkGetInstanceProcAddr(instance, "vkCreateAndroidSurfaceKHR");
    return ((PFN_vkCreateAndroidSurfaceKHR)create)(instance, &info, NULL, out);
}

static enum present_result put(struct platform_window *base, const struct platform_frame *frame)
{
    struct ANativeWindow *native = native_of(base);
    struct native_buffer buffer;
    if (android.ANativeWindow_setBuffersGeometry(native, 0, 0, FORMAT_RGBA_8888) < 0 ||
        android.ANativeWindow_lock(native, &buffer, NULL) < 0)
        return PRESENT_WINDOW_GONE;
    VkExtent2D size = {MIN(frame->size.width, (uint32_t)buffer.width),
                       MIN(frame->size.height, (uint32_t)buffer.height)};
    platform_copy_frame(frame, size, buffer.bits, (size_t)buffer.stride, false);
    return android.ANativeWindow_unlockAndPost(native) < 0 ? PRESENT_WINDOW_GONE : PRESENT_OK;
}

const struct platform platform_android = {
    .connect = connect_display,
    .disconnect = disconnect,
    .open_window = open_window,
    .close_window = close_window,
    .size = get_size,
    .surface_extension = VK_KHR_ANDROID_SURFACE_EXTENSION_NAME,
    .create_surface = create_surface,
    .put = put,
};
