/* A scene for each feature of OpenGL ES 1.1, compared with llvmpipe. */
#include "support/reference.h"

#include <math.h>

#define FLOATS(...) ((const GLfloat[]){__VA_ARGS__})
#define FIXEDS(...) ((const GLfixed[]){__VA_ARGS__})
#define X(value) ((GLfixed)((value)*65536))
#define PICK(...) pick((const GLenum[]){__VA_ARGS__}, sizeof((GLenum[]){__VA_ARGS__}) / sizeof(GLenum))
#define GRID 9

static GLenum pick(const GLenum *choices, size_t count)
{
    return choices[random_u32() % count];
}

/* Makes one cell of a square grid the viewport. */
static void cell(int index, int across)
{
    int size = SURFACE_SIZE / across;
    glViewport(index % across * size, index / across * size, size, size);
}

/* A quad with a different colour, alpha and depth at each corner, and texture coordinates for each unit. */
static void use_quad(void)
{
    static const GLfloat corners[] = {-1, -1, -0.1f, 1, -1, -0.4f, -1, 1, -0.6f, 1, 1, -0.9f};
    static const GLubyte colors[] = {250, 30, 60, 10, 20, 240, 90, 120, 70, 50, 230, 140, 200, 210, 40, 250};
    static const GLbyte coordinates[] = {0, 0, 1, 0, 0, 1, 1, 1};
    glVertexPointer(3, GL_FLOAT, 0, corners);
    glColorPointer(4, GL_UNSIGNED_BYTE, 0, colors);
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnableClientState(GL_COLOR_ARRAY);
    for (int unit = 3; unit >= 0; unit--) {
        glClientActiveTexture(GL_TEXTURE0 + unit);
        glTexCoordPointer(2, GL_BYTE, 0, coordinates);
        glEnableClientState(GL_TEXTURE_COORD_ARRAY);
    }
}

static void quad(void)
{
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

/* A sheet whose normals are those of a dome. */
static void dome(void)
{
    static GLfloat positions[GRID * GRID][3], normals[GRID * GRID][3];
    static GLushort indices[GRID - 1][2 * GRID];
    for (int i = 0; i < GRID * GRID; i++) {
        int row = i / GRID, column = i % GRID;
        float x = (float)column / 4 - 1, y = (float)row / 4 - 1;
        memcpy(positions[i], FLOATS(x, y, -0.5f), sizeof(positions[i]));
        memcpy(normals[i], FLOATS(x * 0.6f, y * 0.6f, sqrtf(1 - 0.36f * (x * x + y * y))),
               sizeof(normals[i]));
        if (row < GRID - 1) {
            indices[row][2 * column] = i + GRID;
            indices[row][2 * column + 1] = i;
        }
    }
    glVertexPointer(3, GL_FLOAT, 0, positions);
    glNormalPointer(GL_FLOAT, 0, normals);
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnableClientState(GL_NORMAL_ARRAY);
    for (int row = 0; row < GRID - 1; row++)
        glDrawElements(GL_TRIANGLE_STRIP, 2 * GRID, GL_UNSIGNED_SHORT, indices[row]);
}

static void bind_new_texture(GLenum target, GLenum filter)
{
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(target, texture);
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, filter);
    glTexParameterx(target, GL_TEXTURE_MAG_FILTER, filter == GL_LINEAR ? GL_LINEAR : GL_NEAREST);
    glEnable(target);
}

static void random_image(GLenum target, GLenum format, int size)
{
    uint8_t texels[16 * 16 * 4];
    random_bytes(texels, sizeof(texels));
    glTexImage2D(target, 0, format, size, size, 0, format, GL_UNSIGNED_BYTE, texels);
}

static void random_texture(GLenum format, int size)
{
    bind_new_texture(GL_TEXTURE_2D, GL_NEAREST);
    random_image(GL_TEXTURE_2D, format, size);
}

ES1_SCENE(matrices, 2, 24)
{
    use_quad();
    glEnable(GL_DEPTH_TEST);
    glMatrixMode(GL_PROJECTION);
    glFrustumf(-1, 1.2f, -0.9f, 1, 1, 9);
    glMatrixMode(GL_MODELVIEW);
    glTranslatef(0, 0, -3);
    for (int i = 0; i < 4; i++) {
        glPushMatrix();
        glRotatef(80.0f * (float)i, 0.3f, -0.5f, 1);
        glTranslatef(0.9f, 0.2f, 0);
        glScalef(1.1f, 0.7f, 1);
        glMultMatrixf(FLOATS(1, 0.2f, 0, 0.05f, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1));
        quad();
        glPopMatrix();
    }
}

ES1_SCENE(fixed_point_calls, 2, 16)
{
    glClearColorx(X(0.1), X(0.2), X(0.3), X(1));
    glClearDepthx(X(0.6));
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    glDepthRangex(X(0.25), X(0.75));
    glMatrixMode(GL_PROJECTION);
    glOrthox(X(-2), X(2), X(-2), X(2), X(-1), X(1));
    glMatrixMode(GL_MODELVIEW);
    glLoadMatrixx(FIXEDS(X(1.5), 0, 0, 0, 0, X(1), 0, 0, 0, 0, X(1), 0, X(0.25), 0, 0, X(1)));
    glRotatex(X(30), 0, 0, X(1));
    glTranslatex(X(-0.25), X(0.125), 0);
    glScalex(X(0.75), X(1.25), X(1));
    glEnable(GL_LIGHTING);
    glEnable(GL_LIGHT0);
    glEnable(GL_COLOR_MATERIAL);
    glLightxv(GL_LIGHT0, GL_POSITION, FIXEDS(X(1), X(1), X(1), X(1)));
    glLightx(GL_LIGHT0, GL_LINEAR_ATTENUATION, X(0.25));
    glMaterialxv(GL_FRONT_AND_BACK, GL_EMISSION, FIXEDS(0, X(0.25), 0, X(1)));
    glColor4x(X(1), X(0.5), X(0.75), X(0.5));
    glNormal3x(0, X(0.6), X(0.8));
    const GLfixed corners[] = {X(-1), X(-1), X(0.5), X(1), X(-1), X(-1),
                               X(-1), X(1),  X(0.5), X(1), X(1),  X(-1)};
    glVertexPointer(3, GL_FIXED, 0, corners);
    glEnableClientState(GL_VERTEX_ARRAY);
    quad();
}

/* No sum goes above one, since llvmpipe does not clamp the colours of vertices. */
ES1_SCENE(lights, 3, 0)
{
    glEnable(GL_LIGHTING);
    glLightModelfv(GL_LIGHT_MODEL_AMBIENT, FLOATS(0.3f, 0.1f, 0.2f, 1));
    glMaterialfv(GL_FRONT_AND_BACK, GL_AMBIENT_AND_DIFFUSE, FLOATS(0.5f, 0.45f, 0.3f, 0.8f));
    glMaterialfv(GL_FRONT_AND_BACK, GL_SPECULAR, FLOATS(0.3f, 0.45f, 0.6f, 1));
    glMaterialf(GL_FRONT_AND_BACK, GL_SHININESS, 12);
    cell(0, 2);
    dome();

    glEnable(GL_LIGHT0);
    glLightfv(GL_LIGHT0, GL_POSITION, FLOATS(1, 0.5f, 0.7f, 0));
    cell(1, 2);
    dome();

    glPushMatrix();
    glRotatef(20, 0, 1, 0);
    glTranslatef(-0.3f, 0.2f, 0);
    glLightfv(GL_LIGHT0, GL_POSITION, FLOATS(0, 0, 1, 1));
    glLightfv(GL_LIGHT0, GL_SPOT_DIRECTION, FLOATS(0.3f, 0, -1));
    glPopMatrix();
    glLightf(GL_LIGHT0, GL_SPOT_CUTOFF, 31);
    glLightf(GL_LIGHT0, GL_SPOT_EXPONENT, 5);
    cell(2, 2);
    dome();

    glDisable(GL_LIGHT0);
    for (GLenum light = GL_LIGHT1; light <= GL_LIGHT7; light += 3) {
        glEnable(light);
        glLightfv(light, GL_POSITION, FLOATS(random_float(-2, 2), random_float(-2, 2), 1, 1));
        for (GLenum name = GL_AMBIENT; name <= GL_SPECULAR; name++)
            glLightfv(light, name,
                      FLOATS(random_float(0, 0.7f), random_float(0, 0.7f), random_float(0, 0.7f), 1));
        glLightf(light, GL_LINEAR_ATTENUATION, 0.3f);
        glLightf(light, GL_QUADRATIC_ATTENUATION, 0.2f);
    }
    cell(3, 2);
    dome();
}

ES1_SCENE(normals_and_sides, 3, 0)
{
    glEnable(GL_LIGHTING);
    glEnable(GL_LIGHT0);
    glEnable(GL_COLOR_MATERIAL);
    glColor4ub(200, 120, 60, 180);
    glLightfv(GL_LIGHT0, GL_POSITION, FLOATS(1, 0.4f, 0.3f, 0));
    glScalef(2, 2, 1.5f);
    for (int i = 0; i < 4; i++) {
        (i == 1 ? glEnable : glDisable)(GL_RESCALE_NORMAL);
        (i >= 2 ? glEnable : glDisable)(GL_NORMALIZE);
        glLightModelf(GL_LIGHT_MODEL_TWO_SIDE, i == 3);
        glFrontFace(i == 3 ? GL_CW : GL_CCW);
        cell(i, 2);
        dome();
    }
}

ES1_SCENE(fog, 3, 0)
{
    use_quad();
    glEnable(GL_FOG);
    glFogfv(GL_FOG_COLOR, FLOATS(0.9f, 0.8f, 0.1f, 0.5f));
    glFogf(GL_FOG_START, 0.2f);
    glFogx(GL_FOG_END, X(0.75));
    glFogf(GL_FOG_DENSITY, 1.6f);
    for (int i = 0; i < 3; i++) {
        glFogx(GL_FOG_MODE, i == 0 ? GL_LINEAR : i == 1 ? GL_EXP : GL_EXP2);
        cell(i, 2);
        quad();
    }
}

ES1_SCENE(texture_environments, 2, 0)
{
    static const GLenum modes[] = {GL_REPLACE, GL_MODULATE, GL_BLEND, GL_ADD, GL_DECAL};
    static const GLenum formats[] = {GL_RGBA, GL_RGB, GL_ALPHA, GL_LUMINANCE, GL_LUMINANCE_ALPHA};
    use_quad();
    glTexEnvfv(GL_TEXTURE_ENV, GL_TEXTURE_ENV_COLOR, FLOATS(0.2f, 0.9f, 0.5f, 0.3f));
    for (int format = 0; format < 5; format++) {
        random_texture(formats[format], 4);
        /* GL_DECAL is defined only for the first two formats. */
        for (int mode = 0; mode < (format < 2 ? 5 : 4); mode++) {
            glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, modes[mode]);
            cell(8 * format + mode, 8);
            quad();
        }
    }
}

static void random_combiners(int unit, GLenum function)
{
    glActiveTexture(GL_TEXTURE0 + unit);
    random_texture(PICK(GL_RGBA, GL_RGBA, GL_RGB, GL_ALPHA, GL_LUMINANCE_ALPHA), 4);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_COMBINE);
    glTexEnvi(GL_TEXTURE_ENV, GL_COMBINE_RGB, function);
    glTexEnvx(GL_TEXTURE_ENV, GL_COMBINE_ALPHA,
              PICK(GL_REPLACE, GL_MODULATE, GL_ADD, GL_ADD_SIGNED, GL_INTERPOLATE, GL_SUBTRACT));
    glTexEnvf(GL_TEXTURE_ENV, GL_RGB_SCALE, (float)PICK(1, 1, 1, 2));
    glTexEnvf(GL_TEXTURE_ENV, GL_ALPHA_SCALE, (float)PICK(1, 1, 2, 4));
    glTexEnvfv(GL_TEXTURE_ENV, GL_TEXTURE_ENV_COLOR,
               FLOATS(random_float(0, 1), 0.6f, 0.25f, random_float(0, 1)));
    for (int i = 0; i < 3; i++) {
        for (GLenum name = GL_SRC0_RGB; name <= GL_SRC0_ALPHA; name += GL_SRC0_ALPHA - GL_SRC0_RGB)
            glTexEnvi(GL_TEXTURE_ENV, name + i,
                      i == unit % 2 ? GL_PREVIOUS
                                    : PICK(GL_TEXTURE, GL_TEXTURE0, GL_CONSTANT, GL_PRIMARY_COLOR));
        glTexEnvi(GL_TEXTURE_ENV, GL_OPERAND0_RGB + i, random_int(GL_SRC_COLOR, GL_ONE_MINUS_SRC_ALPHA));
        glTexEnvi(GL_TEXTURE_ENV, GL_OPERAND0_ALPHA + i, random_int(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA));
    }
}

ES1_SCENE(combiners, 3, 0)
{
    static const GLenum functions[] = {GL_REPLACE,     GL_MODULATE, GL_ADD,      GL_ADD_SIGNED,
                                       GL_INTERPOLATE, GL_SUBTRACT, GL_DOT3_RGB, GL_DOT3_RGBA};
    use_quad();
    for (int i = 0; i < 10; i++) {
        random_combiners(0, functions[i % 8]);
        for (int unit = 1; unit < 2 * (i - 7); unit++)
            random_combiners(unit, PICK(GL_MODULATE, GL_ADD_SIGNED, GL_INTERPOLATE));
        cell(i, 4);
        quad();
    }
}

ES1_SCENE(texture_matrices_and_current_coordinates, 3, 0)
{
    use_quad();
    glDisableClientState(GL_COLOR_ARRAY);
    glMatrixMode(GL_TEXTURE);
    bind_new_texture(GL_TEXTURE_2D, GL_LINEAR);
    random_image(GL_TEXTURE_2D, GL_RGBA, 2);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_MIRRORED_REPEAT_OES);
    glRotatef(25, 0, 0, 1);
    glMultMatrixf(FLOATS(2, 0, 0, 0.5f, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1));

    glActiveTexture(GL_TEXTURE2);
    random_texture(GL_RGB, 4);
    glTranslatef(0.25f, 0, 0);
    glClientActiveTexture(GL_TEXTURE2);
    glDisableClientState(GL_TEXTURE_COORD_ARRAY);
    glMultiTexCoord4f(GL_TEXTURE2, 0.25f, 1.25f, 0, 2);

    /* A unit whose texture is incomplete is off. */
    glActiveTexture(GL_TEXTURE1);
    bind_new_texture(GL_TEXTURE_2D, GL_NEAREST_MIPMAP_NEAREST);
    random_image(GL_TEXTURE_2D, GL_RGBA, 4);
    quad();
}

/* llvmpipe applies GL_NORMAL_MAP_OES to one coordinate only, so state.c checks that mode. */
ES1_SCENE(cube_maps, 2, 40)
{
    random_texture(GL_RGB, 4);
    bind_new_texture(GL_TEXTURE_CUBE_MAP_OES, GL_NEAREST);
    for (int face = 0; face < 6; face++)
        random_image(GL_TEXTURE_CUBE_MAP_POSITIVE_X_OES + face, GL_RGBA, 2);
    glMatrixMode(GL_TEXTURE);
    glRotatef(33, 1, 2, 0.5f);
    glMultiTexCoord4f(GL_TEXTURE0, 0.3f, -1, 0.2f, 1);
    cell(0, 2);
    dome();
    glEnable(GL_TEXTURE_GEN_STR_OES);
    cell(1, 2);
    dome();
}

ES1_SCENE(generated_mipmaps, 3, 0)
{
    use_quad();
    bind_new_texture(GL_TEXTURE_2D, GL_NEAREST_MIPMAP_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, GL_TRUE);
    random_image(GL_TEXTURE_2D, GL_RGBA, 16);
    for (int pass = 0; pass < 2; pass++) {
        for (int level = 0; level < 4; level++) {
            glViewport(16 * level, 32 * pass, 16 >> level, 16 >> level);
            quad();
        }
        glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 4, 4, 12, 0, 8, 8);
    }
}

ES1_SCENE(paletted_textures, 2, 0)
{
    static const int entry_sizes[] = {3, 4, 2, 2, 2};
    use_quad();
    glDisableClientState(GL_COLOR_ARRAY);
    for (int i = 0; i < 10; i++) {
        uint8_t data[256 * 4 + 64];
        random_bytes(data, sizeof(data));
        /* Levels of 8 x 4, 4 x 2, 2 x 1 and 1 x 1. */
        int size = i < 5 ? 16 * entry_sizes[i] + 16 + 4 + 1 + 1 : 256 * entry_sizes[i - 5] + 32 + 8 + 2 + 1;
        bind_new_texture(GL_TEXTURE_2D, GL_NEAREST_MIPMAP_NEAREST);
        glCompressedTexImage2D(GL_TEXTURE_2D, -3, GL_PALETTE4_RGB8_OES + i, 8, 4, 0, size, data);
        for (int level = 0; level < 3; level++) {
            glViewport(16 * level, 6 * i, 8 >> level, 4 >> level);
            quad();
        }
    }
}

ES1_SCENE(alpha_test, 2, 0)
{
    static const uint8_t alphas[] = {0, 101, 102, 103, 255, 102, 50, 200,
                                     0, 101, 102, 103, 255, 102, 50, 200};
    use_quad();
    bind_new_texture(GL_TEXTURE_2D, GL_NEAREST);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_ALPHA, 4, 4, 0, GL_ALPHA, GL_UNSIGNED_BYTE, alphas);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_REPLACE);
    glEnable(GL_ALPHA_TEST);
    for (int i = 0; i < 8; i++) {
        glAlphaFunc(GL_NEVER + i, 0.4f);
        cell(i, 4);
        quad();
    }
}

ES1_SCENE(clip_planes, 2, 12)
{
    use_quad();
    for (int i = 0; i < 6; i++) {
        glLoadIdentity();
        glRotatef(61.0f * (float)i, 0, 0, 1);
        glTranslatef(0.1f, 0.05f, 0);
        glScalef(1, 2, 1);
        glClipPlanef(GL_CLIP_PLANE0 + i, FLOATS(1, 0.2f, 0.3f, 0.8f));
        glEnable(GL_CLIP_PLANE0 + i);
    }
    glLoadIdentity();
    quad();
}

ES1_SCENE(flat_shading, 1, 20)
{
    static const GLenum modes[] = {GL_TRIANGLES, GL_TRIANGLE_STRIP, GL_TRIANGLE_FAN,
                                   GL_LINES,     GL_LINE_STRIP,     GL_LINE_LOOP};
    static const GLfloat corners[] = {-0.79f, -0.79f, 0.79f, -0.79f, 0.79f, 0.66f, -0.79f, 0.66f};
    use_quad();
    glVertexPointer(2, GL_FLOAT, 0, corners);
    glShadeModel(GL_FLAT);
    for (int i = 0; i < 6; i++) {
        cell(i, 4);
        glDrawArrays(modes[i], 0, 4);
        cell(8 + i, 4);
        glDrawElements(modes[i], 4, GL_UNSIGNED_BYTE, (const GLubyte[]){2, 3, 0, 1});
    }
}

ES1_SCENE(logic_operations, 0, 0)
{
    use_quad();
    glDisableClientState(GL_COLOR_ARRAY);
    random_texture(GL_RGBA, 16);
    quad();
    glEnable(GL_COLOR_LOGIC_OP);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    for (int i = 0; i < 16; i++) {
        glLogicOp(GL_CLEAR + i);
        cell(i, 4);
        quad();
    }
    glLogicOp(GL_XOR);
    glColorMask(GL_TRUE, GL_FALSE, GL_TRUE, GL_TRUE);
    for (int across = 1; across <= 2; across++) {
        cell(0, across);
        quad();
    }
}

ES1_SCENE(blending, 2, 0)
{
    use_quad();
    quad();
    glRotatef(90, 0, 0, 1);
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    cell(0, 2);
    quad();
    PROC(glBlendFuncSeparateOES)(GL_DST_COLOR, GL_ONE, GL_ONE, GL_SRC_ALPHA);
    PROC(glBlendEquationSeparateOES)(GL_FUNC_REVERSE_SUBTRACT_OES, GL_FUNC_ADD_OES);
    cell(3, 2);
    quad();
}

/* Four points that get further away. The scene is skipped where points have only one size. */
static void use_points(void)
{
    static const GLfloat centres[] = {16, 16, -1, 48, 16, -2, 16, 48, -3, 48, 48, -4};
    GLfloat range[2];
    glGetFloatv(GL_ALIASED_POINT_SIZE_RANGE, range);
    if (range[1] < 32)
        skip();
    use_quad();
    glVertexPointer(3, GL_FLOAT, 0, centres);
    glMatrixMode(GL_PROJECTION);
    glOrthof(0, SURFACE_SIZE, 0, SURFACE_SIZE, 0, 5);
    glMatrixMode(GL_MODELVIEW);
}

ES1_SCENE(point_parameters, 1, 0)
{
    use_points();
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    glOrthof(-1, 1, -1, 1, 0, 20);
    glVertexPointer(3, GL_SHORT, 0, (const GLshort[]){0, 0, -1, 0, 0, -3, 0, 0, -4, 0, 0, -12});
    glPointSize(48);
    glPointParameterfv(GL_POINT_DISTANCE_ATTENUATION, FLOATS(0, 0, 1));
    glPointParameterf(GL_POINT_SIZE_MAX, 26);
    glPointParameterx(GL_POINT_SIZE_MIN, X(6));
    glDrawArrays(GL_POINTS, 0, 4);
}

ES1_SCENE(point_sprites_and_size_arrays, 2, 0)
{
    use_points();
    glPointSizePointerOES(GL_FIXED, 0, FIXEDS(X(4), X(8), X(16), X(24)));
    glEnableClientState(GL_POINT_SIZE_ARRAY_OES);
    glEnable(GL_POINT_SPRITE_OES);
    random_texture(GL_RGBA, 4);
    glActiveTexture(GL_TEXTURE1);
    random_texture(GL_RGBA, 4);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_ADD);
    glTexEnvi(GL_POINT_SPRITE_OES, GL_COORD_REPLACE_OES, GL_TRUE);
    glDrawArrays(GL_POINTS, 0, 4);
}

ES1_SCENE(draw_texture, 2, 0)
{
    use_quad();
    glEnable(GL_DEPTH_TEST);
    cell(0, 2);
    quad();
    random_texture(GL_RGBA, 8);
    glEnable(GL_LIGHTING);
    glMatrixMode(GL_TEXTURE);
    glScalef(3, 3, 3);
    glColor4f(1, 0.8f, 0.9f, 1);
    glGetFloatv(GL_CURRENT_COLOR, (GLfloat[4]){0}); /* or llvmpipe draws with the colour before */
    glTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_CROP_RECT_OES, (const GLint[]){0, 0, 8, 8});
    PROC(glDrawTexiOES)(40, 3, 0, 8, 8);
    PROC(glDrawTexfOES)(8, 8, 0.9f, 32, 32);
    glTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_CROP_RECT_OES, (const GLint[]){2, 7, 4, -4});
    PROC(glDrawTexsvOES)((const GLshort[]){50, 40, 0, 16, 12});
    PROC(glDrawTexxOES)(X(-4), X(44), 0, X(24), X(16));
    glDisable(GL_LIGHTING);
    glDisable(GL_TEXTURE_2D);
    glScalef(1, 1, 1);
    glClear(GL_DEPTH_BUFFER_BIT);
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, 6, SURFACE_SIZE);
    quad();
}

ES1_SCENE(framebuffer_objects_and_buffers, 2, 0)
{
    GLuint framebuffer, depth, buffer;
    GLint texture;
    use_quad();
    random_texture(GL_RGBA, 16);
    glGetIntegerv(GL_TEXTURE_BINDING_2D, &texture);
    glDisable(GL_TEXTURE_2D);
    PROC(glGenFramebuffersOES)(1, &framebuffer);
    PROC(glBindFramebufferOES)(GL_FRAMEBUFFER_OES, framebuffer);
    PROC(glFramebufferTexture2DOES)(GL_FRAMEBUFFER_OES, GL_COLOR_ATTACHMENT0_OES, GL_TEXTURE_2D, texture, 0);
    PROC(glGenRenderbuffersOES)(1, &depth);
    PROC(glBindRenderbufferOES)(GL_RENDERBUFFER_OES, depth);
    PROC(glRenderbufferStorageOES)(GL_RENDERBUFFER_OES, GL_DEPTH_COMPONENT16_OES, 16, 16);
    PROC(glFramebufferRenderbufferOES)
    (GL_FRAMEBUFFER_OES, GL_DEPTH_ATTACHMENT_OES, GL_RENDERBUFFER_OES, depth);
    assert_int_equal(PROC(glCheckFramebufferStatusOES)(GL_FRAMEBUFFER_OES), GL_FRAMEBUFFER_COMPLETE_OES);
    glClearDepthf(0.251f);
    glClear(GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    cell(0, 4);
    quad();

    PROC(glBindFramebufferOES)(GL_FRAMEBUFFER_OES, 0);
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glBufferData(GL_ARRAY_BUFFER, 8, (const GLbyte[]){-1, -1, 1, -1, -1, 1, 1, 1}, GL_STATIC_DRAW);
    glVertexPointer(2, GL_BYTE, 0, NULL);
    glEnable(GL_TEXTURE_2D);
    cell(0, 1);
    quad();
}

ES1_SCENE(egl_images, 2, 0)
{
    GLint source;
    use_quad();
    random_texture(GL_RGBA, 8);
    glGetIntegerv(GL_TEXTURE_BINDING_2D, &source);
    EGLImage image = eglCreateImage(fixture.display, fixture.context, EGL_GL_TEXTURE_2D,
                                    (EGLClientBuffer)(intptr_t)source, NULL);
    assert_egl_ok(image);
    for (int i = 0; i < 2; i++) {
        GLenum target = i ? GL_TEXTURE_EXTERNAL_OES : GL_TEXTURE_2D;
        bind_new_texture(target, GL_NEAREST);
        PROC(glEGLImageTargetTexture2DOES)(target, image);
        cell(i, 2);
        quad();
        random_texture(GL_RGB, 4);
    }
    assert_egl_ok(eglDestroyImage(fixture.display, image));
}
