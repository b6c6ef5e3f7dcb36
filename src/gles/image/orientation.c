#include "gles/image/orientation.h"

_Static_assert(GLSL_WINDOW_CONSTANTS == GPU_WINDOW_CONSTANTS &&
                   BIT(GLSL_TRANSPOSED) == GPU_WINDOW_TRANSPOSED &&
                   BIT(GLSL_MIRRORED) == GPU_WINDOW_MIRRORED && BIT(GLSL_OPAQUE) == GPU_WINDOW_OPAQUE,
               "the compiler and the pipelines agree");

VkRect2D gles_clip_box(const GLint box[4], VkExtent2D size)
{
    int64_t width = size.width, height = size.height;
    int64_t x = CLAMP(box[0], 0, width), y = CLAMP(box[1], 0, height);
    int64_t right = CLAMP((int64_t)box[0] + box[2], x, width),
            top = CLAMP((int64_t)box[1] + box[3], y, height);
    return (VkRect2D){{(int32_t)x, (int32_t)y}, {right - x, top - y}};
}

VkRect2D gles_window_area(VkRect2D area, VkExtent2D size, uint32_t turns)
{
    area.offset.y = (int32_t)(size.height - area.extent.height) - area.offset.y;
    return turns ? gpu_turn_area(area, size, turns) : area;
}

VkViewport gles_turn_viewport(const struct gles_target *target, VkViewport upright)
{
    /* A viewport may begin and end within a pixel. */
    const float steps = 256;
    VkExtent2D size = gles_target_size(target);
    struct gpu_corners corners = {(int64_t)(upright.x * steps), (int64_t)(upright.y * steps),
                                  (int64_t)((upright.x + upright.width) * steps),
                                  (int64_t)((upright.y + upright.height) * steps)};
    corners = gpu_turn_corners(
        corners, (VkExtent2D){size.width * (uint32_t)steps, size.height * (uint32_t)steps}, target->turns);
    int64_t left = MIN(corners.x0, corners.x1), right = MAX(corners.x0, corners.x1);
    return (VkViewport){(float)left / steps,
                        (float)corners.y0 / steps,
                        (float)(right - left) / steps,
                        (float)(corners.y1 - corners.y0) / steps,
                        upright.minDepth,
                        upright.maxDepth};
}

void gles_tell_orientation(const struct gles_target *target, struct glsl_driver_block *block)
{
    VkExtent2D size = gles_target_size(target);
    /* One turn or two bring GL's first row to the left or the top. */
    bool reversed = target->top_down && (target->turns == 0 || target->turns == 3);
    block->rows[0] = target->turns & GPU_WINDOW_MIRRORED ? (float)size.width : reversed ? -1 : 1;
    block->rows[1] = reversed ? (float)size.height : 0;
}
