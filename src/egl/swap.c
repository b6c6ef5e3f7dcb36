/* Posting frames. A window surface has one colour buffer, which a swap copies out and leaves as it is. But a
 * frame's last pass reaches Vulkan only at the swap, so one that draws the whole frame can be sent straight
 * to the swapchain. */
#include "egl/surface.h"
#include "gles/image/orientation.h"

/* A frame that goes straight to the swapchain leaves an age of 0, so a program that asks has to draw all of
 * the next one too. After so many, one is copied, to find out whether it still wants to. */
#define DIRECT_FRAMES_WITH_NO_AGE 15

bool egl_check_window(const struct egl_surface *surface, enum present_result result)
{
    if (!egl_check_device(surface->object.session))
        return false;
    if (result == PRESENT_WINDOW_GONE)
        return egl_error(EGL_BAD_NATIVE_WINDOW, "the window does not exist, or cannot be drawn to");
    if (result == PRESENT_MISMATCH)
        return egl_error(EGL_BAD_MATCH,
                         "the window's pixel format is not the config's, or it is not for rendering");
    if (result == PRESENT_ALL_LOCKED)
        return egl_error(EGL_BAD_ALLOC, "all of the gbm_surface's buffers are locked; release one");
    return result != PRESENT_NO_MEMORY || egl_out_of_memory();
}

/* A surface that is current nowhere is copied in the session's stream. */
static bool resize(struct egl_surface *surface, VkExtent2D size)
{
    struct egl_session *session = surface->object.session;
    struct gles_drawable *drawable = surface->drawable;
    if (surface->context)
        return gles_drawable_resize(drawable, surface->context->gl, size);
    if (size.width == drawable->info.width && size.height == drawable->info.height)
        return true;
    if (session->alone)
        gles_context_flush(session->alone); /* it put that off when it let go of the surface */
    biased_lock_acquire(&session->stream_lock);
    bool done = gles_drawable_resize_idle(drawable, &session->stream, size);
    gpu_flush(&session->stream);
    biased_lock_release(&session->stream_lock);
    return done;
}

bool egl_follow_window(struct egl_surface *surface)
{
    VkExtent2D size;
    if (!surface->window || (surface->context && surface->context != egl_thread.context))
        return true;
    return egl_check_window(surface, window_size(surface->window, &size)) &&
           (resize(surface, size) || egl_out_of_memory());
}

/* The rectangles that there is no room for join the last. */
static void add_damage(struct gpu_frame *frame, const EGLint *rects, EGLint count)
{
    VkExtent2D size = gpu_frame_size(frame);
    for (size_t i = 0; i < (size_t)count; i++) {
        VkRect2D area = gles_window_area(gles_clip_box(&rects[4 * i], size), size, 0);
        if (gpu_area_is_empty(area))
            continue;
        frame->damage_count += frame->damage_count < GPU_MAX_DAMAGE;
        VkRect2D *last = &frame->damage[frame->damage_count - 1];
        *last = gpu_area_round(*last, area);
    }
}

/* The surface is current in this thread, which keeps it alive and its size fixed without the lock. */
static enum present_result present(struct egl_surface *surface, const EGLint *rects, EGLint rect_count)
{
    struct gles_drawable *drawable = surface->drawable;
    struct gles_context *ctx = egl_thread.context->gl;
    struct gpu_frame frame = {drawable->color, drawable->info.turns, drawable->info.keeps_alpha,
                              .changed = drawable->changed, .time = surface->presentation_time};
    struct gpu_image *lent = NULL;
    bool preserve = surface->swap_behavior == EGL_BUFFER_PRESERVED, paced = surface->swap_interval > 0;
    bool keep = preserve || (surface->age_queried && surface->direct_frames >= DIRECT_FRAMES_WITH_NO_AGE);
    add_damage(&frame, rects, surface->last_shown ? rect_count : 0);

    egl_begin_window_work(surface);
    bool direct = gles_frame_can_move(ctx) && !keep && window_can_lend(surface->window, &frame);
    if (!direct) {
        /* The GPU draws the frame while this thread waits for the window system. */
        gles_end_frame(ctx, preserve, NULL);
        gpu_submit(drawable->device);
    }
    enum present_result result = drawable->info.width && drawable->info.height
                                     ? window_prepare(surface->window, &frame, paced, direct ? &lent : NULL)
                                     : PRESENT_SKIPPED;
    bool moved = direct && gles_end_frame(ctx, preserve, lent);
    if (result == PRESENT_OK)
        result = window_show(surface->window, &frame, moved);
    else
        gpu_submit(drawable->device);
    surface->direct_frames = moved ? MIN(surface->direct_frames + 1, DIRECT_FRAMES_WITH_NO_AGE) : 0;
    if (result == PRESENT_OK)
        drawable->changed = (VkRect2D){0};
    /* The first frame after a rotation is turned by its copy, and those that follow are drawn turned. */
    uint32_t turns = window_needs(surface->window).turns;
    if (result == PRESENT_OK && turns != frame.turns)
        gles_drawable_turn(ctx, turns);
    egl_end_window_work(surface);
    return egl_end_frame_fence(result == PRESENT_OK && !moved) ? result : PRESENT_NO_MEMORY;
}

static bool check_rects(const EGLint *rects, EGLint count)
{
    return count == 0 || (count > 0 && rects) || egl_error(EGL_BAD_PARAMETER, "the rectangles are missing");
}

/* The rectangles are a hint for the compositor; what is copied does not depend on them. */
static bool swap(EGLDisplay dpy, EGLSurface handle, const EGLint *rects, EGLint rect_count)
{
    struct egl_surface *surface = egl_find_surface(dpy, handle);
    if (!surface || !check_rects(rects, rect_count) || !egl_check_device(surface->object.session))
        return false;
    if (gles_drawable_is_bound(surface->drawable))
        return true;
    if (!egl_is_draw_surface(surface))
        return egl_error(EGL_BAD_SURFACE, "the surface is not the calling thread's draw surface");
    if (!surface->window) {
        gles_context_flush(surface->context->gl);
        gpu_submit(surface->object.session->device);
        return true;
    }

    bool sized = !surface->drawable->size_due || egl_follow_window(surface);
    enum present_result result = sized ? present(surface, rects, rect_count) : PRESENT_SKIPPED;
    surface->age_queried = surface->damage_set = false;
    surface->last_shown = result == PRESENT_OK;
    return sized && egl_check_window(surface, result);
}

EGLBoolean vkegl_eglSwapBuffers(EGLDisplay dpy, EGLSurface surface)
{
    egl_enter();
    swap(dpy, surface, NULL, 0);
    return egl_leave();
}

EGLBoolean vkegl_eglSwapBuffersWithDamageKHR(EGLDisplay dpy, EGLSurface surface, const EGLint *rects,
                                             EGLint n_rects)
{
    egl_enter();
    swap(dpy, surface, rects, n_rects);
    return egl_leave();
}

EGLBoolean vkegl_eglSwapBuffersWithDamageEXT(EGLDisplay dpy, EGLSurface surface, const EGLint *rects,
                                             EGLint n_rects)
{
    egl_enter();
    swap(dpy, surface, rects, n_rects);
    return egl_leave();
}

static bool check_damage(const struct egl_surface *surface)
{
    if (!surface->window || !egl_is_draw_surface(surface) || surface->swap_behavior == EGL_BUFFER_PRESERVED)
        return egl_error(EGL_BAD_MATCH, "the surface must be the current window, and not preserved");
    if (surface->damage_set || !surface->age_queried)
        return egl_error(EGL_BAD_ACCESS, "the region is set once a frame, after the age is queried");
    return true;
}

EGLBoolean vkegl_eglSetDamageRegionKHR(EGLDisplay dpy, EGLSurface handle, EGLint *rects, EGLint n_rects)
{
    egl_enter();
    struct egl_surface *surface = egl_find_surface(dpy, handle);
    if (surface && check_damage(surface) && check_rects(rects, n_rects)) {
        surface->damage_set = true;
        gles_set_damage(egl_thread.context->gl, rects, (uint32_t)n_rects);
    }
    return egl_leave();
}

/* To Vulkan 0 means no time, and Android then stamps the frame with the clock's. But a video's first frame is
 * often at 0, and an encoder would drop those that follow as too early. */
EGLBoolean vkegl_eglPresentationTimeANDROID(EGLDisplay dpy, EGLSurface handle, EGLnsecsANDROID time)
{
    egl_enter();
    struct egl_surface *surface = egl_find_surface(dpy, handle);
    if (surface)
        surface->presentation_time = (uint64_t)MAX(time, 1);
    else if (egl_thread.error == EGL_NOT_INITIALIZED)
        egl_thread.error = EGL_BAD_DISPLAY; /* as this extension has it */
    return egl_leave();
}

static bool set_swap_interval(const struct egl_context *context, EGLint interval)
{
    if (!context)
        return egl_error(EGL_BAD_CONTEXT, "no context of the display is current");
    if (!context->draw)
        return egl_error(EGL_BAD_SURFACE, "no surface is current");
    context->draw->swap_interval = interval;
    return true;
}

EGLBoolean vkegl_eglSwapInterval(EGLDisplay dpy, EGLint interval)
{
    egl_enter();
    const struct egl_session *session = egl_find_session(dpy);
    if (session)
        set_swap_interval(egl_current_in(session), interval);
    return egl_leave();
}

EGLBoolean vkegl_eglCopyBuffers(EGLDisplay dpy, EGLSurface surface, EGLNativePixmapType target)
{
    (void)target;
    egl_enter();
    if (egl_find_surface(dpy, surface))
        egl_error(EGL_BAD_NATIVE_PIXMAP, "native pixmaps are not supported");
    return egl_leave();
}
