/* GL_EXT_semaphore and _fd: a Vulkan program and GL take turns. */
#include "support/allocator.h"
#include "support/buffers.h"
#include "support/peer.h"

#include <fcntl.h>
#include <unistd.h>

USE_SYSTEM_LAYER

#define OPAQUE GL_HANDLE_TYPE_OPAQUE_FD_EXT
#define TAKEN test_layer.counts.pass.taken
#define GIVEN test_layer.counts.pass.given

static struct peer_semaphore to_gl, to_vulkan;

static void set_up(void)
{
    set_up_peer();
    to_gl = create_peer_semaphore();
    to_vulkan = create_peer_semaphore();
}

#define SEMAPHORE_TEST(name) FIXTURE_TEST(name, set_up, tear_down_peer)

static void wait_for_texture(GLuint texture, GLenum layout)
{
    PROC(glWaitSemaphoreEXT)(to_gl.name, 0, NULL, 1, &texture, &layout);
}

static void signal_texture(GLuint texture, GLenum layout)
{
    PROC(glSignalSemaphoreEXT)(to_vulkan.name, 0, NULL, 1, &texture, &layout);
}

static const struct layout {
    GLenum gl;
    VkImageLayout vulkan;
} color_layouts[] = {{GL_LAYOUT_GENERAL_EXT, VK_IMAGE_LAYOUT_GENERAL},
                     {GL_LAYOUT_COLOR_ATTACHMENT_EXT, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL},
                     {GL_LAYOUT_SHADER_READ_ONLY_EXT, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL},
                     {GL_LAYOUT_TRANSFER_SRC_EXT, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL},
                     {GL_LAYOUT_TRANSFER_DST_EXT, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL}},
  depth_layouts[] = {
      {GL_LAYOUT_DEPTH_STENCIL_ATTACHMENT_EXT, VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL},
      {GL_LAYOUT_DEPTH_STENCIL_READ_ONLY_EXT, VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL},
      {GL_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_EXT,
       VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL},
      {GL_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_EXT,
       VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL}};

static void assert_handed_over(uint32_t levels, VkImageLayout from, VkImageLayout to)
{
    assert_int_equal(TAKEN.levels, levels);
    assert_int_equal(TAKEN.layout, from);
    assert_int_equal(GIVEN.levels, levels);
    assert_int_equal(GIVEN.layout, to);
}

SEMAPHORE_TEST(frames_go_both_ways_in_every_layout_with_no_copy_or_wait)
{
    struct peer_image image = create_peer_square(1, DEDICATED);
    GLuint texture = texture_on(&image, GL_TEXTURE_2D, GL_RGBA8), framebuffer = create_framebuffer(texture);
    for (size_t i = 0; i < COUNT_OF(color_layouts); i++) {
        struct layout in = color_layouts[i], out = color_layouts[(i + 2) % COUNT_OF(color_layouts)];
        uint32_t theirs = RGBA(i, 255, 0, 255), ours = RGBA(0, i, 255, 255);
        peer_fill(&image, (struct turn){.signal = to_gl.handle, .to = in.vulkan}, theirs);
        reset_vulkan_counts();
        wait_for_texture(texture, in.gl);
        glBindFramebuffer(GL_FRAMEBUFFER, 0);
        draw_texture(texture);
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
        clear_color(ours);
        signal_texture(texture, out.gl);
        assert_handed_over(1, in.vulkan, out.vulkan);
        assert_int_equal(test_layer.counts.copies + test_layer.counts.blits + test_layer.counts.waits, 0);
        assert_peer_sees(&image, (struct turn){.wait = to_vulkan.handle, .from = out.vulkan}, ours);
        glBindFramebuffer(GL_FRAMEBUFFER, 0);
        assert_surface(theirs);
    }
}

SEMAPHORE_TEST(depth_goes_both_ways_in_every_layout)
{
    struct peer_image image = {.info = {.imageType = VK_IMAGE_TYPE_2D,
                                        .format = VK_FORMAT_D16_UNORM,
                                        .extent = {2, 1, 1},
                                        .mipLevels = 1,
                                        .arrayLayers = 1}};
    create_peer_image(&image, SHARING);
    GLuint texture = texture_on(&image, GL_TEXTURE_2D, GL_DEPTH_COMPONENT16);
    create_framebuffer(create_texture(2, 1, RED));
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, texture, 0);
    use_fragment_shader("void main() { gl_FragColor = vec4(0, 1, 0, 1); }");
    glEnable(GL_DEPTH_TEST);
    for (size_t i = 0; i < COUNT_OF(depth_layouts); i++) {
        struct layout layout = depth_layouts[i];
        uint16_t depths[] = {1000 + i, 60000};
        peer_write_image(&image, (struct turn){.signal = to_gl.handle, .to = layout.vulkan}, depths,
                         sizeof(depths));
        reset_vulkan_counts();
        wait_for_texture(texture, layout.gl);
        draw_quad();
        signal_texture(texture, layout.gl);
        assert_handed_over(1, layout.vulkan, layout.vulkan);
        peer_read_image(&image, (struct turn){.wait = to_vulkan.handle, .from = layout.vulkan}, depths,
                        sizeof(depths));
        assert_int_equal(depths[0], 1000 + i);
        assert_in_range(depths[1], 32767, 32768);
    }
    assert_pixel(0, 0, RED);
    assert_pixel(1, 0, GREEN);
    assert_gl_fails(signal_texture(texture, GL_LAYOUT_COLOR_ATTACHMENT_EXT), GL_INVALID_OPERATION);
}

SEMAPHORE_TEST(levels_that_gl_did_not_touch_change_layout_too)
{
    struct peer_image image = create_peer_square(3, SHARING);
    GLuint texture = texture_on(&image, GL_TEXTURE_2D, GL_RGBA8);
    peer_fill(&image, (struct turn){.signal = to_gl.handle}, GREEN);
    reset_vulkan_counts();
    wait_for_texture(texture, GL_LAYOUT_GENERAL_EXT);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 1);
    glGenerateMipmap(GL_TEXTURE_2D);
    signal_texture(texture, GL_LAYOUT_TRANSFER_SRC_EXT);
    assert_handed_over(3, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);
    assert_peer_sees(
        &image,
        (struct turn){to_vulkan.handle, to_gl.handle, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, .level = 1},
        GREEN);

    /* Only what has been taken is given back, if the layout stays. */
    reset_vulkan_counts();
    wait_for_texture(texture, GL_LAYOUT_GENERAL_EXT);
    draw_texture(texture);
    signal_texture(texture, GL_NONE);
    assert_handed_over(2, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_GENERAL);
    assert_peer_sees(&image, (struct turn){to_vulkan.handle, to_gl.handle, .from = VK_IMAGE_LAYOUT_GENERAL},
                     GREEN);

    reset_vulkan_counts();
    wait_for_texture(texture, GL_NONE);
    signal_texture(texture, GL_LAYOUT_TRANSFER_DST_EXT);
    assert_handed_over(3, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
    assert_surface(GREEN);
}

/* Nothing runs until all three turns have been submitted. */
SEMAPHORE_TEST(each_side_waits_on_the_gpu)
{
    require_extension("EGL_ANDROID_native_fence_sync");
    struct peer_image source = create_peer_square(1, SHARING), result = create_peer_square(1, DEDICATED);
    peer_fill(&source, (struct turn){0}, RED);
    peer_finish();
    GLuint textures[] = {texture_on(&source, GL_TEXTURE_2D, GL_RGBA8),
                         texture_on(&result, GL_TEXTURE_2D, GL_RGBA8)};
    create_framebuffer(textures[1]);
    GLsync earlier = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);

    int gate = create_sync_file();
    peer_fill(&source, (struct turn){.wait = semaphore_from_sync_file(gate), .signal = to_gl.handle}, GREEN);
    PROC(glWaitSemaphoreEXT)(to_gl.name, 0, NULL, 2, textures, (GLenum[]){GL_LAYOUT_GENERAL_EXT, GL_NONE});
    draw_texture(textures[0]);
    signal_texture(textures[1], GL_LAYOUT_GENERAL_EXT);
    GLsync later = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    assert_int_not_equal(glClientWaitSync(earlier, 0, GL_TIMEOUT_IGNORED), GL_TIMEOUT_EXPIRED);
    assert_int_equal(glClientWaitSync(later, 0, 1000000), GL_TIMEOUT_EXPIRED);
    PROC(glDeleteSemaphoresEXT)(2, (GLuint[]){to_gl.name, to_vulkan.name});
    glDeleteTextures(2, textures);
    signal_sync_file(gate);
    close(gate);
    assert_peer_sees(&result, (struct turn){.wait = to_vulkan.handle, .from = VK_IMAGE_LAYOUT_GENERAL},
                     GREEN);
}

SEMAPHORE_TEST(buffers_go_both_ways_and_are_converted_anew)
{
    GLfixed colors[4][4], seen[4][4];
    struct peer_buffer buffer = create_peer_buffer(sizeof(colors), DEDICATED);
    use_vertex_colors();
    use_quad_buffer();
    GLuint name = buffer_on(&buffer, GL_ARRAY_BUFFER);
    glVertexAttribPointer(1, 4, GL_FIXED, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(1);
    for (int round = 0; round < 4; round++) {
        memset(colors, 0, sizeof(colors));
        for (int i = 0; i < 4; i++)
            colors[i][round % 2] = colors[i][3] = 65536;
        peer_write_buffer(&buffer, (struct turn){.signal = to_gl.handle}, colors);
        reset_vulkan_counts();
        PROC(glWaitSemaphoreEXT)(to_gl.name, 1, &name, 0, NULL, NULL);
        for (int i = 0; i < 3; i++)
            glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
        /* In the first rounds nothing but the semaphores tells of a change. */
        if (round >= 2) {
            colors[1][1] = round;
            glBufferSubData(GL_ARRAY_BUFFER, sizeof(colors[0]), sizeof(colors[1]), colors[1]);
        }
        PROC(glSignalSemaphoreEXT)(to_vulkan.name, 1, &name, 0, NULL, NULL);
        assert_int_equal(TAKEN.buffers, 1);
        assert_int_equal(GIVEN.buffers, 1);
        peer_read_buffer(&buffer, (struct turn){.wait = to_vulkan.handle}, seen);
        assert_memory_equal(seen, colors, sizeof(colors));
        assert_surface(round % 2 ? GREEN : RED);
    }
}

SEMAPHORE_TEST(another_context_of_the_group_may_do_the_waiting)
{
    struct peer_image image = create_peer_square(1, SHARING);
    GLuint texture = texture_on(&image, GL_TEXTURE_2D, GL_RGBA8);
    peer_fill(&image, (struct turn){.signal = to_gl.handle, .to = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL},
              GREEN);
    make_current(EGL_NO_SURFACE, create_context(2, fixture.context));
    wait_for_texture(texture, GL_LAYOUT_TRANSFER_DST_EXT);
    assert_gl_error(GL_NO_ERROR);
    make_current(fixture.surface, fixture.context);
    reset_vulkan_counts();
    draw_texture(texture);
    assert_surface(GREEN);
    assert_int_equal(TAKEN.layout, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
}

SEMAPHORE_TEST(objects_that_are_not_shared_are_left_as_they_are)
{
    GLuint textures[] = {create_texture(2, 2, GREEN), 0, 1234},
           buffers[] = {create_buffer(GL_COPY_READ_BUFFER, 4, "abc"), 0};
    const GLenum layouts[] = {GL_NONE, GL_NONE, GL_NONE};
    PROC(glSignalSemaphoreEXT)(to_gl.name, 2, buffers, 3, textures, layouts);
    PROC(glWaitSemaphoreEXT)(to_gl.name, 2, buffers, 3, textures, layouts);
    draw_texture(textures[0]);
    assert_surface(GREEN);
    assert_buffer(GL_COPY_READ_BUFFER, 0, 4, "abc");
    assert_int_equal(TAKEN.levels + TAKEN.buffers + GIVEN.levels + GIVEN.buffers, 0);
}

SEMAPHORE_TEST(a_refused_call_neither_waits_nor_closes)
{
    struct peer_image image = create_peer_square(1, SHARING);
    GLuint texture = texture_on(&image, GL_TEXTURE_2D, GL_RGBA8), empty = 0;
    PROC(glGenSemaphoresEXT)(1, &empty);
    assert_true(PROC(glIsSemaphoreEXT)(to_gl.name));
    assert_false(PROC(glIsSemaphoreEXT)(empty) || PROC(glIsSemaphoreEXT)(0));
    reset_vulkan_counts();
    const PFNGLWAITSEMAPHOREEXTPROC calls[] = {PROC(glWaitSemaphoreEXT), PROC(glSignalSemaphoreEXT)};
    for (size_t i = 0; i < COUNT_OF(calls); i++) {
        assert_gl_fails(calls[i](0, 0, NULL, 0, NULL, NULL), GL_INVALID_VALUE);
        assert_gl_fails(calls[i](empty, 0, NULL, 0, NULL, NULL), GL_INVALID_OPERATION);
        assert_gl_fails(calls[i](to_gl.name, 1, NULL, 0, NULL, NULL), GL_INVALID_VALUE);
        assert_gl_fails(calls[i](to_gl.name, 0, NULL, 1, &texture, NULL), GL_INVALID_VALUE);
        assert_gl_fails(calls[i](to_gl.name, 0, NULL, 1, &texture, &(GLenum){GL_RGBA}), GL_INVALID_ENUM);
        assert_gl_fails(calls[i](to_gl.name, 0, NULL, 1, &texture, &depth_layouts[0].gl),
                        GL_INVALID_OPERATION);
    }
    assert_int_equal(test_layer.counts.submits, 0);
    GLuint64 value = 0;
    assert_gl_fails(PROC(glSemaphoreParameterui64vEXT)(to_gl.name, GL_D3D12_FENCE_VALUE_EXT, &value),
                    GL_INVALID_ENUM);
    assert_gl_fails(PROC(glGetSemaphoreParameterui64vEXT)(to_gl.name, GL_D3D12_FENCE_VALUE_EXT, &value),
                    GL_INVALID_ENUM);
    assert_gl_fails(PROC(glGenSemaphoresEXT)(-1, &empty), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glDeleteSemaphoresEXT)(-1, &empty), GL_INVALID_VALUE);

    int fd = export_semaphore(to_gl.handle), plain = open("/dev/null", O_RDONLY),
        before = count_descriptors();
    assert_gl_fails(PROC(glImportSemaphoreFdEXT)(1234, OPAQUE, fd), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glImportSemaphoreFdEXT)(empty, GL_HANDLE_TYPE_OPAQUE_WIN32_EXT, fd),
                    GL_INVALID_ENUM);
    assert_gl_fails(PROC(glImportSemaphoreFdEXT)(empty, OPAQUE, -1), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glImportSemaphoreFdEXT)(empty, OPAQUE, plain), GL_INVALID_VALUE);
    assert_false(PROC(glIsSemaphoreEXT)(empty));
    assert_int_equal(count_descriptors(), before);
    assert_int_equal(close(fd) | close(plain), 0);
}

ES2_TEST(the_calls_work_only_with_the_extension)
{
    assert_gl_fails(PROC(glGenSemaphoresEXT)(1, &(GLuint){0}),
                    has_extension("GL_EXT_semaphore") ? GL_NO_ERROR : GL_INVALID_OPERATION);
}

/* Imports twice, and signals a semaphore that nobody waits for, as far as memory allows. */
static void import_and_signal(const int fds[2], GLuint texture, GLuint buffer)
{
    GLuint name = 0;
    PROC(glGenSemaphoresEXT)(1, &name);
    GLenum error = glGetError();
    for (int i = 0; i < 2; i++) {
        if (!error) {
            PROC(glImportSemaphoreFdEXT)(name, OPAQUE, fds[i]);
            error = glGetError();
        }
        if (error)
            assert_int_equal(close(fds[i]), 0);
    }
    if (!error) {
        PROC(glSignalSemaphoreEXT)(name, 1, &buffer, 1, &texture, &color_layouts[random_int(0, 4)].gl);
        error = glGetError();
    }
    assert_true(error == GL_NO_ERROR || error == GL_OUT_OF_MEMORY);
    PROC(glDeleteSemaphoresEXT)(1, &name);
}

SEMAPHORE_TEST(nothing_leaks_wherever_memory_runs_out)
{
    struct peer_image image = create_peer_square(1, SHARING);
    struct peer_buffer bytes = create_peer_buffer(16, SHARING);
    peer_fill(&image, (struct turn){.signal = to_gl.handle}, GREEN);
    GLuint texture = texture_on(&image, GL_TEXTURE_2D, GL_RGBA8),
           buffer = buffer_on(&bytes, GL_COPY_READ_BUFFER);
    wait_for_texture(texture, GL_LAYOUT_GENERAL_EXT);
    wrap_allocator();
    struct fault *faults[] = {&allocator.fault, &test_layer.call_fault};
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        unsigned place = 0;
        do {
            VkSemaphore unused = create_peer_semaphore().handle;
            glFinish();
            int before = count_descriptors(),
                fds[] = {export_semaphore(to_gl.handle), export_semaphore(unused)};
            *faults[i] = (struct fault){.countdown = ++place};
            import_and_signal(fds, texture, buffer);
            faults[i]->countdown = 0;
            draw_texture(texture);
            assert_surface(GREEN);
            assert_int_equal(count_descriptors(), before);
        } while (faults[i]->hits);
        assert_true(place > 3);
    }
}
