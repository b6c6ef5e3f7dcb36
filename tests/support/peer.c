#include "support/peer.h"

#include <unistd.h>

#define assert_vk(call) assert_int_equal(call, VK_SUCCESS)
#define DEVICE_PROC(name) ((PFN_##name)vkGetDeviceProcAddr(peer.device, #name))
#define OPAQUE_MEMORY VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT
#define OPAQUE_SEMAPHORE VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT

static struct {
    VkInstance instance;
    VkPhysicalDevice physical;
    VkDevice device;
    VkQueue queue;
    VkCommandPool pool;
} peer;

/* What the test has made. Each row has the handles that belong together. */
static struct thing {
    VkImage image;
    VkBuffer buffer;
    VkDeviceMemory memory;
    VkSemaphore semaphore;
} things[256];
static size_t thing_count;

static struct thing *new_thing(void)
{
    assert_true(thing_count < COUNT_OF(things));
    things[thing_count] = (struct thing){0};
    return &things[thing_count++];
}

static bool is_gls_device(VkPhysicalDevice physical)
{
    VkPhysicalDeviceIDProperties ids = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
    vkGetPhysicalDeviceProperties2(
        physical, &(VkPhysicalDeviceProperties2){.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                                 .pNext = &ids});
    GLubyte device[GL_UUID_SIZE_EXT] = {1}, driver[GL_UUID_SIZE_EXT] = {1};
    PROC(glGetUnsignedBytei_vEXT)(GL_DEVICE_UUID_EXT, 0, device);
    PROC(glGetUnsignedBytevEXT)(GL_DRIVER_UUID_EXT, driver);
    return !memcmp(device, ids.deviceUUID, sizeof(device)) && !memcmp(driver, ids.driverUUID, sizeof(driver));
}

static void stop_peer(void)
{
    vkDestroyCommandPool(peer.device, peer.pool, NULL);
    vkDestroyDevice(peer.device, NULL);
    vkDestroyInstance(peer.instance, NULL);
}

static void start_peer(void)
{
    VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_1};
    VkInstanceCreateInfo instance = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                     .pApplicationInfo = &application};
    assert_vk(vkCreateInstance(&instance, NULL, &peer.instance));
    VkPhysicalDevice all[16];
    uint32_t count = COUNT_OF(all);
    assert_vk(vkEnumeratePhysicalDevices(peer.instance, &count, all));
    while (count && !is_gls_device(all[count - 1]))
        count--;
    if (!count)
        FAIL("no Vulkan device has the context's UUIDs");
    peer.physical = all[count - 1];

    const char *extensions[] = {VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME,
                                VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME};
    VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                     .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo device = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1,
                                 .pQueueCreateInfos = &queue,
                                 .enabledExtensionCount = 1 + has_extension("GL_EXT_semaphore_fd"),
                                 .ppEnabledExtensionNames = extensions};
    assert_vk(vkCreateDevice(peer.physical, &device, NULL, &peer.device));
    vkGetDeviceQueue(peer.device, 0, 0, &peer.queue);
    VkCommandPoolCreateInfo pool = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    assert_vk(vkCreateCommandPool(peer.device, &pool, NULL, &peer.pool));
    after_all_tests(stop_peer);
}

void set_up_peer(void)
{
    set_up_es3();
    require_extension("GL_EXT_memory_object_fd");
    if (!peer.device)
        start_peer();
}

void peer_finish(void)
{
    assert_vk(vkQueueWaitIdle(peer.queue));
}

void tear_down_peer(void)
{
    tear_down_fixture();
    if (peer.device)
        peer_finish();
    while (thing_count) {
        const struct thing *thing = &things[--thing_count];
        vkDestroyImage(peer.device, thing->image, NULL);
        vkDestroyBuffer(peer.device, thing->buffer, NULL);
        vkFreeMemory(peer.device, thing->memory, NULL);
        vkDestroySemaphore(peer.device, thing->semaphore, NULL);
    }
}

/* ---- What is shared ---- */

int export_memory(VkDeviceMemory memory)
{
    VkMemoryGetFdInfoKHR info = {VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, NULL, memory, OPAQUE_MEMORY};
    int fd = -1;
    assert_vk(DEVICE_PROC(vkGetMemoryFdKHR)(peer.device, &info, &fd));
    return fd;
}

int export_semaphore(VkSemaphore semaphore)
{
    VkSemaphoreGetFdInfoKHR info = {VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, NULL, semaphore,
                                    OPAQUE_SEMAPHORE};
    int fd = -1;
    assert_vk(DEVICE_PROC(vkGetSemaphoreFdKHR)(peer.device, &info, &fd));
    return fd;
}

static uint32_t find_type(uint32_t allowed, VkMemoryPropertyFlags flags)
{
    VkPhysicalDeviceMemoryProperties properties;
    vkGetPhysicalDeviceMemoryProperties(peer.physical, &properties);
    FOR_EACH_BIT(type, allowed) {
        if ((properties.memoryTypes[type].propertyFlags & flags) == flags)
            return type;
    }
    FAIL("no type of memory has the flags 0x%x", flags);
}

static struct peer_memory share_memory(struct thing *thing, VkMemoryRequirements needed,
                                       enum placement placement)
{
    VkDeviceSize room = placement == DEDICATED ? 0 : align_up(4096, needed.alignment);
    struct peer_memory memory = {
        .size = needed.size + 2 * room, .offset = room, .alignment = needed.alignment};
    VkMemoryDedicatedAllocateInfo object = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO, NULL,
                                            thing->image, thing->buffer};
    VkExportMemoryAllocateInfo export = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO,
                                         placement == DEDICATED ? &object : NULL, OPAQUE_MEMORY};
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &export, memory.size,
                                 find_type(needed.memoryTypeBits, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT)};
    assert_vk(vkAllocateMemory(peer.device, &info, NULL, &thing->memory));
    memory.handle = thing->memory;
    PROC(glCreateMemoryObjectsEXT)(1, &memory.object);
    PROC(glMemoryObjectParameterivEXT)
    (memory.object, GL_DEDICATED_MEMORY_OBJECT_EXT, &(GLint){placement == DEDICATED});
    PROC(glImportMemoryFdEXT)
    (memory.object, memory.size, GL_HANDLE_TYPE_OPAQUE_FD_EXT, export_memory(memory.handle));
    assert_gl_error(GL_NO_ERROR);
    return memory;
}

static VkImageUsageFlags every_usage(const VkImageCreateInfo *info)
{
    static const VkFlags usages[][2] = {
        {VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT, VK_IMAGE_USAGE_SAMPLED_BIT},
        {VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT, VK_IMAGE_USAGE_STORAGE_BIT},
        {VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT,
         VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT},
        {VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT,
         VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT},
    };
    VkFormatProperties format;
    vkGetPhysicalDeviceFormatProperties(peer.physical, info->format, &format);
    VkFlags features =
        info->tiling == VK_IMAGE_TILING_LINEAR ? format.linearTilingFeatures : format.optimalTilingFeatures;
    VkImageUsageFlags usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    for (size_t i = 0; i < COUNT_OF(usages); i++)
        usage |= features & usages[i][0] ? usages[i][1] : 0;
    return usage;
}

void create_peer_image(struct peer_image *image, enum placement placement)
{
    VkExternalMemoryImageCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO, NULL,
                                                OPAQUE_MEMORY};
    VkImageCreateInfo info = image->info;
    info.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO;
    info.pNext = &external;
    info.samples = info.samples ? info.samples : VK_SAMPLE_COUNT_1_BIT;
    info.usage = every_usage(&info) & ~(info.samples > 1 ? VK_IMAGE_USAGE_STORAGE_BIT : 0);
    struct thing *thing = new_thing();
    assert_vk(vkCreateImage(peer.device, &info, NULL, &thing->image));
    image->handle = thing->image;
    VkMemoryRequirements needed;
    vkGetImageMemoryRequirements(peer.device, image->handle, &needed);
    image->memory = share_memory(thing, needed, placement);
    assert_vk(vkBindImageMemory(peer.device, image->handle, thing->memory, image->memory.offset));
}

static VkMemoryRequirements make_buffer(struct thing *thing, VkDeviceSize size, const void *next)
{
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, next, .size = size,
                               .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                                        VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT |
                                        VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                                        VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT};
    assert_vk(vkCreateBuffer(peer.device, &info, NULL, &thing->buffer));
    VkMemoryRequirements needed;
    vkGetBufferMemoryRequirements(peer.device, thing->buffer, &needed);
    return needed;
}

struct peer_buffer create_peer_buffer(VkDeviceSize size, enum placement placement)
{
    VkExternalMemoryBufferCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, NULL,
                                                 OPAQUE_MEMORY};
    struct thing *thing = new_thing();
    struct peer_memory memory = share_memory(thing, make_buffer(thing, size, &external), placement);
    assert_vk(vkBindBufferMemory(peer.device, thing->buffer, thing->memory, memory.offset));
    return (struct peer_buffer){thing->buffer, size, memory};
}

static VkSemaphore make_semaphore(const void *next)
{
    struct thing *thing = new_thing();
    VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .pNext = next};
    assert_vk(vkCreateSemaphore(peer.device, &info, NULL, &thing->semaphore));
    return thing->semaphore;
}

struct peer_semaphore create_peer_semaphore(void)
{
    require_extension("GL_EXT_semaphore_fd");
    VkExportSemaphoreCreateInfo export = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, NULL,
                                          OPAQUE_SEMAPHORE};
    struct peer_semaphore semaphore = {.handle = make_semaphore(&export)};
    PROC(glGenSemaphoresEXT)(1, &semaphore.name);
    PROC(glImportSemaphoreFdEXT)
    (semaphore.name, GL_HANDLE_TYPE_OPAQUE_FD_EXT, export_semaphore(semaphore.handle));
    assert_gl_error(GL_NO_ERROR);
    return semaphore;
}

VkSemaphore semaphore_from_sync_file(int sync_file)
{
    VkImportSemaphoreFdInfoKHR info = {VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR,
                                       NULL,
                                       make_semaphore(NULL),
                                       VK_SEMAPHORE_IMPORT_TEMPORARY_BIT,
                                       VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT,
                                       dup(sync_file)};
    assert_vk(DEVICE_PROC(vkImportSemaphoreFdKHR)(peer.device, &info));
    return info.semaphore;
}

/* ---- Turns ---- */

struct work {
    VkCommandBuffer commands;
    VkBuffer staging;
    VkMappedMemoryRange range;
    void *mapped;
    size_t size;
};

/* `bytes` is NULL for a read. */
static struct work begin_work(const void *bytes, size_t size)
{
    struct thing *thing = new_thing();
    VkMemoryRequirements needed = make_buffer(thing, size, NULL);
    VkMemoryAllocateInfo memory = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needed.size,
                                   find_type(needed.memoryTypeBits, VK_MEMORY_PROPERTY_HOST_CACHED_BIT)};
    assert_vk(vkAllocateMemory(peer.device, &memory, NULL, &thing->memory));
    assert_vk(vkBindBufferMemory(peer.device, thing->buffer, thing->memory, 0));
    struct work work = {
        .staging = thing->buffer,
        .size = size,
        .range = {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, NULL, thing->memory, 0, VK_WHOLE_SIZE}};
    assert_vk(vkMapMemory(peer.device, thing->memory, 0, VK_WHOLE_SIZE, 0, &work.mapped));
    if (bytes) {
        memcpy(work.mapped, bytes, size);
        assert_vk(vkFlushMappedMemoryRanges(peer.device, 1, &work.range));
    }
    VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                        .commandPool = peer.pool, .commandBufferCount = 1};
    assert_vk(vkAllocateCommandBuffers(peer.device, &info, &work.commands));
    assert_vk(vkBeginCommandBuffer(
        work.commands, &(VkCommandBufferBeginInfo){.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
    return work;
}

/* `bytes` is NULL for a write. */
static void end_work(const struct work *work, struct turn turn, void *bytes)
{
    VkMemoryBarrier to_host = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_TRANSFER_WRITE_BIT,
                               VK_ACCESS_HOST_READ_BIT};
    vkCmdPipelineBarrier(work->commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1,
                         &to_host, 0, NULL, 0, NULL);
    assert_vk(vkEndCommandBuffer(work->commands));
    VkSubmitInfo info = {VK_STRUCTURE_TYPE_SUBMIT_INFO,
                         NULL,
                         turn.wait != VK_NULL_HANDLE,
                         &turn.wait,
                         &(VkPipelineStageFlags){VK_PIPELINE_STAGE_ALL_COMMANDS_BIT},
                         1,
                         &work->commands,
                         turn.signal != VK_NULL_HANDLE,
                         &turn.signal};
    assert_vk(vkQueueSubmit(peer.queue, 1, &info, VK_NULL_HANDLE));
    if (!bytes)
        return;
    peer_finish();
    assert_vk(vkInvalidateMappedMemoryRanges(peer.device, 1, &work->range));
    memcpy(bytes, work->mapped, work->size);
}

#define EVERYTHING VK_PIPELINE_STAGE_ALL_COMMANDS_BIT
#define ANY_ACCESS (VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT)

static VkImageAspectFlags aspect_of(const struct peer_image *image)
{
    return image->info.format == VK_FORMAT_D16_UNORM ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT;
}

static void hand_over_image(VkCommandBuffer commands, const struct peer_image *image, bool give,
                            VkImageLayout from, VkImageLayout to)
{
    VkImageMemoryBarrier barrier = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                    NULL,
                                    ANY_ACCESS,
                                    ANY_ACCESS,
                                    from,
                                    to,
                                    give ? 0 : VK_QUEUE_FAMILY_EXTERNAL,
                                    give ? VK_QUEUE_FAMILY_EXTERNAL : 0,
                                    image->handle,
                                    {aspect_of(image), 0, image->info.mipLevels, 0, image->info.arrayLayers}};
    vkCmdPipelineBarrier(commands, EVERYTHING, EVERYTHING, 0, 0, NULL, 0, NULL, 1, &barrier);
}

static void copy_image(const struct peer_image *image, struct turn turn, const void *in, void *out,
                       size_t size)
{
    struct work work = begin_work(in, size);
    VkExtent3D all = image->info.extent;
    VkBufferImageCopy copy = {.imageSubresource = {aspect_of(image), turn.level, 0, image->info.arrayLayers},
                              .imageExtent = {mip_size(all.width, turn.level),
                                              mip_size(all.height, turn.level),
                                              mip_size(all.depth, turn.level)}};
    VkImageLayout layout = in ? VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL : VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
    hand_over_image(work.commands, image, false, turn.from, layout);
    if (in)
        vkCmdCopyBufferToImage(work.commands, work.staging, image->handle, layout, 1, &copy);
    else
        vkCmdCopyImageToBuffer(work.commands, image->handle, layout, work.staging, 1, &copy);
    hand_over_image(work.commands, image, true, layout, turn.to ? turn.to : VK_IMAGE_LAYOUT_GENERAL);
    end_work(&work, turn, out);
}

void peer_write_image(const struct peer_image *image, struct turn turn, const void *bytes, size_t size)
{
    copy_image(image, turn, bytes, NULL, size);
}

void peer_read_image(const struct peer_image *image, struct turn turn, void *bytes, size_t size)
{
    copy_image(image, turn, NULL, bytes, size);
}

static void hand_over_buffer(VkCommandBuffer commands, const struct peer_buffer *buffer, bool give)
{
    VkBufferMemoryBarrier barrier = {VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER,
                                     NULL,
                                     ANY_ACCESS,
                                     ANY_ACCESS,
                                     give ? 0 : VK_QUEUE_FAMILY_EXTERNAL,
                                     give ? VK_QUEUE_FAMILY_EXTERNAL : 0,
                                     buffer->handle,
                                     0,
                                     VK_WHOLE_SIZE};
    vkCmdPipelineBarrier(commands, EVERYTHING, EVERYTHING, 0, 0, NULL, 1, &barrier, 0, NULL);
}

static void copy_buffer(const struct peer_buffer *buffer, struct turn turn, const void *in, void *out)
{
    struct work work = begin_work(in, buffer->size);
    hand_over_buffer(work.commands, buffer, false);
    vkCmdCopyBuffer(work.commands, in ? work.staging : buffer->handle, in ? buffer->handle : work.staging, 1,
                    &(VkBufferCopy){.size = buffer->size});
    hand_over_buffer(work.commands, buffer, true);
    end_work(&work, turn, out);
}

void peer_write_buffer(const struct peer_buffer *buffer, struct turn turn, const void *bytes)
{
    copy_buffer(buffer, turn, bytes, NULL);
}

void peer_read_buffer(const struct peer_buffer *buffer, struct turn turn, void *bytes)
{
    copy_buffer(buffer, turn, NULL, bytes);
}

/* ---- GL's side ---- */

void fill_texels(uint32_t *texels, size_t count, uint32_t color)
{
    while (count)
        texels[--count] = __builtin_bswap32(color);
}

struct peer_image create_peer_square(uint32_t levels, enum placement placement)
{
    struct peer_image image = {.info = {.imageType = VK_IMAGE_TYPE_2D,
                                        .format = VK_FORMAT_R8G8B8A8_UNORM,
                                        .extent = {PEER_SIDE, PEER_SIDE, 1},
                                        .mipLevels = levels,
                                        .arrayLayers = 1}};
    create_peer_image(&image, placement);
    return image;
}

void peer_fill(const struct peer_image *square, struct turn turn, uint32_t color)
{
    uint32_t texels[PEER_SIDE * PEER_SIDE];
    fill_texels(texels, COUNT_OF(texels), color);
    peer_write_image(square, turn, texels, sizeof(texels));
}

void assert_peer_sees(const struct peer_image *square, struct turn turn, uint32_t color)
{
    uint32_t texels[PEER_SIDE * PEER_SIDE], expected[PEER_SIDE * PEER_SIDE];
    size_t count = COUNT_OF(texels) >> 2 * turn.level;
    fill_texels(expected, count, color);
    peer_read_image(square, turn, texels, sizeof(texels));
    assert_memory_equal(texels, expected, count * sizeof(*texels));
}

GLuint bind_new_texture(GLenum target)
{
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(target, texture);
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    return texture;
}

GLuint texture_on(const struct peer_image *image, GLenum target, GLenum format)
{
    const VkImageCreateInfo *info = &image->info;
    GLsizei levels = (GLsizei)info->mipLevels, width = (GLsizei)info->extent.width,
            height = (GLsizei)info->extent.height;
    GLuint texture = bind_new_texture(target);
    if (info->tiling == VK_IMAGE_TILING_LINEAR)
        glTexParameteri(target, GL_TEXTURE_TILING_EXT, GL_LINEAR_TILING_EXT);
    PFNGLTEXSTORAGEMEM2DEXTPROC store_2d = PROC(glTexStorageMem2DEXT);
    PFNGLTEXSTORAGEMEM3DEXTPROC store_3d = PROC(glTexStorageMem3DEXT);
    if (target == GL_TEXTURE_2D || target == GL_TEXTURE_CUBE_MAP)
        store_2d(target, levels, format, width, height, image->memory.object, image->memory.offset);
    else
        store_3d(target, levels, format, width, height, (GLsizei)(info->extent.depth * info->arrayLayers),
                 image->memory.object, image->memory.offset);
    assert_gl_error(GL_NO_ERROR);
    return texture;
}

GLuint buffer_on(const struct peer_buffer *buffer, GLenum target)
{
    GLuint name = 0;
    glGenBuffers(1, &name);
    glBindBuffer(target, name);
    PROC(glBufferStorageMemEXT)
    (target, (GLsizeiptr)buffer->size, buffer->memory.object, buffer->memory.offset);
    assert_gl_error(GL_NO_ERROR);
    return name;
}
