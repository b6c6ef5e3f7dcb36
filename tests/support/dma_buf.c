/* Buffers and fences, fake or real. */
#include "support/dma_buf.h"

#include "layer/system/descriptors.h"
#include "support/kernel.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/udmabuf.h>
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

int create_sync_file(void)
{
    require_system_layer();
    int fd;
    CHECK(fd = fake_sync_file(false));
    return fd;
}

void signal_sync_file(int sync_file)
{
    signal_fake(sync_file);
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
