#include "gbm/surface.h"

#include <errno.h>
#include <stdlib.h>

static struct lock lock;
static struct gbm_surface *surfaces; /* those that the program has not destroyed */

/* A frame can be copied to a buffer that the GPU cannot draw to, so the display's wishes come first. */
static struct gbm_bo *new_buffer(struct gbm_device *device, struct gbm_request request)
{
    request.flags &= ~(uint32_t)GBM_BO_USE_RENDERING;
    struct gbm_bo *bo = gbm_bo_allocate(device, &request);
    if (bo)
        bo->in_surface = true;
    return bo;
}

/* The first buffer shows now whether the request can be met, and settles the modifier. */
struct gbm_surface *vkegl_gbm_surface_create_with_modifiers2(struct gbm_device *device, uint32_t width,
                                                             uint32_t height, uint32_t format,
                                                             const uint64_t *modifiers, unsigned count,
                                                             uint32_t flags)
{
    struct gbm_bo *bo =
        new_buffer(device, (struct gbm_request){width, height, format, flags, modifiers, count});
    if (!bo)
        return NULL;
    struct gbm_surface *surface = malloc(sizeof(*surface));
    if (!surface) {
        gbm_bo_free(bo);
        return gbm_fail(ENOMEM, "out of memory");
    }
    *surface =
        (struct gbm_surface){flags, bo->layout.format, {width, height}, .references = 1, .slots[0].bo = bo};
    lock_acquire(&lock);
    surface->next = surfaces;
    surfaces = surface;
    lock_release(&lock);
    return surface;
}

struct gbm_surface *vkegl_gbm_surface_create_with_modifiers(struct gbm_device *device, uint32_t width,
                                                            uint32_t height, uint32_t format,
                                                            const uint64_t *modifiers, unsigned count)
{
    return vkegl_gbm_surface_create_with_modifiers2(device, width, height, format, modifiers, count,
                                                    GBM_USUAL_FLAGS);
}

struct gbm_surface *vkegl_gbm_surface_create(struct gbm_device *device, uint32_t width, uint32_t height,
                                             uint32_t format, uint32_t flags)
{
    return vkegl_gbm_surface_create_with_modifiers2(device, width, height, format, NULL, 0, flags);
}

/* Under the lock. It points to NULL if the surface is not there. */
static struct gbm_surface **link_to(const void *pointer)
{
    struct gbm_surface **link = &surfaces;
    while (*link && *link != pointer)
        link = &(*link)->next;
    return link;
}

struct gbm_surface *gbm_surface_find(const void *pointer)
{
    lock_acquire(&lock);
    struct gbm_surface *surface = *link_to(pointer);
    if (surface)
        surface->references++;
    lock_release(&lock);
    return surface;
}

void gbm_surface_unref(struct gbm_surface *surface)
{
    lock_acquire(&lock);
    bool last = --surface->references == 0;
    lock_release(&lock);
    if (!last)
        return;
    for (int i = 0; i < GBM_SURFACE_BUFFERS; i++)
        gbm_bo_free(surface->slots[i].bo);
    free(surface);
}

/* The program's destructors run here even if a window keeps the buffers, as they need its DRM descriptor. */
void vkegl_gbm_surface_destroy(struct gbm_surface *surface)
{
    struct gbm_bo *buffers[GBM_SURFACE_BUFFERS] = {0};
    lock_acquire(&lock);
    struct gbm_surface **link = link_to(surface), *found = *link;
    if (found) {
        *link = found->next;
        found->destroyed = true;
        for (int i = 0; i < GBM_SURFACE_BUFFERS; i++)
            buffers[i] = found->slots[i].bo;
    }
    lock_release(&lock);
    for (int i = 0; i < GBM_SURFACE_BUFFERS; i++) {
        if (buffers[i])
            gbm_bo_end_user_data(buffers[i]);
    }
    if (found)
        gbm_surface_unref(found);
}

/* The lowest is taken: the buffer that has been free longest, then a new one, and last the front buffer,
 * which the program may yet lock. */
static uint64_t cost(const struct gbm_surface *surface, const struct gbm_slot *slot)
{
    return slot == surface->front ? UINT64_MAX : slot->bo ? slot->posted : UINT64_MAX - 1;
}

/* Under the lock. NULL if all are locked. */
static struct gbm_slot *free_slot(struct gbm_surface *surface)
{
    struct gbm_slot *best = NULL;
    for (struct gbm_slot *slot = surface->slots; slot < surface->slots + GBM_SURFACE_BUFFERS; slot++) {
        if (!slot->locked && (!best || cost(surface, slot) < cost(surface, best)))
            best = slot;
    }
    return best;
}

static bool fill(struct gbm_surface *surface, struct gbm_slot *slot)
{
    const struct gbm_bo *first = surface->slots[0].bo;
    struct gbm_bo *bo =
        new_buffer(first->device,
                   (struct gbm_request){surface->size.width, surface->size.height, surface->format->fourcc,
                                        surface->flags, &first->layout.modifier, 1});
    if (!bo)
        return false;
    lock_acquire(&lock);
    bool late = slot->bo; /* a window of another display was quicker */
    if (!late)
        slot->bo = bo;
    lock_release(&lock);
    if (late)
        gbm_bo_free(bo);
    return true;
}

int gbm_surface_back(struct gbm_surface *surface)
{
    lock_acquire(&lock);
    struct gbm_slot *slot = free_slot(surface);
    bool empty = slot && !slot->bo;
    if (slot == surface->front)
        surface->front = NULL;
    lock_release(&lock);
    if (!slot)
        errno = EBUSY;
    return slot && (!empty || fill(surface, slot)) ? (int)(slot - surface->slots) : -1;
}

void gbm_surface_post(struct gbm_surface *surface, int index)
{
    lock_acquire(&lock);
    surface->front = &surface->slots[index];
    surface->front->posted = ++surface->frames;
    lock_release(&lock);
}

struct gbm_bo *vkegl_gbm_surface_lock_front_buffer(struct gbm_surface *surface)
{
    lock_acquire(&lock);
    struct gbm_slot *slot = surface->front;
    if (slot)
        slot->locked = true;
    surface->front = NULL;
    lock_release(&lock);
    return slot ? slot->bo
                : gbm_fail(EINVAL, "no frame has been swapped since the front buffer was last locked");
}

void vkegl_gbm_surface_release_buffer(struct gbm_surface *surface, struct gbm_bo *bo)
{
    lock_acquire(&lock);
    for (int i = 0; i < GBM_SURFACE_BUFFERS; i++)
        surface->slots[i].locked &= surface->slots[i].bo != bo;
    lock_release(&lock);
}

int vkegl_gbm_surface_has_free_buffers(struct gbm_surface *surface)
{
    lock_acquire(&lock);
    bool has = free_slot(surface);
    lock_release(&lock);
    return has;
}
