/* The highest version that a device allows, and what holds it back. */
#include "gles/core/device.h"
#include "util/env.h"

#include <string.h>

const struct gles_version gles_versions[] = {
    {GLES_API_ES1, 1, 1, 0, "1.1", "OpenGL ES-CM 1.1 vkegl " VKEGL_VERSION, NULL},
#define VERSION(api, major, minor, language, dotted)                                            \
    {                                                                                           \
        api, major, minor, language, #major "." #minor,                                         \
            "OpenGL ES " #major "." #minor " vkegl " VKEGL_VERSION, "OpenGL ES GLSL ES " dotted \
    }
    VERSION(GLES_API_ES2, 2, 0, 100, "1.00"),
    VERSION(GLES_API_ES3, 3, 0, 300, "3.00"),
    VERSION(GLES_API_ES31, 3, 1, 310, "3.10"),
    VERSION(GLES_API_ES32, 3, 2, 320, "3.20"),
#undef VERSION
};

bool gles_has_texture_buffers(const struct gpu_device *device)
{
    /* Vulkan requires the other formats. */
    bool all = true;
    for (VkFormat format = VK_FORMAT_R32G32B32_UINT; format <= VK_FORMAT_R32G32B32_SFLOAT; format++)
        all &= (device->formats[format].bufferFeatures & VK_FORMAT_FEATURE_UNIFORM_TEXEL_BUFFER_BIT) != 0;
    return all;
}

static enum gles_api highest_allowed(const struct gpu_device *device, const char **reason)
{
    const struct gpu_capabilities *has = &device->has;
    const struct {
        enum gles_api api;
        bool met;
        const char *lack;
    } needs[] = {
        {GLES_API_ES3, has->compute, "transform feedback needs a queue that both draws and computes"},
        {GLES_API_ES3, has->independent_blend, "multiple render targets need the independentBlend feature"},
        {GLES_API_ES32, has->geometry, "ES 3.2 needs the geometryShader feature"},
        {GLES_API_ES32, has->tessellation, "ES 3.2 needs the tessellationShader feature"},
        {GLES_API_ES32, has->transform_feedback,
         "ES 3.2 needs VK_EXT_transform_feedback, to capture what geometry shaders make"},
        {GLES_API_ES32, has->primitives_query || has->statistics,
         "ES 3.2 needs VK_EXT_primitives_generated_query or the pipelineStatisticsQuery feature"},
        {GLES_API_ES32, has->fragment_stores, "ES 3.2 needs the fragmentStoresAndAtomics feature"},
        {GLES_API_ES32, has->sample_shading, "ES 3.2 needs the sampleRateShading feature"},
        {GLES_API_ES32, has->cube_arrays, "ES 3.2 needs the imageCubeArray feature"},
        {GLES_API_ES32, has->border_color,
         "ES 3.2 needs VK_EXT_custom_border_color, for at least 4,000 samplers"},
        {GLES_API_ES32, gles_has_texture_buffers(device),
         "ES 3.2 needs texel buffers of three 32-bit components"},
    };
    for (size_t i = 0; i < COUNT_OF(needs); i++) {
        if (!needs[i].met) {
            *reason = needs[i].lack;
            return needs[i].api >> 1;
        }
    }
    return GLES_API_ES32;
}

enum gles_api gles_highest_api(const struct gpu_device *device, const char **reason)
{
    const char *lack = NULL, *cap = env_get("VKEGL_MAX_VERSION");
    enum gles_api api = highest_allowed(device, &lack);
    for (const struct gles_version *version = gles_version(GLES_API_ES2); cap && version->api < api;
         version++) {
        if (strcmp(cap, version->number) == 0) {
            api = version->api;
            lack = "VKEGL_MAX_VERSION allows no higher";
        }
    }
    if (lack && reason)
        *reason = lack;
    return api;
}
