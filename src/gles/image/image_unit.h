/* Image units, through which shaders load and store a texture's texels. Guarded by the share group's lock. */
#pragma once

#include "gles/image/texture.h"

/* The bytes of a texel, or 0 for a format that images cannot have. Vulkan requires storage for all the
 * others. */
uint32_t gles_image_texel_size(GLenum format);
/* Empties the units that have the texture, or all of them for NULL. */
void gles_unbind_images(struct gles_context *ctx, const struct gles_texture *texture);
