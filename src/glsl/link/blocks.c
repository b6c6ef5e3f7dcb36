/* Lists uniform blocks and storage blocks, and gives a binding to each that is used. */
#include "glsl/link/link.h"

struct block_kind {
    enum glsl_interface blocks, members;
    enum glsl_binding_kind binding;
    const char *bytes;
};

static const struct block_kind uniform_blocks = {GLSL_UNIFORM_BLOCKS, GLSL_UNIFORMS, GLSL_BINDING_BLOCK,
                                                 "bytes in a uniform block"};
static const struct block_kind storage_blocks = {GLSL_STORAGE_BLOCKS, GLSL_BUFFER_VARIABLES,
                                                 GLSL_BINDING_STORAGE, "bytes in a storage block"};

static uint32_t stages_using(const struct linked_uniform *block, uint32_t element)
{
    uint32_t stages = 0;
    FOR_EACH_BIT(stage, block->stages)
        stages |= block->declared[stage]->used_elements & BIT(element % 32) ? BIT(stage) : 0;
    return stages;
}

/* Programs often leave out `readonly`, and a buffer that counts as written costs barriers. */
static enum glsl_writes writes_to(const struct linked_uniform *block)
{
    bool written = false, atomic = false;
    FOR_EACH_BIT(stage, block->stages) {
        written |= block->declared[stage]->written;
        atomic |= block->declared[stage]->atomic;
    }
    return written ? GLSL_WRITES_PLAINLY : atomic ? GLSL_WRITES_ATOMICALLY : GLSL_WRITES_NOTHING;
}

static void list_block(struct linker *linker, struct linked_uniform *linked, struct names *taken)
{
    const struct variable *variable = linked->variable;
    bool is_storage = variable->storage == STORAGE_BUFFER;
    const struct block_kind *kind = is_storage ? &storage_blocks : &uniform_blocks;
    const struct type *type = innermost_type(variable->type);
    uint32_t bytes = type_layout(type, block_rules(variable)).bytes;
    link_check_count(linker, bytes,
                     is_storage ? (uint32_t)linker->options->limits.storage_block_bytes
                                : linker->options->max_block_bytes,
                     kind->bytes);
    linked->index = linker->resources[kind->blocks].count;
    uint32_t first_member = linker->resources[kind->members].count;
    struct listing listing = {
        linker, kind->members, taken, linked->stages, .block = (int32_t)linked->index, .location = -1};
    link_list(&listing, variable, 0);

    for (uint32_t element = 0; element < element_count(variable->type); element++) {
        const char *name = type != variable->type ? job_format(linker->job, "%s[%u]", variable->name, element)
                                                  : variable->name;
        struct glsl_resource *block =
            link_add_resource(linker, kind->blocks, name, NULL, stages_using(linked, element));
        block->binding = linked->binding < 0 ? 0 : (uint32_t)linked->binding + element;
        block->bytes = bytes;
        block->first_member = first_member;
        block->member_count = linker->resources[kind->members].count - first_member;
        if (block->stages)
            link_add_binding(linker,
                             (struct glsl_binding){kind->binding, block->stages, linked->index + element,
                                                   .writes = writes_to(linked)});
    }
}

/* Only a packed block can be inactive. */
void link_blocks(struct linker *linker, enum storage storage, struct names *taken)
{
    uniform_list list = link_merge(linker, storage);
    LIST_EACH(item, &list) {
        if ((*item)->variable->packing != PACKING_PACKED || (*item)->stages)
            list_block(linker, *item, taken);
    }
}
