/* Uniform, storage, input and output blocks. */
#include "glsl/parse/parser.h"

static const struct block_kind {
    const char *name;
    enum storage storage;
    uint64_t keyword, on_block, on_members; /* qualifiers */
} kinds[] = {
    {"a uniform block", STORAGE_BLOCK, Q(UNIFORM), Q(PACKING) | Q(ROW_MAJOR) | Q(BINDING), Q(ROW_MAJOR)},
    {"a storage block", STORAGE_BUFFER, Q(BUFFER), Q(PACKING) | Q(ROW_MAJOR) | Q(BINDING) | Q_MEMORY,
     Q(ROW_MAJOR) | Q_MEMORY},
    {"an input block", STORAGE_INPUT, Q(IN), Q(LOCATION), Q(LOCATION) | Q_INTERPOLATION},
    {"an output block", STORAGE_OUTPUT, Q(OUT), Q(LOCATION), Q(LOCATION) | Q_INTERPOLATION | Q(INVARIANT)},
};

static const struct block_kind *kind_of(struct parser *parser, const struct qualifiers *qualifiers)
{
    for (const struct block_kind *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++) {
        if (qualifiers->given & kind->keyword)
            return kind;
    }
    fail(parser, parser->token, "a block must be 'uniform'%s",
         parser->dialect.version > 300 ? ", 'buffer', 'in' or 'out'" : "");
}

static bool is_in_buffer(const struct block_kind *kind)
{
    return kind->storage >= STORAGE_BLOCK;
}

static enum packing packing_of(struct parser *parser, const struct qualifiers *qualifiers)
{
    bool storage = qualifiers->given & Q(BUFFER);
    enum packing packing =
        layout_value(qualifiers, QUALIFIER_PACKING, parser->block_defaults[storage].packing);
    if (packing == PACKING_STD430 && !storage)
        fail(parser, qualifiers->tokens[QUALIFIER_PACKING], "only a storage block can be 'std430'");
    return packing;
}

static bool is_row_major(const struct parser *parser, const struct qualifiers *qualifiers)
{
    return layout_value(qualifiers, QUALIFIER_ROW_MAJOR,
                        parser->block_defaults[!!(qualifiers->given & Q(BUFFER))].row_major);
}

void set_default_layout(struct parser *parser, const struct qualifiers *qualifiers)
{
    bool storage = qualifiers->given & Q(BUFFER);
    need_feature(parser, parser->token, FEATURE_BLOCKS);
    check_qualifiers(parser, qualifiers, Q(UNIFORM) | Q(BUFFER) | Q(PACKING) | Q(ROW_MAJOR),
                     "a default layout");
    parser->block_defaults[storage].packing = packing_of(parser, qualifiers);
    parser->block_defaults[storage].row_major = is_row_major(parser, qualifiers);
}

void qualify_member(struct parser *parser, const struct token *name, struct member *member,
                    const struct qualifiers *own, const struct qualifiers *block)
{
    const struct block_kind *kind = kind_of(parser, block);
    check_qualifiers(parser, own,
                     kind->keyword | kind->on_members | (block->given & Q(PATCH)) | Q_PRECISION | Q(PRECISE),
                     "a member");
    if (is_in_buffer(kind)) {
        member->row_major = layout_value(own, QUALIFIER_ROW_MAJOR, is_row_major(parser, block));
        member->memory = given_memory(own) | given_memory(block);
        return;
    }
    if (member->type->contents & HAS_BOOL)
        complain(parser, name, "a member of %s cannot be of type '%s'", kind->name, member->type->name);
    member->interpolation = interpolation_of(parser, name, own, kind->storage, member->type);
    member->invariant = own->given & Q(INVARIANT);
    member->location = layout_value(own, QUALIFIER_LOCATION, -1);
}

/* A member with no location of its own follows the one before it. */
static void locate_members(struct parser *parser, const struct token *at, const struct variable *block,
                           struct type *type)
{
    struct member *members = (struct member *)type->members;
    uint32_t located = 0;
    int64_t next = block->location;
    for (struct member *member = members; member < members + type->length; member++) {
        located += member->location >= 0;
        if (member->location < 0)
            member->location = (int32_t)MIN(next, INT32_MAX);
        if (member->location >= 0)
            next = (int64_t)member->location + vector_count(member->type);
    }
    if (located && vertex_type(block) != type)
        complain(parser, at, "the members of an array of blocks cannot have locations");
    else if (located && located < type->length && block->location < 0)
        complain(parser, at, "'%s' has no location, so all of its members or none must have one",
                 block->name);
}

/* Blocks of different kinds may have one name. */
static void declare_block_name(struct parser *parser, const struct token *name, enum storage storage)
{
    struct symbol *symbol = word_of(parser, name)->symbol;
    if (!symbol || symbol->kind != SYMBOL_BLOCK_NAME || (symbol->interfaces & BIT(storage)))
        symbol = declare(parser, name, SYMBOL_BLOCK_NAME);
    symbol->interfaces |= BIT(storage);
}

static void read_instance(struct parser *parser, const struct token *name, struct variable *block,
                          const name_list *members)
{
    const struct type *type = block->type;
    block->has_instance_name = !is_next(parser, TOKEN_SEMICOLON);
    if (block->has_instance_name) {
        name = expect_name(parser);
        block->type = read_array_sizes(parser, type);
        declare(parser, name, SYMBOL_VARIABLE)->variable = block;
    }
    size_by_vertices(parser, name, block);
    const struct type *array = vertex_type(block);
    if (array != type && (array->element != type || !array->length))
        fail(parser, name, "an array of blocks needs a size, and only one");
    for (uint32_t i = 0; !block->has_instance_name && i < members->count; i++) {
        struct symbol *symbol = declare(parser, members->items[i], SYMBOL_BLOCK_MEMBER);
        symbol->variable = block;
        symbol->member = i;
    }
}

void read_block(struct parser *parser, const struct qualifiers *qualifiers)
{
    const struct block_kind *kind = kind_of(parser, qualifiers);
    enum glsl_stage stage = parser->dialect.stage,
                    end = kind->storage == STORAGE_INPUT ? GLSL_VERTEX : GLSL_FRAGMENT;
    need_feature(parser, parser->token, is_in_buffer(kind) ? FEATURE_BLOCKS : FEATURE_IO_BLOCKS);
    if (!is_in_buffer(kind) && (stage == end || stage == GLSL_COMPUTE))
        fail(parser, parser->token, "a %s shader cannot have %s", language_stages[stage].name, kind->name);
    if (!is_in_buffer(kind) && stage != GLSL_FRAGMENT && is_named(parser->token, "gl_PerVertex")) {
        check_qualifiers(parser, qualifiers, kind->keyword | Q(PRECISE), "'gl_PerVertex'");
        redeclare_vertex_block(parser, kind->storage);
        return;
    }
    check_qualifiers(parser, qualifiers,
                     kind->keyword | kind->on_block | Q(PRECISE) | patch_qualifier_for(parser, kind->storage),
                     "a block");
    const struct token *name = advance(parser);
    name_list members = {0};
    parser->context.in_buffer = kind->storage == STORAGE_BUFFER;
    struct type *type = read_members(parser, name, qualifiers, &members);
    parser->context.in_buffer = false;
    declare_block_name(parser, name, kind->storage);

    struct variable *block = new_variable(parser, type->name, type, kind->storage);
    block->patch = qualifiers->given & Q(PATCH);
    block->location = layout_value(qualifiers, QUALIFIER_LOCATION, -1);
    block->memory = UINT8_MAX;
    for (uint32_t i = 0; i < type->length; i++)
        block->memory &= type->members[i].memory;
    read_instance(parser, name, block, &members);
    if (is_in_buffer(kind)) {
        block->packing = packing_of(parser, qualifiers);
        bind_variable(parser, name, block, qualifiers);
    } else {
        locate_members(parser, name, block, type);
    }
    list_variable(parser, block);
}
