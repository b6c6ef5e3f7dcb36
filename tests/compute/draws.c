/* Draws that write memory: what they see of each other, and which of them share a render pass. */
#include "layer/layer.h"
#include "support/compute.h"

#define STORAGE GL_SHADER_STORAGE_BUFFER
#define COUNTERS GL_ATOMIC_COUNTER_BUFFER

enum { PIXELS = SURFACE_SIZE * SURFACE_SIZE };

static const char plain_vertex[] = GLSL310(in vec4 position; void main() { gl_Position = position; });

static void require_limit(GLenum name)
{
    if (!get_integer(name))
        skip();
}

static void begin_counting(void)
{
    glFinish();
    reset_vulkan_counts();
}

#define assert_passes(count) (glFlush(), assert_int_equal(test_layer.counts.render_passes, count))

static void draw_strips(int count)
{
    for (int i = 0; i < count; i++)
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

ES31_TEST(draws_that_count_share_a_pass_until_a_barrier)
{
    require_limit(GL_MAX_FRAGMENT_ATOMIC_COUNTERS);
    use_program(plain_vertex, GLSL310(layout(binding = 0) uniform atomic_uint counter;
                                      void main() { atomicCounterIncrement(counter); }));
    use_quad_buffer();
    GLuint buffer = bind_new_buffer(COUNTERS, 0, WORDS(0, 0));
    begin_counting();
    draw_strips(2);
    glBindBufferRange(COUNTERS, 0, buffer, 4, 4);
    draw_strips(1);
    glMemoryBarrier(GL_TEXTURE_FETCH_BARRIER_BIT);
    draw_strips(1);
    assert_passes(1);
    assert_words(COUNTERS, 2 * PIXELS, 2 * PIXELS);
    begin_counting();
    draw_strips(2);
    glMemoryBarrierByRegion(GL_ATOMIC_COUNTER_BARRIER_BIT);
    draw_strips(2);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
    draw_color(GREEN);
    assert_passes(2);
    assert_words(COUNTERS, 2 * PIXELS, 6 * PIXELS);
}

ES31_TEST(atomics_and_blocks_that_are_only_read_share_a_pass)
{
    require_limit(GL_MAX_FRAGMENT_IMAGE_UNIFORMS);
    require_limit(GL_MAX_VERTEX_SHADER_STORAGE_BLOCKS);
    use_program(GLSL310(
                    in vec4 position; layout(std430, binding = 1) buffer R { uint one; };
                    void main() { gl_Position = position * float(one); }),
                GLSL310_WITH(
                    OES_shader_image_atomic, layout(std430, binding = 1) buffer R { uint one; };
                    layout(std430, binding = 0) buffer S { uint sums[2]; };
                    layout(r32ui, binding = 0) uniform highp uimage2D image; void main() {
                        atomicAdd(sums[0], one);
                        atomicMax(sums[1], imageAtomicAdd(image, ivec2(0), one));
                    }));
    use_quad_buffer();
    bind_new_buffer(STORAGE, 1, WORDS(1));
    bind_new_buffer(STORAGE, 0, WORDS(0, 0));
    bind_image(0, new_image(GL_R32UI, 1), GL_R32UI);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RED_INTEGER, GL_UNSIGNED_INT, (GLuint[]){1});
    begin_counting();
    draw_strips(3);
    assert_passes(1);
    assert_storage(3 * PIXELS, 3 * PIXELS);
}

ES31_TEST(a_draw_reads_uniforms_that_the_last_one_stored)
{
    require_limit(GL_MAX_FRAGMENT_SHADER_STORAGE_BLOCKS);
    use_program(plain_vertex,
                GLSL310(
                    layout(std430, binding = 0) buffer S { vec4 stored; };
                    layout(std140, binding = 0) uniform U { vec4 color; }; out vec4 result; void main() {
                        result = color;
                        stored = vec4(0, 1, 0, 1);
                    }));
    use_quad_buffer();
    static const GLfloat red[] = {1, 0, 0, 1};
    bind_new_buffer(GL_UNIFORM_BUFFER, 0, sizeof(red), red);
    GLuint stored = bind_new_buffer(STORAGE, 0, sizeof(red), red);
    draw_strips(1);
    glMemoryBarrier(GL_UNIFORM_BARRIER_BIT);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, stored);
    glBindBufferBase(STORAGE, 0, 0);
    draw_strips(2);
    assert_surface(GREEN);
    /* One buffer in both roles takes a pass for each draw. */
    glBindBufferBase(STORAGE, 0, stored);
    begin_counting();
    draw_strips(3);
    assert_passes(3);
}

ES31_TEST(an_image_that_draws_store_to_is_sampled_by_the_next)
{
    require_limit(GL_MAX_FRAGMENT_IMAGE_UNIFORMS);
    GLuint program = use_program(
        plain_vertex, GLSL310(layout(rgba8, binding = 0) writeonly uniform highp image2D image;
                              layout(location = 0) uniform vec4 color; out vec4 result; void main() {
                                  imageStore(image, ivec2(gl_FragCoord), color);
                                  result = vec4(0, 0, 1, 1);
                              }));
    GLuint other = create_texture(1, 1, RED), texture = new_image(GL_RGBA8, SURFACE_SIZE);
    bind_image(0, texture, GL_RGBA8);
    begin_counting();
    glUniform4f(0, 0, 1, 0, 1);
    draw_rect(-1, -1, 0, 1, 0);
    draw_rect(0, -1, 1, 1, 0);
    glMemoryBarrier(GL_TEXTURE_FETCH_BARRIER_BIT);
    draw_texture(other);
    use_quad_buffer();
    draw_strips(1);
    glBindTexture(GL_TEXTURE_2D, texture);
    draw_strips(1);
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    assert_passes(3);
    assert_surface(GREEN);

    /* Vulkan has one layout for a level, so one layer is stored to through a copy while another is drawn to.
     */
    GLuint layers = new_texture(GL_TEXTURE_2D_ARRAY);
    glTexStorage3D(GL_TEXTURE_2D_ARRAY, 1, GL_RGBA8, SURFACE_SIZE, SURFACE_SIZE, 2);
    glBindImageTexture(0, layers, 0, GL_FALSE, 1, GL_WRITE_ONLY, GL_RGBA8);
    new_framebuffer();
    glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, layers, 0, 0);
    glUseProgram(program);
    draw_quad();
    assert_surface(BLUE);
    glMemoryBarrier(GL_FRAMEBUFFER_BARRIER_BIT);
    glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, layers, 0, 1);
    assert_surface(GREEN);
}

ES31_TEST(vertices_are_shaded_with_nothing_to_draw_to)
{
    require_limit(GL_MAX_VERTEX_SHADER_STORAGE_BLOCKS);
    use_program(GLSL310(
                    layout(std430, binding = 0) buffer S { uint seen[]; }; void main() {
                        seen[gl_VertexID] = 1u;
                        gl_Position = vec4(0, 0, 0, 1);
                        gl_PointSize = 1.0;
                    }),
                GLSL310(out vec4 result; void main() { result = vec4(1); }));
    bind_new_buffer(STORAGE, 0, WORDS(0, 0, 0, 0));
    glEnable(GL_RASTERIZER_DISCARD);
    glDrawArrays(GL_POINTS, 0, 1);
    glDisable(GL_RASTERIZER_DISCARD);
    glViewport(0, 0, 0, 0);
    glDrawArrays(GL_POINTS, 1, 1);
    assert_surface(TRANSPARENT);
    make_current(create_pbuffer(0, 0, NULL), fixture.context);
    glViewport(0, 0, 1, 1);
    glDrawArrays(GL_POINTS, 2, 1);
    assert_storage(1, 1, 1, 0);
}

ES31_TEST(a_captured_vertex_reads_a_storage_buffer)
{
    require_limit(GL_MAX_VERTEX_SHADER_STORAGE_BLOCKS);
    GLuint program = attach_stages((struct sources) {
        .vertex = GLSL310(
            layout(std430, binding = 3) readonly buffer S { uint words[]; }; flat out uint word; void main() {
                word = words[gl_VertexID] + 1u;
                gl_Position = vec4(0);
            }),
        .fragment = GLSL310(void main(){})
    });
    glTransformFeedbackVaryings(program, 1, (const char *[]){"word"}, GL_INTERLEAVED_ATTRIBS);
    glUseProgram(link_attached(program));
    bind_new_buffer(STORAGE, 3, WORDS(10, 20, 30));
    bind_new_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, 0, WORDS(0, 0, 0));
    glBeginTransformFeedback(GL_TRIANGLES);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glEndTransformFeedback();
    assert_words(GL_TRANSFORM_FEEDBACK_BUFFER, 11, 21, 31);
}

/* The strict device has room for only four of a fragment shader's outputs and resources. */
ES31_TEST(a_vertex_shader_has_its_storage_blocks_beside_a_fragment_output)
{
    require_limit(GL_MAX_VERTEX_SHADER_STORAGE_BLOCKS);
    glUseProgram(link_attached(attach_stages((struct sources) {
        .vertex = GLSL310(
            layout(std430, binding = 0) readonly buffer S { uint word; } blocks[4];
            layout(location = 0) in vec4 position; out vec4 shade; void main() {
                shade = vec4(blocks[0].word, blocks[1].word, blocks[2].word, blocks[3].word);
                gl_Position = position;
            }),
        .fragment = GLSL310(in vec4 shade; out vec4 color; void main() { color = shade; })
    })));
    for (GLuint i = 0; i < 4; i++)
        bind_new_buffer(STORAGE, i, WORDS(i % 2));
    draw_quad();
    assert_surface(GREEN);
}
