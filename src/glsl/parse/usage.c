/* What can be said only of the whole shader: that no function calls itself, and what main reaches. */
#include "glsl/parse/parser.h"

#include <spirv/unified1/GLSL.std.450.h>
#include <spirv/unified1/spirv.h>

typedef LIST_OF(struct function *) function_list;

static __attribute__((noreturn)) void stop_at(struct parser *parser, const struct call *call, bool recursive)
{
    if (recursive)
        complain(parser, call->callee->definition, "function '%s' is recursive, by the call on line %d",
                 call->callee->function->name, call->at->at.line);
    else
        complain(parser, call->at, LIMIT_MESSAGE, "call depth", LIMIT_CALL_DEPTH);
    job_stop(parser->job);
}

/* Lists each function after all that it calls. Calls in dead code count, because GLSL forbids even those to
 * recurse. */
static void visit(struct parser *parser, struct overload *caller, uint32_t depth, function_list *order)
{
    uint32_t height = 0;
    caller->visiting = true;
    LIST_EACH(call, &caller->calls) {
        if (call->callee->visiting || depth + call->callee->height > LIMIT_CALL_DEPTH ||
            depth == LIMIT_CALL_DEPTH)
            stop_at(parser, call, call->callee->visiting);
        if (!call->callee->height)
            visit(parser, call->callee, depth + 1, order);
        height = MAX(height, call->callee->height);
    }
    caller->visiting = false;
    caller->height = height + 1;
    LIST_PUSH(parser->job, order, caller->function);
}

static void note_fetch(const struct node *sampler)
{
    struct variable *root = root_of(sampler);
    if (root)
        root->texels_fetched = true;
}

static void use_node(struct glsl_shader *shader, const struct node *node)
{
    if (!node || node->kind == NODE_CONSTANT)
        return;
    uint32_t elements = UINT32_MAX;
    if (node->kind == NODE_INDEX && node->operands[0]->kind == NODE_VARIABLE &&
        node->operands[1]->kind == NODE_CONSTANT) {
        elements = BIT(node->operands[1]->values->u % 32);
        node = node->operands[0];
    }
    if (node->kind == NODE_VARIABLE) {
        node->variable->active = true;
        node->variable->used_elements |= elements;
    } else if (node->kind == NODE_CALL) {
        node->function->active = true;
        for (uint32_t i = 0; i < node->count; i++) {
            if (node->function->parameters[i]->texels_fetched)
                note_fetch(node->operands[i]);
        }
    } else if ((node->kind == NODE_OPERATION && node->instruction == OP(DPdy)) ||
               (node->kind == NODE_INTERPOLATE && node->instruction == STD(InterpolateAtOffset))) {
        shader->derives_y = true;
    } else if (node->kind == NODE_IMAGE) {
        shader->exchanges_floats |= node->type == TYPE(FLOAT);
        shader->stores_texels |= node->instruction == OP(ImageWrite);
    } else if (node->kind == NODE_LOOKUP) {
        shader->compares_depth |= sampler_shapes[node->operands[0]->type->shape].shadow;
        if (node->lookup & LOOKUP_FETCH)
            note_fetch(node->operands[0]);
    }
    for (uint32_t i = 0; i < node->count; i++)
        use_node(shader, node->operands[i]);
}

static void use_statements(struct glsl_shader *shader, const struct statement *statement)
{
    for (; statement; statement = statement->next) {
        use_node(shader, statement->value);
        use_node(shader, statement->step);
        use_statements(shader, statement->body);
        use_statements(shader, statement->otherwise);
    }
}

static void note_undefined(struct parser *parser, const char *name)
{
    set_link_error(parser, job_format(parser->job, "function '%s' is not defined in the %s shader", name,
                                      language_stages[parser->dialect.stage].name));
}

/* Globals that are computed get their values at the start of main. */
static void move_initializers(struct parser *parser, struct overload *main)
{
    if (parser->initializers.last) {
        parser->initializers.last->next = main->function->body;
        main->function->body = parser->initializers.first;
    }
    LIST_EACH(call, &parser->initializer.calls)
        LIST_PUSH(parser->job, &main->calls, *call);
}

void find_active_code(struct parser *parser)
{
    struct glsl_shader *shader = parser->shader;
    if (parser->main && parser->main->definition) {
        move_initializers(parser, parser->main);
        parser->main->function->active = true;
    } else {
        note_undefined(parser, "main");
    }
    function_list order = {0}, active = {0};
    if (parser->main)
        visit(parser, parser->main, 0, &order);
    LIST_EACH(overload, &parser->overloads) {
        if (!(*overload)->height)
            visit(parser, *overload, 0, &order);
    }
    for (uint32_t i = order.count; i--;) {
        struct function *function = order.items[i];
        if (!function->active)
            continue;
        if (!function->defined)
            note_undefined(parser, function->name);
        use_statements(shader, function->body);
        LIST_PUSH(parser->job, &active, function);
    }
    /* A fetch from a parameter is one from the caller's sampler, so that needs a walk with callees first. */
    bool passed_on = false;
    for (uint32_t i = active.count; i--;) {
        if (passed_on)
            use_statements(shader, active.items[i]->body);
        for (uint32_t p = 0; p < active.items[i]->parameter_count; p++)
            passed_on |= active.items[i]->parameters[p]->texels_fetched;
    }
    shader->functions.items = KEEP_ITEMS(parser, &active);
    shader->functions.count = active.count;
}
