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

struct keyword {
    const char *name;
    uint8_t code, value;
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

/* In the order in which they must be written before ES 3.10. */
enum qualifier {
    QUALIFIER_INVARIANT,
    QUALIFIER_SMOOTH,
    QUALIFIER_FLAT,
    QUALIFIER_CENTROID,
    QUALIFIER_CONST,
    QUALIFIER_ATTRIBUTE,
    QUALIFIER_VARYING,
    QUALIFIER_UNIFORM,
    QUALIFIER_IN,
    QUALIFIER_OUT,
    QUALIFIER_INOUT,
    QUALIFIER_LOWP,
    QUALIFIER_MEDIUMP,
    QUALIFIER_HIGHP,
    QUALIFIER_LAYOUT,
    /* What layout(...) sets, each with a value. */
    QUALIFIER_LOCATION,
    QUALIFIER_PACKING,
    QUALIFIER_ROW_MAJOR,
    QUALIFIER_COUNT
};

#define Q(name) BIT(QUALIFIER_##name)
#define Q_PRECISION (Q(LOWP) | Q(MEDIUMP) | Q(HIGHP))

struct qualifiers {
    uint32_t given; /* bits of enum qualifier */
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
    size_t compared_scalars, interface_fields;

    LIST_OF(struct variable *) interface;
    LIST_OF(struct overload *) overloads;
    struct overload *main;
    struct overload initializer;    /* stands for the globals' initializers, and holds their calls */
    struct statements initializers; /* those that are not constant */
    uint32_t outputs, unplaced_outputs;
    enum packing default_packing;
    bool default_row_major, returned;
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
void check_qualifiers(struct parser *parser, const struct qualifiers *qualifiers, uint32_t allowed,
                      const char *what);
enum precision given_precision(const struct qualifiers *qualifiers);

/* ---- specifiers.c ---- */

/* The type that the next token names, or NULL. */
const struct type *next_type(struct parser *parser);
/* An array's type may have no length yet. */
const struct type *read_type(struct parser *parser);
const struct type *read_array_sizes(struct parser *parser, const struct type *element);
const struct type *array_type(struct parser *parser, const struct type *element, uint32_t length);
/* Fails for void, and for an array with no length. */
void need_complete_type(struct parser *parser, const struct token *at, const struct type *type);

/* The braces of a structure or a block, and the names of the members. */
typedef LIST_OF(const struct token *) name_list;
struct type *read_members(struct parser *parser, const struct token *name, const struct qualifiers *block,
                          name_list *names);

/* ---- declarations.c, interface.c and functions.c ---- */

bool starts_declaration(struct parser *parser);
void read_declaration(struct parser *parser, struct statements *list);
/* `bool b = ...`, as a loop's condition. */
const struct node *read_declared_condition(struct parser *parser);

/* Of a global variable. */
enum storage storage_of(struct parser *parser, const struct qualifiers *qualifiers);
void add_to_interface(struct parser *parser, const struct token *at, struct variable *variable,
                      const struct qualifiers *qualifiers);
void read_invariant_names(struct parser *parser);
void set_default_layout(struct parser *parser, const struct qualifiers *qualifiers);
void read_block(struct parser *parser, const struct qualifiers *qualifiers);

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
/* Complains unless the node can be written to, and notes that it is. */
void need_target(struct parser *parser, const struct token *at, const struct node *node);
/* Fails unless values of the type can be copied and compared. */
void need_plain_value(struct parser *parser, const struct token *at, const struct type *type);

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
bool is_builtin_function(struct parser *parser, const struct token *name);
/* Whether a built-in function takes just these. */
bool matches_builtin(struct parser *parser, const struct token *name, const struct node *const *arguments,
                     uint32_t count);

/* builtin_variables.c. These give NULL for a name that is not theirs. */
struct variable *find_builtin_variable(struct parser *parser, const struct token *name);
const struct type *find_builtin_type(struct parser *parser, const struct token *name);

/* usage.c: checks the calls, and finds what main reaches. */
void find_active_code(struct parser *parser);
