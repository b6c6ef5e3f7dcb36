/* A copy between two 2D slices that scales, mirrors, converts and resolves. Like any transfer it may flush
 * first. It picks the cheapest way that is exact: a copy, a resolve or a draw. A draw may unlock. */
#pragma once

#include "gpu/transfer.h"

/* Two corners; a rectangle whose second is below or left of its first is mirrored. */
struct gpu_corners {
    int64_t x0, y0, x1, y1;
};

static inline struct gpu_corners gpu_box_corners(const struct gpu_box *box)
{
    return (struct gpu_corners){box->x, box->y, box->x + box->width, box->y + box->height};
}

struct gpu_blit {
    struct gpu_slice source, destination; /* may be the same; the destination can be an attachment */
    /* Each may reach outside its image. Pixels whose centres come from outside the source are not written. */
    struct gpu_corners from, to;
    const VkRect2D *scissor; /* or NULL */
    VkImageAspectFlags aspects;
    uint8_t swizzle[4]; /* VkComponentSwizzle, applied to the source's colour */
    bool linear;
    bool transpose; /* the source's x runs along the destination's y; for rectangles inside both images */
};

/* The slices may have formats that their images do not allow. Float and normalized colours convert to each
 * other, through linear for sRGB; integers keep their sign. */
void gpu_blit(struct gpu_stream *stream, const struct gpu_blit *blit);
