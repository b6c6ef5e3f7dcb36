/* As on a tiling GPU, an attachment that a render pass does not load starts as rubbish. */
#include "layer/strict/strict.h"

#include <pthread.h>

#define MAX_ATTACHMENTS 8

static struct pass {
    VkRenderPass handle;
    uint8_t count, colors, depths, stencils; /* masks of the attachments to spoil */
} passes[4096];
static size_t pass_count;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

/* Handles are used again, so a new pass takes the row of an old one that had its handle. */
static struct pass exchange(VkRenderPass handle, const struct pass *replacement)
{
    pthread_mutex_lock(&mutex);
    size_t i = 0;
    while (i < pass_count && passes[i].handle != handle)
        i++;
    if (replacement && i < COUNT_OF(passes)) {
        passes[i] = *replacement;
        pass_count = MAX(pass_count, i + 1);
    }
    struct pass pass = i < pass_count ? passes[i] : (struct pass){0};
    pthread_mutex_unlock(&mutex);
    return pass;
}

static uint8_t spoil(VkAttachmentLoadOp *operation, uint32_t index)
{
    if (*operation != VK_ATTACHMENT_LOAD_OP_DONT_CARE)
        return 0;
    *operation = VK_ATTACHMENT_LOAD_OP_CLEAR;
    return BIT(index);
}

static VkResult hook_vkCreateRenderPass(VkDevice device, const VkRenderPassCreateInfo *info,
                                        const VkAllocationCallbacks *allocator, VkRenderPass *out)
{
    VkAttachmentDescription attachments[MAX_ATTACHMENTS];
    VkRenderPassCreateInfo spoiled = *info;
    spoiled.pAttachments = attachments;
    struct pass pass = {.count = info->attachmentCount};
    if (info->attachmentCount > MAX_ATTACHMENTS)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    for (uint32_t i = 0; i < pass.count; i++) {
        attachments[i] = info->pAttachments[i];
        bool depth = attachments[i].format >= VK_FORMAT_D16_UNORM &&
                     attachments[i].format <= VK_FORMAT_D32_SFLOAT_S8_UINT;
        *(depth ? &pass.depths : &pass.colors) |= spoil(&attachments[i].loadOp, i);
        if (attachments[i].format == VK_FORMAT_D32_SFLOAT_S8_UINT)
            pass.stencils |= spoil(&attachments[i].stencilLoadOp, i);
    }
    VkResult result = BELOW(device, vkCreateRenderPass)(device, &spoiled, allocator, out);
    if (result == VK_SUCCESS) {
        pass.handle = *out;
        exchange(*out, &pass);
    }
    return result;
}

static void hook_vkCmdBeginRenderPass(VkCommandBuffer commands, const VkRenderPassBeginInfo *info,
                                      VkSubpassContents contents)
{
    struct pass pass = exchange(info->renderPass, NULL);
    VkClearValue values[MAX_ATTACHMENTS] = {0};
    for (uint32_t i = 0; i < MIN(info->clearValueCount, pass.count); i++)
        values[i] = info->pClearValues[i];
    FOR_EACH_BIT(i, pass.colors)
        values[i].color = (VkClearColorValue){{0.9f, 0.1f, 0.7f, 0.3f}};
    FOR_EACH_BIT(i, pass.depths)
        values[i].depthStencil.depth = 0.01f;
    FOR_EACH_BIT(i, pass.stencils)
        values[i].depthStencil.stencil = 0x5b;
    VkRenderPassBeginInfo spoiled = *info;
    spoiled.clearValueCount = pass.count;
    spoiled.pClearValues = values;
    BELOW(commands, vkCmdBeginRenderPass)(commands, &spoiled, contents);
}

const struct hook pass_hooks[] = {HOOK(vkCreateRenderPass), HOOK(vkCmdBeginRenderPass), {0}};
