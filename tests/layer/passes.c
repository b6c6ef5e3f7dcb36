#include "layer/chain.h"
#include "layer/layer.h"

#include <pthread.h>

static struct pass {
    VkRenderPass handle;
    unsigned loads, stores, sample_stores, resolves;
} passes[4096];
static size_t pass_count;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

/* Handles are used again, so a new pass takes the row of an old one that had its handle. */
static struct pass *row_of(VkRenderPass handle)
{
    size_t i = 0;
    while (i < pass_count && passes[i].handle != handle)
        i++;
    i = MIN(i, COUNT_OF(passes) - 1);
    pass_count = MAX(pass_count, i + 1);
    return &passes[i];
}

static void add_aspect(struct pass *pass, VkAttachmentLoadOp load, VkAttachmentStoreOp store, bool samples)
{
    pass->loads += load == VK_ATTACHMENT_LOAD_OP_LOAD;
    pass->stores += store == VK_ATTACHMENT_STORE_OP_STORE;
    pass->sample_stores += store == VK_ATTACHMENT_STORE_OP_STORE && samples;
}

void note_render_pass(VkRenderPass handle, const VkRenderPassCreateInfo *info)
{
    struct pass pass = {.handle = handle};
    for (uint32_t i = 0; i < info->attachmentCount; i++) {
        const VkAttachmentDescription *attachment = &info->pAttachments[i];
        bool samples = attachment->samples > VK_SAMPLE_COUNT_1_BIT;
        VkFormat format = attachment->format;
        if (format != VK_FORMAT_S8_UINT)
            add_aspect(&pass, attachment->loadOp, attachment->storeOp, samples);
        if (format >= VK_FORMAT_S8_UINT && format <= VK_FORMAT_D32_SFLOAT_S8_UINT)
            add_aspect(&pass, attachment->stencilLoadOp, attachment->stencilStoreOp, samples);
    }
    const VkSubpassDescription *subpass = info->pSubpasses;
    for (uint32_t i = 0; subpass->pResolveAttachments && i < subpass->colorAttachmentCount; i++)
        pass.resolves += subpass->pResolveAttachments[i].attachment != VK_ATTACHMENT_UNUSED;
    pthread_mutex_lock(&mutex);
    *row_of(handle) = pass;
    pthread_mutex_unlock(&mutex);
}

void count_render_pass(VkRenderPass handle, struct pass_counts *counts)
{
    pthread_mutex_lock(&mutex);
    struct pass pass = *row_of(handle);
    pthread_mutex_unlock(&mutex);
    atomic_fetch_add_explicit(&counts->loads, pass.loads, memory_order_relaxed);
    atomic_fetch_add_explicit(&counts->stores, pass.stores, memory_order_relaxed);
    atomic_fetch_add_explicit(&counts->sample_stores, pass.sample_stores, memory_order_relaxed);
    atomic_fetch_add_explicit(&counts->resolves, pass.resolves, memory_order_relaxed);
}

const VkSubmitInfo *note_submits(uint32_t count, const VkSubmitInfo *submits)
{
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t wait = 0; wait < submits[i].waitSemaphoreCount; wait++)
            atomic_fetch_or_explicit(&test_layer.counts.pass.wait_stages, submits[i].pWaitDstStageMask[wait],
                                     memory_order_relaxed);
    }
    return submits;
}

const VkImageCopy *note_copies(uint32_t count, const VkImageCopy *copies)
{
    for (uint32_t i = 0; i < count; i++)
        atomic_fetch_add_explicit(&test_layer.counts.pass.copied_pixels,
                                  copies[i].extent.width * copies[i].extent.height, memory_order_relaxed);
    return copies;
}

static void hook_vkCmdPipelineBarrier(VkCommandBuffer commands, VkPipelineStageFlags source,
                                      VkPipelineStageFlags destination, VkDependencyFlags flags,
                                      uint32_t memory_count, const VkMemoryBarrier *memory,
                                      uint32_t buffer_count, const VkBufferMemoryBarrier *buffers,
                                      uint32_t image_count, const VkImageMemoryBarrier *images)
{
    struct pass_counts *counts = &test_layer.counts.pass;
    atomic_fetch_add_explicit(&counts->barriers, 1, memory_order_relaxed);
    atomic_fetch_or_explicit(&counts->source_stages, source, memory_order_relaxed);
    atomic_fetch_or_explicit(&counts->destination_stages, destination, memory_order_relaxed);
    for (uint32_t i = 0; i < buffer_count; i++) {
        counts->taken.buffers += buffers[i].srcQueueFamilyIndex == VK_QUEUE_FAMILY_EXTERNAL;
        counts->given.buffers += buffers[i].dstQueueFamilyIndex == VK_QUEUE_FAMILY_EXTERNAL;
    }
    for (uint32_t i = 0; i < image_count; i++) {
        bool taken = images[i].srcQueueFamilyIndex == VK_QUEUE_FAMILY_EXTERNAL;
        if (!taken && images[i].dstQueueFamilyIndex != VK_QUEUE_FAMILY_EXTERNAL)
            continue;
        struct handovers *side = taken ? &counts->taken : &counts->given;
        side->levels += images[i].subresourceRange.levelCount;
        side->layout = taken ? images[i].oldLayout : images[i].newLayout;
    }
    BELOW(commands, vkCmdPipelineBarrier)
    (commands, source, destination, flags, memory_count, memory, buffer_count, buffers, image_count, images);
}

const struct hook pass_hooks[] = {HOOK(vkCmdPipelineBarrier), {0}};
