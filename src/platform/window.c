#include "platform/window.h"

#include "gpu/blit.h"
#include "util/log.h"

#include <stdlib.h>

struct window {
    const struct platform *platform;
    struct platform_window *native;
    struct gpu_device *device;
    bool srgb;
    atomic_bool gone;
    VkExtent2D frame_size;
    struct gpu_swapchain *swapchain;

    /* Without a swapchain. */
    struct gpu_image *converted; /* for frames whose pixels are not of four bytes */
    struct gpu_buffer *pixels;
    uint64_t serial; /* 0 if the copy could not be recorded */
};

static enum present_result create_swapchain(struct window *window)
{
    struct gpu_device *device = window->device;
    bool software = device->adapter->properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU;
    if (!device->has.swapchain || !gpu_instance_has(device->instance, window->platform->surface_extension) ||
        (software && window->native->needs_hardware_present))
        return PRESENT_UNSUPPORTED;
    VkSurfaceKHR surface;
    VkResult result = window->platform->create_surface(window->native, device->instance->handle, &surface);
    if (!gpu_check(device, result, "creating a VkSurfaceKHR"))
        return PRESENT_NO_MEMORY;
    return gpu_swapchain_create(device, surface, window->srgb, window->native->translucent,
                                &window->swapchain);
}

enum present_result window_create(struct platform_display *display, struct gpu_device *device,
                                  const struct window_info *info, struct window **out)
{
    struct window *window = calloc(1, sizeof(*window));
    if (!window)
        return PRESENT_NO_MEMORY;
    *window = (struct window){.platform = display->platform, .device = device, .srgb = info->srgb};
    enum present_result result =
        window->platform->open_window(display, info->native, info->alpha, &window->native);
    if (result == PRESENT_OK)
        result = create_swapchain(window);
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

void window_destroy(struct window *window)
{
    if (window->swapchain)
        gpu_swapchain_destroy(window->swapchain);
    gpu_unref(window->converted);
    gpu_unref(window->pixels);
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

static enum present_result prepare_copy(struct window *window, VkExtent2D size)
{
    if (window->pixels && window->frame_size.width == size.width && window->frame_size.height == size.height)
        return PRESENT_OK;
    gpu_unref(window->converted);
    gpu_unref(window->pixels);
    window->converted = NULL;
    window->pixels = NULL;
    if (!size.width || !size.height)
        return PRESENT_SKIPPED;
    window->pixels =
        gpu_buffer_create(window->device, (VkDeviceSize)size.width * size.height * 4, GPU_MEMORY_HOST);
    return window->pixels ? PRESENT_OK : PRESENT_NO_MEMORY;
}

static enum present_result end_frame(struct window *window, enum present_result result)
{
    if (window->platform->shown)
        window->platform->shown(window->native, window->frame_size, result == PRESENT_OK);
    return note(window, result);
}

enum present_result window_begin_frame(struct window *window, VkExtent2D size, bool paced)
{
    const struct platform *platform = window->platform;
    if (window->gone || (platform->pace && !platform->pace(window->native, paced)))
        return note(window, PRESENT_WINDOW_GONE);
    enum present_result result =
        window->swapchain ? gpu_swapchain_acquire(window->swapchain, size, paced && !platform->pace)
                          : prepare_copy(window, size);
    window->frame_size = size;
    return result == PRESENT_OK ? result : end_frame(window, result);
}

/* The frame as RGBA bytes, or NULL if memory runs out. */
static struct gpu_image *as_bytes(struct window *window, struct gpu_stream *stream, struct gpu_image *frame)
{
    if (frame->info.format == VK_FORMAT_R8G8B8A8_UNORM || frame->info.format == VK_FORMAT_R8G8B8A8_SRGB)
        return frame;
    struct gpu_image_info info = frame->info;
    info.format = VK_FORMAT_R8G8B8A8_UNORM;
    if (!window->converted)
        window->converted = gpu_image_create(window->device, &info);
    struct gpu_corners all = {0, 0, (int32_t)info.width, (int32_t)info.height};
    if (window->converted)
        gpu_blit(stream, &(struct gpu_blit){{.image = frame},
                                            {.image = window->converted},
                                            all,
                                            all,
                                            .aspects = VK_IMAGE_ASPECT_COLOR_BIT});
    return window->converted;
}

void window_record(struct window *window, struct gpu_stream *stream, struct gpu_image *frame)
{
    if (window->swapchain) {
        gpu_swapchain_record(window->swapchain, stream, frame);
        return;
    }
    struct gpu_box box = {
        {.image = as_bytes(window, stream, frame)}, 0, 0, frame->info.width, frame->info.height, 1};
    struct gpu_buffer_layout layout = {.span = {window->pixels, 0}, .aspect = VK_IMAGE_ASPECT_COLOR_BIT};
    window->serial = 0;
    if (box.slice.image) {
        gpu_copy_to_buffer(stream, &box, &layout);
        window->serial = gpu_flush_with(stream, VK_NULL_HANDLE, VK_NULL_HANDLE);
    }
}

static enum present_result show_copy(struct window *window)
{
    if (!window->serial || !gpu_wait(window->device, window->serial, GPU_WAIT_FOREVER) ||
        window->device->lost)
        return PRESENT_NO_MEMORY;
    struct platform_frame frame = {window->pixels->data, window->frame_size, window->native->translucent};
    return window->platform->put(window->native, &frame);
}

enum present_result window_show_frame(struct window *window)
{
    return end_frame(window,
                     window->swapchain ? gpu_swapchain_present(window->swapchain) : show_copy(window));
}
