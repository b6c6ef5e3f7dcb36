/* What a fragment shader's entry point does round main: it fetches colours, and sends them, the depth and the
 * coverage. */
#include "glsl/spirv/writer.h"

static bool fetches(const struct writer *writer)
{
    return writer->which >= GLSL_MODULE_FETCH;
}

static uint32_t fetch_color(struct writer *writer, uint32_t location, enum type_kind kind)
{
    const struct type *type = vector_type(kind, 4), *scalar = vector_type(kind, 1);
    const uint32_t words[] = {load_attachment(writer, location, kind), zero_id(writer, TYPE(IVEC2)),
                              SpvImageOperandsSampleMask, writer->sample};
    uint32_t color = compute(writer, SpvOpImageRead, type, PRECISION_HIGH, words,
                             writer->which == GLSL_MODULE_FETCH_SAMPLES ? 4 : 2);
    uint32_t alpha = COMPUTE(writer, SpvOpCompositeExtract, scalar, color, 3);
    alpha = select_value(writer, scalar, target_has(writer, BIT(location)), one_id(writer, kind), alpha);
    return COMPUTE(writer, SpvOpCompositeInsert, type, alpha, color, 3);
}

/* `first` is the variable's own location. */
static void fetch_into(struct writer *writer, const struct variable *variable, uint32_t first,
                       uint32_t locations)
{
    const struct type *type = innermost_type(variable->type);
    FOR_EACH_BIT(location, locations & writer->linker->program.traits.fetch_mask) {
        uint32_t color = fetch_color(writer, location, type->kind);
        store_vector(writer, variable, location - first,
                     first_components(writer, color, vector_type(type->kind, 4), type->rows, PRECISION_HIGH));
    }
}

/* Lines are trimmed after main, so that its derivatives hold; but a fragment that GL lacks may leave no
 * trace. */
static bool trims_first(const struct writer *writer)
{
    LIST_EACH(binding, &writer->linker->bindings) {
        if (binding->writes && binding->stages & BIT(GLSL_FRAGMENT))
            return true;
    }
    return false;
}

void begin_fragment(struct writer *writer)
{
    const struct linker *linker = writer->linker;
    const struct glsl_shader *shader = writer->shader;
    if (linker->driver_values[DRIVER_LINE_GRID] && trims_first(writer))
        trim_line(writer);
    /* Using it is also what makes Vulkan run the shader for each sample. */
    if (shader->per_sample || uses_builtin(shader, BUILTIN_SAMPLE_ID) ||
        writer->which == GLSL_MODULE_FETCH_SAMPLES)
        writer->sample = COMPUTE(writer, SpvOpLoad, TYPE(INT),
                                 declare_builtin(writer, BUILTIN_SAMPLE_ID, SpvStorageClassInput, TYPE(INT)));
    if (uses_builtin(shader, BUILTIN_SAMPLE_ID))
        store_vector(writer, shader->builtins[BUILTIN_SAMPLE_ID], 0, writer->sample);
    if (!fetches(writer))
        return;
    if (uses_builtin(shader, BUILTIN_LAST_FRAG_DATA)) {
        const struct variable *last = shader->builtins[BUILTIN_LAST_FRAG_DATA];
        fetch_into(writer, last, 0, BIT(last->type->length) - 1);
    }
    LIST_EACH(output, &linker->outputs) {
        if (output->variable->fetched)
            fetch_into(writer, output->variable, output->location, output->mask);
    }
}

/* Adds the components of (0, 0, 0, 1) that it lacks, which Vulkan would leave undefined. */
static uint32_t fill_color(struct writer *writer, const struct type *type, uint32_t value)
{
    if (type->rows == 4)
        return value;
    uint32_t parts[4] = {value}, count = 1;
    for (uint32_t i = type->rows; i < 3; i++)
        parts[count++] = zero_id(writer, vector_type(type->kind, 1));
    parts[count++] = one_id(writer, type->kind);
    return compute(writer, SpvOpCompositeConstruct, vector_type(type->kind, 4), PRECISION_HIGH, parts, count);
}

static uint32_t saturate(struct writer *writer, const struct type *type, uint32_t value)
{
    const struct operand operands[] = {
        {value, type}, {float_id(writer, 0), TYPE(FLOAT)}, {float_id(writer, 1), TYPE(FLOAT)}};
    return write_operation(writer, STD(FClamp), type, PRECISION_HIGH, operands, COUNT_OF(operands));
}

/* The vec4 at location 0. */
static uint32_t finish_first_color(struct writer *writer, uint32_t color)
{
    if (fetches(writer) && writer->linker->program.traits.blend_equations) {
        uint32_t clamped = saturate(writer, TYPE(VEC4), color);
        color = select_value(writer, TYPE(VEC4), target_has(writer, GLSL_TARGET_CLAMPS), clamped, color);
        color = blend_color(writer, color, fetch_color(writer, 0, KIND_FLOAT));
    }
    return keep_opaque(writer, color);
}

/* Each is stored whole and once, so that the GPU layer can take out those that have no attachment. */
static void send_colors(struct writer *writer, const struct linked_output *output)
{
    const struct variable *variable = output->variable;
    const struct type *type = innermost_type(variable->type);
    FOR_EACH_BIT(location, output->mask) {
        uint32_t element = type != variable->type ? location - output->location : 0;
        uint32_t port = declare_port(writer, SpvStorageClassOutput, vector_type(type->kind, 4),
                                     plain_name(variable->name), SpvDecorationLocation, location);
        if (output->index)
            DECORATE(writer, port, SpvDecorationIndex, output->index);
        relax(writer, port, variable->precision);
        uint32_t color = fill_color(writer, type, load_vector(writer, variable, element, type));
        if (location == 0 && !output->index && type->kind == KIND_FLOAT)
            color = finish_first_color(writer, color);
        EMIT(writer, SpvOpStore, port, color);
    }
}

/* GL ignores it for a target that is not multisampled, and Vulkan does not. */
static void send_sample_mask(struct writer *writer)
{
    const struct variable *variable = writer->shader->builtins[BUILTIN_SAMPLE_MASK];
    uint32_t samples = spec_constant(writer, GLSL_SAMPLES_CONSTANT, TYPE(INT), 1);
    uint32_t several = COMPUTE(writer, SpvOpSGreaterThan, TYPE(BOOL), samples, int_id(writer, 1));
    uint32_t mask = load_vector(writer, variable, 0, TYPE(INT));
    mask = select_value(writer, TYPE(INT), several, mask, int_id(writer, UINT32_MAX));
    send_builtin(writer, BUILTIN_SAMPLE_MASK, variable->type,
                 COMPUTE(writer, SpvOpCompositeConstruct, variable->type, mask));
}

void send_fragment(struct writer *writer)
{
    const struct linker *linker = writer->linker;
    if (linker->driver_values[DRIVER_LINE_GRID] && !trims_first(writer))
        trim_line(writer);
    LIST_EACH(output, &linker->outputs)
        send_colors(writer, output);
    if (linker->program.writes_depth && !writer->shader->early_fragment_tests)
        send_builtin(writer, BUILTIN_FRAG_DEPTH, TYPE(FLOAT),
                     saturate(writer, TYPE(FLOAT), load_builtin(writer, BUILTIN_FRAG_DEPTH)));
    if (uses_builtin(writer->shader, BUILTIN_SAMPLE_MASK))
        send_sample_mask(writer);
}
