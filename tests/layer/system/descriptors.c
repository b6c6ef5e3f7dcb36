#include "layer/system/descriptors.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <unistd.h>

#define DMA_BUF_NAME "vkegl-dma-buf"
#define PATIENCE_MS 60000

static bool is_named(int fd, const char *name)
{
    char path[32], target[64] = "";
    snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
    return readlink(path, target, sizeof(target) - 1) > 0 && strcmp(target, name) == 0;
}

int fake_dma_buf(size_t size)
{
    int fd = memfd_create(DMA_BUF_NAME, MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (fd >= 0 && (ftruncate(fd, (off_t)size) || fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW))) {
        close(fd);
        return -1;
    }
    return fd;
}

bool is_fake_dma_buf(int fd)
{
    return is_named(fd, "/memfd:" DMA_BUF_NAME " (deleted)");
}

/* Only O_NONBLOCK tells the two kinds apart. */
static bool is_eventfd(int fd, int blocking)
{
    return is_named(fd, "anon_inode:[eventfd]") && (fcntl(fd, F_GETFL) & O_NONBLOCK) == blocking;
}

int fake_sync_file(bool signalled)
{
    return eventfd(signalled, EFD_CLOEXEC);
}

bool is_fake_sync_file(int fd)
{
    return is_eventfd(fd, 0);
}

int fake_counter(void)
{
    return eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK | EFD_SEMAPHORE);
}

bool is_fake_counter(int fd)
{
    return is_eventfd(fd, O_NONBLOCK);
}

void signal_fake(int fd)
{
    if (eventfd_write(fd, 1) != 0)
        abort();
}

static bool poll_for(int fd, int milliseconds)
{
    struct pollfd request = {fd, POLLIN, 0};
    while (poll(&request, 1, milliseconds) < 0 && errno == EINTR)
        continue;
    return request.revents & POLLIN;
}

bool is_readable(int fd)
{
    return poll_for(fd, 0);
}

bool await_readable(int fd)
{
    return poll_for(fd, PATIENCE_MS);
}
