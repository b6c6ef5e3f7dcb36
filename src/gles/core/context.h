/* A GL context and its share group.
 *
 * The share group's lock guards the group, its objects and all of its contexts, streams included. Every entry
 * point runs under it, so all that takes a context expects it to be held unless it says otherwise. No thread
 * holds two such locks, and none takes EGL's lock while it holds one.
 *
 * A call lets go of the lock for whatever is slow (see gpu_unlock). After a function that "may unlock",
 * objects that the context has bound are still alive, and its own state is as it was. But another thread may
 * have respecified a buffer or texture, relinked a program, or deleted what is not bound. */
#pragma once

#include "gles/core/error.h"
#include "gles/core/object.h"
#include "glsl/glsl.h"
#include "gpu/yuv_program.h"

#define GLES_MAX_ATTRIBUTES GPU_MAX_VERTEX_INPUTS
#define GLES_MAX_DRAW_BUFFERS GPU_MAX_COLOR_TARGETS
#define GLES_MAX_TEXTURE_UNITS GLSL_MAX_SAMPLERS
#define GLES_MAX_UNIFORM_BUFFERS 72
#define GLES_MAX_STORAGE_BUFFERS GLSL_MAX_STORAGE_BLOCKS
#define GLES_MAX_COUNTER_BUFFERS GLSL_MAX_COUNTER_BUFFERS
#define GLES_MAX_IMAGE_UNITS GLSL_MAX_IMAGES
#define GLES_MAX_VIEWPORTS 16
#define GLES_MAX_FEEDBACK_BUFFERS 4
#define GLES_MAX_INTERLEAVED_COMPONENTS 64
#define GLES_MAX_SEPARATE_COMPONENTS 64
/* More bytes than this are copied or converted without the lock. */
#define GLES_LONG_COPY (256 << 10)
#define GLES_PROGRAM_BINARY_FORMAT 0x564b /* not a registered enum: programs only hand it back */

enum gles_api { GLES_API_ES1 = 1, GLES_API_ES2 = 2, GLES_API_ES3 = 4, GLES_API_ES31 = 8, GLES_API_ES32 = 16 };
#define GLES_LOST 32

enum gles_extension {
#define EXTENSION(name, apis, condition) GLES_##name,
#define DISTINCT(function)
#define UNSUFFIXED(extension)
#include "gles/core/extensions.def"
#undef EXTENSION
#undef DISTINCT
#undef UNSUFFIXED
    GLES_EXTENSION_COUNT,
};

/* What the next draw must work out again. They live in `stream.dirty`, beside the stream's own bits. */
enum gles_dirty {
    GLES_DIRTY_FRAMEBUFFER = BIT(GPU_DIRTY_FIRST_FREE), /* the binding, attachments or their storage */
    GLES_DIRTY_PROGRAM = GLES_DIRTY_FRAMEBUFFER << 1,   /* `executable` */
    GLES_DIRTY_UNIFORMS = GLES_DIRTY_PROGRAM << 1,      /* the executable's default block */
    GLES_DIRTY_TEXTURES = GLES_DIRTY_UNIFORMS << 1,     /* bindings, parameters, storage, samplers' units */
    GLES_DIRTY_BLOCKS = GLES_DIRTY_TEXTURES << 1,       /* uniform buffers and blocks' bindings */
    GLES_DIRTY_ARRAYS = GLES_DIRTY_BLOCKS << 1,         /* vertex arrays and current values */
    GLES_DIRTY_PIPELINE = GLES_DIRTY_ARRAYS << 1,
    GLES_DIRTY_VIEWPORT = GLES_DIRTY_PIPELINE << 1, /* and the scissor */
    GLES_DIRTY_DYNAMIC = GLES_DIRTY_VIEWPORT << 1,
    GLES_DIRTY_FEEDBACK = GLES_DIRTY_DYNAMIC << 1,
    GLES_DIRTY_FIXED_FUNCTION = GLES_DIRTY_FEEDBACK << 1,
    GLES_DIRTY_STAGES = GLES_DIRTY_FIXED_FUNCTION << 1, /* the program pipeline, or a program in it */
    GLES_DIRTY_MEMORY = GLES_DIRTY_STAGES << 1,         /* storage and counter buffers, and image units */
    GLES_DIRTY_COPIES = GLES_DIRTY_MEMORY << 1,         /* every draw copies some inputs */
    GLES_DIRTY_EACH_DRAW = GLES_DIRTY_COPIES << 1,      /* every draw needs other work on the CPU */
    GLES_DIRTY_ALL = (GLES_DIRTY_EACH_DRAW << 1) - 1,
};

/* See gles/pixels/texture_targets.h. */
enum gles_texture_target {
    GLES_TEXTURE_2D,
    GLES_TEXTURE_CUBE,
    GLES_TEXTURE_3D,
    GLES_TEXTURE_2D_ARRAY,
    GLES_TEXTURE_EXTERNAL,
    GLES_TEXTURE_2D_MULTISAMPLE,
    GLES_TEXTURE_2D_MULTISAMPLE_ARRAY,
    GLES_TEXTURE_CUBE_ARRAY,
    GLES_TEXTURE_BUFFER,
    GLES_TEXTURE_TARGET_COUNT,
};

/* The element array binding belongs to the vertex array object. */
enum gles_buffer_target {
    GLES_BUFFER_ARRAY,
    GLES_BUFFER_COPY_READ,
    GLES_BUFFER_COPY_WRITE,
    GLES_BUFFER_PIXEL_PACK,
    GLES_BUFFER_PIXEL_UNPACK,
    GLES_BUFFER_UNIFORM,
    GLES_BUFFER_FEEDBACK,
    GLES_BUFFER_STORAGE,
    GLES_BUFFER_COUNTERS,
    GLES_BUFFER_DISPATCH_INDIRECT,
    GLES_BUFFER_DRAW_INDIRECT,
    GLES_BUFFER_TEXTURE,
    GLES_BUFFER_TARGET_COUNT,
};

struct gles_limits {
    GLint texture_size, cube_map_size, texture_3d_size, array_layers, renderbuffer_size, viewport_size[2];
    GLint draw_buffers, samples, subpixel_bits;
    GLint stage_texture_units, texture_units;
    GLint uniform_vectors, uniform_components; /* of one stage's default block */
    GLint varying_vectors, varying_components, vertex_output_components, fragment_input_components;
    GLint stage_uniform_blocks, uniform_blocks, uniform_block_size, uniform_buffer_alignment;
    GLint min_texel_offset, max_texel_offset;
    GLint64 combined_uniform_components, element_index;
    GLfloat point_size[2], line_width[2], anisotropy, lod_bias;
    struct glsl_limits shader;
    GLint integer_samples, framebuffer_layers, storage_buffer_alignment;
    GLint texture_buffer_size, texture_buffer_alignment;
    GLint attribute_stride, attribute_offset, interpolation_bits, viewport_bits;
    GLfloat interpolation_offset[2], viewport_bounds[2];
};

/* See gles/buffer/conversion.h. */
struct gles_conversions {
    struct gles_conversion *newest, *oldest;
    uint64_t bytes;
};

struct gles_share {
    /* It favours the thread that has the group's only context current. */
    struct biased_lock lock;
    struct gles_context *contexts; /* linked by `next`; the group goes with the last of them */
    struct gles_names buffers, textures, samplers, renderbuffers, syncs, memory_objects, semaphores;
    struct gles_names programs; /* and shaders */
    uint64_t storage_stamp;     /* counts changes to the storage of images that may be attached */
    struct gles_conversions conversions;
    struct gles_buffer *imported_buffers; /* linked by `next_imported`; no references */
    struct gles_sharer *sharers;

    /* Guarded by whoever serializes making and destroying contexts, as is the list that they are in. */
    const struct gpu_device *device;
    struct gles_share *next;
};

extern struct gles_share *gles_shares;

struct gles_pixel_store {
    GLint alignment, row_length, image_height, skip_pixels, skip_rows, skip_images, reverse_rows;
};

struct gles_texture_unit {
    struct gles_texture *textures[GLES_TEXTURE_TARGET_COUNT]; /* never NULL: name 0 is an object too */
    struct gles_sampler *sampler;
};

struct gpu_forecast;

struct gles_buffer_range {
    struct gles_buffer *buffer;
    GLintptr offset;
    GLsizeiptr size; /* 0 for the whole buffer */
};

struct gles_image_unit {
    struct gles_texture *texture; /* or NULL */
    GLint level, layer;
    GLenum access, format;
    bool layered;
    struct gpu_texels *texels; /* what a buffer texture was last used through, with a reference; or NULL */
};

/* What shaders read from an attribute whose array is off. */
struct gles_current_value {
    VkClearColorValue value;
    enum gpu_numeric type;
};

/* It has no padding. */
struct gles_viewport {
    double box[4]; /* which hold glViewport's integers and OES_viewport_array's floats exactly */
    GLfloat depth_range[2];
    GLint scissor[4];
    uint8_t scissor_test, unused[7];
};

/* What setters store as the program gave it. The rest is Vulkan-ready, in `pipeline`. */
struct gles_state {
    struct gles_viewport viewport; /* the first; see gles_viewport */
    GLfloat clear_color[4], clear_depth, blend_color[4];
    GLfloat line_width, sample_coverage_value, sample_shading_value;
    GLfloat polygon_offset[3]; /* factor, units and clamp */
    GLbitfield sample_mask_value;
    GLint clear_stencil, stencil_reference[2];
    GLuint stencil_value_mask[2], stencil_write_mask[2];
    GLenum cull_face_mode, front_face, mipmap_hint, derivative_hint;
    uint8_t cull_face, depth_test, stencil_test, dither, sample_coverage, sample_coverage_invert;
    uint8_t primitive_restart, rasterizer_discard, multisample, depth_write, alpha_to_coverage;
    uint8_t sample_mask, sample_shading, upper_left, distinct_viewports, clip_distances[8];
    uint8_t framebuffer_srgb, coherent_blending;
    GLfloat bounding_box[8];
};

/* What the last draw worked out, valid while the dirty bits say so. Only `kept` holds references. */
struct gles_draw_cache {
    const struct gles_target *target;
    union gpu_descriptor descriptors[GPU_MAX_BINDINGS];
    GLenum mode;       /* that `pipeline` is set up for */
    GLenum index_type; /* of the element buffer as the pass has it bound; if it has not, index_count is 0 */
    uint32_t index_shift, index_count;
    uint32_t base_instance; /* that the arrays with a divisor are bound from */
    /* Masks of the inputs: read from their buffers, copied for each vertex or instance, and with one value.
     */
    uint32_t direct_inputs, vertex_copies, instance_copies, constant_inputs;
    uint32_t converted_inputs;                         /* the copies that become 32-bit components */
    uint32_t buffer_copies;                            /* the copies that are not of client arrays */
    uint32_t record_size;                              /* of one vertex's copies together */
    uint8_t counter_offsets[GLES_MAX_COUNTER_BUFFERS]; /* as in struct glsl_driver_block */
    uint32_t planned_inputs[3];                        /* the executable's three masks, as those are for */
    uint32_t driver_bytes; /* at the end of the push constants, that hold the driver block */
    bool textures_volatile, as_list;
    uint8_t yuv_count;
    bool swizzles_texels; /* some of `swizzles` is not 0 */
    /* Pipelines do not check reads of uniforms for range. Shaders clamp their indices, so that is safe until
     * the program first binds a buffer that is too small. */
    bool trusts_blocks;
    uint32_t swizzles[GLSL_MAX_SAMPLERS]; /* that the shaders apply, for each sampler; see GLSL_SWIZZLED */
    /* Conversions that are read in place of their buffers: by some of the direct inputs, and as indices. */
    struct {
        uint32_t mask;
        struct gpu_span inputs[GLES_MAX_ATTRIBUTES];
        struct gpu_buffer *indices;
    } kept;
    struct gpu_yuv_binding
        yuv[GLSL_MAX_SAMPLERS]; /* the samplers that read YUV images: `yuv_count` of them */
};

/* How ES 1.1 takes part in a draw. */
struct gles_fixed_function {
    /* Runs before a draw when the mode has changed, or any of GLES_DIRTY_FIXED_FUNCTION, _TEXTURES, _ARRAYS
     * and _FRAMEBUFFER is set; `draw.target` is valid. It sets `executable` and its uniforms, with their
     * dirty bits. It may record transfers, and set GLES_DIRTY_FIXED_FUNCTION to run before the next draw too.
     * It may unlock, and is then run again. False drops the draw. */
    bool (*prepare)(struct gles_context *ctx, GLenum mode);
    void (*destroy)(struct gles_context *ctx);
};

/* Each pointer to a GL object here holds a reference. */
struct gles_context {
    struct gles_share *share;
    enum gles_api api;
    uint32_t callable; /* whose functions may be called: `api`, or GLES_LOST once a reset has been noticed */
    GLenum error;
    bool debug_pending; /* reasons or messages are waiting for the end of the call */
    bool ran_out;       /* GL_OUT_OF_MEMORY has been set at some time */
    struct gpu_stream stream;
    struct gles_draw_cache draw;
    struct gpu_pipeline_state pipeline;
    struct gles_state state;

    struct gles_program *program;
    /* What draws run, or NULL. A program, `combinations` or ES 1.1 keeps it alive. */
    struct gles_executable *executable;
    struct gles_linked *uniform_target; /* what glUniform writes to, or NULL; kept alive by its program */
    struct gles_program_pipeline *program_pipeline;
    struct map combinations; /* see gles/program/combination.c */
    GLuint compiler_threads;
    /* Tells a link of the draws to come, which it cannot ask itself, as they are a layer above. */
    void (*forecast)(const struct gles_context *ctx, struct gpu_forecast *out);

    struct gles_vertex_array *vertex_array, *default_vertex_array;
    struct gles_current_value current_values[GLES_MAX_ATTRIBUTES];
    uint8_t patch_vertices;
    struct gles_buffer *buffers[GLES_BUFFER_TARGET_COUNT];
    struct gles_buffer_range uniform_buffers[GLES_MAX_UNIFORM_BUFFERS];
    struct gles_feedback *feedback, *default_feedback;
    uint32_t feedback_runs; /* counts calls of glBeginTransformFeedback */
    struct gles_query *occlusion_query, *feedback_query, *primitives_query, *timer_query;

    uint32_t active_unit;
    struct gles_texture_unit units[GLES_MAX_TEXTURE_UNITS];
    struct gles_texture *default_textures[GLES_TEXTURE_TARGET_COUNT];
    struct gles_placeholders *placeholders; /* what incomplete textures are sampled as */
    struct gles_pixel_store pack, unpack;

    struct gles_renderbuffer *renderbuffer;
    struct gles_framebuffer *draw_framebuffer, *read_framebuffer; /* never NULL: name 0 is an object too */
    struct gles_framebuffer *default_framebuffer;
    struct gles_drawable *draw_drawable, *read_drawable; /* NULL when current without a surface */
    bool had_drawable;

    struct gles_names vertex_arrays, framebuffers, feedbacks, queries, program_pipelines;

    struct gles_viewport other_viewports[GLES_MAX_VIEWPORTS - 1];

    struct gles_buffer_range storage_buffers[GLES_MAX_STORAGE_BUFFERS];
    struct gles_buffer_range counter_buffers[GLES_MAX_COUNTER_BUFFERS];
    struct gles_image_unit image_units[GLES_MAX_IMAGE_UNITS];
    ARRAY_OF(struct gles_stand_in) stand_ins; /* see gles/draw/memory.c */

    struct gpu_device *device;
    struct gles_limits limits;
    bool extensions[GLES_EXTENSION_COUNT];
    char *extension_string, renderer[VK_MAX_PHYSICAL_DEVICE_NAME_SIZE + 16];
    struct gles_debug *debug;
    struct gles_reasons *reasons; /* NULL until one is heard */
    bool alone;                   /* see gles_context_set_alone */
    bool debug_context, robust_access, no_error, notify_reset, reset_reported;
    const struct gles_image_source *image_source;
    const struct gles_fixed_function *fixed_function; /* NULL but in ES 1.1 */
    struct gles1_state *es1;
    struct gles_context *next;
};

#define GLES_NO_MODE 0xffffffffu
#define gles_has(ctx, name) ((ctx)->extensions[GLES_##name])

extern THREAD_LOCAL struct gles_context *gles_current;

static inline void gles_enter(struct gles_context *ctx)
{
    biased_lock_acquire(&ctx->share->lock);
}

static inline void gles_leave(struct gles_context *ctx)
{
    biased_lock_release(&ctx->share->lock);
}

static inline bool gles_is_es3(const struct gles_context *ctx)
{
    return ctx->api >= GLES_API_ES3;
}

static inline bool gles_is_es31(const struct gles_context *ctx)
{
    return ctx->api >= GLES_API_ES31;
}

static inline const struct gles_viewport *gles_viewport(const struct gles_context *ctx, uint32_t index)
{
    return index && ctx->state.distinct_viewports ? &ctx->other_viewports[index - 1] : &ctx->state.viewport;
}

/* For the first line of an extension's function: false, with the error set, if the device lacks it. What
 * ES 3.2 took in is always there in that version, so the extension's name stands for both. */
#define gles_require(ctx, name) \
    (gles_has(ctx, name) || gles_error(ctx, GL_INVALID_OPERATION, "the context lacks GL_" #name))

/* Whether the process has memory at the address. */
bool gles_is_mapped(const void *pointer) __attribute__((cold));

/* An offset into `buffer`, or else an address or NULL. Once memory has run out, the program may be giving
 * offsets into a buffer that could not be named or bound. Nothing in GL's state tells those from addresses,
 * so the kernel is asked then, to spare the program a crash. */
static inline const void *gles_checked_pointer(const struct gles_context *ctx,
                                               const struct gles_buffer *buffer, const void *pointer)
{
    return LIKELY(!ctx->ran_out) || buffer || gles_is_mapped(pointer) ? pointer : NULL;
}

static inline void gles_dirty(struct gles_context *ctx, uint32_t bits)
{
    ctx->stream.dirty |= bits;
}

/* For a change to a shared object, which any context of the group may have bound. */
static inline void gles_dirty_all(struct gles_context *ctx, uint32_t bits)
{
    ASSERT(biased_lock_is_held(&ctx->share->lock));
    for (struct gles_context *other = ctx->share->contexts; other; other = other->next)
        gles_dirty(other, bits);
}

/* A flush whose only purpose is that other streams' work comes later. */
static inline void gles_flush_for_others(struct gles_context *ctx)
{
    if (!ctx->alone || ctx->stream.uses_foreign)
        gpu_flush(&ctx->stream);
}

/* Copies a string out as glGet*InfoLog and its kind do. `text` and `length` may be NULL. */
void gles_copy_string(const char *text, GLsizei capacity, GLsizei *length, GLchar *out);
