/* The lists that a link gives: resources, with aggregates spelled out as GL names them, and bindings. */
#include "glsl/bounds.h"
#include "glsl/link/link.h"

static uint32_t add_string(struct linker *linker, const char *text)
{
    uint32_t offset = linker->strings.count;
    if (offset > LIMIT_SOURCE_BYTES)
        job_fail(linker->job, LIMIT_MESSAGE, "interface size", LIMIT_SOURCE_BYTES);
    text_append(linker->job, &linker->strings, text, strlen(text) + 1);
    return offset;
}

struct glsl_resource *link_add_resource(struct linker *linker, enum glsl_interface interface,
                                        const char *name, const struct type *type, uint32_t stages)
{
    resource_list *list = &linker->resources[interface];
    if (list->count == LIMIT_INTERFACE_FIELDS)
        job_fail(linker->job, LIMIT_MESSAGE, "interface size", LIMIT_INTERFACE_FIELDS);
    bool is_array = type && type->kind == KIND_ARRAY;
    struct glsl_resource resource = {
        .name = add_string(linker, is_array ? job_format(linker->job, "%s[0]", name) : name),
        .type = type ? innermost_type(type)->gl.type : 0,
        .size = is_array ? type->length : 1,
        .is_array = is_array,
        .stages = stages,
        .location = -1,
        .block = -1,
    };
    LIST_PUSH(linker->job, list, resource);
    return &list->items[list->count - 1];
}

/* An atomic counter takes no room in a block, but a word in its buffer. */
static uint32_t stride_of(const struct type *element, unsigned rules)
{
    return innermost_type(element)->kind == KIND_COUNTER ? 4 * element->opaques
                                                         : type_layout(element, rules).stride;
}

static void list_leaf(struct listing *listing, const struct type *type, uint32_t offset, unsigned rules)
{
    struct linker *linker = listing->linker;
    struct text *name = &listing->name;
    if (listing->taken) {
        if (names_get(listing->taken, name->items, name->count))
            job_fail(linker->job, "two %s are named '%s'",
                     listing->interface == GLSL_UNIFORMS ? "uniforms" : "buffer variables", name->items);
        names_put_copy(linker->job, listing->taken, name->items, name->count, linker);
    }
    struct glsl_resource *resource =
        link_add_resource(linker, listing->interface, name->items, type, listing->stages);
    const struct type *element = innermost_type(type);
    bool is_port = listing->interface == GLSL_INPUTS || listing->interface == GLSL_OUTPUTS;
    resource->location = listing->location;
    if (listing->location >= 0)
        listing->location += (int32_t)(is_port ? vector_count(type) : resource->size);
    resource->is_patch = listing->patch;
    if (is_port)
        return;
    resource->block = listing->block;
    resource->offset = offset;
    resource->array_stride = resource->is_array ? stride_of(element, rules) : 0;
    resource->matrix_stride = is_matrix(element) ? type_layout(element, rules).matrix_stride : 0;
    resource->row_major = (rules & LAYOUT_ROW_MAJOR) && is_matrix(element);
}

static bool is_leaf(const struct type *type)
{
    return !is_aggregate(type->kind == KIND_ARRAY ? type->element : type);
}

/* GL lists each member of a structure, and each element of an array unless that is of a basic type. */
static void list_parts(struct listing *listing, const struct type *type, uint32_t offset, unsigned rules)
{
    struct job *job = listing->linker->job;
    if (is_leaf(type)) {
        list_leaf(listing, type, offset, rules);
        return;
    }
    for (uint32_t i = 0, length = listing->name.count; i < type->length; i++) {
        listing->name.count = length;
        if (type->kind == KIND_ARRAY) {
            text_print(job, &listing->name, "[%u]", i);
            list_parts(listing, type->element, offset + i * stride_of(type->element, rules), rules);
        } else {
            const struct member *member = &type->members[i];
            text_print(job, &listing->name, length ? ".%s" : "%s", member->name);
            if ((type->contents & HAS_IO_BLOCK) && member->location >= 0)
                listing->location = member->location;
            list_parts(listing, member->type, offset + member->offsets[rules], member_rules(member, rules));
        }
    }
}

/* Of a member that is an array of aggregates, only the first element is listed. */
static void list_buffer_variables(struct listing *listing, const struct type *block, unsigned block_rules)
{
    resource_list *list = &listing->linker->resources[GLSL_BUFFER_VARIABLES];
    for (uint32_t i = 0, length = listing->name.count; i < block->length; i++) {
        const struct member *member = &block->members[i];
        const struct type *type = member->type;
        unsigned rules = member_rules(member, block_rules);
        bool top_level = type->kind == KIND_ARRAY && !is_leaf(type);
        uint32_t first = list->count;
        listing->name.count = length;
        text_print(listing->linker->job, &listing->name, "%s%s%s", length ? "." : "", member->name,
                   top_level ? "[0]" : "");
        list_parts(listing, top_level ? type->element : type, member->offsets[block_rules], rules);
        for (uint32_t at = first; at < list->count; at++) {
            list->items[at].top_level_size = top_level ? type->length : 1;
            list->items[at].top_level_stride = top_level ? stride_of(type->element, rules) : 0;
        }
    }
}

/* The vertices share their locations. */
static void list_vertices(struct listing *listing, const struct type *type)
{
    int32_t location = listing->location;
    for (uint32_t i = 0, length = listing->name.count; i < type->length; i++) {
        listing->name.count = length;
        listing->location = location;
        text_print(listing->linker->job, &listing->name, "[%u]", i);
        list_parts(listing, type->element, 0, 0);
    }
}

void link_list(struct listing *listing, const struct variable *variable, uint32_t offset)
{
    const struct type *type = variable->type;
    bool is_block = type->contents & (HAS_BLOCK | HAS_IO_BLOCK);
    listing->name.count = 0;
    if (!is_block || variable->has_instance_name)
        text_append(listing->linker->job, &listing->name, variable->name, strlen(variable->name));
    if (variable->storage == STORAGE_BUFFER)
        list_buffer_variables(listing, innermost_type(type), block_rules(variable));
    else if (is_block)
        list_parts(listing, innermost_type(type), 0, block_rules(variable));
    else if (variable->builtin) /* as a member of gl_PerVertex, it is no array of vertices */
        list_parts(listing, vertex_type(variable), offset, 0);
    else if (variable->per_vertex && !is_leaf(type))
        list_vertices(listing, type);
    else
        list_parts(listing, type, offset, 0);
}

void link_begin_bindings(struct linker *linker, enum glsl_binding_kind kind)
{
    linker->first_bindings[kind] = linker->bindings.count;
}

void link_add_binding(struct linker *linker, struct glsl_binding binding)
{
    LIST_PUSH(linker->job, &linker->bindings, binding);
}
