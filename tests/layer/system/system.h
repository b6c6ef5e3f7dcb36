/* A Vulkan layer that gives a software driver what a Linux GPU's driver has: dma-bufs, DRM format modifiers,
 * sync files and device nodes. It goes below the validation layer and above the strict one.
 *
 * An image on a dma-buf is a private image of the driver. Its texels are copied in when it is acquired from
 * another queue family and out when it is released, so a missing hand-over shows as stale pixels.
 *
 * This header is what the layer's files share; it borrows the strict layer's notes, findings and AFTER. Tests
 * use support/dma_buf.h. */
#pragma once

#include "layer/strict/strict.h"
#include "layer/system/descriptors.h"
#include "layer/system/layout.h"
#include "layer/system/settings.h"

#define DMA_BUF VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT
#define FIND_STRUCTURE(next, type) strict_find_structure(next, VK_STRUCTURE_TYPE_##type)

/* Each file's hooks. One that must see a call first goes earlier in `layer_hooks`, and goes on with AFTER. */
extern const struct hook device_hooks[], modifier_hooks[], shared_memory_hooks[], shared_image_hooks[];
extern const struct hook handover_hooks[], semaphore_hooks[], submission_hooks[];

/* Takes a structure out of a chain that the driver is to fill, as SwiftShader warns of those that it does not
 * know. Several are put back in the opposite order. restore_structure returns it, or NULL if there was none.
 */
struct hidden {
    VkBaseOutStructure *before, *structure;
};
#define HIDE_STRUCTURE(head, type) hide_structure(head, VK_STRUCTURE_TYPE_##type)
struct hidden hide_structure(void *head, VkStructureType type);
void *restore_structure(struct hidden hidden);

/* The layer does not go on when the driver below it, or the C library, fails it. */
void must_succeed(VkResult result);
void *must_allocate(size_t count, size_t size);
/* The first type of the device's memory that is allowed and has the flags. */
uint32_t find_memory_type(VkDevice device, uint32_t allowed, VkMemoryPropertyFlags flags);

/* ---- memory.c ---- */

#define SHARED_MEMORY_TYPES BIT(0)

struct shared_memory {
    int fd;
    uint8_t *bytes;
    size_t size;
    struct buffer_layout layout; /* for an image that has none of its own; else the format is undefined */
};

/* Makes memory of a dma-buf, whose descriptor it takes over if it succeeds. `layout` may be NULL. */
VkResult import_shared_memory(VkDevice device, int fd, const struct buffer_layout *layout,
                              VkDeviceMemory *out);
/* NULL for the driver's own memory. */
const struct shared_memory *find_shared_memory(VkDeviceMemory memory);

/* ---- image.c ---- */

struct shared_image {
    VkDevice device;
    VkImage handle;
    struct buffer_layout layout;
    bool disjoint, writable;
    bool chose_layout;           /* rather than being told it */
    uint8_t *planes[MAX_PLANES]; /* where each one's offset counts from, or NULL before it is bound */
    VkDeviceMemory memory;
    struct staging *staging;
    bool owned; /* by the device, after all submissions so far; the caller's lock on the queue guards it */
};

/* Makes an image that is to be bound to shared memory. `info->tiling` is not read. If `layout` is NULL, the
 * image gets that of its memory. */
VkResult create_shared_image(VkDevice device, const VkImageCreateInfo *info,
                             const struct buffer_layout *layout, VkImage *out);
/* NULL for the driver's own images. */
struct shared_image *find_shared_image(VkImage image);

/* ---- staging.c: the buffer through which an image's texels pass ---- */

/* NULL if the device's memory has run out. */
struct staging *staging_create(VkDevice device, const struct buffer_layout *layout);
void staging_destroy(VkDevice device, struct staging *staging);
/* Record the copy from the buffer, or to it, of an image in the general layout. */
void staging_record_load(const struct shared_image *image, VkCommandBuffer commands);
void staging_record_store(const struct shared_image *image, VkCommandBuffer commands);
/* Copy from the dma-buf, or to it. Only the queue's thread calls these. */
void staging_load(const struct shared_image *image);
void staging_store(const struct shared_image *image);

/* ---- handover.c ---- */

/* Reports what is wrong with the hand-overs of command buffers that are being submitted. */
void check_handovers(uint32_t count, const VkSubmitInfo *submits);
/* Before a command buffer runs, and after it has. */
void load_acquired_images(VkCommandBuffer commands);
void store_released_images(VkCommandBuffer commands);

/* ---- semaphore.c ---- */

/* What a submission does to a semaphore that the layer keeps in the driver's place. */
struct semaphore_step {
    enum { DRIVERS_STEP, NO_STEP, AWAIT_SYNC_FILE, TAKE_COUNT, GIVE_COUNT } kind;
    int fd; /* A sync file is the step's; a counter stays the semaphore's. */
};
struct semaphore_step plan_wait(VkSemaphore semaphore);
struct semaphore_step plan_signal(VkSemaphore semaphore, uint64_t serial);
/* May block. Does nothing for a step of the driver's. */
void take_step(struct semaphore_step step);

/* ---- queue.c ---- */

void start_queue(VkDevice device);
void stop_queue(VkDevice device);
/* A sync file that is signalled once the submission of that serial number is done. */
VkResult export_submission(VkDevice device, uint64_t serial, int *sync_file);
