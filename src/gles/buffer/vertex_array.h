/* Vertex array objects and current attribute values. */
#pragma once

#include "gles/buffer/buffer.h"

struct gles_attribute {
    struct gles_buffer *buffer; /* holds a reference; NULL for a client array */
    const void *pointer;        /* or offset */
    GLsizei given_stride;
    GLenum type;
    GLuint divisor;
    uint32_t stride;
    uint8_t components, element_size, alignment;
    uint8_t format; /* the VkFormat that reads it as it is, or VK_FORMAT_UNDEFINED if the device has none */
    bool normalized, integer;
};

struct gles_vertex_array {
    struct gles_object object;
    uint32_t enabled;
    struct gles_buffer *elements; /* holds a reference */
    struct gles_attribute attributes[GLES_MAX_ATTRIBUTES];
};

bool gles_vertex_arrays_init(struct gles_context *ctx);
void gles_vertex_arrays_deinit(struct gles_context *ctx);

/* glVertexAttribPointer or glVertexAttribIPointer once the arguments are known to be good. */
void gles_set_attribute(struct gles_context *ctx, uint32_t index, GLint components, GLenum type,
                        bool normalized, bool integer, GLsizei stride, const void *pointer);
