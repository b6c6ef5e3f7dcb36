/* Branches that the shader's text does not have: guards, and switches over what a value may stand for. */
#include "glsl/spirv/writer.h"

struct guard begin_if(struct writer *writer, uint32_t condition)
{
    struct target body = new_target(writer);
    struct guard guard = {new_target(writer), writer->label};
    branch(writer, condition, &body, &guard.end, &guard.end);
    arrive(writer, &body);
    return guard;
}

void end_if(struct writer *writer, struct guard guard)
{
    jump(writer, &guard.end);
    arrive(writer, &guard.end);
}

uint32_t end_if_with(struct writer *writer, struct guard guard, const struct type *type, uint32_t value)
{
    uint32_t inside = writer->label;
    end_if(writer, guard);
    if (type == TYPE(VOID))
        return value;
    return COMPUTE(writer, SpvOpPhi, type, value, inside, zero_id(writer, type), guard.before);
}

/* `phi` first holds the switch's operands. They are pairs too, with each case's label second. */
void begin_cases(struct writer *writer, struct cases *cases, uint32_t selector)
{
    struct module *module = &writer->module;
    LIST_EACH(number, &cases->numbers)
        module_append(module, &cases->phi,
                      WORDS(cases->phi.count ? *number : selector, module_new_id(module)));
    cases->merge = new_target(writer);
    EMIT(writer, SpvOpSelectionMerge, cases->merge.label, SpvSelectionControlMaskNone);
    module_emit(module, &module->code, SpvOpSwitch, cases->phi.items, cases->phi.count);
}

void open_case(struct writer *writer, struct cases *cases, uint32_t index)
{
    arrive(writer, &(struct target){cases->phi.items[2 * (size_t)index + 1], true});
}

void close_case(struct writer *writer, struct cases *cases, uint32_t index, uint32_t value)
{
    uint32_t *pair = &cases->phi.items[2 * (size_t)index];
    pair[0] = value;
    pair[1] = writer->label;
    jump(writer, &cases->merge);
}

uint32_t end_cases(struct writer *writer, struct cases *cases, const struct type *type,
                   enum precision precision)
{
    arrive(writer, &cases->merge);
    if (type == TYPE(VOID))
        return cases->phi.items[0];
    return compute(writer, SpvOpPhi, type, precision, cases->phi.items, cases->phi.count);
}
