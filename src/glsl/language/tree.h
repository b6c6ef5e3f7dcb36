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
    STORAGE_INPUT,
    STORAGE_OUTPUT,
    STORAGE_UNIFORM,
    STORAGE_BLOCK,
};

enum interpolation { INTERPOLATE_SMOOTH, INTERPOLATE_CENTROID, INTERPOLATE_FLAT };
enum packing { PACKING_SHARED, PACKING_PACKED, PACKING_STD140 };

enum builtin_variable {
    BUILTIN_NONE,
    BUILTIN_POSITION,
    BUILTIN_POINT_SIZE,
    BUILTIN_VERTEX_ID,
    BUILTIN_INSTANCE_ID,
    BUILTIN_FRAG_COORD,
    BUILTIN_FRONT_FACING,
    BUILTIN_POINT_COORD,
    BUILTIN_FRAG_COLOR,
    BUILTIN_FRAG_DATA,
    BUILTIN_FRAG_DEPTH,
    BUILTIN_DEPTH_RANGE,
    BUILTIN_COUNT
};

struct variable {
    const char *name; /* a block's is the block's own, and not its instance's */
    const struct type *type;
    const struct node *value; /* of a constant, or the constant that a global starts with */
    uint32_t index;           /* unique in the shader, for the tables that a link keeps */
    int32_t location;         /* or -1 */
    uint32_t used_elements;   /* of an array: bit N for the elements whose index is N modulo 32 */
    uint8_t storage, precision, interpolation, packing, builtin;
    bool invariant, read_only, has_instance_name;
    bool copies_in, copies_out; /* for a parameter */
    bool mentioned, written;    /* anywhere in the text */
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
};

/* An SpvOp, or one of GLSL.std.450's with this bit. */
enum { EXTENDED = 0x8000 };
#define OP(name) SpvOp##name
#define STD(name) (EXTENDED | GLSLstd450##name)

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
    bool derives_y;         /* active code calls dFdy */
    bool compares_depth;    /* active code uses a shadow sampler */
    const char *link_error; /* such as a missing main, which only a link may report */
    uint32_t variable_count, function_count;
    struct variable *builtins[BUILTIN_COUNT]; /* NULL for those that it does not name */

    /* Inputs, outputs, uniforms and blocks, in the order of their declarations. */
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

static inline bool uses_builtin(const struct glsl_shader *shader, enum builtin_variable builtin)
{
    return shader->builtins[builtin] && shader->builtins[builtin]->active;
}
