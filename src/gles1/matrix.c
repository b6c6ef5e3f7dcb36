/* Matrix stacks and clip planes. Matrices are stored column by column. */
#include "gles1/state.h"

#include <math.h>
#include <string.h>

static const mat4 identity = {[0] = 1, [5] = 1, [10] = 1, [15] = 1};

static void transform(float *out, const float *matrix, const float *vector)
{
    for (int row = 0; row < 4; row++)
        out[row] = matrix[row] * vector[0] + matrix[4 + row] * vector[1] + matrix[8 + row] * vector[2] +
                   matrix[12 + row] * vector[3];
}

static void multiply(float *out, const float *left, const float *right)
{
    mat4 product;
    for (int column = 0; column < 16; column += 4)
        transform(product + column, left, right + column);
    memcpy(out, product, sizeof(product));
}

void es1_matrices_init(struct gles1_state *es1)
{
    for (uint32_t i = 0; i < ES1_STACKS; i++)
        memcpy(es1_top(es1, i), identity, sizeof(identity));
    es1->stale_stacks = BIT(ES1_STACKS) - 1;
}

static uint32_t stack_for(const struct gles_context *ctx, GLenum mode)
{
    return mode == GL_TEXTURE ? ES1_TEXTURE_STACK + ctx->active_unit : mode - GL_MODELVIEW;
}

static uint32_t current_stack(const struct gles_context *ctx)
{
    return stack_for(ctx, (GLenum)ctx->es1->matrix_mode);
}

/* The current matrix, for the caller to change. */
static float *edit(struct gles_context *ctx)
{
    uint32_t stack = current_stack(ctx);
    ctx->es1->stale_stacks |= BIT(stack);
    es1_changed(ctx);
    return es1_top(ctx->es1, stack);
}

void gles1_PushMatrix(struct gles_context *ctx)
{
    struct es1_stack *stack = &ctx->es1->stacks[current_stack(ctx)];
    if (stack->top == ES1_STACK_DEPTH - 1) {
        gles_error(ctx, GL_STACK_OVERFLOW, "the stack holds %d matrices already", ES1_STACK_DEPTH);
        return;
    }
    memcpy(stack->matrices[stack->top + 1], stack->matrices[stack->top], sizeof(mat4));
    stack->top++;
}

void gles1_PopMatrix(struct gles_context *ctx)
{
    struct es1_stack *stack = &ctx->es1->stacks[current_stack(ctx)];
    if (stack->top == 0) {
        gles_error(ctx, GL_STACK_UNDERFLOW, "the stack holds only the current matrix");
        return;
    }
    stack->top--;
    edit(ctx);
}

void gles1_LoadMatrixf(struct gles_context *ctx, const GLfloat *matrix)
{
    memcpy(edit(ctx), matrix, sizeof(mat4));
}

void gles1_LoadIdentity(struct gles_context *ctx)
{
    gles1_LoadMatrixf(ctx, identity);
}

void gles1_MultMatrixf(struct gles_context *ctx, const GLfloat *matrix)
{
    float *current = edit(ctx);
    multiply(current, current, matrix);
}

void gles1_Translatef(struct gles_context *ctx, GLfloat x, GLfloat y, GLfloat z)
{
    gles1_MultMatrixf(ctx, (mat4){[0] = 1, [5] = 1, [10] = 1, [12] = x, y, z, 1});
}

void gles1_Scalef(struct gles_context *ctx, GLfloat x, GLfloat y, GLfloat z)
{
    gles1_MultMatrixf(ctx, (mat4){[0] = x, [5] = y, [10] = z, [15] = 1});
}

void gles1_Rotatef(struct gles_context *ctx, GLfloat degrees, GLfloat x, GLfloat y, GLfloat z)
{
    double length = sqrt((double)x * x + (double)y * y + (double)z * z);
    if (length == 0)
        return;
    const double axis[3] = {x / length, y / length, z / length};
    double sine = sin(degrees * (M_PI / 180)), cosine = cos(degrees * (M_PI / 180));
    mat4 matrix = {[15] = 1};
    for (int i = 0; i < 3; i++) {
        int j = (i + 1) % 3, k = (i + 2) % 3;
        matrix[4 * i + i] = axis[i] * axis[i] * (1 - cosine) + cosine;
        matrix[4 * i + j] = axis[i] * axis[j] * (1 - cosine) + axis[k] * sine;
        matrix[4 * i + k] = axis[i] * axis[k] * (1 - cosine) - axis[j] * sine;
    }
    gles1_MultMatrixf(ctx, matrix);
}

void gles1_Frustumf(struct gles_context *ctx, GLfloat left, GLfloat right, GLfloat bottom, GLfloat top,
                    GLfloat near, GLfloat far)
{
    float width = right - left, height = top - bottom, depth = far - near;
    if (width == 0 || height == 0 || depth == 0 || near <= 0 || far <= 0)
        gles_error(ctx, GL_INVALID_VALUE, "the volume is empty, or near or far is not above 0");
    else
        gles1_MultMatrixf(ctx, (mat4){[0] = 2 * near / width,
                                      [5] = 2 * near / height,
                                      [8] = (right + left) / width,
                                      [9] = (top + bottom) / height,
                                      [10] = -(far + near) / depth,
                                      [11] = -1,
                                      [14] = -2 * far * near / depth});
}

void gles1_Orthof(struct gles_context *ctx, GLfloat left, GLfloat right, GLfloat bottom, GLfloat top,
                  GLfloat near, GLfloat far)
{
    float width = right - left, height = top - bottom, depth = far - near;
    if (width == 0 || height == 0 || depth == 0)
        gles_error(ctx, GL_INVALID_VALUE, "the volume is empty");
    else
        gles1_MultMatrixf(ctx, (mat4){[0] = 2 / width,
                                      [5] = 2 / height,
                                      [10] = -2 / depth,
                                      [12] = -(right + left) / width,
                                      [13] = -(top + bottom) / height,
                                      [14] = -(far + near) / depth,
                                      [15] = 1});
}

GLbitfield gles1_QueryMatrixx(struct gles_context *ctx, GLfixed *mantissas, GLint *exponents)
{
    const float *matrix = es1_top(ctx->es1, current_stack(ctx));
    GLbitfield invalid = 0;
    for (int i = 0; i < 16; i++) {
        bool finite = isfinite(matrix[i]);
        mantissas[i] = es1_to_fixed(frexpf(finite ? matrix[i] : 0, &exponents[i]));
        invalid |= (GLbitfield)!finite << i;
    }
    return invalid;
}

bool es1_find_matrix_state(struct gles_context *ctx, GLenum name, struct gles_value *value)
{
    for (GLenum i = 0; i < 3; i++) {
        uint32_t stack = stack_for(ctx, GL_MODELVIEW + i);
        const float *matrix = es1_top(ctx->es1, stack);
        if (name == GL_MODELVIEW_STACK_DEPTH + i)
            return es1_integer_value(value, ctx->es1->stacks[stack].top + 1);
        if (name == GL_MODELVIEW_MATRIX + i)
            return es1_float_value(value, GLES_VALUE_FLOAT, matrix, 16);
        if (name == GL_MODELVIEW_MATRIX_FLOAT_AS_INT_BITS_OES + i) {
            uint32_t bits[16];
            memcpy(bits, matrix, sizeof(bits));
            value->type = GLES_VALUE_MASK;
            for (value->count = 0; value->count < 16; value->count++)
                value->integers[value->count] = bits[value->count];
            return true;
        }
    }
    return false;
}

void es1_to_eye(struct gles1_state *es1, float *vector, uint32_t count)
{
    vec4 given = {0}, eye;
    memcpy(given, vector, count * sizeof(float));
    transform(eye, es1_top(es1, ES1_MODELVIEW), given);
    memcpy(vector, eye, count * sizeof(float));
}

static double triple_product(const float *a, const float *b, const float *c, const int rows[3])
{
    double sum = 0;
    for (int i = 0; i < 3; i++) {
        int j = rows[(i + 1) % 3], k = rows[(i + 2) % 3];
        sum += a[rows[i]] * ((double)b[j] * c[k] - (double)b[k] * c[j]);
    }
    return sum;
}

static double cofactor(const float *matrix, int column, int row)
{
    static const int others[4][3] = {{1, 2, 3}, {0, 2, 3}, {0, 1, 3}, {0, 1, 2}};
    const int *columns = others[column];
    double minor = triple_product(matrix + 4 * columns[0], matrix + 4 * columns[1], matrix + 4 * columns[2],
                                  others[row]);
    return (row + column) % 2 ? -minor : minor;
}

static float *find_plane(struct gles_context *ctx, GLenum name)
{
    if (name - GL_CLIP_PLANE0 < ES1_PLANES)
        return ctx->es1->uniforms.planes[name - GL_CLIP_PLANE0];
    gles_bad_enum(ctx, "clip plane", name);
    return NULL;
}

/* A plane goes to eye space by the inverse transpose, which is the cofactors over the determinant. */
void gles1_ClipPlanef(struct gles_context *ctx, GLenum name, const GLfloat *equation)
{
    float *plane = find_plane(ctx, name);
    const float *matrix = es1_top(ctx->es1, ES1_MODELVIEW);
    for (int row = 0; plane && row < 4; row++) {
        double sum = 0, determinant = 0;
        for (int column = 0; column < 4; column++) {
            double factor = cofactor(matrix, column, row);
            sum += factor * equation[column];
            determinant += factor * matrix[4 * column + row];
        }
        plane[row] = determinant != 0 ? sum / determinant : 0;
    }
    es1_changed(ctx);
}

void gles1_GetClipPlanef(struct gles_context *ctx, GLenum name, GLfloat *equation)
{
    const float *plane = find_plane(ctx, name);
    if (plane)
        memcpy(equation, plane, sizeof(vec4));
}

void gles1_GetClipPlanex(struct gles_context *ctx, GLenum name, GLfixed *equation)
{
    const float *plane = find_plane(ctx, name);
    for (int i = 0; plane && i < 4; i++)
        equation[i] = es1_to_fixed(plane[i]);
}

void es1_update_matrices(struct gles1_state *es1)
{
    struct es1_uniforms *uniforms = &es1->uniforms;
    const float *modelview = es1_top(es1, ES1_MODELVIEW);
    if (es1->stale_stacks & (BIT(ES1_MODELVIEW) | BIT(ES1_PROJECTION))) {
        multiply(uniforms->transform, es1_top(es1, ES1_PROJECTION), modelview);
        memcpy(uniforms->modelview, modelview, sizeof(mat4));
        es1->stale_normal_matrix = true;
    }
    FOR_EACH_BIT(unit, es1->stale_stacks >> ES1_TEXTURE_STACK) {
        const float *matrix = es1_top(es1, ES1_TEXTURE_STACK + unit);
        memcpy(uniforms->texture_matrices[unit], matrix, sizeof(mat4));
        es1->texture_matrices &= ~BIT(unit);
        es1->texture_matrices |= (uint32_t)(memcmp(matrix, identity, sizeof(mat4)) != 0) << unit;
    }
    es1->stale_stacks = 0;
}

/* The inverse transpose of the modelview matrix's upper left, scaled if normals are to be rescaled. */
void es1_update_normal_matrix(struct gles1_state *es1)
{
    const float *m = es1->uniforms.modelview;
    vec4 *normal = es1->uniforms.normal_matrix;
    for (int column = 0; column < 3; column++) {
        const float *a = m + 4 * ((column + 1) % 3), *b = m + 4 * ((column + 2) % 3);
        for (int row = 0; row < 3; row++)
            normal[column][row] = a[(row + 1) % 3] * b[(row + 2) % 3] - a[(row + 2) % 3] * b[(row + 1) % 3];
    }
    float divisor = m[0] * normal[0][0] + m[1] * normal[0][1] + m[2] * normal[0][2];
    if (es1->enabled & ES1_RESCALE_NORMAL)
        divisor = copysignf(hypotf(hypotf(normal[0][2], normal[1][2]), normal[2][2]), divisor);
    for (int i = 0; divisor != 0 && i < 9; i++)
        normal[i / 3][i % 3] /= divisor;
    es1->stale_normal_matrix = false;
}
