/* Shorthands for tests of buffers and draws. */
#pragma once

#include "support/harness.h"

#define OFFSET(bytes) ((const void *)(uintptr_t)(bytes))

static inline GLint get_integer(GLenum name)
{
    GLint value = -12345;
    glGetIntegerv(name, &value);
    return value;
}

/* Left bound. */
static inline GLuint create_buffer(GLenum target, size_t size, const void *data)
{
    GLuint buffer = 0;
    glGenBuffers(1, &buffer);
    glBindBuffer(target, buffer);
    glBufferData(target, (GLsizeiptr)size, data, GL_STATIC_DRAW);
    return buffer;
}

#define assert_buffer(target, offset, size, expected)                                  \
    do {                                                                               \
        const void *mapped_ = glMapBufferRange(target, offset, size, GL_MAP_READ_BIT); \
        assert_non_null(mapped_);                                                      \
        assert_memory_equal(mapped_, expected, size);                                  \
        assert_true(glUnmapBuffer(target));                                            \
    } while (0)

/* Attribute 0 is the position and attribute 1 the colour. Points are one pixel. */
static inline GLuint use_vertex_colors(void)
{
    return use_program(GLSL300(layout(location = 0) in vec4 position; layout(location = 1) in vec4 color;
                               out vec4 shade; void main() {
                                   gl_Position = position;
                                   gl_PointSize = 1.0;
                                   shade = color;
                               }),
                       GLSL300(in vec4 shade; out vec4 color; void main() { color = shade; }));
}

/* The centre of a pixel of the fixture's surface, in normalised device coordinates. */
#define CENTRE(pixel) (((pixel) + 0.5f) * 2 / SURFACE_SIZE - 1)

static const GLfloat quad_corners[] = {-1, -1, 1, -1, -1, 1, 1, 1};

/* Feeds attribute 0 a triangle strip that fills the viewport, from a buffer that is left bound. */
static inline GLuint use_quad_buffer(void)
{
    GLuint buffer = create_buffer(GL_ARRAY_BUFFER, sizeof(quad_corners), quad_corners);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    return buffer;
}

/* A framebuffer of the fixture's size, left bound, with a renderbuffer for each colour format. */
static inline GLuint create_targets(GLsizei samples, const GLenum *formats, GLsizei count)
{
    GLuint framebuffer = 0;
    GLenum attachments[4];
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    for (GLsizei i = 0; i < count; i++) {
        GLuint renderbuffer = 0;
        glGenRenderbuffers(1, &renderbuffer);
        glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
        glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, formats[i], SURFACE_SIZE, SURFACE_SIZE);
        attachments[i] = GL_COLOR_ATTACHMENT0 + i;
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachments[i], GL_RENDERBUFFER, renderbuffer);
    }
    glDrawBuffers(count, attachments);
    assert_int_equal(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_COMPLETE);
    return framebuffer;
}
