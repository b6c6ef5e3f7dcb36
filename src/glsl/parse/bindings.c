/* The binding points of blocks and opaque uniforms, the offsets of counters and the formats of images. */
#include "glsl/parse/parser.h"

#include <GLES3/gl3.h>

static int32_t count_binding_points(const struct parser *parser, enum storage storage, enum type_kind kind)
{
    const struct glsl_limits *limits = &parser->options->limits;
    if (storage != STORAGE_UNIFORM)
        return storage == STORAGE_BLOCK ? limits->block_bindings : limits->storage_bindings;
    if (kind == KIND_COUNTER)
        return MIN(limits->counter_bindings, GLSL_MAX_COUNTER_BUFFERS);
    return kind == KIND_IMAGE ? limits->image_units : (int32_t)parser->options->max_combined_samplers;
}

/* -1 if none is given. */
static int32_t binding_of(struct parser *parser, const struct token *at, const struct qualifiers *qualifiers,
                          enum storage storage, const struct type *type)
{
    enum type_kind kind = innermost_type(type)->kind;
    int32_t binding = layout_value(qualifiers, QUALIFIER_BINDING, -1),
            points = count_binding_points(parser, storage, kind);
    int64_t last = binding + (kind == KIND_COUNTER ? 0 : (int64_t)element_count(type) - 1);
    if (binding < 0 && kind == KIND_COUNTER)
        fail(parser, at, "an atomic counter needs a binding");
    if (binding >= 0 && last >= points)
        fail(parser, at, "expected a binding below %d, but found %lld", points, (long long)last);
    return binding;
}

/* Returns the offset of the first of `count` counters, and moves the binding's default past them. */
static uint32_t take_offsets(struct parser *parser, const struct token *at,
                             const struct qualifiers *qualifiers, int32_t binding, uint32_t count)
{
    uint32_t *next = &parser->counter_offsets[binding];
    /* In `layout(offset = 8) uniform atomic_uint a, b;` the offset is a's. */
    if (at[-1].kind != TOKEN_COMMA)
        *next = (uint32_t)layout_value(qualifiers, QUALIFIER_OFFSET, (int32_t)*next);
    uint32_t first = *next, bytes = (uint32_t)parser->options->limits.counter_buffer_bytes;
    if (first % 4)
        fail(parser, at, "a counter's offset must be a multiple of 4, but is %u", first);
    if (count && first + 4 * count > bytes)
        fail(parser, at, "'%.*s' ends past the %u bytes of a counter buffer", TOKEN_TEXT(*at), bytes);
    for (; *next < first + 4 * count; *next += 4) {
        const uint32_t key[] = {(uint32_t)binding, *next};
        if (names_get(&parser->counters, key, sizeof(key)))
            fail(parser, at, "binding %d already has a counter at offset %u", binding, *next);
        names_put_copy(parser->job, &parser->counters, key, sizeof(key), parser);
    }
    return first;
}

void set_counter_offset(struct parser *parser, const struct token *at, const struct qualifiers *qualifiers)
{
    take_offsets(parser, at, qualifiers,
                 binding_of(parser, at, qualifiers, STORAGE_UNIFORM, TYPE(ATOMIC_UINT)), 0);
}

static enum type_kind texel_kind(uint32_t format)
{
    if (format == GL_RGBA32I || format == GL_RGBA16I || format == GL_RGBA8I || format == GL_R32I)
        return KIND_INT;
    bool is_unsigned =
        format == GL_RGBA32UI || format == GL_RGBA16UI || format == GL_RGBA8UI || format == GL_R32UI;
    return is_unsigned ? KIND_UINT : KIND_FLOAT;
}

bool has_single_word_texels(const struct variable *image)
{
    return image->format == GL_R32F || image->format == GL_R32I || image->format == GL_R32UI;
}

static void qualify_image(struct parser *parser, const struct token *at, struct variable *image,
                          const struct qualifiers *qualifiers)
{
    image->format = (uint16_t)layout_value(qualifiers, QUALIFIER_FORMAT, 0);
    image->memory = given_memory(qualifiers);
    if (!image->format || texel_kind(image->format) != innermost_type(image->type)->texel)
        complain(parser, at, "'%s' needs a format that suits '%s'", image->name, image->type->name);
    else if (!has_single_word_texels(image) && !(image->memory & (MEMORY_READONLY | MEMORY_WRITEONLY)))
        complain(parser, at, "with its format, '%s' must be 'readonly' or 'writeonly'", image->name);
}

void bind_variable(struct parser *parser, const struct token *at, struct variable *variable,
                   const struct qualifiers *qualifiers)
{
    enum type_kind kind = innermost_type(variable->type)->kind;
    variable->binding = binding_of(parser, at, qualifiers, variable->storage, variable->type);
    if (kind == KIND_COUNTER)
        variable->offset =
            take_offsets(parser, at, qualifiers, variable->binding, element_count(variable->type));
    if (kind == KIND_IMAGE)
        qualify_image(parser, at, variable, qualifiers);
}
