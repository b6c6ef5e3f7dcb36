/* The values of uniforms. They are kept as shaders read them: in std140, where every column of a matrix and
 * every element of an array starts a new vector. */
#include "gles/entry_points.h"
#include "gles/program/program.h"

#include <math.h>
#include <string.h>

enum { WORD = 4, VECTOR = 16 };

/* What one of the glUniform functions passes for each element. */
struct shape {
    uint16_t type, scalar;
    uint8_t columns, rows;
};

union word {
    GLfloat f;
    GLint i;
    GLuint u;
};

/* With a constant shape this is a few moves. Returns whether anything changed. */
static ALWAYS_INLINE bool store_vectors(uint8_t *to, const void *values, size_t vectors, size_t rows)
{
    const uint8_t *from = values;
    size_t size = rows * WORD, i = 0;
    while (i < vectors && memcmp(to + i * VECTOR, from + i * size, size) == 0)
        i++;
    bool changed = i < vectors;
    for (; i < vectors; i++)
        memcpy(to + i * VECTOR, from + i * size, size);
    return changed;
}

static bool store_transposed(uint8_t *to, const GLfloat *from, size_t count, struct shape shape)
{
    bool changed = false;
    for (size_t column = 0; column < count * shape.columns; column++) {
        const GLfloat *matrix = from + column / shape.columns * shape.columns * shape.rows;
        GLfloat vector[4];
        for (size_t row = 0; row < shape.rows; row++)
            vector[row] = matrix[row * shape.columns + column % shape.columns];
        changed |= store_vectors(to + column * VECTOR, vector, 1, shape.rows);
    }
    return changed;
}

static bool store_booleans(uint8_t *to, const void *values, size_t count, struct shape shape)
{
    bool changed = false;
    for (size_t i = 0; i < count; i++) {
        union word vector[4];
        memcpy(vector, (const uint8_t *)values + i * shape.rows * WORD, shape.rows * WORD);
        for (size_t row = 0; row < shape.rows; row++)
            vector[row].u = shape.scalar == GL_FLOAT ? vector[row].f != 0 : vector[row].u != 0;
        changed |= store_vectors(to + i * VECTOR, vector, 1, shape.rows);
    }
    return changed;
}

static void set_sampler_units(struct gles_context *ctx, struct gles_linked *linked, uint32_t first,
                              size_t count, const GLint *units)
{
    struct gles_sampler_slot *slots = linked->executable.samplers + first;
    bool changed = false;
    for (size_t i = 0; i < count; i++) {
        if ((GLuint)units[i] >= (GLuint)ctx->limits.texture_units) {
            gles_error(
                ctx, GL_INVALID_VALUE,
                "%d is not a texture unit below %d; a sampler takes no GL_TEXTURE0 and no texture's name",
                units[i], ctx->limits.texture_units);
            return;
        }
        changed |= slots[i].unit != units[i];
    }
    if (!changed)
        return;
    for (size_t i = 0; i < count; i++)
        slots[i].unit = (uint8_t)units[i];
    gles_check_sampler_units(&linked->executable);
    gles_dirty_all(ctx, GLES_DIRTY_TEXTURES | linked->dirty_too);
}

static const char *name_at(const struct gles_linked *linked, GLint location)
{
    GLSL_EACH(struct glsl_resource, uniform, linked->code, resources[GLSL_UNIFORMS]) {
        if (uniform->location >= 0 && (uint32_t)(location - uniform->location) < uniform->size)
            return glsl_string(linked->code, uniform->name);
    }
    return "";
}

/* NULL for the location -1, and after an error. */
static const struct gles_location *check_location(struct gles_context *ctx, const struct gles_linked *linked,
                                                  GLint index, GLsizei count, bool transpose)
{
    if (count < 0)
        gles_negative(ctx, "count", count);
    else if (transpose && !gles_is_es3(ctx))
        gles_error(ctx, GL_INVALID_VALUE, "ES 2.0 cannot transpose");
    else if (!linked)
        gles_error(ctx, GL_INVALID_OPERATION,
                   ctx->program_pipeline ? "the program pipeline has no active program"
                                         : "no program is in use");
    else if (index == -1)
        return NULL;
    else if ((GLuint)index >= linked->location_count || !linked->locations[index].type)
        gles_error(ctx, GL_INVALID_OPERATION, "the program has no location %d", index);
    else if (count > 1 && !linked->locations[index].is_array)
        gles_error(ctx, GL_INVALID_OPERATION, "the count is %d, but '%s' is not an array", count,
                   name_at(linked, index));
    else
        return &linked->locations[index];
    return NULL;
}

static NOINLINE void set_any(struct gles_context *ctx, struct gles_linked *linked, GLint index, GLsizei count,
                             bool transpose, const void *values, struct shape shape)
{
    const struct gles_location *location = check_location(ctx, linked, index, count, transpose);
    if (!location)
        return;
    size_t elements = MIN((size_t)count, location->remaining);
    if (location->is_opaque && shape.type == GL_INT) {
        if (glsl_find_type(location->type)->image)
            gles_error(ctx, GL_INVALID_OPERATION, "'%s' is an image, whose unit only its layout can give",
                       name_at(linked, index));
        else
            set_sampler_units(ctx, linked, location->offset, elements, values);
        return;
    }
    uint8_t *to = linked->executable.uniforms + location->offset;
    bool changed;
    if (location->type == shape.type && transpose)
        changed = store_transposed(to, values, elements, shape);
    else if (location->type == shape.type)
        changed = store_vectors(to, values, elements * shape.columns, shape.rows);
    else if (shape.columns == 1 && location->type == GL_BOOL + shape.rows - 1)
        changed = store_booleans(to, values, elements, shape);
    else
        changed = gles_error(ctx, GL_INVALID_OPERATION, "'%s' is a %s, and the call gives a %s",
                             name_at(linked, index), GLES_NAME(location->type), GLES_NAME(shape.type));
    if (changed)
        gles_dirty_all(ctx, GLES_DIRTY_UNIFORMS | linked->dirty_too);
}

static NOINLINE void set_in(struct gles_context *ctx, GLuint program, GLint index, GLsizei count,
                            bool transpose, const void *values, struct shape shape)
{
    struct gles_linked *linked = gles_find_linked(ctx, program);
    if (linked)
        set_any(ctx, linked, index, count, transpose, values, shape);
}

static ALWAYS_INLINE void set(struct gles_context *ctx, GLint index, GLsizei count, bool transpose,
                              const void *values, struct shape shape)
{
    struct gles_linked *linked = ctx->uniform_target;
    const struct gles_location *location =
        linked && (GLuint)index < linked->location_count ? &linked->locations[index] : NULL;
    if (UNLIKELY(!location || location->type != shape.type || (GLuint)count > location->remaining ||
                 transpose))
        set_any(ctx, linked, index, count, transpose, values, shape);
    else if (store_vectors(linked->executable.uniforms + location->offset, values,
                           (size_t)count * shape.columns, shape.rows))
        gles_dirty_all(ctx, GLES_DIRTY_UNIFORMS | linked->dirty_too);
}

/* glUniform and glProgramUniform of one form. The last arguments are those of `set` from the count on. */
#define UNWRAP(...) __VA_ARGS__
#define BOTH(form, parameters, ...)                                                          \
    void gles_Uniform##form(struct gles_context *ctx, GLint location, UNWRAP parameters)     \
    {                                                                                        \
        set(ctx, location, __VA_ARGS__);                                                     \
    }                                                                                        \
    void gles_ProgramUniform##form(struct gles_context *ctx, GLuint program, GLint location, \
                                   UNWRAP parameters)                                        \
    {                                                                                        \
        set_in(ctx, program, location, __VA_ARGS__);                                         \
    }

#define VECTOR_SETTERS(rows, suffix, Type, scalar, type, parameters, ...)            \
    BOTH(rows##suffix, parameters, 1, false, (const Type[]){__VA_ARGS__},            \
         (struct shape){type, scalar, 1, rows})                                      \
    BOTH(rows##suffix##v, (GLsizei count, const Type *values), count, false, values, \
         (struct shape){type, scalar, 1, rows})

#define SETTERS(suffix, Type, scalar)                                                         \
    VECTOR_SETTERS(1, suffix, Type, scalar, scalar, (Type x), x)                              \
    VECTOR_SETTERS(2, suffix, Type, scalar, scalar##_VEC2, (Type x, Type y), x, y)            \
    VECTOR_SETTERS(3, suffix, Type, scalar, scalar##_VEC3, (Type x, Type y, Type z), x, y, z) \
    VECTOR_SETTERS(4, suffix, Type, scalar, scalar##_VEC4, (Type x, Type y, Type z, Type w), x, y, z, w)

#define MATRIX_SETTER(size, columns, rows)                                                                \
    BOTH(Matrix##size##fv, (GLsizei count, GLboolean transpose, const GLfloat *values), count, transpose, \
         values, (struct shape){GL_FLOAT_MAT##size, GL_FLOAT, columns, rows})

SETTERS(f, GLfloat, GL_FLOAT)
SETTERS(i, GLint, GL_INT)
SETTERS(ui, GLuint, GL_UNSIGNED_INT)
MATRIX_SETTER(2, 2, 2)
MATRIX_SETTER(2x3, 2, 3)
MATRIX_SETTER(2x4, 2, 4)
MATRIX_SETTER(3x2, 3, 2)
MATRIX_SETTER(3, 3, 3)
MATRIX_SETTER(3x4, 3, 4)
MATRIX_SETTER(4x2, 4, 2)
MATRIX_SETTER(4x3, 4, 3)
MATRIX_SETTER(4, 4, 4)

/* ---- Queries ---- */

static union word convert(union word value, GLenum from, GLenum to)
{
    if (from == to)
        return value;
    double number = from == GL_FLOAT ? (double)value.f : from == GL_INT ? (double)value.i : (double)value.u;
    if (to == GL_FLOAT)
        return (union word){.f = (GLfloat)number};
    number = isnan(number) ? 0 : round(number);
    if (to == GL_INT)
        return (union word){.i = (GLint)CLAMP(number, INT32_MIN, INT32_MAX)};
    return (union word){.u = (GLuint)CLAMP(number, 0, UINT32_MAX)};
}

static void get(struct gles_context *ctx, GLuint program, GLint index, GLsizei capacity, void *values,
                GLenum scalar)
{
    const struct gles_linked *linked = gles_find_linked(ctx, program);
    if (!linked)
        return;
    const struct gles_location *location =
        (GLuint)index < linked->location_count ? &linked->locations[index] : NULL;
    const struct glsl_basic_type *type = location && location->type ? glsl_find_type(location->type) : NULL;
    if (!type) {
        gles_error(ctx, GL_INVALID_OPERATION, "program %u has no location %d", program, index);
        return;
    }
    if (capacity < type->columns * type->rows * WORD) {
        gles_error(ctx, GL_INVALID_OPERATION, "%d bytes cannot hold a %s", capacity,
                   GLES_NAME(location->type));
        return;
    }
    for (size_t i = 0; i < (size_t)type->columns * type->rows; i++) {
        union word value;
        if (type->image)
            value.i = linked->executable.memory[location->offset - linked->executable.first_memory].binding;
        else if (location->is_opaque)
            value.i = linked->executable.samplers[location->offset].unit;
        else
            memcpy(&value,
                   linked->executable.uniforms + location->offset + i / type->rows * VECTOR +
                       i % type->rows * WORD,
                   WORD);
        value = convert(value, location->is_opaque ? GL_INT : type->scalar, scalar);
        memcpy((uint8_t *)values + i * WORD, &value, WORD);
    }
}

#define GETTERS(suffix, Type, scalar)                                                                       \
    void gles_GetUniform##suffix##v(struct gles_context *ctx, GLuint program, GLint location, Type *values) \
    {                                                                                                       \
        get(ctx, program, location, INT32_MAX, values, scalar);                                             \
    }                                                                                                       \
    void gles_GetnUniform##suffix##v(struct gles_context *ctx, GLuint program, GLint location,              \
                                     GLsizei capacity, Type *values)                                        \
    {                                                                                                       \
        get(ctx, program, location, capacity, values, scalar);                                              \
    }

GETTERS(f, GLfloat, GL_FLOAT)
GETTERS(i, GLint, GL_INT)
GETTERS(ui, GLuint, GL_UNSIGNED_INT)
