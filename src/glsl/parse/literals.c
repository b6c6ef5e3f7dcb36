/* Numbers. The lexer takes anything that starts like one, and here it must be one. */
#include "glsl/parse/parser.h"

#include <stdio.h>
#include <stdlib.h>

static uint32_t digit_value(char c)
{
    if (c >= '0' && c <= '9')
        return (uint32_t)(c - '0');
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'f' ? (uint32_t)((c | 0x20) - 'a' + 10) : UINT32_MAX;
}

static __attribute__((noreturn)) void fail_number(struct parser *parser, const struct token *token)
{
    fail(parser, token, "'%.*s' is not a number", TOKEN_TEXT(*token));
}

static const struct node *read_integer(struct parser *parser, const struct token *token, uint32_t base)
{
    const char *at = token->text + (base == 16 ? 2 : 0), *end = token->text + token->length;
    bool is_unsigned = (end[-1] | 0x20) == 'u';
    end -= is_unsigned;
    if (at == end)
        fail_number(parser, token);
    uint64_t value = 0;
    for (; at < end; at++) {
        if (digit_value(*at) >= base)
            fail_number(parser, token);
        value = MIN(value * base + digit_value(*at), UINT64_C(1) << 32);
    }
    if (is_unsigned)
        need_feature(parser, token, FEATURE_UNSIGNED);
    /* ES 1.00 leaves it open, and other drivers go on. */
    if (value > UINT32_MAX)
        (parser->dialect.version == 100 ? warn : complain)(parser, token, "'%.*s' does not fit in 32 bits",
                                                           TOKEN_TEXT(*token));
    union scalar scalar = {.u = value > UINT32_MAX ? INT32_MAX : (uint32_t)value};
    return scalar_constant(parser, is_unsigned ? KIND_UINT : KIND_INT, scalar);
}

/* One that is far out of range stops growing, and still gives zero or infinity. */
static int32_t read_exponent(struct parser *parser, const struct token *token, const char **at)
{
    const char *end = token->text + token->length;
    bool negative = *at < end && **at == '-';
    *at += *at < end && (**at == '+' || **at == '-');
    if (*at == end || digit_value(**at) > 9)
        fail_number(parser, token);
    int32_t exponent = 0;
    for (; *at < end && digit_value(**at) <= 9; ++*at)
        exponent = MIN(exponent * 10 + (int32_t)digit_value(**at), 10 * LIMIT_TOKEN_BYTES);
    return negative ? -exponent : exponent;
}

/* strtof gets digits and an exponent but no point, because the program's locale may have another. */
static const struct node *read_float(struct parser *parser, const struct token *token)
{
    char digits[LIMIT_TOKEN_BYTES + 16];
    const char *at = token->text, *end = at + token->length;
    size_t count = 0;
    int32_t exponent = 0;
    for (bool fraction = false; at < end && (digit_value(*at) <= 9 || (*at == '.' && !fraction)); at++) {
        exponent -= fraction;
        fraction |= *at == '.';
        if (*at != '.')
            digits[count++] = *at;
    }
    if (at < end && (*at | 0x20) == 'e') {
        at++;
        exponent += read_exponent(parser, token, &at);
    }
    bool suffixed = at < end && (*at | 0x20) == 'f';
    if (at + suffixed != end)
        fail_number(parser, token);
    /* ES 1.00 has no suffix, but Mesa takes it, and shaders that were written on it have it. */
    if (suffixed && parser->dialect.version == 100)
        warn(parser, token, "the suffix of '%.*s' needs #version 300 es", TOKEN_TEXT(*token));
    snprintf(digits + count, sizeof(digits) - count, "e%d", exponent);
    return scalar_constant(parser, KIND_FLOAT, (union scalar){.f = strtof(digits, NULL)});
}

const struct node *read_number(struct parser *parser)
{
    const struct token *token = advance(parser);
    const char *text = token->text;
    if (token->length > 1 && text[0] == '0' && (text[1] | 0x20) == 'x')
        return read_integer(parser, token, 16);
    for (uint32_t i = 0; i < token->length; i++) {
        if (text[i] == '.' || (text[i] | 0x20) == 'e')
            return read_float(parser, token);
    }
    return read_integer(parser, token, text[0] == '0' ? 8 : 10);
}
