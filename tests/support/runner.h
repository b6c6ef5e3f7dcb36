/* The test runner. A file defines its tests with TEST(name) { ... } and has no main. They run in order, under
 * the validation layer, and a finding fails the test that caused it. The program's one optional argument is a
 * pattern that picks tests, as in `test_gles_draw 'line*'`.
 *
 * VKEGL_TEST_VALIDATION=chromium uses Chromium's layer, and =off uses none. =inherited uses the system's with
 * the settings that are in the environment, to test a tool that makes them.
 * VKEGL_TEST_STRICT=1 puts the strict device of layer/strict/strict.h below it. */
#pragma once

#include "layer/layer.h"
#include "util/macros.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

struct test {
    const char *name;
    void (*set_up)(void), (*run)(void), (*tear_down)(void);
};

#define FIXTURE_TEST(name, set_up, tear_down)                              \
    static void test_##name(void);                                         \
    __attribute__((constructor)) static void register_##name(void)         \
    {                                                                      \
        static struct test test = {#name, set_up, test_##name, tear_down}; \
        register_test(&test, __COUNTER__);                                 \
    }                                                                      \
    static void test_##name(void)

#define TEST(name) FIXTURE_TEST(name, NULL, NULL)

void register_test(struct test *test, size_t position);
/* These two are for constructors. support/dma_buf.h calls them. */
void enable_system_layer(void);
void run_only(struct test *test);
/* Runs once after the last test, the latest first. An atexit handler would be too late for the validation
 * layer. */
void after_all_tests(void (*function)(void));
_Noreturn void fail_at(const char *file, int line, const char *format, ...) PRINTF_LIKE(3, 4);
#define FAIL(...) fail_at(__FILE__, __LINE__, __VA_ARGS__)

/* The generator restarts for each test, from the test's name and VKEGL_TEST_SEED. It is for one thread. */
uint32_t random_u32(void);
/* Both ends are included. */
int random_int(int low, int high);
float random_float(float low, float high);
void random_bytes(void *data, size_t size);
