/* Semaphores that are shared through descriptors. The driver gives them only their handles. */
#include "layer/system/system.h"

#include <sys/eventfd.h>
#include <unistd.h>

#define SYNC_FILE VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT
#define OPAQUE VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT

/* Every semaphore has one. Vulkan has the caller order its uses. */
struct semaphore {
    int counter; /* the opaque payload, or -1; even a temporary import of one lasts */
    bool exports_sync_files;
    uint64_t serial; /* of the submission that signals it, if it exports them; else 0 */
    bool imported;
    int sync_file; /* what was imported, or -1 */
};
static struct notes semaphores;

static void replace(int *fd, int replacement)
{
    if (*fd >= 0 && close(*fd) != 0)
        strict_finding("descriptor", "a semaphore's descriptor that the driver had taken over was closed");
    *fd = replacement;
}

static void
hook_vkGetPhysicalDeviceExternalSemaphoreProperties(VkPhysicalDevice physical,
                                                    const VkPhysicalDeviceExternalSemaphoreInfo *info,
                                                    VkExternalSemaphoreProperties *out)
{
    (void)physical;
    const VkSemaphoreTypeCreateInfo *kind = FIND_STRUCTURE(info->pNext, SEMAPHORE_TYPE_CREATE_INFO);
    VkFlags type =
        kind && kind->semaphoreType != VK_SEMAPHORE_TYPE_BINARY ? 0 : info->handleType & (SYNC_FILE | OPAQUE);
    out->compatibleHandleTypes = out->exportFromImportedHandleTypes = type;
    out->externalSemaphoreFeatures =
        type ? VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT | VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT
             : 0;
}

static VkResult hook_vkCreateSemaphore(VkDevice device, const VkSemaphoreCreateInfo *info,
                                       const VkAllocationCallbacks *allocator, VkSemaphore *out)
{
    const VkExportSemaphoreCreateInfo *export = FIND_STRUCTURE(info->pNext, EXPORT_SEMAPHORE_CREATE_INFO);
    VkFlags types = export ? export->handleTypes : 0;
    struct semaphore semaphore = {.counter = types & OPAQUE ? fake_counter() : -1,
                                  .exports_sync_files = types & SYNC_FILE,
                                  .sync_file = -1};
    if (types & OPAQUE && semaphore.counter < 0)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkSemaphoreCreateInfo plain = {.sType = info->sType};
    must_succeed(BELOW(device, vkCreateSemaphore)(device, types ? &plain : info, allocator, out));
    ADD_NOTE(&semaphores, *out, semaphore);
    return VK_SUCCESS;
}

static void hook_vkDestroySemaphore(VkDevice device, VkSemaphore handle,
                                    const VkAllocationCallbacks *allocator)
{
    struct semaphore *semaphore = FIND_NOTE(&semaphores, handle);
    if (semaphore) {
        replace(&semaphore->counter, -1);
        replace(&semaphore->sync_file, -1);
        DROP_NOTE(&semaphores, handle);
    }
    BELOW(device, vkDestroySemaphore)(device, handle, allocator);
}

static VkResult hook_vkImportSemaphoreFdKHR(VkDevice device, const VkImportSemaphoreFdInfoKHR *info)
{
    (void)device;
    struct semaphore *semaphore = FIND_NOTE(&semaphores, info->semaphore);
    if (info->handleType == OPAQUE && is_fake_counter(info->fd)) {
        replace(&semaphore->counter, info->fd);
    } else if (info->handleType == SYNC_FILE && (info->fd == -1 || is_fake_sync_file(info->fd))) {
        replace(&semaphore->sync_file, info->fd);
        semaphore->imported = true;
    } else {
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    }
    return VK_SUCCESS;
}

static int take_sync_file(struct semaphore *semaphore)
{
    int fd = semaphore->sync_file;
    semaphore->sync_file = -1;
    semaphore->imported = false;
    return fd;
}

static VkResult hook_vkGetSemaphoreFdKHR(VkDevice device, const VkSemaphoreGetFdInfoKHR *info, int *fd)
{
    struct semaphore *semaphore = FIND_NOTE(&semaphores, info->semaphore);
    if (info->handleType == OPAQUE) {
        *fd = dup(semaphore->counter);
        return *fd < 0 ? VK_ERROR_TOO_MANY_OBJECTS : VK_SUCCESS;
    }
    if (semaphore->imported) {
        *fd = take_sync_file(semaphore);
        return VK_SUCCESS;
    }
    if (!semaphore->serial)
        strict_finding("not-signalled", "a sync file is exported from a semaphore that nothing signals");
    VkResult result = export_submission(device, semaphore->serial, fd);
    if (result == VK_SUCCESS)
        semaphore->serial = 0;
    return result;
}

struct semaphore_step plan_wait(VkSemaphore handle)
{
    struct semaphore *semaphore = FIND_NOTE(&semaphores, handle);
    if (semaphore->imported) {
        int fd = take_sync_file(semaphore);
        return (struct semaphore_step){fd < 0 ? NO_STEP : AWAIT_SYNC_FILE, fd};
    }
    if (semaphore->counter >= 0)
        return (struct semaphore_step){TAKE_COUNT, semaphore->counter};
    /* Submissions run one after the other, so one need not wait for an earlier one. */
    bool ours = semaphore->serial;
    semaphore->serial = 0;
    return (struct semaphore_step){ours ? NO_STEP : DRIVERS_STEP, -1};
}

struct semaphore_step plan_signal(VkSemaphore handle, uint64_t serial)
{
    struct semaphore *semaphore = FIND_NOTE(&semaphores, handle);
    if (semaphore->counter >= 0)
        return (struct semaphore_step){GIVE_COUNT, semaphore->counter};
    if (semaphore->exports_sync_files)
        semaphore->serial = serial;
    return (struct semaphore_step){semaphore->exports_sync_files ? NO_STEP : DRIVERS_STEP, -1};
}

void take_step(struct semaphore_step step)
{
    if (step.kind == GIVE_COUNT)
        signal_fake(step.fd);
    if (step.kind != AWAIT_SYNC_FILE && step.kind != TAKE_COUNT)
        return;
    if (!await_readable(step.fd) || (step.kind == TAKE_COUNT && eventfd_read(step.fd, &(eventfd_t){0}) != 0))
        strict_finding("never-signalled", "a submission waits for a descriptor that nobody signals");
    if (step.kind == AWAIT_SYNC_FILE)
        replace(&step.fd, -1);
}

const struct hook semaphore_hooks[] = {
    HOOK(vkGetPhysicalDeviceExternalSemaphoreProperties),
    HOOK(vkCreateSemaphore),
    HOOK(vkDestroySemaphore),
    ADDED(vkImportSemaphoreFdKHR),
    ADDED(vkGetSemaphoreFdKHR),
    {0},
};
