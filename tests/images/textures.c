/* Textures of each kind, their levels and their parameters. */
#include "support/images.h"

static const uint32_t level_colors[] = {RED, GREEN, BLUE, YELLOW};

static GLuint define_chain(void)
{
    GLuint texture = new_texture(GL_TEXTURE_2D);
    use_mipmaps(GL_TEXTURE_2D, true);
    for (int level = 0; level < 4; level++)
        define_level(GL_TEXTURE_2D, level, 8 >> level, level_colors[level]);
    return texture;
}

/* A 2x1 texture: red, then green. */
static GLuint define_pair(void)
{
    GLuint texture = new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 2, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE,
                 (uint8_t[]){255, 0, 0, 255, 0, 255, 0, 255});
    return texture;
}

ES3_TEST(a_chain_takes_one_image_and_one_copy_a_level)
{
    reset_vulkan_counts();
    define_chain();
    glFinish();
    assert_int_equal(test_layer.counts.images, 1);
    assert_int_equal(test_layer.counts.copies, 4);
    for (int level = 0; level < 4; level++)
        assert_color(sample_2d(0.5f, 0.5f, (float)level), level_colors[level]);
}

/* Levels are respecified at random, mostly at the sizes of one of two chains, against a model of each. */
ES3_TEST(levels_survive_any_order_of_definition)
{
    enum { LEVELS = 5 };
    struct {
        int size;
        uint32_t color;
    } model[LEVELS] = {0};
    int top = 8, complete_chains = 0;
    new_texture(GL_TEXTURE_2D);
    for (int step = 0; step < 250; step++) {
        top = random_int(0, 40) ? top : 24 - top;
        int level = random_int(0, LEVELS - 1), base = random_int(0, 2);
        model[level].size = random_int(0, 9) ? top >> level : random_int(0, 5);
        model[level].color = random_u32();
        use_mipmaps(GL_TEXTURE_2D, random_int(0, 3));
        define_level(GL_TEXTURE_2D, level, model[level].size, model[level].color);

        int size = model[base].size, last = base + (int)log2_floor(size), lod = random_int(0, last - base);
        bool complete = size && last < LEVELS;
        for (int i = base; complete && i <= last; i++)
            complete = model[i].size == size >> (i - base);
        complete_chains += complete;
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, base);
        use_mipmaps(GL_TEXTURE_2D, true);
        assert_color(sample_2d(0.9f, 0.9f, (float)lod), complete ? model[base + lod].color : BLACK);
    }
    assert_true(complete_chains > 10);
}

ES3_TEST(incomplete_textures_are_opaque_black)
{
    assert_color(sample_2d(0, 0, 0), BLACK);
    assert_color(evaluate("usampler3D", "vec4(texture(t, p.xyz))", 0, 0, 0, 0), BLACK);
    define_chain();
    glTexImage2D(GL_TEXTURE_2D, 3, GL_RGB, 1, 1, 0, GL_RGB, GL_UNSIGNED_BYTE, solid_texels(WHITE));
    assert_color(sample_2d(0, 0, 0), BLACK);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 2);
    assert_color(sample_2d(0, 0, 9), BLUE);

    new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT16, 1, 1, 0, GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT,
                 solid_texels(WHITE));
    assert_color(sample_2d(0, 0, 0), RED);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
    assert_color(sample_2d(0, 0, 0), BLACK);
}

ES3_TEST(cube_maps_need_all_their_faces)
{
    new_texture(GL_TEXTURE_CUBE_MAP);
    for (int face = 0; face < 6; face++) {
        assert_color(evaluate("samplerCube", "textureLod(t, p.xyz, p.w)", 1, 0, 0, 0), BLACK);
        assert_gl_fails(glGenerateMipmap(GL_TEXTURE_CUBE_MAP), GL_INVALID_OPERATION);
        define_level(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, 4, RGBA(40 * face, 0, 0, 255));
    }
    glGenerateMipmap(GL_TEXTURE_CUBE_MAP);
    use_mipmaps(GL_TEXTURE_CUBE_MAP, true);
    for (int face = 0; face < 6; face++) {
        float at[3] = {0};
        at[face / 2] = face % 2 ? -1 : 1;
        assert_color_near(evaluate("samplerCube", "textureLod(t, p.xyz, p.w)", at[0], at[1], at[2], 2),
                          RGBA(40 * face, 0, 0, 255), 1);
    }
}

ES3_TEST(volumes_shrink_in_depth_and_arrays_do_not)
{
    static const struct {
        GLenum target;
        const char *sampler;
        float last_layer;
        uint32_t smallest;
    } kinds[] = {{GL_TEXTURE_3D, "sampler3D", 0.9f, 0x808000ff},
                 {GL_TEXTURE_2D_ARRAY, "sampler2DArray", 1, GREEN}};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        GLenum target = kinds[i].target;
        new_texture(target);
        glTexImage3D(target, 0, GL_RGBA8, 4, 4, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, solid_texels(RED));
        glTexSubImage3D(target, 0, 0, 0, 1, 4, 4, 1, GL_RGBA, GL_UNSIGNED_BYTE, solid_texels(GREEN));
        glGenerateMipmap(target);
        use_mipmaps(target, true);
        const char *lookup = "textureLod(t, p.xyz, p.w)";
        assert_color(evaluate(kinds[i].sampler, lookup, 0.5f, 0.5f, 0, 0), RED);
        assert_color(evaluate(kinds[i].sampler, lookup, 0.5f, 0.5f, kinds[i].last_layer, 0), GREEN);
        assert_color_near(evaluate(kinds[i].sampler, lookup, 0.5f, 0.5f, kinds[i].last_layer, 2),
                          kinds[i].smallest, 1);
    }
}

ES3_TEST(mipmaps_average_the_base_level_only_up_to_the_last)
{
    define_chain();
    glTexSubImage2D(GL_TEXTURE_2D, 1, 0, 0, 1, 4, GL_RGBA, GL_UNSIGNED_BYTE, solid_texels(BLACK));
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 1);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 2);
    glGenerateMipmap(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 0);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 3);
    assert_color(sample_2d(0.1f, 0.1f, 0), RED);
    assert_color_near(sample_2d(0.1f, 0.1f, 2), 0x008000ff, 1);
    assert_color(sample_2d(0.1f, 0.1f, 3), YELLOW);
}

ES3_TEST(mipmaps_of_formats_that_others_stand_in_for)
{
    static const struct {
        GLenum internal, format, type;
        uint8_t texels[8];
        uint32_t average;
    } rows[] = {
        {GL_LUMINANCE_ALPHA, GL_LUMINANCE_ALPHA, GL_UNSIGNED_BYTE, {0, 255, 128, 255}, 0x404040ff},
        {GL_RGB, GL_RGB, GL_UNSIGNED_BYTE, {0, 0, 0, 128, 0, 254}, 0x40007fff},
        {GL_RGBA4, GL_RGBA, GL_UNSIGNED_SHORT_4_4_4_4, {0x0f, 0x00, 0x0f, 0x80}, 0x440000ff},
        {GL_SRGB8_ALPHA8, GL_RGBA, GL_UNSIGNED_BYTE, {0, 0, 0, 255, 255, 0, 0, 255}, 0x800000ff},
        {GL_R16F, GL_RED, GL_HALF_FLOAT, {0, 0, 0x00, 0x3c}, 0x800000ff},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        new_texture(GL_TEXTURE_2D);
        glTexImage2D(GL_TEXTURE_2D, 0, (GLint)rows[i].internal, 2, 1, 0, rows[i].format, rows[i].type,
                     rows[i].texels);
        glGenerateMipmap(GL_TEXTURE_2D);
        use_mipmaps(GL_TEXTURE_2D, true);
        assert_color_near(sample_2d(0.5f, 0.5f, 1), rows[i].average, 2);
    }
}

ES1_TEST(es1_keeps_mipmaps_up_to_date_when_asked)
{
    GLuint texture = new_texture(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, GL_TRUE);
    define_level(GL_TEXTURE_2D, 0, 4, RED);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 4, 2, GL_RGBA, GL_UNSIGNED_BYTE, solid_texels(GREEN));
    GLuint framebuffer = 0;
    PROC(glGenFramebuffersOES)(1, &framebuffer);
    PROC(glBindFramebufferOES)(GL_FRAMEBUFFER, framebuffer);
    PROC(glFramebufferTexture2DOES)(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 2);
    assert_pixel_near(0, 0, 0x808000ff, 1);
}

ES3_TEST(immutable_storage_stays_as_it_is)
{
    new_texture(GL_TEXTURE_2D);
    assert_gl_fails(glTexStorage2D(GL_TEXTURE_2D, 4, GL_RGBA8, 4, 4), GL_INVALID_OPERATION);
    assert_gl_fails(glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA, 4, 4), GL_INVALID_ENUM);
    PROC(glTexStorage2DEXT)(GL_TEXTURE_2D, 2, GL_LUMINANCE8_EXT, 4, 4);
    glTexSubImage2D(GL_TEXTURE_2D, 1, 0, 0, 2, 2, GL_LUMINANCE, GL_UNSIGNED_BYTE, solid_texels(0x40404040));
    assert_gl_fails(define_level(GL_TEXTURE_2D, 1, 2, RED), GL_INVALID_OPERATION);
    assert_gl_fails(glCopyTexImage2D(GL_TEXTURE_2D, 1, GL_RGB, 0, 0, 2, 2, 0), GL_INVALID_OPERATION);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 7);
    use_mipmaps(GL_TEXTURE_2D, true);
    assert_color(sample_2d(0.5f, 0.5f, 0), 0x404040ff);
    GLint levels = 0;
    glGetTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_IMMUTABLE_LEVELS, &levels);
    assert_int_equal(levels, 2);
}

ES3_TEST(swizzles_apply_to_what_gl_sees)
{
    new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE_ALPHA, 1, 1, 0, GL_LUMINANCE_ALPHA, GL_UNSIGNED_BYTE,
                 (uint8_t[]){0x20, 0x90});
    const GLint sources[] = {GL_ALPHA, GL_ONE, GL_ZERO, GL_BLUE};
    for (int c = 0; c < 4; c++)
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_R + c, sources[c]);
    assert_color(sample_2d(0, 0, 0), 0x90ff0020);
}

ES3_TEST(wrap_modes_and_filters)
{
    static const struct {
        GLint mode;
        uint32_t colors[2];
    } wraps[] = {
        {GL_REPEAT, {RED, GREEN}}, {GL_MIRRORED_REPEAT, {GREEN, RED}}, {GL_CLAMP_TO_EDGE, {GREEN, GREEN}}};
    define_pair();
    for (size_t i = 0; i < COUNT_OF(wraps); i++) {
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, wraps[i].mode);
        assert_color(sample_2d(1.25f, 0.5f, 0), wraps[i].colors[0]);
        assert_color(sample_2d(1.75f, 0.5f, 0), wraps[i].colors[1]);
    }
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    assert_color(sample_2d(0.55f, 0.5f, -1), GREEN);
    assert_color_near(sample_2d(0.5f, 0.5f, 2), 0x808000ff, 2);
}

ES3_TEST(the_level_of_detail_is_clamped)
{
    define_chain();
    glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MIN_LOD, 1);
    glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MAX_LOD, 2);
    assert_color(sample_2d(0.5f, 0.5f, 0), GREEN);
    assert_color(sample_2d(0.5f, 0.5f, 3), BLUE);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    assert_color(sample_2d(0.5f, 0.5f, 3), RED);
}

ES3_TEST(borders_have_the_channels_of_the_format)
{
    define_pair();
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_BORDER);
    assert_gl_error(has_extension("GL_EXT_texture_border_clamp") ? GL_NO_ERROR : GL_INVALID_ENUM);
    require_extension("GL_EXT_texture_border_clamp");
    glTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, (float[]){0.25f, 2, -1, 0.5f});
    assert_color_near(sample_2d(2, 0.5f, 0), 0x40ff0080, 1);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 1, 1, 0, GL_RGB, GL_UNSIGNED_BYTE, solid_texels(0));
    assert_color_near(sample_2d(2, 0.5f, 0), 0x40ff00ff, 1);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_ALPHA, 1, 1, 0, GL_ALPHA, GL_UNSIGNED_BYTE, solid_texels(0));
    assert_color_near(sample_2d(2, 0.5f, 0), 0x00000080, 1);
}

ES3_TEST(anisotropy_is_taken_where_it_is_offered)
{
    define_chain();
    glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MAX_ANISOTROPY_EXT, 1000);
    assert_gl_error(has_extension("GL_EXT_texture_filter_anisotropic") ? GL_NO_ERROR : GL_INVALID_ENUM);
    require_extension("GL_EXT_texture_filter_anisotropic");
    assert_gl_fails(glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MAX_ANISOTROPY_EXT, 0.5f), GL_INVALID_VALUE);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
    /* Four texels a pixel across and one up: without anisotropy that is level 2. */
    assert_color_near(evaluate("sampler2D", "texture(t, gl_FragCoord.xy * p.xy)", 0.5f, 0.125f, 0, 0), RED,
                      64);
}

ES3_TEST(shadow_samplers_compare)
{
    new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT32F, 1, 1, 0, GL_DEPTH_COMPONENT, GL_FLOAT,
                 (float[]){0.5f});
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
    const char *lookup = "vec4(texture(t, p.xyz))";
    assert_color(evaluate("sampler2DShadow", lookup, 0, 0, 0.4f, 0), WHITE);
    assert_color(evaluate("sampler2DShadow", lookup, 0, 0, 0.6f, 0), TRANSPARENT);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_FUNC, GL_GREATER);
    assert_color(evaluate("sampler2DShadow", lookup, 0, 0, 0.6f, 0), WHITE);
}

ES3_TEST(a_depth_texture_has_its_size_whether_or_not_it_compares)
{
    new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_DEPTH_COMPONENT16, 3, 5);
    assert_color(evaluate("sampler2DShadow", "vec4(textureSize(t, 0), 0, 0) / 255.0", 0, 0, 0, 0),
                 0x03050000);
}

ES3_TEST(a_sampler_object_overrides_the_texture_until_it_is_deleted)
{
    define_pair();
    GLuint sampler = 0;
    glGenSamplers(1, &sampler);
    glBindSampler(0, sampler);
    assert_color(sample_2d(1.25f, 0.5f, 0), BLACK);
    glSamplerParameteri(sampler, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glSamplerParameteri(sampler, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
    assert_color(sample_2d(1.25f, 0.5f, 0), GREEN);
    assert_gl_fails(glSamplerParameteri(sampler, GL_TEXTURE_BASE_LEVEL, 1), GL_INVALID_ENUM);
    glDeleteSamplers(1, &sampler);
    assert_color(sample_2d(1.25f, 0.5f, 0), RED);
    assert_gl_fails(glBindSampler(0, sampler), GL_INVALID_OPERATION);
}

ES3_TEST(each_draw_sees_the_texels_of_its_time)
{
    GLuint texture = create_texture(4, 4, RED);
    glFinish();
    reset_vulkan_counts();
    for (int i = 0; i < 4; i++) {
        if (i % 2)
            glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE,
                            solid_texels(level_colors[i]));
        else
            define_level(GL_TEXTURE_2D, 0, 4, level_colors[i]);
        glViewport(16 * i, 0, 16, SURFACE_SIZE);
        draw_texture(texture);
    }
    glDeleteTextures(1, &texture);
    for (int i = 0; i < 4; i++)
        assert_rect(16 * i, 0, 16, SURFACE_SIZE, level_colors[i]);
    assert_int_equal(test_layer.counts.render_passes, 1);
}

ES3_TEST(a_partial_write_between_draws_keeps_the_other_texels)
{
    GLuint texture = define_pair();
    watch_notices();
    glViewport(0, 0, 2, 1);
    draw_texture(texture);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 1, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, solid_texels(BLUE));
    glViewport(0, 1, 2, 1);
    draw_quad();
    assert_rect(0, 0, 1, 2, RED);
    assert_pixel(1, 0, GREEN);
    assert_pixel(1, 1, BLUE);
    assert_int_equal(count_notices("split"), 1);
}

ES3_TEST(a_texture_that_is_drawn_to_is_sampled_through_a_copy)
{
    GLuint texture = create_texture(SURFACE_SIZE, SURFACE_SIZE, 0x10203040);
    create_framebuffer(texture);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    draw_texture(create_texture(1, 1, TRANSPARENT)); /* a draw that compiles starts again, copy and all */
    watch_notices();
    draw_texture(texture);
    draw_quad();
    assert_surface_near(0x4080c0ff, 1);
    assert_int_equal(count_notices("through a copy"), 2);
}

ES3_TEST(one_level_is_drawn_from_another_without_a_copy)
{
    GLuint texture = define_chain();
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 0);
    new_framebuffer();
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 1);
    watch_notices();
    draw_texture(texture);
    assert_rect(0, 0, 4, 4, RED);
    assert_int_equal(count_notices("copy"), 0);
}

ES3_TEST(a_change_reaches_the_other_contexts_of_the_group)
{
    GLuint texture = create_texture(4, 4, RED);
    assert_color(sample_2d(0, 0, 0), RED);
    make_current(fixture.surface, create_context(3, fixture.context));
    glBindTexture(GL_TEXTURE_2D, texture);
    define_level(GL_TEXTURE_2D, 0, 8, GREEN);
    glDeleteTextures(1, &texture);
    make_current(fixture.surface, fixture.context);
    draw_quad();
    assert_surface(GREEN);
}

ES3_TEST(copies_take_the_channels_that_the_format_has)
{
    static const struct {
        GLenum format;
        uint32_t color;
    } rows[] = {{GL_RGBA, 0x20406080},           {GL_RGB, 0x204060ff},   {GL_RG8, 0x204000ff},
                {GL_BGRA_EXT, 0x20406080},       {GL_ALPHA, 0x00000080}, {GL_LUMINANCE, 0x202020ff},
                {GL_LUMINANCE_ALPHA, 0x20202080}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        clear_color(0x20406080);
        new_texture(GL_TEXTURE_2D);
        glCopyTexImage2D(GL_TEXTURE_2D, 0, rows[i].format, -2, -2, 4, 4, 0);
        assert_color(sample_2d(0.9f, 0.9f, 0), rows[i].color);
    }
    assert_gl_fails(glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8UI, 0, 0, 4, 4, 0), GL_INVALID_OPERATION);
    assert_gl_fails(glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_SRGB8_ALPHA8, 0, 0, 4, 4, 0), GL_INVALID_OPERATION);
    assert_gl_fails(glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGB565, 0, 0, 4, 4, 0), GL_INVALID_OPERATION);
    new_framebuffer();
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGB8, 0);
    assert_gl_fails(glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_ALPHA, 0, 0, 4, 4, 0), GL_INVALID_OPERATION);
}

ES3_TEST(an_srgb_copy_keeps_only_its_own_channels)
{
    new_framebuffer();
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_SRGB8_ALPHA8, 0);
    clear_color(0x40808080);
    new_texture(GL_TEXTURE_2D);
    glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_SR8_EXT, 0, 0, 1, 1, 0);
    assert_color_near(sample_2d(0, 0, 0), 0x400000ff, 1);
}

ES3_TEST(copies_reach_slices_and_their_own_source)
{
    GLuint pair = define_pair();
    create_framebuffer(pair);
    new_texture(GL_TEXTURE_3D);
    glTexImage3D(GL_TEXTURE_3D, 0, GL_RGB, 2, 1, 2, 0, GL_RGB, GL_UNSIGNED_BYTE, solid_texels(WHITE));
    glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 1, 1, 0, 2, 1);
    glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 0, 1, 1, 0);
    assert_color(sample_2d(0.1f, 0.5f, 0), GREEN);
    assert_color(evaluate("sampler3D", "texture(t, p.xyz)", 0.1f, 0.5f, 0.9f, 0), GREEN);
    assert_color(evaluate("sampler3D", "texture(t, p.xyz)", 0.1f, 0.5f, 0.1f, 0), WHITE);
}

ES3_TEST(a_bad_call_changes_nothing)
{
    GLuint texture = create_texture(4, 4, GREEN);
    const void *red = solid_texels(RED);
    const GLenum flat = GL_TEXTURE_2D, bytes = GL_UNSIGNED_BYTE;
    assert_gl_fails(glTexImage2D(GL_TEXTURE_3D, 0, GL_RGBA, 4, 4, 0, GL_RGBA, bytes, red), GL_INVALID_ENUM);
    assert_gl_fails(glTexImage2D(flat, 0, GL_RGBA, 4, 4, 0, GL_RGBA, GL_FIXED, red), GL_INVALID_ENUM);
    assert_gl_fails(glTexImage2D(flat, -1, GL_RGBA, 4, 4, 0, GL_RGBA, bytes, red), GL_INVALID_VALUE);
    assert_gl_fails(glTexImage2D(flat, 0, GL_RGBA, INT32_MAX, 4, 0, GL_RGBA, bytes, red), GL_INVALID_VALUE);
    assert_gl_fails(glTexImage2D(flat, 0, GL_RGBA, 4, 4, 1, GL_RGBA, bytes, red), GL_INVALID_VALUE);
    assert_gl_fails(glTexImage2D(flat, 0, GL_RGB, 4, 4, 0, GL_RGBA, bytes, red), GL_INVALID_OPERATION);
    assert_gl_fails(glTexImage2D(flat, 0, GL_RGBA8, 4, 4, 0, GL_RGBA, GL_FLOAT, red), GL_INVALID_OPERATION);
    assert_gl_fails(glTexSubImage2D(flat, 0, INT32_MAX, 0, 2, 2, GL_RGBA, bytes, red), GL_INVALID_VALUE);
    assert_gl_fails(glTexSubImage2D(flat, 1, 0, 0, 1, 1, GL_RGBA, bytes, red), GL_INVALID_OPERATION);
    assert_gl_fails(glTexSubImage2D(flat, 0, 0, 0, 1, 1, GL_RGB, bytes, red), GL_INVALID_OPERATION);
    assert_gl_fails(glCopyTexSubImage2D(flat, 0, 1, 1, 0, 0, 4, 4), GL_INVALID_VALUE);
    assert_gl_fails(glTexParameteri(flat, GL_TEXTURE_MIN_FILTER, GL_REPEAT), GL_INVALID_ENUM);
    assert_gl_fails(glTexParameteri(flat, GL_TEXTURE_BASE_LEVEL, -1), GL_INVALID_VALUE);
    assert_gl_fails(glTexParameteri(flat, GL_GENERATE_MIPMAP, GL_TRUE), GL_INVALID_ENUM);
    assert_gl_fails(glBindTexture(GL_TEXTURE_CUBE_MAP, texture), GL_INVALID_OPERATION);
    assert_gl_fails(glActiveTexture(GL_TEXTURE0 + get_integer(GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS)),
                    GL_INVALID_ENUM);
    glCopyTexSubImage2D(flat, 0, 0, 0, INT32_MAX, INT32_MIN, 4, 4);
    draw_texture(texture);
    assert_surface(GREEN);
}
