#include "support/runner.h"

#include "support/validation.h"

#include <dlfcn.h>
#include <signal.h>
#include <stdio.h>

static struct CMUnitTest tests[512];
static size_t test_count;
static struct test *only_test;
static bool with_system_layer;
static void (*endings[8])(void);
static uint64_t random_state;

uint32_t random_u32(void)
{
    random_state = random_state * UINT64_C(6364136223846793005) + 1;
    return (uint32_t)((random_state ^ random_state >> 22) >> 32);
}

int random_int(int low, int high)
{
    return (int)(low + random_u32() % ((int64_t)high - low + 1));
}

float random_float(float low, float high)
{
    return low + (high - low) * (float)(random_u32() >> 8) / (float)(1 << 24);
}

void random_bytes(void *data, size_t size)
{
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)data)[i] = (uint8_t)random_u32();
}

static void seed_random(const char *name)
{
    const char *seed = getenv("VKEGL_TEST_SEED");
    random_state = seed ? strtoull(seed, NULL, 0) : 1;
    for (; *name; name++)
        random_state = random_state * 31 + (uint8_t)*name;
}

void fail_at(const char *file, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vprint_error(format, arguments);
    va_end(arguments);
    print_error("\n");
    _fail(file, line);
    abort();
}

static int check_findings(void)
{
    unsigned findings = atomic_exchange(&test_layer.findings, 0);
    if (findings)
        print_error("%u validation findings\n", findings);
    return findings != 0;
}

/* cmocka would catch a crash and go on, into a tear-down that waits for ever for the locks that were held. */
static const int crashes[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE};
static struct sigaction crash_actions[COUNT_OF(crashes)];

/* The set-up is part of the test, so that it may skip. */
static void start_test(void **state)
{
    const struct test *test = *state;
    for (size_t i = 0; i < COUNT_OF(crashes); i++)
        sigaction(crashes[i], &crash_actions[i], NULL);
    seed_random(test->name);
    if (test->set_up)
        test->set_up();
    reset_vulkan_counts();
    test->run();
}

static int finish_test(void **state)
{
    const struct test *test = *state;
    if (test->tear_down)
        test->tear_down();
    return check_findings();
}

void register_test(struct test *test, size_t position)
{
    if (position >= COUNT_OF(tests))
        abort();
    tests[position] = (struct CMUnitTest){test->name, start_test, NULL, finish_test, test};
    test_count = MAX(test_count, position + 1);
}

void run_only(struct test *test)
{
    only_test = test;
}

void enable_system_layer(void)
{
    with_system_layer = true;
}

#define LAYERS TEST_BINARY_DIR "/layers/"

void after_all_tests(void (*function)(void))
{
    size_t i = 0;
    while (endings[i] && endings[i] != function) {
        if (++i == COUNT_OF(endings))
            abort();
    }
    endings[i] = function;
}

static bool validation_is(const char *choice)
{
    const char *value = getenv("VKEGL_TEST_VALIDATION");
    return value && strcmp(value, choice) == 0;
}

/* The manifests in LAYERS do not know their layers' versions, so the loader is asked for the system's own.
 * Chromium's layer is as new as the browser. */
static void set_validation_settings(void)
{
    unsetenv("VK_LAYER_PATH");
    unsetenv("VK_LAYER_ENABLES");
    unsetenv("VK_LAYER_DISABLES");
    if (!validation_check_synchronization(!validation_is("chromium") && validation_layer_is_old()))
        abort();
}

/* Some loaders stack layers in the order that they find them, so the folders are listed from the top too. */
static void enable_layers(void)
{
    bool off = validation_is("off"), chromium = validation_is("chromium");
    if (!off && !validation_is("inherited"))
        set_validation_settings();
    char names[128];
    snprintf(names, sizeof(names), "VK_LAYER_VKEGL_test%s%s%s", off ? "" : ":" VALIDATION_LAYER,
             with_system_layer ? ":VK_LAYER_VKEGL_system" : "",
             getenv("VKEGL_TEST_STRICT") ? ":VK_LAYER_VKEGL_strict" : "");
    setenv("VK_INSTANCE_LAYERS", names, 1);
    setenv("VK_LAYER_PATH",
           chromium ? LAYERS "test:" LAYERS "chromium:" LAYERS "system:" LAYERS "strict"
                    : LAYERS "test:" LAYERS "validation:" LAYERS "system:" LAYERS "strict",
           1);
}

int main(int argc, char **argv)
{
    setvbuf(stdout, NULL, _IOLBF, 0);
    setenv("XDG_CACHE_HOME", TEST_BINARY_DIR "/cache", 1);
    enable_layers();
    /* The strict layer handles SIGSEGV once it is loaded, and each test must start with that handler. */
    if (!dlopen(LAYERS "strict/libvkegl_strict_layer.so", RTLD_NOW))
        abort();
    for (size_t i = 0; i < COUNT_OF(crashes); i++)
        sigaction(crashes[i], NULL, &crash_actions[i]);
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    if (only_test) {
        register_test(only_test, 0);
        test_count = 1;
    }
    int failures = _cmocka_run_group_tests(argv[0], tests, test_count, NULL, NULL);
    test_layer.exit_on_finding = true;
    for (size_t i = COUNT_OF(endings); i--;) {
        if (endings[i])
            endings[i]();
    }
    return failures || check_findings() ? EXIT_FAILURE : EXIT_SUCCESS;
}

/* The sanitizers look for these. The validation layer and the drivers have leaks of their own. A leaked
 * Vulkan object is a validation finding. */
#define SANITIZER_SETTING(name, text)                              \
    __attribute__((visibility("default"))) const char *name(void); \
    const char *name(void)                                         \
    {                                                              \
        return text;                                               \
    }
/* NOLINTBEGIN(bugprone-reserved-identifier) */
SANITIZER_SETTING(__lsan_default_suppressions,
                  "leak:libVkLayer_\nleak:libvulkan_lvp\nleak:libvk_swiftshader\nleak:__cxa_thread_atexit\n")
SANITIZER_SETTING(__lsan_default_options, "print_suppressions=0")
/* All are inside lavapipe. Its queue's thread frees pipelines, under a lock that the sanitizer cannot see. */
SANITIZER_SETTING(__tsan_default_suppressions, "race_top:pthread_barrier_destroy\n"
                                               "race:compile_compute\n"
                                               "race:hook_vkCreateGraphicsPipelines\n")
SANITIZER_SETTING(__ubsan_default_options, "print_stacktrace=1")
/* NOLINTEND(bugprone-reserved-identifier) */
