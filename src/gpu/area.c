#include "gpu/area.h"
#include "gpu/commands.h"

static uint32_t right_of(VkRect2D area)
{
    return (uint32_t)area.offset.x + area.extent.width;
}

static uint32_t bottom_of(VkRect2D area)
{
    return (uint32_t)area.offset.y + area.extent.height;
}

static VkRect2D between(uint32_t left, uint32_t top, uint32_t right, uint32_t bottom)
{
    if (left >= right || top >= bottom)
        return (VkRect2D){0};
    return (VkRect2D){{(int32_t)left, (int32_t)top}, {right - left, bottom - top}};
}

VkRect2D gpu_area_round(VkRect2D a, VkRect2D b)
{
    if (gpu_area_is_empty(a) || gpu_area_is_empty(b))
        return gpu_area_is_empty(a) ? b : a;
    return between(MIN(a.offset.x, b.offset.x), MIN(a.offset.y, b.offset.y), MAX(right_of(a), right_of(b)),
                   MAX(bottom_of(a), bottom_of(b)));
}

VkRect2D gpu_area_overlap(VkRect2D a, VkRect2D b)
{
    return between(MAX(a.offset.x, b.offset.x), MAX(a.offset.y, b.offset.y), MIN(right_of(a), right_of(b)),
                   MIN(bottom_of(a), bottom_of(b)));
}

/* Every draw follows a scissor of its own pass. */
static VkRect2D touched_area(const struct gpu_commands *commands, VkExtent2D size)
{
    VkRect2D area = {0};
    for (const uint8_t *next = commands->start; next < commands->next && !gpu_area_fills(area, size);) {
        const struct gpu_command *command = (const void *)next;
        const void *payload = command + 1;
        if (command->op == GPU_OP_VIEWPORT)
            area = gpu_area_round(area, ((const struct gpu_viewport_command *)payload)->scissor);
        else if (command->op == GPU_OP_CLEAR)
            area = gpu_area_round(area, ((const struct gpu_clear_command *)payload)->area.rect);
        next += sizeof(*command) + align_up(command->size, 8);
    }
    return area;
}

static uint32_t round_up(uint32_t value, uint32_t step)
{
    return (value + step - 1) / step * step;
}

/* A tile-based GPU loads and stores only the tiles of the area, and is slower with parts of tiles. */
VkRect2D gpu_render_area(const struct gpu_stream *stream, VkRenderPass handle)
{
    const struct gpu_pass *pass = &stream->pass;
    const struct gpu_view *color = pass->target.color[0];
    VkRect2D all = {.extent = {pass->target.width, pass->target.height}};
    if (!color || !color->image->drawn_in_parts || pass->cleared || pass->not_loaded & BIT(0))
        return all;
    VkRect2D area = touched_area(&stream->commands, all.extent);
    if (gpu_area_fills(area, all.extent))
        return all;
    if (gpu_area_is_empty(area)) /* Vulkan allows no such pass, but its queries and captures still count */
        area = (VkRect2D){.extent = {1, 1}};
    VkExtent2D tile = {1, 1};
    stream->device->vk.vkGetRenderAreaGranularity(stream->device->handle, handle, &tile);
    uint32_t x = (uint32_t)area.offset.x, y = (uint32_t)area.offset.y;
    uint32_t width = MAX(tile.width, 1u), height = MAX(tile.height, 1u);
    return gpu_area_overlap(all, between(x - x % width, y - y % height, round_up(right_of(area), width),
                                         round_up(bottom_of(area), height)));
}
