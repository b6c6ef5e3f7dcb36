/* The outputs that VK_EXT_transform_feedback writes to buffers. link/feedback.c has chosen them. */
#include "glsl/spirv/writer.h"

void capture_output(struct writer *writer, uint32_t output, const struct linked_capture *capture,
                    uint32_t vector, uint32_t first_row)
{
    uint32_t word =
        capture->offset_words + (vector - capture->first_vector) * capture->type->rows + first_row;
    DECORATE(writer, output, SpvDecorationXfbBuffer, capture->buffer);
    DECORATE(writer, output, SpvDecorationXfbStride,
             4 * writer->linker->program.feedback_stride_words[capture->buffer]);
    DECORATE(writer, output, SpvDecorationOffset, 4 * word);
}

/* They all hold the bits as integers, because the outputs of one location must be of one type. */
void send_feedback_outputs(struct writer *writer)
{
    LIST_EACH(part, &writer->linker->feedback_outputs) {
        const struct linked_capture *capture = part->capture;
        const struct type *type = vector_type(KIND_UINT, part->rows);
        uint32_t whole = load_captured_words(writer, capture, part->vector), row = part->first_row;
        uint32_t value = whole;
        if (part->rows < capture->type->rows)
            value = part->rows == 1
                        ? UNSIGNED(writer, SpvOpCompositeExtract, whole, row)
                        : compute(writer, SpvOpVectorShuffle, type, PRECISION_HIGH,
                                  (const uint32_t[]){whole, whole, row, row + 1, row + 2}, 2 + part->rows);
        uint32_t output = declare_port(writer, SpvStorageClassOutput, type, "captured", SpvDecorationLocation,
                                       part->location);
        if (part->component)
            DECORATE(writer, output, SpvDecorationComponent, part->component);
        keep_invariance(writer, capture->variable, output);
        capture_output(writer, output, capture, part->vector, row);
        EMIT(writer, SpvOpStore, output, value);
    }
}
