/* What a draw needs of a linked program. Guarded by the share group's lock. */
#pragma once

#include "gles/core/context.h"

enum gles_sampler_kind { GLES_SAMPLER_FLOAT, GLES_SAMPLER_INT, GLES_SAMPLER_UINT, GLES_SAMPLER_SHADOW };

enum gles_uniform_storage {
    GLES_UNIFORMS_NONE,
    GLES_UNIFORMS_PUSH,
    GLES_UNIFORMS_BUFFER,
    GLES_UNIFORMS_STORAGE_BUFFER, /* the binding after the blocks */
};

struct gles_sampler_slot {
    uint8_t unit;   /* the uniform's value */
    uint8_t target; /* enum gles_texture_target */
    uint8_t kind;   /* enum gles_sampler_kind */
    bool fetched;   /* a shader has texelFetch on it */
    /* If set, it is sampled in place of the unit's texture. Whoever sets it keeps it alive. */
    const union gpu_descriptor *override;
};

struct gles_block_slot {
    uint32_t binding; /* glUniformBlockBinding's */
    uint32_t size;
};

/* A storage block, a counter buffer, an image or an attachment. */
struct gles_memory_slot {
    uint8_t kind;               /* enum glsl_binding_kind */
    uint8_t binding;            /* GL's binding point, image unit or draw buffer */
    uint8_t target;             /* an image's enum gles_texture_target */
    uint8_t writes;             /* enum glsl_writes */
    GLenum format, view_format; /* an image's: what its unit must have, and what the module takes it for */
    uint32_t size;              /* the least bytes that a buffer needs */
};

/* The gpu programs all begin with the same bindings: the samplers, the blocks, the default block if that is a
 * storage buffer, and the memory slots. */
struct gles_executable {
    struct gpu_program *program; /* NULL if its stages can neither draw nor compute by themselves */
    /* NULL if nothing is captured. The first also if the device's transform feedback cannot do it, and the
     * second if varyings come from a later stage than the vertex stage. */
    struct gpu_program *capturing, *computing;

    uint8_t *uniforms; /* the default block as shaders read it */
    uint32_t uniforms_size;
    enum gles_uniform_storage uniform_storage;
    uint32_t driver_bytes; /* at the end of struct glsl_driver_block, that it reads */

    uint32_t inputs;                           /* mask of the attribute locations that are read */
    uint32_t signed_inputs, unsigned_inputs;   /* those among them that are integers */
    uint32_t signed_outputs, unsigned_outputs; /* likewise, of the fragment outputs */
    uint32_t varying_vectors;
    bool flat_varyings, vertex_id, lacks_point_size;

    struct gles_sampler_slot *samplers;
    uint32_t sampler_count;
    bool shadow_samplers;
    bool samplers_conflict; /* two of different types have the same unit */
    struct gles_block_slot *blocks;
    uint32_t block_count;
    struct gles_memory_slot *memory;
    uint32_t memory_count, first_memory; /* the binding of the first */
    uint32_t stages;                     /* bits of enum glsl_stage */
    struct glsl_traits traits;
    uint32_t feedback_buffer_count, capture_slots;        /* see glsl/capture_table.h */
    uint32_t feedback_strides[GLES_MAX_FEEDBACK_BUFFERS]; /* bytes a vertex */
};

/* A draw calls this first when GLES_DIRTY_STAGES is set, and clears the bit with the others. It brings
 * `ctx->executable` up to date with the program pipeline, and sets the dirty bits for what changed. False,
 * with the error set, if the stages do not fit together. May unlock, but its result is up to date. */
bool gles_update_stages(struct gles_context *ctx);
/* What a dispatch runs; else NULL, with the error set. It lasts until the context next unlocks. */
struct gles_executable *gles_compute_executable(struct gles_context *ctx);
/* The program in use for the last stage before rasterization, whose varyings can be captured, or NULL. */
struct gles_program *gles_capture_source(const struct gles_context *ctx);
/* How many buffers that program writes. It may be NULL. */
uint32_t gles_capture_buffer_count(const struct gles_program *program);
/* A hash of the names of the program pipeline that is in use and of its programs; 0 if none is. */
uint64_t gles_program_pipeline_hash(const struct gles_context *ctx);
/* Lets go of the context's current program and its program pipelines. */
void gles_programs_deinit(struct gles_context *ctx);
