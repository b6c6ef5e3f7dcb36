/* The disk cache. A process reads its settings once, so each use of it runs in a child. */
#include "util/cache.h"
#include "glsl/task.h"
#include "gpu/parts.h"
#include "support/compiler_options.h"
#include "support/runner.h"

#include <fcntl.h>
#include <ftw.h>
#include <glob.h>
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

/* Writing a file anew changes `identity`. */
struct survey {
    size_t files, bytes;
    uint64_t identity;
};

static struct survey survey(void (*change)(const char *path, off_t size))
{
    struct survey result = {0};
    glob_t found = {0};
    glob(path_of("vkegl/[0-9a-f]*"), 0, NULL, &found);
    for (; result.files < found.gl_pathc; result.files++) {
        struct stat status;
        assert_int_equal(lstat(found.gl_pathv[result.files], &status), 0);
        result.bytes += align_up((uint64_t)status.st_size, 4096);
        result.identity += status.st_ino * 1000000007 + (uint64_t)status.st_mtim.tv_nsec;
        if (change)
            change(found.gl_pathv[result.files], status.st_size);
    }
    globfree(&found);
    return result;
}

/* ---- Shaders ---- */

static void build_program(void)
{
    static const char *const sources[] = {
        "#extension GL_NONE_such : warn\nattribute vec4 a; void main() { gl_Position = a; }",
        "void main() { gl_FragColor = vec4(1); }"};
    static uint32_t location = 3;
    struct glsl_task *compiles[GLSL_STAGE_COUNT];
    for (int i = 0; i < GLSL_STAGE_COUNT; i++)
        compiles[i] = glsl_start_compile(&test_options, i, sources[i], strlen(sources[i]));
    struct glsl_link_request request = {&(struct glsl_attribute_binding){"a", location}, .binding_count = 1};
    struct glsl_task *link = glsl_start_link(&test_options, compiles, &request);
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
    struct survey first = survey(NULL);
    assert_int_equal(first.files, 1);
    run(build_program);
    assert_int_equal(survey(NULL).identity, first.identity);
    run(build_with_two_bindings);
    assert_int_equal(survey(NULL).files, 2);
}

static void flip_a_byte(const char *path, off_t size)
{
    int file = open(path, O_RDWR);
    off_t at = random_int(0, (int)size - 1);
    char byte;
    assert_int_equal(pread(file, &byte, 1, at), 1);
    assert_int_equal(pwrite(file, &(char){(char)~byte}, 1, at), 1);
    close(file);
}

static void cut_short(const char *path, off_t size)
{
    assert_int_equal(truncate(path, random_int(0, (int)size - 1)), 0);
}

static void make_a_pipe(const char *path, off_t size)
{
    (void)size;
    assert_true(unlink(path) == 0 && mkfifo(path, 0600) == 0);
}

static void make_stale(const char *path, off_t size)
{
    (void)size;
    struct seal seal = seal_make((struct digest){1, 2}, "", 0);
    int file = open(path, O_WRONLY | O_TRUNC);
    assert_int_equal(write(file, &seal, sizeof(seal)), sizeof(seal));
    close(file);
}

static void assert_intact(const char *path, off_t size)
{
    static char bytes[16384];
    char name[33];
    struct seal seal;
    int file = open(path, O_RDONLY | O_NONBLOCK);
    assert_int_equal(read(file, bytes, sizeof(bytes)), size);
    close(file);
    memcpy(&seal, bytes, sizeof(seal));
    snprintf(name, sizeof(name), "%016jx%016jx", (uintmax_t)seal.key.high, (uintmax_t)seal.key.low);
    assert_string_equal(strrchr(path, '/') + 1, name);
    assert_int_equal(seal_check(seal.key, bytes, (size_t)size), SEAL_INTACT);
}

CACHE_TEST(damaged_and_stale_files_are_rebuilt)
{
    void (*const damages[])(const char *, off_t) = {flip_a_byte, cut_short, make_a_pipe, make_stale};
    run(build_program);
    for (size_t i = 0; i < COUNT_OF(damages); i++) {
        survey(damages[i]);
        run(build_program);
        assert_int_equal(survey(assert_intact).files, 1);
    }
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
    if (geteuid() != 0)
        assert_int_equal(survey(NULL).files, 0);
}

/* ---- The store ---- */

static void set_a_mark(void)
{
    struct digest key = {5, 6};
    assert_false(cache_has_mark(key));
    cache_mark(&key, 1);
    assert_true(cache_has_mark(key));
    assert_false(cache_has_mark((struct digest){5, 7}));
}

CACHE_TEST(a_mark_stands_only_for_its_own_key)
{
    run(set_a_mark);
    assert_int_equal(truncate(path_of("vkegl/marks"), 5 * sizeof(struct digest) + 8), 0);
    run(set_a_mark);
}

static void store_and_load_many(void)
{
    static uint8_t data[40000];
    for (uint64_t i = 0; i < 150; i++) {
        struct digest key = {.low = (i * 7 + (uint64_t)getpid()) % 97};
        size_t size = key.low * 400, loaded_size;
        memset(data, (int)key.low, size);
        uint8_t *loaded = cache_load(key, &loaded_size);
        if (loaded)
            assert_true(loaded_size == size && memcmp(loaded, data, size) == 0);
        free(loaded);
        cache_store(key, data, size);
    }
}

CACHE_TEST(processes_share_it_and_it_stays_within_its_size)
{
    mkdir(path_of("vkegl"), 0700);
    close(creat(path_of("vkegl/notes.txt"), 0600));
    pid_t children[4];
    for (size_t i = 0; i < COUNT_OF(children); i++)
        children[i] = start(store_and_load_many);
    for (size_t i = 0; i < COUNT_OF(children); i++)
        finish(children[i]);
    unlink(path_of("vkegl/tally"));
    run(store_and_load_many);
    assert_in_range(survey(NULL).bytes, 1 << 18, 1 << 20);
    assert_int_equal(access(path_of("vkegl/notes.txt"), F_OK), 0);
}

/* ---- Pipelines. The software drivers keep nothing in their caches, so a stand-in plays the driver. ---- */

static const char driver_data[] = "a header of thirty-two bytes, and then some pipelines";
static struct gpu_adapter adapter;
static size_t expected_size;

static VkResult create_cache(VkDevice device, const VkPipelineCacheCreateInfo *info,
                             const VkAllocationCallbacks *allocator, VkPipelineCache *cache)
{
    (void)device, (void)allocator, (void)cache;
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
    assert_int_equal(survey(flip_a_byte).files, 1);
    run(draw_for_a_while_and_exit);
    struct survey saved = survey(NULL);
    expected_size = sizeof(driver_data);
    run(draw_and_terminate);
    assert_int_equal(survey(NULL).identity, saved.identity);
    expected_size = 0;
    adapter.properties.driverVersion++;
    run(draw_and_terminate);
}
