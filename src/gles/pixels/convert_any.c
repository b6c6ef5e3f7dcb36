/* The conversion that serves any two layouts, one channel at a time. */
#include "gles/pixels/convert.h"

#include <math.h>
#include <string.h>

/* Floats of 10, 11 and 16 bits: five of exponent, and a sign only in the last. */

static double decode_small_float(uint32_t value, uint32_t bits)
{
    int fraction_bits = bits == 16 ? 10 : (int)bits - 5, exponent = (int)(value >> fraction_bits & 31);
    uint32_t fraction = value & (BIT(fraction_bits) - 1);
    double magnitude = exponent == 31 ? (fraction ? NAN : INFINITY)
                       : exponent     ? ldexp(fraction | BIT(fraction_bits), exponent - 15 - fraction_bits)
                                      : ldexp(fraction, -14 - fraction_bits);
    return value >> 15 ? -magnitude : magnitude;
}

static uint32_t encode_small_float(double value, uint32_t bits)
{
    int fraction_bits = bits == 16 ? 10 : (int)bits - 5;
    uint32_t infinity = 31u << fraction_bits, sign = signbit(value) ? 0x8000 : 0;
    if (isnan(value))
        return infinity | 1;
    if (sign && bits != 16)
        return 0;
    if (isinf(value))
        return sign | infinity;
    /* A fraction that rounds up carries into the exponent. */
    int exponent = CLAMP(ilogb(value), -14, 16);
    double steps = nearbyint(ldexp(fmin(fabs(value), 65536), fraction_bits - exponent));
    uint32_t magnitude = ((uint32_t)(exponent + 14) << fraction_bits) + (uint32_t)steps;
    return sign | MIN(magnitude, infinity - 1);
}

static uint32_t encode_shared_exponent(const double color[4])
{
    double clamped[3], largest = 0;
    for (int c = 0; c < 3; c++) {
        clamped[c] = fmin(fmax(color[c], 0), 511 * 128);
        largest = fmax(largest, clamped[c]);
    }
    int exponent = MAX(ilogb(largest), -16) + 16;
    exponent += ldexp(largest, 24 - exponent) >= 511.5;
    uint32_t texel = (uint32_t)exponent << 27;
    for (int c = 0; c < 3; c++)
        texel |= (uint32_t)lround(ldexp(clamped[c], 24 - exponent)) << 9 * c;
    return texel;
}

static uint32_t mask_of(uint32_t bits)
{
    return UINT32_MAX >> (32 - bits);
}

static double decode_channel(const struct gles_layout *layout, int c, const uint32_t *words)
{
    uint32_t bits = layout->bits[c], mask = mask_of(bits);
    uint32_t value = words[layout->shift[c] / 32] >> layout->shift[c] % 32 & mask;
    int32_t extended = (int32_t)(value << (32 - bits)) >> (32 - bits);
    float single;
    switch (layout->encoding) {
    case GLES_UNORM:
        return value / (double)mask;
    case GLES_SNORM:
        return fmax(extended / (double)(mask >> 1), -1);
    case GLES_UINT:
        return value;
    case GLES_SINT:
        return extended;
    case GLES_SHARED_EXPONENT:
        return ldexp(value, (int)(words[0] >> 27) - 24);
    default:
        memcpy(&single, &value, sizeof(single));
        return bits == 32 ? single : decode_small_float(value, bits);
    }
}

/* NaN becomes the lower bound. */
static double clamp(double value, double low, double high)
{
    return value > low ? MIN(value, high) : low;
}

static uint32_t encode_channel(const struct gles_layout *layout, int c, double value)
{
    uint32_t bits = layout->bits[c], mask = mask_of(bits), largest_signed = mask >> 1, word;
    float single;
    switch (layout->encoding) {
    case GLES_UNORM:
        return (uint32_t)llrint(clamp(value, 0, 1) * mask);
    case GLES_SNORM:
        return (uint32_t)lrint(clamp(value, -1, 1) * largest_signed) & mask;
    case GLES_UINT:
        return (uint32_t)clamp(value, 0, mask);
    case GLES_SINT:
        return (uint32_t)(int32_t)clamp(value, -1.0 - largest_signed, largest_signed) & mask;
    default:
        single = (float)(layout->encoding == GLES_UNIT_FLOAT ? clamp(value, 0, 1) : value);
        memcpy(&word, &single, sizeof(word));
        return bits == 32 ? word : encode_small_float(value, bits);
    }
}

/* A double holds every value of every channel exactly. */
GLES_STEP(gles_convert_any)
{
    for (size_t i = 0; i < count; i++, in += step->from.size, out += step->to.size) {
        uint32_t source[4] = {0}, result[4] = {0};
        double color[4];
        memcpy(source, in, step->from.size);
        for (int c = 0; c < 4; c++)
            color[c] = step->from.bits[c] ? decode_channel(&step->from, c, source) : c == 3;
        if (step->to.encoding == GLES_SHARED_EXPONENT) {
            result[0] = encode_shared_exponent(color);
        } else {
            for (int c = 0; c < 4 && step->to.bits[c]; c++)
                result[step->to.shift[c] / 32] |= encode_channel(&step->to, c, color[c])
                                                  << step->to.shift[c] % 32;
        }
        memcpy(out, result, step->to.size);
    }
}
