/* No thread waits for another's slow call, and a slow call is right whatever another thread did meanwhile. */
#include "support/bystander.h"
#include "support/x11.h"

#include <string.h>

enum { SIDE = 512, LARGE = SIDE * SIDE * 4 };
#define GREEN_BYTES 0xff00ff00u /* as they lie in memory */

static GLuint texture, buffer, program;

static GLuint new_buffer(GLenum target, GLsizeiptr size, const void *data)
{
    GLuint name = 0;
    glGenBuffers(1, &name);
    glBindBuffer(target, name);
    glBufferData(target, size, data, GL_STATIC_DRAW);
    return name;
}

static void use_green(void)
{
    program = use_fragment_shader("void main() { gl_FragColor = vec4(0, 1, 0, 1); }");
}

/* A buffer that the GPU has been told to fill with green texels. */
static void read_green_into_buffer(void)
{
    clear_color(GREEN);
    buffer = new_buffer(GL_PIXEL_PACK_BUFFER, 64, NULL);
    glReadPixels(0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
}

static void empty_the_buffer(void)
{
    glBindBuffer(GL_COPY_WRITE_BUFFER, buffer);
    glBufferData(GL_COPY_WRITE_BUFFER, 0, NULL, GL_STATIC_DRAW);
}

/* ---- The GPU ---- */

ES3_TEST(reading_pixels)
{
    clear_color(GREEN);
    begin_slow_call(HOLD_GPU, NULL);
    uint32_t pixel = read_pixel(0, 0);
    end_slow_call();
    assert_int_equal(pixel, GREEN);
}

ES3_TEST(finishing)
{
    begin_slow_call(HOLD_GPU, NULL);
    clear_color(GREEN);
    glFinish();
    end_slow_call();
    begin_slow_call(HOLD_GPU, NULL);
    clear_color(BLUE);
    eglWaitClient();
    end_slow_call();
    assert_surface(BLUE);
}

ES3_TEST(a_query_result)
{
    GLuint query = 0, passed = 0;
    glGenQueries(1, &query);
    begin_slow_call(HOLD_GPU, NULL);
    glBeginQuery(GL_ANY_SAMPLES_PASSED, query);
    draw_color(GREEN);
    glEndQuery(GL_ANY_SAMPLES_PASSED);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &passed);
    end_slow_call();
    assert_int_equal(passed, GL_TRUE);
}

ES3_TEST(mapping_what_the_gpu_writes)
{
    begin_slow_call(HOLD_GPU, NULL);
    read_green_into_buffer();
    glBindBuffer(GL_COPY_READ_BUFFER, buffer);
    const uint32_t *texels = glMapBufferRange(GL_COPY_READ_BUFFER, 0, 64, GL_MAP_READ_BIT);
    end_slow_call();
    assert_non_null(texels);
    assert_int_equal(texels[15], GREEN_BYTES);
}

ES3_TEST(a_buffer_that_shrinks_meanwhile_is_not_mapped)
{
    begin_slow_call(HOLD_GPU, empty_the_buffer);
    read_green_into_buffer();
    glBindBuffer(GL_COPY_READ_BUFFER, buffer);
    const void *texels = glMapBufferRange(GL_COPY_READ_BUFFER, 0, 64, GL_MAP_READ_BIT);
    end_slow_call();
    assert_null(texels);
    assert_gl_error(GL_INVALID_VALUE);
}

/* Rows of three bytes are converted by the CPU, from the bytes that the buffer had when the call began. */
ES3_TEST(converting_from_a_pixel_buffer)
{
    texture = create_texture(1, 1, RED);
    begin_slow_call(HOLD_GPU, empty_the_buffer);
    read_green_into_buffer();
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, buffer);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, 1, 1, 0, GL_RGB, GL_UNSIGNED_BYTE, NULL);
    end_slow_call();
    draw_texture(texture);
    assert_surface(GREEN);
}

ES3_TEST(converting_vertices_that_the_gpu_writes)
{
    use_program(GLSL100(attribute vec4 position; void main() { gl_Position = position; }),
                GLSL100(void main() { gl_FragColor = vec4(0, 1, 0, 1); }));
    const GLfixed corners[] = {-65536, -65536, 3 * 65536, -65536, -65536, 3 * 65536};
    enum { SIZE = 64 << 10 }; /* so that the GPU makes the copy */
    new_buffer(GL_COPY_READ_BUFFER, SIZE, NULL);
    glBufferSubData(GL_COPY_READ_BUFFER, 0, sizeof(corners), corners);
    new_buffer(GL_ARRAY_BUFFER, SIZE, NULL);
    glVertexAttribPointer(0, 2, GL_FIXED, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    begin_slow_call(HOLD_GPU, NULL);
    glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_ARRAY_BUFFER, 0, 0, SIZE);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    end_slow_call();
    assert_surface(GREEN);
}

ES3_TEST(a_context_that_is_far_ahead_of_the_gpu)
{
    begin_slow_call(HOLD_GPU, NULL);
    for (int i = 0; i < 200; i++) {
        clear_color(GREEN);
        glFlush();
    }
    end_slow_call();
    assert_surface(GREEN);
}

ES3_TEST(destroying_a_context)
{
    EGLContext other = create_context(3, fixture.context);
    begin_slow_call(HOLD_GPU, NULL);
    make_current(fixture.surface, other);
    clear_color(GREEN);
    make_current(fixture.surface, fixture.context);
    assert_egl_ok(eglDestroyContext(fixture.display, other));
    end_slow_call();
    assert_surface(GREEN);
}

static EGLDisplay second_display(void)
{
    return eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL);
}

ES3_TEST(starting_and_ending_a_display)
{
    begin_slow_call(HOLD_NEW_DEVICE, NULL);
    assert_egl_ok(eglInitialize(second_display(), NULL, NULL));
    end_slow_call();
    begin_slow_call(HOLD_GPU, NULL);
    assert_egl_ok(eglTerminate(second_display()));
    end_slow_call();
}

/* ---- The driver's compiler ---- */

static void draw_with_the_same_program(void)
{
    EGLSurface surface = eglGetCurrentSurface(EGL_DRAW), other = create_pbuffer(4, 4, NULL);
    eglMakeCurrent(fixture.display, other, other, eglGetCurrentContext());
    glUseProgram(program);
    draw_quad();
    if (read_pixel(0, 0) != GREEN)
        glEnable(GL_NONE); /* fails the test */
    eglMakeCurrent(fixture.display, surface, surface, eglGetCurrentContext());
}

/* Else a link may build what an earlier run of the suite drew with, and leave the draw nothing to wait for.
 */
static void compile_in_draws(void)
{
    PROC(glMaxShaderCompilerThreadsKHR)(0);
}

ES3_TEST(a_pipeline_that_both_threads_want)
{
    compile_in_draws();
    use_green();
    begin_slow_call(HOLD_PIPELINE, draw_with_the_same_program);
    draw_quad();
    end_slow_call();
    assert_surface(GREEN);
}

static void relink(void)
{
    glLinkProgram(program);
}

ES3_TEST(a_program_that_is_relinked_during_a_draw)
{
    compile_in_draws();
    use_green();
    begin_slow_call(HOLD_PIPELINE, relink);
    draw_quad();
    end_slow_call();
    assert_surface(GREEN);
}

static void delete_the_program(void)
{
    glDeleteProgram(program);
}

ES3_TEST(a_link)
{
    use_green();
    glUseProgram(0);
    GLint linked = GL_FALSE;
    begin_slow_call(HOLD_SHADER_MODULE, NULL);
    glLinkProgram(program);
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    end_slow_call();
    assert_true(linked);

    begin_slow_call(HOLD_SHADER_MODULE, delete_the_program);
    glLinkProgram(program);
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    end_slow_call();
    assert_gl_error(GL_INVALID_VALUE);
}

/* Its storage had room for one level only. */
static void move_the_texture(void)
{
    glBindTexture(GL_TEXTURE_2D, texture);
    glGenerateMipmap(GL_TEXTURE_2D);
    glFlush();
}

/* The device keeps the pipelines of clears and blits, so each test uses a format that no other does. */
static void new_target(GLenum internal_format, GLenum format, int side)
{
    texture = create_texture(1, 1, RED);
    glTexImage2D(GL_TEXTURE_2D, 0, (GLint)internal_format, side, side, 0, format, GL_UNSIGNED_BYTE, NULL);
    create_framebuffer(texture);
    clear_color(BLACK);
    glFlush();
}

ES3_TEST(a_masked_clear_whose_target_moves)
{
    new_target(GL_RG8, GL_RG, 4);
    glColorMask(GL_FALSE, GL_TRUE, GL_TRUE, GL_TRUE);
    begin_slow_call(HOLD_PIPELINE, move_the_texture);
    clear_color(WHITE);
    end_slow_call();
    assert_rect(0, 0, 4, 4, GREEN);
}

ES3_TEST(a_blit_whose_target_moves)
{
    clear_color(RED);
    new_target(GL_R8, GL_RED, 4);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, 0);
    begin_slow_call(HOLD_PIPELINE, move_the_texture);
    glBlitFramebuffer(0, 0, 8, 8, 0, 0, 4, 4, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    end_slow_call();
    create_framebuffer(texture);
    assert_rect(0, 0, 4, 4, RED);
}

ES3_TEST(a_copy_whose_texture_moves)
{
    compile_in_draws();
    clear_color(GREEN);
    new_target(GL_RGB565, GL_RGB, 4);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    reset_vulkan_counts();
    begin_slow_call(HOLD_PIPELINE, move_the_texture);
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 4, 4);
    if (!test_layer.counts.pipelines) /* the format is stored as the surface's is */
        draw_color(BLUE);
    end_slow_call();
    create_framebuffer(texture);
    assert_rect(0, 0, 4, 4, GREEN);
}

/* ---- Large copies ---- */

ES3_TEST(an_upload_whose_texture_moves)
{
    new_target(GL_RGBA8, GL_RGBA, SIDE);
    const void *texels = slow_memory(LARGE, GREEN_BYTES);
    begin_slow_call(HOLD_MEMORY, move_the_texture);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    end_slow_call();
    assert_rect(0, 0, SIDE, SIDE, GREEN);
}

static void respecify_the_texture(void)
{
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, (uint8_t[]){0, 0, 255, 255});
    glFlush();
}

ES3_TEST(an_upload_whose_texture_is_respecified)
{
    texture = create_texture(1, 1, RED);
    const void *texels = slow_memory(LARGE, GREEN_BYTES);
    begin_slow_call(HOLD_MEMORY, respecify_the_texture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, SIDE, SIDE, 0, GL_RGB, GL_UNSIGNED_BYTE, texels);
    end_slow_call();
    draw_texture(texture);
    assert_surface(BLUE);
}

ES3_TEST(converting_what_was_read)
{
    new_target(GL_RGBA8, GL_RGBA, SIDE);
    clear_color(GREEN);
    uint32_t *texels = slow_memory(LARGE, 0);
    begin_slow_call(HOLD_MEMORY, respecify_the_texture);
    glReadPixels(0, 0, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    end_slow_call();
    assert_int_equal(texels[SIDE * SIDE - 1], GREEN_BYTES);
}

static uint32_t last_word(GLenum target, GLsizeiptr size)
{
    const uint32_t *word = glMapBufferRange(target, size - 4, 4, GL_MAP_READ_BIT);
    assert_non_null(word);
    uint32_t value = *word;
    glUnmapBuffer(target);
    return value;
}

ES3_TEST(filling_a_buffer)
{
    const void *data = slow_memory(8 * LARGE, 1);
    begin_slow_call(HOLD_MEMORY, NULL);
    buffer = new_buffer(GL_COPY_READ_BUFFER, 8 * LARGE, data);
    end_slow_call();
    assert_int_equal(last_word(GL_COPY_READ_BUFFER, 8 * LARGE), 1);

    /* A buffer that the GPU reads is written through a copy. */
    new_buffer(GL_COPY_WRITE_BUFFER, LARGE, NULL);
    for (int shrinks = 0; shrinks < 2; shrinks++) {
        data = slow_memory(LARGE, 2);
        begin_slow_call(HOLD_MEMORY, shrinks ? empty_the_buffer : NULL);
        glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_WRITE_BUFFER, 7 * LARGE, 0, LARGE);
        glBufferSubData(GL_COPY_READ_BUFFER, 7 * LARGE, LARGE, data);
        end_slow_call();
        assert_int_equal(last_word(GL_COPY_WRITE_BUFFER, LARGE), 1 + shrinks);
    }
}

ES3_TEST(copying_vertices_and_indices)
{
    enum { COUNT = LARGE / 8 / 3 * 3 };
    use_green();
    float *vertices = slow_memory(LARGE, 0);
    memcpy(vertices + 2 * (COUNT - 3), (float[]){-1, -1, 3, -1, -1, 3}, 6 * sizeof(float));
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, vertices);
    glEnableVertexAttribArray(0);
    begin_slow_call(HOLD_MEMORY, relink);
    glDrawArrays(GL_TRIANGLES, 0, COUNT);
    end_slow_call();
    assert_surface(GREEN);

    clear_color(RED);
    uint32_t *indices = slow_memory(LARGE, 0);
    memcpy(indices + COUNT - 3, (uint32_t[]){0, 1, 2}, 3 * sizeof(uint32_t));
    buffer = new_buffer(GL_ARRAY_BUFFER, 6 * sizeof(float), (float[]){-1, -1, 3, -1, -1, 3});
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
    begin_slow_call(HOLD_MEMORY, NULL);
    glDrawElements(GL_TRIANGLES, 2 * COUNT, GL_UNSIGNED_INT, indices);
    end_slow_call();
    assert_surface(GREEN);
}

/* ---- Windows ---- */

WINDOW_TEST(presenting)
{
    require_swapchain();
    begin_slow_call(HOLD_PRESENT, NULL);
    clear_color(GREEN);
    swap();
    end_slow_call();
    assert_shown(0, 0, GREEN);
}

WINDOW_TEST(replacing_a_swapchain)
{
    require_swapchain();
    resize_window(WIDTH + 8, HEIGHT);
    begin_slow_call(HOLD_GPU, NULL);
    clear_color(GREEN);
    swap();
    end_slow_call();
    assert_swaps(BLUE);
}

WINDOW_TEST(destroying_a_window_surface)
{
    require_swapchain();
    begin_slow_call(HOLD_GPU, NULL);
    close_surface();
    end_slow_call();
}
