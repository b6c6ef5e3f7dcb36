#include "glsl/link.h"

#include "glsl/bounds.h"

#include <stdlib.h>

uint32_t link_add_string(struct linker *linker, const char *text)
{
    uint32_t offset = linker->strings.count;
    if (offset > LIMIT_SOURCE_BYTES)
        job_fail(linker->job, LIMIT_MESSAGE, "interface size", LIMIT_SOURCE_BYTES);
    text_append(linker->job, &linker->strings, text, strlen(text) + 1);
    return offset;
}

void link_check_count(struct linker *linker, size_t count, uint32_t limit, const char *what)
{
    if (count > limit)
        job_fail(linker->job, "too many %s: %zu, where at most %u are allowed", what, count, limit);
}

static const char *find_difference(const struct field *a, const struct field *b, unsigned also)
{
    if (a->basic != b->basic || a->array_size != b->array_size || a->member_count != b->member_count ||
        strcmp(a->struct_name, b->struct_name) != 0)
        return "type";
    if (strcmp(a->name, b->name) != 0)
        return "member names";
    if ((also & MATCH_PRECISION) && a->basic && a->basic->scalar != GL_BOOL && a->precision != b->precision)
        return "precision";
    if ((also & MATCH_LAYOUT) && a->row_major != b->row_major)
        return "layout";
    const char *difference = NULL;
    for (uint32_t i = 0; i < a->member_count && !difference; i++)
        difference = find_difference(&a->members[i], &b->members[i], also);
    return difference;
}

void link_match_fields(struct linker *linker, const struct field *a, const struct field *b, unsigned also)
{
    const char *difference = find_difference(a, b, also);
    if (difference)
        job_fail(linker->job, "the shaders disagree on the %s of '%s'", difference, a->name);
}

static void index_shaders(struct linker *linker)
{
    for (int stage = 0; stage < GLSL_STAGE_COUNT; stage++) {
        const struct glsl_shader *shader = linker->shaders[stage];
        if (shader->link_errors) {
            text_print(linker->job, &linker->job->log, "%s", shader->link_errors);
            job_stop(linker->job);
        }
        LIST_EACH(variable, &shader->variables) {
            const char *name = variable->field.name;
            if (variable->storage != STORAGE_BLOCK)
                names_put(linker->job, &linker->variables[stage], name, strlen(name), variable);
        }
    }
    if (linker->shaders[GLSL_VERTEX]->version != linker->shaders[GLSL_FRAGMENT]->version)
        job_fail(linker->job, "the shaders have different versions");
}

static struct glsl_program *pack(struct linker *linker, const word_list *modules)
{
    struct glsl_program *header = &linker->program;
#define PART(span, list)                                                 \
    {                                                                    \
        &header->span, (list).items, (list).count, sizeof(*(list).items) \
    }
    const struct {
        struct glsl_span *span;
        const void *items;
        uint32_t count, item_size;
    } parts[] = {
        PART(modules[0], modules[0]),     PART(modules[1], modules[1]),
        PART(modules[2], modules[2]),     PART(attributes, linker->attributes),
        PART(outputs, linker->outputs),   PART(captures, linker->captures),
        PART(uniforms, linker->uniforms), PART(blocks, linker->blocks),
        PART(bindings, linker->bindings), PART(strings, linker->strings),
    };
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
    link_add_string(linker, "");
    index_shaders(linker);
    link_attributes(linker);
    link_varyings(linker);
    link_outputs(linker);
    link_captures(linker);
    link_uniforms(linker);

    word_list modules[GLSL_MODULE_COUNT] = {0};
    for (int i = 0; i < GLSL_MODULE_COUNT; i++) {
        if (i != GLSL_MODULE_FEEDBACK || linker->captured.count)
            modules[i] = lower_module(linker, i);
    }
    call->result = pack(linker, modules);
}

struct glsl_program *glsl_link(const struct glsl_options *options, const struct glsl_shader *vertex,
                               const struct glsl_shader *fragment, const struct glsl_link_request *request,
                               char **log)
{
    struct link_call call = {
        .linker = {.options = options, .request = request, .shaders = {vertex, fragment}}};
    job_run(link_program, &call, log);
    return call.result;
}
