#include "glsl/text/preprocess.h"

#include "glsl/bounds.h"
#include "glsl/language/versions.h"
#include "glsl/text/macro.h"

/* An #if and its branches. */
struct group {
    bool active, taken, in_else;
};

struct preprocessor {
    struct expander expander;
    struct preprocessed result;
    const struct glsl_options *options;
    enum glsl_stage stage;
    uint64_t offered; /* extensions for this version of the language */
    struct extension_state extension_state;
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
    macro_predefine(&pp->expander, "__VERSION__", job_format(pp->expander.lexer.job, "%u", version));
    macro_predefine(&pp->expander, "GL_ES", "1");
    macro_predefine(&pp->expander, "GL_FRAGMENT_PRECISION_HIGH", "1");
    for (int i = 0; i < GLSL_EXTENSION_COUNT; i++) {
        if (pp->options->extensions >> i & 1 &&
            is_available(&language_extensions[i].where, (struct dialect){version, pp->stage, 0})) {
            pp->offered |= UINT64_C(1) << i;
            macro_predefine(&pp->expander, language_extensions[i].name, "1");
        }
    }
}

static void read_version(struct preprocessor *pp)
{
    if (pp->result.version)
        FAIL(pp, "#version must come first");
    struct token number = next_raw(pp);
    struct text choices = {0};
    for (const struct version *version = language_versions;
         version->number && version->number <= pp->options->max_version; version++) {
        if (token_is(number, version->digits) && (version->number == 100 || token_is(next_raw(pp), "es"))) {
            start(pp, version->number);
            return;
        }
        text_print(pp->expander.lexer.job, &choices, choices.count ? " or %s es" : "%s", version->digits);
    }
    FAIL(pp, "the version must be %s", choices.items);
}

/* A directive for one of the first is also one for all of the second. A row may lead to later ones. */
static const uint64_t implications[][2] = {
    {GLSL_EXTENSION(ANDROID_extension_pack_es31a),
     GLSL_EXTENSION(KHR_blend_equation_advanced) | GLSL_EXTENSION(OES_sample_variables) |
         GLSL_EXTENSION(OES_shader_image_atomic) | GLSL_EXTENSION(OES_shader_multisample_interpolation) |
         GLSL_EXTENSION(OES_texture_storage_multisample_2d_array) | GLSL_EXTENSION(EXT_geometry_shader) |
         GLSL_EXTENSION(EXT_gpu_shader5) | GLSL_EXTENSION(EXT_primitive_bounding_box) |
         GLSL_EXTENSION(EXT_tessellation_shader) | GLSL_EXTENSION(EXT_texture_buffer) |
         GLSL_EXTENSION(EXT_texture_cube_map_array)},
    {GLSL_EXTENSION(EXT_geometry_shader) | GLSL_EXTENSION(EXT_tessellation_shader),
     GLSL_EXTENSION(EXT_shader_io_blocks)},
    {GLSL_EXTENSION(OES_geometry_shader) | GLSL_EXTENSION(OES_tessellation_shader),
     GLSL_EXTENSION(OES_shader_io_blocks)},
    {GLSL_EXTENSION(OVR_multiview2), GLSL_EXTENSION(OVR_multiview)},
};

static void switch_extensions(struct preprocessor *pp, uint64_t mask, struct token behavior)
{
    struct extension_state *state = &pp->extension_state;
    for (size_t i = 0; i < COUNT_OF(implications); i++)
        mask |= mask & implications[i][0] ? implications[i][1] & pp->offered : 0;
    state->first_token = pp->result.tokens.count;
    state->enabled = token_is(behavior, "disable") ? state->enabled & ~mask : state->enabled | mask;
    state->warned = token_is(behavior, "warn") ? state->warned | mask : state->warned & ~mask;
    LIST_PUSH(pp->expander.lexer.job, &pp->result.extension_states, *state);
    pp->result.extensions |= state->enabled;
}

static void read_extension(struct preprocessor *pp)
{
    struct token name = macro_read_name(&pp->expander), colon = next_raw(pp);
    if (colon.kind != TOKEN_COLON)
        macro_expected(&pp->expander, "':' after the extension's name", colon);
    struct token behavior = next_raw(pp);
    bool required = token_is(behavior, "require"), wanted = required || token_is(behavior, "enable");
    if (!wanted && !token_is(behavior, "warn") && !token_is(behavior, "disable"))
        macro_expected(&pp->expander, "require, enable, warn or disable", behavior);
    /* ES 1.00 has the same rule, but many of its shaders break it and drivers let them. */
    if (pp->result.tokens.count && pp->result.version >= 300)
        FAIL(pp, "#extension must come before any code");

    if (token_is(name, "all")) {
        if (wanted)
            FAIL(pp, "the behavior for 'all' must be warn or disable");
        switch_extensions(pp, pp->offered, behavior);
        return;
    }
    for (int i = 0; i < GLSL_EXTENSION_COUNT; i++) {
        if (pp->offered >> i & 1 && token_is(name, language_extensions[i].name)) {
            switch_extensions(pp, UINT64_C(1) << i, behavior);
            return;
        }
    }
    pp->expander.lexer.last = name.at;
    if (required)
        FAIL(pp, "extension '%.*s' is not supported", TOKEN_TEXT(name));
    lexer_warn(&pp->expander.lexer, "extension '%.*s' is not supported", TOKEN_TEXT(name));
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
    struct position at = pp->expander.lexer.last;
    const char *first = next_raw(pp).text;
    skip_line(pp);
    pp->expander.lexer.last = at;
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
            LIST_PUSH(job, &pp->result.tokens, token);
        lexer_check_limit(&pp->expander.lexer, pp->result.tokens.count, LIMIT_TOKENS, "shader length");
    }
    if (pp->depth)
        FAIL(pp, "#endif is missing");
    LIST_PUSH(job, &pp->result.tokens, token);
    return pp->result;
}
