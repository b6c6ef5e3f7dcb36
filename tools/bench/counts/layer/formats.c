/* The size of a texel. */
#include "counts/layer/layer.h"

/* Each row holds for the formats after the row before it. */
static const struct {
    VkFormat last;
    double bytes;
} sizes[] = {
    {VK_FORMAT_UNDEFINED, 0},
    {VK_FORMAT_R4G4_UNORM_PACK8, 1},
    {VK_FORMAT_A1R5G5B5_UNORM_PACK16, 2},
    {VK_FORMAT_R8_SRGB, 1},
    {VK_FORMAT_R8G8_SRGB, 2},
    {VK_FORMAT_B8G8R8_SRGB, 3},
    {VK_FORMAT_A2B10G10R10_SINT_PACK32, 4},
    {VK_FORMAT_R16_SFLOAT, 2},
    {VK_FORMAT_R16G16_SFLOAT, 4},
    {VK_FORMAT_R16G16B16_SFLOAT, 6},
    {VK_FORMAT_R16G16B16A16_SFLOAT, 8},
    {VK_FORMAT_R32_SFLOAT, 4},
    {VK_FORMAT_R32G32_SFLOAT, 8},
    {VK_FORMAT_R32G32B32_SFLOAT, 12},
    {VK_FORMAT_R32G32B32A32_SFLOAT, 16},
    {VK_FORMAT_R64_SFLOAT, 8},
    {VK_FORMAT_R64G64_SFLOAT, 16},
    {VK_FORMAT_R64G64B64_SFLOAT, 24},
    {VK_FORMAT_R64G64B64A64_SFLOAT, 32},
    {VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, 4},
    /* The depth alone. */
    {VK_FORMAT_D16_UNORM, 2},
    {VK_FORMAT_D32_SFLOAT, 4},
    {VK_FORMAT_S8_UINT, 0},
    {VK_FORMAT_D16_UNORM_S8_UINT, 2},
    {VK_FORMAT_D24_UNORM_S8_UINT, 3},
    {VK_FORMAT_D32_SFLOAT_S8_UINT, 4},
    {VK_FORMAT_BC1_RGBA_SRGB_BLOCK, 0.5},
    {VK_FORMAT_BC3_SRGB_BLOCK, 1},
    {VK_FORMAT_BC4_SNORM_BLOCK, 0.5},
    {VK_FORMAT_BC7_SRGB_BLOCK, 1},
    {VK_FORMAT_ETC2_R8G8B8A1_SRGB_BLOCK, 0.5},
    {VK_FORMAT_ETC2_R8G8B8A8_SRGB_BLOCK, 1},
    {VK_FORMAT_EAC_R11_SNORM_BLOCK, 0.5},
    {VK_FORMAT_EAC_R11G11_SNORM_BLOCK, 1},
    /* Extensions' formats are taken to be as large as RGBA8, but for the two of 4 bits a channel. */
    {VK_FORMAT_A4R4G4B4_UNORM_PACK16 - 1, 4},
    {VK_FORMAT_A4B4G4R4_UNORM_PACK16, 2},
    {VK_FORMAT_MAX_ENUM, 4},
};

double texel_bytes(VkFormat format, VkImageAspectFlags aspects)
{
    static const uint8_t astc_texels[] = {16, 20, 25, 30, 36, 40, 48, 64, 50, 60, 80, 100, 120, 144};
    size_t astc = ((size_t)format - VK_FORMAT_ASTC_4x4_UNORM_BLOCK) / 2;
    if (astc < COUNT_OF(astc_texels))
        return 16.0 / astc_texels[astc];
    size_t row = 0;
    while (format > sizes[row].last)
        row++;
    bool has_stencil = format >= VK_FORMAT_S8_UINT && format <= VK_FORMAT_D32_SFLOAT_S8_UINT;
    return (aspects & ~VK_IMAGE_ASPECT_STENCIL_BIT ? sizes[row].bytes : 0) +
           (has_stencil && aspects & VK_IMAGE_ASPECT_STENCIL_BIT);
}
