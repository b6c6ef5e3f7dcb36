/* Keeps what vkegl tells Vulkan debuggers. */
#include "layer/chain.h"
#include "layer/layer.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>

static void keep(const char *prefix, const char *text)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&mutex);
    size_t used = strlen(test_layer.labels);
    snprintf(test_layer.labels + used, sizeof(test_layer.labels) - used, "%s%s;", prefix, text);
    pthread_mutex_unlock(&mutex);
}

static void hook_vkCmdBeginDebugUtilsLabelEXT(VkCommandBuffer commands, const VkDebugUtilsLabelEXT *label)
{
    keep("begin ", label->pLabelName);
    BELOW(commands, vkCmdBeginDebugUtilsLabelEXT)(commands, label);
}

static void hook_vkCmdInsertDebugUtilsLabelEXT(VkCommandBuffer commands, const VkDebugUtilsLabelEXT *label)
{
    keep("mark ", label->pLabelName);
    BELOW(commands, vkCmdInsertDebugUtilsLabelEXT)(commands, label);
}

static void hook_vkCmdEndDebugUtilsLabelEXT(VkCommandBuffer commands)
{
    keep("end", "");
    BELOW(commands, vkCmdEndDebugUtilsLabelEXT)(commands);
}

static VkResult hook_vkSetDebugUtilsObjectNameEXT(VkDevice device, const VkDebugUtilsObjectNameInfoEXT *info)
{
    keep(info->objectType == VK_OBJECT_TYPE_BUFFER  ? "buffer "
         : info->objectType == VK_OBJECT_TYPE_IMAGE ? "image "
                                                    : "object ",
         info->pObjectName ? info->pObjectName : "");
    return BELOW(device, vkSetDebugUtilsObjectNameEXT)(device, info);
}

const struct hook label_hooks[] = {
    HOOK(vkCmdBeginDebugUtilsLabelEXT),
    HOOK(vkCmdInsertDebugUtilsLabelEXT),
    HOOK(vkCmdEndDebugUtilsLabelEXT),
    HOOK(vkSetDebugUtilsObjectNameEXT),
    {0},
};
