/* EGL_VKEGL_vulkan_interop2: EGL images of any usage and shape, made here or by the program. */
#include "egl/image.h"

#define FLAG(name) VK_IMAGE_CREATE_##name##_BIT
#define ATTACHMENT (VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT)

static uint32_t size_limit(const VkPhysicalDeviceLimits *limits, enum gpu_image_type type)
{
    const uint32_t of_type[] = {[GPU_IMAGE_2D] = limits->maxImageDimension2D,
                                [GPU_IMAGE_CUBE] = limits->maxImageDimensionCube,
                                [GPU_IMAGE_3D] = limits->maxImageDimension3D};
    return MIN(of_type[type], BIT(GPU_MAX_LEVELS - 1));
}

static bool read_shape(const struct gpu_device *device, const VkImageCreateInfo *from,
                       struct gpu_image_info *out)
{
    bool volume = from->imageType == VK_IMAGE_TYPE_3D, cube = from->flags & FLAG(CUBE_COMPATIBLE);
    VkExtent3D size = from->extent;
    *out = (struct gpu_image_info){.type = volume ? GPU_IMAGE_3D
                                           : cube ? GPU_IMAGE_CUBE
                                                  : GPU_IMAGE_2D,
                                   .format = from->format,
                                   .width = size.width,
                                   .height = size.height,
                                   .depth = volume ? size.depth : from->arrayLayers,
                                   .levels = from->mipLevels};
    uint32_t longest = MAX(MAX(size.width, size.height), size.depth);
    if (!size.width || !size.height || !size.depth || longest > size_limit(device->limits, out->type) ||
        !from->arrayLayers || from->arrayLayers > MIN(device->limits->maxImageArrayLayers, UINT16_MAX) ||
        !from->mipLevels || from->mipLevels > 1 + log2_floor(longest))
        return egl_error(EGL_BAD_PARAMETER, "a size, or the number of levels or layers, is 0 or too large");
    if (from->samples != VK_SAMPLE_COUNT_1_BIT || from->tiling != VK_IMAGE_TILING_OPTIMAL)
        return egl_error(EGL_BAD_MATCH, "the image must have one sample and optimal tiling");
    if (cube && (from->arrayLayers != 6 || size.width != size.height))
        return egl_error(EGL_BAD_MATCH, "a cube has six square layers");
    return (volume ? from->arrayLayers == 1 && gpu_format_aspects(from->format) == VK_IMAGE_ASPECT_COLOR_BIT
                   : from->imageType == VK_IMAGE_TYPE_2D && size.depth == 1) ||
           egl_error(EGL_BAD_MATCH, "the image must be 2D, or 3D with colours and one layer");
}

/* GL's views of the image have all of its usage, so the format must allow that. */
static bool check_format(const struct gpu_device *device, const VkImageCreateInfo *from)
{
    VkImageUsageFlags allowed = gpu_format_usage(device, from->format);
    bool depth = gpu_format_aspects(from->format) != VK_IMAGE_ASPECT_COLOR_BIT;
    if (!gles_can_wrap(from->format) || !(allowed & VK_IMAGE_USAGE_SAMPLED_BIT) ||
        (depth && !(allowed & ATTACHMENT)))
        return egl_error(EGL_BAD_MATCH, "OpenGL ES has no such format on this device");
    if (gpu_format_has(device, from->format, VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT))
        allowed |= VK_IMAGE_USAGE_STORAGE_BIT;
    if (allowed & ATTACHMENT)
        allowed |= VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
    return !(from->usage & ~allowed) ||
           egl_error(EGL_BAD_MATCH, "the format cannot have that usage on this device");
}

static bool read_description(const struct gpu_device *device, const VkImageCreateInfo *from,
                             struct gpu_image_info *out)
{
    if (!from || from->sType != VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO)
        return egl_error(EGL_BAD_PARAMETER, "the description is no VkImageCreateInfo");
    return read_shape(device, from, out) && check_format(device, from);
}

/* Takes over the reference to the storage, which is NULL if memory ran out. */
static EGLImage publish(struct egl_session *session, struct gpu_image *storage)
{
    struct egl_image *image = storage || egl_out_of_memory() ? egl_image_create(session) : NULL;
    EGLImage handle =
        image ? egl_publish(&image->object, gles_shared_image_wrap(storage, &image->shared)) : EGL_NO_IMAGE;
    gpu_unref(storage);
    return handle;
}

static EGLImage create(struct egl_session *session, const VkImageCreateInfo *from)
{
    struct gpu_image_info info;
    if (!read_description(session->device, from, &info) || !egl_check_device(session))
        return EGL_NO_IMAGE;
    if (from->pNext || from->flags & ~FLAG(CUBE_COMPATIBLE)) {
        egl_error(EGL_BAD_MATCH, "vkegl makes no image with a pNext, or with a flag but the one for cubes");
        return EGL_NO_IMAGE;
    }
    info.extra_usage = from->usage & ~gpu_format_usage(session->device, info.format);
    return publish(session, gpu_image_create(session->device, &info));
}

EGLImage vkegl_eglCreateVulkanImageVKEGL(EGLDisplay dpy, const VkImageCreateInfo *from)
{
    egl_enter();
    struct egl_session *session = egl_find_session(dpy);
    EGLImage handle = session ? create(session, from) : EGL_NO_IMAGE;
    egl_leave();
    return handle;
}

/* GL's views of a 3D image's slices need flags that depend on the device, so vkegl makes those itself. */
static bool check_wrapped(const struct gpu_device *device, VkImage handle, const VkImageCreateInfo *from)
{
    if (!handle)
        return egl_error(EGL_BAD_PARAMETER, "the image is missing");
    if (from->imageType == VK_IMAGE_TYPE_3D)
        return egl_error(EGL_BAD_MATCH, "a 3D image cannot be wrapped; eglCreateVulkanImageVKEGL makes one");
    if (from->flags & ~(FLAG(CUBE_COMPATIBLE) | FLAG(MUTABLE_FORMAT) | FLAG(ALIAS)))
        return egl_error(EGL_BAD_MATCH, "the image has a flag that GL cannot work with");
    return !(gpu_format_usage(device, from->format) & ~from->usage) ||
           egl_error(EGL_BAD_MATCH,
                     "the usage must include transfers, sampling and, if the format has it, attachment");
}

EGLImage vkegl_eglWrapVulkanImage2VKEGL(EGLDisplay dpy, VkImage image, const VkImageCreateInfo *from)
{
    egl_enter();
    struct egl_session *session = egl_find_session(dpy);
    struct gpu_image_info info;
    EGLImage handle = EGL_NO_IMAGE;
    if (session && read_description(session->device, from, &info) &&
        check_wrapped(session->device, image, from))
        handle = publish(session, gpu_image_wrap(session->device, image, &info, from->usage));
    egl_leave();
    return handle;
}
