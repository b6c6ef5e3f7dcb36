#include "glsl/link/link.h"

#include "glsl/bounds.h"
#include "glsl/language/versions.h"
#include "glsl/spirv/write.h"

#include <stdlib.h>

static uint32_t add_string(struct linker *linker, const char *text)
{
    uint32_t offset = linker->strings.count;
    if (offset > LIMIT_SOURCE_BYTES)
        job_fail(linker->job, LIMIT_MESSAGE, "interface size", LIMIT_SOURCE_BYTES);
    text_append(linker->job, &linker->strings, text, strlen(text) + 1);
    return offset;
}

struct glsl_resource *link_add_resource(struct linker *linker, enum glsl_interface interface,
                                        const char *name, const struct type *type, uint32_t stages)
{
    resource_list *list = &linker->resources[interface];
    if (list->count == LIMIT_INTERFACE_FIELDS)
        job_fail(linker->job, LIMIT_MESSAGE, "interface size", LIMIT_INTERFACE_FIELDS);
    bool is_array = type && type->kind == KIND_ARRAY;
    struct glsl_resource resource = {
        .name = add_string(linker, is_array ? job_format(linker->job, "%s[0]", name) : name),
        .type = type ? innermost_type(type)->gl.type : 0,
        .size = is_array ? type->length : 1,
        .is_array = is_array,
        .stages = stages,
        .location = -1,
        .block = -1,
    };
    LIST_PUSH(linker->job, list, resource);
    return &list->items[list->count - 1];
}

void link_check_count(struct linker *linker, uint64_t count, uint32_t limit, const char *what)
{
    if (count > limit)
        job_fail(linker->job, "too many %s: %llu, where at most %u are allowed", what,
                 (unsigned long long)count, limit);
}

static const char *find_difference(const struct member *a, const struct member *b, unsigned also)
{
    const struct type *x = innermost_type(a->type), *y = innermost_type(b->type);
    /* A type's name holds its array sizes. */
    if (strcmp(a->type->name, b->type->name) != 0 || x->kind != y->kind || x->length != y->length)
        return "type";
    if (strcmp(a->name, b->name) != 0)
        return "member names";
    if ((also & MATCH_PRECISION) && a->precision != b->precision)
        return "precision";
    if ((also & MATCH_LAYOUT) && is_matrix(x) && a->row_major != b->row_major)
        return "layout";
    const char *difference = NULL;
    for (uint32_t i = 0; i < x->length && !difference; i++) {
        struct member first = x->members[i], second = y->members[i];
        first.row_major |= a->row_major;
        second.row_major |= b->row_major;
        difference = find_difference(&first, &second, also);
    }
    return difference;
}

void link_match(struct linker *linker, const struct variable *a, const struct variable *b, unsigned also)
{
    const char *difference = find_difference(&(struct member){.name = a->name, a->type, a->precision},
                                             &(struct member){.name = b->name, b->type, b->precision}, also);
    if (difference && strcmp(a->type->name, b->type->name) != 0)
        job_fail(linker->job, "the shaders disagree on the type of '%s': '%s' and '%s'", a->name,
                 a->type->name, b->type->name);
    if (difference)
        job_fail(linker->job, "the shaders disagree on the %s of '%s'", difference, a->name);
}

static void add_shader(struct linker *linker, const struct glsl_shader *shader,
                       const struct glsl_shader *earlier)
{
    if (shader->link_error)
        job_fail(linker->job, "%s", shader->link_error);
    linker->stages |= BIT(shader->stage);
    LIST_EACH(item, &shader->interface) {
        if ((*item)->storage != STORAGE_BLOCK)
            names_put(linker->job, &linker->variables[shader->stage], (*item)->name, strlen((*item)->name),
                      *item);
    }
    if (!earlier)
        return;
    if (earlier->version != shader->version)
        job_fail(linker->job, "the shaders have different versions: %u and %u", earlier->version,
                 shader->version);
    struct boundary *boundary = NEW(linker->job, struct boundary, 1);
    *boundary = (struct boundary){.from = earlier, .to = shader};
    linker->after[earlier->stage] = linker->before[shader->stage] = boundary;
}

/* In the order of the pipeline. */
static void add_shaders(struct linker *linker)
{
    const struct glsl_shader *ranked[GLSL_STAGE_COUNT] = {0}, *earlier = NULL;
    for (int stage = 0; stage < GLSL_STAGE_COUNT; stage++)
        ranked[language_stages[stage].rank] = linker->shaders[stage];
    for (int rank = 0; rank < GLSL_STAGE_COUNT; rank++) {
        if (ranked[rank]) {
            add_shader(linker, ranked[rank], earlier);
            earlier = ranked[rank];
        }
    }
}

static struct glsl_program *pack(struct linker *linker, const word_list *modules)
{
    struct glsl_program *header = &linker->program;
#define PART(span, list) ((struct part){&header->span, (list).items, (list).count, sizeof(*(list).items)})
    struct part {
        struct glsl_span *span;
        const void *items;
        uint32_t count, item_size;
    } parts[GLSL_MODULE_COUNT + GLSL_INTERFACE_COUNT + 2], *next = parts;
    for (int i = 0; i < GLSL_MODULE_COUNT; i++)
        *next++ = PART(modules[i], modules[i]);
    for (int i = 0; i < GLSL_INTERFACE_COUNT; i++)
        *next++ = PART(resources[i], linker->resources[i]);
    *next++ = PART(bindings, linker->bindings);
    *next = PART(strings, linker->strings);
#undef PART
    header->bytes = sizeof(*header);
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        *parts[i].span = (struct glsl_span){header->bytes, parts[i].count};
        header->bytes += parts[i].count * parts[i].item_size;
    }
    struct glsl_program *program = malloc(header->bytes);
    if (!program)
        job_out_of_memory(linker->job);
    *program = *header;
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        if (parts[i].count)
            memcpy((char *)program + parts[i].span->offset, parts[i].items,
                   parts[i].count * parts[i].item_size);
    }
    return program;
}

struct link_call {
    struct linker linker;
    struct glsl_program *result;
};

static void link_program(struct job *job, void *data)
{
    struct link_call *call = data;
    struct linker *linker = &call->linker;
    linker->job = job;
    add_string(linker, "");
    add_shaders(linker);
    if (linker->shaders[GLSL_VERTEX])
        link_attributes(linker);
    FOR_EACH_BIT(stage, linker->stages) {
        if (linker->after[stage])
            link_varyings(linker, linker->after[stage]);
    }
    if (linker->shaders[GLSL_FRAGMENT])
        link_outputs(linker);
    link_captures(linker);
    link_uniforms(linker);

    word_list modules[GLSL_MODULE_COUNT] = {0};
    FOR_EACH_BIT(stage, linker->stages)
        modules[stage] = write_module(linker, stage);
    if (linker->captured.count) {
        modules[GLSL_MODULE_CAPTURE] = write_module(linker, GLSL_MODULE_CAPTURE);
        if (link_feedback_outputs(linker))
            modules[GLSL_MODULE_FEEDBACK] = write_module(linker, GLSL_MODULE_FEEDBACK);
    }
    call->result = pack(linker, modules);
}

struct glsl_program *glsl_link(const struct glsl_options *options,
                               const struct glsl_shader *const shaders[GLSL_STAGE_COUNT],
                               const struct glsl_link_request *request, char **log)
{
    struct link_call call = {.linker = {.options = options, .request = request, .shaders = shaders}};
    job_run(link_program, &call, log);
    return call.result;
}
