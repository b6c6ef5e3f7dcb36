/* The entry point, which moves values between Vulkan's interface and the variables that the shader knows. */
#include "glsl/spirv/writer.h"

uint32_t load_vector(struct writer *writer, const struct variable *variable, uint32_t vector,
                     const struct type *type)
{
    if (!variable || !variable->active)
        return zero_id(writer, type);
    struct place place = vector_place(writer, variable, vector);
    uint32_t value = load(writer, &place);
    return place.type->rows > type->rows
               ? first_components(writer, value, place.type, type->rows, place.precision)
               : value;
}

void store_vector(struct writer *writer, const struct variable *variable, uint32_t vector, uint32_t value)
{
    struct place place = vector_place(writer, variable, vector);
    store(writer, &place, value);
}

void store_attributes(struct writer *writer, const uint32_t values[GLSL_MAX_ATTRIBUTES])
{
    LIST_EACH(input, &writer->linker->inputs) {
        const struct type *type = input->variable->type, *whole = vector_type(type->kind, 4);
        for (uint32_t i = 0; i < type->columns; i++)
            store_vector(writer, input->variable, i,
                         first_components(writer, values[(uint32_t)input->location + i], whole, type->rows,
                                          PRECISION_HIGH));
    }
}

/* Each location is read once as four components, because ES 1.00 lets attributes share one. */
static void fetch_attributes(struct writer *writer)
{
    uint32_t values[GLSL_MAX_ATTRIBUTES] = {0};
    LIST_EACH(input, &writer->linker->inputs) {
        const struct variable *variable = input->variable;
        const struct type *whole = vector_type(variable->type->kind, 4);
        for (uint32_t i = 0, location = (uint32_t)input->location; i < variable->type->columns;
             i++, location++) {
            if (!values[location])
                values[location] = COMPUTE(writer, SpvOpLoad, whole,
                                           declare_port(writer, SpvStorageClassInput, whole, variable->name,
                                                        SpvDecorationLocation, location));
        }
    }
    store_attributes(writer, values);
}

/* Vulkan asks for code that writes the point size even of a shader that emits no point. And lavapipe loses
 * the pass's clear, or crashes, if it can optimise every output away. So the branch is one that only we know
 * is never taken. */
static void pretend_to_emit(struct writer *writer)
{
    uint32_t invocation =
        uses_builtin(writer->shader, BUILTIN_INVOCATION_ID)
            ? load_builtin(writer, BUILTIN_INVOCATION_ID)
            : COMPUTE(writer, SpvOpLoad, TYPE(INT),
                      declare_builtin(writer, BUILTIN_INVOCATION_ID, SpvStorageClassInput, TYPE(INT)));
    struct guard never =
        begin_if(writer, COMPUTE(writer, SpvOpSLessThan, TYPE(BOOL), invocation, int_id(writer, 0)));
    COMPUTE(writer, SpvOpFunctionCall, TYPE(VOID), writer->emitter);
    if (!writer->shader->traits.geometry_vertices)
        module_emit(&writer->module, &writer->module.code, SpvOpEmitVertex, NULL, 0);
    end_if(writer, never);
}

static void run_stage(struct writer *writer, const struct function *main)
{
    enum glsl_stage stage = writer->shader->stage;
    receive_builtins(writer);
    receive_varyings(writer);
    if (stage == GLSL_VERTEX)
        fetch_attributes(writer);
    if (stage == GLSL_FRAGMENT)
        begin_fragment(writer);
    COMPUTE(writer, SpvOpFunctionCall, TYPE(VOID), function_id(writer, main));
    if (stage == GLSL_VERTEX || stage == GLSL_TESS_EVALUATION)
        send_vertex(writer);
    if (stage == GLSL_GEOMETRY && (!writer->emits || !writer->shader->traits.geometry_vertices))
        pretend_to_emit(writer);
    if (stage == GLSL_TESS_CONTROL)
        send_varyings(writer);
    if (stage == GLSL_FRAGMENT)
        send_fragment(writer);
}

/* It is written even if the shader emits nothing, so that the next stage finds its inputs. */
static void write_emitter(struct writer *writer, const struct function *main)
{
    open_function(writer, writer->emitter, main);
    send_vertex(writer);
    if (writer->shader->traits.geometry_vertices)
        module_emit(&writer->module, &writer->module.code, SpvOpEmitVertex, NULL, 0);
    close_function(writer, TYPE(VOID));
}

/* In a function of its own, as its loops cannot be put ahead of code that is already written. */
static void zero_large_globals(struct writer *writer, uint32_t id, const struct function *main)
{
    open_function(writer, id, main);
    LIST_EACH(variable, &writer->large_globals) {
        struct place place = variable_place(writer, *variable);
        store_zero(writer, &place);
    }
    close_function(writer, TYPE(VOID));
}

uint32_t write_entry_point(struct writer *writer)
{
    struct module *module = &writer->module;
    const struct function *main = writer->shader->functions.items[0];
    if (writer->emitter)
        write_emitter(writer, main);
    uint32_t id = module_new_id(module);
    open_function(writer, id, main);
    if (writer->which == GLSL_MODULE_CAPTURE)
        capture_vertex(writer, main);
    else
        run_stage(writer, main);
    /* Only now are all private variables known. Their stores go before the code, with the local variables. */
    LIST_EACH(first, &writer->first_values)
        module_emit(module, &module->locals, SpvOpStore, WORDS(first->variable, first->value));
    uint32_t zeroing = writer->large_globals.count ? module_new_id(module) : 0;
    if (zeroing)
        module_emit(module, &module->locals, SpvOpFunctionCall,
                    WORDS(type_id(writer, TYPE(VOID)), module_new_id(module), zeroing));
    close_function(writer, TYPE(VOID));
    if (zeroing)
        zero_large_globals(writer, zeroing, main);
    return id;
}
