/* Random well-typed GLSL ES programs, which draw the same picture on every correct implementation.
 *
 * They have no undefined behaviour, and nothing in them depends on an order of evaluation that the language
 * leaves open. Their arithmetic is exact, since every float is a small multiple of a power of two. Red, green
 * and blue are a hash of the values that were computed. Functions that cannot be exact go only into alpha,
 * and never into a decision. */
#pragma once

#include <stdbool.h>

/* The largest magnitude that a float or int uniform may hold. A float must also be a multiple of 0.5. */
enum { GENERATED_UNIFORM_LIMIT = 8 };

/* The program draws points at the pixel centres in its attribute `position`, in window coordinates. Its
 * uniform blocks are std140. The caller frees both sources. */
struct generated_program {
    char *vertex_source, *fragment_source;
};

/* Draws on the runner's random numbers. `size` is that of the square viewport. The random code is in one
 * stage, and the other stage only passes values on. */
struct generated_program generate_program(bool es3, bool in_vertex_stage, int size);
