/* EGL_VKEGL_vulkan_interop2: buffers, GL's and the program's. */
#include "support/interop.h"
#include "support/shaders.h"

#define share_buffer(...) INTEROP(SHAREBUFFERWITHVULKAN, eglShareBufferWithVulkanVKEGL, __VA_ARGS__)
#define wrap_buffer(...) INTEROP(WRAPVULKANBUFFER, eglWrapVulkanBufferVKEGL, __VA_ARGS__)
#define release_buffer(...) INTEROP(RELEASEBUFFERTOVULKAN, eglReleaseBufferToVulkanVKEGL, __VA_ARGS__)
#define acquire_buffer(...) INTEROP(ACQUIREBUFFERFROMVULKAN, eglAcquireBufferFromVulkanVKEGL, __VA_ARGS__)
#define NONE VK_NULL_HANDLE
#define HALF (SURFACE_SIZE / 2)

static const float left_half[] = {-1, -1, 0, -1, -1, 1, 0, 1};

static GLuint new_buffer(GLenum target, const void *data, size_t size)
{
    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBuffer(target, buffer);
    glBufferData(target, (GLsizeiptr)size, data, GL_DYNAMIC_DRAW);
    return buffer;
}

/* Leaves it bound. */
static GLuint make_buffer(GLenum target, const void *data, size_t size, bool wrapped,
                          EGLVulkanBufferVKEGL *out)
{
    GLuint buffer = new_buffer(target, data, wrapped ? 0 : size);
    if (wrapped) {
        EGLVulkanBufferVKEGL own = {create_own_buffer(size, EGL_VULKAN_BUFFER_USAGE_VKEGL),
                                    EGL_VULKAN_BUFFER_USAGE_VKEGL, size};
        assert_egl_ok(wrap_buffer(buffer, &own));
        glBufferSubData(target, 0, (GLsizeiptr)size, data);
    }
    assert_egl_ok(share_buffer(buffer, 0, out));
    assert_int_equal(out->size, size);
    return buffer;
}

static void compute(GLuint buffer, const EGLVulkanBufferVKEGL *storage, const char *source, uint32_t groups,
                    bool semaphores)
{
    VkSemaphore released = semaphores ? create_own_semaphore() : NONE,
                written = semaphores ? create_own_semaphore() : NONE;
    assert_egl_ok(release_buffer(buffer, released));
    begin_commands();
    compute_buffer(source, storage->buffer, groups);
    submit_commands(released, written);
    assert_egl_ok(acquire_buffer(buffer, written));
}

static const void *read_in_vulkan(GLuint buffer, const EGLVulkanBufferVKEGL *storage)
{
    void *data;
    VkBuffer readback = create_readback(storage->size, &data);
    assert_egl_ok(release_buffer(buffer, NONE));
    vkCmdCopyBuffer(begin_commands(), storage->buffer, readback, 1, &(VkBufferCopy){.size = storage->size});
    finish_commands();
    assert_egl_ok(acquire_buffer(buffer, NONE));
    return data;
}

static void draw_strip(GLenum type)
{
    glVertexAttribPointer(0, 2, type, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

static void assert_halves(uint32_t left, uint32_t right)
{
    assert_rect(0, 0, HALF, SURFACE_SIZE, left);
    assert_rect(HALF, 0, HALF, SURFACE_SIZE, right);
}

/* The draw before the pass is not flushed, and must still see the old vertices. */
INTEROP_TEST(a_compute_pass_moves_the_vertices_between_two_draws)
{
    GLuint program = use_program(VERTEX100, "uniform lowp vec4 color; void main() { gl_FragColor = color; }");
    for (int wrapped = 0; wrapped < 2; wrapped++) {
        EGLVulkanBufferVKEGL storage;
        GLuint buffer = make_buffer(GL_ARRAY_BUFFER, left_half, sizeof(left_half), wrapped, &storage);
        clear_color(BLACK);
        glUniform4f(glGetUniformLocation(program, "color"), 1, 0, 0, 1);
        draw_strip(GL_FLOAT);
        reset_vulkan_counts();
        compute(buffer, &storage,
                "layout(binding = 0) buffer B { vec2 at[]; }; void main() { at[gl_WorkGroupID.x].x += 1; }",
                4, wrapped);
        assert_int_equal(test_layer.counts.waits, 0);
        glUniform4f(glGetUniformLocation(program, "color"), 0, 1, 0, 1);
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
        assert_halves(RED, GREEN);
    }
}

/* GL_FIXED is converted by the CPU, which keeps the result. */
INTEROP_TEST(what_the_cpu_has_converted_is_not_used_after_an_acquire)
{
    const GLfixed one = 1 << 16, corners[] = {-one, -one, 0, -one, -one, one, 0, one};
    EGLVulkanBufferVKEGL storage;
    GLuint buffer = make_buffer(GL_ARRAY_BUFFER, corners, sizeof(corners), false, &storage);
    use_program(VERTEX100, GREEN100);
    for (int i = 0; i < 4; i++)
        draw_strip(GL_FIXED);
    assert_halves(GREEN, TRANSPARENT);
    compute(buffer, &storage,
            "layout(binding = 0) buffer B { ivec2 at[]; }; void main() { at[gl_WorkGroupID.x].x += 65536; }",
            4, false);
    clear_color(BLACK);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    assert_halves(BLACK, GREEN);
}

INTEROP_TEST(a_compute_pass_writes_a_uniform_block)
{
    EGLVulkanBufferVKEGL storage;
    GLuint buffer = make_buffer(GL_UNIFORM_BUFFER, (float[]){1, 0, 0, 1}, 16, true, &storage);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer);
    use_fragment_shader(GLSL300(
        uniform B { vec4 given; }; out vec4 color; void main() { color = given; }));
    draw_quad();
    assert_surface(RED);
    compute(buffer, &storage,
            "layout(binding = 0) buffer B { vec4 color; }; void main() { color = color.grba; }", 1, false);
    draw_quad();
    assert_surface(GREEN);
}

/* An ordinary buffer would get new storage for this write, as a draw is using it. */
INTEROP_TEST(vulkan_reads_what_gl_writes_to_a_busy_buffer)
{
    use_program(VERTEX100, GREEN100);
    for (int wrapped = 0; wrapped < 2; wrapped++) {
        EGLVulkanBufferVKEGL storage;
        GLuint buffer = make_buffer(GL_ARRAY_BUFFER, left_half, sizeof(left_half), wrapped, &storage);
        clear_color(BLACK);
        draw_strip(GL_FLOAT);
        const float later[8] = {1, 2, 3, 4, 5, 6, 7, 8};
        glBufferSubData(GL_ARRAY_BUFFER, 0, sizeof(later), later);
        assert_memory_equal(read_in_vulkan(buffer, &storage), later, sizeof(later));
        assert_halves(GREEN, BLACK);
    }
}

/* The wrapped buffer lacks the usage that the device's own transform feedback needs. */
INTEROP_TEST(vulkan_reads_captured_varyings)
{
    GLuint program = attach_sources(GLSL300(flat out int square; void main() {
                                        square = gl_VertexID * gl_VertexID;
                                        gl_PointSize = 1.0;
                                    }),
                                    GREEN300);
    glTransformFeedbackVaryings(program, 1, (const char *[]){"square"}, GL_INTERLEAVED_ATTRIBS);
    glLinkProgram(program);
    glUseProgram(program);
    glEnable(GL_RASTERIZER_DISCARD);
    for (int wrapped = 0; wrapped < 2; wrapped++) {
        EGLVulkanBufferVKEGL storage;
        GLuint buffer =
            make_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, (int[]){-1, -1, -1, -1, -1}, 20, wrapped, &storage);
        glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer);
        glBeginTransformFeedback(GL_POINTS);
        glDrawArrays(GL_POINTS, 0, 4);
        glEndTransformFeedback();
        const int expected[] = {0, 1, 4, 9, -1};
        assert_memory_equal(read_in_vulkan(buffer, &storage), expected, sizeof(expected));
    }
}

INTEROP_TEST(sharing_keeps_the_contents_and_adds_the_usage)
{
    GLuint buffer = new_buffer(GL_ARRAY_BUFFER, "odd sized", 9);
    EGLVulkanBufferVKEGL storage, again;
    assert_egl_ok(share_buffer(buffer, VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT, &storage));
    assert_true(storage.usage & VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT);
    assert_memory_equal(read_in_vulkan(buffer, &storage), "odd sized", 9);
    assert_egl_ok(share_buffer(buffer, 0, &again));
    assert_true(again.buffer == storage.buffer && again.usage == storage.usage && again.size == 9);
    assert_egl_ok(share_buffer(buffer, VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT, &again));
    assert_true(again.buffer == storage.buffer && again.usage & VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT);

    assert_gl_fails(glBufferData(GL_ARRAY_BUFFER, 4, NULL, GL_STATIC_DRAW), GL_INVALID_OPERATION);
    assert_gl_fails(glMapBufferRange(GL_ARRAY_BUFFER, 0, 4, GL_MAP_READ_BIT), GL_INVALID_OPERATION);
    new_buffer(GL_COPY_WRITE_BUFFER, NULL, 9);
    glCopyBufferSubData(GL_ARRAY_BUFFER, GL_COPY_WRITE_BUFFER, 0, 0, 9);
    assert_memory_equal(glMapBufferRange(GL_COPY_WRITE_BUFFER, 0, 9, GL_MAP_READ_BIT), "odd sized", 9);
}

INTEROP_TEST(bad_calls_change_nothing)
{
    GLuint empty = new_buffer(GL_ARRAY_BUFFER, NULL, 0),
           buffer = new_buffer(GL_ARRAY_BUFFER, left_half, sizeof(left_half));
    const EGLVulkanBufferVKEGL own = {create_own_buffer(16, EGL_VULKAN_BUFFER_USAGE_VKEGL),
                                      EGL_VULKAN_BUFFER_USAGE_VKEGL, 16};
    EGLVulkanBufferVKEGL out, bad[] = {own, own, own, own};
    bad[0].buffer = NONE;
    bad[1].size = 0;
    bad[2].size = VK_WHOLE_SIZE;
    bad[3].usage = VK_BUFFER_USAGE_VERTEX_BUFFER_BIT;
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_egl_fails(wrap_buffer(buffer, &bad[i]), i < 3 ? EGL_BAD_PARAMETER : EGL_BAD_MATCH);
    assert_egl_fails(wrap_buffer(buffer, NULL), EGL_BAD_PARAMETER);
    assert_egl_fails(wrap_buffer(0, &own), EGL_BAD_PARAMETER);
    assert_egl_fails(share_buffer(buffer + 1, 0, &out), EGL_BAD_PARAMETER);
    assert_egl_fails(share_buffer(empty, 0, &out), EGL_BAD_PARAMETER);
    assert_egl_fails(share_buffer(buffer, 0, NULL), EGL_BAD_PARAMETER);
    assert_egl_fails(share_buffer(buffer, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT, &out), EGL_BAD_MATCH);
    assert_egl_fails(release_buffer(buffer, NONE), EGL_BAD_PARAMETER);
    assert_egl_fails(acquire_buffer(buffer, NONE), EGL_BAD_PARAMETER);

    const void *mapped = glMapBufferRange(GL_ARRAY_BUFFER, 0, sizeof(left_half), GL_MAP_READ_BIT);
    assert_egl_fails(share_buffer(buffer, 0, &out), EGL_BAD_ACCESS);
    assert_egl_fails(wrap_buffer(buffer, &own), EGL_BAD_ACCESS);
    assert_memory_equal(mapped, left_half, sizeof(left_half));
    assert_egl_ok(wrap_buffer(empty, &own));
    assert_egl_fails(wrap_buffer(empty, &own), EGL_BAD_ACCESS);
    make_current(EGL_NO_SURFACE, EGL_NO_CONTEXT);
    assert_egl_fails(release_buffer(empty, NONE), EGL_BAD_CONTEXT);
}

/* Each Vulkan call that it makes fails in turn. */
INTEROP_TEST(a_share_that_runs_out_of_memory_leaves_the_buffer)
{
    use_program(VERTEX100, GREEN100);
    GLuint buffer = new_buffer(GL_ARRAY_BUFFER, left_half, sizeof(left_half));
    EGLVulkanBufferVKEGL storage;
    unsigned failures = 0;
    for (bool shared = false; !shared; failures += !shared) {
        glFinish();
        test_layer.call_fault.countdown = failures + 1;
        shared = share_buffer(buffer, 0, &storage);
        test_layer.call_fault.countdown = 0;
        assert_egl_error(shared ? EGL_SUCCESS : EGL_BAD_ALLOC);
        clear_color(BLACK);
        glGetError();
        draw_strip(GL_FLOAT);
        assert_halves(GREEN, BLACK);
    }
    assert_int_not_equal(failures, 0);
}
