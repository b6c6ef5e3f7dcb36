#include "glsl/preprocess.h"

#include "glsl/bounds.h"
#include "glsl/macro.h"
#include "glsl/writer.h"

static const struct {
    const char *name;
    uint32_t version;
} extensions[GLSL_EXTENSION_COUNT] = {
    [GLSL_OES_standard_derivatives] = {"GL_OES_standard_derivatives", 100},
    [GLSL_OES_texture_3D] = {"GL_OES_texture_3D", 100},
    [GLSL_OES_EGL_image_external] = {"GL_OES_EGL_image_external", 100},
    [GLSL_OES_EGL_image_external_essl3] = {"GL_OES_EGL_image_external_essl3", 300},
    [GLSL_EXT_draw_buffers] = {"GL_EXT_draw_buffers", 100},
    [GLSL_EXT_frag_depth] = {"GL_EXT_frag_depth", 100},
    [GLSL_EXT_shader_texture_lod] = {"GL_EXT_shader_texture_lod", 100},
    [GLSL_EXT_shadow_samplers] = {"GL_EXT_shadow_samplers", 100},
};

const char *extension_name(uint32_t extension)
{
    return extensions[extension].name;
}

/* An #if and its branches. */
struct group {
    bool active, taken, in_else;
};

struct preprocessor {
    struct expander expander;
    struct writer writer;
    struct preprocessed result;
    const struct glsl_options *options;
    enum glsl_stage stage;
    uint32_t offered; /* extensions for this version of the language */
    struct group groups[LIMIT_NESTING + 1];
    uint32_t depth;
};

#define FAIL(pp, ...) lexer_fail(&(pp)->expander.lexer, __VA_ARGS__)

static struct token next_raw(struct preprocessor *pp)
{
    return macro_next_raw(&pp->expander);
}

static void skip_line(struct preprocessor *pp)
{
    while (next_raw(pp).kind != TOKEN_END)
        continue;
}

static void start(struct preprocessor *pp, uint32_t version)
{
    pp->result.version = version;
    macro_predefine(&pp->expander, "__LINE__", NULL);
    macro_predefine(&pp->expander, "__FILE__", NULL);
    macro_predefine(&pp->expander, "__VERSION__", version == 100 ? "100" : "300");
    macro_predefine(&pp->expander, "GL_ES", "1");
    macro_predefine(&pp->expander, "GL_FRAGMENT_PRECISION_HIGH", "1");
    FOR_EACH_BIT(i, pp->options->extensions) {
        if (i < GLSL_EXTENSION_COUNT && extensions[i].version == version) {
            pp->offered |= BIT(i);
            macro_predefine(&pp->expander, extensions[i].name, "1");
        }
    }
    writer_start(&pp->writer, &pp->expander.lexer, version);
}

static void read_version(struct preprocessor *pp)
{
    if (pp->result.version)
        FAIL(pp, "#version must come first");
    struct token number = next_raw(pp);
    if (token_is(number, "100"))
        start(pp, 100);
    else if (pp->options->max_version >= 300 && token_is(number, "300") && token_is(next_raw(pp), "es"))
        start(pp, 300);
    else
        FAIL(pp, "the version must be 100%s", pp->options->max_version >= 300 ? " or 300 es" : "");
}

static void switch_extensions(struct preprocessor *pp, uint32_t mask, struct token behavior)
{
    pp->result.extensions |= token_is(behavior, "disable") ? 0 : mask;
    FOR_EACH_BIT(i, mask)
        writer_extension(&pp->writer, extensions[i].name, behavior);
}

static void read_extension(struct preprocessor *pp)
{
    struct lexer *lexer = &pp->expander.lexer;
    struct token name = macro_read_name(&pp->expander);
    if (!token_is(next_raw(pp), ":"))
        FAIL(pp, "':' is expected after the extension's name");
    struct token behavior = next_raw(pp);
    bool required = token_is(behavior, "require"), wanted = required || token_is(behavior, "enable");
    if (!wanted && !token_is(behavior, "warn") && !token_is(behavior, "disable"))
        FAIL(pp, "the behavior must be require, enable, warn or disable");
    /* ES 1.00 has the same rule, but many of its shaders break it and drivers let them. */
    if (pp->writer.tokens && pp->result.version >= 300)
        FAIL(pp, "#extension must come before any code");

    if (token_is(name, "all")) {
        if (wanted)
            FAIL(pp, "the behavior for 'all' must be warn or disable");
        switch_extensions(pp, pp->offered, behavior);
        return;
    }
    FOR_EACH_BIT(i, pp->offered) {
        if (token_is(name, extensions[i].name)) {
            switch_extensions(pp, BIT(i), behavior);
            return;
        }
    }
    if (required)
        FAIL(pp, "extension '%.*s' is not supported", TOKEN_TEXT(name));
    text_print(lexer->job, &lexer->job->log, "WARNING: %d:%d: extension '%.*s' is not supported\n",
               lexer->file, lexer->line, TOKEN_TEXT(name));
}

static void read_pragma(struct preprocessor *pp)
{
    static const char *const invariant_all[] = {"STDGL", "invariant", "(", "all", ")"};
    size_t matched = 0;
    while (matched < COUNT_OF(invariant_all) && token_is(next_raw(pp), invariant_all[matched]))
        matched++;
    if (matched == COUNT_OF(invariant_all)) {
        if (pp->stage == GLSL_FRAGMENT && pp->result.version >= 300)
            FAIL(pp, "invariant(all) is not allowed in a fragment shader");
        pp->result.invariant_all = true;
    }
    skip_line(pp);
}

static void read_line(struct preprocessor *pp)
{
    struct expander *expander = &pp->expander;
    int32_t line = macro_evaluate(expander), file = expander->lexer.file;
    if (expander->pending.items[expander->pending.count - 1].kind != TOKEN_END)
        file = macro_evaluate(expander);
    if (line < 0 || line > INT32_MAX - LIMIT_SOURCE_BYTES || file < 0)
        FAIL(pp, "the line or file number is out of range");
    expander->lexer.line = line - 1;
    expander->lexer.file = file;
}

static void read_error(struct preprocessor *pp)
{
    const char *first = next_raw(pp).text;
    skip_line(pp);
    FAIL(pp, "#error %.*s", (int)MIN(pp->expander.lexer.at - first, LIMIT_TOKEN_BYTES), first);
}

static void read_define(struct preprocessor *pp)
{
    macro_define(&pp->expander);
}

static void read_undef(struct preprocessor *pp)
{
    macro_undefine(&pp->expander);
}

/* ---- Conditions ---- */

static bool test_expression(struct expander *expander)
{
    return macro_evaluate(expander) != 0;
}

static bool test_defined(struct expander *expander)
{
    return macro_is_defined(expander, macro_read_name(expander));
}

static bool test_undefined(struct expander *expander)
{
    return !test_defined(expander);
}

static void enter_branch(struct preprocessor *pp, bool (*test)(struct expander *))
{
    struct group *group = &pp->groups[pp->depth];
    if (!pp->depth || group->in_else)
        FAIL(pp, pp->depth ? "a branch follows #else" : "a branch has no #if");
    if (!pp->groups[pp->depth - 1].active || (group->taken && test)) {
        group->active = false;
        skip_line(pp);
    } else {
        group->active = !group->taken && (!test || test(&pp->expander));
    }
    group->taken |= group->active;
    group->in_else = !test;
}

static void open_group(struct preprocessor *pp)
{
    lexer_check_limit(&pp->expander.lexer, ++pp->depth, LIMIT_NESTING, "nesting");
    pp->groups[pp->depth] = (struct group){0};
}

static void close_group(struct preprocessor *pp)
{
    if (!pp->depth)
        FAIL(pp, "#endif has no #if");
    if (!pp->groups[--pp->depth].active)
        skip_line(pp);
}

static const struct directive {
    const char *name;
    void (*read)(struct preprocessor *pp);
    bool (*test)(struct expander *expander);
    bool conditional; /* it also counts in skipped text */
    bool branches;
} directives[] = {
    {.name = "define", .read = read_define},
    {.name = "undef", .read = read_undef},
    {"if", open_group, test_expression, true, true},
    {"ifdef", open_group, test_defined, true, true},
    {"ifndef", open_group, test_undefined, true, true},
    {"elif", NULL, test_expression, true, true},
    {"else", NULL, NULL, true, true},
    {"endif", close_group, NULL, true, false},
    {.name = "version", .read = read_version},
    {.name = "extension", .read = read_extension},
    {.name = "pragma", .read = read_pragma},
    {.name = "line", .read = read_line},
    {.name = "error", .read = read_error},
};

static void read_directive(struct preprocessor *pp)
{
    pp->expander.lexer.in_directive = true;
    struct token name = next_raw(pp);
    const struct directive *directive = NULL;
    for (size_t i = 0; i < COUNT_OF(directives) && !directive; i++)
        directive = token_is(name, directives[i].name) ? &directives[i] : NULL;
    if (!pp->result.version && !token_is(name, "version"))
        start(pp, 100);

    bool active = pp->groups[pp->depth].active;
    if (directive && (active || directive->conditional)) {
        if (directive->read)
            directive->read(pp);
        if (directive->branches)
            enter_branch(pp, directive->test);
    } else if (active && name.kind != TOKEN_END) {
        FAIL(pp, "'#%.*s' is not a directive", TOKEN_TEXT(name));
    } else {
        skip_line(pp);
    }
    if (macro_next(&pp->expander).kind != TOKEN_END)
        FAIL(pp, "unexpected text follows #%.*s", TOKEN_TEXT(name));
    pp->expander.lexer.in_directive = false;
}

struct preprocessed preprocess(struct job *job, const struct glsl_options *options, enum glsl_stage stage,
                               const char *source, size_t length)
{
    struct preprocessor *pp = NEW(job, struct preprocessor, 1);
    pp->options = options;
    pp->stage = stage;
    pp->groups[0].active = true;
    lexer_init(&pp->expander.lexer, job, source, length);

    struct token token = next_raw(pp);
    if (token.kind != TOKEN_DIRECTIVE)
        start(pp, 100);
    LIST_PUSH(job, &pp->expander.pending, token);
    for (;;) {
        bool active = pp->groups[pp->depth].active;
        token = active ? macro_next(&pp->expander) : next_raw(pp);
        if (token.kind == TOKEN_END)
            break;
        if (token.kind == TOKEN_DIRECTIVE)
            read_directive(pp);
        else if (active)
            writer_token(&pp->writer, token);
    }
    if (pp->depth)
        FAIL(pp, "#endif is missing");
    pp->result.text = pp->writer.text;
    return pp->result;
}
