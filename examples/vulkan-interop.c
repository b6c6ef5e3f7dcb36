/* A frame of three passes, of which the second has moved to Vulkan. GL draws a tile into a pbuffer; Vulkan
 * mirrors it into the four quarters of an image of its own; GL draws with that image as a texture. */
#include "common.h"

#include <GLES2/gl2ext.h>
#include <vkegl/vulkan_interop.h>

enum { TILE = 256, SIZE = 2 * TILE, OUTPUT = 1024 };

#define EGL(Type, name) ((PFNEGL##Type##VKEGLPROC)eglGetProcAddress(#name))
#define VK(name) ((PFN_##name)vk.getInstanceProcAddr(vk.instance, #name))

static EGLVulkanDeviceVKEGL vk;

/* clang-format off */
static const char square_vertex[] = GLSL(
    attribute vec2 position;
    varying vec2 at;
    void main() { at = position * 0.5 + 0.5; gl_Position = vec4(position, 0, 1); }
);

static const char tile_fragment[] = GLSL(
    varying vec2 at;
    void main()
    {
        float wave = sin(24.0 * length(at - vec2(0.3, 0.1))) + sin(9.0 * at.x * at.y);
        gl_FragColor = vec4(0.5 + 0.5 * cos(1.4 * wave + vec3(0, 1, 2)), 1);
    }
);

static const char vignette_fragment[] = GLSL(
    varying vec2 at;
    uniform sampler2D image;
    void main() { gl_FragColor = texture2D(image, at) * smoothstep(0.7, 0.3, length(at - 0.5)); }
);
/* clang-format on */

static void check(VkResult result)
{
    require(result == VK_SUCCESS, "make a Vulkan call");
}

static VkDeviceMemory create_image(EGLVulkanImageVKEGL *own)
{
    *own = (EGLVulkanImageVKEGL){.type = VK_IMAGE_TYPE_2D,
                                 .format = VK_FORMAT_R8G8B8A8_UNORM,
                                 .usage = EGL_VULKAN_IMAGE_USAGE_VKEGL,
                                 .extent = {SIZE, SIZE, 1},
                                 .mipLevels = 1,
                                 .arrayLayers = 1};
    VkImageCreateInfo info = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                              .imageType = own->type,
                              .format = own->format,
                              .extent = own->extent,
                              .mipLevels = 1,
                              .arrayLayers = 1,
                              .samples = VK_SAMPLE_COUNT_1_BIT,
                              .usage = own->usage};
    check(VK(vkCreateImage)(vk.device, &info, NULL, &own->image));
    VkMemoryRequirements needs;
    VK(vkGetImageMemoryRequirements)(vk.device, own->image, &needs);
    VkMemoryAllocateInfo allocation = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                       .allocationSize = needs.size,
                                       .memoryTypeIndex = (uint32_t)__builtin_ctz(needs.memoryTypeBits)};
    VkDeviceMemory memory;
    check(VK(vkAllocateMemory)(vk.device, &allocation, NULL, &memory));
    check(VK(vkBindImageMemory)(vk.device, own->image, memory, 0));
    return memory;
}

static VkCommandBuffer record_mirrors(VkCommandPool pool, VkImage tile, VkImage whole)
{
    VkCommandBufferAllocateInfo allocation = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                              .commandPool = pool,
                                              .commandBufferCount = 1};
    VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    VkCommandBuffer commands;
    check(VK(vkAllocateCommandBuffers)(vk.device, &allocation, &commands));
    check(VK(vkBeginCommandBuffer)(commands, &begin));
    const VkImageSubresourceLayers color = {.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT, .layerCount = 1};
    VkImageBlit quarters[4];
    for (int i = 0; i < 4; i++)
        quarters[i] = (VkImageBlit){
            color, {{0, 0, 0}, {TILE, TILE, 1}}, color, {{TILE, TILE, 0}, {i % 2 * SIZE, i / 2 * SIZE, 1}}};
    PFN_vkCmdBlitImage blit = VK(vkCmdBlitImage);
    blit(commands, tile, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, whole, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 4,
         quarters, VK_FILTER_NEAREST);
    check(VK(vkEndCommandBuffer)(commands));
    return commands;
}

/* The pass runs on the queue that GL uses, so the hand-overs need no semaphores. */
static void run_vulkan_pass(VkCommandBuffer commands, EGLSurface source, EGLImage destination)
{
    PFNEGLRELEASETOVULKANVKEGLPROC release = EGL(RELEASETOVULKAN, eglReleaseToVulkanVKEGL);
    PFNEGLACQUIREFROMVULKANVKEGLPROC acquire = EGL(ACQUIREFROMVULKAN, eglAcquireFromVulkanVKEGL);
    require(release(display, source, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, VK_NULL_HANDLE) &&
                release(display, destination, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, VK_NULL_HANDLE),
            "hand the images to Vulkan");

    VkSubmitInfo submit = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    require(EGL(LOCKVULKANQUEUE, eglLockVulkanQueueVKEGL)(display), "lock the queue");
    check(VK(vkQueueSubmit)(vk.queue, 1, &submit, VK_NULL_HANDLE));
    require(EGL(UNLOCKVULKANQUEUE, eglUnlockVulkanQueueVKEGL)(display), "unlock the queue");

    require(acquire(display, source, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, VK_NULL_HANDLE) &&
                acquire(display, destination, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, VK_NULL_HANDLE),
            "hand the images back");
}

int main(int argc, char **argv)
{
    open_display();
    PFNEGLQUERYVULKANDEVICEVKEGLPROC query_device = EGL(QUERYVULKANDEVICE, eglQueryVulkanDeviceVKEGL);
    require(query_device && query_device(display, &vk), "find EGL_VKEGL_vulkan_interop");

    EGLSurface pbuffer = start_context(TILE, TILE);
    use_program(square_vertex, tile_fragment);
    draw_square();

    EGLVulkanImageVKEGL tile, whole;
    require(EGL(QUERYVULKANIMAGE, eglQueryVulkanImageVKEGL)(display, pbuffer, &tile), "get the VkImage");
    VkDeviceMemory memory = create_image(&whole);
    EGLImage image = EGL(WRAPVULKANIMAGE, eglWrapVulkanImageVKEGL)(display, &whole);
    require(image, "wrap a VkImage");
    VkCommandPoolCreateInfo pool_info = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                         .queueFamilyIndex = vk.queueFamilyIndex};
    VkCommandPool pool;
    check(VK(vkCreateCommandPool)(vk.device, &pool_info, NULL, &pool));
    run_vulkan_pass(record_mirrors(pool, tile.image, whole.image), pbuffer, image);

    start_context(OUTPUT, OUTPUT);
    GLuint texture = create_texture();
    ((PFNGLEGLIMAGETARGETTEXTURE2DOESPROC)eglGetProcAddress("glEGLImageTargetTexture2DOES"))(GL_TEXTURE_2D,
                                                                                             image);
    use_program(square_vertex, vignette_fragment);
    draw_square();
    save_png(argc > 1 ? argv[1] : "vulkan-interop.png", OUTPUT, OUTPUT);

    /* The program's objects go after GL's last use of them, and before the display. */
    glDeleteTextures(1, &texture);
    eglDestroyImage(display, image);
    glFinish();
    VK(vkDestroyCommandPool)(vk.device, pool, NULL);
    VK(vkDestroyImage)(vk.device, whole.image, NULL);
    VK(vkFreeMemory)(vk.device, memory, NULL);
    close_display();
    return 0;
}
