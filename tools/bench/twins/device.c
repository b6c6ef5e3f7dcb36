#include "twins/device.h"

#include <string.h>

static const VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
static const VkImageSubresourceRange whole_image = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};

struct vulkan vulkan;

static VkInstance instance;
static VkPhysicalDevice physical_device;
static VkQueue queue;
static VkCommandPool pool;
static VkFence fence;
static VkImage surface;
static VkFramebuffer framebuffer;
static struct mapped_buffer readback;

static struct {
    destroy_function *destroy;
    uint64_t handle;
} owned[256];
static size_t owned_count;

void check_result(VkResult result, const char *call)
{
    if (result < VK_SUCCESS)
        give_up(STATUS_ERROR, "%.*s failed with %d", (int)strcspn(call, "("), call, result);
}

void own(destroy_function *destroy, uint64_t handle)
{
    if (owned_count == COUNT_OF(owned))
        give_up(STATUS_ERROR, "too many Vulkan objects");
    owned[owned_count].destroy = destroy;
    owned[owned_count++].handle = handle;
}

static VkDeviceMemory allocate_memory(const VkMemoryRequirements *requirements, VkMemoryPropertyFlags wanted)
{
    VkPhysicalDeviceMemoryProperties properties;
    vkGetPhysicalDeviceMemoryProperties(physical_device, &properties);
    FOR_EACH_BIT(type, requirements->memoryTypeBits) {
        if (type >= properties.memoryTypeCount ||
            (properties.memoryTypes[type].propertyFlags & wanted) != wanted)
            continue;
        VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, requirements->size, type};
        VkDeviceMemory memory;
        CHECK(vkAllocateMemory(vulkan.device, &info, NULL, &memory));
        OWN(vkFreeMemory, memory);
        return memory;
    }
    give_up(STATUS_UNSUPPORTED, "no memory type fits");
}

struct mapped_buffer create_mapped_buffer(size_t size, VkBufferUsageFlags usage)
{
    struct mapped_buffer buffer;
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = usage};
    CHECK(vkCreateBuffer(vulkan.device, &info, NULL, &buffer.handle));
    VkMemoryRequirements requirements;
    vkGetBufferMemoryRequirements(vulkan.device, buffer.handle, &requirements);
    VkDeviceMemory memory = allocate_memory(&requirements, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
                                                               VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
    OWN(vkDestroyBuffer, buffer.handle);
    CHECK(vkBindBufferMemory(vulkan.device, buffer.handle, memory, 0));
    CHECK(vkMapMemory(vulkan.device, memory, 0, VK_WHOLE_SIZE, 0, &buffer.data));
    return buffer;
}

static VkImageView create_image(uint32_t size, VkImageUsageFlags usage, VkImage *image)
{
    VkImageCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                              .imageType = VK_IMAGE_TYPE_2D,
                              .format = format,
                              .extent = {size, size, 1},
                              .mipLevels = 1,
                              .arrayLayers = 1,
                              .samples = VK_SAMPLE_COUNT_1_BIT,
                              .usage = usage};
    CHECK(vkCreateImage(vulkan.device, &info, NULL, image));
    VkMemoryRequirements requirements;
    vkGetImageMemoryRequirements(vulkan.device, *image, &requirements);
    VkDeviceMemory memory = allocate_memory(&requirements, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
    OWN(vkDestroyImage, *image);
    CHECK(vkBindImageMemory(vulkan.device, *image, memory, 0));

    VkImageViewCreateInfo view_info = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, .image = *image,
                                       .viewType = VK_IMAGE_VIEW_TYPE_2D, .format = format,
                                       .subresourceRange = whole_image};
    VkImageView view;
    CHECK(vkCreateImageView(vulkan.device, &view_info, NULL, &view));
    OWN(vkDestroyImageView, view);
    return view;
}

static void begin_commands(void)
{
    VkCommandBufferBeginInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                     .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
    CHECK(vkResetCommandPool(vulkan.device, pool, 0));
    CHECK(vkBeginCommandBuffer(vulkan.commands, &info));
}

static void run_commands(void)
{
    VkSubmitInfo info = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1,
                         .pCommandBuffers = &vulkan.commands};
    CHECK(vkEndCommandBuffer(vulkan.commands));
    CHECK(vkQueueSubmit(queue, 1, &info, fence));
    CHECK(vkWaitForFences(vulkan.device, 1, &fence, VK_TRUE, UINT64_MAX));
    CHECK(vkResetFences(vulkan.device, 1, &fence));
}

static void change_layout(VkImage image, VkImageLayout from, VkImageLayout to)
{
    VkImageMemoryBarrier barrier = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                    .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                    .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                                    .oldLayout = from,
                                    .newLayout = to,
                                    .image = image,
                                    .subresourceRange = whole_image};
    vkCmdPipelineBarrier(vulkan.commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                         VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL, 0, NULL, 1, &barrier);
}

VkImageView create_solid_image(struct color color)
{
    VkImage image;
    VkImageView view =
        create_image(CELL_SIZE, VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT, &image);
    VkClearColorValue value;
    color_floats(color, value.float32);
    begin_commands();
    change_layout(image, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
    vkCmdClearColorImage(vulkan.commands, image, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, &value, 1,
                         &whole_image);
    change_layout(image, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
    run_commands();
    return view;
}

/* A discrete GPU, else an integrated one, else the first. */
static void choose_device(VkPhysicalDeviceProperties *chosen)
{
    VkPhysicalDevice devices[16];
    uint32_t count = COUNT_OF(devices);
    CHECK(vkEnumeratePhysicalDevices(instance, &count, devices));
    int best = -1;
    for (uint32_t i = 0; i < count; i++) {
        VkPhysicalDeviceProperties properties;
        vkGetPhysicalDeviceProperties(devices[i], &properties);
        int rank = properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU
                       ? 2
                       : properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU;
        if (rank > best) {
            best = rank;
            physical_device = devices[i];
            *chosen = properties;
        }
    }
    if (best < 0)
        give_up(STATUS_UNSUPPORTED, "there is no Vulkan device");
}

static void create_device(void)
{
    VkQueueFamilyProperties families[16];
    uint32_t count = COUNT_OF(families), family = 0;
    vkGetPhysicalDeviceQueueFamilyProperties(physical_device, &count, families);
    while (family < count && !(families[family].queueFlags & VK_QUEUE_GRAPHICS_BIT))
        family++;
    if (family == count)
        give_up(STATUS_UNSUPPORTED, "the Vulkan device cannot draw");

    VkDeviceQueueCreateInfo queue_info = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                          .queueFamilyIndex = family, .queueCount = 1,
                                          .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1,
                               .pQueueCreateInfos = &queue_info};
    CHECK(vkCreateDevice(physical_device, &info, NULL, &vulkan.device));
    volkLoadDevice(vulkan.device);
    vkGetDeviceQueue(vulkan.device, family, 0, &queue);

    VkCommandPoolCreateInfo pool_info = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                         .queueFamilyIndex = family};
    CHECK(vkCreateCommandPool(vulkan.device, &pool_info, NULL, &pool));
    OWN(vkDestroyCommandPool, pool);
    VkCommandBufferAllocateInfo commands_info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                                 .commandPool = pool, .commandBufferCount = 1};
    CHECK(vkAllocateCommandBuffers(vulkan.device, &commands_info, &vulkan.commands));
    VkFenceCreateInfo fence_info = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    CHECK(vkCreateFence(vulkan.device, &fence_info, NULL, &fence));
    OWN(vkDestroyFence, fence);
}

static void create_surface(void)
{
    VkAttachmentDescription attachment = {.format = format,
                                          .samples = VK_SAMPLE_COUNT_1_BIT,
                                          .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                          .stencilLoadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE,
                                          .finalLayout = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL};
    VkAttachmentReference reference = {0, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL};
    VkSubpassDescription subpass = {.colorAttachmentCount = 1, .pColorAttachments = &reference};
    const VkPipelineStageFlags output = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT;
    const VkSubpassDependency dependencies[] = {
        {VK_SUBPASS_EXTERNAL, 0, VK_PIPELINE_STAGE_TRANSFER_BIT, output, 0,
         VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT, 0},
        {0, VK_SUBPASS_EXTERNAL, output, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
         VK_ACCESS_TRANSFER_READ_BIT, 0},
    };
    VkRenderPassCreateInfo pass_info = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                        .attachmentCount = 1,
                                        .pAttachments = &attachment,
                                        .subpassCount = 1,
                                        .pSubpasses = &subpass,
                                        .dependencyCount = COUNT_OF(dependencies),
                                        .pDependencies = dependencies};
    CHECK(vkCreateRenderPass(vulkan.device, &pass_info, NULL, &vulkan.render_pass));
    OWN(vkDestroyRenderPass, vulkan.render_pass);

    VkImageView view = create_image(
        SURFACE_SIZE, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT, &surface);
    VkFramebufferCreateInfo info = {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                    .renderPass = vulkan.render_pass,
                                    .attachmentCount = 1,
                                    .pAttachments = &view,
                                    .width = SURFACE_SIZE,
                                    .height = SURFACE_SIZE,
                                    .layers = 1};
    CHECK(vkCreateFramebuffer(vulkan.device, &info, NULL, &framebuffer));
    OWN(vkDestroyFramebuffer, framebuffer);
    readback = create_mapped_buffer(sizeof(struct picture), VK_BUFFER_USAGE_TRANSFER_DST_BIT);
}

static const char *open_vulkan(const char *folder)
{
    (void)folder;
    static VkPhysicalDeviceProperties properties;
    if (volkInitialize() != VK_SUCCESS)
        give_up(STATUS_UNSUPPORTED, "there is no Vulkan loader");
    VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_1};
    VkInstanceCreateInfo info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
    CHECK(vkCreateInstance(&info, NULL, &instance));
    volkLoadInstanceOnly(instance);
    choose_device(&properties);
    create_device();
    create_surface();
    make_shapes();
    return properties.deviceName;
}

void begin_frame(void)
{
    VkClearValue clear;
    color_floats(background, clear.color.float32);
    VkRenderPassBeginInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                  .renderPass = vulkan.render_pass,
                                  .framebuffer = framebuffer,
                                  .renderArea.extent = {SURFACE_SIZE, SURFACE_SIZE},
                                  .clearValueCount = 1,
                                  .pClearValues = &clear};
    begin_commands();
    vkCmdBeginRenderPass(vulkan.commands, &info, VK_SUBPASS_CONTENTS_INLINE);
}

static void read_pixels(uint32_t size, void *pixels)
{
    VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                .imageExtent = {size, size, 1}};
    VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_TRANSFER_WRITE_BIT,
                               VK_ACCESS_HOST_READ_BIT | VK_ACCESS_TRANSFER_WRITE_BIT};
    vkCmdCopyImageToBuffer(vulkan.commands, surface, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, readback.handle, 1,
                           &region);
    vkCmdPipelineBarrier(vulkan.commands, VK_PIPELINE_STAGE_TRANSFER_BIT,
                         VK_PIPELINE_STAGE_HOST_BIT | VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 1, &barrier, 0, NULL,
                         0, NULL);
    run_commands();
    memcpy(pixels, readback.data, sizeof(struct color) * size * size);
}

static void end_frame(void)
{
    struct color pixel;
    vkCmdEndRenderPass(vulkan.commands);
    read_pixels(1, &pixel);
}

static void read_surface(struct picture *picture)
{
    begin_commands();
    read_pixels(SURFACE_SIZE, picture);
}

static void close_vulkan(void)
{
    while (owned_count--)
        owned[owned_count].destroy(vulkan.device, owned[owned_count].handle, NULL);
    vkDestroyDevice(vulkan.device, NULL);
    vkDestroyInstance(instance, NULL);
}

const struct backend vulkan_backend = {open_vulkan, end_frame, read_surface, close_vulkan};
