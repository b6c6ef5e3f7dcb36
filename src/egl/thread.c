/* Errors, their messages (EGL_KHR_debug) and the choice of API. */
#include "egl/thread.h"

#include "egl/display.h"
#include "egl/hint.h"
#include "util/log.h"

#define MESSAGE_BIT(type) BIT((type)-EGL_DEBUG_MSG_CRITICAL_KHR)

THREAD_LOCAL struct egl_thread egl_thread = {.error = EGL_SUCCESS};
pthread_mutex_t egl_mutex = PTHREAD_MUTEX_INITIALIZER;

static EGLDEBUGPROCKHR debug_callback;
static uint32_t debug_types = MESSAGE_BIT(EGL_DEBUG_MSG_CRITICAL_KHR) | MESSAGE_BIT(EGL_DEBUG_MSG_ERROR_KHR);

pthread_cond_t *egl_changes(void)
{
    static pthread_cond_t condition;
    static bool ready;
    if (!ready) {
        pthread_condattr_t attributes;
        pthread_condattr_init(&attributes);
        pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
        pthread_cond_init(&condition, &attributes);
        pthread_condattr_destroy(&attributes);
        ready = true;
    }
    return &condition;
}

struct egl_thread egl_enter_driver(void)
{
    struct egl_thread saved = egl_thread;
    egl_thread = (struct egl_thread){.error = EGL_SUCCESS, .in_driver = true};
    egl_unlock();
    return saved;
}

void egl_leave_driver(const struct egl_thread *saved)
{
    egl_lock();
    egl_thread = *saved;
}

void egl_forget_queue(void)
{
    if (egl_thread.locked_queue)
        egl_session_unref(egl_thread.locked_queue);
    egl_thread.locked_queue = NULL;
}

void egl_begin(const char *command)
{
    if (egl_thread.locked_queue)
        gpu_queue_return(egl_thread.locked_queue->device);
    egl_thread.error = EGL_SUCCESS;
    egl_thread.command = command;
    egl_thread.object_label = NULL;
    egl_lock();
}

EGLBoolean egl_leave(void)
{
    egl_destroy_ended();
    EGLint error = egl_thread.error;
    bool critical = error == EGL_BAD_ALLOC || error == EGL_CONTEXT_LOST;
    EGLint type = critical ? EGL_DEBUG_MSG_CRITICAL_KHR : EGL_DEBUG_MSG_ERROR_KHR;
    EGLDEBUGPROCKHR callback = debug_types & MESSAGE_BIT(type) ? debug_callback : NULL;
    egl_unlock();
    if (egl_thread.locked_queue)
        gpu_queue_borrow(egl_thread.locked_queue->device);
    if (error == EGL_SUCCESS)
        return EGL_TRUE;

    log_message(critical || error == EGL_NOT_INITIALIZED ? LOG_ERROR : LOG_WARN, "%s: %s (error 0x%x)",
                egl_thread.command, egl_thread.message, (unsigned)error);
    if (callback) {
        callback((EGLenum)error, egl_thread.command, type, egl_thread.label, egl_thread.object_label,
                 egl_thread.message);
        egl_thread.error = error;
    }
    return EGL_FALSE;
}

bool egl_next_attrib(struct egl_attribs *list)
{
    if (list->narrow && list->narrow[0] != EGL_NONE) {
        list->name = *list->narrow++;
        list->value = *list->narrow++;
        return true;
    }
    if (list->wide && list->wide[0] != EGL_NONE) {
        list->name = *list->wide++;
        list->value = *list->wide++;
        return true;
    }
    return false;
}

void egl_set_error(EGLint error)
{
    egl_thread.error = error;
}

EGLint vkegl_eglGetError(void)
{
    EGLint error = egl_thread.error;
    egl_thread.error = EGL_SUCCESS;
    return error;
}

EGLBoolean vkegl_eglBindAPI(EGLenum api)
{
    if (api == EGL_OPENGL_API)
        egl_hint_desktop_gl("eglBindAPI(EGL_OPENGL_API)");
    egl_enter();
    if (api != EGL_OPENGL_ES_API)
        egl_error(EGL_BAD_PARAMETER, "OpenGL ES is the only API");
    return egl_leave();
}

EGLenum vkegl_eglQueryAPI(void)
{
    egl_set_error(EGL_SUCCESS);
    return EGL_OPENGL_ES_API;
}

static bool is_message_type(EGLAttrib name)
{
    return name >= EGL_DEBUG_MSG_CRITICAL_KHR && name <= EGL_DEBUG_MSG_INFO_KHR;
}

static bool control_messages(EGLDEBUGPROCKHR callback, struct egl_attribs list)
{
    uint32_t types = debug_types;
    while (egl_next_attrib(&list)) {
        if (!is_message_type(list.name))
            return egl_bad_attribute();
        types = list.value ? types | MESSAGE_BIT(list.name) : types & ~MESSAGE_BIT(list.name);
    }
    debug_callback = callback;
    debug_types = types;
    return true;
}

EGLint vkegl_eglDebugMessageControlKHR(EGLDEBUGPROCKHR callback, const EGLAttrib *attrib_list)
{
    egl_enter();
    control_messages(callback, WIDE_ATTRIBS(attrib_list));
    egl_leave();
    return egl_thread.error;
}

EGLBoolean vkegl_eglQueryDebugKHR(EGLint attribute, EGLAttrib *value)
{
    egl_enter();
    if (!is_message_type(attribute) && attribute != EGL_DEBUG_CALLBACK_KHR)
        egl_bad_attribute();
    else if (egl_check_output(value))
        *value = is_message_type(attribute) ? (debug_types & MESSAGE_BIT(attribute)) != 0
                                            : (EGLAttrib)debug_callback;
    return egl_leave();
}

static EGLLabelKHR *find_label(EGLDisplay dpy, EGLenum type, EGLObjectKHR handle)
{
    if (type == EGL_OBJECT_THREAD_KHR)
        return &egl_thread.label;
    struct egl_display *display = egl_find_display(dpy);
    if (!display)
        return NULL;
    if (type == EGL_OBJECT_DISPLAY_KHR && handle == dpy)
        return &display->label;
    if (type != EGL_OBJECT_DISPLAY_KHR && !egl_find_session(dpy))
        return NULL;
    struct egl_object *object = egl_lookup(handle, type);
    if (object && object->session == display->session)
        return &object->label;
    egl_error(EGL_BAD_PARAMETER, "the handle is no object of that type");
    return NULL;
}

EGLint vkegl_eglLabelObjectKHR(EGLDisplay display, EGLenum objectType, EGLObjectKHR object, EGLLabelKHR label)
{
    egl_enter();
    EGLLabelKHR *place = find_label(display, objectType, object);
    if (place)
        *place = label;
    egl_leave();
    return egl_thread.error;
}
