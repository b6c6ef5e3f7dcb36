/* Where pixels lie in the program's memory and in pixel buffers. */
#include "support/images.h"

enum { SIZE = 8, ROOM = 2048, UNTOUCHED = 0xab };

static void take_pack_buffer(uint8_t out[ROOM])
{
    const void *mapped = glMapBufferRange(GL_PIXEL_PACK_BUFFER, 0, ROOM, GL_MAP_READ_BIT);
    assert_non_null(mapped);
    memcpy(out, mapped, ROOM);
    glUnmapBuffer(GL_PIXEL_PACK_BUFFER);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
}

struct store {
    size_t start, pitch; /* in bytes */
};

/* The pack enums follow the unpack ones in the same order. */
static struct store random_store(GLenum row_length_name, int width, int texel_size)
{
    int alignment = 1 << random_int(0, 3), row_length = random_int(0, 1) * (width + random_int(2, 5));
    int skip_rows = random_int(0, 2), skip_pixels = row_length ? random_int(0, 2) : 0;
    const GLint values[] = {row_length, skip_rows, skip_pixels, alignment};
    for (GLenum i = 0; i < COUNT_OF(values); i++)
        glPixelStorei(row_length_name + i, values[i]);
    size_t pitch = align_up((size_t)(row_length ? row_length : width) * texel_size, alignment);
    return (struct store){skip_rows * pitch + (size_t)skip_pixels * texel_size, pitch};
}

ES3_TEST(uploads_follow_the_pixel_store)
{
    for (int round = 0; round < 60; round++) {
        uint8_t data[ROOM], read[SIZE * SIZE][4];
        random_bytes(data, sizeof(data));
        int channels = random_int(3, 4), width = random_int(1, SIZE), height = random_int(1, SIZE);
        GLenum format = channels == 3 ? GL_RGB : GL_RGBA;
        size_t offset = random_int(0, 8);
        struct store store = random_store(GL_UNPACK_ROW_LENGTH, width, channels);
        if (round % 2)
            create_buffer(GL_PIXEL_UNPACK_BUFFER, ROOM, data);
        GLuint texture = new_texture(GL_TEXTURE_2D);
        glTexImage2D(GL_TEXTURE_2D, 0, (GLint)format, width, height, 0, format, GL_UNSIGNED_BYTE,
                     round % 2 ? (void *)offset : data + offset);
        glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0);
        create_framebuffer(texture);
        glReadPixels(0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, read);
        for (int i = 0; i < width * height; i++)
            assert_memory_equal(read[i],
                                data + offset + store.start + i / width * store.pitch + i % width * channels,
                                channels);
    }
}

ES3_TEST(volumes_follow_the_image_height)
{
    uint8_t data[4][3][2]
                [4]; /* images of three rows, of which the first image and each last row are skipped */
    random_bytes(data, sizeof(data));
    glPixelStorei(GL_UNPACK_IMAGE_HEIGHT, 3);
    glPixelStorei(GL_UNPACK_SKIP_IMAGES, 1);
    for (int buffered = 0; buffered < 2; buffered++) {
        if (buffered) {
            create_buffer(GL_PIXEL_UNPACK_BUFFER, ROOM, NULL);
            glBufferSubData(GL_PIXEL_UNPACK_BUFFER, 0, sizeof(data), data);
        }
        GLuint texture = new_texture(GL_TEXTURE_3D);
        glTexImage3D(GL_TEXTURE_3D, 0, GL_RGBA8, 2, 2, 3, 0, GL_RGBA, GL_UNSIGNED_BYTE,
                     buffered ? NULL : data);
        new_framebuffer();
        for (int slice = 0; slice < 3; slice++) {
            uint8_t read[2][2][4];
            glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, 0, slice);
            glReadPixels(0, 0, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE, read);
            assert_memory_equal(read, data[slice + 1], sizeof(read));
        }
    }
}

ES3_TEST(reads_write_only_the_pixels_that_exist)
{
    uint8_t image[SIZE][SIZE][4];
    random_bytes(image, sizeof(image));
    GLuint texture = new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, SIZE, SIZE, 0, GL_RGBA, GL_UNSIGNED_BYTE, image);
    create_framebuffer(texture);
    for (int round = 0; round < 60; round++) {
        uint8_t expected[ROOM], actual[ROOM];
        memset(expected, UNTOUCHED, ROOM);
        memset(actual, UNTOUCHED, ROOM);
        int x = random_int(-3, SIZE), y = random_int(-3, SIZE), width = random_int(1, SIZE),
            height = random_int(1, SIZE);
        bool swapped = random_int(0, 1);
        size_t offset = random_int(0, 2) ? 4 * random_int(0, 3) : 1;
        struct store store = random_store(GL_PACK_ROW_LENGTH, width, 4);
        for (int i = 0; i < width * height * 4; i++) {
            int c = i % 4, column = i / 4 % width, row = i / 4 / width;
            if ((unsigned)(x + column) < SIZE && (unsigned)(y + row) < SIZE)
                expected[offset + store.start + row * store.pitch + column * 4 + c] =
                    image[y + row][x + column][swapped && c != 3 ? 2 - c : c];
        }
        if (round % 2)
            create_buffer(GL_PIXEL_PACK_BUFFER, ROOM, actual);
        glReadPixels(x, y, width, height, swapped ? GL_BGRA_EXT : GL_RGBA, GL_UNSIGNED_BYTE,
                     round % 2 ? (void *)offset : actual + offset);
        if (round % 2)
            take_pack_buffer(actual);
        assert_memory_equal(actual, expected, ROOM);
    }
}

ES3_TEST(a_read_into_a_buffer_does_not_wait)
{
    static const GLenum formats[] = {GL_RGBA8, GL_RGB8, GL_RGB565, GL_BGRA8_EXT};
    create_buffer(GL_PIXEL_PACK_BUFFER, ROOM, NULL);
    glFinish();
    reset_vulkan_counts();
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        new_framebuffer();
        attach_renderbuffer(GL_COLOR_ATTACHMENT0, formats[i], 0);
        clear_color(0xffff0000);
        glReadPixels(5, 5, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (void *)(4 * i));
    }
    assert_int_equal(test_layer.counts.waits, 0);
    uint8_t read[ROOM];
    take_pack_buffer(read);
    assert_memory_equal(
        read, ((uint8_t[]){255, 255, 0, 0, 255, 255, 0, 255, 255, 255, 0, 255, 255, 255, 0, 0}), 16);
}

ES3_TEST(pixels_go_from_a_read_to_a_texture_through_a_buffer)
{
    clear_color(YELLOW);
    GLuint buffer = create_buffer(GL_PIXEL_PACK_BUFFER, ROOM, NULL);
    glReadPixels(0, 0, SIZE, SIZE, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, buffer);
    static const GLint formats[] = {GL_RGBA8, GL_RGBA4}; /* copied, and converted */
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        new_texture(GL_TEXTURE_2D);
        glTexImage2D(GL_TEXTURE_2D, 0, formats[i], SIZE, SIZE, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
        assert_color(sample_2d(0.9f, 0.9f, 0), YELLOW);
    }
}

ES3_TEST(packed_bgra_reads)
{
    clear_color(0x1188ffff);
    uint16_t texel = 0;
    glReadPixels(0, 0, 1, 1, GL_BGRA_EXT, GL_UNSIGNED_SHORT_4_4_4_4_REV_EXT, &texel);
    assert_int_equal(texel, 0xf18f);
    glReadPixels(0, 0, 1, 1, GL_BGRA_EXT, GL_UNSIGNED_SHORT_1_5_5_5_REV_EXT, &texel);
    assert_int_equal(texel, 1 << 15 | 2 << 10 | 17 << 5 | 31);
}

ES3_TEST(nothing_is_touched_outside_a_buffer)
{
    const GLenum bytes = GL_UNSIGNED_BYTE;
    uint8_t room[16];
    clear_color(WHITE);
    memset(room, UNTOUCHED, sizeof(room));
    assert_gl_fails(PROC(glReadnPixelsKHR)(0, 0, 2, 2, GL_RGBA, bytes, sizeof(room) - 1, room),
                    GL_INVALID_OPERATION);
    assert_int_equal(room[0], UNTOUCHED);
    PROC(glReadnPixelsEXT)(0, 0, 2, 2, GL_RGBA, bytes, sizeof(room), room);
    assert_int_equal(room[15], 255);

    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, create_buffer(GL_PIXEL_PACK_BUFFER, ROOM, NULL));
    glReadPixels(0, 0, 1, 1, GL_RGBA, bytes, (void *)(ROOM - 4));
    assert_gl_fails(glReadPixels(0, 0, 1, 1, GL_RGBA, bytes, (void *)(ROOM - 3)), GL_INVALID_OPERATION);
    assert_gl_fails(glReadPixels(0, 0, INT32_MAX, INT32_MAX, GL_RGBA, bytes, NULL), GL_INVALID_OPERATION);
    assert_gl_fails(glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, bytes, (void *)-1),
                    GL_INVALID_OPERATION);
    assert_gl_fails(glTexImage2D(GL_TEXTURE_2D, 0, GL_R32F, 1, 1, 0, GL_RED, GL_FLOAT, (void *)2),
                    GL_INVALID_OPERATION);
    assert_gl_fails(
        glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_ETC1_RGB8_OES, 4, 4, 0, 8, (void *)(ROOM - 7)),
        GL_INVALID_OPERATION);
    glMapBufferRange(GL_PIXEL_PACK_BUFFER, 0, 4, GL_MAP_READ_BIT);
    assert_gl_fails(glReadPixels(0, 0, 1, 1, GL_RGBA, bytes, NULL), GL_INVALID_OPERATION);
    glUnmapBuffer(GL_PIXEL_PACK_BUFFER);
    glPixelStorei(GL_UNPACK_ROW_LENGTH, INT32_MAX);
    glPixelStorei(GL_UNPACK_IMAGE_HEIGHT, INT32_MAX);
    glPixelStorei(GL_UNPACK_SKIP_IMAGES, INT32_MAX);
    assert_gl_fails(glTexImage3D(GL_TEXTURE_3D, 0, GL_RGBA, 1, 1, 1, 0, GL_RGBA, bytes, NULL),
                    GL_INVALID_OPERATION);
    assert_gl_fails(glPixelStorei(GL_PACK_ALIGNMENT, 3), GL_INVALID_VALUE);
}
