/* A barrier on a buffer names only the stages that use that buffer. The validation layer checks that none is
 * missing. */
#include "support/buffers.h"

/* Too much for the CPU to copy itself. */
enum { SIZE = 512 << 10 };

#define STAGES(kind) (test_layer.counts.pass.kind##_stages)
#define SHADER_STAGES (VK_PIPELINE_STAGE_VERTEX_SHADER_BIT | VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT)

/* It begins with the corners of a quad. */
static GLuint create_large_buffer(float left)
{
    static GLfloat data[SIZE / sizeof(GLfloat)];
    memcpy(data, (GLfloat[]){left, -1, left + 1, -1, left, 1, left + 1, 1}, 8 * sizeof(GLfloat));
    return create_buffer(GL_ARRAY_BUFFER, SIZE, data);
}

static void copy(GLuint from, GLuint to)
{
    glBindBuffer(GL_COPY_READ_BUFFER, from);
    glBindBuffer(GL_COPY_WRITE_BUFFER, to);
    glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_WRITE_BUFFER, 0, 0, SIZE);
}

static void draw_from(GLuint buffer, uint32_t color)
{
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    glVertexAttrib4f(1, color == RED, color == GREEN, 0, 1);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

ES3_TEST(a_copy_between_buffers_that_no_draw_uses_waits_for_none)
{
    GLuint drawn = create_large_buffer(-1), from = create_large_buffer(0), to = create_large_buffer(-1);
    use_vertex_colors();
    draw_from(drawn, RED);
    glFinish();
    reset_vulkan_counts();
    copy(from, to);
    glFinish();
    assert_int_equal(STAGES(source), VK_PIPELINE_STAGE_TRANSFER_BIT);
    assert_int_equal(STAGES(destination) & ~VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT);
    assert_buffer(GL_COPY_WRITE_BUFFER, 0, 8, ((GLfloat[]){0, -1}));
}

/* The first copy makes the buffer busy, so that the GPU makes the others too. */
static unsigned barriers_for_pieces(GLuint from, GLuint to, int count, GLintptr step)
{
    glFinish();
    reset_vulkan_counts();
    copy(from, to);
    for (GLintptr i = 0; i < count; i++)
        glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_WRITE_BUFFER, 0, 64 + i * step, 8);
    glFinish();
    assert_int_equal(test_layer.counts.copies, 1 + count);
    return test_layer.counts.pass.barriers;
}

ES3_TEST(copies_to_separate_bytes_have_no_barriers_between_them)
{
    GLuint from = create_large_buffer(0), to = create_large_buffer(-1);
    copy(from, to);
    unsigned one = barriers_for_pieces(from, to, 1, 8);
    assert_int_equal(barriers_for_pieces(from, to, 5, 8), one);
    assert_int_equal(barriers_for_pieces(from, to, 5, -8), one);
    assert_int_equal(barriers_for_pieces(from, to, 3, 4), one + 2);
    assert_buffer(GL_COPY_WRITE_BUFFER, 64, 16, ((GLfloat[]){0, 0, 0, -1}));
}

static void check_copy_between_draws(bool flushing)
{
    GLuint drawn = create_large_buffer(-1), other = create_large_buffer(0);
    use_vertex_colors();
    glFinish();
    reset_vulkan_counts();
    draw_from(drawn, RED);
    if (flushing)
        glFlush();
    copy(other, drawn);
    if (flushing)
        glFlush();
    draw_from(drawn, GREEN);
    glFinish();
    assert_true(STAGES(destination) & VK_PIPELINE_STAGE_VERTEX_INPUT_BIT);
    /* Inside a pass, a tile-based GPU gets new storage instead, and then the copy waits for no draw. */
    if (flushing || test_layer.counts.render_passes > 1)
        assert_true(STAGES(source) & VK_PIPELINE_STAGE_VERTEX_INPUT_BIT);
    assert_false((STAGES(source) | STAGES(destination)) & SHADER_STAGES);
    assert_rect(0, 0, SURFACE_SIZE / 2, SURFACE_SIZE, RED);
    assert_rect(SURFACE_SIZE / 2, 0, SURFACE_SIZE / 2, SURFACE_SIZE, GREEN);
}

ES3_TEST(a_copy_to_vertices_waits_only_for_vertex_input)
{
    check_copy_between_draws(false);
}

ES3_TEST(the_same_holds_from_one_batch_to_the_next)
{
    check_copy_between_draws(true);
}

ES3_TEST(a_copy_from_a_buffer_that_the_pass_reads_goes_ahead_of_it)
{
    GLuint drawn = create_large_buffer(0), other = create_large_buffer(-1);
    use_vertex_colors();
    glFinish();
    reset_vulkan_counts();
    draw_from(drawn, RED);
    copy(drawn, other);
    draw_from(other, GREEN);
    assert_rect(SURFACE_SIZE / 2, 0, SURFACE_SIZE / 2, SURFACE_SIZE, GREEN);
    assert_int_equal(test_layer.counts.render_passes, 1);
}
