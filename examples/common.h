/* The set-up that the examples share. Every function ends the program if it fails. */
#pragma once

#include <EGL/egl.h>
#include <GLES2/gl2.h>
#include <stdbool.h>

#define GLSL(...) "precision highp float;\n" #__VA_ARGS__

extern EGLDisplay display;
/* RGBA8 with a depth buffer, for pbuffers that can be bound as textures. */
extern EGLConfig config;

void require(bool condition, const char *what);
void open_display(void);
/* Makes a new ES 2.0 context current in this thread, on a new pbuffer that it returns. */
EGLSurface start_context(int width, int height);
/* The attributes `position` and `normal` get locations 0 and 1. */
GLuint use_program(const char *vertex_source, const char *fragment_source);
/* A new 2D texture with linear filtering and no storage, left bound. */
GLuint create_texture(void);
/* Draws the square from -1 to 1 through attribute 0. */
void draw_square(void);
/* Saves the current surface at half its size, which smooths the edges. */
void save_png(const char *path, int width, int height);
void close_display(void);
