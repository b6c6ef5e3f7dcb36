#include "layer/surface.h"

#include "layer/hold.h"
#include "layer/layer.h"
#include "layer/rgb565.h"

#include <string.h>
#include <xcb/xcb.h>

#include <vulkan/vulkan_xcb.h>

struct test_surface test_surface;

static struct {
    _Atomic xcb_window_t window;
    _Atomic(VkSurfaceKHR) surface;
} surfaces[16];
static atomic_uint waits_at_present;

static VkResult hook_vkCreateXcbSurfaceKHR(VkInstance instance, const VkXcbSurfaceCreateInfoKHR *info,
                                           const VkAllocationCallbacks *allocator, VkSurfaceKHR *out)
{
    for (size_t i = 0; test_surface.exclusive && i < COUNT_OF(surfaces); i++) {
        if (surfaces[i].window == info->window)
            return VK_ERROR_NATIVE_WINDOW_IN_USE_KHR;
    }
    VkResult result = BELOW(instance, vkCreateXcbSurfaceKHR)(instance, info, allocator, out);
    for (size_t i = 0; result == VK_SUCCESS && i < COUNT_OF(surfaces); i++) {
        if (atomic_compare_exchange_strong(&surfaces[i].window, &(xcb_window_t){0}, info->window)) {
            surfaces[i].surface = *out;
            break;
        }
    }
    return result;
}

static void hook_vkDestroySurfaceKHR(VkInstance instance, VkSurfaceKHR surface,
                                     const VkAllocationCallbacks *allocator)
{
    for (size_t i = 0; i < COUNT_OF(surfaces); i++) {
        if (atomic_compare_exchange_strong(&surfaces[i].surface, &(VkSurfaceKHR){surface}, VK_NULL_HANDLE))
            surfaces[i].window = 0;
    }
    BELOW(instance, vkDestroySurfaceKHR)(instance, surface, allocator);
}

/* The loader keeps from a driver the extensions that it lacks, and a driver skips structures that it does not
 * know. */
static VkResult hook_vkEnumerateDeviceExtensionProperties(VkPhysicalDevice physical, const char *layer,
                                                          uint32_t *count, VkExtensionProperties *out)
{
    uint32_t room = out ? *count : UINT32_MAX;
    VkResult result = BELOW(physical, vkEnumerateDeviceExtensionProperties)(physical, layer, count, out);
    if (result != VK_SUCCESS || layer || !test_surface.takes_times)
        return result;
    if (*count == room)
        return VK_INCOMPLETE;
    if (out)
        out[*count] = (VkExtensionProperties){VK_GOOGLE_DISPLAY_TIMING_EXTENSION_NAME, 1};
    ++*count;
    return VK_SUCCESS;
}

static VkResult take_result(enum surface_call call)
{
    VkResult result = test_surface.next_result[call];
    if (result)
        test_surface.next_result[call] = VK_SUCCESS;
    return result;
}

static VkResult hook_vkGetPhysicalDeviceSurfaceSupportKHR(VkPhysicalDevice physical, uint32_t family,
                                                          VkSurfaceKHR surface, VkBool32 *supported)
{
    VkResult result =
        BELOW(physical, vkGetPhysicalDeviceSurfaceSupportKHR)(physical, family, surface, supported);
    VkExtensionProperties extensions[256];
    uint32_t count = COUNT_OF(extensions);
    if (BELOW(physical, vkEnumerateDeviceExtensionProperties)(physical, NULL, &count, extensions) < 0)
        count = 0;
    for (uint32_t i = 0; i < count; i++)
        test_surface.takes_rectangles |=
            strcmp(extensions[i].extensionName, "VK_KHR_incremental_present") == 0;
    *supported &= !test_surface.unsupported;
    return result;
}

static VkResult hook_vkGetPhysicalDeviceSurfaceCapabilitiesKHR(VkPhysicalDevice physical,
                                                               VkSurfaceKHR surface,
                                                               VkSurfaceCapabilitiesKHR *out)
{
    VkResult result = take_result(SURFACE_QUERY);
    if (!result)
        result = BELOW(physical, vkGetPhysicalDeviceSurfaceCapabilitiesKHR)(physical, surface, out);
    if (result)
        return result;
    test_surface.only_opaque = out->supportedCompositeAlpha == VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR;
    if (test_surface.shows_alpha)
        out->supportedCompositeAlpha = VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR;
    if (test_surface.rotation) {
        out->currentTransform = test_surface.rotation;
        out->supportedTransforms |= test_surface.rotation;
    }
    if (test_surface.rotation &
        (VK_SURFACE_TRANSFORM_ROTATE_90_BIT_KHR | VK_SURFACE_TRANSFORM_ROTATE_270_BIT_KHR))
        out->currentExtent = (VkExtent2D){out->currentExtent.height, out->currentExtent.width};
    if (test_surface.no_extent)
        out->currentExtent = out->minImageExtent = out->maxImageExtent = (VkExtent2D){0, 0};
    return VK_SUCCESS;
}

static VkResult hook_vkCreateSwapchainKHR(VkDevice device, const VkSwapchainCreateInfoKHR *info,
                                          const VkAllocationCallbacks *allocator, VkSwapchainKHR *swapchain)
{
    VkResult result = take_result(SURFACE_CREATE_SWAPCHAIN);
    if (result)
        return result;
    test_surface.swapchains++;
    test_surface.pre_transform = info->preTransform;
    test_surface.mode = info->presentMode;
    test_surface.replaced_in_use += info->oldSwapchain && test_layer.counts.waits == waits_at_present;
    VkSwapchainCreateInfoKHR unturned = *info;
    if (test_surface.shows_alpha)
        unturned.compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR;
    unturned.preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR;
    bool stands_in = test_surface.takes_rgb565 && info->imageFormat == VK_FORMAT_R5G6B5_UNORM_PACK16;
    if (stands_in)
        unturned.imageFormat = VK_FORMAT_B8G8R8A8_UNORM;
    result = BELOW(device, vkCreateSwapchainKHR)(device, &unturned, allocator, swapchain);
    if (stands_in && result == VK_SUCCESS)
        rgb565_adopt(device, *swapchain, info);
    return result;
}

static VkResult hook_vkAcquireNextImageKHR(VkDevice device, VkSwapchainKHR swapchain, uint64_t timeout,
                                           VkSemaphore semaphore, VkFence fence, uint32_t *index)
{
    VkResult planned = take_result(SURFACE_ACQUIRE);
    if (planned && planned != VK_SUBOPTIMAL_KHR)
        return planned;
    VkResult result =
        BELOW(device, vkAcquireNextImageKHR)(device, swapchain, timeout, semaphore, fence, index);
    if (result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR)
        rgb565_acquire(swapchain, index);
    return result ? result : planned;
}

static const void *find_in_chain(const void *head, VkStructureType type)
{
    const VkBaseInStructure *link = head;
    while (link && link->sType != type)
        link = link->pNext;
    return link;
}

/* A present that a surface refuses has still waited for its semaphores. */
static VkResult hook_vkQueuePresentKHR(VkQueue queue, const VkPresentInfoKHR *info)
{
    test_surface.presents++;
    waits_at_present = test_layer.counts.waits;
    hold_here(HOLD_PRESENT);
    const VkPresentTimesInfoGOOGLE *times = find_in_chain(info, VK_STRUCTURE_TYPE_PRESENT_TIMES_INFO_GOOGLE);
    test_surface.time = times ? times->pTimes->desiredPresentTime : 0;
    const VkPresentRegionsKHR *regions = find_in_chain(info, VK_STRUCTURE_TYPE_PRESENT_REGIONS_KHR);
    test_surface.rectangle_count = regions ? regions->pRegions->rectangleCount : 0;
    for (uint32_t i = 0; i < MIN(test_surface.rectangle_count, COUNT_OF(test_surface.rectangles)); i++)
        test_surface.rectangles[i] = regions->pRegions->pRectangles[i];
    /* They do not fit the real swapchain, which is not turned. */
    VkPresentInfoKHR unturned = *info;
    if (test_surface.pre_transform != VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR)
        unturned.pNext = NULL;
    rgb565_convert(queue, &unturned);
    VkResult result = BELOW(queue, vkQueuePresentKHR)(queue, &unturned),
             planned = take_result(SURFACE_PRESENT);
    if (result == VK_SUCCESS && test_surface.suboptimal)
        result = VK_SUBOPTIMAL_KHR;
    return planned ? planned : result;
}

const struct hook surface_hooks[] = {
    HOOK(vkEnumerateDeviceExtensionProperties),
    HOOK(vkCreateXcbSurfaceKHR),
    HOOK(vkDestroySurfaceKHR),
    HOOK(vkGetPhysicalDeviceSurfaceSupportKHR),
    HOOK(vkGetPhysicalDeviceSurfaceCapabilitiesKHR),
    HOOK(vkCreateSwapchainKHR),
    HOOK(vkAcquireNextImageKHR),
    HOOK(vkQueuePresentKHR),
    {0},
};
