#define EGL_EGLEXT_PROTOTYPES
#include "info/sharing.h"

#include "loader/dispatch.h"
#include "util/macros.h"

#include <inttypes.h>

#define EXTENSION(name) ((__typeof__(&name))vkegl_dispatch.eglGetProcAddress(#name))

/* A modifier is written as text, since JSON's readers lose the low bits of so large a number. */
static json_t *describe_format(EGLDisplay display, EGLint fourcc)
{
    EGLuint64KHR modifiers[256];
    EGLBoolean external_only[COUNT_OF(modifiers)];
    EGLint count = 0;
    EXTENSION(eglQueryDmaBufModifiersEXT)
    (display, fourcc, COUNT_OF(modifiers), modifiers, external_only, &count);
    json_t *list = json_array();
    for (EGLint i = 0; i < count; i++)
        json_array_append_new(list, json_pack("{so sb}", "modifier", json_sprintf("0x%" PRIx64, modifiers[i]),
                                              "external_only", external_only[i]));
    char name[] = {(char)fourcc, (char)(fourcc >> 8), (char)(fourcc >> 16), (char)(fourcc >> 24), '\0'};
    return json_pack("{ss so}", "fourcc", name, "modifiers", list);
}

json_t *describe_sharing(EGLDisplay display)
{
    EGLint fourccs[256], count = 0;
    EXTENSION(eglQueryDmaBufFormatsEXT)(display, COUNT_OF(fourccs), fourccs, &count);
    json_t *formats = json_array();
    for (EGLint i = 0; i < count; i++)
        json_array_append_new(formats, describe_format(display, fourccs[i]));
    EGLAttrib device = 0;
    EXTENSION(eglQueryDisplayAttribEXT)(display, EGL_DEVICE_EXT, &device);
    const char *node = EXTENSION(eglQueryDeviceStringEXT)((EGLDeviceEXT)device, EGL_DRM_RENDER_NODE_FILE_EXT);
    return json_pack("{ss? so}", "render_node", node, "dma_buf_formats", formats);
}

void print_render_node(const json_t *sharing)
{
    const char *node = json_string_value(json_object_get(sharing, "render_node"));
    printf("  Render node: %s\n", node ? node : "none");
}

void print_dma_buf_formats(const json_t *sharing)
{
    const json_t *formats = json_object_get(sharing, "dma_buf_formats");
    size_t count = json_array_size(formats);
    printf("  dma-buf formats (%zu)%s\n", count,
           count ? ", with their modifiers; * is for external textures only:" : "");
    for (size_t i = 0; i < count; i++) {
        const json_t *format = json_array_get(formats, i), *modifiers = json_object_get(format, "modifiers");
        printf("    %s", json_string_value(json_object_get(format, "fourcc")));
        for (size_t m = 0; m < json_array_size(modifiers); m++) {
            const json_t *row = json_array_get(modifiers, m);
            printf(" %s%s", json_string_value(json_object_get(row, "modifier")),
                   json_is_true(json_object_get(row, "external_only")) ? "*" : "");
        }
        putchar('\n');
    }
}
