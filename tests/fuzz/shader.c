/* The input is a vertex shader, a fragment shader and the names to capture, with zero bytes between them.
 * Either they fail with a log, or the result is valid for Vulkan. */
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

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = memcpy(calloc(1, size + 2), data, size), *parts[6] = {text};
    size_t count = 1;
    for (; count < COUNT_OF(parts) && (count < 2 || strchr(parts[count - 1], 0) < text + size); count++)
        parts[count] = strchr(parts[count - 1], 0) + 1;

    struct glsl_shader *vertex = compile(GLSL_VERTEX, parts[0]);
    struct glsl_shader *fragment = vertex ? compile(GLSL_FRAGMENT, parts[1]) : NULL;
    if (fragment) {
        struct glsl_link_request request = {
            .captures = parts + 2, .capture_count = count - 2, .capture_separate = size % 2};
        struct glsl_options options = test_options;
        options.trim_lines = size / 2 % 2;
        char *log;
        struct glsl_program *program = glsl_link(
            &options, (const struct glsl_shader *[GLSL_STAGE_COUNT]){vertex, fragment}, &request, &log);
        REQUIRE(program ? program_is_valid(program) : log != NULL);
        free(program);
        free(log);
    }
    glsl_shader_free(vertex);
    glsl_shader_free(fragment);
    free(text);
    return 0;
}
