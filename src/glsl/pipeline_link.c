/* The link of a program pipeline: asks again for what its programs were linked from. */
#include "glsl/compile_queue.h"

#include "util/arena.h"

/* `program` may be NULL. Returns NULL when memory runs out. */
static const struct glsl_attribute_binding *find_places(struct arena *arena,
                                                        const struct glsl_program *program,
                                                        enum glsl_interface interface, size_t *count)
{
    *count = program ? program->resources[interface].count : 0;
    struct glsl_attribute_binding *places = arena_allocate(arena, *count * sizeof(*places));
    for (size_t i = 0; places && i < *count; i++) {
        const struct glsl_resource *port = &glsl_resources(program, interface)[i];
        places[i] = (struct glsl_attribute_binding){(char *)glsl_string(program, port->name),
                                                    (uint32_t)port->location, port->index};
    }
    return places;
}

static bool find_captures(struct arena *arena, const struct glsl_program *program,
                          struct glsl_link_request *request)
{
    request->capture_count = program ? program->resources[GLSL_CAPTURES].count : 0;
    request->capture_separate = program && program->feedback_separate;
    char **names = arena_allocate(arena, request->capture_count * sizeof(*names));
    for (size_t i = 0; names && i < request->capture_count; i++)
        names[i] = (char *)glsl_string(program, glsl_resources(program, GLSL_CAPTURES)[i].name);
    request->captures = names;
    return names != NULL;
}

struct glsl_task *glsl_start_combined_link(struct blob_cache *blobs, const struct glsl_options *options,
                                           const struct glsl_program *const programs[GLSL_STAGE_COUNT])
{
    struct arena arena = {0};
    struct glsl_link_request request = {0};
    request.bindings = find_places(&arena, programs[GLSL_VERTEX], GLSL_INPUTS, &request.binding_count);
    request.output_bindings =
        find_places(&arena, programs[GLSL_FRAGMENT], GLSL_OUTPUTS, &request.output_binding_count);
    enum glsl_stage capturing = programs[GLSL_GEOMETRY]          ? GLSL_GEOMETRY
                                : programs[GLSL_TESS_EVALUATION] ? GLSL_TESS_EVALUATION
                                                                 : GLSL_VERTEX;
    bool complete =
        request.bindings && request.output_bindings && find_captures(&arena, programs[capturing], &request);

    struct glsl_task *compiles[GLSL_STAGE_COUNT] = {0};
    for (int stage = 0; stage < GLSL_STAGE_COUNT && complete; stage++) {
        const struct glsl_program *program = programs[stage];
        if (!program)
            continue;
        uint8_t first = 0;
        while (programs[first] != program)
            first++;
        request.programs[stage] = first + 1;
        compiles[stage] = glsl_start_compile(blobs, options, stage, GLSL_ITEMS(program, char, sources[stage]),
                                             program->sources[stage].count);
        complete = compiles[stage] != NULL;
    }
    /* The earlier stages run without a fragment stage too, for what they capture and store. */
    if (complete && !programs[GLSL_FRAGMENT]) {
        static const char empty[] = "void main() {}";
        request.programs[GLSL_FRAGMENT] = request.programs[capturing];
        compiles[GLSL_FRAGMENT] = glsl_start_compile(blobs, options, GLSL_FRAGMENT, empty, sizeof(empty) - 1);
        complete = compiles[GLSL_FRAGMENT] != NULL;
    }
    struct glsl_task *link = complete ? glsl_start_link(blobs, options, compiles, &request) : NULL;
    for (int stage = 0; stage < GLSL_STAGE_COUNT; stage++)
        glsl_task_unref(compiles[stage]);
    arena_free(&arena);
    return link;
}
