/* Passes that have ended. Most reach Vulkan at once, but two kinds wait, as what the program does next often
 * makes them cheaper. Neither outlasts its batch.
 *
 * - One that only clears is parked until something else uses its images. If that is a pass on the same
 * target, the clears become its load operations, which saves a pass, its stores and the next one's loads.
 * - One that resolves for a blit is held until the next command is recorded. The blit may need a pass of its
 *   own, as one to a window does, and the samples can then still be discarded. */
#pragma once

#include "gpu/batch.h"

/* Takes the pass that has just ended, and its commands. */
void gpu_take_ended_pass(struct gpu_stream *stream);
/* For a pass that is beginning: it takes over a parked one that had its framebuffer. */
void gpu_resume_parked_pass(struct gpu_stream *stream);
/* The first does nothing unless the pass of that id is parked. */
void gpu_record_parked_pass(struct gpu_stream *stream, uint32_t id);
void gpu_record_parked_passes(struct gpu_stream *stream);
/* For gpu_record, if there is one. It goes ahead of the pending barriers. */
void gpu_record_held_pass(struct gpu_stream *stream);
