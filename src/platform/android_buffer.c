/* The declarations stand for the NDK's <android/hardware_buffer.h>, so that every build compiles this. */
#include "platform/android_buffer.h"

#include "platform/platform.h"

enum { FORMAT_RGBX_8888 = 2, FORMAT_BLOB = 0x21 };
enum {
    USAGE_SAMPLED = 1 << 8,
    USAGE_FRAMEBUFFER = 1 << 9,
    USAGE_PROTECTED = 1 << 14,
    USAGE_CUBE_MAP = 1 << 25,
    USAGE_MIPMAP_COMPLETE = 1 << 26,
};

struct description {
    uint32_t width, height, layers, format;
    uint64_t usage;
    uint32_t stride, reserved[3];
};

void AHardwareBuffer_describe(const struct AHardwareBuffer *buffer, struct description *out);

/* clang-format off */
#define SYMBOLS(X) X(AHardwareBuffer_describe)

static struct { SYMBOLS(SYMBOL_POINTER) } android;
/* clang-format on */

bool android_has_buffers(void)
{
    return platform_load("libnativewindow.so", SYMBOLS(SYMBOL_NAME), &android);
}

const char *android_describe_buffer(struct AHardwareBuffer *buffer, struct gpu_hardware_buffer *out)
{
    struct description it = {0};
    android.AHardwareBuffer_describe(buffer, &it);
    if (!it.width || !it.height || !it.layers || it.format == FORMAT_BLOB)
        return "the buffer holds no image";
    if (!(it.usage & (USAGE_SAMPLED | USAGE_FRAMEBUFFER)))
        return "the buffer's usage has neither GPU_SAMPLED_IMAGE nor GPU_FRAMEBUFFER";
    if (it.usage & USAGE_PROTECTED)
        return "protected content is not supported";
    bool cube = it.usage & USAGE_CUBE_MAP;
    if (cube && (it.layers != 6 || it.width != it.height))
        return "a cube map must have six square layers";
    *out = (struct gpu_hardware_buffer){
        .handle = buffer,
        .shape = {.type = cube ? GPU_IMAGE_CUBE : GPU_IMAGE_2D,
                  .width = it.width,
                  .height = it.height,
                  .depth = it.layers,
                  .levels = it.usage & USAGE_MIPMAP_COMPLETE ? 1 + log2_floor(MAX(it.width, it.height)) : 1},
        .usage = (it.usage & USAGE_SAMPLED ? VK_IMAGE_USAGE_SAMPLED_BIT : 0) |
                 (it.usage & USAGE_FRAMEBUFFER ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT : 0),
        .opaque = it.format == FORMAT_RGBX_8888,
    };
    return NULL;
}
