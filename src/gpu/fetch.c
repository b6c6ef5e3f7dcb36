#include "gpu/fetch.h"
#include "gpu/batch.h"
#include "gpu/framebuffer.h"
#include "gpu/layout.h"

void gpu_fetch_barrier(struct gpu_stream *stream)
{
    const struct gpu_pass *pass = &stream->pass;
    if (pass->open && pass->target.fetches && pass->has_work)
        gpu_append(stream, GPU_OP_FETCH_BARRIER, 0);
}

void gpu_record_fetch_barrier(struct gpu_stream *stream, VkCommandBuffer buffer)
{
    VkSubpassDependency allowed = gpu_fetch_dependency(stream->pass.framebuffer->format);
    VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, allowed.srcAccessMask,
                               allowed.dstAccessMask};
    stream->device->vk.vkCmdPipelineBarrier(buffer, allowed.srcStageMask, allowed.dstStageMask,
                                            allowed.dependencyFlags, 1, &barrier, 0, NULL, 0, NULL);
}

/* No pipeline reads the filler, so it needs neither contents nor a layout. */
const struct gpu_view *gpu_fetched_view(struct gpu_stream *stream, const struct gpu_view *color)
{
    struct gpu_pass *pass = &stream->pass;
    if (color && pass->target.fetches)
        return color;
    if (!pass->filler)
        pass->filler = gpu_image_create(
            stream->device,
            &(struct gpu_image_info){.format = VK_FORMAT_R8G8B8A8_UNORM, .width = 1, .height = 1});
    const struct gpu_view *view =
        pass->filler ? gpu_attachment_view((struct gpu_slice){.image = pass->filler}) : NULL;
    if (!view)
        gpu_stream_fail(stream);
    return view && gpu_use(stream, &pass->filler->resource) ? view : NULL;
}

/* No command buffer has bound the pass's sets yet, so they can still be written. */
static void redirect(struct gpu_device *device, struct gpu_command *command, uint32_t binding,
                     const struct gpu_view *view)
{
    VkDescriptorImageInfo info = {VK_NULL_HANDLE, view->handle, VK_IMAGE_LAYOUT_GENERAL};
    void *payload = command + 1;
    if (command->op == GPU_OP_PUSH_DESCRIPTORS) {
        ((union gpu_descriptor_data *)payload)[binding].image = info;
    } else if (command->op == GPU_OP_DESCRIPTOR_SET) {
        VkWriteDescriptorSet write = {.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                      .dstSet = ((struct gpu_set_command *)payload)->set,
                                      .dstBinding = binding,
                                      .descriptorCount = 1,
                                      .descriptorType = VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT,
                                      .pImageInfo = &info};
        device->vk.vkUpdateDescriptorSets(device->handle, 1, &write, 0, NULL);
    }
}

void gpu_redirect_fetches(struct gpu_stream *stream, const struct gpu_view *view)
{
    const struct gpu_layout *layout = NULL;
    for (uint8_t *next = stream->commands.start; !stream->pass.broken && next < stream->commands.next;) {
        struct gpu_command *command = (void *)next;
        next += sizeof(*command) + align_up(command->size, 8);
        if (command->op == GPU_OP_PIPELINE)
            layout = ((const struct gpu_pipeline_command *)(void *)(command + 1))->layout;
        for (uint32_t i = 0; layout && i < layout->binding_count; i++) {
            if (layout->bindings[i].stages && layout->bindings[i].type == GPU_BINDING_ATTACHMENT)
                redirect(stream->device, command, i, view);
        }
    }
}
