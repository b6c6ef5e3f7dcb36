/* The entry point that runs the vertex shader as a compute shader. capture_table.h has its interface. */
#include "glsl/capture_table.h"
#include "glsl/spirv/writer.h"

#define FIELD(member) load_field(writer, table, offsetof(struct glsl_capture_table, member))

uint32_t load_captured_words(struct writer *writer, const struct linked_capture *capture, uint32_t vector)
{
    const struct type *type = vector_type(capture->type->kind, capture->type->rows);
    const struct type *words = vector_type(KIND_UINT, capture->type->rows);
    uint32_t value = load_vector(writer, capture->variable, vector, type);
    return type == words ? value : COMPUTE(writer, SpvOpBitcast, words, value);
}

static void store_capture(struct writer *writer, const struct linked_capture *capture, uint32_t slot,
                          uint32_t start)
{
    uint32_t rows = capture->type->rows, offset = capture->offset_words;
    for (uint32_t i = 0; i < capture->vector_count; i++) {
        uint32_t vector = load_captured_words(writer, capture, capture->first_vector + i);
        for (uint32_t row = 0; row < rows; row++) {
            uint32_t word = rows > 1 ? UNSIGNED(writer, SpvOpCompositeExtract, vector, row) : vector;
            uint32_t at = UNSIGNED(writer, SpvOpIAdd, start, uint_id(writer, offset++));
            EMIT(writer, SpvOpStore, word_pointer(writer, slot, at), word);
        }
    }
}

static void store_captures(struct writer *writer, uint32_t table, uint32_t index)
{
    const struct glsl_program *program = &writer->linker->program;
    uint32_t slots[GLSL_MAX_FEEDBACK_BUFFERS] = {0}, count = program->capture_slots;
    for (uint32_t i = 0; i < count; i++)
        slots[i] = words_variable(writer, GLSL_CAPTURE_FIRST_SLOT + i, true, "captured");
    for (uint32_t round = 0, buffer = 0; buffer < program->feedback_buffer_count; round++) {
        struct guard end =
            begin_if(writer, COMPUTE(writer, SpvOpIEqual, TYPE(BOOL), FIELD(round), uint_id(writer, round)));
        for (uint32_t slot = 0; slot < count && buffer < program->feedback_buffer_count; slot++, buffer++) {
            uint32_t start =
                UNSIGNED(writer, SpvOpIMul, index, uint_id(writer, program->feedback_stride_words[buffer]));
            size_t field = offsetof(struct glsl_capture_table, first_words) + buffer * sizeof(uint32_t);
            start = UNSIGNED(writer, SpvOpIAdd, start, load_field(writer, table, field));
            LIST_EACH(capture, &writer->linker->captured) {
                if (capture->buffer == buffer)
                    store_capture(writer, capture, slots[slot], start);
            }
        }
        end_if(writer, end);
    }
}

static void store_number(struct writer *writer, enum builtin_variable builtin, uint32_t number)
{
    if (uses_builtin(writer->shader, builtin))
        store_vector(writer, writer->shader->builtins[builtin], 0,
                     COMPUTE(writer, SpvOpBitcast, TYPE(INT), number));
}

void capture_vertex(struct writer *writer, const struct function *main)
{
    uint32_t table = words_variable(writer, GLSL_CAPTURE_TABLE, false, "capture");
    uint32_t port = declare_port(writer, SpvStorageClassInput, TYPE(UVEC3), NULL, SpvDecorationBuiltIn,
                                 SpvBuiltInGlobalInvocationId);
    uint32_t index =
        UNSIGNED(writer, SpvOpCompositeExtract, COMPUTE(writer, SpvOpLoad, TYPE(UVEC3), port), 0);
    struct guard end = begin_if(writer, COMPUTE(writer, SpvOpULessThan, TYPE(BOOL), index, FIELD(total)));

    uint32_t count = FIELD(count), vertex = UNSIGNED(writer, SpvOpUMod, index, count);
    /* Without a list this reads the table's last word, and does not use it. */
    uint32_t listed = COMPUTE(writer, SpvOpINotEqual, TYPE(BOOL), FIELD(listed), uint_id(writer, 0));
    uint32_t end_word = sizeof(struct glsl_capture_table) / sizeof(uint32_t);
    uint32_t word =
        UNSIGNED(writer, SpvOpSelect, listed, UNSIGNED(writer, SpvOpIAdd, vertex, uint_id(writer, end_word)),
                 uint_id(writer, end_word - 1));
    word = UNSIGNED(writer, SpvOpLoad, word_pointer(writer, table, word));
    vertex = UNSIGNED(writer, SpvOpSelect, listed, word, vertex);
    uint32_t instance = UNSIGNED(writer, SpvOpUDiv, index, count);
    instance = UNSIGNED(writer, SpvOpIAdd, instance, FIELD(first_instance));
    store_number(writer, BUILTIN_VERTEX_ID, UNSIGNED(writer, SpvOpIAdd, vertex, FIELD(first_vertex)));
    store_number(writer, BUILTIN_INSTANCE_ID, instance);
    pull_attributes(writer, table, vertex, instance);
    COMPUTE(writer, SpvOpFunctionCall, TYPE(VOID), function_id(writer, main));
    store_captures(writer, table, index);
    end_if(writer, end);
}
