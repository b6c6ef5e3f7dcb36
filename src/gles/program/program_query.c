/* What a program says of itself: its state, and its attributes, outputs, uniforms and blocks. */
#include "gles/entry_points.h"
#include "gles/program/program.h"

#include <string.h>

/* A program that is not linked has an empty interface. */
static const struct glsl_program *code_of(const struct gles_program *program)
{
    static const struct glsl_program empty;
    return program->link_status ? program->linked->code : &empty;
}

static const struct glsl_program *find_code(struct gles_context *ctx, GLuint name)
{
    const struct gles_program *program = gles_find_program(ctx, name);
    return program ? code_of(program) : NULL;
}

static bool check_index(struct gles_context *ctx, const struct glsl_program *code,
                        enum glsl_interface interface, GLuint index, GLsizei capacity)
{
    uint32_t count = code->resources[interface].count;
    if (index >= count)
        return gles_error(ctx, GL_INVALID_VALUE, "the index, %u, is not below the %u that the program has",
                          index, count);
    return capacity >= 0 || gles_negative(ctx, "buffer's size", capacity);
}

static GLint longest_name(const struct glsl_program *code, enum glsl_interface interface)
{
    GLint longest = 0;
    GLSL_EACH(struct glsl_resource, resource, code, resources[interface]) {
        GLint size = gles_string_size(glsl_string(code, resource->name));
        longest = MAX(longest, size);
    }
    return longest;
}

static bool get_es3_parameter(const struct gles_program *program, GLenum parameter, GLint *value)
{
    const struct glsl_program *code = code_of(program);
    if (parameter == GL_ACTIVE_UNIFORM_BLOCKS)
        *value = (GLint)code->resources[GLSL_UNIFORM_BLOCKS].count;
    else if (parameter == GL_ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH)
        *value = longest_name(code, GLSL_UNIFORM_BLOCKS);
    else if (parameter == GL_TRANSFORM_FEEDBACK_BUFFER_MODE)
        *value = code->feedback_separate ? GL_SEPARATE_ATTRIBS : GL_INTERLEAVED_ATTRIBS;
    else if (parameter == GL_TRANSFORM_FEEDBACK_VARYINGS)
        *value = (GLint)code->resources[GLSL_CAPTURES].count;
    else if (parameter == GL_TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH)
        *value = longest_name(code, GLSL_CAPTURES);
    else if (parameter == GL_PROGRAM_BINARY_RETRIEVABLE_HINT)
        *value = program->binary_retrievable;
    else
        return false;
    return true;
}

void gles_GetProgramiv(struct gles_context *ctx, GLuint name, GLenum parameter, GLint *value)
{
    const struct gles_program *program = parameter == GL_COMPLETION_STATUS_KHR
                                             ? gles_deletable_find(ctx, name, GL_PROGRAM)
                                             : gles_find_program(ctx, name);
    if (!program)
        return;
    const struct glsl_program *code = code_of(program);
    if (parameter == GL_COMPLETION_STATUS_KHR)
        *value = !program->pending_link || glsl_task_done(program->pending_link);
    else if (parameter == GL_DELETE_STATUS)
        *value = program->base.deleted;
    else if (parameter == GL_LINK_STATUS)
        *value = program->link_status;
    else if (parameter == GL_VALIDATE_STATUS)
        *value = program->validate_status;
    else if (parameter == GL_INFO_LOG_LENGTH)
        *value = gles_string_size(program->log);
    else if (parameter == GL_ATTACHED_SHADERS)
        *value = !!program->shaders[GLSL_VERTEX] + !!program->shaders[GLSL_FRAGMENT];
    else if (parameter == GL_ACTIVE_ATTRIBUTES)
        *value = (GLint)code->resources[GLSL_INPUTS].count;
    else if (parameter == GL_ACTIVE_ATTRIBUTE_MAX_LENGTH)
        *value = longest_name(code, GLSL_INPUTS);
    else if (parameter == GL_ACTIVE_UNIFORMS)
        *value = (GLint)code->resources[GLSL_UNIFORMS].count;
    else if (parameter == GL_ACTIVE_UNIFORM_MAX_LENGTH)
        *value = longest_name(code, GLSL_UNIFORMS);
    else if (parameter == GL_PROGRAM_BINARY_LENGTH)
        *value = program->link_status ? (GLint)glsl_binary_size(code) : 0;
    else if (!gles_is_es3(ctx) || !get_es3_parameter(program, parameter, value))
        gles_bad_enum(ctx, "parameter", parameter);
}

void gles_GetProgramInfoLog(struct gles_context *ctx, GLuint name, GLsizei capacity, GLsizei *length,
                            GLchar *log)
{
    const struct gles_program *program = gles_find_program(ctx, name);
    if (program && (capacity >= 0 || gles_negative(ctx, "buffer's size", capacity)))
        gles_copy_string(program->log, capacity, length, log);
}

void gles_GetAttachedShaders(struct gles_context *ctx, GLuint name, GLsizei capacity, GLsizei *count,
                             GLuint *shaders)
{
    const struct gles_program *program = gles_deletable_find(ctx, name, GL_PROGRAM);
    if (!program || (capacity < 0 && !gles_negative(ctx, "count", capacity)))
        return;
    GLsizei written = 0;
    for (int i = 0; i < GLSL_STAGE_COUNT && written < capacity && shaders; i++) {
        if (program->shaders[i])
            shaders[written++] = gles_name_of(program->shaders[i]);
    }
    if (count)
        *count = written;
}

/* ---- Any resource ---- */

struct description {
    GLsizei capacity, *length;
    GLint *size;
    GLenum *type;
    GLchar *name;
};

static void describe(struct gles_context *ctx, GLuint program, enum glsl_interface interface, GLuint index,
                     struct description out)
{
    const struct glsl_program *code = find_code(ctx, program);
    if (!code || !check_index(ctx, code, interface, index, out.capacity))
        return;
    const struct glsl_resource *resource = &glsl_resources(code, interface)[index];
    gles_copy_string(glsl_string(code, resource->name), out.capacity, out.length, out.name);
    if (out.size)
        *out.size = (GLint)resource->size;
    if (out.type)
        *out.type = resource->type;
}

void gles_GetActiveAttrib(struct gles_context *ctx, GLuint program, GLuint index, GLsizei capacity,
                          GLsizei *length, GLint *size, GLenum *type, GLchar *name)
{
    describe(ctx, program, GLSL_INPUTS, index, (struct description){capacity, length, size, type, name});
}

void gles_GetTransformFeedbackVarying(struct gles_context *ctx, GLuint program, GLuint index,
                                      GLsizei capacity, GLsizei *length, GLsizei *size, GLenum *type,
                                      GLchar *name)
{
    describe(ctx, program, GLSL_CAPTURES, index, (struct description){capacity, length, size, type, name});
}

void gles_GetActiveUniform(struct gles_context *ctx, GLuint program, GLuint index, GLsizei capacity,
                           GLsizei *length, GLint *size, GLenum *type, GLchar *name)
{
    describe(ctx, program, GLSL_UNIFORMS, index, (struct description){capacity, length, size, type, name});
}

void gles_GetActiveUniformBlockName(struct gles_context *ctx, GLuint program, GLuint index, GLsizei capacity,
                                    GLsizei *length, GLchar *name)
{
    describe(ctx, program, GLSL_UNIFORM_BLOCKS, index,
             (struct description){capacity, length, NULL, NULL, name});
}

/* ---- Attributes and outputs ---- */

static GLint locate_port(const struct glsl_program *code, enum glsl_interface interface, const char *name)
{
    size_t length, port_length;
    int32_t element = glsl_split_subscript(name, &length);
    GLSL_EACH(struct glsl_resource, port, code, resources[interface]) {
        const char *port_name = glsl_string(code, port->name);
        glsl_split_subscript(port_name, &port_length);
        if (length == port_length && memcmp(name, port_name, length) == 0)
            return element < (port->is_array ? (int32_t)port->size : 0) ? port->location + MAX(element, 0)
                                                                        : -1;
    }
    return -1;
}

GLint gles_GetAttribLocation(struct gles_context *ctx, GLuint program, const GLchar *name)
{
    const struct gles_linked *linked = gles_find_linked(ctx, program);
    return linked && name ? locate_port(linked->code, GLSL_INPUTS, name) : -1;
}

GLint gles_GetFragDataLocation(struct gles_context *ctx, GLuint program, const GLchar *name)
{
    const struct gles_linked *linked = gles_find_linked(ctx, program);
    return linked && name ? locate_port(linked->code, GLSL_OUTPUTS, name) : -1;
}

/* ---- Uniforms ---- */

static const struct glsl_resource *find_element(const struct gles_linked *linked, const char *name,
                                                int32_t *element)
{
    if (!linked || !name)
        return NULL;
    size_t length;
    int32_t subscript = glsl_split_subscript(name, &length);
    const struct glsl_resource *uniform = gles_linked_uniform(linked, name, length);
    *element = MAX(subscript, 0);
    return uniform && subscript < (uniform->is_array ? (int32_t)uniform->size : 0) ? uniform : NULL;
}

GLint gles_GetUniformLocation(struct gles_context *ctx, GLuint program, const GLchar *name)
{
    int32_t element;
    const struct glsl_resource *uniform = find_element(gles_find_linked(ctx, program), name, &element);
    return uniform && uniform->location >= 0 ? uniform->location + element : -1;
}

void gles_GetUniformIndices(struct gles_context *ctx, GLuint name, GLsizei count, const GLchar *const *names,
                            GLuint *indices)
{
    const struct gles_program *program = gles_find_program(ctx, name);
    if (program && count < 0)
        gles_negative(ctx, "count", count);
    for (GLsizei i = 0; program && i < count; i++) {
        int32_t element;
        const struct glsl_resource *uniform =
            find_element(program->link_status ? program->linked : NULL, names[i], &element);
        indices[i] = uniform && !element
                         ? (GLuint)(uniform - glsl_resources(program->linked->code, GLSL_UNIFORMS))
                         : GL_INVALID_INDEX;
    }
}

void gles_GetActiveUniformsiv(struct gles_context *ctx, GLuint program, GLsizei count, const GLuint *indices,
                              GLenum parameter, GLint *values)
{
    const struct glsl_program *code = find_code(ctx, program);
    bool valid = code && (count >= 0 || gles_negative(ctx, "count", count));
    for (GLsizei i = 0; valid && i < count; i++)
        valid = check_index(ctx, code, GLSL_UNIFORMS, indices[i], 0);
    if (valid && (parameter < GL_UNIFORM_TYPE || parameter > GL_UNIFORM_IS_ROW_MAJOR))
        valid = gles_bad_enum(ctx, "parameter", parameter);
    for (GLsizei i = 0; valid && i < count; i++) {
        const struct glsl_resource *uniform = glsl_resources(code, GLSL_UNIFORMS) + indices[i];
        bool in_block = uniform->block >= 0;
        const GLint all[] = {
            [GL_UNIFORM_TYPE - GL_UNIFORM_TYPE] = (GLint)uniform->type,
            [GL_UNIFORM_SIZE - GL_UNIFORM_TYPE] = (GLint)uniform->size,
            [GL_UNIFORM_NAME_LENGTH - GL_UNIFORM_TYPE] = gles_string_size(glsl_string(code, uniform->name)),
            [GL_UNIFORM_BLOCK_INDEX - GL_UNIFORM_TYPE] = uniform->block,
            [GL_UNIFORM_OFFSET - GL_UNIFORM_TYPE] = in_block ? (GLint)uniform->offset : -1,
            [GL_UNIFORM_ARRAY_STRIDE - GL_UNIFORM_TYPE] = in_block ? (GLint)uniform->array_stride : -1,
            [GL_UNIFORM_MATRIX_STRIDE - GL_UNIFORM_TYPE] = in_block ? (GLint)uniform->matrix_stride : -1,
            [GL_UNIFORM_IS_ROW_MAJOR - GL_UNIFORM_TYPE] = (GLint)uniform->row_major,
        };
        values[i] = all[parameter - GL_UNIFORM_TYPE];
    }
}

/* ---- Uniform blocks ---- */

GLuint gles_GetUniformBlockIndex(struct gles_context *ctx, GLuint program, const GLchar *name)
{
    const struct glsl_program *code = find_code(ctx, program);
    if (!code || !name)
        return GL_INVALID_INDEX;
    size_t length = strlen(name);
    for (GLuint i = 0; i < code->resources[GLSL_UNIFORM_BLOCKS].count; i++) {
        const char *own = glsl_string(code, glsl_resources(code, GLSL_UNIFORM_BLOCKS)[i].name);
        if (strncmp(own, name, length) == 0 && (!own[length] || strcmp(own + length, "[0]") == 0))
            return i;
    }
    return GL_INVALID_INDEX;
}

static struct gles_linked *find_block_owner(struct gles_context *ctx, GLuint name, GLuint index)
{
    const struct gles_program *program = gles_find_program(ctx, name);
    return program && check_index(ctx, code_of(program), GLSL_UNIFORM_BLOCKS, index, 0) ? program->linked
                                                                                        : NULL;
}

void gles_GetActiveUniformBlockiv(struct gles_context *ctx, GLuint program, GLuint index, GLenum parameter,
                                  GLint *values)
{
    const struct gles_linked *linked = find_block_owner(ctx, program, index);
    if (!linked)
        return;
    const struct glsl_resource *block = glsl_resources(linked->code, GLSL_UNIFORM_BLOCKS) + index;
    if (parameter == GL_UNIFORM_BLOCK_BINDING) {
        *values = (GLint)linked->block_bindings[index];
    } else if (parameter == GL_UNIFORM_BLOCK_DATA_SIZE) {
        *values = (GLint)block->bytes;
    } else if (parameter == GL_UNIFORM_BLOCK_NAME_LENGTH) {
        *values = gles_string_size(glsl_string(linked->code, block->name));
    } else if (parameter == GL_UNIFORM_BLOCK_ACTIVE_UNIFORMS) {
        *values = (GLint)block->member_count;
    } else if (parameter == GL_UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES) {
        for (uint32_t i = 0; i < block->member_count; i++)
            values[i] = (GLint)(block->first_member + i);
    } else if (parameter == GL_UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER) {
        *values = (block->stages & BIT(GLSL_VERTEX)) != 0;
    } else if (parameter == GL_UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER) {
        *values = (block->stages & BIT(GLSL_FRAGMENT)) != 0;
    } else {
        gles_bad_enum(ctx, "parameter", parameter);
    }
}

void gles_UniformBlockBinding(struct gles_context *ctx, GLuint program, GLuint index, GLuint binding)
{
    struct gles_linked *linked = find_block_owner(ctx, program, index);
    if (!linked ||
        (binding >= GLES_MAX_UNIFORM_BUFFERS &&
         !gles_error(ctx, GL_INVALID_VALUE, "the binding, %u, is not below %d", binding,
                     GLES_MAX_UNIFORM_BUFFERS)) ||
        linked->block_bindings[index] == binding)
        return;
    linked->block_bindings[index] = binding;
    struct gles_executable *executable = &linked->executable;
    const struct glsl_binding *bindings =
        GLSL_ITEMS(linked->code, struct glsl_binding, bindings) + executable->sampler_count;
    for (uint32_t i = 0; i < executable->block_count; i++)
        executable->blocks[i].binding = linked->block_bindings[bindings[i].index];
    gles_dirty_all(ctx, GLES_DIRTY_BLOCKS);
}
