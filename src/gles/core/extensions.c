/* Which extensions a context has, and the strings that describe it. */
#include "gles/core/device.h"
#include "gles/entry_points.h"
#include "gpu/opaque.h"
#include "gpu/semaphore.h"

#include <stdlib.h>
#include <string.h>

#define FILTERED (VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT)
#define BLENDED (VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT)

/* Each but the first takes in the later versions. */
enum {
    ES1 = GLES_API_ES1,
    ES31 = GLES_API_ES31 | GLES_API_ES32,
    ES3 = GLES_API_ES3 | ES31,
    ES2 = GLES_API_ES2 | ES3
};

static const char *const names[] = {
#define EXTENSION(name, apis, condition) "GL_" #name,
#define DISTINCT(function)
#define UNSUFFIXED(extension)
#include "gles/core/extensions.def"
#undef EXTENSION
};

static bool range_has(const struct gpu_device *device, VkFormat first, VkFormat last,
                      VkFormatFeatureFlags features)
{
    bool all = true;
    for (VkFormat format = first; format <= last; format++)
        all &= gpu_format_has(device, format, features);
    return all;
}

static bool all_have(const struct gpu_device *device, const VkFormat formats[3],
                     VkFormatFeatureFlags features)
{
    return gpu_format_has(device, formats[0], features) && gpu_format_has(device, formats[1], features) &&
           gpu_format_has(device, formats[2], features);
}

static void choose_extensions(struct gles_context *ctx)
{
    static const VkFormat floats[] = {VK_FORMAT_R32_SFLOAT, VK_FORMAT_R32G32_SFLOAT,
                                      VK_FORMAT_R32G32B32A32_SFLOAT};
    static const VkFormat unorms[] = {VK_FORMAT_R16_UNORM, VK_FORMAT_R16G16_UNORM,
                                      VK_FORMAT_R16G16B16A16_UNORM};
    static const VkFormat snorms[] = {VK_FORMAT_R16_SNORM, VK_FORMAT_R16G16_SNORM,
                                      VK_FORMAT_R16G16B16A16_SNORM};
    static const VkFormat bytes[] = {VK_FORMAT_R8_SNORM, VK_FORMAT_R8G8_SNORM, VK_FORMAT_R8G8B8A8_SNORM};
    const struct gpu_device *device = ctx->device;

    const bool always = true;
    const bool anisotropy = device->has.anisotropy;
    const struct gpu_capabilities *has = &device->has;
    /* Blocks that we decode are plain texels to the device. */
    const bool astc_volumes = !gpu_format_has(device, VK_FORMAT_ASTC_4x4_UNORM_BLOCK, FILTERED) ||
                              gpu_format_has_volumes(device, VK_FORMAT_ASTC_4x4_UNORM_BLOCK);
    const bool border_color = device->has.border_color;
    const bool draw_buffers = ctx->limits.draw_buffers > 1;
    /* Each sample fetches its own colour. */
    const bool fetch = has->sample_shading && MIN(device->limits->maxPerStageDescriptorInputAttachments,
                                                  device->limits->maxDescriptorSetInputAttachments) >=
                                                  (uint32_t)ctx->limits.draw_buffers;
    const bool float_blend = all_have(device, floats, BLENDED);
    const bool float_linear = all_have(device, floats, FILTERED);
    const bool float_targets = all_have(device, floats, VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT);
    const bool norm16 = all_have(device, unorms, FILTERED | BLENDED) && all_have(device, snorms, FILTERED);
    const bool opaque_memory = gpu_imports_opaque_memory(device);
    const bool opaque_semaphores =
        device->has.semaphore_fd &&
        gpu_shares_semaphores(device, VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT);
    const bool s3tc = range_has(device, VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_FORMAT_BC3_SRGB_BLOCK, FILTERED);
    const bool timestamps = device->has.timestamps;
    const bool geometry = has->geometry && (has->primitives_query || has->statistics);
    const bool tessellation = geometry && has->tessellation;
    const bool texture_buffers = gles_has_texture_buffers(device);
    const bool bptc = range_has(device, VK_FORMAT_BC6H_UFLOAT_BLOCK, VK_FORMAT_BC7_SRGB_BLOCK, FILTERED) &&
                      gpu_format_has_volumes(device, VK_FORMAT_BC7_UNORM_BLOCK);
    const bool rgtc = range_has(device, VK_FORMAT_BC4_UNORM_BLOCK, VK_FORMAT_BC5_SNORM_BLOCK, FILTERED);
    const bool snorm_targets =
        all_have(device, bytes, BLENDED) && (!norm16 || all_have(device, snorms, BLENDED));
    const bool pack = ctx->api == GLES_API_ES32;

#define EXTENSION(name, apis, condition) ctx->extensions[GLES_##name] = (ctx->api & (apis)) && (condition);
#include "gles/core/extensions.def"
#undef EXTENSION
}

bool gles_extensions_init(struct gles_context *ctx)
{
    choose_extensions(ctx);
    size_t size = 1;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        size += strlen(names[i]) + 1;
    char *end = ctx->extension_string = calloc(1, size);
    for (size_t i = 0; end && i < COUNT_OF(names); i++) {
        if (ctx->extensions[i])
            end = stpcpy(stpcpy(end, end == ctx->extension_string ? "" : " "), names[i]);
    }
    return end != NULL;
}

uint32_t gles_extension_count(const struct gles_context *ctx)
{
    uint32_t count = 0;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        count += ctx->extensions[i];
    return count;
}

static const char *find_string(const struct gles_context *ctx, GLenum name)
{
    switch (name) {
    case GL_VENDOR:
        return "vkegl";
    case GL_RENDERER:
        return ctx->renderer;
    case GL_EXTENSIONS:
        return ctx->extension_string;
    case GL_VERSION:
        return gles_version(ctx->api)->text;
    case GL_SHADING_LANGUAGE_VERSION:
        return gles_version(ctx->api)->language_text;
    default:
        return NULL;
    }
}

const GLubyte *gles_GetString(struct gles_context *ctx, GLenum name)
{
    const char *text = find_string(ctx, name);
    if (!text)
        gles_bad_enum(ctx, "string's name", name);
    return (const GLubyte *)text;
}

const GLubyte *gles_GetStringi(struct gles_context *ctx, GLenum name, GLuint index)
{
    for (size_t i = 0; name == GL_EXTENSIONS && i < COUNT_OF(names); i++) {
        if (ctx->extensions[i] && index-- == 0)
            return (const GLubyte *)names[i];
    }
    if (name == GL_EXTENSIONS)
        gles_error(ctx, GL_INVALID_VALUE, "the index is not below GL_NUM_EXTENSIONS");
    else
        gles_bad_enum(ctx, "string's name", name);
    return NULL;
}
