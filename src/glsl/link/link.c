#include "glsl/link/link.h"

#include "glsl/capture_table.h"
#include "glsl/language/versions.h"
#include "glsl/spirv/write.h"

#include <stdlib.h>

enum { TESSELLATION_STAGES = BIT(GLSL_TESS_CONTROL) | BIT(GLSL_TESS_EVALUATION) };

/* The stages declare different traits, and leave the others 0. */
static void add_traits(struct glsl_traits *all, const struct glsl_traits *more)
{
    for (size_t i = 0; i < sizeof(*all); i++)
        ((uint8_t *)all)[i] |= ((const uint8_t *)more)[i];
}

static void add_shader(struct linker *linker, const struct glsl_shader *shader,
                       const struct glsl_shader *earlier)
{
    enum glsl_stage stage = shader->stage;
    if (shader->link_error)
        job_fail(linker->job, "%s", shader->link_error);
    linker->stages |= BIT(stage);
    linker->combined |= linker->request->programs[stage] != 0;
    linker->uniforms[stage] = NEW(linker->job, struct linked_uniform *, shader->variable_count);
    linker->last_stage = stage;
    if (stage == GLSL_TESS_EVALUATION || stage == GLSL_GEOMETRY)
        linker->last_vertex_stage = stage;
    add_traits(&linker->program.traits, &shader->traits);
    if (!earlier) {
        linker->first_stage = stage;
        return;
    }
    if (stage == GLSL_COMPUTE)
        job_fail(linker->job, "a compute shader cannot be linked with a shader of another stage");
    if (earlier->version != shader->version && !linker->combined)
        job_fail(linker->job, "the shaders have different versions: %u and %u", earlier->version,
                 shader->version);
    struct boundary *boundary = NEW(linker->job, struct boundary, 1);
    *boundary = (struct boundary){.from = earlier, .to = shader};
    linker->after[earlier->stage] = linker->before[stage] = boundary;
}

static void check_stages(struct linker *linker)
{
    if (!linker->stages)
        job_fail(linker->job, "the program has no shaders");
    if (linker->request->separable || linker->combined || linker->shaders[GLSL_COMPUTE])
        return;
    uint32_t needed = BIT(GLSL_VERTEX) | BIT(GLSL_FRAGMENT);
    if (linker->stages & TESSELLATION_STAGES)
        needed |= TESSELLATION_STAGES;
    FOR_EACH_BIT(stage, needed & ~linker->stages)
        job_fail(linker->job, "the program has no %s shader", language_stages[stage].name);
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
    check_stages(linker);
    linker->program.stages = linker->stages;
    linker->program.separable = linker->request->separable;
}

/* It must have one form or the other. The compute shader needs room for at least one feedback buffer. */
static void write_capturing_modules(struct linker *linker, word_list *modules)
{
    struct glsl_program *program = &linker->program;
    uint32_t most = linker->options->device_storage_buffers;
    uint32_t taken = GLSL_CAPTURE_FIRST_SLOT + link_storage_buffers(linker, GLSL_VERTEX);
    if (linker->last_vertex_stage == GLSL_VERTEX && taken < most) {
        program->capture_slots = MIN(program->feedback_buffer_count, most - taken);
        modules[GLSL_MODULE_CAPTURE] = write_module(linker, GLSL_MODULE_CAPTURE);
    }
    if (link_feedback_outputs(linker))
        modules[GLSL_MODULE_FEEDBACK] = write_module(linker, GLSL_MODULE_FEEDBACK);
    else if (!program->capture_slots)
        job_fail(linker->job, "the device has no room to capture these varyings from the %s shader",
                 language_stages[linker->last_vertex_stage].name);
}

static void write_modules(struct linker *linker, word_list *modules)
{
    const struct glsl_traits *traits = &linker->program.traits;
    FOR_EACH_BIT(stage, linker->stages)
        modules[stage] = write_module(linker, stage);
    if (linker->captured.count)
        write_capturing_modules(linker, modules);
    if (traits->fetch_mask || traits->blend_equations) {
        modules[GLSL_MODULE_FETCH] = write_module(linker, GLSL_MODULE_FETCH);
        modules[GLSL_MODULE_FETCH_SAMPLES] = write_module(linker, GLSL_MODULE_FETCH_SAMPLES);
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
    } parts[GLSL_MODULE_COUNT + GLSL_INTERFACE_COUNT + GLSL_STAGE_COUNT + 2], *next = parts;
    for (int i = 0; i < GLSL_MODULE_COUNT; i++)
        *next++ = PART(modules[i], modules[i]);
    for (int i = 0; i < GLSL_INTERFACE_COUNT; i++)
        *next++ = PART(resources[i], linker->resources[i]);
    for (int i = 0; i < GLSL_STAGE_COUNT; i++) {
        const struct glsl_source *source = &linker->request->sources[i];
        *next++ = (struct part){&header->sources[i], source->text, header->separable ? source->length : 0, 1};
    }
    *next++ = PART(bindings, linker->bindings);
    *next = PART(strings, linker->strings);
#undef PART
    header->bytes = sizeof(*header);
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        *parts[i].span = (struct glsl_span){header->bytes, parts[i].count};
        header->bytes += (uint32_t)align_up((uint64_t)parts[i].count * parts[i].item_size, 4);
    }
    struct glsl_program *program = malloc(header->bytes);
    if (!program)
        job_out_of_memory(linker->job);
    *program = *header;
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        if (!parts[i].count)
            continue;
        char *start = (char *)program + parts[i].span->offset;
        size_t size = (size_t)parts[i].count * parts[i].item_size;
        memcpy(start, parts[i].items, size);
        memset(start + size, 0, align_up(size, 4) - size);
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
    text_append(job, &linker->strings, "", 1);
    add_shaders(linker);
    link_inputs(linker);
    FOR_EACH_BIT(stage, linker->stages) {
        if (stage != GLSL_VERTEX)
            link_varying_locations(linker, linker->shaders[stage], STORAGE_INPUT);
        if (stage != GLSL_FRAGMENT)
            link_varying_locations(linker, linker->shaders[stage], STORAGE_OUTPUT);
    }
    FOR_EACH_BIT(stage, linker->stages) {
        if (linker->after[stage])
            link_varyings(linker, linker->after[stage]);
    }
    link_outputs(linker);
    link_captures(linker);
    link_uniforms(linker);

    word_list modules[GLSL_MODULE_COUNT] = {0};
    if (glsl_stages_can_run(linker->stages))
        write_modules(linker, modules);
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
