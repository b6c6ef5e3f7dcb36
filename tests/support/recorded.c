#include "support/recorded.h"

#include "support/harness.h"

#include <limits.h>
#include <png.h>
#include <stdio.h>

/* A negative stride makes the file upright. */
#define STRIDE (-SURFACE_SIZE * 4)

static const char *path_of(const char *name)
{
    static char path[PATH_MAX];
    snprintf(path, sizeof(path), TEST_SOURCE_DIR "/es1/llvmpipe/%s.png", name);
    return path;
}

bool load_recorded_picture(const char *name, void *pixels)
{
    png_image image = {.version = PNG_IMAGE_VERSION};
    if (!png_image_begin_read_from_file(&image, path_of(name)))
        return false;
    assert_true(image.width == SURFACE_SIZE && image.height == SURFACE_SIZE);
    image.format = PNG_FORMAT_RGBA;
    if (!png_image_finish_read(&image, NULL, pixels, STRIDE, NULL))
        FAIL("cannot read %s: %s", path_of(name), image.message);
    return true;
}

void record_picture(const char *name, const void *pixels)
{
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = SURFACE_SIZE,
                       .height = SURFACE_SIZE,
                       .format = PNG_FORMAT_RGBA};
    if (!png_image_write_to_file(&image, path_of(name), 0, pixels, STRIDE, NULL))
        FAIL("cannot write %s: %s", path_of(name), image.message);
}
