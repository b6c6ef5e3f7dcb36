/* A Vulkan program on a device of its own, which exports memory and semaphores to the current GL context as
 * EXT_external_objects tells it to. What it makes lasts until the test ends. Failures fail the test. */
#pragma once

#include "support/dma_buf.h"

#include <vulkan/vulkan.h>

/* An ES 3.0 fixture that skips without memory objects, and its end. */
void set_up_peer(void);
void tear_down_peer(void);
#define PEER_TEST(name) FIXTURE_TEST(name, set_up_peer, tear_down_peer)

/* A new descriptor, which is the caller's. */
int export_memory(VkDeviceMemory memory);
int export_semaphore(VkSemaphore semaphore);

struct peer_memory {
    VkDeviceMemory handle;
    GLuint object;                        /* that has imported it */
    VkDeviceSize size, offset, alignment; /* the last two are those of what is bound to it */
};

/* Memory that is not dedicated has room before and after its object. */
enum placement { SHARING, DEDICATED };

/* The caller fills in `info`: its type, format, extent, levels, layers, tiling and flags. */
struct peer_image {
    VkImageCreateInfo info;
    VkImage handle;
    struct peer_memory memory;
};
void create_peer_image(struct peer_image *image, enum placement placement);

struct peer_buffer {
    VkBuffer handle;
    VkDeviceSize size;
    struct peer_memory memory;
};
struct peer_buffer create_peer_buffer(VkDeviceSize size, enum placement placement);

struct peer_semaphore {
    VkSemaphore handle;
    GLuint name;
};
/* Skips the test without GL_EXT_semaphore_fd. */
struct peer_semaphore create_peer_semaphore(void);
/* For a turn to wait for. The sync file stays the caller's. */
VkSemaphore semaphore_from_sync_file(int sync_file);

/* One submission. It takes the image or buffer from GL, copies, and gives it back. Any member may be zero; an
 * image is then taken as undefined, and is given back in the general layout. */
struct turn {
    VkSemaphore wait, signal;
    VkImageLayout from, to;
    uint32_t level;
};

/* These copy all of a buffer, or all layers of a level. Only reads wait for the device. */
void peer_write_image(const struct peer_image *image, struct turn turn, const void *bytes, size_t size);
void peer_read_image(const struct peer_image *image, struct turn turn, void *bytes, size_t size);
void peer_write_buffer(const struct peer_buffer *buffer, struct turn turn, const void *bytes);
void peer_read_buffer(const struct peer_buffer *buffer, struct turn turn, void *bytes);
void peer_finish(void);

/* A square of RGBA8, and a level of it in one colour. */
enum { PEER_SIDE = 8 };
struct peer_image create_peer_square(uint32_t levels, enum placement placement);
void peer_fill(const struct peer_image *square, struct turn turn, uint32_t color);
void assert_peer_sees(const struct peer_image *square, struct turn turn, uint32_t color);
void fill_texels(uint32_t *texels, size_t count, uint32_t color);

/* GL's objects, left bound. Textures have nearest filtering. */
GLuint bind_new_texture(GLenum target);
GLuint texture_on(const struct peer_image *image, GLenum target, GLenum format);
GLuint buffer_on(const struct peer_buffer *buffer, GLenum target);
