#include "support/kms.h"

#include "layer/system/descriptors.h"
#include "support/kernel.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

/* The numbers are spelled out, to check those that vkegl works out. */
#define GEM_CLOSE 0x40086409u
#define GET_CAP 0xc010640cu
#define PRIME_HANDLE_TO_FD 0xc00c642du
#define PRIME_FD_TO_HANDLE 0xc00c642eu
#define MODE_CREATE_DUMB 0xc02064b2u

struct prime {
    uint32_t handle, flags;
    int32_t fd;
};
struct dumb {
    uint32_t height, width, bpp, flags, handle, pitch;
    uint64_t size;
};

struct kms kms;

static const char *const files[NODE_COUNT] = {"/dev/null", "/dev/full", "/dev/zero"};
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
/* A handle is its index, and 0 is none. An `inode` of 0 marks one that is free. */
static struct object {
    int fd;
    ino_t inode;
} objects[NODE_COUNT][64];

static dev_t number_of(enum node node)
{
    struct stat file;
    return stat(files[node], &file) == 0 ? file.st_rdev : 0;
}

static ino_t inode_of(int fd)
{
    struct stat file;
    return fstat(fd, &file) == 0 ? file.st_ino : 0;
}

static uint32_t find_handle(enum node node, ino_t inode)
{
    for (uint32_t handle = 1; handle < COUNT_OF(objects[node]); handle++) {
        if (objects[node][handle].inode == inode)
            return handle;
    }
    return 0;
}

static struct object *find_object(enum node node, uint32_t handle)
{
    return handle < COUNT_OF(objects[node]) && objects[node][handle].inode ? &objects[node][handle] : NULL;
}

/* These return an error number. The first takes over the descriptor. */

static int add_handle(enum node node, int fd, uint32_t *handle)
{
    *handle = find_handle(node, 0);
    if (!*handle || fd < 0)
        abort();
    objects[node][*handle] = (struct object){fd, inode_of(fd)};
    kms.handles++;
    return 0;
}

static int close_handle(enum node node, uint32_t handle)
{
    struct object *object = find_object(node, handle);
    if (!object) {
        kms.bad_closes++;
        return EINVAL;
    }
    close(object->fd);
    object->inode = 0;
    kms.handles--;
    return 0;
}

static int import(enum node node, struct prime *request)
{
    if (!is_fake_dma_buf(request->fd))
        return EINVAL;
    request->handle = find_handle(node, inode_of(request->fd));
    if (request->handle)
        return 0;
    if (node == DISPLAY_NODE || (node == GPU_NODE && kms.gpu_imports_nothing))
        return ENODEV;
    return add_handle(node, fcntl(request->fd, F_DUPFD_CLOEXEC, 0), &request->handle);
}

static int export(enum node node, struct prime *request)
{
    const struct object *object = find_object(node, request->handle);
    if (!object || request->flags != (O_RDWR | O_CLOEXEC))
        return EINVAL;
    request->fd = fcntl(object->fd, F_DUPFD_CLOEXEC, 0);
    return 0;
}

static int create_dumb(enum node node, struct dumb *request)
{
    if (node == RENDER_NODE || kms.out_of_memory)
        return node == RENDER_NODE ? EACCES : ENOMEM;
    request->pitch = (request->width + kms.odd_pitches) * request->bpp / 8;
    request->size = (uint64_t)request->pitch * request->height;
    kms.dumb_buffers++;
    return add_handle(node, fake_dma_buf((size_t)request->size), &request->handle);
}

static int get_capability(enum node node, uint64_t request[2])
{
    enum { DUMB_BUFFER = 1, PRIME = 5, IMPORT_AND_EXPORT = 3 };
    request[1] = request[0] == PRIME ? IMPORT_AND_EXPORT : request[0] == DUMB_BUFFER && node != RENDER_NODE;
    return 0;
}

static int answer_on(enum node node, unsigned command, void *argument)
{
    switch (command) {
    case GEM_CLOSE:
        return close_handle(node, *(uint32_t *)argument);
    case GET_CAP:
        return get_capability(node, argument);
    case PRIME_HANDLE_TO_FD:
        return export(node, argument);
    case PRIME_FD_TO_HANDLE:
        return import(node, argument);
    case MODE_CREATE_DUMB:
        return create_dumb(node, argument);
    default:
        return EINVAL;
    }
}

static int answer(int fd, unsigned command, void *argument)
{
    struct stat file;
    if (fstat(fd, &file) != 0)
        return EBADF;
    int error = ENOTTY;
    pthread_mutex_lock(&lock);
    for (enum node node = 0; node < NODE_COUNT; node++) {
        if (file.st_rdev == number_of(node))
            error = answer_on(node, command, argument);
    }
    pthread_mutex_unlock(&lock);
    return error;
}

void start_kms(void)
{
    require_system_layer();
    for (enum node node = 0; node < NODE_COUNT; node++) {
        for (uint32_t handle = 1; handle < COUNT_OF(objects[node]); handle++)
            close_handle(node, handle); /* those of a test that failed */
    }
    kms = (struct kms){0};
    drm_driver = answer;
    system_layer.primary_node = number_of(GPU_NODE);
    system_layer.render_node = number_of(RENDER_NODE);
}

int open_node(enum node node)
{
    int fd = open(files[node], O_RDWR | O_CLOEXEC);
    assert_true(fd >= 0);
    return fd;
}

int buffer_of_handle(enum node node, uint32_t handle)
{
    const struct object *object = find_object(node, handle);
    if (!object)
        FAIL("the node has no handle %u", handle);
    return object->fd;
}
