#include "gbm/device.h"

#include "util/log.h"

#include <errno.h>
#include <stdlib.h>

static struct lock list_lock;
static struct gbm_device *devices; /* those that the program has not destroyed */

void *gbm_fail(int error, const char *reason)
{
    log_message(LOG_WARN, "GBM: %s", reason);
    errno = error;
    return NULL;
}

/* Now and not at the first buffer, as browsers make their device before they close their sandbox. */
static void open_gpu(struct gbm_device *device)
{
    static THREAD_LOCAL bool opening; /* a driver may use GBM as it starts */
    if (opening)
        return;
    opening = true;
    struct gpu_failure failure = {.text = ""};
    struct gpu_instance *instance = gpu_instance_acquire(&failure);
    if (instance) {
        const struct gpu_adapter *adapter = gpu_adapter_for_node(instance, device->file->number, &failure);
        device->gpu = adapter ? gpu_device_create(adapter, &failure) : NULL;
        gpu_instance_release(instance);
    }
    if (device->gpu && !device->gpu->has.dma_buf) {
        gpu_fail(&failure, "%s has no dma-bufs.", device->gpu->adapter->properties.deviceName);
        gpu_device_destroy(device->gpu);
        device->gpu = NULL;
    }
    if (device->gpu)
        device->node_is_gpu = gpu_adapter_has_node(device->gpu->adapter, device->file->number);
    else
        log_message(LOG_WARN, "GBM: only the DRM node can make buffers. %s", failure.text);
    opening = false;
}

/* With no GPU it is still of use: for dumb buffers, and to name a node to EGL. */
struct gbm_device *vkegl_gbm_create_device(int fd, struct gbm_device *(*signature)(int))
{
    struct drm_file *file = drm_file_open(fd);
    if (!file)
        return gbm_fail(errno,
                        errno == EINVAL ? "the descriptor is no device" : "memory or descriptors ran out");
    struct gbm_device *device = malloc(sizeof(*device));
    if (!device) {
        drm_file_close(file);
        return gbm_fail(ENOMEM, "out of memory");
    }
    *device = (struct gbm_device){signature, fd, file, .references = 1};
    open_gpu(device);
    lock_acquire(&list_lock);
    device->next = devices;
    devices = device;
    lock_release(&list_lock);
    return device;
}

void gbm_device_unref(struct gbm_device *device)
{
    if (--device->references)
        return;
    gpu_device_destroy(device->gpu);
    drm_file_close(device->file);
    free(device);
}

/* Under the lock. It points to NULL if the device is not there. */
static struct gbm_device **link_to(const void *pointer)
{
    struct gbm_device **link = &devices;
    while (*link && *link != pointer)
        link = &(*link)->next;
    return link;
}

void vkegl_gbm_device_destroy(struct gbm_device *device)
{
    lock_acquire(&list_lock);
    struct gbm_device **link = link_to(device), *found = *link;
    if (found)
        *link = found->next;
    lock_release(&list_lock);
    if (found)
        gbm_device_unref(found);
}

bool gbm_device_find(const void *pointer, dev_t *node)
{
    lock_acquire(&list_lock);
    const struct gbm_device *found = *link_to(pointer);
    if (found)
        *node = found->file->number;
    lock_release(&list_lock);
    return found;
}

/* It takes any pointer, so that other libraries can ask whether a device is ours. */
int vkegl_gbm_device_get_fd(struct gbm_device *device)
{
    return gbm_device_find(device, &(dev_t){0}) ? device->fd : -1;
}

/* Other EGLs look at this before they take a device for one of their own. */
const char *vkegl_gbm_device_get_backend_name(struct gbm_device *device)
{
    (void)device;
    return "vkegl";
}

static uint32_t fourcc_of(uint32_t format)
{
    static const uint32_t old_names[] = {
        [GBM_BO_FORMAT_XRGB8888] = GBM_FORMAT_XRGB8888, [GBM_BO_FORMAT_ARGB8888] = GBM_FORMAT_ARGB8888};
    return format < COUNT_OF(old_names) ? old_names[format] : format;
}

const struct gpu_drm_format *gbm_format_named(uint32_t format)
{
    return gpu_drm_format_named(fourcc_of(format));
}

char *vkegl_gbm_format_get_name(uint32_t format, struct gbm_format_name_desc *desc)
{
    for (int i = 0; i < 4; i++)
        desc->name[i] = (char)(fourcc_of(format) >> 8 * i);
    desc->name[4] = '\0';
    return desc->name;
}

int vkegl_gbm_device_get_format_modifier_plane_count(struct gbm_device *device, uint32_t format,
                                                     uint64_t modifier)
{
    const struct gpu_drm_format *row = gbm_format_named(format);
    if (row && modifier == GPU_MODIFIER_LINEAR)
        return row->plane_count;
    struct gpu_modifier offered[GPU_MAX_MODIFIERS];
    uint32_t count = row && device->gpu ? gpu_list_drm_modifiers(device->gpu, row, offered) : 0;
    const struct gpu_modifier *found = gpu_find_modifier(offered, count, modifier);
    return found ? (int)found->plane_count : -1;
}
