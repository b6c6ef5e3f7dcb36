/* The pictures of dma_buf.h. */
#include "support/dma_buf.h"

#include <sys/mman.h>
#include <unistd.h>

/* Only the shape of the Vulkan format counts here, and not the order of its channels. */
static const struct {
    const char *names;
    VkFormat format;
} shapes[] = {
    {"R8  ", VK_FORMAT_R8_UNORM},
    {"GR88,RG88,R16 ,RG16,BG16,AR15,XR15", VK_FORMAT_R16_UNORM},
    {"RG24,BG24", VK_FORMAT_R8G8B8_UNORM},
    {"AR24,XR24,AB24,XB24,AR30,XR30,AB30,XB30,GR32,AYUV,XYUV", VK_FORMAT_R8G8B8A8_UNORM},
    {"AB4H,XB4H,AB48,XB48", VK_FORMAT_R16G16B16A16_UNORM},
    {"YUYV,YVYU,UYVY,VYUY", VK_FORMAT_G8B8G8R8_422_UNORM},
    {"NV12,NV21", VK_FORMAT_G8_B8R8_2PLANE_420_UNORM},
    {"NV16,NV61", VK_FORMAT_G8_B8R8_2PLANE_422_UNORM},
    {"YU12,YV12", VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM},
    {"YU16,YV16", VK_FORMAT_G8_B8_R8_3PLANE_422_UNORM},
    {"YU24,YV24", VK_FORMAT_G8_B8_R8_3PLANE_444_UNORM},
    {"P010,P012,P016", VK_FORMAT_G16_B16R16_2PLANE_420_UNORM},
};

static VkFormat shape_of(uint32_t fourcc)
{
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        for (const char *name = shapes[i].names; *name; name += name[4] ? 5 : 4) {
            if (FOURCC(name) == fourcc)
                return shapes[i].format;
        }
    }
    FAIL("the tests do not know the format %.4s", (const char *)&fourcc);
}

static struct buffer_layout layout_of(const struct picture *picture)
{
    struct buffer_layout layout = {.format = shape_of(picture->fourcc),
                                   .width = (uint32_t)picture->width,
                                   .height = (uint32_t)picture->height,
                                   .modifier = picture->modifier == MODIFIER_UNSAID ? MODIFIER_LINEAR
                                                                                    : picture->modifier};
    assert_true(memory_plane_count(layout.format, layout.modifier));
    for (int i = 0; i < picture->plane_count; i++)
        layout.planes[i] =
            (struct plane_place){(uint64_t)picture->planes[i].offset, (uint64_t)picture->planes[i].pitch};
    return layout;
}

struct mapping {
    struct buffer_layout layout;
    uint8_t *planes[MAX_PLANES];
};

static struct mapping map_picture(const struct picture *picture)
{
    struct mapping mapping = {.layout = layout_of(picture)};
    for (int i = 0; i < picture->plane_count; i++)
        mapping.planes[i] = map_dma_buf(picture->planes[i].fd, plane_end(&mapping.layout, (uint32_t)i));
    return mapping;
}

static void unmap_picture(const struct mapping *mapping)
{
    for (uint32_t i = 0; i < MAX_PLANES && mapping->planes[i]; i++)
        munmap(mapping->planes[i], plane_end(&mapping->layout, i));
}

struct picture create_picture(uint32_t fourcc, int width, int height, uint64_t modifier)
{
    struct picture picture = {.fourcc = fourcc, .width = width, .height = height, .modifier = modifier};
    struct buffer_layout layout = layout_of(&picture);
    place_planes(&layout);
    /* lavapipe draws in blocks of four rows, and wants memory for whole ones. */
    int fd = create_dma_buf(layout_end(&layout) + (has_system_layer() ? 0 : 4 * layout.planes[0].pitch));
    picture.plane_count = (int)memory_plane_count(layout.format, layout.modifier);
    for (int i = 0; i < picture.plane_count; i++)
        picture.planes[i] =
            (struct picture_plane){fd, (int)layout.planes[i].offset, (int)layout.planes[i].pitch};
    struct mapping mapping = map_picture(&picture);
    scramble_tiles(&layout, mapping.planes);
    unmap_picture(&mapping);
    return picture;
}

void close_picture(const struct picture *picture)
{
    for (int i = 0; i < picture->plane_count; i++) {
        int first = 0;
        while (picture->planes[first].fd != picture->planes[i].fd)
            first++;
        if (first == i)
            assert_int_equal(close(picture->planes[i].fd), 0);
    }
}

EGLImage import_picture(const struct picture *picture, const EGLint *more_attribs)
{
#define PLANE(n)                                                                                            \
    {                                                                                                       \
        EGL_DMA_BUF_PLANE##n##_FD_EXT, EGL_DMA_BUF_PLANE##n##_OFFSET_EXT, EGL_DMA_BUF_PLANE##n##_PITCH_EXT, \
            EGL_DMA_BUF_PLANE##n##_MODIFIER_LO_EXT, EGL_DMA_BUF_PLANE##n##_MODIFIER_HI_EXT                  \
    }
    static const EGLint names[MAX_PLANES][5] = {PLANE(0), PLANE(1), PLANE(2), PLANE(3)};
    EGLint attribs[80] = {EGL_WIDTH,       picture->width,           EGL_HEIGHT,
                          picture->height, EGL_LINUX_DRM_FOURCC_EXT, (EGLint)picture->fourcc};
    size_t count = 6;
    for (int i = 0; i < picture->plane_count; i++) {
        const struct picture_plane *plane = &picture->planes[i];
        const EGLint values[] = {plane->fd, plane->offset, plane->pitch, (EGLint)picture->modifier,
                                 (EGLint)(picture->modifier >> 32)};
        for (int k = 0; k < (picture->modifier == MODIFIER_UNSAID ? 3 : 5); k++) {
            attribs[count++] = names[i][k];
            attribs[count++] = values[k];
        }
    }
    for (; more_attribs && *more_attribs != EGL_NONE && count + 2 < COUNT_OF(attribs); more_attribs += 2) {
        attribs[count++] = more_attribs[0];
        attribs[count++] = more_attribs[1];
    }
    attribs[count] = EGL_NONE;
    return PROC(eglCreateImageKHR)(fixture.display, EGL_NO_CONTEXT, EGL_LINUX_DMA_BUF_EXT, NULL, attribs);
}

struct picture export_picture(EGLImage image, int width, int height)
{
    struct picture picture = {.width = width, .height = height};
    EGLuint64KHR modifiers[MAX_PLANES];
    int fourcc = 0, fds[MAX_PLANES], pitches[MAX_PLANES], offsets[MAX_PLANES];
    assert_egl_ok(PROC(eglExportDMABUFImageQueryMESA)(fixture.display, image, &fourcc, &picture.plane_count,
                                                      modifiers));
    assert_egl_ok(PROC(eglExportDMABUFImageMESA)(fixture.display, image, fds, pitches, offsets));
    picture.fourcc = (uint32_t)fourcc;
    picture.modifier = modifiers[0];
    for (int i = 0; i < picture.plane_count; i++)
        picture.planes[i] = (struct picture_plane){fds[fds[i] < 0 ? 0 : i], offsets[i], pitches[i]};
    return picture;
}

uint64_t get_texel(const struct picture *picture, int plane, int x, int y)
{
    struct mapping mapping = map_picture(picture);
    uint64_t texel = 0;
    load_texel(&mapping.layout, mapping.planes, (uint32_t)plane, (uint32_t)x, (uint32_t)y, &texel);
    unmap_picture(&mapping);
    return texel;
}

void set_texel(const struct picture *picture, int plane, int x, int y, uint64_t texel)
{
    struct mapping mapping = map_picture(picture);
    store_texel(&mapping.layout, mapping.planes, (uint32_t)plane, (uint32_t)x, (uint32_t)y, &texel);
    unmap_picture(&mapping);
}

void fill_plane(const struct picture *picture, int plane, uint64_t texel)
{
    struct mapping mapping = map_picture(picture);
    struct plane_size size = plane_size(&mapping.layout, (uint32_t)plane);
    for (uint32_t i = 0; i < size.width * size.height; i++)
        store_texel(&mapping.layout, mapping.planes, (uint32_t)plane, i % size.width, i / size.width, &texel);
    unmap_picture(&mapping);
}
