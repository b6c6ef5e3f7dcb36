/* What two stages must agree on when they declare the same thing. */
#include "glsl/link/link.h"

enum { MATCHED_INTERPOLATION = INTERPOLATE_FLAT | INTERPOLATE_NOPERSPECTIVE };

static const char *find_difference(struct member a, struct member b, unsigned also)
{
    for (; a.type->kind == KIND_ARRAY && b.type->kind == KIND_ARRAY && a.type->length == b.type->length;
         b.type = b.type->element)
        a.type = a.type->element;
    const struct type *x = a.type, *y = b.type;
    if (x != y && (x->kind != KIND_STRUCT || y->kind != KIND_STRUCT || x->length != y->length ||
                   ((x->contents ^ y->contents) & HAS_IO_BLOCK) ||
                   ((also & MATCH_STRUCT_NAMES) && strcmp(x->name, y->name) != 0)))
        return "type";
    if ((also & MATCH_PRECISION) && a.precision != b.precision)
        return "precision";
    if ((also & (is_matrix(x) ? MATCH_LAYOUT : MATCH_ALL_MAJORS)) && a.row_major != b.row_major)
        return "layout";
    if (a.memory != b.memory)
        return "memory qualifiers";
    if ((also & MATCH_VARYING) && a.location != b.location)
        return "location";
    if ((also & MATCH_VARYING) && ((a.interpolation ^ b.interpolation) & MATCHED_INTERPOLATION))
        return "interpolation";
    const char *difference = NULL;
    for (uint32_t i = 0; i < x->length && !difference; i++) {
        struct member first = x->members[i], second = y->members[i];
        first.row_major |= a.row_major;
        second.row_major |= b.row_major;
        difference =
            strcmp(first.name, second.name) != 0 ? "member names" : find_difference(first, second, also);
    }
    return difference;
}

/* A block's members have all of its qualifiers. */
static struct member as_member(const struct variable *variable)
{
    if (variable->type->contents & (HAS_BLOCK | HAS_IO_BLOCK))
        return (struct member){.type = vertex_type(variable)};
    return (struct member){.type = vertex_type(variable),
                           .precision = variable->precision,
                           .interpolation = variable->interpolation,
                           .memory = variable->memory,
                           .location = variable->location};
}

const char *link_difference(const struct variable *a, const struct variable *b, unsigned also)
{
    if (a->patch != b->patch)
        return "'patch' qualifier";
    const char *difference = find_difference(as_member(a), as_member(b), also);
    if (difference || (also & MATCH_VARYING))
        return difference;
    if (a->format != b->format)
        return "format";
    if (a->offset != b->offset)
        return "offset";
    return (also & MATCH_LAYOUT) && a->packing != b->packing ? "layout" : NULL;
}

void link_match(struct linker *linker, const struct variable *a, const struct variable *b, unsigned also)
{
    const char *difference = link_difference(a, b, also);
    if (!difference)
        return;
    const char *first = vertex_type(a)->name, *second = vertex_type(b)->name;
    if (strcmp(difference, "type") == 0 && strcmp(first, second) != 0)
        job_fail(linker->job, "the shaders disagree on the type of '%s': '%s' and '%s'", a->name, first,
                 second);
    job_fail(linker->job, "the shaders disagree on the %s of '%s'", difference, a->name);
}

/* ---- Uniforms and blocks ---- */

static void match_uniform(struct linker *linker, uint32_t version, const struct variable *a,
                          const struct variable *b)
{
    if (a->storage == STORAGE_UNIFORM) {
        /* Two versions let the precisions differ if one of the shaders does not use the uniform. */
        bool exact = (version != 100 && version != 320) || (a->mentioned && b->mentioned);
        link_match(linker, a, b, MATCH_STRUCT_NAMES | (exact ? MATCH_PRECISION : 0));
        return;
    }
    /* GLSL ES 3.10 alone makes no exception for members that are not matrices. */
    link_match(linker, a, b, MATCH_STRUCT_NAMES | MATCH_LAYOUT | (version == 310 ? MATCH_ALL_MAJORS : 0));
    /* It decides whether GL names a member "Block.member" or "member". */
    if (a->has_instance_name != b->has_instance_name)
        job_fail(linker->job, "only one of the shaders gives '%s' an instance name", a->name);
}

/* A stage may leave it out. */
static void merge_layout(struct linker *linker, int32_t *merged, int32_t given, const char *what,
                         const char *name)
{
    if (given >= 0 && *merged >= 0 && given != *merged)
        job_fail(linker->job, "the shaders disagree on the %s of '%s'", what, name);
    *merged = MAX(*merged, given);
}

static void add_declaration(struct linker *linker, struct linked_uniform *uniform, enum glsl_stage stage,
                            const struct variable *variable)
{
    if (uniform->variable != variable)
        match_uniform(linker, linker->shaders[stage]->version, uniform->variable, variable);
    if (!uniform->variable->mentioned)
        uniform->variable = variable;
    /* Nobody sees the locations of a pipeline's link, and its programs may use the same ones. */
    if (!linker->combined)
        merge_layout(linker, &uniform->location, variable->location, "location", variable->name);
    merge_layout(linker, &uniform->binding, variable->binding, "binding", variable->name);
    uniform->declared[stage] = variable;
    uniform->stages |= variable->active ? BIT(stage) : 0;
    linker->uniforms[stage][variable->index] = uniform;
}

uniform_list link_merge(struct linker *linker, enum storage storage)
{
    const uint8_t *programs = linker->request->programs;
    struct names by_program[GLSL_STAGE_COUNT + 1] = {0};
    uniform_list list = {0};
    FOR_EACH_BIT(stage, linker->stages) {
        EACH_VARIABLE(variable, linker->shaders[stage], storage) {
            struct names *names = &by_program[variable->builtin ? 0 : programs[stage]];
            size_t length = strlen(variable->name);
            struct linked_uniform *uniform = names_get(names, variable->name, length);
            if (!uniform) {
                uniform = NEW(linker->job, struct linked_uniform, 1);
                uniform->variable = variable;
                uniform->location = uniform->binding = -1;
                names_put(linker->job, names, variable->name, length, uniform);
                LIST_PUSH(linker->job, &list, uniform);
            }
            add_declaration(linker, uniform, stage, variable);
        }
    }
    return list;
}
