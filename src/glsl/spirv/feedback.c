/* Transform feedback: the vertex shader stores each captured word in a storage buffer, at
 * base + (vertex - first + instance * count) * stride + offset. */
#include "glsl/spirv/writer.h"

enum { FIRST, COUNT, BASE }; /* the words of struct glsl_feedback_parameters */

static uint32_t load_parameter(struct writer *writer, uint32_t index)
{
    struct place place = driver_place(writer, DRIVER_FEEDBACK);
    narrow_place(writer, &place, index);
    return load(writer, &place);
}

static void store_word(struct writer *writer, uint32_t buffer, uint32_t start, uint32_t offset, uint32_t word)
{
    uint32_t type =
        SHARED(writer, SpvOpTypePointer, SpvStorageClassStorageBuffer, type_id(writer, TYPE(INT)));
    uint32_t at = COMPUTE(writer, SpvOpIAdd, TYPE(INT), start, int_id(writer, offset));
    EMIT(writer, SpvOpStore,
         module_compute(&writer->module, SpvOpAccessChain, type, WORDS(buffer, int_id(writer, 0), at)), word);
}

static void store_capture(struct writer *writer, const struct linked_capture *capture, uint32_t buffer,
                          uint32_t start)
{
    uint32_t rows = capture->type->rows;
    const struct type *type = vector_type(capture->type->kind, rows), *words = vector_type(KIND_INT, rows);
    for (uint32_t i = 0; i < capture->vector_count; i++) {
        uint32_t vector = load_vector(writer, capture->variable, capture->first_vector + i, type);
        if (type != words)
            vector = COMPUTE(writer, SpvOpBitcast, words, vector);
        for (uint32_t row = 0; row < rows; row++)
            store_word(writer, buffer, start, capture->offset_words + i * rows + row,
                       rows > 1 ? COMPUTE(writer, SpvOpCompositeExtract, TYPE(INT), vector, row) : vector);
    }
}

void capture_varyings(struct writer *writer, uint32_t vertex, uint32_t instance)
{
    const struct linker *linker = writer->linker;
    uint32_t own = COMPUTE(writer, SpvOpISub, TYPE(INT), vertex, load_parameter(writer, FIRST));
    uint32_t earlier = COMPUTE(writer, SpvOpIMul, TYPE(INT), instance, load_parameter(writer, COUNT));
    uint32_t index = COMPUTE(writer, SpvOpIAdd, TYPE(INT), own, earlier);
    for (uint32_t i = 0; i < linker->program.feedback_buffer_count; i++) {
        uint32_t buffer = feedback_variable(writer, i);
        uint32_t offset = COMPUTE(writer, SpvOpIMul, TYPE(INT), index,
                                  int_id(writer, linker->program.feedback_stride_words[i]));
        uint32_t start = COMPUTE(writer, SpvOpIAdd, TYPE(INT), offset, load_parameter(writer, BASE + i));
        LIST_EACH(capture, &linker->captured) {
            if (capture->buffer == i)
                store_capture(writer, capture, buffer, start);
        }
    }
}
