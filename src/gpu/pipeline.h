/* A program's pipelines. They are constant, and last as long as it does. */
#pragma once

#include "gpu/framebuffer.h"

struct gpu_pipeline {
    struct gpu_pipeline_state key;
    VkPipeline handle;
    struct gpu_pipeline *next; /* with the same hash */
};

/* Both are thread safe. The first is NULL until the second has succeeded, which runs the driver's compiler
 * and is called with no lock held. */
const struct gpu_pipeline *gpu_pipeline_find(struct gpu_program *program,
                                             const struct gpu_pipeline_state *key);
bool gpu_pipeline_make(struct gpu_program *program, const struct gpu_pipeline_state *key,
                       const struct gpu_target_format *format);
void gpu_pipelines_free(struct gpu_program *program);

/* A module of the fragment shader less the outputs at a mask of locations, and with zeros in place of a mask
 * of input attachments. */
bool gpu_module_without(struct gpu_device *device, struct gpu_code code, uint32_t outputs,
                        uint32_t attachments, VkShaderModule *out);
/* A fragment shader whose inputs are interpolated at each sample. The caller frees the words; there are none
 * when memory runs out. */
struct gpu_code gpu_code_per_sample(struct gpu_code code);
