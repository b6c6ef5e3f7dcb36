/* Image units, through which shaders load and store a texture's texels. Guarded by the share group's lock. */
#pragma once

#include "gles/image/texture.h"

/* The bytes of a texel, or 0 for a format that images cannot have. Vulkan requires storage for all the
 * others. */
uint32_t gles_image_texel_size(GLenum format);
/* Empties the units that have the texture, or all of them for NULL. */
void gles_unbind_images(struct gles_context *ctx, const struct gles_texture *texture);

/* Moves an immutable texture to an image that shaders can store to, if its format allows that, and with
 * `any_format` to one whose views may have any format. Such an image is never moved again, so other textures
 * can point into it. Nothing happens to texels that are shared with an EGL image or with Vulkan. False, with
 * the error set, when memory runs out. May flush. */
bool gles_texture_widen(struct gles_context *ctx, struct gles_texture *texture, bool any_format);
