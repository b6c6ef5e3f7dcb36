/* The shader compiler: GLSL ES 1.00 to 3.20 in, SPIR-V for Vulkan 1.1 and reflection out. Every function
 * may run in any thread, and shaders and programs never change once made. docs/shaders.md describes the
 * interface of the SPIR-V. */
#pragma once

#include "util/seal.h"

/* The two that every draw has come first. They are numbered as the GPU layer's are. */
enum glsl_stage {
    GLSL_VERTEX,
    GLSL_FRAGMENT,
    GLSL_TESS_CONTROL,
    GLSL_TESS_EVALUATION,
    GLSL_GEOMETRY,
    GLSL_COMPUTE,
    GLSL_STAGE_COUNT
};

/* Whether these stages, as bits, are all that a draw or a dispatch needs. */
static inline bool glsl_stages_can_run(uint32_t stages)
{
    return stages == BIT(GLSL_COMPUTE) ||
           ((stages & BIT(GLSL_VERTEX)) && (stages & BIT(GLSL_FRAGMENT)) &&
            !(stages & BIT(GLSL_TESS_CONTROL)) == !(stages & BIT(GLSL_TESS_EVALUATION)));
}

enum glsl_extension {
#define EXTENSION(name, ...) GLSL_##name,
#include "glsl/extensions.def"
#undef EXTENSION
    GLSL_EXTENSION_COUNT
};
#define GLSL_EXTENSION(name) (UINT64_C(1) << GLSL_##name)

enum {
    GLSL_MAX_ATTRIBUTES = 16,
    GLSL_MAX_DRAW_BUFFERS = 8,
    GLSL_MAX_STAGE_SAMPLERS = 32,
    GLSL_MAX_SAMPLERS = 96,
    GLSL_MAX_BLOCKS = 60,
    GLSL_MAX_BLOCK_BINDINGS = 72,
    GLSL_MAX_STORAGE_BLOCKS = 24, /* and their binding points */
    GLSL_MAX_COUNTER_BUFFERS = 8, /* and their binding points */
    GLSL_MAX_IMAGES = 24,
    GLSL_MAX_VARYING_LOCATIONS = 32,
    GLSL_MAX_FEEDBACK_BUFFERS = 4,
    GLSL_MAX_BINDINGS = GLSL_MAX_SAMPLERS + GLSL_MAX_BLOCKS + 1 + GLSL_MAX_STORAGE_BLOCKS +
                        GLSL_MAX_COUNTER_BUFFERS + GLSL_MAX_IMAGES + GLSL_MAX_DRAW_BUFFERS,
    GLSL_MAX_PUSH_BYTES = 128,
    GLSL_MAX_UNIFORM_BUFFER_BYTES = 16384,
    GLSL_MAX_DEFAULT_BLOCK_BYTES = 327680, /* room for five stages' components, each padded to a vector */
};

/* See spirv/window.c. */
enum glsl_window_trait { GLSL_TRANSPOSED, GLSL_MIRRORED, GLSL_OPAQUE, GLSL_WINDOW_TRAIT_COUNT };

/* The specialization constants after those of the samplers. */
enum {
    GLSL_LINES_CONSTANT = GLSL_MAX_SAMPLERS, /* turns line trimming on */
    GLSL_WINDOW_CONSTANTS,                   /* the first of one for each enum glsl_window_trait */
    /* True if z is to be left as it is, for GL_ZERO_TO_ONE_EXT. */
    GLSL_DEPTH_CONSTANT = GLSL_WINDOW_CONSTANTS + GLSL_WINDOW_TRAIT_COUNT,
    GLSL_SAMPLES_CONSTANT, /* gl_NumSamples; 1 by default */
    GLSL_BLEND_CONSTANT,   /* an enum glsl_blend */
    GLSL_TARGET_CONSTANT,  /* bit N: the alpha that is fetched from colour N counts as 1; and these: */
};

enum {
    GLSL_TARGET_CLAMPS = 1 << GLSL_MAX_DRAW_BUFFERS, /* colour 0 is fixed point: blending clamps its source */
    GLSL_TARGET_FLAT = GLSL_TARGET_CLAMPS << 1,      /* it has no layers, so gl_Layer must have no effect */
};

/* The advanced blend equations. */
/* clang-format off */
enum glsl_blend {
    GLSL_BLEND_NONE,
    GLSL_MULTIPLY, GLSL_SCREEN, GLSL_OVERLAY, GLSL_DARKEN, GLSL_LIGHTEN, GLSL_COLORDODGE, GLSL_COLORBURN,
    GLSL_HARDLIGHT, GLSL_SOFTLIGHT, GLSL_DIFFERENCE, GLSL_EXCLUSION,
    GLSL_HSL_HUE, GLSL_HSL_SATURATION, GLSL_HSL_COLOR, GLSL_HSL_LUMINOSITY,
    GLSL_BLEND_COUNT
};
/* clang-format on */

/* With `swizzle_texels`, each sampler has a specialization constant whose number is its binding. It is 0, or
 * GLSL_SWIZZLED with GLSL_SWIZZLE_BITS for each channel: the stored channel that it takes, or one of the
 * other two. */
enum {
    GLSL_SWIZZLE_ZERO = 4,
    GLSL_SWIZZLE_ONE,
    GLSL_SWIZZLE_BITS = 3,
    GLSL_SWIZZLED = 1 << 4 * GLSL_SWIZZLE_BITS
};

enum { GLSL_COMBINED = GLSL_STAGE_COUNT };

/* The limits that ES 3.1 and later add to the language. glGet* gives these same values. */
struct glsl_limits {
    /* By stage, and then GLSL_COMBINED. */
    int32_t storage_blocks[GLSL_COMBINED + 1], images[GLSL_COMBINED + 1];
    int32_t counters[GLSL_COMBINED + 1], counter_buffers[GLSL_COMBINED + 1];
    int32_t inputs[GLSL_STAGE_COUNT], outputs[GLSL_STAGE_COUNT]; /* components a vertex */
    int32_t block_bindings, storage_bindings, counter_bindings, image_units, output_resources;
    int32_t storage_block_bytes, counter_buffer_bytes, uniform_locations;
    int32_t group_count[3], group_size[3], group_invocations, shared_bytes;
    int32_t geometry_vertices, geometry_total_outputs, geometry_invocations;
    int32_t patch_vertices, patch_components, tess_level, tess_total_outputs;
    int32_t clip_distances, cull_distances, combined_distances;
    int32_t samples, viewports, views, dual_source_buffers, min_gather_offset, max_gather_offset;
};

/* What shaders must see to, as the device does not; and what it has for them. */
enum glsl_device_trait {
    GLSL_MOVE_GATHERS = 1,  /* a gather can have no offset */
    GLSL_CHECK_IMAGES = 2,  /* a load from outside an image need not give zeros */
    GLSL_FLAT_INTEGERS = 4, /* an integer multisample texture is an image of one sample */
    GLSL_BASE_INSTANCE = 8, /* draws may have one, which gl_InstanceID leaves out */
    GLSL_LATE_POINT_SIZE =
        16,                  /* stages after the vertex stage can have a point size, and so must for points */
    GLSL_CHECK_FETCHES = 32, /* a robust context may run the program, so a stray texelFetch gives black */
};

/* What the context offers. It has no padding, so it can be hashed. */
struct glsl_options {
    uint64_t extensions;  /* bits of enum glsl_extension */
    uint32_t max_version; /* 100, 300, 310 or 320 */
    uint32_t traits;      /* bits of enum glsl_device_trait */
    struct glsl_limits limits;
    uint32_t device_stage_resources; /* descriptors and outputs together */
    uint32_t max_attributes, max_draw_buffers, max_varying_vectors;
    uint32_t max_uniform_vectors[GLSL_STAGE_COUNT];
    uint32_t max_samplers[GLSL_STAGE_COUNT], max_combined_samplers;
    uint32_t max_blocks[GLSL_STAGE_COUNT], max_combined_blocks, max_block_bytes;
    uint32_t max_interleaved_components, max_separate_components;
    int32_t min_texel_offset, max_texel_offset;
    float min_point_size, max_point_size;
    uint32_t device_uniform_buffers, device_storage_buffers; /* descriptors a stage */
    uint32_t device_fragment_resources;                      /* outputs and storage buffers together */
    uint32_t device_outputs[GLSL_STAGE_COUNT],
        device_inputs[GLSL_STAGE_COUNT];                     /* components, with built-ins */
    uint32_t device_feedback_buffers, device_feedback_bytes; /* 0 without the extension; bytes a vertex */
    uint32_t trim_lines;     /* the device draws lines as rectangles, which shaders must cut down */
    uint32_t swizzle_texels; /* shaders may have to; see GLSL_SWIZZLED */
};

/* It stands for the options and this build of the library. */
struct digest glsl_options_key(const struct glsl_options *options);

/* A type that is not an array or a structure. */
struct glsl_basic_type {
    uint16_t type, scalar; /* as GL names them; a sampler's scalar is the one that it returns */
    uint8_t columns, rows; /* a vector is one column */
    uint16_t target;       /* a sampler's or an image's texture target, else 0 */
    bool shadow, image;
};

const struct glsl_basic_type *glsl_find_type(uint32_t type);
/* The N of a name that ends in "[N]", or -1. `*length` is that of the name without it. */
int32_t glsl_split_subscript(const char *name, size_t *length);

/* ---- Linked programs ---- */

/* `count` items that start `offset` bytes into the program. */
struct glsl_span {
    uint32_t offset, count;
};

enum glsl_interface {
    GLSL_INPUTS,  /* of the first stage */
    GLSL_OUTPUTS, /* of the last */
    GLSL_CAPTURES,
    GLSL_UNIFORMS,
    GLSL_UNIFORM_BLOCKS,
    GLSL_BUFFER_VARIABLES,
    GLSL_STORAGE_BLOCKS,
    GLSL_COUNTER_BUFFERS,
    GLSL_INTERFACE_COUNT
};

/* Anything that GL lists of a program. What does not apply to its interface is 0, or -1 where that is signed.
 */
struct glsl_resource {
    uint32_t name; /* for glsl_string; an array's ends in "[0]" */
    uint32_t type;
    uint32_t size, is_array; /* its elements, or 1; 0 for an array whose buffer gives its length */
    uint32_t stages;         /* that use it; a block that none uses has no binding */
    int32_t location;        /* of the first element; -1 in a block and for built-in variables */

    uint32_t binding; /* the layout's, of a block or a counter buffer */

    /* An input or an output */
    uint32_t is_patch, index; /* `index` is 1 for the second source of blending */

    /* A uniform or a buffer variable */
    int32_t block; /* -1 in the default block; for an atomic counter, its place in GLSL_COUNTER_BUFFERS */
    uint32_t
        offset; /* bytes into its block or buffer; for a sampler or an image, its first binding in set 1 */
    uint32_t array_stride, matrix_stride, row_major;
    uint32_t top_level_size, top_level_stride;

    /* A block or a counter buffer, whose members are next to each other */
    uint32_t bytes, first_member, member_count;
};

enum glsl_binding_kind {
    GLSL_BINDING_SAMPLER, /* a uniform texel buffer if its target is GL_TEXTURE_BUFFER */
    GLSL_BINDING_BLOCK,
    GLSL_BINDING_DEFAULT,
    GLSL_BINDING_STORAGE,
    GLSL_BINDING_COUNTERS,   /* a storage buffer of words; see `counter_offsets` */
    GLSL_BINDING_IMAGE,      /* likewise a storage texel buffer */
    GLSL_BINDING_ATTACHMENT, /* an input attachment, which only the GLSL_MODULE_FETCH modules use */
    GLSL_BINDING_KIND_COUNT
};

/* The most that shaders do to a buffer or an image. */
enum glsl_writes { GLSL_WRITES_NOTHING, GLSL_WRITES_ATOMICALLY, GLSL_WRITES_PLAINLY };

/* One descriptor of set 1. They are sorted by kind. */
struct glsl_binding {
    uint32_t kind;
    uint32_t stages; /* bits of enum glsl_stage */
    uint32_t index;  /* of the uniform, block or counter buffer; an attachment's location and index */
    uint32_t writes; /* enum glsl_writes; it may overstate */
    uint32_t format; /* an image's layout, as GL's internal format */
    /* The module takes this r32f image for r32ui, as core Vulkan exchanges only integers atomically. */
    uint32_t as_integers;
    uint32_t fetched; /* some stage has texelFetch on the sampler, or on another of its uniform */
    uint32_t unit;    /* that a sampler or an image starts with */
};

enum glsl_default_block {
    GLSL_DEFAULT_NONE,
    GLSL_DEFAULT_PUSH,    /* push constants at offset 0 */
    GLSL_DEFAULT_UNIFORM, /* a uniform buffer at set 0, binding 0 */
    GLSL_DEFAULT_STORAGE, /* a storage buffer, GLSL_BINDING_DEFAULT */
};

/* A stage's module has the stage's number. A program that captures varyings has its last stage before
 * rasterization in at least one of two more forms. */
enum {
    GLSL_MODULE_FEEDBACK = GLSL_STAGE_COUNT, /* for VK_EXT_transform_feedback, if the device's limits allow */
    GLSL_MODULE_CAPTURE, /* a vertex stage as a compute shader, if there are `capture_slots`; see
                            capture_table.h */
    /* The fragment shader of a program that has `fetch_mask` or `blend_equations`, for a target with one
     * sample and with more. The stage's own module fetches zeros and does not blend. */
    GLSL_MODULE_FETCH,
    GLSL_MODULE_FETCH_SAMPLES,
    GLSL_MODULE_COUNT
};

/* What the draw path tells shaders. It lies at the end of the push constants, at the same offsets for every
 * program, and the commoner members come last, so that most programs need only its last few bytes. */
struct glsl_driver_block {
    _Alignas(16) float depth_range[3];                   /* near, far and diff */
    _Alignas(16) float line_grid[4];                     /* see spirv/lines.c */
    uint32_t clamped_references[GLSL_MAX_SAMPLERS / 32]; /* bits by binding; see spirv/lookups.c */
    uint32_t clip_enables; /* bits by distance; those that are off are written as 0 */
    /* For each GLSL_BINDING_COUNTERS in turn, the words from its descriptor's start to GL's offset, which
     * Vulkan may want more aligned. */
    _Alignas(8) uint8_t counter_offsets[GLSL_MAX_COUNTER_BUFFERS];
    /* The scale, 1 or -1, and the bias that lead to GL's y from the axis that it runs along. For a mirrored
     * target the scale is a constant, and GL's width takes its place; see spirv/window.c. */
    float rows[2];
};

/* How many of the block's last bytes reach back to the member. */
#define GLSL_DRIVER_BYTES(member) \
    (sizeof(struct glsl_driver_block) - offsetof(struct glsl_driver_block, member))

/* What a program's layout qualifiers and built-in variables ask of a draw. Enums are GL's; those of a stage
 * that it lacks are 0. */
struct glsl_traits {
    uint32_t group_size[3];
    uint32_t patch_vertices, tess_mode, tess_spacing, tess_order, tess_points;
    uint32_t geometry_input, geometry_output, geometry_vertices, geometry_invocations;
    uint32_t views;           /* 0 if it declares none */
    uint32_t blend_equations; /* bits of enum glsl_blend */
    uint32_t fetch_mask;      /* locations that the fragment shader reads back */
    uint32_t fetch_coherent;  /* some of them are not `noncoherent` */
    uint32_t dual_source, writes_viewport;
    uint32_t clip_distances; /* how many the last stage before rasterization writes */
};

/* One allocation of `bytes` bytes with no pointer in it: copy it with memcpy, release it with free. */
struct glsl_program {
    uint32_t bytes;
    struct glsl_span modules[GLSL_MODULE_COUNT]; /* words; empty for those that it lacks */
    struct glsl_span resources[GLSL_INTERFACE_COUNT];
    struct glsl_span bindings;
    struct glsl_span strings;
    /* Of a separable program only. Drawing with several links their stages again, together. */
    struct glsl_span sources[GLSL_STAGE_COUNT];
    uint32_t stages, separable;                  /* bits of enum glsl_stage; 0 or 1 */
    uint32_t location_count;                     /* above the highest; the layout may leave gaps */
    uint32_t sampler_count, block_binding_count; /* bindings of each kind */

    uint32_t default_block, default_bytes;
    uint32_t driver_bytes; /* at the end of struct glsl_driver_block, that it reads */
    uint32_t feedback_separate, feedback_buffer_count;
    uint32_t capture_slots; /* how many of those buffers GLSL_MODULE_CAPTURE writes in one dispatch */
    uint32_t feedback_stride_words[GLSL_MAX_FEEDBACK_BUFFERS];

    /* Masks of locations. Those in neither `int` nor `uint` are floating point. */
    uint32_t input_mask, input_int_mask, input_uint_mask;
    uint32_t output_mask, output_int_mask, output_uint_mask;
    uint32_t has_flat_varyings, reads_vertex_id, writes_depth;
    uint32_t varying_vectors;  /* the locations that reach the fragment shader */
    uint32_t lacks_point_size; /* the varyings leave no room for one, so it cannot draw points */
    struct glsl_traits traits;
};

#define GLSL_ITEMS(program, type, span) \
    ((const type *)(const void *)((const char *)(program) + (program)->span.offset))

#define GLSL_EACH(type, item, program, span)                                                             \
    for (const type *item = GLSL_ITEMS(program, type, span), *item##_end = item + (program)->span.count; \
         item < item##_end; item++)

static inline const struct glsl_resource *glsl_resources(const struct glsl_program *program,
                                                         enum glsl_interface interface)
{
    return GLSL_ITEMS(program, struct glsl_resource, resources[interface]);
}

static inline const char *glsl_string(const struct glsl_program *program, uint32_t name)
{
    return GLSL_ITEMS(program, char, strings) + name;
}

/* ---- Compiling and linking ----
 * Each returns NULL on failure. `*log` is a string for the caller to free, or NULL when there is nothing to
 * say; a failure with no log means that memory ran out. */

struct glsl_shader;

/* Compiling and linking recurse as deep as the shader nests, so they need a stack of WORK_STACK_BYTES. */
struct glsl_shader *glsl_compile(const struct glsl_options *options, enum glsl_stage stage,
                                 const char *source, size_t length, char **log);
void glsl_shader_free(struct glsl_shader *shader);

struct glsl_attribute_binding {
    char *name;
    uint32_t location;
    uint32_t index; /* of an output */
};

struct glsl_source {
    const char *text;
    uint32_t length;
};

struct glsl_link_request {
    const struct glsl_attribute_binding *bindings;
    size_t binding_count;
    char *const *captures;
    size_t capture_count;
    bool capture_separate;
    const struct glsl_attribute_binding *output_bindings; /* of EXT_blend_func_extended */
    size_t output_binding_count;
    /* It may lack stages, and keeps `sources`, which compile_queue.c fills in. It has modules only if
     * glsl_stages_can_run. */
    bool separable;
    struct glsl_source sources[GLSL_STAGE_COUNT];
    /* 0, but for the stages of a program pipeline: equal numbers for those of one program, from 1 to
     * GLSL_STAGE_COUNT. Uniforms and blocks of two programs are distinct, also if they have one name, and
     * varyings between them must match exactly. */
    uint8_t programs[GLSL_STAGE_COUNT];
};

/* `shaders` has NULL for each stage that the program lacks. */
struct glsl_program *glsl_link(const struct glsl_options *options,
                               const struct glsl_shader *const shaders[GLSL_STAGE_COUNT],
                               const struct glsl_link_request *request, char **log);

/* Whether all that the bytes refer to lies within them and within our limits. The SPIR-V is not examined. */
bool glsl_program_is_sound(const struct glsl_program *program, size_t size);

/* A binary is a seal and the program. It loads only under the same options and build of the library. */
size_t glsl_binary_size(const struct glsl_program *program);
void glsl_binary_save(const struct glsl_options *options, const struct glsl_program *program, void *binary);
struct glsl_program *glsl_binary_load(const struct glsl_options *options, const void *binary, size_t size,
                                      char **log);
