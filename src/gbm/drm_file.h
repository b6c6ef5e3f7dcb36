/* An open DRM node, and the few things that GBM asks of the kernel there. Thread safe.
 *
 * The kernel gives a buffer one GEM handle in each open file, however often it is imported, and the first
 * close ends it. So handles are counted here, and all devices on one open file share one drm_file. */
#pragma once

#include "util/array.h"
#include "util/lock.h"

#include <sys/types.h>

struct drm_handle {
    uint32_t name, users;
};

struct drm_file {
    dev_t number;
    bool has_dumb_buffers; /* that it can export; no render node has */
    int fd;                /* a copy of the program's, since buffers may last longer than that */

    int first_fd; /* what it is a copy of */
    uint32_t references;
    struct drm_file *next;
    struct lock lock; /* guards `handles`, and is held round the calls that make and close one */
    ARRAY_OF(struct drm_handle) handles;
};

/* The descriptor stays the caller's. NULL, with errno set, if it is no device or memory runs out. */
struct drm_file *drm_file_open(int fd);
void drm_file_close(struct drm_file *file);

/* Takes a reference to the dma-buf's handle. 0, with errno set, if the device cannot use the buffer. */
uint32_t drm_file_take_handle(struct drm_file *file, int dma_buf);
/* Accepts 0. */
void drm_file_drop_handle(struct drm_file *file, uint32_t name);

/* Linear memory that the device can scan out. The caller gets the descriptor and a reference to the handle.
 */
struct drm_dumb_buffer {
    int dma_buf;
    uint32_t handle, pitch;
};
/* False with errno set. */
bool drm_file_create_dumb(struct drm_file *file, uint32_t width, uint32_t height, uint32_t pixel_size,
                          struct drm_dumb_buffer *out);

/* An ioctl that is tried again if a signal interrupts it. */
bool drm_ask(int fd, unsigned command, void *argument);
