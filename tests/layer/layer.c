#include "layer/layer.h"

#include "layer/chain.h"
#include "layer/hold.h"
#include "layer/rgb565.h"
#include "layer/surface.h"

#include <dlfcn.h>
#include <link.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

struct test_layer test_layer;

static bool in_background(void)
{
    static _Thread_local char name[16];
    if (!*name)
        prctl(PR_GET_NAME, name);
    return strcmp(name, "vkegl-work") == 0;
}

#define COUNT(counter) \
    (in_background() ? 0 : atomic_fetch_add_explicit(&test_layer.counts.counter, 1, memory_order_relaxed))

static VkDebugUtilsMessengerEXT messengers[MAX_CHAINS];

static bool fails(const char *name)
{
    if (!fault_is_due(&test_layer.call_fault))
        return false;
    test_layer.failed_call = name;
    return true;
}

/* A failed call may leave anything in its output. */
static VkResult refuse(void *output, size_t size, int filling)
{
    if (output)
        memset(output, filling, size);
    return VK_ERROR_OUT_OF_DEVICE_MEMORY;
}

/* Synchronization validation can lose a wait that ends while another thread submits, and then reports a
 * hazard. So under it, submissions and waits take turns. */
static atomic_bool validating;
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

static void take_turn(void)
{
    if (validating)
        pthread_mutex_lock(&turn);
}

static VkResult end_turn(VkResult result)
{
    if (validating)
        pthread_mutex_unlock(&turn);
    return result;
}

/* The driver below is alive, so its work has to end before the caller gives it up. The validation layer of
 * Vulkan 1.3.239 crashes in vkDeviceWaitIdle while a swapchain image is acquired. */
static VkResult stop(const void *handle, VkResult result)
{
    VkDevice device = chain_device(handle);
    VkQueue queue = NULL;
    pthread_mutex_lock(&turn);
    BELOW(device, vkGetDeviceQueue)(device, 0, 0, &queue);
    BELOW(device, vkQueueWaitIdle)(queue);
    pthread_mutex_unlock(&turn);
    return result;
}

static VkResult planted_result(const void *handle, const char *name)
{
    if (fault_is_due(&test_layer.loss))
        test_layer.lost = true;
    if (test_layer.lost)
        return stop(handle, VK_ERROR_DEVICE_LOST);
    if (!fails(name))
        return VK_SUCCESS;
    return test_layer.call_fault.lasting ? stop(handle, VK_ERROR_OUT_OF_HOST_MEMORY)
                                         : VK_ERROR_OUT_OF_HOST_MEMORY;
}

/* For the calls in calls.def. True if the call is to say that its fence is not signalled. */
static bool hold_back(const char *name)
{
    if (hold_is_on(HOLD_NOTHING))
        return false;
    if (strstr(name, "WaitIdle"))
        hold_here(HOLD_GPU);
    if (strcmp(name, "vkCreateShaderModule") == 0)
        hold_here(HOLD_SHADER_MODULE);
    return hold_is_on(HOLD_GPU) && strcmp(name, "vkGetFenceStatus") == 0;
}

static VkResult hook_vkWaitForFences(VkDevice device, uint32_t count, const VkFence *fences, VkBool32 all,
                                     uint64_t timeout)
{
    COUNT(waits);
    if (!timeout && hold_is_on(HOLD_GPU))
        return VK_TIMEOUT;
    hold_here(HOLD_GPU);
    VkResult result = planted_result(device, "vkWaitForFences");
    if (result)
        return result;
    for (;; sched_yield()) {
        uint64_t slice = validating ? MIN(timeout, 2000000) : timeout;
        take_turn();
        result = end_turn(BELOW(device, vkWaitForFences)(device, count, fences, all, slice));
        timeout -= slice;
        if (result != VK_TIMEOUT || !timeout)
            return result;
    }
}

#define COMMAND(counter, name, parameters, arguments) \
    static void hook_##name parameters                \
    {                                                 \
        COUNT(counter);                               \
        BELOW(handle, name) arguments;                \
    }
#define CALL(counter, name, parameters, arguments)                                         \
    static VkResult hook_##name parameters                                                 \
    {                                                                                      \
        COUNT(counter);                                                                    \
        return fails(#name) ? VK_ERROR_OUT_OF_HOST_MEMORY : BELOW(handle, name) arguments; \
    }
#define SYNC(counter, name, parameters, arguments)                                         \
    static VkResult hook_##name parameters                                                 \
    {                                                                                      \
        COUNT(counter);                                                                    \
        VkResult result = hold_back(#name) ? VK_NOT_READY : planted_result(handle, #name); \
        return result ? result : (take_turn(), end_turn(BELOW(handle, name) arguments));   \
    }
#define MAKE(counter, name, parameters, arguments, output, count)            \
    static VkResult hook_##name parameters                                   \
    {                                                                        \
        COUNT(counter);                                                      \
        return fails(#name) ? refuse(output, (count) * sizeof(*(output)), 0) \
                            : BELOW(handle, name) arguments;                 \
    }
#define OBJECT(made, destroyed, Type)                                                          \
    static VkResult hook_vkCreate##Type(VkDevice device, const Vk##Type##CreateInfo *info,     \
                                        const VkAllocationCallbacks *allocator, Vk##Type *out) \
    {                                                                                          \
        COUNT(made);                                                                           \
        hold_back("vkCreate" #Type);                                                           \
        VkResult result = fails("vkCreate" #Type)                                              \
                              ? refuse(out, sizeof(*out), 0xa5)                                \
                              : BELOW(device, vkCreate##Type)(device, info, allocator, out);   \
        test_layer.live_objects += result == VK_SUCCESS;                                       \
        return result;                                                                         \
    }                                                                                          \
    static void hook_vkDestroy##Type(VkDevice device, Vk##Type object,                         \
                                     const VkAllocationCallbacks *allocator)                   \
    {                                                                                          \
        COUNT(destroyed);                                                                      \
        test_layer.live_objects -= object != VK_NULL_HANDLE;                                   \
        BELOW(device, vkDestroy##Type)(device, object, allocator);                             \
    }
#include "layer/calls.def"

static struct {
    _Atomic(VkDeviceMemory) memory;
    VkDeviceSize size;
} blocks[4096];

static VkResult hook_vkAllocateMemory(VkDevice device, const VkMemoryAllocateInfo *info,
                                      const VkAllocationCallbacks *allocator, VkDeviceMemory *memory)
{
    COUNT(allocations);
    if (fails("vkAllocateMemory"))
        return refuse(memory, sizeof(*memory), 0xa5);
    VkResult result = BELOW(device, vkAllocateMemory)(device, info, allocator, memory);
    for (size_t i = 0; result == VK_SUCCESS && i < COUNT_OF(blocks); i++) {
        if (atomic_compare_exchange_strong(&blocks[i].memory, &(VkDeviceMemory){0}, *memory)) {
            blocks[i].size = info->allocationSize;
            test_layer.live_bytes += info->allocationSize;
            break;
        }
    }
    return result;
}

static void hook_vkFreeMemory(VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks *allocator)
{
    COUNT(frees);
    for (size_t i = 0; memory && i < COUNT_OF(blocks); i++) {
        if (blocks[i].memory == memory) {
            test_layer.live_bytes -= blocks[i].size;
            blocks[i].memory = VK_NULL_HANDLE;
            break;
        }
    }
    BELOW(device, vkFreeMemory)(device, memory, allocator);
}

static VkBool32 on_finding(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                           VkDebugUtilsMessageTypeFlagsEXT type,
                           const VkDebugUtilsMessengerCallbackDataEXT *data, void *user)
{
    (void)severity, (void)type, (void)user;
    if (test_layer.ordered_fetches && strstr(data->pMessage, "READ_AFTER_WRITE") &&
        strstr(data->pMessage, "VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT"))
        return VK_FALSE;
    /* Newer versions warn of any shader that writes a layer to a target with one. Ours then write 0. */
    if (data->pMessageIdName && strcmp(data->pMessageIdName, "Undefined-Value-Layer-Written") == 0)
        return VK_FALSE;
    test_layer.findings++;
    if (!test_layer.quiet)
        fprintf(stderr, "validation: [%s] %s\n", data->pMessageIdName, data->pMessage);
    if (test_layer.exit_on_finding)
        _exit(EXIT_FAILURE);
    return VK_FALSE;
}

/* A driver or layer that was unloaded would be slow to load again, and its globals would look like leaks. */
static void keep_drivers_loaded(void)
{
    for (const struct link_map *library = _r_debug.r_map; library; library = library->l_next) {
        const char *name = library->l_name;
        if (strstr(name, "/libvulkan") || strstr(name, "/libVk") || strstr(name, "/libvk_"))
            dlopen(name, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
    }
}

static VkResult hook_vkCreateInstance(const VkInstanceCreateInfo *info,
                                      const VkAllocationCallbacks *allocator, VkInstance *instance)
{
    if (fails("vkCreateInstance"))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    /* A messenger in the instance's own structure hears its creation and destruction. */
    VkDebugUtilsMessengerCreateInfoEXT listener = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .pNext = info->pNext,
        .messageSeverity =
            VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
        .pfnUserCallback = on_finding,
    };
    const char *extensions[64] = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME};
    VkInstanceCreateInfo extended = *info;
    extended.pNext = &listener;
    extended.ppEnabledExtensionNames = extensions;
    extended.enabledExtensionCount = 1;
    for (uint32_t i = 0; i < MIN(info->enabledExtensionCount, COUNT_OF(extensions) - 1); i++)
        extensions[extended.enabledExtensionCount++] = info->ppEnabledExtensionNames[i];

    VkResult result = chain_create_instance(&extended, allocator, instance);
    if (result != VK_SUCCESS)
        return result;
    keep_drivers_loaded();
    const char *layers = getenv("VK_INSTANCE_LAYERS");
    validating = layers && strstr(layers, "validation");
    listener.pNext = NULL;
    return BELOW(*instance, vkCreateDebugUtilsMessengerEXT)(*instance, &listener, NULL,
                                                            &messengers[chain_index(*instance)]);
}

static void hook_vkDestroyInstance(VkInstance instance, const VkAllocationCallbacks *allocator)
{
    BELOW(instance, vkDestroyDebugUtilsMessengerEXT)(instance, messengers[chain_index(instance)], NULL);
    chain_destroy_instance(instance, allocator);
}

static VkResult hook_vkCreateDevice(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
                                    const VkAllocationCallbacks *allocator, VkDevice *device)
{
    hold_here(HOLD_NEW_DEVICE);
    VkResult result = fails("vkCreateDevice") ? VK_ERROR_OUT_OF_DEVICE_MEMORY
                                              : chain_create_device(physical, info, allocator, device);
    test_layer.live_objects += result == VK_SUCCESS;
    test_layer.lost = false;
    return result;
}

static void hook_vkDestroyDevice(VkDevice device, const VkAllocationCallbacks *allocator)
{
    test_layer.live_objects--;
    chain_destroy_device(device, allocator);
}

static void hook_vkDestroyPipeline(VkDevice device, VkPipeline pipeline,
                                   const VkAllocationCallbacks *allocator)
{
    test_layer.live_objects -= pipeline != VK_NULL_HANDLE;
    BELOW(device, vkDestroyPipeline)(device, pipeline, allocator);
}

/* lavapipe frees a pipeline in a thread of its own, and hands it over through a lock that ThreadSanitizer
 * cannot see. For one that was never submitted nothing else orders the two, so what the compile writes is
 * hidden. */
void AnnotateIgnoreWritesBegin(const char *file, int line) __attribute__((weak));
void AnnotateIgnoreWritesEnd(const char *file, int line) __attribute__((weak));

static VkResult hook_vkCreateGraphicsPipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                               const VkGraphicsPipelineCreateInfo *infos,
                                               const VkAllocationCallbacks *allocator, VkPipeline *out)
{
    COUNT(pipelines);
    if (infos->stageCount)
        COUNT(compiles);
    hold_here(in_background() ? HOLD_BACKGROUND : HOLD_PIPELINE);
    if (fails("vkCreateGraphicsPipelines"))
        return refuse(out, count * sizeof(*out), 0);
    if (AnnotateIgnoreWritesBegin)
        AnnotateIgnoreWritesBegin(__FILE__, __LINE__);
    VkResult result = BELOW(device, vkCreateGraphicsPipelines)(device, cache, count, infos, allocator, out);
    if (AnnotateIgnoreWritesEnd)
        AnnotateIgnoreWritesEnd(__FILE__, __LINE__);
    test_layer.background_compiles += in_background();
    test_layer.live_objects += result == VK_SUCCESS ? count : 0;
    return result;
}

static void hook_vkCmdBindPipeline(VkCommandBuffer commands, VkPipelineBindPoint point, VkPipeline pipeline)
{
    if (point == VK_PIPELINE_BIND_POINT_GRAPHICS)
        atomic_store_explicit(&test_layer.bound_pipeline, pipeline, memory_order_relaxed);
    BELOW(commands, vkCmdBindPipeline)(commands, point, pipeline);
}

static VkResult hook_vkCreateRenderPass(VkDevice device, const VkRenderPassCreateInfo *info,
                                        const VkAllocationCallbacks *allocator, VkRenderPass *out)
{
    COUNT(others);
    if (fails("vkCreateRenderPass"))
        return refuse(out, sizeof(*out), 0xa5);
    VkResult result = BELOW(device, vkCreateRenderPass)(device, info, allocator, out);
    if (result == VK_SUCCESS) {
        test_layer.live_objects++;
        note_render_pass(*out, info);
    }
    return result;
}

static void hook_vkDestroyRenderPass(VkDevice device, VkRenderPass pass,
                                     const VkAllocationCallbacks *allocator)
{
    test_layer.live_objects -= pass != VK_NULL_HANDLE;
    BELOW(device, vkDestroyRenderPass)(device, pass, allocator);
}

static void hook_vkCmdBeginRenderPass(VkCommandBuffer commands, const VkRenderPassBeginInfo *info,
                                      VkSubpassContents contents)
{
    COUNT(render_passes);
    count_render_pass(info->renderPass, &test_layer.counts.pass);
    VkExtent2D size = info->renderArea.extent;
    atomic_fetch_add_explicit(&test_layer.counts.pass.pixels, size.width * size.height, memory_order_relaxed);
    BELOW(commands, vkCmdBeginRenderPass)(commands, info, contents);
}

static VkResult hook_vkCreateComputePipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                              const VkComputePipelineCreateInfo *infos,
                                              const VkAllocationCallbacks *allocator, VkPipeline *out)
{
    COUNT(pipelines);
    COUNT(compiles);
    hold_here(in_background() ? HOLD_BACKGROUND : HOLD_PIPELINE);
    if (fails("vkCreateComputePipelines"))
        return refuse(out, count * sizeof(*out), 0);
    VkResult result = BELOW(device, vkCreateComputePipelines)(device, cache, count, infos, allocator, out);
    test_layer.background_compiles += in_background();
    test_layer.live_objects += result == VK_SUCCESS ? count : 0;
    return result;
}

#define COMMAND(counter, name, ...) HOOK(name),
#define CALL COMMAND
#define SYNC COMMAND
#define MAKE COMMAND
#define OBJECT(made, destroyed, Type) HOOK(vkCreate##Type), HOOK(vkDestroy##Type),

static const struct hook hooks[] = {
    HOOK(vkCreateInstance),
    HOOK(vkDestroyInstance),
    HOOK(vkCreateDevice),
    HOOK(vkDestroyDevice),
    HOOK(vkAllocateMemory),
    HOOK(vkFreeMemory),
    HOOK(vkWaitForFences),
    HOOK(vkCreateGraphicsPipelines),
    HOOK(vkCreateComputePipelines),
    HOOK(vkDestroyPipeline),
    HOOK(vkCmdBindPipeline),
    HOOK(vkCreateRenderPass),
    HOOK(vkDestroyRenderPass),
    HOOK(vkCmdBeginRenderPass),
#include "layer/calls.def"
    {0},
};
extern const struct hook label_hooks[], pass_hooks[];
const struct hook *const layer_hooks[] = {hooks, label_hooks, pass_hooks, surface_hooks, rgb565_hooks, NULL};
