/* How texels lie in a dma-buf, for each format and modifier of the system layer. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <vulkan/vulkan_core.h>

#define MODIFIER_LINEAR UINT64_C(0)
/* Made up, for formats of one plane. Texels lie in tiles of 4 by 4, and a second plane has a byte for each
 * tile, with which the tile's bytes are XORed. */
#define MODIFIER_TILED UINT64_C(0x7f00000000000001)
/* Made up. The rows run from the bottom, and the device can only sample it. */
#define MODIFIER_SAMPLED UINT64_C(0x7f00000000000002)

/* The device takes only offsets and pitches that are multiples of this. */
#define LAYOUT_ALIGNMENT 16
#define MAX_PLANES 4

struct buffer_layout {
    VkFormat format;
    uint32_t width, height;
    uint64_t modifier;
    struct plane_place {
        uint64_t offset, pitch;
    } planes[MAX_PLANES];
};

/* A texel of a packed 4:2:2 format is here a pair of pixels. */
struct plane_size {
    uint32_t width, height, texel_bytes;
};

#pragma GCC visibility push(default)

/* 0 for a format that the layer does not know. */
uint32_t format_plane_count(VkFormat format);
/* With those that the modifier adds. 0 if the two do not go together. */
uint32_t memory_plane_count(VkFormat format, uint64_t modifier);

/* Of one of the format's planes. */
struct plane_size plane_size(const struct buffer_layout *layout, uint32_t plane);
/* Where a plane of memory ends, and where the last of them does. */
uint64_t plane_end(const struct buffer_layout *layout, uint32_t plane);
uint64_t layout_end(const struct buffer_layout *layout);
bool is_valid_layout(const struct buffer_layout *layout);
/* Puts the planes one after the other, with rows that are longer than they need be. */
void place_planes(struct buffer_layout *layout);

/* `memory` has, for each plane of memory, the address from which its offset counts. */
void load_texel(const struct buffer_layout *layout, uint8_t *const *memory, uint32_t plane, uint32_t x,
                uint32_t y, void *texel);
void store_texel(const struct buffer_layout *layout, uint8_t *const *memory, uint32_t plane, uint32_t x,
                 uint32_t y, const void *texel);
/* Fills the plane that the modifier adds, if any, so that the texels cannot be read without it. */
void scramble_tiles(const struct buffer_layout *layout, uint8_t *const *memory);

#pragma GCC visibility pop
