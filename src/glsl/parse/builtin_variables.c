/* The built-in variables and constants. Each is declared when a shader first names it. */
#include "glsl/parse/parser.h"

#define VERTEX IN_STAGE(VERTEX)
#define FRAGMENT IN_STAGE(FRAGMENT)

/* ES 1.00 asks only mediump of gl_FragCoord and gl_PointSize, which cannot count the pixels of a large
 * target. Every device gives more. */
static const struct builtin_row {
    const char *name;
    uint8_t builtin, storage, type, precision;
    struct availability where;
} variables[] = {
    {"gl_Position", BUILTIN_POSITION, STORAGE_OUTPUT, TYPE_VEC4, PRECISION_HIGH, {VERTEX}},
    {"gl_PointSize", BUILTIN_POINT_SIZE, STORAGE_OUTPUT, TYPE_FLOAT, PRECISION_HIGH, {VERTEX}},
    {"gl_VertexID", BUILTIN_VERTEX_ID, STORAGE_INPUT, TYPE_INT, PRECISION_HIGH, {VERTEX, SINCE(300)}},
    {"gl_InstanceID", BUILTIN_INSTANCE_ID, STORAGE_INPUT, TYPE_INT, PRECISION_HIGH, {VERTEX, SINCE(300)}},
    {"gl_FragCoord", BUILTIN_FRAG_COORD, STORAGE_INPUT, TYPE_VEC4, PRECISION_HIGH, {FRAGMENT}},
    {"gl_FrontFacing", BUILTIN_FRONT_FACING, STORAGE_INPUT, TYPE_BOOL, PRECISION_NONE, {FRAGMENT}},
    {"gl_PointCoord", BUILTIN_POINT_COORD, STORAGE_INPUT, TYPE_VEC2, PRECISION_MEDIUM, {FRAGMENT}},
    {"gl_FragColor", BUILTIN_FRAG_COLOR, STORAGE_OUTPUT, TYPE_VEC4, PRECISION_MEDIUM, {FRAGMENT, UNTIL(100)}},
    {"gl_FragData", BUILTIN_FRAG_DATA, STORAGE_OUTPUT, TYPE_VEC4, PRECISION_MEDIUM, {FRAGMENT, UNTIL(100)}},
    {"gl_FragDepth", BUILTIN_FRAG_DEPTH, STORAGE_OUTPUT, TYPE_FLOAT, PRECISION_HIGH, {FRAGMENT, SINCE(300)}},
    {"gl_FragDepthEXT",
     BUILTIN_FRAG_DEPTH,
     STORAGE_OUTPUT,
     TYPE_FLOAT,
     PRECISION_HIGH,
     {FRAGMENT, UNTIL(100), NEEDS(EXT_frag_depth)}},
    {"gl_DepthRange", BUILTIN_DEPTH_RANGE, STORAGE_UNIFORM, TYPE_VOID, PRECISION_NONE, {EVERYWHERE}},
};

#define OPTION(member) offsetof(struct glsl_options, member)

static const struct constant_row {
    const char *name;
    uint16_t option, plus;
    struct availability where;
} constants[] = {
    {"gl_MaxVertexAttribs", OPTION(max_attributes), 0, {EVERYWHERE}},
    {"gl_MaxVertexUniformVectors", OPTION(max_uniform_vectors[GLSL_VERTEX]), 0, {EVERYWHERE}},
    {"gl_MaxFragmentUniformVectors", OPTION(max_uniform_vectors[GLSL_FRAGMENT]), 0, {EVERYWHERE}},
    {"gl_MaxVaryingVectors", OPTION(max_varying_vectors), 0, {UNTIL(100)}},
    {"gl_MaxVertexOutputVectors", OPTION(max_varying_vectors), 1, {SINCE(300)}},
    {"gl_MaxFragmentInputVectors", OPTION(max_varying_vectors), 0, {SINCE(300)}},
    {"gl_MaxVertexTextureImageUnits", OPTION(max_samplers[GLSL_VERTEX]), 0, {EVERYWHERE}},
    {"gl_MaxTextureImageUnits", OPTION(max_samplers[GLSL_FRAGMENT]), 0, {EVERYWHERE}},
    {"gl_MaxCombinedTextureImageUnits", OPTION(max_combined_samplers), 0, {EVERYWHERE}},
    {"gl_MaxDrawBuffers", OPTION(max_draw_buffers), 0, {EVERYWHERE}},
    {"gl_MinProgramTexelOffset", OPTION(min_texel_offset), 0, {SINCE(300)}},
    {"gl_MaxProgramTexelOffset", OPTION(max_texel_offset), 0, {SINCE(300)}},
};

static const struct type *depth_range_type(struct parser *parser)
{
    static const struct member members[] = {
        {.name = "near", TYPE(FLOAT), PRECISION_HIGH},
        {.name = "far", TYPE(FLOAT), PRECISION_HIGH},
        {.name = "diff", TYPE(FLOAT), PRECISION_HIGH},
    };
    if (!parser->depth_range_type) {
        struct type *type = KEEP(parser, struct type, .name = "gl_DepthRangeParameters");
        finish_struct(type, keep(parser, members, sizeof(members)), COUNT_OF(members));
        parser->depth_range_type = type;
    }
    return parser->depth_range_type;
}

const struct type *find_builtin_type(struct parser *parser, const struct token *name)
{
    return is_named(name, "gl_DepthRangeParameters") ? depth_range_type(parser) : NULL;
}

static struct variable *declare_variable(struct parser *parser, const struct builtin_row *row)
{
    const struct type *type = &basic_types[row->type];
    if (row->builtin == BUILTIN_FRAG_DATA)
        type = array_type(parser, type, parser->options->max_draw_buffers);
    if (row->builtin == BUILTIN_DEPTH_RANGE)
        type = depth_range_type(parser);
    struct variable *variable = new_variable(parser, row->name, type, row->storage);
    variable->builtin = row->builtin;
    variable->precision = row->precision;
    LIST_PUSH(parser->job, &parser->interface, variable);
    return variable;
}

static struct variable *declare_constant(struct parser *parser, const struct constant_row *row)
{
    union scalar value;
    memcpy(&value, (const char *)parser->options + row->option, sizeof(value));
    value.u += row->plus;
    struct variable *variable = new_variable(parser, row->name, TYPE(INT), STORAGE_CONSTANT);
    variable->value = scalar_constant(parser, KIND_INT, value);
    variable->precision = PRECISION_MEDIUM;
    return variable;
}

static void need_available(struct parser *parser, const struct token *name, const struct availability *where)
{
    if (!may_use(parser, name, where))
        fail(parser, name, "'%.*s' %s", TOKEN_TEXT(*name),
             why_unavailable(parser->job, where, parser->dialect));
}

struct variable *find_builtin_variable(struct parser *parser, const struct token *name)
{
    for (const struct builtin_row *row = variables; row < variables + COUNT_OF(variables); row++) {
        if (!is_named(name, row->name))
            continue;
        need_available(parser, name, &row->where);
        struct variable **variable = &parser->shader->builtins[row->builtin];
        return *variable ? *variable : (*variable = declare_variable(parser, row));
    }
    for (const struct constant_row *row = constants; row < constants + COUNT_OF(constants); row++) {
        if (!is_named(name, row->name))
            continue;
        need_available(parser, name, &row->where);
        return declare_constant(parser, row);
    }
    return NULL;
}
