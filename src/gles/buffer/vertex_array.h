/* Vertex array objects, and the current values that stand in for arrays. */
#pragma once

#include "gles/buffer/buffer.h"

struct gles_vertex_binding {
    struct gles_buffer *buffer; /* holds a reference; NULL for a client array */
    uintptr_t offset;           /* or address, in vertex array 0 */
    uint32_t stride, divisor;
    uint32_t attributes; /* mask of those that read it */
};

struct gles_attribute {
    /* Worked out from its binding, so that a draw need not look there. */
    struct gles_buffer *buffer;
    const void *pointer; /* or offset */
    uint32_t stride;     /* with 0, every vertex has the first element, and there is no divisor */
    GLuint divisor;

    GLenum type;
    uint8_t components, element_size, alignment;
    uint8_t format; /* the VkFormat that reads it as it is, or VK_FORMAT_UNDEFINED if the device has none */
    bool normalized, integer;
    uint8_t binding;
    uint16_t relative_offset;
    GLsizei given_stride; /* only for queries, as is the next */
    const void *given_pointer;
};

struct gles_vertex_array {
    struct gles_object object;
    uint32_t enabled;
    struct gles_buffer *elements; /* holds a reference */
    struct gles_attribute attributes[GLES_MAX_ATTRIBUTES];
    struct gles_vertex_binding bindings[GLES_MAX_ATTRIBUTES];
};

bool gles_vertex_arrays_init(struct gles_context *ctx);
void gles_vertex_arrays_deinit(struct gles_context *ctx);
/* Gives a zeroed one its first state. */
void gles_vertex_array_init(struct gles_context *ctx, struct gles_vertex_array *array);

/* glVertexAttribPointer or glVertexAttribIPointer once the arguments are known to be good. */
void gles_set_attribute(struct gles_context *ctx, uint32_t index, GLint components, GLenum type,
                        bool normalized, bool integer, GLsizei stride, const void *pointer);
/* For a buffer that is being deleted. */
void gles_detach_vertex_buffer(struct gles_context *ctx, const struct gles_buffer *buffer);

/* False, with the error set, unless it is the index of an attribute or of a binding. */
static inline bool gles_check_attribute(struct gles_context *ctx, GLuint index)
{
    if (LIKELY(index < GLES_MAX_ATTRIBUTES))
        return true;
    gles_error(ctx, GL_INVALID_VALUE, "the index, %u, is not below %d", index, GLES_MAX_ATTRIBUTES);
    return false;
}

/* False, with the error set, while vertex array 0 is bound. */
bool gles_check_own_vertex_array(struct gles_context *ctx);
/* One of the indexed states GL_VERTEX_BINDING_*; false for any other name. */
bool gles_find_vertex_binding(const struct gles_context *ctx, GLenum name, GLuint index, GLint64 *out);
