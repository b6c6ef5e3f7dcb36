/* EGL_ANDROID_get_native_client_buffer and EGL_ANDROID_image_native_buffer.
 *
 * The system's EGLClientBuffer is an ANativeWindowBuffer, and no public function leads from that to an
 * AHardwareBuffer. Ours is the AHardwareBuffer's address with every bit inverted. It needs no memory, which
 * nothing would ever free, and any true pointer becomes an unaligned one that is refused without being read.
 */
#include "platform/android_buffer.h"

#include "egl/image.h"

static const struct {
    EGLint error;
    const char *reason;
} faults[] = {
    [GPU_BUFFER_NO_MEMORY] = {EGL_BAD_ALLOC, "out of memory"},
    [GPU_BUFFER_REFUSED] = {EGL_BAD_PARAMETER, "the Vulkan driver refuses the buffer"},
    [GPU_BUFFER_BAD_FORMAT] = {EGL_BAD_PARAMETER,
                               "the device cannot use the buffer's format with its usage and shape"},
    [GPU_BUFFER_TOO_LARGE] = {EGL_BAD_PARAMETER, "the buffer's size is above the device's limit"},
};

static void *invert(const void *pointer)
{
    return (void *)~(uintptr_t)pointer;
}

EGLClientBuffer vkegl_eglGetNativeClientBufferANDROID(const struct AHardwareBuffer *buffer)
{
    egl_enter();
    if (!buffer)
        egl_error(EGL_BAD_PARAMETER, "the buffer is NULL");
    return egl_leave() ? invert(buffer) : NULL;
}

/* The extension has all others ignored. */
static bool check_attributes(struct egl_attribs list)
{
    while (egl_next_attrib(&list)) {
        if (list.name == EGL_IMAGE_PRESERVED && !egl_is_boolean(list.value))
            return egl_error(EGL_BAD_PARAMETER, "EGL_IMAGE_PRESERVED is a boolean");
    }
    return true;
}

bool egl_import_android_buffer(struct egl_session *session, EGLClientBuffer buffer, struct egl_attribs list,
                               struct gles_shared_image *out)
{
    struct AHardwareBuffer *handle = invert(buffer);
    if (!handle || !platform_is_readable(handle))
        return egl_error(EGL_BAD_PARAMETER, "the buffer is not from vkegl's eglGetNativeClientBufferANDROID");
    struct gpu_hardware_buffer description;
    const char *reason = android_describe_buffer(handle, &description);
    if (reason)
        return egl_error(EGL_BAD_PARAMETER, reason);
    if (!check_attributes(list))
        return false;
    struct gpu_image *image = NULL;
    egl_unlock();
    enum gpu_buffer_import_result result = gpu_import_hardware_buffer(session->device, &description, &image);
    egl_lock();
    if (result != GPU_BUFFER_IMPORTED)
        return egl_error(faults[result].error, faults[result].reason);
    bool known = gles_shared_image_import(image, description.opaque, out);
    gpu_unref(image);
    return known || egl_error(EGL_BAD_PARAMETER, "OpenGL ES has no such format");
}
