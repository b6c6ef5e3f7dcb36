#include "glsl/language/fold_bits.h"

#include <spirv/unified1/GLSL.std.450.h>
#include <spirv/unified1/spirv.h>

#include <math.h>

/* Not rintf, which goes by a rounding mode that the program may have changed. */
float round_to_even(float x)
{
    return fabsf(x - truncf(x)) == 0.5f ? 2 * roundf(x / 2) : roundf(x);
}

/* A half counts steps of 2^(exponent - 10), and a count that rounds up carries into the exponent. */
static uint32_t to_half(float x)
{
    uint32_t sign_bit = signbit(x) ? 0x8000 : 0;
    if (!(fabsf(x) < 65520))
        return sign_bit | (isnan(x) ? 0x7e00 : 0x7c00);
    int exponent = MAX(ilogbf(x), -14);
    return sign_bit |
           (((uint32_t)(exponent + 14) << 10) + (uint32_t)round_to_even(ldexpf(fabsf(x), 10 - exponent)));
}

static float from_half(uint32_t bits)
{
    int exponent = (int)(bits >> 10 & 31);
    uint32_t steps = bits & 1023;
    float size = ldexpf((float)(exponent ? steps + 1024 : steps), MAX(exponent, 1) - 25);
    if (exponent == 31)
        size = steps ? NAN : INFINITY;
    return bits & 0x8000 ? -size : size;
}

static uint32_t low_bits(uint32_t count)
{
    return (uint32_t)((UINT64_C(1) << count) - 1);
}

static int32_t extend_sign(uint32_t field, uint32_t width)
{
    return (int32_t)(width && field >> (width - 1) ? field | ~low_bits(width) : field);
}

enum encoding { SNORM, UNORM, HALF };

static const struct packed_form {
    uint16_t pack, unpack;
    uint8_t encoding, width;
} forms[] = {
    {STD(PackSnorm2x16), STD(UnpackSnorm2x16), SNORM, 16},
    {STD(PackUnorm2x16), STD(UnpackUnorm2x16), UNORM, 16},
    {STD(PackHalf2x16), STD(UnpackHalf2x16), HALF, 16},
    {STD(PackSnorm4x8), STD(UnpackSnorm4x8), SNORM, 8},
    {STD(PackUnorm4x8), STD(UnpackUnorm4x8), UNORM, 8},
};

/* The field that stands for 1.0. */
static float scale_of(const struct packed_form *form)
{
    return (float)(low_bits(form->width) >> (form->encoding == SNORM));
}

static uint32_t encode(const struct packed_form *form, float x)
{
    if (form->encoding == HALF)
        return to_half(x);
    float clamped = fminf(fmaxf(x, form->encoding == SNORM ? -1.0f : 0.0f), 1);
    return (uint32_t)(int32_t)round_to_even(clamped * scale_of(form)) & low_bits(form->width);
}

static float decode(const struct packed_form *form, uint32_t field)
{
    if (form->encoding == HALF)
        return from_half(field);
    return fmaxf((form->encoding == SNORM ? (float)extend_sign(field, form->width) : (float)field) /
                     scale_of(form),
                 -1);
}

static const struct packed_form *find_form(uint32_t instruction)
{
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        if (instruction == forms[i].pack || instruction == forms[i].unpack)
            return &forms[i];
    }
    return NULL;
}

bool is_bits_instruction(uint32_t instruction)
{
    return (instruction >= OP(BitFieldInsert) && instruction <= OP(BitFieldUExtract)) ||
           find_form(instruction);
}

/* The last two operands are the field's offset and width. One that leaves the word is cut short. */
static uint32_t fold_field(const struct node *node, uint32_t row)
{
    uint32_t offset = node->operands[node->count - 2]->values->u & 31;
    uint32_t width = MIN(node->operands[node->count - 1]->values->u, 32 - offset);
    uint32_t word = node->operands[0]->values[row].u, mask = low_bits(width) << offset;
    if (node->instruction == OP(BitFieldInsert))
        return (word & ~mask) | (node->operands[1]->values[row].u << offset & mask);
    uint32_t field = (word & mask) >> offset;
    return node->instruction == OP(BitFieldSExtract) ? (uint32_t)extend_sign(field, width) : field;
}

void fold_bits(const struct node *node, union scalar *result)
{
    const struct packed_form *form = find_form(node->instruction);
    const struct node *first = node->operands[0];
    result->u = 0;
    for (uint32_t i = 0; i < MAX(node->type->rows, first->type->rows); i++) {
        if (!form)
            result[i].u = fold_field(node, i);
        else if (node->instruction == form->pack)
            result->u |= encode(form, first->values[i].f) << i * form->width;
        else
            result[i].f = decode(form, first->values->u >> i * form->width & low_bits(form->width));
    }
}
