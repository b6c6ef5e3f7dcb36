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
    if (type->contents & HAS_UNSIZED)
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

/* Only the outermost dimension of a storage block's member may make a type larger than a value can be.
 * So may a local variable that is never used but for length(), and so takes no room. */
static void check_size(struct parser *parser, uint64_t whole, uint32_t part)
{
    bool in_buffer = parser->context.in_buffer;
    if (parser->context.in_local && whole <= LIMIT_BUFFER_SCALARS)
        return;
    check_limit(parser, (size_t)MIN(in_buffer ? part : whole, UINT32_MAX), LIMIT_TYPE_SCALARS, "type size");
    check_limit(parser, (size_t)MIN(whole, UINT32_MAX), LIMIT_BUFFER_SCALARS, "storage block size");
}

/* An unsized type is new each time, so that stages.c can give it its size in place. */
const struct type *array_type(struct parser *parser, const struct type *element, uint32_t length)
{
    /* The elements of an array of blocks are separate buffers, and never one value. */
    bool of_blocks = element->contents & HAS_BLOCK;
    uint32_t copies = of_blocks ? 1 : MAX(length, 1),
             part = of_blocks ? 1 : element->scalars + element->opaques;
    check_size(parser, (uint64_t)length * part, part);
    const uintptr_t key[] = {(uintptr_t)element, length};
    struct type *type = names_get(&parser->array_types, key, sizeof(key));
    if (type)
        return type;
    check_limit(parser, element->levels + 1u, LIMIT_TYPE_LEVELS, "type depth");
    type = KEEP(parser, struct type, .name = array_name(parser, element, length), .kind = KIND_ARRAY,
                .contents = element->contents | HAS_ARRAY | (length ? 0 : HAS_UNSIZED),
                .depth = element->depth, .levels = element->levels + 1, .scalars = copies * element->scalars,
                .samplers = copies * element->samplers, .opaques = copies * element->opaques,
                .fields = element->fields, .length = length, .element = element);
    if (length)
        names_put_copy(parser->job, &parser->array_types, key, sizeof(key), type);
    return type;
}

bool fits_type(const struct type *declared, const struct type *given)
{
    if (declared->kind != KIND_ARRAY || given->kind != KIND_ARRAY)
        return declared == given;
    return (!declared->length || declared->length == given->length) &&
           fits_type(declared->element, given->element);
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
    bool may_be_unsized = parser->context.in_buffer && type->kind == KIND_ARRAY &&
                          is_next(parser, TOKEN_SEMICOLON) && parser->token[1].kind == TOKEN_CLOSE_CURLY;
    need_complete_type(parser, name, may_be_unsized ? type->element : type);
    check_name(parser, name);
    if (names_get(&reader->taken, name->text, name->length))
        fail(parser, name, "two members are named '%.*s'", TOKEN_TEXT(*name));
    names_put(parser->job, &reader->taken, name->text, name->length, reader);
    if (type->opaques > (reader->block ? 0 : type->samplers))
        fail(parser, name, "a %s cannot hold %s, as '%.*s' does", reader->block ? "block" : "structure",
             type->samplers ? "a sampler" : "an image or a counter", TOKEN_TEXT(*name));

    check_size(parser, reader->size += type->scalars + type->opaques, 0);
    check_limit(parser, type->levels + 1u, LIMIT_TYPE_LEVELS, "type depth");
    if (!reader->block) {
        check_limit(parser, type->depth + 1u, LIMIT_STRUCT_DEPTH, "structure nesting");
        check_limit(parser, reader->fields += type->fields, LIMIT_STRUCT_FIELDS, "structure size");
    } else {
        check_limit(parser, reader->fields += type->fields, LIMIT_INTERFACE_FIELDS, "interface size");
    }
    struct member member = {
        .name = keep_name(parser, name),
        .type = type,
        .precision = precision_of(parser, name, qualifiers, type),
        .location = -1,
    };
    if (reader->block)
        qualify_member(parser, name, &member, qualifiers, reader->block);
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
        if (!block)
            check_qualifiers(parser, &qualifiers, Q_PRECISION, "a member");
        if (parser->keyword->code == KEY_STRUCT)
            fail(parser, parser->token, "a structure cannot be defined inside another, or in a block");
        const struct type *specified = read_type(parser);
        do
            add_member(parser, &reader, &qualifiers, specified);
        while (accept(parser, TOKEN_COMMA));
        expect(parser, TOKEN_SEMICOLON);
    } while (!is_next(parser, TOKEN_CLOSE_CURLY));
    close_bracket(parser, TOKEN_CLOSE_CURLY);

    struct type *type = KEEP(parser, struct type, .name = name ? keep_name(parser, name) : "struct");
    if (block)
        type->contents = block->given & (Q(IN) | Q(OUT)) ? HAS_IO_BLOCK : HAS_BLOCK;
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
