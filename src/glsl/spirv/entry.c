/* The entry point, which moves values between Vulkan's interface and the variables that the shader knows. */
#include "glsl/spirv/writer.h"

uint32_t declare_port(struct writer *writer, SpvStorageClass storage, const struct type *type,
                      const char *name, SpvDecoration decoration, uint32_t value)
{
    uint32_t variable = module_variable(&writer->module, storage, type_id(writer, type), name);
    DECORATE(writer, variable, decoration, value);
    LIST_PUSH(writer->job, &writer->interface, variable);
    return variable;
}

static uint32_t load_builtin(struct writer *writer, SpvBuiltIn builtin, const struct type *type)
{
    return COMPUTE(writer, SpvOpLoad, type,
                   declare_port(writer, SpvStorageClassInput, type, NULL, SpvDecorationBuiltIn, builtin));
}

static uint32_t store_builtin(struct writer *writer, SpvBuiltIn builtin, const struct type *type,
                              uint32_t value)
{
    uint32_t variable =
        declare_port(writer, SpvStorageClassOutput, type, NULL, SpvDecorationBuiltIn, builtin);
    EMIT(writer, SpvOpStore, variable, value);
    return variable;
}

/* `variable` may be NULL. */
static void keep_invariance(struct writer *writer, const struct variable *variable, uint32_t output)
{
    if (writer->shader->invariant_all || (variable && variable->invariant))
        DECORATE(writer, output, SpvDecorationInvariant);
}

uint32_t load_vector(struct writer *writer, const struct variable *variable, uint32_t vector,
                     const struct type *type)
{
    if (!variable || !variable->active)
        return zero_id(writer, type);
    struct place place = vector_place(writer, variable, vector);
    return load(writer, &place);
}

void store_vector(struct writer *writer, const struct variable *variable, uint32_t vector, uint32_t value)
{
    struct place place = vector_place(writer, variable, vector);
    store(writer, &place, value);
}

static uint32_t clamp(struct writer *writer, uint32_t value, float low, float high)
{
    uint32_t least = float_id(writer, low), most = float_id(writer, high);
    return COMPUTE(writer, STD(FClamp), TYPE(FLOAT), value, least, most);
}

/* ---- Built-in inputs ---- */

static const struct builtin_input {
    uint8_t builtin, source; /* an enum builtin_variable and an SpvBuiltIn */
    uint8_t type;
    bool has_y;
} builtin_inputs[] = {
    {BUILTIN_VERTEX_ID, SpvBuiltInVertexIndex, TYPE_INT, false},
    {BUILTIN_INSTANCE_ID, SpvBuiltInInstanceIndex, TYPE_INT, false},
    {BUILTIN_FRAG_COORD, SpvBuiltInFragCoord, TYPE_VEC4, true},
    {BUILTIN_FRONT_FACING, SpvBuiltInFrontFacing, TYPE_BOOL, false},
    {BUILTIN_POINT_COORD, SpvBuiltInPointCoord, TYPE_VEC2, true},
};

static void receive_builtins(struct writer *writer)
{
    for (size_t i = 0; i < COUNT_OF(builtin_inputs); i++) {
        const struct builtin_input *row = &builtin_inputs[i];
        const struct type *type = &basic_types[row->type];
        if (!uses_builtin(writer->shader, row->builtin))
            continue;
        uint32_t value = load_builtin(writer, row->source, type);
        store_vector(writer, writer->shader->builtins[row->builtin], 0,
                     row->has_y ? turn_upright(writer, row->builtin, type, value) : value);
    }
}

/* ---- Varyings ---- */

static uint32_t declare_slice(struct writer *writer, const struct slice *slice, SpvStorageClass storage)
{
    enum interpolation interpolation = slice->input->interpolation;
    uint32_t variable = declare_port(writer, storage, slice->type, slice->input->name, SpvDecorationLocation,
                                     slice->location);
    if (slice->component)
        DECORATE(writer, variable, SpvDecorationComponent, slice->component);
    if (interpolation != INTERPOLATE_SMOOTH)
        DECORATE(writer, variable,
                 interpolation == INTERPOLATE_FLAT ? SpvDecorationFlat : SpvDecorationCentroid);
    if (slice->capture && writer->which == GLSL_MODULE_FEEDBACK)
        capture_output(writer, variable, slice->capture, slice->vector, 0);
    else
        relax(writer, variable, slice->precision);
    return variable;
}

static void send_varyings(struct writer *writer, const struct boundary *boundary)
{
    LIST_EACH(slice, &boundary->slices) {
        uint32_t output = declare_slice(writer, slice, SpvStorageClassOutput);
        keep_invariance(writer, slice->output, output);
        EMIT(writer, SpvOpStore, output, load_vector(writer, slice->output, slice->vector, slice->type));
    }
}

static void receive_varyings(struct writer *writer, const struct boundary *boundary)
{
    LIST_EACH(slice, &boundary->slices) {
        uint32_t input = declare_slice(writer, slice, SpvStorageClassInput);
        store_vector(writer, slice->input, slice->vector,
                     compute(writer, SpvOpLoad, slice->type, slice->precision, &input, 1));
    }
}

/* ---- The pipeline's ends ---- */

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

/* GL's depths go from -w to w, and Vulkan's from 0. */
static void send_position(struct writer *writer)
{
    const struct variable *variable = writer->shader->builtins[BUILTIN_POSITION];
    uint32_t position = load_vector(writer, variable, 0, TYPE(VEC4));
    uint32_t z = COMPUTE(writer, SpvOpCompositeExtract, TYPE(FLOAT), position, 2);
    uint32_t w = COMPUTE(writer, SpvOpCompositeExtract, TYPE(FLOAT), position, 3);
    uint32_t sum = COMPUTE(writer, SpvOpFAdd, TYPE(FLOAT), z, w);
    z = COMPUTE(writer, SpvOpFMul, TYPE(FLOAT), sum, float_id(writer, 0.5f));
    position = COMPUTE(writer, SpvOpCompositeInsert, TYPE(VEC4), z, position, 2);
    uint32_t turned = turn_position(writer, position);
    keep_invariance(writer, variable, store_builtin(writer, SpvBuiltInPosition, TYPE(VEC4), turned));
    if (writer->linker->driver_values[DRIVER_LINE_GRID])
        send_line_position(writer, position);
}

/* Vulkan needs one to draw points at all. */
static void send_point_size(struct writer *writer)
{
    const struct glsl_options *options = writer->linker->options;
    const struct variable *variable = writer->shader->builtins[BUILTIN_POINT_SIZE];
    bool sized = uses_builtin(writer->shader, BUILTIN_POINT_SIZE);
    uint32_t size = sized ? load_vector(writer, variable, 0, TYPE(FLOAT)) : float_id(writer, 1);
    size = clamp(writer, size, options->min_point_size, options->max_point_size);
    keep_invariance(writer, variable, store_builtin(writer, SpvBuiltInPointSize, TYPE(FLOAT), size));
}

/* Adds the components of (0, 0, 0, 1) that it lacks, which Vulkan would leave undefined. */
static uint32_t fill_color(struct writer *writer, const struct type *type, uint32_t value)
{
    const struct type *scalar = vector_type(type->kind, 1);
    uint32_t parts[4] = {value}, count = 1;
    for (uint32_t i = type->rows; i < 3; i++)
        parts[count++] = zero_id(writer, scalar);
    if (type->rows == 4)
        return value;
    parts[count++] = type->kind == KIND_FLOAT ? float_id(writer, 1)
                                              : SHARED(writer, SpvOpConstant, type_id(writer, scalar), 1);
    return compute(writer, SpvOpCompositeConstruct, vector_type(type->kind, 4), PRECISION_HIGH, parts, count);
}

/* Each is stored whole and once, so that the GPU layer can take out those that have no attachment. */
static void send_colors(struct writer *writer)
{
    EACH_VARIABLE(variable, writer->shader, STORAGE_OUTPUT) {
        const struct type *type = innermost_type(variable->type);
        FOR_EACH_BIT(location, link_output_locations(writer->linker, variable)) {
            uint32_t element = type != variable->type ? location - (uint32_t)MAX(variable->location, 0) : 0;
            uint32_t output = declare_port(writer, SpvStorageClassOutput, vector_type(type->kind, 4),
                                           plain_name(variable->name), SpvDecorationLocation, location);
            relax(writer, output, variable->precision);
            uint32_t color = fill_color(writer, type, load_vector(writer, variable, element, type));
            if (location == 0 && type->kind == KIND_FLOAT)
                color = keep_opaque(writer, color);
            EMIT(writer, SpvOpStore, output, color);
        }
    }
}

static void send_fragment(struct writer *writer)
{
    if (writer->linker->driver_values[DRIVER_LINE_GRID])
        trim_line(writer);
    send_colors(writer);
    if (writer->linker->program.writes_depth) {
        uint32_t depth = load_vector(writer, writer->shader->builtins[BUILTIN_FRAG_DEPTH], 0, TYPE(FLOAT));
        store_builtin(writer, SpvBuiltInFragDepth, TYPE(FLOAT), clamp(writer, depth, 0, 1));
    }
}

static void send_vertex(struct writer *writer, const struct boundary *boundary)
{
    send_position(writer);
    if (!writer->linker->program.lacks_point_size)
        send_point_size(writer);
    send_varyings(writer, boundary);
    if (writer->which == GLSL_MODULE_FEEDBACK)
        send_feedback_outputs(writer);
}

static void run_stage(struct writer *writer, const struct function *main)
{
    const struct linker *linker = writer->linker;
    enum glsl_stage stage = writer->shader->stage;
    receive_builtins(writer);
    if (stage == GLSL_VERTEX)
        fetch_attributes(writer);
    if (linker->before[stage])
        receive_varyings(writer, linker->before[stage]);
    COMPUTE(writer, SpvOpFunctionCall, TYPE(VOID), function_id(writer, main));
    if (linker->after[stage])
        send_vertex(writer, linker->after[stage]);
    if (stage == GLSL_FRAGMENT)
        send_fragment(writer);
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
