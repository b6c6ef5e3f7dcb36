/* A custom or opaque black border is undefined with a swizzled view, unless the sampler is told the swizzle.
 * So is a depth view whose alpha is ONE. The validation layer checks neither. */
#include "layer/strict/strict.h"

#include <string.h>

#define MAX_TEXTURES 96

struct sampler {
    bool minds_swizzle;
    VkComponentMapping told;
};

struct template
{
    uint32_t count;
    size_t offsets[MAX_TEXTURES];
};

static struct notes samplers, views, templates;

static VkComponentMapping plain(VkComponentMapping mapping)
{
    VkComponentSwizzle *components[] = {&mapping.r, &mapping.g, &mapping.b, &mapping.a};
    for (uint32_t c = 0; c < COUNT_OF(components); c++) {
        if (*components[c] == VK_COMPONENT_SWIZZLE_R + c)
            *components[c] = VK_COMPONENT_SWIZZLE_IDENTITY;
    }
    return mapping;
}

static struct sampler note_on_Sampler(const VkSamplerCreateInfo *info)
{
    const VkSamplerAddressMode border = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
    const VkSamplerBorderColorComponentMappingCreateInfoEXT *mapping = strict_find_structure(
        info->pNext, VK_STRUCTURE_TYPE_SAMPLER_BORDER_COLOR_COMPONENT_MAPPING_CREATE_INFO_EXT);
    bool used = info->addressModeU == border || info->addressModeV == border || info->addressModeW == border;
    bool uniform = info->borderColor == VK_BORDER_COLOR_FLOAT_TRANSPARENT_BLACK ||
                   info->borderColor == VK_BORDER_COLOR_INT_TRANSPARENT_BLACK ||
                   info->borderColor == VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE ||
                   info->borderColor == VK_BORDER_COLOR_INT_OPAQUE_WHITE;
    return (struct sampler){used && !uniform, mapping ? plain(mapping->components) : (VkComponentMapping){0}};
}

static VkComponentMapping note_on_ImageView(const VkImageViewCreateInfo *info)
{
    if (info->subresourceRange.aspectMask != VK_IMAGE_ASPECT_COLOR_BIT &&
        info->components.a == VK_COMPONENT_SWIZZLE_ONE)
        strict_finding("depth-swizzle", "a swizzle of ONE is undefined for depth and stencil");
    return plain(info->components);
}

static struct template note_on_DescriptorUpdateTemplate(const VkDescriptorUpdateTemplateCreateInfo *info)
{
    struct template template = {0};
    for (uint32_t i = 0; i < info->descriptorUpdateEntryCount; i++) {
        const VkDescriptorUpdateTemplateEntry *entry = &info->pDescriptorUpdateEntries[i];
        if (entry->descriptorType == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER &&
            template.count < MAX_TEXTURES)
            template.offsets[template.count++] = entry->offset;
    }
    return template;
}

#define NOTED(Type, notes)                                                                           \
    static VkResult hook_vkCreate##Type(VkDevice device, const Vk##Type##CreateInfo *info,           \
                                        const VkAllocationCallbacks *allocator, Vk##Type *out)       \
    {                                                                                                \
        VkResult result = AFTER(border_hooks, device, vkCreate##Type)(device, info, allocator, out); \
        __typeof__(note_on_##Type(info)) note = note_on_##Type(info);                                \
        if (result == VK_SUCCESS)                                                                    \
            ADD_NOTE(&(notes), *out, note);                                                          \
        return result;                                                                               \
    }                                                                                                \
    static void hook_vkDestroy##Type(VkDevice device, Vk##Type object,                               \
                                     const VkAllocationCallbacks *allocator)                         \
    {                                                                                                \
        DROP_NOTE(&(notes), object);                                                                 \
        AFTER(border_hooks, device, vkDestroy##Type)(device, object, allocator);                     \
    }
NOTED(Sampler, samplers)
NOTED(ImageView, views)
NOTED(DescriptorUpdateTemplate, templates)

static void hook_vkUpdateDescriptorSetWithTemplate(VkDevice device, VkDescriptorSet set,
                                                   VkDescriptorUpdateTemplate handle, const void *data)
{
    const struct template *template = FIND_NOTE(&templates, handle);
    for (uint32_t i = 0; i < template->count; i++) {
        const VkDescriptorImageInfo *texture = (const void *)((const char *)data + template->offsets[i]);
        const struct sampler *sampler = FIND_NOTE(&samplers, texture->sampler);
        const VkComponentMapping *swizzle = FIND_NOTE(&views, texture->imageView);
        if (sampler->minds_swizzle && memcmp(&sampler->told, swizzle, sizeof(*swizzle)) != 0)
            strict_finding("border-swizzle", "the border colour is undefined with this view's swizzle");
    }
    AFTER(border_hooks, device, vkUpdateDescriptorSetWithTemplate)(device, set, handle, data);
}

const struct hook border_hooks[] = {
    HOOK(vkCreateSampler),
    HOOK(vkDestroySampler),
    HOOK(vkCreateImageView),
    HOOK(vkDestroyImageView),
    HOOK(vkCreateDescriptorUpdateTemplate),
    HOOK(vkDestroyDescriptorUpdateTemplate),
    HOOK(vkUpdateDescriptorSetWithTemplate),
    {0},
};
