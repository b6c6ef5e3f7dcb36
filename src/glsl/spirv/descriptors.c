/* The variables that descriptors and push constants stand behind: blocks, samplers and arrays of words. */
#include "glsl/spirv/writer.h"

static void bind(struct writer *writer, uint32_t variable, uint32_t set, uint32_t binding)
{
    DECORATE(writer, variable, SpvDecorationDescriptorSet, set);
    DECORATE(writer, variable, SpvDecorationBinding, binding);
}

/* ---- Blocks ---- */

static uint32_t stored_type(struct writer *writer, const struct type *type, bool row_major);

static uint32_t stored_struct(struct writer *writer, const struct type *type, bool row_major)
{
    struct module *module = &writer->module;
    const struct member *end = type->members + type->length;
    word_list types = {0};
    for (const struct member *member = type->members; member < end; member++) {
        uint32_t id =
            member->type->scalars ? stored_type(writer, member->type, row_major || member->row_major) : 0;
        if (id)
            LIST_PUSH(writer->job, &types, id);
    }
    uint32_t id = module_declare(module, SpvOpTypeStruct, types.items, types.count);
    module_emit_text(module, &module->names, SpvOpName, &id, 1, plain_name(type->name));
    for (const struct member *member = type->members; member < end; member++) {
        if (!member->type->scalars)
            continue;
        module_emit_text(module, &module->names, SpvOpMemberName, WORDS(id, member->slot),
                         plain_name(member->name));
        DECORATE_MEMBER(writer, id, member->slot, SpvDecorationOffset, member->offsets[row_major]);
        if (is_matrix(innermost_type(member->type))) {
            DECORATE_MEMBER(writer, id, member->slot, SpvDecorationMatrixStride, 16);
            DECORATE_MEMBER(writer, id, member->slot,
                            row_major || member->row_major ? SpvDecorationRowMajor : SpvDecorationColMajor);
        }
    }
    return id;
}

static uint32_t stored_type(struct writer *writer, const struct type *type, bool row_major)
{
    if (is_basic(type))
        return type_id(writer, type->kind == KIND_BOOL ? vector_type(KIND_UINT, type->rows) : type);
    const uintptr_t key[] = {(uintptr_t)type, row_major};
    uint32_t id = (uint32_t)(uintptr_t)names_get(&writer->block_type_ids, key, sizeof(key));
    if (id)
        return id;
    if (type->kind == KIND_STRUCT) {
        id = stored_struct(writer, type, row_major);
    } else {
        uint32_t element = stored_type(writer, type->element, row_major);
        id = module_declare(&writer->module, SpvOpTypeArray, WORDS(element, int_id(writer, type->length)));
        DECORATE(writer, id, SpvDecorationArrayStride, type_layout(type->element, row_major).stride);
    }
    names_put_copy(writer->job, &writer->block_type_ids, key, sizeof(key), (void *)(uintptr_t)id);
    return id;
}

/* Vulkan allows one block of push constants, so the driver's values share it with a default block that is
 * pushed. A stage declares only the members that it uses. */
static struct uniforms_block declare_uniforms(struct writer *writer, bool pushed)
{
    const struct linker *linker = writer->linker;
    struct member *members = NEW(writer->job, struct member, linker->placed_uniforms.count);
    struct type type = {.name = pushed ? "Pushed" : "Uniforms", .members = members};
    LIST_EACH(item, &linker->placed_uniforms) {
        const struct linked_uniform *uniform = *item;
        if (uniform->pushed != pushed || !(uniform->stages & BIT(writer->shader->stage)))
            continue;
        writer->uniform_slots[uniform->index] = type.length;
        members[type.length] = (struct member){.name = uniform->variable->name,
                                               .type = uniform->variable->type,
                                               .offsets = {uniform->offset},
                                               .slot = type.length};
        type.length++;
    }
    uint32_t id = stored_struct(writer, &type, false);
    DECORATE(writer, id, SpvDecorationBlock);
    struct uniforms_block block = {.storage = SpvStorageClassPushConstant};
    if (!pushed)
        block.storage = linker->program.default_block == GLSL_DEFAULT_STORAGE ? SpvStorageClassStorageBuffer
                                                                              : SpvStorageClassUniform;
    block.variable = module_variable(&writer->module, block.storage, id, pushed ? "pushed" : "uniforms");
    if (block.storage == SpvStorageClassUniform)
        bind(writer, block.variable, 0, 0);
    if (block.storage == SpvStorageClassStorageBuffer) {
        bind(writer, block.variable, 1, linker->bindings.count - 1);
        for (uint32_t i = 0; i < type.length; i++)
            DECORATE_MEMBER(writer, id, i, SpvDecorationNonWritable);
    }
    return block;
}

struct uniforms_block block_of_uniform(struct writer *writer, const struct linked_uniform *uniform)
{
    ASSERT(uniform->stages & BIT(writer->shader->stage));
    struct uniforms_block *block = &writer->uniforms_blocks[uniform->pushed];
    if (!block->variable)
        *block = declare_uniforms(writer, uniform->pushed);
    return *block;
}

uint32_t block_variable(struct writer *writer, const struct variable *block, uint32_t element)
{
    const struct linker *linker = writer->linker;
    const struct linked_block *linked = names_get(&linker->blocks_by_name, block->name, strlen(block->name));
    uint32_t binding = linker->program.sampler_count;
    while (linker->bindings.items[binding].index != linked->first_index + element)
        binding++;
    ASSERT(binding < linker->program.sampler_count + linker->program.block_binding_count);
    if (!writer->binding_ids[binding]) {
        uint32_t type = stored_struct(writer, innermost_type(block->type), false);
        DECORATE(writer, type, SpvDecorationBlock);
        writer->binding_ids[binding] = module_variable(&writer->module, SpvStorageClassUniform, type, NULL);
        bind(writer, writer->binding_ids[binding], 1, binding);
    }
    return writer->binding_ids[binding];
}

uint32_t words_variable(struct writer *writer, uint32_t binding, bool written, const char *name)
{
    struct module *module = &writer->module;
    uint32_t array = module_declare(module, SpvOpTypeRuntimeArray, WORDS(type_id(writer, TYPE(UINT))));
    uint32_t type = module_declare(module, SpvOpTypeStruct, &array, 1);
    DECORATE(writer, array, SpvDecorationArrayStride, 4);
    DECORATE(writer, type, SpvDecorationBlock);
    DECORATE_MEMBER(writer, type, 0, SpvDecorationOffset, 0);
    DECORATE_MEMBER(writer, type, 0, written ? SpvDecorationNonReadable : SpvDecorationNonWritable);
    uint32_t variable = module_variable(module, SpvStorageClassStorageBuffer, type, name);
    bind(writer, variable, 1, writer->linker->bindings.count + binding);
    return variable;
}

/* ---- Samplers ---- */

void number_samplers(struct writer *writer)
{
    const struct linker *linker = writer->linker;
    uint8_t count = 0;
    for (uint32_t binding = 0; binding < linker->program.sampler_count; binding++) {
        writer->sampler_numbers[binding] = count;
        if (linker->bindings.items[binding].stages & BIT(writer->shader->stage))
            writer->sampler_bindings[count++] = (uint8_t)binding;
    }
}

static const struct glsl_resource *sampler_uniform(const struct writer *writer, uint32_t number)
{
    const struct linker *linker = writer->linker;
    return &linker->resources[GLSL_UNIFORMS]
                .items[linker->bindings.items[writer->sampler_bindings[number]].index];
}

bool sampler_has_type(const struct writer *writer, uint32_t number, const struct type *sampler)
{
    return sampler_uniform(writer, number)->type == sampler->gl.type;
}

uint32_t image_type_id(struct writer *writer, const struct type *sampler)
{
    enum { SINGLE_SAMPLE = 0, SAMPLED = 1 };
    const struct shape *shape = &sampler_shapes[sampler->shape];
    return SHARED(writer, SpvOpTypeImage, type_id(writer, vector_type(sampler->texel, 1)), shape->dim,
                  shape->shadow, shape->arrayed, SINGLE_SAMPLE, SAMPLED, SpvImageFormatUnknown);
}

uint32_t sampler_variable(struct writer *writer, uint32_t number, const struct type *sampler)
{
    uint32_t binding = writer->sampler_bindings[number];
    if (!writer->binding_ids[binding]) {
        uint32_t type = SHARED(writer, SpvOpTypeSampledImage, image_type_id(writer, sampler));
        const char *name = writer->linker->strings.items + sampler_uniform(writer, number)->name;
        writer->binding_ids[binding] =
            module_variable(&writer->module, SpvStorageClassUniformConstant, type, name);
        bind(writer, writer->binding_ids[binding], 1, binding);
    }
    return writer->binding_ids[binding];
}
