/* Creating surfaces, and their attributes. */
#include "egl/surface.h"

static void drain_window(struct egl_object *object)
{
    window_drain(((struct egl_surface *)object)->window);
}

static void deinit_surface(struct egl_object *object)
{
    struct egl_surface *surface = (struct egl_surface *)object;
    if (surface->window) {
        egl_drop_claim(surface);
        window_destroy(surface->window);
    }
    if (surface->drawable)
        gles_drawable_unref(surface->drawable);
}

static bool set_choice(EGLint *field, EGLAttrib value, EGLint first, EGLint second)
{
    *field = (EGLint)value;
    return value == first || value == second || egl_bad_attribute();
}

/* For attributes whose other value needs a bit of EGL_SURFACE_TYPE that no config has. */
static bool check_default(EGLAttrib value, EGLint supported, EGLint unsupported, EGLint unknown_error)
{
    if (value == unsupported)
        return egl_error(EGL_BAD_MATCH, "the config does not support that value");
    return value == supported || egl_error(unknown_error, "the attribute has no such value");
}

static bool read_pbuffer_attribute(struct egl_surface *surface, EGLAttrib name, EGLAttrib value,
                                   VkExtent2D *size)
{
    switch (name) {
    case EGL_WIDTH:
    case EGL_HEIGHT:
        *(name == EGL_WIDTH ? &size->width : &size->height) = (uint32_t)value;
        return value >= 0 || egl_error(EGL_BAD_PARAMETER, "the size is negative");
    case EGL_LARGEST_PBUFFER:
        surface->largest = value != EGL_FALSE;
        return true;
    case EGL_MIPMAP_TEXTURE:
        surface->mipmap_texture = value != EGL_FALSE;
        return true;
    case EGL_TEXTURE_TARGET:
        return set_choice(&surface->texture_target, value, EGL_NO_TEXTURE, EGL_TEXTURE_2D);
    case EGL_TEXTURE_FORMAT:
        surface->texture_format = (EGLint)value;
        /* RGBA needs no EGL_BIND_TO_TEXTURE_RGBA: EGL names no error for that, and programs ask for it with
         * the first config that they get, which has no alpha. The texture's alpha is then 1. */
        return value == EGL_NO_TEXTURE || value == EGL_TEXTURE_RGB || value == EGL_TEXTURE_RGBA ||
               egl_error(EGL_BAD_ATTRIBUTE, "EGL_TEXTURE_FORMAT has no such value");
    default:
        return egl_bad_attribute();
    }
}

/* `pbuffer_size` is NULL for a window. */
static bool read_attribute(struct egl_surface *surface, EGLAttrib name, EGLAttrib value,
                           VkExtent2D *pbuffer_size)
{
    switch (name) {
    case EGL_GL_COLORSPACE:
        if (value == EGL_GL_COLORSPACE_SRGB && !surface->config.srgb_color)
            return egl_error(EGL_BAD_MATCH, "the config has no sRGB form");
        return set_choice(&surface->colorspace, value, EGL_GL_COLORSPACE_LINEAR, EGL_GL_COLORSPACE_SRGB);
    case EGL_VG_ALPHA_FORMAT:
        return check_default(value, EGL_VG_ALPHA_FORMAT_NONPRE, EGL_VG_ALPHA_FORMAT_PRE, EGL_BAD_ATTRIBUTE);
    case EGL_VG_COLORSPACE:
        return check_default(value, EGL_VG_COLORSPACE_sRGB, EGL_VG_COLORSPACE_LINEAR, EGL_BAD_ATTRIBUTE);
    default:
        if (pbuffer_size)
            return read_pbuffer_attribute(surface, name, value, pbuffer_size);
        if (name != EGL_RENDER_BUFFER)
            return egl_bad_attribute();
        return set_choice(&surface->render_buffer, value, EGL_BACK_BUFFER, EGL_SINGLE_BUFFER);
    }
}

static struct egl_surface *new_surface(EGLDisplay dpy, EGLConfig config_handle, struct egl_attribs list,
                                       VkExtent2D *pbuffer_size)
{
    const struct egl_config *config = egl_find_config(dpy, config_handle);
    struct egl_surface *surface = config ? egl_object_create(egl_find_session(dpy), EGL_OBJECT_SURFACE_KHR,
                                                             sizeof(*surface), deinit_surface)
                                         : NULL;
    if (!surface)
        return NULL;
    surface->config = *config;
    surface->colorspace = EGL_GL_COLORSPACE_LINEAR;
    surface->render_buffer = EGL_BACK_BUFFER;
    surface->swap_behavior = EGL_BUFFER_DESTROYED;
    surface->texture_format = surface->texture_target = EGL_NO_TEXTURE;
    surface->swap_interval = 1;

    bool valid = egl_check_device(surface->object.session);
    while (valid && egl_next_attrib(&list))
        valid = read_attribute(surface, list.name, list.value, pbuffer_size);
    if (valid)
        return surface;
    egl_unref(surface);
    return NULL;
}

static bool create_drawable(struct egl_surface *surface, VkExtent2D size)
{
    const struct egl_config *config = &surface->config;
    struct gpu_frame_needs needs =
        surface->window ? window_needs(surface->window) : (struct gpu_frame_needs){0};
    struct gles_drawable_info info = {
        .color = surface->colorspace == EGL_GL_COLORSPACE_SRGB ? config->srgb_color : config->color,
        .depth_stencil = config->depth_stencil,
        .width = size.width,
        .height = size.height,
        .samples = (uint32_t)config->samples,
        .mipmapped = surface->mipmap_texture && surface->texture_format != EGL_NO_TEXTURE,
        .top_down = surface->window,
        .shown_format = needs.format,
        .turns = needs.turns,
        .keeps_alpha = needs.alpha_of_one && !config->alpha,
    };
    surface->drawable = gles_drawable_create(surface->object.session->device, &info);
    return surface->drawable;
}

static bool set_up_pbuffer(struct egl_surface *surface, VkExtent2D size)
{
    if ((surface->texture_format == EGL_NO_TEXTURE) != (surface->texture_target == EGL_NO_TEXTURE))
        return egl_error(EGL_BAD_MATCH, "a texture format and a texture target come together");
    VkExtent2D allowed = {MIN(size.width, (uint32_t)surface->config.max_width),
                          MIN(size.height, (uint32_t)surface->config.max_height)};
    if (!surface->largest && (allowed.width < size.width || allowed.height < size.height))
        return egl_error(EGL_BAD_ALLOC, "the pbuffer is larger than the config allows");
    while (!create_drawable(surface, allowed)) {
        if (!surface->largest || MAX(allowed.width, allowed.height) <= 1)
            return egl_out_of_memory();
        *(allowed.width > allowed.height ? &allowed.width : &allowed.height) /= 2;
    }
    return true;
}

EGLSurface vkegl_eglCreatePbufferSurface(EGLDisplay dpy, EGLConfig config, const EGLint *attrib_list)
{
    egl_enter();
    VkExtent2D size = {0};
    struct egl_surface *surface = new_surface(dpy, config, NARROW_ATTRIBS(attrib_list), &size);
    EGLSurface handle =
        surface ? egl_publish(&surface->object, set_up_pbuffer(surface, size)) : EGL_NO_SURFACE;
    egl_leave();
    return handle;
}

static bool measure_window(void *window, VkExtent2D *size)
{
    return window_size(window, size) == PRESENT_OK;
}

static bool set_up_window(struct egl_surface *surface, uintptr_t native)
{
    const struct egl_session *session = surface->object.session;
    if (!session->native)
        return egl_error(EGL_BAD_NATIVE_WINDOW, "the display has no window system");
    if (!(surface->config.surface_type & EGL_WINDOW_BIT))
        return egl_error(EGL_BAD_MATCH, "the display's windows cannot show the config's colours");
    if (egl_window_is_claimed(session->display, native))
        return egl_error(EGL_BAD_ALLOC, "the window already has a surface");

    struct window_info info = {
        .native = native,
        .alpha = surface->config.alpha,
        .colors = surface->colorspace == EGL_GL_COLORSPACE_SRGB ? GPU_FRAME_SRGB : surface->config.frames,
        .visual = (uint32_t)surface->config.visual,
    };
    if (!egl_check_window(surface, window_create(session->native, session->device, &info, &surface->window)))
        return false;
    surface->object.drain = drain_window;
    egl_claim_window(surface, native);

    VkExtent2D size;
    if (!egl_check_window(surface, window_size(surface->window, &size)))
        return false;
    if (!create_drawable(surface, size))
        return egl_out_of_memory();
    surface->drawable->measure = measure_window;
    surface->drawable->window = surface->window;
    surface->drawable->size_due = true;
    return true;
}

static EGLSurface create_window_surface(EGLDisplay dpy, EGLConfig config, uintptr_t native, bool by_pointer,
                                        struct egl_attribs list)
{
    const struct egl_session *session = egl_find_session(dpy);
    if (session && session->native && native) {
        if (by_pointer && session->native->platform->read_window)
            native = session->native->platform->read_window((const void *)native);
        egl_vacate_window(session->display, native); /* first, as it may drop the lock */
    }
    struct egl_surface *surface = new_surface(dpy, config, list, NULL);
    EGLSurface handle =
        surface ? egl_publish(&surface->object, set_up_window(surface, native)) : EGL_NO_SURFACE;
    egl_leave();
    return handle;
}

EGLSurface vkegl_eglCreateWindowSurface(EGLDisplay dpy, EGLConfig config, EGLNativeWindowType win,
                                        const EGLint *attrib_list)
{
    egl_enter();
    return create_window_surface(dpy, config, (uintptr_t)win, false, NARROW_ATTRIBS(attrib_list));
}

EGLSurface vkegl_eglCreatePlatformWindowSurface(EGLDisplay dpy, EGLConfig config, void *native_window,
                                                const EGLAttrib *attrib_list)
{
    egl_enter();
    return create_window_surface(dpy, config, (uintptr_t)native_window, true, WIDE_ATTRIBS(attrib_list));
}

EGLSurface vkegl_eglCreatePlatformWindowSurfaceEXT(EGLDisplay dpy, EGLConfig config, void *native_window,
                                                   const EGLint *attrib_list)
{
    egl_enter();
    return create_window_surface(dpy, config, (uintptr_t)native_window, true, NARROW_ATTRIBS(attrib_list));
}

static EGLSurface refuse_pixmap(EGLDisplay dpy, EGLConfig config)
{
    const struct egl_session *session = egl_find_config(dpy, config) ? egl_find_session(dpy) : NULL;
    if (session && session->native && session->native->platform->refuses_pixmaps)
        egl_error(EGL_BAD_PARAMETER, "the platform has no pixmaps");
    else if (session)
        egl_error(EGL_BAD_MATCH, "no config can draw to pixmaps");
    egl_leave();
    return EGL_NO_SURFACE;
}

EGLSurface vkegl_eglCreatePixmapSurface(EGLDisplay dpy, EGLConfig config, EGLNativePixmapType pixmap,
                                        const EGLint *attrib_list)
{
    (void)pixmap, (void)attrib_list;
    egl_enter();
    return refuse_pixmap(dpy, config);
}

EGLSurface vkegl_eglCreatePlatformPixmapSurface(EGLDisplay dpy, EGLConfig config, void *native_pixmap,
                                                const EGLAttrib *attrib_list)
{
    (void)native_pixmap, (void)attrib_list;
    egl_enter();
    return refuse_pixmap(dpy, config);
}

EGLSurface vkegl_eglCreatePlatformPixmapSurfaceEXT(EGLDisplay dpy, EGLConfig config, void *native_pixmap,
                                                   const EGLint *attrib_list)
{
    (void)native_pixmap, (void)attrib_list;
    egl_enter();
    return refuse_pixmap(dpy, config);
}

EGLSurface vkegl_eglCreatePbufferFromClientBuffer(EGLDisplay dpy, EGLenum buftype, EGLClientBuffer buffer,
                                                  EGLConfig config, const EGLint *attrib_list)
{
    (void)buftype, (void)buffer, (void)attrib_list;
    egl_enter();
    if (egl_find_config(dpy, config))
        egl_error(EGL_BAD_PARAMETER, "client buffers are OpenVG's, which is not supported");
    egl_leave();
    return EGL_NO_SURFACE;
}

EGLBoolean vkegl_eglDestroySurface(EGLDisplay dpy, EGLSurface surface)
{
    egl_enter();
    egl_withdraw(egl_find(dpy, surface, EGL_OBJECT_SURFACE_KHR));
    return egl_leave();
}

/* The answer is a promise about the pixels, so it settles the frame's size. */
static bool query_age(struct egl_surface *surface, EGLint *value)
{
    if (!egl_is_draw_surface(surface))
        return egl_error(EGL_BAD_SURFACE, "only the current draw surface has an age");
    if (surface->drawable->size_due && !egl_follow_window(surface))
        return false;
    surface->drawable->size_due = false;
    surface->age_queried = true;
    *value = surface->drawable->holds_frame;
    return true;
}

static bool query_surface(struct egl_surface *surface, EGLint attribute, EGLint *value)
{
    const struct {
        EGLint name, value;
        bool pbuffer_only;
    } attributes[] = {
        {EGL_CONFIG_ID, surface->config.id, false},
        {EGL_GL_COLORSPACE, surface->colorspace, false},
        {EGL_RENDER_BUFFER, surface->render_buffer, false},
        {EGL_SWAP_BEHAVIOR, surface->swap_behavior, false},
        {EGL_MULTISAMPLE_RESOLVE, EGL_MULTISAMPLE_RESOLVE_DEFAULT, false},
        {EGL_HORIZONTAL_RESOLUTION, EGL_UNKNOWN, false},
        {EGL_VERTICAL_RESOLUTION, EGL_UNKNOWN, false},
        {EGL_PIXEL_ASPECT_RATIO, EGL_UNKNOWN, false},
        {EGL_VG_ALPHA_FORMAT, EGL_VG_ALPHA_FORMAT_NONPRE, false},
        {EGL_VG_COLORSPACE, EGL_VG_COLORSPACE_sRGB, false},
        {EGL_LARGEST_PBUFFER, surface->largest, true},
        {EGL_TEXTURE_FORMAT, surface->texture_format, true},
        {EGL_TEXTURE_TARGET, surface->texture_target, true},
        {EGL_MIPMAP_TEXTURE, surface->mipmap_texture, true},
        {EGL_MIPMAP_LEVEL, surface->mipmap_level, true},
    };
    for (size_t i = 0; i < COUNT_OF(attributes); i++) {
        if (attributes[i].name != attribute)
            continue;
        if (!attributes[i].pbuffer_only || !surface->window)
            *value = attributes[i].value;
        return true;
    }
    if (attribute == EGL_BUFFER_AGE_EXT)
        return query_age(surface, value);
    if (attribute != EGL_WIDTH && attribute != EGL_HEIGHT)
        return egl_bad_attribute();

    /* A surface whose window is gone keeps its last size. */
    egl_follow_window(surface);
    egl_set_error(EGL_SUCCESS);
    VkExtent2D size = gles_drawable_size(surface->drawable, egl_surface_user(surface));
    *value = (EGLint)(attribute == EGL_WIDTH ? size.width : size.height);
    return true;
}

EGLBoolean vkegl_eglQuerySurface(EGLDisplay dpy, EGLSurface handle, EGLint attribute, EGLint *value)
{
    egl_enter();
    struct egl_surface *surface = egl_find_surface(dpy, handle);
    if (surface && egl_check_output(value))
        query_surface(surface, attribute, value);
    return egl_leave();
}

static bool set_attribute(struct egl_surface *surface, EGLint attribute, EGLint value)
{
    switch (attribute) {
    case EGL_MIPMAP_LEVEL:
        surface->mipmap_level = value;
        if (!surface->window)
            gles_drawable_set_level(surface->drawable, egl_surface_user(surface), value);
        return true;
    case EGL_MULTISAMPLE_RESOLVE:
        return check_default(value, EGL_MULTISAMPLE_RESOLVE_DEFAULT, EGL_MULTISAMPLE_RESOLVE_BOX,
                             EGL_BAD_PARAMETER);
    case EGL_SWAP_BEHAVIOR:
        if (value != EGL_BUFFER_PRESERVED && value != EGL_BUFFER_DESTROYED)
            return egl_error(EGL_BAD_PARAMETER, "the attribute has no such value");
        surface->swap_behavior = value;
        return true;
    default:
        return egl_bad_attribute();
    }
}

EGLBoolean vkegl_eglSurfaceAttrib(EGLDisplay dpy, EGLSurface handle, EGLint attribute, EGLint value)
{
    egl_enter();
    struct egl_surface *surface = egl_find_surface(dpy, handle);
    if (surface)
        set_attribute(surface, attribute, value);
    return egl_leave();
}
