/* The state that a refused call must leave as it was. */
#pragma once

#include "support/buffers.h"

static const GLenum watched[] = {
    GL_ACTIVE_TEXTURE,
    GL_ARRAY_BUFFER_BINDING,
    GL_ATOMIC_COUNTER_BUFFER_BINDING,
    GL_BLEND_DST_ALPHA,
    GL_BLEND_EQUATION_RGB,
    GL_BLEND_SRC_RGB,
    GL_CLIP_DEPTH_MODE_EXT,
    GL_CLIP_ORIGIN_EXT,
    GL_CULL_FACE_MODE,
    GL_CURRENT_PROGRAM,
    GL_DEBUG_GROUP_STACK_DEPTH,
    GL_DEPTH_FUNC,
    GL_DRAW_BUFFER0,
    GL_DRAW_FRAMEBUFFER_BINDING,
    GL_ELEMENT_ARRAY_BUFFER_BINDING,
    GL_FRONT_FACE,
    GL_LINE_WIDTH,
    GL_PACK_ALIGNMENT,
    GL_PATCH_VERTICES,
    GL_PROGRAM_PIPELINE_BINDING,
    GL_READ_BUFFER,
    GL_READ_FRAMEBUFFER_BINDING,
    GL_RENDERBUFFER_BINDING,
    GL_SAMPLER_BINDING,
    GL_SCISSOR_BOX,
    GL_SHADER_STORAGE_BUFFER_BINDING,
    GL_STENCIL_BACK_FAIL,
    GL_STENCIL_FUNC,
    GL_STENCIL_PASS_DEPTH_PASS,
    GL_STENCIL_WRITEMASK,
    GL_TEXTURE_BINDING_2D,
    GL_TEXTURE_BINDING_2D_MULTISAMPLE,
    GL_TRANSFORM_FEEDBACK_ACTIVE,
    GL_TRANSFORM_FEEDBACK_BINDING,
    GL_TRANSFORM_FEEDBACK_BUFFER_BINDING,
    GL_TRANSFORM_FEEDBACK_PAUSED,
    GL_UNIFORM_BUFFER_BINDING,
    GL_UNPACK_ROW_LENGTH,
    GL_VERTEX_ARRAY_BINDING,
    GL_VIEWPORT,
};

static const GLenum watched_at_1[] = {
    GL_ATOMIC_COUNTER_BUFFER_START,
    GL_BLEND_DST_ALPHA,
    GL_BLEND_EQUATION_RGB,
    GL_BLEND_SRC_RGB,
    GL_COLOR_WRITEMASK,
    GL_IMAGE_BINDING_FORMAT,
    GL_IMAGE_BINDING_NAME,
    GL_SCISSOR_BOX,
    GL_SHADER_STORAGE_BUFFER_BINDING,
    GL_UNIFORM_BUFFER_SIZE,
    GL_VERTEX_BINDING_BUFFER,
    GL_VERTEX_BINDING_DIVISOR,
    GL_VERTEX_BINDING_STRIDE,
    GL_VIEWPORT,
};

struct snapshot {
    GLint values[COUNT_OF(watched)][4], indexed[COUNT_OF(watched_at_1)][4], of_objects[24];
};

static void note_objects(GLint *next)
{
    glGetTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, next++);
    glGetTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, next++);
    glGetTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_IMMUTABLE_FORMAT, next++);
    glGetTexLevelParameteriv(GL_TEXTURE_2D, 0, GL_TEXTURE_WIDTH, next++);
    glGetTexLevelParameteriv(GL_TEXTURE_2D_MULTISAMPLE, 0, GL_TEXTURE_WIDTH, next++);
    glGetTexLevelParameteriv(GL_TEXTURE_BUFFER, 0, GL_TEXTURE_BUFFER_DATA_STORE_BINDING, next++);
    glGetTexLevelParameteriv(GL_TEXTURE_BUFFER, 0, GL_TEXTURE_INTERNAL_FORMAT, next++);
    glGetVertexAttribiv(0, GL_VERTEX_ATTRIB_ARRAY_TYPE, next++);
    glGetVertexAttribiv(0, GL_VERTEX_ATTRIB_BINDING, next++);
    glGetVertexAttribiv(0, GL_VERTEX_ATTRIB_RELATIVE_OFFSET, next++);
    glGetQueryiv(GL_ANY_SAMPLES_PASSED, GL_CURRENT_QUERY, next++);
    *next++ = (GLint)glCheckFramebufferStatus(GL_FRAMEBUFFER);
    if (get_integer(GL_ARRAY_BUFFER_BINDING)) {
        glGetBufferParameteriv(GL_ARRAY_BUFFER, GL_BUFFER_SIZE, next++);
        glGetBufferParameteriv(GL_ARRAY_BUFFER, GL_BUFFER_STORAGE_FLAGS_EXT, next++);
    }
    if (get_integer(GL_RENDERBUFFER_BINDING))
        glGetRenderbufferParameteriv(GL_RENDERBUFFER, GL_RENDERBUFFER_WIDTH, next++);
    if (get_integer(GL_DRAW_FRAMEBUFFER_BINDING)) {
        glGetFramebufferParameteriv(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_WIDTH, next++);
        glGetFramebufferAttachmentParameteriv(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0,
                                              GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, next++);
    }
    GLint pipeline = get_integer(GL_PROGRAM_PIPELINE_BINDING);
    if (pipeline > 0) {
        glGetProgramPipelineiv(pipeline, GL_VERTEX_SHADER, next++);
        glGetProgramPipelineiv(pipeline, GL_ACTIVE_PROGRAM, next++);
    }
}

/* What the context lacks is refused, and stays 0. */
static void take_snapshot(struct snapshot *snapshot)
{
    *snapshot = (struct snapshot){0};
    glDisable(GL_DEBUG_OUTPUT);
    for (size_t i = 0; i < COUNT_OF(watched); i++)
        glGetIntegerv(watched[i], snapshot->values[i]);
    for (size_t i = 0; i < COUNT_OF(watched_at_1); i++)
        glGetIntegeri_v(watched_at_1[i], 1, snapshot->indexed[i]);
    note_objects(snapshot->of_objects);
    glGetError();
    glEnable(GL_DEBUG_OUTPUT);
}
