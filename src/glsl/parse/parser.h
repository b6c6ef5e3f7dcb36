/* The parser: one pass of recursive descent, which checks and folds as it builds the tree. Its own tables lie
 * in the job's arena, and the tree in the shader's.
 *
 * There are two kinds of error. After `complain` the parser goes on, and `fail` gives up the statement or
 * declaration that it is in. So no function ever sees an expression that has no type. */
#pragma once

#include "glsl/bounds.h"
#include "glsl/language/builtins.h"
#include "glsl/text/preprocess.h"

/* ---- Words ---- */

enum keyword_code {
    KEY_NONE,
    KEY_RESERVED,
    KEY_TYPE,      /* its value is an enum type_id */
    KEY_QUALIFIER, /* an enum qualifier */
    KEY_BOOLEAN,
    KEY_JUMP, /* an enum statement_kind */
    KEY_STRUCT,
    KEY_PRECISION,
    KEY_IF,
    KEY_ELSE,
    KEY_FOR,
    KEY_WHILE,
    KEY_DO,
    KEY_SWITCH,
    KEY_CASE,
    KEY_DEFAULT,
};

/* The tables hold their names, so that a search follows no pointer and the loader relocates none. */
struct keyword {
    char name[24];
    uint8_t code, value;
    uint16_t reserved; /* the version from which it is no name even where it is not available, or 0 */
    struct availability where;
};

/* All that is known of one spelling. */
struct word {
    const struct keyword *keyword;  /* in this version, or NULL */
    const struct keyword *extended; /* what an extension makes of it, or NULL */
    const struct keyword *other;    /* what other versions make of it, or NULL */
    struct symbol *symbol;          /* the innermost that is in scope */
    const struct builtin *builtin;  /* the first rows of its name, once `searched` */
    const struct lookup *lookup;
    bool searched;
    bool doubtful; /* a statement that was given up may have declared it */
};

enum symbol_kind { SYMBOL_VARIABLE, SYMBOL_BLOCK_MEMBER, SYMBOL_TYPE, SYMBOL_FUNCTION, SYMBOL_BLOCK_NAME };

struct symbol {
    enum symbol_kind kind;
    struct word *word;
    const struct scope *scope;
    struct symbol *hidden, *next; /* of the same name further out, and in the same scope */
    struct variable *variable;
    uint32_t member;
    uint32_t interfaces; /* of a block's name: bits of enum storage */
    const struct type *type;
    struct overload *overloads;
};

struct scope {
    struct scope *outer;
    struct symbol *symbols;
    const uint8_t *precisions; /* the defaults, by enum type_id; shared with outer scopes until they differ */
};

struct call {
    struct overload *callee;
    const struct token *at;
};

/* A function of the shader's own. */
struct overload {
    struct function *function;
    struct overload *next;          /* of the same name */
    const struct token *definition; /* its name there, or NULL */
    LIST_OF(struct call) calls;
    bool has_prototype;
    bool visiting;
    uint32_t height; /* of the calls below it, itself included; 0 until it is visited */
};

/* ---- Qualifiers ---- */

/* clang-format off */
enum qualifier {
    QUALIFIER_INVARIANT, QUALIFIER_PRECISE,
    QUALIFIER_SMOOTH, QUALIFIER_FLAT, QUALIFIER_NOPERSPECTIVE,
    QUALIFIER_CENTROID, QUALIFIER_SAMPLE, QUALIFIER_PATCH,
    QUALIFIER_CONST,
    QUALIFIER_ATTRIBUTE, QUALIFIER_VARYING, QUALIFIER_UNIFORM, QUALIFIER_BUFFER, QUALIFIER_SHARED,
    QUALIFIER_IN, QUALIFIER_OUT, QUALIFIER_INOUT,
    QUALIFIER_LOWP, QUALIFIER_MEDIUMP, QUALIFIER_HIGHP,
    /* In the order of enum memory. */
    QUALIFIER_COHERENT, QUALIFIER_VOLATILE, QUALIFIER_RESTRICT, QUALIFIER_READONLY, QUALIFIER_WRITEONLY,
    QUALIFIER_LAYOUT,
    /* What layout(...) sets, each with a value. */
    QUALIFIER_LOCATION, QUALIFIER_INDEX, QUALIFIER_NONCOHERENT,
    QUALIFIER_BINDING, QUALIFIER_OFFSET, QUALIFIER_FORMAT, QUALIFIER_PACKING, QUALIFIER_ROW_MAJOR,
    QUALIFIER_VIEWS, QUALIFIER_VERTICES, QUALIFIER_PRIMITIVE, QUALIFIER_SPACING, QUALIFIER_ORDER,
    QUALIFIER_POINT_MODE, QUALIFIER_INVOCATIONS, QUALIFIER_MAX_VERTICES, QUALIFIER_EARLY_TESTS,
    QUALIFIER_BLEND, QUALIFIER_SIZE_X, QUALIFIER_SIZE_Y, QUALIFIER_SIZE_Z,
    QUALIFIER_COUNT
};
/* clang-format on */

#define Q(name) (UINT64_C(1) << QUALIFIER_##name)
#define Q_PRECISION (Q(LOWP) | Q(MEDIUMP) | Q(HIGHP))
#define Q_INTERPOLATION (Q(SMOOTH) | Q(FLAT) | Q(NOPERSPECTIVE) | Q(CENTROID) | Q(SAMPLE))
#define Q_MEMORY (Q(COHERENT) | Q(VOLATILE) | Q(RESTRICT) | Q(READONLY) | Q(WRITEONLY))

/* Tokens and values are set only for those that are given. */
struct qualifiers {
    uint64_t given; /* bits of enum qualifier */
    const struct token *tokens[QUALIFIER_COUNT];
    int32_t values[QUALIFIER_COUNT];
};

/* ---- The state ---- */

/* Where the parser is, in what nests. It is put back when a statement is given up. */
struct context {
    struct scope *scope;
    struct overload *overload;          /* whose body this is; NULL outside any */
    struct statements *before_constant; /* in a local constant's initializer: the list that it stands in */
    jmp_buf *recovery;
    uint32_t nesting, branches, operators;
    bool in_loop, in_switch;
    bool in_buffer; /* among a storage block's members */
    bool in_local;  /* among the sizes after a local variable's name */
};

struct statements {
    struct statement *first, *last;
    bool ended; /* nothing that is added can be reached */
};

typedef LIST_OF(const struct node *) node_list;

struct parser {
    struct job *job;
    const struct glsl_options *options;
    struct glsl_shader *shader;
    struct preprocessed text;

    const struct token *token;     /* the next to be read */
    struct word *word;             /* its word, or NULL */
    const struct keyword *keyword; /* what that is here; never NULL */
    struct dialect dialect;
    uint64_t warned_extensions;
    uint32_t extension_states_passed;

    struct context context;
    struct names words, array_types, member_tables, overloads_by_signature;
    node_list arguments; /* of the calls that are open */
    uint32_t errors;
    size_t compared_scalars, interface_fields, overload_steps;
    uint32_t writeonly_mentions; /* of buffer variables in this statement, less those that do not read */
    uint32_t oversized_mentions; /* likewise of variables that are too large for all but length() */

    LIST_OF(struct variable *) interface;
    LIST_OF(struct overload *) overloads;
    struct overload *main;
    struct overload initializer;    /* stands for the globals' initializers, and holds their calls */
    struct statements initializers; /* those that are not constant */
    uint32_t outputs, unplaced_outputs;
    struct {
        enum packing packing;
        bool row_major;
    } block_defaults[2];                                /* of uniform and of storage blocks */
    uint32_t counter_offsets[GLSL_MAX_COUNTER_BUFFERS]; /* the next, by binding */
    struct names counters;                              /* by binding and offset */
    uint32_t declared_layouts;                          /* bits for the rows in stages.c */
    uint32_t vertex_count; /* of a geometry shader's inputs or a control shader's outputs, once declared */
    LIST_OF(struct variable *) unsized; /* per-vertex arrays that wait for it */
    uint32_t vertex_reach,
        distance_reach[BUILTIN_IN_CULL_DISTANCE + 1]; /* past the constant indices so far */
    struct variable *vertex_arrays[2];                /* gl_in and gl_out, which never reach the tree */
    bool redeclared_block[2];                         /* gl_PerVertex, likewise as input and as output */
    bool returned;
    const struct type *depth_range_type;
};

/* The parts of the grammar that only some versions have. */
enum feature {
    FEATURE_UNSIGNED,
    FEATURE_INTEGER_OPERATORS,
    FEATURE_ARRAY_VALUES,
    FEATURE_ARRAY_LENGTH,
    FEATURE_ARRAYS_OF_ARRAYS,
    FEATURE_IN_AND_OUT,
    FEATURE_BLOCKS,
    FEATURE_FREE_ORDER,
    FEATURE_COMPUTED_GLOBALS,
    FEATURE_VARYING_LOCATIONS,
    FEATURE_UNIFORM_LOCATIONS,
    FEATURE_IO_BLOCKS,
    FEATURE_FETCH,
    FEATURE_COHERENT_FETCH,
    FEATURE_UNPLACED_OUTPUTS,
    FEATURE_COMPUTED_INDICES,
    FEATURE_COMPUTED_OFFSETS,
    FEATURE_CONVERSIONS,
    FEATURE_COUNT
};

/* ---- parser.c: tokens, errors and memory ---- */

void parse(struct job *job, const struct glsl_options *options, struct glsl_shader *shader,
           const struct preprocessed *text);

struct word *word_of(struct parser *parser, const struct token *token);
/* Returns the token that it passes. */
const struct token *advance(struct parser *parser);
bool accept(struct parser *parser, enum token_kind kind);
bool accept_keyword(struct parser *parser, enum keyword_code code);
const struct token *expect(struct parser *parser, enum token_kind kind);
const struct token *expect_name(struct parser *parser);
/* Like `expect`, for brackets, whose depth is counted. */
void open_bracket(struct parser *parser, enum token_kind kind);
void close_bracket(struct parser *parser, enum token_kind kind);

void warn(struct parser *parser, const struct token *at, const char *format, ...) PRINTF_LIKE(3, 4);
void complain(struct parser *parser, const struct token *at, const char *format, ...) PRINTF_LIKE(3, 4);
__attribute__((noreturn)) void fail(struct parser *parser, const struct token *at, const char *format, ...)
    PRINTF_LIKE(3, 4);
__attribute__((noreturn)) void fail_expected(struct parser *parser, const char *what);
/* For a name that is not declared. It is silent where that may follow from an earlier error. */
__attribute__((noreturn)) void fail_undeclared(struct parser *parser, const struct token *name);
/* Ends the job if the limit is exceeded. */
void check_limit(struct parser *parser, size_t value, int limit, const char *name);
/* Calls `read`. If that fails, skips to where the next statement or declaration seems to start. */
void read_or_skip(struct parser *parser, void (*read)(struct parser *, struct statements *),
                  struct statements *list);

/* Like `is_available`, and warns if the shader asked for that. */
bool may_use(struct parser *parser, const struct token *at, const struct availability *where);
bool has_feature(const struct parser *parser, enum feature feature);
/* Complains if the feature is missing. */
void need_feature(struct parser *parser, const struct token *at, enum feature feature);
/* Fails unless the shader may use what the token names. */
void need_available(struct parser *parser, const struct token *name, const struct availability *where);

/* Makes every link of the shader fail, with this reason. */
void set_link_error(struct parser *parser, const char *text);

/* Memory in the shader's arena. */
void *keep(struct parser *parser, const void *data, size_t size);
const char *keep_text(struct parser *parser, const char *text);
const char *keep_name(struct parser *parser, const struct token *name);
#define KEEP(parser, type, ...) ((type *)keep(parser, &(type){__VA_ARGS__}, sizeof(type)))
#define KEEP_ITEMS(parser, list) keep(parser, (list)->items, (list)->count * sizeof(*(list)->items))

static inline bool is_next(const struct parser *parser, enum token_kind kind)
{
    return parser->token->kind == kind;
}

static inline bool is_next_name(const struct parser *parser)
{
    return is_next(parser, TOKEN_NAME) && parser->keyword->code == KEY_NONE;
}

static inline bool is_named(const struct token *token, const char *name)
{
    return name[0] == token->text[0] && strncmp(name, token->text, token->length) == 0 &&
           !name[token->length];
}

static inline bool is_global(const struct parser *parser)
{
    return !parser->context.scope->outer;
}

/* ---- keywords.c ---- */

void find_keywords(struct word *word, const struct token *token, struct dialect dialect);

/* ---- scope.c ---- */

void open_global_scope(struct parser *parser);
void open_scope(struct parser *parser);
void close_scope(struct parser *parser);
/* Complains of a name that the language keeps for itself. */
void check_name(struct parser *parser, const struct token *name);
struct symbol *declare(struct parser *parser, const struct token *name, enum symbol_kind kind);
struct variable *new_variable(struct parser *parser, const char *name, const struct type *type,
                              enum storage storage);
void set_default_precision(struct parser *parser, const struct type *type, enum precision precision);
/* The one that the qualifiers give, or else the default. */
enum precision precision_of(struct parser *parser, const struct token *at,
                            const struct qualifiers *qualifiers, const struct type *type);

/* ---- qualifiers.c ---- */

void read_qualifiers(struct parser *parser, struct qualifiers *qualifiers);
/* Complains of those that are not `allowed` on `what`. */
void check_qualifiers(struct parser *parser, const struct qualifiers *qualifiers, uint64_t allowed,
                      const char *what);
enum precision given_precision(const struct qualifiers *qualifiers);
uint8_t given_interpolation(const struct qualifiers *qualifiers);
uint8_t given_memory(const struct qualifiers *qualifiers);
/* The memory qualifiers if the type is of images, else none. */
uint64_t memory_qualifiers_for(const struct type *type);

static inline int32_t layout_value(const struct qualifiers *qualifiers, enum qualifier qualifier,
                                   int32_t otherwise)
{
    return qualifiers->given >> qualifier & 1 ? qualifiers->values[qualifier] : otherwise;
}

/* ---- specifiers.c ---- */

/* The type that the next token names, or NULL. */
const struct type *next_type(struct parser *parser);
/* An array's type may have no length yet. */
const struct type *read_type(struct parser *parser);
const struct type *read_array_sizes(struct parser *parser, const struct type *element);
const struct type *array_type(struct parser *parser, const struct type *element, uint32_t length);
/* Whether they are one type, but for the sizes that `declared` leaves out. */
bool fits_type(const struct type *declared, const struct type *given);
/* Fails for void, and for an array with no length. */
void need_complete_type(struct parser *parser, const struct token *at, const struct type *type);

/* The braces of a structure or a block, and the names of the members. `block` is NULL for a structure. */
typedef LIST_OF(const struct token *) name_list;
struct type *read_members(struct parser *parser, const struct token *name, const struct qualifiers *block,
                          name_list *names);

/* ---- Declarations ---- */

/* declarations.c */
bool starts_declaration(struct parser *parser);
void read_declaration(struct parser *parser, struct statements *list);
/* `bool b = ...`, as a loop's condition. */
const struct node *read_declared_condition(struct parser *parser);

/* interface.c */
/* Of a global variable of the type, whose qualifiers it checks. */
enum storage storage_of(struct parser *parser, const struct qualifiers *qualifiers, const struct type *type);
void add_to_interface(struct parser *parser, const struct token *at, struct variable *variable,
                      const struct qualifiers *qualifiers);
void list_variable(struct parser *parser, struct variable *variable);
/* Of a varying, or a block's member. Complains if it needs to be flat. */
uint8_t interpolation_of(struct parser *parser, const struct token *at, const struct qualifiers *qualifiers,
                         enum storage storage, const struct type *type);
/* `patch` if the stage has such inputs or outputs, else nothing. */
uint64_t patch_qualifier_for(const struct parser *parser, enum storage storage);
/* The names after a lone `invariant` or `precise`. */
void read_qualified_names(struct parser *parser, const struct qualifiers *qualifiers);

/* bindings.c */
/* Sets the binding of a block or an opaque uniform, and what else the latter's qualifiers give. */
void bind_variable(struct parser *parser, const struct token *at, struct variable *variable,
                   const struct qualifiers *qualifiers);
/* Whether its format is r32f, r32i or r32ui. */
bool has_single_word_texels(const struct variable *image);
/* `layout(...) uniform atomic_uint;` */
void set_counter_offset(struct parser *parser, const struct token *at, const struct qualifiers *qualifiers);

/* blocks.c */
void set_default_layout(struct parser *parser, const struct qualifiers *qualifiers);
void read_block(struct parser *parser, const struct qualifiers *qualifiers);
/* Checks a block's member, which has its name, type and precision, and fills in the rest. */
void qualify_member(struct parser *parser, const struct token *name, struct member *member,
                    const struct qualifiers *own, const struct qualifiers *block);

/* stages.c */
/* `layout(...) in;` or `layout(...) out;` */
void set_stage_layout(struct parser *parser, const struct qualifiers *qualifiers);
/* Makes an input or an output `per_vertex`, if the stage has it so. Its size may be left to a later layout.
 */
void size_by_vertices(struct parser *parser, const struct token *at, struct variable *variable);
/* Notes the index of an unsized array, or fails if there may be none such. */
void index_unsized(struct parser *parser, const struct token *at, const struct node *base,
                   const struct node *index);
/* At the end of the shader: gives it its traits, and its built-in arrays their sizes. */
void finish_stage(struct parser *parser);

/* functions.c */
void read_function(struct parser *parser, const struct qualifiers *qualifiers, const struct type *result,
                   const struct token *name);
/* The function of that name whose parameters have these types, or NULL. */
struct overload *find_overload(struct parser *parser, struct word *word, const struct node *const *arguments,
                               uint32_t count);

/* ---- statements.c ---- */

void add_statement(struct parser *parser, struct statements *list, struct statement statement);
/* Braces, in the scope that is open. */
void read_braces(struct parser *parser, struct statements *list);

/* ---- Expressions ---- */

/* expressions.c */
const struct node *read_expression(struct parser *parser);
const struct node *read_assignment(struct parser *parser);
const struct node *read_conditional(struct parser *parser);

/* literals.c */
const struct node *read_number(struct parser *parser);

/* nodes.c. A new node takes its effects and the highest precision from its operands. */
#define NODES(...) \
    (const struct node *[]){__VA_ARGS__}, sizeof((const struct node *[]){__VA_ARGS__}) / sizeof(struct node *)
struct node *new_node(struct parser *parser, enum node_kind kind, const struct type *type,
                      const struct node *const *operands, uint32_t count);
struct node *copy_node(struct parser *parser, const struct node *node);
/* The same value, where nothing can be assigned to it. */
struct node *as_result(struct parser *parser, const struct node *node);
struct node *scalar_constant(struct parser *parser, enum type_kind kind, union scalar value);
struct node *small_constant(struct parser *parser, enum type_kind kind, uint32_t value);
struct node *variable_node(struct parser *parser, struct variable *variable);
struct node *operation_node(struct parser *parser, uint32_t instruction, const struct type *type,
                            const struct node *const *operands, uint32_t count);
bool has_constant_operands(const struct node *node);
/* Turns a node with constant operands into a constant. An aggregate's needs no `values`. */
void make_constant(struct parser *parser, struct node *node, const union scalar *values);

static inline bool is_constant_expression(const struct node *node)
{
    return node->kind == NODE_CONSTANT && !node->is_deduced;
}

static inline bool is_oversized(const struct variable *variable)
{
    return variable->storage == STORAGE_LOCAL && variable->type->scalars > LIMIT_TYPE_SCALARS;
}

/* operators.c. `at` is the operator. */
/* 0 for a token that is no binary operator; a higher one binds more tightly. */
uint32_t binary_precedence(enum token_kind kind);
bool is_assignment(enum token_kind kind);
const struct node *apply_unary(struct parser *parser, const struct token *at, const struct node *operand);
const struct node *apply_step(struct parser *parser, const struct token *at, const struct node *target,
                              bool postfix);
const struct node *apply_binary(struct parser *parser, const struct token *at, const struct node *left,
                                const struct node *right);
const struct node *apply_assignment(struct parser *parser, const struct token *at, const struct node *target,
                                    const struct node *value);
const struct node *apply_choice(struct parser *parser, const struct token *at, const struct node *condition,
                                const struct node *yes, const struct node *no);
const struct node *apply_comma(struct parser *parser, const struct token *at, const struct node *left,
                               const struct node *right);
/* Fails unless values of the type can be copied and compared. */
void need_plain_value(struct parser *parser, const struct token *at, const struct type *type);

/* targets.c */
/* The variable that the node is a part of, or NULL. */
struct variable *root_of(const struct node *node);
/* Complains unless the node can be written to, and notes that it is. */
void need_target(struct parser *parser, const struct token *at, const struct node *node, bool also_read);
/* Notes that the node is named, but not read. */
void leave_unread(struct parser *parser, const struct node *node);
/* Whether the type is one that only has parts, and no value as a whole: see struct node. */
bool lacks_value(const struct type *type);
/* A node with the same effects, for where the value is not wanted. It has a value that can be computed. */
const struct node *effects_of(struct parser *parser, const struct node *node);

/* conversions.c */
const struct node *convert_kind(struct parser *parser, const struct node *node, enum type_kind to);
/* The node with scalars of that kind, if the language converts it by itself. Else the node as it is. */
const struct node *convert_implicitly(struct parser *parser, const struct token *at, const struct node *node,
                                      enum type_kind to);
/* Likewise, if that gives it just this type. */
const struct node *convert_to(struct parser *parser, const struct token *at, const struct node *node,
                              const struct type *type);
/* Whether `from` is `to`, or would be converted to it. */
bool is_convertible(const struct type *from, const struct type *to);

/* selectors.c */
const struct node *select_member(struct parser *parser, const struct node *base, uint32_t index);
const struct node *select_swizzle(struct parser *parser, const struct node *base, const uint8_t *swizzle,
                                  uint32_t count);
const struct node *select_field(struct parser *parser, const struct token *name, const struct node *base);
const struct node *select_element(struct parser *parser, const struct token *at, const struct node *base,
                                  const struct node *index);
const struct node *select_length(struct parser *parser, const struct token *at, const struct node *base);

/* constructors.c and calls.c */
const struct node *construct(struct parser *parser, const struct token *at, const struct type *type,
                             const struct node **arguments, uint32_t count);
const struct node *call_function(struct parser *parser, const struct token *name,
                                 const struct node *const *arguments, uint32_t count);
/* A call of a function that it matches exactly, or NULL. */
const struct node *call_exactly(struct parser *parser, const struct token *name,
                                const struct node *const *arguments, uint32_t count);
bool is_builtin_function(struct parser *parser, const struct token *name);
/* Whether a built-in function takes just these. */
bool matches_builtin(struct parser *parser, const struct token *name, const struct node *const *arguments,
                     uint32_t count);

/* overloads.c: a call of the function that fits best once arguments are converted, or NULL. */
const struct node *call_converting(struct parser *parser, const struct token *name,
                                   const struct node *const *arguments, uint32_t count);

/* builtin_calls.c: these check what the types of the arguments do not show. */
const struct node *call_builtin(struct parser *parser, const struct token *name,
                                const struct builtin *builtin, const struct type *type,
                                const struct node *const *arguments, uint32_t count);
const struct node *call_lookup(struct parser *parser, const struct token *name, uint32_t form,
                               const struct type *type, const struct node *const *arguments, uint32_t count);

/* builtin_variables.c and builtin_constants.c. The first three give NULL for a name that is not theirs. */
struct variable *find_builtin_variable(struct parser *parser, const struct token *name);
struct variable *find_builtin_constant(struct parser *parser, const struct token *name);
const struct type *find_builtin_type(struct parser *parser, const struct token *name);
/* The variable that stands for a member of gl_PerVertex, in the input or the output block. */
struct variable *find_vertex_member(struct parser *parser, const struct token *name, enum storage storage,
                                    bool used);
/* gl_in or gl_out. */
struct variable *vertex_array(struct parser *parser, const struct token *at, enum storage storage);

/* redeclarations.c */
/* Its name starts with "gl_". */
void redeclare_variable(struct parser *parser, const struct token *name, const struct qualifiers *qualifiers,
                        const struct type *type);
void redeclare_vertex_block(struct parser *parser, enum storage storage);

/* usage.c: checks the calls, and finds what main reaches. */
void find_active_code(struct parser *parser);
