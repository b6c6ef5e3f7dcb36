#include "gpu/fence.h"
#include "gpu/batch.h"

#include <stdlib.h>

static void destroy_fence(struct gpu_resource *resource)
{
    free(resource);
}

struct gpu_fence *gpu_fence_create(struct gpu_stream *stream)
{
    struct gpu_fence *fence = calloc(1, sizeof(*fence));
    if (!fence)
        return NULL;
    gpu_resource_init(&fence->resource, stream->device, destroy_fence);
    gpu_checkpoint(stream);
    /* The earlier serial stands if the open batch is dropped. */
    fence->resource.serial = stream->serial;
    if (!stream->pass.open || !gpu_use(stream, &fence->resource))
        fence->resource.serial = gpu_flush(stream);
    return fence;
}
