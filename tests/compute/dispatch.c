/* Dispatches, storage buffers and atomic counters. */
#include "support/compute.h"

#define STORAGE GL_SHADER_STORAGE_BUFFER
#define COUNTERS GL_ATOMIC_COUNTER_BUFFER
#define COMMANDS GL_DISPATCH_INDIRECT_BUFFER

/* Adds the number of groups to the first three words. */
static const char count_groups[] = COMPUTE(
    layout(std430, binding = 0) buffer B { uint words[]; }; void main() {
        if (gl_WorkGroupID == uvec3(0))
            for (int i = 0; i < 3; i++)
                words[i] += gl_NumWorkGroups[i];
    });

ES31_TEST(bindings_are_reported_and_end_with_their_buffer)
{
    static const GLenum names[][5] = {
        {STORAGE, GL_SHADER_STORAGE_BUFFER_BINDING, GL_SHADER_STORAGE_BUFFER_START,
         GL_SHADER_STORAGE_BUFFER_SIZE, GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS},
        {COUNTERS, GL_ATOMIC_COUNTER_BUFFER_BINDING, GL_ATOMIC_COUNTER_BUFFER_START,
         GL_ATOMIC_COUNTER_BUFFER_SIZE, GL_MAX_ATOMIC_COUNTER_BUFFER_BINDINGS}};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        GLuint buffer = create_buffer(COMMANDS, 512, NULL), last = get_integer(names[i][4]) - 1;
        glBindBufferRange(names[i][0], last, buffer, 256, 12);
        assert_gl_fails(glBindBufferRange(names[i][0], last, buffer, 2, 4), GL_INVALID_VALUE);
        assert_gl_fails(glBindBufferRange(names[i][0], last, buffer, 0, 0), GL_INVALID_VALUE);
        assert_gl_fails(glBindBufferBase(names[i][0], last + 1, buffer), GL_INVALID_VALUE);
        assert_gl_fails(glBindBufferBase(COMMANDS, 0, buffer), GL_INVALID_ENUM);
        assert_gl_fails(get_indexed(names[i][1], last + 1), GL_INVALID_VALUE);
        assert_int_equal(get_integer(GL_DISPATCH_INDIRECT_BUFFER_BINDING), buffer);
        assert_int_equal(get_integer(names[i][1]), buffer);
        assert_int_equal(get_indexed(names[i][1], last), buffer);
        assert_int_equal(get_indexed(names[i][2], last), 256);
        assert_int_equal(get_indexed(names[i][3], last), 12);
        glDeleteBuffers(1, &buffer);
        assert_int_equal(get_integer(names[i][1]), 0);
        assert_int_equal(get_indexed(names[i][1], last), 0);
    }
    assert_true(get_indexed(GL_MAX_COMPUTE_WORK_GROUP_SIZE, 2) >= 64);
    assert_gl_fails(get_indexed(GL_MAX_COMPUTE_WORK_GROUP_COUNT, 3), GL_INVALID_VALUE);
    assert_gl_fails(get_indexed(GL_DISPATCH_INDIRECT_BUFFER_BINDING, 0), GL_INVALID_ENUM);
}

ES31_TEST(bad_dispatches_and_barriers_change_nothing)
{
    bind_new_buffer(STORAGE, 0, WORDS(0, 0, 0));
    assert_gl_fails(glDispatchCompute(1, 1, 1), GL_INVALID_OPERATION);
    use_compute(count_groups);
    assert_gl_fails(glDispatchCompute(1, get_indexed(GL_MAX_COMPUTE_WORK_GROUP_COUNT, 1) + 1u, 1),
                    GL_INVALID_VALUE);
    assert_gl_fails(glDispatchComputeIndirect(0), GL_INVALID_OPERATION);
    create_buffer(COMMANDS, WORDS(1, 1, 1, 1));
    assert_gl_fails(glDispatchComputeIndirect(-4), GL_INVALID_VALUE);
    assert_gl_fails(glDispatchComputeIndirect(2), GL_INVALID_VALUE);
    assert_gl_fails(glDispatchComputeIndirect(8), GL_INVALID_OPERATION);
    assert_gl_fails(glDispatchComputeIndirect(INTPTR_MAX - 3), GL_INVALID_OPERATION);
    glMapBufferRange(COMMANDS, 0, 4, GL_MAP_READ_BIT);
    assert_gl_fails(glDispatchComputeIndirect(0), GL_INVALID_OPERATION);
    assert_gl_fails(glMemoryBarrier(0x10), GL_INVALID_VALUE);
    assert_gl_fails(glMemoryBarrierByRegion(GL_COMMAND_BARRIER_BIT), GL_INVALID_VALUE);
    glMemoryBarrierByRegion(GL_ALL_BARRIER_BITS);
    glDispatchCompute(3, 0, 3);
    assert_storage(0, 0, 0);
}

ES31_TEST(one_dispatch_writes_the_command_of_the_next)
{
    use_compute(count_groups);
    GLuint commands = bind_new_buffer(STORAGE, 0, WORDS(0, 1, 0, 7));
    glDispatchCompute(2, 2, 4);
    glMemoryBarrier(GL_COMMAND_BARRIER_BIT);
    glBindBuffer(COMMANDS, commands);
    bind_new_buffer(STORAGE, 0, WORDS(0, 0, 0));
    glDispatchComputeIndirect(0);
    assert_storage(2, 3, 4);
    glDispatchComputeIndirect(4);
    assert_storage(5, 7, 11);
}

ES31_TEST(a_robust_context_drops_too_many_groups)
{
    EGLContext robust = eglCreateContext(fixture.display, fixture.config, NULL,
                                         ATTRIBS(EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 1,
                                                 EGL_CONTEXT_OPENGL_ROBUST_ACCESS, EGL_TRUE));
    make_current(fixture.surface, robust);
    use_compute(count_groups);
    bind_new_buffer(STORAGE, 0, WORDS(0, 0, 0));
    create_buffer(COMMANDS, WORDS(UINT32_MAX, 1, 2, 3));
    glDispatchComputeIndirect(0);
    glDispatchComputeIndirect(4);
    assert_storage(1, 2, 3);
    make_current(fixture.surface, fixture.context);
    eglDestroyContext(fixture.display, robust);
}

/* Each kind of write renames or patches a buffer that the GPU is still to write. */
ES31_TEST(writes_of_the_cpu_and_of_shaders_keep_their_order)
{
    use_compute(count_groups);
    for (int i = 0; i < 2; i++) {
        bind_new_buffer(STORAGE, 0, 4, NULL);
        glBufferData(STORAGE, WORDS(10, 20, 30), i ? GL_DYNAMIC_READ : GL_STATIC_DRAW);
        glDispatchCompute(1, 1, 1);
        glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
        glBufferSubData(STORAGE, 4, WORDS(40));
        glDispatchCompute(1, 2, 3);
        assert_storage(12, 42, 34);
        glDispatchCompute(1, 1, 1);
        GLuint *mapped = glMapBufferRange(STORAGE, 0, 12, GL_MAP_WRITE_BIT);
        mapped[2] = 50;
        glUnmapBuffer(STORAGE);
        glDispatchCompute(1, 1, 1);
        assert_storage(14, 44, 51);
    }
}

ES31_TEST(a_dispatch_reads_textures_blocks_and_uniforms_between_draws)
{
    GLuint compute = use_compute(COMPUTE(
        layout(std430, binding = 2) buffer B { uint words[]; };
        layout(std140, binding = 1) uniform U { uint from_block; };
        layout(binding = 1) uniform sampler2D source; layout(location = 0) uniform uint values[40];
        void main() {
            words[0] = packUnorm4x8(textureLod(source, vec2(0.5), 0.0).abgr);
            words[1] = from_block + values[39];
            words[2] = uint(words.length());
        }));
    glUniform1ui(39, 5);
    bind_new_buffer(GL_UNIFORM_BUFFER, 1, WORDS(100, 0, 0, 0));
    glBindBufferRange(STORAGE, 2, create_buffer(STORAGE, 64, NULL), 0, 20);
    glActiveTexture(GL_TEXTURE1);
    create_texture(1, 1, RED);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_G, GL_RED);
    glActiveTexture(GL_TEXTURE0);
    draw_texture(create_texture(1, 1, BLUE));
    GLuint drawing = get_integer(GL_CURRENT_PROGRAM);
    glUseProgram(compute);
    glDispatchCompute(1, 1, 1);
    glUseProgram(drawing);
    draw_quad();
    assert_surface(BLUE);
    assert_storage(YELLOW, 105, 5);
    if (!has_extension("GL_OES_texture_border_clamp"))
        return;
    /* Some devices leave the swizzle of such a texture to the shader. */
    glActiveTexture(GL_TEXTURE1);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_BORDER);
    glTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, (GLfloat[]){0.5f, 0, 0, 1});
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_B, GL_ALPHA);
    glUseProgram(compute);
    glDispatchCompute(1, 1, 1);
    assert_storage(WHITE);
}

ES31_TEST(counters_lie_at_any_word)
{
    use_compute(COMPUTE(layout(binding = 0, offset = 4) uniform atomic_uint up;
                        layout(binding = 0, offset = 8) uniform atomic_uint down; void main() {
                            atomicCounterIncrement(up);
                            atomicCounterDecrement(down);
                        }));
    GLuint buffer = bind_new_buffer(COUNTERS, 0, WORDS(10, 10, 10, 10, 10, 10));
    glDispatchCompute(3, 1, 1);
    glBindBufferRange(COUNTERS, 0, buffer, 12, 12);
    glDispatchCompute(2, 1, 1);
    assert_words(COUNTERS, 10, 13, 7, 10, 12, 8);
}

ES31_TEST(missing_and_short_buffers_are_harmless)
{
    use_compute(COMPUTE(
        layout(std430, binding = 0) buffer A { uint results[2]; };
        layout(std430, binding = 1) buffer B { uint words[64]; };
        layout(binding = 0) uniform atomic_uint counter; void main() {
            results[0] = words[0];
            results[1] = atomicCounterIncrement(counter);
            words[0] = 9u;
            words[63] = 9u;
        }));
    GLuint results = bind_new_buffer(STORAGE, 0, WORDS(1, 1));
    glDispatchCompute(1, 1, 1);
    glDispatchCompute(1, 1, 1);
    assert_storage(0, 0);
    bind_new_buffer(STORAGE, 1, WORDS(4));
    glBindBufferRange(COUNTERS, 0, results, 256, 4);
    glDispatchCompute(1, 1, 1);
    assert_storage(9);
    glBindBuffer(STORAGE, results);
    assert_storage(4, 0);
}

/* GL_FIXED is converted, and the result is kept while the buffer stays the same. */
ES31_TEST(vertices_that_a_dispatch_moves_are_converted_again)
{
    GLuint compute = use_compute(COMPUTE(
        layout(std430, binding = 0) buffer B { int corners[]; }; void main() {
            for (int i = 0; i < 8; i += 2)
                corners[i] += 65536;
        }));
    enum { ONE = 65536 };
    static const GLint left_half[] = {-ONE, -ONE, 0, -ONE, -ONE, ONE, 0, ONE};
    glBindBuffer(GL_ARRAY_BUFFER, bind_new_buffer(STORAGE, 0, sizeof(left_half), left_half));
    glVertexAttribPointer(0, 2, GL_FIXED, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    GLuint drawing = use_vertex_colors();
    glVertexAttrib4f(1, 1, 0, 0, 1);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glUseProgram(compute);
    glDispatchCompute(1, 1, 1);
    glMemoryBarrier(GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT);
    glUseProgram(drawing);
    glVertexAttrib4f(1, 0, 1, 0, 1);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    assert_rect(0, 0, SURFACE_SIZE / 2, SURFACE_SIZE, RED);
    assert_rect(SURFACE_SIZE / 2, 0, SURFACE_SIZE / 2, SURFACE_SIZE, GREEN);
}
