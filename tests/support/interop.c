#include "support/interop.h"

#include <stdio.h>
#include <unistd.h>

EGLVulkanDeviceVKEGL vk;

static VkCommandPool pool;
static VkCommandBuffer commands;
static VkDeviceMemory readback;

#define KINDS(X)      \
    X(Pipeline)       \
    X(PipelineLayout) \
    X(DescriptorPool) X(DescriptorSetLayout) X(ShaderModule) X(ImageView) X(Image) X(Buffer) X(Semaphore)
#define LIST(Kind)          \
    struct {                \
        Vk##Kind items[32]; \
        size_t count;       \
    } Kind;

static struct owned {
    KINDS(LIST)
    LIST(DeviceMemory)
} owned;

#define NEW(Kind) \
    (assert_true(owned.Kind.count < COUNT_OF(owned.Kind.items)), &owned.Kind.items[owned.Kind.count++])
#define LAST(Kind) owned.Kind.items[owned.Kind.count - 1]
#define CREATE(Kind, info) (assert_vk(vkCreate##Kind(vk.device, info, NULL, NEW(Kind))), LAST(Kind))

static void lock_queue(void)
{
    assert_egl_ok(
        ((PFNEGLLOCKVULKANQUEUEVKEGLPROC)require_function("eglLockVulkanQueueVKEGL"))(fixture.display));
}

static void unlock_queue(void)
{
    assert_egl_ok(
        ((PFNEGLUNLOCKVULKANQUEUEVKEGLPROC)require_function("eglUnlockVulkanQueueVKEGL"))(fixture.display));
}

static void wait_for_queue(void)
{
    lock_queue();
    assert_vk(vkQueueWaitIdle(vk.queue));
    unlock_queue();
}

void set_up_interop(void)
{
    set_up_es3();
    es_version = 3;
    assert_true(has_extension("EGL_VKEGL_vulkan_interop2"));
    assert_egl_ok(INTEROP(QUERYVULKANDEVICE, eglQueryVulkanDeviceVKEGL, &vk));
    VkCommandPoolCreateInfo info = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, NULL, 0, vk.queueFamilyIndex};
    assert_vk(vkCreateCommandPool(vk.device, &info, NULL, &pool));
}

void tear_down_interop(void)
{
    tear_down_fixture();
    wait_for_queue();
    vkDestroyCommandPool(vk.device, pool, NULL);
#define DESTROY(Kind)                             \
    for (size_t i = 0; i < owned.Kind.count; i++) \
        vkDestroy##Kind(vk.device, owned.Kind.items[i], NULL);
    KINDS(DESTROY)
    for (size_t i = 0; i < owned.DeviceMemory.count; i++)
        vkFreeMemory(vk.device, owned.DeviceMemory.items[i], NULL);
    owned = (struct owned){0};
}

static VkDeviceMemory allocate(VkMemoryRequirements needs, VkMemoryPropertyFlags flags)
{
    VkPhysicalDeviceMemoryProperties memory;
    vkGetPhysicalDeviceMemoryProperties(vk.physicalDevice, &memory);
    FOR_EACH_BIT(type, needs.memoryTypeBits) {
        if ((memory.memoryTypes[type].propertyFlags & flags) != flags)
            continue;
        VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needs.size, type};
        assert_vk(vkAllocateMemory(vk.device, &info, NULL, NEW(DeviceMemory)));
        return LAST(DeviceMemory);
    }
    FAIL("no type of memory has the flags 0x%x", flags);
}

VkImage create_own_image(const VkImageCreateInfo *info)
{
    VkImage image = CREATE(Image, info);
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(vk.device, image, &needs);
    assert_vk(vkBindImageMemory(vk.device, image, allocate(needs, 0), 0));
    return image;
}

static VkBuffer create_buffer(VkDeviceSize size, VkBufferUsageFlags usage, VkMemoryPropertyFlags flags)
{
    VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = usage};
    VkBuffer buffer = CREATE(Buffer, &info);
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(vk.device, buffer, &needs);
    assert_vk(vkBindBufferMemory(vk.device, buffer, allocate(needs, flags), 0));
    return buffer;
}

VkBuffer create_own_buffer(VkDeviceSize size, VkBufferUsageFlags usage)
{
    return create_buffer(size, usage, 0);
}

VkBuffer create_readback(VkDeviceSize size, void **data)
{
    VkBuffer buffer = create_buffer(size, VK_BUFFER_USAGE_TRANSFER_DST_BIT,
                                    VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT);
    readback = LAST(DeviceMemory);
    assert_vk(vkMapMemory(vk.device, readback, 0, VK_WHOLE_SIZE, 0, data));
    return buffer;
}

VkSemaphore create_own_semaphore(void)
{
    return CREATE(Semaphore, &(VkSemaphoreCreateInfo){.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO});
}

VkCommandBuffer begin_commands(void)
{
    VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL, pool, 0, 1};
    VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    assert_vk(vkAllocateCommandBuffers(vk.device, &info, &commands));
    assert_vk(vkBeginCommandBuffer(commands, &begin));
    return commands;
}

void submit_commands(VkSemaphore wait, VkSemaphore signal)
{
    assert_vk(vkEndCommandBuffer(commands));
    VkSubmitInfo info = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                         .waitSemaphoreCount = wait != VK_NULL_HANDLE,
                         .pWaitSemaphores = &wait,
                         .pWaitDstStageMask = &(VkPipelineStageFlags){VK_PIPELINE_STAGE_ALL_COMMANDS_BIT},
                         .commandBufferCount = 1,
                         .pCommandBuffers = &commands,
                         .signalSemaphoreCount = signal != VK_NULL_HANDLE,
                         .pSignalSemaphores = &signal};
    lock_queue();
    assert_vk(vkQueueSubmit(vk.queue, 1, &info, VK_NULL_HANDLE));
    unlock_queue();
}

void finish_commands(void)
{
    VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_TRANSFER_WRITE_BIT,
                               VK_ACCESS_HOST_READ_BIT};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier,
                         0, NULL, 0, NULL);
    submit_commands(VK_NULL_HANDLE, VK_NULL_HANDLE);
    wait_for_queue();
    VkMappedMemoryRange range = {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, NULL, readback, 0, VK_WHOLE_SIZE};
    assert_vk(vkInvalidateMappedMemoryRanges(vk.device, 1, &range));
}

static VkShaderModule compile(const char *source)
{
    char path[] = TEST_BINARY_DIR "/compute-XXXXXX", line[1024];
    int descriptor = mkstemp(path);
    assert_true(descriptor >= 0);
    snprintf(line, sizeof(line), "'%s' --quiet --target-env vulkan1.1 --stdin -S comp -o '%s'", TEST_GLSLANG,
             path);
    FILE *compiler = popen(line, "w"); /* NOLINT(cert-env33-c): it runs the build's own compiler */
    assert_non_null(compiler);
    fprintf(compiler, "#version 450\n%s\n", source);
    int status = pclose(compiler);
    static uint32_t words[4096];
    ssize_t size = read(descriptor, words, sizeof(words));
    close(descriptor);
    unlink(path);
    assert_true(status == 0 && size > 0 && size < (ssize_t)sizeof(words));
    VkShaderModuleCreateInfo info = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, NULL, 0, (size_t)size,
                                     words};
    return CREATE(ShaderModule, &info);
}

static void dispatch(const char *source, VkWriteDescriptorSet write, VkExtent3D groups)
{
    VkDescriptorSetLayoutBinding binding = {0, write.descriptorType, 1, VK_SHADER_STAGE_COMPUTE_BIT, NULL};
    VkDescriptorSetLayoutCreateInfo bindings = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, NULL, 0,
                                                1, &binding};
    VkDescriptorSetLayout set_layout = CREATE(DescriptorSetLayout, &bindings);
    VkPipelineLayoutCreateInfo layout = {.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                         .setLayoutCount = 1,
                                         .pSetLayouts = &set_layout};
    VkComputePipelineCreateInfo pipeline = {.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                            .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                                                      .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                                                      .module = compile(source), .pName = "main"},
                                            .layout = CREATE(PipelineLayout, &layout)};
    assert_vk(vkCreateComputePipelines(vk.device, VK_NULL_HANDLE, 1, &pipeline, NULL, NEW(Pipeline)));

    VkDescriptorPoolSize size = {write.descriptorType, 1};
    VkDescriptorPoolCreateInfo sizes = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, NULL, 0, 1, 1, &size};
    VkDescriptorSetAllocateInfo set = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL,
                                       CREATE(DescriptorPool, &sizes), 1, &set_layout};
    assert_vk(vkAllocateDescriptorSets(vk.device, &set, &write.dstSet));
    write.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET;
    write.descriptorCount = 1;
    vkUpdateDescriptorSets(vk.device, 1, &write, 0, NULL);

    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, LAST(Pipeline));
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline.layout, 0, 1, &write.dstSet, 0,
                            NULL);
    vkCmdDispatch(commands, groups.width, groups.height, groups.depth);
}

void compute_image(const char *source, const VkImageViewCreateInfo *view, VkExtent3D groups)
{
    VkDescriptorImageInfo image = {VK_NULL_HANDLE, CREATE(ImageView, view), VK_IMAGE_LAYOUT_GENERAL};
    dispatch(source,
             (VkWriteDescriptorSet){.descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, .pImageInfo = &image},
             groups);
}

void compute_buffer(const char *source, VkBuffer buffer, uint32_t groups)
{
    VkDescriptorBufferInfo range = {buffer, 0, VK_WHOLE_SIZE};
    dispatch(
        source,
        (VkWriteDescriptorSet){.descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, .pBufferInfo = &range},
        (VkExtent3D){groups, 1, 1});
}
