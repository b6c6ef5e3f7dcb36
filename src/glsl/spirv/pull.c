/* Reads attributes from a storage buffer, as a device's vertex input would. Their formats are known only at
 * the draw, from the table of capture_table.h, so that a program needs one pipeline for all of them. */
#include "glsl/capture_table.h"
#include "glsl/spirv/writer.h"

uint32_t word_pointer(struct writer *writer, uint32_t words, uint32_t at)
{
    uint32_t type =
        SHARED(writer, SpvOpTypePointer, SpvStorageClassStorageBuffer, type_id(writer, TYPE(UINT)));
    return module_compute(&writer->module, SpvOpAccessChain, type, WORDS(words, int_id(writer, 0), at));
}

uint32_t load_field(struct writer *writer, uint32_t table, size_t offset)
{
    return UNSIGNED(writer, SpvOpLoad, word_pointer(writer, table, uint_id(writer, (uint32_t)offset / 4)));
}

/* Ids, but for `row`: where the location's struct glsl_pulled_input is in the table. */
struct source {
    uint32_t table, vertices;
    size_t row;
    uint32_t address; /* of the element, in bytes */
};

#define FIELD(member) \
    load_field(writer, source->table, source->row + offsetof(struct glsl_pulled_input, member))

static uint32_t find_element(struct writer *writer, const struct source *source, uint32_t vertex,
                             uint32_t instance)
{
    uint32_t divisor = FIELD(divisor);
    uint32_t per_vertex = COMPUTE(writer, SpvOpIEqual, TYPE(BOOL), divisor, uint_id(writer, 0));
    divisor = UNSIGNED(writer, STD(UMax), divisor, uint_id(writer, 1));
    uint32_t element =
        UNSIGNED(writer, SpvOpSelect, per_vertex, vertex, UNSIGNED(writer, SpvOpUDiv, instance, divisor));
    uint32_t bytes = UNSIGNED(writer, SpvOpIMul, element, FIELD(stride));
    return UNSIGNED(writer, SpvOpIAdd, bytes, FIELD(offset));
}

/* A component, widened to 32 bits with zeros and with its sign, and how many bits that added. */
struct component {
    uint32_t plain, extended, spare_bits;
};

static struct component read_component(struct writer *writer, const struct source *source, uint32_t index)
{
    uint32_t bits = FIELD(bits), width = index == 3 ? FIELD(fourth_bits) : bits;
    uint32_t bit = UNSIGNED(writer, SpvOpBitwiseAnd, source->address, uint_id(writer, 3));
    bit = UNSIGNED(writer, SpvOpIMul, bit, uint_id(writer, 8));
    bit = UNSIGNED(writer, SpvOpIAdd, bit, UNSIGNED(writer, SpvOpIMul, bits, uint_id(writer, index)));
    uint32_t at = UNSIGNED(writer, SpvOpShiftRightLogical, source->address, uint_id(writer, 2));
    at = UNSIGNED(writer, SpvOpIAdd, at, UNSIGNED(writer, SpvOpShiftRightLogical, bit, uint_id(writer, 5)));
    at = UNSIGNED(writer, STD(UMin), at, FIELD(last_word));
    uint32_t word = UNSIGNED(writer, SpvOpLoad, word_pointer(writer, source->vertices, at));

    struct component out = {.spare_bits = UNSIGNED(writer, SpvOpISub, uint_id(writer, 32), width)};
    uint32_t below = UNSIGNED(writer, SpvOpBitwiseAnd, bit, uint_id(writer, 31));
    uint32_t top =
        UNSIGNED(writer, SpvOpShiftLeftLogical, word, UNSIGNED(writer, SpvOpISub, out.spare_bits, below));
    out.plain = UNSIGNED(writer, SpvOpShiftRightLogical, top, out.spare_bits);
    out.extended = UNSIGNED(writer, SpvOpShiftRightArithmetic, top, out.spare_bits);
    return out;
}

/* The bits of the float. No format makes floats of 32-bit integers, so every integer here fits an int. */
static uint32_t to_float(struct writer *writer, const struct source *source, struct component component)
{
    _Static_assert(GLSL_READ_SIGNED == 1, "it is also the number of bits that the sign takes");
    uint32_t reading = FIELD(reading),
             sign_bits = UNSIGNED(writer, SpvOpBitwiseAnd, reading, uint_id(writer, GLSL_READ_SIGNED));
    uint32_t integer = UNSIGNED(writer, SpvOpSelect, has_bit(writer, reading, GLSL_READ_SIGNED),
                                component.extended, component.plain);
    uint32_t scaled = COMPUTE(writer, SpvOpConvertSToF, TYPE(FLOAT), integer);

    uint32_t shift = UNSIGNED(writer, SpvOpIAdd, component.spare_bits, sign_bits);
    uint32_t largest = UNSIGNED(writer, SpvOpShiftRightLogical, uint_id(writer, UINT32_MAX), shift);
    uint32_t normalized = COMPUTE(writer, SpvOpFDiv, TYPE(FLOAT), scaled,
                                  COMPUTE(writer, SpvOpConvertUToF, TYPE(FLOAT), largest));
    normalized = COMPUTE(writer, STD(FMax), TYPE(FLOAT), normalized, float_id(writer, -1));
    uint32_t value = COMPUTE(writer, SpvOpSelect, TYPE(FLOAT), has_bit(writer, reading, GLSL_READ_NORMALIZED),
                             normalized, scaled);
    value = UNSIGNED(writer, SpvOpBitcast, value);

    uint32_t half = COMPUTE(writer, STD(UnpackHalf2x16), TYPE(VEC2), component.plain);
    half = UNSIGNED(writer, SpvOpBitcast, COMPUTE(writer, SpvOpCompositeExtract, TYPE(FLOAT), half, 0));
    uint32_t is_whole = COMPUTE(writer, SpvOpIEqual, TYPE(BOOL), component.spare_bits, uint_id(writer, 0));
    uint32_t stored = UNSIGNED(writer, SpvOpSelect, is_whole, component.plain, half);
    return UNSIGNED(writer, SpvOpSelect, has_bit(writer, reading, GLSL_READ_FLOAT), stored, value);
}

/* `whole` has four components. */
static uint32_t read_element(struct writer *writer, const struct source *source, const struct type *whole)
{
    uint32_t parts[4];
    for (uint32_t i = 0; i < COUNT_OF(parts); i++) {
        struct component component = read_component(writer, source, i);
        uint32_t value = whole->kind == KIND_INT ? component.extended : component.plain;
        if (whole->kind == KIND_FLOAT)
            value = to_float(writer, source, component);
        uint32_t components = FIELD(components);
        uint32_t present = COMPUTE(writer, SpvOpULessThan, TYPE(BOOL), uint_id(writer, i), components);
        size_t absent = source->row + offsetof(struct glsl_pulled_input, absent) + i * sizeof(uint32_t);
        parts[i] = UNSIGNED(writer, SpvOpSelect, present, value, load_field(writer, source->table, absent));
    }
    uint32_t words =
        compute(writer, SpvOpCompositeConstruct, TYPE(UVEC4), PRECISION_HIGH, parts, COUNT_OF(parts));
    return whole == TYPE(UVEC4) ? words : COMPUTE(writer, SpvOpBitcast, whole, words);
}

void pull_attributes(struct writer *writer, uint32_t table, uint32_t vertex, uint32_t instance)
{
    const struct glsl_program *program = &writer->linker->program;
    struct source source = {.table = table,
                            .vertices = words_variable(writer, GLSL_CAPTURE_VERTICES, false, "vertices")};
    uint32_t values[GLSL_MAX_ATTRIBUTES] = {0};
    FOR_EACH_BIT(location, program->input_mask) {
        const struct type *whole = program->input_int_mask & BIT(location)    ? TYPE(IVEC4)
                                   : program->input_uint_mask & BIT(location) ? TYPE(UVEC4)
                                                                              : TYPE(VEC4);
        source.row =
            offsetof(struct glsl_capture_table, inputs) + location * sizeof(struct glsl_pulled_input);
        source.address = find_element(writer, &source, vertex, instance);
        values[location] = read_element(writer, &source, whole);
    }
    store_attributes(writer, values);
}
