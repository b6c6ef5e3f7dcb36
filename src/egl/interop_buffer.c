/* EGL_VKEGL_vulkan_interop2: buffer objects of the current context. */
#include "egl/context.h"
#include "gpu/external.h"

#define MORE_USAGE                                                                    \
    (VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | \
     VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT)

/* NULL, with the error set, if there is none. */
static struct gles_context *find_context(EGLDisplay dpy)
{
    const struct egl_session *session = egl_find_session(dpy);
    const struct egl_context *context = session ? egl_current_in(session) : NULL;
    if (session && !context)
        egl_error(EGL_BAD_CONTEXT, "no context of the display is current");
    return context && egl_check_device(session) ? context->gl : NULL;
}

static bool check_result(enum gles_share_result result)
{
    static const struct {
        EGLint error;
        const char *reason;
    } faults[] = {
        [GLES_SHARE_BAD_PARAMETER] = {EGL_BAD_PARAMETER,
                                      "the name is no buffer object, or one with no storage"},
        [GLES_SHARE_BAD_MATCH] = {EGL_BAD_MATCH, "the buffer is shared already, without that usage"},
        [GLES_SHARE_BAD_ACCESS] = {EGL_BAD_ACCESS, "the buffer is mapped, or shared already"},
        [GLES_SHARE_NO_MEMORY] = {EGL_BAD_ALLOC, "out of memory"},
    };
    return result == GLES_SHARE_OK || egl_error(faults[result].error, faults[result].reason);
}

EGLBoolean vkegl_eglShareBufferWithVulkanVKEGL(EGLDisplay dpy, uint32_t name, VkBufferUsageFlags usage,
                                               EGLVulkanBufferVKEGL *out)
{
    egl_enter();
    struct gles_context *gl = find_context(dpy);
    struct gpu_range range;
    if (gl && egl_check_output(out) &&
        (!(usage & ~(EGL_VULKAN_BUFFER_USAGE_VKEGL | MORE_USAGE)) ||
         egl_error(EGL_BAD_MATCH, "the usage is not of Vulkan 1.0")) &&
        check_result(gles_share_buffer(gl, name, usage, &range))) {
        *out = (EGLVulkanBufferVKEGL){range.span.buffer->handle, range.span.buffer->usage, range.size};
        gpu_unref(range.span.buffer);
    }
    return egl_leave();
}

static bool wrap(struct gles_context *gl, uint32_t name, const EGLVulkanBufferVKEGL *from)
{
    if (!from || !from->buffer || !from->size || from->size > INT32_MAX)
        return egl_error(EGL_BAD_PARAMETER, "the buffer or its size is missing, or it has 2 GB or more");
    if ((from->usage & EGL_VULKAN_BUFFER_USAGE_VKEGL) != EGL_VULKAN_BUFFER_USAGE_VKEGL)
        return egl_error(EGL_BAD_MATCH, "the buffer's usage must include EGL_VULKAN_BUFFER_USAGE_VKEGL");
    struct gpu_buffer *storage =
        gpu_buffer_wrap(egl_thread.context->object.session->device, from->buffer, from->size, from->usage);
    bool wrapped = check_result(storage ? gles_wrap_buffer(gl, name, storage) : GLES_SHARE_NO_MEMORY);
    gpu_unref(storage);
    return wrapped;
}

EGLBoolean vkegl_eglWrapVulkanBufferVKEGL(EGLDisplay dpy, uint32_t name, const EGLVulkanBufferVKEGL *from)
{
    egl_enter();
    struct gles_context *gl = find_context(dpy);
    if (gl)
        wrap(gl, name, from);
    return egl_leave();
}

/* The current context keeps the session alive without the lock. A semaphore needs the VkQueue, which a
 * present may be using. */
static bool hand_over(EGLDisplay dpy, uint32_t name, VkSemaphore wait, VkSemaphore signal)
{
    struct gles_context *gl = find_context(dpy);
    if (!gl)
        return false;
    struct gpu_buffer *storage = gles_hand_over_buffer(gl, name);
    if (!storage)
        return egl_error(EGL_BAD_PARAMETER, "the name is no buffer that has been shared or wrapped");
    struct egl_session *session = egl_thread.context->object.session;
    egl_expect_company(session);
    egl_unlock();
    biased_lock_acquire(&session->stream_lock);
    bool done = gpu_buffer_change_hands(&session->stream, storage, wait, signal);
    if (session->stream.behind)
        gpu_catch_up(&session->stream);
    biased_lock_release(&session->stream_lock);
    gpu_unref(storage);
    egl_lock();
    return egl_check_device(session) && (done || egl_out_of_memory());
}

EGLBoolean vkegl_eglReleaseBufferToVulkanVKEGL(EGLDisplay dpy, uint32_t name, VkSemaphore signal)
{
    egl_enter();
    hand_over(dpy, name, VK_NULL_HANDLE, signal);
    return egl_leave();
}

EGLBoolean vkegl_eglAcquireBufferFromVulkanVKEGL(EGLDisplay dpy, uint32_t name, VkSemaphore wait)
{
    egl_enter();
    hand_over(dpy, name, wait, VK_NULL_HANDLE);
    return egl_leave();
}
