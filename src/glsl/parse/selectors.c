/* The parts of a value: members, elements, swizzles and an array's length. */
#include "glsl/parse/parser.h"

static struct node *constant_part(struct parser *parser, const struct node *base, uint32_t index)
{
    const struct type *type = part_type(base->type, index);
    struct node *part = is_aggregate(base->type)
                            ? copy_node(parser, base->operands[index])
                            : KEEP(parser, struct node, .kind = NODE_CONSTANT, .type = type,
                                   .values = base->values + index * type->scalars);
    part->is_deduced = base->is_deduced;
    part->precision = base->precision;
    return part;
}

const struct node *select_member(struct parser *parser, const struct node *base, uint32_t index)
{
    const struct member *member = &base->type->members[index];
    struct node *node;
    if (base->kind == NODE_CONSTANT) {
        node = constant_part(parser, base, index);
    } else {
        node = new_node(parser, NODE_MEMBER, member->type, &base, 1);
        node->member = index;
    }
    node->precision = member->precision;
    parser->writeonly_mentions += !!(member->memory & MEMORY_WRITEONLY);
    return node;
}

const struct node *select_swizzle(struct parser *parser, const struct node *base, const uint8_t *swizzle,
                                  uint32_t count)
{
    struct node *node = new_node(parser, NODE_SWIZZLE, vector_type(base->type->kind, count), &base, 1);
    memcpy(node->swizzle, swizzle, count);
    if (base->kind == NODE_CONSTANT) {
        union scalar values[4];
        for (uint32_t i = 0; i < count; i++)
            values[i] = base->values[swizzle[i]];
        make_constant(parser, node, values);
    }
    return node;
}

static const struct node *select_components(struct parser *parser, const struct token *name,
                                            const struct node *base)
{
    static const char letters[] = "xyzwrgbastpq";
    uint8_t swizzle[4] = {0};
    const char *first = strchr(letters, name->text[0]);
    for (uint32_t i = 0; i < name->length; i++) {
        const char *letter = strchr(letters, name->text[i]);
        if (i == 4 || !first || !letter || (letter - letters) / 4 != (first - letters) / 4)
            fail(parser, name, "expected up to four of 'xyzw', of 'rgba' or of 'stpq', but found '%.*s'",
                 TOKEN_TEXT(*name));
        swizzle[i] = (uint8_t)((letter - letters) % 4);
        if (swizzle[i] >= base->type->rows)
            fail(parser, name, "'%s' has no component '%c'", base->type->name, *letter);
    }
    return select_swizzle(parser, base, swizzle, name->length);
}

/* A structure gets a table of its members' names when one is first looked for. */
static const struct member *find_member(struct parser *parser, const struct type *type,
                                        const struct token *name)
{
    struct names *members = names_get(&parser->member_tables, &type, sizeof(type));
    if (!members) {
        members = NEW(parser->job, struct names, 1);
        names_put_copy(parser->job, &parser->member_tables, &type, sizeof(type), members);
        for (const struct member *member = type->members; member < type->members + type->length; member++)
            names_put(parser->job, members, member->name, strlen(member->name), (void *)member);
    }
    return names_get(members, name->text, name->length);
}

const struct node *select_field(struct parser *parser, const struct token *name, const struct node *base)
{
    const struct type *type = base->type;
    if (is_vector(type))
        return select_components(parser, name, base);
    const struct variable *array = base->kind == NODE_INDEX ? root_of(base) : NULL;
    if (array && array == parser->vertex_arrays[array->storage == STORAGE_OUTPUT]) {
        struct variable *variable = find_vertex_member(parser, name, array->storage, true);
        return select_element(parser, name, variable_node(parser, variable), base->operands[1]);
    }
    const struct member *member = type->kind == KIND_STRUCT ? find_member(parser, type, name) : NULL;
    if (!member)
        fail(parser, name, "'%s' has no member '%.*s'", type->name, TOKEN_TEXT(*name));
    return select_member(parser, base, (uint32_t)(member - type->members));
}

/* What must have a constant index, or NULL. ES 1.00 leaves its own such rules to the driver. */
static const char *needs_constant_index(struct parser *parser, const struct token *at,
                                        const struct node *base)
{
    if (parser->dialect.version == 100 || base->type->kind != KIND_ARRAY)
        return NULL;
    enum type_kind kind = innermost_type(base->type)->kind;
    const struct variable *variable = base->kind == NODE_VARIABLE ? base->variable : NULL;
    enum storage storage = variable ? variable->storage : STORAGE_LOCAL;
    if (kind == KIND_SAMPLER || storage == STORAGE_BLOCK) {
        if (!has_feature(parser, FEATURE_COMPUTED_INDICES))
            return kind == KIND_SAMPLER ? "samplers" : "blocks";
        need_feature(parser, at, FEATURE_COMPUTED_INDICES); /* for its warning */
    }
    if (kind == KIND_IMAGE || storage == STORAGE_BUFFER)
        return kind == KIND_IMAGE ? "images" : "storage blocks";
    bool is_color = storage == STORAGE_OUTPUT && parser->dialect.stage == GLSL_FRAGMENT && !variable->builtin;
    return is_color ? "fragment outputs" : NULL;
}

const struct node *select_element(struct parser *parser, const struct token *at, const struct node *base,
                                  const struct node *index)
{
    uint32_t count = base->type->kind == KIND_STRUCT ? 0 : part_count(base->type);
    if (!count && base->type->kind != KIND_ARRAY)
        fail(parser, at, "expected an array, a matrix or a vector before '[', but found '%s'",
             base->type->name);
    if (index->type != TYPE(INT) && index->type != TYPE(UINT))
        fail(parser, at, "expected an integer for the index, but found '%s'", index->type->name);
    count = count ? count : INT32_MAX;
    if (is_constant_expression(index) && index->values->u >= count)
        fail(parser, at, "index %d is outside '%s'", index->values->i, base->type->name);
    const char *array = is_constant_expression(index) ? NULL : needs_constant_index(parser, at, base);
    if (array)
        complain(parser, at, "an array of %s needs a constant index", array);
    if (base->type->kind == KIND_ARRAY && !base->type->length)
        index_unsized(parser, at, base, index);

    if (index->kind == NODE_CONSTANT && index->values->u >= count) {
        struct node *last = small_constant(parser, KIND_INT, count - 1);
        last->is_deduced = true;
        index = last;
    }
    struct node *node = base->kind == NODE_CONSTANT && index->kind == NODE_CONSTANT
                            ? constant_part(parser, base, index->values->u)
                            : new_node(parser, NODE_INDEX, part_type(base->type, 0), NODES(base, index));
    node->is_deduced |= index->is_deduced;
    node->precision = base->precision;
    return node;
}

const struct node *select_length(struct parser *parser, const struct token *at, const struct node *base)
{
    need_feature(parser, at, FEATURE_ARRAY_LENGTH);
    if (base->type->kind != KIND_ARRAY)
        fail(parser, at, "expected an array before '.length()', but found '%s'", base->type->name);
    leave_unread(parser, base);
    if (!base->type->length && base->kind != NODE_MEMBER)
        fail(parser, at, "'%s' has no length yet", base->type->name);
    if (!base->type->length) {
        struct node *node = new_node(parser, NODE_LENGTH, TYPE(INT), &base, 1);
        node->precision = PRECISION_HIGH;
        return node;
    }
    const struct node *length = small_constant(parser, KIND_INT, base->type->length);
    if (!base->has_effects) {
        const struct variable *variable = root_of(base);
        parser->oversized_mentions -= parser->oversized_mentions && variable && is_oversized(variable);
        return length;
    }
    /* As in `const int n = f().length();`, which other drivers take: the call runs, and n is constant. */
    if (parser->context.before_constant) {
        add_statement(parser, parser->context.before_constant,
                      (struct statement){STATEMENT_EXPRESSION, .value = base});
        return length;
    }
    return apply_comma(parser, at, base, length);
}
