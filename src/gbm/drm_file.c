#include "gbm/drm_file.h"

#include "gpu/dma_buf.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

/* The kernel's interface. Older systems have its headers only with libdrm's. */
struct close_request {
    uint32_t handle, unused;
};
struct capability_request {
    uint64_t capability, value;
};
struct prime_request {
    uint32_t handle, flags;
    int32_t fd;
};
struct dumb_request {
    uint32_t height, width, bits, flags, handle, pitch;
    uint64_t size;
};
#define CLOSE_HANDLE _IOW('d', 0x09, struct close_request)
#define GET_CAPABILITY _IOWR('d', 0x0c, struct capability_request)
#define HANDLE_TO_FD _IOWR('d', 0x2d, struct prime_request)
#define FD_TO_HANDLE _IOWR('d', 0x2e, struct prime_request)
#define CREATE_DUMB _IOWR('d', 0xb2, struct dumb_request)
enum { CAPABILITY_DUMB = 1, CAPABILITY_PRIME = 5, PRIME_EXPORTS = 2 };
enum { FIRST_RENDER_MINOR = 128, RENDER_MINORS = 64, COMPARE_FILES = 0 };

static struct lock list_lock; /* guards the list, and each file's `references` */
static struct drm_file *files;

bool drm_ask(int fd, unsigned command, void *argument)
{
    int result;
    do {
        result = ioctl(fd, command, argument);
    } while (result != 0 && (errno == EINTR || errno == EAGAIN));
    return result == 0;
}

static uint64_t capability(int fd, uint64_t name)
{
    struct capability_request request = {name, 0};
    return drm_ask(fd, GET_CAPABILITY, &request) ? request.value : 0;
}

/* A render node reports the capability, and refuses the call. */
static bool makes_dumb_buffers(int fd, dev_t number)
{
    return minor(number) - FIRST_RENDER_MINOR >= RENDER_MINORS && capability(fd, CAPABILITY_DUMB) &&
           capability(fd, CAPABILITY_PRIME) & PRIME_EXPORTS;
}

/* Where the kernel will not tell, the descriptor's number has to. */
static bool is_same_file(const struct drm_file *file, int fd)
{
    long order =
        syscall(SYS_kcmp, (long)getpid(), (long)getpid(), (long)COMPARE_FILES, (long)file->fd, (long)fd);
    return order < 0 ? file->first_fd == fd : order == 0;
}

static struct drm_file *add_file(int fd, dev_t number)
{
    struct drm_file *file = malloc(sizeof(*file));
    int copy = file ? gpu_copy_descriptor(fd) : -1;
    if (copy < 0) {
        free(file);
        return NULL;
    }
    *file = (struct drm_file){number, makes_dumb_buffers(fd, number), copy, .first_fd = fd, .next = files};
    return files = file;
}

struct drm_file *drm_file_open(int fd)
{
    struct stat status;
    if (fstat(fd, &status) != 0 || !S_ISCHR(status.st_mode)) {
        errno = EINVAL;
        return NULL;
    }
    lock_acquire(&list_lock);
    struct drm_file *file = files;
    while (file && !(file->number == status.st_rdev && is_same_file(file, fd)))
        file = file->next;
    if (!file)
        file = add_file(fd, status.st_rdev);
    if (file)
        file->references++;
    lock_release(&list_lock);
    return file;
}

void drm_file_close(struct drm_file *file)
{
    lock_acquire(&list_lock);
    if (--file->references == 0) {
        struct drm_file **link = &files;
        while (*link != file)
            link = &(*link)->next;
        *link = file->next;
        ASSERT(!file->handles.count);
        close(file->fd);
        free(file->handles.items);
        free(file);
    }
    lock_release(&list_lock);
}

/* Adds a row with no users if there is none, for which there is room. */
static struct drm_handle *row_of(struct drm_file *file, uint32_t name)
{
    for (size_t i = 0; i < file->handles.count; i++) {
        if (file->handles.items[i].name == name)
            return &file->handles.items[i];
    }
    ASSERT(file->handles.count < file->handles.capacity);
    file->handles.items[file->handles.count] = (struct drm_handle){name, 0};
    return &file->handles.items[file->handles.count++];
}

/* For a command that answers with a handle, in `name`. */
static bool ask_for_handle(struct drm_file *file, unsigned command, void *request, const uint32_t *name)
{
    lock_acquire(&file->lock);
    errno = ENOMEM;
    bool made = ARRAY_RESERVE(&file->handles, 1) && drm_ask(file->fd, command, request);
    int error = errno;
    if (made)
        row_of(file, *name)->users++;
    lock_release(&file->lock);
    errno = error;
    return made;
}

uint32_t drm_file_take_handle(struct drm_file *file, int dma_buf)
{
    struct prime_request request = {.fd = dma_buf};
    return ask_for_handle(file, FD_TO_HANDLE, &request, &request.handle) ? request.handle : 0;
}

void drm_file_drop_handle(struct drm_file *file, uint32_t name)
{
    if (!name)
        return;
    lock_acquire(&file->lock);
    struct drm_handle *row = row_of(file, name);
    if (--row->users == 0) {
        *row = file->handles.items[--file->handles.count];
        drm_ask(file->fd, CLOSE_HANDLE, &(struct close_request){name, 0});
    }
    lock_release(&file->lock);
}

bool drm_file_create_dumb(struct drm_file *file, uint32_t width, uint32_t height, uint32_t pixel_size,
                          struct drm_dumb_buffer *out)
{
    struct dumb_request dumb = {.height = height, .width = width, .bits = pixel_size * 8};
    if (!ask_for_handle(file, CREATE_DUMB, &dumb, &dumb.handle))
        return false;
    struct prime_request export = {dumb.handle, O_RDWR | O_CLOEXEC, -1};
    if (!drm_ask(file->fd, HANDLE_TO_FD, &export)) {
        int error = errno;
        drm_file_drop_handle(file, dumb.handle);
        errno = error;
        return false;
    }
    *out = (struct drm_dumb_buffer){export.fd, dumb.handle, dumb.pitch};
    return true;
}
