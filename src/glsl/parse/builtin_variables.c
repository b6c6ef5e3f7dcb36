/* The built-in variables. Each is declared when a shader first names it. */
#include "glsl/parse/parser.h"

/* An array's length, beside plain numbers. */
enum { UNSIZED = 100, DRAW_BUFFERS, DUAL_SOURCE_BUFFERS };

/* clang-format off */
#define ROW(name, builtin, storage, type, precision, length, ...) \
    {name, BUILTIN_##builtin, STORAGE_##storage, TYPE_##type, PRECISION_##precision, length, {__VA_ARGS__}}
/* clang-format on */
#define VERTEX IN_STAGE(VERTEX)
#define CONTROL IN_STAGE(TESS_CONTROL)
#define EVALUATION IN_STAGE(TESS_EVALUATION)
#define GEOMETRY IN_STAGE(GEOMETRY)
#define FRAGMENT IN_STAGE(FRAGMENT)
#define COMPUTE IN_STAGE(COMPUTE)
#define ES1_FRAGMENT FRAGMENT, UNTIL(100)
#define VERTEX_STAGES .stages = (BIT(GLSL_VERTEX) | TESS_STAGES | BIT(GLSL_GEOMETRY))
#define DISTANCES NEEDS(EXT_clip_cull_distance)

/* The first row of a name that a shader has counts. ES 1.00 asks only mediump of gl_FragCoord and
 * gl_PointSize, which cannot count the pixels of a large target. Every device gives more. No device has more
 * than 32 samples. */
static const struct builtin_row {
    char name[27];
    uint8_t builtin, storage, type, precision, length;
    struct availability where;
} variables[] = {
    ROW("gl_Position", POSITION, OUTPUT, VEC4, HIGH, 0, VERTEX_STAGES),
    ROW("gl_FragColor", FRAG_COLOR, OUTPUT, VEC4, MEDIUM, 0, ES1_FRAGMENT),
    ROW("gl_FragCoord", FRAG_COORD, INPUT, VEC4, HIGH, 0, FRAGMENT),
    ROW("gl_PointSize", POINT_SIZE, OUTPUT, FLOAT, HIGH, 0, VERTEX),
    ROW("gl_PointSize", POINT_SIZE, OUTPUT, FLOAT, HIGH, 0, .stages = TESS_STAGES,
        .extensions = EITHER(tessellation_point_size)),
    ROW("gl_PointSize", POINT_SIZE, OUTPUT, FLOAT, HIGH, 0, GEOMETRY,
        .extensions = EITHER(geometry_point_size)),
    ROW("gl_ClipDistance", CLIP_DISTANCE, OUTPUT, FLOAT, HIGH, UNSIZED, VERTEX_STAGES, DISTANCES),
    ROW("gl_ClipDistance", CLIP_DISTANCE, INPUT, FLOAT, HIGH, UNSIZED, FRAGMENT, DISTANCES),
    ROW("gl_CullDistance", CULL_DISTANCE, OUTPUT, FLOAT, HIGH, UNSIZED, VERTEX_STAGES, DISTANCES),
    ROW("gl_CullDistance", CULL_DISTANCE, INPUT, FLOAT, HIGH, UNSIZED, FRAGMENT, DISTANCES),
    ROW("gl_VertexID", VERTEX_ID, INPUT, INT, HIGH, 0, VERTEX, SINCE(300)),
    ROW("gl_InstanceID", INSTANCE_ID, INPUT, INT, HIGH, 0, VERTEX, SINCE(300)),
    ROW("gl_InstanceIDEXT", INSTANCE_ID, INPUT, INT, HIGH, 0, VERTEX, UNTIL(100), NEEDS(EXT_draw_instanced)),
    ROW("gl_ViewID_OVR", VIEW_ID, INPUT, UINT, MEDIUM, 0, .stages = BIT(GLSL_VERTEX) | BIT(GLSL_FRAGMENT),
        NEEDS(OVR_multiview)),

    ROW("gl_InvocationID", INVOCATION_ID, INPUT, INT, HIGH, 0,
        .stages = BIT(GLSL_TESS_CONTROL) | BIT(GLSL_GEOMETRY)),
    ROW("gl_PatchVerticesIn", PATCH_VERTICES, INPUT, INT, HIGH, 0, .stages = TESS_STAGES),
    ROW("gl_TessCoord", TESS_COORD, INPUT, VEC3, HIGH, 0, EVALUATION),
    ROW("gl_TessLevelOuter", TESS_LEVEL_OUTER, OUTPUT, FLOAT, HIGH, 4, CONTROL),
    ROW("gl_TessLevelOuter", TESS_LEVEL_OUTER, INPUT, FLOAT, HIGH, 4, EVALUATION),
    ROW("gl_TessLevelInner", TESS_LEVEL_INNER, OUTPUT, FLOAT, HIGH, 2, CONTROL),
    ROW("gl_TessLevelInner", TESS_LEVEL_INNER, INPUT, FLOAT, HIGH, 2, EVALUATION),
    ROW("gl_BoundingBox", BOUNDING_BOX, OUTPUT, VEC4, HIGH, 2, CONTROL, SINCE(320)),
    ROW("gl_BoundingBoxEXT", BOUNDING_BOX, OUTPUT, VEC4, HIGH, 2, CONTROL, NEEDS(EXT_primitive_bounding_box)),
    ROW("gl_BoundingBoxOES", BOUNDING_BOX, OUTPUT, VEC4, HIGH, 2, CONTROL, NEEDS(OES_primitive_bounding_box)),
    ROW("gl_PrimitiveIDIn", PRIMITIVE_ID, INPUT, INT, HIGH, 0, GEOMETRY),
    ROW("gl_PrimitiveID", PRIMITIVE_ID_OUT, OUTPUT, INT, HIGH, 0, GEOMETRY),
    ROW("gl_PrimitiveID", PRIMITIVE_ID, INPUT, INT, HIGH, 0, .stages = TESS_STAGES),
    ROW("gl_PrimitiveID", PRIMITIVE_ID, INPUT, INT, HIGH, 0, FRAGMENT, WITH_GEOMETRY_STAGE),
    ROW("gl_Layer", LAYER, OUTPUT, INT, HIGH, 0, GEOMETRY),
    ROW("gl_Layer", LAYER, INPUT, INT, HIGH, 0, FRAGMENT, WITH_GEOMETRY_STAGE),
    ROW("gl_ViewportIndex", VIEWPORT_INDEX, OUTPUT, INT, HIGH, 0, GEOMETRY, NEEDS(OES_viewport_array)),
    ROW("gl_ViewportIndex", VIEWPORT_INDEX, INPUT, INT, HIGH, 0, FRAGMENT, NEEDS(OES_viewport_array)),

    ROW("gl_FrontFacing", FRONT_FACING, INPUT, BOOL, NONE, 0, FRAGMENT),
    ROW("gl_PointCoord", POINT_COORD, INPUT, VEC2, MEDIUM, 0, FRAGMENT),
    ROW("gl_HelperInvocation", HELPER_INVOCATION, INPUT, BOOL, NONE, 0, FRAGMENT, SINCE(310)),
    ROW("gl_SampleID", SAMPLE_ID, INPUT, INT, LOW, 0, FRAGMENT, WITH_SAMPLE_VARIABLES),
    ROW("gl_SamplePosition", SAMPLE_POSITION, INPUT, VEC2, MEDIUM, 0, FRAGMENT, WITH_SAMPLE_VARIABLES),
    ROW("gl_SampleMaskIn", SAMPLE_MASK_IN, INPUT, INT, HIGH, 1, FRAGMENT, WITH_SAMPLE_VARIABLES),
    ROW("gl_SampleMask", SAMPLE_MASK, OUTPUT, INT, HIGH, 1, FRAGMENT, WITH_SAMPLE_VARIABLES),
    ROW("gl_FragData", FRAG_DATA, OUTPUT, VEC4, MEDIUM, DRAW_BUFFERS, ES1_FRAGMENT),
    ROW("gl_SecondaryFragColorEXT", SECONDARY_FRAG_COLOR, OUTPUT, VEC4, MEDIUM, 0, ES1_FRAGMENT,
        NEEDS(EXT_blend_func_extended)),
    ROW("gl_SecondaryFragDataEXT", SECONDARY_FRAG_DATA, OUTPUT, VEC4, MEDIUM, DUAL_SOURCE_BUFFERS,
        ES1_FRAGMENT, NEEDS(EXT_blend_func_extended)),
    ROW("gl_LastFragData", LAST_FRAG_DATA, INPUT, VEC4, MEDIUM, DRAW_BUFFERS, ES1_FRAGMENT,
        .extensions = FETCH_EXTENSIONS),
    ROW("gl_FragDepth", FRAG_DEPTH, OUTPUT, FLOAT, HIGH, 0, FRAGMENT, SINCE(300)),
    ROW("gl_FragDepthEXT", FRAG_DEPTH, OUTPUT, FLOAT, HIGH, 0, ES1_FRAGMENT, NEEDS(EXT_frag_depth)),

    ROW("gl_NumWorkGroups", NUM_WORK_GROUPS, INPUT, UVEC3, HIGH, 0, COMPUTE),
    ROW("gl_WorkGroupID", WORK_GROUP_ID, INPUT, UVEC3, HIGH, 0, COMPUTE),
    ROW("gl_LocalInvocationID", LOCAL_INVOCATION_ID, INPUT, UVEC3, HIGH, 0, COMPUTE),
    ROW("gl_GlobalInvocationID", GLOBAL_INVOCATION_ID, INPUT, UVEC3, HIGH, 0, COMPUTE),
    ROW("gl_LocalInvocationIndex", LOCAL_INVOCATION_INDEX, INPUT, UINT, HIGH, 0, COMPUTE),

    ROW("gl_DepthRange", DEPTH_RANGE, UNIFORM, VOID, NONE, 0, EVERYWHERE),
    ROW("gl_NumSamples", NUM_SAMPLES, UNIFORM, INT, LOW, 0, WITH_SAMPLE_VARIABLES),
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

/* The row for this stage if there is one, whose lack of an extension is then the reason to give. */
static const struct builtin_row *find_row(const struct parser *parser, const struct token *name)
{
    const struct builtin_row *found = NULL;
    for (const struct builtin_row *row = variables; row < variables + COUNT_OF(variables); row++) {
        if (!is_named(name, row->name))
            continue;
        found = row;
        if (!row->where.stages || (row->where.stages & BIT(parser->dialect.stage)))
            break;
    }
    return found;
}

static const struct type *type_of(struct parser *parser, const struct builtin_row *row)
{
    uint32_t length = row->length == UNSIZED ? 0 : row->length;
    if (row->length == DRAW_BUFFERS)
        length = parser->options->max_draw_buffers;
    if (row->length == DUAL_SOURCE_BUFFERS)
        length = (uint32_t)parser->options->limits.dual_source_buffers;
    if (row->builtin == BUILTIN_DEPTH_RANGE)
        return depth_range_type(parser);
    return row->length ? array_type(parser, &basic_types[row->type], length) : &basic_types[row->type];
}

static struct variable *declare_variable(struct parser *parser, const struct builtin_row *row,
                                         enum builtin_variable builtin, enum storage storage)
{
    struct variable *variable = new_variable(parser, row->name, type_of(parser, row), storage);
    variable->builtin = builtin;
    variable->precision = row->precision;
    variable->patch = builtin >= BUILTIN_TESS_LEVEL_OUTER && builtin <= BUILTIN_BOUNDING_BOX;
    variable->fetched = builtin == BUILTIN_LAST_FRAG_DATA;
    LIST_PUSH(parser->job, &parser->interface, variable);
    return parser->shader->builtins[builtin] = variable;
}

/* ---- gl_PerVertex ---- */

static bool is_vertex_member(const struct builtin_row *row)
{
    return row && row->builtin <= BUILTIN_CULL_DISTANCE && row->storage == STORAGE_OUTPUT;
}

static bool has_vertex_array(const struct parser *parser, enum storage storage)
{
    uint32_t stages = storage == STORAGE_INPUT ? TESS_STAGES | BIT(GLSL_GEOMETRY) : BIT(GLSL_TESS_CONTROL);
    return stages & BIT(parser->dialect.stage);
}

struct variable *vertex_array(struct parser *parser, const struct token *at, enum storage storage)
{
    static const struct type block = {.name = "gl_PerVertex", .kind = KIND_STRUCT, .contents = HAS_IO_BLOCK};
    struct variable **array = &parser->vertex_arrays[storage == STORAGE_OUTPUT];
    if (!*array && has_vertex_array(parser, storage)) {
        *array = new_variable(parser, storage == STORAGE_INPUT ? "gl_in" : "gl_out",
                              array_type(parser, &block, 0), storage);
        size_by_vertices(parser, at, *array);
    }
    return *array;
}

/* A redeclaration may list gl_PointSize without its extension, so that one text serves several stages. */
struct variable *find_vertex_member(struct parser *parser, const struct token *name, enum storage storage,
                                    bool used)
{
    const struct builtin_row *row = find_row(parser, name);
    if (!is_vertex_member(row))
        fail(parser, name, "'gl_PerVertex' has no member '%.*s'", TOKEN_TEXT(*name));
    if (used || row->builtin != BUILTIN_POINT_SIZE)
        need_available(parser, name, &row->where);
    enum builtin_variable builtin =
        row->builtin + (storage == STORAGE_INPUT ? BUILTIN_IN_POSITION - BUILTIN_POSITION : 0);
    if (parser->redeclared_block[storage == STORAGE_OUTPUT] && !(parser->shader->redeclared & BIT(builtin)))
        fail(parser, name, "the redeclared 'gl_PerVertex' leaves '%s' out", row->name);
    if (parser->shader->builtins[builtin])
        return parser->shader->builtins[builtin];
    struct variable *variable = declare_variable(parser, row, builtin, storage);
    if (has_vertex_array(parser, storage)) {
        variable->name = keep_text(parser, job_format(parser->job, "gl_PerVertex.%s", row->name));
        variable->type = array_type(parser, variable->type, 0);
        size_by_vertices(parser, name, variable);
    }
    return variable;
}

struct variable *find_builtin_variable(struct parser *parser, const struct token *name)
{
    const struct builtin_row *row = find_row(parser, name);
    if (!row && (is_named(name, "gl_in") || is_named(name, "gl_out")))
        return vertex_array(parser, name, is_named(name, "gl_in") ? STORAGE_INPUT : STORAGE_OUTPUT);
    if (!row)
        return find_builtin_constant(parser, name);
    if (is_vertex_member(row))
        return has_vertex_array(parser, STORAGE_OUTPUT)
                   ? NULL
                   : find_vertex_member(parser, name, STORAGE_OUTPUT, true);
    need_available(parser, name, &row->where);
    struct variable *variable = parser->shader->builtins[row->builtin];
    return variable ? variable : declare_variable(parser, row, row->builtin, row->storage);
}
