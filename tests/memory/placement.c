/* Where buffers live on a phone and on a discrete GPU, and what moving them costs. The discrete device ends
 * the test if the CPU reads uncached memory. */
#include "support/buffers.h"
#include "support/posing.h"

#include <pthread.h>

enum { KB = 1024, MB = KB * KB };
#define PHONE "1"
#define DISCRETE "discrete"

static const char *const shapes[] = {PHONE, DISCRETE};
static const GLenum usages[] = {GL_STATIC_DRAW, GL_DYNAMIC_DRAW, GL_STREAM_READ, GL_DYNAMIC_COPY};
static uint8_t bytes[5 * MB];

static void start(const char *shape)
{
    pose_es3(shape, NULL, NULL);
    use_vertex_colors();
    memset(bytes, 0xff, sizeof(bytes));
}

/* The GPU is then idle, and the strict device traps reads of all that has been written. */
static void settle(void)
{
    clear_color(BLACK);
    glFinish();
    reset_vulkan_counts();
}

static GLuint new_buffer(GLenum target, size_t size, const void *data, GLenum usage)
{
    GLuint buffer = create_buffer(target, 0, NULL);
    glBufferData(target, (GLsizeiptr)size, data, usage);
    return buffer;
}

/* Draws one pixel of the first row, in the colour that is at an offset of the array buffer. */
static void draw_pixel(int x, size_t offset)
{
    glVertexAttrib2f(0, CENTRE(x), CENTRE(0));
    glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, GL_TRUE, 0, OFFSET(offset));
    glEnableVertexAttribArray(1);
    glDrawArrays(GL_POINTS, 0, 1);
}

POSING_TEST(static_buffers_are_staged_only_for_a_discrete_gpu)
{
    for (size_t shape = 0; shape < COUNT_OF(shapes); shape++) {
        start(shapes[shape]);
        settle();
        /* They are more than the part of its memory that can be mapped. */
        for (int x = 0; x < 12; x++) {
            bytes[MB - 4] = (uint8_t)x;
            create_buffer(GL_ARRAY_BUFFER, MB, bytes);
            draw_pixel(x, MB - 4);
        }
        new_buffer(GL_ARRAY_BUFFER, MB, bytes, GL_DYNAMIC_DRAW);
        assert_int_equal(test_layer.counts.copies, strcmp(shapes[shape], DISCRETE) == 0 ? 12 : 0);
        for (int x = 0; x < 12; x++)
            assert_pixel(x, 0, RGBA(x, 255, 255, 255));
    }
}

static void map_for_reading(size_t size)
{
    assert_buffer(GL_ARRAY_BUFFER, 0, size, bytes);
}

static void map_to_change_one_byte(size_t size)
{
    draw_pixel(0, 0);
    uint8_t *mapped = glMapBufferRange(GL_ARRAY_BUFFER, 0, (GLsizeiptr)size, GL_MAP_WRITE_BIT);
    assert_non_null(mapped);
    mapped[2] = 0;
    glUnmapBuffer(GL_ARRAY_BUFFER);
    draw_pixel(1, 0);
    assert_pixel(0, 0, WHITE);
    assert_pixel(1, 0, YELLOW);
}

static void rename_with_the_contents(size_t size)
{
    draw_pixel(0, 0);
    glBufferSubData(GL_ARRAY_BUFFER, 2, 1, "");
    draw_pixel(1, 0);
    draw_pixel(2, size - 4);
    assert_pixel(0, 0, WHITE);
    assert_pixel(1, 0, YELLOW);
    assert_pixel(2, 0, WHITE);
}

static void copy_a_little(size_t size)
{
    new_buffer(GL_COPY_WRITE_BUFFER, 4, NULL, GL_STREAM_READ);
    glCopyBufferSubData(GL_ARRAY_BUFFER, GL_COPY_WRITE_BUFFER, (GLintptr)size - 4, 0, 4);
    assert_buffer(GL_COPY_WRITE_BUFFER, 0, 4, bytes);
}

static void convert_vertices(size_t size)
{
    (void)size;
    glVertexAttrib2f(0, CENTRE(0), CENTRE(0));
    glVertexAttribPointer(1, 4, GL_UNSIGNED_SHORT, GL_TRUE, 0, OFFSET(1));
    glEnableVertexAttribArray(1);
    glDrawArrays(GL_POINTS, 0, 1);
    assert_pixel(0, 0, WHITE);
}

static void scan_indices(size_t size)
{
    static const uint8_t colors[256][4] = {[255] = {0, 255, 0, 255}};
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, get_integer(GL_ARRAY_BUFFER_BINDING));
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    glVertexAttrib2f(0, CENTRE(0), CENTRE(0));
    glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, GL_TRUE, 0, colors);
    glEnableVertexAttribArray(1);
    glDrawElements(GL_POINTS, 4, GL_UNSIGNED_BYTE, OFFSET(size - 4));
    assert_pixel(0, 0, GREEN);
}

static void convert_texels(size_t size)
{
    GLuint texture = create_texture(1, 1, RED);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, get_integer(GL_ARRAY_BUFFER_BINDING));
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, 1, 1, 0, GL_RGB, GL_UNSIGNED_BYTE, OFFSET(size - 4));
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0);
    create_framebuffer(texture);
    assert_pixel(0, 0, WHITE);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

/* The CPU then writes beside the GPU's bytes, in the same line of its cache. */
static void read_pixels_into_it(size_t size)
{
    (void)size;
    glBindBuffer(GL_PIXEL_PACK_BUFFER, get_integer(GL_ARRAY_BUFFER_BINDING));
    clear_color(RED);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (void *)4);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    glFinish();
    glBufferSubData(GL_ARRAY_BUFFER, 8, 1, "a");
    draw_pixel(0, 4);
    assert_pixel(0, 0, RED);
    assert_buffer(GL_ARRAY_BUFFER, 3, 7,
                  "\xff\xff\0\0\xff"
                  "a\xff");
}

POSING_TEST(the_cpu_reads_every_kind_of_buffer_through_its_cache)
{
    static void (*const readers[])(size_t) = {
        map_for_reading,  map_to_change_one_byte, rename_with_the_contents, copy_a_little,
        convert_vertices, scan_indices,           convert_texels,           read_pixels_into_it};
    static const size_t sizes[] = {256, 100 * KB, 400 * KB};
    for (size_t shape = 0; shape < COUNT_OF(shapes); shape++) {
        start(shapes[shape]);
        for (size_t reader = 0; reader < COUNT_OF(readers); reader++) {
            for (size_t i = 0; i < COUNT_OF(usages) * COUNT_OF(sizes); i++) {
                size_t size = sizes[i % COUNT_OF(sizes)];
                GLuint buffer = new_buffer(GL_ARRAY_BUFFER, size, bytes, usages[i / COUNT_OF(sizes)]);
                settle();
                readers[reader](size);
                glDeleteBuffers(1, &buffer);
            }
        }
    }
}

POSING_TEST(a_buffer_that_the_cpu_keeps_reading_stalls_only_twice)
{
    start(DISCRETE);
    create_buffer(GL_ARRAY_BUFFER, MB, bytes);
    settle();
    for (int i = 0; i < 8; i++)
        map_for_reading(MB);
    assert_int_equal(test_layer.counts.submits, 1);
    for (int i = 0; i < 8; i++) {
        bytes[i] = (uint8_t)i;
        if (i % 2)
            glBufferData(GL_ARRAY_BUFFER, MB - i, bytes, GL_STATIC_DRAW);
        else
            glBufferSubData(GL_ARRAY_BUFFER, i, 1, bytes + i);
        map_for_reading(MB / 2);
    }
    assert_int_equal(test_layer.counts.submits, 2);
}

POSING_TEST(pixels_that_have_been_read_are_mapped_with_no_more_work)
{
    start(DISCRETE);
    for (size_t i = 0; i < 3; i++) {
        new_buffer(GL_PIXEL_PACK_BUFFER, MB, NULL, usages[i]);
        for (uint8_t shade = 1; shade < 4; shade++) {
            clear_color(RGBA(shade, 0, 0, 255));
            glReadPixels(0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
            settle();
            assert_buffer(GL_PIXEL_PACK_BUFFER, 60, 4, ((uint8_t[]){shade, 0, 0, 255}));
            assert_int_equal(test_layer.counts.copies + test_layer.counts.submits, 0);
        }
    }
}

POSING_TEST(small_updates_of_a_dynamic_buffer_need_no_copy_by_the_gpu)
{
    for (size_t shape = 0; shape < COUNT_OF(shapes); shape++) {
        start(shapes[shape]);
        new_buffer(GL_ARRAY_BUFFER, 4 * KB, bytes, GL_DYNAMIC_DRAW);
        settle();
        for (uint8_t x = 0; x < 8; x++) {
            glBufferSubData(GL_ARRAY_BUFFER, 0, 1, &x);
            draw_pixel(x, 0);
        }
        assert_int_equal(test_layer.counts.copies + test_layer.counts.submits, 0);
        for (int x = 0; x < 8; x++)
            assert_pixel(x, 0, RGBA(x, 255, 255, 255));
    }
}

struct visit {
    EGLContext context;
    EGLSurface surface;
    GLuint program, buffer;
    uint32_t pixel;
};

static void *draw_in_the_other_context(void *argument)
{
    struct visit *visit = argument;
    eglMakeCurrent(fixture.display, visit->surface, visit->surface, visit->context);
    glUseProgram(visit->program);
    glBindBuffer(GL_ARRAY_BUFFER, visit->buffer);
    draw_pixel(0, 0);
    visit->pixel = read_pixel(0, 0);
    eglReleaseThread();
    return NULL;
}

POSING_TEST(another_context_sees_an_upload_that_was_not_flushed)
{
    start(DISCRETE);
    struct visit visit = {create_context(3, fixture.context),
                          create_pbuffer(SURFACE_SIZE, SURFACE_SIZE, NULL),
                          .program = get_integer(GL_CURRENT_PROGRAM)};
    visit.buffer = create_buffer(GL_ARRAY_BUFFER, MB, bytes);
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, draw_in_the_other_context, &visit), 0);
    pthread_join(thread, NULL);
    assert_int_equal(visit.pixel, WHITE);
}

/* The validation layer holds vkegl to what the device requires, from 4 MB on. */
POSING_TEST(large_objects_get_the_allocations_that_the_device_asks_for)
{
    start(DISCRETE);
    create_buffer(GL_ARRAY_BUFFER, 5 * MB, bytes);
    draw_pixel(0, 5 * MB - 4);
    assert_pixel(0, 0, WHITE);

    GLuint textures[8];
    glGenTextures(COUNT_OF(textures), textures);
    settle();
    for (size_t i = 0; i < COUNT_OF(textures); i++) {
        glBindTexture(GL_TEXTURE_2D, textures[i]);
        glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, i ? 512 : 2048, 512);
        create_framebuffer(textures[i]);
        clear_color(GREEN);
    }
    assert_int_equal(test_layer.counts.allocations, COUNT_OF(textures));
    assert_pixel(511, 511, GREEN);
}

/* ---- Updates on a tile-based GPU ---- */

POSING_TEST(updating_a_large_buffer_between_draws_keeps_a_tilers_pass_whole)
{
    for (size_t i = 0; i < 2; i++) {
        start(PHONE);
        new_buffer(GL_ARRAY_BUFFER, MB, bytes, usages[i]);
        settle();
        for (uint8_t x = 0; x < 4; x++) {
            glBufferSubData(GL_ARRAY_BUFFER, MB - 4, 1, &x);
            draw_pixel(x, MB - 4);
        }
        draw_pixel(4, 0);
        glFinish();
        assert_int_equal(test_layer.counts.render_passes, 1);
        for (int x = 0; x < 4; x++)
            assert_pixel(x, 0, RGBA(x, 255, 255, 255));
        assert_pixel(4, 0, WHITE);
    }
}

POSING_TEST(an_update_does_not_wait_for_a_tilers_fragments)
{
    start(PHONE);
    use_fragment_shader(GLSL300(
        layout(std140) uniform block { vec4 shade; }; out vec4 color; void main() { color = shade; }));
    memcpy(bytes, (GLfloat[]){0, 1, 0, 1}, 4 * sizeof(GLfloat));
    for (size_t size = 100 * KB; size <= MB; size *= 10) {
        glBindBufferRange(GL_UNIFORM_BUFFER, 0, new_buffer(GL_UNIFORM_BUFFER, size, bytes, GL_DYNAMIC_DRAW),
                          0, 16);
        settle();
        /* Later frames get buffers that earlier ones have read. */
        for (int frame = 0; frame < 24; frame++) {
            glBufferSubData(GL_UNIFORM_BUFFER, 0, sizeof(GLfloat), &(GLfloat){(GLfloat)(frame % 2)});
            draw_quad();
            glFlush();
        }
        assert_int_equal(test_layer.counts.pass.source_stages & VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT, 0);
        assert_surface(YELLOW);
    }
}

POSING_TEST(an_unsynchronized_map_outlasts_the_copy_of_a_renamed_buffer)
{
    start(PHONE);
    new_buffer(GL_ARRAY_BUFFER, MB, bytes, GL_STATIC_DRAW);
    draw_pixel(0, 0);
    glBufferSubData(GL_ARRAY_BUFFER, 2, 1, "");
    uint8_t *mapped = glMapBufferRange(GL_ARRAY_BUFFER, KB, 4, GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT);
    assert_non_null(mapped);
    mapped[0] = mapped[2] = 0;
    glUnmapBuffer(GL_ARRAY_BUFFER);
    draw_pixel(1, 0);
    draw_pixel(2, KB);
    assert_pixel(0, 0, WHITE);
    assert_pixel(1, 0, YELLOW);
    assert_pixel(2, 0, GREEN);
}

/* ---- All of it at once ---- */

/* `bytes` is the model. Most changes fall in its first bytes, which the draws read. */
static void change_at_random(size_t total)
{
    static const GLbitfield accesses[] = {0, GL_MAP_READ_BIT, GL_MAP_INVALIDATE_RANGE_BIT,
                                          GL_MAP_FLUSH_EXPLICIT_BIT};
    int choice = random_int(0, 15);
    size_t size = random_int(1, random_int(0, 3) ? 32 : (int)total / 2 - 32), offset = random_int(0, 32);
    if (choice < 3) {
        random_bytes(bytes + offset, size);
        glBufferSubData(GL_ARRAY_BUFFER, (GLintptr)offset, (GLsizeiptr)size, bytes + offset);
    } else if (choice < 5) {
        GLbitfield access = GL_MAP_WRITE_BIT | accesses[random_int(0, COUNT_OF(accesses) - 1)];
        size_t written = access & GL_MAP_INVALIDATE_RANGE_BIT ? size : size / 2;
        void *mapped = glMapBufferRange(GL_ARRAY_BUFFER, (GLintptr)offset, (GLsizeiptr)size, access);
        assert_non_null(mapped);
        random_bytes(bytes + offset, written);
        memcpy(mapped, bytes + offset, written);
        if (access & GL_MAP_FLUSH_EXPLICIT_BIT)
            glFlushMappedBufferRange(GL_ARRAY_BUFFER, 0, (GLsizeiptr)size);
        glUnmapBuffer(GL_ARRAY_BUFFER);
    } else if (choice == 5) {
        memcpy(bytes + offset, bytes + total - size, size);
        glCopyBufferSubData(GL_ARRAY_BUFFER, GL_ARRAY_BUFFER, (GLintptr)(total - size), (GLintptr)offset,
                            (GLsizeiptr)size);
    } else if (choice == 6) {
        memcpy(bytes + 8, (uint8_t[]){0, 0, 0, 255}, 4);
        glReadPixels(0, 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (void *)8);
    } else if (choice == 7) {
        assert_buffer(GL_ARRAY_BUFFER, offset, size, bytes + offset);
    } else if (choice == 8) {
        random_bytes(bytes, 64);
        glBufferSubData(GL_ARRAY_BUFFER, 0, (GLsizeiptr)total, bytes);
    } else if (choice == 9) {
        (random_int(0, 1) ? glFlush : glFinish)();
    }
}

/* Draws in place, or from a conversion. Returns the colour that the model gives. */
static uint32_t draw_at_random(int x)
{
    const uint8_t *from = bytes + random_int(0, 8) * (size_t)2 + 1;
    if (random_int(0, 3)) {
        draw_pixel(x, from - bytes);
        return RGBA(from[0], from[1], from[2], from[3]);
    }
    glVertexAttrib2f(0, CENTRE(x), CENTRE(0));
    glVertexAttribPointer(1, 4, GL_UNSIGNED_SHORT, GL_TRUE, 0, OFFSET(from - bytes));
    glEnableVertexAttribArray(1);
    glDrawArrays(GL_POINTS, 0, 1);
    return RGBA(from[1], from[3], from[5], from[7]);
}

POSING_TEST(random_changes_and_reads_match_a_model)
{
    enum { DRAWS = 16 };
    static const size_t sizes[] = {256, 100 * KB, 600 * KB};
    for (size_t shape = 0; shape < COUNT_OF(shapes); shape++) {
        start(shapes[shape]);
        for (size_t i = 0; i < 4 * COUNT_OF(usages) * COUNT_OF(sizes); i++) {
            size_t size = sizes[i % COUNT_OF(sizes)];
            uint32_t expected[DRAWS];
            random_bytes(bytes, size);
            GLuint buffer = new_buffer(GL_ARRAY_BUFFER, size, bytes, usages[i % COUNT_OF(usages)]);
            glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer);
            clear_color(BLACK);
            for (int x = 0; x < DRAWS; x++) {
                change_at_random(size);
                expected[x] = draw_at_random(x);
            }
            assert_buffer(GL_ARRAY_BUFFER, 0, size, bytes);
            glDeleteBuffers(1, &buffer);
            for (int x = 0; x < DRAWS; x++)
                assert_pixel_near(x, 0, expected[x], 1);
        }
    }
}
