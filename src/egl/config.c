#include "egl/config.h"

#include "egl/display.h"
#include "egl/hint.h"

#include <stdlib.h>

enum match { AT_LEAST, EXACT, BOOLEAN, MASK, IGNORED };

static const struct attribute {
    EGLint name;
    uint16_t offset;
    enum match match;
} attributes[] = {
#define ATTRIBUTE(name, field, assumed, match) {name, offsetof(struct egl_config, field), match},
#include "egl/config.def"
};

static const struct egl_config default_request = {
#define ATTRIBUTE(name, field, assumed, match) .field = (assumed),
#include "egl/config.def"
};

/* Among equals the earlier is chosen. Programs keep config IDs, so new rows go last.
 *
 * The specified order puts deeper colour first, and most programs take the first config that has at least 8
 * bits. With 10 they would lose sRGB and all but 2 bits of alpha, and ES 3.0 would refuse their copies to
 * 8-bit textures and their resolves of 8-bit samples. The caveat is the one key that sorts ahead of depth. It
 * says that a config may be slower, which holds here: reads as bytes are converted, and a window has no
 * swapchain unless its surface has such a format. Half floats need no caveat, as they match only on request.
 */
static const struct color_format {
    GLenum linear, srgb;
    uint8_t red, green, blue, alpha;
    enum gpu_frame_colors frames;
    bool translucent; /* it repeats an earlier row, with a visual that has alpha */
    bool slow;
} colors[] = {
    {GL_RGBA8, GL_SRGB8_ALPHA8, 8, 8, 8, 8, .frames = GPU_FRAME_LINEAR},
    {GL_RGB8, GL_SRGB8, 8, 8, 8, 0, .frames = GPU_FRAME_LINEAR},
    {GL_RGB565, GL_NONE, 5, 6, 5, 0, .frames = GPU_FRAME_RGB565},
    {GL_RGB5_A1, GL_NONE, 5, 5, 5, 1, .frames = GPU_FRAME_LINEAR},
    {GL_RGBA4, GL_NONE, 4, 4, 4, 4, .frames = GPU_FRAME_LINEAR},
    {GL_RGBA8, GL_SRGB8_ALPHA8, 8, 8, 8, 8, .frames = GPU_FRAME_LINEAR, .translucent = true},
    {GL_RGB10_A2, GL_NONE, 10, 10, 10, 2, .frames = GPU_FRAME_RGB10, .slow = true},
    {GL_RGBA16F, GL_NONE, 16, 16, 16, 16, .frames = GPU_FRAME_HALF_FLOAT},
};

static const struct depth_format {
    GLenum format;
    uint8_t depth, stencil;
} depths[] = {
    {GL_NONE, 0, 0},
    {GL_STENCIL_INDEX8, 0, 8},
    {GL_DEPTH_COMPONENT16, 16, 0},
    {GL_DEPTH_COMPONENT24, 24, 0},
    {GL_DEPTH24_STENCIL8, 24, 8},
};

static const uint8_t sample_counts[] = {0, 4, 8};

/* A colour that has several of a platform's formats comes once for each. */
#define MAX_REPEATS 6

_Static_assert((COUNT_OF(colors) + MAX_REPEATS) * COUNT_OF(depths) * COUNT_OF(sample_counts) <=
                   EGL_MAX_CONFIGS,
               "every combination has a place");

static bool device_supports(const struct egl_session *session, const struct egl_config *config, GLenum color)
{
    struct gles_drawable_info info = {color, config->depth_stencil, .samples = (uint32_t)config->samples};
    return color && gles_drawable_supported(session->device, &info);
}

/* The fourcc of the colour's format of that number, among those that the device can draw to; or 0. */
static uint32_t find_format(const struct egl_session *session, const struct color_format *color,
                            uint32_t number)
{
    for (const struct platform_format *format = session->native ? session->native->formats : NULL;
         format && format->fourcc; format++) {
        if (format->red == color->red && format->alpha == color->alpha &&
            gpu_format_has(session->device, gpu_drm_format_named(format->fourcc)->format,
                           VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT) &&
            number-- == 0)
            return format->fourcc;
    }
    return 0;
}

static void offer_windows(const struct platform_display *native, const struct color_format *color,
                          uint32_t fourcc, struct egl_config *config)
{
    uint32_t visual = color->translucent ? native->translucent_visual : native->visual;
    if (native->formats) {
        if (!fourcc)
            return;
        visual = fourcc;
    } else if (gpu_frame_is_deep(color->frames)) {
        if (!native->deep[color->frames].shown)
            return;
        visual = native->deep[color->frames].visual;
    }
    config->surface_type |= EGL_WINDOW_BIT;
    config->visual = (EGLint)visual;
    config->visual_type = native->visual_type ? (EGLint)native->visual_type : EGL_NONE;
}

static struct egl_config describe(const struct egl_session *session, const struct color_format *color,
                                  const struct depth_format *depth, EGLint samples)
{
    const VkPhysicalDeviceLimits *limits = session->device->limits;
    uint32_t size = MIN(MIN(limits->maxFramebufferWidth, limits->maxFramebufferHeight),
                        MIN(limits->maxImageDimension2D, BIT(GPU_MAX_LEVELS - 1)));
    EGLint apis = EGL_OPENGL_ES_BIT | EGL_OPENGL_ES2_BIT;
    if (session->highest_api >= GLES_API_ES3)
        apis |= EGL_OPENGL_ES3_BIT;
    bool floats = color->frames == GPU_FRAME_HALF_FLOAT;

    struct egl_config config = {
        .buffer_size = color->red + color->green + color->blue + color->alpha,
        .red = color->red,
        .green = color->green,
        .blue = color->blue,
        .alpha = color->alpha,
        .depth = depth->depth,
        .stencil = depth->stencil,
        .sample_buffers = samples != 0,
        .samples = samples,
        .bind_rgb = EGL_TRUE,
        .bind_rgba = color->alpha != 0,
        .buffer_type = EGL_RGB_BUFFER,
        .component_type = floats ? EGL_COLOR_COMPONENT_TYPE_FLOAT_EXT : EGL_COLOR_COMPONENT_TYPE_FIXED_EXT,
        .caveat = color->slow ? EGL_SLOW_CONFIG : EGL_NONE,
        /* ES 1.1 has logic operations, and clamps what it blends. Vulkan does neither for floats. */
        .conformant = floats ? apis & ~EGL_OPENGL_ES_BIT : apis,
        .renderable_type = apis,
        .surface_type = EGL_PBUFFER_BIT | EGL_SWAP_BEHAVIOR_PRESERVED_BIT,
        .max_width = (EGLint)size,
        .max_height = (EGLint)size,
        .max_pixels = (EGLint)(size * size),
        .max_swap_interval = 1,
        .visual_type = EGL_NONE,
        .recordable = color->red == 8, /* what every video encoder converts from */
        .transparent_type = EGL_NONE,
        .color = color->linear,
        .depth_stencil = depth->format,
        .frames = color->frames,
    };
    if (device_supports(session, &config, color->srgb))
        config.srgb_color = color->srgb;
    return config;
}

/* Returns the new count. */
static uint32_t add_configs(const struct egl_session *session, const struct color_format *color,
                            uint32_t fourcc, struct egl_config *configs, uint32_t count)
{
    for (size_t i = 0; i < COUNT_OF(sample_counts) * COUNT_OF(depths); i++) {
        ASSERT(count < EGL_MAX_CONFIGS);
        struct egl_config *config = &configs[count];
        *config =
            describe(session, color, &depths[i % COUNT_OF(depths)], sample_counts[i / COUNT_OF(depths)]);
        if (session->native)
            offer_windows(session->native, color, fourcc, config);
        if (device_supports(session, config, config->color))
            config->id = (EGLint)++count;
    }
    return count;
}

uint32_t egl_list_configs(const struct egl_session *session, struct egl_config configs[EGL_MAX_CONFIGS])
{
    uint32_t count = 0;
    for (const struct color_format *color = colors; color < colors + COUNT_OF(colors); color++) {
        if (color->translucent && !(session->native && session->native->translucent_visual))
            continue;
        for (uint32_t i = 0; i == 0 || find_format(session, color, i); i++)
            count = add_configs(session, color, find_format(session, color, i), configs, count);
    }
    return count;
}

const struct egl_config *egl_find_config(EGLDisplay dpy, EGLConfig handle)
{
    const struct egl_session *session = egl_find_session(dpy);
    if (!session)
        return NULL;
    for (uint32_t i = 0; i < session->display->config_count; i++) {
        if (handle == &session->display->configs[i])
            return handle;
    }
    egl_error(EGL_BAD_CONFIG, "the handle is no config of the display");
    return NULL;
}

static const struct attribute *find_attribute(const struct egl_session *session, EGLAttrib name)
{
    for (size_t i = 0; i < COUNT_OF(attributes); i++) {
        if (attributes[i].name == name &&
            (name != EGL_RECORDABLE_ANDROID || egl_has(session, ANDROID_recordable)))
            return &attributes[i];
    }
    egl_bad_attribute();
    return NULL;
}

static EGLint *field_of(const struct egl_config *config, const struct attribute *attribute)
{
    return (void *)((const char *)config + attribute->offset);
}

EGLBoolean vkegl_eglGetConfigAttrib(EGLDisplay dpy, EGLConfig handle, EGLint name, EGLint *value)
{
    egl_enter();
    const struct egl_config *config = egl_find_config(dpy, handle);
    const struct attribute *attribute = config ? find_attribute(egl_find_session(dpy), name) : NULL;
    if (attribute && egl_check_output(value))
        *value = *field_of(config, attribute);
    return egl_leave();
}

static bool may_request(const struct attribute *attribute, EGLint value)
{
    if (value == EGL_DONT_CARE)
        return attribute->name != EGL_LEVEL;
    switch (attribute->name) {
    case EGL_COLOR_BUFFER_TYPE:
        return value == EGL_RGB_BUFFER || value == EGL_LUMINANCE_BUFFER;
    case EGL_COLOR_COMPONENT_TYPE_EXT:
        return value == EGL_COLOR_COMPONENT_TYPE_FIXED_EXT || value == EGL_COLOR_COMPONENT_TYPE_FLOAT_EXT;
    case EGL_CONFIG_CAVEAT:
        return value == EGL_NONE || value == EGL_SLOW_CONFIG || value == EGL_NON_CONFORMANT_CONFIG;
    case EGL_TRANSPARENT_TYPE:
        return value == EGL_NONE || value == EGL_TRANSPARENT_RGB;
    default:
        return attribute->match == BOOLEAN ? egl_is_boolean(value)
                                           : attribute->match != AT_LEAST || value >= 0;
    }
}

static bool read_request(const struct egl_session *session, struct egl_attribs list,
                         struct egl_config *request)
{
    *request = default_request;
    bool for_pixmap = false;
    while (egl_next_attrib(&list)) {
        if (list.name == EGL_MATCH_NATIVE_PIXMAP && list.value != EGL_DONT_CARE) {
            for_pixmap = list.value != EGL_NONE;
            continue;
        }
        const struct attribute *attribute = find_attribute(session, list.name);
        if (!attribute || !may_request(attribute, (EGLint)list.value))
            return egl_bad_attribute();
        *field_of(request, attribute) = (EGLint)list.value;
    }
    if (request->renderable_type != EGL_DONT_CARE && (request->renderable_type & EGL_OPENGL_BIT))
        egl_hint_desktop_gl("eglChooseConfig with EGL_OPENGL_BIT");
    if (!(request->surface_type & EGL_WINDOW_BIT))
        request->visual_type = EGL_DONT_CARE;
    if (request->transparent_type == EGL_NONE)
        request->transparent_red = request->transparent_green = request->transparent_blue = EGL_DONT_CARE;
    if (for_pixmap)
        request->surface_type = EGL_PIXMAP_BIT;
    return true;
}

static bool matches(const struct egl_config *config, const struct egl_config *request)
{
    if (request->id != EGL_DONT_CARE)
        return config->id == request->id;
    for (size_t i = 0; i < COUNT_OF(attributes); i++) {
        EGLint has = *field_of(config, &attributes[i]), wanted = *field_of(request, &attributes[i]);
        enum match match = attributes[i].match;
        if (match == IGNORED || wanted == EGL_DONT_CARE)
            continue;
        if (match == AT_LEAST ? has < wanted : match == MASK ? (has & wanted) != wanted : has != wanted)
            return false;
    }
    return true;
}

/* The sort order of section 3.4.1.2 and EGL_EXT_pixel_format_float, less the attributes in which no two
 * configs here differ. The values of the first two keys rise in the order that is specified for them. */
struct ranking {
    EGLint keys[9];
    EGLConfig config;
};

static struct ranking rank(struct egl_config *config, const struct egl_config *request)
{
    EGLint requested_bits = (request->red > 0 ? config->red : 0) + (request->green > 0 ? config->green : 0) +
                            (request->blue > 0 ? config->blue : 0) + (request->alpha > 0 ? config->alpha : 0);
    return (struct ranking){{config->caveat, config->component_type, -requested_bits, config->buffer_size,
                             config->sample_buffers, config->samples, config->depth, config->stencil,
                             config->id},
                            config};
}

static int compare_rankings(const void *first, const void *second)
{
    const struct ranking *a = first, *b = second;
    size_t i = 0;
    while (i + 1 < COUNT_OF(a->keys) && a->keys[i] == b->keys[i])
        i++;
    return a->keys[i] - b->keys[i];
}

/* With no request, all configs in their own order. */
static void select_configs(struct egl_display *display, const struct egl_config *request, EGLConfig *configs,
                           EGLint capacity, EGLint *count)
{
    struct ranking found[EGL_MAX_CONFIGS];
    *count = 0;
    for (uint32_t i = 0; i < display->config_count; i++) {
        if (!request || matches(&display->configs[i], request))
            found[(*count)++] = rank(&display->configs[i], request ? request : &default_request);
    }
    if (!configs)
        return;
    if (request)
        qsort(found, (size_t)*count, sizeof(found[0]), compare_rankings);
    *count = CLAMP(capacity, 0, *count);
    for (EGLint i = 0; i < *count; i++)
        configs[i] = found[i].config;
}

EGLBoolean vkegl_eglGetConfigs(EGLDisplay dpy, EGLConfig *configs, EGLint config_size, EGLint *num_config)
{
    egl_enter();
    struct egl_session *session = egl_find_session(dpy);
    if (session && egl_check_output(num_config))
        select_configs(session->display, NULL, configs, config_size, num_config);
    return egl_leave();
}

EGLBoolean vkegl_eglChooseConfig(EGLDisplay dpy, const EGLint *attrib_list, EGLConfig *configs,
                                 EGLint config_size, EGLint *num_config)
{
    egl_enter();
    struct egl_config request;
    struct egl_session *session = egl_find_session(dpy);
    if (session && read_request(session, NARROW_ATTRIBS(attrib_list), &request) &&
        egl_check_output(num_config))
        select_configs(session->display, &request, configs, config_size, num_config);
    return egl_leave();
}
