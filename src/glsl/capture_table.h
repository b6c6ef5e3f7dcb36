/* The interface of GLSL_MODULE_CAPTURE, the vertex shader as a compute shader. One invocation reads one
 * vertex of one instance, runs the shader and writes the captured varyings.
 *
 * It has the vertex shader's bindings, and storage buffers after the last of the program's. Vulkan promises
 * only four of those, and the default block may take one. So all arrays lie in one, and there may be fewer
 * slots than feedback buffers: then the draw is dispatched in rounds, and round R writes buffer R * slots + S
 * in slot S. */
#pragma once

#include "glsl/glsl.h"

enum { GLSL_CAPTURE_GROUP_SIZE = 64 };

/* Counted from the first binding after the program's. */
enum { GLSL_CAPTURE_TABLE, GLSL_CAPTURE_VERTICES, GLSL_CAPTURE_FIRST_SLOT };

/* How a component becomes a float. The type of the input says what one becomes otherwise. */
enum { GLSL_READ_SIGNED = 1, GLSL_READ_NORMALIZED = 2, GLSL_READ_FLOAT = 4 };

/* No component of an element lies in two words. */
struct glsl_pulled_input {
    uint32_t offset, stride; /* element N starts at byte offset + N * stride, modulo 2^32 */
    uint32_t divisor;        /* 0: N counts the dispatch's vertices; else it is gl_InstanceID / divisor */
    uint32_t last_word;      /* stands in for those after it */
    uint32_t components, bits, fourth_bits, reading;
    uint32_t absent[4]; /* the values of the components that it lacks */
};

struct glsl_capture_table {
    uint32_t first_vertex, first_instance;
    uint32_t count, total; /* the vertices of each instance, and of all */
    uint32_t round;
    uint32_t listed; /* 1 if `count` words follow the table, which stand for the vertices 0, 1, ... */
    uint32_t first_words[GLSL_MAX_FEEDBACK_BUFFERS]; /* in each buffer's binding */
    struct glsl_pulled_input inputs[GLSL_MAX_ATTRIBUTES];
};
