/* A compiled shader: a typed tree of its code, with constants folded and dead branches left out. All of it
 * lies in the shader's arena. Links in several threads may read it at once, so none may change it. */
#pragma once

#include "glsl/job.h"
#include "glsl/language/types.h"

/* A boolean is 0 or 1. */
union scalar {
    uint32_t u;
    int32_t i;
    float f;
};

/* ---- Variables ---- */

enum storage {
    STORAGE_LOCAL,
    STORAGE_PARAMETER,
    STORAGE_GLOBAL,
    STORAGE_CONSTANT, /* the tree holds its value in its stead */
    STORAGE_SHARED,
    STORAGE_INPUT, /* this and the next may be blocks, with HAS_IO_BLOCK */
    STORAGE_OUTPUT,
    STORAGE_UNIFORM, /* also samplers, images and counters */
    STORAGE_BLOCK,   /* a uniform block, or an array of them with one dimension */
    STORAGE_BUFFER,  /* likewise a storage block */
};

enum packing { PACKING_SHARED, PACKING_PACKED, PACKING_STD140, PACKING_STD430 };

/* The tree has no gl_PerVertex. Each of its members is a variable, which in gl_in and gl_out is a
 * `per_vertex` array with a name such as "gl_PerVertex.gl_Position". So gl_in[i].gl_Position is element i of
 * BUILTIN_IN_POSITION, and gl_out[i].gl_Position is element i of BUILTIN_POSITION. */
enum builtin_variable {
    BUILTIN_NONE,
    BUILTIN_POSITION,
    BUILTIN_POINT_SIZE,
    BUILTIN_CLIP_DISTANCE, /* this and the next are inputs of a fragment shader */
    BUILTIN_CULL_DISTANCE, /* both are as long as declared, or else reach to the highest constant index */
    BUILTIN_IN_POSITION,
    BUILTIN_IN_POINT_SIZE,
    BUILTIN_IN_CLIP_DISTANCE,
    BUILTIN_IN_CULL_DISTANCE,
    BUILTIN_VERTEX_ID,
    BUILTIN_INSTANCE_ID,
    BUILTIN_VIEW_ID,
    BUILTIN_INVOCATION_ID,
    BUILTIN_PATCH_VERTICES,
    BUILTIN_TESS_COORD,
    BUILTIN_TESS_LEVEL_OUTER, /* these two are outputs or inputs, by the stage */
    BUILTIN_TESS_LEVEL_INNER,
    BUILTIN_BOUNDING_BOX,
    BUILTIN_PRIMITIVE_ID,     /* an input; a geometry shader calls it gl_PrimitiveIDIn */
    BUILTIN_PRIMITIVE_ID_OUT, /* of a geometry shader */
    BUILTIN_LAYER, /* these two are outputs of a geometry shader, and inputs of a fragment shader */
    BUILTIN_VIEWPORT_INDEX,
    BUILTIN_FRAG_COORD,
    BUILTIN_FRONT_FACING,
    BUILTIN_POINT_COORD,
    BUILTIN_HELPER_INVOCATION,
    BUILTIN_SAMPLE_ID,
    BUILTIN_SAMPLE_POSITION,
    BUILTIN_SAMPLE_MASK_IN, /* these two are arrays of int */
    BUILTIN_SAMPLE_MASK,
    BUILTIN_FRAG_COLOR,
    BUILTIN_FRAG_DATA,
    BUILTIN_SECONDARY_FRAG_COLOR,
    BUILTIN_SECONDARY_FRAG_DATA,
    BUILTIN_LAST_FRAG_DATA, /* an input that is `fetched`, with an element for each draw buffer */
    BUILTIN_FRAG_DEPTH,
    BUILTIN_NUM_WORK_GROUPS,
    BUILTIN_WORK_GROUP_ID,
    BUILTIN_LOCAL_INVOCATION_ID,
    BUILTIN_GLOBAL_INVOCATION_ID,
    BUILTIN_LOCAL_INVOCATION_INDEX,
    BUILTIN_DEPTH_RANGE, /* these two are uniforms */
    BUILTIN_NUM_SAMPLES,
    BUILTIN_COUNT
};

/* The parser has checked each binding, with all its array's elements, against the limits, and each counter's
 * offset against the others of its shader. Locations are for the link to check. */
struct variable {
    const char *name; /* a block's is the block's own, and not its instance's */
    const struct type *type;
    const struct node *value; /* of a constant, or the constant that a global starts with */
    uint32_t index;           /* unique in the shader, for the tables that a link keeps */
    int32_t location;         /* or -1 */
    int32_t binding;          /* or -1; a counter always has one */
    uint32_t offset;          /* of a counter, in bytes; elements are 4 apart */
    uint32_t used_elements;   /* of an array: bit N for the elements whose outermost index is N modulo 32 */
    uint16_t format;          /* of an image uniform, as GL's internal format; a parameter has none */
    uint8_t storage, precision, interpolation, packing, builtin;
    uint8_t memory;     /* bits of enum memory; a storage block has those that all its members have */
    int8_t blend_index; /* a fragment output's `index`, or -1 */
    bool invariant, read_only, has_instance_name;
    bool patch;      /* of a block: all its members are, or none */
    bool per_vertex; /* its outermost dimension counts vertices; tessellation inputs have gl_MaxPatchVertices
                      */
    bool fetched, noncoherent;  /* a fragment output that is `inout` */
    bool texels_fetched;        /* active code has texelFetch on a sampler in it */
    bool copies_in, copies_out; /* for a parameter */
    bool mentioned, written;    /* anywhere in the text */
    bool atomic;                /* likewise given to an atomic function, which is not `written` */
    bool active;                /* in code that main reaches */
};

/* ---- Expressions ---- */

enum node_kind {
    NODE_CONSTANT,  /* `values` for a basic type, else one constant operand for each part */
    NODE_VARIABLE,  /* `variable` */
    NODE_MEMBER,    /* structure; `member` */
    NODE_INDEX,     /* array, matrix or vector; index */
    NODE_SWIZZLE,   /* vector; `swizzle` */
    NODE_CONSTRUCT, /* the parts of an aggregate, or scalars, vectors and matrices of the node's own kind */
    NODE_OPERATION, /* the operands of `instruction` */
    NODE_EQUAL,     /* two values of any type, compared whole; `negated` for != */
    NODE_CHOICE,    /* condition, value if true, value if false: ?:, && and || */
    NODE_ASSIGN,    /* target, value; they are first combined by `instruction`, if there is one */
    NODE_SEQUENCE,  /* one for its effects, and the result */
    NODE_CALL,      /* arguments; `function` */
    NODE_LOOKUP,    /* sampler, and the other arguments; `lookup` */
    NODE_LENGTH,    /* the NODE_MEMBER that is a storage block's array of length 0 */
    /* A part of a storage block or of a shared variable, and the other arguments in GLSL's order; the
     * OpAtomic `instruction`. Or only a counter, with OpAtomicLoad, OpAtomicIIncrement or OpAtomicIDecrement.
     * The last of these yields the new value, unlike SPIR-V's. */
    NODE_ATOMIC,
    /* An image, and the other arguments in GLSL's order; `instruction` is OpImageRead, OpImageWrite,
     * OpImageQuerySize or an OpAtomic. The coordinate of a cube or an array of cubes is an ivec3. */
    NODE_IMAGE,
    /* A fragment input, perhaps below NODE_INDEX and a block's NODE_MEMBER, and the sample or the offset if
     * `instruction` has one. It is of a float or vector type, and may be flat or a vector's component. */
    NODE_INTERPOLATE,
    NODE_COMMAND, /* no operands; `instruction` is an enum command */
};

enum command {
    COMMAND_BARRIER = 1,
    COMMAND_MEMORY_BARRIER,
    COMMAND_COUNTER_BARRIER,
    COMMAND_BUFFER_BARRIER,
    COMMAND_IMAGE_BARRIER,
    COMMAND_SHARED_BARRIER,
    COMMAND_GROUP_BARRIER,
    COMMAND_EMIT_VERTEX,
    COMMAND_END_PRIMITIVE,
};

/* An SpvOp, or one of GLSL.std.450's with this bit. */
enum { EXTENDED = 0x8000 };
#define OP(name) SpvOp##name
#define STD(name) (EXTENDED | GLSLstd450##name)

/* A NODE_OPERATION has up to four operands, in GLSL's order, and implicit conversions are nodes too. The
 * offset and the count of the OpBitField instructions stay scalars. Operations that have `outputs`: Modf,
 * Frexp                     (x, out y) OpIAddCarry, OpISubBorrow       (x, y, out carry) OpUMulExtended,
 * OpSMulExtended  (x, y, out high, out low), of type void
 *
 * A value that is unsized, a block, or larger than LIMIT_TYPE_SCALARS is only ever the base of a NODE_MEMBER,
 * NODE_INDEX or NODE_LENGTH. Any array, also of blocks or of opaque types, may have an index that is not
 * constant. */
struct node {
    uint8_t kind, precision;
    uint16_t depth; /* of the operations below it */
    uint32_t count; /* operands */
    bool has_effects : 1;
    bool is_result : 1;  /* of an operator that was folded away, so it cannot be assigned to */
    bool is_deduced : 1; /* its value is known, but the language does not count it as constant */
    bool negated : 1;
    bool yields_old : 1; /* the assignment is a postfix ++ or -- */
    uint8_t outputs;     /* bits for the operands that an operation writes to */
    const struct type *type;
    const struct node **operands;
    union {
        const union scalar *values; /* column after column */
        struct variable *variable;
        struct function *function;
        uint32_t member;
        uint8_t swizzle[4];
        uint32_t instruction;
        uint32_t lookup; /* bits of enum lookup_form */
    };
};

/* ---- Statements. Blocks leave no trace, because names are already resolved. ---- */

enum statement_kind {
    STATEMENT_EXPRESSION, /* value */
    STATEMENT_DECLARE,    /* variable, and its value or NULL */
    STATEMENT_IF,         /* value, body, otherwise */
    STATEMENT_LOOP,       /* value or NULL, body, step or NULL */
    STATEMENT_DO,         /* body, value */
    STATEMENT_SWITCH,     /* value, and a body that starts with a case */
    STATEMENT_CASE,       /* value, or NULL for the default */
    STATEMENT_BREAK,
    STATEMENT_CONTINUE,
    STATEMENT_RETURN, /* value or NULL */
    STATEMENT_DISCARD,
};

struct statement {
    enum statement_kind kind;
    struct statement *next;
    const struct node *value, *step;
    struct statement *body, *otherwise;
    struct variable *variable;
};

struct function {
    const char *name;
    const struct type *result;
    enum precision precision;
    uint32_t index; /* unique in the shader */
    uint32_t parameter_count;
    struct variable **parameters;
    struct statement *body;
    bool defined, active;
};

struct glsl_shader {
    struct arena arena;
    enum glsl_stage stage;
    uint32_t version;
    uint64_t extensions;
    bool invariant_all;
    /* What its own layout qualifiers declare, from `group_size` to `blend_equations`, with the defaults for
     * spacing, order and invocations. If one that it needs is missing, it has a `link_error`. */
    struct glsl_traits traits;
    bool early_fragment_tests;
    bool precise;    /* something in it is, so none of its operations may be contracted */
    bool per_sample; /* it declares a `sample` input, or names gl_SampleID or gl_SamplePosition */
    /* Bits of enum builtin_variable, for the members that its redeclarations of gl_PerVertex have. */
    uint32_t redeclared;
    bool derives_y;         /* active code calls dFdy or interpolateAtOffset */
    bool stores_texels;     /* it calls imageStore */
    bool exchanges_floats;  /* active code calls imageAtomicExchange on an r32f image */
    bool compares_depth;    /* active code uses a shadow sampler */
    const char *link_error; /* such as a missing main, which only a link may report */
    uint32_t variable_count, function_count;
    struct variable *builtins[BUILTIN_COUNT]; /* NULL for those that it does not name */

    /* Inputs, outputs, uniforms, blocks and shared variables, in the order of their declarations. */
    struct {
        struct variable **items;
        uint32_t count;
    } interface;

    /* The active functions. Each comes before those that it calls, so main is first. */
    struct {
        struct function **items;
        uint32_t count;
    } functions;
};

/* The rules that a uniform or storage block is laid out by. `shared` and `packed` are std140. */
static inline unsigned block_rules(const struct variable *block)
{
    return block->packing == PACKING_STD430 ? LAYOUT_STD430 : 0;
}

/* The type of an input or output for one vertex. */
static inline const struct type *vertex_type(const struct variable *variable)
{
    return variable->per_vertex ? variable->type->element : variable->type;
}

static inline bool uses_builtin(const struct glsl_shader *shader, enum builtin_variable builtin)
{
    return shader->builtins[builtin] && shader->builtins[builtin]->active;
}
