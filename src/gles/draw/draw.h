/* The steps of a draw, which draw.c puts in order. */
#pragma once

#include "gles/buffer/conversion.h"
#include "gles/buffer/vertex_array.h"
#include "gles/draw/primitives.h"
#include "gles/image/interface.h"

struct gles_indirect {
    struct gpu_indirect gpu;
    bool read_back; /* the draw has found that the CPU needs the commands, and has drawn nothing */
};

struct gles_draw {
    GLenum mode;
    GLenum type;         /* of the indices; 0 for none */
    const void *indices; /* or their offset */
    uint32_t first, count, instances;
    int32_t base_vertex;
    uint32_t base_instance;
    struct gles_indirect *indirect; /* or NULL. With it, the numbers above mean nothing */
    bool rewritten;                 /* the plan has the CPU write the indices */
    bool listed;                    /* and list the vertices, for a capture */
};

/* Bytes that the CPU reads. */
struct gles_source {
    struct gpu_buffer *storage; /* NULL for the program's own memory, whose size is taken on trust */
    const uint8_t *data;
    uint64_t size;
};

enum { GLES_INDEX_SOURCE = GLES_MAX_ATTRIBUTES, GLES_SOURCE_COUNT };

/* What the CPU has written for a draw. Only the first three fields need a value to begin with. */
struct gles_copies {
    bool unlocked; /* they were made without the lock, in buffers that `held` has */
    uint32_t held_count;
    uint32_t *listed; /* from malloc, or NULL: the vertices of each primitive in turn, as GL orders them */
    uint32_t listed_count;
    struct gpu_buffer *held[2 * GLES_SOURCE_COUNT];

    /* All that the copies depend on and that another thread could change. It has no padding. */
    struct gles_copy_plan {
        uint32_t count, vertex_copies, instance_copies, converted_inputs, listed;
        bool keep_numbers; /* of the vertices, because the shader reads them */
        bool rewritten, as_list, last_first;
    } plan;
    struct gles_source sources[GLES_SOURCE_COUNT];
    uint32_t buffer_sources;           /* mask of those with `storage` */
    bool knows_range, knows_list;      /* from conversions that were kept */
    uint32_t lowest, highest;          /* of the vertices; only if some are copied */
    uint32_t sizes[GLES_SOURCE_COUNT]; /* of what was converted or scanned, for those in `buffer_sources` */

    bool empty; /* every index restarts the primitive */
    struct gpu_span inputs[GLES_MAX_ATTRIBUTES], indices;
    int64_t renumbering; /* what is added to each vertex's number */
    uint32_t index_count, index_shift;
};

static inline uint32_t gles_index_shift(GLenum type)
{
    return (type - GL_UNSIGNED_BYTE) / 2;
}

static inline bool gles_check_index_type(struct gles_context *ctx, GLenum type)
{
    return type == GL_UNSIGNED_SHORT || type == GL_UNSIGNED_INT || type == GL_UNSIGNED_BYTE ||
           gles_bad_enum(ctx, "type of index", type);
}

/* For arguments that are known to be good. May unlock. */
void gles_draw_checked(struct gles_context *ctx, const struct gles_draw *draw);
/* Whether the CPU needs the commands of an indirect draw that has been planned. */
bool gles_needs_commands(const struct gles_context *ctx, const struct gles_draw *draw);

/* short_way.c. All may unlock, and are then false. */

/* Catches up with the dirty bits, for a draw of the last one's mode. If true, it need only be appended. */
bool gles_refresh(struct gles_context *ctx);
/* Each is false if the draw must go a longer way. The first is for glDrawArrays with GLES_DIRTY_COPIES set,
 * and the second for any draw that needs copies or other indices. */
bool gles_draw_client_arrays(struct gles_context *ctx, uint32_t first, uint32_t count, uint32_t instances);
bool gles_draw_short_way(struct gles_context *ctx, struct gles_draw draw, struct gles_copies *copies);

static inline bool gles_reads_mapped_array(const struct gles_context *ctx)
{
    FOR_EACH_BIT(i, ctx->vertex_array->enabled) {
        if (gles_buffer_is_lent(ctx->vertex_array->attributes[i].buffer))
            return true;
    }
    return false;
}

/* Programs that are used in turn mostly read the same attributes, which then stay as they are. */
static inline bool gles_has_other_inputs(const struct gles_context *ctx)
{
    const struct gles_executable *executable = ctx->executable;
    const uint32_t *planned = ctx->draw.planned_inputs;
    return planned[0] != executable->inputs || planned[1] != executable->signed_inputs ||
           planned[2] != executable->unsigned_inputs;
}

/* These run before the pass is begun, and may flush. */

/* For the short_passes workaround. Ends the open pass if it has no room for the varyings of that many
 * vertices, and returns their bytes, which the caller adds to the pass that it draws in. */
uint64_t gles_make_room_for_varyings(struct gles_context *ctx, uint64_t vertices);
/* Decides how each input is fed, and writes that to `pipeline`. */
void gles_plan_inputs(struct gles_context *ctx);
/* Whether flat varyings would come from the wrong vertex. */
bool gles_needs_reordering(const struct gles_context *ctx, GLenum mode);
/* Whether primitives of the mode must be spelled out as a list, because Vulkan would not draw them as GL
 * does. */
bool gles_needs_list(const struct gles_context *ctx, GLenum mode);
/* Trims the draw to its element buffer and decides `rewritten`. False if nothing is left to draw. */
bool gles_plan_indices(struct gles_context *ctx, struct gles_draw *draw);

/* Of an input that the plan does not read in place. */
static inline uint32_t gles_copied_element_size(const struct gles_context *ctx, uint32_t input)
{
    const struct gles_attribute *attribute = &ctx->vertex_array->attributes[input];
    return ctx->draw.converted_inputs & BIT(input) ? attribute->components * 4u
                                                   : (uint32_t)align_up(attribute->element_size, 4);
}

/* copies.c. It gives GPU_AGAIN if it unlocked, and keeps its work for the next call with the same draw. */
enum gpu_outcome gles_make_copies(struct gles_context *ctx, const struct gles_draw *draw,
                                  struct gles_copies *copies);
void gles_drop_copies(struct gles_copies *copies);

/* Its steps. They may run without the lock, so they read only `copies` and the context's own state. */

/* NULL when memory runs out. */
void *gles_copy_room(struct gles_context *ctx, struct gles_copies *copies, uint64_t size,
                     struct gpu_span *span);
/* False if the draw has no vertex. */
bool gles_find_vertex_range(const struct gles_context *ctx, const struct gles_draw *draw,
                            struct gles_copies *copies);
uint64_t gles_input_copy_size(const struct gles_context *ctx, const struct gles_draw *draw,
                              const struct gles_copies *copies);
/* Whether the range of vertices may reach outside a buffer that they are copied from. */
bool gles_vertices_may_stray(const struct gles_context *ctx, const struct gles_draw *draw,
                             const struct gles_copies *copies);
bool gles_copy_inputs(struct gles_context *ctx, const struct gles_draw *draw, struct gles_copies *copies);
bool gles_copy_indices(struct gles_context *ctx, const struct gles_draw *draw, struct gles_copies *copies);
bool gles_list_vertices(const struct gles_context *ctx, const struct gles_draw *draw,
                        struct gles_copies *copies);

/* keep.c. True if it converted anything or unlocked, so that the draw must start again. */
bool gles_keep_conversions(struct gles_context *ctx, const struct gles_draw *draw);

/* Its steps. A key is false for what cannot be kept, or is too little to be worth it. The others may run
 * without the lock. */

bool gles_vertex_key(const struct gles_context *ctx, uint32_t input, struct gles_conversion_key *key);
uint64_t gles_converted_size(const struct gles_context *ctx, uint32_t input, uint64_t source_size);
void gles_convert_input(const struct gles_context *ctx, uint32_t input, const struct gles_source *source,
                        uint8_t *to);
bool gles_index_key(const struct gles_context *ctx, const struct gles_draw *draw,
                    enum gles_conversion_kind kind, struct gles_conversion_key *key);
uint64_t gles_converted_index_size(const struct gles_conversion_key *key);
void gles_convert_indices(struct gles_conversion *conversion, const uint8_t *data);

/* Where Vulkan reads an input that is not constant, as `pipeline` describes it and with the vertices
 * renumbered. */
struct gpu_span gles_input_span(const struct gles_context *ctx, const struct gles_draw *draw,
                                const struct gles_copies *copies, uint32_t input);

/* What is added to the number of each vertex to find it in those spans. */
static inline int64_t gles_vertex_shift(const struct gles_context *ctx, const struct gles_draw *draw,
                                        const struct gles_copies *copies)
{
    return draw->base_vertex + (ctx->draw.vertex_copies ? copies->renumbering : 0);
}

/* Stands for a surface with no pixels in a draw that has other effects. Nothing passes its scissor. */
extern const struct gles_target gles_nowhere;

/* More than a call can need by itself. After these it keeps the lock, or a thread that relinks the program
 * again and again could hold it up for ever. */
#define GLES_UNLOCKED_TRIES 8
#define GLES_SAMPLERS_CONFLICT \
    "samplers of two types read one texture unit; each starts at unit 0, until glUniform1i sets it"

/* Describes the planes of the YUV images that the samplers read. False, with the error set, if it cannot. */
bool gles_add_planes(struct gles_context *ctx);
/* Fills in what depends on the textures and counter buffers. */
void gles_tell_resources(const struct gles_context *ctx, struct glsl_driver_block *block);
struct glsl_driver_block gles_driver_block(const struct gles_context *ctx);
/* Points a descriptor at scratch memory that holds `data`, or zeros. Both are false when memory runs out. */
bool gles_describe_copy(struct gles_context *ctx, const void *data, uint32_t size, union gpu_descriptor *out);
/* Whether a uniform block has a buffer that is too small for it. */
bool gles_has_short_block(const struct gles_context *ctx);
/* A descriptor for each of the executable's uniform blocks. */
bool gles_describe_blocks(struct gles_context *ctx, union gpu_descriptor *out);

/* Replaces one of the executable's programs by the form of it that can read the draw's textures. May unlock.
 */
static inline enum gpu_outcome gles_adapt_program(struct gles_context *ctx, struct gpu_program **program)
{
    const struct gles_draw_cache *cache = &ctx->draw;
    return UNLIKELY(cache->yuv_count) ? gpu_adapt_program(&ctx->stream, program, cache->yuv, cache->yuv_count)
                                      : GPU_DONE;
}

/* These record into the open pass. False means that the draw must be dropped. */

/* Leaves `first` and `count` as the Vulkan draw needs them. */
void gles_bind_indices(struct gles_context *ctx, struct gles_draw *draw, const struct gles_copies *copies);
bool gles_bind_inputs(struct gles_context *ctx, const struct gles_draw *draw,
                      const struct gles_copies *copies, bool changed);
/* The same for changed arrays of which none is copied, and for unchanged ones. Neither has a base instance.
 */
bool gles_bind_arrays(struct gles_context *ctx);
void gles_bind_copies(struct gles_context *ctx, const struct gles_draw *draw,
                      const struct gles_copies *copies);
/* Copies, binds and draws at once, if the arrays are all the program's own, small, and need no conversion. */
bool gles_draw_client_vertices(struct gles_context *ctx, uint32_t first, uint32_t count, uint32_t instances);
enum gpu_outcome gles_bind_pipeline(struct gles_context *ctx, bool capturing);
void gles_bind_viewport(struct gles_context *ctx);
void gles_bind_dynamic_state(struct gles_context *ctx);
/* Uniforms and descriptors, as far as the dirty bits ask. */
bool gles_bind_resources(struct gles_context *ctx, uint32_t dirty);

/* The draw itself. `capture` may be NULL. False if the pass has had to end instead. */
static ALWAYS_INLINE bool gles_record_draw(struct gles_context *ctx, const struct gles_draw *draw,
                                           const struct gles_copies *copies,
                                           const struct gpu_capture *capture)
{
    struct gpu_stream *stream = &ctx->stream;
    int64_t shift = gles_vertex_shift(ctx, draw, copies);
    struct gles_draw numbers = *draw;
    bool indexed = draw->type || draw->rewritten;
    if (indexed)
        gles_bind_indices(ctx, &numbers, copies);
    if (UNLIKELY(capture) && !gpu_begin_capture(stream, capture))
        return false;
    if (UNLIKELY(draw->indirect))
        gpu_draw_indirect(stream, &draw->indirect->gpu);
    else if (indexed)
        gpu_draw_indexed(stream, numbers.first, numbers.count, (int32_t)shift, draw->instances);
    else
        gpu_draw(stream, (uint32_t)(draw->first + shift), draw->count, draw->instances);
    if (UNLIKELY(capture))
        gpu_end_capture(stream, capture);
    return true;
}

/* target_rules.c */

/* Whether the draw must go through gles_fit_target. There is an executable. */
static inline bool gles_has_target_rules(const struct gles_context *ctx)
{
    const struct glsl_traits *traits = &ctx->executable->traits;
    return ctx->draw.target->views | traits->views | traits->fetch_mask | ctx->pipeline.distinct_blends |
           gpu_advanced_blend(&ctx->pipeline.blend);
}

/* Checks the draw against the rules of multiview and advanced blending, and makes `draw.target` one that it
 * can fetch from if it does. False, with the error set, drops it. */
bool gles_fit_target(struct gles_context *ctx);
/* Fills in the attachments' descriptors, and their part of `pipeline`. */
void gles_describe_fetches(struct gles_context *ctx);

/* capture.c */

enum gles_capture_path { GLES_CAPTURE_NONE, GLES_CAPTURE_IN_PASS, GLES_CAPTURE_BY_COMPUTE };

struct gles_capture {
    enum gles_capture_path path;
    struct gpu_capture gpu;        /* where the draw's vertices go, on either path */
    struct gpu_program *computing; /* what a capture by compute runs */
    uint64_t vertices;             /* that it writes; if the GPU counts them, at most */
    uint32_t each;                 /* of those, for one instance */
};

/* Checks a draw while transform feedback is capturing. */
bool gles_check_capture(struct gles_context *ctx, const struct gles_draw *draw);
/* For a checked draw that is not empty. It may end the open pass, or flush. False when memory runs out. */
bool gles_plan_capture(struct gles_context *ctx, struct gles_draw *draw, struct gles_capture *capture);
/* Cuts the plan down to what the draw has turned out to make, now that its indices are known. */
void gles_count_capture(const struct gles_context *ctx, const struct gles_draw *draw,
                        const struct gles_copies *copies, struct gles_capture *capture);
/* Whether the plan still names the storage of its buffers. A buffer that the CPU reads for the draw may move.
 */
bool gles_capture_is_current(const struct gles_context *ctx, const struct gles_capture *capture);
/* For a draw that has been recorded, or needs no recording: does the rest, and counts what was captured. */
void gles_finish_capture(struct gles_context *ctx, const struct gles_draw *draw,
                         const struct gles_copies *copies, const struct gles_capture *capture);
/* Ends the open pass if it has captured into a buffer that the draw reads. */
void gles_await_captures(struct gles_context *ctx, const struct gles_draw *draw);

/* capture_compute.c. It does not flush or unlock. False when memory runs out. */
bool gles_compute_capture(struct gles_context *ctx, const struct gles_draw *draw,
                          const struct gles_copies *copies, const struct gles_capture *capture);
