/* A display's extensions. */
#include "egl/display.h"
#include "platform/android_buffer.h"

#include <string.h>

static const char *const names[EGL_EXTENSION_COUNT] = {
#define EXTENSION(name, condition) "EGL_" #name,
#include "egl/extensions.def"
#undef EXTENSION
};

void egl_list_extensions(struct egl_session *session)
{
    const struct gpu_capabilities *has = &session->device->has;
#define EXTENSION(name, condition) session->extensions[EGL_HAS_##name] = (condition);
#include "egl/extensions.def"
#undef EXTENSION

    char text[sizeof(session->display->extension_string)] = "", *end = text;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (session->extensions[i])
            end = stpcpy(stpcpy(end, end == text ? "" : " "), names[i]);
    }
    /* Another thread may still be reading the last session's, which is nearly always the same. */
    if (strcmp(session->display->extension_string, text) != 0)
        memcpy(session->display->extension_string, text, sizeof(text));
}
