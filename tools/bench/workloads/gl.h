/* EGL and OpenGL ES, opened at run time, and what the workloads on them share. */
#pragma once

#include "workloads/workload.h"

#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES3/gl31.h>

#include <GLES2/gl2ext.h>

/* Called as egl.MakeCurrent(...) and gl.DrawArrays(...). These are the libraries' exported symbols, which a
 * linked program calls too. */
extern struct egl_functions {
#define EGL_FUNCTION(name) __typeof__(&egl##name) name;
#define GL_FUNCTION(name)
#include "workloads/functions.def"
} egl;

extern struct gl_functions {
#define EGL_FUNCTION(name)
#define GL_FUNCTION(name) __typeof__(&gl##name) name;
#include "workloads/functions.def"
} gl;

extern struct gl_state {
    EGLDisplay display;
    EGLConfig config;
    EGLSurface surface;
    EGLContext context;
    int es_version;
} state;

extern const struct backend gl_backend;

bool lists(const char *list, const char *name);

/* These give up on failure. */
void require_egl(bool success, const char *function);
void require_extension(const char *list, const char *name);
void require_version(int major, int minor);
EGLContext create_context(EGLContext share);
EGLSurface create_pbuffer(int size, bool bindable);
void make_current(EGLSurface surface, EGLContext context);
void require_complete_framebuffer(void);

/* Gives the current context the background colour, additive blend factors and a buffer of all cells, from
 * which attributes 0 and 1 (`position` and `texcoord`) are fed. */
void prepare_context(void);
/* Feeds both attributes from the bound buffer, or from memory. */
void point_at_vertices(const struct vertex *vertices);
GLuint create_buffer(GLenum target, size_t size, const void *data, GLenum usage);
GLuint create_vertex_array(void);
void attach_shader(GLuint program, GLenum type, const char *source);
/* Waits for the link, and gives up if it failed. */
void use_linked(GLuint program);
/* These leave the program current. The colour program's uniform is returned through `color`. */
GLuint build_program(const char *vertex_source, const char *fragment_source);
GLuint build_cell_program(const char *fragment_source);
GLuint build_color_program(GLint *color);
GLuint build_texture_program(void);
/* These leave the object bound. Textures have nearest filtering. */
GLuint create_empty_texture(void);
GLuint create_texture(int size, const struct color *texels);
GLuint create_solid_texture(struct color color);
GLuint create_framebuffer(GLenum attachment, GLuint texture);

#define GLSL(...) "precision mediump float;\n" #__VA_ARGS__

static inline void draw_cell(unsigned cell)
{
    gl.DrawArrays(GL_TRIANGLE_STRIP, (GLint)(cell % CELL_COUNT * 4), 4);
}

extern const struct steps draw_plain, draw_uniform, draw_texture, draw_state, draw_stream, draw_client,
    draw_append;
extern const struct steps upload, mipmaps, readback, through_framebuffer, through_pbuffer, through_image;
extern const struct steps compile, fill, threads, game;
extern const struct steps convert_upload, convert_read, multisample, compute, new_state, game_streaming,
    sharing_contexts;
paint_function paint_mipmaps, paint_fill, paint_threads, paint_game;
paint_function paint_spots, paint_multisample, paint_compute, paint_new_state, paint_game_streaming;

/* The variants of convert_upload and convert_read. */
enum {
    CONVERT_RGB16F,
    CONVERT_RGBA16F,
    CONVERT_R11G11B10,
    CONVERT_RGB32F,
    CONVERT_RGBA4,
    CONVERT_RGB565,
    CONVERT_ETC2,
    CONVERT_ASTC
};
/* A variant of new_state has a bit for each thing that its draws bring. */
enum { NEW_BLEND = 1, NEW_LAYOUT = 2, NEW_PROGRAM = 4 };
