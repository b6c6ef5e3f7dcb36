/* Functions and calls. An `in` argument goes by value. The others go by a pointer to a temporary, which the
 * caller copies back, so no two parameters ever alias. */
#include "glsl/spirv/writer.h"

/* What SPIR-V allows. Any more go through private variables, which is safe because nothing recurses. */
enum { MAX_PARAMETERS = 255 };

uint32_t function_id(struct writer *writer, const struct function *function)
{
    uint32_t *id = &writer->function_ids[function->index];
    return *id ? *id : (*id = module_new_id(&writer->module));
}

/* A sampler's precision is that of its texels, and not of its number. */
static enum precision stored_precision(const struct variable *parameter)
{
    return parameter->type->opaques ? PRECISION_NONE : parameter->precision;
}

static uint32_t parameter_type(struct writer *writer, const struct variable *parameter)
{
    uint32_t type = type_id(writer, parameter->type);
    return parameter->copies_out ? SHARED(writer, SpvOpTypePointer, SpvStorageClassFunction, type) : type;
}

/* One that is written to, or may be indexed at run time, needs a variable. */
static void receive(struct writer *writer, const struct variable *parameter, uint32_t id)
{
    struct variable_state *state = &writer->variables[parameter->index];
    relax(writer, id, stored_precision(parameter));
    if (!parameter->copies_out && (parameter->written || (parameter->type->contents & HAS_ARRAY))) {
        struct place place = variable_place(writer, parameter);
        store(writer, &place, id);
        return;
    }
    state->id = id;
    state->is_value = !parameter->copies_out;
    module_emit_text(&writer->module, &writer->module.names, SpvOpName, &id, 1, parameter->name);
}

void open_function(struct writer *writer, uint32_t id, const struct function *function)
{
    struct module *module = &writer->module;
    uint32_t count = MIN(function->parameter_count, MAX_PARAMETERS);
    uint32_t *types = NEW(writer->job, uint32_t, 1 + count);
    types[0] = type_id(writer, function->result);
    for (uint32_t i = 0; i < count; i++)
        types[1 + i] = parameter_type(writer, function->parameters[i]);
    uint32_t type = module_shared(module, SpvOpTypeFunction, types, 1 + count);
    module_emit(module, &module->functions, SpvOpFunction,
                WORDS(types[0], id, SpvFunctionControlMaskNone, type));
    relax(writer, id, function->precision);

    writer->label = module_new_id(module);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t parameter = module_new_id(module);
        module_emit(module, &module->functions, SpvOpFunctionParameter, WORDS(types[1 + i], parameter));
        receive(writer, function->parameters[i], parameter);
    }
    module_emit(module, &module->functions, SpvOpLabel, &writer->label, 1);
}

/* A function that ends with no `return` gives zero. */
void close_function(struct writer *writer, const struct type *result)
{
    struct module *module = &writer->module;
    if (writer->label && result == TYPE(VOID))
        module_emit(module, &module->code, SpvOpReturn, NULL, 0);
    else if (writer->label)
        EMIT(writer, SpvOpReturnValue, zero_id(writer, result));
    module_emit(module, &module->code, SpvOpFunctionEnd, NULL, 0);
    module_append(module, &module->functions, module->locals.items, module->locals.count);
    module_append(module, &module->functions, module->code.items, module->code.count);
    module->locals.count = module->code.count = 0;
}

void write_function(struct writer *writer, const struct function *function)
{
    uint32_t id = function_id(writer, function);
    const char *name = strcmp(function->name, "main") == 0 ? "shader_main" : function->name;
    module_emit_text(&writer->module, &writer->module.names, SpvOpName, &id, 1, name);
    open_function(writer, id, function);
    write_statements(writer, function->body);
    close_function(writer, function->result);
}

/* An argument that goes through a variable. */
struct copy {
    uint32_t index;
    struct place argument, variable;
};

static struct copy *new_copy(struct writer *writer, const struct variable *parameter, uint32_t index,
                             const struct place *argument)
{
    struct copy *copy = NEW(writer->job, struct copy, 1);
    copy->index = index;
    copy->argument = *argument;
    writer->variables[parameter->index].is_private = index >= MAX_PARAMETERS;
    copy->variable = index < MAX_PARAMETERS ? temporary_place(writer, parameter->type, parameter->precision)
                                            : variable_place(writer, parameter);
    return copy;
}

uint32_t write_call(struct writer *writer, const struct node *node)
{
    const struct function *function = node->function;
    uint32_t *words = NEW(writer->job, uint32_t, 1 + node->count), *arguments = words + 1;
    LIST_OF(struct copy *) copies = {0};
    words[0] = function_id(writer, function);
    for (uint32_t i = 0; i < node->count; i++) {
        const struct variable *parameter = function->parameters[i];
        struct place argument;
        find_place(writer, node->operands[i], &argument);
        writer->variables[parameter->index].opaques |= argument.opaques;
        arguments[i] = parameter->copies_in ? load(writer, &argument) : 0;
        if (parameter->copies_out || i >= MAX_PARAMETERS)
            LIST_PUSH(writer->job, &copies, new_copy(writer, parameter, i, &argument));
    }
    LIST_EACH(copy, &copies) {
        if (function->parameters[(*copy)->index]->copies_in)
            store(writer, &(*copy)->variable, arguments[(*copy)->index]);
        else
            store_zero(writer, &(*copy)->variable);
        arguments[(*copy)->index] = (*copy)->variable.chain[0];
    }
    uint32_t result = compute(writer, SpvOpFunctionCall, node->type, node->precision, words,
                              1 + MIN(node->count, MAX_PARAMETERS));
    LIST_EACH(copy, &copies) {
        if (function->parameters[(*copy)->index]->copies_out)
            store(writer, &(*copy)->argument, load(writer, &(*copy)->variable));
    }
    return result;
}
