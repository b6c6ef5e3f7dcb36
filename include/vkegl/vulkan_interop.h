/* EGL_VKEGL_vulkan_interop and _interop2: a program's own Vulkan code shares the display's device, images and
 * buffers with OpenGL ES. The functions come from eglGetProcAddress. docs/interop.md is the reference. */
#ifndef VKEGL_VULKAN_INTEROP_H
#define VKEGL_VULKAN_INTEROP_H

#include <EGL/egl.h>
#include <stddef.h>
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

#define EGL_VKEGL_vulkan_interop2 1

/* A device extension, a feature, or a feature with its extension. The three macros fill one in. */
typedef struct EGLVulkanFeatureVKEGL {
    const char *extension; /* or NULL */
    VkStructureType sType; /* of the structure that has the feature, or 0 */
    uint32_t offset;       /* of its VkBool32 in there */
    const char *name;      /* for messages */
} EGLVulkanFeatureVKEGL;

/* clang-format off */
#define EGL_VULKAN_EXTENSION_VKEGL(extension) {extension, (VkStructureType)0, 0, extension}
#define EGL_VULKAN_FEATURE_VKEGL(extension, sType, Type, member) {extension, sType, offsetof(Type, member), #member}
#define EGL_VULKAN_CORE_FEATURE_VKEGL(member) \
    {NULL, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, offsetof(VkPhysicalDeviceFeatures2, features.member), #member}
/* clang-format on */

typedef EGLBoolean(EGLAPIENTRYP PFNEGLREQUESTVULKANFEATURESVKEGLPROC)(EGLDisplay dpy,
                                                                      const EGLVulkanFeatureVKEGL *required,
                                                                      uint32_t requiredCount,
                                                                      const EGLVulkanFeatureVKEGL *optional,
                                                                      uint32_t optionalCount);
typedef EGLBoolean(EGLAPIENTRYP PFNEGLQUERYVULKANFEATUREVKEGLPROC)(EGLDisplay dpy,
                                                                   const EGLVulkanFeatureVKEGL *feature,
                                                                   EGLBoolean *enabled);
typedef EGLBoolean(EGLAPIENTRYP PFNEGLQUERYVULKANEXTENSIONSVKEGLPROC)(EGLDisplay dpy,
                                                                      const char *const **names,
                                                                      uint32_t *count);

/* The usage that a program's depth or stencil image needs to become an EGLImage. */
#define EGL_VULKAN_DEPTH_IMAGE_USAGE_VKEGL                                                            \
    (VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT | \
     VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT)

typedef EGLImage(EGLAPIENTRYP PFNEGLCREATEVULKANIMAGEVKEGLPROC)(EGLDisplay dpy,
                                                                const VkImageCreateInfo *info);
typedef EGLImage(EGLAPIENTRYP PFNEGLWRAPVULKANIMAGE2VKEGLPROC)(EGLDisplay dpy, VkImage image,
                                                               const VkImageCreateInfo *info);

/* The usage that a program's buffer needs to become a buffer object's storage. */
#define EGL_VULKAN_BUFFER_USAGE_VKEGL                                          \
    (VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |     \
     VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | \
     VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT)

typedef struct EGLVulkanBufferVKEGL {
    VkBuffer buffer;
    VkBufferUsageFlags usage;
    VkDeviceSize size; /* of the buffer object, which begins at offset 0 */
} EGLVulkanBufferVKEGL;

/* A `name` is that of a buffer object in the calling thread's context. */
typedef EGLBoolean(EGLAPIENTRYP PFNEGLSHAREBUFFERWITHVULKANVKEGLPROC)(EGLDisplay dpy, uint32_t name,
                                                                      VkBufferUsageFlags usage,
                                                                      EGLVulkanBufferVKEGL *buffer);
typedef EGLBoolean(EGLAPIENTRYP PFNEGLWRAPVULKANBUFFERVKEGLPROC)(EGLDisplay dpy, uint32_t name,
                                                                 const EGLVulkanBufferVKEGL *buffer);
typedef EGLBoolean(EGLAPIENTRYP PFNEGLRELEASEBUFFERTOVULKANVKEGLPROC)(EGLDisplay dpy, uint32_t name,
                                                                      VkSemaphore signal);
typedef EGLBoolean(EGLAPIENTRYP PFNEGLACQUIREBUFFERFROMVULKANVKEGLPROC)(EGLDisplay dpy, uint32_t name,
                                                                        VkSemaphore wait);

#ifdef __cplusplus
}
#endif

#endif
