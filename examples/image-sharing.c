/* One thread draws tiles and hands each to another as an EGLImage with a fence. The two contexts share no
 * objects, and no pixel is copied. */
#include "common.h"

#include <GLES2/gl2ext.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdint.h>

enum { COLUMNS = 4, ROWS = 2, TILES = COLUMNS * ROWS, TILE_SIZE = 512 };

static struct tile {
    EGLImage image;
    EGLSync drawn;
} tiles[TILES];
static sem_t tiles_ready;

/* clang-format off */
static const char square_vertex[] = GLSL(
    attribute vec2 position;
    varying vec2 at;
    void main() { at = position; gl_Position = vec4(position, 0, 1); }
);

static const char julia_fragment[] = GLSL(
    varying vec2 at;
    uniform float angle;
    void main()
    {
        vec2 z = 1.6 * at, c = 0.7885 * vec2(cos(angle), sin(angle));
        float glow = 0.0;
        for (int i = 0; i < 48; i++) {
            glow += exp(-length(z));
            z = clamp(vec2(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y) + c, -100.0, 100.0);
        }
        gl_FragColor = vec4(1.0 - exp(-glow * (0.14 + 0.11 * cos(3.0 * angle + vec3(0, 2, 4)))), 1);
    }
);

static const char tile_fragment[] = GLSL(
    varying vec2 at;
    uniform sampler2D tile;
    void main() { gl_FragColor = texture2D(tile, at * 0.5 + 0.5); }
);
/* clang-format on */

static void *produce(void *unused)
{
    start_context(1, 1);
    GLuint program = use_program(square_vertex, julia_fragment), framebuffer = 0;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glViewport(0, 0, TILE_SIZE, TILE_SIZE);

    for (int i = 0; i < TILES; i++) {
        GLuint texture = create_texture();
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, TILE_SIZE, TILE_SIZE, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
        tiles[i].image = eglCreateImage(display, eglGetCurrentContext(), EGL_GL_TEXTURE_2D,
                                        (EGLClientBuffer)(uintptr_t)texture, NULL);
        require(tiles[i].image, "create an image");

        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
        glUniform1f(glGetUniformLocation(program, "angle"), 1.2f + 0.26f * (float)i);
        draw_square();
        /* The image keeps the pixels alive. */
        glDeleteTextures(1, &texture);

        /* Another context can wait only for a fence that has been flushed. */
        tiles[i].drawn = eglCreateSync(display, EGL_SYNC_FENCE, NULL);
        require(tiles[i].drawn, "create a fence");
        glFlush();
        sem_post(&tiles_ready);
    }
    eglReleaseThread();
    return unused;
}

static void consume(void)
{
    PFNGLEGLIMAGETARGETTEXTURE2DOESPROC target_texture =
        (PFNGLEGLIMAGETARGETTEXTURE2DOESPROC)eglGetProcAddress("glEGLImageTargetTexture2DOES");
    use_program(square_vertex, tile_fragment);
    create_texture();

    for (int i = 0; i < TILES; i++) {
        sem_wait(&tiles_ready);
        /* The GPU waits; this thread does not. */
        require(eglWaitSync(display, tiles[i].drawn, 0), "wait for a fence");
        target_texture(GL_TEXTURE_2D, tiles[i].image);
        glViewport(i % COLUMNS * TILE_SIZE, i / COLUMNS * TILE_SIZE, TILE_SIZE, TILE_SIZE);
        draw_square();
        eglDestroySync(display, tiles[i].drawn);
        eglDestroyImage(display, tiles[i].image);
    }
}

int main(int argc, char **argv)
{
    open_display();
    start_context(COLUMNS * TILE_SIZE, ROWS * TILE_SIZE);
    pthread_t producer;
    require(sem_init(&tiles_ready, 0, 0) == 0, "create a semaphore");
    require(pthread_create(&producer, NULL, produce, NULL) == 0, "start a thread");
    consume();
    pthread_join(producer, NULL);
    save_png(argc > 1 ? argv[1] : "image-sharing.png", COLUMNS * TILE_SIZE, ROWS * TILE_SIZE);
    close_display();
    return 0;
}
