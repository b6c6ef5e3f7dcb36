/* The faults that the system layer is to catch, made on purpose in plain Vulkan. */
#include "support/dma_buf.h"

#include <fcntl.h>
#include <unistd.h>
#include <vulkan/vulkan.h>

USE_SYSTEM_LAYER

#define assert_vk(call) assert_int_equal(call, VK_SUCCESS)
#define DMA_BUF VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT

enum { SIDE = 4, PITCH = 16, BYTES = SIDE * PITCH };

static struct {
    VkInstance instance;
    VkDevice device;
    VkCommandPool pool;
    VkImage image;
    VkDeviceMemory memory;
} own;

static void set_up(void)
{
    memset(&own, 0, sizeof(own));
    require_system_layer();
    VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_1};
    VkInstanceCreateInfo instance = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                     .pApplicationInfo = &application};
    assert_vk(vkCreateInstance(&instance, NULL, &own.instance));
    VkPhysicalDevice physical;
    assert_true(vkEnumeratePhysicalDevices(own.instance, &(uint32_t){1}, &physical) >= VK_SUCCESS);
    const char *extensions[] = {
        VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME, VK_EXT_EXTERNAL_MEMORY_DMA_BUF_EXTENSION_NAME,
        VK_KHR_IMAGE_FORMAT_LIST_EXTENSION_NAME, VK_EXT_IMAGE_DRM_FORMAT_MODIFIER_EXTENSION_NAME};
    VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                     .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo device = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1,
                                 .pQueueCreateInfos = &queue, .enabledExtensionCount = COUNT_OF(extensions),
                                 .ppEnabledExtensionNames = extensions};
    assert_vk(vkCreateDevice(physical, &device, NULL, &own.device));
    VkCommandPoolCreateInfo pool = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    assert_vk(vkCreateCommandPool(own.device, &pool, NULL, &own.pool));
    test_layer.quiet = true;
}

static void tear_down(void)
{
    test_layer.quiet = system_layer.allow_unreleased = false;
    if (own.device) {
        vkDestroyCommandPool(own.device, own.pool, NULL);
        vkDestroyImage(own.device, own.image, NULL);
        vkFreeMemory(own.device, own.memory, NULL);
        vkDestroyDevice(own.device, NULL);
    }
    if (own.instance)
        vkDestroyInstance(own.instance, NULL);
}

static VkResult create_image(VkDeviceSize offset, VkDeviceSize pitch)
{
    VkImageDrmFormatModifierExplicitCreateInfoEXT tiling = {
        VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT, NULL, MODIFIER_LINEAR, 1,
        &(VkSubresourceLayout){.offset = offset, .rowPitch = pitch}};
    VkExternalMemoryImageCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO, &tiling,
                                                DMA_BUF};
    VkImageCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                              &external,
                              .imageType = VK_IMAGE_TYPE_2D,
                              .format = VK_FORMAT_R8G8B8A8_UNORM,
                              .extent = {SIDE, SIDE, 1},
                              .mipLevels = 1,
                              .arrayLayers = 1,
                              .samples = VK_SAMPLE_COUNT_1_BIT,
                              .tiling = VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT,
                              .usage = VK_IMAGE_USAGE_SAMPLED_BIT};
    return vkCreateImage(own.device, &info, NULL, &own.image);
}

static VkResult import_memory(int fd)
{
    VkImportMemoryFdInfoKHR import = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, NULL, DMA_BUF, fd};
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &import, .allocationSize = BYTES};
    return vkAllocateMemory(own.device, &info, NULL, &own.memory);
}

/* Submits a barrier for each letter: a acquires, u uses and r releases. Returns how many findings that had.
 */
static unsigned findings_of(const char *letters)
{
    VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                        .commandPool = own.pool, .commandBufferCount = 1};
    VkCommandBuffer commands;
    assert_vk(vkAllocateCommandBuffers(own.device, &info, &commands));
    assert_vk(vkBeginCommandBuffer(
        commands, &(VkCommandBufferBeginInfo){.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
    for (; *letters; letters++) {
        VkImageMemoryBarrier barrier = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                        .oldLayout = VK_IMAGE_LAYOUT_GENERAL,
                                        .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                        .srcQueueFamilyIndex = *letters == 'a' ? VK_QUEUE_FAMILY_EXTERNAL : 0,
                                        .dstQueueFamilyIndex = *letters == 'r' ? VK_QUEUE_FAMILY_EXTERNAL : 0,
                                        .image = own.image,
                                        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
        vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                             0, 0, NULL, 0, NULL, 1, &barrier);
    }
    assert_vk(vkEndCommandBuffer(commands));
    VkQueue queue;
    vkGetDeviceQueue(own.device, 0, 0, &queue);
    VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1,
                           .pCommandBuffers = &commands};
    assert_vk(vkQueueSubmit(queue, 1, &submit, VK_NULL_HANDLE));
    assert_vk(vkQueueWaitIdle(queue));
    return atomic_exchange(&test_layer.findings, 0);
}

FIXTURE_TEST(a_missing_hand_over_is_a_finding, set_up, tear_down)
{
    assert_vk(create_image(0, PITCH));
    assert_vk(import_memory(create_dma_buf(BYTES)));
    assert_vk(vkBindImageMemory(own.device, own.image, own.memory, 0));
    assert_int_equal(findings_of("aur"), 0);
    assert_int_equal(findings_of("ur"), 1);
    assert_int_equal(findings_of("r"), 1);
    assert_int_equal(findings_of("au"), 1);
    assert_int_equal(findings_of("ar"), 1);
    system_layer.allow_unreleased = true;
    assert_int_equal(findings_of("au"), 0);
    assert_int_equal(findings_of("ur"), 0);
}

FIXTURE_TEST(bad_layouts_and_descriptors_are_refused, set_up, tear_down)
{
    const VkResult bad_layout = VK_ERROR_INVALID_DRM_FORMAT_MODIFIER_PLANE_LAYOUT_EXT;
    assert_int_equal(create_image(4, PITCH), bad_layout);
    assert_int_equal(create_image(0, PITCH + 4), bad_layout);
    const int refused[] = {open("/proc/self/exe", O_RDONLY | O_CLOEXEC), create_dma_buf(BYTES - 1)};
    for (size_t i = 0; i < COUNT_OF(refused); i++) {
        assert_int_equal(import_memory(refused[i]), VK_ERROR_INVALID_EXTERNAL_HANDLE);
        assert_int_equal(close(refused[i]), 0);
    }

    assert_vk(create_image(LAYOUT_ALIGNMENT, PITCH));
    assert_vk(import_memory(create_dma_buf(BYTES)));
    assert_int_equal(test_layer.findings, 0);
    assert_int_not_equal(vkBindImageMemory(own.device, own.image, own.memory, 0), VK_SUCCESS);
    assert_int_not_equal(atomic_exchange(&test_layer.findings, 0), 0);
}
