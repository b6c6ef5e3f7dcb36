#include "gles/pixels/texture_targets.h"

/* clang-format off */
#define ROW(target, gl, extension, image, view, ...) \
    [GLES_TEXTURE_##target] = {.name = GL_TEXTURE_##gl, GL_TEXTURE_BINDING_##gl, GLES_##extension, \
                               GPU_IMAGE_##image, VK_IMAGE_VIEW_TYPE_##view, __VA_ARGS__}

/* target, GL's name, need, image type, view type, dimensions, faces */
const struct gles_texture_traits gles_texture_targets[GLES_TEXTURE_TARGET_COUNT] = {
    ROW(2D, 2D, ALWAYS, 2D, 2D, 2, 1, .mipmapped = true),
    ROW(CUBE, CUBE_MAP, ALWAYS, CUBE, CUBE, 2, 6, .mipmapped = true),
    ROW(3D, 3D, OES_texture_3D, 3D, 3D, 3, 1, .mipmapped = true),
    ROW(2D_ARRAY, 2D_ARRAY, ES3, 2D, 2D_ARRAY, 3, 1, .layered = true, .mipmapped = true),
    ROW(EXTERNAL, EXTERNAL_OES, OES_EGL_image_external, 2D, 2D, 0, 1),
    ROW(2D_MULTISAMPLE, 2D_MULTISAMPLE, ES31, 2D, 2D, 2, 1, .multisampled = true),
    ROW(2D_MULTISAMPLE_ARRAY, 2D_MULTISAMPLE_ARRAY, ES31, 2D, 2D_ARRAY, 3, 1, .layered = true, .multisampled = true),
    ROW(CUBE_ARRAY, CUBE_MAP_ARRAY, OES_texture_cube_map_array, CUBE, CUBE_ARRAY, 3, 1, .layered = true, .mipmapped = true),
    ROW(BUFFER, BUFFER, OES_texture_buffer, 2D, 1D, 0, 1),
};
/* clang-format on */

enum gles_texture_target gles_texture_target_named(GLenum name)
{
    enum gles_texture_target target = 0;
    while (target < GLES_TEXTURE_TARGET_COUNT && gles_texture_targets[target].name != name)
        target++;
    return target;
}
