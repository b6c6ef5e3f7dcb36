/* Calls of built-in functions, and what they ask of their arguments beyond the types. */
#include "glsl/parse/parser.h"

#include <spirv/unified1/spirv.h>

static void check_atomic(struct parser *parser, const struct token *name, const struct node *memory)
{
    struct variable *variable = root_of(memory);
    if (memory->type->kind == KIND_COUNTER)
        return;
    if (!variable || (variable->storage != STORAGE_BUFFER && variable->storage != STORAGE_SHARED))
        fail(parser, name, "'%.*s' needs a buffer variable or a shared one", TOKEN_TEXT(*name));
    bool written = variable->written;
    need_target(parser, name, memory, true);
    variable->written = written;
    variable->atomic = true;
}

static void check_image(struct parser *parser, const struct token *name, const struct node *call)
{
    const struct variable *image = root_of(call->operands[0]);
    if (!image || call->instruction == OP(ImageQuerySize))
        return;
    bool reads = call->instruction != OP(ImageWrite), writes = call->instruction != OP(ImageRead);
    if (image->memory & ((reads ? MEMORY_WRITEONLY : 0) | (writes ? MEMORY_READONLY : 0)))
        complain(parser, name, "the memory qualifiers of '%s' forbid '%.*s'", image->name, TOKEN_TEXT(*name));
    else if (reads && writes && !has_single_word_texels(image))
        complain(parser, name, "'%.*s' needs an image whose format is r32i, r32ui or r32f",
                 TOKEN_TEXT(*name));
}

static void check_interpolant(struct parser *parser, const struct token *name, const struct node *node)
{
    while (!node->is_result &&
           (node->kind == NODE_INDEX ||
            (node->kind == NODE_MEMBER && (node->operands[0]->type->contents & HAS_IO_BLOCK))))
        node = node->operands[0];
    if (node->is_result || node->kind != NODE_VARIABLE || node->variable->storage != STORAGE_INPUT ||
        node->variable->builtin)
        complain(parser, name, "'%.*s' needs a declared input, or an element of one", TOKEN_TEXT(*name));
}

static void check_barrier(struct parser *parser, const struct token *name)
{
    const struct overload *caller = parser->context.overload;
    if (parser->dialect.stage == GLSL_TESS_CONTROL &&
        (!caller || caller != parser->main || parser->context.branches || parser->returned))
        complain(parser, name,
                 "here 'barrier' must be in 'main', outside any branch and before any 'return'");
}

const struct node *call_builtin(struct parser *parser, const struct token *name,
                                const struct builtin *builtin, const struct type *type,
                                const struct node *const *arguments, uint32_t count)
{
    uint32_t instruction = builtin_instruction(builtin, arguments, count);
    bool is_pure = !builtin->kind && !builtin->outputs;
    struct node *node =
        is_pure ? operation_node(parser, instruction, type, arguments, count)
                : new_node(parser, builtin->kind ? builtin->kind : NODE_OPERATION, type, arguments, count);
    if (!is_pure) {
        node->instruction = instruction;
        node->outputs = builtin->outputs;
        node->has_effects |= builtin->kind != NODE_INTERPOLATE && instruction != OP(ImageQuerySize);
    }
    FOR_EACH_BIT(i, builtin->outputs)
        need_target(parser, name, arguments[i], false);
    if (builtin->kind == NODE_ATOMIC)
        check_atomic(parser, name, arguments[0]);
    else if (builtin->kind == NODE_IMAGE)
        check_image(parser, name, node);
    else if (builtin->kind == NODE_INTERPOLATE)
        check_interpolant(parser, name, arguments[0]);
    else if (builtin->kind == NODE_COMMAND && instruction == COMMAND_BARRIER)
        check_barrier(parser, name);

    if (builtin->precision)
        node->precision = builtin->precision;
    else if (builtin->kind && count)
        node->precision = arguments[0]->precision;
    return node;
}

static void check_range(struct parser *parser, const struct token *at, const char *what,
                        const struct node *node, int32_t low, int32_t high)
{
    if (!is_constant_expression(node))
        fail(parser, at, "the %s of '%.*s' must be constant", what, TOKEN_TEXT(*at));
    for (uint32_t i = 0; i < node->count; i++)
        check_range(parser, at, what, node->operands[i], low, high);
    for (uint32_t i = 0; i < node->type->rows; i++) {
        if (node->values[i].i < low || node->values[i].i > high)
            fail(parser, at, "expected %s %s from %d to %d, but found %d", what[0] == 'o' ? "an" : "a", what,
                 low, high, node->values[i].i);
    }
}

const struct node *call_lookup(struct parser *parser, const struct token *name, uint32_t form,
                               const struct type *type, const struct node *const *arguments, uint32_t count)
{
    const struct glsl_options *options = parser->options;
    const struct node *offset = arguments[count - (form & (LOOKUP_BIAS | LOOKUP_COMPONENT) ? 2 : 1)];
    if (form & LOOKUP_COMPONENT)
        check_range(parser, name, "component", arguments[count - 1], 0, 3);
    if ((form & LOOKUP_OFFSET) && !(form & LOOKUP_GATHER))
        check_range(parser, name, "offset", offset, options->min_texel_offset, options->max_texel_offset);
    else if ((form & LOOKUP_OFFSET) && !is_constant_expression(offset))
        need_feature(parser, name, FEATURE_COMPUTED_OFFSETS);
    else if (form & (LOOKUP_OFFSET | LOOKUP_OFFSETS))
        check_range(parser, name, "offset", offset, options->limits.min_gather_offset,
                    options->limits.max_gather_offset);
    struct node *node = new_node(parser, NODE_LOOKUP, type, arguments, count);
    node->lookup = form;
    node->precision = form & LOOKUP_SIZE ? PRECISION_HIGH : arguments[0]->precision;
    return node;
}
