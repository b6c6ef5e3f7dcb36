#include "gpu/swapchain.h"

#include "gpu/area.h"

#include <stdlib.h>
#include <string.h>

#define FRAMES_IN_FLIGHT 2
/* About a second: how long a new swapchain is given before it is judged. */
#define TRIAL_FRAMES 64u

/* What a VkSwapchainKHR is made for; it is replaced when any of this changes. */
struct shape {
    VkExtent2D extent;
    VkSurfaceTransformFlagBitsKHR transform;
    VkPresentModeKHR mode;
};

struct slot {
    struct gpu_image *image;
    /* Nothing tells when a present has done with its semaphore but acquiring the same image again, so each
     * image has its own. */
    VkSemaphore drawn;
    VkRect2D outdated; /* holds all that differs from the image of the last frame */
};

struct gpu_swapchain {
    struct gpu_device *device;
    VkSurfaceKHR surface;
    VkSurfaceFormatKHR format;
    VkPresentModeKHR unpaced_mode;
    bool translucent;
    VkSurfaceCapabilitiesKHR capabilities; /* as last seen */

    VkSwapchainKHR handle;
    struct shape shape;
    bool stale;
    /* Frames in a row that were suboptimal or were not, and how many of the first are put up with. */
    uint32_t suboptimal_frames, optimal_frames, patience;
    bool suboptimal; /* this frame is */
    bool has_shown;  /* a frame of its size, which the next one's damage can build on */
    bool sets_alpha; /* the compositor would show an alpha that the frames do not mean */
    struct slot *slots;
    uint32_t slot_count, acquired;
    struct frame {
        VkSemaphore ready;
        uint64_t serial; /* of the frame's last batch */
    } frames[FRAMES_IN_FLIGHT];
    uint32_t frame;
    bool waited; /* for this frame's semaphore, by a batch that is submitted */
};

static enum present_result translate(struct gpu_device *device, VkResult result, const char *what)
{
    if (result >= VK_SUCCESS)
        return PRESENT_OK;
    if (result == VK_ERROR_OUT_OF_DATE_KHR)
        return PRESENT_SKIPPED;
    gpu_check(device, result, what);
    bool memory = result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY ||
                  result == VK_ERROR_NATIVE_WINDOW_IN_USE_KHR;
    return memory ? PRESENT_NO_MEMORY : PRESENT_WINDOW_GONE;
}

/* Of the two orders of channels, it takes the one that the surface lists first. */
static enum present_result choose_format(struct gpu_swapchain *chain, enum gpu_frame_colors colors)
{
    static const VkFormat orders[GPU_FRAME_COLORS_COUNT][2] = {
        [GPU_FRAME_LINEAR] = {VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_R8G8B8A8_UNORM},
        [GPU_FRAME_SRGB] = {VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_R8G8B8A8_SRGB},
        [GPU_FRAME_RGB565] = {VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_R8G8B8A8_UNORM},
        [GPU_FRAME_RGB10] = {VK_FORMAT_A2R10G10B10_UNORM_PACK32, VK_FORMAT_A2B10G10R10_UNORM_PACK32},
        [GPU_FRAME_HALF_FLOAT] = {VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R16G16B16A16_SFLOAT},
    };
    const VkFormat *wanted = orders[colors];
    VkPhysicalDevice physical = chain->device->adapter->handle;
    uint32_t count = 0;
    VkResult result = vkGetPhysicalDeviceSurfaceFormatsKHR(physical, chain->surface, &count, NULL);
    VkSurfaceFormatKHR *formats = calloc(count + 1, sizeof(*formats));
    if (result >= VK_SUCCESS)
        result = formats ? vkGetPhysicalDeviceSurfaceFormatsKHR(physical, chain->surface, &count, formats)
                         : VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t i = 0; result >= VK_SUCCESS && i < count; i++) {
        VkFormat format = formats[i].format;
        bool best = colors == GPU_FRAME_RGB565 && format == VK_FORMAT_R5G6B5_UNORM_PACK16;
        bool first = !chain->format.format && (format == wanted[0] || format == wanted[1]) &&
                     gpu_format_has(chain->device, format, VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT);
        if (formats[i].colorSpace == VK_COLOR_SPACE_SRGB_NONLINEAR_KHR && (best || first))
            chain->format = formats[i];
    }
    free(formats);
    if (result >= VK_SUCCESS && !chain->format.format)
        return PRESENT_UNSUPPORTED;
    return translate(chain->device, result, "vkGetPhysicalDeviceSurfaceFormatsKHR");
}

/* Mailbox comes first because it does not tear. Every surface has FIFO. */
static enum present_result choose_unpaced_mode(struct gpu_swapchain *chain)
{
    VkPresentModeKHR modes[16];
    uint32_t count = COUNT_OF(modes);
    VkResult result = vkGetPhysicalDeviceSurfacePresentModesKHR(chain->device->adapter->handle,
                                                                chain->surface, &count, modes);
    chain->unpaced_mode = VK_PRESENT_MODE_FIFO_KHR;
    for (uint32_t i = 0; result >= VK_SUCCESS && i < count; i++) {
        if (chain->unpaced_mode != VK_PRESENT_MODE_MAILBOX_KHR &&
            (modes[i] == VK_PRESENT_MODE_MAILBOX_KHR || modes[i] == VK_PRESENT_MODE_IMMEDIATE_KHR))
            chain->unpaced_mode = modes[i];
    }
    return translate(chain->device, result, "vkGetPhysicalDeviceSurfacePresentModesKHR");
}

static enum present_result update_capabilities(struct gpu_swapchain *chain)
{
    VkSurfaceCapabilitiesKHR capabilities;
    VkResult result = vkGetPhysicalDeviceSurfaceCapabilitiesKHR(chain->device->adapter->handle,
                                                                chain->surface, &capabilities);
    if (result == VK_SUCCESS)
        chain->capabilities = capabilities;
    return translate(chain->device, result, "vkGetPhysicalDeviceSurfaceCapabilitiesKHR");
}

static enum present_result examine_surface(struct gpu_swapchain *chain, enum gpu_frame_colors colors)
{
    const struct gpu_adapter *adapter = chain->device->adapter;
    VkBool32 supported = VK_FALSE;
    enum present_result result =
        translate(chain->device,
                  vkGetPhysicalDeviceSurfaceSupportKHR(adapter->handle, adapter->queue_family, chain->surface,
                                                       &supported),
                  "vkGetPhysicalDeviceSurfaceSupportKHR");
    if (result == PRESENT_OK)
        result = supported ? choose_format(chain, colors) : PRESENT_UNSUPPORTED;
    if (result == PRESENT_OK)
        result = update_capabilities(chain);
    return result == PRESENT_OK ? choose_unpaced_mode(chain) : result;
}

enum present_result gpu_swapchain_create(struct gpu_device *device, VkSurfaceKHR surface,
                                         enum gpu_frame_colors colors, bool translucent,
                                         struct gpu_swapchain **out)
{
    struct gpu_swapchain *chain = calloc(1, sizeof(*chain));
    enum present_result result = PRESENT_NO_MEMORY;
    if (chain) {
        *chain = (struct gpu_swapchain){
            .device = device, .surface = surface, .translucent = translucent, .stale = true};
        result = examine_surface(chain, colors);
    }
    if (result == PRESENT_OK) {
        *out = chain;
    } else {
        vkDestroySurfaceKHR(device->instance->handle, surface, NULL);
        free(chain);
    }
    return result;
}

/* Destroys the VkSwapchainKHR and what belongs to it. Only an idle queue shows that presents have done with
 * their semaphores, and only the swapchain's end that an acquire has. */
static void release_images(struct gpu_swapchain *chain)
{
    struct gpu_device *device = chain->device;
    if (!chain->handle)
        return;
    gpu_queue_drain(device);
    device->vk.vkDestroySwapchainKHR(device->handle, chain->handle, NULL);
    chain->handle = VK_NULL_HANDLE;
    for (uint32_t i = 0; i < FRAMES_IN_FLIGHT; i++) {
        device->vk.vkDestroySemaphore(device->handle, chain->frames[i].ready, NULL);
        chain->frames[i] = (struct frame){0};
    }
    for (uint32_t i = 0; i < chain->slot_count; i++) {
        gpu_unref(chain->slots[i].image);
        device->vk.vkDestroySemaphore(device->handle, chain->slots[i].drawn, NULL);
    }
    free(chain->slots);
    chain->slots = NULL;
    chain->slot_count = 0;
}

void gpu_swapchain_destroy(struct gpu_swapchain *chain)
{
    struct gpu_device *device = chain->device;
    release_images(chain);
    vkDestroySurfaceKHR(device->instance->handle, chain->surface, NULL);
    free(chain);
}

enum present_result gpu_swapchain_size(struct gpu_swapchain *chain, VkExtent2D *size)
{
    enum present_result result = update_capabilities(chain);
    if (result == PRESENT_OK && chain->capabilities.currentExtent.width != UINT32_MAX)
        *size = chain->capabilities.currentExtent;
    return result;
}

/* The identity and the three rotations are the lowest bits. A mirroring is left to the compositor. */
static uint32_t turns_of(VkSurfaceTransformFlagBitsKHR transform)
{
    return transform <= VK_SURFACE_TRANSFORM_ROTATE_270_BIT_KHR ? log2_floor(transform | 1) : 0;
}

static VkCompositeAlphaFlagBitsKHR choose_alpha(VkCompositeAlphaFlagsKHR supported, bool translucent)
{
    VkCompositeAlphaFlagsKHR wanted = translucent ? ~(VkFlags)VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR : ~0u;
    if (supported & wanted)
        supported &= wanted;
    return supported & -supported;
}

struct gpu_frame_needs gpu_swapchain_needs(const struct gpu_swapchain *chain)
{
    const VkSurfaceCapabilitiesKHR *capabilities = &chain->capabilities;
    return (struct gpu_frame_needs){
        .format = chain->format.format,
        .turns = turns_of(capabilities->currentTransform),
        .alpha_of_one = !chain->translucent && chain->format.format != VK_FORMAT_R5G6B5_UNORM_PACK16 &&
                        !(capabilities->supportedCompositeAlpha & VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR),
    };
}

bool gpu_swapchain_matches(const struct gpu_swapchain *chain, const struct gpu_frame *frame)
{
    return !chain->stale && (!chain->sets_alpha || frame->keeps_alpha) &&
           frame->turns == turns_of(chain->shape.transform) &&
           memcmp(&chain->slots[0].image->info, &frame->image->info, sizeof(frame->image->info)) == 0;
}

/* Images that are turned as the display is spare the compositor a pass of its own. */
static struct shape choose_shape(const VkSurfaceCapabilitiesKHR *capabilities, VkExtent2D size,
                                 VkPresentModeKHR mode)
{
    struct shape shape = {capabilities->currentExtent, capabilities->currentTransform, mode};
    if (!turns_of(shape.transform) &&
        (capabilities->supportedTransforms & VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR))
        shape.transform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR;
    if (shape.extent.width == UINT32_MAX) {
        VkExtent2D low = capabilities->minImageExtent, high = capabilities->maxImageExtent;
        shape.extent = (VkExtent2D){CLAMP(size.width, low.width, high.width),
                                    CLAMP(size.height, low.height, high.height)};
    }
    shape.extent = gpu_turn_size(shape.extent, turns_of(shape.transform));
    return shape;
}

static VkResult create_semaphore(struct gpu_device *device, VkSemaphore *out)
{
    VkSemaphoreCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO};
    VkResult result = device->vk.vkCreateSemaphore(device->handle, &info, NULL, out);
    if (result != VK_SUCCESS)
        *out = VK_NULL_HANDLE;
    return result;
}

static VkResult adopt_images(struct gpu_swapchain *chain, VkImageUsageFlags usage)
{
    struct gpu_device *device = chain->device;
    uint32_t count = 0;
    VkResult result = device->vk.vkGetSwapchainImagesKHR(device->handle, chain->handle, &count, NULL);
    if (result != VK_SUCCESS)
        return result;
    VkImage *handles = calloc(count, sizeof(*handles));
    chain->slots = calloc(count, sizeof(*chain->slots));
    result = handles && chain->slots
                 ? device->vk.vkGetSwapchainImagesKHR(device->handle, chain->handle, &count, handles)
                 : VK_ERROR_OUT_OF_HOST_MEMORY;

    struct gpu_image_info info = {.format = chain->format.format,
                                  .width = chain->shape.extent.width,
                                  .height = chain->shape.extent.height};
    while (result == VK_SUCCESS && chain->slot_count < count) {
        struct slot *slot = &chain->slots[chain->slot_count];
        slot->image = gpu_image_wrap(device, handles[chain->slot_count++], &info, usage);
        slot->outdated = (VkRect2D){.extent = chain->shape.extent};
        if (slot->image)
            slot->image->drawn_in_parts = slot->image->of_swapchain = true;
        result = slot->image ? create_semaphore(device, &slot->drawn) : VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    for (uint32_t i = 0; result == VK_SUCCESS && i < FRAMES_IN_FLIGHT; i++)
        result = create_semaphore(device, &chain->frames[i].ready);
    free(handles);
    return result == VK_INCOMPLETE ? VK_ERROR_OUT_OF_DATE_KHR : result;
}

static enum present_result rebuild(struct gpu_swapchain *chain, struct shape shape)
{
    const VkSurfaceCapabilitiesKHR *capabilities = &chain->capabilities;
    struct gpu_device *device = chain->device;
    uint32_t most = capabilities->maxImageCount ? capabilities->maxImageCount : UINT32_MAX;
    VkSwapchainCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
        .surface = chain->surface,
        .minImageCount = CLAMP(3, capabilities->minImageCount, most),
        .imageFormat = chain->format.format,
        .imageColorSpace = chain->format.colorSpace,
        .imageExtent = shape.extent,
        .imageArrayLayers = 1,
        .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
                      (capabilities->supportedUsageFlags &
                       (VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT)),
        .preTransform = shape.transform,
        .compositeAlpha = choose_alpha(capabilities->supportedCompositeAlpha, chain->translucent),
        .presentMode = shape.mode,
        .clipped = VK_FALSE, /* an image that comes back must have all that it had */
        .oldSwapchain = chain->handle,
    };
    if (memcmp(&shape, &chain->shape, sizeof(shape)) != 0)
        chain->patience = 0;
    chain->shape = shape;
    chain->has_shown = false;
    chain->suboptimal_frames = chain->optimal_frames = 0;
    chain->sets_alpha = gpu_swapchain_needs(chain).alpha_of_one;
    if (chain->handle && device->workarounds.idle_before_new_swapchain)
        gpu_queue_drain(device);
    /* The old one is retired whether or not this succeeds. */
    VkSwapchainKHR handle;
    VkResult result = device->vk.vkCreateSwapchainKHR(device->handle, &info, NULL, &handle);
    release_images(chain);
    if (result == VK_SUCCESS) {
        chain->handle = handle;
        result = adopt_images(chain, info.imageUsage);
    }
    chain->stale = result != VK_SUCCESS;
    return translate(device, result, "vkCreateSwapchainKHR");
}

/* Asking the surface can take a round trip to a server, so a swapchain that fits what was seen when the frame
 * began is kept. If the window has changed since, it shows this frame as it was drawn. */
static enum present_result fit_surface(struct gpu_swapchain *chain, VkExtent2D size, bool vsync)
{
    VkPresentModeKHR mode = vsync ? VK_PRESENT_MODE_FIFO_KHR : chain->unpaced_mode;
    struct shape shape = choose_shape(&chain->capabilities, size, mode);
    if (!chain->stale && memcmp(&shape, &chain->shape, sizeof(shape)) == 0)
        return PRESENT_OK;
    enum present_result result = update_capabilities(chain);
    if (result != PRESENT_OK)
        return result;
    shape = choose_shape(&chain->capabilities, size, mode);
    return shape.extent.width && shape.extent.height ? rebuild(chain, shape) : PRESENT_SKIPPED;
}

enum present_result gpu_swapchain_acquire(struct gpu_swapchain *chain, VkExtent2D size, bool vsync)
{
    struct gpu_device *device = chain->device;
    chain->frame = (chain->frame + 1) % FRAMES_IN_FLIGHT;
    const struct frame *frame = &chain->frames[chain->frame];
    enum present_result result = PRESENT_SKIPPED;
    for (int attempt = 0; attempt < 3 && result == PRESENT_SKIPPED; attempt++) {
        result = fit_surface(chain, size, vsync);
        if (result != PRESENT_OK)
            continue;
        gpu_wait(device, frame->serial, GPU_WAIT_FOREVER);
        VkResult acquired = device->vk.vkAcquireNextImageKHR(device->handle, chain->handle, UINT64_MAX,
                                                             frame->ready, VK_NULL_HANDLE, &chain->acquired);
        chain->suboptimal = acquired == VK_SUBOPTIMAL_KHR;
        chain->stale = acquired != VK_SUCCESS && !chain->suboptimal;
        result = chain->stale && acquired > 0 ? PRESENT_SKIPPED
                                              : translate(device, acquired, "vkAcquireNextImageKHR");
    }
    chain->waited = false;
    return result;
}

/* A frame's first batch waits for its image. */
static bool submit(struct gpu_swapchain *chain, struct gpu_stream *stream, enum gpu_access access,
                   VkSemaphore signal)
{
    struct frame *frame = &chain->frames[chain->frame];
    gpu_image_access(stream, chain->slots[chain->acquired].image, 0, 1, access);
    struct gpu_semaphore_wait ready = {frame->ready, GPU_ACQUIRE_STAGE};
    uint64_t serial = gpu_flush_with(stream, chain->waited ? GPU_NO_WAIT : ready, signal);
    if (serial) {
        frame->serial = serial;
        chain->waited = true;
    }
    return serial && !stream->failed;
}

struct gpu_image *gpu_swapchain_lend(struct gpu_swapchain *chain, struct gpu_stream *stream)
{
    struct slot *slot = &chain->slots[chain->acquired];
    slot->outdated = (VkRect2D){.extent = chain->shape.extent};
    gpu_image_assume(slot->image, GPU_ACCESS_ACQUIRED);
    /* The wait, the frame and the signal for the present then make one submission. */
    chain->waited = gpu_add_wait(
        chain->device, (struct gpu_semaphore_wait){chain->frames[chain->frame].ready, GPU_ACQUIRE_STAGE});
    return chain->waited || submit(chain, stream, GPU_ACCESS_COLOR, VK_NULL_HANDLE) ? slot->image : NULL;
}

static bool has_size_of(const struct gpu_swapchain *chain, const struct gpu_frame *frame)
{
    VkExtent2D size = gpu_turn_size(gpu_frame_size(frame), turns_of(chain->shape.transform));
    return size.width == chain->shape.extent.width && size.height == chain->shape.extent.height;
}

static void outdate_images(struct gpu_swapchain *chain, VkRect2D area)
{
    for (uint32_t i = 0; i < chain->slot_count; i++)
        chain->slots[i].outdated = gpu_area_round(chain->slots[i].outdated, area);
}

/* An image keeps the frame that it showed last, so only what has changed since then is copied. */
static void copy_frame(struct gpu_swapchain *chain, struct gpu_stream *stream, const struct gpu_frame *frame)
{
    struct slot *slot = &chain->slots[chain->acquired];
    uint32_t turns = (turns_of(chain->shape.transform) - frame->turns) % 4;
    VkExtent2D size = {frame->image->info.width, frame->image->info.height};
    bool stretched = !has_size_of(chain, frame);
    outdate_images(chain, stretched ? (VkRect2D){.extent = chain->shape.extent}
                                    : gpu_turn_area(frame->changed, size, turns));
    if (!chain->waited) {
        bool whole = gpu_area_fills(slot->outdated, chain->shape.extent);
        gpu_image_assume(slot->image, whole ? GPU_ACCESS_ACQUIRED : GPU_ACCESS_REACQUIRED);
    }
    struct gpu_blit blit = gpu_turning_blit(frame->image, slot->image, turns);
    blit.scissor = &slot->outdated;
    if (chain->sets_alpha)
        blit.swizzle[3] = VK_COMPONENT_SWIZZLE_ONE;
    gpu_blit(stream, &blit);
    if (!stretched)
        slot->outdated = (VkRect2D){0};
}

/* Vulkan takes the rectangles as the program sees the window, whatever the swapchain's transform. */
static VkResult present_image(struct gpu_swapchain *chain, const struct gpu_frame *frame)
{
    struct gpu_device *device = chain->device;
    VkRectLayerKHR rectangles[GPU_MAX_DAMAGE];
    for (uint32_t i = 0; i < frame->damage_count; i++)
        rectangles[i] = (VkRectLayerKHR){frame->damage[i].offset, frame->damage[i].extent, 0};
    VkPresentRegionsKHR regions = {.sType = VK_STRUCTURE_TYPE_PRESENT_REGIONS_KHR,
                                   .swapchainCount = 1,
                                   .pRegions = &(VkPresentRegionKHR){frame->damage_count, rectangles}};
    bool fits = has_size_of(chain, frame);
    bool incremental = device->has.incremental_present && frame->damage_count && fits && chain->has_shown;
    chain->has_shown = fits;
    VkPresentInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
        .pNext = incremental ? &regions : NULL,
        .waitSemaphoreCount = 1,
        .pWaitSemaphores = &chain->slots[chain->acquired].drawn,
        .swapchainCount = 1,
        .pSwapchains = &chain->handle,
        .pImageIndices = &chain->acquired,
    };
    VkPresentTimesInfoGOOGLE times = {VK_STRUCTURE_TYPE_PRESENT_TIMES_INFO_GOOGLE, info.pNext, 1,
                                      &(VkPresentTimeGOOGLE){.desiredPresentTime = frame->time}};
    if (device->has.display_timing && frame->time)
        info.pNext = &times;
    VkResult result = device->vk.vkQueuePresentKHR(gpu_queue_borrow(device), &info);
    gpu_queue_return(device);
    return result;
}

/* A suboptimal swapchain is replaced even if its shape fits: so Mesa asks for images that the display can
 * scan out. But a surface may find every swapchain suboptimal, so each try that does not last doubles the
 * time until the next. */
static void judge_frame(struct gpu_swapchain *chain)
{
    chain->suboptimal_frames = chain->suboptimal ? chain->suboptimal_frames + 1 : 0;
    chain->optimal_frames = chain->suboptimal ? 0 : chain->optimal_frames + 1;
    if (chain->optimal_frames == TRIAL_FRAMES)
        chain->patience = 0;
    if (chain->suboptimal_frames > chain->patience) {
        chain->patience = CLAMP(chain->patience * 2, TRIAL_FRAMES, UINT32_MAX / 2);
        chain->stale = true;
    }
}

enum present_result gpu_swapchain_show(struct gpu_swapchain *chain, struct gpu_stream *stream,
                                       const struct gpu_frame *frame, bool drawn_there)
{
    struct gpu_device *device = chain->device;
    const struct slot *slot = &chain->slots[chain->acquired];
    if (drawn_there)
        outdate_images(chain, (VkRect2D){.extent = chain->shape.extent});
    else
        copy_frame(chain, stream, frame);
    /* An image that is not presented can be given back only with its swapchain. */
    chain->stale = !submit(chain, stream, GPU_ACCESS_PRESENT, slot->drawn);
    if (chain->stale) {
        gpu_drop_wait(device, chain->frames[chain->frame].ready);
        return PRESENT_NO_MEMORY;
    }
    VkResult result = present_image(chain, frame);
    chain->stale = result < VK_SUCCESS;
    chain->suboptimal |= result == VK_SUBOPTIMAL_KHR;
    judge_frame(chain);
    return translate(device, result, "vkQueuePresentKHR");
}
