/* vkegl-info's part on what a display shares with the rest of the system. */
#pragma once

#include <EGL/egl.h>
#include <jansson.h>

/* A new object with "render_node" and "dma_buf_formats". */
json_t *describe_sharing(EGLDisplay display);

void print_render_node(const json_t *sharing);
void print_dma_buf_formats(const json_t *sharing);
