/* Stands in for Android's hardware buffers. The library is both libnativewindow.so, which vkegl finds already
 * open, and a Vulkan layer that offers VK_ANDROID_external_memory_android_hardware_buffer.
 *
 * A validation layer that was built for Linux does not know that extension's structures. So this layer goes
 * on top: it checks the extension's own rules, and turns each import into one of a dma-buf for the system
 * layer. */
#pragma once

#include <stdatomic.h>
#include <stdint.h>
#include <vulkan/vulkan_core.h>

enum buffer_format {
    FORMAT_RGBA8 = 1,
    FORMAT_RGBX8 = 2,
    FORMAT_RGB565 = 4,
    FORMAT_RGBA16F = 0x16,
    FORMAT_BLOB = 0x21,
    FORMAT_YUV420 = 0x23,
    FORMAT_RGB10_A2 = 0x2b,
    FORMAT_DEPTH16 = 0x30,
    FORMAT_R8 = 0x38,
    FORMAT_YV12 = 0x32315659,
};

enum buffer_usage {
    USAGE_CPU_READ = 3,
    USAGE_SAMPLED = 0x100,
    USAGE_FRAMEBUFFER = 0x200,
    USAGE_PROTECTED = 0x4000,
    USAGE_CUBE_MAP = 0x2000000,
    USAGE_MIPMAPS = 0x4000000,
};

/* The NDK's AHardwareBuffer_Desc. */
struct buffer_description {
    uint32_t width, height, layers, format;
    uint64_t usage;
    uint32_t stride, rfu0;
    uint64_t rfu1;
};

/* A test makes its own. */
struct AHardwareBuffer {
    struct buffer_description description;
    atomic_int references;
    /* A dma-buf that is laid out by place_planes. A buffer with layers or mipmaps does not use it: each
     * import of one gets new memory. */
    int fd;
    /* What the driver suggests. */
    VkSamplerYcbcrModelConversion model;
    VkSamplerYcbcrRange range;
};

#pragma GCC visibility push(default)

void AHardwareBuffer_describe(const struct AHardwareBuffer *buffer, struct buffer_description *out);
/* Puts the layer on top of those that instances get from now on. */
void enable_android_layer(void);

#pragma GCC visibility pop
