/* The layers that every test runs under see what they must. These tests call Vulkan themselves. */
#include "support/runner.h"

#include <vulkan/vulkan.h>

#define CHECK(call) assert_int_equal(call, VK_SUCCESS)

static VkInstance instance;
static VkDevice device;
static VkQueue queue;
static VkCommandPool pool;
static VkBuffer buffer;
static VkDeviceMemory memory;

static void set_up(void)
{
    const VkInstanceCreateInfo instance_info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO};
    CHECK(vkCreateInstance(&instance_info, NULL, &instance));
    VkPhysicalDevice physical = NULL;
    assert_true(vkEnumeratePhysicalDevices(instance, &(uint32_t){1}, &physical) >= 0);
    vkGetPhysicalDeviceQueueFamilyProperties(physical, &(uint32_t){0}, NULL);
    const VkDeviceQueueCreateInfo queue_info = {.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                                .queueCount = 1,
                                                .pQueuePriorities = &(float){1}};
    const VkDeviceCreateInfo device_info = {.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                            .queueCreateInfoCount = 1,
                                            .pQueueCreateInfos = &queue_info};
    CHECK(vkCreateDevice(physical, &device_info, NULL, &device));
    vkGetDeviceQueue(device, 0, 0, &queue);
    const VkCommandPoolCreateInfo pool_info = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    CHECK(vkCreateCommandPool(device, &pool_info, NULL, &pool));

    const VkBufferCreateInfo buffer_info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                            .size = 256,
                                            .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT |
                                                     VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    CHECK(vkCreateBuffer(device, &buffer_info, NULL, &buffer));
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(device, buffer, &needs);
    const VkMemoryAllocateInfo memory_info = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                              .allocationSize = needs.size,
                                              .memoryTypeIndex =
                                                  (uint32_t)__builtin_ctz(needs.memoryTypeBits)};
    CHECK(vkAllocateMemory(device, &memory_info, NULL, &memory));
    CHECK(vkBindBufferMemory(device, buffer, memory, 0));
}

static void tear_down(void)
{
    if (!device)
        return;
    CHECK(vkDeviceWaitIdle(device));
    vkDestroyCommandPool(device, pool, NULL);
    vkDestroyBuffer(device, buffer, NULL);
    vkFreeMemory(device, memory, NULL);
    vkDestroyDevice(device, NULL);
    vkDestroyInstance(instance, NULL);
    device = NULL;
}

static void submit_copy(VkDeviceSize from, VkDeviceSize to, bool after_barrier)
{
    const VkCommandBufferAllocateInfo info = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                              .commandPool = pool,
                                              .commandBufferCount = 1};
    VkCommandBuffer commands = NULL;
    CHECK(vkAllocateCommandBuffers(device, &info, &commands));
    const VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    CHECK(vkBeginCommandBuffer(commands, &begin));
    const VkMemoryBarrier barrier = {.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
                                     .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
                                     .dstAccessMask = VK_ACCESS_TRANSFER_READ_BIT};
    if (after_barrier)
        vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 1,
                             &barrier, 0, NULL, 0, NULL);
    vkCmdCopyBuffer(commands, buffer, buffer, 1, &(VkBufferCopy){from, to, 64});
    CHECK(vkEndCommandBuffer(commands));
    const VkSubmitInfo submit = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    CHECK(vkQueueSubmit(queue, 1, &submit, VK_NULL_HANDLE));
}

static void assert_findings_were_made(void)
{
    test_layer.quiet = false;
    assert_int_not_equal(atomic_exchange(&test_layer.findings, 0), 0);
}

FIXTURE_TEST(ordered_submissions_are_clean_and_counted, set_up, tear_down)
{
    submit_copy(0, 64, false);
    submit_copy(64, 128, true);
    assert_int_equal(test_layer.findings, 0);
    assert_int_equal(test_layer.counts.copies, 2);
    assert_int_equal(test_layer.counts.submits, 2);
    assert_int_equal(test_layer.counts.allocations, 0);
}

FIXTURE_TEST(a_hazard_between_submissions_is_found, set_up, tear_down)
{
    submit_copy(0, 64, false);
    assert_int_equal(test_layer.findings, 0);
    test_layer.quiet = true;
    submit_copy(64, 128, false);
    assert_findings_were_made();
}

FIXTURE_TEST(a_leak_at_teardown_is_found, set_up, tear_down)
{
    buffer = VK_NULL_HANDLE;
    test_layer.quiet = true;
    tear_down();
    assert_findings_were_made();
}
