/* The life of an EGLImage, and those that are made from GL objects. */
#include "egl/image.h"

#include "egl/context.h"

static const struct image_target {
    EGLenum name;
    GLenum gl_name;
} targets[] = {
    {EGL_GL_TEXTURE_2D, GL_TEXTURE_2D},
    {EGL_GL_TEXTURE_CUBE_MAP_POSITIVE_X, GL_TEXTURE_CUBE_MAP_POSITIVE_X},
    {EGL_GL_TEXTURE_CUBE_MAP_NEGATIVE_X, GL_TEXTURE_CUBE_MAP_NEGATIVE_X},
    {EGL_GL_TEXTURE_CUBE_MAP_POSITIVE_Y, GL_TEXTURE_CUBE_MAP_POSITIVE_Y},
    {EGL_GL_TEXTURE_CUBE_MAP_NEGATIVE_Y, GL_TEXTURE_CUBE_MAP_NEGATIVE_Y},
    {EGL_GL_TEXTURE_CUBE_MAP_POSITIVE_Z, GL_TEXTURE_CUBE_MAP_POSITIVE_Z},
    {EGL_GL_TEXTURE_CUBE_MAP_NEGATIVE_Z, GL_TEXTURE_CUBE_MAP_NEGATIVE_Z},
    {EGL_GL_TEXTURE_3D, GL_TEXTURE_3D},
    {EGL_GL_RENDERBUFFER, GL_RENDERBUFFER},
};

/* The targets that belong to no context. */
static const struct importer {
    EGLenum target;
    enum egl_extension extension;
    bool (*import)(struct egl_session *session, EGLClientBuffer buffer, struct egl_attribs list,
                   struct gles_shared_image *out);
    EGLint error_for_context; /* the extensions disagree */
} importers[] = {
    {EGL_LINUX_DMA_BUF_EXT, EGL_HAS_EXT_image_dma_buf_import, egl_import_dma_buf, EGL_BAD_PARAMETER},
    {EGL_NATIVE_BUFFER_ANDROID, EGL_HAS_ANDROID_image_native_buffer, egl_import_android_buffer,
     EGL_BAD_CONTEXT},
};

struct image_request {
    const struct egl_context *context;
    GLenum target;
    EGLAttrib level, slice;
};

bool egl_check_sharing(enum gles_share_result result)
{
    switch (result) {
    case GLES_SHARE_OK:
        return true;
    case GLES_SHARE_BAD_PARAMETER:
        return egl_error(EGL_BAD_PARAMETER,
                         "the name is no complete object of the target, or lacks the slice");
    case GLES_SHARE_BAD_MATCH:
        return egl_error(EGL_BAD_MATCH, "the texture has no such level");
    case GLES_SHARE_BAD_ACCESS:
        return egl_error(EGL_BAD_ACCESS, "the object is already shared, or its storage cannot be replaced");
    default:
        return egl_out_of_memory();
    }
}

static void deinit_image(struct egl_object *object)
{
    struct egl_image *image = (struct egl_image *)object;
    if (image->vulkan_has_handle)
        image->shared.slice.image->known_to_vulkan--;
    if (image->shared.slice.image)
        gles_shared_image_release(&image->shared);
}

struct egl_image *egl_image_create(struct egl_session *session)
{
    return egl_object_create(session, EGL_OBJECT_IMAGE_KHR, sizeof(struct egl_image), deinit_image);
}

bool egl_image_find_for_gl(const struct gles_image_source *source, void *handle,
                           struct gles_shared_image *out)
{
    egl_hold_handles();
    const struct egl_image *image = egl_lookup(handle, EGL_OBJECT_IMAGE_KHR);
    bool found = image && &image->object.session->image_source == source;
    if (found)
        gles_shared_image_copy(&image->shared, out);
    egl_release_handles();
    return found;
}

static bool read_attribute(EGLAttrib name, EGLAttrib value, struct image_request *request)
{
    switch (name) {
    case EGL_IMAGE_PRESERVED: /* Pixels always are. */
        return egl_is_boolean(value) || egl_error(EGL_BAD_PARAMETER, "EGL_IMAGE_PRESERVED is a boolean");
    case EGL_GL_TEXTURE_LEVEL:
        request->level = value;
        return request->target != GL_RENDERBUFFER || egl_error(EGL_BAD_MATCH, "only a texture has levels");
    case EGL_GL_TEXTURE_ZOFFSET:
        request->slice = value;
        return request->target == GL_TEXTURE_3D || egl_error(EGL_BAD_MATCH, "only a 3D texture has slices");
    default:
        return egl_error(EGL_BAD_PARAMETER, "an attribute is not known");
    }
}

static bool read_request(const struct egl_session *session, EGLContext context, EGLenum target,
                         struct egl_attribs list, struct image_request *request)
{
    *request = (struct image_request){.context = egl_lookup(context, EGL_OBJECT_CONTEXT_KHR)};
    for (size_t i = 0; i < COUNT_OF(targets); i++) {
        if (targets[i].name == target)
            request->target = targets[i].gl_name;
    }
    if (!request->context && (context || request->target))
        return egl_error(EGL_BAD_CONTEXT, "the handle is no context");
    if (!request->target)
        return egl_error(EGL_BAD_PARAMETER, "the target is not known");
    if (request->context->object.session != session)
        return egl_error(EGL_BAD_MATCH, "the context belongs to another display");
    while (egl_next_attrib(&list)) {
        if (!read_attribute(list.name, list.value, request))
            return false;
    }
    return true;
}

static bool share(const struct image_request *request, uintptr_t name, struct gles_shared_image *out)
{
    return egl_check_sharing(name != (GLuint)name
                                 ? GLES_SHARE_BAD_PARAMETER
                                 : gles_share_image(request->context->gl, request->target, (GLuint)name,
                                                    request->level, request->slice, out));
}

static bool import(struct egl_image *image, const struct importer *importer, EGLContext context,
                   EGLClientBuffer buffer, struct egl_attribs list)
{
    struct egl_session *session = image->object.session;
    if (context)
        return egl_lookup(context, EGL_OBJECT_CONTEXT_KHR)
                   ? egl_error(importer->error_for_context, "the target needs EGL_NO_CONTEXT")
                   : egl_error(EGL_BAD_CONTEXT, "the handle is no context");
    return importer->import(session, buffer, list, &image->shared) &&
           (session->display->session == session ||
            egl_error(EGL_NOT_INITIALIZED, "another thread terminated the display meanwhile"));
}

static bool fill_image(struct egl_image *image, EGLContext context, EGLenum target, EGLClientBuffer buffer,
                       struct egl_attribs list)
{
    const struct egl_session *session = image->object.session;
    for (size_t i = 0; i < COUNT_OF(importers); i++) {
        if (importers[i].target == target && session->extensions[importers[i].extension])
            return import(image, &importers[i], context, buffer, list);
    }
    struct image_request request;
    return read_request(session, context, target, list, &request) &&
           share(&request, (uintptr_t)buffer, &image->shared);
}

static EGLImage create_image(EGLDisplay dpy, EGLContext context, EGLenum target, EGLClientBuffer buffer,
                             struct egl_attribs list)
{
    struct egl_session *session = egl_find_session(dpy);
    struct egl_image *image = session ? egl_image_create(session) : NULL;
    EGLImage handle =
        image ? egl_publish(&image->object, fill_image(image, context, target, buffer, list)) : EGL_NO_IMAGE;
    egl_leave();
    return handle;
}

EGLImage vkegl_eglCreateImage(EGLDisplay dpy, EGLContext ctx, EGLenum target, EGLClientBuffer buffer,
                              const EGLAttrib *attrib_list)
{
    egl_enter();
    return create_image(dpy, ctx, target, buffer, WIDE_ATTRIBS(attrib_list));
}

EGLImageKHR vkegl_eglCreateImageKHR(EGLDisplay dpy, EGLContext ctx, EGLenum target, EGLClientBuffer buffer,
                                    const EGLint *attrib_list)
{
    egl_enter();
    return create_image(dpy, ctx, target, buffer, NARROW_ATTRIBS(attrib_list));
}

EGLBoolean vkegl_eglDestroyImage(EGLDisplay dpy, EGLImage image)
{
    egl_enter();
    egl_withdraw(egl_find(dpy, image, EGL_OBJECT_IMAGE_KHR));
    return egl_leave();
}

EGLBoolean vkegl_eglDestroyImageKHR(EGLDisplay dpy, EGLImageKHR image)
{
    egl_enter();
    egl_withdraw(egl_find(dpy, image, EGL_OBJECT_IMAGE_KHR));
    return egl_leave();
}
