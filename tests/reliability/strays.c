/* What KHR_robust_buffer_access_behavior promises of indices that stray, in a robust context. */
#include "support/compute.h"

#define STORAGE GL_SHADER_STORAGE_BUFFER
#define ROBUST_TEST(name) FIXTURE_TEST(name, set_up_robust, tear_down_robust)

static EGLContext robust;

static void set_up_robust(void)
{
    set_up_es31();
    require_extension("GL_KHR_robust_buffer_access_behavior");
    robust =
        eglCreateContext(fixture.display, fixture.config, EGL_NO_CONTEXT,
                         ATTRIBS(EGL_CONTEXT_CLIENT_VERSION, 3, EGL_CONTEXT_OPENGL_ROBUST_ACCESS, EGL_TRUE));
    make_current(fixture.surface, robust);
}

static void tear_down_robust(void)
{
    tear_down_fixture();
    eglDestroyContext(fixture.display, robust);
    eglGetError();
}

static const GLint far[] = {5, 70, 1 << 20, 1 << 28, INT32_MAX, -1, INT32_MIN};

/* Runs the program with each of `far` in the uniform at location 0. */
static void dispatch_with_each(void)
{
    for (size_t i = 0; i < COUNT_OF(far); i++) {
        glUniform1i(0, far[i]);
        glDispatchCompute(1, 1, 1);
        glMemoryBarrier(GL_ALL_BARRIER_BITS);
    }
}

/* Every variable and buffer holds ones, so a read gives 0 or 1 unless it reaches something else. */
ROBUST_TEST(an_array_reaches_nothing_else)
{
    use_compute(COMPUTE(
        layout(location = 0) uniform int i; layout(std430, binding = 0) buffer Result { uint seen, runs; };
        layout(std430, binding = 1) buffer Data {
            uint sized[2];
            uint unsized[];
        };
        layout(std140, binding = 0) uniform Block { uvec4 vectors[2]; };
        layout(binding = 0) uniform atomic_uint counters[2]; shared uint common_words[2];
        shared uint neighbour; void main() {
            uint own[2] = uint[](1u, 1u);
            common_words[0] = common_words[1] = 1u;
            neighbour = uint(i) | 2u;
            own[i] = common_words[i] = sized[i] = unsized[i] = 1u;
            atomicOr(unsized[i], 1u);
            atomicOr(common_words[i], 1u);
            seen |=
                own[i] | common_words[i] | sized[i] | unsized[i] | vectors[i][i] | atomicCounter(counters[i]);
            runs += uint(neighbour == (uint(i) | 2u));
        }));
    GLuint before = create_buffer(GL_COPY_READ_BUFFER, WORDS(8, 8, 8, 8));
    bind_new_buffer(GL_UNIFORM_BUFFER, 0, WORDS(1, 1, 1, 1)); /* half of the block */
    bind_new_buffer(GL_ATOMIC_COUNTER_BUFFER, 0, WORDS(1));
    bind_new_buffer(STORAGE, 1, WORDS(1, 1, 1));
    bind_new_buffer(STORAGE, 0, WORDS(1, 0));
    dispatch_with_each();
    bind_new_buffer(STORAGE, 1, WORDS(1));
    dispatch_with_each();
    glBindBufferBase(STORAGE, 1, 0);
    dispatch_with_each();
    glBindBuffer(STORAGE, get_indexed(GL_SHADER_STORAGE_BUFFER_BINDING, 0));
    assert_storage(1, 3 * COUNT_OF(far));
    glBindBuffer(STORAGE, before);
    assert_storage(8, 8, 8, 8);
}

ROBUST_TEST(an_array_past_the_end_of_its_buffer_has_no_elements)
{
    use_compute(COMPUTE(
        layout(std430, binding = 0) buffer B {
            uint count, gap[7];
            vec3 unsized[];
        } b;
        void main() { b.count = uint(b.unsized.length()); }));
    bind_new_buffer(STORAGE, 0, WORDS(9));
    glDispatchCompute(1, 1, 1);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
    assert_storage(0);
}

static void fill_levels(GLenum target, GLsizei depth)
{
    uint32_t nines[4 * 4 * 2];
    for (size_t i = 0; i < COUNT_OF(nines); i++)
        nines[i] = 9;
    new_texture(target);
    if (target == GL_TEXTURE_2D) {
        glTexStorage2D(target, 2, GL_R32UI, 4, 4);
        for (int level = 0; level < 2; level++)
            glTexSubImage2D(target, level, 0, 0, 4 >> level, 4 >> level, GL_RED_INTEGER, GL_UNSIGNED_INT,
                            nines);
    } else {
        glTexStorage3D(target, 1, GL_R32UI, 4, 4, depth);
        glTexSubImage3D(target, 0, 0, 0, 0, 4, 4, depth, GL_RED_INTEGER, GL_UNSIGNED_INT, nines);
    }
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST);
}

ROBUST_TEST(a_texel_that_does_not_exist_is_black)
{
    use_compute(COMPUTE(
        layout(location = 0) uniform int i;
        layout(std430, binding = 0) buffer Result { uvec4 strays, inside, incomplete; };
        layout(binding = 0) uniform highp usampler2D plane;
        layout(binding = 1) uniform highp usampler2DArray layers;
        layout(binding = 2) uniform highp usampler3D volume;
        layout(binding = 3) uniform highp usampler2D missing;
        layout(binding = 4) uniform highp sampler2DMS samples; void main() {
            strays |= texelFetch(plane, ivec2(i, 0), 0) | texelFetch(plane, ivec2(0), i) |
                      texelFetch(plane, ivec2(2), 1) | texelFetchOffset(plane, ivec2(3), 0, ivec2(1, 0)) |
                      texelFetch(layers, ivec3(0, 0, i), 0) | texelFetch(volume, ivec3(0, 0, i), 0) |
                      uvec4(texelFetch(samples, ivec2(0, i), i));
            inside = uvec4(texelFetch(plane, ivec2(1), 1).x,
                           texelFetchOffset(layers, ivec3(4, 3, 1), 0, ivec2(-1, 0)).x,
                           texelFetchOffset(volume, ivec3(0, 0, 2), 0, ivec3(0, 0, -1)).x,
                           texelFetch(samples, ivec2(3), 0).x);
            incomplete = texelFetch(missing, ivec2(i), i);
        }));
    const GLenum targets[] = {GL_TEXTURE_2D, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_3D};
    for (GLuint i = 0; i < COUNT_OF(targets); i++) {
        glActiveTexture(GL_TEXTURE0 + i);
        fill_levels(targets[i], 2);
    }
    GLuint samples = 0;
    glGenTextures(1, &samples);
    glActiveTexture(GL_TEXTURE4);
    glBindTexture(GL_TEXTURE_2D_MULTISAMPLE, samples);
    glTexStorage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, 4, GL_RGBA8, 4, 4, GL_TRUE);
    new_framebuffer();
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D_MULTISAMPLE, samples, 0);
    clear_color(WHITE);
    bind_new_buffer(STORAGE, 0, sizeof(GLuint[12]), (GLuint[12]){0});
    dispatch_with_each();
    assert_storage(0, 0, 0, 1, 9, 9, 9, 1, 0, 0, 0, 1);
}

ROBUST_TEST(an_image_is_not_touched_from_outside)
{
    use_compute(GLSL310_WITH(
        OES_shader_image_atomic, layout(local_size_x = 1) in; layout(location = 0) uniform int i;
        layout(std430, binding = 0) buffer Result { uint strays, sum; };
        layout(r32ui, binding = 0) uniform highp uimage2DArray layers; void main() {
            imageStore(layers, ivec3(i, 0, 0), uvec4(1));
            imageStore(layers, ivec3(0, 0, i), uvec4(1));
            imageAtomicAdd(layers, ivec3(0, i, 0), 1u);
            strays |= imageLoad(layers, ivec3(0, i, 0)).x | imageLoad(layers, ivec3(0, 0, i)).x;
            sum = 0u;
            for (int n = 0; n < 32; n++)
                sum += imageLoad(layers, ivec3(n, n >> 2, n >> 4) & 3).x;
        }));
    fill_levels(GL_TEXTURE_2D_ARRAY, 2);
    glBindImageTexture(0, get_integer(GL_TEXTURE_BINDING_2D_ARRAY), 0, GL_TRUE, 0, GL_READ_WRITE, GL_R32UI);
    bind_new_buffer(STORAGE, 0, WORDS(0, 0));
    dispatch_with_each();
    assert_storage(0, 32 * 9);
}

ROBUST_TEST(a_texel_buffer_is_not_touched_from_outside)
{
    require_extension("GL_OES_texture_buffer");
    use_compute(GLSL310_WITH(
        OES_texture_buffer, layout(local_size_x = 1) in; layout(location = 0) uniform int i;
        layout(std430, binding = 0) buffer Result { uint strays, inside; };
        layout(r32ui, binding = 0) uniform highp uimageBuffer row; uniform highp usamplerBuffer texels;
        void main() {
            imageStore(row, i, uvec4(1));
            strays |= imageLoad(row, i).x | texelFetch(texels, i).x;
            inside = texelFetch(texels, 1).x;
        }));
    GLuint texture = 0, buffer = create_buffer(GL_TEXTURE_BUFFER, WORDS(2, 3, 4, 5, 6, 7));
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_BUFFER, texture);
    PROC(glTexBufferRangeOES)(GL_TEXTURE_BUFFER, GL_R32UI, buffer, 0, 8);
    bind_image(0, texture, GL_R32UI);
    bind_new_buffer(STORAGE, 0, WORDS(0, 0));
    dispatch_with_each();
    assert_storage(0, 3);
    assert_words(GL_TEXTURE_BUFFER, 2, 3, 4, 5, 6, 7);
}

/* A patch has fewer vertices than the arrays that hold them. */
ROBUST_TEST(a_vertex_that_a_primitive_lacks_does_no_harm)
{
    require_extension("GL_ANDROID_extension_pack_es31a");
    use_stages((struct sources) {
        .vertex = GLSL320(in vec4 position; out float given; void main() {
            gl_Position = position;
            given = 1.0;
        }),
        .control = GLSL320(layout(vertices = 3) out; layout(location = 0) uniform int i; in float given[];
                           out float corner[]; void main() {
                               corner[gl_InvocationID] = given[i] + gl_in[i].gl_Position.x;
                               gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
                               gl_TessLevelOuter[gl_InvocationID] = gl_TessLevelInner[0] =
                                   gl_TessLevelOuter[i] = 1.0;
                           }),
        .evaluation = GLSL320(layout(triangles) in; layout(location = 0) uniform int i; in float corner[];
                              out float made; void main() {
                                  made = corner[i] + gl_in[i].gl_Position.x;
                                  gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position,
                                                       gl_in[2].gl_Position) *
                                                gl_TessCoord;
                              }),
        .geometry =
            GLSL320(layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;
                    layout(location = 0) uniform int i; in float made[]; out float shade; void main() {
                        for (int n = 0; n < 3; n++) {
                            shade = made[i] + gl_in[i].gl_Position.x;
                            gl_Position = gl_in[n].gl_Position;
                            EmitVertex();
                        }
                    }),
        .fragment = GLSL320(in float shade; out vec4 color; void main() { color = vec4(shade, 1, 0, 1); })
    });
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, (const float[]){-1, -1, 3, -1, -1, 3});
    glEnableVertexAttribArray(0);
    for (size_t i = 0; i < COUNT_OF(far); i++) {
        clear_color(BLUE);
        glUniform1i(0, far[i]);
        glDrawArrays(GL_PATCHES, 0, 3);
        assert_int_equal(read_pixel(9, 9) & ~0xff000000u, GREEN);
    }
}

/* The CPU converts GL_FIXED, and an earlier draw has left white colours beside where it would put them. */
ROBUST_TEST(a_converted_vertex_is_not_read_from_another_draw)
{
    use_program(GLSL300(layout(location = 1) in vec4 color; out vec4 shade; void main() {
                    gl_Position = vec4(0, 0, 0, 1);
                    gl_PointSize = 1.0;
                    shade = color;
                }),
                GLSL300(in vec4 shade; out vec4 color; void main() { color = shade; }));
    GLfloat white[4 * 64];
    for (size_t i = 0; i < COUNT_OF(white); i++)
        white[i] = 1;
    glViewport(0, 0, 1, 1);
    glEnableVertexAttribArray(1);
    for (int base_vertex = -8; base_vertex <= 0; base_vertex += 8) {
        for (int pass = 0; pass < 3; pass++) {
            glColorMask(pass == 1, pass == 1, pass == 1, GL_FALSE);
            if (pass == 1) {
                create_buffer(GL_ARRAY_BUFFER, sizeof(GLfixed[4]), (GLfixed[4]){0});
                glVertexAttribPointer(1, 4, GL_FIXED, GL_FALSE, 0, NULL);
                PROC(glDrawElementsBaseVertexEXT)
                (GL_POINTS, 2, GL_UNSIGNED_SHORT, (GLushort[]){0, base_vertex ? 1 : 20}, base_vertex);
            } else {
                glBindBuffer(GL_ARRAY_BUFFER, 0);
                glVertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, 0, white);
                glDrawArrays(GL_POINTS, 0, 64);
            }
        }
        assert_int_equal(read_pixel(0, 0) >> 8, 0);
    }
}
