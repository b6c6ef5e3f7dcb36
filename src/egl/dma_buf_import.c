/* EGL_EXT_image_dma_buf_import and _modifiers. */
#include "egl/image.h"
#include "gpu/dma_buf.h"

enum plane_field { FD, OFFSET, PITCH, MODIFIER_LO, MODIFIER_HI, PLANE_FIELDS };
enum field {
    WIDTH = GPU_MAX_PLANES * PLANE_FIELDS,
    HEIGHT,
    FOURCC,
    MODEL,
    RANGE,
    SITING_X,
    SITING_Y,
    PRESERVED
};

/* clang-format off */
#define PLANE(n) \
    EGL_DMA_BUF_PLANE##n##_FD_EXT, EGL_DMA_BUF_PLANE##n##_OFFSET_EXT, EGL_DMA_BUF_PLANE##n##_PITCH_EXT, \
    EGL_DMA_BUF_PLANE##n##_MODIFIER_LO_EXT, EGL_DMA_BUF_PLANE##n##_MODIFIER_HI_EXT
static const EGLint field_names[] = {
    PLANE(0), PLANE(1), PLANE(2), PLANE(3),
    [WIDTH] = EGL_WIDTH,
    [HEIGHT] = EGL_HEIGHT,
    [FOURCC] = EGL_LINUX_DRM_FOURCC_EXT,
    [MODEL] = EGL_YUV_COLOR_SPACE_HINT_EXT,
    [RANGE] = EGL_SAMPLE_RANGE_HINT_EXT,
    [SITING_X] = EGL_YUV_CHROMA_HORIZONTAL_SITING_HINT_EXT,
    [SITING_Y] = EGL_YUV_CHROMA_VERTICAL_SITING_HINT_EXT,
    [PRESERVED] = EGL_IMAGE_PRESERVED,
};
/* clang-format on */

/* Each hint's first row is its default: that of video which says nothing of itself. */
static const struct {
    enum field field;
    EGLint value;
    int meaning;
} hints[] = {
    {MODEL, EGL_ITU_REC601_EXT, VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601},
    {MODEL, EGL_ITU_REC709_EXT, VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709},
    {MODEL, EGL_ITU_REC2020_EXT, VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_2020},
    {RANGE, EGL_YUV_NARROW_RANGE_EXT, VK_SAMPLER_YCBCR_RANGE_ITU_NARROW},
    {RANGE, EGL_YUV_FULL_RANGE_EXT, VK_SAMPLER_YCBCR_RANGE_ITU_FULL},
    {SITING_X, EGL_YUV_CHROMA_SITING_0_EXT, VK_CHROMA_LOCATION_COSITED_EVEN},
    {SITING_X, EGL_YUV_CHROMA_SITING_0_5_EXT, VK_CHROMA_LOCATION_MIDPOINT},
    {SITING_Y, EGL_YUV_CHROMA_SITING_0_5_EXT, VK_CHROMA_LOCATION_MIDPOINT},
    {SITING_Y, EGL_YUV_CHROMA_SITING_0_EXT, VK_CHROMA_LOCATION_COSITED_EVEN},
};

static const struct {
    EGLint error;
    const char *reason;
} faults[] = {
    [GPU_IMPORT_NO_MEMORY] = {EGL_BAD_ALLOC, "memory or file descriptors ran out"},
    [GPU_IMPORT_BAD_MODIFIER] = {EGL_BAD_MATCH, "the device cannot use the format with that modifier"},
    [GPU_IMPORT_TOO_LARGE] = {EGL_BAD_PARAMETER, "the size is above the device's limit"},
    [GPU_IMPORT_FEW_PLANES] = {EGL_BAD_PARAMETER, "the format and modifier have more planes than are given"},
    [GPU_IMPORT_MANY_PLANES] = {EGL_BAD_ATTRIBUTE, "more planes are given than the format and modifier have"},
    [GPU_IMPORT_BAD_DESCRIPTOR] = {EGL_BAD_PARAMETER, "a descriptor is no dma-buf that the device can use"},
    [GPU_IMPORT_SEPARATE_PLANES] = {EGL_BAD_MATCH, "the modifier's planes must lie in one dma-buf"},
    [GPU_IMPORT_BAD_LAYOUT] = {EGL_BAD_ACCESS, "the device cannot take a plane's offset or pitch"},
    [GPU_IMPORT_SMALL_BUFFER] =
        {EGL_BAD_ACCESS, "a plane, with any rows that the device adds, reaches past the end of its dma-buf"},
};

struct fields {
    uint32_t given; /* a mask */
    EGLAttrib values[COUNT_OF(field_names)];
};

static bool read_fields(struct egl_attribs list, struct fields *fields)
{
    while (egl_next_attrib(&list)) {
        size_t i = 0;
        while (field_names[i] != list.name) {
            if (++i == COUNT_OF(field_names))
                return egl_error(EGL_BAD_PARAMETER, "an attribute is not known");
        }
        fields->given |= BIT(i);
        fields->values[i] = list.value;
    }
    return egl_is_boolean(fields->values[PRESERVED]) ||
           egl_error(EGL_BAD_PARAMETER, "EGL_IMAGE_PRESERVED is a boolean");
}

/* -1 if the value is not one of the hint's. */
static int read_hint(const struct fields *fields, enum field field)
{
    for (size_t i = 0; i < COUNT_OF(hints); i++) {
        if (hints[i].field == field &&
            (!(fields->given & BIT(field)) || hints[i].value == fields->values[field]))
            return hints[i].meaning;
    }
    return -1;
}

static bool read_hints(const struct fields *fields, struct gpu_yuv_hints *out)
{
    int model = read_hint(fields, MODEL), range = read_hint(fields, RANGE);
    int x = read_hint(fields, SITING_X), y = read_hint(fields, SITING_Y);
    if (model < 0 || range < 0 || x < 0 || y < 0)
        return egl_error(EGL_BAD_ATTRIBUTE, "a colour space, range or siting hint is not known");
    *out = (struct gpu_yuv_hints){model, range, {x, y}};
    return true;
}

static bool is_within(EGLAttrib value, EGLAttrib least)
{
    return value >= least && value == (EGLint)value;
}

static bool read_plane(const struct fields *fields, uint32_t index, struct gpu_dma_buf *out)
{
    const uint32_t place = BIT(FD) | BIT(OFFSET) | BIT(PITCH), halves = BIT(MODIFIER_LO) | BIT(MODIFIER_HI);
    const EGLAttrib *values = fields->values + index * PLANE_FIELDS;
    uint32_t given = fields->given >> index * PLANE_FIELDS;
    if ((given & place) != place)
        return egl_error(EGL_BAD_PARAMETER, "a plane lacks its descriptor, offset or pitch");
    if (given & halves && (given & halves) != halves)
        return egl_error(EGL_BAD_PARAMETER, "only one half of a modifier is given");
    if (!is_within(values[FD], 0))
        return egl_error(EGL_BAD_PARAMETER, faults[GPU_IMPORT_BAD_DESCRIPTOR].reason);
    if (!is_within(values[OFFSET], 0) || !is_within(values[PITCH], 1))
        return egl_error(EGL_BAD_ACCESS, "an offset is negative, or a pitch is not positive");
    out->planes[index] =
        (struct gpu_plane){(int)values[FD], (uint32_t)values[OFFSET], (uint32_t)values[PITCH]};

    /* Vulkan cannot ask the kernel for a layout that is not named. Cameras and decoders that name none mean
     * linear. */
    uint64_t modifier = (uint64_t)(uint32_t)values[MODIFIER_HI] << 32 | (uint32_t)values[MODIFIER_LO];
    if (modifier == GPU_MODIFIER_INVALID)
        modifier = GPU_MODIFIER_LINEAR;
    if (index && modifier != out->modifier)
        return egl_error(EGL_BAD_MATCH, "the planes have different modifiers");
    out->modifier = modifier;
    return true;
}

/* The most that the format has with any modifier; 0 if the device lacks it. */
static uint32_t most_planes(const struct gpu_device *device, const struct gpu_drm_format *format)
{
    struct gpu_modifier modifiers[GPU_MAX_MODIFIERS];
    uint32_t most = 0;
    for (uint32_t i = format ? gpu_list_drm_modifiers(device, format, modifiers) : 0; i--;)
        most = MAX(most, modifiers[i].plane_count);
    return most;
}

static bool read_buffer(const struct gpu_device *device, const struct fields *fields, struct gpu_dma_buf *out)
{
    const uint32_t needed = BIT(WIDTH) | BIT(HEIGHT) | BIT(FOURCC) | BIT(FD);
    if ((fields->given & needed) != needed)
        return egl_error(EGL_BAD_PARAMETER, "the width, height, format or first plane is not given");
    if (!is_within(fields->values[WIDTH], 1) || !is_within(fields->values[HEIGHT], 1))
        return egl_error(EGL_BAD_PARAMETER, "the width and height must be positive");
    *out =
        (struct gpu_dma_buf){.format = gpu_drm_format_named((uint32_t)fields->values[FOURCC]),
                             .width = (uint32_t)fields->values[WIDTH],
                             .height = (uint32_t)fields->values[HEIGHT],
                             .plane_count = 1 + log2_floor(fields->given & (BIT(WIDTH) - 1)) / PLANE_FIELDS};
    uint32_t most = most_planes(device, out->format);
    if (!most)
        return egl_error(EGL_BAD_MATCH, "the format is not one that eglQueryDmaBufFormatsEXT lists");
    /* Without a modifier there are only the format's own planes. */
    if (out->plane_count > (fields->given & BIT(MODIFIER_LO) ? most : out->format->plane_count))
        return egl_error(EGL_BAD_ATTRIBUTE, faults[GPU_IMPORT_MANY_PLANES].reason);
    for (uint32_t i = 0; i < out->plane_count; i++) {
        if (!read_plane(fields, i, out))
            return false;
    }
    return read_hints(fields, &out->hints);
}

bool egl_import_dma_buf(struct egl_session *session, EGLClientBuffer buffer, struct egl_attribs list,
                        struct gles_shared_image *out)
{
    struct fields fields = {0};
    struct gpu_dma_buf description;
    if (buffer)
        return egl_error(EGL_BAD_PARAMETER, "the buffer must be NULL, as attributes describe a dma-buf");
    if (!read_fields(list, &fields) || !read_buffer(session->device, &fields, &description))
        return false;
    struct gpu_image *image = NULL;
    egl_unlock();
    enum gpu_import_result result = gpu_import_dma_buf(session->device, &description, &image);
    egl_lock();
    if (result != GPU_IMPORTED)
        return egl_error(faults[result].error, faults[result].reason);
    bool known = gles_shared_image_import(image, description.format->opaque, out);
    gpu_unref(image);
    return known || egl_error(EGL_BAD_MATCH, "OpenGL ES has no such format");
}

static bool check_list(EGLint room, const void *list, const EGLint *count)
{
    if (room < 0 || (room && !list))
        return egl_error(EGL_BAD_PARAMETER, "the room for the list is negative, or the list is NULL");
    return egl_check_output(count);
}

EGLBoolean vkegl_eglQueryDmaBufFormatsEXT(EGLDisplay dpy, EGLint max_formats, EGLint *formats,
                                          EGLint *num_formats)
{
    egl_enter();
    const struct egl_session *session = egl_find_session(dpy);
    if (!session || !check_list(max_formats, formats, num_formats))
        return egl_leave();
    EGLint count = 0;
    for (size_t i = 0; i < gpu_drm_format_count && (!max_formats || count < max_formats); i++) {
        if (!most_planes(session->device, &gpu_drm_formats[i]))
            continue;
        if (max_formats)
            formats[count] = (EGLint)gpu_drm_formats[i].fourcc;
        count++;
    }
    *num_formats = count;
    return egl_leave();
}

EGLBoolean vkegl_eglQueryDmaBufModifiersEXT(EGLDisplay dpy, EGLint format, EGLint max_modifiers,
                                            EGLuint64KHR *modifiers, EGLBoolean *external_only,
                                            EGLint *num_modifiers)
{
    egl_enter();
    const struct egl_session *session = egl_find_session(dpy);
    if (!session || !check_list(max_modifiers, modifiers, num_modifiers))
        return egl_leave();
    const struct gpu_drm_format *row = gpu_drm_format_named((uint32_t)format);
    struct gpu_modifier found[GPU_MAX_MODIFIERS];
    EGLint count = row ? (EGLint)gpu_list_drm_modifiers(session->device, row, found) : 0;
    if (count)
        *num_modifiers = max_modifiers ? MIN(count, max_modifiers) : count;
    else
        egl_error(EGL_BAD_PARAMETER, "the format is not one that eglQueryDmaBufFormatsEXT lists");
    for (EGLint i = 0; i < MIN(count, max_modifiers); i++) {
        modifiers[i] = found[i].value;
        if (external_only)
            external_only[i] = found[i].usage == VK_IMAGE_USAGE_SAMPLED_BIT;
    }
    return egl_leave();
}
