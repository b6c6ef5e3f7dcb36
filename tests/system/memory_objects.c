/* GL_EXT_memory_object and _fd. Here each side waits for the other on the CPU; semaphores.c has the rest. */
#include "support/allocator.h"
#include "support/images.h"
#include "support/peer.h"

#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

USE_SYSTEM_LAYER

#define GENERAL ((struct turn){.from = VK_IMAGE_LAYOUT_GENERAL})
#define OPAQUE GL_HANDLE_TYPE_OPAQUE_FD_EXT
enum { SIDE = PEER_SIDE, TEXELS = SIDE * SIDE };

static void fill_and_finish(const struct peer_image *square, uint32_t color)
{
    peer_fill(square, (struct turn){0}, color);
    peer_finish();
}

static void write_and_finish(const struct peer_buffer *buffer, const void *bytes)
{
    peer_write_buffer(buffer, (struct turn){0}, bytes);
    peer_finish();
}

static GLuint new_memory_object(void)
{
    GLuint object = 0;
    PROC(glCreateMemoryObjectsEXT)(1, &object);
    return object;
}

static void store_square(GLuint memory, GLuint64 offset)
{
    PROC(glTexStorageMem2DEXT)(GL_TEXTURE_2D, 1, GL_RGBA8, SIDE, SIDE, memory, offset);
}

static GLint texture_parameter(GLenum name)
{
    GLint value = -1;
    glGetTexParameteriv(GL_TEXTURE_2D, name, &value);
    return value;
}

/* ---- Textures ---- */

static void trade_texels(struct peer_image *image)
{
    uint32_t given[TEXELS], seen[TEXELS];
    random_bytes(given, sizeof(given));
    peer_write_image(image, (struct turn){0}, given, sizeof(given));
    peer_finish();
    reset_vulkan_counts();
    GLuint texture = texture_on(image, GL_TEXTURE_2D, GL_RGBA8);
    PROC(glDeleteMemoryObjectsEXT)(1, &image->memory.object);
    assert_int_equal(test_layer.counts.copies, 0);
    glViewport(0, 0, SIDE, SIDE);
    draw_texture(texture);
    glReadPixels(0, 0, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, seen);
    assert_memory_equal(seen, given, sizeof(given));

    create_framebuffer(texture);
    glViewport(0, 0, SIDE, SIDE / 2);
    draw_color(GREEN);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glFinish();
    fill_texels(given, TEXELS / 2, GREEN);
    peer_read_image(image, GENERAL, seen, sizeof(seen));
    assert_memory_equal(seen, given, sizeof(given));
}

PEER_TEST(texels_go_both_ways_in_dedicated_memory_and_at_an_offset)
{
    for (enum placement placement = SHARING; placement <= DEDICATED; placement++) {
        struct peer_image image = create_peer_square(1, placement);
        trade_texels(&image);
    }
}

PEER_TEST(es2_has_memory_objects_too)
{
    make_current(fixture.surface, create_context(2, EGL_NO_CONTEXT));
    struct peer_image image = create_peer_square(1, SHARING);
    trade_texels(&image);
}

PEER_TEST(two_textures_on_one_memory_have_the_same_samples)
{
    require_extension("GL_OES_texture_storage_multisample_2d_array");
    struct peer_image image = {.info = {.imageType = VK_IMAGE_TYPE_2D,
                                        .format = VK_FORMAT_R8G8B8A8_UNORM,
                                        .extent = {SIDE, SIDE, 1},
                                        .mipLevels = 1,
                                        .arrayLayers = 1,
                                        .samples = VK_SAMPLE_COUNT_4_BIT}};
    create_peer_image(&image, SHARING);
    GLuint textures[2];
    glGenTextures(2, textures);
    glBindTexture(GL_TEXTURE_2D_MULTISAMPLE, textures[0]);
    PROC(glTexStorageMem2DMultisampleEXT)
    (GL_TEXTURE_2D_MULTISAMPLE, 4, GL_RGBA8, SIDE, SIDE, GL_TRUE, image.memory.object, image.memory.offset);
    glBindTexture(GL_TEXTURE_2D_MULTISAMPLE_ARRAY, textures[1]);
    PROC(glTexStorageMem3DMultisampleEXT)
    (GL_TEXTURE_2D_MULTISAMPLE_ARRAY, 4, GL_RGBA8, SIDE, SIDE, 1, GL_TRUE, image.memory.object,
     image.memory.offset);
    new_framebuffer();
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D_MULTISAMPLE, textures[0], 0);
    draw_color(GREEN);
    glFinish();
    assert_color(evaluate("sampler2DMSArray", "texelFetch(t, ivec3(p), 3)", 1, 1, 0, 0), GREEN);
}

PEER_TEST(imported_srgb_is_read_undecoded_through_a_copy)
{
    require_extension("GL_EXT_texture_sRGB_decode");
    struct peer_image image = create_peer_square(1, SHARING);
    image.info.format = VK_FORMAT_R8G8B8A8_SRGB;
    create_peer_image(&image, SHARING);
    fill_and_finish(&image, 0x808080ff);
    texture_on(&image, GL_TEXTURE_2D, GL_SRGB8_ALPHA8);
    assert_color_near(sample_2d(0, 0, 0), 0x373737ff, 1);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SRGB_DECODE_EXT, GL_SKIP_DECODE_EXT);
    assert_color(sample_2d(0, 0, 0), 0x808080ff);
}

PEER_TEST(an_imported_buffer_has_texels_of_a_format_without_storage)
{
    require_extension("GL_OES_texture_buffer");
    struct peer_buffer buffer = create_peer_buffer(24, SHARING);
    write_and_finish(&buffer, (GLfloat[]){1, 0, 0, 0, 1, 0});
    PROC(glTexBufferOES)(GL_TEXTURE_BUFFER, GL_RGB32F, buffer_on(&buffer, GL_TEXTURE_BUFFER));
    assert_color(evaluate("samplerBuffer", "texelFetch(t, int(p.x))", 1, 0, 0, 0), GREEN);
    glBufferSubData(GL_TEXTURE_BUFFER, 12, 4, (GLfloat[]){1});
    draw_quad();
    assert_surface(YELLOW);
}

PEER_TEST(a_tiling_that_is_listed_works)
{
    GLint count = 0, tilings[3] = {0};
    glGetInternalformativ(GL_TEXTURE_2D, GL_RGBA8, GL_NUM_TILING_TYPES_EXT, 1, &count);
    glGetInternalformativ(GL_TEXTURE_2D, GL_RGBA8, GL_TILING_TYPES_EXT, 1, tilings);
    assert_in_range(count, 1, 2);
    assert_int_equal(tilings[0], GL_OPTIMAL_TILING_EXT);
    assert_int_equal(tilings[1], 0);
    glGetInternalformativ(GL_TEXTURE_2D, GL_RGBA8, GL_TILING_TYPES_EXT, 3, tilings);
    assert_int_equal(tilings[1], count == 2 ? GL_LINEAR_TILING_EXT : 0);
    assert_gl_fails(glGetInternalformativ(GL_RENDERBUFFER, GL_RGBA8, GL_TILING_TYPES_EXT, 1, tilings),
                    GL_INVALID_ENUM);
    assert_gl_fails(glGetInternalformativ(GL_TEXTURE_2D, GL_RGBA, GL_TILING_TYPES_EXT, 1, tilings),
                    GL_INVALID_ENUM);
    assert_gl_fails(glGetInternalformativ(GL_TEXTURE_2D, GL_RGBA8, GL_TILING_TYPES_EXT, -1, tilings),
                    GL_INVALID_VALUE);

    struct peer_image image = create_peer_square(1, SHARING);
    bind_new_texture(GL_TEXTURE_2D);
    assert_int_equal(texture_parameter(GL_TEXTURE_TILING_EXT), GL_OPTIMAL_TILING_EXT);
    assert_gl_fails(glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_TILING_EXT, GL_LINEAR), GL_INVALID_ENUM);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_TILING_EXT, GL_LINEAR_TILING_EXT);
    assert_int_equal(texture_parameter(GL_TEXTURE_TILING_EXT), GL_LINEAR_TILING_EXT);
    if (count == 1) {
        assert_gl_fails(store_square(image.memory.object, 0), GL_INVALID_OPERATION);
        return;
    }
    image.info.tiling = VK_IMAGE_TILING_LINEAR;
    create_peer_image(&image, SHARING);
    trade_texels(&image);
}

PEER_TEST(levels_layers_faces_and_slices_lie_where_vulkan_has_them)
{
    static const struct {
        GLenum target;
        const char *sampler, *place;
    } kinds[] = {{GL_TEXTURE_2D_ARRAY, "sampler2DArray", "vec3(uv, 2)"},
                 {GL_TEXTURE_CUBE_MAP, "samplerCube", "vec3(0, 1, 0)"},
                 {GL_TEXTURE_3D, "sampler3D", "vec3(uv, 0.4)"}};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        GLenum target = kinds[i].target;
        bool volume = target == GL_TEXTURE_3D, cube = target == GL_TEXTURE_CUBE_MAP;
        struct peer_image image = {.info = {.flags = cube ? VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT : 0,
                                            .imageType = volume ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
                                            .format = VK_FORMAT_R8G8B8A8_UNORM,
                                            .extent = {2, 2, volume ? 12 : 1},
                                            .mipLevels = 2,
                                            .arrayLayers = volume ? 1 : 6}};
        create_peer_image(&image, SHARING);
        uint32_t texels[6], seen[6];
        fill_texels(texels, 6, RED);
        fill_texels(texels + 2, 1, GREEN);
        peer_write_image(&image, (struct turn){.level = 1}, texels, sizeof(texels));
        peer_finish();

        texture_on(&image, target, GL_RGBA8);
        glTexParameteri(target, GL_TEXTURE_BASE_LEVEL, 1);
        char source[256];
        snprintf(source, sizeof(source),
                 "#version 300 es\nuniform highp %s image; in highp vec2 uv; out highp vec4 color;"
                 "void main() { color = texture(image, %s); }",
                 kinds[i].sampler, kinds[i].place);
        use_fragment_shader(source);
        clear_color(BLUE);
        draw_quad();
        assert_surface(GREEN);

        /* A source of another format cannot simply be copied. */
        create_targets(0, (GLenum[]){GL_RGB5_A1}, 1);
        clear_color(YELLOW);
        if (cube)
            glCopyTexSubImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_Z, 1, 0, 0, 0, 0, 1, 1);
        else
            glCopyTexSubImage3D(target, 1, 0, 0, 4, 0, 0, 1, 1);
        glBindFramebuffer(GL_FRAMEBUFFER, 0);
        glFinish();
        fill_texels(texels + 4, 1, YELLOW);
        peer_read_image(&image, (struct turn){.from = VK_IMAGE_LAYOUT_GENERAL, .level = 1}, seen,
                        sizeof(seen));
        assert_memory_equal(seen, texels, sizeof(texels));
    }
}

PEER_TEST(a_slice_of_a_3d_texture_is_shared_but_not_drawn_to)
{
    struct peer_image image = {.info = {.imageType = VK_IMAGE_TYPE_3D,
                                        .format = VK_FORMAT_R8G8B8A8_UNORM,
                                        .extent = {1, 1, 2},
                                        .mipLevels = 1,
                                        .arrayLayers = 1}};
    create_peer_image(&image, DEDICATED);
    uint32_t texels[2];
    fill_texels(texels, 2, GREEN);
    fill_texels(texels, 1, RED);
    peer_write_image(&image, (struct turn){0}, texels, sizeof(texels));
    peer_finish();
    GLuint volume = texture_on(&image, GL_TEXTURE_3D, GL_RGBA8);
    EGLImage slice = eglCreateImage(fixture.display, fixture.context, EGL_GL_TEXTURE_3D,
                                    (EGLClientBuffer)(uintptr_t)volume,
                                    (EGLAttrib[]){EGL_GL_TEXTURE_ZOFFSET, 1, EGL_NONE});
    GLuint flat = bind_new_texture(GL_TEXTURE_2D);
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, slice);
    assert_egl_ok(eglDestroyImage(fixture.display, slice));
    draw_texture(flat);
    assert_surface(GREEN);

    create_framebuffer(create_texture(1, 1, RED));
    glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, volume, 0, 1);
    assert_int_equal(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_UNSUPPORTED);
}

/* Each of these gives an ordinary texture new storage, or lets its texels be dropped. */
PEER_TEST(a_texture_stays_in_its_memory_and_keeps_what_others_write)
{
    struct peer_image image = create_peer_square(1, DEDICATED);
    fill_and_finish(&image, RED);
    GLuint texture = texture_on(&image, GL_TEXTURE_2D, GL_RGBA8);
    uint32_t texels[TEXELS];
    fill_texels(texels, TEXELS, BLUE);
    draw_texture(texture);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    assert_surface(RED);
    assert_peer_sees(&image, GENERAL, BLUE);

    create_framebuffer(texture);
    glInvalidateFramebuffer(GL_FRAMEBUFFER, 1, (GLenum[]){GL_COLOR_ATTACHMENT0});
    glFinish();
    fill_and_finish(&image, GREEN);
    reset_vulkan_counts();
    glViewport(0, 0, 1, 1);
    draw_color(YELLOW);
    assert_rect(1, 0, SIDE - 1, SIDE, GREEN);
    assert_int_equal(test_layer.counts.pass.loads, 1);

    assert_int_equal(texture_parameter(GL_TEXTURE_IMMUTABLE_FORMAT), GL_TRUE);
    assert_gl_fails(glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL),
                    GL_INVALID_OPERATION);
    assert_gl_fails(store_square(image.memory.object, 0), GL_INVALID_OPERATION);
    assert_gl_fails(glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_TILING_EXT, GL_LINEAR_TILING_EXT),
                    GL_INVALID_OPERATION);
}

/* ---- Buffers ---- */

PEER_TEST(bytes_go_both_ways_and_a_busy_buffer_is_not_renamed)
{
    static uint8_t given[300000], seen[sizeof(given)];
    const GLsizeiptr sizes[] = {32, 1001, sizeof(given)};
    use_fragment_shader("void main() { gl_FragColor = vec4(0, 1, 0, 1); }");
    for (size_t i = 0; i < 2 * COUNT_OF(sizes); i++) {
        GLsizeiptr size = sizes[i / 2];
        struct peer_buffer buffer = create_peer_buffer(size, i % 2 ? DEDICATED : SHARING);
        random_bytes(given, size);
        memcpy(given, quad_corners, sizeof(quad_corners));
        write_and_finish(&buffer, given);
        buffer_on(&buffer, GL_ARRAY_BUFFER);
        create_buffer(GL_COPY_WRITE_BUFFER, size, NULL);
        glCopyBufferSubData(GL_ARRAY_BUFFER, GL_COPY_WRITE_BUFFER, 0, 0, size);
        assert_buffer(GL_COPY_WRITE_BUFFER, 0, size, given);

        glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
        glEnableVertexAttribArray(0);
        clear_color(RED);
        reset_vulkan_counts();
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
        assert_int_equal(test_layer.counts.copies, 0);
        random_bytes(given, size);
        glBufferSubData(GL_ARRAY_BUFFER, 0, size, given);
        memset(given + 5, 7, 3);
        glBufferSubData(GL_ARRAY_BUFFER, 5, 3, given + 5);
        assert_surface(GREEN);
        peer_read_buffer(&buffer, (struct turn){0}, seen);
        assert_memory_equal(seen, given, size);
    }
}

PEER_TEST(the_last_interleaved_vertex_is_read)
{
    struct vertex {
        GLfloat position[2], color[4];
    } vertices[] = {{{-1, -1}, {0, 1, 0, 1}}, {{3, -1}, {0, 1, 0, 1}}, {{-1, 3}, {0, 1, 0, 1}}};
    use_vertex_colors();
    for (enum placement placement = SHARING; placement <= DEDICATED; placement++) {
        struct peer_buffer buffer = create_peer_buffer(sizeof(vertices), placement);
        write_and_finish(&buffer, vertices);
        buffer_on(&buffer, GL_ARRAY_BUFFER);
        glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, sizeof(*vertices), NULL);
        glVertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, sizeof(*vertices), OFFSET(8));
        glEnableVertexAttribArray(0);
        glEnableVertexAttribArray(1);
        clear_color(RED);
        glDrawArrays(GL_TRIANGLES, 0, 3);
        assert_surface(GREEN);
    }
}

/* GL_FIXED is converted by the CPU. An ordinary buffer would keep the result, and move at its second read. */
PEER_TEST(what_the_cpu_has_converted_expires)
{
    struct peer_buffer buffer = create_peer_buffer(4 * sizeof(GLfixed[4]), SHARING);
    use_vertex_colors();
    use_quad_buffer();
    buffer_on(&buffer, GL_ARRAY_BUFFER);
    glVertexAttribPointer(1, 4, GL_FIXED, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(1);
    for (int round = 0; round < 5; round++) {
        GLfixed colors[4][4] = {{0}};
        for (int i = 0; i < 4; i++)
            colors[i][round % 2] = colors[i][3] = 65536;
        write_and_finish(&buffer, colors);
        for (int i = 0; i < 3; i++)
            glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
        assert_surface(round % 2 ? GREEN : RED);
        if (round == 0)
            glFinish();
        else if (round == 1)
            glDeleteSync(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0));
        else if (round == 2)
            eglDestroySync(fixture.display, eglCreateSync(fixture.display, EGL_SYNC_FENCE, NULL));
        else
            eglWaitClient();
    }
}

PEER_TEST(the_gpu_writes_pixels_and_varyings_to_a_buffer)
{
    struct peer_buffer buffer = create_peer_buffer(32, DEDICATED);
    GLuint name = buffer_on(&buffer, GL_PIXEL_PACK_BUFFER);
    clear_color(GREEN);
    glReadPixels(0, 0, 4, 1, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    GLuint program = build_program(GLSL300(out vec4 value; void main() {
                                       value = vec4(1, 2, 3, 4);
                                       gl_PointSize = 1.0;
                                   }),
                                   GLSL300(void main(){}));
    glTransformFeedbackVaryings(program, 1, (const char *[]){"value"}, GL_INTERLEAVED_ATTRIBS);
    glLinkProgram(program);
    glUseProgram(program);
    glBindBufferRange(GL_TRANSFORM_FEEDBACK_BUFFER, 0, name, 16, 16);
    glBeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_POINTS, 0, 1);
    glEndTransformFeedback();
    glFinish();
    struct {
        uint32_t pixels[4];
        GLfloat value[4];
    } seen, expected = {.value = {1, 2, 3, 4}};
    fill_texels(expected.pixels, 4, GREEN);
    peer_read_buffer(&buffer, (struct turn){0}, &seen);
    assert_memory_equal(&seen, &expected, sizeof(seen));
}

PEER_TEST(a_robust_context_clears_nothing_of_the_memory)
{
    uint8_t given[256], seen[sizeof(given)];
    random_bytes(given, sizeof(given));
    EGLContext robust =
        eglCreateContext(fixture.display, fixture.config, EGL_NO_CONTEXT,
                         ATTRIBS(EGL_CONTEXT_CLIENT_VERSION, 3, EGL_CONTEXT_OPENGL_ROBUST_ACCESS, EGL_TRUE));
    make_current(fixture.surface, robust);
    struct peer_buffer all = create_peer_buffer(sizeof(given), SHARING), part = all;
    write_and_finish(&all, given);
    part.size = 13;
    glBindBuffer(GL_UNIFORM_BUFFER, buffer_on(&part, GL_ARRAY_BUFFER));
    glFinish();
    peer_read_buffer(&all, (struct turn){0}, seen);
    assert_memory_equal(seen, given, sizeof(given));
    assert_egl_ok(eglDestroyContext(fixture.display, robust));
}

PEER_TEST(a_buffer_in_a_memory_object_is_immutable_and_cannot_be_mapped)
{
    struct peer_buffer buffer = create_peer_buffer(64, SHARING);
    create_buffer(GL_ARRAY_BUFFER, 16, NULL);
    assert_non_null(glMapBufferRange(GL_ARRAY_BUFFER, 0, 16, GL_MAP_WRITE_BIT));
    PROC(glBufferStorageMemEXT)(GL_ARRAY_BUFFER, 64, buffer.memory.object, 0);
    assert_gl_fails(PROC(glBufferStorageMemEXT)(GL_ARRAY_BUFFER, 32, buffer.memory.object, 0),
                    GL_INVALID_OPERATION);
    assert_gl_fails(glBufferData(GL_ARRAY_BUFFER, 32, NULL, GL_STATIC_DRAW), GL_INVALID_OPERATION);
    assert_gl_fails(glMapBufferRange(GL_ARRAY_BUFFER, 0, 4, GL_MAP_READ_BIT), GL_INVALID_OPERATION);
    assert_gl_fails(PROC(glMapBufferOES)(GL_ARRAY_BUFFER, GL_WRITE_ONLY_OES), GL_INVALID_OPERATION);
    const GLint rows[][2] = {
        {GL_BUFFER_SIZE, 64}, {GL_BUFFER_USAGE, GL_DYNAMIC_DRAW}, {GL_BUFFER_MAPPED, GL_FALSE}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        GLint value = -1;
        glGetBufferParameteriv(GL_ARRAY_BUFFER, rows[i][0], &value);
        assert_int_equal(value, rows[i][1]);
    }
}

/* ---- Objects and errors ---- */

PEER_TEST(the_uuids_can_be_asked_for_in_any_type)
{
    GLubyte bytes[GL_UUID_SIZE_EXT];
    GLint integers[GL_UUID_SIZE_EXT];
    assert_int_equal(get_integer(GL_NUM_DEVICE_UUIDS_EXT), 1);
    PROC(glGetUnsignedBytei_vEXT)(GL_DEVICE_UUID_EXT, 0, bytes);
    glGetIntegeri_v(GL_DEVICE_UUID_EXT, 0, integers);
    for (size_t i = 0; i < COUNT_OF(bytes); i++)
        assert_int_equal(integers[i], bytes[i]);
    PROC(glGetUnsignedBytevEXT)(GL_UNPACK_ALIGNMENT, bytes);
    assert_int_equal(bytes[0], 4);
    assert_gl_fails(PROC(glGetUnsignedBytei_vEXT)(GL_DEVICE_UUID_EXT, 1, bytes), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glGetUnsignedBytevEXT)(GL_TEXTURE_TILING_EXT, bytes), GL_INVALID_ENUM);
}

ES3_TEST(the_calls_work_only_with_the_extension)
{
    bool offered = has_extension("GL_EXT_memory_object");
    assert_gl_fails(new_memory_object(), offered ? GL_NO_ERROR : GL_INVALID_OPERATION);
    assert_gl_fails(texture_parameter(GL_TEXTURE_TILING_EXT), offered ? GL_NO_ERROR : GL_INVALID_ENUM);
}

PEER_TEST(an_object_takes_a_descriptor_once_and_only_on_success)
{
    struct peer_buffer buffer = create_peer_buffer(64, SHARING);
    GLuint object = new_memory_object();
    GLint dedicated = -1;
    assert_true(PROC(glIsMemoryObjectEXT)(object));
    PROC(glGetMemoryObjectParameterivEXT)(object, GL_DEDICATED_MEMORY_OBJECT_EXT, &dedicated);
    assert_int_equal(dedicated, GL_FALSE);
    PROC(glMemoryObjectParameterivEXT)(object, GL_DEDICATED_MEMORY_OBJECT_EXT, &(GLint){GL_TRUE});
    PROC(glGetMemoryObjectParameterivEXT)(object, GL_DEDICATED_MEMORY_OBJECT_EXT, &dedicated);
    assert_int_equal(dedicated, GL_TRUE);
    assert_gl_fails(PROC(glMemoryObjectParameterivEXT)(object, GL_PROTECTED_MEMORY_OBJECT_EXT, &dedicated),
                    GL_INVALID_ENUM);
    assert_gl_fails(PROC(glGetMemoryObjectParameterivEXT)(0, GL_DEDICATED_MEMORY_OBJECT_EXT, &dedicated),
                    GL_INVALID_VALUE);
    assert_gl_fails(PROC(glCreateMemoryObjectsEXT)(-1, &object), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glDeleteMemoryObjectsEXT)(-1, &object), GL_INVALID_VALUE);

    int fd = export_memory(buffer.memory.handle), pipes[2];
    GLuint64 size = buffer.memory.size;
    assert_int_equal(pipe(pipes), 0);
    assert_gl_fails(PROC(glImportMemoryFdEXT)(0, size, OPAQUE, fd), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glImportMemoryFdEXT)(object, size, GL_HANDLE_TYPE_OPAQUE_WIN32_EXT, fd),
                    GL_INVALID_ENUM);
    assert_gl_fails(PROC(glImportMemoryFdEXT)(object, 0, OPAQUE, fd), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glImportMemoryFdEXT)(object, size << 20, OPAQUE, fd), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glImportMemoryFdEXT)(object, size, OPAQUE, -1), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glImportMemoryFdEXT)(object, size, OPAQUE, pipes[0]), GL_INVALID_VALUE);
    assert_gl_fails(PROC(glImportMemoryFdEXT)(buffer.memory.object, size, OPAQUE, fd), GL_INVALID_OPERATION);
    assert_int_equal(close(pipes[0]) | close(pipes[1]), 0);

    PROC(glImportMemoryFdEXT)(object, size, OPAQUE, fd);
    assert_int_equal(fcntl(fd, F_GETFD), FD_CLOEXEC);
    assert_gl_fails(PROC(glMemoryObjectParameterivEXT)(object, GL_DEDICATED_MEMORY_OBJECT_EXT, &dedicated),
                    GL_INVALID_OPERATION);
    PROC(glDeleteMemoryObjectsEXT)(3, (GLuint[]){0, object, 1234});
    assert_false(PROC(glIsMemoryObjectEXT)(object));
    assert_int_equal(fcntl(fd, F_GETFD), -1);
}

PEER_TEST(bad_storage_is_refused_and_changes_nothing)
{
    struct peer_image image = create_peer_square(1, SHARING);
    GLuint memory = image.memory.object, texture = create_texture(1, 1, GREEN);
    create_buffer(GL_COPY_READ_BUFFER, 4, "abc");
    int before = count_descriptors();
    const struct {
        GLuint memory;
        GLuint64 offset;
        GLenum error;
    } rows[] = {{0, 0, GL_INVALID_VALUE},
                {1234, 0, GL_INVALID_VALUE},
                {new_memory_object(), 0, GL_INVALID_OPERATION},
                {memory, 1, GL_INVALID_VALUE},
                {memory, image.memory.size, GL_INVALID_VALUE},
                {memory, -image.memory.alignment, GL_INVALID_VALUE}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        assert_gl_fails(store_square(rows[i].memory, rows[i].offset), rows[i].error);
        assert_gl_fails(PROC(glBufferStorageMemEXT)(GL_COPY_READ_BUFFER, 64, rows[i].memory, rows[i].offset),
                        rows[i].error);
    }
    assert_gl_fails(PROC(glTexStorageMem2DEXT)(GL_TEXTURE_2D, 1, GL_RGBA8, 512, 512, memory, 0),
                    GL_INVALID_VALUE);
    assert_gl_fails(PROC(glTexStorageMem2DEXT)(GL_TEXTURE_2D, 1, GL_RGBA8, 0, 1, memory, 0),
                    GL_INVALID_VALUE);
    assert_gl_fails(PROC(glTexStorageMem2DEXT)(GL_TEXTURE_2D, 3, GL_RGBA8, 2, 2, memory, 0),
                    GL_INVALID_OPERATION);
    assert_gl_fails(PROC(glTexStorageMem2DEXT)(GL_TEXTURE_2D, 1, GL_RGBA, 1, 1, memory, 0), GL_INVALID_ENUM);
    assert_gl_fails(PROC(glTexStorageMem2DEXT)(GL_TEXTURE_3D, 1, GL_RGBA8, 1, 1, memory, 0), GL_INVALID_ENUM);
    assert_gl_fails(PROC(glTexStorageMem3DEXT)(GL_TEXTURE_3D, 1, GL_RGBA8, 1, 1, 1, memory, 0),
                    GL_INVALID_OPERATION);
    assert_gl_fails(
        PROC(glTexStorageMem2DMultisampleEXT)(GL_TEXTURE_2D, 4, GL_RGBA8, 1, 1, GL_TRUE, memory, 0),
        GL_INVALID_ENUM);
    assert_gl_fails(
        PROC(glTexStorageMem3DMultisampleEXT)(GL_TEXTURE_2D_ARRAY, 4, GL_RGBA8, 1, 1, 1, GL_TRUE, memory, 0),
        GL_INVALID_ENUM);
    assert_gl_fails(PROC(glBufferStorageMemEXT)(GL_COPY_READ_BUFFER, 0, memory, 0), GL_INVALID_VALUE);
    assert_gl_fails(
        PROC(glBufferStorageMemEXT)(GL_COPY_READ_BUFFER, (GLsizeiptr)image.memory.size + 1, memory, 0),
        GL_INVALID_VALUE);
    assert_gl_fails(PROC(glBufferStorageMemEXT)(GL_TEXTURE_2D, 4, memory, 0), GL_INVALID_ENUM);
    assert_gl_fails(PROC(glBufferStorageMemEXT)(GL_UNIFORM_BUFFER, 4, memory, 0), GL_INVALID_OPERATION);
    assert_int_equal(count_descriptors(), before);

    assert_buffer(GL_COPY_READ_BUFFER, 0, 4, "abc");
    draw_texture(texture);
    assert_surface(GREEN);
}

/* Makes a texture and a buffer on new objects and drops them, as far as memory allows. */
static void import_and_drop(const struct peer_memory *memory, int fd)
{
    GLuint object = new_memory_object(), texture = bind_new_texture(GL_TEXTURE_2D), buffer = 0;
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_COPY_READ_BUFFER, buffer);
    GLenum error = glGetError();
    if (error) {
        assert_int_equal(close(fd), 0);
    } else {
        PROC(glImportMemoryFdEXT)(object, memory->size, OPAQUE, fd);
        store_square(object, memory->offset);
        PROC(glBufferStorageMemEXT)(GL_COPY_READ_BUFFER, 16, object, 0);
        glBufferSubData(GL_COPY_READ_BUFFER, 0, 4, "abc");
        error = glGetError();
    }
    assert_true(error == GL_NO_ERROR || error == GL_OUT_OF_MEMORY);
    PROC(glDeleteMemoryObjectsEXT)(1, &object);
    glDeleteTextures(1, &texture);
    glDeleteBuffers(1, &buffer);
}

PEER_TEST(nothing_leaks_wherever_memory_runs_out)
{
    struct peer_image image = create_peer_square(1, SHARING);
    fill_and_finish(&image, GREEN);
    wrap_allocator();
    glFinish();
    int before = count_descriptors();
    struct fault *faults[] = {&allocator.fault, &test_layer.call_fault};
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        unsigned place = 0;
        do {
            int fd = export_memory(image.memory.handle);
            *faults[i] = (struct fault){.countdown = ++place};
            import_and_drop(&image.memory, fd);
            faults[i]->countdown = 0;
            glFinish();
            assert_int_equal(count_descriptors(), before);
        } while (faults[i]->hits);
        assert_true(place > 6);
    }
    draw_texture(texture_on(&image, GL_TEXTURE_2D, GL_RGBA8));
    assert_surface(GREEN);
}

/* Only the driver can tell, and it is asked when something is made on the object. */
PEER_TEST(a_descriptor_of_something_else_gives_no_storage)
{
    int before = count_descriptors();
    GLuint object = new_memory_object();
    PROC(glImportMemoryFdEXT)(object, 1 << 20, OPAQUE, open("/dev/null", O_RDWR));
    bind_new_texture(GL_TEXTURE_2D);
    assert_gl_fails(store_square(object, 0), GL_INVALID_OPERATION);
    PROC(glDeleteMemoryObjectsEXT)(1, &object);
    assert_int_equal(count_descriptors(), before);
}
