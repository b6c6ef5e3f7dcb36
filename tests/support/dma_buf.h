/* Tests of dma-bufs and sync files. A program that has the line
 *
 *     USE_SYSTEM_LAYER
 *
 * runs on the layer of layer/system/system.h, and on a kernel that takes the layer's descriptors for real
 * ones. With VKEGL_TEST_SYSTEM=real it gets neither: buffers then come from /dev/udmabuf, and fences from
 * vgem.
 *
 * These functions fail the test if they cannot do their work. A descriptor that one returns is the caller's,
 * and one that it is given stays the caller's. */
#pragma once

#include "layer/system/layout.h"
#include "layer/system/settings.h"
#include "support/harness.h"

#define USE_SYSTEM_LAYER                                         \
    __attribute__((constructor)) static void ask_for_layer(void) \
    {                                                            \
        use_system_layer();                                      \
    }
void use_system_layer(void);
bool has_system_layer(void);
/* Skips a test that needs the made-up modifiers or the settings in `system_layer`. */
void require_system_layer(void);
/* Skips a test that holds work back and exports a sync file for it, as a flush that uses a dma-buf does.
 * lavapipe's own export waits for the work. */
#define require_held_work require_system_layer

/* Buffers */

/* It is full of zeros. A real one's size is rounded up to whole pages. */
int create_dma_buf(size_t size);
/* For munmap to undo. It waits for no fence. */
uint8_t *map_dma_buf(int fd, size_t size);

/* Pictures in buffers */

#define FOURCC(name) \
    ((uint32_t)(name)[0] | (uint32_t)(name)[1] << 8 | (uint32_t)(name)[2] << 16 | (uint32_t)(name)[3] << 24)
/* A picture with this is linear, and is imported without a word on its modifier. */
#define MODIFIER_UNSAID UINT64_C(0x00ffffffffffffff)

struct picture {
    uint32_t fourcc;
    int width, height;
    uint64_t modifier;
    int plane_count;
    struct picture_plane {
        int fd, offset, pitch;
    } planes[MAX_PLANES];
};

/* All planes lie in one new buffer, with padded rows, as in create_picture(FOURCC("NV12"), 8, 8,
 * MODIFIER_LINEAR). */
struct picture create_picture(uint32_t fourcc, int width, int height, uint64_t modifier);
/* Closes each of its descriptors once. */
void close_picture(const struct picture *picture);
/* What eglCreateImageKHR returns on the fixture's display. `more_attribs` may be NULL. */
EGLImage import_picture(const struct picture *picture, const EGLint *more_attribs);
/* Exports an image of that size. */
struct picture export_picture(EGLImage image, int width, int height);

/* A texel is its bytes as a little-endian number, so 0xAARRGGBB in "AR24". Places are in the plane's own
 * texels, and one of "YUYV" is two pixels. These wait for no fence. */
uint64_t get_texel(const struct picture *picture, int plane, int x, int y);
void set_texel(const struct picture *picture, int plane, int x, int y, uint64_t texel);
void fill_plane(const struct picture *picture, int plane, uint64_t texel);

/* Sync files */

/* Work that waits for it stays undone until signal_sync_file is given the same descriptor. */
int create_sync_file(void);
void signal_sync_file(int sync_file);
bool is_signalled(int sync_file);
void await_sync_file(int sync_file);

/* A buffer's implicit fences. A reader waits for the writers, and a writer for all. */

enum buffer_use { AS_READER = 1, AS_WRITER = 2 };
/* A sync file for what such a use would have to wait for now. */
int get_buffer_fence(int dma_buf, enum buffer_use use);
void await_buffer(int dma_buf, enum buffer_use use);
void add_buffer_fence(int dma_buf, enum buffer_use use, int sync_file);

/* Processes */

/* Those of files on disk are left out. The layer holds some for work that is not done, so finish that first.
 */
int count_descriptors(void);

/* Starts this program again, to run `function` as its one test. That starts with no fixture, and may call
 * set_up_es2 or the like. Each process has one end of a socket. */
struct second_process {
    pid_t id;
    int socket;
};
struct second_process start_second_process(void (*function)(int socket));
/* Closes the socket, waits for the process to end, and fails if its test did. */
void finish_second_process(struct second_process process);

/* One message, with up to MAX_PLANES descriptors. Receiving fails unless both amounts are as expected. */
void send_message(int socket, const void *data, size_t size, const int *fds, int fd_count);
void receive_message(int socket, void *data, size_t size, int *fds, int fd_count);
void send_picture(int socket, const struct picture *picture);
struct picture receive_picture(int socket);
