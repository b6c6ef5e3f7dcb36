/* Steps of several calls, with what came after ES 3.0. Random calls alone would seldom meet all that such a
 * draw needs. A context that lacks a feature refuses the calls. */
#pragma once

#include "state/random/steps.h"

/* ---- Textures ---- */

static void make_later_texture(GLuint texture)
{
    const struct later_texture *row = &later_textures[texture - FIRST_LATER_TEXTURE];
    GLenum target = row->target,
           internal = flag() ? ANY(GL_RGBA8, GL_RGBA8, GL_R32UI) : (GLint)format()->internal;
    GLsizei side = ANY(8, 20, 64), levels = ANY(1, 3);
    glDeleteTextures(1, &texture);
    glActiveTexture(GL_TEXTURE0 + row->unit);
    glBindTexture(target, texture);
    if (target == GL_TEXTURE_BUFFER)
        PROC(glTexBufferOES)(target, internal, name());
    else if (target == GL_TEXTURE_2D_MULTISAMPLE)
        glTexStorage2DMultisample(target, ANY(1, 4), internal, side, side, flag());
    else if (target == GL_TEXTURE_2D_MULTISAMPLE_ARRAY)
        PROC(glTexStorage3DMultisampleOES)(target, ANY(1, 4), internal, side, side, 2, flag());
    else if (target == GL_TEXTURE_2D || target == GL_TEXTURE_CUBE_MAP)
        glTexStorage2D(target, levels, internal, side, side);
    else
        glTexStorage3D(target, levels, internal, side, side, ANY(6, 12));
    if (target != GL_TEXTURE_BUFFER && flag()) {
        glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST);
        glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    }
}

/* A view needs a name that has never been bound. */
static void make_view(void)
{
    GLuint original = flag() ? later_texture() : any_texture(), view = 0;
    while (view < FIRST_LATER_TEXTURE + COUNT_OF(later_textures))
        glGenTextures(1, &view);
    GLenum target = target_of(ONE_IN(2) ? later_texture() : original);
    GLuint layers =
        target == GL_TEXTURE_CUBE_MAP || target == GL_TEXTURE_CUBE_MAP_ARRAY ? 6 : ANY(1, 1, 1, 2, -1);
    PROC(glTextureViewOES)
    (view, target, original, flag() ? ANY(GL_RGBA8, GL_SRGB8_ALPHA8, GL_R32UI) : (GLint)format()->internal,
     MOSTLY(0, level()), ANY(1, 2, -1), ONE_IN(3) ? number(6) : 0, layers);
    bool made = glIsTexture(view);
    glDeleteTextures(1, made ? &run.view : &view);
    if (made) {
        run.view = view;
        glBindTexture(run.view_target = target, view);
    }
}

static void copy_image(void)
{
    struct {
        GLuint name;
        GLenum target;
        GLint level, x, y, z;
    } ends[2];
    for (int i = 0; i < 2; i++) {
        bool renderbuffer = ONE_IN(8);
        ends[i].name = renderbuffer ? name() : flag() ? later_texture() : any_texture();
        ends[i].target = renderbuffer ? GL_RENDERBUFFER : target_of(ends[i].name);
        ends[i].level = MOSTLY(0, level());
        ends[i].x = MOSTLY(0, place());
        ends[i].y = MOSTLY(0, place());
        ends[i].z = MOSTLY(0, number(2));
    }
    GLsizei side = ANY(1, 4, 4, 8, 20);
    PROC(glCopyImageSubDataEXT)
    (ends[0].name, ends[0].target, ends[0].level, ends[0].x, ends[0].y, ends[0].z, ends[1].name,
     ends[1].target, ends[1].level, ends[1].x, ends[1].y, ends[1].z, side, MOSTLY(side, number(8)),
     MOSTLY(1, number(3)));
}

static void bind_pbuffer(void)
{
    EGLSurface pbuffer =
        eglCreatePbufferSurface(fixture.display, fixture.config,
                                ATTRIBS(EGL_WIDTH, 16, EGL_HEIGHT, 16, EGL_TEXTURE_FORMAT, EGL_TEXTURE_RGBA,
                                        EGL_TEXTURE_TARGET, EGL_TEXTURE_2D));
    assert_egl_ok(pbuffer);
    eglBindTexImage(fixture.display, pbuffer, EGL_BACK_BUFFER);
    assert_egl_ok(eglDestroySurface(fixture.display, pbuffer));
}

/* ---- Commands ----
 *
 * Any other buffer could hold counts that keep a software driver busy for hours. So commands have a buffer
 * of their own, which no other call can reach but by GL_COPY_WRITE_BUFFER, and it holds only small words up
 * to STRAY_OFFSET. */

enum { COMMANDS = 40, COMMAND_WORDS = 64, STRAY_OFFSET = 512, COMMANDS_SIZE = 1024 };

static void write_commands(void)
{
    uint32_t words[COMMAND_WORDS];
    for (int i = 0; i < COMMAND_WORDS; i++)
        words[i] = random_int(0, LARGEST_WORD);
    if (run.mapped_commands && flag()) {
        glFinish();
        memcpy(run.mapped_commands, words, sizeof(words));
    } else {
        glBufferSubData(GL_COPY_WRITE_BUFFER, 0, sizeof(words), words);
    }
}

static void bind_commands(void)
{
    glBindBuffer(GL_COPY_WRITE_BUFFER, COMMANDS);
    if (run.programs[COMMANDING]) {
        glBindBufferBase(GL_SHADER_STORAGE_BUFFER, COMMAND_BINDING, COMMANDS);
        glBindBuffer(GL_SHADER_STORAGE_BUFFER, 0);
    }
}

static void make_commands(void)
{
    static const uint8_t zeros[COMMANDS_SIZE];
    const GLbitfield access = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT_EXT | GL_MAP_COHERENT_BIT_EXT;
    glDeleteBuffers(1, &(GLuint){COMMANDS});
    bind_commands();
    run.mapped_commands = NULL;
    if (has_extension("GL_EXT_buffer_storage") && ONE_IN(2)) {
        PROC(glBufferStorageEXT)
        (GL_COPY_WRITE_BUFFER, sizeof(zeros), zeros, access | GL_DYNAMIC_STORAGE_BIT_EXT);
        run.mapped_commands = glMapBufferRange(GL_COPY_WRITE_BUFFER, 0, sizeof(zeros), access);
    } else {
        glBufferData(GL_COPY_WRITE_BUFFER, sizeof(zeros), zeros, GL_STATIC_DRAW);
    }
    write_commands();
}

static void switch_context(void)
{
    run.current ^= 1;
    make_current(fixture.surface, run.contexts[run.current]);
    bind_commands();
}

static GLintptr command_offset(void)
{
    return ONE_IN(20) ? ANY(2, -4, COMMANDS_SIZE - 4, INT32_MAX - 3) : 4 * random_int(0, 16);
}

/* Only a robust context is promised that indices outside their buffer do no harm. */
static bool may_draw_elements(void)
{
    GLint size = INT32_MAX;
    if (get_integer(GL_ELEMENT_ARRAY_BUFFER_BINDING))
        glGetBufferParameteriv(GL_ELEMENT_ARRAY_BUFFER, GL_BUFFER_SIZE, &size);
    return run.current == 1 || size >= 2 * LARGEST_WORD * 4;
}

static void draw_indirect(void)
{
    if (!get_integer(GL_VERTEX_ARRAY_BINDING) && !ONE_IN(8))
        glBindVertexArray(run.generated[run.current][VERTEX_ARRAYS][0]);
    if (!get_integer(GL_ELEMENT_ARRAY_BUFFER_BINDING))
        glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, name());
    glBindBuffer(GL_DRAW_INDIRECT_BUFFER, ONE_IN(30) ? 0 : COMMANDS);
    GLenum type = ENUM(GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT, GL_UNSIGNED_INT);
    bool indexed = flag() && may_draw_elements(), strays = run.current == 1 && ONE_IN(3);
    const void *at = OFFSET(strays ? STRAY_OFFSET : command_offset());
    GLsizei draws = ANY(1, 2, 4, 4, 0), step = ANY(0, 0, 4, 32, 32, 6);
    if (strays)
        glBufferSubData(
            GL_COPY_WRITE_BUFFER, STRAY_OFFSET, 5 * sizeof(GLint),
            (GLint[]){ANY(6, 300), 2, ANY(0, 5000, absurd()), ANY(0, absurd()), ANY(0, absurd())});
    if (strays || flag())
        indexed ? glDrawElementsIndirect(mode(), type, at) : glDrawArraysIndirect(mode(), at);
    else if (indexed)
        PROC(glMultiDrawElementsIndirectEXT)(mode(), type, at, draws, step);
    else
        PROC(glMultiDrawArraysIndirectEXT)(mode(), at, draws, step);
    glBindBuffer(GL_DRAW_INDIRECT_BUFFER, 0);
}

static void dispatch_indirect(void)
{
    glBindBuffer(GL_DISPATCH_INDIRECT_BUFFER, ONE_IN(30) ? 0 : COMMANDS);
    bool strays = run.current == 1 && ONE_IN(4);
    if (strays)
        glBufferSubData(GL_COPY_WRITE_BUFFER, STRAY_OFFSET, 3 * sizeof(GLint), (GLint[]){1, -1, 1});
    glDispatchComputeIndirect(strays ? STRAY_OFFSET : command_offset());
    glBindBuffer(GL_DISPATCH_INDIRECT_BUFFER, 0);
}

/* ---- Programs at work ---- */

static void draw_somehow(void)
{
    if (ONE_IN(3))
        draw_indirect();
    else if (ONE_IN(3))
        draw_elements();
    else
        glDrawArrays(mode(), first_vertex(), ANY(3, 6, 12));
}

static void bind_memory(void)
{
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, name());
    glBindBufferRange(GL_ATOMIC_COUNTER_BUFFER, 0, name(), ANY(0, 4, 260), 8);
    glBindImageTexture(0, flag() ? FLAT_TEXTURE : any_texture(), 0, GL_FALSE, ANY(0, 1), GL_WRITE_ONLY,
                       GL_RGBA8);
    glBindImageTexture(1, flag() ? ARRAY_TEXTURE : run.view, 0, GL_TRUE, 0, GL_READ_WRITE, GL_R32UI);
    glBindImageTexture(2, BUFFER_TEXTURE, 0, GL_FALSE, 0, GL_READ_WRITE, GL_R32UI);
}

/* Leaves the program that was in use, as most draws would fail with this one. */
static void compute(void)
{
    GLuint before = get_integer(GL_CURRENT_PROGRAM);
    glUseProgram(run.programs[flag() ? COMPUTING : COMMANDING]);
    if (ONE_IN(3))
        bind_memory();
    if (ONE_IN(3))
        dispatch_indirect();
    else
        glDispatchCompute(ANY(1, 4), ANY(1, 2), 1);
    glUseProgram(before);
}

static void draw_with(enum program_kind kind)
{
    glUseProgram(run.programs[kind]);
    draw_somehow();
    if (ONE_IN(2))
        draw_somehow();
}

static void capture_later_stages(void)
{
    enum program_kind kind = ANY(EMITTING, TESSELLATING);
    glUseProgram(run.programs[kind]);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, name());
    glBeginTransformFeedback(kind == EMITTING ? GL_LINES : GL_TRIANGLES);
    draw_somehow();
    if (flag())
        (flag() ? glEndTransformFeedback : glPauseTransformFeedback)();
}

static void blend_with(enum program_kind kind, GLenum operation, GLenum source_factor)
{
    glEnable(GL_BLEND);
    glBlendEquation(operation);
    glBlendFunc(source_factor, GL_ONE);
    draw_with(kind);
    if (flag()) {
        glBlendEquation(GL_FUNC_ADD);
        glBlendFunc(GL_ONE, GL_ONE);
    }
}

static void bind_empty_framebuffer(void)
{
    GLuint framebuffer = random_int(1, NAME_COUNT);
    glDeleteFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
}

static void draw_to_layers(void)
{
    bind_empty_framebuffer();
    for (int i = ANY(1, 1, 2); i > 0; i--) {
        PROC(glFramebufferTextureOES)
        (GL_FRAMEBUFFER, i == 1 ? GL_COLOR_ATTACHMENT0 : attachment(), ONE_IN(4) ? run.view : later_texture(),
         0);
    }
    draw_with(flag() ? EMITTING : FETCHING);
}

static void draw_to_views(void)
{
    bind_empty_framebuffer();
    PROC(glFramebufferTextureMultiviewOVR)
    (GL_FRAMEBUFFER, flag() ? GL_COLOR_ATTACHMENT0 : attachment(), ARRAY_TEXTURE, ANY(0, 0, 1), ANY(0, 3), 2);
    draw_with(TWO_VIEWS);
}

static void draw_to_nothing(void)
{
    bind_empty_framebuffer();
    glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_WIDTH, extent());
    glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_HEIGHT, extent());
    draw_with(STORING);
}

static void draw_with_pipeline(void)
{
    GLuint pipeline = run.generated[run.current][PIPELINES][random_u32() % NAME_COUNT];
    glUseProgram(0);
    glBindProgramPipeline(pipeline);
    glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, run.programs[LONE_VERTEX]);
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, ONE_IN(8) ? 0 : run.programs[LONE_FRAGMENT]);
    glUseProgramStages(pipeline, GL_COMPUTE_SHADER_BIT, run.programs[COMPUTING]);
    if (ONE_IN(4)) {
        glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, name());
        glBeginTransformFeedback(GL_POINTS);
    }
    draw_somehow();
}

/* It is deleted at once, so a pipeline may be all that keeps it. */
static void create_shader_program(void)
{
    GLuint made = glCreateShaderProgramv(ENUM(GL_VERTEX_SHADER, GL_VERTEX_SHADER, GL_COMPUTE_SHADER),
                                         ANY(1, 1, 0, -1), &later_programs[LONE_VERTEX].sources.vertex);
    glUseProgramStages(generated(PIPELINES), GL_VERTEX_SHADER_BIT, made);
    glDeleteProgram(made);
}

static void reload_binary(void)
{
    GLuint reloaded = program();
    GLsizei size = 0;
    GLenum kind = 0;
    glGetProgramBinary(reloaded, sizeof(output), &size, &kind, output);
    if (size)
        glProgramBinary(reloaded, kind, output, size);
}

/* The first two arguments of glProgramUniform. */
#define LONE(uniform) ONE_IN(8) ? program() : run.programs[LONE_FRAGMENT], lone_location(uniform)

static GLint lone_location(const char *uniform)
{
    GLuint lone = run.programs[LONE_FRAGMENT];
    return lone && !ONE_IN(8) ? glGetUniformLocation(lone, uniform) : number(30);
}
