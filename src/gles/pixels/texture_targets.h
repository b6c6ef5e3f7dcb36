/* What sets the targets of textures apart. All of it is constant. */
#pragma once

#include "gles/pixels/format.h"

struct gles_texture_traits {
    uint16_t name, binding; /* of the target, and of glGet's query for it */
    uint8_t need;           /* see gles_meets */
    uint8_t image_type;     /* enum gpu_image_type */
    uint8_t view_type;      /* VkImageViewType */
    uint8_t dimensions;     /* of the calls that give it storage; 0 if its texels come from elsewhere */
    uint8_t faces;          /* that are images of their own; those of a cube map array are layers */
    bool layered;           /* its depth counts layers, of which every level has all */
    bool multisampled, mipmapped;
};

extern const struct gles_texture_traits gles_texture_targets[GLES_TEXTURE_TARGET_COUNT];

/* By GL's name, whatever the context has; GLES_TEXTURE_TARGET_COUNT if there is none. */
enum gles_texture_target gles_texture_target_named(GLenum name);
