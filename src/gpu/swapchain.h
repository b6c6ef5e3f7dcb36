/* Shows frames on a VkSurfaceKHR. A swapchain has no lock: its owner serializes all calls. */
#pragma once

#include "gpu/turn.h"

enum present_result {
    PRESENT_OK,
    PRESENT_SKIPPED, /* nothing can be shown just now, and that is no error */
    PRESENT_WINDOW_GONE,
    PRESENT_NO_MEMORY,
    PRESENT_UNSUPPORTED,
    PRESENT_MISMATCH,   /* the window's format does not suit the frames */
    PRESENT_ALL_LOCKED, /* the program holds each of the window's buffers */
};

/* What frames hold. RGB565 is shown with 8 bits a channel where the surface does not take it. */
enum gpu_frame_colors {
    GPU_FRAME_LINEAR,
    GPU_FRAME_SRGB,
    GPU_FRAME_RGB565,
    GPU_FRAME_RGB10, /* and 2 bits of alpha */
    GPU_FRAME_HALF_FLOAT,
    GPU_FRAME_COLORS_COUNT,
};

/* Such frames are never shown with fewer bits than they have. */
static inline bool gpu_frame_is_deep(enum gpu_frame_colors colors)
{
    return colors >= GPU_FRAME_RGB10;
}

#define GPU_MAX_DAMAGE 16

struct gpu_frame {
    struct gpu_image *image; /* its top row is first, */
    uint32_t turns;          /* before these turns */
    bool keeps_alpha;        /* if it is drawn straight into the swapchain, its alpha is 1 */
    /* Holds every texel of the image that differs from the last frame that was shown. */
    VkRect2D changed;
    /* What the program says has changed since then, from the top left and with no turns. None stands for all.
     */
    uint32_t damage_count;
    VkRect2D damage[GPU_MAX_DAMAGE];
    uint64_t time; /* in nanoseconds, before which it is not to be shown; 0 for none */
};

static inline VkExtent2D gpu_frame_size(const struct gpu_frame *frame)
{
    return gpu_turn_size((VkExtent2D){frame->image->info.width, frame->image->info.height}, frame->turns);
}

struct gpu_swapchain;

/* Takes over the surface, also when it fails. UNSUPPORTED: the device cannot present such images to it. */
enum present_result gpu_swapchain_create(struct gpu_device *device, VkSurfaceKHR surface,
                                         enum gpu_frame_colors colors, bool translucent,
                                         struct gpu_swapchain **out);
/* Waits for the queue. */
void gpu_swapchain_destroy(struct gpu_swapchain *chain);

/* The size that the program should draw at. It is left as it is if the surface takes any. */
enum present_result gpu_swapchain_size(struct gpu_swapchain *chain, VkExtent2D *size);

/* What a frame needs, to be shown as it is. */
struct gpu_frame_needs {
    VkFormat format;
    uint32_t turns;
    bool alpha_of_one; /* the window is opaque, but the compositor cannot be told so */
};

/* As the surface was last seen. */
struct gpu_frame_needs gpu_swapchain_needs(const struct gpu_swapchain *chain);
/* Whether the frame could have been drawn straight into the swapchain's images, as they now are. */
bool gpu_swapchain_matches(const struct gpu_swapchain *chain, const struct gpu_frame *frame);

/* Showing a frame takes these in order, with one stream, which they flush. After the first has succeeded, the
 * last must follow. */

/* Gets the next image, for a frame of that size. May block. */
enum present_result gpu_swapchain_acquire(struct gpu_swapchain *chain, VkExtent2D size, bool vsync);
/* Optional: returns that image, for work that any stream flushes before the next step; or NULL. */
struct gpu_image *gpu_swapchain_lend(struct gpu_swapchain *chain, struct gpu_stream *stream);
/* Copies what it lacks of the frame to it, turned and stretched to fit, unless the frame was drawn there.
 * Then presents it. */
enum present_result gpu_swapchain_show(struct gpu_swapchain *chain, struct gpu_stream *stream,
                                       const struct gpu_frame *frame, bool drawn_there);
