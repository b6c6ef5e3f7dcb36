/* EGL_VKEGL_vulkan_interop with images whose memory others use too. */
#include "support/interop.h"
#include "support/dma_buf.h"
#include "support/peer.h"

#include <unistd.h>

USE_SYSTEM_LAYER

#define NONE VK_NULL_HANDLE
#define DESTINATION VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL

enum { SIZE = 8 };

static struct picture picture;
static EGLImage image;

#define IMPORT_TEST(name)         \
    static void run_##name(void); \
    INTEROP_TEST(name)            \
    {                             \
        import();                 \
        run_##name();             \
        glFinish();               \
        close_picture(&picture);  \
    }                             \
    static void run_##name(void)

static void import(void)
{
    require_system_layer();
    require_extension("EGL_EXT_image_dma_buf_import");
    system_layer.allow_unreleased = false;
    picture = create_picture(FOURCC("AB24"), SIZE, SIZE, MODIFIER_LINEAR);
    fill_plane(&picture, 0, 0xff0000ff);
    image = import_picture(&picture, NULL);
    new_texture(GL_TEXTURE_2D);
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image);
    assert_texture(SIZE, RED);
}

static void lend(VkImageLayout layout)
{
    system_layer.allow_unreleased = true;
    assert_egl_ok(release(image, layout, NONE));
}

static void clear_to_green(void)
{
    EGLVulkanImageVKEGL found;
    assert_egl_ok(query_image(image, &found));
    vkCmdClearColorImage(begin_commands(), found.image, DESTINATION,
                         &(VkClearColorValue){.float32 = {0, 1, 0, 1}}, 1,
                         &(VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1});
    submit_commands(NONE, NONE);
}

/* The buffer's other users know of no layout but the general one. */
static void assert_shared_as_before(void)
{
    glFinish();
    fill_plane(&picture, 0, 0xffff0000);
    assert_texture(SIZE, BLUE);
}

IMPORT_TEST(what_vulkan_code_writes_reaches_the_buffer)
{
    lend(VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
    lend(DESTINATION);
    clear_to_green();
    assert_egl_ok(acquire(image, DESTINATION, NONE));
    assert_texture(SIZE, GREEN);
    assert_int_equal(get_texel(&picture, 0, 1, 1), 0xff00ff00);
    assert_shared_as_before();
}

IMPORT_TEST(contents_that_are_given_up_once_are_kept_afterwards)
{
    lend(DESTINATION);
    assert_egl_ok(acquire(image, VK_IMAGE_LAYOUT_UNDEFINED, NONE));
    assert_texture_near(GL_TEXTURE_2D, SIZE, BLACK, 255);
    assert_shared_as_before();
}

IMPORT_TEST(one_that_was_not_released_stays_with_its_other_users)
{
    assert_egl_ok(acquire(image, VK_IMAGE_LAYOUT_GENERAL, NONE));
    assert_texture(SIZE, RED);
    assert_shared_as_before();
}

IMPORT_TEST(readers_wait_for_what_vulkan_code_writes)
{
    require_extension("EGL_ANDROID_native_fence_sync");
    lend(DESTINATION);
    await_buffer(picture.planes[0].fd, AS_WRITER);
    int gate = create_sync_file();
    EGLSync sync = PROC(eglCreateSyncKHR)(fixture.display, EGL_SYNC_NATIVE_FENCE_ANDROID,
                                          ATTRIBS(EGL_SYNC_NATIVE_FENCE_FD_ANDROID, dup(gate)));
    assert_egl_ok(eglWaitSync(fixture.display, sync, 0));
    assert_egl_ok(eglDestroySync(fixture.display, sync));
    clear_to_green();
    assert_egl_ok(acquire(image, DESTINATION, NONE));
    int fence = get_buffer_fence(picture.planes[0].fd, AS_READER);
    bool early = is_signalled(fence);
    signal_sync_file(gate);
    await_sync_file(fence);
    close(gate);
    close(fence);
    assert_false(early);
    assert_int_equal(get_texel(&picture, 0, 1, 1), 0xff00ff00);
}

PEER_TEST(a_texture_on_a_memory_object_is_taken_in_the_layout_that_it_was_left_in)
{
    struct peer_image square = create_peer_square(1, DEDICATED);
    peer_fill(&square, (struct turn){0}, GREEN);
    peer_finish();
    GLuint texture = texture_on(&square, GL_TEXTURE_2D, GL_RGBA8);
    image = eglCreateImage(fixture.display, fixture.context, EGL_GL_TEXTURE_2D, AS_BUFFER(texture), NULL);
    reset_vulkan_counts();
    assert_egl_ok(release(image, DESTINATION, NONE));
    assert_egl_ok(acquire(image, DESTINATION, NONE));
    assert_int_equal(test_layer.counts.pass.taken.layout, VK_IMAGE_LAYOUT_GENERAL);
}
