/* Compute shaders on dma-bufs. */
#include "support/compute.h"
#include "support/yuv.h"

USE_SYSTEM_LAYER

/* Its channels lie in another order than those of GL_RGBA8. */
ES31_TEST(a_dma_buf_is_an_image)
{
    require_extension("EGL_EXT_image_dma_buf_import");
    struct picture picture = create_picture(FOURCC("AR24"), 4, 4, MODIFIER_LINEAR);
    fill_plane(&picture, 0, 0x44112233);
    EGLImage image = import_picture(&picture, NULL);
    GLuint texture = new_texture(GL_TEXTURE_2D);
    PROC(glEGLImageTargetTexStorageEXT)(GL_TEXTURE_2D, image, NULL);
    use_compute(COMPUTE(layout(r32ui, binding = 0) uniform highp uimage2D image;
                        void main() { imageStore(image, ivec2(2, 1), imageLoad(image, ivec2(0)) + 0x80u); }));
    bind_image(0, texture, GL_R32UI);
    glDispatchCompute(1, 1, 1);
    glFinish();
    assert_int_equal(get_texel(&picture, 0, 2, 1), 0x44912233);
    assert_int_equal(get_texel(&picture, 0, 1, 2), 0x44112233);
    eglDestroyImage(fixture.display, image);
    close_picture(&picture);
}

ES31_TEST(a_dispatch_samples_yuv)
{
    require_extension("EGL_EXT_image_dma_buf_import");
    struct frame frame = create_frame("NV12", 16, 8, MODIFIER_LINEAR);
    GLuint texture = new_image(GL_RGBA8, SURFACE_SIZE);
    bind_frame(&frame, GL_LINEAR);
    use_compute(GLSL310_WITH(
        OES_EGL_image_external_essl3, layout(local_size_x = 8, local_size_y = 8) in;
        uniform highp samplerExternalOES video; layout(rgba8, binding = 0) writeonly uniform highp image2D to;
        void main() {
            ivec2 at = ivec2(gl_GlobalInvocationID);
            imageStore(to, at, texture(video, (vec2(at) + 0.5) / vec2(imageSize(to))));
        }));
    bind_image(0, texture, GL_RGBA8);
    glDispatchCompute(SURFACE_SIZE / 8, SURFACE_SIZE / 8, 1);
    glMemoryBarrier(GL_FRAMEBUFFER_BARRIER_BIT);
    create_framebuffer(texture);
    assert_frame(&frame);
    destroy_frame(&frame);
}
