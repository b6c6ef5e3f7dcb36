/* Which surface has which native window. A window has one surface that can be named, but a destroyed one
 * lives on while it is current. */
#include "egl/surface.h"

static struct egl_surface *window_surfaces;

void egl_claim_window(struct egl_surface *surface, uintptr_t native)
{
    surface->native_window = native;
    surface->next_window = window_surfaces;
    window_surfaces = surface;
}

void egl_drop_claim(struct egl_surface *surface)
{
    struct egl_surface **link = &window_surfaces;
    while (*link && *link != surface)
        link = &(*link)->next_window;
    if (*link)
        *link = surface->next_window;
    pthread_cond_broadcast(egl_changes());
}

static struct egl_surface *find_claim(const struct egl_display *display, uintptr_t native, bool destroyed)
{
    for (struct egl_surface *surface = window_surfaces; surface; surface = surface->next_window) {
        if (surface->native_window == native && surface->object.session->display == display &&
            surface->object.withdrawn == destroyed && (destroyed || !window_is_gone(surface->window)))
            return surface;
    }
    return NULL;
}

bool egl_window_is_claimed(const struct egl_display *display, uintptr_t native)
{
    return find_claim(display, native, false);
}

void egl_begin_window_work(struct egl_surface *surface)
{
    surface->window_busy = true;
    egl_unlock();
}

void egl_end_window_work(struct egl_surface *surface)
{
    egl_lock();
    surface->window_busy = false;
    if (surface->object.withdrawn)
        pthread_cond_broadcast(egl_changes());
}

/* No swap can begin on a destroyed surface, so it needs only its buffers. */
static void evict(struct egl_surface *surface)
{
    egl_ref(surface);
    gles_drawable_forget_window(surface->drawable, egl_surface_user(surface));
    egl_begin_window_work(surface);
    window_drain(surface->window);
    egl_end_window_work(surface);
    egl_drop_claim(surface);
    egl_unref(surface);
}

void egl_vacate_window(const struct egl_display *display, uintptr_t native)
{
    for (struct egl_surface *old; (old = find_claim(display, native, true));) {
        /* One with no references is being taken apart by another thread. */
        if (old->window_busy || !old->object.references)
            pthread_cond_wait(egl_changes(), &egl_mutex);
        else
            evict(old);
    }
}
