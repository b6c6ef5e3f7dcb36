/* Render passes, clears and draws. Coordinates are the image's own: y = 0 is its first row. */
#pragma once

#include "gpu/commands.h"
#include "gpu/descriptor.h"

/* An attachment of so many layers or 3D slices, from the slice's own on; 0 means 1. */
struct gpu_view *gpu_layers_view(struct gpu_slice slice, uint32_t layers);

static inline struct gpu_slice gpu_view_slice(const struct gpu_view *view)
{
    return (struct gpu_slice){view->image, view->info.level, view->info.layer, view->info.format};
}

bool gpu_pass_is_on(const struct gpu_stream *stream, const struct gpu_target *target);
/* As gpu_checkpoint, ahead of work on a target. A pass on another ends first, so that a flush falls between
 * the two. */
void gpu_checkpoint_before(struct gpu_stream *stream, const struct gpu_target *target);
/* Makes the target the open pass's; does nothing if it already is. It loads only what is defined. False when
 * memory runs out. */
bool gpu_begin_pass(struct gpu_stream *stream, const struct gpu_target *target);
/* The same, for draws that the running queries are to count. */
bool gpu_begin_drawing(struct gpu_stream *stream, const struct gpu_target *target);
void gpu_end_pass(struct gpu_stream *stream);

/* Whether the open pass gives all of the image its contents, as its first colour target, from nothing. */
bool gpu_pass_repaints(const struct gpu_stream *stream, const struct gpu_image *image);
/* Has such a pass begin with opaque black, unless it begins with a clear. */
void gpu_pass_start_opaque(struct gpu_stream *stream);
/* Ends such a pass with its colours in another image of the same size and format instead; a swapchain's is
 * left ready for its present. False, with the pass as it was, if the image lacks a usage or a view that the
 * pass needs, or memory runs out. */
bool gpu_end_pass_in(struct gpu_stream *stream, struct gpu_image *image);

/* Has the open pass resolve its first colour target, which is all of `samples`, into a slice of the same
 * format. The pass takes no more draws, but stays open, so that the samples can still be discarded. False if
 * it cannot. */
bool gpu_resolve_in_pass(struct gpu_stream *stream, struct gpu_slice samples, struct gpu_slice to);
/* Begins a pass with the `resolve` of each of a mask of colour targets drawn into its samples. May flush and
 * unlock. */
void gpu_restore_samples(struct gpu_stream *stream, const struct gpu_target *target, uint32_t colors);
/* For a target that fetches. If the open pass differs only in that, and has no more than clears so far, it
 * becomes the target's and need not end. */
void gpu_start_fetching(struct gpu_stream *stream, const struct gpu_target *target);

/* Draws are going to sample the level that this view is of, while it is their depth attachment. So passes
 * take it as read-only, until one writes depth. May end the open pass. Needs the store_none capability. */
void gpu_sample_depth(struct gpu_stream *stream, const struct gpu_view *attachment);

/* The contents of these parts are no longer wanted: the open pass, if it draws to the view, will not store
 * them, and the next will not load them. `parts` is GPU_PART_COLORS for a colour view, else depth, stencil or
 * both. */
void gpu_discard(struct gpu_stream *stream, const struct gpu_view *view, uint32_t parts);

struct gpu_clear {
    uint32_t parts;
    VkRect2D area; /* inside the target, not empty */
    VkClearColorValue color;
    float depth;
    uint8_t stencil, stencil_mask;
    uint8_t color_mask; /* VkColorComponentFlags */
};

/* Clears all layers of each view. Becomes a load operation where it can. May flush first, and may unlock. */
void gpu_clear(struct gpu_stream *stream, const struct gpu_target *target, const struct gpu_clear *clear);

/* Where a draw writes its vertices, through the transform_feedback capability. */
struct gpu_capture {
    uint32_t run; /* not 0; draws of one run never write the same bytes, so they may share a pass */
    uint32_t count;
    struct gpu_range ranges[GPU_MAX_CAPTURE_BUFFERS];
    /* NULL, or GPU_COUNTERS_SIZE bytes where the device notes how far into the ranges it has come. With
     * `resumes`, it goes on from there. Only such draws count for GPU_QUERY_CAPTURED. */
    struct gpu_buffer *counters;
    bool resumes;
};

#define GPU_COUNTERS_SIZE (GPU_MAX_CAPTURE_BUFFERS * sizeof(uint32_t))

/* Vulkan's commands for indirect draws. */
struct gpu_indirect {
    struct gpu_span span;
    uint32_t count, stride;
    bool indexed;
};

static inline uint32_t gpu_indirect_size(bool indexed)
{
    return indexed ? sizeof(VkDrawIndexedIndirectCommand) : sizeof(VkDrawIndirectCommand);
}

/* Trades a reference to the commands for one to a copy that the GPU makes ahead of the pass, in which each
 * first instance is 0. False when memory runs out. */
bool gpu_zero_first_instances(struct gpu_stream *stream, struct gpu_indirect *draws);

/* Each ends the open pass if a draw that does this would need a barrier in it. Only while the pass
 * `writes_buffers` need the first be called. */
void gpu_before_buffer_read(struct gpu_stream *stream, struct gpu_buffer *buffer);
void gpu_before_capture(struct gpu_stream *stream, const struct gpu_capture *capture);

/* The rest needs an open pass, and neither ends it nor flushes. A draw needs each kind of state that its
 * program uses to have been set since GPU_DIRTY_PASS. False means that the draw must be dropped. */

enum gpu_outcome {
    GPU_FAILED,
    GPU_DONE,
    GPU_AGAIN, /* it unlocked or ended the pass instead: begin the pass again, and repeat the call */
};

enum gpu_outcome gpu_set_pipeline(struct gpu_stream *stream, struct gpu_program *program,
                                  const struct gpu_pipeline_state *state);
/* One for each binding of the program that was set last. */
bool gpu_set_descriptors(struct gpu_stream *stream, const union gpu_descriptor *descriptors);
bool gpu_set_uniforms(struct gpu_stream *stream, const void *data, uint32_t size);
/* The one writes at the start of the range, and the other up to its end. */
void gpu_set_push_constants(struct gpu_stream *stream, const void *data, uint32_t size);
void gpu_set_last_push_constants(struct gpu_stream *stream, const void *data, uint32_t size);
void gpu_set_vertex_buffer(struct gpu_stream *stream, uint32_t input, struct gpu_span span);
void gpu_set_index_buffer(struct gpu_stream *stream, struct gpu_span span, VkIndexType type);
void gpu_set_viewport(struct gpu_stream *stream, uint32_t index, const VkViewport *viewport,
                      const VkRect2D *scissor);
void gpu_set_dynamic(struct gpu_stream *stream, const struct gpu_dynamic_state *state);
/* These go round a draw whose program has transform feedback's decorations. The first is false if it has had
 * to end the pass after all. */
bool gpu_begin_capture(struct gpu_stream *stream, const struct gpu_capture *capture);
void gpu_end_capture(struct gpu_stream *stream, const struct gpu_capture *capture);
void gpu_draw_indirect(struct gpu_stream *stream, const struct gpu_indirect *draws);

static inline void gpu_draw(struct gpu_stream *stream, uint32_t first, uint32_t count, uint32_t instances)
{
    struct gpu_draw_command *draw = gpu_append(stream, GPU_OP_DRAW, sizeof(*draw));
    if (LIKELY(draw))
        *draw = (struct gpu_draw_command){.first = first, .count = count, .instances = instances};
}

static inline void gpu_draw_indexed(struct gpu_stream *stream, uint32_t first, uint32_t count,
                                    int32_t base_vertex, uint32_t instances)
{
    struct gpu_draw_command *draw = gpu_append(stream, GPU_OP_DRAW_INDEXED, sizeof(*draw));
    if (LIKELY(draw))
        *draw = (struct gpu_draw_command){first, count, base_vertex, instances};
}
