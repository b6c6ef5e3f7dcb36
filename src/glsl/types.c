#include "glsl/shader.h"

#include <GLES3/gl3.h>

#include <GLES2/gl2ext.h>

#include <stdlib.h>
#include <string.h>

#define VECTORS(scalar)                                                        \
    {scalar, scalar, 1, 1, 0, false}, {scalar##_VEC2, scalar, 1, 2, 0, false}, \
        {scalar##_VEC3, scalar, 1, 3, 0, false},                               \
    {                                                                          \
        scalar##_VEC4, scalar, 1, 4, 0, false                                  \
    }

#define SAMPLERS(name, target)                                               \
    {GL_SAMPLER_##name, GL_FLOAT, 1, 1, target, false},                      \
        {GL_INT_SAMPLER_##name, GL_INT, 1, 1, target, false},                \
    {                                                                        \
        GL_UNSIGNED_INT_SAMPLER_##name, GL_UNSIGNED_INT, 1, 1, target, false \
    }

static const struct glsl_basic_type basic_types[] = {
    VECTORS(GL_FLOAT),
    VECTORS(GL_INT),
    VECTORS(GL_UNSIGNED_INT),
    VECTORS(GL_BOOL),
    {GL_FLOAT_MAT2, GL_FLOAT, 2, 2, 0, false},
    {GL_FLOAT_MAT2x3, GL_FLOAT, 2, 3, 0, false},
    {GL_FLOAT_MAT2x4, GL_FLOAT, 2, 4, 0, false},
    {GL_FLOAT_MAT3x2, GL_FLOAT, 3, 2, 0, false},
    {GL_FLOAT_MAT3, GL_FLOAT, 3, 3, 0, false},
    {GL_FLOAT_MAT3x4, GL_FLOAT, 3, 4, 0, false},
    {GL_FLOAT_MAT4x2, GL_FLOAT, 4, 2, 0, false},
    {GL_FLOAT_MAT4x3, GL_FLOAT, 4, 3, 0, false},
    {GL_FLOAT_MAT4, GL_FLOAT, 4, 4, 0, false},
    SAMPLERS(2D, GL_TEXTURE_2D),
    SAMPLERS(3D, GL_TEXTURE_3D),
    SAMPLERS(CUBE, GL_TEXTURE_CUBE_MAP),
    SAMPLERS(2D_ARRAY, GL_TEXTURE_2D_ARRAY),
    {GL_SAMPLER_2D_SHADOW, GL_FLOAT, 1, 1, GL_TEXTURE_2D, true},
    {GL_SAMPLER_CUBE_SHADOW, GL_FLOAT, 1, 1, GL_TEXTURE_CUBE_MAP, true},
    {GL_SAMPLER_2D_ARRAY_SHADOW, GL_FLOAT, 1, 1, GL_TEXTURE_2D_ARRAY, true},
    {GL_SAMPLER_EXTERNAL_OES, GL_FLOAT, 1, 1, GL_TEXTURE_EXTERNAL_OES, false},
};

const struct glsl_basic_type *glsl_find_type(uint32_t type)
{
    for (size_t i = 0; i < COUNT_OF(basic_types); i++) {
        if (basic_types[i].type == type)
            return &basic_types[i];
    }
    return NULL;
}

const struct glsl_basic_type *basic_type_like(struct glsl_basic_type shape)
{
    for (size_t i = 0; i < COUNT_OF(basic_types); i++) {
        const struct glsl_basic_type *type = &basic_types[i];
        if (type->scalar == shape.scalar && type->columns == shape.columns && type->rows == shape.rows &&
            type->target == shape.target && type->shadow == shape.shadow)
            return type;
    }
    return NULL;
}

void field_lay_out(struct field *field)
{
    const struct glsl_basic_type *basic = field->basic;
    uint32_t bytes = 0, samplers = 0;
    field->alignment = 16;
    if (!basic) {
        for (uint32_t i = 0, slots = 0; i < field->member_count; i++) {
            struct field *member = &field->members[i];
            field_lay_out(member);
            member->slot = slots;
            member->first_sampler = samplers;
            slots += member->bytes != 0;
            member->offset = member->bytes ? (uint32_t)align_up(bytes, member->alignment) : bytes;
            bytes = member->offset + member->bytes;
            samplers += member->samplers;
        }
    } else if (basic->target) {
        samplers = 1;
    } else if (basic->columns > 1) {
        bytes = 16u * (field->row_major ? basic->rows : basic->columns);
    } else {
        bytes = 4u * basic->rows;
        field->alignment = field->array_size || basic->rows > 2 ? 16 : bytes;
    }
    field->stride = (uint32_t)align_up(bytes, 16);
    field->bytes = basic && !field->array_size ? bytes : field->stride * field_elements(field);
    field->samplers = samplers * field_elements(field);
}

uint32_t field_scalars(const struct field *field)
{
    uint32_t scalars = field->basic && !field->basic->target ? field->basic->columns * field->basic->rows : 0;
    for (uint32_t i = 0; i < field->member_count; i++)
        scalars += field_scalars(&field->members[i]);
    return scalars * field_elements(field);
}

int32_t glsl_split_subscript(const char *name, size_t *length)
{
    *length = strlen(name);
    const char *open = strrchr(name, '[');
    size_t digits = open ? strspn(open + 1, "0123456789") : 0;
    if (!digits || digits > 9 || (digits > 1 && open[1] == '0') || strcmp(open + 1 + digits, "]") != 0)
        return -1;
    *length = (size_t)(open - name);
    return (int32_t)strtol(open + 1, NULL, 10);
}
