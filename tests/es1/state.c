/* OpenGL ES 1.1's errors and queries, and the drawing whose result the specification alone settles. */
#include "support/harness.h"

#include <math.h>

#define FLOATS(...) ((const GLfloat[]){__VA_ARGS__})
#define ONE 65536

#define assert_floats(actual, ...) \
    check_floats(__LINE__, actual, FLOATS(__VA_ARGS__), COUNT_OF(FLOATS(__VA_ARGS__)))
#define assert_state(name, ...) assert_floats(get_floats(name), __VA_ARGS__)

static GLfloat floats[16];

static void check_floats(int line, const GLfloat *actual, const GLfloat *expected, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!(fabsf(actual[i] - expected[i]) < 1e-4f))
            fail_at(__FILE__, line, "value %zu is %g, not %g (GL error 0x%x)", i, actual[i], expected[i],
                    glGetError());
    }
}

static const GLfloat *get_floats(GLenum name)
{
    floats[0] = NAN;
    glGetFloatv(name, floats);
    return floats;
}

static GLint get_integer(GLenum name)
{
    GLint values[16] = {-1};
    glGetIntegerv(name, values);
    return values[0];
}

static GLfixed get_fixed(GLenum name)
{
    GLfixed values[16] = {-1};
    glGetFixedv(name, values);
    return values[0];
}

ES1_TEST(initial_state)
{
    static const GLenum expected[][2] = {
        {GL_MATRIX_MODE, GL_MODELVIEW},
        {GL_SHADE_MODEL, GL_SMOOTH},
        {GL_FOG_MODE, GL_EXP},
        {GL_ALPHA_TEST_FUNC, GL_ALWAYS},
        {GL_LOGIC_OP_MODE, GL_COPY},
        {GL_BLEND_SRC, GL_ONE},
        {GL_BLEND_DST, GL_ZERO},
        {GL_CLIENT_ACTIVE_TEXTURE, GL_TEXTURE0},
        {GL_FOG_HINT, GL_DONT_CARE},
        {GL_GENERATE_MIPMAP_HINT, GL_DONT_CARE},
        {GL_MODELVIEW_STACK_DEPTH, 1},
        {GL_TEXTURE_STACK_DEPTH, 1},
        {GL_VERTEX_ARRAY_SIZE, 4},
        {GL_VERTEX_ARRAY_TYPE, GL_FLOAT},
        {GL_NORMAL_ARRAY_STRIDE, 0},
        {GL_COLOR_ARRAY_SIZE, 4},
        {GL_POINT_SIZE_ARRAY_TYPE_OES, GL_FLOAT},
        {GL_MULTISAMPLE, 1},
        {GL_DITHER, 1},
        {GL_LIGHTING, 0},
        {GL_LIGHT7, 0},
        {GL_TEXTURE_2D, 0},
        {GL_VERTEX_ARRAY, 0},
        {GL_POINT_SIZE, 1},
        {GL_LINE_WIDTH, 1},
        {GL_MAX_LIGHTS, 8},
        {GL_MAX_CLIP_PLANES, 6},
        {GL_MAX_TEXTURE_UNITS, 4},
        {GL_RED_BITS, 8},
        {GL_DEPTH_FUNC, GL_LESS},
        {GL_UNPACK_ALIGNMENT, 4},
    };
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        if (get_integer(expected[i][0]) != (GLint)expected[i][1])
            FAIL("state 0x%x is 0x%x", expected[i][0], get_integer(expected[i][0]));
    }
    assert_memory_equal(glGetString(GL_VERSION), "OpenGL ES-CM 1.1", 16);
    assert_state(GL_CURRENT_COLOR, 1, 1, 1, 1);
    assert_state(GL_CURRENT_NORMAL, 0, 0, 1);
    assert_state(GL_CURRENT_TEXTURE_COORDS, 0, 0, 0, 1);
    assert_state(GL_LIGHT_MODEL_AMBIENT, 0.2f, 0.2f, 0.2f, 1);
    assert_state(GL_POINT_DISTANCE_ATTENUATION, 1, 0, 0);
    glGetLightfv(GL_LIGHT0, GL_DIFFUSE, floats);
    assert_floats(floats, 1, 1, 1, 1);
    glGetLightfv(GL_LIGHT1, GL_DIFFUSE, floats);
    assert_floats(floats, 0, 0, 0, 1);
    glGetTexEnvfv(GL_TEXTURE_ENV, GL_OPERAND2_RGB, floats);
    assert_floats(floats, GL_SRC_ALPHA);
}

ES1_TEST(queries_convert_between_types)
{
    glFogf(GL_FOG_END, 2.75f);
    glColor4f(1, 0.5f, 0, 0);
    assert_int_equal(get_integer(GL_FOG_END), 3);
    assert_int_equal(get_fixed(GL_FOG_END), 2.75 * ONE);
    assert_int_equal(get_integer(GL_CURRENT_COLOR), INT32_MAX);
    assert_int_equal(get_fixed(GL_MAX_LIGHTS), 8 * ONE);
    assert_int_equal(get_fixed(GL_FOG_MODE), GL_EXP);
    assert_int_equal(get_fixed(GL_DITHER), ONE);
    assert_int_equal(get_integer(GL_MODELVIEW_MATRIX_FLOAT_AS_INT_BITS_OES), 0x3f800000);
    GLboolean set = GL_FALSE;
    glGetBooleanv(GL_FOG_END, &set);
    assert_true(set);

    GLfixed fixeds[16];
    glTexEnvx(GL_TEXTURE_ENV, GL_RGB_SCALE, 2 * ONE);
    glGetTexEnvxv(GL_TEXTURE_ENV, GL_RGB_SCALE, fixeds);
    glGetTexEnvxv(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, fixeds + 1);
    glGetTexEnviv(GL_TEXTURE_ENV, GL_RGB_SCALE, fixeds + 2);
    glGetTexParameterxv(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, fixeds + 3);
    assert_memory_equal(fixeds, ((GLfixed[]){2 * ONE, GL_MODULATE, 2, GL_REPEAT}), 4 * sizeof(GLfixed));
    glTexEnviv(GL_TEXTURE_ENV, GL_TEXTURE_ENV_COLOR, (const GLint[]){INT32_MAX, INT32_MAX / 2, -5, 0});
    glGetTexEnvfv(GL_TEXTURE_ENV, GL_TEXTURE_ENV_COLOR, floats);
    assert_floats(floats, 1, 0.5f, 0, 0);

    GLint exponents[16];
    glScalef(1e6f, INFINITY, 1);
    assert_int_equal(PROC(glQueryMatrixxOES)(fixeds, exponents) & 0x21, 0x20);
    assert_true(fabs(ldexp(fixeds[0], exponents[0] - 16) - 1e6) < 20);
}

ES1_TEST(lights_and_planes_are_kept_in_eye_space)
{
    glTranslatef(1, 2, 3);
    glScalef(2, 2, 2);
    glLightfv(GL_LIGHT3, GL_POSITION, FLOATS(1, 0, 0, 1));
    glLightfv(GL_LIGHT3, GL_SPOT_DIRECTION, FLOATS(0, 1, 0));
    glClipPlanef(GL_CLIP_PLANE5, FLOATS(1, 0, 0, 0));
    glLoadIdentity();
    glGetLightfv(GL_LIGHT3, GL_POSITION, floats);
    assert_floats(floats, 3, 2, 3, 1);
    glGetLightfv(GL_LIGHT3, GL_SPOT_DIRECTION, floats);
    assert_floats(floats, 0, 2, 0);
    glGetClipPlanef(GL_CLIP_PLANE5, floats);
    assert_floats(floats, 0.5f, 0, 0, -0.5f);
}

ES1_TEST(the_material_keeps_the_colour_that_it_followed)
{
    glColor4f(0.1f, 0.2f, 0.3f, 0.4f);
    glEnable(GL_COLOR_MATERIAL);
    glMaterialfv(GL_FRONT_AND_BACK, GL_DIFFUSE, FLOATS(1, 1, 1, 1));
    glDisable(GL_COLOR_MATERIAL);
    glColor4f(1, 0, 0, 1);
    glGetMaterialfv(GL_BACK, GL_DIFFUSE, floats);
    assert_floats(floats, 0.1f, 0.2f, 0.3f, 0.4f);
}

ES1_TEST(stacks_overflow_and_underflow)
{
    static const GLenum stacks[][3] = {{GL_MODELVIEW, GL_MAX_MODELVIEW_STACK_DEPTH, GL_MODELVIEW_MATRIX},
                                       {GL_PROJECTION, GL_MAX_PROJECTION_STACK_DEPTH, GL_PROJECTION_MATRIX},
                                       {GL_TEXTURE, GL_MAX_TEXTURE_STACK_DEPTH, GL_TEXTURE_MATRIX}};
    for (size_t i = 0; i < COUNT_OF(stacks); i++) {
        glMatrixMode(stacks[i][0]);
        assert_gl_fails(glPopMatrix(), GL_STACK_UNDERFLOW);
        for (int depth = 1; depth < get_integer(stacks[i][1]); depth++)
            glPushMatrix();
        assert_gl_fails(glPushMatrix(), GL_STACK_OVERFLOW);
        glScalef(3, 1, 1);
        assert_state(stacks[i][2], 3, 0, 0, 0, 0, 1);
        glPopMatrix();
        assert_state(stacks[i][2], 1, 0, 0, 0, 0, 1);
    }
}

ES1_TEST(units_and_arrays_have_state_of_their_own)
{
    GLuint buffer;
    void *pointer;
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glClientActiveTexture(GL_TEXTURE2);
    glTexCoordPointer(3, GL_SHORT, 10, (void *)4);
    glEnableClientState(GL_TEXTURE_COORD_ARRAY);
    glActiveTexture(GL_TEXTURE1);
    glEnable(GL_TEXTURE_2D);
    glGetPointerv(GL_TEXTURE_COORD_ARRAY_POINTER, &pointer);
    assert_ptr_equal(pointer, (void *)4);
    assert_int_equal(get_integer(GL_TEXTURE_COORD_ARRAY_STRIDE), 10);
    assert_int_equal(get_integer(GL_TEXTURE_COORD_ARRAY_BUFFER_BINDING), buffer);
    assert_true(glIsEnabled(GL_TEXTURE_COORD_ARRAY) && glIsEnabled(GL_TEXTURE_2D));
    glDeleteBuffers(1, &buffer);
    assert_int_equal(get_integer(GL_TEXTURE_COORD_ARRAY_BUFFER_BINDING), 0);
    glClientActiveTexture(GL_TEXTURE1);
    glActiveTexture(GL_TEXTURE2);
    assert_false(glIsEnabled(GL_TEXTURE_COORD_ARRAY) || glIsEnabled(GL_TEXTURE_2D));
}

ES1_TEST(bad_enums)
{
#define REFUSED(call) assert_gl_fails(call, GL_INVALID_ENUM)
    REFUSED(glMatrixMode(GL_COLOR_ARRAY));
    REFUSED(glShadeModel(GL_LINEAR));
    REFUSED(glAlphaFunc(GL_ZERO, 0.5f));
    REFUSED(glLogicOp(GL_SET + 1));
    REFUSED(glLightf(GL_LIGHT0 + 8, GL_SPOT_EXPONENT, 1));
    REFUSED(glLightf(GL_LIGHT0, GL_POSITION, 1));
    REFUSED(glMaterialf(GL_FRONT, GL_SHININESS, 1));
    REFUSED(glGetMaterialfv(GL_FRONT_AND_BACK, GL_SHININESS, floats));
    REFUSED(glFogf(GL_FOG_MODE, GL_NEAREST));
    REFUSED(glTexEnvi(GL_TEXTURE_ENV, GL_COMBINE_ALPHA, GL_DOT3_RGB));
    REFUSED(glTexEnvi(GL_TEXTURE_ENV, GL_OPERAND0_ALPHA, GL_SRC_COLOR));
    REFUSED(glTexEnvi(GL_POINT_SPRITE_OES, GL_TEXTURE_ENV_MODE, GL_ADD));
    REFUSED(glClipPlanef(GL_CLIP_PLANE0 + 6, floats));
    REFUSED(glEnable(GL_VERTEX_ARRAY));
    REFUSED(glEnableClientState(GL_LIGHTING));
    REFUSED(glActiveTexture(GL_TEXTURE4));
    REFUSED(glClientActiveTexture(GL_TEXTURE4));
    REFUSED(glMultiTexCoord4f(GL_TEXTURE4, 0, 0, 0, 1));
    REFUSED(glVertexPointer(2, GL_UNSIGNED_BYTE, 0, NULL));
    REFUSED(glBlendFunc(GL_CONSTANT_COLOR, GL_ONE));
    REFUSED(glHint(GL_FOG_HINT, GL_FOG));
    REFUSED(glGetFloatv(GL_MAX_VERTEX_ATTRIBS, floats));
    REFUSED(glGetString(GL_SHADING_LANGUAGE_VERSION));
    assert_state(GL_ALPHA_TEST_REF, 0);
    assert_state(GL_MATRIX_MODE, GL_MODELVIEW);
}

ES1_TEST(bad_values)
{
#define INVALID(call) assert_gl_fails(call, GL_INVALID_VALUE)
    INVALID(glFrustumf(-1, 1, -1, 1, 0, 1));
    INVALID(glOrthof(1, 1, -1, 1, 0, 1));
    INVALID(glLightf(GL_LIGHT0, GL_SPOT_CUTOFF, 91));
    INVALID(glLightf(GL_LIGHT0, GL_LINEAR_ATTENUATION, -1));
    INVALID(glMaterialf(GL_FRONT_AND_BACK, GL_SHININESS, 129));
    INVALID(glFogf(GL_FOG_DENSITY, -1));
    INVALID(glTexEnvf(GL_TEXTURE_ENV, GL_ALPHA_SCALE, 3));
    INVALID(glPointSize(0));
    INVALID(glLineWidthx(0));
    INVALID(glPointParameterf(GL_POINT_SIZE_MIN, -1));
    INVALID(glColorPointer(3, GL_FLOAT, 0, NULL));
    INVALID(glNormalPointer(GL_FLOAT, -1, NULL));
    INVALID(PROC(glDrawTexiOES)(0, 0, 0, 0, 1));
    assert_state(GL_MODELVIEW_MATRIX, 1, 0, 0, 0, 0, 1);

    const uint8_t data[64] = {0};
    INVALID(glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_PALETTE4_RGB8_OES, 2, 2, 0, 49, data));
    INVALID(glCompressedTexImage2D(GL_TEXTURE_2D, 1, GL_PALETTE4_RGB8_OES, 2, 2, 0, 50, data));
    INVALID(glCompressedTexImage2D(GL_TEXTURE_2D, -2, GL_PALETTE4_RGB8_OES, 2, 2, 0, 52, data));
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_PALETTE4_RGB8_OES, 2, 2, 0, 50, data);
    assert_gl_fails(glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 2, 2, GL_PALETTE4_RGB8_OES, 50, data),
                    GL_INVALID_OPERATION);
}

ES1_TEST(each_version_refuses_the_functions_of_the_other)
{
    assert_gl_fails(glCreateProgram(), GL_INVALID_OPERATION);
    make_current(fixture.surface, create_context(2, EGL_NO_CONTEXT));
    assert_gl_fails(glLoadIdentity(), GL_INVALID_OPERATION);
    assert_gl_fails(glEnable(GL_LIGHTING), GL_INVALID_ENUM);
}

ES1_TEST(arrays_with_no_effect_are_not_read)
{
    glDrawArrays(GL_TRIANGLES, 0, 3);
    assert_surface(TRANSPARENT);
    glNormalPointer(GL_FLOAT, 0, (void *)16);
    glTexCoordPointer(2, GL_FLOAT, 0, (void *)16);
    glEnableClientState(GL_NORMAL_ARRAY);
    glEnableClientState(GL_TEXTURE_COORD_ARRAY);
    draw_quad();
    assert_surface(WHITE);
}

ES1_TEST(draw_texture_ignores_geometry_state_and_leaves_it_alone)
{
    glViewport(1, 2, 3, 4);
    glEnable(GL_CULL_FACE);
    glCullFace(GL_FRONT_AND_BACK);
    glClipPlanef(GL_CLIP_PLANE0, FLOATS(0, 0, 0, -1));
    glEnable(GL_CLIP_PLANE0);
    glScalef(0, 0, 0);
    glColor4f(0, 1, 0, 1);
    PROC(glDrawTexiOES)(-5, 0, 7, 100, 100);
    assert_surface(GREEN);
    assert_state(GL_VIEWPORT, 1, 2, 3, 4);
    assert_true(glIsEnabled(GL_CULL_FACE) && !glIsEnabled(GL_VERTEX_ARRAY));
}

ES1_TEST(colours_are_clamped_before_they_are_interpolated)
{
    glColorPointer(4, GL_FLOAT, 0, FLOATS(-9, 0, 0, 1, 9, 0, 0, 1, -9, 0, 0, 1, 9, 0, 0, 1));
    glEnableClientState(GL_COLOR_ARRAY);
    draw_quad();
    assert_pixel_near(15, 7, RGBA(62, 0, 0, 255), 1);
}

ES1_TEST(a_normal_map_looks_along_the_normal_in_eye_space)
{
    for (int face = 0; face < 6; face++)
        glTexImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X_OES + face, 0, GL_LUMINANCE, 1, 1, 0, GL_LUMINANCE,
                     GL_UNSIGNED_BYTE, &(GLubyte){10 * face});
    glEnable(GL_TEXTURE_CUBE_MAP_OES);
    glEnable(GL_TEXTURE_GEN_STR_OES);
    __typeof__(&glTexGeniOES) set_mode = PROC(glTexGeniOES);
    set_mode(GL_TEXTURE_GEN_STR_OES, GL_TEXTURE_GEN_MODE_OES, GL_NORMAL_MAP_OES);
    glRotatef(90, 0, 0, 1);
    static const GLfloat normals[6][3] = {{0, -1, 0}, {0, 1, 0}, {1, 0, 0},
                                          {-1, 0, 0}, {0, 0, 1}, {0, 0, -1}};
    for (int face = 0; face < 6; face++) {
        glNormal3f(normals[face][0], normals[face][1], normals[face][2]);
        draw_quad();
        assert_surface(RGBA(10 * face, 10 * face, 10 * face, 255));
    }
}

static float total_alpha(void)
{
    static uint8_t pixels[SURFACE_SIZE * SURFACE_SIZE][4];
    glReadPixels(0, 0, SURFACE_SIZE, SURFACE_SIZE, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    glClear(GL_COLOR_BUFFER_BIT);
    float total = 0;
    for (size_t i = 0; i < COUNT_OF(pixels); i++)
        total += (float)pixels[i][3] / 255;
    return total;
}

ES1_TEST(the_coverage_of_smooth_points_and_lines_adds_up_to_their_area)
{
    if (get_floats(GL_SMOOTH_POINT_SIZE_RANGE)[1] < 12)
        skip();
    glOrthof(0, SURFACE_SIZE, 0, SURFACE_SIZE, -1, 1);
    glVertexPointer(2, GL_FLOAT, 0, FLOATS(10, 20, 50, 50));
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnable(GL_POINT_SMOOTH);
    glPointSize(10.5f);
    glDrawArrays(GL_POINTS, 0, 1);
    assert_pixel(10, 20, WHITE);
    assert_pixel(5, 15, TRANSPARENT);
    assert_float_equal(total_alpha(), M_PI * 5.25 * 5.25, 2);

    if (get_floats(GL_SMOOTH_LINE_WIDTH_RANGE)[1] < 6)
        return;
    glEnable(GL_LINE_SMOOTH);
    glLineWidth(2.5f);
    glDrawArrays(GL_LINES, 0, 2);
    assert_in_range(read_pixel(29, 36) & 0xff, 1, 254);
    assert_float_equal(total_alpha(), 50 * 2.5, 4);
    assert_state(GL_LINE_WIDTH, 2.5f);
}

static void use_multisampled_surface(void)
{
    fixture.config =
        choose_config(ATTRIBS(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES_BIT,
                              EGL_BUFFER_SIZE, 32, EGL_ALPHA_SIZE, 8, EGL_SAMPLES, 4));
    make_current(create_pbuffer(SURFACE_SIZE, SURFACE_SIZE, NULL), create_context(1, EGL_NO_CONTEXT));
    clear_color(TRANSPARENT);
}

ES1_TEST(alpha_becomes_one_only_while_multisampling)
{
    for (int multisampled = 0; multisampled < 2; multisampled++) {
        glColor4ub(255, 0, 0, 128);
        glEnable(GL_SAMPLE_ALPHA_TO_ONE);
        draw_quad();
        assert_surface(multisampled ? RED : RGBA(255, 0, 0, 128));
        if (!multisampled)
            use_multisampled_surface();
    }
    clear_color(TRANSPARENT);
    glEnable(GL_SAMPLE_ALPHA_TO_COVERAGE);
    draw_quad();
    /* The device chooses how to round to whole samples. Those that are covered are opaque red. */
    assert_int_equal(read_pixel(0, 0) >> 24, read_pixel(0, 0) & 0xff);
    assert_float_equal(total_alpha() / (SURFACE_SIZE * SURFACE_SIZE), 0.5, 0.26);

    glDisable(GL_MULTISAMPLE);
    glEnable(GL_SAMPLE_COVERAGE);
    glSampleCoverage(0, GL_FALSE);
    draw_quad();
    assert_surface(RGBA(255, 0, 0, 128));
}

ES1_TEST(small_points_fade_while_multisampling)
{
    use_multisampled_surface();
    if (get_floats(GL_ALIASED_POINT_SIZE_RANGE)[1] < 8)
        skip();
    glPointSize(4);
    glPointParameterf(GL_POINT_FADE_THRESHOLD_SIZE, 8);
    glVertexPointer(2, GL_FLOAT, 0, FLOATS(0, 0));
    glEnableClientState(GL_VERTEX_ARRAY);
    glDrawArrays(GL_POINTS, 0, 1);
    assert_rect_near(28, 28, 8, 8, RGBA(255, 255, 255, 64), 1);
}

ES1_TEST(state_with_no_effect_makes_no_pipeline)
{
    draw_quad();
    glFinish();
    reset_vulkan_counts();
    glEnable(GL_LIGHT2);
    glEnable(GL_NORMALIZE);
    glEnable(GL_TEXTURE_2D);
    glAlphaFunc(GL_NEVER, 0);
    glFogf(GL_FOG_MODE, GL_LINEAR);
    glRotatef(90, 0, 0, 1);
    glColor4f(0, 0, 1, 1);
    draw_quad();
    assert_surface(BLUE);
    assert_int_equal(test_layer.counts.pipelines, 0);
}
