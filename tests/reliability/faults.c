/* A representative run through EGL, ES 3.0 and ES 1.1, with a fault planted at each place in turn. */
#include "support/sweep.h"

#include <sched.h>

static struct {
    EGLSurface bindable;
    EGLContext other;
    GLuint green, buffers[2], program, rendered, resolved, copied, sibling, captured;
} run;

static GLuint new_texture(GLenum format, const void *texels)
{
    GLuint texture = new_bound_texture(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    if (format)
        glTexImage2D(GL_TEXTURE_2D, 0, format, SIZE, SIZE, 0, format, GL_UNSIGNED_BYTE, texels);
    return texture;
}

static void attach_renderbuffer(GLenum attachment, GLenum format, GLsizei samples)
{
    GLuint renderbuffer = 0;
    glGenRenderbuffers(1, &renderbuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, SIZE, SIZE);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, renderbuffer);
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
    /* So that the places in the background come in the same order each time. */
    for (GLint complete = GL_FALSE; !complete; sched_yield()) {
        complete = GL_TRUE;
        glGetProgramiv(run.program, GL_COMPLETION_STATUS_KHR, &complete);
    }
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
    frame_texture(GL_FRAMEBUFFER, run.rendered);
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
    frame_texture(GL_FRAMEBUFFER, 0);
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 4);
    clear_color(BLUE);
    frame_texture(GL_DRAW_FRAMEBUFFER, run.resolved);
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
    TRY(switch_to(run.bindable, trial.context));
    clear_color(RED);
    TRY(switch_to(trial.surface, trial.context));
    GLuint bound = new_texture(GL_NONE, NULL);
    TRY(eglBindTexImage(trial.display, run.bindable, EGL_BACK_BUFFER));
    glGenerateMipmap(GL_TEXTURE_2D);
    draw(bound);
    TRY(eglReleaseTexImage(trial.display, run.bindable, EGL_BACK_BUFFER));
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
    EGLImage image = eglCreateImage(trial.display, trial.context, EGL_GL_TEXTURE_2D,
                                    (EGLClientBuffer)(uintptr_t)run.sibling, NULL);
    TRY(image);
    TRY(run.other = new_context(1));
    TRY(switch_to(trial.surface, run.other));
    new_texture(GL_NONE, NULL);
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image);
    clear_color(TRANSPARENT);
    glEnable(GL_COLOR_LOGIC_OP);
    glLogicOp(GL_XOR);
    draw_quad();
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, SIZE, SIZE);
    EGLSync sync = eglCreateSync(trial.display, EGL_SYNC_FENCE, NULL);
    TRY(sync);
    TRY(eglClientWaitSync(trial.display, sync, EGL_SYNC_FLUSH_COMMANDS_BIT, EGL_FOREVER));
    TRY(eglDestroyImage(trial.display, image));
    TRY(switch_to(trial.surface, trial.context));
}

static void check_sibling(void)
{
    assert_texture(run.sibling, WHITE);
}

static const struct step steps[] = {
    {"upload", upload, check_upload},
    {"link_program", link_program, check_program},
    {"render_to_texture", render_to_texture, check_rendered},
    {"resolve", resolve, check_resolved},
    {"capture_and_query", capture_and_query, check_captured},
    {"bind_pbuffer", bind_pbuffer, check_copied},
    {"share_image", share_image, check_sibling},
};

static const struct course course = {steps, COUNT_OF(steps), false};

#define SWEEPS(name, fault)                                                 \
    FIXTURE_TEST(name##_at_every_place, set_up_null_driver, end_null_sweep) \
    {                                                                       \
        sweep(&course, fault, false);                                       \
    }                                                                       \
    FIXTURE_TEST(name##_with_pixels, NULL, end_sweep)                       \
    {                                                                       \
        sweep(&course, fault, true);                                        \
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
    assert_int_equal(start_trial(), 0);
    clear_color(RED);
    test_layer.loss = (struct fault){.countdown = 1};
    glFinish();
}

FIXTURE_TEST(a_lost_context_refuses_calls_but_ends_polling, lose_the_device, end_sweep)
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
    assert_egl_fails(eglSwapBuffers(trial.display, trial.surface), EGL_CONTEXT_LOST);
    assert_egl_fails(new_context(2), EGL_CONTEXT_LOST);

    /* It need not terminate the display first. */
    assert_egl_ok(eglReleaseThread());
    assert_int_equal(start_trial(), 0);
    assert_int_equal(take_step(&steps[0]), 0);
    check_upload();
}

SWEEPS(a_vulkan_call_fails, &test_layer.call_fault)
SWEEPS(an_allocation_fails, &allocator.fault)
SWEEPS(the_device_is_lost, &test_layer.loss)
