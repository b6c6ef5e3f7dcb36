/* A representative run, with a fault planted at each place in turn. On the null driver every place is tried,
 * for errors and leaks. On the real one pixels are checked too, at a few places that the seed picks, or at
 * all of them if VKEGL_TEST_EXHAUSTIVE is set. */
#include "support/allocator.h"
#include "support/null_driver.h"

#include <stdio.h>

#define SIZE 16
#define SAMPLED_PLACES 2

static struct run {
    EGLDisplay display;
    EGLConfig config;
    EGLSurface surface, bindable;
    EGLContext context, other;
    GLuint green, buffers[2], program, rendered, resolved, copied, sibling, captured;
    GLenum error; /* the first, of EGL or GL */
} run;

static bool succeeded(bool success)
{
    if (!success && !run.error)
        run.error = eglGetError();
    return success;
}

#define TRY(call)                    \
    do {                             \
        if (!succeeded((call) != 0)) \
            return;                  \
    } while (0)

/* A binding that fails leaves the earlier object bound, so that is unbound first. */
static GLuint new_texture(GLenum format, const void *texels)
{
    GLuint texture = 0;
    glBindTexture(GL_TEXTURE_2D, 0);
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    if (format)
        glTexImage2D(GL_TEXTURE_2D, 0, format, SIZE, SIZE, 0, format, GL_UNSIGNED_BYTE, texels);
    return texture;
}

static void new_framebuffer(GLenum target, GLuint texture)
{
    GLuint framebuffer = 0;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(target, framebuffer);
    if (texture)
        glFramebufferTexture2D(target, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
}

static void attach_renderbuffer(GLenum attachment, GLenum format, GLsizei samples)
{
    GLuint renderbuffer = 0;
    glGenRenderbuffers(1, &renderbuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, SIZE, SIZE);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, renderbuffer);
}

static GLuint new_buffer(GLenum target, GLsizeiptr size, const void *data)
{
    GLuint buffer = 0;
    glBindBuffer(target, 0);
    glGenBuffers(1, &buffer);
    glBindBuffer(target, buffer);
    glBufferData(target, size, data, GL_STATIC_DRAW);
    return buffer;
}

static void draw(GLuint texture)
{
    glUseProgram(run.program);
    glBindTexture(GL_TEXTURE_2D, texture);
    glBindBuffer(GL_ARRAY_BUFFER, run.buffers[0]);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, run.buffers[1]);
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_BYTE, NULL);
}

static void assert_texture(GLuint texture, uint32_t color)
{
    new_framebuffer(GL_FRAMEBUFFER, texture);
    assert_rect(0, 0, SIZE, SIZE, color);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

/* GL keeps an error for each context, so it is collected before another is made current. */
static void collect_errors(void)
{
    if (!eglGetCurrentContext())
        return;
    glFinish();
    for (GLenum error = glGetError(); error; error = glGetError()) {
        /* Work that was dropped is reported after the errors that follow from it. */
        if (!run.error || (run.error < EGL_SUCCESS && error == GL_OUT_OF_MEMORY))
            run.error = error;
    }
}

static bool switch_to(EGLSurface surface, EGLContext context)
{
    collect_errors();
    return eglMakeCurrent(run.display, surface, surface, context);
}

static EGLContext new_context(int version)
{
    return eglCreateContext(run.display, run.config, EGL_NO_CONTEXT,
                            ATTRIBS(EGL_CONTEXT_CLIENT_VERSION, version,
                                    EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY,
                                    EGL_LOSE_CONTEXT_ON_RESET));
}

static EGLSurface new_pbuffer(EGLint mipmapped)
{
    return eglCreatePbufferSurface(run.display, run.config,
                                   ATTRIBS(EGL_WIDTH, SIZE, EGL_HEIGHT, SIZE, EGL_TEXTURE_FORMAT,
                                           EGL_TEXTURE_RGBA, EGL_TEXTURE_TARGET, EGL_TEXTURE_2D,
                                           EGL_MIPMAP_TEXTURE, mipmapped));
}

static void start(void)
{
    EGLint count = 0;
    TRY(eglInitialize(run.display, NULL, NULL));
    TRY(eglChooseConfig(run.display,
                        ATTRIBS(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RED_SIZE, 8, EGL_ALPHA_SIZE, 8,
                                EGL_DEPTH_SIZE, 16, EGL_BIND_TO_TEXTURE_RGBA, EGL_TRUE),
                        &run.config, 1, &count));
    TRY(run.surface = new_pbuffer(EGL_FALSE));
    TRY(run.context = new_context(3));
    TRY(switch_to(run.surface, run.context));
}

static void upload(void)
{
    uint8_t texels[SIZE * SIZE * 3];
    for (size_t i = 0; i < sizeof(texels); i++)
        texels[i] = i % 3 == 1 ? 255 : 0;
    run.green = new_texture(GL_RGB, texels);
    glGenerateMipmap(GL_TEXTURE_2D);
    run.buffers[0] = new_buffer(GL_ARRAY_BUFFER, 24, (const float[]){-1, -1, 3, -1, -1, 3});
    run.buffers[1] = new_buffer(GL_ELEMENT_ARRAY_BUFFER, 3, (const uint8_t[]){0, 1, 2});
    PROC(glObjectLabelKHR)(GL_TEXTURE, run.green, -1, "green");
}

static void check_upload(void)
{
    assert_texture(run.green, GREEN);
}

static void link_program(void)
{
    static const char *const sources[] = {
        GLSL300(layout(location = 0) in vec2 position; out vec2 place; void main() {
            place = position;
            gl_Position = vec4(position, 0, 1);
        }),
        GLSL300(
            uniform sampler2D picture; uniform vec4 scale; uniform Block { vec4 offset; }; in vec2 place;
            out vec4 color; void main() { color = texture(picture, place) * scale + offset; }),
    };
    run.program = glCreateProgram();
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        GLuint shader = glCreateShader(i ? GL_FRAGMENT_SHADER : GL_VERTEX_SHADER);
        glShaderSource(shader, 1, &sources[i], NULL);
        glCompileShader(shader);
        glAttachShader(run.program, shader);
        glDeleteShader(shader);
    }
    glBindAttribLocation(run.program, 0, "position");
    glTransformFeedbackVaryings(run.program, 1, &(const char *){"place"}, GL_INTERLEAVED_ATTRIBS);
    glLinkProgram(run.program);
    glUseProgram(run.program);
    glUniform4f(glGetUniformLocation(run.program, "scale"), 1, 1, 1, 1);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, new_buffer(GL_UNIFORM_BUFFER, 16, (const float[4]){0}));
}

static void check_program(void)
{
    clear_color(RED);
    draw(run.green);
    assert_rect(0, 0, SIZE, SIZE, GREEN);
}

static void render_to_texture(void)
{
    run.rendered = new_texture(GL_RGBA, NULL);
    new_framebuffer(GL_FRAMEBUFFER, run.rendered);
    attach_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, 0);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    draw(run.green);
    glBufferSubData(GL_ARRAY_BUFFER, 0, 4, &(const float){-1});
    glColorMask(GL_TRUE, GL_FALSE, GL_FALSE, GL_FALSE);
    clear_color(WHITE);
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
    read_pixel(0, 0);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

static void check_rendered(void)
{
    assert_texture(run.rendered, YELLOW);
}

static void resolve(void)
{
    run.resolved = new_texture(GL_RGBA, NULL);
    new_framebuffer(GL_FRAMEBUFFER, 0);
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 4);
    clear_color(BLUE);
    new_framebuffer(GL_DRAW_FRAMEBUFFER, run.resolved);
    glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

static void check_resolved(void)
{
    assert_texture(run.resolved, BLUE);
}

static void capture_and_query(void)
{
    GLuint query = 0, passed = 0;
    run.captured = new_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, 24, NULL);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, run.captured);
    glGenQueries(1, &query);
    glBeginQuery(GL_ANY_SAMPLES_PASSED, query);
    glBeginTransformFeedback(GL_TRIANGLES);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glEndTransformFeedback();
    glEndQuery(GL_ANY_SAMPLES_PASSED);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &passed);
    GLsync sync = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    glClientWaitSync(sync, GL_SYNC_FLUSH_COMMANDS_BIT, GL_TIMEOUT_IGNORED);
    glDeleteSync(sync);
}

static void check_captured(void)
{
    glBindBuffer(GL_COPY_READ_BUFFER, run.captured);
    const float *values = glMapBufferRange(GL_COPY_READ_BUFFER, 0, 24, GL_MAP_READ_BIT);
    assert_non_null(values);
    assert_memory_equal(values, ((const float[]){-1, -1, 3, -1, -1, 3}), 24);
    glUnmapBuffer(GL_COPY_READ_BUFFER);
}

static void bind_pbuffer(void)
{
    TRY(run.bindable = new_pbuffer(EGL_TRUE));
    TRY(switch_to(run.bindable, run.context));
    clear_color(RED);
    TRY(switch_to(run.surface, run.context));
    GLuint bound = new_texture(GL_NONE, NULL);
    TRY(eglBindTexImage(run.display, run.bindable, EGL_BACK_BUFFER));
    glGenerateMipmap(GL_TEXTURE_2D);
    draw(bound);
    TRY(eglReleaseTexImage(run.display, run.bindable, EGL_BACK_BUFFER));
    run.copied = new_texture(GL_NONE, NULL);
    glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 0, 0, SIZE, SIZE, 0);
}

static void check_copied(void)
{
    assert_texture(run.copied, RED);
}

/* An ES 1.1 context draws white and copies it into a texture of the first. */
static void share_image(void)
{
    run.sibling = new_texture(GL_RGBA, NULL);
    collect_errors();
    EGLImage image = eglCreateImage(run.display, run.context, EGL_GL_TEXTURE_2D,
                                    (EGLClientBuffer)(uintptr_t)run.sibling, NULL);
    TRY(image);
    TRY(run.other = new_context(1));
    TRY(switch_to(run.surface, run.other));
    new_texture(GL_NONE, NULL);
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image);
    clear_color(TRANSPARENT);
    glEnable(GL_COLOR_LOGIC_OP);
    glLogicOp(GL_XOR);
    draw_quad();
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, SIZE, SIZE);
    EGLSync sync = eglCreateSync(run.display, EGL_SYNC_FENCE, NULL);
    TRY(sync);
    TRY(eglClientWaitSync(run.display, sync, EGL_SYNC_FLUSH_COMMANDS_BIT, EGL_FOREVER));
    TRY(eglDestroyImage(run.display, image));
    TRY(switch_to(run.surface, run.context));
}

static void check_sibling(void)
{
    assert_texture(run.sibling, WHITE);
}

/* A step may be run again after it has failed. Its check holds from then on. */
static const struct step {
    const char *name;
    void (*run)(void), (*check)(void);
} steps[] = {
    {"start", start, NULL},
    {"upload", upload, check_upload},
    {"link_program", link_program, check_program},
    {"render_to_texture", render_to_texture, check_rendered},
    {"resolve", resolve, check_resolved},
    {"capture_and_query", capture_and_query, check_captured},
    {"bind_pbuffer", bind_pbuffer, check_copied},
    {"share_image", share_image, check_sibling},
};

static GLenum take_step(const struct step *step)
{
    run.error = 0;
    step->run();
    collect_errors();
    return run.error;
}

static void check_steps(size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (steps[i].check)
            steps[i].check();
    }
    assert_gl_error(GL_NO_ERROR);
}

static void end_run(void)
{
    assert_egl_ok(eglTerminate(run.display));
    assert_egl_ok(eglReleaseThread());
}

/* What was being tried, for when a check fails. */
static char trial[128];

static void disarm(void)
{
    allocator.fault.countdown = test_layer.call_fault.countdown = test_layer.loss.countdown = 0;
}

static bool is_lost(void)
{
    return eglGetCurrentContext() &&
           !eglMakeCurrent(run.display, run.surface, run.surface, eglGetCurrentContext()) &&
           eglGetError() == EGL_CONTEXT_LOST;
}

/* Whether the run came to that place. */
static bool run_out_of_memory(struct fault *fault, bool pixels)
{
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        unsigned hits = fault->hits;
        GLenum error = take_step(&steps[i]);
        if (fault->hits == hits) {
            assert_int_equal(error, 0);
            continue;
        }
        disarm();
        snprintf(trial + strlen(trial), sizeof(trial) - strlen(trial), ", in %s: %s", steps[i].name,
                 fault == &allocator.fault ? "host memory" : test_layer.failed_call);
        /* With no error, it has been worked around and the step's check must hold. */
        if (!error && !is_lost())
            continue;
        /* A driver that cannot take flushed work even when it is idle counts as lost. */
        if (fault == &test_layer.call_fault && fault->lasting && is_lost())
            break;
        if (error != GL_OUT_OF_MEMORY && error != EGL_BAD_ALLOC && (i > 0 || error != EGL_NOT_INITIALIZED))
            FAIL("the error is 0x%x", error);
        if (i > 0)
            assert_egl_ok(switch_to(run.surface, run.context));
        if (pixels)
            check_steps(i);
        assert_int_equal(take_step(&steps[i]), 0);
    }
    if (pixels && fault->hits && !is_lost())
        check_steps(COUNT_OF(steps));
    end_run();
    return fault->hits;
}

static bool run_with_loss(struct fault *fault, bool pixels)
{
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        GLenum error = take_step(&steps[i]);
        if (error && (!fault->hits || (error > EGL_SUCCESS && error != EGL_CONTEXT_LOST)))
            FAIL("the error in %s is 0x%x", steps[i].name, error);
    }
    if (fault->hits) {
        if (eglGetCurrentContext() == run.context)
            assert_int_equal(PROC(glGetGraphicsResetStatusKHR)(), GL_UNKNOWN_CONTEXT_RESET);
        assert_egl_fails(eglMakeCurrent(run.display, run.surface, run.surface, run.context),
                         EGL_CONTEXT_LOST);
        end_run();
        for (size_t i = 0; i < 2; i++)
            assert_int_equal(take_step(&steps[i]), 0);
        if (pixels)
            check_steps(2);
    }
    end_run();
    return fault->hits;
}

static bool try_place(struct fault *fault, unsigned place, bool lasting, bool pixels)
{
    run = (struct run){.display = eglGetDisplay(EGL_DEFAULT_DISPLAY)};
    snprintf(trial, sizeof(trial), "place %u%s", place, lasting ? " and after" : "");
    *fault = (struct fault){.countdown = place, .lasting = lasting};
    bool reached = (fault == &test_layer.loss ? run_with_loss : run_out_of_memory)(fault, pixels);
    assert_int_equal(test_layer.findings, 0);
    assert_int_equal(test_layer.live_objects, 0);
    assert_int_equal(test_layer.live_bytes, 0);
    assert_live_blocks(0);
    trial[0] = '\0';
    return reached;
}

static void sweep(struct fault *fault, bool pixels)
{
    /* A cache would spare later runs the compiler. */
    setenv("VKEGL_CACHE_SIZE", "0", 1);
    /* The display itself lasts as long as the process. */
    eglGetDisplay(EGL_DEFAULT_DISPLAY);
    wrap_allocator();
    try_place(fault, UINT32_MAX, false, pixels);
    unsigned places = UINT32_MAX - fault->countdown, tried = 0;
    assert_true(places > 10);
    if (pixels && !getenv("VKEGL_TEST_EXHAUSTIVE")) {
        for (; tried < SAMPLED_PLACES; tried++)
            try_place(fault, random_int(1, (int)places), tried % 2 && fault != &test_layer.loss, true);
    } else {
        for (int lasting = 0; lasting < (fault == &test_layer.loss ? 1 : 2); lasting++) {
            for (unsigned place = 1; try_place(fault, place, lasting, pixels); place++)
                tried++;
        }
    }
    print_message("%u faults at %u places\n", tried, places);
}

static void tear_down(void)
{
    disarm();
    if (trial[0])
        print_error("the fault was at %s\n", trial);
    trial[0] = '\0';
    end_run();
}

static void tear_down_on_null_driver(void)
{
    tear_down();
    tear_down_null_driver();
}

#define SWEEPS(name, fault)                                                           \
    FIXTURE_TEST(name##_at_every_place, set_up_null_driver, tear_down_on_null_driver) \
    {                                                                                 \
        sweep(fault, false);                                                          \
    }                                                                                 \
    FIXTURE_TEST(name##_with_pixels, NULL, tear_down)                                 \
    {                                                                                 \
        sweep(fault, true);                                                           \
    }

static void fail_to_bind(GLenum target)
{
    allocator.fault = (struct fault){.countdown = 1};
    assert_gl_fails(glBindBuffer(target, 77), GL_OUT_OF_MEMORY);
}

ES3_TEST(an_offset_into_a_buffer_that_could_not_be_bound_is_not_an_address)
{
    GLuint texture = create_texture(1, 1, GREEN);
    draw_texture(texture);
    wrap_allocator();
    fail_to_bind(GL_ARRAY_BUFFER);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, (void *)8);
    glEnableVertexAttribArray(0);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    fail_to_bind(GL_ELEMENT_ARRAY_BUFFER);
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, (void *)8);
    fail_to_bind(GL_PIXEL_PACK_BUFFER);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (void *)8);
    fail_to_bind(GL_PIXEL_UNPACK_BUFFER);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (void *)8);

    clear_color(RED);
    draw_texture(texture);
    assert_surface(GREEN);
}

static void lose_the_device(void)
{
    run = (struct run){.display = eglGetDisplay(EGL_DEFAULT_DISPLAY)};
    assert_int_equal(take_step(&steps[0]), 0);
    clear_color(RED);
    test_layer.loss = (struct fault){.countdown = 1};
    glFinish();
}

FIXTURE_TEST(a_lost_context_refuses_calls_but_ends_polling, lose_the_device, tear_down)
{
    GLint value = 7;
    GLuint available = GL_FALSE;
    assert_gl_error(GL_CONTEXT_LOST);
    assert_gl_fails(glGetIntegerv(GL_MAX_TEXTURE_SIZE, &value), GL_CONTEXT_LOST);
    assert_int_equal(value, 7);
    assert_gl_fails(glGetSynciv(NULL, GL_SYNC_STATUS, 0, NULL, &value), GL_CONTEXT_LOST);
    assert_int_equal(value, GL_SIGNALED);
    assert_gl_fails(glGetQueryObjectuiv(0, GL_QUERY_RESULT_AVAILABLE, &available), GL_CONTEXT_LOST);
    assert_true(available);
    assert_int_equal(PROC(glGetGraphicsResetStatusKHR)(), GL_UNKNOWN_CONTEXT_RESET);
    assert_int_equal(PROC(glGetGraphicsResetStatusKHR)(), GL_NO_ERROR);
    assert_egl_fails(eglSwapBuffers(run.display, run.surface), EGL_CONTEXT_LOST);
    assert_egl_fails(new_context(2), EGL_CONTEXT_LOST);

    /* It need not terminate the display first. */
    assert_egl_ok(eglReleaseThread());
    for (size_t i = 0; i < 2; i++)
        assert_int_equal(take_step(&steps[i]), 0);
    check_steps(2);
}

SWEEPS(a_vulkan_call_fails, &test_layer.call_fault)
SWEEPS(an_allocation_fails, &allocator.fault)
SWEEPS(the_device_is_lost, &test_layer.loss)
