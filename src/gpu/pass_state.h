/* The open render pass of a stream. Its commands are kept in a list on the CPU and reach Vulkan when it ends.
 * So its load and store operations are chosen last, and barriers and copies can still go ahead of it. */
#pragma once

#include "gpu/image.h"
#include "gpu/program.h"

#define GPU_FRAMEBUFFER_CACHE_SIZE 64
/* A frame that begins by clearing all of its targets seldom has more. */
#define GPU_MAX_PARKED_PASSES 8

/* Names parts of a target: bit N is colour target N. */
enum {
    GPU_PART_COLORS = BIT(GPU_MAX_COLOR_TARGETS) - 1,
    GPU_PART_DEPTH = BIT(GPU_MAX_COLOR_TARGETS),
    GPU_PART_STENCIL = GPU_PART_DEPTH << 1,
};

/* Attachment views, any of them NULL, all with one sample count but for `resolve`. Those belong to the colour
 * targets and are brought up to date whenever a pass ends. It holds no references and is compared as bytes.
 */
struct gpu_target {
    struct gpu_view *color[GPU_MAX_COLOR_TARGETS];
    struct gpu_view *depth_stencil, *resolve[GPU_MAX_COLOR_TARGETS];
    uint32_t width, height;
    uint16_t layers;        /* that shaders choose from; 0 for one */
    uint8_t views;          /* layers that each draw goes to; 0 for one */
    uint8_t samples;        /* of a target with no attachment; else 0 */
    uint16_t drops_samples; /* the colour targets that last only for a pass */
    uint16_t fetches;       /* 1 if its colour targets are input attachments too; see fetch.h */
};

struct gpu_commands {
    uint8_t *next, *end, *start; /* `end` is where the list's weight is next looked at */
    size_t capacity;
};

/* How a pass begins and ends. Each but the last two is a mask of parts, and there is no padding. */
struct gpu_operations {
    uint16_t cleared, not_loaded, not_stored;
    uint16_t unchanged; /* so they need no store; only with the store_none capability */
    uint16_t reads_depth;
    uint16_t presented; /* the slot, as a mask, that it leaves ready for a present */
};

/* See ended_pass.h. The batch keeps alive what it points to. */
struct gpu_ended_pass {
    struct gpu_framebuffer *framebuffer; /* NULL if there is no such pass */
    uint32_t id;
    struct gpu_operations operations;
    const struct gpu_view *color, *depth_stencil; /* the first colour target; either may be NULL */
    VkClearValue clear_values[GPU_MAX_COLOR_TARGETS + 1];
    struct gpu_commands commands;
};

struct gpu_pass {
    bool open;
    uint32_t id; /* counts passes, from 1 */
    struct gpu_target target;
    struct gpu_framebuffer *framebuffer;
    VkClearValue clear_values[GPU_MAX_COLOR_TARGETS + 1];
    uint64_t weight;        /* of attachments that the batch is the first to use */
    uint64_t sampled_depth; /* the id of a view that passes take as read-only, until its depth is written */

    struct gpu_image *filler; /* or NULL; see gpu_fetched_view. It lasts as long as the stream */

    /* From here up to `inputs`, all is zero when a pass begins. */
    uint32_t cleared, not_loaded, not_stored; /* masks of parts */
    uint32_t written;                         /* of depth and stencil: what draws and clears may change */
    uint32_t presented;                       /* as in gpu_operations */
    bool has_work, writes_buffers;
    bool blitted;    /* a blit has given it its resolve */
    bool has_images; /* storage images */
    bool
        contended; /* its shaders write what it uses in another way too, so the same draw cannot come again */
    bool fenced;   /* set by the owner: later draws must see what shaders have written */
    bool reads_depth;       /* its depth is read-only */
    bool restores;          /* its first draw brings earlier pixels back, so it does not start from nothing */
    uint64_t varying_bytes; /* that its draws write; counted only for the short_passes workaround */
    bool broken;            /* a command could not be kept, so none is recorded */
    uint32_t queries;       /* mask of the stream's that are counting */
    size_t capture_end;     /* where the last GPU_OP_END_CAPTURE is in the list, or 0 */

    /* What the commands so far have bound. */
    const struct gpu_pipeline *pipeline;
    struct gpu_raster_state raster;
    const struct gpu_layout *layout;
    VkBuffer index_buffer;
    VkDeviceSize index_offset;
    VkIndexType index_type;
    uint32_t bound_inputs;
    struct {
        VkBuffer buffer;
        VkDeviceSize offset;
    } inputs[GPU_MAX_VERTEX_INPUTS];

    struct gpu_ended_pass held, parked[GPU_MAX_PARKED_PASSES]; /* the oldest first */
    uint32_t parked_count;
};
