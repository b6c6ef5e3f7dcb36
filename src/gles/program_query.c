/* What a program says of itself: its state, and its attributes, outputs, uniforms and blocks. */
#include "gles/entry_points.h"
#include "gles/shader.h"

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

static bool check_index(struct gles_context *ctx, GLuint index, struct glsl_span span, GLsizei capacity)
{
    return (index < span.count && capacity >= 0) || gles_error(ctx, GL_INVALID_VALUE);
}

_Static_assert(!offsetof(struct glsl_port, name) && !offsetof(struct glsl_uniform, name) &&
                   !offsetof(struct glsl_block, name),
               "every item starts with its name");

static GLint longest_name(const struct glsl_program *code, struct glsl_span span, size_t item_size)
{
    GLint longest = 0;
    for (uint32_t i = 0; i < span.count; i++) {
        uint32_t name;
        memcpy(&name, (const char *)code + span.offset + i * item_size, sizeof(name));
        GLint size = gles_string_size(glsl_string(code, name));
        longest = MAX(longest, size);
    }
    return longest;
}

static bool get_es3_parameter(const struct gles_program *program, GLenum parameter, GLint *value)
{
    const struct glsl_program *code = code_of(program);
    if (parameter == GL_ACTIVE_UNIFORM_BLOCKS)
        *value = (GLint)code->blocks.count;
    else if (parameter == GL_ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH)
        *value = longest_name(code, code->blocks, sizeof(struct glsl_block));
    else if (parameter == GL_TRANSFORM_FEEDBACK_BUFFER_MODE)
        *value = code->feedback_separate ? GL_SEPARATE_ATTRIBS : GL_INTERLEAVED_ATTRIBS;
    else if (parameter == GL_TRANSFORM_FEEDBACK_VARYINGS)
        *value = (GLint)code->captures.count;
    else if (parameter == GL_TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH)
        *value = longest_name(code, code->captures, sizeof(struct glsl_port));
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
        *value = (GLint)code->attributes.count;
    else if (parameter == GL_ACTIVE_ATTRIBUTE_MAX_LENGTH)
        *value = longest_name(code, code->attributes, sizeof(struct glsl_port));
    else if (parameter == GL_ACTIVE_UNIFORMS)
        *value = (GLint)code->uniforms.count;
    else if (parameter == GL_ACTIVE_UNIFORM_MAX_LENGTH)
        *value = longest_name(code, code->uniforms, sizeof(struct glsl_uniform));
    else if (parameter == GL_PROGRAM_BINARY_LENGTH)
        *value = program->link_status ? (GLint)glsl_binary_size(code) : 0;
    else if (!gles_is_es3(ctx) || !get_es3_parameter(program, parameter, value))
        gles_error(ctx, GL_INVALID_ENUM);
}

void gles_GetProgramInfoLog(struct gles_context *ctx, GLuint name, GLsizei capacity, GLsizei *length,
                            GLchar *log)
{
    const struct gles_program *program = gles_find_program(ctx, name);
    if (program && (capacity >= 0 || gles_error(ctx, GL_INVALID_VALUE)))
        gles_copy_string(program->log, capacity, length, log);
}

void gles_GetAttachedShaders(struct gles_context *ctx, GLuint name, GLsizei capacity, GLsizei *count,
                             GLuint *shaders)
{
    const struct gles_program *program = gles_deletable_find(ctx, name, GL_PROGRAM);
    if (!program || (capacity < 0 && !gles_error(ctx, GL_INVALID_VALUE)))
        return;
    GLsizei written = 0;
    for (int i = 0; i < GLSL_STAGE_COUNT && written < capacity && shaders; i++) {
        if (program->shaders[i])
            shaders[written++] = gles_name_of(program->shaders[i]);
    }
    if (count)
        *count = written;
}

/* ---- Attributes, outputs and captured varyings ---- */

struct description {
    GLsizei capacity, *length;
    GLint *size;
    GLenum *type;
    GLchar *name;
};

static void describe(struct description out, const char *name, uint32_t size, GLenum type)
{
    gles_copy_string(name, out.capacity, out.length, out.name);
    if (out.size)
        *out.size = (GLint)size;
    if (out.type)
        *out.type = type;
}

static void describe_port(struct gles_context *ctx, const struct glsl_program *code, struct glsl_span span,
                          GLuint index, struct description out)
{
    if (check_index(ctx, index, span, out.capacity)) {
        const struct glsl_port *port = glsl_ports(code, span) + index;
        describe(out, glsl_string(code, port->name), port->size, port->type);
    }
}

void gles_GetActiveAttrib(struct gles_context *ctx, GLuint program, GLuint index, GLsizei capacity,
                          GLsizei *length, GLint *size, GLenum *type, GLchar *name)
{
    const struct glsl_program *code = find_code(ctx, program);
    if (code)
        describe_port(ctx, code, code->attributes, index,
                      (struct description){capacity, length, size, type, name});
}

void gles_GetTransformFeedbackVarying(struct gles_context *ctx, GLuint program, GLuint index,
                                      GLsizei capacity, GLsizei *length, GLsizei *size, GLenum *type,
                                      GLchar *name)
{
    const struct glsl_program *code = find_code(ctx, program);
    if (code)
        describe_port(ctx, code, code->captures, index,
                      (struct description){capacity, length, size, type, name});
}

static GLint locate_port(const struct glsl_program *code, struct glsl_span span, const char *name)
{
    size_t length, port_length;
    int32_t element = glsl_split_subscript(name, &length);
    for (const struct glsl_port *port = glsl_ports(code, span), *end = port + span.count; port < end;
         port++) {
        const char *port_name = glsl_string(code, port->name);
        bool is_array = glsl_split_subscript(port_name, &port_length) >= 0;
        if (length == port_length && memcmp(name, port_name, length) == 0)
            return element < (is_array ? (int32_t)port->size : 0) ? port->location + MAX(element, 0) : -1;
    }
    return -1;
}

GLint gles_GetAttribLocation(struct gles_context *ctx, GLuint program, const GLchar *name)
{
    const struct gles_linked *linked = gles_find_linked(ctx, program);
    return linked && name ? locate_port(linked->code, linked->code->attributes, name) : -1;
}

GLint gles_GetFragDataLocation(struct gles_context *ctx, GLuint program, const GLchar *name)
{
    const struct gles_linked *linked = gles_find_linked(ctx, program);
    return linked && name ? locate_port(linked->code, linked->code->outputs, name) : -1;
}

/* ---- Uniforms ---- */

void gles_GetActiveUniform(struct gles_context *ctx, GLuint program, GLuint index, GLsizei capacity,
                           GLsizei *length, GLint *size, GLenum *type, GLchar *name)
{
    const struct glsl_program *code = find_code(ctx, program);
    if (code && check_index(ctx, index, code->uniforms, capacity)) {
        const struct glsl_uniform *uniform = GLSL_ITEMS(code, struct glsl_uniform, uniforms) + index;
        describe((struct description){capacity, length, size, type, name}, glsl_string(code, uniform->name),
                 uniform->size, uniform->type);
    }
}

static const struct glsl_uniform *find_element(const struct gles_linked *linked, const char *name,
                                               int32_t *element)
{
    if (!linked || !name)
        return NULL;
    size_t length;
    int32_t subscript = glsl_split_subscript(name, &length);
    const struct glsl_uniform *uniform = gles_linked_uniform(linked, name, length);
    *element = MAX(subscript, 0);
    return uniform && subscript < (uniform->is_array ? (int32_t)uniform->size : 0) ? uniform : NULL;
}

GLint gles_GetUniformLocation(struct gles_context *ctx, GLuint program, const GLchar *name)
{
    int32_t element;
    const struct glsl_uniform *uniform = find_element(gles_find_linked(ctx, program), name, &element);
    return uniform && uniform->location >= 0 ? uniform->location + element : -1;
}

void gles_GetUniformIndices(struct gles_context *ctx, GLuint name, GLsizei count, const GLchar *const *names,
                            GLuint *indices)
{
    const struct gles_program *program = gles_find_program(ctx, name);
    if (program && count < 0)
        gles_error(ctx, GL_INVALID_VALUE);
    for (GLsizei i = 0; program && i < count; i++) {
        int32_t element;
        const struct glsl_uniform *uniform =
            find_element(program->link_status ? program->linked : NULL, names[i], &element);
        indices[i] =
            uniform && !element
                ? (GLuint)(uniform - GLSL_ITEMS(program->linked->code, struct glsl_uniform, uniforms))
                : GL_INVALID_INDEX;
    }
}

void gles_GetActiveUniformsiv(struct gles_context *ctx, GLuint program, GLsizei count, const GLuint *indices,
                              GLenum parameter, GLint *values)
{
    const struct glsl_program *code = find_code(ctx, program);
    bool valid = code && (count >= 0 || gles_error(ctx, GL_INVALID_VALUE));
    for (GLsizei i = 0; valid && i < count; i++)
        valid = check_index(ctx, indices[i], code->uniforms, 0);
    if (valid && (parameter < GL_UNIFORM_TYPE || parameter > GL_UNIFORM_IS_ROW_MAJOR))
        valid = gles_error(ctx, GL_INVALID_ENUM);
    for (GLsizei i = 0; valid && i < count; i++) {
        const struct glsl_uniform *uniform = GLSL_ITEMS(code, struct glsl_uniform, uniforms) + indices[i];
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
    for (GLuint i = 0; i < code->blocks.count; i++) {
        const char *own = glsl_string(code, GLSL_ITEMS(code, struct glsl_block, blocks)[i].name);
        if (strncmp(own, name, length) == 0 && (!own[length] || strcmp(own + length, "[0]") == 0))
            return i;
    }
    return GL_INVALID_INDEX;
}

void gles_GetActiveUniformBlockName(struct gles_context *ctx, GLuint program, GLuint index, GLsizei capacity,
                                    GLsizei *length, GLchar *name)
{
    const struct glsl_program *code = find_code(ctx, program);
    if (code && check_index(ctx, index, code->blocks, capacity))
        gles_copy_string(glsl_string(code, GLSL_ITEMS(code, struct glsl_block, blocks)[index].name), capacity,
                         length, name);
}

static struct gles_linked *find_block_owner(struct gles_context *ctx, GLuint name, GLuint index)
{
    const struct gles_program *program = gles_find_program(ctx, name);
    return program && check_index(ctx, index, code_of(program)->blocks, 0) ? program->linked : NULL;
}

void gles_GetActiveUniformBlockiv(struct gles_context *ctx, GLuint program, GLuint index, GLenum parameter,
                                  GLint *values)
{
    const struct gles_linked *linked = find_block_owner(ctx, program, index);
    if (!linked)
        return;
    const struct glsl_block *block = GLSL_ITEMS(linked->code, struct glsl_block, blocks) + index;
    if (parameter == GL_UNIFORM_BLOCK_BINDING) {
        *values = (GLint)linked->block_bindings[index];
    } else if (parameter == GL_UNIFORM_BLOCK_DATA_SIZE) {
        *values = (GLint)block->bytes;
    } else if (parameter == GL_UNIFORM_BLOCK_NAME_LENGTH) {
        *values = gles_string_size(glsl_string(linked->code, block->name));
    } else if (parameter == GL_UNIFORM_BLOCK_ACTIVE_UNIFORMS) {
        *values = (GLint)block->uniform_count;
    } else if (parameter == GL_UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES) {
        for (uint32_t i = 0; i < block->uniform_count; i++)
            values[i] = (GLint)(block->first_uniform + i);
    } else if (parameter == GL_UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER) {
        *values = (block->stages & BIT(GLSL_VERTEX)) != 0;
    } else if (parameter == GL_UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER) {
        *values = (block->stages & BIT(GLSL_FRAGMENT)) != 0;
    } else {
        gles_error(ctx, GL_INVALID_ENUM);
    }
}

void gles_UniformBlockBinding(struct gles_context *ctx, GLuint program, GLuint index, GLuint binding)
{
    struct gles_linked *linked = find_block_owner(ctx, program, index);
    if (!linked || (binding >= GLES_MAX_UNIFORM_BUFFERS && !gles_error(ctx, GL_INVALID_VALUE)) ||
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
