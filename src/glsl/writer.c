#include "glsl/writer.h"

/* A name that glslang would misread is written with this prefix, and with "_u" for each underscore. */
static const char escape[] = "vkeglName";

static void put(struct writer *writer, const char *text)
{
    text_append(writer->lexer->job, &writer->text, text, strlen(text));
}

void writer_start(struct writer *writer, const struct lexer *lexer, uint32_t version)
{
    writer->lexer = lexer;
    writer->version = version;
    writer->line = 1;
    put(writer, " ");
}

void writer_extension(struct writer *writer, const char *name, struct token behavior)
{
    text_print(writer->lexer->job, &writer->text, "\n#extension %s : %.*s\n", name, TOKEN_TEXT(behavior));
    writer->line += 2;
}

static void move_to(struct writer *writer, int32_t line)
{
    if (writer->file != writer->lexer->file || line < writer->line || line - writer->line > 16) {
        writer->file = writer->lexer->file;
        writer->line = line;
        text_print(writer->lexer->job, &writer->text, "\n#line %d %d\n", line, writer->file);
    }
    for (; writer->line < line; writer->line++)
        put(writer, "\n");
}

/* ---- Names ---- */

/* Keywords of other versions of the language, which glslang reserves in ours too. */
static bool is_foreign_keyword(const struct writer *writer, struct token name)
{
    static const struct {
        const char *text;
        uint32_t last_version;
    } keywords[] = {
        {"active", 100},
        {"case", 100},
        {"common", 100},
        {"filter", 100},
        {"partition", 100},
        {"devicecoherent", 300},
        {"nonprivate", 300},
        {"queuefamilycoherent", 300},
        {"shadercallcoherent", 300},
        {"subgroupcoherent", 300},
        {"workgroupcoherent", 300},
        {"samplerCubeArray", 300},
        {"isamplerCubeArray", 300},
        {"usamplerCubeArray", 300},
        {"samplerCubeArrayShadow", 300},
    };
    for (size_t i = 0; i < COUNT_OF(keywords); i++) {
        if (keywords[i].text[0] == name.text[0] && token_is(name, keywords[i].text))
            return writer->version <= keywords[i].last_version;
    }
    return false;
}

static bool needs_escape(const struct writer *writer, struct token name)
{
    if (token_starts(name, "gl_"))
        return false;
    return token_starts(name, "GL_") || memmem(name.text, name.length, escape, strlen(escape)) ||
           memmem(name.text, name.length, "__", 2) || is_foreign_keyword(writer, name);
}

static void put_escaped(struct writer *writer, struct token name)
{
    put(writer, escape);
    for (size_t i = 0; i < name.length; i++)
        put(writer, (char[]){name.text[i], name.text[i] == '_' ? 'u' : 0, 0});
}

void writer_restore_names(char *text)
{
    static const char word[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";
    char *out = strstr(text, escape);
    if (!out)
        return;
    for (const char *in = out; *in;) {
        if (strncmp(in, escape, strlen(escape)) != 0) {
            *out++ = *in++;
            continue;
        }
        in += strlen(escape);
        for (const char *end = in + strspn(in, word); in < end; in += in[0] == '_' && in[1] == 'u' ? 2 : 1)
            *out++ = *in;
    }
    *out = 0;
}

/* ---- Sizes. A few lines can double a structure or a constant many times over, and glslang would follow.
 * ---- */

static struct weight *declare(struct writer *writer, struct token name, struct weight *weight)
{
    names_put(writer->lexer->job, &writer->weights, name.text, name.length, weight);
    return weight;
}

static void weigh_struct(struct writer *writer, struct token token, const struct weight *weight)
{
    struct bracket *bracket = &writer->brackets[writer->depth];
    struct weight *defined = bracket->defined;
    if (weight && weight->is_type) {
        bracket->member_fields = weight->fields;
        defined->depth = MAX(defined->depth, weight->depth + 1);
    } else if (token_is(token, ",") || token_is(token, ";")) {
        defined->fields += MAX(bracket->member_fields, 1);
        bracket->member_fields = token_is(token, ",") ? bracket->member_fields : 0;
    }
    lexer_check_limit(writer->lexer, defined->fields, LIMIT_STRUCT_FIELDS, "structure size");
    lexer_check_limit(writer->lexer, defined->depth, LIMIT_STRUCT_DEPTH, "structure nesting");
}

/* A constant aggregate is taken to be as large as all that its initializer mentions. */
static void weigh_constant(struct writer *writer, struct token token, const struct weight *weight)
{
    if (token_is(token, "=") && writer->constant_is_aggregate) {
        writer->constant = declare(writer, writer->declared, NEW(writer->lexer->job, struct weight, 1));
    } else if (writer->constant && token.kind != TOKEN_OPERATOR) {
        writer->constant->fields += weight && !weight->is_type ? weight->fields : 1;
    }
    writer->constant_is_aggregate |= weight && weight->is_type;
    if (token.kind == TOKEN_NAME && writer->depth == writer->braces)
        writer->declared = token;
}

static void weigh(struct writer *writer, struct token token)
{
    const struct weight *weight =
        token.kind == TOKEN_NAME ? names_get(&writer->weights, token.text, token.length) : NULL;
    writer->copied_fields += weight ? weight->fields : 0;
    lexer_check_limit(writer->lexer, writer->copied_fields, LIMIT_COPIED_FIELDS, "aggregate use");

    if (token_is(token, "struct")) {
        writer->next_struct = NEW(writer->lexer->job, struct weight, 1);
        *writer->next_struct = (struct weight){.depth = 1, .is_type = true};
    } else if (token.kind == TOKEN_NAME && token_is(writer->previous, "struct")) {
        weight = declare(writer, token, writer->next_struct);
    }
    if (writer->brackets[writer->depth].kind == BRACKET_STRUCT)
        weigh_struct(writer, token, weight);
    else if (writer->in_constant)
        weigh_constant(writer, token, weight);
}

/* ---- Brackets and statements ---- */

static void open_bracket(struct writer *writer, bool brace)
{
    lexer_check_limit(writer->lexer, ++writer->depth, LIMIT_NESTING, "nesting");
    struct bracket *bracket = &writer->brackets[writer->depth];
    *bracket = (struct bracket){.kind = !brace && writer->product_follows ? BRACKET_PRODUCT : BRACKET_PLAIN};
    if (brace && writer->next_struct) {
        *bracket = (struct bracket){.kind = BRACKET_STRUCT, .defined = writer->next_struct};
        writer->next_struct = NULL;
    }
    writer->definitions += brace && !writer->braces;
    lexer_check_limit(writer->lexer, writer->definitions, LIMIT_DEFINITIONS, "definitions");
    writer->braces += brace;
}

static void end_statement(struct writer *writer)
{
    writer->statement_tokens = 0;
    writer->in_constant = writer->constant_is_aggregate = false;
    writer->constant = NULL;
}

/* Returns the text that stands for the operator, if it differs. glslang does not fold matrixCompMult(a, b),
 * so where a constant is needed it becomes ((a) / (1.0 / (b))), which glslang folds in double precision. */
static const char *track_operator(struct writer *writer, char symbol)
{
    int kind = writer->brackets[writer->depth].kind;
    if (strchr("([{", symbol)) {
        if (symbol == '{' && !writer->next_struct)
            end_statement(writer);
        open_bracket(writer, symbol == '{');
        return writer->brackets[writer->depth].kind == BRACKET_PRODUCT ? "((" : NULL;
    }
    if (strchr(")]}", symbol) && writer->depth) {
        writer->depth--;
        writer->braces -= symbol == '}' && writer->braces;
        return kind == BRACKET_PRODUCT ? ")))" : NULL;
    }
    if (symbol == ';' && kind != BRACKET_STRUCT)
        end_statement(writer);
    return symbol == ',' && kind == BRACKET_PRODUCT ? ") / (1.0 / (" : NULL;
}

static bool is_constant_product(const struct writer *writer, struct token token)
{
    return token_is(token, "matrixCompMult") && writer->previous.kind == TOKEN_OPERATOR &&
           (writer->in_constant || (!writer->braces && !token_is(writer->previous, "]")));
}

void writer_token(struct writer *writer, struct token token)
{
    const struct lexer *lexer = writer->lexer;
    if (token.kind == TOKEN_INVALID)
        lexer_fail(lexer, "the character 0x%02x is not allowed here", (unsigned char)*token.text);
    lexer_check_limit(lexer, ++writer->tokens, LIMIT_TOKENS, "shader length");
    lexer_check_limit(lexer, ++writer->statement_tokens, LIMIT_STATEMENT_TOKENS, "statement length");
    lexer_check_limit(lexer, writer->text.count, 2 * LIMIT_SOURCE_BYTES, "source size");
    if (writer->version >= 300 && token_is(token, "case"))
        lexer_check_limit(lexer, ++writer->brackets[writer->depth].cases, LIMIT_CASES, "case labels");
    weigh(writer, token);
    move_to(writer, token.line);

    const char *replacement = token.kind == TOKEN_OPERATOR ? track_operator(writer, *token.text) : NULL;
    writer->in_constant |= token_is(token, "const");
    writer->product_follows = is_constant_product(writer, token);
    if (replacement)
        put(writer, replacement);
    else if (token.kind == TOKEN_NAME && needs_escape(writer, token))
        put_escaped(writer, token);
    else if (!writer->product_follows)
        text_append(lexer->job, &writer->text, token.text, token.length);
    put(writer, " ");
    writer->previous = token;
}
