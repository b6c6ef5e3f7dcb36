/* Labels and names for Vulkan debuggers. */
#include "gpu/batch.h"

#include <stdlib.h>
#include <string.h>

static void record_text(PFN_vkCmdBeginDebugUtilsLabelEXT command, VkCommandBuffer buffer, const char *text)
{
    command(buffer, &(VkDebugUtilsLabelEXT){.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT,
                                            .pLabelName = text ? text : ""});
}

void gpu_record_label(struct gpu_labels *labels, VkCommandBuffer buffer, enum gpu_label kind,
                      const char *text)
{
    if (kind == GPU_LABEL_INSERT) {
        record_text(vkCmdInsertDebugUtilsLabelEXT, buffer, text);
    } else if (kind == GPU_LABEL_PUSH) {
        if (labels->depth++ >= GPU_MAX_LABEL_DEPTH)
            return;
        labels->open[labels->depth - 1] = strdup(text);
        record_text(vkCmdBeginDebugUtilsLabelEXT, buffer, text);
    } else if (labels->depth && --labels->depth < GPU_MAX_LABEL_DEPTH) {
        free(labels->open[labels->depth]);
        vkCmdEndDebugUtilsLabelEXT(buffer);
    }
}

void gpu_resume_labels(const struct gpu_labels *labels, VkCommandBuffer buffer)
{
    for (uint32_t i = 0; i < MIN(labels->depth, GPU_MAX_LABEL_DEPTH); i++)
        record_text(vkCmdBeginDebugUtilsLabelEXT, buffer, labels->open[i]);
}

void gpu_suspend_labels(const struct gpu_labels *labels, VkCommandBuffer buffer)
{
    for (uint32_t i = 0; i < MIN(labels->depth, GPU_MAX_LABEL_DEPTH); i++)
        vkCmdEndDebugUtilsLabelEXT(buffer);
}

void gpu_labels_deinit(struct gpu_labels *labels)
{
    for (uint32_t i = 0; i < MIN(labels->depth, GPU_MAX_LABEL_DEPTH); i++)
        free(labels->open[i]);
}

void gpu_label(struct gpu_stream *stream, enum gpu_label kind, const char *text)
{
    if (!stream->device->debug_utils)
        return;
    text = text ? text : "";
    gpu_checkpoint(stream);
    if (!stream->pass.open) {
        VkCommandBuffer buffer = gpu_record(stream);
        if (buffer)
            gpu_record_label(&stream->labels, buffer, kind, text);
        return;
    }
    size_t size = strlen(text) + 1;
    struct gpu_label_command *command = gpu_append(stream, GPU_OP_LABEL, sizeof(*command) + size);
    if (command) {
        command->kind = kind;
        memcpy(command->text, text, size);
    }
}

static void set_name(struct gpu_device *device, VkObjectType type, uint64_t handle, const char *text)
{
    VkDebugUtilsObjectNameInfoEXT info = {.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                          .objectType = type,
                                          .objectHandle = handle,
                                          .pObjectName = text ? text : ""};
    if (device->debug_utils)
        gpu_check(device, vkSetDebugUtilsObjectNameEXT(device->handle, &info),
                  "vkSetDebugUtilsObjectNameEXT");
}

void gpu_name_image(struct gpu_image *image, const char *text)
{
    set_name(image->resource.device, VK_OBJECT_TYPE_IMAGE, (uint64_t)image->handle, text);
}

void gpu_name_buffer(struct gpu_buffer *buffer, const char *text)
{
    buffer->named = true;
    set_name(buffer->resource.device, VK_OBJECT_TYPE_BUFFER, (uint64_t)buffer->handle, text);
}

void gpu_name_program(struct gpu_program *program, const char *text)
{
    for (int stage = 0; stage < GPU_STAGE_COUNT; stage++) {
        if (program->modules[stage])
            set_name(program->resource.device, VK_OBJECT_TYPE_SHADER_MODULE,
                     (uint64_t)program->modules[stage], text);
    }
}
