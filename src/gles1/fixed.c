/* The fixed-point forms of calls that take floats. Those with named parameters are in parameters.c. */
#include "gles1/state.h"

#include <math.h>

#define F es1_from_fixed
#define FORWARD(name, target, arguments, ...)                \
    void gles1_##name(struct gles_context *ctx, __VA_ARGS__) \
    {                                                        \
        target arguments;                                    \
    }
#define FORWARD1(name, target) FORWARD(name, target, (ctx, F(a)), GLfixed a)
#define FORWARD2(name, target) FORWARD(name, target, (ctx, F(a), F(b)), GLfixed a, GLfixed b)
#define FORWARD3(name, target) FORWARD(name, target, (ctx, F(a), F(b), F(c)), GLfixed a, GLfixed b, GLfixed c)
#define FORWARD4(name, target) \
    FORWARD(name, target, (ctx, F(a), F(b), F(c), F(d)), GLfixed a, GLfixed b, GLfixed c, GLfixed d)
#define FORWARD6(name, target)                                                                        \
    FORWARD(name, target, (ctx, F(a), F(b), F(c), F(d), F(e), F(f)), GLfixed a, GLfixed b, GLfixed c, \
            GLfixed d, GLfixed e, GLfixed f)

static const float *convert(float *out, const GLfixed *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] = F(values[i]);
    return out;
}

FORWARD1(ClearDepthx, gles_ClearDepthf)
FORWARD1(LineWidthx, gles1_LineWidth)
FORWARD1(PointSizex, gles1_PointSize)
FORWARD2(DepthRangex, gles_DepthRangef)
FORWARD2(PolygonOffsetx, gles_PolygonOffset)
FORWARD3(Normal3x, gles1_Normal3f)
FORWARD3(Scalex, gles1_Scalef)
FORWARD3(Translatex, gles1_Translatef)
FORWARD4(ClearColorx, gles_ClearColor)
FORWARD4(Color4x, gles1_Color4f)
FORWARD4(Rotatex, gles1_Rotatef)
FORWARD6(Frustumx, gles1_Frustumf)
FORWARD6(Orthox, gles1_Orthof)
FORWARD(AlphaFuncx, gles1_AlphaFunc, (ctx, function, F(reference)), GLenum function, GLfixed reference)
FORWARD(SampleCoveragex, gles_SampleCoverage, (ctx, F(value), invert), GLclampx value, GLboolean invert)
FORWARD(MultiTexCoord4x, gles1_MultiTexCoord4f, (ctx, unit, F(s), F(t), F(r), F(q)), GLenum unit, GLfixed s,
        GLfixed t, GLfixed r, GLfixed q)
FORWARD(LoadMatrixx, gles1_LoadMatrixf, (ctx, convert((mat4){0}, matrix, 16)), const GLfixed *matrix)
FORWARD(MultMatrixx, gles1_MultMatrixf, (ctx, convert((mat4){0}, matrix, 16)), const GLfixed *matrix)
FORWARD(ClipPlanex, gles1_ClipPlanef, (ctx, plane, convert((vec4){0}, equation, 4)), GLenum plane,
        const GLfixed *equation)

/* The other texture parameters are enums or integers, which are not scaled. */
static bool is_real(GLenum name)
{
    return name == GL_TEXTURE_MAX_ANISOTROPY_EXT || name == GL_TEXTURE_CROP_RECT_OES;
}

static size_t count_of(GLenum name)
{
    return name == GL_TEXTURE_CROP_RECT_OES ? 4 : 1;
}

void gles1_TexParameterx(struct gles_context *ctx, GLenum target, GLenum name, GLfixed value)
{
    gles_TexParameterf(ctx, target, name, is_real(name) ? F(value) : (float)value);
}

void gles1_TexParameterxv(struct gles_context *ctx, GLenum target, GLenum name, const GLfixed *values)
{
    if (is_real(name))
        gles_TexParameterfv(ctx, target, name, convert((vec4){0}, values, count_of(name)));
    else
        gles_TexParameteriv(ctx, target, name, values);
}

void gles1_GetTexParameterxv(struct gles_context *ctx, GLenum target, GLenum name, GLfixed *out)
{
    if (!is_real(name)) {
        gles_GetTexParameteriv(ctx, target, name, out);
        return;
    }
    vec4 values = {NAN};
    gles_GetTexParameterfv(ctx, target, name, values);
    for (size_t i = 0; !isnan(values[0]) && i < count_of(name); i++)
        out[i] = es1_to_fixed(values[i]);
}
