#include "layer/rgb565.h"

#include "layer/surface.h"

#include <stdlib.h>
#include <string.h>

#define MAX_IMAGES 8
#define MUST(call) ((call) == VK_SUCCESS ? (void)0 : abort())

/* An old swapchain outlives the making of the new one. */
static struct stand_ins {
    VkSwapchainKHR swapchain;
    VkOffset3D size;
    uint32_t count, acquired, frames;
    VkImage real[MAX_IMAGES], images[MAX_IMAGES];
    VkDeviceMemory memory[MAX_IMAGES];
} rows[2];

static struct stand_ins *row_of(VkSwapchainKHR swapchain)
{
    return rows[0].swapchain == swapchain ? &rows[0] : rows[1].swapchain == swapchain ? &rows[1] : NULL;
}

void rgb565_adopt(VkDevice device, VkSwapchainKHR swapchain, const VkSwapchainCreateInfoKHR *info)
{
    struct stand_ins *row = row_of(VK_NULL_HANDLE);
    VkExtent2D size = info->imageExtent;
    *row = (struct stand_ins){swapchain, {(int32_t)size.width, (int32_t)size.height, 1}, .count = 0};
    MUST(BELOW(device, vkGetSwapchainImagesKHR)(device, swapchain, &row->count, NULL));
    row->count = MIN(row->count, MAX_IMAGES);
    MUST(BELOW(device, vkGetSwapchainImagesKHR)(device, swapchain, &row->count, row->real));
    VkImageCreateInfo image = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                               .imageType = VK_IMAGE_TYPE_2D,
                               .format = info->imageFormat,
                               .extent = {size.width, size.height, 1},
                               .mipLevels = 1,
                               .arrayLayers = 1,
                               .samples = VK_SAMPLE_COUNT_1_BIT,
                               .usage = info->imageUsage | VK_IMAGE_USAGE_TRANSFER_SRC_BIT};
    for (uint32_t i = 0; i < row->count; i++) {
        VkMemoryRequirements needs;
        MUST(BELOW(device, vkCreateImage)(device, &image, NULL, &row->images[i]));
        BELOW(device, vkGetImageMemoryRequirements)(device, row->images[i], &needs);
        VkMemoryAllocateInfo memory = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needs.size,
                                       (uint32_t)__builtin_ctz(needs.memoryTypeBits)};
        MUST(BELOW(device, vkAllocateMemory)(device, &memory, NULL, &row->memory[i]));
        MUST(BELOW(device, vkBindImageMemory)(device, row->images[i], row->memory[i], 0));
    }
}

static void change_layout(VkCommandBuffer commands, VkImage image, VkImageLayout from, VkImageLayout to)
{
    VkImageMemoryBarrier barrier = {.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                    .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                    .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                                    .oldLayout = from,
                                    .newLayout = to,
                                    .image = image,
                                    .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    const VkPipelineStageFlags all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    BELOW(commands, vkCmdPipelineBarrier)(commands, all, all, 0, 0, NULL, 0, NULL, 1, &barrier);
}

static void record_conversion(VkCommandBuffer commands, const struct stand_ins *row, uint32_t index)
{
    const VkImageLayout shown = VK_IMAGE_LAYOUT_PRESENT_SRC_KHR, general = VK_IMAGE_LAYOUT_GENERAL;
    const VkImageSubresourceLayers level = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    VkImageBlit blit = {level, {{0}, row->size}, level, {{0}, row->size}};
    VkImage from = row->images[index], to = row->real[row->acquired];
    VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    MUST(BELOW(commands, vkBeginCommandBuffer)(commands, &begin));
    change_layout(commands, from, shown, general);
    change_layout(commands, to, VK_IMAGE_LAYOUT_UNDEFINED, general);
    BELOW(commands, vkCmdBlitImage)(commands, from, general, to, general, 1, &blit, VK_FILTER_NEAREST);
    change_layout(commands, from, general, shown);
    change_layout(commands, to, general, shown);
    MUST(BELOW(commands, vkEndCommandBuffer)(commands));
}

void rgb565_acquire(VkSwapchainKHR swapchain, uint32_t *index)
{
    struct stand_ins *row = row_of(swapchain);
    if (!row)
        return;
    row->acquired = *index;
    *index = row->frames++ % row->count;
}

void rgb565_convert(VkQueue queue, VkPresentInfoKHR *info)
{
    const struct stand_ins *row = row_of(info->pSwapchains[0]);
    if (!row)
        return;
    VkDevice device = chain_device(queue);
    VkCommandPoolCreateInfo pool = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    VkCommandBufferAllocateInfo buffer = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                          .commandBufferCount = 1};
    VkCommandBuffer commands;
    MUST(BELOW(device, vkCreateCommandPool)(device, &pool, NULL, &buffer.commandPool));
    MUST(BELOW(device, vkAllocateCommandBuffers)(device, &buffer, &commands));
    *(void **)commands = *(void **)device; /* the loader gives its table only to the program's handles */
    record_conversion(commands, row, info->pImageIndices[0]);
    VkSubmitInfo submit = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                           .waitSemaphoreCount = 1,
                           .pWaitSemaphores = info->pWaitSemaphores,
                           .pWaitDstStageMask = &(VkPipelineStageFlags){VK_PIPELINE_STAGE_ALL_COMMANDS_BIT},
                           .commandBufferCount = 1,
                           .pCommandBuffers = &commands};
    MUST(BELOW(queue, vkQueueSubmit)(queue, 1, &submit, VK_NULL_HANDLE));
    MUST(BELOW(queue, vkQueueWaitIdle)(queue));
    BELOW(device, vkDestroyCommandPool)(device, buffer.commandPool, NULL);
    info->waitSemaphoreCount = 0;
    info->pImageIndices = &row->acquired;
}

static VkResult hook_vkGetPhysicalDeviceSurfaceFormatsKHR(VkPhysicalDevice physical, VkSurfaceKHR surface,
                                                          uint32_t *count, VkSurfaceFormatKHR *formats)
{
    uint32_t room = *count;
    VkResult result =
        BELOW(physical, vkGetPhysicalDeviceSurfaceFormatsKHR)(physical, surface, count, formats);
    if (result != VK_SUCCESS || !test_surface.takes_rgb565)
        return result;
    if (formats && *count == room)
        return VK_INCOMPLETE;
    if (formats)
        formats[*count] =
            (VkSurfaceFormatKHR){VK_FORMAT_R5G6B5_UNORM_PACK16, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR};
    ++*count;
    return VK_SUCCESS;
}

static VkResult hook_vkGetSwapchainImagesKHR(VkDevice device, VkSwapchainKHR swapchain, uint32_t *count,
                                             VkImage *images)
{
    const struct stand_ins *row = row_of(swapchain);
    VkResult result = BELOW(device, vkGetSwapchainImagesKHR)(device, swapchain, count, images);
    if (row && images && result >= VK_SUCCESS)
        memcpy(images, row->images, *count * sizeof(*images));
    return result;
}

static void hook_vkDestroySwapchainKHR(VkDevice device, VkSwapchainKHR swapchain,
                                       const VkAllocationCallbacks *allocator)
{
    struct stand_ins *row = row_of(swapchain);
    for (uint32_t i = 0; row && i < row->count; i++) {
        BELOW(device, vkDestroyImage)(device, row->images[i], NULL);
        BELOW(device, vkFreeMemory)(device, row->memory[i], NULL);
    }
    if (row)
        *row = (struct stand_ins){0};
    BELOW(device, vkDestroySwapchainKHR)(device, swapchain, allocator);
}

const struct hook rgb565_hooks[] = {
    HOOK(vkGetPhysicalDeviceSurfaceFormatsKHR),
    HOOK(vkGetSwapchainImagesKHR),
    HOOK(vkDestroySwapchainKHR),
    {0},
};
