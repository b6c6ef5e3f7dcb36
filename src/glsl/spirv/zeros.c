/* Variables that are never set read zero. A long array is zeroed by a loop: one store of all of it becomes a
 * store for each scalar in the driver, and lavapipe then takes seconds to compile a few hundred. */
#include "glsl/spirv/writer.h"

enum { MOST_SCALARS_AT_ONCE = 64 };

bool is_zeroed_in_parts(const struct type *type)
{
    return type->scalars > MOST_SCALARS_AT_ONCE;
}

static void zero_elements(struct writer *writer, const struct place *array)
{
    struct place counter = temporary_place(writer, TYPE(INT), PRECISION_HIGH), element = *array;
    struct target header = new_target(writer), test = new_target(writer), body = new_target(writer);
    struct target next = new_target(writer), merge = new_target(writer);
    store(writer, &counter, int_id(writer, 0));
    jump(writer, &header);
    arrive(writer, &header);
    EMIT(writer, SpvOpLoopMerge, merge.label, next.label, SpvLoopControlDontUnrollMask);
    jump(writer, &test);
    arrive(writer, &test);
    uint32_t index = load(writer, &counter);
    branch(writer, COMPUTE(writer, SpvOpSLessThan, TYPE(BOOL), index, int_id(writer, array->type->length)),
           &body, &merge, NULL);
    arrive(writer, &body);
    extend_chain(&element, index);
    element.type = array->type->element;
    store_zero(writer, &element);
    jump(writer, &next);
    arrive(writer, &next);
    store(writer, &counter, COMPUTE(writer, SpvOpIAdd, TYPE(INT), index, int_id(writer, 1)));
    jump(writer, &header);
    arrive(writer, &merge);
}

void store_zero(struct writer *writer, const struct place *place)
{
    const struct type *type = place->type;
    if (!is_zeroed_in_parts(type)) {
        store(writer, place, zero_id(writer, type));
    } else if (type->kind == KIND_ARRAY) {
        zero_elements(writer, place);
    } else {
        for (uint32_t i = 0; i < type->length; i++) {
            struct place member = *place;
            narrow_place(writer, &member, i);
            store_zero(writer, &member);
        }
    }
}
