/* Any text either fails with a log, or leaves nothing that could make glslang's own preprocessor act. */
#include "fuzz/fuzz.h"
#include "glsl/preprocess.h"

struct input {
    const char *text;
    size_t length;
};

static void run(struct job *job, void *data)
{
    const struct input *input = data;
    struct text text = preprocess(job, &test_options, input->length % 2, input->text, input->length).text;
    REQUIRE(strlen(text.items) == text.count && !strpbrk(text.items, "\\\""));
    for (const char *at = text.items; (at = strchr(at, '#')); at++)
        REQUIRE(strncmp(at, "#line ", 6) == 0 || strncmp(at, "#extension GL_", 14) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *log;
    REQUIRE(job_run(run, &(struct input){(const char *)data, size}, &log) || log);
    free(log);
    return 0;
}
