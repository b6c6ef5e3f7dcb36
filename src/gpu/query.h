/* Queries of samples, primitives and time. A query belongs to the stream that began it. */
#pragma once

#include "gpu/stream.h"

/* Starts a query, or for a timestamp takes it. `reuse` is NULL or an ended query, whose reference is taken
 * over. NULL when memory runs out. One of each type may run at a time. */
struct gpu_query *gpu_query_begin(struct gpu_stream *stream, enum gpu_query_type type,
                                  struct gpu_query *reuse);
void gpu_query_end(struct gpu_stream *stream, struct gpu_query *query);
/* Samples (0 only if none passed), primitives or nanoseconds. False if it is not there yet; asking makes sure
 * that it will be. May unlock. */
bool gpu_query_result(struct gpu_stream *stream, struct gpu_query *query, bool wait, uint64_t *result);
