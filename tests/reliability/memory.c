/* Memory stays bounded, and sizes that no device has are refused at once. */
#include "support/allocator.h"
#include "support/null_driver.h"

#include <sys/resource.h>

#define MEGABYTE (1L << 20)

static long bytes_held(void)
{
    return allocator.live_bytes + (long)test_layer.live_bytes;
}

/* Runs the frame that many times, with no flush of the test's own, and returns the most that was held. */
static long peak_over(int count, void (*frame)(int))
{
    long peak = 0;
    for (int i = 0; i < count; i++) {
        frame(i);
        peak = MAX(peak, bytes_held());
    }
    return peak;
}

static GLint values;

static void start(void)
{
    wrap_allocator();
    set_up_es3();
    create_texture(256, 256, GREEN);
    GLuint program =
        use_fragment_shader("uniform sampler2D picture; uniform vec4 values[32]; varying vec2 uv;"
                            "void main() { gl_FragColor = texture2D(picture, uv) + values[31]; }");
    values = glGetUniformLocation(program, "values");
    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glBufferData(GL_ARRAY_BUFFER, 1 << 18, NULL, GL_STREAM_DRAW);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
}

static uint8_t zeros[1 << 18];

static void draw(int i)
{
    glDrawArrays(GL_TRIANGLES, i % 2, 3);
}

static void draw_with_new_uniforms(int i)
{
    glUniform4f(values, (float)i, 0, 0, 0);
    draw(i);
}

static void clear(int i)
{
    glEnable(GL_SCISSOR_TEST);
    glScissor(i % 2, 0, 8, 8);
    glClear(GL_COLOR_BUFFER_BIT);
}

static void update_texture(int i)
{
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, i % 2 + 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, zeros);
}

static void replace_texture(int i)
{
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 256, 255 + i % 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    draw(i);
}

static void replace_buffer(int i)
{
    glBufferData(GL_ARRAY_BUFFER, sizeof(zeros) - i % 2, zeros, GL_STREAM_DRAW);
    draw(i);
}

static void update_buffer(int i)
{
    glBufferSubData(GL_ARRAY_BUFFER, 0, sizeof(zeros) / 2, zeros);
    draw(i);
}

static void copy_pixels(int i)
{
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, i % 2, 0, 0, 0, 8, 8);
}

static void mark(int i)
{
    (void)i;
    PROC(glInsertEventMarkerEXT)(0, "a marker whose text is long enough to add up over a million calls");
}

/* Each of these would hold several times the bound if it were only recorded. Commands that go straight to the
 * driver are seen by the submissions that bound them. */
NULL_DRIVER_TEST(work_with_no_flush_stays_bounded)
{
    static const struct {
        void (*frame)(int);
        int count;
    } loops[] = {{draw, 4000000},         {draw_with_new_uniforms, 500000},
                 {clear, 1000000},        {update_texture, 200000},
                 {replace_texture, 4000}, {replace_buffer, 4000},
                 {update_buffer, 4000},   {copy_pixels, 200000},
                 {mark, 1000000}};
    start();
    for (size_t i = 0; i < COUNT_OF(loops); i++) {
        glFinish();
        reset_vulkan_counts();
        long peak = peak_over(loops[i].count, loops[i].frame);
        if (peak > 256 * MEGABYTE || (test_layer.counts.submits < 2 && loops[i].frame != mark))
            FAIL("loop %zu held %ld MB, with %u submissions", i, peak / MEGABYTE, test_layer.counts.submits);
        print_message("loop %zu held at most %ld MB\n", i, peak / MEGABYTE);
    }
}

static void churn(int i)
{
    GLuint texture = create_texture(4 + i % 5, 4, RED), framebuffer = create_framebuffer(texture);
    GLuint buffer, array, sampler, query;
    glGenBuffers(1, &buffer);
    glGenVertexArrays(1, &array);
    glGenSamplers(1, &sampler);
    glGenQueries(1, &query);
    glClear(GL_COLOR_BUFFER_BIT);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glBindVertexArray(array);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glBufferData(GL_ARRAY_BUFFER, 64 + i % 1000, zeros, GL_STATIC_DRAW);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    glBindSampler(0, sampler);
    glSamplerParameteri(sampler, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST + i % 4);
    glSamplerParameterf(sampler, GL_TEXTURE_MIN_LOD, (float)i / 1e5f);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 0);
    glBeginQuery(GL_ANY_SAMPLES_PASSED, query);
    draw(i);
    glEndQuery(GL_ANY_SAMPLES_PASSED);
    glDeleteSync(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0));
    EGLImage image = eglCreateImage(fixture.display, fixture.context, EGL_GL_TEXTURE_2D,
                                    (EGLClientBuffer)(uintptr_t)texture, NULL);
    assert_egl_ok(eglDestroyImage(fixture.display, image));
    if (i % 100 == 0) {
        EGLSurface surface =
            eglCreatePbufferSurface(fixture.display, fixture.config, ATTRIBS(EGL_WIDTH, 8, EGL_HEIGHT, 8));
        EGLContext context = eglCreateContext(fixture.display, fixture.config, fixture.context,
                                              ATTRIBS(EGL_CONTEXT_CLIENT_VERSION, 3));
        make_current(surface, context);
        GLuint program = use_fragment_shader("void main() { gl_FragColor = vec4(1); }");
        draw_quad();
        glDeleteProgram(program);
        make_current(fixture.surface, fixture.context);
        assert_egl_ok(eglDestroySurface(fixture.display, surface) &&
                      eglDestroyContext(fixture.display, context));
    }
    glDeleteQueries(1, &query);
    glDeleteSamplers(1, &sampler);
    glDeleteVertexArrays(1, &array);
    glDeleteBuffers(1, &buffer);
    glDeleteFramebuffers(1, &framebuffer);
    glDeleteTextures(1, &texture);
    assert_egl_ok(eglSwapBuffers(fixture.display, fixture.surface));
}

NULL_DRIVER_TEST(memory_is_flat_over_100000_frames)
{
    start();
    long early = peak_over(10000, churn), objects = test_layer.live_objects;
    long late = peak_over(90000, churn);
    print_message("%ld bytes and %ld Vulkan objects, then %ld and %ld\n", early, objects, late,
                  (long)test_layer.live_objects);
    assert_in_range(late, 0, early + 65536);
    assert_in_range(test_layer.live_objects, 0, objects + 200);
}

/* Vulkan forbids asking for more than the limit, which the validation layer would report. */
ES3_TEST(more_samplers_than_the_device_has_run_out_of_memory)
{
    static GLuint samplers[4100];
    if (!getenv("VKEGL_TEST_STRICT"))
        skip();
    /* Limits beyond the last level would all make one sampler. */
    GLuint texture = create_texture(32, 32, GREEN);
    glGenerateMipmap(GL_TEXTURE_2D);
    glViewport(0, 0, 1, 1);
    glGenSamplers(COUNT_OF(samplers), samplers);
    for (size_t i = 0; i < COUNT_OF(samplers); i++) {
        glSamplerParameterf(samplers[i], GL_TEXTURE_MAX_LOD, (float)i / 1000);
        glBindSampler(0, samplers[i]);
        draw_texture(texture);
    }
    assert_gl_error(GL_OUT_OF_MEMORY);
    glDeleteSamplers(COUNT_OF(samplers), samplers);
    glFinish();
    clear_color(RED);
    draw_texture(texture);
    assert_pixel(0, 0, GREEN);
}

static long peak_resident_bytes(void)
{
    struct rusage usage;
    assert_int_equal(getrusage(RUSAGE_SELF, &usage), 0);
    return usage.ru_maxrss * 1024;
}

static GLint limit(GLenum name)
{
    GLint value = 0;
    glGetIntegerv(name, &value);
    return value;
}

ES3_TEST(absurd_sizes_are_refused_and_change_nothing)
{
    long resident = peak_resident_bytes();
    GLuint texture = create_texture(4, 4, GREEN), names[3];
    glGenBuffers(1, &names[0]);
    glBindBuffer(GL_ARRAY_BUFFER, names[0]);
    glBufferData(GL_ARRAY_BUFFER, 4, "abc", GL_STATIC_DRAW);
    for (GLsizeiptr size = PTRDIFF_MAX; (uint64_t)size >> 36; size = size / 64 + 1)
        assert_gl_fails(glBufferData(GL_ARRAY_BUFFER, size, NULL, GL_STATIC_DRAW), GL_OUT_OF_MEMORY);
    assert_gl_fails(glBufferSubData(GL_ARRAY_BUFFER, PTRDIFF_MAX, PTRDIFF_MAX, zeros), GL_INVALID_VALUE);
    assert_gl_fails(glMapBufferRange(GL_ARRAY_BUFFER, 2, PTRDIFF_MAX, GL_MAP_READ_BIT), GL_INVALID_VALUE);
    assert_string_equal(glMapBufferRange(GL_ARRAY_BUFFER, 0, 4, GL_MAP_READ_BIT), "abc");
    glUnmapBuffer(GL_ARRAY_BUFFER);

    assert_gl_fails(
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, INT32_MAX, INT32_MAX, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL),
        GL_INVALID_VALUE);
    assert_gl_fails(glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 1, INT32_MAX), GL_INVALID_VALUE);
    assert_gl_fails(
        glTexSubImage2D(GL_TEXTURE_2D, 0, INT32_MAX, 0, INT32_MAX, 1, GL_RGBA, GL_UNSIGNED_BYTE, zeros),
        GL_INVALID_VALUE);
    assert_gl_fails(glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 0, 0, INT32_MAX, 1, 0), GL_INVALID_VALUE);

    /* Each side is within its limit, and the whole is 64 GB or more. */
    GLint side = limit(GL_MAX_TEXTURE_SIZE), layers = limit(GL_MAX_ARRAY_TEXTURE_LAYERS);
    glGenTextures(1, &names[1]);
    glBindTexture(GL_TEXTURE_2D_ARRAY, names[1]);
    assert_gl_fails(
        glTexImage3D(GL_TEXTURE_2D_ARRAY, 0, GL_RGBA32F, side, side, layers, 0, GL_RGBA, GL_FLOAT, NULL),
        GL_OUT_OF_MEMORY);
    assert_gl_fails(glTexStorage3D(GL_TEXTURE_2D_ARRAY, 3, GL_RGBA32F, side, side, layers), GL_OUT_OF_MEMORY);
    glTexStorage3D(GL_TEXTURE_2D_ARRAY, 1, GL_RGBA8, 1, 1, 1);

    glGenRenderbuffers(1, &names[2]);
    glBindRenderbuffer(GL_RENDERBUFFER, names[2]);
    assert_gl_fails(glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, INT32_MAX, 1), GL_INVALID_VALUE);
    assert_egl_fails(eglCreatePbufferSurface(fixture.display, fixture.config,
                                             ATTRIBS(EGL_WIDTH, INT32_MAX, EGL_HEIGHT, INT32_MAX)),
                     EGL_BAD_ALLOC);
    assert_in_range(peak_resident_bytes() - resident, 0, 64 * MEGABYTE);
    draw_texture(texture);
    assert_surface(GREEN);
}

ES3_TEST(absurd_rectangles_are_clipped)
{
    GLuint texture = create_texture(4, 4, RED);
    clear_color(BLUE);
    glViewport(INT32_MAX, INT32_MIN, INT32_MAX, INT32_MAX);
    draw_color(RED);
    glViewport(0, 0, INT32_MAX, INT32_MAX);
    glEnable(GL_SCISSOR_TEST);
    glScissor(INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX);
    draw_color(RED);
    clear_color(RED);
    glReadPixels(INT32_MAX - 1, INT32_MIN, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, zeros);
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, INT32_MAX - 1, INT32_MIN, 4, 4);
    assert_surface(BLUE);
    glScissor(-1, -1, INT32_MAX, INT32_MAX);
    draw_color(GREEN);
    assert_surface(GREEN);

    create_framebuffer(texture);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, 0);
    glBlitFramebuffer(INT32_MIN, INT32_MIN, INT32_MAX, INT32_MAX, INT32_MIN, INT32_MIN, INT32_MAX, INT32_MAX,
                      GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glViewport(0, 0, SURFACE_SIZE, SURFACE_SIZE);
    draw_texture(texture);
    assert_surface(GREEN);
}
