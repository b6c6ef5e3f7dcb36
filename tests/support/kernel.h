/* The kernel's side of the system layer's dma-bufs. A program that links this has an `ioctl` of its own,
 * which answers for them and passes all else on. */
#pragma once

#include <pthread.h>
#include <stdint.h>
#include <sys/ioctl.h>
#include <sys/types.h>

/* Linux 6.0's interface, which older headers lack. */
struct fence_request {
    uint32_t flags;
    int32_t sync_file;
};
#define EXPORT_SYNC_FILE _IOWR('b', 2, struct fence_request)
#define IMPORT_SYNC_FILE _IOW('b', 3, struct fence_request)

/* The two ends of the socket that holds all fences. Processes that have the same ends share their fences. */
extern int fence_store[2];
void create_fence_store(void);
/* Held from when a sync file of several fences is signalled until this file's copy of it is closed. */
extern pthread_mutex_t merging;

/* If it is set, it gets every request for DRM, and returns an error number or 0. */
extern int (*drm_driver)(int fd, unsigned command, void *argument);

#define MAX_PASSED_DESCRIPTORS 250
/* As send and recv, for a message with descriptors. `fd_count` gives the room, and then how many came. */
ssize_t send_descriptors(int socket, const void *data, size_t size, const int *fds, size_t fd_count);
ssize_t receive_descriptors(int socket, void *data, size_t size, int *fds, size_t *fd_count);
