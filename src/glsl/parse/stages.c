/* The layouts of a whole stage, and the arrays whose sizes follow from them or from their use. */
#include "glsl/parse/parser.h"

#include <GLES3/gl32.h>

enum { IN, OUT, REQUIRED = -1 };

#define TRAIT(member) .trait = offsetof(struct glsl_traits, member)
#define BETWEEN(low, member) .least = (low), .limit = offsetof(struct glsl_limits, member)

static const struct stage_layout {
    uint8_t stage, direction, qualifier;
    int32_t otherwise;
    const char *name;
    uint16_t trait, least, limit; /* a `limit` of 0 is none */
} layouts[] = {
    {GLSL_VERTEX, IN, QUALIFIER_VIEWS, 0, "num_views", TRAIT(views), BETWEEN(1, views)},
    {GLSL_TESS_CONTROL, OUT, QUALIFIER_VERTICES, REQUIRED, "vertices", TRAIT(patch_vertices),
     BETWEEN(1, patch_vertices)},
    {GLSL_TESS_EVALUATION, IN, QUALIFIER_PRIMITIVE, REQUIRED, "primitive mode", TRAIT(tess_mode)},
    {GLSL_TESS_EVALUATION, IN, QUALIFIER_SPACING, GL_EQUAL, "spacing", TRAIT(tess_spacing)},
    {GLSL_TESS_EVALUATION, IN, QUALIFIER_ORDER, GL_CCW, "order", TRAIT(tess_order)},
    {GLSL_TESS_EVALUATION, IN, QUALIFIER_POINT_MODE, false, "point_mode", TRAIT(tess_points)},
    {GLSL_GEOMETRY, IN, QUALIFIER_PRIMITIVE, REQUIRED, "input primitive", TRAIT(geometry_input)},
    {GLSL_GEOMETRY, IN, QUALIFIER_INVOCATIONS, 1, "invocations", TRAIT(geometry_invocations),
     BETWEEN(1, geometry_invocations)},
    {GLSL_GEOMETRY, OUT, QUALIFIER_PRIMITIVE, REQUIRED, "output primitive", TRAIT(geometry_output)},
    {GLSL_GEOMETRY, OUT, QUALIFIER_MAX_VERTICES, REQUIRED, "max_vertices", TRAIT(geometry_vertices),
     BETWEEN(0, geometry_vertices)},
    {GLSL_FRAGMENT, OUT, QUALIFIER_BLEND, 0, "blend_support", TRAIT(blend_equations)},
    {GLSL_COMPUTE, IN, QUALIFIER_SIZE_X, REQUIRED, "local_size_x", TRAIT(group_size[0]),
     BETWEEN(1, group_size[0])},
    {GLSL_COMPUTE, IN, QUALIFIER_SIZE_Y, 1, "local_size_y", TRAIT(group_size[1]), BETWEEN(1, group_size[1])},
    {GLSL_COMPUTE, IN, QUALIFIER_SIZE_Z, 1, "local_size_z", TRAIT(group_size[2]), BETWEEN(1, group_size[2])},
};

#define Q_SIZES (Q(SIZE_X) | Q(SIZE_Y) | Q(SIZE_Z))

static uint32_t *trait_of(const struct parser *parser, const struct stage_layout *row)
{
    return (void *)((char *)&parser->shader->traits + row->trait);
}

static bool is_declared(const struct parser *parser, const struct stage_layout *row)
{
    return parser->declared_layouts & BIT(row - layouts);
}

/* ---- Sizes ---- */

/* 0 for a primitive that is no input. */
static uint32_t vertices_of(uint32_t primitive)
{
    static const uint8_t counts[GL_TRIANGLES_ADJACENCY + 1] = {[GL_POINTS] = 1,
                                                               [GL_LINES] = 2,
                                                               [GL_TRIANGLES] = 3,
                                                               [GL_LINES_ADJACENCY] = 4,
                                                               [GL_TRIANGLES_ADJACENCY] = 6};
    return primitive < COUNT_OF(counts) ? counts[primitive] : 0;
}

/* Nodes that were made earlier hold the unsized type, so that changes too. */
static const struct type *resize(struct parser *parser, const struct type *old, const struct type *element,
                                 uint32_t length)
{
    const struct type *sized = array_type(parser, element, length);
    if (old->contents & HAS_UNSIZED)
        *(struct type *)old = *sized;
    return sized;
}

static void give_vertices(struct parser *parser, const struct token *at, struct variable *variable,
                          uint32_t count)
{
    const struct type *type = variable->type;
    if (type->length && type->length != count)
        complain(parser, at, "expected %u vertices in '%s', but found %u", count, variable->name,
                 type->length);
    else
        variable->type = resize(parser, type, type->element, count);
}

void size_by_vertices(struct parser *parser, const struct token *at, struct variable *variable)
{
    enum glsl_stage stage = parser->dialect.stage;
    bool of_patch = variable->storage == STORAGE_INPUT && (TESS_STAGES & BIT(stage));
    bool by_layout = (variable->storage == STORAGE_INPUT && stage == GLSL_GEOMETRY) ||
                     (variable->storage == STORAGE_OUTPUT && stage == GLSL_TESS_CONTROL);
    if (variable->patch || !(of_patch || by_layout))
        return;
    if (variable->type->kind != KIND_ARRAY)
        fail(parser, at, "'%s' must be an array, with an element for each vertex", variable->name);
    variable->per_vertex = true;
    if (of_patch || parser->vertex_count)
        give_vertices(parser, at, variable,
                      of_patch ? (uint32_t)parser->options->limits.patch_vertices : parser->vertex_count);
    else
        LIST_PUSH(parser->job, &parser->unsized, variable);
}

static void set_vertex_count(struct parser *parser, const struct token *at, uint32_t count)
{
    if (parser->vertex_reach > count)
        complain(parser, at, "an earlier index, %u, is outside these %u vertices", parser->vertex_reach - 1,
                 count);
    parser->vertex_count = count;
    LIST_EACH(variable, &parser->unsized)
        give_vertices(parser, at, *variable, count);
}

void index_unsized(struct parser *parser, const struct token *at, const struct node *base,
                   const struct node *index)
{
    const struct variable *variable = root_of(base);
    if (!variable || variable->storage == STORAGE_BUFFER)
        return;
    bool of_vertices = variable->per_vertex && base->kind == NODE_VARIABLE;
    if (!of_vertices && !is_constant_expression(index))
        fail(parser, at, "'%s' needs a constant index, unless it is declared again with a size",
             variable->name);
    uint32_t *reach = of_vertices ? &parser->vertex_reach : &parser->distance_reach[variable->builtin];
    if (index->kind == NODE_CONSTANT)
        *reach = MAX(*reach, MIN(index->values->u, INT32_MAX) + 1);
}

/* Of gl_ClipDistance or gl_CullDistance. Returns its length. */
static uint32_t size_distances(struct parser *parser, enum builtin_variable builtin, int32_t limit)
{
    struct variable *variable = parser->shader->builtins[builtin];
    if (!variable)
        return 0;
    const struct type *type = vertex_type(variable);
    uint32_t length = type->length ? type->length : parser->distance_reach[builtin];
    if (length > (uint32_t)limit) {
        complain(parser, parser->token, "'%s' has %u elements, but the limit is %d", variable->name, length,
                 limit);
        return 0;
    }
    type = resize(parser, type, TYPE(FLOAT), MAX(length, 1));
    variable->type =
        variable->per_vertex ? resize(parser, variable->type, type, variable->type->length) : type;
    return length;
}

/* ---- Layouts ---- */

static void set_layout(struct parser *parser, const struct token *at, const struct stage_layout *row,
                       int32_t value)
{
    uint32_t *trait = trait_of(parser, row);
    int32_t limit =
        row->limit ? *(const int32_t *)(const void *)((const char *)&parser->options->limits + row->limit)
                   : INT32_MAX;
    if (value < row->least || value > limit)
        fail(parser, at, "expected %s from %u to %d, but found %d", row->name, row->least, limit, value);
    if (row->qualifier == QUALIFIER_BLEND) {
        *trait |= (uint32_t)value;
    } else if (is_declared(parser, row) && *trait != (uint32_t)value) {
        complain(parser, at, "an earlier layout has another value for %s", row->name);
    } else if (!is_declared(parser, row)) {
        bool of_geometry = row->stage == GLSL_GEOMETRY && row->qualifier == QUALIFIER_PRIMITIVE;
        if (of_geometry && value != GL_POINTS &&
            (row->direction == IN) != (vertices_of((uint32_t)value) != 0))
            fail(parser, at, "'%.*s' is no %s", TOKEN_TEXT(*at), row->name);
        *trait = (uint32_t)value;
        if (row->qualifier == QUALIFIER_VERTICES || (of_geometry && row->direction == IN))
            set_vertex_count(parser, at, of_geometry ? vertices_of(*trait) : *trait);
    }
    parser->declared_layouts |= BIT(row - layouts);
}

void set_stage_layout(struct parser *parser, const struct qualifiers *qualifiers)
{
    int direction = qualifiers->given & Q(IN) ? IN : OUT;
    uint64_t allowed = direction == IN ? Q(IN) | Q(EARLY_TESTS) : Q(OUT);
    need_feature(parser, parser->token, FEATURE_IN_AND_OUT);
    parser->shader->early_fragment_tests |= !!(qualifiers->given & Q(EARLY_TESTS));
    for (const struct stage_layout *row = layouts; row < layouts + COUNT_OF(layouts); row++) {
        uint64_t bit = UINT64_C(1) << row->qualifier;
        if (row->stage != parser->dialect.stage || row->direction != direction)
            continue;
        allowed |= bit;
        if (qualifiers->given & bit)
            set_layout(parser, qualifiers->tokens[row->qualifier], row, qualifiers->values[row->qualifier]);
        else if ((bit & Q_SIZES) && (qualifiers->given & Q_SIZES)) /* the three sizes go together */
            set_layout(parser, parser->token, row, 1);
    }
    check_qualifiers(parser, qualifiers, allowed, direction == IN ? "a lone 'in'" : "a lone 'out'");
}

void finish_stage(struct parser *parser)
{
    const struct glsl_limits *limits = &parser->options->limits;
    struct glsl_shader *shader = parser->shader;
    for (const struct stage_layout *row = layouts; row < layouts + COUNT_OF(layouts); row++) {
        if (row->stage != shader->stage || is_declared(parser, row))
            continue;
        if (row->otherwise == REQUIRED)
            set_link_error(parser, job_format(parser->job, "the %s shader declares no %s",
                                              language_stages[row->stage].name, row->name));
        else
            *trait_of(parser, row) = (uint32_t)row->otherwise;
    }
    for (int clip = BUILTIN_CLIP_DISTANCE; clip <= BUILTIN_IN_CLIP_DISTANCE;
         clip += BUILTIN_IN_CLIP_DISTANCE - BUILTIN_CLIP_DISTANCE) {
        uint32_t count = size_distances(parser, clip, limits->clip_distances) +
                         size_distances(parser, clip + 1, limits->cull_distances);
        if (count > (uint32_t)limits->combined_distances)
            complain(parser, parser->token, "there are %u clip and cull distances, but the limit is %d",
                     count, limits->combined_distances);
    }
    const struct variable *depth = shader->builtins[BUILTIN_FRAG_DEPTH];
    if (shader->early_fragment_tests && depth && depth->written)
        complain(parser, parser->token, "gl_FragDepth cannot be written to with 'early_fragment_tests'");
}
