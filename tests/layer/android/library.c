#include "layer/android/android.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void AHardwareBuffer_describe(const struct AHardwareBuffer *buffer, struct buffer_description *out)
{
    *out = buffer->description;
}

static void put_first(const char *variable, const char *item)
{
    const char *old = getenv(variable);
    char *list = NULL;
    if (!old || strstr(old, item))
        return;
    if (asprintf(&list, "%s:%s", item, old) < 0)
        abort();
    setenv(variable, list, 1);
    free(list);
}

void enable_android_layer(void)
{
    put_first("VK_INSTANCE_LAYERS", "VK_LAYER_VKEGL_android");
    put_first("VK_LAYER_PATH", MANIFEST_FOLDER);
}
