/* The fences of all buffers are one message, which lies in a socket. Whoever has received it has the lock,
 * until it is sent back. While it lies there, its descriptors count for no process. */
#include "support/kernel.h"

#include "layer/system/descriptors.h"
#include "layer/system/settings.h"
#include "util/macros.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/dma-buf.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

int fence_store[2] = {-1, -1};
int (*drm_driver)(int fd, unsigned command, void *argument);

struct fences {
    size_t count;
    int fds[MAX_PASSED_DESCRIPTORS];
    struct owner {
        ino_t buffer;
        uint64_t writes;
    } owners[MAX_PASSED_DESCRIPTORS];
};

union rights {
    struct cmsghdr header;
    char bytes[CMSG_SPACE(MAX_PASSED_DESCRIPTORS * sizeof(int))];
};

ssize_t send_descriptors(int socket, const void *data, size_t size, const int *fds, size_t fd_count)
{
    union rights rights = {.bytes = {0}};
    struct msghdr message = {.msg_iov = &(struct iovec){(void *)data, size}, .msg_iovlen = 1};
    if (fd_count) {
        rights.header = (struct cmsghdr){
            .cmsg_len = CMSG_LEN(fd_count * sizeof(int)), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
        memcpy(rights.bytes + CMSG_LEN(0), fds, fd_count * sizeof(int));
        message.msg_control = &rights;
        message.msg_controllen = CMSG_SPACE(fd_count * sizeof(int));
    }
    return TEMP_FAILURE_RETRY(sendmsg(socket, &message, MSG_NOSIGNAL));
}

ssize_t receive_descriptors(int socket, void *data, size_t size, int *fds, size_t *fd_count)
{
    union rights rights;
    struct msghdr message = {.msg_iov = &(struct iovec){data, size},
                             .msg_iovlen = 1,
                             .msg_control = &rights,
                             .msg_controllen = CMSG_LEN(*fd_count * sizeof(int))};
    ssize_t received = TEMP_FAILURE_RETRY(recvmsg(socket, &message, MSG_CMSG_CLOEXEC | MSG_TRUNC));
    *fd_count =
        received >= 0 && message.msg_controllen ? (rights.header.cmsg_len - CMSG_LEN(0)) / sizeof(int) : 0;
    if (*fd_count)
        memcpy(fds, rights.bytes + CMSG_LEN(0), *fd_count * sizeof(int));
    return received;
}

static void close_fences(const struct fences *fences)
{
    for (size_t i = 0; i < fences->count; i++)
        close(fences->fds[i]);
}

static void put_fences(const struct fences *fences)
{
    if (send_descriptors(fence_store[0], fences->owners, sizeof(fences->owners), fences->fds, fences->count) <
        0)
        abort();
    close_fences(fences);
}

/* Those that are signalled are forgotten. */
static void take_fences(struct fences *fences)
{
    size_t count = COUNT_OF(fences->fds);
    if (receive_descriptors(fence_store[1], fences->owners, sizeof(fences->owners), fences->fds, &count) < 0)
        abort();
    fences->count = 0;
    for (size_t i = 0; i < count; i++) {
        if (is_readable(fences->fds[i])) {
            close(fences->fds[i]);
        } else {
            fences->owners[fences->count] = fences->owners[i];
            fences->fds[fences->count++] = fences->fds[i];
        }
    }
}

void create_fence_store(void)
{
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, fence_store) != 0)
        abort();
    put_fences(&(struct fences){0});
}

static int copy_descriptor(int fd)
{
    return fcntl(fd, F_DUPFD_CLOEXEC, 0);
}

/* Copies those that the use has to wait for. False if descriptors ran out. */
static bool find_fences(struct owner use, struct fences *found)
{
    struct fences all;
    take_fences(&all);
    bool complete = true;
    found->count = 0;
    for (size_t i = 0; i < all.count && complete; i++) {
        if (all.owners[i].buffer == use.buffer && (use.writes || all.owners[i].writes)) {
            found->fds[found->count] = copy_descriptor(all.fds[i]);
            complete = found->fds[found->count] >= 0;
            found->count += complete;
        }
    }
    put_fences(&all);
    return complete;
}

static void await_fences(const struct fences *fences)
{
    for (size_t i = 0; i < fences->count; i++)
        await_readable(fences->fds[i]);
    close_fences(fences);
}

struct merger {
    struct fences parts;
    int whole;
};

pthread_mutex_t merging = PTHREAD_MUTEX_INITIALIZER;

static void *merge(void *argument)
{
    struct merger *merger = argument;
    await_fences(&merger->parts);
    pthread_mutex_lock(&merging);
    signal_fake(merger->whole);
    close(merger->whole);
    pthread_mutex_unlock(&merging);
    free(merger);
    return NULL;
}

/* Takes the parts over. A sync file of several is signalled a moment after the last of them. */
static int merge_fences(const struct fences *parts)
{
    if (parts->count <= 1)
        return parts->count ? parts->fds[0] : fake_sync_file(true);
    int whole = fake_sync_file(false), copy = copy_descriptor(whole);
    struct merger *merger = malloc(sizeof(*merger));
    if (!merger || copy < 0)
        abort();
    *merger = (struct merger){*parts, copy};
    pthread_t thread;
    if (pthread_create(&thread, NULL, merge, merger) != 0)
        abort();
    pthread_detach(thread);
    return whole;
}

/* These return an error number. */

static int export_fences(struct owner use, int32_t *sync_file)
{
    struct fences found;
    if (!find_fences(use, &found)) {
        close_fences(&found);
        return EMFILE;
    }
    *sync_file = merge_fences(&found);
    return *sync_file < 0 ? EMFILE : 0;
}

static int import_fence(struct owner use, int sync_file)
{
    if (!is_fake_sync_file(sync_file))
        return EINVAL;
    struct fences all;
    take_fences(&all);
    int copy = all.count < COUNT_OF(all.fds) ? copy_descriptor(sync_file) : -1;
    if (copy >= 0) {
        all.owners[all.count] = use;
        all.fds[all.count++] = copy;
    }
    put_fences(&all);
    return copy < 0 ? ENOMEM : 0;
}

static int bracket_cpu_access(ino_t buffer, uint64_t flags)
{
    if (flags & ~(uint64_t)DMA_BUF_SYNC_VALID_FLAGS_MASK || !(flags & DMA_BUF_SYNC_RW))
        return EINVAL;
    if (flags & DMA_BUF_SYNC_END)
        return 0;
    struct fences found;
    bool complete = find_fences((struct owner){buffer, flags & DMA_BUF_SYNC_WRITE}, &found);
    await_fences(&found);
    return complete ? 0 : ENOMEM;
}

static int answer(int fd, unsigned command, void *argument)
{
    struct stat file;
    if (fstat(fd, &file) != 0)
        return errno;
    if (command == DMA_BUF_IOCTL_SYNC)
        return bracket_cpu_access(file.st_ino, ((const struct dma_buf_sync *)argument)->flags);
    if (system_layer.old_kernel || (command != EXPORT_SYNC_FILE && command != IMPORT_SYNC_FILE))
        return ENOTTY;
    struct fence_request *request = argument;
    if (!request->flags || request->flags & ~DMA_BUF_SYNC_RW)
        return EINVAL;
    struct owner use = {file.st_ino, request->flags & DMA_BUF_SYNC_WRITE};
    return command == EXPORT_SYNC_FILE ? export_fences(use, &request->sync_file)
                                       : import_fence(use, request->sync_file);
}

__attribute__((visibility("default"))) int ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    bool for_drm = drm_driver && _IOC_TYPE(request) == 'd';
    if (!for_drm && (_IOC_TYPE(request) != DMA_BUF_BASE || fence_store[0] < 0 || !is_fake_dma_buf(fd)))
        return (int)syscall(SYS_ioctl, fd, request, argument);
    int error = (for_drm ? drm_driver : answer)(fd, (unsigned)request, argument);
    if (error)
        errno = error;
    return error ? -1 : 0;
}
