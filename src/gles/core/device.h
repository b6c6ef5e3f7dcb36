/* What a context offers on its device. */
#pragma once

#include "gles/core/context.h"

extern const struct gles_version {
    enum gles_api api;
    uint16_t major, minor, language;
    const char *number, *text, *language_text; /* the last two are glGetString's */
} gles_versions[];

static inline const struct gles_version *gles_version(enum gles_api api)
{
    return &gles_versions[log2_floor(api)];
}

bool gles_has_texture_buffers(const struct gpu_device *device);

/* The highest API of the ES 2.0 family that the device can run and VKEGL_MAX_VERSION allows. If that is not
 * the highest of all and `reason` is given, it is pointed at a text that says why. */
enum gles_api gles_highest_api(const struct gpu_device *device, const char **reason);

void gles_limits_init(struct gles_context *ctx);
/* Fills in `extensions` and `extension_string`. False when memory runs out. */
bool gles_extensions_init(struct gles_context *ctx);
uint32_t gles_extension_count(const struct gles_context *ctx);
