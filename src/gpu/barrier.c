/* Barriers on images, worked out from the record of how each level was last used. */
#include "gpu/batch.h"
#include "gpu/ended_pass.h"
#include "gpu/pass.h"

#define SHADER_STAGES \
    (GPU_VERTEX_STAGES | VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT | VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT)

static const struct {
    VkImageLayout layout;
    VkPipelineStageFlags stages;
    VkAccessFlags reads, writes;
} accesses[] = {
    [GPU_ACCESS_NONE] = {VK_IMAGE_LAYOUT_UNDEFINED, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, 0, 0},
    [GPU_ACCESS_SAMPLE_FRAGMENT] = {VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
                                    VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT, VK_ACCESS_SHADER_READ_BIT, 0},
    [GPU_ACCESS_SAMPLE_ANY] = {VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL, SHADER_STAGES,
                               VK_ACCESS_SHADER_READ_BIT, 0},
    [GPU_ACCESS_LOAD] = {VK_IMAGE_LAYOUT_GENERAL, SHADER_STAGES, VK_ACCESS_SHADER_READ_BIT, 0},
    [GPU_ACCESS_STORE] = {VK_IMAGE_LAYOUT_GENERAL, SHADER_STAGES, VK_ACCESS_SHADER_READ_BIT,
                          VK_ACCESS_SHADER_WRITE_BIT},
    [GPU_ACCESS_COLOR] = {VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
                          VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT, VK_ACCESS_COLOR_ATTACHMENT_READ_BIT,
                          VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT},
    [GPU_ACCESS_FETCH] = {VK_IMAGE_LAYOUT_GENERAL,
                          VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT |
                              VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                          VK_ACCESS_COLOR_ATTACHMENT_READ_BIT | VK_ACCESS_INPUT_ATTACHMENT_READ_BIT,
                          VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT},
    [GPU_ACCESS_DEPTH_STENCIL] = {VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
                                  VK_PIPELINE_STAGE_EARLY_FRAGMENT_TESTS_BIT |
                                      VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT,
                                  VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_READ_BIT,
                                  VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT},
    [GPU_ACCESS_DEPTH_READ] = {VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL,
                               VK_PIPELINE_STAGE_EARLY_FRAGMENT_TESTS_BIT |
                                   VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT | SHADER_STAGES,
                               VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_READ_BIT | VK_ACCESS_SHADER_READ_BIT,
                               VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT},
    [GPU_ACCESS_COPY_SOURCE] = {VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, VK_PIPELINE_STAGE_TRANSFER_BIT,
                                VK_ACCESS_TRANSFER_READ_BIT, 0},
    [GPU_ACCESS_COPY_DESTINATION] = {VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, VK_PIPELINE_STAGE_TRANSFER_BIT, 0,
                                     VK_ACCESS_TRANSFER_WRITE_BIT},
    [GPU_ACCESS_ACQUIRED] = {VK_IMAGE_LAYOUT_UNDEFINED, GPU_ACQUIRE_STAGE, 0, 0},
    [GPU_ACCESS_REACQUIRED] = {VK_IMAGE_LAYOUT_PRESENT_SRC_KHR, GPU_ACQUIRE_STAGE, 0, 0},
    /* The present waits for a semaphore, so no stage need wait here. This one waits for the next image
     * anyway, and with none the validation layer of Vulkan 1.3.239 finds hazards with reads that have long
     * passed. */
    [GPU_ACCESS_PRESENT] = {VK_IMAGE_LAYOUT_PRESENT_SRC_KHR, GPU_ACQUIRE_STAGE, 0, 0},
    [GPU_ACCESS_EXTERNAL] = {VK_IMAGE_LAYOUT_GENERAL, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                             VK_ACCESS_MEMORY_READ_BIT, VK_ACCESS_MEMORY_WRITE_BIT},
    /* Semaphores order it with the others' work. The stages link one of our batches to the next; a change of
       queue family happens in none, so it takes all. */
    [GPU_ACCESS_FOREIGN] = {VK_IMAGE_LAYOUT_GENERAL, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0},
};

VkImageLayout gpu_access_layout(enum gpu_access access)
{
    return accesses[access].layout;
}

static VkImageLayout layout_of(const struct gpu_image *image, enum gpu_access access)
{
    /* A `foreign` image's other users cannot be told of a layout. */
    bool agreed = access == GPU_ACCESS_EXTERNAL || (access == GPU_ACCESS_FOREIGN && !image->foreign);
    return agreed ? image->external_layout : accesses[access].layout;
}

/* The queue family at one end of a barrier. What is not `foreign` goes only to other users of the same
 * driver. */
static uint32_t family_of(const struct gpu_image *image, enum gpu_access end, enum gpu_access other_end)
{
    const struct gpu_device *device = image->resource.device;
    if (end == GPU_ACCESS_FOREIGN)
        return image->foreign && device->has.foreign_queue ? VK_QUEUE_FAMILY_FOREIGN_EXT
                                                           : VK_QUEUE_FAMILY_EXTERNAL;
    return other_end == GPU_ACCESS_FOREIGN ? device->adapter->queue_family : VK_QUEUE_FAMILY_IGNORED;
}

static bool needs_barrier(enum gpu_access from, enum gpu_access to)
{
    if (from == GPU_ACCESS_SAMPLE_ANY && to == GPU_ACCESS_SAMPLE_FRAGMENT)
        return false;
    return from != to || accesses[to].writes;
}

/* There is room for it. */
static void add_barrier(struct gpu_stream *stream, const struct gpu_image *image, uint32_t level,
                        enum gpu_access from, enum gpu_access to)
{
    VkImageMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .srcAccessMask = accesses[from].writes,
        .dstAccessMask = accesses[to].reads | accesses[to].writes,
        .oldLayout = layout_of(image, from),
        .newLayout = layout_of(image, to),
        .srcQueueFamilyIndex = family_of(image, from, to),
        .dstQueueFamilyIndex = family_of(image, to, from),
        .image = image->handle,
        .subresourceRange = {image->aspects, level, 1, 0, VK_REMAINING_ARRAY_LAYERS},
    };
    stream->barrier_source |= accesses[from].stages;
    stream->barrier_destination |= accesses[to].stages;
    VkImageMemoryBarrier *last = &stream->barriers.items[MAX(stream->barriers.count, 1u) - 1];
    if (stream->barriers.count && last->image == barrier.image && last->oldLayout == barrier.oldLayout &&
        last->newLayout == barrier.newLayout && last->srcAccessMask == barrier.srcAccessMask &&
        last->dstAccessMask == barrier.dstAccessMask &&
        last->srcQueueFamilyIndex == barrier.srcQueueFamilyIndex &&
        last->subresourceRange.baseMipLevel + last->subresourceRange.levelCount == level)
        last->subresourceRange.levelCount++;
    else
        stream->barriers.items[stream->barriers.count++] = barrier;
}

void gpu_record_barriers(struct gpu_stream *stream, VkCommandBuffer buffer)
{
    VkMemoryBarrier memory = {.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
                              .srcAccessMask = stream->buffer_source,
                              .dstAccessMask = stream->buffer_destination};
    const struct gpu_capabilities *has = &stream->device->has;
    VkPipelineStageFlags lacking = (has->compute ? 0 : VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT) |
                                   (has->tessellation ? 0 : GPU_TESSELLATION_STAGES) |
                                   (has->geometry ? 0 : VK_PIPELINE_STAGE_GEOMETRY_SHADER_BIT);
    stream->device->vk.vkCmdPipelineBarrier(buffer, stream->barrier_source & ~lacking,
                                            stream->barrier_destination & ~lacking, 0,
                                            stream->buffer_source != 0, &memory, 0, NULL,
                                            (uint32_t)stream->barriers.count, stream->barriers.items);
    stream->barrier_source = stream->barrier_destination = 0;
    stream->buffer_source = stream->buffer_destination = 0;
    stream->barriers.count = 0;
    stream->barrier_group++;
}

static uint32_t level_mask(uint32_t level, uint32_t levels)
{
    ASSERT(levels && level + levels <= GPU_MAX_LEVELS);
    return (BIT(levels) - 1) << level;
}

/* A batch's first use of a level records nothing: gpu_fit_batch sees to that one. */
static bool change_access(struct gpu_stream *stream, struct gpu_use *use, uint32_t levels,
                          enum gpu_access access)
{
    struct gpu_image *image = (struct gpu_image *)use->resource;
    ASSERT(levels < BIT(image->info.levels));
    if (UNLIKELY(use->parked))
        gpu_record_parked_pass(stream, use->parked);
    if (!gpu_batch(stream) || !ARRAY_RESERVE(&stream->barriers, GPU_MAX_LEVELS))
        return gpu_stream_fail(stream);
    FOR_EACH_BIT(level, levels) {
        if (!(use->levels & BIT(level))) {
            use->first[level] = use->last[level] = access;
        } else if (needs_barrier(use->last[level], access)) {
            /* The barriers of one command have no order among them. */
            if (use->barrier_group == stream->barrier_group && use->barrier_levels & BIT(level))
                gpu_record(stream);
            if (use->barrier_group != stream->barrier_group)
                use->barrier_levels = 0;
            use->barrier_group = stream->barrier_group;
            use->barrier_levels |= BIT(level);
            add_barrier(stream, image, level, use->last[level], access);
            use->last[level] = access;
        }
    }
    use->levels |= levels;
    stream->uses_foreign |= image->foreign;
    if (accesses[access].writes) {
        uint32_t contents = gpu_contents_mask(levels, image->aspects);
        if (contents & ~atomic_load_explicit(&image->defined, memory_order_relaxed))
            atomic_fetch_or_explicit(&image->defined, contents, memory_order_relaxed);
        /* Many passes only test depth, so gpu_pass_write tells of those that do more. */
        if (access != GPU_ACCESS_DEPTH_STENCIL && access != GPU_ACCESS_DEPTH_READ)
            gpu_note_change(use);
    }
    return true;
}

/* Whether the access can go ahead of a pass that uses the levels: both only read, and in one layout. */
static bool reads_alike(const struct gpu_use *use, uint32_t levels, enum gpu_access access)
{
    FOR_EACH_BIT(level, levels) {
        if (accesses[access].writes || accesses[use->last[level]].writes ||
            accesses[use->last[level]].layout != accesses[access].layout)
            return false;
    }
    return true;
}

bool gpu_try_access(struct gpu_stream *stream, struct gpu_image *image, uint32_t level, uint32_t levels,
                    enum gpu_access access)
{
    uint32_t mask = level_mask(level, levels);
    const struct gpu_use *known = stream->pass.open ? gpu_find_use(stream, &image->resource) : NULL;
    if (known && known->pass == stream->pass.id && !reads_alike(known, known->pass_levels & mask, access)) {
        if (access == GPU_ACCESS_COPY_DESTINATION)
            gpu_notice(stream, "writing to an image that earlier draws use split their render pass");
        gpu_end_pass(stream);
    }
    struct gpu_use *use = gpu_use(stream, &image->resource);
    return use && change_access(stream, use, mask, access);
}

void gpu_image_access(struct gpu_stream *stream, struct gpu_image *image, uint32_t level, uint32_t levels,
                      enum gpu_access access)
{
    gpu_try_access(stream, image, level, levels, access);
}

bool gpu_pass_access(struct gpu_stream *stream, const struct gpu_view *view, enum gpu_access access)
{
    uint32_t mask = level_mask(view->info.level, view->info.levels);
    struct gpu_use *use = gpu_pass_use(stream, &view->image->resource);
    if (!use)
        return false;
    /* A level has one layout for the whole pass, so only the stages that sample it can change, and a load can
     * become a store. */
    bool widens = access == GPU_ACCESS_SAMPLE_ANY ||
                  (access == GPU_ACCESS_STORE && use->last[view->info.level] != access);
    if (LIKELY((use->pass_levels & mask) == mask && !widens))
        return true;
    if (!change_access(stream, use, mask, access))
        return false;
    use->pass_levels |= mask;
    return true;
}

void gpu_return_foreign_images(struct gpu_stream *stream)
{
    for (struct gpu_use *use = stream->uses.items; use < stream->uses.items + stream->uses.count; use++) {
        const struct gpu_image *image = (const struct gpu_image *)use->resource;
        /* One that is being lent to the program's Vulkan code stays with our queue. */
        if (use->levels && image->foreign && use->last[__builtin_ctz(use->levels)] != GPU_ACCESS_EXTERNAL)
            change_access(stream, use, use->levels, GPU_ACCESS_FOREIGN);
    }
}

bool gpu_fit_batch(struct gpu_stream *stream)
{
    for (const struct gpu_use *use = stream->uses.items; use < stream->uses.items + stream->uses.count;
         use++) {
        if (use->levels && !ARRAY_RESERVE(&stream->barriers, GPU_MAX_LEVELS))
            return false;
        if (use->buffer.first)
            gpu_fit_buffer(stream, use);
        const struct gpu_image *image = (const struct gpu_image *)use->resource;
        FOR_EACH_BIT(level, use->levels) {
            if (needs_barrier(image->access[level], use->first[level]))
                add_barrier(stream, image, level, image->access[level], use->first[level]);
        }
    }
    return true;
}
