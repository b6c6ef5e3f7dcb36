/* SPIR-V modules for the stages of a draw or a dispatch, their resource layout and the pipelines made from
 * them. Thread safe.
 *
 * Every program has the same push-constant range and the same set 0, whose binding 0 is a uniform buffer
 * for values that are streamed with gpu_set_uniforms. Set 1 holds `bindings`, one descriptor each. Vertex
 * input N has binding N to itself. A fragment output is only ever stored to, and as a whole. */
#pragma once

#include "gpu/buffer_history.h"
#include "gpu/resource.h"
#include "util/map.h"
#include "util/seal.h"

#define GPU_MAX_VERTEX_INPUTS 16
#define GPU_MAX_COLOR_TARGETS 8
#define GPU_MAX_BINDINGS 232
#define GPU_MAX_PUSH_SIZE 128
#define GPU_MAX_CONSTANTS 96
/* A specialization constant that is true in the pipelines that draw lines as rectangles. */
#define GPU_LINES_CONSTANT GPU_MAX_CONSTANTS
/* The first of one for each GPU_WINDOW_* bit. Each is true in the pipelines whose shaders must see to it. */
#define GPU_WINDOW_CONSTANTS (GPU_LINES_CONSTANT + 1)
_Static_assert(GPU_WINDOW_CONSTANTS == 97, "shaders/es1_common.glsl has the numbers");
/* True where clip space's z is Vulkan's own, the target's sample count, and gpu_advanced_blend. */
#define GPU_DEPTH_CONSTANT (GPU_WINDOW_CONSTANTS + GPU_WINDOW_BITS)
#define GPU_SAMPLES_CONSTANT (GPU_DEPTH_CONSTANT + 1)
#define GPU_BLEND_CONSTANT (GPU_SAMPLES_CONSTANT + 1)
/* The key's `opaque_targets`; whether colour target 0 is fixed point; whether the target has one layer. */
#define GPU_TARGET_CONSTANT (GPU_BLEND_CONSTANT + 1)
enum { GPU_TARGET_CLAMPS = BIT(GPU_MAX_COLOR_TARGETS), GPU_TARGET_FLAT = GPU_TARGET_CLAMPS << 1 };
#define GPU_MAX_UNIFORMS_SIZE 16384
#define GPU_RECENT_PIPELINE_BITS 4

enum gpu_stage {
    GPU_VERTEX,
    GPU_FRAGMENT,
    GPU_TESS_CONTROL,
    GPU_TESS_EVALUATION,
    GPU_GEOMETRY,
    GPU_COMPUTE,
    GPU_STAGE_COUNT
};

/* After the stages' own code come two forms of the fragment shader that read input attachments, of one sample
 * and of several. Pipelines take those if the program `fetches`, or for advanced blending. */
enum { GPU_CODE_FETCH = GPU_STAGE_COUNT, GPU_CODE_FETCH_SAMPLES, GPU_CODE_COUNT };

/* Each group has a member of union gpu_descriptor. What is written may be read as well. */
enum gpu_binding_type {
    GPU_BINDING_TEXTURE,

    GPU_BINDING_UNIFORM_BUFFER,
    GPU_BINDING_STORAGE_BUFFER,
    GPU_BINDING_WRITTEN_BUFFER,

    GPU_BINDING_TEXELS, /* for a sampler; the other two are for an image */
    GPU_BINDING_STORAGE_TEXELS,
    GPU_BINDING_WRITTEN_TEXELS,

    GPU_BINDING_IMAGE,
    GPU_BINDING_WRITTEN_IMAGE,

    GPU_BINDING_ATTACHMENT,
    GPU_BINDING_TYPE_COUNT,
};

enum gpu_shader_use { GPU_USE_UNIFORMS, GPU_USE_READ, GPU_USE_WRITE, GPU_SHADER_USE_COUNT };

extern const struct gpu_binding_type_info {
    VkDescriptorType descriptor;
    enum gpu_shader_use use;
} gpu_binding_types[GPU_BINDING_TYPE_COUNT];

extern const struct gpu_stage_info {
    VkShaderStageFlagBits bit;
    VkPipelineBindPoint bind_point;
    uint8_t accesses[GPU_SHADER_USE_COUNT]; /* enum gpu_buffer_access */
} gpu_stages[GPU_STAGE_COUNT];

struct gpu_binding {
    uint8_t type;   /* enum gpu_binding_type */
    uint8_t stages; /* BIT(enum gpu_stage); with none, the number is skipped and its descriptor ignored */
};

static inline bool gpu_binding_writes(struct gpu_binding binding)
{
    return binding.stages && gpu_binding_types[binding.type].use == GPU_USE_WRITE;
}

struct gpu_code {
    const uint32_t *words;
    size_t size; /* in bytes */
};

struct gpu_program_info {
    struct gpu_code code[GPU_CODE_COUNT]; /* empty for those that it lacks */
    const struct gpu_binding *bindings;
    uint32_t binding_count;
    uint32_t inputs, outputs; /* masks of the vertex input and fragment output locations */
    const uint32_t
        *constants; /* values of the 32-bit specialization constants 0, 1, ... of a draw's stages */
    uint32_t constant_count;
    bool fetches;
    bool trivial;   /* so quick to compile that it is not worth libraries */
    bool adaptable; /* it may sample YUV images; see yuv_program.h */
    const VkSampler
        *converters; /* or NULL. For each binding, null or the sampler that is part of the layout */
};

/* Another form of a program, which holds a reference to it. It is constant, and lasts as long as the first.
 */
struct gpu_adaptation {
    struct gpu_adaptation *next;
    struct gpu_program *program;
    size_t key_size;
    uint8_t key[];
};

/* Other values for a program's constants. It is constant, and lasts as long as the program. */
struct gpu_variant {
    struct gpu_variant *next;
    uint32_t number, constant_count;
    uint32_t constants[];
};

struct gpu_program {
    struct gpu_resource resource;
    VkShaderModule modules[GPU_STAGE_COUNT]; /* or null */
    /* Copies, in the same allocation: of the fragment shader's forms, and of all if it is adaptable. */
    struct gpu_code code[GPU_CODE_COUNT];
    const struct gpu_layout *layout;
    uint32_t inputs, outputs;
    bool fetches, trivial;
    size_t code_size;      /* of all its modules */
    struct digest digest;  /* of its code */
    atomic_bool abandoned; /* by its owner, so nothing more is compiled in the background */
    atomic_uint unready;   /* compiles that gpu_program_prepare started, and that have not ended */
    struct gpu_builds builds;
    struct gpu_history *history;  /* or NULL; see pipeline_forecast.c */
    struct lock lock;             /* guards the next three */
    struct gpu_variant *variants; /* the newest first */
    struct gpu_adaptation *adaptations;
    struct map pipelines;
    _Atomic(struct gpu_pipeline *) recent[1 << GPU_RECENT_PIPELINE_BITS]; /* found without the lock */
    uint32_t constant_count;
    uint32_t constants[];
};

/* Keeps nothing that `info` points to. Some drivers compile here, so the caller holds no lock. */
struct gpu_program *gpu_program_create(struct gpu_device *device, const struct gpu_program_info *info);

/* Drops the owner's reference. It and the next take NULL too. */
void gpu_program_abandon(struct gpu_program *program);

static inline bool gpu_program_is_ready(const struct gpu_program *program)
{
    return !program || !program->unready;
}

/* The number of the variant with those constants; 0 when memory runs out. */
uint32_t gpu_program_variant(struct gpu_program *program, const uint32_t *constants, uint32_t count);

/* The fields below hold Vulkan's enums and booleans. The structs have no padding and are compared as bytes.
 */

struct gpu_stencil_ops {
    uint8_t fail, pass, depth_fail, compare;
};

/* The part that is dynamic where the device allows. */
struct gpu_raster_state {
    uint8_t topology, cull_mode, front_face;
    uint8_t depth_test, depth_write, depth_compare, stencil_test, depth_bias;
    struct gpu_stencil_ops stencil[2]; /* front, back */
};

struct gpu_blend_state {
    uint8_t enable, source_color, destination_color, source_alpha, destination_alpha, color_op, alpha_op;
    uint8_t write_mask;
};

/* 0, or the number of an equation that the fragment shader does in place of blending. */
static inline uint32_t gpu_advanced_blend(const struct gpu_blend_state *blend)
{
    return blend->enable && blend->color_op > VK_BLEND_OP_MAX ? blend->color_op - VK_BLEND_OP_MAX : 0;
}

static inline bool gpu_is_second_source(int factor)
{
    return factor >= VK_BLEND_FACTOR_SRC1_COLOR;
}

static inline bool gpu_blends_second_source(const struct gpu_blend_state *blend)
{
    return blend->enable && gpu_is_second_source(MAX(MAX(blend->source_color, blend->destination_color),
                                                     MAX(blend->source_alpha, blend->destination_alpha)));
}

struct gpu_vertex_input {
    uint8_t format, divisor;
    uint16_t stride;
};

/* How a window is stored. The first two bits are its count of quarter turns. With the last, draws leave the
 * alpha of colour target 0 at 1. */
enum { GPU_WINDOW_TRANSPOSED = 1, GPU_WINDOW_MIRRORED = 2, GPU_WINDOW_OPAQUE = 4, GPU_WINDOW_BITS = 3 };

struct gpu_pipeline_state {
    struct gpu_raster_state raster;
    struct gpu_blend_state blend; /* of the first colour target; see gpu_blend_of */
    uint8_t primitive_restart : 1, patch_vertices : 6;
    uint8_t draws_lines : 1; /* the last stage before rasterization makes them */
    uint8_t unused, alpha_to_coverage, alpha_to_one;
    uint8_t logic_op;       /* 0 for none, else 1 + VkLogicOp */
    uint8_t opaque_targets; /* colour targets whose stored alpha means nothing and counts as 1 */
    uint8_t unwritten_targets;
    uint8_t
        unchecked_buffers : 1; /* shaders read none out of range; needs the pipeline_robustness capability */
    uint8_t ordered_fetch : 1; /* fetches need no barrier; needs that capability */
    uint8_t window : 6;        /* GPU_WINDOW_* */
    uint8_t depth_clamp, depth_from_zero, last_viewport, distinct_blends;
    uint8_t second_source;  /* the fragment shader writes one */
    uint8_t shaded_samples; /* the least that get a fragment shader of their own */
    uint16_t masked_samples;
    uint32_t variant;       /* from gpu_program_variant, or 0 for the program's own constants */
    uint32_t target_format; /* set by gpu_set_pipeline */
    struct gpu_vertex_input inputs[GPU_MAX_VERTEX_INPUTS];          /* zero where the program has no input */
    struct gpu_blend_state other_blends[GPU_MAX_COLOR_TARGETS - 1]; /* ignored unless `distinct_blends` */
};

static inline const struct gpu_blend_state *gpu_blend_of(const struct gpu_pipeline_state *state,
                                                         uint32_t target)
{
    return target && state->distinct_blends ? &state->other_blends[target - 1] : &state->blend;
}
