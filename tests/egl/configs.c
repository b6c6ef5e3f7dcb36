/* What eglChooseConfig gives, with deep configs among the others. */
#include "support/sharing.h"

#include <stdio.h>

#define PBUFFER EGL_SURFACE_TYPE, EGL_PBUFFER_BIT
#define RGB(bits) EGL_RED_SIZE, bits, EGL_GREEN_SIZE, bits, EGL_BLUE_SIZE, bits
#define FLOATS EGL_COLOR_COMPONENT_TYPE_EXT, EGL_COLOR_COMPONENT_TYPE_FLOAT_EXT

/* Of red, green, blue and alpha, and of depth and stencil. */
static void assert_bits(EGLConfig config, const char *expected)
{
    char bits[64];
    snprintf(bits, sizeof(bits), "%d %d %d %d, %d %d", config_value(config, EGL_RED_SIZE),
             config_value(config, EGL_GREEN_SIZE), config_value(config, EGL_BLUE_SIZE),
             config_value(config, EGL_ALPHA_SIZE), config_value(config, EGL_DEPTH_SIZE),
             config_value(config, EGL_STENCIL_SIZE));
    assert_string_equal(bits, expected);
}

/* These are the answers of the release that had no deep configs. */
EGL_TEST(common_requests_get_no_deep_config)
{
    const struct {
        const EGLint *request;
        const char *bits;
        EGLint id; /* or 0, where it depends on the sample counts that the device has */
    } answers[] = {
        {ATTRIBS(PBUFFER), "5 6 5 0, 0 0", 0},
        {ATTRIBS(PBUFFER, RGB(1)), "8 8 8 0, 0 0", 0},
        {ATTRIBS(PBUFFER, RGB(8)), "8 8 8 0, 0 0", 0},
        {ATTRIBS(PBUFFER, RGB(5), EGL_DEPTH_SIZE, 16), "8 8 8 0, 16 0", 0},
        {ATTRIBS(PBUFFER, RGB(8), EGL_ALPHA_SIZE, 0, EGL_STENCIL_SIZE, 8), "8 8 8 0, 0 8", 0},
        {ATTRIBS(PBUFFER, RGB(8), EGL_ALPHA_SIZE, EGL_DONT_CARE, EGL_SAMPLES, 4), "8 8 8 0, 0 0", 0},
        {ATTRIBS(PBUFFER, RGB(8), EGL_CONFIG_CAVEAT, EGL_NONE), "8 8 8 0, 0 0", 0},
        {ATTRIBS(PBUFFER, RGB(1), EGL_ALPHA_SIZE, 1), "8 8 8 8, 0 0", 1},
        {ATTRIBS(PBUFFER, EGL_RED_SIZE, 8, EGL_BIND_TO_TEXTURE_RGBA, EGL_TRUE), "8 8 8 8, 0 0", 1},
        {ATTRIBS(PBUFFER, EGL_BUFFER_SIZE, 32, EGL_DEPTH_SIZE, 24), "8 8 8 8, 24 0", 4},
        {ATTRIBS(PBUFFER, RGB(8), EGL_ALPHA_SIZE, 8, EGL_DEPTH_SIZE, 1, EGL_STENCIL_SIZE, 1), "8 8 8 8, 24 8",
         5},
    };
    for (size_t i = 0; i < COUNT_OF(answers); i++) {
        EGLConfig config = choose_config(answers[i].request);
        assert_bits(config, answers[i].bits);
        if (answers[i].id)
            assert_int_equal(config_value(config, EGL_CONFIG_ID), answers[i].id);
    }
}

static void assert_deep_ones_are_last(const EGLConfig *configs, EGLint count)
{
    assert_true(config_value(configs[0], EGL_RED_SIZE) <= 8);
    assert_true(config_value(configs[count - 1], EGL_RED_SIZE) > 8);
    for (EGLint i = 1; i < count; i++)
        assert_false(config_value(configs[i - 1], EGL_RED_SIZE) > 8 &&
                     config_value(configs[i], EGL_RED_SIZE) <= 8);
}

EGL_TEST(deep_configs_come_last_in_ids_and_in_lists)
{
    EGLConfig configs[128];
    EGLint count = 0;
    assert_egl_ok(eglGetConfigs(fixture.display, configs, COUNT_OF(configs), &count));
    for (EGLint i = 0; i < count; i++)
        assert_int_equal(config_value(configs[i], EGL_CONFIG_ID), i + 1);
    assert_deep_ones_are_last(configs, count);
    assert_egl_ok(
        eglChooseConfig(fixture.display, ATTRIBS(PBUFFER, RGB(1)), configs, COUNT_OF(configs), &count));
    assert_deep_ones_are_last(configs, count);
    for (EGLint i = 0; i < count; i++)
        assert_int_equal(config_value(configs[i], EGL_COLOR_COMPONENT_TYPE_EXT),
                         EGL_COLOR_COMPONENT_TYPE_FIXED_EXT);
}

EGL_TEST(deep_configs_are_there_for_the_asking)
{
    assert_true(has_extension("EGL_EXT_pixel_format_float"));
    assert_bits(choose_config(ATTRIBS(PBUFFER, RGB(10))), "10 10 10 2, 0 0");
    assert_bits(choose_config(ATTRIBS(PBUFFER, FLOATS, EGL_DEPTH_SIZE, 24, EGL_STENCIL_SIZE, 8)),
                "16 16 16 16, 24 8");
    assert_int_equal(config_value(choose_config(ATTRIBS(PBUFFER, FLOATS)), EGL_BUFFER_SIZE), 64);

    EGLint count = -1;
    assert_egl_ok(eglChooseConfig(fixture.display, ATTRIBS(PBUFFER, RGB(16)), NULL, 0, &count));
    assert_int_equal(count, 0);
    assert_egl_fails(eglChooseConfig(fixture.display, ATTRIBS(EGL_COLOR_COMPONENT_TYPE_EXT, EGL_RGB_BUFFER),
                                     NULL, 0, &count),
                     EGL_BAD_ATTRIBUTE);
    assert_egl_fails(eglCreatePbufferSurface(fixture.display, choose_config(ATTRIBS(PBUFFER, FLOATS)),
                                             ATTRIBS(EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB)),
                     EGL_BAD_MATCH);
}
