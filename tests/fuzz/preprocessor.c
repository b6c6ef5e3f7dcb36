/* Any text either fails with a log, or gives tokens that the parser can rely on. */
#include "fuzz/fuzz.h"
#include "glsl/bounds.h"
#include "glsl/text/preprocess.h"

struct input {
    const char *text;
    size_t length;
};

static void run(struct job *job, void *data)
{
    const struct input *input = data;
    token_list tokens = preprocess(job, &test_options, input->length % 2, input->text, input->length).tokens;
    REQUIRE(tokens.count && tokens.count <= LIMIT_TOKENS + 1);
    LIST_EACH(token, &tokens) {
        bool is_last = token == &tokens.items[tokens.count - 1];
        REQUIRE((token->kind == TOKEN_END) == is_last && (token->length == 0) == is_last);
        REQUIRE(token->kind != TOKEN_DIRECTIVE && token->kind != TOKEN_PARAMETER &&
                token->kind != TOKEN_MACRO_DONE);
        REQUIRE(token->at.column > 0 && !memchr(token->text, 0, token->length));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *log;
    REQUIRE(job_run(run, &(struct input){(const char *)data, size}, &log) || log);
    free(log);
    return 0;
}
