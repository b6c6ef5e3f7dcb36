/* A program's pipelines, which last as long as it does. All of this is thread safe. Whatever runs the
 * driver's compiler or waits for it is called with no lock held.
 *
 * pipeline.c tells Vulkan of a state, pipeline_builds.c decides who compiles what and when, and
 * pipeline_forecast.c what is worth compiling before a draw asks for it. */
#pragma once

#include "gpu/framebuffer.h"

/* What the driver is asked for. The first four are the pipeline_libraries that a pipeline can be linked from.
 */
enum gpu_piece {
    GPU_PIECE_VERTEX,   /* all stages before rasterization */
    GPU_PIECE_FRAGMENT, /* it and the one before belong to a program, and the next two to the device */
    GPU_PIECE_INPUT,
    GPU_PIECE_OUTPUT,
    GPU_LIBRARY_COUNT,
    GPU_PIECE_WHOLE = GPU_LIBRARY_COUNT,
    GPU_PIECE_LINKED,  /* from those four. It serves all keys that differ only in its dynamic state */
    GPU_PIECE_COMPUTE, /* its key has only a `variant`, and it has no format */
};

struct gpu_pipeline {
    struct gpu_pipeline_state key;
    _Alignas(8) _Atomic(VkPipeline) whole; /* its build's; null while `linked` stands in for it */
    VkPipeline linked;                     /* its build's, or null */
    atomic_uint binds;                     /* of `linked` */
    _Atomic(struct gpu_build *) coming;    /* that build, once there have been enough */
    const struct gpu_target_format *format;
    struct gpu_pipeline *next; /* with the same hash */
};

enum { GPU_CONSTANT_COUNT = GPU_TARGET_CONSTANT + 1 };

/* pipeline.c. Each is null if the driver fails. `values` is room for the specialization constants. It must
 * last as long as a library does, because the validation layer of Vulkan 1.3.239 reads it again at each link.
 */

VkPipeline gpu_compile(struct gpu_program *program, enum gpu_piece piece,
                       const struct gpu_pipeline_state *key, const struct gpu_target_format *format,
                       uint32_t values[GPU_CONSTANT_COUNT]);
VkPipeline gpu_link_libraries(const struct gpu_program *program,
                              const VkPipeline libraries[GPU_LIBRARY_COUNT]);
/* Follows each bind of `linked`, with what the dynamic_inputs and dynamic_blend capabilities left out of it.
 */
void gpu_record_linked_state(VkCommandBuffer buffer, const struct gpu_program *program,
                             const struct gpu_pipeline *pipeline);

/* pipeline_builds.c */

/* The first is NULL until the second has succeeded. With `alone`, nothing is left to other threads. */
struct gpu_pipeline *gpu_pipeline_find(struct gpu_program *program, const struct gpu_pipeline_state *key);
bool gpu_pipeline_make(struct gpu_program *program, const struct gpu_pipeline_state *key,
                       const struct gpu_target_format *format, bool alone);
/* What to bind while `whole` is null. If the pipeline keeps being bound, that is compiled in the background.
 */
VkPipeline gpu_pipeline_for_now(struct gpu_program *program, struct gpu_pipeline *pipeline, bool alone);
/* Null if there is none yet, unless `make`. */
VkPipeline gpu_compute_pipeline(struct gpu_program *program, uint32_t variant, bool make);
/* Begins, in the background, the compiles that such a draw would wait for; with no format, a dispatch. */
void gpu_pipeline_start(struct gpu_program *program, const struct gpu_pipeline_state *key,
                        const struct gpu_target_format *format);
void gpu_pipelines_free(struct gpu_program *program);

/* pipeline_forecast.c */

/* What is known at a link of the draws to come. */
struct gpu_forecast {
    struct gpu_pipeline_state state; /* only what the shaders depend on counts */
    struct gpu_target_format target; /* only `formats` and `samples` count, and they need not be usable */
    struct gpu_integer_masks {
        uint32_t signed_inputs, unsigned_inputs, signed_outputs, unsigned_outputs;
    } integers;
};

/* Starts what a new program is likely to need, before any other thread has it. It may run the callbacks of
 * the blob cache, so the caller holds no lock. A failure only leaves more for the draws to do. */
void gpu_program_prepare(struct gpu_program *program, const struct gpu_forecast *forecast);
/* Takes note of a pipeline that a draw has needed, for later links and later runs. */
void gpu_pipeline_remember(struct gpu_program *program, const struct gpu_pipeline_state *key,
                           const struct gpu_target_format *format, bool linked);
/* Takes NULL too. */
void gpu_history_unref(struct gpu_history *history);

/* outputs.c and per_sample.c */

/* A module of the fragment shader less the outputs at a mask of locations, and with zeros in place of a mask
 * of input attachments. */
bool gpu_module_without(struct gpu_device *device, struct gpu_code code, uint32_t outputs,
                        uint32_t attachments, VkShaderModule *out);
/* A fragment shader whose inputs are interpolated at each sample. The caller frees the words; there are none
 * when memory runs out. */
struct gpu_code gpu_code_per_sample(struct gpu_code code);
