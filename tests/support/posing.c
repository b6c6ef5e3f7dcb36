#include "support/posing.h"

#include <stdio.h>

#define STRICT_LAYER "VK_LAYER_VKEGL_strict"

enum { OPTIONS, DRIVER, WORKAROUNDS, DISABLED, LAYERS, VARIABLE_COUNT };
static const char *const names[VARIABLE_COUNT] = {"VKEGL_TEST_STRICT", "VKEGL_TEST_DRIVER",
                                                  "VKEGL_WORKAROUNDS", "VKEGL_DISABLE", "VK_INSTANCE_LAYERS"};
static char *saved[VARIABLE_COUNT];
static bool posing;

static void set_variable(size_t which, const char *value)
{
    assert_int_equal(value ? setenv(names[which], value, 1) : unsetenv(names[which]), 0);
}

/* The Vulkan loader reads its variables for each new instance, and the instance goes with the last display.
 */
static void terminate(void)
{
    tear_down_fixture();
    eglTerminate(eglGetDisplay(EGL_DEFAULT_DISPLAY));
}

void pose(const char *options, const char *driver, const char *workarounds)
{
    terminate();
    for (size_t i = 0; !posing && i < VARIABLE_COUNT; i++) {
        const char *value = getenv(names[i]);
        saved[i] = value ? strdup(value) : NULL;
    }
    posing = true;
    char layers[256];
    snprintf(layers, sizeof(layers), "%s%s", saved[LAYERS],
             strstr(saved[LAYERS], STRICT_LAYER) ? "" : ":" STRICT_LAYER);
    set_variable(OPTIONS, options);
    set_variable(DRIVER, driver);
    set_variable(WORKAROUNDS, workarounds);
    set_variable(DISABLED, NULL);
    set_variable(LAYERS, layers);
}

void pose_es3(const char *options, const char *driver, const char *workarounds)
{
    pose(options, driver, workarounds);
    set_up_es3();
}

void stop_posing(void)
{
    for (size_t i = 0; posing && i < VARIABLE_COUNT; i++) {
        set_variable(i, saved[i]);
        free(saved[i]);
    }
    posing = false;
    test_layer.quiet = false;
    terminate();
}

void start_without(const char *capabilities)
{
    stop_posing();
    char list[512], *suite = strdup(getenv(names[DISABLED]) ? getenv(names[DISABLED]) : "");
    assert_in_range(snprintf(list, sizeof(list), "%s,%s", capabilities, suite), 0, sizeof(list) - 1);
    set_variable(DISABLED, list);
    set_up_display();
    set_variable(DISABLED, *suite ? suite : NULL);
    free(suite);
}
