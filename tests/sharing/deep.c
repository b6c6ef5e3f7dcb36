/* Pbuffers of 10 bits and of half floats, drawn to and bound as textures. */
#include "support/sharing.h"

#define PBUFFER EGL_SURFACE_TYPE, EGL_PBUFFER_BIT
#define TEN_BITS EGL_RED_SIZE, 10
#define FLOATS EGL_COLOR_COMPONENT_TYPE_EXT, EGL_COLOR_COMPONENT_TYPE_FLOAT_EXT
#define PACK(r, g, b, a) ((uint32_t)(a) << 30 | (b) << 20 | (g) << 10 | (r))

enum { SIZE = 8 };

/* Makes it current, and returns it. */
static EGLSurface use_pbuffer(const EGLint *request, EGLint texture_format)
{
    fixture.config = choose_config(request);
    EGLSurface surface = create_bindable(SIZE, texture_format, true);
    make_current(surface, fixture.context);
    return surface;
}

static void clear_to(float red, float green, float blue, float alpha)
{
    glClearColor(red, green, blue, alpha);
    glClear(GL_COLOR_BUFFER_BIT);
}

static uint32_t read_ten_bits(void)
{
    GLint type = 0;
    uint32_t pixel = 0;
    glGetIntegerv(GL_IMPLEMENTATION_COLOR_READ_TYPE, &type);
    assert_int_equal(type, GL_UNSIGNED_INT_2_10_10_10_REV);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_INT_2_10_10_10_REV, &pixel);
    return pixel;
}

static void assert_floats(float red, float green, float blue, float alpha)
{
    float pixel[4] = {0};
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_FLOAT, pixel);
    if (pixel[0] != red || pixel[1] != green || pixel[2] != blue || pixel[3] != alpha)
        FAIL("read %g %g %g %g, not %g %g %g %g", pixel[0], pixel[1], pixel[2], pixel[3], red, green, blue,
             alpha);
}

ES2_AND_UP_TEST(ten_bits_are_drawn_and_read)
{
    for (EGLint samples = 0; samples <= 4; samples += 4) {
        use_pbuffer(ATTRIBS(PBUFFER, TEN_BITS, EGL_SAMPLES, samples), EGL_TEXTURE_RGBA);
        GLint bits = 0;
        glGetIntegerv(GL_GREEN_BITS, &bits);
        assert_int_equal(bits, 10);
        clear_to(1 / 1023.f, 514 / 1023.f, 2, 1 / 3.f);
        assert_int_equal(read_ten_bits(), PACK(1, 514, 1023, 1));
        use_fragment_shader("void main() { gl_FragColor = vec4(3, 513, 1022, 682) / 1023.0; }");
        draw_quad();
        assert_int_equal(read_ten_bits(), PACK(3, 513, 1022, 2));
        assert_pixel_near(0, 0, 0x0180ffaa, 1);
    }
}

ES2_AND_UP_TEST(floats_are_not_clamped)
{
    for (EGLint samples = 0; samples <= 4; samples += 4) {
        use_pbuffer(ATTRIBS(PBUFFER, FLOATS, EGL_SAMPLES, samples), EGL_TEXTURE_RGBA);
        clear_to(100, -2, 1 + 1 / 1024.f, 3);
        assert_floats(100, -2, 1 + 1 / 1024.f, 3);
        use_fragment_shader("void main() { gl_FragColor = vec4(4, -3, 0, 0.5); }");
        glEnable(GL_BLEND);
        glBlendColor(2, 2, 2, 2);
        glBlendFunc(GL_CONSTANT_COLOR, GL_ONE);
        draw_quad();
        glDisable(GL_BLEND);
        assert_floats(108, -8, 1 + 1 / 1024.f, 4);
    }
}

/* Leaves it bound, with generated mipmaps, and another pbuffer of its config current. */
static void bind_cleared(const EGLint *request, EGLint format, const float color[4])
{
    EGLSurface source = use_pbuffer(request, format);
    clear_to(color[0], color[1], color[2], color[3]);
    use_pbuffer(request, format);
    new_texture(GL_TEXTURE_2D);
    bind_surface(source);
    CORE_OR_OES(glGenerateMipmap)(GL_TEXTURE_2D);
    use_mipmaps(GL_TEXTURE_2D, true);
}

ES2_AND_UP_TEST(bound_textures_keep_all_bits_in_every_level)
{
    for (EGLint format = EGL_TEXTURE_RGB; format <= EGL_TEXTURE_RGBA; format++) {
        bool alpha = format == EGL_TEXTURE_RGBA;
        bind_cleared(ATTRIBS(PBUFFER, TEN_BITS), format,
                     (float[]){1 / 1023.f, 514 / 1023.f, 1022 / 1023.f, 1 / 3.f});
        for (int size = SIZE; size; size /= 2) {
            show_texture(GL_TEXTURE_2D, size, 0);
            assert_int_equal(read_ten_bits(), PACK(1, 514, 1022, alpha ? 1 : 3));
        }
        bind_cleared(ATTRIBS(PBUFFER, FLOATS), format, (float[]){100, -2, 1 + 1 / 1024.f, 3});
        for (int size = SIZE; size; size /= 2) {
            show_texture(GL_TEXTURE_2D, size, 0);
            assert_floats(100, -2, 1 + 1 / 1024.f, alpha ? 3 : 1);
        }
    }
}

SHARING_TEST(1, es1_draws_binds_and_reads_bytes)
{
    const EGLint *const requests[] = {ATTRIBS(PBUFFER, TEN_BITS), ATTRIBS(PBUFFER, FLOATS)};
    for (size_t i = 0; i < COUNT_OF(requests); i++) {
        bind_cleared(requests[i], EGL_TEXTURE_RGB, (float[]){0.2f, 0.4f, 2, 0});
        GLint type = 0;
        glGetIntegerv(GL_IMPLEMENTATION_COLOR_READ_TYPE, &type);
        assert_int_equal(type, GL_UNSIGNED_BYTE);
        assert_texture_near(GL_TEXTURE_2D, SIZE / 2, 0x3366ffff, 1);
    }
}

SHARING_TEST(3, each_level_can_be_drawn)
{
    EGLSurface source = use_pbuffer(ATTRIBS(PBUFFER, FLOATS), EGL_TEXTURE_RGBA);
    for (int level = 0; SIZE >> level; level++) {
        assert_egl_ok(eglSurfaceAttrib(fixture.display, source, EGL_MIPMAP_LEVEL, level));
        clear_to((float)level * 10, 0, 0, 1);
    }
    use_pbuffer(ATTRIBS(PBUFFER, FLOATS), EGL_TEXTURE_RGBA);
    new_texture(GL_TEXTURE_2D);
    bind_surface(source);
    use_mipmaps(GL_TEXTURE_2D, true);
    for (int level = 0; SIZE >> level; level++) {
        show_texture(GL_TEXTURE_2D, SIZE >> level, 0);
        assert_floats((float)level * 10, 0, 0, 1);
    }
}
