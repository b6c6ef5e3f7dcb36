/* The objects of a run of random calls, and arguments that are mostly good and now and then absurd. */
#pragma once

#include "state/random/programs.h"

#include <math.h>

#define ONE_IN(chances) (random_u32() % (chances) == 0)
#define ANY(...) ((const GLint[]){__VA_ARGS__}[random_u32() % COUNT_OF(((const GLint[]){__VA_ARGS__}))])
#define MOSTLY(usual, other) (ONE_IN(6) ? (GLint)(other) : (GLint)(usual))
#define ENUM(...) ((GLenum)(ONE_IN(40) ? ANY(0, 0x1234, GL_TEXTURE_2D, -1) : ANY(__VA_ARGS__)))

/* Large enough for any image that the pixel store can describe, and any vertex that a short index names. */
static _Alignas(16) uint8_t input[8 << 20], output[4 << 20];

enum generated_kind { VERTEX_ARRAYS, SAMPLERS, FEEDBACKS, QUERIES, PIPELINES, KIND_COUNT };
enum { NAME_COUNT = 4, FIRST_LATER_TEXTURE = 2 * NAME_COUNT + 1 };

/* Those from FIRST_LATER_TEXTURE on, which are mostly immutable. Programs read each on its unit. */
static const struct later_texture {
    GLenum target;
    GLuint unit;
} later_textures[] = {
    {GL_TEXTURE_2D, 0},
    {GL_TEXTURE_2D_ARRAY, 3},
    {GL_TEXTURE_3D, 2},
    {GL_TEXTURE_CUBE_MAP, 1},
    {GL_TEXTURE_BUFFER, 2},
    {GL_TEXTURE_2D_MULTISAMPLE, 1},
    {GL_TEXTURE_CUBE_MAP_ARRAY, 3},
    {GL_TEXTURE_2D_MULTISAMPLE_ARRAY, 4},
};
enum { FLAT_TEXTURE = FIRST_LATER_TEXTURE, ARRAY_TEXTURE, BUFFER_TEXTURE = FIRST_LATER_TEXTURE + 4 };

static struct run {
    EGLContext contexts[2]; /* the second is robust */
    int current;
    GLuint generated[2][KIND_COUNT][NAME_COUNT], programs[PROGRAM_COUNT], view;
    GLenum view_target;
    uint32_t *mapped_commands; /* or NULL */
} run;

static GLint absurd(void)
{
    return ANY(-1, INT32_MIN, INT32_MAX, 1 << 30, INT32_MAX - 3);
}

static GLint number(int largest)
{
    return ONE_IN(30) ? absurd() : random_int(0, largest);
}

static GLint place(void)
{
    return ONE_IN(30) ? absurd() : ANY(0, 0, 0, 0, 0, 1, 4, 30, -5, 70);
}

/* A larger size would promise more client memory than there is. */
static GLsizei extent(void)
{
    return ONE_IN(30) ? ANY(0, -1) : ANY(1, 3, 8, 16, 16, 32, 64, 64, 64);
}

static GLsizei part(void)
{
    return ONE_IN(4) ? extent() : ANY(1, 2, 3, 8);
}

static GLint level(void)
{
    return ONE_IN(30) ? absurd() : ANY(0, 0, 0, 0, 0, 1, 2, 6);
}

static GLintptr offset(void)
{
    if (ONE_IN(30))
        return ONE_IN(2) ? absurd() : INTPTR_MAX - 3;
    return ANY(0, 0, 0, 0, 1, 4, 16, 64, 256, 256, 4000, 36000);
}

static GLfloat real(void)
{
    static const GLfloat odd[] = {NAN, INFINITY, -INFINITY, 1e30f, -1, 0};
    return ONE_IN(10) ? odd[random_u32() % COUNT_OF(odd)] : random_float(0, 1.2f);
}

static GLboolean flag(void)
{
    return !ONE_IN(3);
}

static GLuint name(void)
{
    return random_int(0, NAME_COUNT);
}

static GLuint generated(enum generated_kind kind)
{
    return ONE_IN(3) ? 0 : run.generated[run.current][kind][random_u32() % NAME_COUNT];
}

static GLuint program(void)
{
    GLuint picked = run.programs[random_u32() % PROGRAM_COUNT];
    return picked && flag() ? picked : run.programs[random_int(0, CAPTURING)];
}

static GLuint later_texture(void)
{
    return FIRST_LATER_TEXTURE + random_u32() % COUNT_OF(later_textures);
}

static GLuint any_texture(void)
{
    return ONE_IN(8) ? run.view : ONE_IN(2) ? later_texture() : name() + name();
}

static const char *variable(void)
{
    static const char *const names[] = {"tint",  "plane", "position", "color", "Block",
                                        "Words", "shade", "words[0]", "[",     ""};
    return names[random_u32() % COUNT_OF(names)];
}

static GLint location(const char *uniform)
{
    GLuint current = get_integer(GL_CURRENT_PROGRAM);
    return current && !ONE_IN(10) ? glGetUniformLocation(current, uniform) : number(20);
}

static const void *source(GLenum binding)
{
    return get_integer(binding) ? OFFSET(offset()) : input + ANY(0, 0, 1, 16);
}

static GLenum target_of(GLuint texture)
{
    static const GLenum targets[] = {GL_TEXTURE_2D, GL_TEXTURE_3D, GL_TEXTURE_2D,      GL_TEXTURE_CUBE_MAP,
                                     GL_TEXTURE_2D, GL_TEXTURE_2D, GL_TEXTURE_2D_ARRAY};
    if (texture >= FIRST_LATER_TEXTURE + COUNT_OF(later_textures))
        return run.view_target;
    if (texture >= FIRST_LATER_TEXTURE)
        return later_textures[texture - FIRST_LATER_TEXTURE].target;
    return targets[(texture + ONE_IN(20)) % COUNT_OF(targets)];
}

#define CHOICE(function, ...)     \
    static GLint function(void)   \
    {                             \
        return ENUM(__VA_ARGS__); \
    }
/* clang-format off */
CHOICE(attachment, GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1, GL_DEPTH_ATTACHMENT,
       GL_STENCIL_ATTACHMENT, GL_DEPTH_STENCIL_ATTACHMENT)
CHOICE(buffer_mask, GL_COLOR_BUFFER_BIT, GL_COLOR_BUFFER_BIT, GL_DEPTH_BUFFER_BIT, GL_STENCIL_BUFFER_BIT,
       GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT)
CHOICE(buffer_target, GL_ARRAY_BUFFER, GL_ARRAY_BUFFER, GL_ARRAY_BUFFER, GL_ELEMENT_ARRAY_BUFFER,
       GL_ELEMENT_ARRAY_BUFFER, GL_COPY_READ_BUFFER, GL_UNIFORM_BUFFER, GL_TRANSFORM_FEEDBACK_BUFFER,
       GL_PIXEL_PACK_BUFFER, GL_PIXEL_UNPACK_BUFFER,
       ANY(GL_SHADER_STORAGE_BUFFER, GL_ATOMIC_COUNTER_BUFFER, GL_TEXTURE_BUFFER, GL_DRAW_INDIRECT_BUFFER,
           GL_DISPATCH_INDIRECT_BUFFER))
CHOICE(comparison, GL_NEVER, GL_LESS, GL_GEQUAL, GL_ALWAYS)
CHOICE(equation, GL_FUNC_ADD, GL_FUNC_ADD, GL_FUNC_SUBTRACT, GL_MIN, ANY(GL_MULTIPLY, GL_HSL_HUE))
CHOICE(face, GL_FRONT, GL_BACK, GL_FRONT_AND_BACK)
CHOICE(factor, GL_ZERO, GL_ONE, GL_DST_ALPHA, GL_CONSTANT_COLOR, GL_CONSTANT_ALPHA, GL_SRC_ALPHA_SATURATE,
       ANY(GL_SRC_ALPHA, GL_SRC_COLOR, GL_SRC1_COLOR_EXT))
CHOICE(filter, GL_NEAREST, GL_NEAREST, GL_LINEAR, GL_LINEAR_MIPMAP_LINEAR)
CHOICE(framebuffer_target, GL_FRAMEBUFFER, GL_FRAMEBUFFER, GL_DRAW_FRAMEBUFFER, GL_READ_FRAMEBUFFER)
CHOICE(image_target, GL_TEXTURE_2D, GL_TEXTURE_2D, GL_TEXTURE_2D, GL_TEXTURE_CUBE_MAP_POSITIVE_X + random_int(0, 5))
CHOICE(any_mode, GL_POINTS, GL_LINES, GL_LINE_LOOP, GL_LINE_STRIP, GL_TRIANGLES, GL_TRIANGLE_STRIP, GL_TRIANGLE_FAN,
       ANY(GL_LINES_ADJACENCY, GL_LINE_STRIP_ADJACENCY, GL_TRIANGLES_ADJACENCY, GL_TRIANGLE_STRIP_ADJACENCY, GL_PATCHES))
CHOICE(image_format, GL_RGBA8, GL_RGBA8, GL_R32UI, GL_R32UI, GL_R32F, GL_RGBA16F, GL_RGBA32UI)
CHOICE(indexed_target, GL_UNIFORM_BUFFER, GL_TRANSFORM_FEEDBACK_BUFFER, GL_SHADER_STORAGE_BUFFER, GL_ATOMIC_COUNTER_BUFFER)
CHOICE(interface, GL_UNIFORM, GL_UNIFORM_BLOCK, GL_PROGRAM_INPUT, GL_PROGRAM_OUTPUT, GL_BUFFER_VARIABLE,
       GL_SHADER_STORAGE_BLOCK, GL_ATOMIC_COUNTER_BUFFER, GL_TRANSFORM_FEEDBACK_VARYING)
CHOICE(labelled_kind, GL_BUFFER_OBJECT_EXT, GL_TEXTURE, GL_PROGRAM_OBJECT_EXT, GL_PROGRAM_PIPELINE_OBJECT_EXT, GL_SAMPLER)
CHOICE(level_property, GL_TEXTURE_WIDTH, GL_TEXTURE_INTERNAL_FORMAT, GL_TEXTURE_RED_TYPE, GL_TEXTURE_STENCIL_SIZE,
       GL_TEXTURE_SAMPLES, GL_TEXTURE_COMPRESSED, GL_TEXTURE_BUFFER_SIZE)
CHOICE(property, GL_NAME_LENGTH, GL_NAME_LENGTH, GL_TYPE, GL_OFFSET, GL_LOCATION, GL_BUFFER_BINDING, GL_ACTIVE_VARIABLES,
       GL_REFERENCED_BY_GEOMETRY_SHADER, GL_TOP_LEVEL_ARRAY_SIZE, GL_IS_PER_PATCH, GL_LOCATION_INDEX_EXT)
CHOICE(query_target, GL_ANY_SAMPLES_PASSED, GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, GL_TIME_ELAPSED_EXT,
       GL_PRIMITIVES_GENERATED)
CHOICE(stencil_op, GL_KEEP, GL_REPLACE, GL_INCR_WRAP)
CHOICE(texture_target, GL_TEXTURE_2D, GL_TEXTURE_2D, GL_TEXTURE_CUBE_MAP, GL_TEXTURE_3D, GL_TEXTURE_2D_ARRAY,
       target_of(later_texture()))
CHOICE(vertex_type, GL_FLOAT, GL_FLOAT, GL_UNSIGNED_BYTE, GL_SHORT, GL_INT, GL_FIXED, GL_HALF_FLOAT,
       GL_INT_2_10_10_10_REV)
CHOICE(volume_target, GL_TEXTURE_3D, GL_TEXTURE_3D, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_CUBE_MAP_ARRAY)
/* clang-format on */

static const struct format {
    GLenum internal, format, type;
} formats[] = {
    {GL_RGBA8, GL_RGBA, GL_UNSIGNED_BYTE},
    {GL_RGB8, GL_RGB, GL_UNSIGNED_BYTE},
    {GL_SRGB8_ALPHA8, GL_RGBA, GL_UNSIGNED_BYTE},
    {GL_RGB565, GL_RGB, GL_UNSIGNED_SHORT_5_6_5},
    {GL_R8, GL_RED, GL_UNSIGNED_BYTE},
    {GL_RGBA16F, GL_RGBA, GL_FLOAT},
    {GL_RGBA32UI, GL_RGBA_INTEGER, GL_UNSIGNED_INT},
    {GL_LUMINANCE_ALPHA, GL_LUMINANCE_ALPHA, GL_UNSIGNED_BYTE},
    {GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT},
    {GL_DEPTH24_STENCIL8, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8},
    {GL_STENCIL_INDEX8, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE},
    {GL_R32UI, GL_RED_INTEGER, GL_UNSIGNED_INT},
    {GL_R32F, GL_RED, GL_FLOAT},
    {GL_RGBA8_SNORM, GL_RGBA, GL_BYTE},
    {GL_RGB9_E5, GL_RGB, GL_FLOAT},
    {GL_COMPRESSED_RGB8_ETC2, GL_RGB, GL_UNSIGNED_BYTE},
    {GL_COMPRESSED_RGBA_ASTC_5x4, GL_RGBA, GL_UNSIGNED_BYTE},
};

static const struct format *format(void)
{
    return &formats[ONE_IN(2) ? 0 : random_u32() % COUNT_OF(formats)];
}

static GLsizei stride(void)
{
    return get_integer(GL_ARRAY_BUFFER_BINDING) && ONE_IN(10) ? ANY(5000, INT32_MAX)
                                                              : ANY(0, 0, 0, 3, 16, 32, -1);
}

static GLsizei count(void)
{
    return ANY(0, 1, 2, 3, 3, 4, 6, 6, 12, 12, 90, -1);
}

static bool lacks_buffer(GLuint array)
{
    GLint enabled = 0, buffer = 0;
    glGetVertexAttribiv(array, GL_VERTEX_ATTRIB_ARRAY_ENABLED, &enabled);
    glGetVertexAttribiv(array, GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING, &buffer);
    return enabled && !buffer;
}

/* A stray index into a buffer must be harmless; one into client memory is the program's own fault. */
static bool reads_client_memory(void)
{
    return !get_integer(GL_VERTEX_ARRAY_BINDING) && (lacks_buffer(0) || lacks_buffer(1) || lacks_buffer(2));
}

static GLint first_vertex(void)
{
    return reads_client_memory() ? ANY(0, 0, 7) : number(300);
}

/* Mostly one that the program's stages take. */
static GLenum mode(void)
{
    GLuint current = get_integer(GL_CURRENT_PROGRAM);
    if (current && current == run.programs[TESSELLATING] && !ONE_IN(8))
        return GL_PATCHES;
    if (current && current == run.programs[EMITTING] && !ONE_IN(8))
        return ANY(GL_TRIANGLES, GL_TRIANGLE_STRIP, GL_TRIANGLE_FAN);
    return any_mode();
}
