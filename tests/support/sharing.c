#include "support/sharing.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>

int es_version;

/* Each keeps a share group alive. */
static EGLContext keepers[4][2];
static EGLContext contexts[1024];
static atomic_uint context_count;

static struct {
    pthread_t thread;
    sem_t start, done;
    void (*function)(void);
    bool running;
} worker;

static EGLDisplay es2_display(void)
{
    return eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
}

static void terminate_es2_display(void)
{
    eglTerminate(es2_display());
}

static void use_es2_display(void)
{
    fixture.display = es2_display();
    if (!eglQueryString(fixture.display, EGL_VERSION)) {
        const char *disabled = getenv("VKEGL_DISABLE");
        char list[512];
        int length = snprintf(list, sizeof(list), "independent_blend,%s", disabled ? disabled : "");
        assert_in_range(length, 0, sizeof(list) - 1);
        setenv("VKEGL_DISABLE", list, 1);
        assert_egl_ok(eglInitialize(fixture.display, NULL, NULL));
        setenv("VKEGL_DISABLE", strchr(list, ',') + 1, 1);
        after_all_tests(terminate_es2_display);
    }
    fixture.config = choose_config(ATTRIBS(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RED_SIZE, 8, EGL_ALPHA_SIZE,
                                           8, EGL_DEPTH_SIZE, 24, EGL_STENCIL_SIZE, 8));
}

static EGLContext create_in_group(size_t group)
{
    const EGLint *attribs = ATTRIBS(EGL_CONTEXT_CLIENT_VERSION, es_version);
    EGLContext *keeper = &keepers[es_version][group];
    if (!eglQueryContext(fixture.display, *keeper, EGL_CONFIG_ID, &(EGLint){0}))
        *keeper = eglCreateContext(fixture.display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, attribs);
    EGLContext context = eglCreateContext(fixture.display, EGL_NO_CONFIG_KHR, *keeper, attribs);
    assert_egl_ok(context);
    return contexts[context_count++ % COUNT_OF(contexts)] = context;
}

EGLContext create_related_context(void)
{
    return create_in_group(0);
}

EGLContext create_unrelated_context(void)
{
    return create_in_group(1);
}

void use_fixture_context(void)
{
    make_current(fixture.surface, fixture.context);
}

static void set_up_sharing(int version)
{
    es_version = version;
    set_up_display();
    if (version == 2)
        use_es2_display();
    fixture.surface = create_pbuffer(SURFACE_SIZE, SURFACE_SIZE, NULL);
    fixture.context = create_related_context();
    use_fixture_context();
}

void set_up_sharing_es1(void)
{
    set_up_sharing(1);
}

void set_up_sharing_es2(void)
{
    set_up_sharing(2);
}

void set_up_sharing_es3(void)
{
    set_up_sharing(3);
}

static void *work(void *unused)
{
    while (sem_wait(&worker.start) == 0 && worker.function) {
        worker.function();
        assert_gl_error(GL_NO_ERROR);
        sem_post(&worker.done);
    }
    eglReleaseThread();
    return unused;
}

void in_other_thread(void (*function)(void))
{
    if (!worker.running) {
        sem_init(&worker.start, 0, 0);
        sem_init(&worker.done, 0, 0);
        assert_int_equal(pthread_create(&worker.thread, NULL, work, NULL), 0);
    }
    worker.function = function;
    worker.running = function;
    sem_post(&worker.start);
    if (function)
        sem_wait(&worker.done);
    else
        pthread_join(worker.thread, NULL);
}

void tear_down_sharing(void)
{
    if (worker.running)
        in_other_thread(NULL);
    for (unsigned i = 0; i < MIN(context_count, COUNT_OF(contexts)); i++)
        eglDestroyContext(fixture.display, contexts[i]);
    context_count = 0;
    tear_down_fixture();
}

EGLint config_value(EGLConfig config, EGLint attribute)
{
    EGLint value = -1;
    assert_egl_ok(eglGetConfigAttrib(fixture.display, config, attribute, &value));
    return value;
}

EGLint surface_value(EGLSurface surface, EGLint attribute)
{
    EGLint value = -1;
    assert_egl_ok(eglQuerySurface(fixture.display, surface, attribute, &value));
    return value;
}

EGLSurface create_bindable(int size, EGLint format, bool mipmapped)
{
    return create_pbuffer(size, size,
                          ATTRIBS(EGL_TEXTURE_FORMAT, format, EGL_TEXTURE_TARGET, EGL_TEXTURE_2D,
                                  EGL_MIPMAP_TEXTURE, mipmapped));
}

void fill_surface(EGLSurface surface, int level, uint32_t color)
{
    EGLSurface before = eglGetCurrentSurface(EGL_DRAW);
    assert_egl_ok(eglSurfaceAttrib(fixture.display, surface, EGL_MIPMAP_LEVEL, level));
    make_current(surface, eglGetCurrentContext());
    clear_color(color);
    make_current(before, eglGetCurrentContext());
}

GLuint new_texture(GLenum target)
{
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(target, texture);
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    use_mipmaps(target, false);
    return texture;
}

void use_mipmaps(GLenum target, bool mipmaps)
{
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, mipmaps ? GL_NEAREST_MIPMAP_NEAREST : GL_NEAREST);
}

const void *solid_texels(uint32_t color)
{
    static _Thread_local uint8_t texels[4096 * 4];
    for (size_t i = 0; i < sizeof(texels); i++)
        texels[i] = (uint8_t)(color >> (24 - i % 4 * 8));
    return texels;
}

void define_level(GLenum target, int level, int size, uint32_t color)
{
    glTexImage2D(target, level, GL_RGBA, size, size, 0, GL_RGBA, GL_UNSIGNED_BYTE, solid_texels(color));
}

void overwrite_level(GLenum target, int level, int size, uint32_t color)
{
    glTexSubImage2D(target, level, 0, 0, size, size, GL_RGBA, GL_UNSIGNED_BYTE, solid_texels(color));
}

void attach(GLenum target, GLuint name, int level)
{
    GLuint framebuffer = 0;
    CORE_OR_OES(glGenFramebuffers)(1, &framebuffer);
    CORE_OR_OES(glBindFramebuffer)(GL_FRAMEBUFFER, framebuffer);
    if (target == GL_RENDERBUFFER)
        CORE_OR_OES(glFramebufferRenderbuffer)(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, target, name);
    else
        CORE_OR_OES(glFramebufferTexture2D)(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, target, name, level);
    assert_int_equal(CORE_OR_OES(glCheckFramebufferStatus)(GL_FRAMEBUFFER), GL_FRAMEBUFFER_COMPLETE);
}

void detach(void)
{
    GLint framebuffer = 0;
    glGetIntegerv(GL_FRAMEBUFFER_BINDING, &framebuffer);
    CORE_OR_OES(glDeleteFramebuffers)(1, &(GLuint){framebuffer});
}

/* A share group's programs have the lowest names, and each is known by its sampler's. */
static GLuint program_for(GLenum target)
{
#define LOOK_UP(extension, type, lookup)                                                                     \
    extension "\nprecision highp float; uniform lowp " #type " the_" #type "; varying vec3 at; void main() " \
              "{ gl_FragColor = " #lookup "; }",                                                             \
        "the_" #type
    static const struct {
        GLenum target;
        const char *source, *sampler;
    } kinds[] = {
        {GL_TEXTURE_2D, LOOK_UP("", sampler2D, texture2D(the_sampler2D, at.xy))},
        {GL_TEXTURE_CUBE_MAP, LOOK_UP("", samplerCube, textureCube(the_samplerCube, at))},
        {GL_TEXTURE_3D,
         LOOK_UP("#extension GL_OES_texture_3D : require", sampler3D, texture3D(the_sampler3D, at))},
        {GL_TEXTURE_EXTERNAL_OES, LOOK_UP("#extension GL_OES_EGL_image_external : require",
                                          samplerExternalOES, texture2D(the_samplerExternalOES, at.xy))},
    };
    size_t kind = 0;
    while (kind + 1 < COUNT_OF(kinds) && kinds[kind].target != target)
        kind++;
    GLuint program = 64;
    while (program && !(glIsProgram(program) && glGetUniformLocation(program, kinds[kind].sampler) >= 0))
        program--;
    if (!program)
        program = build_program("attribute vec4 position; attribute vec3 coordinate; varying vec3 at;"
                                "void main() { gl_Position = position; at = coordinate; }",
                                kinds[kind].source);
    GLint unit = 0;
    glGetIntegerv(GL_ACTIVE_TEXTURE, &unit);
    glUseProgram(program);
    glUniform1i(glGetUniformLocation(program, kinds[kind].sampler), unit - GL_TEXTURE0);
    return program;
}

static void draw_fixed_function(GLenum target, const float *coordinates)
{
    GLint unit = 0;
    glGetIntegerv(GL_ACTIVE_TEXTURE, &unit);
    glClientActiveTexture((GLenum)unit);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_REPLACE);
    glColor4f(0, 0, 0, 1);
    glEnable(target);
    glTexCoordPointer(3, GL_FLOAT, 0, coordinates);
    glEnableClientState(GL_TEXTURE_COORD_ARRAY);
    draw_quad();
    glDisableClientState(GL_TEXTURE_COORD_ARRAY);
    glDisable(target);
}

void show_texture(GLenum target, int size, float depth)
{
    float coordinates[12] = {0, 0, depth, 1, 0, depth, 0, 1, depth, 1, 1, depth};
    GLenum face = target - GL_TEXTURE_CUBE_MAP_POSITIVE_X;
    if (face < 6) {
        target = GL_TEXTURE_CUBE_MAP;
        for (size_t i = 0; i < COUNT_OF(coordinates); i++)
            coordinates[i] = i % 3 != face / 2 ? 0.f : face % 2 ? -1.f : 1.f;
    }
    clear_color(0x12345678);
    glViewport(0, 0, size, size);
    if (es_version == 1) {
        draw_fixed_function(target, coordinates);
        return;
    }
    GLuint location = (GLuint)glGetAttribLocation(program_for(target), "coordinate");
    glVertexAttribPointer(location, 3, GL_FLOAT, GL_FALSE, 0, coordinates);
    glEnableVertexAttribArray(location);
    draw_quad();
    glDisableVertexAttribArray(location);
}

static const uint32_t quarters[] = {RED, GREEN, BLUE, YELLOW};

uint32_t pattern_color(int x, int y, int width, int height)
{
    return quarters[(x >= width / 2) + 2 * (y >= height / 2)];
}

void draw_pattern(int width, int height)
{
    glEnable(GL_SCISSOR_TEST);
    for (int i = 0; i < 4; i++) {
        glScissor(i % 2 * width / 2, i / 2 * height / 2, width / 2, height / 2);
        clear_color(quarters[i]);
    }
    glDisable(GL_SCISSOR_TEST);
}

void check_pattern(const char *file, int line, int width, int height)
{
    for (int i = 0; i < 4; i++)
        check_rect(file, line, i % 2 * width / 2, i / 2 * height / 2, width / 2, height / 2, quarters[i], 0);
}
