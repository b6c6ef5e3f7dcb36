/* What the files of the generator share. All text lives until the program is finished.
 *
 * No call has two arguments that draw random numbers: C leaves their order open, and a seed must give the
 * same shader with every compiler. */
#pragma once

#include "support/runner.h"

/* Types */

/* ES 1.00 has the bases before UINT. */
enum base { FLOAT, INT, BOOL, UINT, STRUCTURE };

/* A scalar or vector has one column. `length` is 0 unless the type is an array. */
struct type {
    enum base base;
    int columns, rows, length, structure;
};

struct structure {
    int member_count;
    struct type members[4];
};

/* Expressions */

/* From the operators that bind most tightly. */
enum level {
    POSTFIX,
    PREFIX,
    PRODUCT,
    SUM,
    SHIFT,
    ORDER,
    EQUALITY,
    BIT_AND,
    BIT_XOR,
    BIT_OR,
    AND,
    XOR,
    OR,
    CHOICE,
    ASSIGNMENT,
    SEQUENCE,
};

/* Each float or int component is at most 2^whole in magnitude, and a multiple of 2^-fraction. A uint needs no
 * bounds, since its overflow is defined. */
struct bits {
    int whole, fraction;
};

/* What every variable, parameter, member and result of a function keeps to. */
#define STORED_BITS ((struct bits){3, 1})

struct expression {
    const char *text;
    enum level level;
    struct bits bits;
};

/* Variables and functions */

enum access { WRITABLE, READ_ONLY, CONSTANT };

struct variable {
    const char *name;
    struct type type;
    enum access access;
};

/* Sets of variables, a bit for each. Operands whose order is open may not write what another one uses. */
struct uses {
    uint64_t read, written;
};

enum direction { IN, CONST_IN, OUT, INOUT };

struct function {
    const char *name;
    bool returns_value;
    struct type result;
    int parameter_count;
    struct type parameters[3];
    enum direction directions[3];
    struct uses globals;
    /* Drivers inline every call, so their time follows the count of operations with the calls written out. */
    int size;
    /* How often its innermost loop can run. */
    int repeats;
};

struct generator {
    bool es3, in_vertex_stage;
    struct text *texts;
    int name_count;

    struct structure structures[3];
    int structure_count;
    /* Those in scope, the globals first. */
    struct variable variables[64];
    int variable_count, global_count;
    /* The one after the last is being written. */
    struct function functions[6];
    int function_count;
    /* The matrix types that need an overload of `wrap`, by columns and rows. */
    bool wrapped_matrices[5][5];

    /* Where the statement is. */
    int repeats;
    bool may_break, may_continue;

    /* The full expression so far. An operator like += takes a variable past STORED_BITS. It is then `grown`,
     * and out of use until the next statement wraps it, so only a simple statement `may_grow` any. */
    struct uses uses;
    uint64_t grown;
    bool may_grow, constant;
};

#define VARIABLE_BIT(index) (UINT64_C(1) << (index))
#define PICK(array) ((array)[random_int(0, (int)COUNT_OF(array) - 1)])

static inline bool one_in(int count)
{
    return random_int(1, count) == 1;
}

static inline struct function *current_function(struct generator *g)
{
    return &g->functions[g->function_count];
}

/* generator_types.c */

const char *text(struct generator *g, const char *format, ...) PRINTF_LIKE(2, 3);
void free_texts(struct generator *g);

struct type vector_of(enum base base, int rows);
struct type matrix_of(int columns, int rows);
bool same_type(struct type a, struct type b);
/* A scalar, vector or matrix. */
bool is_basic(struct type type);
/* Whether the type can be constructed, assigned, compared and returned, as ES 1.00's arrays cannot. */
bool is_value(const struct generator *g, struct type type);
/* The members of a structure, the elements of an array, the columns of a matrix or a vector's components. */
int part_count(const struct generator *g, struct type type);
struct type part_type(const struct generator *g, struct type type, int index);
const char *part_name(struct generator *g, const char *name, struct type type, int index);

enum base random_base(const struct generator *g);
struct type random_matrix(const struct generator *g);
struct type random_basic_type(const struct generator *g);
struct type random_type(const struct generator *g);
struct type random_value_type(const struct generator *g);

const char *type_name(struct generator *g, struct type type);
const char *declarator(struct generator *g, struct type type, const char *name);

/* generator_expressions.c */

struct expression random_expression(struct generator *g, struct type type, int depth);
/* An assignment, increment or call, of any type. */
const char *random_effect(struct generator *g, int depth);
/* An int from 0 to count - 1. */
const char *random_index(struct generator *g, int count, int depth);
/* The same value if it keeps to STORED_BITS, or else one made from it that does. */
struct expression wrapped(struct generator *g, struct type type, struct expression value);
/* A wrapped random expression, fit to be an argument or an initializer. */
const char *random_stored(struct generator *g, struct type type, int depth);
/* The text, in brackets if its operator binds less tightly than `loosest`. */
const char *operand(struct generator *g, struct expression value, enum level loosest);

/* generator_operations.c */

/* An operator or built-in function that gives this basic type. */
struct expression random_operation(struct generator *g, struct type type, int depth);
/* A float scalar or vector of at most about 10, which implementations round differently. */
const char *random_inexact_operation(struct generator *g, struct type type, int depth);
