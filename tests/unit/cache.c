/* The disk cache. A process reads its settings once, so each use of it runs in a child. */
#include "util/cache.h"
#include "glsl/compile_queue.h"
#include "gpu/setup.h"
#include "support/compiler_options.h"
#include "support/runner.h"

#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define TEMPLATE TEST_BINARY_DIR "/cache-XXXXXX"

static char home[] = TEMPLATE;

static void set_up(void)
{
    assert_non_null(mkdtemp(memcpy(home, TEMPLATE, sizeof(home))));
    setenv("XDG_CACHE_HOME", home, 1);
    setenv("VKEGL_CACHE_SIZE", "1", 1);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void tear_down(void)
{
    nftw(home, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

#define CACHE_TEST(name) FIXTURE_TEST(name, set_up, tear_down)

static pid_t start(void (*function)(void))
{
    fflush(NULL);
    pid_t child = fork();
    if (!child) {
        setenv("CMOCKA_TEST_ABORT", "1", 1);
        function();
        exit(0);
    }
    return child;
}

static void finish(pid_t child)
{
    int status = -1;
    waitpid(child, &status, 0);
    assert_int_equal(status, 0);
}

static void run(void (*function)(void))
{
    finish(start(function));
}

static const char *path_of(const char *name)
{
    static char path[sizeof(home) + 64];
    snprintf(path, sizeof(path), "%s/%s", home, name);
    return path;
}

/* With a size of 1 MB, a file's data starts here. */
enum { INDEX_BYTES = 16384 };

static char contents[1 << 20];

static size_t read_file(const char *name)
{
    int file = open(path_of(name), O_RDONLY);
    ssize_t size = read(file, contents, sizeof(contents));
    close(file);
    assert_true(size > 0);
    return (size_t)size;
}

static void write_file(const char *name, size_t size)
{
    int file = open(path_of(name), O_WRONLY | O_TRUNC);
    assert_int_equal(write(file, contents, size), size);
    close(file);
}

/* Whether a run stores anything, which always moves the position at the start of the file. */
static bool run_stores(void (*function)(void), const char *name)
{
    uint64_t before;
    read_file(name);
    memcpy(&before, contents, sizeof(before));
    run(function);
    read_file(name);
    return memcmp(&before, contents, sizeof(before)) != 0;
}

static void flip_last_byte(const char *name)
{
    size_t size = read_file(name);
    contents[size - 1] ^= 1;
    write_file(name, size);
}

#define PROGRAMS "vkegl/programs"
#define PIPELINES "vkegl/pipelines"

/* ---- Shaders ---- */

static void build_program(void)
{
    static const char *const sources[] = {
        "#extension GL_NONE_such : warn\nattribute vec4 a; void main() { gl_Position = a; }",
        "void main() { gl_FragColor = vec4(1); }"};
    static uint32_t location = 3;
    struct glsl_task *compiles[GLSL_STAGE_COUNT] = {0};
    for (size_t i = 0; i < COUNT_OF(sources); i++)
        compiles[i] = glsl_start_compile(NULL, &test_options, i, sources[i], strlen(sources[i]));
    struct glsl_link_request request = {&(struct glsl_attribute_binding){"a", location, 0},
                                        .binding_count = 1};
    struct glsl_task *link = glsl_start_link(NULL, &test_options, compiles, &request);
    assert_non_null(strstr(glsl_task_wait(compiles[0])->log, "WARNING"));
    assert_true(glsl_task_wait(link)->succeeded);
    assert_int_equal(glsl_task_wait(link)->program->input_mask, BIT(location));
    location++;
    glsl_task_unref(link);
    glsl_task_unref(compiles[0]);
    glsl_task_unref(compiles[1]);
}

static void build_with_two_bindings(void)
{
    build_program();
    build_program();
}

CACHE_TEST(a_second_run_finds_what_the_first_one_built)
{
    run(build_program);
    assert_false(run_stores(build_program, PROGRAMS));
    assert_true(run_stores(build_with_two_bindings, PROGRAMS));
    assert_false(run_stores(build_with_two_bindings, PROGRAMS));
}

static void assert_rebuilt(void)
{
    assert_true(run_stores(build_program, PROGRAMS));
    assert_false(run_stores(build_program, PROGRAMS));
}

CACHE_TEST(what_is_damaged_or_stale_is_rebuilt)
{
    run(build_program);
    size_t size = read_file(PROGRAMS), sealed = INDEX_BYTES + sizeof(struct seal);
    struct seal stale = seal_make((struct digest){1, 2}, contents + sealed, size - sealed);
    memcpy(contents + INDEX_BYTES, &stale, sizeof(stale));
    write_file(PROGRAMS, size);
    assert_rebuilt();
    flip_last_byte(PROGRAMS);
    assert_rebuilt();
    write_file(PROGRAMS, read_file(PROGRAMS) - 100);
    assert_rebuilt();
    random_bytes(contents, sizeof(contents));
    write_file(PROGRAMS, 2 * INDEX_BYTES);
    assert_rebuilt();
}

CACHE_TEST(a_cache_that_is_off_or_cannot_be_written_does_no_harm)
{
    setenv("VKEGL_CACHE_SIZE", "0", 1);
    run(build_program);
    assert_int_equal(access(path_of("vkegl"), F_OK), -1);

    unsetenv("VKEGL_CACHE_SIZE");
    close(creat(path_of("vkegl"), 0600));
    run(build_program);
    unlink(path_of("vkegl"));
    mkdir(path_of("vkegl"), 0500);
    run(build_program);
    chmod(path_of("vkegl"), 0700);
    unlink(path_of(PROGRAMS));
    assert_int_equal(mkfifo(path_of(PROGRAMS), 0600), 0);
    run(build_program);
}

/* ---- The store ---- */

static void store_and_load_many(void)
{
    static uint8_t data[40000];
    unsigned hits = 0;
    for (uint64_t i = 0; i < 300; i++) {
        struct digest key = {(i / 2 * 7 + (uint64_t)getpid()) % 97, 1};
        size_t size = key.low * 400, loaded_size;
        memset(data, (int)key.low, size);
        uint8_t *loaded = cache_load(NULL, CACHE_PROGRAMS, key, &loaded_size);
        if (loaded)
            assert_true(loaded_size == size && memcmp(loaded, data, size) == 0);
        else
            cache_store(NULL, CACHE_PROGRAMS, &(struct cache_entry){key, data, size}, 1);
        hits += loaded != NULL;
        free(loaded);
    }
    assert_true(hits >= 75);
}

CACHE_TEST(processes_share_it_and_it_stays_within_its_size)
{
    setenv("VKEGL_CACHE_SIZE", "2", 1);
    run(store_and_load_many);
    setenv("VKEGL_CACHE_SIZE", "1", 1);
    pid_t children[4];
    for (size_t i = 0; i < COUNT_OF(children); i++)
        children[i] = start(store_and_load_many);
    for (size_t i = 0; i < COUNT_OF(children); i++)
        finish(children[i]);
    assert_in_range(read_file(PROGRAMS), 1 << 18, 1 << 19);
}

static void store_colliding_marks(void)
{
    struct cache_entry marks[8];
    size_t size = 1;
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        marks[i] = (struct cache_entry){.key = {5, i}};
    cache_store(NULL, CACHE_PROGRAMS, marks, COUNT_OF(marks));
    for (size_t i = 0; i <= COUNT_OF(marks); i++) {
        void *found = cache_load(NULL, CACHE_PROGRAMS, (struct digest){5, i}, &size);
        assert_true(!size && (found != NULL) == (i < COUNT_OF(marks)));
        free(found);
    }
}

CACHE_TEST(a_mark_stands_only_for_its_own_key)
{
    run(store_colliding_marks);
}

/* ---- Pipelines. The software drivers keep nothing in their caches, so a stand-in plays the driver. ---- */

static const char driver_data[] = "a header of thirty-two bytes, and then some pipelines";
static struct gpu_adapter adapter;
static struct gpu_workarounds workarounds;
static size_t expected_size;

static VkResult create_cache(VkDevice device, const VkPipelineCacheCreateInfo *info,
                             const VkAllocationCallbacks *allocator, VkPipelineCache *cache)
{
    (void)device, (void)allocator;
    *cache = (VkPipelineCache)1;
    assert_int_equal(info->initialDataSize, expected_size);
    assert_memory_equal(info->pInitialData, driver_data, expected_size);
    return VK_SUCCESS;
}

static VkResult get_cache_data(VkDevice device, VkPipelineCache cache, size_t *size, void *data)
{
    (void)device, (void)cache;
    *size = sizeof(driver_data);
    if (data)
        memcpy(data, driver_data, *size);
    return VK_SUCCESS;
}

static void destroy_cache(VkDevice device, VkPipelineCache cache, const VkAllocationCallbacks *allocator)
{
    (void)device, (void)cache, (void)allocator;
}

static struct gpu_device *make_a_pipeline(void)
{
    static struct gpu_device device = {
        .adapter = &adapter,
        .vk = {.vkCreatePipelineCache = create_cache,
               .vkGetPipelineCacheData = get_cache_data,
               .vkDestroyPipelineCache = destroy_cache},
    };
    device.workarounds = workarounds;
    assert_true(gpu_pipeline_cache_init(&device));
    gpu_pipeline_cache_grew(&device);
    return &device;
}

static void draw_and_terminate(void)
{
    gpu_pipeline_cache_deinit(make_a_pipeline());
}

static void draw_for_a_while_and_exit(void)
{
    struct gpu_device *device = make_a_pipeline();
    device->pipeline_cache_due = 1;
    gpu_pipeline_cache_tend(device);
}

CACHE_TEST(pipelines_come_back_only_whole_and_to_the_same_driver)
{
    run(draw_and_terminate);
    flip_last_byte(PIPELINES);
    run(draw_for_a_while_and_exit);
    expected_size = sizeof(driver_data);
    assert_false(run_stores(draw_and_terminate, PIPELINES));
    expected_size = 0;
    adapter.properties.driverVersion++;
    run(draw_and_terminate);
}

CACHE_TEST(pipelines_are_left_to_a_driver_that_keeps_its_own)
{
    run(draw_and_terminate);
    workarounds.no_pipeline_file = true;
    assert_false(run_stores(draw_and_terminate, PIPELINES));
    adapter.properties.driverVersion++;
    assert_false(run_stores(draw_and_terminate, PIPELINES));
    workarounds.no_pipeline_file = false;
}
