/* The entry point, which moves values between Vulkan's interface and the variables that the shader knows. */
#include "glsl/lower.h"

static uint32_t find_port(const struct lowering *lowering, const char *name)
{
    return (uint32_t)(uintptr_t)names_get(&lowering->ports, name, strlen(name));
}

/* 0 unless the shader uses the variable. */
static uint32_t find_active_port(const struct lowering *lowering, const char *name)
{
    return link_is_active(lowering->linker, lowering->stage, name) ? find_port(lowering, name) : 0;
}

uint32_t lower_declare(struct lowering *lowering, SpvStorageClass storage, uint32_t type, const char *name,
                       SpvDecoration decoration, uint32_t value)
{
    uint32_t variable = spirv_variable(&lowering->spirv, storage, type, name);
    DECORATE(&lowering->spirv, variable, decoration, value);
    LIST_PUSH(lowering->spirv.job, &lowering->interface, variable);
    return variable;
}

static uint32_t load_builtin(struct lowering *lowering, SpvBuiltIn builtin, uint32_t type)
{
    return COMPUTE(&lowering->spirv, SpvOpLoad, type,
                   lower_declare(lowering, SpvStorageClassInput, type, NULL, SpvDecorationBuiltIn, builtin));
}

static uint32_t store_builtin(struct lowering *lowering, SpvBuiltIn builtin, uint32_t type, uint32_t value)
{
    uint32_t variable =
        lower_declare(lowering, SpvStorageClassOutput, type, NULL, SpvDecorationBuiltIn, builtin);
    EMIT(&lowering->spirv, SpvOpStore, variable, value);
    return variable;
}

static void keep_invariance(struct lowering *lowering, const char *name, uint32_t output)
{
    const struct variable *variable = link_find(lowering->linker, GLSL_VERTEX, name);
    if (lowering->linker->shaders[GLSL_VERTEX]->invariant_all || (variable && variable->invariant))
        DECORATE(&lowering->spirv, output, SpvDecorationInvariant);
}

/* ---- Values as lists of scalars and vectors ---- */

static void split(struct spirv *spirv, uint32_t type, uint32_t value, word_list *vectors)
{
    uint32_t count = spirv_part_count(spirv, type);
    if (!count)
        LIST_PUSH(spirv->job, vectors, value);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t part = spirv_part_type(spirv, type, i);
        split(spirv, part, COMPUTE(spirv, SpvOpCompositeExtract, part, value, i), vectors);
    }
}

static uint32_t join(struct spirv *spirv, uint32_t type, const uint32_t **vectors)
{
    uint32_t count = spirv_part_count(spirv, type);
    if (!count)
        return *(*vectors)++;
    uint32_t *parts = NEW(spirv->job, uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        parts[i] = join(spirv, spirv_part_type(spirv, type, i), vectors);
    return spirv_compute(spirv, SpvOpCompositeConstruct, type, 0, parts, count);
}

/* A variable that glslang left out reads as zero. */
static word_list read_port(struct lowering *lowering, const char *name, GLenum type_if_absent)
{
    struct spirv *spirv = &lowering->spirv;
    uint32_t port = find_port(lowering, name);
    word_list vectors = {0};
    if (port) {
        uint32_t type = spirv_pointee(spirv, port);
        split(spirv, type, COMPUTE(spirv, SpvOpLoad, type, port), &vectors);
    } else {
        const struct glsl_basic_type *basic = glsl_find_type(type_if_absent);
        uint32_t zero =
            SHARED(spirv, SpvOpConstantNull, spirv_vector_type(spirv, basic->scalar, basic->rows));
        LIST_PUSH(spirv->job, &vectors, zero);
    }
    return vectors;
}

static void write_port(struct lowering *lowering, const char *name, const uint32_t *vectors)
{
    struct spirv *spirv = &lowering->spirv;
    uint32_t port = find_port(lowering, name);
    if (port)
        EMIT(spirv, SpvOpStore, port, join(spirv, spirv_pointee(spirv, port), &vectors));
}

static uint32_t component(struct spirv *spirv, GLenum scalar, uint32_t vector, uint32_t index)
{
    return COMPUTE(spirv, SpvOpCompositeExtract, spirv_vector_type(spirv, scalar, 1), vector, index);
}

/* Drops components, or adds those of (0, 0, 0, 1). */
static uint32_t resize(struct spirv *spirv, GLenum scalar, uint32_t value, uint32_t from, uint32_t to)
{
    if (from == to)
        return value;
    uint32_t parts[4] = {0}, type = spirv_vector_type(spirv, scalar, 1);
    for (uint32_t i = 0; i < to; i++) {
        if (i < from)
            parts[i] = from == 1 ? value : component(spirv, scalar, value, i);
        else
            parts[i] =
                scalar == GL_FLOAT ? spirv_float(spirv, i == 3) : SHARED(spirv, SpvOpConstant, type, i == 3);
    }
    if (to == 1)
        return parts[0];
    return spirv_compute(spirv, SpvOpCompositeConstruct, spirv_vector_type(spirv, scalar, to), 0, parts, to);
}

static uint32_t clamp(struct lowering *lowering, uint32_t value, float low, float high)
{
    struct spirv *spirv = &lowering->spirv;
    return COMPUTE(spirv, SpvOpExtInst, spirv_vector_type(spirv, GL_FLOAT, 1), lowering->std450,
                   GLSLstd450FClamp, value, spirv_float(spirv, low), spirv_float(spirv, high));
}

/* ---- Varyings ---- */

static uint32_t slice_type(struct spirv *spirv, const struct slice *slice)
{
    return spirv_vector_type(spirv, slice->field->basic->scalar, slice->field->basic->rows);
}

static uint32_t declare_slice(struct lowering *lowering, const struct slice *slice, SpvStorageClass storage)
{
    struct spirv *spirv = &lowering->spirv;
    uint32_t variable = lower_declare(lowering, storage, slice_type(spirv, slice), slice->field->name,
                                      SpvDecorationLocation, slice->location);
    if (slice->component)
        DECORATE(spirv, variable, SpvDecorationComponent, slice->component);
    if (slice->interpolation != INTERPOLATE_SMOOTH)
        DECORATE(spirv, variable,
                 slice->interpolation == INTERPOLATE_FLAT ? SpvDecorationFlat : SpvDecorationCentroid);
    if (field_is_relaxed(slice->field))
        DECORATE(spirv, variable, SpvDecorationRelaxedPrecision);
    return variable;
}

static void send_varyings(struct lowering *lowering)
{
    const struct linker *linker = lowering->linker;
    LIST_EACH(varying, &linker->varyings) {
        word_list vectors = read_port(lowering, varying->name, GL_FLOAT);
        for (uint32_t i = 0; i < varying->slice_count; i++) {
            const struct slice *slice = &linker->slices.items[varying->first_slice + i];
            uint32_t output = declare_slice(lowering, slice, SpvStorageClassOutput);
            keep_invariance(lowering, varying->name, output);
            EMIT(&lowering->spirv, SpvOpStore, output, vectors.items[i]);
        }
    }
}

static void receive_varyings(struct lowering *lowering)
{
    struct spirv *spirv = &lowering->spirv;
    const struct linker *linker = lowering->linker;
    LIST_EACH(varying, &linker->varyings) {
        uint32_t *vectors = NEW(spirv->job, uint32_t, varying->slice_count);
        for (uint32_t i = 0; i < varying->slice_count; i++) {
            const struct slice *slice = &linker->slices.items[varying->first_slice + i];
            uint32_t input = declare_slice(lowering, slice, SpvStorageClassInput);
            vectors[i] = COMPUTE(spirv, SpvOpLoad, slice_type(spirv, slice), input);
        }
        write_port(lowering, varying->name, vectors);
    }
}

/* ---- The vertex stage ---- */

/* Each location is read once as four components, because ES 1.00 lets attributes share one. */
static void fetch_attributes(struct lowering *lowering)
{
    struct spirv *spirv = &lowering->spirv;
    uint32_t values[GLSL_MAX_ATTRIBUTES] = {0};
    LIST_EACH(input, &lowering->linker->inputs) {
        const struct glsl_basic_type *basic = input->field->basic;
        uint32_t type = spirv_vector_type(spirv, basic->scalar, 4), columns[4] = {0};
        for (uint32_t i = 0, location = (uint32_t)input->location; i < basic->columns; i++, location++) {
            if (!values[location])
                values[location] =
                    COMPUTE(spirv, SpvOpLoad, type,
                            lower_declare(lowering, SpvStorageClassInput, type, input->field->name,
                                          SpvDecorationLocation, location));
            columns[i] = resize(spirv, basic->scalar, values[location], 4, basic->rows);
        }
        write_port(lowering, input->field->name, columns);
    }
}

static uint32_t fetch_index(struct lowering *lowering, const char *name, SpvBuiltIn builtin)
{
    if (!lowering->capturing && !find_active_port(lowering, name))
        return 0;
    uint32_t value = load_builtin(lowering, builtin, spirv_vector_type(&lowering->spirv, GL_INT, 1));
    write_port(lowering, name, &value);
    return value;
}

static uint32_t declare_feedback_buffer(struct lowering *lowering, uint32_t index)
{
    struct spirv *spirv = &lowering->spirv;
    const struct glsl_program *program = &lowering->linker->program;
    uint32_t array = spirv_declare(spirv, SpvOpTypeRuntimeArray, WORDS(spirv_vector_type(spirv, GL_INT, 1)));
    uint32_t type = spirv_declare(spirv, SpvOpTypeStruct, &array, 1);
    DECORATE(spirv, array, SpvDecorationArrayStride, 4);
    DECORATE(spirv, type, SpvDecorationBlock);
    DECORATE_MEMBER(spirv, type, 0, SpvDecorationOffset, 0);
    DECORATE_MEMBER(spirv, type, 0, SpvDecorationNonReadable);
    uint32_t variable = spirv_variable(spirv, SpvStorageClassStorageBuffer, type, "feedback");
    lower_bind(lowering, variable, 1, program->sampler_count + program->block_binding_count + index);
    return variable;
}

static void store_capture(struct lowering *lowering, const struct linked_capture *capture, uint32_t buffer,
                          uint32_t start)
{
    struct spirv *spirv = &lowering->spirv;
    const struct glsl_basic_type *basic = capture->field->basic;
    uint32_t word = spirv_vector_type(spirv, GL_INT, 1);
    uint32_t pointer = spirv_pointer_type(spirv, SpvStorageClassStorageBuffer, word);
    word_list vectors = read_port(lowering, capture->field->name, basic->type);
    for (uint32_t i = 0; i < capture->vector_count * basic->rows; i++) {
        uint32_t value = vectors.items[capture->first_vector + i / basic->rows];
        if (basic->rows > 1)
            value = component(spirv, basic->scalar, value, i % basic->rows);
        if (basic->scalar != GL_INT)
            value = COMPUTE(spirv, SpvOpBitcast, word, value);
        uint32_t at = COMPUTE(spirv, SpvOpIAdd, word, start, spirv_int(spirv, capture->offset_words + i));
        EMIT(spirv, SpvOpStore, COMPUTE(spirv, SpvOpAccessChain, pointer, buffer, spirv_int(spirv, 0), at),
             value);
    }
}

static void capture_varyings(struct lowering *lowering, uint32_t vertex, uint32_t instance)
{
    enum { FIRST, COUNT, BASE };
    struct spirv *spirv = &lowering->spirv;
    const struct linker *linker = lowering->linker;
    uint32_t type = spirv_vector_type(spirv, GL_INT, 1);
    uint32_t own = COMPUTE(spirv, SpvOpISub, type, vertex, lower_feedback_parameter(lowering, FIRST));
    uint32_t earlier = COMPUTE(spirv, SpvOpIMul, type, instance, lower_feedback_parameter(lowering, COUNT));
    uint32_t index = COMPUTE(spirv, SpvOpIAdd, type, own, earlier);
    for (uint32_t i = 0; i < linker->program.feedback_buffer_count; i++) {
        uint32_t buffer = declare_feedback_buffer(lowering, i);
        uint32_t offset = COMPUTE(spirv, SpvOpIMul, type, index,
                                  spirv_int(spirv, linker->program.feedback_stride_words[i]));
        uint32_t start =
            COMPUTE(spirv, SpvOpIAdd, type, offset, lower_feedback_parameter(lowering, BASE + i));
        LIST_EACH(capture, &linker->captured) {
            if (capture->buffer == i)
                store_capture(lowering, capture, buffer, start);
        }
    }
}

static void send_position(struct lowering *lowering)
{
    struct spirv *spirv = &lowering->spirv;
    const struct glsl_options *options = lowering->linker->options;
    uint32_t scalar = spirv_vector_type(spirv, GL_FLOAT, 1), vector = spirv_vector_type(spirv, GL_FLOAT, 4);
    uint32_t position = read_port(lowering, "gl_Position", GL_FLOAT_VEC4).items[0];
    uint32_t z = component(spirv, GL_FLOAT, position, 2), w = component(spirv, GL_FLOAT, position, 3);
    uint32_t sum = COMPUTE(spirv, SpvOpFAdd, scalar, z, w);
    z = COMPUTE(spirv, SpvOpFMul, scalar, sum, spirv_float(spirv, 0.5f));
    position = COMPUTE(spirv, SpvOpCompositeInsert, vector, z, position, 2);
    keep_invariance(lowering, "gl_Position", store_builtin(lowering, SpvBuiltInPosition, vector, position));
    if (lowering->linker->line_grid)
        lower_send_line_position(lowering, position);

    if (lowering->linker->program.lacks_point_size)
        return;
    bool sized = find_active_port(lowering, "gl_PointSize");
    uint32_t size = sized ? read_port(lowering, "gl_PointSize", GL_FLOAT).items[0] : spirv_float(spirv, 1);
    size = clamp(lowering, size, options->min_point_size, options->max_point_size);
    keep_invariance(lowering, "gl_PointSize", store_builtin(lowering, SpvBuiltInPointSize, scalar, size));
}

static void call_main(struct lowering *lowering)
{
    COMPUTE(&lowering->spirv, SpvOpFunctionCall, spirv_type_of(&lowering->spirv, lowering->main),
            lowering->main);
}

static void run_vertex_stage(struct lowering *lowering)
{
    uint32_t vertex = fetch_index(lowering, "gl_VertexID", SpvBuiltInVertexIndex);
    uint32_t instance = fetch_index(lowering, "gl_InstanceID", SpvBuiltInInstanceIndex);
    fetch_attributes(lowering);
    call_main(lowering);
    send_position(lowering);
    send_varyings(lowering);
    if (lowering->capturing)
        capture_varyings(lowering, vertex, instance);
}

/* ---- The fragment stage ---- */

static void receive_builtin(struct lowering *lowering, const char *name, SpvBuiltIn builtin)
{
    struct spirv *spirv = &lowering->spirv;
    uint32_t port = find_active_port(lowering, name);
    if (!port)
        return;
    uint32_t type = spirv_pointee(spirv, port), value = load_builtin(lowering, builtin, type);
    if (builtin != SpvBuiltInFrontFacing)
        value = lower_upright(lowering, builtin, type, value);
    EMIT(spirv, SpvOpStore, port, value);
}

static void send_color(struct lowering *lowering, const struct variable *variable, uint32_t locations)
{
    struct spirv *spirv = &lowering->spirv;
    const struct field *field = &variable->field;
    const struct glsl_basic_type *basic = field->basic;
    word_list vectors = read_port(lowering, field->name, basic->type);
    FOR_EACH_BIT(location, locations) {
        uint32_t value = vectors.items[vectors.count > 1 ? location - MAX(variable->location, 0) : 0];
        uint32_t output =
            lower_declare(lowering, SpvStorageClassOutput, spirv_vector_type(spirv, basic->scalar, 4),
                          field->name + (field_is_builtin(field) ? 3 : 0), SpvDecorationLocation, location);
        if (field_is_relaxed(field))
            DECORATE(spirv, output, SpvDecorationRelaxedPrecision);
        EMIT(spirv, SpvOpStore, output, resize(spirv, basic->scalar, value, basic->rows, 4));
    }
}

static void run_fragment_stage(struct lowering *lowering)
{
    const struct linker *linker = lowering->linker;
    const struct glsl_shader *shader = linker->shaders[GLSL_FRAGMENT];
    receive_builtin(lowering, "gl_FragCoord", SpvBuiltInFragCoord);
    receive_builtin(lowering, "gl_FrontFacing", SpvBuiltInFrontFacing);
    receive_builtin(lowering, "gl_PointCoord", SpvBuiltInPointCoord);
    receive_varyings(lowering);
    call_main(lowering);
    if (linker->line_grid)
        lower_trim_line(lowering);
    LIST_EACH(variable, &shader->variables) {
        uint32_t locations = link_output_locations(linker, variable);
        if (locations)
            send_color(lowering, variable, locations);
    }
    if (linker->program.writes_depth) {
        const char *name = shader->version == 100 ? "gl_FragDepthEXT" : "gl_FragDepth";
        uint32_t depth = clamp(lowering, read_port(lowering, name, GL_FLOAT).items[0], 0, 1);
        store_builtin(lowering, SpvBuiltInFragDepth, spirv_vector_type(&lowering->spirv, GL_FLOAT, 1), depth);
    }
}

uint32_t lower_entry_point(struct lowering *lowering)
{
    struct spirv *spirv = &lowering->spirv;
    const uint32_t *main = spirv_definition(spirv, lowering->main);
    uint32_t entry = COMPUTE(spirv, SpvOpFunction, main[1], SpvFunctionControlMaskNone, main[4]);
    EMIT(spirv, SpvOpLabel, spirv_new_id(spirv));
    if (lowering->stage == GLSL_VERTEX)
        run_vertex_stage(lowering);
    else
        run_fragment_stage(lowering);
    spirv_emit(spirv, &spirv->code, SpvOpReturn, NULL, 0);
    spirv_emit(spirv, &spirv->code, SpvOpFunctionEnd, NULL, 0);
    return entry;
}
