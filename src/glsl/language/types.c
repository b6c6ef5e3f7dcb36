#include "glsl/language/types.h"

#include <GLES3/gl32.h>

#include <GLES2/gl2ext.h>

#include <spirv/unified1/spirv.h>

#include <stdlib.h>
#include <string.h>

#define BASIC(text, of, width, height, has, gl_type, gl_scalar)                             \
    {                                                                                       \
        .name = text, .kind = KIND_##of, .columns = width, .rows = height, .contents = has, \
        .scalars = (width) * (height), .fields = 1,                                         \
        .gl = {gl_type, gl_scalar, width, height, 0, false, false},                         \
    }

#define VECTORS(of, scalar, prefix, has, gl)                                                             \
    [TYPE_##of] = BASIC(scalar, of, 1, 1, has, gl, gl), BASIC(prefix "2", of, 1, 2, has, gl##_VEC2, gl), \
    BASIC(prefix "3", of, 1, 3, has, gl##_VEC3, gl), BASIC(prefix "4", of, 1, 4, has, gl##_VEC4, gl)

#define MATRIX(size, columns, rows) BASIC("mat" #size, FLOAT, columns, rows, 0, GL_FLOAT_MAT##size, GL_FLOAT)

#define SAMPLER(text, of, id, gl_type, gl_scalar, target, shadow)                                   \
    {                                                                                               \
        .name = text, .kind = KIND_SAMPLER, .shape = SHAPE_##id, .texel = KIND_##of, .samplers = 1, \
        .opaques = 1, .fields = 1, .gl = {gl_type, gl_scalar, 1, 1, target, shadow, false},         \
    }

#define SAMPLERS(text, id, target)                                                                      \
    [TYPE_SAMPLER_##id] = SAMPLER("sampler" text, FLOAT, id, GL_SAMPLER_##id, GL_FLOAT, target, false), \
    SAMPLER("isampler" text, INT, id, GL_INT_SAMPLER_##id, GL_INT, target, false),                      \
    SAMPLER("usampler" text, UINT, id, GL_UNSIGNED_INT_SAMPLER_##id, GL_UNSIGNED_INT, target, false)

#define SHADOW_SAMPLER(text, id, target) \
    [TYPE_SAMPLER_##id] = SAMPLER("sampler" text "Shadow", FLOAT, id, GL_SAMPLER_##id, GL_FLOAT, target, true)

#define IMAGE(text, of, id, gl_type, gl_scalar, target)                                          \
    {                                                                                            \
        .name = text, .kind = KIND_IMAGE, .shape = SHAPE_##id, .texel = KIND_##of, .opaques = 1, \
        .fields = 1, .gl = {gl_type, gl_scalar, 1, 1, target, false, true},                      \
    }

#define IMAGES(text, id, target)                                                         \
    [TYPE_IMAGE_##id] = IMAGE("image" text, FLOAT, id, GL_IMAGE_##id, GL_FLOAT, target), \
    IMAGE("iimage" text, INT, id, GL_INT_IMAGE_##id, GL_INT, target),                    \
    IMAGE("uimage" text, UINT, id, GL_UNSIGNED_INT_IMAGE_##id, GL_UNSIGNED_INT, target)

const struct type basic_types[TYPE_COUNT] = {
    [TYPE_VOID] = {.name = "void", .kind = KIND_VOID},
    VECTORS(FLOAT, "float", "vec", 0, GL_FLOAT),
    VECTORS(INT, "int", "ivec", HAS_INTEGER, GL_INT),
    VECTORS(UINT, "uint", "uvec", HAS_INTEGER, GL_UNSIGNED_INT),
    VECTORS(BOOL, "bool", "bvec", HAS_BOOL, GL_BOOL),
    [TYPE_MAT2] = MATRIX(2, 2, 2),
    MATRIX(2x3, 2, 3),
    MATRIX(2x4, 2, 4),
    MATRIX(3x2, 3, 2),
    MATRIX(3, 3, 3),
    MATRIX(3x4, 3, 4),
    MATRIX(4x2, 4, 2),
    MATRIX(4x3, 4, 3),
    MATRIX(4, 4, 4),
    SAMPLERS("2D", 2D, GL_TEXTURE_2D),
    SAMPLERS("3D", 3D, GL_TEXTURE_3D),
    SAMPLERS("Cube", CUBE, GL_TEXTURE_CUBE_MAP),
    SAMPLERS("2DArray", 2D_ARRAY, GL_TEXTURE_2D_ARRAY),
    SHADOW_SAMPLER("2D", 2D_SHADOW, GL_TEXTURE_2D),
    SHADOW_SAMPLER("Cube", CUBE_SHADOW, GL_TEXTURE_CUBE_MAP),
    SHADOW_SAMPLER("2DArray", 2D_ARRAY_SHADOW, GL_TEXTURE_2D_ARRAY),
    [TYPE_SAMPLER_EXTERNAL] = SAMPLER("samplerExternalOES", FLOAT, EXTERNAL, GL_SAMPLER_EXTERNAL_OES,
                                      GL_FLOAT, GL_TEXTURE_EXTERNAL_OES, false),
    SAMPLERS("CubeArray", CUBE_MAP_ARRAY, GL_TEXTURE_CUBE_MAP_ARRAY),
    SHADOW_SAMPLER("CubeArray", CUBE_MAP_ARRAY_SHADOW, GL_TEXTURE_CUBE_MAP_ARRAY),
    SAMPLERS("2DMS", 2D_MULTISAMPLE, GL_TEXTURE_2D_MULTISAMPLE),
    SAMPLERS("2DMSArray", 2D_MULTISAMPLE_ARRAY, GL_TEXTURE_2D_MULTISAMPLE_ARRAY),
    SAMPLERS("Buffer", BUFFER, GL_TEXTURE_BUFFER),
    IMAGES("2D", 2D, GL_TEXTURE_2D),
    IMAGES("3D", 3D, GL_TEXTURE_3D),
    IMAGES("Cube", CUBE, GL_TEXTURE_CUBE_MAP),
    IMAGES("2DArray", 2D_ARRAY, GL_TEXTURE_2D_ARRAY),
    IMAGES("CubeArray", CUBE_MAP_ARRAY, GL_TEXTURE_CUBE_MAP_ARRAY),
    IMAGES("Buffer", BUFFER, GL_TEXTURE_BUFFER),
    [TYPE_ATOMIC_UINT] = {.name = "atomic_uint",
                          .kind = KIND_COUNTER,
                          .texel = KIND_UINT,
                          .opaques = 1,
                          .fields = 1,
                          .gl = {GL_UNSIGNED_INT_ATOMIC_COUNTER, GL_UNSIGNED_INT, 1, 1, 0, false, false}},
};

const struct shape sampler_shapes[SHAPE_COUNT] = {
    [SHAPE_2D] = {2, 2, .dim = SpvDim2D},
    [SHAPE_3D] = {3, 3, .dim = SpvDim3D},
    [SHAPE_CUBE] = {3, 2, .dim = SpvDimCube},
    [SHAPE_2D_ARRAY] = {2, 2, SpvDim2D, .arrayed = true},
    [SHAPE_2D_SHADOW] = {2, 2, SpvDim2D, .shadow = true},
    [SHAPE_CUBE_SHADOW] = {3, 2, SpvDimCube, .shadow = true},
    [SHAPE_2D_ARRAY_SHADOW] = {2, 2, SpvDim2D, .arrayed = true, .shadow = true},
    [SHAPE_EXTERNAL] = {2, 2, .dim = SpvDim2D},
    [SHAPE_CUBE_MAP_ARRAY] = {3, 2, SpvDimCube, .arrayed = true},
    [SHAPE_CUBE_MAP_ARRAY_SHADOW] = {3, 2, SpvDimCube, .arrayed = true, .shadow = true},
    [SHAPE_2D_MULTISAMPLE] = {2, 2, SpvDim2D, .multisample = true},
    [SHAPE_2D_MULTISAMPLE_ARRAY] = {2, 2, SpvDim2D, .arrayed = true, .multisample = true},
    [SHAPE_BUFFER] = {1, 1, .dim = SpvDimBuffer},
};

const struct glsl_basic_type *glsl_find_type(uint32_t type)
{
    for (size_t i = TYPE_FLOAT; i < TYPE_COUNT; i++) {
        if (basic_types[i].gl.type == type)
            return &basic_types[i].gl;
    }
    return NULL;
}

const struct type *innermost_type(const struct type *type)
{
    return type->kind == KIND_ARRAY ? innermost_type(type->element) : type;
}

uint32_t element_count(const struct type *type)
{
    return type->kind == KIND_ARRAY ? type->length * element_count(type->element) : 1;
}

uint32_t part_count(const struct type *type)
{
    if (is_matrix(type))
        return type->columns;
    return is_vector(type) ? type->rows : type->length;
}

const struct type *part_type(const struct type *type, uint32_t index)
{
    if (is_basic(type))
        return vector_type(type->kind, is_matrix(type) ? type->rows : 1);
    return type->kind == KIND_ARRAY ? type->element : type->members[index].type;
}

uint32_t vector_count(const struct type *type)
{
    if (type->kind == KIND_ARRAY)
        return type->length * vector_count(type->element);
    uint32_t count = type->columns;
    for (uint32_t i = 0; i < type->length; i++)
        count += vector_count(type->members[i].type);
    return count;
}

/* The two sets of rules differ only in this: the least alignment of arrays, matrices and structures. */
static uint32_t least_alignment(unsigned rules)
{
    return rules & LAYOUT_STD430 ? 4 : 16;
}

struct layout type_layout(const struct type *type, unsigned rules)
{
    struct layout layout = {.alignment = 16};
    if (type->kind == KIND_ARRAY) {
        layout = type_layout(type->element, rules);
        layout.bytes = MAX(type->length, 1) * layout.stride;
        layout.alignment = MAX(layout.alignment, least_alignment(rules));
    } else if (type->kind == KIND_STRUCT) {
        layout.bytes = type->struct_bytes[rules];
        layout.alignment = type->struct_alignments[rules];
    } else if (is_matrix(type)) {
        bool row_major = rules & LAYOUT_ROW_MAJOR;
        uint32_t width = row_major ? type->columns : type->rows;
        layout.alignment = layout.matrix_stride = MAX(width > 2 ? 16 : 8, least_alignment(rules));
        layout.bytes = layout.matrix_stride * (row_major ? type->rows : type->columns);
    } else if (is_basic(type)) {
        layout.bytes = 4u * type->rows;
        layout.alignment = type->rows > 2 ? 16 : layout.bytes;
    }
    layout.stride = (uint32_t)align_up(layout.bytes, MAX(layout.alignment, least_alignment(rules)));
    return layout;
}

static void place_members(struct type *type, struct member *members, unsigned rules)
{
    uint32_t bytes = 0, alignment = least_alignment(rules);
    for (struct member *member = members; member < members + type->length; member++) {
        struct layout layout = type_layout(member->type, rules | (member->row_major ? LAYOUT_ROW_MAJOR : 0));
        member->offsets[rules] = layout.bytes ? (uint32_t)align_up(bytes, layout.alignment) : bytes;
        bytes = member->offsets[rules] + layout.bytes;
        alignment = MAX(alignment, layout.alignment);
    }
    type->struct_bytes[rules] = (uint32_t)align_up(bytes, alignment);
    type->struct_alignments[rules] = (uint8_t)alignment;
}

void finish_struct(struct type *type, struct member *members, uint32_t count)
{
    type->kind = KIND_STRUCT;
    type->members = members;
    type->length = count;
    type->contents |= HAS_STRUCT;
    uint32_t slots = 0;
    for (struct member *member = members; member < members + count; member++) {
        member->slot = slots;
        member->first_sampler = type->samplers;
        slots += member->type->scalars != 0;
        type->scalars += member->type->scalars;
        type->samplers += member->type->samplers;
        type->opaques += member->type->opaques;
        type->fields += member->type->fields;
        type->contents |= member->type->contents;
        type->levels = MAX(type->levels, member->type->levels + 1);
        type->depth = MAX(type->depth, member->type->depth + 1);
    }
    for (unsigned rules = 0; rules < LAYOUT_COUNT; rules++)
        place_members(type, members, rules);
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
