/* EGL_VKEGL_vulkan_interop: a program's own Vulkan code shares the display's device and images with OpenGL
 * ES. The functions come from eglGetProcAddress. docs/interop.md is the reference. */
#ifndef VKEGL_VULKAN_INTEROP_H
#define VKEGL_VULKAN_INTEROP_H

#include <EGL/egl.h>
#include <vulkan/vulkan_core.h>

#ifdef __cplusplus
extern "C" {
#endif

#define EGL_VKEGL_vulkan_interop 1

/* The usage that a program's image needs to become an EGLImage. */
#define EGL_VULKAN_IMAGE_USAGE_VKEGL                                                                  \
    (VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT | \
     VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT)

typedef struct EGLVulkanDeviceVKEGL {
    VkInstance instance;
    VkPhysicalDevice physicalDevice;
    VkDevice device;
    VkQueue queue;
    uint32_t queueFamilyIndex;
    PFN_vkGetInstanceProcAddr getInstanceProcAddr;
} EGLVulkanDeviceVKEGL;

typedef struct EGLVulkanImageVKEGL {
    VkImage image;
    VkImageType type;
    VkFormat format;
    VkImageUsageFlags usage;
    VkExtent3D extent; /* of level 0 */
    uint32_t mipLevels, arrayLayers;
    uint32_t level, layer; /* what the EGL object stands for; in a 3D image, `layer` is the slice */
} EGLVulkanImageVKEGL;

/* An `object` is a pbuffer's EGLSurface or an EGLImage. A semaphore may be VK_NULL_HANDLE. */
typedef EGLBoolean(EGLAPIENTRYP PFNEGLQUERYVULKANDEVICEVKEGLPROC)(EGLDisplay dpy,
                                                                  EGLVulkanDeviceVKEGL *device);
typedef EGLBoolean(EGLAPIENTRYP PFNEGLLOCKVULKANQUEUEVKEGLPROC)(EGLDisplay dpy);
typedef EGLBoolean(EGLAPIENTRYP PFNEGLUNLOCKVULKANQUEUEVKEGLPROC)(EGLDisplay dpy);
typedef EGLBoolean(EGLAPIENTRYP PFNEGLQUERYVULKANIMAGEVKEGLPROC)(EGLDisplay dpy, void *object,
                                                                 EGLVulkanImageVKEGL *image);
typedef EGLImage(EGLAPIENTRYP PFNEGLWRAPVULKANIMAGEVKEGLPROC)(EGLDisplay dpy,
                                                              const EGLVulkanImageVKEGL *image);
typedef EGLBoolean(EGLAPIENTRYP PFNEGLRELEASETOVULKANVKEGLPROC)(EGLDisplay dpy, void *object,
                                                                VkImageLayout layout, VkSemaphore signal);
typedef EGLBoolean(EGLAPIENTRYP PFNEGLACQUIREFROMVULKANVKEGLPROC)(EGLDisplay dpy, void *object,
                                                                  VkImageLayout layout, VkSemaphore wait);

#ifdef __cplusplus
}
#endif

#endif
