/* The Vulkan device of the twins. Every function gives up on failure, and what it makes goes with the
 * device. */
#pragma once

#include "twins/twins.h"

#include <volk.h>

extern struct vulkan {
    VkDevice device;
    VkRenderPass render_pass;
    VkCommandBuffer commands;
} vulkan;

#define CHECK(call) check_result(call, #call)
void check_result(VkResult result, const char *call);

/* Has the object destroyed before the device, by its vkDestroy function. */
#define OWN(destroy, handle) own((destroy_function *)(void (*)(void))(destroy), (uint64_t)(handle))
typedef void VKAPI_CALL destroy_function(VkDevice, uint64_t, const VkAllocationCallbacks *);
void own(destroy_function *destroy, uint64_t handle);

struct mapped_buffer {
    VkBuffer handle;
    void *data;
};

struct mapped_buffer create_mapped_buffer(size_t size, VkBufferUsageFlags usage);
/* In the layout for sampling. */
VkImageView create_solid_image(struct color color);
/* Starts the commands and the pass that clears the surface. */
void begin_frame(void);
