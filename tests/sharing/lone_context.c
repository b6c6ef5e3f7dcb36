/* A display's only context puts off its implicit flushes. A context that comes later must not be able to
 * tell. */
#include "support/sharing.h"

#include <pthread.h>

#define SIZE 16

static EGLSurface pbuffer;

static void *read_and_overwrite(void *seen)
{
    make_current(pbuffer, create_context(3, EGL_NO_CONTEXT));
    *(uint32_t *)seen = read_pixel(0, 0);
    clear_color(RED);
    eglReleaseThread();
    return NULL;
}

/* Returns what the pbuffer held. The fixture's context stays current meanwhile. */
static uint32_t overwrite_from_a_new_context(void)
{
    uint32_t seen = 0;
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, read_and_overwrite, &seen), 0);
    assert_int_equal(pthread_join(thread, NULL), 0);
    return seen;
}

static void draw_through_the_pbuffer(GLuint texture, uint32_t color)
{
    make_current(pbuffer, fixture.context);
    clear_color(color);
    make_current(fixture.surface, fixture.context);
    glBindTexture(GL_TEXTURE_2D, texture);
    bind_surface(pbuffer);
    draw_texture(texture);
    release_surface(pbuffer);
}

ES3_TEST(rounds_of_drawing_and_binding_keep_their_order)
{
    pbuffer = create_bindable(SIZE, EGL_TEXTURE_RGBA, false);
    GLuint texture = new_texture(GL_TEXTURE_2D);
    static const uint32_t colors[] = {GREEN, BLUE, YELLOW};
    for (int i = 0; i < 3; i++) {
        glViewport(i * SIZE, 0, SIZE, SIZE);
        draw_through_the_pbuffer(texture, colors[i]);
    }
    for (int i = 0; i < 3; i++)
        assert_rect(i * SIZE, 0, SIZE, SIZE, colors[i]);
}

ES3_TEST(a_later_context_comes_after_the_drawing_and_the_sampling)
{
    pbuffer = create_bindable(SIZE, EGL_TEXTURE_RGBA, false);
    draw_through_the_pbuffer(new_texture(GL_TEXTURE_2D), GREEN);
    assert_int_equal(overwrite_from_a_new_context(), GREEN);
    assert_surface(GREEN);
}
