/* EGL_VKEGL_vulkan_interop2: images with storage usage, levels, layers and depth. */
#include "support/interop.h"

#define create_image(info) INTEROP(CREATEVULKANIMAGE, eglCreateVulkanImageVKEGL, info)
#define wrap_image(...) INTEROP(WRAPVULKANIMAGE2, eglWrapVulkanImage2VKEGL, __VA_ARGS__)
#define NONE VK_NULL_HANDLE
#define GENERAL VK_IMAGE_LAYOUT_GENERAL
#define SOURCE VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL
#define DESTINATION VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL

enum { SIZE = 8, LEVELS = 4 };

static VkImageCreateInfo describe(VkFormat format, uint32_t levels, VkImageUsageFlags usage)
{
    return (VkImageCreateInfo){.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                               .imageType = VK_IMAGE_TYPE_2D,
                               .format = format,
                               .extent = {SIZE, SIZE, 1},
                               .mipLevels = levels,
                               .arrayLayers = 1,
                               .samples = VK_SAMPLE_COUNT_1_BIT,
                               .usage = usage};
}

static VkImageCreateInfo describe_colors(uint32_t levels, VkImageUsageFlags more_usage)
{
    return describe(VK_FORMAT_R8G8B8A8_UNORM, levels, EGL_VULKAN_IMAGE_USAGE_VKEGL | more_usage);
}

static EGLImage make_image(const VkImageCreateInfo *info, bool wrapped, EGLVulkanImageVKEGL *out)
{
    EGLImage image = wrapped ? wrap_image(create_own_image(info), info) : create_image(info);
    assert_egl_ok(image);
    assert_egl_ok(query_image(image, out));
    assert_true(out->format == info->format && out->mipLevels == info->mipLevels &&
                out->arrayLayers == info->arrayLayers);
    assert_int_equal(out->usage & info->usage, info->usage);
    return image;
}

static GLuint import(GLenum target, EGLImage image)
{
    GLuint texture = new_texture(target);
    PROC(glEGLImageTargetTexStorageEXT)(target, image, NULL);
    assert_gl_error(GL_NO_ERROR);
    return texture;
}

static EGLImage share(EGLenum target, GLuint name)
{
    EGLImage image = eglCreateImage(fixture.display, fixture.context, target, AS_BUFFER(name),
                                    WIDE_ATTRIBS(EGL_IMAGE_PRESERVED, EGL_TRUE));
    assert_egl_ok(image);
    return image;
}

static void compute(const char *source, const EGLVulkanImageVKEGL *image, VkImageViewType type)
{
    VkImageViewCreateInfo view = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .image = image->image,
        .viewType = type,
        .format = image->format,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, image->arrayLayers}};
    compute_image(source, &view, (VkExtent3D){SIZE, SIZE, image->extent.depth * image->arrayLayers});
}

/* The first texel of a level, which Vulkan copies out. Depth has 16 bits. */
static uint32_t first_texel(EGLImage image, VkImageAspectFlags aspect, uint32_t level)
{
    EGLVulkanImageVKEGL source;
    void *data;
    VkBuffer buffer = create_readback(4, &data);
    assert_egl_ok(query_image(image, &source));
    assert_egl_ok(release(image, SOURCE, NONE));
    VkBufferImageCopy region = {.imageSubresource = {aspect, level, 0, 1}, .imageExtent = {1, 1, 1}};
    vkCmdCopyImageToBuffer(begin_commands(), source.image, SOURCE, buffer, 1, &region);
    finish_commands();
    assert_egl_ok(acquire(image, SOURCE, NONE));
    return aspect == VK_IMAGE_ASPECT_COLOR_BIT   ? *(uint32_t *)data
           : aspect == VK_IMAGE_ASPECT_DEPTH_BIT ? *(uint16_t *)data
                                                 : *(uint8_t *)data;
}

INTEROP_TEST(a_compute_pass_changes_what_gl_drew_and_gl_samples_it)
{
    for (int wrapped = 0; wrapped < 2; wrapped++) {
        VkImageCreateInfo info = describe_colors(1, VK_IMAGE_USAGE_STORAGE_BIT);
        EGLVulkanImageVKEGL storage;
        EGLImage image = make_image(&info, wrapped, &storage);
        attach(GL_TEXTURE_2D, import(GL_TEXTURE_2D, image), 0);
        clear_color(0x204060ff);
        detach();

        VkSemaphore drawn = wrapped ? create_own_semaphore() : NONE,
                    written = wrapped ? create_own_semaphore() : NONE;
        reset_vulkan_counts();
        assert_egl_ok(release(image, GENERAL, drawn));
        begin_commands();
        compute("layout(binding = 0, rgba8) uniform image2D image;"
                "void main() { ivec2 at = ivec2(gl_WorkGroupID); imageStore(image, at, imageLoad(image, "
                "at).bgra); }",
                &storage, VK_IMAGE_VIEW_TYPE_2D);
        submit_commands(drawn, written);
        assert_egl_ok(acquire(image, GENERAL, written));
        assert_int_equal(test_layer.counts.copies + test_layer.counts.blits + test_layer.counts.waits, 0);
        assert_texture(SIZE, 0x604020ff);
    }
}

INTEROP_TEST(storage_usage_comes_only_on_request)
{
    VkImageCreateInfo info = describe(VK_FORMAT_R8G8B8A8_UNORM, 1, 0);
    void *objects[] = {create_image(&info), fixture.surface,
                       share(EGL_GL_TEXTURE_2D, create_texture(SIZE, SIZE, RED))};
    for (size_t i = 0; i < COUNT_OF(objects); i++) {
        EGLVulkanImageVKEGL image;
        assert_egl_ok(query_image(objects[i], &image));
        assert_int_equal(image.usage, EGL_VULKAN_IMAGE_USAGE_VKEGL | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT);
    }
}

static void clear_levels(EGLImage image, const EGLVulkanImageVKEGL *storage)
{
    assert_egl_ok(release(image, DESTINATION, NONE));
    VkCommandBuffer commands = begin_commands();
    for (uint32_t level = 0; level < LEVELS; level++) {
        VkClearColorValue color = {{(float)level / 255, 1, 0, 1}};
        VkImageSubresourceRange range = {VK_IMAGE_ASPECT_COLOR_BIT, level, 1, 0, 1};
        vkCmdClearColorImage(commands, storage->image, DESTINATION, &color, 1, &range);
    }
    submit_commands(NONE, NONE);
    assert_egl_ok(acquire(image, DESTINATION, NONE));
}

/* Of the bound texture, which is a sibling of the image. */
static void assert_levels_go_both_ways(GLuint texture, EGLImage image, const EGLVulkanImageVKEGL *storage)
{
    use_mipmaps(GL_TEXTURE_2D, true);
    clear_levels(image, storage);
    for (int level = 0; level < LEVELS; level++)
        assert_texture(SIZE >> level, RGBA(level, 255, 0, 255));

    attach(GL_TEXTURE_2D, texture, 2);
    clear_color(BLUE);
    detach();
    assert_int_equal(first_texel(image, VK_IMAGE_ASPECT_COLOR_BIT, 2), 0xffff0000);
    glGenerateMipmap(GL_TEXTURE_2D);
    assert_int_equal(first_texel(image, VK_IMAGE_ASPECT_COLOR_BIT, LEVELS - 1), 0xff00ff00);
}

INTEROP_TEST(an_image_with_levels_is_a_whole_texture)
{
    for (int wrapped = 0; wrapped < 2; wrapped++) {
        VkImageCreateInfo info = describe_colors(LEVELS, 0);
        EGLVulkanImageVKEGL storage;
        EGLImage image = make_image(&info, wrapped, &storage);
        assert_levels_go_both_ways(import(GL_TEXTURE_2D, image), image, &storage);
    }
}

INTEROP_TEST(vulkan_reaches_all_levels_of_an_immutable_texture)
{
    GLuint texture = new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, LEVELS, GL_RGBA8, SIZE, SIZE);
    EGLImage image = share(EGL_GL_TEXTURE_2D, texture);
    EGLVulkanImageVKEGL storage;
    assert_egl_ok(query_image(image, &storage));
    assert_int_equal(storage.mipLevels, LEVELS);
    assert_levels_go_both_ways(texture, image, &storage);
}

#define WRITE_LAYERS(type)                                \
    "layout(binding = 0, rgba8) uniform " #type " image;" \
    "void main() { imageStore(image, ivec3(gl_WorkGroupID), vec4(gl_WorkGroupID.z, 0, 255, 255) / 255); }"

INTEROP_TEST(layers_become_cubes_arrays_and_volumes)
{
    VkImageCreateInfo info = describe_colors(1, VK_IMAGE_USAGE_STORAGE_BIT);
    const struct {
        GLenum target;
        VkImageViewType view;
        const char *writer, *reader; /* of layer 2 */
    } kinds[] = {
        {GL_TEXTURE_CUBE_MAP, VK_IMAGE_VIEW_TYPE_CUBE, WRITE_LAYERS(imageCube),
         GLSL300(uniform samplerCube s; out vec4 color; void main() { color = texture(s, vec3(0, 1, 0)); })},
        {GL_TEXTURE_2D_ARRAY, VK_IMAGE_VIEW_TYPE_2D_ARRAY, WRITE_LAYERS(image2DArray),
         GLSL300(uniform lowp sampler2DArray s; out vec4 color;
                 void main() { color = texture(s, vec3(0, 0, 2)); })},
        {GL_TEXTURE_3D, VK_IMAGE_VIEW_TYPE_3D, WRITE_LAYERS(image3D),
         GLSL300(uniform lowp sampler3D s; out vec4 color;
                 void main() { color = texture(s, vec3(0, 0, 0.4)); })},
    };
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        bool volume = kinds[i].target == GL_TEXTURE_3D;
        info.flags = kinds[i].target == GL_TEXTURE_CUBE_MAP ? VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT : 0;
        info.imageType = volume ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D;
        info.arrayLayers = volume ? 1 : 6;
        info.extent.depth = volume ? 6 : 1;
        EGLVulkanImageVKEGL storage;
        EGLImage image = make_image(&info, !volume, &storage);
        import(kinds[i].target, image);
        assert_egl_ok(release(image, GENERAL, NONE));
        begin_commands();
        compute(kinds[i].writer, &storage, kinds[i].view);
        submit_commands(NONE, NONE);
        assert_egl_ok(acquire(image, GENERAL, NONE));
        clear_color(BLACK);
        use_fragment_shader(kinds[i].reader);
        draw_quad();
        assert_surface(RGBA(2, 0, 255, 255));
    }
}

static void clear_depth(EGLImage image, const EGLVulkanImageVKEGL *storage, VkImageAspectFlags aspects)
{
    assert_egl_ok(release(image, DESTINATION, NONE));
    vkCmdClearDepthStencilImage(begin_commands(), storage->image, DESTINATION,
                                &(VkClearDepthStencilValue){0.6f, 7}, 1,
                                &(VkImageSubresourceRange){aspects, 0, 1, 0, 1});
    submit_commands(NONE, NONE);
    assert_egl_ok(acquire(image, DESTINATION, NONE));
}

/* In the bound framebuffer, whose depth is 0.6. It leaves a depth of 0. */
static void assert_depth_is_tested(void)
{
    glViewport(0, 0, SIZE, SIZE);
    draw_color(RED);
    glEnable(GL_DEPTH_TEST);
    use_fragment_shader("void main() { gl_FragColor = vec4(0, 1, 0, 1); }");
    draw_rect(-1, -1, 1, 1, 0.3f);
    assert_pixel(0, 0, RED);
    draw_rect(-1, -1, 1, 1, 0.1f);
    assert_pixel(0, 0, GREEN);
    draw_rect(-1, -1, 1, 1, -1);
    glDisable(GL_DEPTH_TEST);
}

static void assert_depth_goes_both_ways(GLuint texture, EGLImage image, const EGLVulkanImageVKEGL *storage)
{
    clear_depth(image, storage, VK_IMAGE_ASPECT_DEPTH_BIT);
    draw_texture(texture);
    assert_pixel_near(0, 0, 0x990000ff, 1);
    create_framebuffer(create_texture(SIZE, SIZE, BLACK));
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, texture, 0);
    assert_depth_is_tested();
    assert_int_equal(first_texel(image, VK_IMAGE_ASPECT_DEPTH_BIT, 0), 0);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

INTEROP_TEST(a_depth_image_is_a_texture_and_an_attachment)
{
    for (int wrapped = 0; wrapped < 2; wrapped++) {
        VkImageCreateInfo info = describe(VK_FORMAT_D16_UNORM, 1, EGL_VULKAN_DEPTH_IMAGE_USAGE_VKEGL);
        EGLVulkanImageVKEGL storage;
        EGLImage image = make_image(&info, wrapped, &storage);
        assert_depth_goes_both_ways(import(GL_TEXTURE_2D, image), image, &storage);
    }
}

INTEROP_TEST(vulkan_reaches_a_depth_texture)
{
    GLuint texture = new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_DEPTH_COMPONENT16, SIZE, SIZE);
    EGLImage image = share(EGL_GL_TEXTURE_2D, texture);
    EGLVulkanImageVKEGL storage;
    assert_egl_ok(query_image(image, &storage));
    assert_depth_goes_both_ways(texture, image, &storage);
}

/* The second image has the format that the device gave the first. */
INTEROP_TEST(depth_and_stencil_are_shared_as_renderbuffers)
{
    GLuint renderbuffer;
    glGenRenderbuffers(1, &renderbuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH24_STENCIL8, SIZE, SIZE);
    create_framebuffer(create_texture(SIZE, SIZE, BLACK));
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, GL_RENDERBUFFER, renderbuffer);
    EGLImage image = share(EGL_GL_RENDERBUFFER, renderbuffer);
    EGLVulkanImageVKEGL storage;
    assert_egl_ok(query_image(image, &storage));
    for (int wrapped = 0; wrapped < 2; wrapped++) {
        if (wrapped) {
            VkImageCreateInfo info = describe(storage.format, 1, EGL_VULKAN_DEPTH_IMAGE_USAGE_VKEGL);
            image = make_image(&info, true, &storage);
            PROC(glEGLImageTargetRenderbufferStorageOES)(GL_RENDERBUFFER, image);
        }
        clear_depth(image, &storage, VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT);
        assert_depth_is_tested();
        glEnable(GL_STENCIL_TEST);
        glStencilOp(GL_KEEP, GL_KEEP, GL_INCR);
        draw_color(RED);
        glDisable(GL_STENCIL_TEST);
        assert_int_equal(first_texel(image, VK_IMAGE_ASPECT_STENCIL_BIT, 0), 8);
    }
}

INTEROP_TEST(bad_descriptions_are_refused)
{
    const VkImageCreateInfo good = describe_colors(1, 0);
    VkImage own = create_own_image(&good);
#define REFUSED(error, ...)                             \
    do {                                                \
        VkImageCreateInfo bad = good;                   \
        __VA_ARGS__;                                    \
        assert_egl_fails(create_image(&bad), error);    \
        assert_egl_fails(wrap_image(own, &bad), error); \
    } while (0)
    REFUSED(EGL_BAD_PARAMETER, bad.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO);
    REFUSED(EGL_BAD_PARAMETER, bad.extent.height = 0);
    REFUSED(EGL_BAD_PARAMETER, bad.extent.width = UINT32_MAX);
    REFUSED(EGL_BAD_PARAMETER, bad.mipLevels = 0);
    REFUSED(EGL_BAD_PARAMETER, bad.mipLevels = LEVELS + 1);
    REFUSED(EGL_BAD_PARAMETER, bad.arrayLayers = 0);
    REFUSED(EGL_BAD_MATCH, bad.samples = VK_SAMPLE_COUNT_4_BIT);
    REFUSED(EGL_BAD_MATCH, bad.tiling = VK_IMAGE_TILING_LINEAR);
    REFUSED(EGL_BAD_MATCH, bad.imageType = VK_IMAGE_TYPE_1D);
    REFUSED(EGL_BAD_MATCH, bad.extent.depth = 2);
    REFUSED(EGL_BAD_MATCH, bad.flags = VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT);
    REFUSED(EGL_BAD_MATCH, bad.flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT);
    REFUSED(EGL_BAD_MATCH, bad.format = VK_FORMAT_UNDEFINED);
    REFUSED(EGL_BAD_MATCH, bad.format = VK_FORMAT_MAX_ENUM);
    REFUSED(EGL_BAD_MATCH, bad.format = VK_FORMAT_R4G4_UNORM_PACK8);
    REFUSED(EGL_BAD_MATCH, bad.format = VK_FORMAT_D16_UNORM);
    REFUSED(EGL_BAD_MATCH, bad.usage |= VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT);

    VkImageCreateInfo sampled = describe(good.format, 1, VK_IMAGE_USAGE_SAMPLED_BIT), volume = good;
    volume.imageType = VK_IMAGE_TYPE_3D;
    assert_egl_fails(wrap_image(own, &sampled), EGL_BAD_MATCH);
    assert_egl_fails(wrap_image(own, &volume), EGL_BAD_MATCH);
    assert_egl_fails(wrap_image(NONE, &good), EGL_BAD_PARAMETER);
    assert_egl_fails(wrap_image(own, NULL), EGL_BAD_PARAMETER);
    assert_egl_fails(create_image(NULL), EGL_BAD_PARAMETER);
}

/* It has neither the usage nor the flag for the views that these would take. */
INTEROP_TEST(a_wrapped_image_is_fetched_from_and_written_without_srgb)
{
    require_extension("GL_EXT_shader_framebuffer_fetch_non_coherent");
    VkImageCreateInfo info = describe(VK_FORMAT_R8G8B8A8_SRGB, 1, EGL_VULKAN_IMAGE_USAGE_VKEGL);
    EGLVulkanImageVKEGL storage;
    GLuint wrapped = create_framebuffer(import(GL_TEXTURE_2D, make_image(&info, true, &storage)));
    use_fragment_shader("#version 300 es\n#extension GL_EXT_shader_framebuffer_fetch_non_coherent : require\n"
                        "layout(noncoherent) inout highp vec4 color; void main() { color = color.brga; }");
    clear_color(RED);
    draw_quad();
    assert_rect(0, 0, SIZE, SIZE, GREEN);
    glDisable(GL_FRAMEBUFFER_SRGB_EXT);
    clear_color(0x800000ffu);
    draw_quad();
    assert_rect(0, 0, SIZE, SIZE, 0x008000ffu);

    GLuint plain = create_framebuffer(create_texture(SIZE, SIZE, BLUE));
    glBindFramebuffer(GL_READ_FRAMEBUFFER, wrapped);
    glBlitFramebuffer(0, 0, SIZE, SIZE, SIZE, 0, 0, SIZE, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_FRAMEBUFFER, wrapped);
    clear_color(RED);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, plain);
    glBlitFramebuffer(0, 0, SIZE, SIZE, SIZE, 0, 0, SIZE, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    assert_rect(0, 0, SIZE, SIZE, 0x008000ffu);
    glBindFramebuffer(GL_FRAMEBUFFER, wrapped);
    assert_rect(0, 0, SIZE, SIZE, 0x008000ffu);
}
