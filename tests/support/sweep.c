#include "support/sweep.h"

#include <stdio.h>

#define SAMPLED_PLACES 2

struct trial trial;

bool succeeded(bool success)
{
    if (!success && !trial.error)
        trial.error = eglGetError();
    return success;
}

/* A binding that fails leaves the earlier object bound, so that is unbound first. */
GLuint new_bound_texture(GLenum target)
{
    GLuint texture = 0;
    glBindTexture(target, 0);
    glGenTextures(1, &texture);
    glBindTexture(target, texture);
    return texture;
}

void frame_texture(GLenum target, GLuint texture)
{
    GLuint framebuffer = 0;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(target, framebuffer);
    if (texture)
        glFramebufferTexture2D(target, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
}

GLuint new_buffer(GLenum target, GLsizeiptr size, const void *data)
{
    GLuint buffer = 0;
    glBindBuffer(target, 0);
    glGenBuffers(1, &buffer);
    glBindBuffer(target, buffer);
    glBufferData(target, size, data, GL_STATIC_DRAW);
    return buffer;
}

void assert_texture(GLuint texture, uint32_t color)
{
    frame_texture(GL_FRAMEBUFFER, texture);
    assert_rect(0, 0, SIZE, SIZE, color);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

/* GL keeps an error for each context, so it is collected before another is made current. */
void collect_errors(void)
{
    if (!eglGetCurrentContext())
        return;
    glFinish();
    for (GLenum error = glGetError(); error; error = glGetError()) {
        /* Work that was dropped is reported after the errors that follow from it. */
        if (!trial.error || (trial.error < EGL_SUCCESS && error == GL_OUT_OF_MEMORY))
            trial.error = error;
    }
}

bool switch_to(EGLSurface surface, EGLContext context)
{
    collect_errors();
    return eglMakeCurrent(trial.display, surface, surface, context);
}

EGLContext new_context(int version)
{
    return eglCreateContext(trial.display, trial.config, EGL_NO_CONTEXT,
                            ATTRIBS(EGL_CONTEXT_CLIENT_VERSION, version,
                                    EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY,
                                    EGL_LOSE_CONTEXT_ON_RESET));
}

EGLSurface new_pbuffer(EGLint mipmapped)
{
    return eglCreatePbufferSurface(trial.display, trial.config,
                                   ATTRIBS(EGL_WIDTH, SIZE, EGL_HEIGHT, SIZE, EGL_TEXTURE_FORMAT,
                                           EGL_TEXTURE_RGBA, EGL_TEXTURE_TARGET, EGL_TEXTURE_2D,
                                           EGL_MIPMAP_TEXTURE, mipmapped));
}

static void start(void)
{
    EGLint count = 0;
    TRY(eglInitialize(trial.display, NULL, NULL));
    TRY(eglChooseConfig(trial.display,
                        ATTRIBS(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RED_SIZE, 8, EGL_ALPHA_SIZE, 8,
                                EGL_DEPTH_SIZE, 16, EGL_BIND_TO_TEXTURE_RGBA, EGL_TRUE),
                        &trial.config, 1, &count));
    TRY(trial.surface = new_pbuffer(EGL_FALSE));
    TRY(trial.context = new_context(3));
    TRY(switch_to(trial.surface, trial.context));
}

static const struct step first_step = {"start", start, NULL};
static const struct course *course;

GLenum take_step(const struct step *step)
{
    trial.error = 0;
    step->run();
    collect_errors();
    return trial.error;
}

GLenum start_trial(void)
{
    trial = (struct trial){.display = eglGetDisplay(EGL_DEFAULT_DISPLAY)};
    return take_step(&first_step);
}

static const struct step *step_at(size_t index)
{
    return index ? &course->steps[index - 1] : &first_step;
}

static void check_steps(size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (step_at(i)->check)
            step_at(i)->check();
    }
    assert_gl_error(GL_NO_ERROR);
}

static void end_run(void)
{
    assert_egl_ok(eglTerminate(eglGetDisplay(EGL_DEFAULT_DISPLAY)));
    assert_egl_ok(eglReleaseThread());
}

/* What was being tried, for when a check fails. */
static char attempt[128];

static void disarm(void)
{
    allocator.fault.countdown = test_layer.call_fault.countdown = test_layer.loss.countdown = 0;
}

static bool is_lost(void)
{
    return eglGetCurrentContext() &&
           !eglMakeCurrent(trial.display, trial.surface, trial.surface, eglGetCurrentContext()) &&
           eglGetError() == EGL_CONTEXT_LOST;
}

/* Whether the run came to that place. */
static bool run_out_of_memory(struct fault *fault, bool pixels)
{
    for (size_t i = course->brief; i < course->count + 1; i++) {
        unsigned hits = fault->hits;
        GLenum error = take_step(step_at(i));
        if (fault->hits == hits) {
            assert_int_equal(error, 0);
            continue;
        }
        disarm();
        snprintf(attempt + strlen(attempt), sizeof(attempt) - strlen(attempt), ", in %s: %s",
                 step_at(i)->name, fault == &allocator.fault ? "host memory" : test_layer.failed_call);
        /* With no error, it has been worked around and the step's check must hold. */
        if (!error && !is_lost())
            continue;
        /* A driver that cannot take flushed work even when it is idle counts as lost. */
        if (fault == &test_layer.call_fault && fault->lasting && is_lost())
            break;
        if (error != GL_OUT_OF_MEMORY && error != EGL_BAD_ALLOC && (i > 0 || error != EGL_NOT_INITIALIZED))
            FAIL("the error is 0x%x", error);
        if (i > 0)
            assert_egl_ok(switch_to(trial.surface, trial.context));
        if (pixels)
            check_steps(i);
        assert_int_equal(take_step(step_at(i)), 0);
    }
    if (pixels && fault->hits && !is_lost())
        check_steps(course->count + 1);
    end_run();
    return fault->hits;
}

static bool run_with_loss(struct fault *fault, bool pixels)
{
    for (size_t i = course->brief; i < course->count + 1; i++) {
        GLenum error = take_step(step_at(i));
        if (error && (!fault->hits || (error > EGL_SUCCESS && error != EGL_CONTEXT_LOST)))
            FAIL("the error in %s is 0x%x", step_at(i)->name, error);
    }
    if (fault->hits) {
        if (eglGetCurrentContext() == trial.context)
            assert_int_equal(PROC(glGetGraphicsResetStatusKHR)(), GL_UNKNOWN_CONTEXT_RESET);
        assert_egl_fails(eglMakeCurrent(trial.display, trial.surface, trial.surface, trial.context),
                         EGL_CONTEXT_LOST);
        end_run();
        for (size_t i = 0; i < 2; i++)
            assert_int_equal(take_step(step_at(i)), 0);
        if (pixels)
            check_steps(2);
    }
    end_run();
    return fault->hits;
}

static bool try_place(struct fault *fault, unsigned place, bool lasting, bool pixels)
{
    trial = (struct trial){.display = eglGetDisplay(EGL_DEFAULT_DISPLAY)};
    disarm();
    if (course->brief)
        assert_int_equal(start_trial(), 0);
    snprintf(attempt, sizeof(attempt), "place %u%s", place, lasting ? " and after" : "");
    *fault = (struct fault){.countdown = place, .lasting = lasting};
    bool reached = (fault == &test_layer.loss ? run_with_loss : run_out_of_memory)(fault, pixels);
    assert_int_equal(test_layer.findings, 0);
    assert_int_equal(test_layer.live_objects, 0);
    assert_int_equal(test_layer.live_bytes, 0);
    assert_live_blocks(0);
    attempt[0] = '\0';
    return reached;
}

void sweep(const struct course *chosen, struct fault *fault, bool pixels)
{
    /* A cache would spare later runs the compiler. */
    setenv("VKEGL_CACHE_SIZE", "0", 1);
    /* The display itself lasts as long as the process. */
    eglGetDisplay(EGL_DEFAULT_DISPLAY);
    wrap_allocator();
    course = chosen;
    try_place(fault, UINT32_MAX, false, pixels);
    unsigned places = UINT32_MAX - fault->countdown, tried = 0;
    bool exhaustive = getenv("VKEGL_TEST_EXHAUSTIVE"), may_last = fault != &test_layer.loss;
    assert_true(places > 10 || course->brief);
    if (pixels && !exhaustive) {
        for (; tried < SAMPLED_PLACES; tried++)
            try_place(fault, random_int(1, (int)places), tried % 2 && may_last, true);
    } else if (course->brief && !exhaustive) {
        while (try_place(fault, tried + 1, random_u32() % 2 && may_last, pixels))
            tried++;
    } else {
        for (int lasting = 0; lasting <= may_last; lasting++) {
            for (unsigned place = 1; try_place(fault, place, lasting, pixels); place++)
                tried++;
        }
    }
    print_message("%u faults at %u places\n", tried, places);
}

void end_sweep(void)
{
    disarm();
    if (attempt[0])
        print_error("the fault was at %s\n", attempt);
    attempt[0] = '\0';
    end_run();
}

void end_null_sweep(void)
{
    end_sweep();
    tear_down_null_driver();
}
