/* Tests that repeat something very often run on a Vulkan driver that accepts every call and draws nothing,
 * with the test layer but without validation. VKEGL_TEST_NULL_DRIVER=off skips them. */
#pragma once

#include "support/harness.h"

/* No display is initialized when the test starts, and the default one is terminated after it. */
#define NULL_DRIVER_TEST(name) FIXTURE_TEST(name, set_up_null_driver, tear_down_null_driver)

void set_up_null_driver(void);
void tear_down_null_driver(void);
