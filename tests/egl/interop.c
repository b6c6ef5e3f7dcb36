/* EGL_VKEGL_vulkan_interop, from both sides. */
#include "support/sharing.h"

#include <pthread.h>
#include <unistd.h>
#include <vkegl/vulkan_interop.h>

#define SIZE 8
#define CALL(Type, name, ...) ((PFNEGL##Type##VKEGLPROC)require_function(#name))(__VA_ARGS__)
#define query_device(out) CALL(QUERYVULKANDEVICE, eglQueryVulkanDeviceVKEGL, fixture.display, out)
#define lock_queue() CALL(LOCKVULKANQUEUE, eglLockVulkanQueueVKEGL, fixture.display)
#define unlock_queue() CALL(UNLOCKVULKANQUEUE, eglUnlockVulkanQueueVKEGL, fixture.display)
#define query_image(...) CALL(QUERYVULKANIMAGE, eglQueryVulkanImageVKEGL, fixture.display, __VA_ARGS__)
#define wrap_image(from) CALL(WRAPVULKANIMAGE, eglWrapVulkanImageVKEGL, fixture.display, from)
#define release(...) CALL(RELEASETOVULKAN, eglReleaseToVulkanVKEGL, fixture.display, __VA_ARGS__)
#define acquire(...) CALL(ACQUIREFROMVULKAN, eglAcquireFromVulkanVKEGL, fixture.display, __VA_ARGS__)
#define assert_vk(call) assert_int_equal(call, VK_SUCCESS)

#define SOURCE VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL
#define DESTINATION VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL

static EGLVulkanDeviceVKEGL vk;
static VkCommandPool pool;
static VkSemaphore released, written;
static VkDeviceMemory memory;
static EGLVulkanImageVKEGL own;

static void create_own_image(void)
{
    own = (EGLVulkanImageVKEGL){.type = VK_IMAGE_TYPE_2D,
                                .format = VK_FORMAT_R8G8B8A8_UNORM,
                                .usage = EGL_VULKAN_IMAGE_USAGE_VKEGL,
                                .extent = {SIZE, SIZE, 1},
                                .mipLevels = 1,
                                .arrayLayers = 1};
    VkImageCreateInfo info = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                              .imageType = own.type,
                              .format = own.format,
                              .extent = own.extent,
                              .mipLevels = 1,
                              .arrayLayers = 1,
                              .samples = 1,
                              .usage = own.usage};
    assert_vk(vkCreateImage(vk.device, &info, NULL, &own.image));
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(vk.device, own.image, &needs);
    VkMemoryAllocateInfo allocation = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needs.size,
                                       (uint32_t)__builtin_ctz(needs.memoryTypeBits)};
    assert_vk(vkAllocateMemory(vk.device, &allocation, NULL, &memory));
    assert_vk(vkBindImageMemory(vk.device, own.image, memory, 0));
}

static void set_up(void)
{
    set_up_sharing_es3();
    assert_true(has_extension("EGL_VKEGL_vulkan_interop"));
    assert_egl_ok(query_device(&vk));
    VkCommandPoolCreateInfo info = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, NULL, 0, vk.queueFamilyIndex};
    assert_vk(vkCreateCommandPool(vk.device, &info, NULL, &pool));
    VkSemaphoreCreateInfo semaphore = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO};
    assert_vk(vkCreateSemaphore(vk.device, &semaphore, NULL, &released));
    assert_vk(vkCreateSemaphore(vk.device, &semaphore, NULL, &written));
    create_own_image();
}

static void tear_down(void)
{
    tear_down_sharing();
    assert_egl_ok(lock_queue());
    assert_vk(vkQueueWaitIdle(vk.queue));
    assert_egl_ok(unlock_queue());
    vkDestroyCommandPool(vk.device, pool, NULL);
    vkDestroySemaphore(vk.device, released, NULL);
    vkDestroySemaphore(vk.device, written, NULL);
    vkDestroyImage(vk.device, own.image, NULL);
    vkFreeMemory(vk.device, memory, NULL);
}

#define INTEROP_TEST(name) FIXTURE_TEST(name, set_up, tear_down)

static void submit_copy(const EGLVulkanImageVKEGL *from, const EGLVulkanImageVKEGL *to, VkSemaphore wait,
                        VkSemaphore signal)
{
    VkCommandBufferAllocateInfo allocation = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL, pool, 0,
                                              1};
    VkCommandBuffer commands;
    assert_vk(vkAllocateCommandBuffers(vk.device, &allocation, &commands));
    assert_vk(vkBeginCommandBuffer(
        commands, &(VkCommandBufferBeginInfo){.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
    VkImageCopy region = {.srcSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, from->level, from->layer, 1},
                          .dstSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, to->level, to->layer, 1},
                          .extent = {SIZE, SIZE, 1}};
    vkCmdCopyImage(commands, from->image, SOURCE, to->image, DESTINATION, 1, &region);
    assert_vk(vkEndCommandBuffer(commands));

    VkSubmitInfo info = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                         .waitSemaphoreCount = wait != VK_NULL_HANDLE,
                         .pWaitSemaphores = &wait,
                         .pWaitDstStageMask = &(VkPipelineStageFlags){VK_PIPELINE_STAGE_TRANSFER_BIT},
                         .commandBufferCount = 1,
                         .pCommandBuffers = &commands,
                         .signalSemaphoreCount = signal != VK_NULL_HANDLE,
                         .pSignalSemaphores = &signal};
    assert_egl_ok(lock_queue());
    assert_vk(vkQueueSubmit(vk.queue, 1, &info, VK_NULL_HANDLE));
    assert_egl_ok(unlock_queue());
}

static GLuint import(EGLImage image)
{
    GLuint texture = new_texture(GL_TEXTURE_2D);
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image);
    return texture;
}

INTEROP_TEST(vulkan_reads_a_pbuffer_into_an_image_that_gl_samples)
{
    EGLImage image = wrap_image(&own);
    import(image);
    EGLVulkanImageVKEGL pbuffer;
    assert_egl_ok(query_image(fixture.surface, &pbuffer));
    assert_true(pbuffer.format == own.format && pbuffer.extent.width == SURFACE_SIZE &&
                pbuffer.mipLevels == 1);
    for (int round = 0; round < 4; round++) {
        VkSemaphore before = round % 2 ? released : VK_NULL_HANDLE,
                    after = round % 2 ? written : VK_NULL_HANDLE;
        assert_egl_ok(release(image, DESTINATION, VK_NULL_HANDLE));
        if (round)
            clear_color(RGBA(round, 0, 0, 255));
        else
            draw_pattern(SIZE, SIZE);
        assert_egl_ok(release(fixture.surface, SOURCE, before));
        submit_copy(&pbuffer, &own, before, after);
        assert_egl_ok(acquire(image, DESTINATION, after));
        assert_egl_ok(acquire(fixture.surface, SOURCE, VK_NULL_HANDLE));
        show_texture(GL_TEXTURE_2D, SIZE, 0);
        if (round)
            assert_rect(0, 0, SIZE, SIZE, RGBA(round, 0, 0, 255));
        else
            assert_pattern(SIZE, SIZE);
    }
}

INTEROP_TEST(gl_draws_into_the_programs_image_and_vulkan_writes_a_cube_face)
{
    EGLImage image = wrap_image(&own);
    attach(GL_TEXTURE_2D, import(image), 0);
    clear_color(GREEN);
    detach();
    assert_egl_ok(release(image, VK_IMAGE_LAYOUT_GENERAL, VK_NULL_HANDLE));
    assert_egl_ok(release(image, SOURCE, VK_NULL_HANDLE));

    GLuint cube = new_texture(GL_TEXTURE_CUBE_MAP);
    for (GLenum face = 0; face < 6; face++)
        define_level(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, SIZE, RED);
    EGLImage shared = eglCreateImage(fixture.display, fixture.context, EGL_GL_TEXTURE_CUBE_MAP_POSITIVE_Y,
                                     AS_BUFFER(cube), WIDE_ATTRIBS(EGL_IMAGE_PRESERVED, EGL_TRUE));
    EGLVulkanImageVKEGL face;
    assert_egl_ok(query_image(shared, &face));
    assert_true(face.arrayLayers == 6 && face.layer == 2);
    assert_egl_ok(release(shared, DESTINATION, released));
    submit_copy(&own, &face, released, written);
    assert_egl_ok(acquire(shared, DESTINATION, written));
    assert_texture_near(GL_TEXTURE_CUBE_MAP_POSITIVE_Y, SIZE, GREEN, 0);
    assert_texture_near(GL_TEXTURE_CUBE_MAP_NEGATIVE_Y, SIZE, RED, 0);
}

INTEROP_TEST(handing_over_copies_and_allocates_nothing)
{
    clear_color(GREEN);
    glFinish();
    reset_vulkan_counts();
    EGLImage image = wrap_image(&own);
    assert_egl_ok(acquire(image, VK_IMAGE_LAYOUT_UNDEFINED, VK_NULL_HANDLE));
    import(image);
    assert_egl_ok(release(fixture.surface, SOURCE, released));
    assert_egl_ok(acquire(fixture.surface, SOURCE, released));
    const struct vulkan_counts *counts = &test_layer.counts;
    assert_int_equal(counts->copies + counts->blits + counts->images + counts->allocations + counts->waits,
                     0);
    assert_surface(GREEN);
}

static atomic_bool other_has_locked;

static void *lock_and_exit(void *unused)
{
    other_has_locked = lock_queue();
    return unused;
}

INTEROP_TEST(the_queue_lock_excludes_other_threads_and_ends_with_its_own)
{
    assert_egl_fails(unlock_queue(), EGL_BAD_ACCESS);
    assert_egl_ok(lock_queue());
    assert_egl_fails(lock_queue(), EGL_BAD_ACCESS);
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, lock_and_exit, NULL), 0);
    usleep(20000);
    bool early = other_has_locked;
    assert_egl_ok(unlock_queue());
    pthread_join(thread, NULL);
    assert_true(!early && other_has_locked);
    clear_color(GREEN);
    assert_surface(GREEN);
}

INTEROP_TEST(bad_arguments_change_nothing)
{
    clear_color(GREEN);
    EGLVulkanImageVKEGL out, bad[] = {own, own, own, own, own};
    bad[0].format = VK_FORMAT_R4G4_UNORM_PACK8;
    bad[1].format = VK_FORMAT_MAX_ENUM;
    bad[2].usage = VK_IMAGE_USAGE_SAMPLED_BIT;
    bad[3].mipLevels = 2;
    bad[4].extent.width = 0;
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_egl_fails(wrap_image(&bad[i]), i < 4 ? EGL_BAD_MATCH : EGL_BAD_PARAMETER);
    assert_egl_fails(wrap_image(NULL), EGL_BAD_PARAMETER);
    assert_egl_fails(query_device(NULL), EGL_BAD_PARAMETER);
    assert_egl_fails(query_image(fixture.context, &out), EGL_BAD_PARAMETER);
    assert_egl_fails(query_image(create_pbuffer(0, 0, NULL), &out), EGL_BAD_SURFACE);
    static const VkImageLayout layouts[] = {VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR,
                                            VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL};
    for (size_t i = 0; i < COUNT_OF(layouts); i++)
        assert_egl_fails(release(fixture.surface, layouts[i], released), EGL_BAD_PARAMETER);
    assert_surface(GREEN);
}
