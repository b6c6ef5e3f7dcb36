/* A compute shader of one context paints a texture, and another context samples it as an EGLImage. No pixel
 * is copied. */
#include "common.h"

#include <GLES2/gl2ext.h>
#include <GLES3/gl31.h>
#include <stddef.h>
#include <stdint.h>

enum { SIZE = 512, GROUP_SIZE = 8 };

/* clang-format off */
/* Colours each point by the root of z^3 = 1 that Newton's method leads it to. */
static const char newton_compute[] = "#version 310 es\n" GLSL(
    layout(local_size_x = 8, local_size_y = 8) in;
    layout(rgba8, binding = 0) writeonly uniform highp image2D picture;
    vec2 times(vec2 a, vec2 b) { return vec2(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x); }
    void main()
    {
        ivec2 texel = ivec2(gl_GlobalInvocationID);
        vec2 z = 3.0 * (vec2(texel) + 0.5) / vec2(imageSize(picture)) - 1.5;
        float travelled = 0.0;
        for (int i = 0; i < 24; i++) {
            vec2 square = times(z, z);
            vec2 next = (2.0 * z + vec2(square.x, -square.y) / dot(square, square)) / 3.0;
            travelled += min(distance(z, next), 0.5);
            z = next;
        }
        vec3 hue = 0.55 + 0.45 * cos(atan(z.y, z.x) + vec3(0.6, 2.2, 3.8));
        imageStore(picture, texel, vec4(hue * exp(-0.25 * travelled), 1));
    }
);

static const char square_vertex[] = GLSL(
    attribute vec2 position;
    varying vec2 at;
    void main() { at = position * 0.5 + 0.5; gl_Position = vec4(position, 0, 1); }
);

static const char picture_fragment[] = GLSL(
    varying vec2 at;
    uniform sampler2D picture;
    void main() { gl_FragColor = texture2D(picture, at); }
);
/* clang-format on */

static EGLImage paint(EGLSync *painted)
{
    const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 1, EGL_NONE};
    EGLContext context = eglCreateContext(display, config, EGL_NO_CONTEXT, version);
    require(context && eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context),
            "start an ES 3.1 context");
    GLuint program = glCreateShaderProgramv(GL_COMPUTE_SHADER, 1, (const char *[]){newton_compute});
    glUseProgram(program);

    /* Only an immutable texture can be an image. One that is shared before it has texels needs no copy. */
    GLuint texture = create_texture();
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, SIZE, SIZE);
    EGLImage image =
        eglCreateImage(display, context, EGL_GL_TEXTURE_2D, (EGLClientBuffer)(uintptr_t)texture, NULL);
    require(image, "create an image");

    glBindImageTexture(0, texture, 0, GL_FALSE, 0, GL_WRITE_ONLY, GL_RGBA8);
    glDispatchCompute(SIZE / GROUP_SIZE, SIZE / GROUP_SIZE, 1);
    glMemoryBarrier(GL_TEXTURE_FETCH_BARRIER_BIT);
    require(glGetError() == GL_NO_ERROR, "run the compute shader");

    /* Another context can wait only for a fence that has been flushed. */
    *painted = eglCreateSync(display, EGL_SYNC_FENCE, NULL);
    require(*painted, "create a fence");
    glFlush();
    return image;
}

int main(int argc, char **argv)
{
    open_display();
    EGLSync painted;
    EGLImage image = paint(&painted);

    start_context(2 * SIZE, 2 * SIZE);
    PFNGLEGLIMAGETARGETTEXTURE2DOESPROC target_texture =
        (PFNGLEGLIMAGETARGETTEXTURE2DOESPROC)eglGetProcAddress("glEGLImageTargetTexture2DOES");
    use_program(square_vertex, picture_fragment);
    create_texture();
    target_texture(GL_TEXTURE_2D, image);
    require(eglWaitSync(display, painted, 0), "wait for a fence");
    glClear(GL_COLOR_BUFFER_BIT);
    draw_square();
    save_png(argc > 1 ? argv[1] : "compute-image.png", 2 * SIZE, 2 * SIZE);

    eglDestroySync(display, painted);
    eglDestroyImage(display, image);
    close_display();
    return 0;
}
