/* The input is shaders and names to capture, with zero bytes
 * between them. Either they fail with a log, or the result is valid for Vulkan. */
#include "fuzz/fuzz.h"
#include "support/spirv_check.h"

static struct glsl_shader *compile(enum glsl_stage stage, const char *text)
{
    char *log;
    struct glsl_shader *shader = glsl_compile(&test_options, stage, text, strlen(text), &log);
    REQUIRE(shader || log);
    free(log);
    return shader;
}

/* The text becomes the shader of the first free stage that it compiles in. */
static bool add_shader(struct glsl_shader *shaders[GLSL_STAGE_COUNT], const char *text)
{
    for (int stage = 0; stage < GLSL_STAGE_COUNT; stage++) {
        if (!shaders[stage] && (shaders[stage] = compile(stage, text)))
            return true;
    }
    return false;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = memcpy(calloc(1, size + 1), data, size), *captures[4];
    struct glsl_shader *shaders[GLSL_STAGE_COUNT] = {0};
    struct glsl_link_request request = {
        .captures = captures, .capture_separate = size % 2, .separable = size / 4 % 2};
    bool compiled = true;
    for (char *part = text; compiled && part < text + size; part = strchr(part, 0) + 1) {
        if (strchr(part, '{'))
            compiled = add_shader(shaders, part);
        else if (request.capture_count < COUNT_OF(captures))
            captures[request.capture_count++] = part;
        else
            break;
    }
    if (compiled) {
        struct glsl_options options = test_options;
        options.trim_lines = size / 2 % 2;
        char *log;
        struct glsl_program *program =
            glsl_link(&options, (const struct glsl_shader *const *)shaders, &request, &log);
        REQUIRE(program ? program_is_valid(program) : log != NULL);
        free(program);
        free(log);
    }
    for (int stage = 0; stage < GLSL_STAGE_COUNT; stage++)
        glsl_shader_free(shaders[stage]);
    free(text);
    return 0;
}
