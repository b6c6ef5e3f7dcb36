/* For tests of Vulkan interop: a program's own Vulkan code on the fixture's device. What these functions make
 * goes with the fixture. */
#pragma once

#include "support/sharing.h"

#include <vkegl/vulkan_interop.h>

#define INTEROP(Type, name, ...) \
    ((PFNEGL##Type##VKEGLPROC)require_function(#name))(fixture.display, __VA_ARGS__)
#define query_image(...) INTEROP(QUERYVULKANIMAGE, eglQueryVulkanImageVKEGL, __VA_ARGS__)
#define release(...) INTEROP(RELEASETOVULKAN, eglReleaseToVulkanVKEGL, __VA_ARGS__)
#define acquire(...) INTEROP(ACQUIREFROMVULKAN, eglAcquireFromVulkanVKEGL, __VA_ARGS__)
#define assert_vk(call) assert_int_equal(call, VK_SUCCESS)

extern EGLVulkanDeviceVKEGL vk;

#define INTEROP_TEST(name) FIXTURE_TEST(name, set_up_interop, tear_down_interop)
void set_up_interop(void);
void tear_down_interop(void);

VkImage create_own_image(const VkImageCreateInfo *info);
VkBuffer create_own_buffer(VkDeviceSize size, VkBufferUsageFlags usage);
/* A buffer to copy to, which is mapped at `data`. */
VkBuffer create_readback(VkDeviceSize size, void **data);
VkSemaphore create_own_semaphore(void);

/* One command buffer is open at a time. Either semaphore may be null. */
VkCommandBuffer begin_commands(void);
void submit_commands(VkSemaphore wait, VkSemaphore signal);
/* Submits them, and waits until the CPU can read what they have copied to the last readback buffer. */
void finish_commands(void);

/* Each records a compute shader that has one invocation a group, and one descriptor: a storage image in the
 * general layout, or a storage buffer. The source comes without #version. */
void compute_image(const char *source, const VkImageViewCreateInfo *view, VkExtent3D groups);
void compute_buffer(const char *source, VkBuffer buffer, uint32_t groups);
