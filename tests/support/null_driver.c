#include "support/null_driver.h"

static struct {
    const char *name, *value;
    char *saved;
} variables[] = {
    {"VK_ICD_FILENAMES", TEST_BINARY_DIR "/null_driver.json", NULL},
    {"VK_DRIVER_FILES", NULL, NULL},
    {"VKEGL_DEVICE", NULL, NULL},
    {"VK_INSTANCE_LAYERS", "VK_LAYER_VKEGL_test", NULL},
};

static void set_variable(const char *name, const char *value)
{
    assert_int_equal(value ? setenv(name, value, 1) : unsetenv(name), 0);
}

/* The Vulkan loader reads its variables for each new instance, and the instance goes with the last display.
 */
static void terminate(void)
{
    tear_down_fixture();
    eglTerminate(eglGetDisplay(EGL_DEFAULT_DISPLAY));
}

void set_up_null_driver(void)
{
    terminate();
    for (size_t i = 0; i < COUNT_OF(variables); i++) {
        const char *value = getenv(variables[i].name);
        variables[i].saved = value ? strdup(value) : NULL;
        set_variable(variables[i].name, variables[i].value);
    }
    const char *choice = getenv("VKEGL_TEST_NULL_DRIVER");
    if (choice && strcmp(choice, "off") == 0)
        skip();
}

void tear_down_null_driver(void)
{
    for (size_t i = 0; i < COUNT_OF(variables); i++) {
        set_variable(variables[i].name, variables[i].saved);
        free(variables[i].saved);
    }
    terminate();
}
