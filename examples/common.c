#include "common.h"

#include <png.h>
#include <stdio.h>
#include <stdlib.h>

EGLDisplay display;
EGLConfig config;

void require(bool condition, const char *what)
{
    if (condition)
        return;
    fprintf(stderr, "could not %s (EGL error 0x%x); VKEGL_LOG=info may say why\n", what, eglGetError());
    exit(EXIT_FAILURE);
}

void open_display(void)
{
    display = eglGetDisplay(EGL_DEFAULT_DISPLAY);
    require(eglInitialize(display, NULL, NULL), "initialise EGL");
    /* clang-format off */
    const EGLint wanted[] = {
        EGL_SURFACE_TYPE, EGL_PBUFFER_BIT,
        EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT,
        EGL_BIND_TO_TEXTURE_RGBA, EGL_TRUE,
        EGL_RED_SIZE, 8, EGL_ALPHA_SIZE, 8, EGL_DEPTH_SIZE, 16,
        EGL_NONE,
    };
    /* clang-format on */
    EGLint count = 0;
    require(eglChooseConfig(display, wanted, &config, 1, &count) && count, "find a config");
}

EGLSurface start_context(int width, int height)
{
    const EGLint size[] = {EGL_WIDTH, width, EGL_HEIGHT, height, EGL_NONE};
    const EGLint version[] = {EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE};
    EGLSurface surface = eglCreatePbufferSurface(display, config, size);
    require(surface, "create a pbuffer");
    EGLContext context = eglCreateContext(display, config, EGL_NO_CONTEXT, version);
    require(context && eglMakeCurrent(display, surface, surface, context), "start a context");
    return surface;
}

static void attach_shader(GLuint program, GLenum type, const char *source)
{
    GLuint shader = glCreateShader(type);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    char log[1024] = "";
    glGetShaderInfoLog(shader, sizeof(log), NULL, log);
    fputs(log, stderr);
    glAttachShader(program, shader);
    glDeleteShader(shader);
}

GLuint use_program(const char *vertex_source, const char *fragment_source)
{
    GLuint program = glCreateProgram();
    attach_shader(program, GL_VERTEX_SHADER, vertex_source);
    attach_shader(program, GL_FRAGMENT_SHADER, fragment_source);
    glBindAttribLocation(program, 0, "position");
    glBindAttribLocation(program, 1, "normal");
    glLinkProgram(program);
    GLint linked = 0;
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    require(linked, "build a program");
    glUseProgram(program);
    return program;
}

GLuint create_texture(void)
{
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
    return texture;
}

void draw_square(void)
{
    static const float corners[] = {-1, -1, 1, -1, -1, 1, 1, 1};
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, corners);
    glEnableVertexAttribArray(0);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

void save_png(const char *path, int width, int height)
{
    size_t stride = (size_t)width * 4;
    unsigned char *pixels = malloc(stride * height);
    require(pixels, "allocate the picture");
    glReadPixels(0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    require(glGetError() == GL_NO_ERROR, "draw without a GL error");

    png_image image = {
        .version = PNG_IMAGE_VERSION, .width = width / 2, .height = height / 2, .format = PNG_FORMAT_RGB};
    unsigned char *out = pixels;
    for (size_t y = 0; y < image.height; y++) {
        for (size_t i = 0; i < (size_t)image.width * 3; i++) {
            const unsigned char *in = pixels + 2 * y * stride + i / 3 * 8 + i % 3;
            *out++ = (in[0] + in[4] + in[stride] + in[stride + 4] + 2) / 4;
        }
    }
    /* GL's rows run upward, which a negative stride tells libpng. */
    if (!png_image_write_to_file(&image, path, 0, pixels, -3 * (int)image.width, NULL)) {
        fprintf(stderr, "could not write %s: %s\n", path, image.message);
        exit(EXIT_FAILURE);
    }
    free(pixels);
    printf("%s drew %s\n", (const char *)glGetString(GL_RENDERER), path);
}

void close_display(void)
{
    eglTerminate(display);
    eglReleaseThread();
}
