#include "platform/window.h"

#include "gpu/blit.h"
#include "util/log.h"

#include <stdlib.h>
#include <string.h>

struct window {
    const struct platform *platform;
    const struct platform_chain *chain; /* the platform's */
    struct platform_window *native;
    struct gpu_device *device;
    enum gpu_frame_colors colors;
    atomic_bool gone;
    struct gpu_stream stream;
    struct gpu_swapchain *swapchain; /* or NULL */
    struct gpu_image *converted;     /* without one, for frames that are not RGBA bytes */
};

static enum present_result create_swapchain(struct window *window)
{
    struct gpu_device *device = window->device;
    if (!device->has.swapchain || !gpu_instance_has(device->instance, window->platform->surface_extension) ||
        (device->workarounds.copy_to_deep_windows && window->native->needs_hardware_present))
        return PRESENT_UNSUPPORTED;
    VkSurfaceKHR surface;
    VkResult result = window->platform->create_surface(window->native, device->instance->handle, &surface);
    if (!gpu_check(device, result, "creating a VkSurfaceKHR"))
        return result == VK_ERROR_SURFACE_LOST_KHR ? PRESENT_WINDOW_GONE : PRESENT_NO_MEMORY;
    return gpu_swapchain_create(device, surface, window->colors, window->native->translucent,
                                &window->swapchain);
}

enum present_result window_create(struct platform_display *display, struct gpu_device *device,
                                  const struct window_info *info, struct window **out)
{
    struct window *window = calloc(1, sizeof(*window));
    if (!window)
        return PRESENT_NO_MEMORY;
    *window = (struct window){.platform = display->platform,
                              .chain = display->platform->chain,
                              .device = device,
                              .colors = info->colors};
    gpu_stream_init(&window->stream, device, NULL);
    enum present_result result =
        window->platform->open_window(display, info->native, info->alpha, &window->native);
    if (result == PRESENT_OK && window->native->shallow && gpu_frame_is_deep(info->colors))
        result = PRESENT_MISMATCH;
    if (result == PRESENT_OK)
        result = window->chain ? window->chain->start(window->native, device, info->visual, info->colors)
                               : create_swapchain(window);
    if (result == PRESENT_UNSUPPORTED) {
        log_message(LOG_INFO,
                    "the device cannot present to the window, so frames are copied through the CPU");
        result = PRESENT_OK;
    }
    if (result == PRESENT_OK)
        *out = window;
    else
        window_destroy(window);
    return result;
}

void window_drain(struct window *window)
{
    gpu_finish(&window->stream);
    if (window->swapchain)
        gpu_swapchain_destroy(window->swapchain);
    window->swapchain = NULL;
    if (window->chain && window->native)
        window->chain->drain(window->native);
}

void window_destroy(struct window *window)
{
    window_drain(window);
    gpu_stream_deinit(&window->stream);
    gpu_unref(window->converted);
    if (window->native)
        window->platform->close_window(window->native);
    free(window);
}

static enum present_result note(struct window *window, enum present_result result)
{
    if (result == PRESENT_WINDOW_GONE)
        window->gone = true;
    return result;
}

bool window_is_gone(const struct window *window)
{
    return window->gone;
}

enum present_result window_size(struct window *window, VkExtent2D *size)
{
    *size = (VkExtent2D){UINT32_MAX, UINT32_MAX};
    enum present_result result = window->gone ? PRESENT_WINDOW_GONE : PRESENT_OK;
    if (result == PRESENT_OK && window->swapchain && !window->platform->size_from_client)
        result = gpu_swapchain_size(window->swapchain, size);
    if (result == PRESENT_OK && size->width == UINT32_MAX && !window->platform->size(window->native, size))
        result = PRESENT_WINDOW_GONE;

    const VkPhysicalDeviceLimits *limits = window->device->limits;
    size->width = MIN(size->width, MIN(limits->maxImageDimension2D, limits->maxFramebufferWidth));
    size->height = MIN(size->height, MIN(limits->maxImageDimension2D, limits->maxFramebufferHeight));
    return note(window, result);
}

/* The frame as platform_frame has it, or NULL if memory runs out. A deep one is stored so already. */
static struct gpu_image *as_put(struct window *window, struct gpu_image *frame)
{
    if (gpu_frame_is_deep(window->colors) || frame->info.format == VK_FORMAT_R8G8B8A8_UNORM ||
        frame->info.format == VK_FORMAT_R8G8B8A8_SRGB)
        return frame;
    struct gpu_image_info info = frame->info;
    info.format = VK_FORMAT_R8G8B8A8_UNORM;
    if (!window->converted || memcmp(&window->converted->info, &info, sizeof(info)) != 0) {
        gpu_unref(window->converted);
        window->converted = gpu_image_create(window->device, &info);
    }
    struct gpu_corners all = {0, 0, info.width, info.height};
    struct gpu_blit blit = {
        {.image = frame}, {.image = window->converted}, all, all, .aspects = VK_IMAGE_ASPECT_COLOR_BIT};
    if (window->converted)
        gpu_blit(&window->stream, &blit);
    return window->converted;
}

static enum present_result show_copy(struct window *window, struct gpu_image *frame, VkExtent2D size)
{
    struct gpu_box box = {{.image = as_put(window, frame)}, 0, 0, size.width, size.height, 1};
    size_t bytes = platform_pixel_size(window->colors) * size.width * size.height;
    const uint8_t *pixels =
        box.slice.image ? gpu_download(&window->stream, &box, VK_IMAGE_ASPECT_COLOR_BIT, bytes) : NULL;
    if (!pixels || window->stream.failed || window->device->lost)
        return PRESENT_NO_MEMORY;
    return window->platform->put(
        window->native, &(struct platform_frame){pixels, size, window->native->translucent, window->colors});
}

struct gpu_frame_needs window_needs(const struct window *window)
{
    if (!window->swapchain && !window->chain)
        return (struct gpu_frame_needs){0};
    struct gpu_frame_needs needs =
        window->chain ? window->chain->needs(window->native) : gpu_swapchain_needs(window->swapchain);
    /* Where every frame is copied, the copy turns it and sets its alpha. */
    return window->device->has.direct_frames ? needs : (struct gpu_frame_needs){.format = needs.format};
}

bool window_can_lend(const struct window *window, const struct gpu_frame *frame)
{
    if (!window->device->has.direct_frames)
        return false;
    if (window->chain)
        return window->chain->matches(window->native, frame);
    return window->swapchain && gpu_swapchain_matches(window->swapchain, frame);
}

static enum present_result conclude(struct window *window, const struct gpu_frame *frame,
                                    enum present_result result)
{
    if (window->platform->shown)
        window->platform->shown(window->native, gpu_frame_size(frame), result == PRESENT_OK);
    return note(window, result);
}

static enum present_result acquire(struct window *window, const struct gpu_frame *frame, bool paced)
{
    if (window->chain)
        return window->chain->acquire(window->native);
    if (window->swapchain)
        return gpu_swapchain_acquire(window->swapchain, gpu_frame_size(frame),
                                     paced && !window->platform->pace);
    return PRESENT_OK;
}

enum present_result window_prepare(struct window *window, const struct gpu_frame *frame, bool paced,
                                   struct gpu_image **lent)
{
    const struct platform *platform = window->platform;
    if (window->gone || (platform->pace && !platform->pace(window->native, paced)))
        return note(window, PRESENT_WINDOW_GONE);
    window->stream.failed = false;
    enum present_result result = acquire(window, frame, paced);
    if (result != PRESENT_OK)
        return conclude(window, frame, result);
    if (lent && window_can_lend(window, frame))
        *lent = window->chain ? window->chain->lend(window->native)
                              : gpu_swapchain_lend(window->swapchain, &window->stream);
    return PRESENT_OK;
}

enum present_result window_show(struct window *window, const struct gpu_frame *frame, bool in_lent_image)
{
    if (window->chain)
        return conclude(window, frame,
                        window->chain->show(window->native, &window->stream, frame, in_lent_image));
    return conclude(window, frame,
                    window->swapchain
                        ? gpu_swapchain_show(window->swapchain, &window->stream, frame, in_lent_image)
                        : show_copy(window, frame->image, gpu_frame_size(frame)));
}
