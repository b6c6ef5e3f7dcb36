/* Reads a surface with a context of the probe's own. So none of the program's GL state matters or changes:
 * not its bindings, its pixel store or an error that it has yet to ask for. */
#include "probe.h"

#include <GLES2/gl2.h>
#include <stdio.h>
#include <stdlib.h>

/* Null also if the program has destroyed its current context, which would not survive being released. */
static EGLContext create_reader(const struct library *library, EGLDisplay display, EGLSurface surface,
                                EGLContext current)
{
    EGLint wanted[] = {EGL_CONFIG_ID, 0, EGL_NONE}, version[] = {EGL_CONTEXT_CLIENT_VERSION, 0, EGL_NONE};
    EGLConfig config = NULL;
    EGLint count = 0;
    if (!FIND(library, eglQueryContext)(display, current, EGL_CONTEXT_CLIENT_VERSION, &version[1]) ||
        !FIND(library, eglQuerySurface)(display, surface, EGL_CONFIG_ID, &wanted[1]) ||
        !FIND(library, eglChooseConfig)(display, wanted, &config, 1, &count) || !count)
        return EGL_NO_CONTEXT;
    bool is_es = FIND(library, eglQueryAPI)() == EGL_OPENGL_ES_API;
    return FIND(library, eglCreateContext)(display, config, EGL_NO_CONTEXT, is_es ? version : NULL);
}

static bool write_pixels(const struct library *library, EGLint width, EGLint height, const char *path)
{
    size_t count = (size_t)width * (size_t)height;
    void *pixels = calloc(count, 4);
    if (!pixels)
        return false;
    FIND(library, glReadPixels)(0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    FILE *file = FIND(library, glGetError)() == GL_NO_ERROR ? fopen(path, "we") : NULL;
    bool written = file && fwrite(pixels, 4, count, file) == count;
    free(pixels);
    return file && fclose(file) == 0 && written;
}

void save_picture(const struct library *library, EGLDisplay display, EGLSurface surface,
                  struct probe_record *record)
{
    PFNEGLMAKECURRENTPROC make_current = FIND(library, eglMakeCurrent);
    EGLContext context = FIND(library, eglGetCurrentContext)();
    EGLSurface read = FIND(library, eglGetCurrentSurface)(EGL_READ);
    EGLint width = 0, height = 0;
    FIND(library, eglQuerySurface)(display, surface, EGL_WIDTH, &width);
    FIND(library, eglQuerySurface)(display, surface, EGL_HEIGHT, &height);
    EGLContext reader = width > 0 && height > 0 ? create_reader(library, display, surface, context) : NULL;
    if (!reader)
        return;
    FIND(library, glFinish)();
    if (make_current(display, surface, surface, reader) &&
        write_pixels(library, width, height, record->picture_path)) {
        record->picture_width = width;
        record->picture_height = height;
    }
    make_current(display, surface, read, context);
    FIND(library, eglDestroyContext)(display, reader);
}
