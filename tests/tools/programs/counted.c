/* Asks the same of the null Vulkan driver in each of Vulkan's spellings, and prints what vkegl-bench's layer
 * has counted for each. That driver needs no memory, layouts or pipelines. */
#include "bench/counts/totals.h"

#include <vulkan/vulkan.h>

#include <stdio.h>

#define INFO(Type, NAME, ...)                          \
    &(Vk##Type)                                        \
    {                                                  \
        .sType = VK_STRUCTURE_TYPE_##NAME, __VA_ARGS__ \
    }

enum { SIDE = 64, LAYERS = 2, COLOR = 0, DEPTH, RESOLVE, UNUSED, IMAGES };

static VkDevice device;
static VkQueue queue;
static VkCommandBuffer commands, secondary;
static VkImage images[IMAGES];
static VkImageView views[IMAGES];

/* The samples are loaded and dropped, depth is cleared and stored, and stencil is loaded and dropped. */
static const VkAttachmentDescription attachments[IMAGES] = {
    [COLOR] = {.format = VK_FORMAT_R16G16B16A16_SFLOAT,
               .samples = 4,
               .storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE},
    [DEPTH] = {.format = VK_FORMAT_D24_UNORM_S8_UINT,
               .samples = 4,
               .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
               .stencilStoreOp = VK_ATTACHMENT_STORE_OP_DONT_CARE},
    [RESOLVE] = {.format = VK_FORMAT_R16G16B16A16_SFLOAT, .samples = 1},
    [UNUSED] = {.format = VK_FORMAT_ASTC_8x8_UNORM_BLOCK, .samples = 1},
};
static const VkRect2D area = {{8, 8}, {10, 5}};

static void set_up(void)
{
    VkInstance instance;
    VkPhysicalDevice physical;
    VkCommandPool pool;
    if (vkCreateInstance(INFO(InstanceCreateInfo, INSTANCE_CREATE_INFO,
                              .pApplicationInfo =
                                  INFO(ApplicationInfo, APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3)),
                         NULL, &instance) ||
        vkEnumeratePhysicalDevices(instance, &(uint32_t){1}, &physical) < 0 ||
        vkCreateDevice(physical,
                       INFO(DeviceCreateInfo, DEVICE_CREATE_INFO, .queueCreateInfoCount = 1,
                            .pQueueCreateInfos = INFO(DeviceQueueCreateInfo, DEVICE_QUEUE_CREATE_INFO,
                                                      .queueCount = 1, .pQueuePriorities = &(float){1})),
                       NULL, &device))
        exit(EXIT_FAILURE);
    vkGetDeviceQueue(device, 0, 0, &queue);
    vkCreateCommandPool(device, INFO(CommandPoolCreateInfo, COMMAND_POOL_CREATE_INFO), NULL, &pool);
    for (int level = 0; level < 2; level++) {
        vkAllocateCommandBuffers(device,
                                 INFO(CommandBufferAllocateInfo, COMMAND_BUFFER_ALLOCATE_INFO,
                                      .commandPool = pool, .level = level, .commandBufferCount = 1),
                                 level ? &secondary : &commands);
    }
    for (int i = 0; i < IMAGES; i++) {
        vkCreateImage(device,
                      INFO(ImageCreateInfo, IMAGE_CREATE_INFO, .format = attachments[i].format,
                           .extent = {SIDE, SIDE, 1}, .mipLevels = i == RESOLVE ? 2 : 1,
                           .arrayLayers = LAYERS, .samples = attachments[i].samples),
                      NULL, &images[i]);
        vkCreateImageView(device,
                          INFO(ImageViewCreateInfo, IMAGE_VIEW_CREATE_INFO, .image = images[i],
                               .format = attachments[i].format),
                          NULL, &views[i]);
    }
}

static void begin(VkCommandBuffer buffer)
{
    vkBeginCommandBuffer(buffer, INFO(CommandBufferBeginInfo, COMMAND_BUFFER_BEGIN_INFO));
}

static void submit(void)
{
    vkQueueSubmit(queue, 1,
                  INFO(SubmitInfo, SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands),
                  VK_NULL_HANDLE);
}

static VkRenderPassBeginInfo beginning(VkRenderPass pass, uint32_t layers, bool imageless)
{
    VkRenderPassBeginInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, .renderPass = pass,
                                  .renderArea = area};
    vkCreateFramebuffer(device,
                        INFO(FramebufferCreateInfo, FRAMEBUFFER_CREATE_INFO,
                             .flags = imageless ? VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT : 0, .renderPass = pass,
                             .attachmentCount = IMAGES, .pAttachments = imageless ? NULL : views,
                             .width = SIDE, .height = SIDE, .layers = layers),
                        NULL, &info.framebuffer);
    return info;
}

static void first_version(void)
{
    const VkAttachmentReference references[] = {
        {.attachment = COLOR}, {.attachment = DEPTH}, {.attachment = RESOLVE}};
    const VkSubpassDescription subpass = {.colorAttachmentCount = 1,
                                          .pColorAttachments = &references[COLOR],
                                          .pResolveAttachments = &references[RESOLVE],
                                          .pDepthStencilAttachment = &references[DEPTH]};
    VkRenderPass pass;
    vkCreateRenderPass(device,
                       INFO(RenderPassCreateInfo, RENDER_PASS_CREATE_INFO, .attachmentCount = IMAGES,
                            .pAttachments = attachments, .subpassCount = 1, .pSubpasses = &subpass),
                       NULL, &pass);
    VkRenderPassBeginInfo info = beginning(pass, LAYERS, false);
    vkCmdPipelineBarrier(commands, 0, 0, 0, 0, NULL, 0, NULL, 0, NULL);
    vkCmdBeginRenderPass(commands, &info, VK_SUBPASS_CONTENTS_INLINE);
    submit();
}

/* With two views in place of the layers, and a framebuffer with no images. */
static void second_version(void)
{
    VkAttachmentDescription2 descriptions[IMAGES];
    VkAttachmentReference2 references[IMAGES];
    for (uint32_t i = 0; i < IMAGES; i++) {
        const VkAttachmentDescription *from = &attachments[i];
        references[i] = (VkAttachmentReference2){.attachment = i};
        descriptions[i] = (VkAttachmentDescription2){.format = from->format,
                                                     .samples = from->samples,
                                                     .loadOp = from->loadOp,
                                                     .storeOp = from->storeOp,
                                                     .stencilStoreOp = from->stencilStoreOp};
    }
    const VkSubpassDescription2 subpass = {.viewMask = 5,
                                           .colorAttachmentCount = 1,
                                           .pColorAttachments = &references[COLOR],
                                           .pResolveAttachments = &references[RESOLVE],
                                           .pDepthStencilAttachment = &references[DEPTH]};
    VkRenderPass pass;
    vkCreateRenderPass2(device,
                        INFO(RenderPassCreateInfo2, RENDER_PASS_CREATE_INFO_2, .attachmentCount = IMAGES,
                             .pAttachments = descriptions, .subpassCount = 1, .pSubpasses = &subpass),
                        NULL, &pass);
    VkRenderPassBeginInfo info = beginning(pass, 1, true);
    vkCmdPipelineBarrier2(commands, INFO(DependencyInfo, DEPENDENCY_INFO));
    vkCmdBeginRenderPass2(commands, &info, INFO(SubpassBeginInfo, SUBPASS_BEGIN_INFO));
    vkQueueSubmit2(queue, 1,
                   INFO(SubmitInfo2, SUBMIT_INFO_2, .commandBufferInfoCount = 1,
                        .pCommandBufferInfos = INFO(CommandBufferSubmitInfo, COMMAND_BUFFER_SUBMIT_INFO,
                                                    .commandBuffer = commands)),
                   VK_NULL_HANDLE);
}

static void render(VkCommandBuffer buffer, VkRenderingFlags flags)
{
    const VkRenderingAttachmentInfo color = {.imageView = views[COLOR],
                                             .resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT,
                                             .resolveImageView = views[RESOLVE],
                                             .storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE};
    const VkRenderingAttachmentInfo depth = {.imageView = views[DEPTH],
                                             .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};
    const VkRenderingAttachmentInfo stencil = {.imageView = views[DEPTH],
                                               .storeOp = VK_ATTACHMENT_STORE_OP_NONE};
    vkCmdBeginRendering(buffer,
                        INFO(RenderingInfo, RENDERING_INFO, .flags = flags, .renderArea = area,
                             .layerCount = LAYERS, .colorAttachmentCount = 1, .pColorAttachments = &color,
                             .pDepthAttachment = &depth, .pStencilAttachment = &stencil));
}

static void dynamic(void)
{
    vkCmdWaitEvents2(commands, 0, NULL, NULL);
    render(commands, 0);
    submit();
}

static void resumed_in_a_secondary(void)
{
    vkCmdWaitEvents(commands, 0, NULL, 0, 0, 0, NULL, 0, NULL, 0, NULL);
    render(commands, VK_RENDERING_SUSPENDING_BIT);
    begin(secondary);
    render(secondary, VK_RENDERING_RESUMING_BIT);
    vkCmdExecuteCommands(commands, 1, &secondary);
    submit();
}

static void unsubmitted(void)
{
    render(commands, 0);
}

static void submitted_twice(void)
{
    vkCmdDispatch(commands, 1, 1, 1);
    submit();
    submit();
}

static void transfers(void)
{
    const VkImageSubresourceLayers part = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    const VkExtent3D extent = {8, 8, 1};
    const VkImageLayout layout = VK_IMAGE_LAYOUT_GENERAL;
    vkCmdCopyBuffer(commands, VK_NULL_HANDLE, VK_NULL_HANDLE, 2, (VkBufferCopy[]){{.size = 1}, {.size = 2}});
    vkCmdCopyBufferToImage(commands, VK_NULL_HANDLE, images[UNUSED], layout, 1,
                           &(VkBufferImageCopy){.imageSubresource = part, .imageExtent = extent});
    vkCmdResolveImage2(commands, INFO(ResolveImageInfo2, RESOLVE_IMAGE_INFO_2, .srcImage = images[COLOR],
                                      .dstImage = images[RESOLVE], .regionCount = 1,
                                      .pRegions = INFO(ImageResolve2, IMAGE_RESOLVE_2, .dstSubresource = part,
                                                       .extent = extent)));
    vkCmdBlitImage(commands, images[UNUSED], layout, images[RESOLVE], layout, 1,
                   &(VkImageBlit){.dstSubresource = part, .dstOffsets = {{0, 4, 0}, {4, 0, 1}}},
                   VK_FILTER_NEAREST);
    vkCmdClearColorImage(commands, images[RESOLVE], layout, &(VkClearColorValue){0}, 1,
                         &(VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 1, VK_REMAINING_MIP_LEVELS, 0,
                                                    VK_REMAINING_ARRAY_LAYERS});
    submit();
}

static void print_counts(const char *name, void (*work)(void))
{
    struct counts before = read_totals();
    begin(commands);
    work();
    struct counts after = read_totals(), counts = mean_counts(&before, &after, 1);
    printf("%s", name);
    for (int i = 0; i < COUNT_KINDS; i++)
        printf(" %.0f", counts.of[i]);
    putchar('\n');
}

#define PRINT_COUNTS(work) print_counts(#work, work)

int main(void)
{
    set_up();
    PRINT_COUNTS(first_version);
    PRINT_COUNTS(second_version);
    PRINT_COUNTS(dynamic);
    PRINT_COUNTS(resumed_in_a_secondary);
    PRINT_COUNTS(unsubmitted);
    PRINT_COUNTS(submitted_twice);
    PRINT_COUNTS(transfers);
    vkDestroyDevice(device, NULL);
    return EXIT_SUCCESS;
}
