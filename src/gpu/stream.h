/* A stream records one context's work into batches. Streams need not know of each other: a batch tracks the
 * images that it uses by itself, and is fitted to their state in the queue when it is flushed.
 *
 * Its owner's lock, if it has one, is held for all calls on it. One thread records; others may flush it and
 * set its dirty bits. A call that "may unlock" lets go of that lock while it waits for the GPU or the
 * driver's compiler. Afterwards the pass and the batch may have ended, and whatever else the lock guards may
 * have changed; `unlocks` tells whether it did.
 *
 * Recording does not report failure. What cannot be recorded is dropped, and `failed` is set. */
#pragma once

#include "gpu/buffer.h"
#include "gpu/image.h"
#include "gpu/pass_state.h"
#include "util/array.h"
#include "util/biased_lock.h"

/* Bits that a stream sets in its owner's dirty mask. The owner clears them and has the others to itself. */
enum {
    GPU_DIRTY_PASS = 1u << 0,  /* the pass or its draw state is gone: begin it and set everything again */
    GPU_DIRTY_HEAVY = 1u << 1, /* call gpu_checkpoint */
    GPU_DIRTY_FIRST_FREE = 2,
};

/* How the open batch uses a resource. The batch holds a reference. */
struct gpu_use {
    struct gpu_resource *resource;
    uint32_t pass;                /* the last pass that used it */
    uint32_t parked;              /* the last parked one that did; see ended_pass.h */
    uint16_t levels, pass_levels; /* of an image: those used in the batch, and in that pass */
    uint32_t barrier_group;       /* the last group of barriers that it was in, */
    uint16_t barrier_levels;      /* and with which levels */
    bool written;                 /* of an image */
    uint8_t first[GPU_MAX_LEVELS], last[GPU_MAX_LEVELS]; /* enum gpu_access */
    struct gpu_buffer_use buffer; /* zero for anything else, but a storage image has `pass` */
};

enum gpu_query_type {
    GPU_QUERY_OCCLUSION,
    GPU_QUERY_PRIMITIVES, /* it and the next need the primitives_query or statistics capability */
    GPU_QUERY_CAPTURED,
    GPU_QUERY_ELAPSED,
    GPU_QUERY_TIMESTAMP,
    GPU_RUNNING_QUERIES = GPU_QUERY_ELAPSED, /* those before it count what draws do */
};

enum { GPU_MAX_LABEL_DEPTH = 64 };

/* The debug labels that are open in the recorded commands. Deeper ones are only counted. */
struct gpu_labels {
    uint32_t depth;
    char *open[GPU_MAX_LABEL_DEPTH];
};

struct gpu_stream {
    bool behind; /* the owner is to call gpu_catch_up as soon as it may unlock */
    struct gpu_commands commands;
    struct gpu_pass pass;
    struct gpu_device *device;
    uint32_t dirty;
    bool failed;
    struct biased_lock *lock; /* or NULL, if one thread has the stream to itself */
    uint32_t unlocks;
    bool robust;         /* its scratch memory starts as zeros, because a stray index can read all of it */
    bool stays_locked;   /* set by an owner that cannot start again; slow work then keeps the lock */
    bool compiles_alone; /* set by an owner that wants no compile on another thread */
    /* Told, if set, when work costs more than it looks: a stall, a copy or a split pass. */
    void (*notice)(struct gpu_stream *stream, const char *text);

    ARRAY_OF(struct gpu_use) uses;
    ARRAY_OF(VkImageMemoryBarrier) barriers; /* to be recorded before the next command */
    VkPipelineStageFlags barrier_source, barrier_destination;
    VkAccessFlags buffer_source, buffer_destination;
    uint32_t buffer_writes;            /* mask of those that the open batch has, of any buffer */
    uint32_t barrier_group;            /* counts the times that barriers were recorded */
    struct gpu_batch *batch;           /* NULL until something is recorded */
    struct gpu_batch *oldest, *newest; /* flushed, in order */
    struct gpu_batch *spare;
    uint64_t weight, weight_in_flight; /* bytes that the open batch and the flushed ones keep alive */
    uint32_t batches_in_flight;
    uint64_t serial; /* of the last batch flushed */

    bool uses_foreign; /* the open batch has a foreign image */
    /* The last batch that used a dma-buf and could leave no fence in it. gpu_catch_up waits for it instead.
     */
    uint64_t unfenced;
    ARRAY_OF(VkSemaphore) waits; /* for gpu_meet_fences */
    ARRAY_OF(VkPipelineStageFlags) wait_stages;

    struct gpu_chunk *chunk; /* the newest in a circle of scratch buffers */
    uint32_t chunk_used;
    struct gpu_buffer *readback;
    struct gpu_framebuffer *framebuffers[GPU_FRAMEBUFFER_CACHE_SIZE];
    struct gpu_query *queries[GPU_RUNNING_QUERIES]; /* by type; NULL for none */
    struct gpu_native_fence *native_fence;          /* that the open batch uses and signals, or NULL */
    struct gpu_labels labels;
};

void gpu_stream_init(struct gpu_stream *stream, struct gpu_device *device, struct biased_lock *lock);
/* Flushes, and waits for the stream's work. Nobody else can reach the stream, so the lock is not held. */
void gpu_stream_deinit(struct gpu_stream *stream);

/* Slow work goes between these, and touches nothing that the lock guards. */
void gpu_unlock(struct gpu_stream *stream);
void gpu_relock(struct gpu_stream *stream);
/* As gpu_wait. May unlock. */
bool gpu_stream_wait(struct gpu_stream *stream, uint64_t serial, uint64_t timeout);

/* Gives the recorded work its place in the queue's order, and returns a serial that passes after all of the
 * stream's work. Vulkan may not see it until gpu_submit or gpu_wait. It never waits for the GPU. */
uint64_t gpu_flush(struct gpu_stream *stream);
/* Flushes and submits a batch that waits for one semaphore and signals another; either may be null.
 * Returns 0 if that failed. */
uint64_t gpu_flush_with(struct gpu_stream *stream, struct gpu_semaphore_wait wait, VkSemaphore signal);
/* Flushes and waits. May unlock. */
void gpu_finish(struct gpu_stream *stream);
/* Flushes if the batch keeps too much alive, so that memory stays bounded. */
void gpu_checkpoint(struct gpu_stream *stream);
/* Submits what a checkpoint flushed, and waits while too much is in flight. May unlock. */
void gpu_catch_up(struct gpu_stream *stream);

/* Mapped memory for the open batch: valid until the next flush. Never flushes. NULL when memory runs out. */
void *gpu_scratch(struct gpu_stream *stream, size_t size, uint32_t alignment, struct gpu_span *span);

/* The serial after which a buffer's `data` holds what this stream and flushed work have told the GPU to
 * write; 0 if it does already. Flushes if need be. */
uint64_t gpu_flush_writes(struct gpu_stream *stream, struct gpu_buffer *buffer);

/* Readies levels of an image for an access outside a pass. All barriers on images come from here. The open
 * pass is ended only if it uses those levels; otherwise the barrier goes ahead of it. */
void gpu_image_access(struct gpu_stream *stream, struct gpu_image *image, uint32_t level, uint32_t levels,
                      enum gpu_access access);

/* Labels and names for Vulkan debuggers; they do nothing without VK_EXT_debug_utils. */
enum gpu_label { GPU_LABEL_PUSH, GPU_LABEL_POP, GPU_LABEL_INSERT };
void gpu_label(struct gpu_stream *stream, enum gpu_label kind, const char *text);
void gpu_name_image(struct gpu_image *image, const char *text);
void gpu_name_buffer(struct gpu_buffer *buffer, const char *text);
void gpu_name_program(struct gpu_program *program, const char *text);

static inline void gpu_notice(struct gpu_stream *stream, const char *text)
{
    if (UNLIKELY(stream->notice))
        stream->notice(stream, text);
}
