/* Buffers and fences, fake or real. */
#include "support/dma_buf.h"

#include "layer/system/descriptors.h"
#include "support/kernel.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/udmabuf.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#define CHECK(call) ((call) >= 0 ? (void)0 : FAIL("%s: %s", #call, strerror(errno)))

bool has_system_layer(void)
{
    const char *choice = getenv("VKEGL_TEST_SYSTEM");
    return !choice || strcmp(choice, "real") != 0;
}

void require_system_layer(void)
{
    if (!has_system_layer())
        skip();
}

static int create_real_dma_buf(size_t size)
{
    size = align_up(size, (uint64_t)getpagesize());
    int device, memory;
    CHECK(device = open("/dev/udmabuf", O_RDWR | O_CLOEXEC));
    CHECK(memory = memfd_create("udmabuf", MFD_CLOEXEC | MFD_ALLOW_SEALING));
    CHECK(ftruncate(memory, (off_t)size));
    CHECK(fcntl(memory, F_ADD_SEALS, F_SEAL_SHRINK));
    int fd = ioctl(device, UDMABUF_CREATE,
                   &(struct udmabuf_create){(uint32_t)memory, UDMABUF_FLAGS_CLOEXEC, 0, size});
    close(memory);
    close(device);
    return fd;
}

int create_dma_buf(size_t size)
{
    int fd;
    CHECK(fd = has_system_layer() ? fake_dma_buf(size) : create_real_dma_buf(size));
    return fd;
}

uint8_t *map_dma_buf(int fd, size_t size)
{
    void *bytes = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (bytes == MAP_FAILED)
        FAIL("mmap: %s", strerror(errno));
    return bytes;
}

/* Of the kernel's drivers only vgem lets a program signal a fence. It does so itself after ten seconds. These
 * requests are in libdrm's headers, which the tests do without. */
struct prime_handle {
    uint32_t handle, flags;
    int32_t fd;
};
struct vgem_attach {
    uint32_t handle, flags, fence, padding;
};
struct vgem_signal {
    uint32_t fence, flags;
};
#define PRIME_FD_TO_HANDLE _IOWR('d', 0x2e, struct prime_handle)
#define VGEM_ATTACH _IOWR('d', 0x41, struct vgem_attach)
#define VGEM_SIGNAL _IOW('d', 0x42, struct vgem_signal)

static int vgem = -1;

static uint32_t *vgem_fence_of(int sync_file)
{
    static uint32_t fences[1024];
    assert_in_range(sync_file, 0, COUNT_OF(fences) - 1);
    return &fences[sync_file];
}

/* Before the tests, which count descriptors. */
__attribute__((constructor)) static void open_vgem(void)
{
    glob_t found;
    if (has_system_layer() || glob("/sys/devices/*/vgem/drm/renderD*", 0, NULL, &found) != 0)
        return;
    char path[64];
    snprintf(path, sizeof(path), "/dev/dri%s", strrchr(found.gl_pathv[0], '/'));
    globfree(&found);
    vgem = open(path, O_RDWR | O_CLOEXEC);
}

static int create_real_sync_file(void)
{
    if (vgem < 0)
        FAIL("real fences need the kernel's vgem module");
    struct prime_handle buffer = {.fd = create_dma_buf(1)};
    CHECK(ioctl(vgem, PRIME_FD_TO_HANDLE, &buffer));
    struct vgem_attach attach = {.handle = buffer.handle};
    CHECK(ioctl(vgem, VGEM_ATTACH, &attach));
    int sync_file = get_buffer_fence(buffer.fd, AS_WRITER);
    close(buffer.fd);
    *vgem_fence_of(sync_file) = attach.fence;
    return sync_file;
}

int create_sync_file(void)
{
    int fd;
    CHECK(fd = has_system_layer() ? fake_sync_file(false) : create_real_sync_file());
    return fd;
}

void signal_sync_file(int sync_file)
{
    if (has_system_layer())
        signal_fake(sync_file);
    else
        CHECK(ioctl(vgem, VGEM_SIGNAL, &(struct vgem_signal){*vgem_fence_of(sync_file), 0}));
}

bool is_signalled(int sync_file)
{
    CHECK(fcntl(sync_file, F_GETFD));
    return is_readable(sync_file);
}

void await_sync_file(int sync_file)
{
    CHECK(fcntl(sync_file, F_GETFD));
    assert_true(await_readable(sync_file));
}

int get_buffer_fence(int dma_buf, enum buffer_use use)
{
    struct fence_request request = {use, -1};
    CHECK(ioctl(dma_buf, EXPORT_SYNC_FILE, &request));
    return request.sync_file;
}

void await_buffer(int dma_buf, enum buffer_use use)
{
    int fence = get_buffer_fence(dma_buf, use);
    await_sync_file(fence);
    close(fence);
}

void add_buffer_fence(int dma_buf, enum buffer_use use, int sync_file)
{
    struct fence_request request = {use, sync_file};
    CHECK(ioctl(dma_buf, IMPORT_SYNC_FILE, &request));
}
