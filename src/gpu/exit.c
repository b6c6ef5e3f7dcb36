/* A driver that draws on the CPU has threads that use its globals, and exit() destroys those under them. The
 * only handlers that run early enough are the thread-local destructors of the thread that calls it. */
#include "gpu/parts.h"

#include <unistd.h>

/* Not every C library has it. NOLINTNEXTLINE(bugprone-reserved-identifier) */
__attribute__((weak)) int __cxa_thread_atexit_impl(void (*function)(void *), void *data, void *library);

static struct lock lock; /* guards the list */
static struct gpu_device *devices;
static _Atomic pid_t process;

/* A forked child has none of the driver's threads. */
static void settle_devices(void *unused)
{
    (void)unused;
    if (process != getpid() || !lock_acquire_soon(&lock))
        return;
    for (struct gpu_device *device = devices; device; device = device->next_on_cpu)
        gpu_queue_settle(device);
    lock_release(&lock);
}

static bool is_on_cpu(const struct gpu_device *device)
{
    return device->adapter->properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU;
}

void gpu_watch_thread(const struct gpu_device *device)
{
    static THREAD_LOCAL bool watched;
    if (!watched && is_on_cpu(device) && __cxa_thread_atexit_impl)
        watched = __cxa_thread_atexit_impl(settle_devices, NULL, &devices) == 0;
}

bool gpu_exit_init(struct gpu_device *device)
{
    if (is_on_cpu(device)) {
        lock_acquire(&lock);
        device->next_on_cpu = process == getpid() ? devices : NULL;
        devices = device;
        process = getpid();
        lock_release(&lock);
        gpu_watch_thread(device);
    }
    return true;
}

void gpu_exit_deinit(struct gpu_device *device)
{
    lock_acquire(&lock);
    struct gpu_device **link = &devices;
    while (*link && *link != device)
        link = &(*link)->next_on_cpu;
    if (*link)
        *link = device->next_on_cpu;
    lock_release(&lock);
}
