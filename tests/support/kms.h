/* Stands in for DRM nodes: dumb buffers, and handles for dma-bufs. Each node is a harmless device file, whose
 * requests for DRM are answered here. As in the kernel, a buffer has one handle on a node, which the first
 * close ends. */
#pragma once

#include "support/dma_buf.h"

enum node {
    GPU_NODE,     /* the Vulkan device's primary node */
    RENDER_NODE,  /* its render node, which has no dumb buffers */
    DISPLAY_NODE, /* a display controller, which imports nothing but its own buffers */
    NODE_COUNT,
};

/* start_kms zeroes it. */
extern struct kms {
    bool odd_pitches;                 /* Dumb buffers have a pitch that the Vulkan device refuses. */
    bool gpu_imports_nothing;         /* Its primary node is like the display's. */
    bool out_of_memory;               /* For dumb buffers. */
    atomic_int handles, dumb_buffers; /* that are open; that were made */
    atomic_int bad_closes;
} kms;

/* Gives the Vulkan device its nodes, so no instance may be open. Skips the test without the system layer. */
void start_kms(void);
int open_node(enum node node);
/* The dma-buf that a display would read for the handle, which stays the node's. */
int buffer_of_handle(enum node node, uint32_t handle);
