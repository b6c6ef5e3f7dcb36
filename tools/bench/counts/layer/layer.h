/* The Vulkan layer of vkegl-bench --counts. It changes no call. Each command buffer gathers its own counts,
 * which reach the totals whenever it is submitted. */
#pragma once

#include "counts/totals.h"
#include "layer/chain.h"

/* What is kept of an object. */
struct note {
    /* A command buffer's commands; for a render pass, the bytes of one pixel of one layer. */
    struct counts counts;
    VkFormat format;   /* Of an image, a view or a swapchain. */
    uint32_t samples;  /* Of an image or a view. */
    uint32_t layers;   /* Of an image or a framebuffer. */
    VkExtent3D extent; /* Of an image or a swapchain. */
    uint32_t levels;   /* Of an image. */
};

enum kind { COMMANDS, IMAGE, VIEW, SWAPCHAIN, RENDER_PASS, FRAMEBUFFER, KINDS };

/* `owner` is any dispatchable handle of the object's device. These take the layer's one lock. An object
 * without a note, as when memory ran out, reads as zeros. */
void keep_note(const void *owner, enum kind kind, uint64_t handle, struct note note);
struct note find_note(const void *owner, enum kind kind, uint64_t handle);
void drop_note(const void *owner, enum kind kind, uint64_t handle);
void record(VkCommandBuffer commands, struct counts counts);

/* Handles that are not dispatchable are pointers in 64 bits, and integers in 32. */
#define KEY(handle) ((uint64_t)(handle))

/* The bytes that these aspects of a texel take; a fraction for most compressed formats. */
double texel_bytes(VkFormat format, VkImageAspectFlags aspects);

/* For the functions that came from an extension, of which a device may have either name. */
#define BELOW_EITHER(handle, name) (BELOW(handle, name) ? BELOW(handle, name) : BELOW(handle, name##KHR))
/* clang-format off */
#define HOOK_BOTH(name) HOOK(name), {#name "KHR", (PFN_vkVoidFunction)hook_##name, false}
/* clang-format on */

extern const struct hook object_hooks[], pass_hooks[], copy_hooks[], submit_hooks[];
