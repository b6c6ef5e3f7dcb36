/* What a frame asks of a tile-based GPU: passes, loads, stores and resolves. */
#include "support/sharing.h"

enum { SIDE = 16 };

static GLuint texture, framebuffer;

static GLuint attach_renderbuffer(GLenum attachment, GLenum format, GLsizei samples)
{
    GLuint name = 0;
    glGenRenderbuffers(1, &name);
    glBindRenderbuffer(GL_RENDERBUFFER, name);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, SIDE, SIDE);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, name);
    return name;
}

static void new_target(void)
{
    texture = create_texture(SIDE, SIDE, RED);
    framebuffer = create_framebuffer(texture);
    glViewport(0, 0, SIDE, SIDE);
}

/* Earlier work is not counted. */
static void begin_frame(void)
{
    glFinish();
    reset_vulkan_counts();
}

#define assert_frame(passes_, loads_, stores_, resolves_, copies_)          \
    (glFlush(), assert_int_equal(test_layer.counts.render_passes, passes_), \
     assert_int_equal(test_layer.counts.pass.loads, loads_),                \
     assert_int_equal(test_layer.counts.pass.stores, stores_),              \
     assert_int_equal(test_layer.counts.pass.sample_stores, 0),             \
     assert_int_equal(test_layer.counts.pass.resolves, resolves_),          \
     assert_int_equal(test_layer.counts.copies + test_layer.counts.blits, copies_))

#define INVALIDATE(target, ...) \
    glInvalidateFramebuffer(target, COUNT_OF(((GLenum[]){__VA_ARGS__})), (GLenum[]){__VA_ARGS__})

static void draw_left_half(uint32_t color)
{
    glViewport(0, 0, SIDE / 2, SIDE);
    draw_color(color);
    glViewport(0, 0, SIDE, SIDE);
}

#define assert_halves(left, right) \
    (assert_rect(0, 0, SIDE / 2, SIDE, left), assert_rect(SIDE / 2, 0, SIDE / 2, SIDE, right))

ES3_TEST(clear_and_draw)
{
    new_target();
    begin_frame();
    clear_color(BLUE);
    draw_left_half(GREEN);
    assert_frame(1, 0, 1, 0, 0);
    assert_halves(GREEN, BLUE);
}

/* As a frame does that clears its window, and draws a shadow map before the scene. */
ES3_TEST(a_clear_joins_the_next_pass_on_its_target)
{
    new_target();
    GLuint other = framebuffer;
    new_target();
    attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, 0);
    glEnable(GL_DEPTH_TEST);
    for (int hidden = 0; hidden < 2; hidden++) {
        begin_frame();
        glClearDepthf(hidden ? 0 : 1);
        glClear(GL_DEPTH_BUFFER_BIT);
        clear_color(BLUE);
        glBindFramebuffer(GL_FRAMEBUFFER, other);
        clear_color(WHITE);
        draw_left_half(BLACK);
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
        draw_left_half(GREEN);
        assert_frame(2, 0, 3, 0, 0);
        assert_halves(hidden ? BLUE : GREEN, BLUE);
    }
}

/* Eight clears can wait. Each one more takes a pass of its own, and its target is then loaded. */
ES3_TEST(several_targets_are_cleared_before_any_is_drawn_to)
{
    GLuint framebuffers[10];
    for (size_t i = 0; i < COUNT_OF(framebuffers); i++) {
        new_target();
        framebuffers[i] = framebuffer;
    }
    for (int count = 8; count <= 10; count += 2) {
        begin_frame();
        for (int i = 0; i < count; i++) {
            glBindFramebuffer(GL_FRAMEBUFFER, framebuffers[i]);
            clear_color(RGBA(i, count, 0, 255));
        }
        for (int i = 0; i < count; i++) {
            glBindFramebuffer(GL_FRAMEBUFFER, framebuffers[i * 3 % count]);
            draw_left_half(GREEN);
        }
        assert_frame(2 * count - 8, count - 8, 2 * count - 8, 0, 0);
        for (int i = 0; i < count; i++) {
            glBindFramebuffer(GL_FRAMEBUFFER, framebuffers[i]);
            assert_halves(GREEN, RGBA(i, count, 0, 255));
        }
    }
}

ES3_TEST(a_clear_that_waits_still_comes_before_other_uses)
{
    new_target();
    GLuint cleared = framebuffer, cleared_texture = texture;
    new_target();
    for (int use = 0; use < 4; use++) {
        uint32_t color = use % 2 ? BLUE : GREEN, texel = WHITE;
        glBindFramebuffer(GL_FRAMEBUFFER, cleared);
        clear_color(color);
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
        if (use == 0)
            clear_color(BLACK);
        else
            draw_color(BLACK);
        glBindTexture(GL_TEXTURE_2D, cleared_texture);
        if (use == 1) {
            glBindFramebuffer(GL_READ_FRAMEBUFFER, cleared);
            glBlitFramebuffer(0, 0, 1, 1, 0, 0, SIDE, SIDE, GL_COLOR_BUFFER_BIT, GL_NEAREST);
            glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
            assert_halves(color, color);
        } else if (use == 2) {
            glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &texel);
        } else {
            glFlush();
        }
        glBindFramebuffer(GL_FRAMEBUFFER, cleared);
        assert_rect(0, 0, 1, 1, use == 2 ? WHITE : color);
        assert_rect(1, 0, SIDE - 1, SIDE, color);
    }
}

ES3_TEST(replacing_a_texture_that_the_pass_has_sampled_keeps_it_whole)
{
    enum { SIZE = 512 };
    static uint32_t texels[SIZE * SIZE];
    memset(texels, 0xff, sizeof(texels));
    new_target();
    GLuint sampled = create_texture(SIZE, SIZE, GREEN);
    begin_frame();
    clear_color(BLUE);
    draw_texture(sampled);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, SIZE, SIZE, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    glViewport(0, 0, SIDE / 2, SIDE);
    draw_texture(sampled);
    assert_frame(1, 0, 1, 0, 1);
    assert_halves(WHITE, GREEN);
}

ES3_TEST(invalidate_and_draw)
{
    new_target();
    for (int flushes = 0; flushes < 2; flushes++) {
        begin_frame();
        INVALIDATE(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0);
        if (flushes)
            glFlush();
        draw_color(GREEN);
        assert_frame(1, 0, 1, 0, 0);
        assert_halves(GREEN, GREEN);
    }
}

ES3_TEST(new_storage_is_not_loaded)
{
    new_target();
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 2 * SIDE, SIDE, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    begin_frame();
    draw_color(GREEN);
    assert_frame(1, 0, 1, 0, 0);
}

/* Each weighs more than a batch may keep alive. */
ES3_TEST(large_new_targets_take_one_pass_each)
{
    enum { LARGE = 2304 };
    begin_frame();
    for (int clears = 0; clears < 3; clears++) {
        texture = new_texture(GL_TEXTURE_2D);
        glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, LARGE, LARGE);
        create_framebuffer(texture);
        if (clears != 1)
            clear_color(BLUE);
        draw_left_half(RED);
        draw_left_half(GREEN);
    }
    assert_frame(3, 0, 3, 0, 0);
    assert_halves(GREEN, BLUE);
}

ES3_TEST(what_is_written_after_an_invalidation_is_loaded)
{
    new_target();
    INVALIDATE(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0);
    overwrite_level(GL_TEXTURE_2D, 0, SIDE, BLUE);
    begin_frame();
    draw_left_half(GREEN);
    assert_frame(1, 1, 1, 0, 0);
    assert_halves(GREEN, BLUE);

    /* Also by another context. */
    INVALIDATE(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0);
    make_current(fixture.surface, create_context(3, fixture.context));
    create_framebuffer(texture);
    clear_color(YELLOW);
    make_current(fixture.surface, fixture.context);
    draw_left_half(GREEN);
    assert_halves(GREEN, YELLOW);
}

ES3_TEST(other_layers_and_levels_outlast_an_invalidation)
{
    new_target();
    glGenerateMipmap(GL_TEXTURE_2D);
    INVALIDATE(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 1);
    begin_frame();
    draw_left_half(GREEN);
    assert_frame(1, 1, 1, 0, 0);

    GLuint array = new_texture(GL_TEXTURE_2D_ARRAY);
    glTexImage3D(GL_TEXTURE_2D_ARRAY, 0, GL_RGBA8, SIDE, SIDE, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE,
                 solid_texels(BLUE));
    glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, array, 0, 0);
    INVALIDATE(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0);
    glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, array, 0, 1);
    begin_frame();
    draw_left_half(GREEN);
    assert_frame(1, 1, 1, 0, 0);
    assert_halves(GREEN, BLUE);
}

ES3_TEST(a_frame_after_depth_was_invalidated)
{
    new_target();
    attach_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, 0);
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_ALWAYS);
    glClear(GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    for (int frame = 0; frame < 2; frame++) {
        INVALIDATE(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_STENCIL_ATTACHMENT);
        begin_frame();
        clear_color(BLUE);
        draw_left_half(GREEN);
        if (frame == 0)
            INVALIDATE(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT);
        /* Stencil that nothing wrote is not stored. */
        assert_frame(1, 0, 1 + frame, 0, 0);
    }
    /* The depth that was stored is tested. */
    glDepthFunc(GL_EQUAL);
    draw_left_half(YELLOW);
    assert_halves(YELLOW, BLUE);
}

ES3_TEST(a_fence_between_draws)
{
    new_target();
    begin_frame();
    clear_color(BLUE);
    draw_left_half(RED);
    GLsync sync = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    EGLSync other = eglCreateSync(fixture.display, EGL_SYNC_FENCE, NULL);
    draw_left_half(YELLOW);
    glWaitSync(sync, 0, GL_TIMEOUT_IGNORED);
    assert_egl_ok(eglWaitSync(fixture.display, other, 0));
    assert_int_equal(glClientWaitSync(sync, 0, 0), GL_TIMEOUT_EXPIRED);
    draw_left_half(GREEN);
    assert_frame(1, 0, 1, 0, 0);
    assert_int_not_equal(glClientWaitSync(sync, 0, UINT64_MAX), GL_TIMEOUT_EXPIRED);
    assert_int_equal(eglClientWaitSync(fixture.display, other, 0, 0), EGL_CONDITION_SATISFIED);
    assert_egl_ok(eglDestroySync(fixture.display, other));
    assert_halves(GREEN, BLUE);
}

ES3_TEST(a_fence_that_is_only_polled_is_signalled)
{
    draw_color(GREEN);
    GLsync sync = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    for (GLint status = GL_UNSIGNALED; status != GL_SIGNALED;)
        glGetSynciv(sync, GL_SYNC_STATUS, 1, NULL, &status);
    draw_color(BLUE);
    EGLSync other = eglCreateSync(fixture.display, EGL_SYNC_FENCE, NULL);
    for (EGLAttrib status = EGL_UNSIGNALED; status != EGL_SIGNALED;)
        assert_egl_ok(eglGetSyncAttrib(fixture.display, other, EGL_SYNC_STATUS, &status));
    assert_egl_ok(eglDestroySync(fixture.display, other));
    assert_surface(BLUE);
}

static GLsync gl_fence;
static EGLSync egl_fence;
static uint32_t seen;

static void wait_and_read(void)
{
    if (!eglGetCurrentContext())
        make_current(EGL_NO_SURFACE, create_context(3, fixture.context));
    if (gl_fence)
        glWaitSync(gl_fence, 0, GL_TIMEOUT_IGNORED);
    else
        eglWaitSync(fixture.display, egl_fence, 0);
    create_framebuffer(texture);
    seen = read_pixel(0, 0);
}

SHARING_TEST(3, another_thread_can_wait_for_a_fence_in_an_open_pass)
{
    new_target();
    draw_color(GREEN);
    gl_fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    in_other_thread(wait_and_read);
    assert_int_equal(seen, GREEN);

    gl_fence = NULL;
    draw_color(BLUE);
    egl_fence = eglCreateSync(fixture.display, EGL_SYNC_FENCE, NULL);
    in_other_thread(wait_and_read);
    assert_int_equal(seen, BLUE);
    assert_egl_ok(eglDestroySync(fixture.display, egl_fence));
}

/* A triangle's edge crosses the pixels of the diagonal. */
static void draw_slanted_edge(void)
{
    use_fragment_shader("void main() { gl_FragColor = vec4(0, 1, 0, 1); }");
    static const float corners[] = {-1, -1, 1, -1, -1, 1};
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, corners);
    glEnableVertexAttribArray(0);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

#define assert_smooth_edge(background)                                  \
    do {                                                                \
        assert_pixel(0, 0, GREEN);                                      \
        assert_pixel(SIDE - 1, SIDE - 1, background);                   \
        assert_in_range(read_pixel(4, SIDE - 5) >> 16 & 0xff, 32, 223); \
    } while (0)

ES3_TEST(multisampled_render_to_texture)
{
    new_target();
    PROC(glFramebufferTexture2DMultisampleEXT)
    (GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0, 4);
    /* Pixels that are kept come back through one copy. */
    begin_frame();
    draw_slanted_edge();
    assert_frame(1, 0, 1, 1, 1);
    assert_smooth_edge(RED);

    begin_frame();
    clear_color(BLUE);
    draw_slanted_edge();
    assert_frame(1, 0, 1, 1, 0);
    assert_smooth_edge(BLUE);

    begin_frame();
    INVALIDATE(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0);
    draw_color(BLACK);
    draw_slanted_edge();
    assert_frame(1, 0, 1, 1, 0);
    assert_smooth_edge(BLACK);
}

static GLuint new_multisampled_target(void)
{
    GLuint name = 0;
    glGenFramebuffers(1, &name);
    glBindFramebuffer(GL_FRAMEBUFFER, name);
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 4);
    attach_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, 4);
    return name;
}

static void resolve(GLuint from)
{
    glBindFramebuffer(GL_READ_FRAMEBUFFER, from);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, framebuffer);
    glBlitFramebuffer(0, 0, SIDE, SIDE, 0, 0, SIDE, SIDE, GL_COLOR_BUFFER_BIT, GL_NEAREST);
}

ES3_TEST(a_multisampled_draw_blit_and_invalidate)
{
    new_target();
    GLuint multisampled = new_multisampled_target();
    glEnable(GL_DEPTH_TEST);
    for (int frame = 0; frame < 2; frame++) {
        begin_frame();
        glBindFramebuffer(GL_FRAMEBUFFER, multisampled);
        glClear(GL_DEPTH_BUFFER_BIT);
        clear_color(frame ? BLUE : BLACK);
        draw_slanted_edge();
        resolve(multisampled);
        INVALIDATE(GL_READ_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_DEPTH_STENCIL_ATTACHMENT);
        assert_frame(1, 0, 1, 1, 0);
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
        assert_smooth_edge(frame ? BLUE : BLACK);
    }
}

ES3_TEST(draws_after_a_blit_reach_only_the_samples)
{
    new_target();
    GLuint multisampled = new_multisampled_target();
    clear_color(BLUE);
    resolve(multisampled);
    INVALIDATE(GL_READ_FRAMEBUFFER, GL_DEPTH_ATTACHMENT);
    glBindFramebuffer(GL_FRAMEBUFFER, multisampled);
    draw_slanted_edge();
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    assert_halves(BLUE, BLUE);

    /* To give up the blit's result is not to give up the samples. */
    glBindFramebuffer(GL_FRAMEBUFFER, multisampled);
    draw_slanted_edge();
    resolve(multisampled);
    INVALIDATE(GL_DRAW_FRAMEBUFFER, GL_COLOR_ATTACHMENT0);
    glFlush();
    resolve(multisampled);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    assert_smooth_edge(BLUE);
}

ES3_TEST(the_blit_s_result_can_be_sampled_at_once)
{
    new_target();
    GLuint multisampled = new_multisampled_target();
    clear_color(BLUE);
    resolve(multisampled);
    glBindFramebuffer(GL_FRAMEBUFFER, multisampled);
    clear_color(RED);
    draw_texture(texture);
    resolve(multisampled);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    assert_halves(BLUE, BLUE);
}

static void sample_attached_depth(GLenum format, GLenum attachment)
{
    new_target();
    GLuint depth = new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 1, format, SIDE, SIDE);
    glFramebufferTexture2D(GL_FRAMEBUFFER, attachment, GL_TEXTURE_2D, depth, 0);
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_LESS);
    for (int frame = 0; frame < 2; frame++) {
        /* The left half gets the depth 0.5, and the right half keeps 1. */
        glDepthMask(GL_TRUE);
        glClear(GL_DEPTH_BUFFER_BIT);
        clear_color(BLUE);
        draw_left_half(BLACK);
        begin_frame();
        glDepthMask(GL_FALSE);
        glBindTexture(GL_TEXTURE_2D, depth);
        use_fragment_shader("uniform highp sampler2D depth; varying vec2 uv;"
                            "void main() { gl_FragColor = vec4(0, texture2D(depth, uv).r, 0, 1); }");
        for (int i = 0; i < 5; i++)
            draw_rect(-1, -1, 1, 1, 0.5f);
        glFlush();
        assert_int_equal(test_layer.counts.render_passes, 1);
        /* A device that must store the attachment gets one copy for all the draws. */
        assert_int_equal(test_layer.counts.copies, test_layer.counts.pass.stores > 1);
        assert_halves(BLACK, GREEN);

        /* A draw that writes depth may follow in the same frame, and is then sampled. */
        draw_rect(-1, -1, 1, 1, 0.5f);
        GLint sampling = 0;
        glGetIntegerv(GL_CURRENT_PROGRAM, &sampling);
        glDepthMask(GL_TRUE);
        draw_color(RED);
        glDepthMask(GL_FALSE);
        glUseProgram((GLuint)sampling);
        draw_rect(-1, -1, 1, 1, -0.5f);
        assert_rect_near(0, 0, SIDE, SIDE, 0x008000ff, 1);
    }
}

ES3_TEST(a_depth_attachment_that_is_only_tested_is_sampled_in_place)
{
    sample_attached_depth(GL_DEPTH_COMPONENT16, GL_DEPTH_ATTACHMENT);
    sample_attached_depth(GL_DEPTH24_STENCIL8, GL_DEPTH_STENCIL_ATTACHMENT);
}

ES3_TEST(barriers_name_only_the_stages_at_work)
{
    new_target();
    begin_frame();
    clear_color(BLUE);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    draw_texture(texture);
    glFlush();
    const unsigned allowed =
        VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT | VK_PIPELINE_STAGE_TRANSFER_BIT |
        VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT | VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT |
        VK_PIPELINE_STAGE_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT;
    assert_true(test_layer.counts.pass.barriers > 0);
    assert_int_equal(
        (test_layer.counts.pass.source_stages | test_layer.counts.pass.destination_stages) & ~allowed, 0);
}
