/* Tests on a strict device of their own choosing, whichever way the suite is run. */
#pragma once

#include "support/harness.h"

/* The test calls one of the functions below, as often as it likes. Afterwards the environment is as it was.
 */
#define POSING_TEST(name) FIXTURE_TEST(name, NULL, stop_posing)

/* Terminates the default display, and sets VKEGL_TEST_STRICT, VKEGL_TEST_DRIVER and VKEGL_WORKAROUNDS for the
 * next one; see layer/strict/strict.h. The last two may be NULL. */
void pose(const char *options, const char *driver, const char *workarounds);
/* The same, and then the ES 3.0 fixture. */
void pose_es3(const char *options, const char *driver, const char *workarounds);
void stop_posing(void);
/* In place of a pose: the display's fixture on the suite's own device, which also lacks these capabilities.
 */
void start_without(const char *capabilities);
