/* What a window system provides. Its libraries are opened when a display first needs them, and stay open.
 * The caller serializes all functions here, but those that show a frame: they run in one thread a window,
 * beside any of the others. */
#pragma once

#include "gpu/swapchain.h"

/* A fourcc that windows can have, and the bits of the configs that draw to it. */
struct platform_format {
    uint32_t fourcc;
    uint8_t red, alpha;
};

/* Each platform's own structures start with these two. */
struct platform_display {
    const struct platform *platform;
    uint32_t visual, translucent_visual, visual_type; /* each 0 if there is none */
    /* For each kind of deep frame: whether `put` shows it with all its bits, and the visual for that. A
     * swapchain is used instead where the Vulkan surface has such a format. */
    struct {
        bool shown;
        uint32_t visual;
    } deep[GPU_FRAME_COLORS_COUNT];
    /* If set, these are the visuals instead, up to a fourcc of 0. Only their configs have windows. */
    const struct platform_format *formats;
    dev_t node; /* the DRM node whose device is to draw, or 0 */
};

struct platform_window {
    struct platform_display *display;
    bool translucent; /* its alpha shows */
    bool shallow;     /* it was made with a visual that cannot show deep frames */
    /* Set for an X window of depth 30 or 32, which lavapipe 22.3 presents to with success and leaves black.
     */
    bool needs_hardware_present;
};

/* A frame that has been read back: packed rows, the top one first. Its pixels are RGBA bytes, unless it is
 * deep: then they are in VK_FORMAT_A2B10G10R10_UNORM_PACK32 or VK_FORMAT_R16G16B16A16_SFLOAT. */
struct platform_frame {
    const uint8_t *pixels;
    VkExtent2D size;
    bool translucent;
    enum gpu_frame_colors colors;
};

static inline size_t platform_pixel_size(enum gpu_frame_colors colors)
{
    return colors == GPU_FRAME_HALF_FLOAT ? 8 : 4;
}

/* Writes the frame's top left `size` pixels. The stride is in pixels. Half floats keep their order and their
 * alpha. */
void platform_copy_frame(const struct platform_frame *frame, VkExtent2D size, void *to, size_t stride,
                         bool blue_first);

/* For windows that have buffers of their own, in place of both a swapchain and `put`. Its functions are those
 * of gpu/swapchain.h. The first comes before the others, and `drain` is window_drain's part. */
struct platform_chain {
    enum present_result (*start)(struct platform_window *window, struct gpu_device *device, uint32_t visual,
                                 enum gpu_frame_colors colors);
    void (*drain)(struct platform_window *window);
    struct gpu_frame_needs (*needs)(const struct platform_window *window);
    bool (*matches)(const struct platform_window *window, const struct gpu_frame *frame);
    enum present_result (*acquire)(struct platform_window *window);
    struct gpu_image *(*lend)(struct platform_window *window);
    enum present_result (*show)(struct platform_window *window, struct gpu_stream *stream,
                                const struct gpu_frame *frame, bool drawn_there);
};

struct platform {
    /* Whether a readable pointer is one of this platform's displays. May be NULL. */
    bool (*recognizes)(void *native);
    /* With no native display, opens a connection of its own. A screen of -1 is the default. */
    struct platform_display *(*connect)(void *native, int screen, struct gpu_failure *failure);
    void (*disconnect)(struct platform_display *display);

    bool refuses_pixmaps; /* whatever the config */

    /* Set if windows are numbers, which some calls pass by pointer. */
    uintptr_t (*read_window)(const void *pointer);
    enum present_result (*open_window)(struct platform_display *display, uintptr_t native, bool alpha,
                                       struct platform_window **out);
    void (*close_window)(struct platform_window *window);
    /* False if the window is gone. Thread safe. */
    bool (*size)(struct platform_window *window, VkExtent2D *size);
    /* Set if a Vulkan surface leaves the size to its swapchain, and does not notice a window's end. */
    bool size_from_client;

    const char *surface_extension;
    VkResult (*create_surface)(struct platform_window *window, VkInstance instance, VkSurfaceKHR *out);

    /* Showing a frame. `pace` and `shown` come before and after it, and are set if the window system has a
     * clock of its own to wait for. `put` is the way without a swapchain. */
    bool (*pace)(struct platform_window *window, bool paced);
    void (*shown)(struct platform_window *window, VkExtent2D size, bool success);
    enum present_result (*put)(struct platform_window *window, const struct platform_frame *frame);

    const struct platform_chain *chain; /* or NULL */
};

extern const struct platform platform_xlib, platform_xcb, platform_wayland, platform_gbm, platform_android;

bool platform_is_readable(const void *pointer);

/* A library's symbols, as a list of X(name), become the pointers of a structure with the same names. */
#define SYMBOL_POINTER(name) __typeof__(&name) name;
#define SYMBOL_NAME(name) #name "\0"
/* Fills in the structure unless that was done before. False if the library or a symbol is missing. */
bool platform_load(const char *library, const char *names, void *pointers);
/* Whether the program has the library open already. */
bool platform_in_use(const char *library);

/* Memory to share with a server. A zeroed one is empty. */
struct shared_memory {
    uint8_t *data;
    size_t size;
};

/* Returns a descriptor for the caller to pass on and close, or -1. */
int shared_memory_create(struct shared_memory *memory, size_t size);
void shared_memory_free(struct shared_memory *memory);
