/* Pictures that llvmpipe once drew, in tests/es1/llvmpipe. They stand in where Mesa is built without ES 1.1,
 * as Debian's is from release 13 on. Each is SURFACE_SIZE square, in RGBA bytes, with its bottom row first.
 */
#pragma once

#include <stdbool.h>

/* Returns false if the scene has no picture. */
bool load_recorded_picture(const char *name, void *pixels);
void record_picture(const char *name, const void *pixels);
