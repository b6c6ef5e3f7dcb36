/* VKEGL_TEST_DRIVER=DRIVER:MAJOR.MINOR.PATCH:DEVICE, such as arm:44.1.0:Mali-G78, poses as that driver. It
 * then has the faults that were reported of the driver, whatever the version: one that can be imitated is,
 * and the others are findings. */
#include "layer/strict/strict.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CULLS_LINES = 1, STATIC_STENCIL_MASK = 2, CLEARS_RACE = 4, HALF_DEPTH_BIAS = 8 };

static const struct driver {
    const char *name;
    uint32_t vendor;
    VkDriverId id;
    unsigned faults;
} drivers[] = {
    {"arm", 0x13b5, VK_DRIVER_ID_ARM_PROPRIETARY, CULLS_LINES | STATIC_STENCIL_MASK},
    {"panvk", 0x13b5, VK_DRIVER_ID_MESA_PANVK, 0},
    {"qualcomm", 0x5143, VK_DRIVER_ID_QUALCOMM_PROPRIETARY, CLEARS_RACE},
    {"turnip", 0x5143, VK_DRIVER_ID_MESA_TURNIP, 0},
    {"nvidia", 0x10de, VK_DRIVER_ID_NVIDIA_PROPRIETARY, HALF_DEPTH_BIAS},
    {"anv", 0x8086, VK_DRIVER_ID_INTEL_OPEN_SOURCE_MESA, HALF_DEPTH_BIAS},
    {"radv", 0x1002, VK_DRIVER_ID_MESA_RADV, HALF_DEPTH_BIAS},
};

static const struct driver *posed(void)
{
    const char *pose = getenv("VKEGL_TEST_DRIVER");
    for (size_t i = 0; pose && i < COUNT_OF(drivers); i++) {
        size_t length = strlen(drivers[i].name);
        if (strncmp(pose, drivers[i].name, length) == 0 && pose[length] == ':')
            return &drivers[i];
    }
    return NULL;
}

static bool has_fault(unsigned fault)
{
    const struct driver *driver = posed();
    return driver && driver->faults & fault;
}

static void pose(VkPhysicalDeviceProperties *out)
{
    const struct driver *driver = posed();
    char *text = getenv("VKEGL_TEST_DRIVER");
    if (!driver || !text)
        return;
    text += strlen(driver->name);
    uint32_t parts[3] = {0};
    for (size_t i = 0; i < COUNT_OF(parts) && *text; i++)
        parts[i] = (uint32_t)strtoul(text + 1, &text, 10);
    out->vendorID = driver->vendor;
    out->driverVersion = parts[0] << 22 | parts[1] << 12 | parts[2];
    snprintf(out->deviceName, sizeof(out->deviceName), "%s", *text ? text + 1 : driver->name);
}

static void hook_vkGetPhysicalDeviceProperties(VkPhysicalDevice physical, VkPhysicalDeviceProperties *out)
{
    AFTER(driver_hooks, physical, vkGetPhysicalDeviceProperties)(physical, out);
    pose(out);
}

static void hook_vkGetPhysicalDeviceProperties2(VkPhysicalDevice physical, VkPhysicalDeviceProperties2 *out)
{
    AFTER(driver_hooks, physical, vkGetPhysicalDeviceProperties2)(physical, out);
    pose(&out->properties);
    const struct driver *driver = posed();
    VkPhysicalDeviceDriverProperties *identity =
        strict_find_structure(out->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES);
    if (driver && identity)
        identity->driverID = driver->id;
}

/* vkegl records a pass in one go, with a pipeline and its dynamic state ahead of each draw. */
static _Thread_local struct {
    VkPrimitiveTopology topology;
    VkCullModeFlags cull_mode;
} dynamic;

static bool is_triangles(VkPrimitiveTopology topology)
{
    return topology >= VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
}

static void hook_vkCmdSetPrimitiveTopologyEXT(VkCommandBuffer commands, VkPrimitiveTopology topology)
{
    dynamic.topology = topology;
    AFTER(driver_hooks, commands, vkCmdSetPrimitiveTopologyEXT)(commands, topology);
}

static void hook_vkCmdSetCullModeEXT(VkCommandBuffer commands, VkCullModeFlags mode)
{
    dynamic.cull_mode = mode;
    AFTER(driver_hooks, commands, vkCmdSetCullModeEXT)(commands, mode);
}

static void hook_vkCmdDraw(VkCommandBuffer commands, uint32_t count, uint32_t instances, uint32_t first,
                           uint32_t first_instance)
{
    if (!dynamic.cull_mode || is_triangles(dynamic.topology) || !has_fault(CULLS_LINES))
        AFTER(driver_hooks, commands, vkCmdDraw)(commands, count, instances, first, first_instance);
}

static VkResult hook_vkCreateGraphicsPipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                               const VkGraphicsPipelineCreateInfo *infos,
                                               const VkAllocationCallbacks *allocator, VkPipeline *out)
{
    for (const VkGraphicsPipelineCreateInfo *info = infos; info < infos + count; info++) {
        const VkPipelineDepthStencilStateCreateInfo *stencil = info->pDepthStencilState;
        if (has_fault(STATIC_STENCIL_MASK) && stencil &&
            !(stencil->front.writeMask && stencil->back.writeMask))
            strict_finding("stencil-mask", "a static stencil write mask of 0 breaks the dynamic one");
        /* Vulkan lets any driver do this. */
        if (info->pRasterizationState->depthBiasEnable && !is_triangles(info->pInputAssemblyState->topology))
            strict_finding("depth-bias", "depth bias may be applied to lines and points");
    }
    return AFTER(driver_hooks, device, vkCreateGraphicsPipelines)(device, cache, count, infos, allocator,
                                                                  out);
}

static void hook_vkCmdClearAttachments(VkCommandBuffer commands, uint32_t count,
                                       const VkClearAttachment *attachments, uint32_t area_count,
                                       const VkClearRect *areas)
{
    if (has_fault(CLEARS_RACE))
        strict_finding("clear-race", "vkCmdClearAttachments races with draws");
    AFTER(driver_hooks, commands, vkCmdClearAttachments)(commands, count, attachments, area_count, areas);
}

static void hook_vkCmdSetDepthBias(VkCommandBuffer commands, float constant, float clamp, float slope)
{
    AFTER(driver_hooks, commands, vkCmdSetDepthBias)
    (commands, has_fault(HALF_DEPTH_BIAS) ? constant / 2 : constant, clamp, slope);
}

const struct hook driver_hooks[] = {
    HOOK(vkGetPhysicalDeviceProperties),
    HOOK(vkGetPhysicalDeviceProperties2),
    HOOK(vkCmdSetPrimitiveTopologyEXT),
    HOOK(vkCmdSetCullModeEXT),
    HOOK(vkCmdDraw),
    HOOK(vkCreateGraphicsPipelines),
    HOOK(vkCmdClearAttachments),
    HOOK(vkCmdSetDepthBias),
    {0},
};
