/* EGL_VKEGL_vulkan_interop. */
#include "egl/image.h"
#include "egl/surface.h"
#include "gpu/external.h"

EGLBoolean vkegl_eglQueryVulkanDeviceVKEGL(EGLDisplay dpy, EGLVulkanDeviceVKEGL *out)
{
    egl_enter();
    const struct egl_session *session = egl_find_session(dpy);
    if (session && egl_check_output(out)) {
        const struct gpu_device *device = session->device;
        *out = (EGLVulkanDeviceVKEGL){
            .instance = device->instance->handle,
            .physicalDevice = device->adapter->handle,
            .device = device->handle,
            .queueFamilyIndex = device->adapter->queue_family,
            .getInstanceProcAddr = vkGetInstanceProcAddr,
        };
        device->vk.vkGetDeviceQueue(device->handle, out->queueFamilyIndex, 0, &out->queue);
    }
    return egl_leave();
}

/* egl_leave takes the queue's lock, and egl_enter gives it up. */
EGLBoolean vkegl_eglLockVulkanQueueVKEGL(EGLDisplay dpy)
{
    egl_enter();
    struct egl_session *session = egl_find_session(dpy);
    if (session && egl_thread.locked_queue) {
        egl_error(EGL_BAD_ACCESS, "the thread already has a queue locked");
    } else if (session && egl_watch_thread()) {
        session->references++;
        egl_thread.locked_queue = session;
    }
    return egl_leave();
}

EGLBoolean vkegl_eglUnlockVulkanQueueVKEGL(EGLDisplay dpy)
{
    egl_enter();
    const struct egl_display *display = egl_find_display(dpy);
    if (display && egl_thread.locked_queue && egl_thread.locked_queue->display == display)
        egl_forget_queue();
    else if (display)
        egl_error(EGL_BAD_ACCESS, "the thread has not locked the display's queue");
    return egl_leave();
}

struct interop_object {
    struct egl_session *session;
    struct gpu_slice slice;
    struct gles_context *drawing; /* has the pbuffer current, in any thread */
};

static bool find_object(EGLDisplay dpy, void *handle, struct interop_object *out)
{
    const struct egl_surface *surface = egl_lookup(handle, EGL_OBJECT_SURFACE_KHR);
    const struct egl_object *object =
        egl_find(dpy, handle, surface ? EGL_OBJECT_SURFACE_KHR : EGL_OBJECT_IMAGE_KHR);
    if (!object)
        return false;
    if (!surface) {
        *out =
            (struct interop_object){object->session, ((const struct egl_image *)object)->shared.slice, NULL};
        return !out->slice.image->yuv ||
               egl_error(EGL_BAD_MATCH, "the image is YUV, which only an external texture can read");
    }
    const struct gles_drawable *drawable = surface->drawable;
    *out = (struct interop_object){
        object->session, {drawable->color, drawable->level, 0, 0}, egl_surface_user(surface)};
    return (!surface->window && drawable->info.width && drawable->info.height) ||
           egl_error(EGL_BAD_SURFACE, "the surface is not a pbuffer that has pixels");
}

EGLBoolean vkegl_eglQueryVulkanImageVKEGL(EGLDisplay dpy, void *handle, EGLVulkanImageVKEGL *out)
{
    egl_enter();
    struct interop_object object;
    if (find_object(dpy, handle, &object) && egl_check_output(out)) {
        struct egl_image *known = egl_lookup(handle, EGL_OBJECT_IMAGE_KHR);
        if (known && !known->vulkan_has_handle) {
            known->vulkan_has_handle = true;
            object.slice.image->known_to_vulkan++;
        }
        const struct gpu_image *image = object.slice.image;
        bool volume = image->info.type == GPU_IMAGE_3D;
        *out = (EGLVulkanImageVKEGL){
            .image = image->handle,
            .type = volume ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
            .format = image->info.format,
            .usage = image->usage,
            .extent = {image->info.width, image->info.height, volume ? image->info.depth : 1},
            .mipLevels = image->info.levels,
            .arrayLayers = volume ? 1 : image->info.depth,
            .level = object.slice.level,
            .layer = object.slice.layer,
        };
    }
    return egl_leave();
}

static bool check_description(const struct gpu_device *device, const EGLVulkanImageVKEGL *from)
{
    if (!from || !from->image || !from->extent.width || !from->extent.height ||
        MAX(from->extent.width, from->extent.height) > device->limits->maxImageDimension2D)
        return egl_error(EGL_BAD_PARAMETER, "the image or its size is missing, or the size is too large");
    if (from->type != VK_IMAGE_TYPE_2D || from->extent.depth != 1 || from->mipLevels != 1 ||
        from->arrayLayers != 1 || from->level || from->layer)
        return egl_error(EGL_BAD_MATCH, "the image must be 2D, with one level and one layer");
    return (from->usage & EGL_VULKAN_IMAGE_USAGE_VKEGL) == EGL_VULKAN_IMAGE_USAGE_VKEGL ||
           egl_error(EGL_BAD_MATCH, "the image's usage must include EGL_VULKAN_IMAGE_USAGE_VKEGL");
}

static bool wrap(struct gpu_device *device, const EGLVulkanImageVKEGL *from, struct gles_shared_image *out)
{
    struct gpu_image_info info = {
        .format = from->format, .width = from->extent.width, .height = from->extent.height};
    struct gpu_image *image = gpu_image_wrap(device, from->image, &info, from->usage);
    if (!image)
        return egl_out_of_memory();
    bool known = gpu_format_has(device, from->format, VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT) &&
                 gles_shared_image_wrap(image, out);
    gpu_unref(image);
    return known || egl_error(EGL_BAD_MATCH, "OpenGL ES has no such colour format on this device");
}

EGLImage vkegl_eglWrapVulkanImageVKEGL(EGLDisplay dpy, const EGLVulkanImageVKEGL *from)
{
    egl_enter();
    struct egl_session *session = egl_find_session(dpy);
    struct egl_image *image =
        session && check_description(session->device, from) ? egl_image_create(session) : NULL;
    EGLImage handle =
        image ? egl_publish(&image->object, wrap(session->device, from, &image->shared)) : EGL_NO_IMAGE;
    egl_leave();
    return handle;
}

static bool check_layout(const struct gpu_image *image, VkImageLayout layout)
{
    static const VkImageUsageFlags needs[] = {
        [VK_IMAGE_LAYOUT_GENERAL] = ~0u,
        [VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL] = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
        [VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL] = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT,
        [VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL] = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT,
        [VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL] = VK_IMAGE_USAGE_SAMPLED_BIT,
        [VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL] = VK_IMAGE_USAGE_TRANSFER_SRC_BIT,
        [VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL] = VK_IMAGE_USAGE_TRANSFER_DST_BIT,
    };
    return ((size_t)layout < COUNT_OF(needs) && image->usage & needs[layout]) ||
           egl_error(EGL_BAD_PARAMETER, "the image cannot have that layout");
}

static EGLBoolean hand_over(EGLDisplay dpy, void *handle, VkImageLayout layout, VkSemaphore semaphore,
                            bool to_program)
{
    struct interop_object object;
    if (!find_object(dpy, handle, &object) ||
        ((to_program || layout != VK_IMAGE_LAYOUT_UNDEFINED) && !check_layout(object.slice.image, layout)))
        return egl_leave();

    egl_expect_company(object.session);
    if (egl_current_in(object.session))
        gles_context_flush(egl_thread.context->gl);
    if (object.drawing)
        gles_context_flush(object.drawing);

    /* A semaphore needs the VkQueue, which a present may be using. */
    struct egl_session *session = object.session;
    struct gpu_image *image = gpu_ref(object.slice.image);
    session->references++;
    egl_unlock();
    biased_lock_acquire(&session->stream_lock);
    bool done = (to_program ? gpu_image_lend : gpu_image_reclaim)(&session->stream, image, layout, semaphore);
    if (session->stream.behind)
        gpu_catch_up(&session->stream);
    biased_lock_release(&session->stream_lock);
    gpu_unref(image);
    egl_lock();
    if (egl_check_device(session) && !done)
        egl_out_of_memory();
    egl_session_unref(session);
    return egl_leave();
}

EGLBoolean vkegl_eglReleaseToVulkanVKEGL(EGLDisplay dpy, void *object, VkImageLayout layout,
                                         VkSemaphore signal)
{
    egl_enter();
    return hand_over(dpy, object, layout, signal, true);
}

EGLBoolean vkegl_eglAcquireFromVulkanVKEGL(EGLDisplay dpy, void *object, VkImageLayout layout,
                                           VkSemaphore wait)
{
    egl_enter();
    return hand_over(dpy, object, layout, wait, false);
}
