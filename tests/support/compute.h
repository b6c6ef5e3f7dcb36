/* Shorthands for tests of what shaders write to memory. */
#pragma once

#include "support/images.h"

#define COMPUTE(...) GLSL310(layout(local_size_x = 1) in; __VA_ARGS__)
#define WORDS(...) sizeof((GLuint[]){__VA_ARGS__}), ((const GLuint[]){__VA_ARGS__})
#define assert_words(target, ...) \
    assert_buffer(target, 0, sizeof((GLuint[]){__VA_ARGS__}), ((const GLuint[]){__VA_ARGS__}))
#define assert_storage(...) assert_words(GL_SHADER_STORAGE_BUFFER, __VA_ARGS__)

static inline GLuint use_compute(const char *source)
{
    return use_stages((struct sources){.compute = source});
}

/* Left bound to the target as well. */
static inline GLuint bind_new_buffer(GLenum target, GLuint index, size_t size, const void *data)
{
    GLuint buffer = create_buffer(target, size, data);
    glBindBufferBase(target, index, buffer);
    return buffer;
}

static inline GLint get_indexed(GLenum name, GLuint index)
{
    GLint value = -12345;
    glGetIntegeri_v(name, index, &value);
    return value;
}

/* An immutable square texture of one level with nearest filtering, left bound. */
static inline GLuint new_image(GLenum format, GLsizei size)
{
    GLuint texture = new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 1, format, size, size);
    return texture;
}

static inline void bind_image(GLuint unit, GLuint texture, GLenum format)
{
    glBindImageTexture(unit, texture, 0, GL_FALSE, 0, GL_READ_WRITE, format);
}
