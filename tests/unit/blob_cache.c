/* Pipelines in a program's cache. The software drivers keep nothing in theirs, so a stand-in plays the
 * driver. */
#include "gpu/setup.h"
#include "support/blobs.h"
#include "support/runner.h"

enum { PIPELINE_BYTES = 50000, PIECE = 64 * 1024 };

static char pipelines[30 * PIPELINE_BYTES];
static size_t cache_sizes[3], cache_count, live_caches; /* a handle is an index, from 1 */
static struct gpu_adapter adapter;

static size_t *size_of(VkPipelineCache cache)
{
    return &cache_sizes[(uintptr_t)cache];
}

static VkResult create_cache(VkDevice device, const VkPipelineCacheCreateInfo *info,
                             const VkAllocationCallbacks *allocator, VkPipelineCache *cache)
{
    (void)device, (void)allocator;
    assert_memory_equal(info->pInitialData, pipelines, info->initialDataSize);
    *cache = (VkPipelineCache)(uintptr_t)++cache_count;
    *size_of(*cache) = info->initialDataSize;
    live_caches++;
    return VK_SUCCESS;
}

static VkResult get_cache_data(VkDevice device, VkPipelineCache cache, size_t *size, void *data)
{
    (void)device;
    *size = data ? MIN(*size_of(cache), *size / PIPELINE_BYTES * PIPELINE_BYTES) : *size_of(cache);
    if (data)
        memcpy(data, pipelines, *size);
    return *size < *size_of(cache) ? VK_INCOMPLETE : VK_SUCCESS;
}

static void destroy_cache(VkDevice device, VkPipelineCache cache, const VkAllocationCallbacks *allocator)
{
    (void)device, (void)cache, (void)allocator;
    live_caches--;
}

/* Runs a program that needs so many pipelines, and returns how many of them it found. */
static size_t run_with(size_t count)
{
    struct gpu_device device = {
        .adapter = &adapter,
        .vk = {.vkCreatePipelineCache = create_cache,
               .vkGetPipelineCacheData = get_cache_data,
               .vkDestroyPipelineCache = destroy_cache},
    };
    cache_count = 0;
    blobs.sets = 0;
    assert_true(gpu_pipeline_cache_init(&device));
    blob_cache_open(&device.blobs, (struct blob_callbacks){set_blob, get_blob});
    gpu_pipeline_cache_fetch(&device);
    gpu_pipeline_cache_fetch(&device);
    size_t found = *size_of(device.pipeline_cache);
    *size_of(device.pipeline_cache) = MAX(found, count * PIPELINE_BYTES);
    gpu_pipeline_cache_grew(&device);
    gpu_pipeline_cache_deinit(&device);
    assert_int_equal(live_caches, 0);
    return found / PIPELINE_BYTES;
}

static void set_up(void)
{
    setenv("VKEGL_CACHE_SIZE", "0", 1);
    random_bytes(pipelines, sizeof(pipelines));
}

#define BLOB_TEST(name) FIXTURE_TEST(name, set_up, empty_blobs)

BLOB_TEST(pipelines_come_back_in_pieces_that_android_takes)
{
    assert_int_equal(run_with(1), 0);
    assert_int_equal(run_with(5), 1);
    assert_int_equal(blobs.count, 4);
    assert_int_equal(run_with(5), 5);
    assert_int_equal(blobs.sets, 0);
    adapter.properties.driverVersion++;
    assert_int_equal(run_with(1), 0);
}

BLOB_TEST(of_too_many_pipelines_those_are_kept_that_fit_in_a_megabyte)
{
    run_with(30);
    assert_int_equal(run_with(30), 20);
    assert_int_equal(blobs.sets, 0);
}

BLOB_TEST(any_piece_that_is_lost_short_long_or_damaged_makes_a_miss)
{
    run_with(3);
    for (struct blob *blob = blobs.items; blob < blobs.items + blobs.count; blob++) {
        const long sizes[] = {0, -1, 7, blob->size - 1, PIECE + 1};
        for (size_t i = 0; i < COUNT_OF(sizes); i++) {
            blob->size = sizes[i];
            assert_int_equal(run_with(3), 0);
        }
        for (size_t i = 0; i < 48; i++) { /* the first piece's header, and beyond */
            blob->value[i] ^= 0x10;
            assert_int_equal(run_with(3), 0);
        }
    }
    assert_int_equal(run_with(3), 3);
}
