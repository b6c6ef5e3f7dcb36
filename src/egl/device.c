/* EGL_EXT_device_base: each Vulkan adapter is a device. */
#include "egl/display.h"

#include <string.h>

/* A device's handle is the address of its name. */
static char names[GPU_MAX_ADAPTERS][VK_MAX_PHYSICAL_DEVICE_NAME_SIZE];
static uint32_t device_count;

static void name_devices(const struct gpu_instance *instance)
{
    if (device_count)
        return;
    for (; device_count < instance->adapter_count; device_count++)
        memcpy(names[device_count], instance->adapters[device_count].properties.deviceName, sizeof(names[0]));
}

/* Lets go of the lock meanwhile. A driver that asks while it is being started learns of no device. */
static void list_devices(void)
{
    if (device_count || egl_thread.in_driver)
        return;
    struct gpu_failure failure;
    struct egl_thread saved = egl_enter_driver();
    struct gpu_instance *instance = gpu_instance_acquire(&failure);
    if (instance) {
        egl_lock();
        name_devices(instance);
        egl_unlock();
        gpu_instance_release(instance);
    }
    egl_leave_driver(&saved);
}

int egl_device_index(EGLDeviceEXT device)
{
    for (uint32_t i = 0; i < device_count; i++) {
        if (device == names[i])
            return (int)i;
    }
    return -1;
}

static bool check_device(EGLDeviceEXT device)
{
    return egl_device_index(device) >= 0 || egl_error(EGL_BAD_DEVICE_EXT, "the handle is no device");
}

EGLBoolean vkegl_eglQueryDevicesEXT(EGLint max_devices, EGLDeviceEXT *devices, EGLint *num_devices)
{
    egl_enter();
    if (devices && max_devices <= 0) {
        egl_error(EGL_BAD_PARAMETER, "there is no room for a device");
    } else if (egl_check_output(num_devices)) {
        list_devices();
        *num_devices = devices ? MIN(max_devices, (EGLint)device_count) : (EGLint)device_count;
        for (EGLint i = 0; devices && i < *num_devices; i++)
            devices[i] = names[i];
    }
    return egl_leave();
}

EGLBoolean vkegl_eglQueryDeviceAttribEXT(EGLDeviceEXT device, EGLint attribute, EGLAttrib *value)
{
    (void)attribute, (void)value;
    egl_enter();
    if (check_device(device))
        egl_bad_attribute();
    return egl_leave();
}

const char *vkegl_eglQueryDeviceStringEXT(EGLDeviceEXT device, EGLint name)
{
    egl_enter();
    const char *text = name == EGL_EXTENSIONS     ? "EGL_EXT_device_query_name"
                       : name == EGL_VENDOR       ? "vkegl"
                       : name == EGL_RENDERER_EXT ? device
                                                  : NULL;
    if (check_device(device) && !text)
        egl_error(EGL_BAD_PARAMETER, "there is no such string");
    return egl_leave() ? text : NULL;
}

EGLBoolean vkegl_eglQueryDisplayAttribEXT(EGLDisplay dpy, EGLint attribute, EGLAttrib *value)
{
    egl_enter();
    const struct egl_session *session = egl_find_session(dpy);
    if (session && (attribute == EGL_DEVICE_EXT || egl_bad_attribute()) && egl_check_output(value)) {
        name_devices(session->device->instance);
        *value = (EGLAttrib)names[session->device->adapter - session->device->instance->adapters];
    }
    return egl_leave();
}
