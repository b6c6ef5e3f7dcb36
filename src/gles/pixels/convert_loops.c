/* Loops that compilers vectorise, with NEON, SSE2 or AVX2: no branch depends on a texel, and every stride is
 * a constant. The build asks for that in this file. */
#include "gles/pixels/convert.h"

#include <string.h>
#if defined(__x86_64__) || defined(__i386__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

/* Defines a step by its body. On x86 it is compiled a second time for AVX2, which doubles the width and has
 * the shuffles that threes need. */
#if defined(__x86_64__) || defined(__i386__)
#define LOOP(name)                                                \
    static ALWAYS_INLINE GLES_STEP(name##_body);                  \
    __attribute__((target("avx2"))) static GLES_STEP(name##_avx2) \
    {                                                             \
        name##_body(step, in, out, count);                        \
    }                                                             \
    GLES_STEP(name)                                               \
    {                                                             \
        if (__builtin_cpu_supports("avx2"))                       \
            name##_avx2(step, in, out, count);                    \
        else                                                      \
            name##_body(step, in, out, count);                    \
    }                                                             \
    static ALWAYS_INLINE GLES_STEP(name##_body)
#else
#define LOOP GLES_STEP
#endif

/* Element `index` of an array of 1, 2 or 4 bytes each. */
static ALWAYS_INLINE uint32_t get(const uint8_t *array, size_t index, size_t size)
{
    uint16_t half = 0;
    uint32_t word = 0;
    if (size == 2)
        memcpy(&half, array + 2 * index, 2);
    if (size == 4)
        memcpy(&word, array + 4 * index, 4);
    return size == 1 ? array[index] : half | word;
}

static ALWAYS_INLINE void put(uint8_t *array, size_t index, size_t size, uint32_t value)
{
    if (size == 1)
        array[index] = (uint8_t)value;
    else if (size == 2)
        memcpy(array + 2 * index, &(uint16_t){(uint16_t)value}, 2);
    else
        memcpy(array + 4 * index, &value, 4);
}

static ALWAYS_INLINE float float_of(uint32_t bits)
{
    float value;
    memcpy(&value, &bits, sizeof(value));
    return value;
}

static ALWAYS_INLINE uint32_t bits_of(float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof(bits));
    return bits;
}

/* Compilers keep a ?: as a branch where a float operation on either side could trap. */
static ALWAYS_INLINE uint32_t pick(bool condition, uint32_t yes, uint32_t no)
{
    return (yes & -(uint32_t)condition) | (no & ((uint32_t)condition - 1));
}

/* ---- Channels ---- */

static uint32_t one_of(struct gles_layout layout, uint32_t bits)
{
    if (layout.encoding == GLES_FLOAT)
        return bits == 16 ? 0x3c00 : bits_of(1);
    return layout.encoding > GLES_SNORM ? 1 : UINT32_MAX >> (32 - bits + (layout.encoding == GLES_SNORM));
}

typedef uint32_t quad __attribute__((vector_size(16)));

/* A texel is one load of `size` bytes, which runs on into the next, and is then masked. */
static ALWAYS_INLINE void reshape(const struct gles_step *step, const uint8_t *in, uint8_t *out, size_t count,
                                  size_t size)
{
    size_t channel = step->to.bits[0] / 8, from = step->from.size, to = step->to.size;
    quad kept = {0}, filled = {0};
    for (size_t c = 0; c < 4; c++) {
        if (step->from.bits[c])
            put((uint8_t *)&kept, c, channel, UINT32_MAX);
        else if (c == 3)
            put((uint8_t *)&filled, c, channel, one_of(step->to, step->to.bits[0]));
    }
    size_t whole = count - MIN(count, size / MIN(from, to));
    for (size_t i = 0; i < whole; i++) {
        if (size == sizeof(quad)) {
            quad texel;
            memcpy(&texel, in + i * from, size);
            texel = (texel & kept) | filled;
            memcpy(out + i * to, &texel, size);
        } else {
            uint64_t texel;
            memcpy(&texel, in + i * from, size);
            texel = (texel & (kept[0] | (uint64_t)kept[1] << 32)) | (filled[0] | (uint64_t)filled[1] << 32);
            memcpy(out + i * to, &texel, size);
        }
    }
    for (size_t i = whole; i < count; i++) {
        quad texel = {0};
        memcpy(&texel, in + i * from, from);
        texel = (texel & kept) | filled;
        memcpy(out + i * to, &texel, to);
    }
}

/* Two texels at a time in one word, which beats what compilers make of a stride of three bytes. */
static ALWAYS_INLINE void add_byte(const uint8_t *restrict in, uint8_t *restrict out, size_t count,
                                   uint64_t byte)
{
    size_t i = 0;
    for (; i + 2 < count; i += 2) {
        uint64_t pair;
        memcpy(&pair, in + 3 * i, sizeof(pair));
        pair = (pair & 0xffffff) | (pair << 8 & 0xffffff00000000) | byte << 24 | byte << 56;
        memcpy(out + 4 * i, &pair, sizeof(pair));
    }
    for (; i < count; i++) {
        memcpy(out + 4 * i, in + 3 * i, 3);
        out[4 * i + 3] = (uint8_t)byte;
    }
}

LOOP(gles_change_channels)
{
    uint32_t bits = step->to.bits[0], one = one_of(step->to, bits);
    if (bits == 32)
        reshape(step, in, out, count, sizeof(quad));
    else if (bits == 8 && step->from.size == 3 && step->to.size == 4)
        add_byte(in, out, count, one);
    else
        reshape(step, in, out, count, sizeof(uint64_t));
}

static ALWAYS_INLINE void widen(const uint8_t *restrict in, uint8_t *restrict out, size_t count, size_t size,
                                uint32_t sign)
{
    for (size_t i = 0; i < count; i++)
        put(out, i, 4, (get(in, i, size) ^ sign) - sign);
}

LOOP(gles_widen_integers)
{
    uint32_t sign = step->from.encoding == GLES_SINT ? BIT(step->from.bits[0] - 1) : 0;
    if (step->from.bits[0] == 8)
        widen(in, out, count * step->to.size / 4, 1, sign);
    else
        widen(in, out, count * step->to.size / 4, 2, sign);
}

/* ---- Floats with five bits of exponent ---- */

enum { INFINITE = 0x7f800000, ONE_EXPONENT = 1 << 23, REBIAS = (127 - 15) * ONE_EXPONENT };

/* Of a float without its sign. It rounds to even, and what is finite stays so. */
static ALWAYS_INLINE uint32_t to_small(uint32_t magnitude, uint32_t fraction_bits)
{
    uint32_t dropped = 23 - fraction_bits, infinity = 31u << fraction_bits;
    int32_t normal =
        (int32_t)(magnitude - REBIAS + BIT(dropped - 1) - 1 + (magnitude >> dropped & 1)) >> dropped;
    /* Adding a float whose last bit is worth one denormal step does the rounding. */
    uint32_t steps = REBIAS + (dropped + 1) * ONE_EXPONENT,
             denormal = bits_of(float_of(magnitude) + float_of(steps)) - steps;
    uint32_t finite =
        pick((int32_t)magnitude < REBIAS + ONE_EXPONENT, denormal, MIN(normal, (int32_t)infinity - 1));
    return pick((int32_t)magnitude < INFINITE, finite, infinity | ((int32_t)magnitude > INFINITE));
}

/* A program may have told the processor to take denormal floats for zero, so none is used. */
static ALWAYS_INLINE uint32_t from_small(uint32_t magnitude, uint32_t fraction_bits)
{
    uint32_t normal = (magnitude << (23 - fraction_bits)) + REBIAS;
    uint32_t denormal = bits_of(float_of(normal + ONE_EXPONENT) - float_of(REBIAS + ONE_EXPONENT));
    int32_t exponent = (int32_t)(magnitude >> fraction_bits);
    return pick(exponent == 0, denormal, normal) | pick(exponent == 31, INFINITE, 0);
}

/* Processors have an instruction for this, which no compiler finds. It agrees with to_small up to the largest
 * half, so these stop before a group with more than that. They return how many floats they converted. */
enum { LARGEST_HALF = 0x477fe000 };

#if defined(__x86_64__) || defined(__i386__)
__attribute__((target("avx2,f16c"))) static size_t halve_with_f16c(const uint8_t *in, uint8_t *out,
                                                                   size_t count)
{
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        __m256i floats = _mm256_loadu_si256((const void *)(in + 4 * i));
        __m256i magnitudes = _mm256_and_si256(floats, _mm256_set1_epi32(INT32_MAX));
        if (_mm256_movemask_epi8(_mm256_cmpgt_epi32(magnitudes, _mm256_set1_epi32(LARGEST_HALF))))
            break;
        _mm_storeu_si128((void *)(out + 2 * i),
                         _mm256_cvtps_ph(_mm256_castsi256_ps(floats), _MM_FROUND_TO_NEAREST_INT));
    }
    return i;
}

/* Every processor with FMA has F16C, which not every compiler can ask for. */
static size_t halve_natively(const uint8_t *in, uint8_t *out, size_t count)
{
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? halve_with_f16c(in, out, count)
                                                                           : 0;
}
#elif defined(__aarch64__)
static size_t halve_natively(const uint8_t *in, uint8_t *out, size_t count)
{
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        uint32x4_t floats = vreinterpretq_u32_u8(vld1q_u8(in + 4 * i));
        if (vmaxvq_u32(vandq_u32(floats, vdupq_n_u32(INT32_MAX))) > LARGEST_HALF)
            break;
        vst1_u8(out + 2 * i, vreinterpret_u8_f16(vcvt_f16_f32(vreinterpretq_f32_u32(floats))));
    }
    return i;
}
#else
#define halve_natively(in, out, count) 0
#endif

LOOP(gles_floats_to_halves)
{
    enum { DETOUR = 64 };
    for (size_t i = 0, end = count * step->to.size / 2; i < end;) {
        i += halve_natively(in + 4 * i, out + 2 * i, end - i);
        for (size_t stop = MIN(i + DETOUR, end); i < stop; i++) {
            uint32_t value = get(in, i, 4), magnitude = value & INT32_MAX;
            put(out, i, 2,
                to_small(magnitude, 10) | pick((int32_t)magnitude > INFINITE, 0, value >> 31 << 15));
        }
    }
}

LOOP(gles_halves_to_floats)
{
    for (size_t i = 0, end = count * step->to.size / 4; i < end; i++) {
        uint32_t value = get(in, i, 2);
        put(out, i, 4, from_small(value & INT16_MAX, 10) | value >> 15 << 31);
    }
}

/* What is negative becomes 0, and not a number stays one. */
static ALWAYS_INLINE uint32_t to_unsigned_small(uint32_t value, uint32_t fraction_bits)
{
    return pick(value - BIT(31) <= INFINITE, 0, to_small(value & INT32_MAX, fraction_bits));
}

static ALWAYS_INLINE uint32_t to_shared_exponent(const uint8_t *in, size_t first)
{
    /* Floats that are not negative are in the order of their bits. */
    int32_t clamped[3], largest = (127 - 16) * ONE_EXPONENT;
    for (size_t c = 0; c < 3; c++) {
        int32_t value = (int32_t)get(in, first + c, 4);
        clamped[c] = (int32_t)pick(value > INFINITE, 0, CLAMP(value, 0, (int32_t)bits_of(511 * 128)));
        largest = MAX(largest, clamped[c]);
    }
    /* Rounding to nine bits may carry into the exponent. Each channel is scaled to halves of its last bit. */
    uint32_t exponent = (uint32_t)(largest + (1 << 14)) / ONE_EXPONENT - (127 - 16), texel = exponent << 27;
    float scale = float_of((127 + 25 - exponent) * ONE_EXPONENT);
    for (size_t c = 0; c < 3; c++)
        texel |= (uint32_t)((int32_t)(float_of(clamped[c]) * scale) + 1) >> 1 << 9 * c;
    return texel;
}

LOOP(gles_pack_floats)
{
    if (step->to.encoding == GLES_SHARED_EXPONENT) {
        for (size_t i = 0; i < count; i++)
            put(out, i, 4, to_shared_exponent(in, 3 * i));
        return;
    }
    for (size_t i = 0; i < count; i++)
        put(out, i, 4,
            to_unsigned_small(get(in, 3 * i, 4), 6) | to_unsigned_small(get(in, 3 * i + 1, 4), 6) << 11 |
                to_unsigned_small(get(in, 3 * i + 2, 4), 5) << 22);
}

LOOP(gles_unpack_floats)
{
    if (step->from.encoding == GLES_SHARED_EXPONENT) {
        for (size_t i = 0; i < count; i++) {
            uint32_t texel = get(in, i, 4);
            float scale = float_of((127 - 24 + (texel >> 27)) * ONE_EXPONENT);
            for (size_t c = 0; c < 3; c++)
                put(out, 3 * i + c, 4, bits_of((float)(int32_t)(texel >> 9 * c & 511) * scale));
        }
        return;
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t c = 0; c < 3; c++)
            put(out, 3 * i + c, 4, from_small(get(in, i, 4) >> 11 * c & 2047, c < 2 ? 6 : 5));
    }
}

/* ---- Fields of words ---- */

LOOP(gles_to_words)
{
    if (step->from.size == 1)
        widen(in, out, count, 1, 0);
    else if (step->from.size == 2)
        widen(in, out, count, 2, 0);
    else
        add_byte(in, out, count, 0);
}

LOOP(gles_from_words)
{
    size_t size = step->to.size;
    for (size_t i = 0; size == 1 && i < count; i++)
        put(out, i, 1, get(in, i, 4));
    for (size_t i = 0; size == 2 && i < count; i++)
        put(out, i, 2, get(in, i, 4));
    for (size_t i = 0; size == 3 && i < count; i++) {
        for (size_t c = 0; c < 3; c++)
            out[3 * i + c] = in[4 * i + c];
    }
}

/* A scale has so many bits of fraction that rounding is exact for fields of up to 10 bits. */
LOOP(gles_move_fields)
{
    enum { FRACTION = 21 };
    const struct gles_layout from = step->from, to = step->to;
    uint32_t masks[4] = {0}, scales[4] = {0},
             alpha = to.bits[3] && !from.bits[3] ? one_of(to, to.bits[3]) << to.shift[3] : 0;
    bool scaled = false;
    for (int c = 0; c < 4 && from.bits[c] && to.bits[c]; c++) {
        masks[c] = UINT32_MAX >> (32 - from.bits[c]);
        scales[c] = (uint32_t)((((UINT64_C(1) << to.bits[c]) - 1) * BIT(FRACTION) + masks[c] / 2) / masks[c]);
        scaled |= from.bits[c] != to.bits[c];
    }
    for (size_t i = 0; scaled && i < count; i++) {
        uint32_t texel = get(in, i, 4), result = alpha;
        for (int c = 0; c < 4; c++)
            result |= ((texel >> from.shift[c] & masks[c]) * scales[c] + BIT(FRACTION - 1)) >>
                      FRACTION << to.shift[c];
        put(out, i, 4, result);
    }
    for (size_t i = 0; !scaled && i < count; i++) {
        uint32_t texel = get(in, i, 4), result = alpha;
        for (int c = 0; c < 4; c++)
            result |= (texel >> from.shift[c] & masks[c]) << to.shift[c];
        put(out, i, 4, result);
    }
}

/* All of it fits lanes of 16 bits, in which a multiplication serves for the shift. */
static ALWAYS_INLINE void narrow(struct gles_layout to, const uint8_t *restrict in, uint8_t *restrict out,
                                 size_t count, size_t channels)
{
    uint16_t largest[4], places[4];
    for (size_t c = 0; c < 4; c++) {
        largest[c] = (uint16_t)(BIT(to.bits[c]) - 1);
        places[c] = (uint16_t)BIT(to.shift[c]);
    }
    uint16_t alpha = channels == 3 ? (uint16_t)(largest[3] * places[3]) : 0;
    for (size_t i = 0; i < count; i++) {
        uint16_t texel = alpha;
        for (size_t c = 0; c < channels; c++) {
            uint16_t scaled = (uint16_t)(in[channels * i + c] * largest[c] + 128);
            texel |= (uint16_t)((uint16_t)(scaled * 257u >> 16) * places[c]); /* a division by 255 */
        }
        put(out, i, 2, texel);
    }
}

LOOP(gles_narrow_bytes)
{
    if (step->from.size == 3)
        narrow(step->to, in, out, count, 3);
    else
        narrow(step->to, in, out, count, 4);
}

/* Not a number becomes 0. */
static ALWAYS_INLINE uint32_t to_unit(uint32_t value)
{
    return pick(value > INFINITE, 0, MIN((int32_t)value, (int32_t)bits_of(1)));
}

/* Only signed integers convert to doubles in one instruction. */
static ALWAYS_INLINE double double_of(uint32_t value)
{
    return (double)(int32_t)(value ^ BIT(31)) + BIT(31);
}

/* For a depth, which is not negative. lround would keep the loop from being vectorised. */
static inline int32_t rounded(double value)
{
    return (int32_t)(value + 0.5); /* NOLINT(bugprone-incorrect-roundings) */
}

LOOP(gles_convert_depths)
{
    uint32_t shift = step->from.shift[0], mask = UINT32_MAX >> (32 - step->from.bits[0]);
    bool from_floats = step->from.encoding != GLES_UNORM, to_floats = step->to.encoding != GLES_UNORM;
    double scale = (to_floats ? 1 : (double)(BIT(step->to.bits[0]) - 1)) / (from_floats ? 1 : mask);
    for (size_t i = 0; from_floats && to_floats && i < count; i++)
        put(out, i, 4, to_unit(get(in, i, 4)));
    for (size_t i = 0; from_floats && !to_floats && i < count; i++)
        put(out, i, 4, rounded(float_of(to_unit(get(in, i, 4))) * scale));
    for (size_t i = 0; !from_floats && to_floats && i < count; i++)
        put(out, i, 4, bits_of((float)(double_of(get(in, i, 4) >> shift & mask) * scale)));
    for (size_t i = 0; !from_floats && !to_floats && i < count; i++)
        put(out, i, 4, rounded(double_of(get(in, i, 4) >> shift & mask) * scale));
}
