/* The types of GLSL ES. Within one shader each type exists once, so types compare by their addresses.
 * Precision is no part of a type: variables, members and expressions carry their own. */
#pragma once

#include "glsl/glsl.h"

enum precision { PRECISION_NONE, PRECISION_LOW, PRECISION_MEDIUM, PRECISION_HIGH };

/* A vector or a matrix is of its scalars' kind. */
enum type_kind {
    KIND_FLOAT,
    KIND_INT,
    KIND_UINT,
    KIND_BOOL,
    KIND_VOID,
    KIND_SAMPLER,
    KIND_IMAGE,
    KIND_COUNTER,
    KIND_STRUCT,
    KIND_ARRAY
};
enum { SCALAR_KIND_COUNT = KIND_BOOL + 1, MAX_BASIC_SCALARS = 16 };

/* The types that have a keyword. `vector_type` and `matrix_type` rely on the order. */
/* clang-format off */
enum type_id {
    TYPE_VOID,
    TYPE_FLOAT, TYPE_VEC2, TYPE_VEC3, TYPE_VEC4,
    TYPE_INT, TYPE_IVEC2, TYPE_IVEC3, TYPE_IVEC4,
    TYPE_UINT, TYPE_UVEC2, TYPE_UVEC3, TYPE_UVEC4,
    TYPE_BOOL, TYPE_BVEC2, TYPE_BVEC3, TYPE_BVEC4,
    TYPE_MAT2, TYPE_MAT2X3, TYPE_MAT2X4,
    TYPE_MAT3X2, TYPE_MAT3, TYPE_MAT3X4,
    TYPE_MAT4X2, TYPE_MAT4X3, TYPE_MAT4,
    TYPE_SAMPLER_2D, TYPE_ISAMPLER_2D, TYPE_USAMPLER_2D,
    TYPE_SAMPLER_3D, TYPE_ISAMPLER_3D, TYPE_USAMPLER_3D,
    TYPE_SAMPLER_CUBE, TYPE_ISAMPLER_CUBE, TYPE_USAMPLER_CUBE,
    TYPE_SAMPLER_2D_ARRAY, TYPE_ISAMPLER_2D_ARRAY, TYPE_USAMPLER_2D_ARRAY,
    TYPE_SAMPLER_2D_SHADOW, TYPE_SAMPLER_CUBE_SHADOW, TYPE_SAMPLER_2D_ARRAY_SHADOW, TYPE_SAMPLER_EXTERNAL,
    TYPE_SAMPLER_CUBE_MAP_ARRAY, TYPE_ISAMPLER_CUBE_MAP_ARRAY, TYPE_USAMPLER_CUBE_MAP_ARRAY,
    TYPE_SAMPLER_CUBE_MAP_ARRAY_SHADOW,
    TYPE_SAMPLER_2D_MULTISAMPLE, TYPE_ISAMPLER_2D_MULTISAMPLE, TYPE_USAMPLER_2D_MULTISAMPLE,
    TYPE_SAMPLER_2D_MULTISAMPLE_ARRAY, TYPE_ISAMPLER_2D_MULTISAMPLE_ARRAY, TYPE_USAMPLER_2D_MULTISAMPLE_ARRAY,
    TYPE_SAMPLER_BUFFER, TYPE_ISAMPLER_BUFFER, TYPE_USAMPLER_BUFFER,
    TYPE_IMAGE_2D, TYPE_IIMAGE_2D, TYPE_UIMAGE_2D,
    TYPE_IMAGE_3D, TYPE_IIMAGE_3D, TYPE_UIMAGE_3D,
    TYPE_IMAGE_CUBE, TYPE_IIMAGE_CUBE, TYPE_UIMAGE_CUBE,
    TYPE_IMAGE_2D_ARRAY, TYPE_IIMAGE_2D_ARRAY, TYPE_UIMAGE_2D_ARRAY,
    TYPE_IMAGE_CUBE_MAP_ARRAY, TYPE_IIMAGE_CUBE_MAP_ARRAY, TYPE_UIMAGE_CUBE_MAP_ARRAY,
    TYPE_IMAGE_BUFFER, TYPE_IIMAGE_BUFFER, TYPE_UIMAGE_BUFFER,
    TYPE_ATOMIC_UINT,
    TYPE_COUNT
};
/* clang-format on */

/* What samplers and images that differ only in the kind of their texels have in common. */
enum shape_id {
    SHAPE_2D,
    SHAPE_3D,
    SHAPE_CUBE,
    SHAPE_2D_ARRAY,
    SHAPE_2D_SHADOW,
    SHAPE_CUBE_SHADOW,
    SHAPE_2D_ARRAY_SHADOW,
    SHAPE_EXTERNAL,
    SHAPE_CUBE_MAP_ARRAY,
    SHAPE_CUBE_MAP_ARRAY_SHADOW,
    SHAPE_2D_MULTISAMPLE,
    SHAPE_2D_MULTISAMPLE_ARRAY,
    SHAPE_BUFFER,
    SHAPE_COUNT
};

struct shape {
    uint8_t axes;      /* of a coordinate, without the layer and the reference */
    uint8_t size_axes; /* of one layer or face */
    uint8_t dim;       /* an SpvDim */
    bool arrayed, shadow, multisample;
};

/* What a type has in it, at any depth. */
enum contents {
    HAS_ARRAY = 1,
    HAS_BOOL = 2,
    HAS_INTEGER = 4,
    HAS_STRUCT = 8,
    HAS_BLOCK = 16,    /* a uniform or storage block; an array of them has the counts of one */
    HAS_IO_BLOCK = 32, /* an input or output block */
    HAS_UNSIZED = 64,  /* an array of length 0 */
};

/* Bits. With none, the rules are those of std140 with column-major matrices. */
enum layout_rules { LAYOUT_ROW_MAJOR = 1, LAYOUT_STD430 = 2, LAYOUT_COUNT = 4 };

/* A type's room in a block. Opaque types take none. */
struct layout {
    uint32_t bytes, alignment;
    uint32_t stride;        /* between its copies in an array */
    uint32_t matrix_stride; /* of a matrix, or of those in an array; else 0 */
};

/* Bits, but INTERPOLATE_FLAT never has another beside it. */
enum interpolation {
    INTERPOLATE_SMOOTH = 0,
    INTERPOLATE_CENTROID = 1,
    INTERPOLATE_FLAT = 2,
    INTERPOLATE_SAMPLE = 4,
    INTERPOLATE_NOPERSPECTIVE = 8,
};

enum memory {
    MEMORY_COHERENT = 1,
    MEMORY_VOLATILE = 2,
    MEMORY_RESTRICT = 4,
    MEMORY_READONLY = 8,
    MEMORY_WRITEONLY = 16
};

/* A block's member has the block's qualifiers beside its own. */
struct member {
    const char *name;
    const struct type *type;
    enum precision precision;
    bool row_major; /* in a block; a structure's members go by the block member that holds them */
    bool invariant;
    uint8_t interpolation;
    uint8_t memory;                 /* bits of enum memory */
    int32_t location;               /* in an input or output block: of all its members, or -1 for all */
    uint32_t offsets[LAYOUT_COUNT]; /* by the rules of the structure or block that it is in */
    uint32_t slot;                  /* how many earlier members take room */
    uint32_t first_sampler;         /* how many samplers the earlier members hold */
};

struct type {
    const char *name; /* as GLSL spells it; "struct" for a structure that has none */
    uint8_t kind;
    uint8_t columns, rows; /* a vector is one column; 0 unless it is a scalar, a vector or a matrix */
    uint8_t shape, texel;  /* an opaque type's enum shape_id, and the kind that it returns */
    uint8_t contents;
    uint8_t depth;              /* of nested structures */
    uint8_t levels;             /* of nested structures and arrays */
    uint32_t scalars, samplers; /* in all of it */
    uint32_t opaques;           /* samplers, images and counters; the last two are never in a structure */
    uint32_t fields;            /* with nested structures written out, but not arrays */
    struct glsl_basic_type gl;

    /* Elements or members. In the tree, only a storage block's last member is an array of length 0: its
     * buffer gives the length, and the counts and the layout are those of one element. */
    uint32_t length;
    const struct type *element;
    const struct member *members;
    uint32_t struct_bytes[LAYOUT_COUNT];
    uint8_t struct_alignments[LAYOUT_COUNT];
};

extern const struct type basic_types[TYPE_COUNT];
extern const struct shape sampler_shapes[SHAPE_COUNT];

#define TYPE(name) (&basic_types[TYPE_##name])

/* A scalar if `rows` is 1. */
static inline const struct type *vector_type(enum type_kind kind, uint32_t rows)
{
    return &basic_types[TYPE_FLOAT + 4 * kind + rows - 1];
}

static inline const struct type *matrix_type(uint32_t columns, uint32_t rows)
{
    return &basic_types[TYPE_MAT2 + 3 * (columns - 2) + rows - 2];
}

/* A scalar, a vector or a matrix. */
static inline bool is_basic(const struct type *type)
{
    return type->kind <= KIND_BOOL;
}

static inline bool is_scalar(const struct type *type)
{
    return type->rows == 1;
}

static inline bool is_vector(const struct type *type)
{
    return type->columns == 1 && type->rows > 1;
}

static inline bool is_matrix(const struct type *type)
{
    return type->columns > 1;
}

static inline bool is_integer(const struct type *type)
{
    return type->kind == KIND_INT || type->kind == KIND_UINT;
}

static inline bool is_aggregate(const struct type *type)
{
    return type->kind == KIND_STRUCT || type->kind == KIND_ARRAY;
}

static inline bool is_opaque(const struct type *type)
{
    return type->kind >= KIND_SAMPLER && type->kind <= KIND_COUNTER;
}

static inline bool is_relaxed(enum precision precision)
{
    return precision == PRECISION_LOW || precision == PRECISION_MEDIUM;
}

/* The type with its array sizes left out, and how many of that it holds. */
const struct type *innermost_type(const struct type *type);
uint32_t element_count(const struct type *type);

/* An array's elements, a structure's members, a matrix's columns or a vector's components. 0 for others. */
uint32_t part_count(const struct type *type);
const struct type *part_type(const struct type *type, uint32_t index);
/* The scalars, vectors and matrix columns that the type comes to when it is written out. */
uint32_t vector_count(const struct type *type);

struct layout type_layout(const struct type *type, unsigned rules);

static inline unsigned member_rules(const struct member *member, unsigned rules)
{
    return rules | (member->row_major ? LAYOUT_ROW_MAJOR : 0);
}

/* Fills in a structure or a block, and the places of its members, from their types. */
void finish_struct(struct type *type, struct member *members, uint32_t count);
