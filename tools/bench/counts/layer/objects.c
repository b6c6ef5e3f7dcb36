/* The notes on objects, from their creation to their end. */
#include "counts/layer/layer.h"
#include "util/map.h"

#include <pthread.h>

static struct map notes[MAX_CHAINS][KINDS];
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void keep_note(const void *owner, enum kind kind, uint64_t handle, struct note note)
{
    struct map *map = &notes[chain_index(owner)][kind];
    pthread_mutex_lock(&lock);
    struct note *kept = map_get(map, handle);
    if (!kept)
        kept = malloc(sizeof(*kept));
    if (kept && map_put(map, handle, kept))
        *kept = note;
    else
        free(kept);
    pthread_mutex_unlock(&lock);
}

struct note find_note(const void *owner, enum kind kind, uint64_t handle)
{
    pthread_mutex_lock(&lock);
    const struct note *kept = map_get(&notes[chain_index(owner)][kind], handle);
    struct note note = kept ? *kept : (struct note){0};
    pthread_mutex_unlock(&lock);
    return note;
}

void drop_note(const void *owner, enum kind kind, uint64_t handle)
{
    pthread_mutex_lock(&lock);
    free(map_remove(&notes[chain_index(owner)][kind], handle));
    pthread_mutex_unlock(&lock);
}

void record(VkCommandBuffer commands, struct counts counts)
{
    pthread_mutex_lock(&lock);
    struct note *kept = map_get(&notes[chain_index(commands)][COMMANDS], (uintptr_t)commands);
    if (kept)
        add_counts(&kept->counts, &counts, 1);
    pthread_mutex_unlock(&lock);
}

/* This also ends the notes on what went with its pool or its swapchain. */
static void hook_vkDestroyDevice(VkDevice device, const VkAllocationCallbacks *allocator)
{
    if (!device)
        return;
    struct map *maps = notes[chain_index(device)];
    pthread_mutex_lock(&lock);
    for (struct map *map = maps; map < maps + KINDS; map++) {
        for (uint32_t i = 0; i < map->capacity; i++)
            free(map->slots[i].value);
        map_free(map);
    }
    pthread_mutex_unlock(&lock);
    chain_destroy_device(device, allocator);
}

/* The last arguments are the fields of the note, which may read `info`. */
#define NOTE_CREATION(Type, Info, kind, ...)                                                      \
    static VkResult hook_vkCreate##Type(VkDevice device, const Info *info,                        \
                                        const VkAllocationCallbacks *allocator, Vk##Type *handle) \
    {                                                                                             \
        VkResult result = BELOW(device, vkCreate##Type)(device, info, allocator, handle);         \
        if (result == VK_SUCCESS)                                                                 \
            keep_note(device, kind, KEY(*handle), (struct note){__VA_ARGS__});                    \
        return result;                                                                            \
    }

#define NOTE_END(Type, kind)                                                 \
    static void hook_vkDestroy##Type(VkDevice device, Vk##Type handle,       \
                                     const VkAllocationCallbacks *allocator) \
    {                                                                        \
        drop_note(device, kind, KEY(handle));                                \
        BELOW(device, vkDestroy##Type)(device, handle, allocator);           \
    }

NOTE_CREATION(Image, VkImageCreateInfo, IMAGE, .format = info->format, .samples = info->samples,
              .layers = info->arrayLayers, .extent = info->extent, .levels = info->mipLevels)
NOTE_CREATION(ImageView, VkImageViewCreateInfo, VIEW, .format = info->format,
              .samples = find_note(device, IMAGE, KEY(info->image)).samples)
NOTE_CREATION(SwapchainKHR, VkSwapchainCreateInfoKHR, SWAPCHAIN, .format = info->imageFormat, .samples = 1,
              .layers = info->imageArrayLayers,
              .extent = {info->imageExtent.width, info->imageExtent.height, 1}, .levels = 1)
NOTE_CREATION(Framebuffer, VkFramebufferCreateInfo, FRAMEBUFFER, .layers = info->layers)
NOTE_END(Image, IMAGE)
NOTE_END(ImageView, VIEW)
NOTE_END(SwapchainKHR, SWAPCHAIN)
NOTE_END(Framebuffer, FRAMEBUFFER)
NOTE_END(RenderPass, RENDER_PASS)

static VkResult hook_vkGetSwapchainImagesKHR(VkDevice device, VkSwapchainKHR swapchain, uint32_t *count,
                                             VkImage *images)
{
    VkResult result = BELOW(device, vkGetSwapchainImagesKHR)(device, swapchain, count, images);
    for (uint32_t i = 0; result >= VK_SUCCESS && images && i < *count; i++)
        keep_note(device, IMAGE, KEY(images[i]), find_note(device, SWAPCHAIN, KEY(swapchain)));
    return result;
}

/* However a command buffer was reset, it is begun before it is submitted again. */
static VkResult hook_vkBeginCommandBuffer(VkCommandBuffer commands, const VkCommandBufferBeginInfo *info)
{
    keep_note(commands, COMMANDS, (uintptr_t)commands, (struct note){0});
    return BELOW(commands, vkBeginCommandBuffer)(commands, info);
}

const struct hook object_hooks[] = {
    HOOK(vkDestroyDevice),
    HOOK(vkCreateImage),
    HOOK(vkDestroyImage),
    HOOK(vkCreateImageView),
    HOOK(vkDestroyImageView),
    HOOK(vkCreateSwapchainKHR),
    HOOK(vkDestroySwapchainKHR),
    HOOK(vkCreateFramebuffer),
    HOOK(vkDestroyFramebuffer),
    HOOK(vkDestroyRenderPass),
    HOOK(vkGetSwapchainImagesKHR),
    HOOK(vkBeginCommandBuffer),
    {0},
};

const struct hook *const layer_hooks[] = {object_hooks, pass_hooks, copy_hooks, submit_hooks, NULL};
