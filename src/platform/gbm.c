/* GBM. A window is a gbm_surface of our own libgbm. Its buffers are imported into the display's device, and
 * then serve as a swapchain's images do. */
#include "platform/platform.h"

#ifdef VKEGL_HAVE_GBM

#include "gbm/surface.h"
#include "gpu/area.h"
#include "util/log.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define LIBRARY "libgbm.so.1"

/* Programs look for the config whose visual is their format. GL has no deep format without alpha, so those
 * with it serve. */
static const struct platform_format formats[] = {
    {GBM_FORMAT_ARGB8888, 8, 8},        {GBM_FORMAT_ABGR8888, 8, 8},        {GBM_FORMAT_XRGB8888, 8, 0},
    {GBM_FORMAT_XBGR8888, 8, 0},        {GBM_FORMAT_RGB565, 5, 0},          {GBM_FORMAT_ARGB2101010, 10, 2},
    {GBM_FORMAT_XRGB2101010, 10, 2},    {GBM_FORMAT_ABGR2101010, 10, 2},    {GBM_FORMAT_XBGR2101010, 10, 2},
    {GBM_FORMAT_ABGR16161616F, 16, 16}, {GBM_FORMAT_XBGR16161616F, 16, 16}, {0},
};

/* The same bytes, for frames that are sRGB. */
static const struct gpu_drm_format srgb_formats[] = {
    {.fourcc = GBM_FORMAT_ARGB8888, .format = VK_FORMAT_B8G8R8A8_SRGB, .texel_size = 4, .plane_count = 1},
    {.fourcc = GBM_FORMAT_ABGR8888, .format = VK_FORMAT_R8G8B8A8_SRGB, .texel_size = 4, .plane_count = 1},
};

struct gbm_window {
    struct platform_window base;
    struct gbm_surface *surface; /* holds a reference; NULL once the window is drained */
    struct gpu_device *device;
    const struct gpu_drm_format *format; /* as which the buffers are imported */
    bool sets_alpha;                     /* they have alpha and the frames have none */
    struct slot {
        struct gpu_image *image; /* NULL if the GPU cannot draw to the buffer */
        bool known;              /* whether it can */
        VkRect2D outdated;       /* holds all that differs from the last frame */
    } slots[GBM_SURFACE_BUFFERS];
    int back;                    /* the slot of the frame that is being shown */
    struct gpu_image *converted; /* for frames that go through the CPU */
};

/* ---- Displays ---- */

/* A function of whichever libgbm the program has loaded, or NULL. */
static void *loaded_function(const char *name)
{
    void *library = dlopen(LIBRARY, RTLD_LAZY | RTLD_NOLOAD);
    if (!library)
        return NULL;
    void *function = dlsym(library, name);
    dlclose(library);
    return function;
}

/* Another libgbm's device is told as libglvnd tells it. */
static bool recognizes(void *native)
{
    void *first = *(void **)native;
    return gbm_device_find(native, &(dev_t){0}) || (first && first == loaded_function("gbm_create_device"));
}

static bool find_other_device(void *native, dev_t *node)
{
    int (*get_fd)(struct gbm_device *) = (int (*)(struct gbm_device *))loaded_function("gbm_device_get_fd");
    struct stat file;
    if (!get_fd || !platform_is_readable(native) || fstat(get_fd(native), &file) != 0 ||
        !S_ISCHR(file.st_mode))
        return false;
    *node = file.st_rdev;
    return true;
}

/* A display needs only the node of its gbm_device, which may therefore be destroyed first. */
static struct platform_display *connect_display(void *native, int screen, struct gpu_failure *failure)
{
    (void)screen;
    dev_t node = 0;
    bool ours = !native || gbm_device_find(native, &node);
    if (!ours && !find_other_device(native, &node)) {
        gpu_fail(failure, "the native display is no gbm_device");
        return NULL;
    }
    if (!ours)
        log_message(LOG_WARN, "the gbm_device is of another libgbm, which lets only its own EGL draw to a "
                              "gbm_surface. The display has no windows; vkegl-run selects vkegl's libgbm");
    struct platform_display *display = malloc(sizeof(*display));
    if (!display) {
        gpu_fail(failure, "out of memory");
        return NULL;
    }
    static const struct platform_format none[] = {{0}};
    *display =
        (struct platform_display){.platform = &platform_gbm, .node = node, .formats = ours ? formats : none};
    return display;
}

static void disconnect(struct platform_display *display)
{
    free(display);
}

/* ---- Windows ---- */

static enum present_result open_window(struct platform_display *display, uintptr_t native, bool alpha,
                                       struct platform_window **out)
{
    struct gbm_window *window = calloc(1, sizeof(*window));
    if (!window)
        return PRESENT_NO_MEMORY;
    window->base = (struct platform_window){display, .translucent = alpha};
    window->surface = gbm_surface_find((const void *)native);
    if (!window->surface) {
        free(window);
        return PRESENT_WINDOW_GONE;
    }
    *out = &window->base;
    return PRESENT_OK;
}

static void close_window(struct platform_window *base)
{
    free(base);
}

static bool get_size(struct platform_window *base, VkExtent2D *size)
{
    const struct gbm_surface *surface = ((struct gbm_window *)base)->surface;
    if (!surface || surface->destroyed)
        return false;
    *size = surface->size;
    return true;
}

/* The visual and the surface may differ in whether they have alpha. The extension forbids that, but many
 * programs take the first config and draw to XRGB8888. */
static enum present_result start(struct platform_window *base, struct gpu_device *device, uint32_t visual,
                                 enum gpu_frame_colors colors)
{
    struct gbm_window *window = (struct gbm_window *)base;
    const struct gpu_drm_format *format = window->surface->format, *drawn = gpu_drm_format_named(visual);
    if (!drawn || drawn->format != format->format || !(window->surface->flags & GBM_BO_USE_RENDERING))
        return PRESENT_MISMATCH;
    window->device = device;
    window->format = format;
    if (colors == GPU_FRAME_SRGB)
        window->format = &srgb_formats[format->format == VK_FORMAT_R8G8B8A8_UNORM];
    window->sets_alpha =
        !base->translucent && !format->opaque && format->format != VK_FORMAT_R5G6B5_UNORM_PACK16;
    for (int i = 0; i < GBM_SURFACE_BUFFERS; i++)
        window->slots[i].outdated.extent = window->surface->size;
    return PRESENT_OK;
}

/* With the surface may go its gbm_device, and so a Vulkan device. */
static void drain(struct platform_window *base)
{
    struct gbm_window *window = (struct gbm_window *)base;
    for (int i = 0; i < GBM_SURFACE_BUFFERS; i++) {
        gpu_unref(window->slots[i].image);
        window->slots[i].image = NULL;
    }
    gpu_unref(window->converted);
    window->converted = NULL;
    if (window->surface)
        gbm_surface_unref(window->surface);
    window->surface = NULL;
}

static struct gpu_frame_needs needs(const struct platform_window *base)
{
    const struct gbm_window *window = (const struct gbm_window *)base;
    return (struct gpu_frame_needs){.format = window->format->format, .alpha_of_one = window->sets_alpha};
}

/* The buffers are alike, so the last one tells of the next. */
static bool matches(const struct platform_window *base, const struct gpu_frame *frame)
{
    const struct gbm_window *window = (const struct gbm_window *)base;
    const struct gpu_image *image = window->slots[window->back].image;
    return image && (!window->sets_alpha || frame->keeps_alpha) &&
           memcmp(&image->info, &frame->image->info, sizeof(image->info)) == 0;
}

static struct gbm_bo *back_buffer(const struct gbm_window *window)
{
    return window->surface->slots[window->back].bo;
}

static struct gpu_image *import_back_buffer(const struct gbm_window *window)
{
    struct gpu_dma_buf layout = back_buffer(window)->layout;
    layout.format = window->format;
    struct gpu_image *image = NULL;
    if (gpu_import_dma_buf(window->device, &layout, &image) == GPU_IMPORTED &&
        !gpu_image_is_read_only(image)) {
        image->drawn_in_parts = true;
        return image;
    }
    gpu_unref(image);
    log_message(LOG_INFO, "the device cannot draw to a GBM buffer, so its frames are copied through the CPU");
    return NULL;
}

static enum present_result acquire(struct platform_window *base)
{
    struct gbm_window *window = (struct gbm_window *)base;
    if (window->surface->destroyed)
        return PRESENT_WINDOW_GONE;
    int back = gbm_surface_back(window->surface);
    if (back < 0)
        return errno == EBUSY ? PRESENT_ALL_LOCKED : PRESENT_NO_MEMORY;
    window->back = back;
    struct slot *slot = &window->slots[back];
    if (!slot->known)
        slot->image = import_back_buffer(window);
    slot->known = true;
    /* Nothing else holds back a program that has no display to wait for. */
    if (slot->image)
        gpu_wait(window->device, slot->image->resource.serial, GPU_WAIT_FOREVER);
    return PRESENT_OK;
}

static struct gpu_image *lend(struct platform_window *base)
{
    struct gbm_window *window = (struct gbm_window *)base;
    return window->slots[window->back].image;
}

static void copy_on_gpu(const struct gbm_window *window, struct gpu_stream *stream, struct gpu_image *frame,
                        struct gpu_image *to, VkRect2D area)
{
    struct gpu_corners all = {0, 0, frame->info.width, frame->info.height};
    struct gpu_blit blit = {
        {.image = frame}, {.image = to}, all, all, &area, .aspects = VK_IMAGE_ASPECT_COLOR_BIT};
    if (window->sets_alpha)
        blit.swizzle[3] = VK_COMPONENT_SWIZZLE_ONE;
    gpu_blit(stream, &blit);
}

/* An image whose area has the bytes that the buffer is to get, or NULL if memory runs out. */
static struct gpu_image *as_stored(struct gbm_window *window, struct gpu_stream *stream,
                                   struct gpu_image *frame, VkRect2D area)
{
    if (frame->info.format == window->format->format && !window->sets_alpha)
        return frame;
    struct gpu_image_info info = frame->info;
    info.format = window->format->format;
    if (!window->converted)
        window->converted = gpu_image_create(window->device, &info);
    if (window->converted)
        copy_on_gpu(window, stream, frame, window->converted, area);
    return window->converted;
}

static bool copy_through_cpu(struct gbm_window *window, struct gpu_stream *stream, struct gpu_image *frame,
                             VkRect2D area)
{
    struct gpu_box box = {{.image = as_stored(window, stream, frame, area)},
                          (uint32_t)area.offset.x,
                          (uint32_t)area.offset.y,
                          area.extent.width,
                          area.extent.height,
                          1};
    size_t row = (size_t)box.width * window->format->texel_size;
    const uint8_t *from =
        box.slice.image ? gpu_download(stream, &box, VK_IMAGE_ASPECT_COLOR_BIT, row * box.height) : NULL;
    uint32_t stride;
    void *mapping;
    uint8_t *to = from ? vkegl_gbm_bo_map(back_buffer(window), box.x, box.y, box.width, box.height,
                                          GBM_BO_TRANSFER_WRITE, &stride, &mapping)
                       : NULL;
    if (!to)
        return false;
    for (size_t y = 0; y < box.height; y++)
        memcpy(to + y * stride, from + y * row, row);
    vkegl_gbm_bo_unmap(back_buffer(window), mapping);
    return true;
}

/* A buffer keeps the frame that it showed last, so only what has changed since then is copied. */
static bool copy_frame(struct gbm_window *window, struct gpu_stream *stream, struct gpu_image *frame)
{
    struct slot *slot = &window->slots[window->back];
    VkRect2D area =
        gpu_area_overlap(slot->outdated, (VkRect2D){.extent = {frame->info.width, frame->info.height}});
    if (gpu_area_is_empty(area))
        return true;
    if (!slot->image)
        return copy_through_cpu(window, stream, frame, area);
    copy_on_gpu(window, stream, frame, slot->image, area);
    return true;
}

static enum present_result show(struct platform_window *base, struct gpu_stream *stream,
                                const struct gpu_frame *frame, bool drawn_there)
{
    struct gbm_window *window = (struct gbm_window *)base;
    VkRect2D changed = drawn_there ? (VkRect2D){.extent = window->surface->size} : frame->changed;
    for (int i = 0; i < GBM_SURFACE_BUFFERS; i++)
        window->slots[i].outdated = gpu_area_round(window->slots[i].outdated, changed);
    bool whole = drawn_there || copy_frame(window, stream, frame->image);
    /* The buffer then has the frame's fence, or else the frame. */
    gpu_flush(stream);
    gpu_catch_up(stream);
    if (!whole || stream->failed || window->device->lost)
        return PRESENT_NO_MEMORY;
    /* After a frame that was drawn there, the window's own image has an older one. */
    if (!drawn_there)
        window->slots[window->back].outdated = (VkRect2D){0};
    gbm_surface_post(window->surface, window->back);
    return PRESENT_OK;
}

static const struct platform_chain chain = {start, drain, needs, matches, acquire, lend, show};

const struct platform platform_gbm = {
    .recognizes = recognizes,
    .connect = connect_display,
    .disconnect = disconnect,
    .refuses_pixmaps = true,
    .open_window = open_window,
    .close_window = close_window,
    .size = get_size,
    .chain = &chain,
};

#endif
