/* Constructors. Conversions become operations of their own, so a NODE_CONSTRUCT only moves scalars. */
#include "glsl/language/fold.h"
#include "glsl/parse/parser.h"

static const struct node *construct_aggregate(struct parser *parser, const struct token *at,
                                              const struct type *type, const struct node **arguments,
                                              uint32_t count)
{
    if (type->opaques)
        fail(parser, at, "'%s' holds %s, and cannot be constructed", type->name,
             type->samplers ? "a sampler" : "an image or a counter");
    if (type->kind == KIND_ARRAY) {
        need_feature(parser, at, FEATURE_ARRAY_VALUES);
        /* Inner sizes that are left out are those of the first argument. */
        const struct type *first = arguments[0]->type;
        bool takes_first = fits_type(type->element, first) && !lacks_value(first);
        type = array_type(parser, takes_first ? first : type->element, type->length ? type->length : count);
    }
    if (count != type->length)
        fail(parser, at, "expected %u arguments to construct '%s', but found %u", type->length, type->name,
             count);
    for (uint32_t i = 0; i < count; i++) {
        arguments[i] = convert_to(parser, at, arguments[i], part_type(type, i));
        if (arguments[i]->type != part_type(type, i))
            fail(parser, at, "expected '%s' for argument %u of '%s', but found '%s'",
                 part_type(type, i)->name, i + 1, type->name, arguments[i]->type->name);
    }
    struct node *node = new_node(parser, NODE_CONSTRUCT, type, arguments, count);
    if (has_constant_operands(node))
        make_constant(parser, node, NULL);
    return node;
}

static void fold_construction(struct parser *parser, struct node *node)
{
    /* The last operand may reach past the end. */
    union scalar given[2 * MAX_BASIC_SCALARS], values[MAX_BASIC_SCALARS];
    for (uint32_t i = 0, filled = 0; i < node->count; filled += node->operands[i++]->type->scalars)
        memcpy(given + filled, node->operands[i]->values, node->operands[i]->type->scalars * sizeof(*given));
    for (uint32_t i = 0; i < node->type->scalars; i++) {
        int32_t source = construction_source(node, i);
        values[i] = source >= 0 ? given[source] : (union scalar){.f = source == FILL_ONE ? 1.0f : 0.0f};
    }
    make_constant(parser, node, values);
}

static const struct node *gather(struct parser *parser, const struct type *type,
                                 const struct node *const *operands, uint32_t count)
{
    if (count == 1 && operands[0]->type == type)
        return as_result(parser, operands[0]);
    if (count == 1 && is_vector(operands[0]->type) && !is_matrix(type))
        return as_result(parser,
                         select_swizzle(parser, operands[0], (const uint8_t[]){0, 1, 2, 3}, type->rows));
    struct node *node = new_node(parser, NODE_CONSTRUCT, type, operands, count);
    if (has_constant_operands(node))
        fold_construction(parser, node);
    return node;
}

static void check_basic_arguments(struct parser *parser, const struct token *at, const struct type *type,
                                  const struct node *const *arguments, uint32_t count)
{
    uint32_t given = 0;
    for (uint32_t i = 0; i < count; i++) {
        const struct type *argument = arguments[i]->type;
        if (!is_basic(argument))
            fail(parser, at, "'%s' cannot be constructed from '%s'", type->name, argument->name);
        if (given >= type->scalars)
            fail(parser, at, "'%s' is full before argument %u", type->name, i + 1);
        if (is_matrix(type) && is_matrix(argument) && count > 1)
            fail(parser, at, "a matrix that '%s' is constructed from must be its only argument", type->name);
        given += argument->scalars;
    }
    bool fills = given == 1 || (is_matrix(type) && is_matrix(arguments[0]->type));
    if (given < type->scalars && !fills)
        fail(parser, at, "expected %u components to construct '%s', but found %u", type->scalars, type->name,
             given);
}

const struct node *construct(struct parser *parser, const struct token *at, const struct type *type,
                             const struct node **arguments, uint32_t count)
{
    if (!is_basic(type) && !is_aggregate(type))
        fail(parser, at, "'%s' has no constructor", type->name);
    if (!count)
        fail(parser, at, "the constructor of '%s' needs arguments", type->name);
    if (is_aggregate(type))
        return construct_aggregate(parser, at, type, arguments, count);
    check_basic_arguments(parser, at, type, arguments, count);
    for (uint32_t i = 0; i < count; i++) {
        /* Only floats make matrices, and no vector takes more than four of a matrix's scalars. */
        if (is_matrix(arguments[i]->type) && type->kind != KIND_FLOAT)
            arguments[i] = gather(parser, TYPE(VEC4), &arguments[i], 1);
        arguments[i] = convert_kind(parser, arguments[i], type->kind);
    }
    return gather(parser, type, arguments, count);
}
