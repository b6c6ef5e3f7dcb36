/* Objects are destroyed in any order while they are bound, current and in flight. */
#include "support/allocator.h"
#include "support/harness.h"

static struct scene {
    EGLSurface target, bound;
    EGLContext first, second, stranger; /* the first two share */
    EGLImage image;
    EGLSync sync;
    GLuint source, sibling, binding, framebuffer, renderbuffer, buffer;
} scene;

static GLuint new_texture_name(void)
{
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    return texture;
}

static EGLImage image_of(GLuint texture)
{
    EGLImage image = eglCreateImage(fixture.display, eglGetCurrentContext(), EGL_GL_TEXTURE_2D,
                                    (EGLClientBuffer)(uintptr_t)texture, NULL);
    assert_egl_ok(image);
    return image;
}

/* The left half of the target comes from a bound pbuffer and the right half from another context's image.
 * The draws are left unflushed. `program` belongs to the fixture's share group. */
static void build_scene(GLuint program)
{
    scene = (struct scene){
        .target = create_pbuffer(SURFACE_SIZE, SURFACE_SIZE, NULL),
        .bound = create_pbuffer(
            4, 4, ATTRIBS(EGL_TEXTURE_FORMAT, EGL_TEXTURE_RGBA, EGL_TEXTURE_TARGET, EGL_TEXTURE_2D)),
        .first = create_context(2, fixture.context),
        .second = create_context(2, fixture.context),
        .stranger = create_context(1, EGL_NO_CONTEXT)};
    make_current(scene.bound, scene.stranger);
    clear_color(RED);
    scene.source = create_texture(4, 4, BLUE);
    scene.image = image_of(scene.source);

    make_current(scene.target, scene.second);
    scene.binding = new_texture_name();
    assert_egl_ok(eglBindTexImage(fixture.display, scene.bound, EGL_BACK_BUFFER));
    scene.sync = eglCreateSync(fixture.display, EGL_SYNC_FENCE, NULL);

    make_current(scene.target, scene.first);
    scene.sibling = new_texture_name();
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, scene.image);
    glGenRenderbuffers(1, &scene.renderbuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, scene.renderbuffer);
    PROC(glEGLImageTargetRenderbufferStorageOES)(GL_RENDERBUFFER, scene.image);
    glGenFramebuffers(1, &scene.framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, scene.framebuffer);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, scene.renderbuffer);
    clear_color(GREEN);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);

    glUseProgram(program);
    glGenBuffers(1, &scene.buffer);
    glBindBuffer(GL_ARRAY_BUFFER, scene.buffer);
    glBufferData(GL_ARRAY_BUFFER, 48, (const float[]){0, -1, 0, 1, 1, -1, 1, 1, -1, -1, -1, 1},
                 GL_STATIC_DRAW);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glBindTexture(GL_TEXTURE_2D, scene.binding);
    glDrawElements(GL_TRIANGLE_STRIP, 4, GL_UNSIGNED_SHORT, (const GLushort[]){4, 5, 0, 1});
}

enum action {
    DESTROY_TARGET,
    DESTROY_BOUND,
    DESTROY_FIRST,
    DESTROY_SECOND,
    DESTROY_STRANGER,
    DESTROY_IMAGE,
    DESTROY_SYNC,
    RELEASE_BOUND,
    DELETE_SIBLING,
    DELETE_BINDING,
    DELETE_FRAMEBUFFER,
    DELETE_RENDERBUFFER,
    DELETE_BUFFER,
    FLUSH,
    TERMINATE,
    ACTION_COUNT,
};

static void act(enum action action)
{
    EGLDisplay display = fixture.display;
    if (action == DESTROY_TARGET || action == DESTROY_BOUND)
        eglDestroySurface(display, action == DESTROY_TARGET ? scene.target : scene.bound);
    else if (action <= DESTROY_STRANGER)
        eglDestroyContext(display,
                          (EGLContext[]){scene.first, scene.second, scene.stranger}[action - DESTROY_FIRST]);
    else if (action == DESTROY_IMAGE)
        eglDestroyImage(display, scene.image);
    else if (action == DESTROY_SYNC)
        eglDestroySync(display, scene.sync);
    else if (action == RELEASE_BOUND)
        eglReleaseTexImage(display, scene.bound, EGL_BACK_BUFFER);
    else if (action <= DELETE_BINDING)
        glDeleteTextures(1, action == DELETE_SIBLING ? &scene.sibling : &scene.binding);
    else if (action == DELETE_FRAMEBUFFER)
        glDeleteFramebuffers(1, &scene.framebuffer);
    else if (action == DELETE_RENDERBUFFER)
        glDeleteRenderbuffers(1, &scene.renderbuffer);
    else if (action == DELETE_BUFFER)
        glDeleteBuffers(1, &scene.buffer);
    else if (action == FLUSH)
        glFlush();
    else
        eglTerminate(display);
}

/* What was drawn before must come out right after any number of the actions. */
static void act_in_random_order(int count)
{
    enum action order[ACTION_COUNT] = {0};
    for (int i = 0; i < count; i++) {
        int place = random_int(0, i);
        order[i] = order[place];
        order[place] = i;
    }
    int check_after = random_int(count / 2, count - 1);
    bool terminated = false;
    for (int i = 0; i < count; i++) {
        act(order[i]);
        EGLint error = eglGetError();
        assert_true(error == EGL_SUCCESS || (terminated && error == EGL_NOT_INITIALIZED) ||
                    (order[i] == RELEASE_BOUND && error == EGL_BAD_SURFACE));
        terminated |= order[i] == TERMINATE;
        if (i == check_after) {
            assert_rect(0, 0, SURFACE_SIZE / 2, SURFACE_SIZE, RED);
            assert_rect(SURFACE_SIZE / 2, 0, SURFACE_SIZE / 2, SURFACE_SIZE, GREEN);
        }
    }
    assert_gl_error(GL_NO_ERROR);
}

static GLuint texturing_program(void)
{
    return use_fragment_shader(
        "uniform sampler2D picture; void main() { gl_FragColor = texture2D(picture, vec2(0.5)); }");
}

ES2_TEST(objects_go_in_any_order)
{
    GLuint program = texturing_program();
    for (int round = 0; round < 60; round++) {
        build_scene(program);
        act_in_random_order(TERMINATE);
    }
}

TEST(the_display_goes_at_any_time_and_leaves_nothing)
{
    eglTerminate(eglGetDisplay(EGL_DEFAULT_DISPLAY));
    wrap_allocator();
    for (int round = 0; round < 5; round++) {
        set_up_es2();
        build_scene(texturing_program());
        act_in_random_order(ACTION_COUNT);
        tear_down_fixture();
        assert_int_equal(test_layer.live_objects, 0);
        assert_int_equal(test_layer.live_bytes, 0);
        assert_live_blocks(0);
    }
}

ES2_TEST(a_texture_is_pointed_at_another_image_in_mid_frame)
{
    static const uint32_t colors[] = {RED, GREEN, BLUE, YELLOW};
    texturing_program();
    GLuint texture = new_texture_name();
    for (size_t i = 0; i < COUNT_OF(colors); i++) {
        GLuint source = create_texture(2, 2, colors[i]);
        EGLImage image = image_of(source);
        glBindTexture(GL_TEXTURE_2D, texture);
        PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image);
        assert_egl_ok(eglDestroyImage(fixture.display, image));
        glDeleteTextures(1, &source);
        draw_rect((float)i / 2 - 1, -1, 1, 1, 0);
    }
    glDeleteTextures(1, &texture);
    for (int i = 0; i < (int)COUNT_OF(colors); i++)
        assert_rect(i * SURFACE_SIZE / 4, 0, SURFACE_SIZE / 4, SURFACE_SIZE, colors[i]);
}

EGL_TEST(desktop_opengl_is_refused_so_that_toolkits_fall_back)
{
    EGLConfig config;
    EGLint count = -1;
    assert_egl_fails(eglBindAPI(EGL_OPENGL_API), EGL_BAD_PARAMETER);
    assert_int_equal(eglQueryAPI(), EGL_OPENGL_ES_API);
    assert_egl_ok(
        eglChooseConfig(fixture.display, ATTRIBS(EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT), &config, 1, &count));
    assert_int_equal(count, 0);
    assert_egl_fails(eglCreateContext(fixture.display, fixture.config, EGL_NO_CONTEXT,
                                      ATTRIBS(EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_OPENGL_PROFILE_MASK,
                                              EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT)),
                     EGL_BAD_ATTRIBUTE);
    set_up_es2();
    clear_color(GREEN);
    assert_surface(GREEN);
}
