/* The least that Vulkan 1.1 lets a device have: limits, features and extensions. */
#include "layer/strict/strict.h"

#include <stdlib.h>
#include <string.h>

const struct hook *const layer_hooks[] = {advice_hooks, egl_hooks,      driver_hooks, vertex_hooks,
                                          border_hooks, property_hooks, format_hooks, memory_hooks,
                                          queue_hooks,  pass_hooks,     NULL};

static void restrict_properties(VkPhysicalDeviceProperties *properties)
{
    properties->apiVersion = strict_option("vulkan_1_0") ? VK_API_VERSION_1_0 : VK_API_VERSION_1_1;
    properties->limits = (VkPhysicalDeviceLimits){
        .maxImageDimension1D = 4096,
        .maxImageDimension2D = 4096,
        .maxImageDimension3D = 256,
        .maxImageDimensionCube = 4096,
        .maxImageArrayLayers = 256,
        .maxTexelBufferElements = 65536,
        .maxUniformBufferRange = 16384,
        .maxStorageBufferRange = 1 << 27,
        .maxPushConstantsSize = 128,
        .maxMemoryAllocationCount = STRICT_ALLOCATIONS,
        .maxSamplerAllocationCount = 4000,
        .bufferImageGranularity = 131072,
        .maxBoundDescriptorSets = 4,
        .maxPerStageDescriptorSamplers = 16,
        .maxPerStageDescriptorUniformBuffers = 12,
        .maxPerStageDescriptorStorageBuffers = 4,
        .maxPerStageDescriptorSampledImages = 16,
        .maxPerStageDescriptorStorageImages = 4,
        .maxPerStageDescriptorInputAttachments = 4,
        .maxPerStageResources = 44,
        .maxDescriptorSetSamplers = 48,
        .maxDescriptorSetUniformBuffers = 36,
        .maxDescriptorSetUniformBuffersDynamic = 8,
        .maxDescriptorSetStorageBuffers = 24,
        .maxDescriptorSetStorageBuffersDynamic = 4,
        .maxDescriptorSetSampledImages = 48,
        .maxDescriptorSetStorageImages = 12,
        .maxDescriptorSetInputAttachments = 4,
        .maxVertexInputAttributes = 16,
        .maxVertexInputBindings = 16,
        .maxVertexInputAttributeOffset = 2047,
        .maxVertexInputBindingStride = 2048,
        .maxVertexOutputComponents = 64,
        .maxFragmentInputComponents = 64,
        .maxFragmentOutputAttachments = 4,
        .maxFragmentCombinedOutputResources = 4,
        .maxComputeSharedMemorySize = 16384,
        .maxComputeWorkGroupCount = {65535, 65535, 65535},
        .maxComputeWorkGroupInvocations = 128,
        .maxComputeWorkGroupSize = {128, 128, 64},
        .subPixelPrecisionBits = 4,
        .subTexelPrecisionBits = 4,
        .mipmapPrecisionBits = 4,
        .maxDrawIndexedIndexValue = (1 << 24) - 1,
        .maxDrawIndirectCount = 1,
        .maxSamplerLodBias = 2,
        .maxSamplerAnisotropy = 1,
        .maxViewports = 1,
        .maxViewportDimensions = {4096, 4096},
        .viewportBoundsRange = {-8192, 8191},
        .minMemoryMapAlignment = 64,
        .minTexelBufferOffsetAlignment = STRICT_ALIGNMENT,
        .minUniformBufferOffsetAlignment = STRICT_ALIGNMENT,
        .minStorageBufferOffsetAlignment = STRICT_ALIGNMENT,
        .minTexelOffset = -8,
        .maxTexelOffset = 7,
        .maxFramebufferWidth = 4096,
        .maxFramebufferHeight = 4096,
        .maxFramebufferLayers = 256,
        .framebufferColorSampleCounts = STRICT_SAMPLES,
        .framebufferDepthSampleCounts = STRICT_SAMPLES,
        .framebufferStencilSampleCounts = STRICT_SAMPLES,
        .framebufferNoAttachmentsSampleCounts = STRICT_SAMPLES,
        .maxColorAttachments = 4,
        .sampledImageColorSampleCounts = STRICT_SAMPLES,
        .sampledImageIntegerSampleCounts = VK_SAMPLE_COUNT_1_BIT,
        .sampledImageDepthSampleCounts = STRICT_SAMPLES,
        .sampledImageStencilSampleCounts = STRICT_SAMPLES,
        .storageImageSampleCounts = VK_SAMPLE_COUNT_1_BIT,
        .maxSampleMaskWords = 1,
        .timestampPeriod = 1,
        .discreteQueuePriorities = 2,
        .pointSizeRange = {1, 1},
        .lineWidthRange = {1, 1},
        .strictLines = properties->limits.strictLines,
        .standardSampleLocations = properties->limits.standardSampleLocations,
        .optimalBufferCopyOffsetAlignment = STRICT_ALIGNMENT,
        .optimalBufferCopyRowPitchAlignment = STRICT_ALIGNMENT,
        .nonCoherentAtomSize = STRICT_ALIGNMENT,
    };
}

static void hook_vkGetPhysicalDeviceProperties(VkPhysicalDevice physical, VkPhysicalDeviceProperties *out)
{
    BELOW(physical, vkGetPhysicalDeviceProperties)(physical, out);
    restrict_properties(out);
}

static void hook_vkGetPhysicalDeviceProperties2(VkPhysicalDevice physical, VkPhysicalDeviceProperties2 *out)
{
    BELOW(physical, vkGetPhysicalDeviceProperties2)(physical, out);
    restrict_properties(&out->properties);
}

static void hook_vkGetPhysicalDeviceFeatures(VkPhysicalDevice physical, VkPhysicalDeviceFeatures *out)
{
    (void)physical;
    bool bare = strict_option("bare");
    *out = (VkPhysicalDeviceFeatures){.robustBufferAccess = true,
                                      .independentBlend = !bare,
                                      .vertexPipelineStoresAndAtomics =
                                          !bare && !strict_option("no_vertex_stores")};
}

/* An extension that is let through has all of the driver's features. */
static void hook_vkGetPhysicalDeviceFeatures2(VkPhysicalDevice physical, VkPhysicalDeviceFeatures2 *out)
{
    BELOW(physical, vkGetPhysicalDeviceFeatures2)(physical, out);
    hook_vkGetPhysicalDeviceFeatures(physical, &out->features);
    VkPhysicalDeviceSamplerYcbcrConversionFeatures *ycbcr = strict_find_structure(
        out->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SAMPLER_YCBCR_CONVERSION_FEATURES);
    if (ycbcr)
        ycbcr->samplerYcbcrConversion = VK_FALSE; /* which Vulkan 1.1 leaves optional */
}

static VkResult hook_vkCreateDevice(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
                                    const VkAllocationCallbacks *allocator, VkDevice *device)
{
    const VkPhysicalDeviceFeatures *features = info->pEnabledFeatures;
    for (const VkBaseInStructure *next = info->pNext; next; next = next->pNext) {
        if (next->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2)
            features = &((const VkPhysicalDeviceFeatures2 *)(const void *)next)->features;
    }
    VkPhysicalDeviceFeatures offered;
    hook_vkGetPhysicalDeviceFeatures(physical, &offered);
    for (size_t i = 0; features && i < sizeof(offered) / sizeof(VkBool32); i++) {
        if (((const VkBool32 *)features)[i] > ((const VkBool32 *)&offered)[i])
            return VK_ERROR_FEATURE_NOT_PRESENT;
    }
    return chain_create_device(physical, info, allocator, device);
}

static VkResult hook_vkEnumerateDeviceExtensionProperties(VkPhysicalDevice physical, const char *layer,
                                                          uint32_t *count, VkExtensionProperties *out)
{
    VkExtensionProperties all[512];
    uint32_t total = layer ? 0 : COUNT_OF(all), offered = 0;
    VkResult result =
        layer ? VK_SUCCESS
              : BELOW(physical, vkEnumerateDeviceExtensionProperties)(physical, NULL, &total, all);
    if (result != VK_SUCCESS)
        return result;
    for (uint32_t i = 0; i < total; i++) {
        if (strcmp(all[i].extensionName, VK_KHR_SWAPCHAIN_EXTENSION_NAME) == 0 ||
            strict_option(all[i].extensionName))
            all[offered++] = all[i];
    }
    *count = out ? MIN(*count, offered) : offered;
    if (out)
        memcpy(out, all, *count * sizeof(*out));
    return *count < offered ? VK_INCOMPLETE : VK_SUCCESS;
}

static void hook_vkGetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice physical, uint32_t *count,
                                                          VkQueueFamilyProperties *out)
{
    BELOW(physical, vkGetPhysicalDeviceQueueFamilyProperties)(physical, count, out);
    for (uint32_t i = 0; out && i < *count; i++)
        out[i].timestampValidBits = 0;
}

const struct hook property_hooks[] = {
    HOOK(vkGetPhysicalDeviceProperties),
    HOOK(vkGetPhysicalDeviceProperties2),
    HOOK(vkGetPhysicalDeviceFeatures),
    HOOK(vkGetPhysicalDeviceFeatures2),
    HOOK(vkCreateDevice),
    HOOK(vkEnumerateDeviceExtensionProperties),
    HOOK(vkGetPhysicalDeviceQueueFamilyProperties),
    {0},
};
