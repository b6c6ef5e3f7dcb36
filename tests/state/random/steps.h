/* Steps of several calls, with what ES 3.0 has. */
#pragma once

#include "state/random/arguments.h"

static void draw_elements(void)
{
    GLenum type = ENUM(GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT,
                       reads_client_memory() ? GL_UNSIGNED_SHORT : GL_UNSIGNED_INT);
    const void *indices = source(GL_ELEMENT_ARRAY_BUFFER_BINDING);
    if (ONE_IN(2))
        glDrawElements(mode(), count(), type, indices);
    else if (ONE_IN(2))
        PROC(glDrawElementsInstancedBaseVertexEXT)(mode(), count(), type, indices, ANY(1, 3), first_vertex());
    else if (ONE_IN(3)) {
        PROC(glDrawElementsInstancedBaseInstanceEXT)
        (mode(), count(), type, indices, ANY(1, 3), first_vertex());
    } else if (ONE_IN(3)) {
        PROC(glDrawElementsInstancedBaseVertexBaseInstanceEXT)
        (mode(), count(), type, indices, 2, first_vertex(), first_vertex());
    } else {
        glDrawRangeElements(mode(), 0, ANY(255, 65535), count(), type, indices);
    }
}

static void map_and_touch(GLenum target, GLintptr start, GLsizeiptr length)
{
    GLbitfield access = ONE_IN(3) ? GL_MAP_READ_BIT : GL_MAP_WRITE_BIT | (random_int(0, 0x3f) & random_u32());
    if (ONE_IN(4))
        access |= GL_MAP_PERSISTENT_BIT_EXT | ANY(0, GL_MAP_COHERENT_BIT_EXT);
    void *pointer = glMapBufferRange(target, start, length, access);
    if (pointer && access & GL_MAP_READ_BIT)
        memcpy(output, pointer, length);
    /* An unsynchronized write could change indices that a recorded draw has already been measured by. */
    if (pointer && access & GL_MAP_WRITE_BIT && !(access & GL_MAP_UNSYNCHRONIZED_BIT))
        memcpy(pointer, input, length);
    if (pointer && access & GL_MAP_FLUSH_EXPLICIT_BIT)
        glFlushMappedBufferRange(target, offset(), offset());
    if (pointer && !ONE_IN(access & GL_MAP_PERSISTENT_BIT_EXT ? 2 : 8))
        glUnmapBuffer(target);
}

/* Random attachments seldom make a complete framebuffer. */
static void make_framebuffer_complete(void)
{
    GLenum target = framebuffer_target();
    for (int tries = 0; tries < 12 && glCheckFramebufferStatus(target) != GL_FRAMEBUFFER_COMPLETE; tries++) {
        if (ONE_IN(3))
            glFramebufferTexture2D(target, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, name() + name(), 0);
        else
            glFramebufferRenderbuffer(target, attachment(), GL_RENDERBUFFER, ONE_IN(3) ? name() : 0);
    }
}

/* Leads back to a state in which most calls are allowed. */
static void tidy_up(void)
{
    static const GLenum targets[] = {GL_ARRAY_BUFFER, GL_ELEMENT_ARRAY_BUFFER, GL_COPY_READ_BUFFER,
                                     GL_UNIFORM_BUFFER};
    GLenum target = targets[random_u32() % COUNT_OF(targets)];
    GLuint buffer = random_int(1, NAME_COUNT);
    glBindBuffer(target, buffer);
    glBufferData(target, ANY(4096, 40000, 300000), input, GL_DYNAMIC_DRAW);
    if (!get_integer(GL_ARRAY_BUFFER_BINDING) && get_integer(GL_VERTEX_ARRAY_BINDING))
        glBindBuffer(GL_ARRAY_BUFFER, buffer);
    if (glGetError() && flag()) /* it is immutable */
        glDeleteBuffers(1, &buffer);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0);
    GLuint texture = ANY(2, 4, 5);
    glBindTexture(GL_TEXTURE_2D, texture);
    if (glGetError() == GL_NO_ERROR && flag())
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 64, 64, 0, GL_RGBA, GL_UNSIGNED_BYTE, input);
    if (glCheckFramebufferStatus(GL_DRAW_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE)
        glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    if (glCheckFramebufferStatus(GL_READ_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE)
        glBindFramebuffer(GL_READ_FRAMEBUFFER, 0);
    if (get_integer(GL_TRANSFORM_FEEDBACK_ACTIVE))
        glEndTransformFeedback();
    if (ONE_IN(2)) {
        glDisable(GL_BLEND);
        glBlendEquation(GL_FUNC_ADD);
    }
    for (GLuint i = 0; i < 3 && get_integer(GL_VERTEX_ARRAY_BINDING); i++) {
        if (lacks_buffer(i))
            glVertexAttribPointer(i, 4, GL_UNSIGNED_BYTE, GL_TRUE, 0, NULL);
    }
    glProgramUniform1i(run.programs[SAMPLING], glGetUniformLocation(run.programs[SAMPLING], "plane"), 0);
    glProgramUniform1i(run.programs[SAMPLING], glGetUniformLocation(run.programs[SAMPLING], "cube"), 1);
    glGetError();
}

static void begin_capture(void)
{
    GLenum primitive = ENUM(GL_POINTS, GL_LINES, GL_TRIANGLES);
    glUseProgram(run.programs[CAPTURING]);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, name());
    glBeginTransformFeedback(primitive);
    glDrawArraysInstanced(primitive, first_vertex(), count(), ANY(1, 2));
    if (flag())
        (flag() ? glEndTransformFeedback : glPauseTransformFeedback)();
}

static void share_through_image(void)
{
    bool texture = flag();
    GLuint object = texture ? any_texture() : name();
    EGLenum kind = !texture                                   ? EGL_GL_RENDERBUFFER
                   : target_of(object) == GL_TEXTURE_3D       ? EGL_GL_TEXTURE_3D
                   : target_of(object) == GL_TEXTURE_CUBE_MAP ? EGL_GL_TEXTURE_CUBE_MAP_NEGATIVE_X
                                                              : EGL_GL_TEXTURE_2D;
    EGLImage image = eglCreateImage(fixture.display, run.contexts[run.current], kind,
                                    (EGLClientBuffer)(uintptr_t)object, NULL);
    if (!image)
        return;
    if (ONE_IN(6))
        PROC(glEGLImageTargetTexStorageEXT)(GL_TEXTURE_2D, image, NULL);
    else if (flag())
        PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image);
    else
        PROC(glEGLImageTargetRenderbufferStorageOES)(GL_RENDERBUFFER, image);
    assert_egl_ok(eglDestroyImage(fixture.display, image));
}

static const struct {
    void (*generate)(GLsizei, GLuint *);
    void (*delete)(GLsizei, const GLuint *);
} kinds[KIND_COUNT] = {
    {glGenVertexArrays, glDeleteVertexArrays},
    {glGenSamplers, glDeleteSamplers},
    {glGenTransformFeedbacks, glDeleteTransformFeedbacks},
    {glGenQueries, glDeleteQueries},
    {glGenProgramPipelines, glDeleteProgramPipelines},
};

static void replace_generated_name(void)
{
    int kind = random_int(0, KIND_COUNT - 1);
    GLuint *slot = &run.generated[run.current][kind][random_u32() % NAME_COUNT];
    kinds[kind].delete(1, slot);
    kinds[kind].generate(1, slot);
}
