/* EGL_VKEGL_vulkan_interop2: what the device is opened with. */
#include "egl/display.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Where the numbers that extensions take begin. Below it are only the structures that sum up a version. */
#define FIRST_EXTENSION_TYPE 1000000000

static bool read_feature(const EGLVulkanFeatureVKEGL *from, struct gpu_feature *out)
{
    if (!from || (!from->extension && !from->sType))
        return egl_error(EGL_BAD_PARAMETER, "a feature has neither an extension nor a structure");
    if (from->extension && (!*from->extension || strlen(from->extension) >= sizeof(out->extension)))
        return egl_error(EGL_BAD_PARAMETER, "an extension's name is empty or too long");
    if (from->sType && (from->offset < sizeof(VkBaseOutStructure) || from->offset >= GPU_FEATURES_SIZE ||
                        from->offset % sizeof(VkBool32)))
        return egl_error(EGL_BAD_PARAMETER, "a feature's offset is not that of a VkBool32 in its structure");
    if (from->sType && from->sType < FIRST_EXTENSION_TYPE)
        return egl_error(EGL_BAD_MATCH,
                         "the instance is of Vulkan 1.1; name a later feature by its extension's structure");
    *out = (struct gpu_feature){.type = from->sType, .offset = from->offset};
    snprintf(out->extension, sizeof(out->extension), "%s", from->extension ? from->extension : "");
    snprintf(out->name, sizeof(out->name), "%s", from->name ? from->name : "that has no name");
    return true;
}

static bool set_request(struct egl_display *display, const EGLVulkanFeatureVKEGL *required,
                        uint32_t required_count, const EGLVulkanFeatureVKEGL *optional,
                        uint32_t optional_count)
{
    if (display->session)
        return egl_error(EGL_BAD_ACCESS, "the display is initialized; features are asked for before that");
    if ((required_count && !required) || (optional_count && !optional) ||
        optional_count > UINT32_MAX - required_count)
        return egl_error(EGL_BAD_PARAMETER, "the features are missing");
    struct gpu_request *request = gpu_request_create(required_count + optional_count);
    if (!request)
        return egl_out_of_memory();
    for (size_t i = 0; i < request->count; i++) {
        if (!read_feature(i < required_count ? &required[i] : &optional[i - required_count],
                          &request->features[i])) {
            free(request);
            return false;
        }
        request->features[i].optional = i >= required_count;
    }
    free(display->request);
    display->request = request;
    return true;
}

EGLBoolean vkegl_eglRequestVulkanFeaturesVKEGL(EGLDisplay dpy, const EGLVulkanFeatureVKEGL *required,
                                               uint32_t required_count, const EGLVulkanFeatureVKEGL *optional,
                                               uint32_t optional_count)
{
    egl_enter();
    struct egl_display *display = egl_find_display(dpy);
    if (display)
        set_request(display, required, required_count, optional, optional_count);
    return egl_leave();
}

EGLBoolean vkegl_eglQueryVulkanFeatureVKEGL(EGLDisplay dpy, const EGLVulkanFeatureVKEGL *from,
                                            EGLBoolean *enabled)
{
    egl_enter();
    const struct egl_session *session = egl_find_session(dpy);
    struct gpu_feature feature;
    if (session && read_feature(from, &feature) && egl_check_output(enabled))
        *enabled = gpu_is_enabled(&session->device->enabled, session->device->adapter, &feature);
    return egl_leave();
}

EGLBoolean vkegl_eglQueryVulkanExtensionsVKEGL(EGLDisplay dpy, const char *const **names, uint32_t *count)
{
    egl_enter();
    const struct egl_session *session = egl_find_session(dpy);
    if (session && egl_check_output(names) && egl_check_output(count)) {
        *names = session->device->enabled.extensions.items;
        *count = (uint32_t)session->device->enabled.extensions.count;
    }
    return egl_leave();
}
