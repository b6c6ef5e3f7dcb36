/* The variables that descriptors and push constants stand behind: blocks, samplers, images and arrays of
 * words. */
#include "glsl/spirv/writer.h"

#include <GLES3/gl3.h>

static void bind(struct writer *writer, uint32_t variable, uint32_t set, uint32_t binding)
{
    DECORATE(writer, variable, SpvDecorationDescriptorSet, set);
    DECORATE(writer, variable, SpvDecorationBinding, binding);
}

/* What stands for each bit of enum memory. Restrict is left to `declare_aliasing`. */
static const uint8_t memory_decorations[] = {SpvDecorationCoherent, SpvDecorationVolatile,
                                             SpvDecorationRestrict, SpvDecorationNonWritable,
                                             SpvDecorationNonReadable};

/* In GLSL, what is volatile is coherent too. */
static uint32_t decorated_memory(uint32_t memory)
{
    return (memory | (memory & MEMORY_VOLATILE ? MEMORY_COHERENT : 0)) & ~MEMORY_RESTRICT;
}

/* GL lets two descriptors reach the same memory unless the shader says otherwise. SPIR-V presumes the
 * opposite. */
static void declare_aliasing(struct writer *writer, uint32_t variable, uint32_t memory)
{
    DECORATE(writer, variable, memory & MEMORY_RESTRICT ? SpvDecorationRestrict : SpvDecorationAliased);
}

/* ---- Blocks ---- */

static uint32_t stored_type(struct writer *writer, const struct type *type, unsigned rules);

static uint32_t stored_struct(struct writer *writer, const struct type *type, unsigned rules)
{
    struct module *module = &writer->module;
    const struct member *end = type->members + type->length;
    word_list types = {0};
    for (const struct member *member = type->members; member < end; member++) {
        uint32_t id =
            member->type->scalars ? stored_type(writer, member->type, member_rules(member, rules)) : 0;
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
        DECORATE_MEMBER(writer, id, member->slot, SpvDecorationOffset, member->offsets[rules]);
        unsigned own = member_rules(member, rules);
        if (is_matrix(innermost_type(member->type))) {
            DECORATE_MEMBER(writer, id, member->slot, SpvDecorationMatrixStride,
                            type_layout(member->type, own).matrix_stride);
            DECORATE_MEMBER(writer, id, member->slot,
                            own & LAYOUT_ROW_MAJOR ? SpvDecorationRowMajor : SpvDecorationColMajor);
        }
        FOR_EACH_BIT(bit, decorated_memory(member->memory))
            DECORATE_MEMBER(writer, id, member->slot, memory_decorations[bit]);
    }
    return id;
}

static uint32_t stored_type(struct writer *writer, const struct type *type, unsigned rules)
{
    if (is_basic(type))
        return type_id(writer, type->kind == KIND_BOOL ? vector_type(KIND_UINT, type->rows) : type);
    const uintptr_t key[] = {(uintptr_t)type, rules};
    uint32_t id = (uint32_t)(uintptr_t)names_get(&writer->block_type_ids, key, sizeof(key));
    if (id)
        return id;
    if (type->kind == KIND_STRUCT) {
        id = stored_struct(writer, type, rules);
    } else {
        uint32_t element = stored_type(writer, type->element, rules);
        id = type->length ? module_declare(&writer->module, SpvOpTypeArray,
                                           WORDS(element, int_id(writer, type->length)))
                          : module_declare(&writer->module, SpvOpTypeRuntimeArray, &element, 1);
        DECORATE(writer, id, SpvDecorationArrayStride, type_layout(type->element, rules).stride);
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
    uint32_t id = stored_struct(writer, &type, 0);
    DECORATE(writer, id, SpvDecorationBlock);
    struct uniforms_block block = {.storage = SpvStorageClassPushConstant};
    if (!pushed)
        block.storage = linker->program.default_block == GLSL_DEFAULT_STORAGE ? SpvStorageClassStorageBuffer
                                                                              : SpvStorageClassUniform;
    block.variable = module_variable(&writer->module, block.storage, id, pushed ? "pushed" : "uniforms");
    if (block.storage == SpvStorageClassUniform)
        bind(writer, block.variable, 0, 0);
    if (block.storage == SpvStorageClassStorageBuffer) {
        bind(writer, block.variable, 1, linker->first_bindings[GLSL_BINDING_DEFAULT]);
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
    bool is_buffer = block->storage == STORAGE_BUFFER;
    uint32_t binding = link_binding(linker, is_buffer ? GLSL_BINDING_STORAGE : GLSL_BINDING_BLOCK,
                                    link_uniform(linker, writer->shader->stage, block)->index + element);
    uint32_t *id = &writer->binding_ids[binding];
    if (!*id) {
        uint32_t type = stored_struct(writer, innermost_type(block->type), block_rules(block));
        DECORATE(writer, type, SpvDecorationBlock);
        *id = module_variable(&writer->module,
                              is_buffer ? SpvStorageClassStorageBuffer : SpvStorageClassUniform, type, NULL);
        bind(writer, *id, 1, binding);
        if (is_buffer)
            declare_aliasing(writer, *id, block->memory);
    }
    return *id;
}

static uint32_t declare_words(struct writer *writer, uint32_t binding, SpvDecoration access, const char *name)
{
    struct module *module = &writer->module;
    uint32_t array = module_declare(module, SpvOpTypeRuntimeArray, WORDS(type_id(writer, TYPE(UINT))));
    uint32_t type = module_declare(module, SpvOpTypeStruct, &array, 1);
    DECORATE(writer, array, SpvDecorationArrayStride, 4);
    DECORATE(writer, type, SpvDecorationBlock);
    DECORATE_MEMBER(writer, type, 0, SpvDecorationOffset, 0);
    DECORATE_MEMBER(writer, type, 0, access);
    uint32_t variable = module_variable(module, SpvStorageClassStorageBuffer, type, name);
    bind(writer, variable, 1, binding);
    return variable;
}

uint32_t words_variable(struct writer *writer, uint32_t binding, bool written, const char *name)
{
    return declare_words(writer, writer->linker->bindings.count + binding,
                         written ? SpvDecorationNonReadable : SpvDecorationNonWritable, name);
}

uint32_t counters_variable(struct writer *writer, uint32_t number)
{
    uint32_t binding = writer->linker->first_bindings[GLSL_BINDING_COUNTERS] + number;
    uint32_t *id = &writer->binding_ids[binding];
    if (!*id) {
        *id = declare_words(writer, binding, SpvDecorationCoherent, "counters");
        declare_aliasing(writer, *id, 0);
    }
    return *id;
}

/* ---- Samplers and images ---- */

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

const struct glsl_binding *opaque_binding(const struct writer *writer, enum type_kind kind, uint32_t number)
{
    const struct linker *linker = writer->linker;
    return &linker->bindings
                .items[kind == KIND_SAMPLER ? writer->sampler_bindings[number]
                                            : linker->first_bindings[GLSL_BINDING_IMAGE] + number];
}

/* Declares it if it is new, and then returns true. */
static bool find_opaque(struct writer *writer, const struct glsl_binding *binding, uint32_t type,
                        uint32_t *id)
{
    const struct linker *linker = writer->linker;
    uint32_t number = (uint32_t)(binding - linker->bindings.items);
    if ((*id = writer->binding_ids[number]))
        return false;
    const char *name =
        binding->kind == GLSL_BINDING_ATTACHMENT
            ? "attachment"
            : linker->strings.items + linker->resources[GLSL_UNIFORMS].items[binding->index].name;
    *id = writer->binding_ids[number] =
        module_variable(&writer->module, SpvStorageClassUniformConstant, type, name);
    bind(writer, *id, 1, number);
    return true;
}

bool has_samples(const struct writer *writer, const struct type *sampler)
{
    return sampler_shapes[sampler->shape].multisample &&
           (sampler->texel == KIND_FLOAT || !(writer->linker->options->traits & GLSL_FLAT_INTEGERS));
}

enum { WITH_SAMPLER = 1, WITHOUT_SAMPLER = 2 };

static uint32_t image_type_id(struct writer *writer, const struct type *type, enum type_kind texel,
                              SpvImageFormat format)
{
    const struct shape *shape = &sampler_shapes[type->shape];
    bool sampled = type->kind == KIND_SAMPLER;
    if (shape->dim == SpvDimBuffer)
        need_capability(writer, sampled ? SpvCapabilitySampledBuffer : SpvCapabilityImageBuffer);
    if (shape->dim == SpvDimCube && shape->arrayed)
        need_capability(writer, sampled ? SpvCapabilitySampledCubeArray : SpvCapabilityImageCubeArray);
    return SHARED(writer, SpvOpTypeImage, type_id(writer, vector_type(texel, 1)), shape->dim, shape->shadow,
                  shape->arrayed, has_samples(writer, type), sampled ? WITH_SAMPLER : WITHOUT_SAMPLER,
                  format);
}

uint32_t load_sampler(struct writer *writer, uint32_t number, const struct type *sampler, bool bare)
{
    uint32_t image = image_type_id(writer, sampler, sampler->texel, SpvImageFormatUnknown), variable;
    uint32_t type = sampler->shape == SHAPE_BUFFER ? image : SHARED(writer, SpvOpTypeSampledImage, image);
    find_opaque(writer, opaque_binding(writer, KIND_SAMPLER, number), type, &variable);
    uint32_t value = module_compute(&writer->module, SpvOpLoad, type, &variable, 1);
    return bare && type != image ? module_compute(&writer->module, SpvOpImage, image, &value, 1) : value;
}

uint32_t load_attachment(struct writer *writer, uint32_t location, enum type_kind kind)
{
    const struct linker *linker = writer->linker;
    need_capability(writer, SpvCapabilityInputAttachment);
    uint32_t type =
        SHARED(writer, SpvOpTypeImage, type_id(writer, vector_type(kind, 1)), SpvDimSubpassData, false, false,
               writer->which == GLSL_MODULE_FETCH_SAMPLES, WITHOUT_SAMPLER, SpvImageFormatUnknown);
    uint32_t binding = link_binding(linker, GLSL_BINDING_ATTACHMENT, location), variable;
    if (find_opaque(writer, &linker->bindings.items[binding], type, &variable))
        DECORATE(writer, variable, SpvDecorationInputAttachmentIndex, location);
    return module_compute(&writer->module, SpvOpLoad, type, &variable, 1);
}

static const struct image_format {
    uint16_t gl;
    uint8_t spirv, texel;
} image_formats[] = {
    {GL_RGBA32F, SpvImageFormatRgba32f, KIND_FLOAT},
    {GL_RGBA16F, SpvImageFormatRgba16f, KIND_FLOAT},
    {GL_R32F, SpvImageFormatR32f, KIND_FLOAT},
    {GL_RGBA8, SpvImageFormatRgba8, KIND_FLOAT},
    {GL_RGBA8_SNORM, SpvImageFormatRgba8Snorm, KIND_FLOAT},
    {GL_RGBA32I, SpvImageFormatRgba32i, KIND_INT},
    {GL_RGBA16I, SpvImageFormatRgba16i, KIND_INT},
    {GL_RGBA8I, SpvImageFormatRgba8i, KIND_INT},
    {GL_R32I, SpvImageFormatR32i, KIND_INT},
    {GL_RGBA32UI, SpvImageFormatRgba32ui, KIND_UINT},
    {GL_RGBA16UI, SpvImageFormatRgba16ui, KIND_UINT},
    {GL_RGBA8UI, SpvImageFormatRgba8ui, KIND_UINT},
    {GL_R32UI, SpvImageFormatR32ui, KIND_UINT},
};

static const struct image_format *format_of(const struct writer *writer, uint32_t number)
{
    const struct glsl_binding *binding = opaque_binding(writer, KIND_IMAGE, number);
    const struct image_format *row = image_formats;
    while (row->gl != (binding->as_integers ? GL_R32UI : binding->format)) {
        row++;
        ASSERT(row < image_formats + COUNT_OF(image_formats));
    }
    return row;
}

enum type_kind stored_texel(const struct writer *writer, uint32_t number)
{
    return format_of(writer, number)->texel;
}

uint32_t image_variable(struct writer *writer, uint32_t number, const struct type *image, uint32_t *type)
{
    const struct image_format *format = format_of(writer, number);
    uint32_t variable;
    *type = image_type_id(writer, image, format->texel, format->spirv);
    if (find_opaque(writer, opaque_binding(writer, KIND_IMAGE, number), *type, &variable)) {
        declare_aliasing(writer, variable, writer->image_memory[number]);
        FOR_EACH_BIT(bit, decorated_memory(writer->image_memory[number]))
            DECORATE(writer, variable, memory_decorations[bit]);
    }
    return variable;
}
