/* A Vulkan compute pass paints an image that vkegl has made with storage usage. GL then fills its mipmaps,
 * and lays it out as a floor. */
#include "common.h"

#include <GLES2/gl2ext.h>
#include <vkegl/vulkan_interop.h>

enum { SIZE = 512, LEVELS = 10, GROUP = 8, OUTPUT = 1024 };

#define EGL(Type, name) ((PFNEGL##Type##VKEGLPROC)eglGetProcAddress(#name))
#define VK(name) ((PFN_##name)vk.getInstanceProcAddr(vk.instance, #name))
#define TYPE(name) .sType = VK_STRUCTURE_TYPE_##name

static EGLVulkanDeviceVKEGL vk;

static struct {
    VkDescriptorSetLayout set_layout;
    VkPipelineLayout layout;
    VkPipeline pipeline;
    VkImageView view;
    VkDescriptorPool descriptors;
    VkCommandPool commands;
} pass;

static const uint32_t paint_words[] = {
#include "vulkan-compute.inc"
};

/* clang-format off */
static const char floor_vertex[] = GLSL(
    attribute vec2 position;
    varying vec2 at;
    void main() { at = position; gl_Position = vec4(position, 0, 1); }
);

static const char floor_fragment[] = GLSL(
    varying vec2 at;
    uniform sampler2D picture;
    void main() { gl_FragColor = texture2D(picture, vec2(at.x, 1.5) / (1.1 - at.y) + vec2(0.5, 0.4)); }
);
/* clang-format on */

static void check(VkResult result)
{
    require(result == VK_SUCCESS, "make a Vulkan call");
}

static void create_pipeline(void)
{
    VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, 1,
                                            VK_SHADER_STAGE_COMPUTE_BIT, NULL};
    VkDescriptorSetLayoutCreateInfo bindings = {TYPE(DESCRIPTOR_SET_LAYOUT_CREATE_INFO), .bindingCount = 1,
                                                .pBindings = &binding};
    check(VK(vkCreateDescriptorSetLayout)(vk.device, &bindings, NULL, &pass.set_layout));
    VkPipelineLayoutCreateInfo layout = {TYPE(PIPELINE_LAYOUT_CREATE_INFO), .setLayoutCount = 1,
                                         .pSetLayouts = &pass.set_layout};
    check(VK(vkCreatePipelineLayout)(vk.device, &layout, NULL, &pass.layout));

    VkShaderModuleCreateInfo code = {TYPE(SHADER_MODULE_CREATE_INFO), .codeSize = sizeof(paint_words),
                                     .pCode = paint_words};
    VkComputePipelineCreateInfo info = {TYPE(COMPUTE_PIPELINE_CREATE_INFO),
                                        .stage = {TYPE(PIPELINE_SHADER_STAGE_CREATE_INFO),
                                                  .stage = VK_SHADER_STAGE_COMPUTE_BIT, .pName = "main"},
                                        .layout = pass.layout};
    check(VK(vkCreateShaderModule)(vk.device, &code, NULL, &info.stage.module));
    check(VK(vkCreateComputePipelines)(vk.device, VK_NULL_HANDLE, 1, &info, NULL, &pass.pipeline));
    VK(vkDestroyShaderModule)(vk.device, info.stage.module, NULL);
}

static VkDescriptorSet describe_first_level(const EGLVulkanImageVKEGL *picture)
{
    VkImageViewCreateInfo view = {TYPE(IMAGE_VIEW_CREATE_INFO), .image = picture->image,
                                  .viewType = VK_IMAGE_VIEW_TYPE_2D, .format = picture->format,
                                  .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    check(VK(vkCreateImageView)(vk.device, &view, NULL, &pass.view));

    VkDescriptorPoolSize size = {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, 1};
    VkDescriptorPoolCreateInfo pool = {TYPE(DESCRIPTOR_POOL_CREATE_INFO), .maxSets = 1, .poolSizeCount = 1,
                                       .pPoolSizes = &size};
    check(VK(vkCreateDescriptorPool)(vk.device, &pool, NULL, &pass.descriptors));
    VkDescriptorSetAllocateInfo set = {TYPE(DESCRIPTOR_SET_ALLOCATE_INFO), .descriptorPool = pass.descriptors,
                                       .descriptorSetCount = 1, .pSetLayouts = &pass.set_layout};
    VkDescriptorImageInfo image = {.imageView = pass.view, .imageLayout = VK_IMAGE_LAYOUT_GENERAL};
    VkWriteDescriptorSet write = {TYPE(WRITE_DESCRIPTOR_SET), .descriptorCount = 1,
                                  .descriptorType = size.type, .pImageInfo = &image};
    check(VK(vkAllocateDescriptorSets)(vk.device, &set, &write.dstSet));
    VK(vkUpdateDescriptorSets)(vk.device, 1, &write, 0, NULL);
    return write.dstSet;
}

/* It needs no barrier: the hand-overs bring theirs. */
static VkCommandBuffer record_pass(VkDescriptorSet set)
{
    VkCommandPoolCreateInfo pool = {TYPE(COMMAND_POOL_CREATE_INFO), .queueFamilyIndex = vk.queueFamilyIndex};
    check(VK(vkCreateCommandPool)(vk.device, &pool, NULL, &pass.commands));
    VkCommandBufferAllocateInfo allocation = {TYPE(COMMAND_BUFFER_ALLOCATE_INFO),
                                              .commandPool = pass.commands, .commandBufferCount = 1};
    VkCommandBufferBeginInfo begin = {TYPE(COMMAND_BUFFER_BEGIN_INFO)};
    VkCommandBuffer commands;
    check(VK(vkAllocateCommandBuffers)(vk.device, &allocation, &commands));
    check(VK(vkBeginCommandBuffer)(commands, &begin));
    VK(vkCmdBindPipeline)(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pass.pipeline);
    VK(vkCmdBindDescriptorSets)(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pass.layout, 0, 1, &set, 0, NULL);
    VK(vkCmdDispatch)(commands, SIZE / GROUP, SIZE / GROUP, 1);
    check(VK(vkEndCommandBuffer)(commands));
    return commands;
}

static void paint(EGLImage image)
{
    EGLVulkanImageVKEGL picture;
    require(EGL(QUERYVULKANIMAGE, eglQueryVulkanImageVKEGL)(display, image, &picture), "get the VkImage");
    create_pipeline();
    VkCommandBuffer commands = record_pass(describe_first_level(&picture));
    VkSubmitInfo submit = {TYPE(SUBMIT_INFO), .commandBufferCount = 1, .pCommandBuffers = &commands};

    PFNEGLRELEASETOVULKANVKEGLPROC release = EGL(RELEASETOVULKAN, eglReleaseToVulkanVKEGL);
    PFNEGLACQUIREFROMVULKANVKEGLPROC acquire = EGL(ACQUIREFROMVULKAN, eglAcquireFromVulkanVKEGL);
    require(release(display, image, VK_IMAGE_LAYOUT_GENERAL, VK_NULL_HANDLE), "hand the image to Vulkan");
    require(EGL(LOCKVULKANQUEUE, eglLockVulkanQueueVKEGL)(display), "lock the queue");
    check(VK(vkQueueSubmit)(vk.queue, 1, &submit, VK_NULL_HANDLE));
    require(EGL(UNLOCKVULKANQUEUE, eglUnlockVulkanQueueVKEGL)(display), "unlock the queue");
    require(acquire(display, image, VK_IMAGE_LAYOUT_GENERAL, VK_NULL_HANDLE), "hand the image back");
}

static void destroy_pass(void)
{
    VK(vkDestroyCommandPool)(vk.device, pass.commands, NULL);
    VK(vkDestroyDescriptorPool)(vk.device, pass.descriptors, NULL);
    VK(vkDestroyImageView)(vk.device, pass.view, NULL);
    VK(vkDestroyPipeline)(vk.device, pass.pipeline, NULL);
    VK(vkDestroyPipelineLayout)(vk.device, pass.layout, NULL);
    VK(vkDestroyDescriptorSetLayout)(vk.device, pass.set_layout, NULL);
}

int main(int argc, char **argv)
{
    open_display();
    start_context(OUTPUT, OUTPUT);
    PFNEGLCREATEVULKANIMAGEVKEGLPROC create_image = EGL(CREATEVULKANIMAGE, eglCreateVulkanImageVKEGL);
    require(create_image && EGL(QUERYVULKANDEVICE, eglQueryVulkanDeviceVKEGL)(display, &vk),
            "find EGL_VKEGL_vulkan_interop2");

    VkImageCreateInfo info = {TYPE(IMAGE_CREATE_INFO),
                              .imageType = VK_IMAGE_TYPE_2D,
                              .format = VK_FORMAT_R8G8B8A8_UNORM,
                              .extent = {SIZE, SIZE, 1},
                              .mipLevels = LEVELS,
                              .arrayLayers = 1,
                              .samples = VK_SAMPLE_COUNT_1_BIT,
                              .usage = VK_IMAGE_USAGE_STORAGE_BIT};
    EGLImage image = create_image(display, &info);
    require(image, "make an image");
    paint(image);

    /* Unlike glEGLImageTargetTexture2DOES, this takes all the levels. */
    PFNGLEGLIMAGETARGETTEXSTORAGEEXTPROC take_storage =
        (PFNGLEGLIMAGETARGETTEXSTORAGEEXTPROC)eglGetProcAddress("glEGLImageTargetTexStorageEXT");
    create_texture();
    take_storage(GL_TEXTURE_2D, image, NULL);
    glGenerateMipmap(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_REPEAT);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_REPEAT);
    use_program(floor_vertex, floor_fragment);
    draw_square();
    save_png(argc > 1 ? argv[1] : "vulkan-compute.png", OUTPUT, OUTPUT);

    /* GL's work came after the pass, so this waits for both. */
    glFinish();
    destroy_pass();
    close_display();
    return 0;
}
