/* Variables and their parts as places: which may be written to, and which have no value to read. */
#include "glsl/parse/parser.h"

static bool is_selection(const struct node *node)
{
    return node->kind >= NODE_MEMBER && node->kind <= NODE_SWIZZLE;
}

/* What the node is a part of, or NULL. The specification makes no target of `(a, b)`, `(true ? a : b)` or
 * `v.xx[0]`, but other drivers reduce them to one before they check. */
static const struct node *whole_of(const struct node *node)
{
    if (node->is_result)
        return NULL;
    if (node->kind == NODE_SEQUENCE)
        return node->operands[1];
    if (node->kind == NODE_INDEX && node->operands[0]->kind == NODE_SWIZZLE && !node->operands[0]->is_result)
        node = node->operands[0];
    return is_selection(node) ? node->operands[0] : NULL;
}

struct variable *root_of(const struct node *node)
{
    for (const struct node *whole; (whole = whole_of(node));)
        node = whole;
    return node->kind == NODE_VARIABLE && !node->is_result ? node->variable : NULL;
}

/* The qualifiers of the buffer variable that the node is a part of. */
static uint8_t memory_of(const struct node *node)
{
    uint8_t memory = 0;
    for (; node; node = whole_of(node))
        memory |= node->kind == NODE_MEMBER ? node->operands[0]->type->members[node->member].memory : 0;
    return memory;
}

void leave_unread(struct parser *parser, const struct node *node)
{
    if (parser->writeonly_mentions && (memory_of(node) & MEMORY_WRITEONLY))
        parser->writeonly_mentions--;
}

static bool repeats_component(const struct node *swizzle)
{
    uint32_t seen = 0;
    for (uint32_t i = 0; i < swizzle->type->rows; i++)
        seen |= BIT(swizzle->swizzle[i]);
    return __builtin_popcount(seen) != swizzle->type->rows;
}

/* Each invocation of a tessellation control shader may write only to its own vertex. */
static bool is_own_vertex(const struct node *element)
{
    const struct node *index = element && element->kind == NODE_INDEX ? element->operands[1] : NULL;
    return index && index->kind == NODE_VARIABLE && index->variable->builtin == BUILTIN_INVOCATION_ID;
}

void need_target(struct parser *parser, const struct token *at, const struct node *node, bool also_read)
{
    static const char *const read_only[STORAGE_BUFFER + 1] = {
        [STORAGE_INPUT] = "an input", [STORAGE_UNIFORM] = "a uniform", [STORAGE_BLOCK] = "a uniform block"};
    const struct node *target = node, *part = NULL;
    for (const struct node *whole; (whole = whole_of(node)); part = node, node = whole) {
        if (node->kind == NODE_SWIZZLE && repeats_component(node))
            complain(parser, at, "a swizzle that repeats a component cannot be written to");
    }
    if (node->is_result || node->kind != NODE_VARIABLE) {
        complain(parser, at, "'%.*s' needs a variable to write to, but found %s", TOKEN_TEXT(*at),
                 is_constant_expression(node) ? "a constant" : "the result of an expression");
        return;
    }
    struct variable *variable = node->variable;
    const char *reason = variable->read_only ? "'const'" : read_only[variable->storage];
    if (reason)
        complain(parser, at, "'%s' is %s, and cannot be written to", variable->name, reason);
    else if (variable->per_vertex && !is_own_vertex(part))
        complain(parser, at, "'%s' can be written to only at the index gl_InvocationID", variable->name);
    else if (variable->storage == STORAGE_BUFFER && (memory_of(target) & MEMORY_READONLY))
        complain(parser, at, "a 'readonly' member of '%s' cannot be written to", variable->name);
    if (!also_read)
        leave_unread(parser, target);
    variable->written = true;
}

bool lacks_value(const struct type *type)
{
    return (type->contents & (HAS_BLOCK | HAS_IO_BLOCK | HAS_UNSIZED)) || type->scalars > LIMIT_TYPE_SCALARS;
}

const struct node *effects_of(struct parser *parser, const struct node *node)
{
    if (!lacks_value(node->type))
        return node;
    if (!node->has_effects)
        return small_constant(parser, KIND_INT, 0);
    const struct node *base = effects_of(parser, node->operands[0]);
    if (node->kind == NODE_MEMBER)
        return base;
    return new_node(parser, NODE_SEQUENCE, node->operands[1]->type, NODES(base, node->operands[1]));
}
