/* Memory that is a dma-buf. The driver gives it only its handle. Opaque descriptors are the driver's own. */
#include "layer/system/system.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static struct notes memories;

const struct shared_memory *find_shared_memory(VkDeviceMemory memory)
{
    return FIND_NOTE(&memories, memory);
}

/* 0 for what is no dma-buf. */
static size_t size_of(int fd)
{
    struct stat file;
    return is_fake_dma_buf(fd) && fstat(fd, &file) == 0 ? (size_t)file.st_size : 0;
}

VkResult import_shared_memory(VkDevice device, int fd, const struct buffer_layout *layout,
                              VkDeviceMemory *out)
{
    struct shared_memory memory = {.fd = fd, .size = size_of(fd)};
    if (layout)
        memory.layout = *layout;
    memory.bytes = mmap(NULL, memory.size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (memory.bytes == MAP_FAILED)
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    VkMemoryAllocateInfo token = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, .allocationSize = 1};
    VkResult result = BELOW(device, vkAllocateMemory)(device, &token, NULL, out);
    if (result == VK_SUCCESS)
        ADD_NOTE(&memories, *out, memory);
    else
        munmap(memory.bytes, memory.size);
    return result;
}

static VkResult hook_vkAllocateMemory(VkDevice device, const VkMemoryAllocateInfo *info,
                                      const VkAllocationCallbacks *allocator, VkDeviceMemory *out)
{
    const VkImportMemoryFdInfoKHR *import = FIND_STRUCTURE(info->pNext, IMPORT_MEMORY_FD_INFO_KHR);
    if (import && import->handleType == DMA_BUF) {
        return size_of(import->fd) < info->allocationSize
                   ? VK_ERROR_INVALID_EXTERNAL_HANDLE
                   : import_shared_memory(device, import->fd, NULL, out);
    }
    const VkExportMemoryAllocateInfo *export = FIND_STRUCTURE(info->pNext, EXPORT_MEMORY_ALLOCATE_INFO);
    if (!export || !(export->handleTypes & DMA_BUF))
        return BELOW(device, vkAllocateMemory)(device, info, allocator, out);
    int fd = fake_dma_buf(align_up(info->allocationSize, (uint64_t)getpagesize()));
    if (fd < 0)
        return VK_ERROR_TOO_MANY_OBJECTS;
    if (import_shared_memory(device, fd, NULL, out) == VK_SUCCESS)
        return VK_SUCCESS;
    close(fd);
    return VK_ERROR_OUT_OF_DEVICE_MEMORY;
}

static void hook_vkFreeMemory(VkDevice device, VkDeviceMemory handle, const VkAllocationCallbacks *allocator)
{
    const struct shared_memory *memory = find_shared_memory(handle);
    if (memory) {
        munmap(memory->bytes, memory->size);
        if (close(memory->fd) != 0)
            strict_finding("descriptor", "a dma-buf that the driver had taken over was closed");
        DROP_NOTE(&memories, handle);
    }
    BELOW(device, vkFreeMemory)(device, handle, memory ? NULL : allocator);
}

static VkResult hook_vkMapMemory(VkDevice device, VkDeviceMemory handle, VkDeviceSize offset,
                                 VkDeviceSize size, VkMemoryMapFlags flags, void **out)
{
    if (find_shared_memory(handle))
        return VK_ERROR_MEMORY_MAP_FAILED;
    return BELOW(device, vkMapMemory)(device, handle, offset, size, flags, out);
}

static VkResult hook_vkGetMemoryFdKHR(VkDevice device, const VkMemoryGetFdInfoKHR *info, int *fd)
{
    const struct shared_memory *memory = find_shared_memory(info->memory);
    if (!memory)
        return BELOW(device, vkGetMemoryFdKHR)(device, info, fd);
    *fd = dup(memory->fd); /* without FD_CLOEXEC, which Vulkan does not promise */
    return *fd < 0 ? VK_ERROR_TOO_MANY_OBJECTS : VK_SUCCESS;
}

static VkResult hook_vkGetMemoryFdPropertiesKHR(VkDevice device, VkExternalMemoryHandleTypeFlagBits type,
                                                int fd, VkMemoryFdPropertiesKHR *out)
{
    (void)device;
    out->memoryTypeBits = SHARED_MEMORY_TYPES;
    return type == DMA_BUF && is_fake_dma_buf(fd) ? VK_SUCCESS : VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

const struct hook shared_memory_hooks[] = {
    HOOK(vkAllocateMemory),
    HOOK(vkFreeMemory),
    HOOK(vkMapMemory),
    ADDED(vkGetMemoryFdKHR),
    ADDED(vkGetMemoryFdPropertiesKHR),
    {0},
};
