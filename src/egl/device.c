/* EGL_EXT_device_base: each Vulkan adapter is a device. */
#include "egl/display.h"

#include <stdio.h>
#include <string.h>

/* A device's handle is its address. It is constant, and outlasts the Vulkan instance. */
static struct egl_device {
    char name[VK_MAX_PHYSICAL_DEVICE_NAME_SIZE];
    char extensions[128];
    struct gpu_drm_node primary_node, render_node;
} known[GPU_MAX_ADAPTERS];
static uint32_t device_count;

static bool has_nodes(const struct egl_device *device)
{
    return device->primary_node.number || device->render_node.number;
}

static void describe_devices(const struct gpu_instance *instance)
{
    if (device_count)
        return;
    for (; device_count < instance->adapter_count; device_count++) {
        const struct gpu_adapter *adapter = &instance->adapters[device_count];
        struct egl_device *device = &known[device_count];
        memcpy(device->name, adapter->properties.deviceName, sizeof(device->name));
        device->primary_node = adapter->primary_node;
        device->render_node = adapter->render_node;
        /* The last is in no registry. Compositors and browsers that see it prefer their own code for the CPU.
         */
        snprintf(device->extensions, sizeof(device->extensions), "%sEGL_EXT_device_query_name%s",
                 has_nodes(device) ? "EGL_EXT_device_drm EGL_EXT_device_drm_render_node " : "",
                 adapter->properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU ? " EGL_MESA_device_software"
                                                                               : "");
    }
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
        describe_devices(instance);
        egl_unlock();
        gpu_instance_release(instance);
    }
    egl_leave_driver(&saved);
}

int egl_device_index(EGLDeviceEXT device)
{
    for (uint32_t i = 0; i < device_count; i++) {
        if (device == &known[i])
            return (int)i;
    }
    return -1;
}

bool egl_device_has_nodes(int index)
{
    return has_nodes(&known[index]);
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
            devices[i] = &known[i];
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

static const char *query_string(const struct egl_device *device, EGLint name)
{
    const struct {
        const char *text;
        EGLint name;
        bool offered;
    } strings[] = {
        {device->extensions, EGL_EXTENSIONS, true},
        {"vkegl", EGL_VENDOR, true},
        {device->name, EGL_RENDERER_EXT, true},
        {device->primary_node.file, EGL_DRM_DEVICE_FILE_EXT, has_nodes(device)},
        {device->render_node.file, EGL_DRM_RENDER_NODE_FILE_EXT, has_nodes(device)},
    };
    for (size_t i = 0; i < COUNT_OF(strings); i++) {
        /* A device may lack one of its two nodes, and that is no error. */
        if (strings[i].name == name && strings[i].offered)
            return *strings[i].text ? strings[i].text : NULL;
    }
    egl_error(EGL_BAD_PARAMETER, "the device has no such string");
    return NULL;
}

const char *vkegl_eglQueryDeviceStringEXT(EGLDeviceEXT device, EGLint name)
{
    egl_enter();
    const char *text = check_device(device) ? query_string(device, name) : NULL;
    egl_leave();
    return text;
}

EGLBoolean vkegl_eglQueryDisplayAttribEXT(EGLDisplay dpy, EGLint attribute, EGLAttrib *value)
{
    egl_enter();
    const struct egl_session *session = egl_find_session(dpy);
    if (session && (attribute == EGL_DEVICE_EXT || egl_bad_attribute()) && egl_check_output(value)) {
        describe_devices(session->device->instance);
        *value = (EGLAttrib)&known[session->device->adapter - session->device->instance->adapters];
    }
    return egl_leave();
}
