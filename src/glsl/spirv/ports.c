/* Vulkan's own input and output variables: the built-in ones, and one for each slice of a varying. */
#include "glsl/spirv/writer.h"

uint32_t declare_port(struct writer *writer, SpvStorageClass storage, const struct type *type,
                      const char *name, SpvDecoration decoration, uint32_t value)
{
    uint32_t variable = module_variable(&writer->module, storage, type_id(writer, type), name);
    DECORATE(writer, variable, decoration, value);
    LIST_PUSH(writer->job, &writer->interface, variable);
    return variable;
}

/* `variable` may be NULL. If a block has an invariant member, all of it is. */
void keep_invariance(struct writer *writer, const struct variable *variable, uint32_t output)
{
    bool invariant = writer->shader->invariant_all || (variable && variable->invariant);
    const struct type *type = variable ? innermost_type(variable->type) : TYPE(VOID);
    for (uint32_t i = 0; i < type->length; i++)
        invariant |= type->members[i].invariant;
    if (invariant)
        DECORATE(writer, output, SpvDecorationInvariant);
}

/* ---- Built-in variables ---- */

enum { RECEIVED = 1, TURNED = 2, PATCH = 4 };

static const struct builtin_port {
    uint16_t spirv, capability; /* an SpvBuiltIn; 0 or an SpvCapability */
    uint8_t flags;              /* RECEIVED: where it is an input, the entry point copies it */
} builtin_ports[BUILTIN_COUNT] = {
    [BUILTIN_POSITION] = {.spirv = SpvBuiltInPosition},
    [BUILTIN_POINT_SIZE] = {.spirv = SpvBuiltInPointSize},
    [BUILTIN_CLIP_DISTANCE] = {SpvBuiltInClipDistance, SpvCapabilityClipDistance, RECEIVED},
    [BUILTIN_CULL_DISTANCE] = {SpvBuiltInCullDistance, SpvCapabilityCullDistance, RECEIVED},
    [BUILTIN_IN_POSITION] = {.spirv = SpvBuiltInPosition},
    [BUILTIN_IN_POINT_SIZE] = {.spirv = SpvBuiltInPointSize},
    [BUILTIN_IN_CLIP_DISTANCE] = {SpvBuiltInClipDistance, SpvCapabilityClipDistance, 0},
    [BUILTIN_IN_CULL_DISTANCE] = {SpvBuiltInCullDistance, SpvCapabilityCullDistance, 0},
    [BUILTIN_VERTEX_ID] = {SpvBuiltInVertexIndex, 0, RECEIVED},
    [BUILTIN_INSTANCE_ID] = {SpvBuiltInInstanceIndex, 0, RECEIVED},
    [BUILTIN_VIEW_ID] = {SpvBuiltInViewIndex, SpvCapabilityMultiView, RECEIVED},
    [BUILTIN_INVOCATION_ID] = {SpvBuiltInInvocationId, 0, RECEIVED},
    [BUILTIN_PATCH_VERTICES] = {SpvBuiltInPatchVertices, 0, RECEIVED},
    [BUILTIN_TESS_COORD] = {SpvBuiltInTessCoord, 0, RECEIVED},
    [BUILTIN_TESS_LEVEL_OUTER] = {SpvBuiltInTessLevelOuter, 0, PATCH},
    [BUILTIN_TESS_LEVEL_INNER] = {SpvBuiltInTessLevelInner, 0, PATCH},
    [BUILTIN_PRIMITIVE_ID] = {SpvBuiltInPrimitiveId, 0, RECEIVED},
    [BUILTIN_PRIMITIVE_ID_OUT] = {.spirv = SpvBuiltInPrimitiveId},
    [BUILTIN_LAYER] = {SpvBuiltInLayer, SpvCapabilityGeometry, RECEIVED},
    [BUILTIN_VIEWPORT_INDEX] = {SpvBuiltInViewportIndex, SpvCapabilityMultiViewport, RECEIVED},
    [BUILTIN_FRAG_COORD] = {SpvBuiltInFragCoord, 0, RECEIVED | TURNED},
    [BUILTIN_FRONT_FACING] = {SpvBuiltInFrontFacing, 0, RECEIVED},
    [BUILTIN_POINT_COORD] = {SpvBuiltInPointCoord, 0, RECEIVED | TURNED},
    [BUILTIN_HELPER_INVOCATION] = {SpvBuiltInHelperInvocation, 0, RECEIVED},
    [BUILTIN_SAMPLE_ID] = {SpvBuiltInSampleId, SpvCapabilitySampleRateShading, 0},
    [BUILTIN_SAMPLE_POSITION] = {SpvBuiltInSamplePosition, SpvCapabilitySampleRateShading, RECEIVED | TURNED},
    [BUILTIN_SAMPLE_MASK_IN] = {SpvBuiltInSampleMask, 0, RECEIVED},
    [BUILTIN_SAMPLE_MASK] = {.spirv = SpvBuiltInSampleMask},
    [BUILTIN_FRAG_DEPTH] = {.spirv = SpvBuiltInFragDepth},
    [BUILTIN_NUM_WORK_GROUPS] = {SpvBuiltInNumWorkgroups, 0, RECEIVED},
    [BUILTIN_WORK_GROUP_ID] = {SpvBuiltInWorkgroupId, 0, RECEIVED},
    [BUILTIN_LOCAL_INVOCATION_ID] = {SpvBuiltInLocalInvocationId, 0, RECEIVED},
    [BUILTIN_GLOBAL_INVOCATION_ID] = {SpvBuiltInGlobalInvocationId, 0, RECEIVED},
    [BUILTIN_LOCAL_INVOCATION_INDEX] = {SpvBuiltInLocalInvocationIndex, 0, RECEIVED},
};

/* 0 if it needs none in this stage. */
static SpvCapability capability_of(const struct writer *writer, const struct builtin_port *row)
{
    enum glsl_stage stage = writer->shader->stage;
    if (row->spirv == SpvBuiltInPointSize && stage != GLSL_VERTEX)
        return stage == GLSL_GEOMETRY ? SpvCapabilityGeometryPointSize : SpvCapabilityTessellationPointSize;
    if (row->spirv == SpvBuiltInPrimitiveId && stage == GLSL_FRAGMENT)
        return writer->linker->options->extensions & GLSL_EXTENSION(EXT_geometry_shader)
                   ? SpvCapabilityGeometry
                   : SpvCapabilityTessellation;
    return row->capability;
}

uint32_t declare_builtin(struct writer *writer, enum builtin_variable builtin, SpvStorageClass storage,
                         const struct type *type)
{
    const struct builtin_port *row = &builtin_ports[builtin];
    uint32_t port = declare_port(writer, storage, type, NULL, SpvDecorationBuiltIn, row->spirv);
    if (capability_of(writer, row))
        need_capability(writer, capability_of(writer, row));
    if (row->flags & PATCH)
        DECORATE(writer, port, SpvDecorationPatch);
    if (storage == SpvStorageClassOutput && writer->shader->stage != GLSL_FRAGMENT)
        keep_invariance(writer, writer->shader->builtins[builtin], port);
    if (storage == SpvStorageClassInput && writer->shader->stage == GLSL_FRAGMENT &&
        is_integer(innermost_type(type)))
        DECORATE(writer, port, SpvDecorationFlat);
    return port;
}

void send_builtin(struct writer *writer, enum builtin_variable builtin, const struct type *type,
                  uint32_t value)
{
    EMIT(writer, SpvOpStore, declare_builtin(writer, builtin, SpvStorageClassOutput, type), value);
}

uint32_t load_builtin(struct writer *writer, enum builtin_variable builtin)
{
    struct place place = variable_place(writer, writer->shader->builtins[builtin]);
    return load(writer, &place);
}

/* Vulkan's instances count from the draw's first, and GL's from 0. */
static uint32_t count_from_base(struct writer *writer, uint32_t instance)
{
    need_capability(writer, SpvCapabilityDrawParameters);
    uint32_t base = declare_port(writer, SpvStorageClassInput, TYPE(INT), NULL, SpvDecorationBuiltIn,
                                 SpvBuiltInBaseInstance);
    return COMPUTE(writer, SpvOpISub, TYPE(INT), instance, COMPUTE(writer, SpvOpLoad, TYPE(INT), base));
}

void receive_builtins(struct writer *writer)
{
    for (int builtin = 0; builtin < BUILTIN_COUNT; builtin++) {
        const struct variable *variable = writer->shader->builtins[builtin];
        uint32_t flags = builtin_ports[builtin].flags;
        if (!(flags & RECEIVED) || !uses_builtin(writer->shader, builtin) ||
            variable->storage != STORAGE_INPUT)
            continue;
        uint32_t port = declare_builtin(writer, builtin, SpvStorageClassInput, variable->type);
        uint32_t value = COMPUTE(writer, SpvOpLoad, variable->type, port);
        if (flags & TURNED)
            value = turn_upright(writer, builtin, variable->type, value);
        if (builtin == BUILTIN_INSTANCE_ID && writer->linker->options->traits & GLSL_BASE_INSTANCE)
            value = count_from_base(writer, value);
        struct place place = variable_place(writer, variable);
        store(writer, &place, value);
    }
}

/* ---- Varyings ---- */

static void add_slice(struct writer *writer, const struct variable *variable, const struct slice *slice)
{
    struct variable_state *state = &writer->variables[variable->index];
    if (!state->slices) {
        state->slices = slice;
        state->ports = NEW(writer->job, uint32_t, vector_count(vertex_type(variable)));
    }
    ASSERT(slice->vector == (uint32_t)(slice - state->slices));
}

void find_slices(struct writer *writer)
{
    const struct boundary *before = writer->linker->before[writer->shader->stage];
    const struct boundary *after = writer->linker->after[writer->shader->stage];
    for (uint32_t i = 0; before && i < before->slices.count; i++) {
        if (before->slices.items[i].input)
            add_slice(writer, before->slices.items[i].input, &before->slices.items[i]);
    }
    for (uint32_t i = 0; after && i < after->slices.count; i++)
        add_slice(writer, after->slices.items[i].output, &after->slices.items[i]);
}

bool is_in_ports(const struct writer *writer, const struct variable *variable)
{
    if (variable->builtin)
        return variable->per_vertex || builtin_ports[variable->builtin].flags & PATCH;
    return writer->variables[variable->index].slices &&
           (variable->per_vertex || variable->patch || variable == writer->interpolant);
}

static void decorate_slice(struct writer *writer, const struct slice *slice, uint32_t port, bool is_input)
{
    /* For each bit of enum interpolation. */
    static const uint8_t decorations[] = {SpvDecorationCentroid, SpvDecorationFlat, SpvDecorationSample,
                                          SpvDecorationNoPerspective};
    if (slice->component)
        DECORATE(writer, port, SpvDecorationComponent, slice->component);
    if (slice->patch)
        DECORATE(writer, port, SpvDecorationPatch);
    FOR_EACH_BIT(bit, slice->interpolation)
        DECORATE(writer, port, decorations[bit]);
    if (slice->interpolation & INTERPOLATE_SAMPLE)
        need_capability(writer, SpvCapabilitySampleRateShading);
    if (!is_input)
        keep_invariance(writer, slice->output, port);
    /* The precision is the input's, which is too low for a stage that reads its own outputs. */
    enum glsl_stage stage = writer->shader->stage;
    if (!is_input && slice->capture && writer->which == GLSL_MODULE_FEEDBACK)
        capture_output(writer, port, slice->capture, slice->vector, 0);
    else if (stage == (is_input ? GLSL_FRAGMENT : writer->linker->last_vertex_stage))
        relax(writer, port, slice->precision);
}

uint32_t varying_port(struct writer *writer, const struct variable *variable, uint32_t vector)
{
    struct variable_state *state = &writer->variables[variable->index];
    bool is_input = variable->storage == STORAGE_INPUT;
    SpvStorageClass storage = is_input ? SpvStorageClassInput : SpvStorageClassOutput;
    if (variable->builtin)
        return state->id ? state->id
                         : (state->id = declare_builtin(writer, variable->builtin, storage, variable->type));
    uint32_t *port = &state->ports[vector];
    if (!*port) {
        const struct slice *slice = &state->slices[vector];
        const struct type vertices = {
            .kind = KIND_ARRAY, .length = variable->type->length, .element = slice->type};
        *port = declare_port(writer, storage, variable->per_vertex ? &vertices : slice->type,
                             (slice->input ? slice->input : variable)->name, SpvDecorationLocation,
                             slice->location);
        decorate_slice(writer, slice, *port, is_input);
    }
    return *port;
}

void send_varyings(struct writer *writer)
{
    LIST_EACH(slice, &writer->linker->after[writer->shader->stage]->slices) {
        uint32_t output = varying_port(writer, slice->output, slice->vector);
        if (!is_in_ports(writer, slice->output))
            EMIT(writer, SpvOpStore, output, load_vector(writer, slice->output, slice->vector, slice->type));
    }
}

void receive_varyings(struct writer *writer)
{
    const struct boundary *boundary = writer->linker->before[writer->shader->stage];
    if (!boundary)
        return;
    LIST_EACH(slice, &boundary->slices) {
        uint32_t input = slice->input ? varying_port(writer, slice->input, slice->vector) : 0;
        if (input && !is_in_ports(writer, slice->input))
            store_vector(writer, slice->input, slice->vector,
                         compute(writer, SpvOpLoad, slice->type, slice->precision, &input, 1));
    }
}

/* ---- interpolateAt ---- */

struct interpolation_call {
    uint32_t instruction, argument;
};

/* Drivers are surest of a whole port, so a component is taken from the result. */
static uint32_t interpolate_port(struct writer *writer, const struct place *place, const void *data)
{
    const struct interpolation_call *call = data;
    const struct slice *slice = &writer->variables[place->varying->index].slices[place->first];
    bool is_flat = slice->interpolation & INTERPOLATE_FLAT;
    uint32_t value =
        compute(writer, is_flat ? SpvOpLoad : call->instruction, slice->type, place->precision,
                (const uint32_t[]){place->chain[0], call->argument}, !is_flat && call->argument ? 2 : 1);
    if (!place->vector)
        return value;
    return compute(writer, SpvOpVectorExtractDynamic, place->type, place->precision,
                   WORDS(value, place->chain[1]));
}

uint32_t write_interpolation(struct writer *writer, const struct node *node)
{
    const struct node *root = node->operands[0];
    while (root->kind != NODE_VARIABLE)
        root = root->operands[0];
    const struct variable *outer = writer->interpolant;
    struct place place;
    writer->interpolant = root->variable;
    find_place(writer, node->operands[0], &place);
    writer->interpolant = outer;
    struct interpolation_call call = {node->instruction,
                                      node->count > 1 ? write_expression(writer, node->operands[1]) : 0};
    if (!place.varying)
        return load(writer, &place);
    if (call.instruction == STD(InterpolateAtOffset))
        call.argument = turn_offset(writer, call.argument);
    if (call.instruction == STD(InterpolateAtSample)) { /* drivers index a table of positions with it */
        uint32_t samples = spec_constant(writer, GLSL_SAMPLES_CONSTANT, TYPE(INT), 1);
        uint32_t last = COMPUTE(writer, SpvOpISub, TYPE(INT), samples, int_id(writer, 1));
        call.argument = COMPUTE(writer, STD(UMin), TYPE(INT), call.argument, last);
    }
    need_capability(writer, SpvCapabilityInterpolationFunction);
    return apply_swizzle(writer, &place,
                         access_place(writer, &place, place.type, place.precision, interpolate_port, &call));
}
