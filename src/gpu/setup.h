/* How a device sets up and takes down its parts. Each deinit accepts a part whose init failed or never ran.
 */
#pragma once

#include "gpu/device.h"

/* Fills in the capabilities and formats, and `enabled` with all that they need. */
VkResult gpu_choose_features(struct gpu_device *device);
void gpu_find_formats(struct gpu_device *device);

bool gpu_queue_init(struct gpu_device *device);
void gpu_queue_deinit(struct gpu_device *device);
bool gpu_memory_init(struct gpu_device *device);
void gpu_memory_deinit(struct gpu_device *device);
bool gpu_buffers_init(struct gpu_device *device);
void gpu_buffers_deinit(struct gpu_device *device);
bool gpu_samplers_init(struct gpu_device *device);
void gpu_samplers_deinit(struct gpu_device *device);
bool gpu_conversions_init(struct gpu_device *device);
void gpu_conversions_deinit(struct gpu_device *device);
bool gpu_render_passes_init(struct gpu_device *device);
void gpu_render_passes_deinit(struct gpu_device *device);
bool gpu_layouts_init(struct gpu_device *device);
void gpu_layouts_deinit(struct gpu_device *device);
bool gpu_pipeline_cache_init(struct gpu_device *device);
/* Comes before a pipeline is made. It may run the program's callbacks, so the caller holds no lock. */
void gpu_pipeline_cache_fetch(struct gpu_device *device);
void gpu_pipeline_cache_grew(struct gpu_device *device);
/* Saves it, if it has grown and then been left alone for a moment. */
void gpu_pipeline_cache_tend(struct gpu_device *device);
void gpu_pipeline_cache_deinit(struct gpu_device *device);
void gpu_builds_free(struct gpu_device *device, struct gpu_builds *builds);
bool gpu_builtins_init(struct gpu_device *device);
void gpu_builtins_deinit(struct gpu_device *device);
