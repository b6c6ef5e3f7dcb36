/* Types, as they are written: names, array sizes and structures. */
#include "glsl/parse/parser.h"

const struct type *next_type(struct parser *parser)
{
    if (parser->keyword->code == KEY_TYPE)
        return &basic_types[parser->keyword->value];
    if (!is_next_name(parser))
        return NULL;
    const struct symbol *symbol = parser->word->symbol;
    return symbol ? symbol->type : find_builtin_type(parser, parser->token);
}

void need_complete_type(struct parser *parser, const struct token *at, const struct type *type)
{
    if (type->kind == KIND_VOID)
        fail(parser, at, "'%.*s' cannot be of type 'void'", TOKEN_TEXT(*at));
    if (!element_count(type))
        fail(parser, at, "the array type '%s' needs a size", type->name);
}

/* ---- Arrays ---- */

/* The outermost size is written first, as in float[2][3]. */
static const char *array_name(struct parser *parser, const struct type *element, uint32_t length)
{
    size_t stem = strlen(innermost_type(element)->name);
    const char *size = length ? job_format(parser->job, "%u", length) : "";
    const char *name =
        job_format(parser->job, "%.*s[%s]%s", (int)stem, element->name, size, element->name + stem);
    return keep_text(parser, name);
}

const struct type *array_type(struct parser *parser, const struct type *element, uint32_t length)
{
    const uintptr_t key[] = {(uintptr_t)element, length};
    struct type *type = names_get(&parser->array_types, key, sizeof(key));
    if (type)
        return type;
    /* The elements of an array of blocks are separate buffers, and never one value. */
    uint32_t copies = element->contents & HAS_BLOCK ? 1 : length;
    uint64_t size = (uint64_t)copies * (element->scalars + element->samplers);
    check_limit(parser, MIN(MAX(size, length), UINT32_MAX), LIMIT_TYPE_SCALARS, "type size");
    type = KEEP(parser, struct type, .name = array_name(parser, element, length), .kind = KIND_ARRAY,
                .contents = element->contents | HAS_ARRAY, .depth = element->depth,
                .scalars = copies * element->scalars, .samplers = copies * element->samplers,
                .opaques = copies * element->opaques, .fields = element->fields, .length = length,
                .element = element);
    names_put_copy(parser->job, &parser->array_types, key, sizeof(key), type);
    return type;
}

static uint32_t read_array_size(struct parser *parser)
{
    const struct token *at = parser->token;
    const struct node *size = read_conditional(parser);
    if (size->type != TYPE(INT) && size->type != TYPE(UINT))
        fail(parser, at, "expected an integer for the array's size, but found '%s'", size->type->name);
    if (!is_constant_expression(size))
        fail(parser, at, "an array's size must be constant");
    if (!size->values->u || (size->type == TYPE(INT) && size->values->i < 0))
        fail(parser, at, "an array's size must be above 0, but is %d", size->values->i);
    return size->values->u;
}

const struct type *read_array_sizes(struct parser *parser, const struct type *element)
{
    const struct token *at = parser->token;
    if (!is_next(parser, TOKEN_OPEN_SQUARE))
        return element;
    if (element->kind == KIND_VOID)
        fail(parser, at, "there is no array of 'void'");
    open_bracket(parser, TOKEN_OPEN_SQUARE);
    uint32_t length = is_next(parser, TOKEN_CLOSE_SQUARE) ? 0 : read_array_size(parser);
    /* The bracket counts as open until the inner sizes are read, which bounds how many there are. */
    expect(parser, TOKEN_CLOSE_SQUARE);
    element = read_array_sizes(parser, element);
    parser->context.nesting--;
    if (element->kind == KIND_ARRAY)
        need_feature(parser, at, FEATURE_ARRAYS_OF_ARRAYS);
    return array_type(parser, element, length);
}

/* ---- Structures and blocks ---- */

struct member_reader {
    const struct qualifiers *block; /* NULL for a structure */
    LIST_OF(struct member) members;
    name_list *names;
    struct names taken;
    size_t size, fields;
};

static void add_member(struct parser *parser, struct member_reader *reader,
                       const struct qualifiers *qualifiers, const struct type *specified)
{
    const struct token *name = expect_name(parser);
    const struct type *type = read_array_sizes(parser, specified);
    need_complete_type(parser, name, type);
    check_name(parser, name);
    if (names_get(&reader->taken, name->text, name->length))
        fail(parser, name, "two members are named '%.*s'", TOKEN_TEXT(*name));
    names_put(parser->job, &reader->taken, name->text, name->length, reader);
    if (reader->block && type->samplers)
        complain(parser, name, "a block cannot hold a sampler, as '%.*s' does", TOKEN_TEXT(*name));

    check_limit(parser, reader->size += type->scalars + type->samplers, LIMIT_TYPE_SCALARS, "type size");
    if (!reader->block) {
        check_limit(parser, type->depth + 1u, LIMIT_STRUCT_DEPTH, "structure nesting");
        check_limit(parser, reader->fields += type->fields, LIMIT_STRUCT_FIELDS, "structure size");
    }
    const struct qualifiers *order = qualifiers->given & Q(ROW_MAJOR) ? qualifiers : reader->block;
    struct member member = {
        .name = keep_name(parser, name),
        .type = type,
        .precision = precision_of(parser, name, qualifiers, type),
        .row_major = order && order->values[QUALIFIER_ROW_MAJOR],
    };
    LIST_PUSH(parser->job, &reader->members, member);
    LIST_PUSH(parser->job, reader->names, name);
}

struct type *read_members(struct parser *parser, const struct token *name, const struct qualifiers *block,
                          name_list *names)
{
    struct member_reader reader = {.block = block, .names = names};
    open_bracket(parser, TOKEN_OPEN_CURLY);
    do {
        struct qualifiers qualifiers;
        read_qualifiers(parser, &qualifiers);
        check_qualifiers(parser, &qualifiers, Q_PRECISION | (block ? Q(UNIFORM) | Q(ROW_MAJOR) : 0),
                         "a member");
        if (parser->keyword->code == KEY_STRUCT)
            fail(parser, parser->token, "a structure cannot be defined inside another, or in a block");
        const struct type *specified = read_type(parser);
        do
            add_member(parser, &reader, &qualifiers, specified);
        while (accept(parser, TOKEN_COMMA));
        expect(parser, TOKEN_SEMICOLON);
    } while (!is_next(parser, TOKEN_CLOSE_CURLY));
    close_bracket(parser, TOKEN_CLOSE_CURLY);

    struct type *type = KEEP(parser, struct type, .name = name ? keep_name(parser, name) : "struct",
                             .contents = block ? HAS_BLOCK : 0);
    finish_struct(type, KEEP_ITEMS(parser, &reader.members), reader.members.count);
    return type;
}

static const struct type *read_struct(struct parser *parser)
{
    const struct token *name = is_next(parser, TOKEN_OPEN_CURLY) ? NULL : expect_name(parser);
    struct type *type = read_members(parser, name, NULL, &(name_list){0});
    if (!name)
        return type;
    struct symbol *symbol = declare(parser, name, SYMBOL_TYPE);
    symbol->type = type;
    /* Or a log might say that it expected 'S' but found 'S'. */
    if (symbol->hidden && symbol->hidden->type)
        type->name = keep_text(parser, job_format(parser->job, "%s of line %d", type->name, name->at.line));
    return type;
}

const struct type *read_type(struct parser *parser)
{
    const struct type *type = next_type(parser);
    if (type)
        advance(parser);
    else if (accept_keyword(parser, KEY_STRUCT))
        type = read_struct(parser);
    else if (is_next_name(parser) && !parser->word->symbol)
        fail_undeclared(parser, parser->token);
    else
        fail_expected(parser, "a type");
    return read_array_sizes(parser, type);
}
