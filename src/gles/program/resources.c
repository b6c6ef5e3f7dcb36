/* A program's lists of inputs, outputs, uniforms, blocks and so on. The calls of ES 2.0 and 3.0 are special
 * cases of ES 3.1's program interface queries. */
#include "gles/entry_points.h"
#include "gles/program/program.h"

#include <string.h>

/* Sets of interfaces */
enum {
    PORTS = BIT(GLSL_INPUTS) | BIT(GLSL_OUTPUTS),
    LOCATED = PORTS | BIT(GLSL_UNIFORMS),
    MEMBERS = BIT(GLSL_UNIFORMS) | BIT(GLSL_BUFFER_VARIABLES),
    VARIABLES = PORTS | MEMBERS | BIT(GLSL_CAPTURES),
    BUFFERS = BIT(GLSL_UNIFORM_BLOCKS) | BIT(GLSL_STORAGE_BLOCKS) | BIT(GLSL_COUNTER_BUFFERS),
    ALL = VARIABLES | BUFFERS,
    NAMED = ALL & ~BIT(GLSL_COUNTER_BUFFERS),
};

static const GLenum interface_names[GLSL_INTERFACE_COUNT] = {
    [GLSL_INPUTS] = GL_PROGRAM_INPUT,
    [GLSL_OUTPUTS] = GL_PROGRAM_OUTPUT,
    [GLSL_CAPTURES] = GL_TRANSFORM_FEEDBACK_VARYING,
    [GLSL_UNIFORMS] = GL_UNIFORM,
    [GLSL_UNIFORM_BLOCKS] = GL_UNIFORM_BLOCK,
    [GLSL_BUFFER_VARIABLES] = GL_BUFFER_VARIABLE,
    [GLSL_STORAGE_BLOCKS] = GL_SHADER_STORAGE_BLOCK,
    [GLSL_COUNTER_BUFFERS] = GL_ATOMIC_COUNTER_BUFFER,
};

/* One interface of one program. `linked` is NULL after an error. */
struct list {
    const struct gles_linked *linked;
    enum glsl_interface interface;
};

const struct gles_linked *gles_listed(const struct gles_program *program, uint32_t stages)
{
    static const struct glsl_program no_code;
    static const struct gles_linked empty = {.code = &no_code};
    return program->link_status && (program->linked->code->stages & stages) == stages ? program->linked
                                                                                      : &empty;
}

/* May unlock, as may the next two. */
static struct list find_list(struct gles_context *ctx, GLuint name, enum glsl_interface interface,
                             uint32_t stages)
{
    const struct gles_program *program = gles_find_program(ctx, name);
    return (struct list){program ? gles_listed(program, stages) : NULL, interface};
}

static struct list find_interface(struct gles_context *ctx, GLuint name, GLenum interface, uint32_t allowed)
{
    FOR_EACH_BIT(i, allowed) {
        if (interface_names[i] == interface)
            return find_list(ctx, name, i, 0);
    }
    if (gles_deletable_find(ctx, name, GL_PROGRAM))
        gles_bad_enum(ctx, "interface", interface);
    return (struct list){0};
}

/* Locations can be asked only of a program that is linked. */
static struct list find_located(struct gles_context *ctx, GLuint name, GLenum interface, uint32_t allowed,
                                uint32_t stages)
{
    struct list list = find_interface(ctx, name, interface, allowed);
    if (list.linked)
        list.linked = gles_find_linked(ctx, name)
                          ? gles_listed(gles_lookup(&ctx->share->programs, name), stages)
                          : NULL;
    return list;
}

static const struct glsl_resource *items_of(struct list list)
{
    return glsl_resources(list.linked->code, list.interface);
}

static const struct glsl_resource *find_item(struct gles_context *ctx, struct list list, GLuint index)
{
    if (!list.linked)
        return NULL;
    uint32_t count = list.linked->code->resources[list.interface].count;
    if (index < count)
        return items_of(list) + index;
    gles_error(ctx, GL_INVALID_VALUE, "the index, %u, is not below the %u that the program has", index,
               count);
    return NULL;
}

static bool belongs(struct gles_context *ctx, struct list list, GLenum property, uint32_t interfaces)
{
    return interfaces & BIT(list.interface) ||
           gles_error(ctx, GL_INVALID_OPERATION, "a %s has no %s", GLES_NAME(interface_names[list.interface]),
                      GLES_NAME(property));
}

GLint gles_summarize(const struct glsl_program *code, enum glsl_interface interface, GLenum parameter)
{
    if (parameter == GL_ACTIVE_RESOURCES)
        return (GLint)code->resources[interface].count;
    GLint most = 0;
    GLSL_EACH(struct glsl_resource, item, code, resources[interface]) {
        GLint value = parameter == GL_MAX_NAME_LENGTH ? gles_string_size(glsl_string(code, item->name))
                                                      : (GLint)item->member_count;
        most = MAX(most, value);
    }
    return most;
}

void gles_GetProgramInterfaceiv(struct gles_context *ctx, GLuint program, GLenum interface, GLenum parameter,
                                GLint *value)
{
    struct list list = find_interface(ctx, program, interface, ALL);
    uint32_t interfaces = parameter == GL_ACTIVE_RESOURCES           ? ALL
                          : parameter == GL_MAX_NAME_LENGTH          ? NAMED
                          : parameter == GL_MAX_NUM_ACTIVE_VARIABLES ? BUFFERS
                                                                     : 0;
    if (list.linked && !interfaces)
        gles_bad_enum(ctx, "parameter", parameter);
    else if (list.linked && belongs(ctx, list, parameter, interfaces))
        *value = gles_summarize(list.linked->code, list.interface, parameter);
}

/* ---- Properties ---- */

/* Its values are `count` consecutive numbers. */
struct property {
    GLint first;
    uint32_t count;
};

static GLint location_index(struct list list, const struct glsl_resource *output)
{
    return output && output->location >= 0 && list.linked->code->stages & BIT(GLSL_FRAGMENT)
               ? (GLint)output->index
               : -1;
}

static bool get_property(struct gles_context *ctx, struct list list, const struct glsl_resource *item,
                         GLenum name, struct property *out)
{
    bool counter = item->type == GL_UNSIGNED_INT_ATOMIC_COUNTER, in_buffer = item->block >= 0;
    const struct {
        GLenum name;
        uint32_t interfaces; /* none if the context lacks the name */
        int64_t value;
    } rows[] = {
        {GL_NAME_LENGTH, NAMED, gles_string_size(glsl_string(list.linked->code, item->name))},
        {GL_TYPE, VARIABLES, item->type},
        {GL_ARRAY_SIZE, VARIABLES, item->size},
        {GL_LOCATION, LOCATED, item->location},
        {GL_LOCATION_INDEX_EXT, gles_has(ctx, EXT_blend_func_extended) ? BIT(GLSL_OUTPUTS) : 0,
         location_index(list, item)},
        {GL_IS_PER_PATCH, gles_has(ctx, OES_tessellation_shader) ? PORTS : 0, item->is_patch},
        {GL_BLOCK_INDEX, MEMBERS, counter ? -1 : item->block},
        {GL_ATOMIC_COUNTER_BUFFER_INDEX, BIT(GLSL_UNIFORMS), counter ? item->block : -1},
        {GL_OFFSET, MEMBERS, in_buffer ? (GLint)item->offset : -1},
        {GL_ARRAY_STRIDE, MEMBERS, in_buffer ? (GLint)item->array_stride : -1},
        {GL_MATRIX_STRIDE, MEMBERS, in_buffer ? (GLint)item->matrix_stride : -1},
        {GL_IS_ROW_MAJOR, MEMBERS, item->row_major},
        {GL_TOP_LEVEL_ARRAY_SIZE, BIT(GLSL_BUFFER_VARIABLES), item->top_level_size},
        {GL_TOP_LEVEL_ARRAY_STRIDE, BIT(GLSL_BUFFER_VARIABLES), item->top_level_stride},
        {GL_BUFFER_BINDING, BUFFERS,
         list.interface == GLSL_UNIFORM_BLOCKS ? list.linked->block_bindings[item - items_of(list)]
                                               : item->binding},
        {GL_BUFFER_DATA_SIZE, BUFFERS, item->bytes},
        {GL_NUM_ACTIVE_VARIABLES, BUFFERS, item->member_count},
        {GL_ACTIVE_VARIABLES, BUFFERS, item->first_member},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        if (rows[i].name == name && rows[i].interfaces) {
            *out =
                (struct property){(GLint)rows[i].value, name == GL_ACTIVE_VARIABLES ? item->member_count : 1};
            return belongs(ctx, list, name, rows[i].interfaces);
        }
    }
    FOR_EACH_BIT(stage, gles_offered_stages(ctx)) {
        if (gles_stage_names[stage].referenced_by == name) {
            *out = (struct property){(item->stages & BIT(stage)) != 0, 1};
            return belongs(ctx, list, name, ALL & ~BIT(GLSL_CAPTURES));
        }
    }
    return gles_bad_enum(ctx, "property", name);
}

/* Returns how many values it wrote. */
static GLsizei write_property(struct gles_context *ctx, struct list list, const struct glsl_resource *item,
                              GLenum name, GLsizei capacity, GLint *values)
{
    struct property property;
    GLsizei count =
        get_property(ctx, list, item, name, &property) ? MIN((GLsizei)property.count, capacity) : 0;
    for (GLsizei i = 0; i < count; i++)
        values[i] = property.first + i;
    return count;
}

void gles_GetProgramResourceiv(struct gles_context *ctx, GLuint program, GLenum interface, GLuint index,
                               GLsizei count, const GLenum *names, GLsizei capacity, GLsizei *length,
                               GLint *values)
{
    struct list list = find_interface(ctx, program, interface, ALL);
    const struct glsl_resource *item = find_item(ctx, list, index);
    bool valid = item && ((count > 0 && names && capacity >= 0) ||
                          gles_error(ctx, GL_INVALID_VALUE,
                                     "there is no property (%d), or the buffer's size (%d) is negative",
                                     count, capacity));
    for (GLsizei i = 0; valid && i < count; i++)
        valid = get_property(ctx, list, item, names[i], &(struct property){0});
    GLsizei written = 0;
    for (GLsizei i = 0; valid && values && i < count; i++)
        written += write_property(ctx, list, item, names[i], capacity - written, values + written);
    if (valid && length)
        *length = written;
}

/* The property that a parameter of ES 3.0 stands for, or 0 with the error set. */
static GLenum property_for(struct gles_context *ctx, enum glsl_interface interface, GLenum parameter)
{
    static const uint16_t rows[][3] = {
        {GLSL_UNIFORMS, GL_UNIFORM_TYPE, GL_TYPE},
        {GLSL_UNIFORMS, GL_UNIFORM_SIZE, GL_ARRAY_SIZE},
        {GLSL_UNIFORMS, GL_UNIFORM_NAME_LENGTH, GL_NAME_LENGTH},
        {GLSL_UNIFORMS, GL_UNIFORM_BLOCK_INDEX, GL_BLOCK_INDEX},
        {GLSL_UNIFORMS, GL_UNIFORM_OFFSET, GL_OFFSET},
        {GLSL_UNIFORMS, GL_UNIFORM_ARRAY_STRIDE, GL_ARRAY_STRIDE},
        {GLSL_UNIFORMS, GL_UNIFORM_MATRIX_STRIDE, GL_MATRIX_STRIDE},
        {GLSL_UNIFORMS, GL_UNIFORM_IS_ROW_MAJOR, GL_IS_ROW_MAJOR},
        {GLSL_UNIFORM_BLOCKS, GL_UNIFORM_BLOCK_BINDING, GL_BUFFER_BINDING},
        {GLSL_UNIFORM_BLOCKS, GL_UNIFORM_BLOCK_DATA_SIZE, GL_BUFFER_DATA_SIZE},
        {GLSL_UNIFORM_BLOCKS, GL_UNIFORM_BLOCK_NAME_LENGTH, GL_NAME_LENGTH},
        {GLSL_UNIFORM_BLOCKS, GL_UNIFORM_BLOCK_ACTIVE_UNIFORMS, GL_NUM_ACTIVE_VARIABLES},
        {GLSL_UNIFORM_BLOCKS, GL_UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES, GL_ACTIVE_VARIABLES},
        {GLSL_UNIFORM_BLOCKS, GL_UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER, GL_REFERENCED_BY_VERTEX_SHADER},
        {GLSL_UNIFORM_BLOCKS, GL_UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER,
         GL_REFERENCED_BY_FRAGMENT_SHADER},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        if (rows[i][0] == interface && rows[i][1] == parameter)
            return rows[i][2];
    }
    return gles_bad_enum(ctx, "parameter", parameter);
}

void gles_GetActiveUniformsiv(struct gles_context *ctx, GLuint program, GLsizei count, const GLuint *indices,
                              GLenum parameter, GLint *values)
{
    struct list list = find_list(ctx, program, GLSL_UNIFORMS, 0);
    bool valid = list.linked && (count >= 0 || gles_negative(ctx, "count", count));
    for (GLsizei i = 0; valid && i < count; i++)
        valid = find_item(ctx, list, indices[i]) != NULL;
    GLenum property = valid ? property_for(ctx, list.interface, parameter) : 0;
    for (GLsizei i = 0; property && i < count; i++)
        write_property(ctx, list, items_of(list) + indices[i], property, 1, values + i);
}

void gles_GetActiveUniformBlockiv(struct gles_context *ctx, GLuint program, GLuint index, GLenum parameter,
                                  GLint *values)
{
    struct list list = find_list(ctx, program, GLSL_UNIFORM_BLOCKS, 0);
    const struct glsl_resource *block = find_item(ctx, list, index);
    GLenum property = block ? property_for(ctx, list.interface, parameter) : 0;
    if (property)
        write_property(ctx, list, block, property, INT32_MAX, values);
}

void gles_UniformBlockBinding(struct gles_context *ctx, GLuint name, GLuint index, GLuint binding)
{
    const struct gles_program *program = gles_find_program(ctx, name);
    if (!program || !find_item(ctx, (struct list){gles_listed(program, 0), GLSL_UNIFORM_BLOCKS}, index))
        return;
    struct gles_linked *linked = program->linked;
    if (binding >= GLES_MAX_UNIFORM_BUFFERS) {
        gles_error(ctx, GL_INVALID_VALUE, "the binding, %u, is not below %d", binding,
                   GLES_MAX_UNIFORM_BUFFERS);
    } else if (linked->block_bindings[index] != binding) {
        linked->block_bindings[index] = binding;
        gles_bind_blocks(linked);
        gles_dirty_all(ctx, GLES_DIRTY_BLOCKS | linked->dirty_too);
    }
}

/* ---- From indices to names ---- */

static void describe(struct gles_context *ctx, struct list list, GLuint index, GLsizei capacity,
                     GLsizei *length, GLint *size, GLenum *type, GLchar *name)
{
    const struct glsl_resource *item = find_item(ctx, list, index);
    if (!item || (capacity < 0 && !gles_negative(ctx, "buffer's size", capacity)))
        return;
    gles_copy_string(glsl_string(list.linked->code, item->name), capacity, length, name);
    if (size)
        *size = (GLint)item->size;
    if (type)
        *type = item->type;
}

void gles_GetProgramResourceName(struct gles_context *ctx, GLuint program, GLenum interface, GLuint index,
                                 GLsizei capacity, GLsizei *length, GLchar *name)
{
    describe(ctx, find_interface(ctx, program, interface, NAMED), index, capacity, length, NULL, NULL, name);
}

void gles_GetActiveAttrib(struct gles_context *ctx, GLuint program, GLuint index, GLsizei capacity,
                          GLsizei *length, GLint *size, GLenum *type, GLchar *name)
{
    describe(ctx, find_list(ctx, program, GLSL_INPUTS, BIT(GLSL_VERTEX)), index, capacity, length, size, type,
             name);
}

void gles_GetTransformFeedbackVarying(struct gles_context *ctx, GLuint program, GLuint index,
                                      GLsizei capacity, GLsizei *length, GLsizei *size, GLenum *type,
                                      GLchar *name)
{
    describe(ctx, find_list(ctx, program, GLSL_CAPTURES, 0), index, capacity, length, size, type, name);
}

void gles_GetActiveUniform(struct gles_context *ctx, GLuint program, GLuint index, GLsizei capacity,
                           GLsizei *length, GLint *size, GLenum *type, GLchar *name)
{
    describe(ctx, find_list(ctx, program, GLSL_UNIFORMS, 0), index, capacity, length, size, type, name);
}

void gles_GetActiveUniformBlockName(struct gles_context *ctx, GLuint program, GLuint index, GLsizei capacity,
                                    GLsizei *length, GLchar *name)
{
    describe(ctx, find_list(ctx, program, GLSL_UNIFORM_BLOCKS, 0), index, capacity, length, NULL, NULL, name);
}

/* ---- From names to indices and locations ---- */

static GLuint index_of(struct list list, const char *name)
{
    const struct glsl_resource *item =
        list.linked && name ? gles_find_resource(list.linked, list.interface, name, strlen(name)) : NULL;
    return item ? (GLuint)(item - items_of(list)) : GL_INVALID_INDEX;
}

GLuint gles_GetProgramResourceIndex(struct gles_context *ctx, GLuint program, GLenum interface,
                                    const GLchar *name)
{
    return index_of(find_interface(ctx, program, interface, NAMED), name);
}

GLuint gles_GetUniformBlockIndex(struct gles_context *ctx, GLuint program, const GLchar *name)
{
    return index_of(find_list(ctx, program, GLSL_UNIFORM_BLOCKS, 0), name);
}

void gles_GetUniformIndices(struct gles_context *ctx, GLuint program, GLsizei count,
                            const GLchar *const *names, GLuint *indices)
{
    struct list list = find_list(ctx, program, GLSL_UNIFORMS, 0);
    if (list.linked && count < 0)
        gles_negative(ctx, "count", count);
    for (GLsizei i = 0; list.linked && i < count; i++)
        indices[i] = index_of(list, names[i]);
}

/* The whole name is tried first, as "a[1]" is the name of an array if `a` is an array of arrays. */
static const struct glsl_resource *find_element(struct list list, const char *name, int32_t *element)
{
    GLuint index = index_of(list, name);
    *element = 0;
    if (index != GL_INVALID_INDEX)
        return items_of(list) + index;
    size_t length;
    *element = list.linked && name ? glsl_split_subscript(name, &length) : -1;
    const struct glsl_resource *array =
        *element > 0 ? gles_find_resource(list.linked, list.interface, name, length) : NULL;
    /* Its own name must go on with "[0]". */
    return array && (uint32_t)*element < array->size && glsl_string(list.linked->code, array->name)[length]
               ? array
               : NULL;
}

static GLint location_of(struct list list, const char *name)
{
    int32_t element;
    const struct glsl_resource *item = find_element(list, name, &element);
    if (!item || item->location < 0)
        return -1;
    bool by_column = element && list.interface != GLSL_UNIFORMS;
    return item->location + element * (by_column ? glsl_find_type(item->type)->columns : 1);
}

GLint gles_GetProgramResourceLocation(struct gles_context *ctx, GLuint program, GLenum interface,
                                      const GLchar *name)
{
    return location_of(find_located(ctx, program, interface, LOCATED, 0), name);
}

GLint gles_GetUniformLocation(struct gles_context *ctx, GLuint program, const GLchar *name)
{
    return location_of((struct list){gles_find_linked(ctx, program), GLSL_UNIFORMS}, name);
}

GLint gles_GetAttribLocation(struct gles_context *ctx, GLuint program, const GLchar *name)
{
    return location_of(find_located(ctx, program, GL_PROGRAM_INPUT, PORTS, BIT(GLSL_VERTEX)), name);
}

GLint gles_GetFragDataLocation(struct gles_context *ctx, GLuint program, const GLchar *name)
{
    return location_of(find_located(ctx, program, GL_PROGRAM_OUTPUT, PORTS, BIT(GLSL_FRAGMENT)), name);
}

GLint gles_GetProgramResourceLocationIndex(struct gles_context *ctx, GLuint program, GLenum interface,
                                           const GLchar *name)
{
    if (!gles_require(ctx, EXT_blend_func_extended))
        return -1;
    struct list list = find_located(ctx, program, interface, BIT(GLSL_OUTPUTS), 0);
    return location_index(list, find_element(list, name, &(int32_t){0}));
}

GLint gles_GetFragDataIndex(struct gles_context *ctx, GLuint program, const GLchar *name)
{
    return gles_GetProgramResourceLocationIndex(ctx, program, GL_PROGRAM_OUTPUT, name);
}
