/* What every Vulkan layer needs: its place in the loader's chain. Each layer is a library with its own copy.
 */
#pragma once

#include "util/macros.h"

#include <vulkan/vk_layer.h>

struct hook {
    const char *name;
    PFN_vkVoidFunction function;
    bool added; /* It is offered even if what lies below lacks it. */
};

/* Each layer defines this list of tables. An empty row ends a table, and NULL the list. */
extern const struct hook *const layer_hooks[];
/* clang-format off */
#define HOOK(name) {#name, (PFN_vkVoidFunction)hook_##name, false}
#define ADDED(name) {#name, (PFN_vkVoidFunction)hook_##name, true}
/* clang-format on */

/* The next layer's function, for any dispatchable handle. */
#define BELOW(handle, name) ((PFN_##name)chain_function(handle, #name))
PFN_vkVoidFunction chain_function(const void *handle, const char *name);

/* A layer that hooks one of these calls this in place of the next layer's. */
VkResult chain_create_instance(const VkInstanceCreateInfo *info, const VkAllocationCallbacks *allocator,
                               VkInstance *instance);
void chain_destroy_instance(VkInstance instance, const VkAllocationCallbacks *allocator);
VkResult chain_create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
                             const VkAllocationCallbacks *allocator, VkDevice *device);
void chain_destroy_device(VkDevice device, const VkAllocationCallbacks *allocator);

VkDevice chain_device(const void *handle);

#define MAX_CHAINS 64
/* A number below MAX_CHAINS that all handles of one instance or device share. */
size_t chain_index(const void *handle);
