/* As waiting.c, for the slow calls that came after ES 3.0. */
#include "support/bystander.h"
#include "support/compute.h"

#define STORAGE GL_SHADER_STORAGE_BUFFER
enum { SIDE = 512, LARGE = SIDE * SIDE * 4 };

static GLuint buffer, program, texture;

static const GLuint yellow[] = {0xfffffdfc, 0xffffffff, 0xffffffff, 0xffff0000}; /* a block of ASTC */

static const char count_groups[] = COMPUTE(
    layout(std430, binding = 0) buffer B { uint count; }; void main() { atomicAdd(count, 1u); });

static void relink(void)
{
    glLinkProgram(program);
}

static void empty_the_buffer(void)
{
    glBindBuffer(GL_COPY_WRITE_BUFFER, buffer);
    glBufferData(GL_COPY_WRITE_BUFFER, 0, NULL, GL_STATIC_DRAW);
}

static void refill_the_buffer(void)
{
    glBindBuffer(GL_COPY_WRITE_BUFFER, buffer);
    glBufferData(GL_COPY_WRITE_BUFFER, WORDS(10, 0, 0, 0, 0, 0, 0, 0), GL_STATIC_DRAW);
    glFlush();
}

static void delete_the_texture(void)
{
    glDeleteTextures(1, &texture);
}

/* ---- The driver's compiler ---- */

/* Else the link starts the compile, and may leave the call nothing to wait for. */
static void compile_in_calls(void)
{
    PROC(glMaxShaderCompilerThreadsKHR)(0);
}

ES31_TEST(a_dispatch_whose_program_or_buffer_changes)
{
    compile_in_calls();
    void (*const changes[])(void) = {relink, refill_the_buffer};
    for (size_t i = 0; i < COUNT_OF(changes); i++) {
        program = use_compute(count_groups);
        buffer = bind_new_buffer(STORAGE, 0, WORDS(10));
        begin_slow_call(HOLD_PIPELINE, changes[i]);
        glDispatchCompute(2, 1, 1);
        end_slow_call();
        assert_storage(12);
    }
}

ES31_TEST(a_dispatch_whose_command_goes)
{
    compile_in_calls();
    use_compute(count_groups);
    bind_new_buffer(STORAGE, 0, WORDS(10));
    buffer = create_buffer(GL_DISPATCH_INDIRECT_BUFFER, WORDS(1, 1, 1));
    begin_slow_call(HOLD_PIPELINE, empty_the_buffer);
    glDispatchComputeIndirect(0);
    end_slow_call();
    assert_gl_error(GL_INVALID_OPERATION);
    assert_storage(10);
}

static const char *const corner =
    GLSL310(layout(location = 0) in vec4 position; void main() { gl_Position = position; });
static const char *const green = GLSL310(out vec4 color; void main() { color = vec4(0, 1, 0, 1); });

ES31_TEST(linking_the_programs_of_a_pipeline)
{
    GLuint pipeline = 0;
    GLint linked = GL_FALSE;
    begin_slow_call(HOLD_SHADER_MODULE, NULL);
    program = glCreateShaderProgramv(GL_COMPUTE_SHADER, 1, &(const char *){count_groups});
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    end_slow_call();
    assert_true(linked);
    program = attach_stages((struct sources){.vertex = corner});
    glProgramParameteri(program, GL_PROGRAM_SEPARABLE, GL_TRUE);
    link_attached(program);
    glGenProgramPipelines(1, &pipeline);
    glBindProgramPipeline(pipeline);
    glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, program);
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT,
                       glCreateShaderProgramv(GL_FRAGMENT_SHADER, 1, &green));
    begin_slow_call(HOLD_SHADER_MODULE, relink);
    draw_quad();
    end_slow_call();
    assert_surface(GREEN);
}

/* Three vertices, and a command that draws them. */
static void prepare_indirect_draw(GLenum type, const void *corners)
{
    GLuint array = 0;
    use_program(corner, green);
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    create_buffer(GL_ARRAY_BUFFER, sizeof(GLint[6]), corners);
    glVertexAttribPointer(0, 2, type, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    buffer = create_buffer(GL_DRAW_INDIRECT_BUFFER, WORDS(3, 1, 0, 0));
}

/* The draw holds on to the command that it began with. */
ES31_TEST(an_indirect_draw_whose_command_goes)
{
    compile_in_calls();
    prepare_indirect_draw(GL_FLOAT, (const GLfloat[]){-1, -1, 3, -1, -1, 3});
    begin_slow_call(HOLD_PIPELINE, empty_the_buffer);
    glDrawArraysIndirect(GL_TRIANGLES, NULL);
    end_slow_call();
    assert_surface(GREEN);
}

/* ---- The GPU ---- */

/* The GPU has been told to add to the first word of the buffer. */
static void count_into_buffer(GLuint groups)
{
    GLuint before = get_integer(GL_CURRENT_PROGRAM);
    glUseProgram(program);
    glBindBufferBase(STORAGE, 0, buffer);
    glDispatchCompute(groups, 1, 1);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
    glUseProgram(before);
}

/* The CPU converts GL_FIXED, so it needs the command. It draws with the one that the call began with. */
ES31_TEST(reading_a_draw_command_back)
{
    program = use_compute(count_groups);
    prepare_indirect_draw(GL_FIXED, (const GLfixed[]){-65536, -65536, 3 << 16, -65536, -65536, 3 << 16});
    glBufferSubData(GL_DRAW_INDIRECT_BUFFER, 0, WORDS(0));
    begin_slow_call(HOLD_GPU, empty_the_buffer);
    count_into_buffer(3);
    glDrawArraysIndirect(GL_TRIANGLES, NULL);
    end_slow_call();
    assert_surface(GREEN);
}

ES31_TEST(reading_a_dispatch_command_back)
{
    EGLContext robust =
        eglCreateContext(fixture.display, fixture.config, fixture.context,
                         ATTRIBS(EGL_CONTEXT_CLIENT_VERSION, 3, EGL_CONTEXT_OPENGL_ROBUST_ACCESS, EGL_TRUE));
    make_current(fixture.surface, robust);
    program = use_compute(count_groups);
    buffer = create_buffer(GL_DISPATCH_INDIRECT_BUFFER, WORDS(0, 1, 1));
    begin_slow_call(HOLD_GPU, empty_the_buffer);
    count_into_buffer(3);
    bind_new_buffer(STORAGE, 0, WORDS(10));
    glDispatchComputeIndirect(0);
    end_slow_call();
    assert_storage(13);
    make_current(fixture.surface, fixture.context);
    assert_egl_ok(eglDestroyContext(fixture.display, robust));
}

ES31_TEST(copying_what_the_gpu_writes_to_a_decoded_format)
{
    texture = new_image(GL_RGBA32UI, 1);
    GLuint decoded = new_image(GL_COMPRESSED_RGBA_ASTC_4x4, 4);
    begin_slow_call(HOLD_GPU, delete_the_texture);
    PROC(glClearTexImageEXT)(texture, 0, GL_RGBA_INTEGER, GL_UNSIGNED_INT, yellow);
    PROC(glCopyImageSubDataEXT)
    (texture, GL_TEXTURE_2D, 0, 0, 0, 0, decoded, GL_TEXTURE_2D, 0, 0, 0, 0, 1, 1, 1);
    glFinish(); /* for a device that has the format */
    end_slow_call();
    draw_texture(decoded);
    assert_surface(YELLOW);
}

/* ---- Large copies ---- */

ES31_TEST(filling_an_immutable_buffer)
{
    const void *data = slow_memory(8 * LARGE, 5);
    create_buffer(STORAGE, 0, NULL);
    begin_slow_call(HOLD_MEMORY, NULL);
    PROC(glBufferStorageEXT)(STORAGE, 8 * LARGE, data, GL_MAP_READ_BIT | GL_MAP_PERSISTENT_BIT_EXT);
    end_slow_call();
    assert_buffer(STORAGE, 8 * LARGE - 4, 4, &(GLuint){5});
}

ES31_TEST(decoding_astc)
{
    uint8_t *blocks = slow_memory(LARGE, 0);
    for (size_t i = 0; i < LARGE; i += sizeof(yellow))
        memcpy(blocks + i, yellow, sizeof(yellow));
    texture = new_image(GL_COMPRESSED_RGBA_ASTC_4x4, 2 * SIDE);
    begin_slow_call(HOLD_MEMORY, NULL);
    glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 2 * SIDE, 2 * SIDE, GL_COMPRESSED_RGBA_ASTC_4x4, LARGE,
                              blocks);
    end_slow_call();
    draw_texture(texture);
    assert_surface(YELLOW);
}
