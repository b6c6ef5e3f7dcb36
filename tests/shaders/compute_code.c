/* What compute shaders compute: buffers, shared memory, counters, images, gathers and integer functions. */
#include "support/buffers.h"

#define RESULTS "layout(std430, binding = 0) buffer Results { int results[]; };\n"
#define COMPUTE(size, ...)                                                                              \
    "#version 310 es\n#extension GL_OES_gpu_shader5 : enable\n#extension GL_OES_shader_image_atomic : " \
    "enable\n"                                                                                          \
    "precision highp float; precision highp int;\nlayout(local_size_x = " #size                         \
    ") in;\n" RESULTS #__VA_ARGS__

static void bind_buffer(GLenum target, GLuint binding, size_t size, const void *data)
{
    glBindBufferBase(target, binding, create_buffer(target, size, data));
}

static void check_words(GLuint binding, const GLint *expected, size_t size)
{
    GLint buffer = 0;
    glGetIntegeri_v(GL_SHADER_STORAGE_BUFFER_BINDING, binding, &buffer);
    glBindBuffer(GL_COPY_READ_BUFFER, (GLuint)buffer);
    const GLint *words = glMapBufferRange(GL_COPY_READ_BUFFER, 0, (GLsizeiptr)size, GL_MAP_READ_BIT);
    assert_non_null(words);
    for (size_t i = 0; i < size / sizeof(*words); i++) {
        if (words[i] != expected[i])
            FAIL("word %zu at binding %u is %d, and not %d", i, binding, words[i], expected[i]);
    }
    glUnmapBuffer(GL_COPY_READ_BUFFER);
}

/* Runs one group, with just as many results as are expected. They start as 0. */
static void check_results(const char *source, const GLint *expected, size_t size)
{
    static const GLint zeros[64];
    bind_buffer(GL_SHADER_STORAGE_BUFFER, 0, size, zeros);
    use_stages((struct sources){.compute = source});
    glDispatchCompute(1, 1, 1);
    glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
    check_words(0, expected, size);
}

#define INTS(...) (const GLint[]){__VA_ARGS__}, sizeof((const GLint[]){__VA_ARGS__})

enum { ONE = 0x3f800000, TWO = 0x40000000, FOUR = 0x40800000, EIGHT = 0x41000000 }; /* as floats */

ES31_TEST(structures_are_copied_between_layouts)
{
    /* The flags, the matrix row after row, and the numbers. */
    static const GLint wide[] = {7, 0, 0, 0, ONE, TWO, 0, 0, FOUR, EIGHT, 0, 0, 5, 0, 0, 0, 6, 0, 0, 0};
    static const GLint unset[8] = {-1, -1, -1, -1, -1, -1, -1, -1};
    bind_buffer(GL_SHADER_STORAGE_BUFFER, 1, sizeof(wide), wide);
    bind_buffer(GL_SHADER_STORAGE_BUFFER, 2, sizeof(unset), unset);
    check_results(COMPUTE(
                      1,
                      struct S {
                          bvec2 flags;
                          mat2 m;
                          int numbers[2];
                      };
                      layout(std140, row_major, binding = 1) buffer Wide { S wide; };
                      layout(std430, binding = 2) writeonly buffer Tight { S tight; }; void main() {
                          tight = wide;
                          results[0] = int(wide.m[1][results[0]]);
                          wide.m[0].yx = vec2(1, 2);
                          wide.flags.y = true;
                      }),
                  INTS(2));
    check_words(2, INTS(1, 0, ONE, FOUR, TWO, EIGHT, 5, 6));
    check_words(1, INTS(7, 1, 0, 0, TWO, TWO, 0, 0, ONE, EIGHT));
}

ES31_TEST(stray_indices_stay_inside_an_unsized_array)
{
    bind_buffer(GL_SHADER_STORAGE_BUFFER, 1, 6 * sizeof(GLint), (const GLint[]){1, 2, 3, 4, 5, 6});
    check_results(COMPUTE(
                      1,
                      layout(std430, binding = 1) buffer Data {
                          int head[2];
                          int tail[];
                      };
                      void main() {
                          int far = 1 << 28 | results[0];
                          tail[far] = 9;
                          tail[4] = 9;
                          results[0] = tail.length();
                          results[1] = tail[-far];
                          results[2] = atomicAdd(tail[far], 1);
                          results[3] = head[far];
                      }),
                  INTS(4, 6, 0, 2));
    check_words(1, INTS(1, 2, 3, 4, 5, 6));
}

ES31_TEST(a_group_shares_memory_and_atomics)
{
    check_results(
        COMPUTE(
            16, shared ivec4 parts; shared int least; shared uint most; shared int turn[16]; void main() {
                int i = int(gl_LocalInvocationIndex);
                if (i == 0) {
                    parts.xy = ivec2(1, 2);
                    least = 0;
                    most = 0u;
                }
                if (i == 9)
                    parts.wz = ivec2(4, 3);
                turn[i] = i;
                memoryBarrierShared();
                barrier();
                atomicMin(least, -i);
                atomicMax(most, uint(-i));
                atomicAdd(results[0], turn[15 - i] * parts[i % 4]);
                atomicCompSwap(results[1], 0, 77);
                atomicCompSwap(results[2], 5, 77);
                atomicXor(results[3], 1 << i);
                groupMemoryBarrier();
                barrier();
                results[4] = least;
                results[5] = int(most);
            }),
        INTS(280, 77, 0, 0xffff, -15, -1));
}

ES31_TEST(counters_are_passed_to_functions)
{
    static const GLuint counts[] = {10, 20, 30, 40, 50};
    GLuint buffer = create_buffer(GL_ATOMIC_COUNTER_BUFFER, sizeof(counts), counts);
    glBindBufferRange(GL_ATOMIC_COUNTER_BUFFER, 0, buffer, 4, 16);
    check_results(COMPUTE(
                      1, layout(binding = 0) uniform atomic_uint single;
                      layout(binding = 0, offset = 8) uniform atomic_uint pair[2]; int take(
                          atomic_uint counter) { return int(atomicCounterDecrement(counter)); } void main() {
                          results[0] = int(atomicCounterIncrement(pair[0]));
                          results[1] = take(single);
                          results[2] = take(pair[1]);
                          results[3] = int(atomicCounter(pair[0]));
                      }),
                  INTS(40, 19, 49, 41));
    assert_buffer(GL_ATOMIC_COUNTER_BUFFER, 0, sizeof(counts), ((const GLuint[]){10, 19, 30, 41, 49}));
}

/* Left bound to the active unit. */
static GLuint create_texels(GLenum internal, GLenum format, GLenum type, GLsizei size, const void *texels)
{
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexStorage2D(GL_TEXTURE_2D, 1, internal, size, size);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, size, size, format, type, texels);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    return texture;
}

ES31_TEST(images_read_zero_outside_and_have_atomics)
{
    require_extension("GL_OES_shader_image_atomic");
    GLuint integers = create_texels(GL_R32I, GL_RED_INTEGER, GL_INT, 2, (const GLint[]){1, 2, 3, 4});
    GLuint floats = create_texels(GL_R32F, GL_RED, GL_FLOAT, 1, (const GLfloat[]){6});
    glBindImageTexture(0, integers, 0, GL_FALSE, 0, GL_READ_WRITE, GL_R32I);
    glBindImageTexture(1, floats, 0, GL_FALSE, 0, GL_READ_WRITE, GL_R32F);
    check_results(COMPUTE(
                      1, layout(r32i, binding = 0) coherent uniform highp iimage2D integers;
                      layout(r32f, binding = 1) coherent uniform highp image2D floats; void main() {
                          results[0] =
                              imageLoad(integers, ivec2(2, 0)).x + imageLoad(integers, ivec2(0, -1)).x;
                          results[1] = imageAtomicCompSwap(integers, ivec2(1), 4, 9);
                          imageAtomicAdd(integers, ivec2(2, 0), 100);
                          imageStore(integers, ivec2(-1, 1), ivec4(100));
                          results[2] = int(imageAtomicExchange(floats, ivec2(0), 8.0));
                          memoryBarrierImage();
                          results[3] = imageLoad(integers, ivec2(1)).x * imageSize(integers).y;
                          results[4] =
                              imageLoad(integers, ivec2(0, 1)).x + imageLoad(integers, ivec2(1, 0)).x;
                          results[5] = int(dot(imageLoad(floats, ivec2(0)), vec4(1, 10, 10, 100)));
                      }),
                  INTS(0, 4, 6, 18, 5, 108));
}

ES31_TEST(arrays_of_blocks_and_samplers_take_any_index)
{
    require_extension("GL_OES_gpu_shader5");
    for (GLuint i = 0; i < 3; i++) {
        bind_buffer(GL_UNIFORM_BUFFER, i, 4 * sizeof(GLint), (const GLint[4]){10 + (GLint)i});
        glActiveTexture(GL_TEXTURE0 + i);
        create_texels(GL_R32I, GL_RED_INTEGER, GL_INT, 1, (const GLint[]){20 + (GLint)i});
    }
    check_results(COMPUTE(
                      1, layout(binding = 0) uniform Block { int value; } blocks[3];
                      layout(binding = 0) uniform highp isampler2D textures[3]; void main() {
                          for (int i = 0; i < 4; i++)
                              results[i] = 100 * blocks[i].value + texelFetch(textures[i], ivec2(0), 0).x;
                      }),
                  INTS(1020, 1121, 1222, 1222));
}

/* The texel at (x, y) holds (x, y, 9, 8), and the coordinate lies among (1, 1) and (2, 2). */
ES31_TEST(gathers_take_offsets_and_swizzles)
{
    require_extension("GL_OES_gpu_shader5");
    GLubyte texels[16][4];
    for (int i = 0; i < 16; i++)
        memcpy(texels[i], (const GLubyte[]){i % 4, i / 4, 9, 8}, 4);
    create_texels(GL_RGBA8, GL_RGBA, GL_UNSIGNED_BYTE, 4, texels);
    static const char source[] = COMPUTE(
        1, uniform highp sampler2D image; int digits(vec4 texels) {
            return int(round(dot(texels * 255.0, vec4(1000, 100, 10, 1))));
        } void main() {
            const ivec2 offsets[4] = ivec2[](ivec2(-1, 0), ivec2(0), ivec2(2, 0), ivec2(1));
            vec2 at = vec2(0.5);
            results[0] = digits(textureGather(image, at));
            results[1] = digits(textureGatherOffset(image, at, ivec2(0, -1), 1));
            results[2] = digits(textureGatherOffset(image, at, ivec2(1 + results[2], 0)));
            results[3] = digits(textureGatherOffsets(image, at, offsets));
            results[4] = digits(textureGather(image, at, 3));
        });
    check_results(source, INTS(1221, 1100, 2332, 132, 8888));
    if (!has_extension("GL_OES_texture_border_clamp"))
        return;
    /* With a border colour, some devices leave the swizzle to the shader. */
    glTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, (const GLfloat[]){0.25f, 0.5f, 0, 1});
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_BORDER);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_R, GL_GREEN);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_G, GL_BLUE);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_A, GL_ZERO);
    check_results(source, INTS(2211, 9999, 2211, 1112, 0));
}

/* `zero` keeps the compiler from folding them. */
ES31_TEST(integer_functions_use_all_bits)
{
    check_results(COMPUTE(
                      1,
                      void main() {
                          int zero = results[0];
                          uint top = 0x80000001u + uint(zero);
                          uvec2 carry;
                          ivec2 wide;
                          int exponent;
                          results[0] = int(uaddCarry(top, top, carry.x));
                          results[1] = int(usubBorrow(1u, top, carry.y));
                          results[2] = int(carry.x + carry.y);
                          imulExtended(zero - 0x10000, 0x30001, wide.x, wide.y);
                          results[3] = wide.x;
                          results[4] = wide.y;
                          results[5] = bitCount(top) + 100 * findMSB(top) + 10000 * findLSB(top << 20);
                          results[6] = bitfieldExtract(ivec2(zero, 0xe0), 4 + zero, 4).y;
                          results[7] = bitfieldInsert(ivec2(zero), ivec2(-1), 8, 2 + zero).x;
                          results[8] =
                              int(ldexp(frexp(float(zero + 48), exponent), 4 + zero)) + 100 * exponent;
                          results[9] = int(packUnorm4x8(unpackUnorm4x8(top).wzyx));
                      }),
                  INTS(2, INT32_MIN, 2, -4, -0x10000, 203102, -2, 0x300, 612, 0x01000080));
}

/* A driver may otherwise cancel the large number, also in what only feeds the precise value. */
ES31_TEST(precise_values_keep_their_roundings)
{
    require_extension("GL_OES_gpu_shader5");
    check_results(
        COMPUTE(
            1, float there_and_back(float value, float far) { return (value + far) - far; } void main() {
                float zero = float(results[0]);
                precise float rounded = there_and_back(zero + 9.0, zero + 67108864.0);
                results[0] = int(rounded);
            }),
        INTS(8));
}
