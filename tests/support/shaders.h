/* For tests that expect shaders to fail, or that look at a program before it is linked. */
#pragma once

#include "support/harness.h"

#define VERTEX100 "attribute vec4 position; void main() { gl_Position = position; }"
#define VERTEX300 "#version 300 es\nin vec4 position; void main() { gl_Position = position; }"
#define GREEN100 "void main() { gl_FragColor = vec4(0, 1, 0, 1); }"
#define GREEN300 "#version 300 es\nout lowp vec4 color; void main() { color = vec4(0, 1, 0, 1); }"

/* These start the work and ask for no result. `position` is bound to location 0. */
GLuint start_shader(GLenum type, const char *source);
GLuint attach_sources(const char *vertex_source, const char *fragment_source);
GLuint start_program(const char *vertex_source, const char *fragment_source);

GLint shader_value(GLuint shader, GLenum parameter);
GLint program_value(GLuint program, GLenum parameter);
/* The log of a shader or a program, valid until the next call. */
const char *info_log(GLuint object);

/* The shader fails to compile, or both compile and fail to link, and the log holds the words. */
void assert_compile_fails(GLenum type, const char *source, const char *words);
void assert_link_fails(const char *vertex_source, const char *fragment_source, const char *words);
/* The program draws a quad of this colour. */
void assert_draws(GLuint program, uint32_t color);
