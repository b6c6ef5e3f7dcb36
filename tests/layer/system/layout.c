#include "layer/system/layout.h"

#include "util/macros.h"

#define TILE 4

static const struct shape {
    VkFormat format;
    uint8_t texel_bytes[3]; /* for each plane */
    uint8_t across, down;   /* how many pixels share a texel of the last planes */
} shapes[] = {
#define PLAIN(format, bytes)              \
    {                                     \
        VK_FORMAT_##format, {bytes}, 1, 1 \
    }
    PLAIN(R8_UNORM, 1),
    PLAIN(R8G8_UNORM, 2),
    PLAIN(R16_UNORM, 2),
    PLAIN(R5G6B5_UNORM_PACK16, 2),
    PLAIN(B5G6R5_UNORM_PACK16, 2),
    PLAIN(A1R5G5B5_UNORM_PACK16, 2),
    PLAIN(R8G8B8_UNORM, 3),
    PLAIN(R16G16_UNORM, 4),
    PLAIN(R8G8B8A8_UNORM, 4),
    PLAIN(R8G8B8A8_SRGB, 4),
    PLAIN(B8G8R8A8_UNORM, 4),
    PLAIN(B8G8R8A8_SRGB, 4),
    PLAIN(A2R10G10B10_UNORM_PACK32, 4),
    PLAIN(A2B10G10R10_UNORM_PACK32, 4),
    PLAIN(R16G16B16A16_UNORM, 8),
    PLAIN(R16G16B16A16_SFLOAT, 8),
    {VK_FORMAT_G8B8G8R8_422_UNORM, {4}, 2, 1},
    {VK_FORMAT_B8G8R8G8_422_UNORM, {4}, 2, 1},
    {VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, {1, 2}, 2, 2},
    {VK_FORMAT_G8_B8R8_2PLANE_422_UNORM, {1, 2}, 2, 1},
    {VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM, {1, 1, 1}, 2, 2},
    {VK_FORMAT_G8_B8_R8_3PLANE_422_UNORM, {1, 1, 1}, 2, 1},
    {VK_FORMAT_G8_B8_R8_3PLANE_444_UNORM, {1, 1, 1}, 1, 1},
    {VK_FORMAT_G10X6_B10X6R10X6_2PLANE_420_UNORM_3PACK16, {2, 4}, 2, 2},
    {VK_FORMAT_G12X4_B12X4R12X4_2PLANE_420_UNORM_3PACK16, {2, 4}, 2, 2},
    {VK_FORMAT_G16_B16R16_2PLANE_420_UNORM, {2, 4}, 2, 2},
};

static const struct shape *shape_of(VkFormat format)
{
    static const struct shape unknown = {VK_FORMAT_UNDEFINED, {0}, 1, 1};
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        if (shapes[i].format == format)
            return &shapes[i];
    }
    return &unknown;
}

uint32_t format_plane_count(VkFormat format)
{
    const uint8_t *bytes = shape_of(format)->texel_bytes;
    return !!bytes[0] + !!bytes[1] + !!bytes[2];
}

uint32_t memory_plane_count(VkFormat format, uint64_t modifier)
{
    uint32_t count = format_plane_count(format);
    if (modifier == MODIFIER_TILED)
        return count == 1 ? 2 : 0;
    return modifier == MODIFIER_LINEAR || modifier == MODIFIER_SAMPLED ? count : 0;
}

struct plane_size plane_size(const struct buffer_layout *layout, uint32_t plane)
{
    const struct shape *shape = shape_of(layout->format);
    if (!plane && shape->texel_bytes[1])
        return (struct plane_size){layout->width, layout->height, shape->texel_bytes[0]};
    return (struct plane_size){divide_up(layout->width, shape->across),
                               divide_up(layout->height, shape->down), shape->texel_bytes[plane]};
}

/* The same for a plane of memory. */
static struct plane_size stored_size(const struct buffer_layout *layout, uint32_t plane)
{
    if (layout->modifier != MODIFIER_TILED)
        return plane_size(layout, plane);
    struct plane_size size = plane_size(layout, 0);
    uint32_t across = divide_up(size.width, TILE), down = divide_up(size.height, TILE);
    return plane ? (struct plane_size){across, down, 1}
                 : (struct plane_size){across * TILE, down * TILE, size.texel_bytes};
}

static uint64_t row_bytes(const struct buffer_layout *layout, uint32_t plane)
{
    struct plane_size size = stored_size(layout, plane);
    return (uint64_t)size.width * size.texel_bytes;
}

uint64_t plane_end(const struct buffer_layout *layout, uint32_t plane)
{
    return layout->planes[plane].offset + layout->planes[plane].pitch * stored_size(layout, plane).height;
}

uint64_t layout_end(const struct buffer_layout *layout)
{
    uint64_t end = 0;
    for (uint32_t i = 0; i < memory_plane_count(layout->format, layout->modifier); i++)
        end = MAX(end, plane_end(layout, i));
    return end;
}

bool is_valid_layout(const struct buffer_layout *layout)
{
    uint32_t count = memory_plane_count(layout->format, layout->modifier);
    for (uint32_t i = 0; i < count; i++) {
        struct plane_place place = layout->planes[i];
        if ((place.offset | place.pitch) % LAYOUT_ALIGNMENT || (place.offset | place.pitch) > UINT32_MAX ||
            place.pitch < row_bytes(layout, i))
            return false;
    }
    return count;
}

void place_planes(struct buffer_layout *layout)
{
    /* Real drivers ask for up to this. */
    const uint64_t alignment = 256;
    for (uint32_t i = 0; i < memory_plane_count(layout->format, layout->modifier); i++) {
        layout->planes[i] = (struct plane_place){i ? plane_end(layout, i - 1) : 0,
                                                 align_up(row_bytes(layout, i) + 1, alignment)};
    }
}

static uint8_t *row_at(const struct buffer_layout *layout, uint8_t *const *memory, uint32_t plane, uint32_t y)
{
    return memory[plane] + layout->planes[plane].offset + layout->planes[plane].pitch * y;
}

struct stored_texel {
    uint8_t *bytes, key;
    uint32_t size;
};

static struct stored_texel find_texel(const struct buffer_layout *layout, uint8_t *const *memory,
                                      uint32_t plane, uint32_t x, uint32_t y)
{
    struct plane_size size = plane_size(layout, plane);
    uint8_t key = 0;
    if (layout->modifier == MODIFIER_SAMPLED) {
        y = size.height - 1 - y;
    } else if (layout->modifier == MODIFIER_TILED) {
        key = row_at(layout, memory, 1, y / TILE)[x / TILE];
        x = (x / TILE * TILE + y % TILE) * TILE + x % TILE;
        y -= y % TILE;
    }
    return (struct stored_texel){row_at(layout, memory, plane, y) + x * size.texel_bytes, key,
                                 size.texel_bytes};
}

void load_texel(const struct buffer_layout *layout, uint8_t *const *memory, uint32_t plane, uint32_t x,
                uint32_t y, void *texel)
{
    struct stored_texel stored = find_texel(layout, memory, plane, x, y);
    for (uint32_t i = 0; i < stored.size; i++)
        ((uint8_t *)texel)[i] = stored.bytes[i] ^ stored.key;
}

void store_texel(const struct buffer_layout *layout, uint8_t *const *memory, uint32_t plane, uint32_t x,
                 uint32_t y, const void *texel)
{
    struct stored_texel stored = find_texel(layout, memory, plane, x, y);
    for (uint32_t i = 0; i < stored.size; i++)
        stored.bytes[i] = ((const uint8_t *)texel)[i] ^ stored.key;
}

void scramble_tiles(const struct buffer_layout *layout, uint8_t *const *memory)
{
    if (layout->modifier != MODIFIER_TILED)
        return;
    struct plane_size tiles = stored_size(layout, 1);
    for (uint32_t y = 0; y < tiles.height; y++) {
        for (uint32_t x = 0; x < tiles.width; x++)
            row_at(layout, memory, 1, y)[x] = (uint8_t)(0x5a + 7 * x + 31 * y);
    }
}
