/* Programs, simple draws and checks of their pixels. */
#include "support/harness.h"

#include <stdio.h>

GLuint compile_shader(GLenum type, const char *source)
{
    GLuint shader = glCreateShader(type);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    GLint compiled = 0;
    glGetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
    if (!compiled) {
        char log[800] = "";
        glGetShaderInfoLog(shader, sizeof(log), NULL, log);
        FAIL("a shader does not compile:\n%s\n%s", log, source);
    }
    return shader;
}

GLuint attach_stages(struct sources sources)
{
    const struct {
        GLenum type;
        const char *source;
    } stages[] = {{GL_VERTEX_SHADER, sources.vertex},        {GL_FRAGMENT_SHADER, sources.fragment},
                  {GL_TESS_CONTROL_SHADER, sources.control}, {GL_TESS_EVALUATION_SHADER, sources.evaluation},
                  {GL_GEOMETRY_SHADER, sources.geometry},    {GL_COMPUTE_SHADER, sources.compute}};
    GLuint program = glCreateProgram();
    for (size_t i = 0; i < COUNT_OF(stages); i++) {
        if (!stages[i].source)
            continue;
        GLuint shader = compile_shader(stages[i].type, stages[i].source);
        glAttachShader(program, shader);
        glDeleteShader(shader);
    }
    glBindAttribLocation(program, 0, "position");
    return program;
}

GLuint link_attached(GLuint program)
{
    glLinkProgram(program);
    GLint linked = 0;
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    if (!linked) {
        char log[800] = "";
        glGetProgramInfoLog(program, sizeof(log), NULL, log);
        FAIL("a program does not link:\n%s", log);
    }
    return program;
}

GLuint use_stages(struct sources sources)
{
    GLuint program = link_attached(attach_stages(sources));
    glUseProgram(program);
    return program;
}

GLuint build_program(const char *vertex_source, const char *fragment_source)
{
    return link_attached(
        attach_stages((struct sources){.vertex = vertex_source, .fragment = fragment_source}));
}

GLuint use_program(const char *vertex_source, const char *fragment_source)
{
    GLuint program = build_program(vertex_source, fragment_source);
    glUseProgram(program);
    return program;
}

GLuint use_fragment_shader(const char *fragment_source)
{
#define PASS_THROUGH "void main() { gl_Position = position; uv = position.xy * 0.5 + 0.5; }"
    if (strstr(fragment_source, "#version 300"))
        return use_program("#version 300 es\nin vec4 position; out vec2 uv;" PASS_THROUGH, fragment_source);
    if (strstr(fragment_source, "#version 310"))
        return use_program("#version 310 es\nin vec4 position; out vec2 uv;" PASS_THROUGH, fragment_source);
    if (strstr(fragment_source, "#version 320"))
        return use_program("#version 320 es\nin vec4 position; out vec2 uv;" PASS_THROUGH, fragment_source);

    bool complete = strstr(fragment_source, "#version") || strstr(fragment_source, "precision ");
    char *source = NULL;
    if (asprintf(&source, "%s%s", complete ? "" : "precision highp float; ", fragment_source) < 0)
        FAIL("out of memory");
    GLuint program = use_program("attribute vec4 position; varying vec2 uv;" PASS_THROUGH, source);
    free(source);
    return program;
}

void draw_rect(float left, float bottom, float right, float top, float z)
{
    const float corners[] = {left, bottom, z, right, bottom, z, left, top, z, right, top, z};
    GLint buffer = 0;
    glGetIntegerv(GL_ARRAY_BUFFER_BINDING, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    if (strstr((const char *)glGetString(GL_VERSION), "ES-CM")) {
        glVertexPointer(3, GL_FLOAT, 0, corners);
        glEnableClientState(GL_VERTEX_ARRAY);
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
        glDisableClientState(GL_VERTEX_ARRAY);
    } else {
        glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, corners);
        glEnableVertexAttribArray(0);
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
        glDisableVertexAttribArray(0);
    }
    glBindBuffer(GL_ARRAY_BUFFER, (GLuint)buffer);
}

void draw_quad(void)
{
    draw_rect(-1, -1, 1, 1, 0);
}

/* A program's name means nothing in another share group, so a cached one is known by its uniform. */
static GLint use_cached_program(GLuint *program, const char *source, const char *uniform)
{
    GLint linked = 0;
    if (glIsProgram(*program))
        glGetProgramiv(*program, GL_LINK_STATUS, &linked);
    if (!linked || glGetUniformLocation(*program, uniform) < 0)
        *program = use_fragment_shader(source);
    glUseProgram(*program);
    return glGetUniformLocation(*program, uniform);
}

static int channel(uint32_t color, size_t index)
{
    return (int)(color >> (24 - 8 * index) & 0xff);
}

#define CHANNELS(color) \
    channel(color, 0) / 255.f, channel(color, 1) / 255.f, channel(color, 2) / 255.f, channel(color, 3) / 255.f

void draw_color(uint32_t color)
{
    static _Thread_local GLuint program;
    const char *source = GLSL100(uniform vec4 harness_color; void main() { gl_FragColor = harness_color; });
    glUniform4f(use_cached_program(&program, source, "harness_color"), CHANNELS(color));
    draw_quad();
}

void draw_texture(GLuint texture)
{
    static _Thread_local GLuint program;
    const char *source = GLSL100(varying vec2 uv; uniform sampler2D harness_texture;
                                 void main() { gl_FragColor = texture2D(harness_texture, uv); });
    GLint unit = GL_TEXTURE0;
    glGetIntegerv(GL_ACTIVE_TEXTURE, &unit);
    glUniform1i(use_cached_program(&program, source, "harness_texture"), unit - GL_TEXTURE0);
    glBindTexture(GL_TEXTURE_2D, texture);
    draw_quad();
}

void clear_color(uint32_t color)
{
    glClearColor(CHANNELS(color));
    glClear(GL_COLOR_BUFFER_BIT);
}

static uint8_t *allocate_pixels(int width, int height)
{
    uint8_t *pixels = calloc((size_t)width * height, 4);
    if (!pixels)
        FAIL("out of memory");
    return pixels;
}

GLuint create_texture(int width, int height, uint32_t color)
{
    uint8_t *pixels = allocate_pixels(width, height);
    for (size_t i = 0; i < (size_t)width * height * 4; i++)
        pixels[i] = (uint8_t)channel(color, i % 4);
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, width, height, 0, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    free(pixels);
    return texture;
}

GLuint create_framebuffer(GLuint texture)
{
    GLuint framebuffer = 0;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
    assert_int_equal(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_COMPLETE);
    return framebuffer;
}

uint32_t read_pixel(int x, int y)
{
    uint8_t pixel[4] = {0};
    glReadPixels(x, y, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    return RGBA(pixel[0], pixel[1], pixel[2], pixel[3]);
}

void check_rect(const char *file, int line, int x, int y, int width, int height, uint32_t color,
                int tolerance)
{
    size_t size = (size_t)width * height * 4;
    uint8_t *pixels = allocate_pixels(width, height);
    /* A read that writes nothing must not pass. */
    for (size_t i = 0; i < size; i++)
        pixels[i] = (uint8_t)(channel(color, i % 4) ^ 0x80);
    glReadPixels(x, y, width, height, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    for (size_t i = 0; i < size; i++) {
        if (abs(pixels[i] - channel(color, i % 4)) <= tolerance)
            continue;
        const uint8_t *pixel = &pixels[i & ~(size_t)3];
        uint32_t actual = RGBA(pixel[0], pixel[1], pixel[2], pixel[3]);
        free(pixels);
        fail_at(file, line, "pixel (%d, %d) is %08x, not within %d of %08x (GL error 0x%x)",
                x + (int)(i / 4 % width), y + (int)(i / 4 / width), actual, tolerance, color, glGetError());
    }
    free(pixels);
}

void check_error(const char *file, int line, const char *source, unsigned actual, unsigned expected)
{
    if (actual != expected)
        fail_at(file, line, "%s is 0x%x, not 0x%x", source, actual, expected);
}
