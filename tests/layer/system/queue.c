/* Each device has a thread that stands for the GPU. It takes submissions in order, waits for their
 * descriptors, and has the driver run one command buffer at a time, so that it can copy texels in between. */
#include "layer/system/system.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#define SECOND 1000000000

struct semaphores {
    uint32_t count, drivers_count;
    struct semaphore_step *steps;
    VkSemaphore *drivers; /* those that are left to the driver */
};

struct job {
    struct job *next;
    uint64_t serial;
    VkQueue queue;
    struct semaphores waits, signals;
    uint32_t command_count;
    VkCommandBuffer *commands;
    VkFence fence;
    struct sync_file {
        struct sync_file *next;
        int fd;
    } * sync_files;
};

/* The mutex guards the list of jobs, their sync files, `serial` and `stopping`. */
static struct gpu {
    VkDevice device;
    VkFence fence;
    pthread_t thread;
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    struct job *jobs; /* The first is the one that runs. */
    uint64_t serial;
    bool stopping;
} gpus[MAX_CHAINS];

static struct gpu *lock_gpu(const void *handle)
{
    struct gpu *gpu = &gpus[chain_index(handle)];
    pthread_mutex_lock(&gpu->mutex);
    return gpu;
}

/* `serial` is that of the job that signals them, or 0 if they are waited for. */
static struct semaphores plan(uint32_t count, const VkSemaphore *handles, uint64_t serial)
{
    struct semaphores all = {count, 0, must_allocate(count, sizeof(*all.steps)),
                             must_allocate(count, sizeof(*handles))};
    for (uint32_t i = 0; i < count; i++) {
        all.steps[i] = serial ? plan_signal(handles[i], serial) : plan_wait(handles[i]);
        if (all.steps[i].kind == DRIVERS_STEP)
            all.drivers[all.drivers_count++] = handles[i];
    }
    return all;
}

static void take_steps(const struct semaphores *all)
{
    for (uint32_t i = 0; i < all->count; i++)
        take_step(all->steps[i]);
}

static void free_semaphores(const struct semaphores *all)
{
    free(all->steps);
    free(all->drivers);
}

/* `fence` may be null. */
static void run_now(const struct gpu *gpu, VkQueue queue, VkSubmitInfo submit, VkFence fence)
{
    VkDevice device = gpu->device;
    VkFence done = fence ? fence : gpu->fence;
    submit.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO;
    must_succeed(BELOW(device, vkQueueSubmit)(queue, 1, &submit, done));
    must_succeed(BELOW(device, vkWaitForFences)(device, 1, &done, VK_TRUE, UINT64_MAX));
    if (!fence)
        must_succeed(BELOW(device, vkResetFences)(device, 1, &done));
}

static void run_job(const struct gpu *gpu, const struct job *job)
{
    take_steps(&job->waits);
    for (uint32_t i = 0; i < job->waits.drivers_count; i++) {
        run_now(
            gpu, job->queue,
            (VkSubmitInfo){.waitSemaphoreCount = 1,
                           .pWaitSemaphores = &job->waits.drivers[i],
                           .pWaitDstStageMask = &(VkPipelineStageFlags){VK_PIPELINE_STAGE_ALL_COMMANDS_BIT}},
            VK_NULL_HANDLE);
    }
    for (uint32_t i = 0; i < job->command_count; i++) {
        load_acquired_images(job->commands[i]);
        run_now(gpu, job->queue,
                (VkSubmitInfo){.commandBufferCount = 1, .pCommandBuffers = &job->commands[i]},
                VK_NULL_HANDLE);
        store_released_images(job->commands[i]);
    }
    run_now(gpu, job->queue,
            (VkSubmitInfo){.signalSemaphoreCount = job->signals.drivers_count,
                           .pSignalSemaphores = job->signals.drivers},
            job->fence);
}

/* With the mutex held, so that whoever has seen a descriptor signalled finds the fence signalled too. */
static void finish_job(struct job *job)
{
    take_steps(&job->signals);
    while (job->sync_files) {
        struct sync_file *file = job->sync_files;
        job->sync_files = file->next;
        signal_fake(file->fd);
        close(file->fd);
        free(file);
    }
    free_semaphores(&job->waits);
    free_semaphores(&job->signals);
    free(job->commands);
    free(job);
}

static void *work(void *device)
{
    struct gpu *gpu = lock_gpu(device);
    while (gpu->jobs || !gpu->stopping) {
        struct job *job = gpu->jobs;
        if (!job) {
            pthread_cond_wait(&gpu->changed, &gpu->mutex);
            continue;
        }
        pthread_mutex_unlock(&gpu->mutex);
        run_job(gpu, job);
        pthread_mutex_lock(&gpu->mutex);
        gpu->jobs = job->next;
        finish_job(job);
        pthread_cond_broadcast(&gpu->changed);
    }
    pthread_mutex_unlock(&gpu->mutex);
    return NULL;
}

void start_queue(VkDevice device)
{
    struct gpu *gpu = &gpus[chain_index(device)];
    *gpu = (struct gpu){
        .device = device, .mutex = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};
    VkFenceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    must_succeed(BELOW(device, vkCreateFence)(device, &info, NULL, &gpu->fence));
    if (pthread_create(&gpu->thread, NULL, work, device) != 0)
        abort();
}

void stop_queue(VkDevice device)
{
    struct gpu *gpu = lock_gpu(device);
    gpu->stopping = true;
    pthread_cond_broadcast(&gpu->changed);
    pthread_mutex_unlock(&gpu->mutex);
    pthread_join(gpu->thread, NULL);
    BELOW(device, vkDestroyFence)(device, gpu->fence, NULL);
}

static void add_job(struct gpu *gpu, VkQueue queue, const VkSubmitInfo *submit, VkFence fence)
{
    struct job *job = must_allocate(1, sizeof(*job)), **end = &gpu->jobs;
    job->serial = ++gpu->serial;
    job->queue = queue;
    job->waits = plan(submit->waitSemaphoreCount, submit->pWaitSemaphores, 0);
    job->signals = plan(submit->signalSemaphoreCount, submit->pSignalSemaphores, job->serial);
    job->commands = must_allocate(submit->commandBufferCount, sizeof(VkCommandBuffer));
    for (; job->command_count < submit->commandBufferCount; job->command_count++)
        job->commands[job->command_count] = submit->pCommandBuffers[job->command_count];
    job->fence = fence;
    while (*end)
        end = &(*end)->next;
    *end = job;
}

static VkResult hook_vkQueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo *submits, VkFence fence)
{
    check_handovers(count, submits);
    struct gpu *gpu = lock_gpu(queue);
    for (uint32_t i = 0; i < count; i++)
        add_job(gpu, queue, &submits[i], i + 1 == count ? fence : VK_NULL_HANDLE);
    if (!count)
        add_job(gpu, queue, &(VkSubmitInfo){0}, fence);
    pthread_cond_broadcast(&gpu->changed);
    pthread_mutex_unlock(&gpu->mutex);
    return VK_SUCCESS;
}

static bool add_sync_file(struct job *job, int fd)
{
    int copy = fcntl(fd, F_DUPFD_CLOEXEC, 0);
    if (copy < 0)
        return false;
    struct sync_file *file = must_allocate(1, sizeof(*file));
    *file = (struct sync_file){job->sync_files, copy};
    job->sync_files = file;
    return true;
}

VkResult export_submission(VkDevice device, uint64_t serial, int *sync_file)
{
    struct gpu *gpu = lock_gpu(device);
    struct job *job = gpu->jobs;
    while (job && job->serial != serial)
        job = job->next;
    bool needs_file = job || !system_layer.done_is_minus_one;
    *sync_file = needs_file ? fake_sync_file(!job) : -1;
    if (job && *sync_file >= 0 && !add_sync_file(job, *sync_file)) {
        close(*sync_file);
        *sync_file = -1;
    }
    pthread_mutex_unlock(&gpu->mutex);
    return needs_file && *sync_file < 0 ? VK_ERROR_TOO_MANY_OBJECTS : VK_SUCCESS;
}

static uint32_t count_pending(const struct gpu *gpu, uint32_t count, const VkFence *fences)
{
    uint32_t pending = 0;
    for (const struct job *job = gpu->jobs; job; job = job->next) {
        for (uint32_t i = 0; i < count; i++)
            pending += job->fence == fences[i];
    }
    return pending;
}

static struct timespec time_after(uint64_t nanoseconds)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    /* A day is for ever, and fits any time_t. */
    nanoseconds = MIN(nanoseconds, UINT64_C(86400) * SECOND) + (uint64_t)now.tv_nsec;
    return (struct timespec){now.tv_sec + (time_t)(nanoseconds / SECOND), (long)(nanoseconds % SECOND)};
}

static VkResult hook_vkWaitForFences(VkDevice device, uint32_t count, const VkFence *fences, VkBool32 all,
                                     uint64_t timeout)
{
    struct timespec deadline = time_after(timeout);
    uint32_t may_remain = all ? 0 : count - 1;
    struct gpu *gpu = lock_gpu(device);
    bool late = false;
    while (!late && count_pending(gpu, count, fences) > may_remain)
        late = !timeout || pthread_cond_timedwait(&gpu->changed, &gpu->mutex, &deadline) != 0;
    pthread_mutex_unlock(&gpu->mutex);
    return late ? VK_TIMEOUT : BELOW(device, vkWaitForFences)(device, count, fences, all, timeout);
}

static VkResult hook_vkGetFenceStatus(VkDevice device, VkFence fence)
{
    VkResult result = hook_vkWaitForFences(device, 1, &fence, VK_TRUE, 0);
    return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

/* The driver's queue is then the caller's. */
static void drain(const void *handle)
{
    struct gpu *gpu = lock_gpu(handle);
    while (gpu->jobs)
        pthread_cond_wait(&gpu->changed, &gpu->mutex);
    pthread_mutex_unlock(&gpu->mutex);
}

static VkResult hook_vkQueueWaitIdle(VkQueue queue)
{
    drain(queue);
    return BELOW(queue, vkQueueWaitIdle)(queue);
}

static VkResult hook_vkDeviceWaitIdle(VkDevice device)
{
    drain(device);
    return BELOW(device, vkDeviceWaitIdle)(device);
}

/* It blocks, as a software driver's own does. */
static VkResult hook_vkQueuePresentKHR(VkQueue queue, const VkPresentInfoKHR *info)
{
    drain(queue);
    struct semaphores waits = plan(info->waitSemaphoreCount, info->pWaitSemaphores, 0);
    take_steps(&waits);
    VkPresentInfoKHR rest = *info;
    rest.waitSemaphoreCount = waits.drivers_count;
    rest.pWaitSemaphores = waits.drivers;
    VkResult result = BELOW(queue, vkQueuePresentKHR)(queue, &rest);
    free_semaphores(&waits);
    return result;
}

const struct hook submission_hooks[] = {
    HOOK(vkQueueSubmit),
    HOOK(vkWaitForFences),
    HOOK(vkGetFenceStatus),
    HOOK(vkQueueWaitIdle),
    HOOK(vkDeviceWaitIdle),
    HOOK(vkQueuePresentKHR),
    {0},
};
