/* Seeded random calls on two contexts of a share group, with arguments that are mostly good and now and then
 * absurd. Nothing may crash or upset the validation layer, a refused call must change no state, and the share
 * group must still draw afterwards. VKEGL_TEST_SEED picks another run, VKEGL_TEST_CALLS its length, and
 * VKEGL_TEST_TRACE prints each call. */
#include "support/buffers.h"
#include "support/null_driver.h"

#include <math.h>
#include <stdio.h>

#define ONE_IN(chances) (random_u32() % (chances) == 0)
#define ANY(...) ((const GLint[]){__VA_ARGS__}[random_u32() % COUNT_OF(((const GLint[]){__VA_ARGS__}))])
#define ENUM(...) ((GLenum)(ONE_IN(40) ? ANY(0, 0x1234, GL_TEXTURE_2D, -1) : ANY(__VA_ARGS__)))

/* Large enough for any image that the pixel store can describe, and any vertex that a short index names. */
static _Alignas(16) uint8_t input[8 << 20], output[4 << 20];

enum generated_kind { VERTEX_ARRAYS, SAMPLERS, FEEDBACKS, QUERIES, KIND_COUNT };
enum { NAME_COUNT = 4 };

static struct run {
    EGLContext contexts[2];
    int current;
    GLuint generated[2][KIND_COUNT][NAME_COUNT], programs[4];
} run;

/* Arguments */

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
    return run.programs[random_u32() % COUNT_OF(run.programs)];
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
       GL_PIXEL_PACK_BUFFER, GL_PIXEL_UNPACK_BUFFER)
CHOICE(comparison, GL_NEVER, GL_LESS, GL_GEQUAL, GL_ALWAYS)
CHOICE(face, GL_FRONT, GL_BACK, GL_FRONT_AND_BACK)
CHOICE(factor, GL_ZERO, GL_ONE, GL_DST_ALPHA, GL_CONSTANT_COLOR, GL_CONSTANT_ALPHA, GL_SRC_ALPHA_SATURATE)
CHOICE(filter, GL_NEAREST, GL_NEAREST, GL_LINEAR, GL_LINEAR_MIPMAP_LINEAR)
CHOICE(framebuffer_target, GL_FRAMEBUFFER, GL_FRAMEBUFFER, GL_DRAW_FRAMEBUFFER, GL_READ_FRAMEBUFFER)
CHOICE(image_target, GL_TEXTURE_2D, GL_TEXTURE_2D, GL_TEXTURE_2D, GL_TEXTURE_CUBE_MAP_POSITIVE_X + random_int(0, 5))
CHOICE(mode, GL_POINTS, GL_LINES, GL_LINE_LOOP, GL_LINE_STRIP, GL_TRIANGLES, GL_TRIANGLE_STRIP, GL_TRIANGLE_FAN)
CHOICE(query_target, GL_ANY_SAMPLES_PASSED, GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, GL_TIME_ELAPSED_EXT)
CHOICE(stencil_op, GL_KEEP, GL_REPLACE, GL_INCR_WRAP)
CHOICE(texture_target, GL_TEXTURE_2D, GL_TEXTURE_2D, GL_TEXTURE_CUBE_MAP, GL_TEXTURE_3D, GL_TEXTURE_2D_ARRAY)
CHOICE(vertex_type, GL_FLOAT, GL_FLOAT, GL_UNSIGNED_BYTE, GL_SHORT, GL_INT, GL_FIXED, GL_HALF_FLOAT,
       GL_INT_2_10_10_10_REV)
CHOICE(volume_target, GL_TEXTURE_3D, GL_TEXTURE_2D_ARRAY)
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

/* A stray index into a buffer must be harmless; one into client memory is the program's own fault. */
static bool reads_client_memory(void)
{
    for (GLuint i = 0; i < 3; i++) {
        GLint enabled = 0, buffer = 0;
        glGetVertexAttribiv(i, GL_VERTEX_ATTRIB_ARRAY_ENABLED, &enabled);
        glGetVertexAttribiv(i, GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING, &buffer);
        if (enabled && !buffer)
            return true;
    }
    return false;
}

static GLint first_vertex(void)
{
    return reads_client_memory() ? ANY(0, 0, 7) : number(300);
}

/* Steps of several calls */

static void draw_elements(void)
{
    GLenum type = ENUM(GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT,
                       reads_client_memory() ? GL_UNSIGNED_SHORT : GL_UNSIGNED_INT);
    const void *indices = source(GL_ELEMENT_ARRAY_BUFFER_BINDING);
    if (ONE_IN(2))
        glDrawElements(mode(), count(), type, indices);
    else if (ONE_IN(2))
        PROC(glDrawElementsInstancedBaseVertexEXT)(mode(), count(), type, indices, ANY(1, 3), first_vertex());
    else
        glDrawRangeElements(mode(), 0, ANY(255, 65535), count(), type, indices);
}

static void map_and_touch(GLenum target, GLintptr start, GLsizeiptr length)
{
    GLbitfield access = ONE_IN(3) ? GL_MAP_READ_BIT : GL_MAP_WRITE_BIT | (random_int(0, 0x3f) & random_u32());
    void *pointer = glMapBufferRange(target, start, length, access);
    if (pointer && access & GL_MAP_READ_BIT)
        memcpy(output, pointer, length);
    /* An unsynchronized write could change indices that a recorded draw has already been measured by. */
    if (pointer && access & GL_MAP_WRITE_BIT && !(access & GL_MAP_UNSYNCHRONIZED_BIT))
        memcpy(pointer, input, length);
    if (pointer && access & GL_MAP_FLUSH_EXPLICIT_BIT)
        glFlushMappedBufferRange(target, offset(), offset());
    if (pointer && !ONE_IN(8))
        glUnmapBuffer(target);
}

/* Random attachments seldom make a complete framebuffer. */
static void make_framebuffer_complete(void)
{
    GLenum target = framebuffer_target();
    for (int tries = 0; tries < 12 && glCheckFramebufferStatus(target) != GL_FRAMEBUFFER_COMPLETE; tries++) {
        if (ONE_IN(3))
            glFramebufferTexture2D(target, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, name() + name(), 0);
        else
            glFramebufferRenderbuffer(target, attachment(), GL_RENDERBUFFER, ONE_IN(3) ? name() : 0);
    }
}

/* Leads back to a state in which most calls are allowed. */
static void tidy_up(void)
{
    static const GLenum targets[] = {GL_ARRAY_BUFFER, GL_ELEMENT_ARRAY_BUFFER, GL_COPY_READ_BUFFER,
                                     GL_UNIFORM_BUFFER};
    GLenum target = targets[random_u32() % COUNT_OF(targets)];
    glBindBuffer(target, random_int(1, NAME_COUNT));
    glBufferData(target, ANY(4096, 40000, 300000), input, GL_DYNAMIC_DRAW);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0);
    GLuint texture = ANY(2, 4, 5);
    glBindTexture(GL_TEXTURE_2D, texture);
    if (glGetError() == GL_NO_ERROR && flag())
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 64, 64, 0, GL_RGBA, GL_UNSIGNED_BYTE, input);
    if (glCheckFramebufferStatus(GL_DRAW_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE)
        glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    if (glCheckFramebufferStatus(GL_READ_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE)
        glBindFramebuffer(GL_READ_FRAMEBUFFER, 0);
    if (get_integer(GL_TRANSFORM_FEEDBACK_ACTIVE))
        glEndTransformFeedback();
    glGetError();
}

static void begin_capture(void)
{
    GLenum primitive = ENUM(GL_POINTS, GL_LINES, GL_TRIANGLES);
    glUseProgram(run.programs[3]);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, name());
    glBeginTransformFeedback(primitive);
    glDrawArraysInstanced(primitive, first_vertex(), count(), ANY(1, 2));
    if (flag())
        (flag() ? glEndTransformFeedback : glPauseTransformFeedback)();
}

static void share_through_image(void)
{
    bool texture = flag();
    EGLImage image = eglCreateImage(fixture.display, run.contexts[run.current],
                                    texture ? EGL_GL_TEXTURE_2D : EGL_GL_RENDERBUFFER,
                                    (EGLClientBuffer)(uintptr_t)(name() + texture * name()), NULL);
    if (!image)
        return;
    if (flag())
        PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image);
    else
        PROC(glEGLImageTargetRenderbufferStorageOES)(GL_RENDERBUFFER, image);
    assert_egl_ok(eglDestroyImage(fixture.display, image));
}

static const struct {
    void (*generate)(GLsizei, GLuint *);
    void (*delete)(GLsizei, const GLuint *);
} kinds[KIND_COUNT] = {
    {glGenVertexArrays, glDeleteVertexArrays},
    {glGenSamplers, glDeleteSamplers},
    {glGenTransformFeedbacks, glDeleteTransformFeedbacks},
    {glGenQueries, glDeleteQueries},
};

static void replace_generated_name(void)
{
    int kind = random_int(0, KIND_COUNT - 1);
    GLuint *slot = &run.generated[run.current][kind][random_u32() % NAME_COUNT];
    kinds[kind].delete(1, slot);
    kinds[kind].generate(1, slot);
}

static void switch_context(void)
{
    run.current ^= 1;
    make_current(fixture.surface, run.contexts[run.current]);
}

/* The run */

enum {
    TOTAL_WEIGHT = 0
#define CALL(weight, ...) +(weight)
#define STEP CALL
#include "random_calls.def"
};

static const char *announce(const char *text)
{
    if (getenv("VKEGL_TEST_TRACE"))
        printf("%.100s\n", text);
    return text;
}

/* Returns the call's text, or NULL after a step. */
static const char *make_call(int pick)
{
#define ROW(weight, is_call, text, ...) \
    pick -= (weight);                   \
    if (pick < 0) {                     \
        announce(text);                 \
        __VA_ARGS__;                    \
        return is_call ? text : NULL;   \
    }
#define CALL(weight, ...) ROW(weight, true, #__VA_ARGS__, __VA_ARGS__)
#define STEP(weight, ...) ROW(weight, false, #__VA_ARGS__, __VA_ARGS__)
#include "random_calls.def"
    return NULL;
}

static const GLenum watched[] = {
    GL_ACTIVE_TEXTURE,
    GL_ARRAY_BUFFER_BINDING,
    GL_BLEND_DST_ALPHA,
    GL_BLEND_EQUATION_RGB,
    GL_BLEND_SRC_RGB,
    GL_CULL_FACE_MODE,
    GL_CURRENT_PROGRAM,
    GL_DEBUG_GROUP_STACK_DEPTH,
    GL_DEPTH_FUNC,
    GL_DRAW_BUFFER0,
    GL_DRAW_FRAMEBUFFER_BINDING,
    GL_ELEMENT_ARRAY_BUFFER_BINDING,
    GL_FRONT_FACE,
    GL_LINE_WIDTH,
    GL_PACK_ALIGNMENT,
    GL_READ_BUFFER,
    GL_READ_FRAMEBUFFER_BINDING,
    GL_RENDERBUFFER_BINDING,
    GL_SAMPLER_BINDING,
    GL_SCISSOR_BOX,
    GL_STENCIL_BACK_FAIL,
    GL_STENCIL_FUNC,
    GL_STENCIL_PASS_DEPTH_PASS,
    GL_STENCIL_WRITEMASK,
    GL_TEXTURE_BINDING_2D,
    GL_TRANSFORM_FEEDBACK_ACTIVE,
    GL_TRANSFORM_FEEDBACK_BINDING,
    GL_TRANSFORM_FEEDBACK_BUFFER_BINDING,
    GL_TRANSFORM_FEEDBACK_PAUSED,
    GL_UNIFORM_BUFFER_BINDING,
    GL_UNPACK_ROW_LENGTH,
    GL_VERTEX_ARRAY_BINDING,
    GL_VIEWPORT,
};

struct snapshot {
    GLint values[COUNT_OF(watched)][4], of_objects[9];
};

static void take_snapshot(struct snapshot *snapshot)
{
    *snapshot = (struct snapshot){0};
    for (size_t i = 0; i < COUNT_OF(watched); i++)
        glGetIntegerv(watched[i], snapshot->values[i]);
    GLint *next = snapshot->of_objects;
    glGetTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, next++);
    glGetTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, next++);
    glGetTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_IMMUTABLE_FORMAT, next++);
    glGetVertexAttribiv(0, GL_VERTEX_ATTRIB_ARRAY_TYPE, next++);
    glGetIntegeri_v(GL_UNIFORM_BUFFER_SIZE, 0, next++);
    glGetQueryiv(GL_ANY_SAMPLES_PASSED, GL_CURRENT_QUERY, next++);
    *next++ = (GLint)glCheckFramebufferStatus(GL_FRAMEBUFFER);
    if (get_integer(GL_ARRAY_BUFFER_BINDING))
        glGetBufferParameteriv(GL_ARRAY_BUFFER, GL_BUFFER_SIZE, next);
    if (get_integer(GL_RENDERBUFFER_BINDING))
        glGetRenderbufferParameteriv(GL_RENDERBUFFER, GL_RENDERBUFFER_WIDTH, next + 1);
    assert_gl_error(GL_NO_ERROR);
}

static void build_programs(void)
{
    static const char vertex[] =
        GLSL300(in vec4 position; layout(location = 1) in vec3 color; layout(location = 2) in ivec2 pair;
                uniform vec4 tint; out vec3 shade; flat out ivec2 ids; void main() {
                    gl_Position = vec4(sin(position.xyz), 1);
                    gl_PointSize = 3.0;
                    shade = color * tint.rgb;
                    ids = pair;
                });
    run.programs[0] = use_vertex_colors();
    run.programs[1] = use_fragment_shader("uniform sampler2D plane; uniform vec4 tint; varying vec2 uv;"
                                          "void main() { gl_FragColor = tint * texture2D(plane, uv); }");
    run.programs[2] = build_program(
        vertex,
        GLSL300(uniform sampler2D plane; uniform samplerCube cube; uniform highp sampler3D volume;
                uniform highp sampler2DArrayShadow shadows; in vec3 shade; out vec4 color; void main() {
                    color = texture(plane, shade.xy) + texture(cube, shade) + texture(volume, shade) +
                            texture(shadows, shade.xyzz);
                }));
    glUseProgram(run.programs[2]);
    glUniform1i(glGetUniformLocation(run.programs[2], "cube"), 1);
    glUniform1i(glGetUniformLocation(run.programs[2], "volume"), 2);
    glUniform1i(glGetUniformLocation(run.programs[2], "shadows"), 3);
    run.programs[3] =
        build_program(vertex, GLSL300(
                                  uniform Block { vec4 colors[4]; }; flat in ivec2 ids;
                                  layout(location = 0) out vec4 first; layout(location = 1) out vec4 second;
                                  void main() { first = second = colors[ids.x & 3]; }));
    glTransformFeedbackVaryings(run.programs[3], 2, (const char *[]){"shade", "ids"}, GL_INTERLEAVED_ATTRIBS);
    glLinkProgram(run.programs[3]);
}

/* What the debug output said of the first error since `heard` was emptied. */
static char heard[1024];

static void GL_APIENTRY hear(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length,
                             const GLchar *text, const void *user)
{
    (void)source, (void)id, (void)severity, (void)user;
    if (type == GL_DEBUG_TYPE_ERROR && !*heard)
        snprintf(heard, sizeof(heard), "%.*s", length, text);
}

/* It reads "NAME: REASON (ERROR)". `call` is NULL for a step of several calls. */
static void assert_explained(const char *call, GLenum error)
{
    char name[64] = "", reason[512] = "";
    const char *words = strchr(heard, ' '), *ending = strrchr(heard, '(');
    if (words && ending > words) {
        snprintf(name, sizeof(name), "%.*s", (int)strcspn(heard, ":"), heard);
        snprintf(reason, sizeof(reason), "%.*s", (int)(ending - words - 1), words + 1);
    }
    bool named = strncmp(name, "gl", 2) == 0 && (!call || strstr(call, name));
    if (!named || strlen(reason) < 10 || !strchr(reason, ' '))
        FAIL("%s set error 0x%x, and the debug output says \"%s\"", call ? call : "a step", error, heard);
}

static void start_run(void)
{
    /* Mostly small numbers, so that indices often name real vertices. */
    for (size_t i = 0; i < 400000; i++)
        input[i] = i % 2 == 0 ? random_int(0, 20) : ONE_IN(20) ? ANY(0x3f, 0xff) : 0;
    run = (struct run){.contexts = {fixture.context, create_context(3, fixture.context)}};
    build_programs();
    for (int i = 0; i < 2; i++) {
        switch_context();
        glEnable(GL_DEBUG_OUTPUT);
        PROC(glDebugMessageCallbackKHR)(hear, NULL);
        for (int kind = 0; kind < KIND_COUNT; kind++)
            kinds[kind].generate(NAME_COUNT, run.generated[run.current][kind]);
    }
    assert_gl_error(GL_NO_ERROR);
}

static void make_random_calls(int length)
{
    const char *wanted = getenv("VKEGL_TEST_CALLS");
    length = wanted ? (int)strtol(wanted, NULL, 10) : length;
    start_run();
    for (int i = 0; i < 8; i++)
        tidy_up();
    int refused = 0, pick = 0;
    GLenum error = GL_NO_ERROR;
    struct snapshot before, after;
    take_snapshot(&before);
    for (int i = 0; i < length; i++, before = after) {
        /* A refused call is mostly tried again with other arguments, or the strict ones would seldom run. */
        if (!error || ONE_IN(5))
            pick = random_int(0, TOTAL_WEIGHT - 1);
        *heard = 0;
        const char *call = make_call(pick);
        error = glGetError();
        if (error) {
            announce("    was refused");
            assert_explained(call, error);
        }
        take_snapshot(&after);
        refused += error != GL_NO_ERROR;
        if (error && call && memcmp(&before, &after, sizeof(before)) != 0)
            FAIL("call %d set error 0x%x and changed state: %s", i, error, call);
        if (test_layer.findings)
            FAIL("a validation finding came at call %d", i);
    }
    assert_in_range(refused, length / 10, length * 3 / 4);
}

ES3_TEST(a_share_group_still_draws_after_random_calls)
{
    make_random_calls(3000);
    make_current(fixture.surface, create_context(3, fixture.context));
    draw_texture(create_texture(2, 2, GREEN));
    assert_surface(GREEN);
}

/* A real driver spends its time compiling pipelines, so the long run goes without one. */
NULL_DRIVER_TEST(many_random_calls_leak_nothing)
{
    set_up_es3();
    make_random_calls(200000);
    assert_true(test_layer.counts.draws > 1000);
    tear_down_fixture();
    assert_egl_ok(eglTerminate(fixture.display));
    assert_int_equal(test_layer.live_objects, 0);
}
