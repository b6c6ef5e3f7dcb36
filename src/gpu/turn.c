#include "gpu/turn.h"

struct gpu_corners gpu_turn_corners(struct gpu_corners corners, VkExtent2D upright, uint32_t turns)
{
    for (uint32_t done = 0; done < turns; done++) {
        /* The first pixel goes to the top right. */
        int64_t height = gpu_turn_size(upright, done).height;
        corners = (struct gpu_corners){height - corners.y0, corners.x0, height - corners.y1, corners.x1};
    }
    return corners;
}

VkRect2D gpu_turn_area(VkRect2D area, VkExtent2D upright, uint32_t turns)
{
    int64_t x = area.offset.x, y = area.offset.y;
    struct gpu_corners turned = gpu_turn_corners(
        (struct gpu_corners){x, y, x + area.extent.width, y + area.extent.height}, upright, turns);
    return (VkRect2D){{(int32_t)MIN(turned.x0, turned.x1), (int32_t)MIN(turned.y0, turned.y1)},
                      gpu_turn_size(area.extent, turns)};
}

struct gpu_blit gpu_turning_blit(struct gpu_image *from, struct gpu_image *to, uint32_t turns)
{
    VkExtent2D upright = gpu_turn_size((VkExtent2D){to->info.width, to->info.height}, turns);
    return (struct gpu_blit){
        .source = {.image = from},
        .destination = {.image = to},
        .from = {0, 0, from->info.width, from->info.height},
        .to = gpu_turn_corners((struct gpu_corners){0, 0, upright.width, upright.height}, upright, turns),
        .aspects = VK_IMAGE_ASPECT_COLOR_BIT,
        .transpose = turns % 2,
    };
}
