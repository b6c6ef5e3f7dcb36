#include "support/reference.h"

#include "support/recorded.h"

#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

/* Set in the run on llvmpipe, which writes its pictures to this descriptor. */
#define REFERENCE_VARIABLE "VKEGL_TEST_REFERENCE"
#define PICTURES_DESCRIPTOR 9

struct picture {
    char name[64];
    uint8_t pixels[SURFACE_SIZE * SURFACE_SIZE][4];
};

static FILE *draw_references(void)
{
    FILE *pictures = tmpfile();
    assert_non_null(pictures);
    char *environment[] = {(REFERENCE_VARIABLE "=1"),
                           ("LD_LIBRARY_PATH=" TEST_SYSTEM_GL_DIR),
                           "EGL_PLATFORM=surfaceless",
                           "LIBGL_ALWAYS_SOFTWARE=1",
                           "GALLIUM_DRIVER=llvmpipe",
                           "GALLIVM_PERF=no_aos_sampling,no_quad_lod",
                           "ASAN_OPTIONS=detect_leaks=0",
                           "TSAN_OPTIONS=report_bugs=0",
                           (char[64]){0},
                           (char[64]){0},
                           NULL};
    const char *seed = getenv("VKEGL_TEST_SEED");
    snprintf(environment[COUNT_OF(environment) - 2], 64, "VKEGL_TEST_SEED=%s", seed ? seed : "1");
    const char *count = getenv("VKEGL_TEST_COUNT");
    snprintf(environment[COUNT_OF(environment) - 3], 64, "VKEGL_TEST_COUNT=%s", count ? count : "");
    FILE *chatter = fopen("/dev/null", "we");
    assert_non_null(chatter);
    pid_t child = fork();
    if (child == 0) {
        dup2(fileno(chatter), STDOUT_FILENO);
        dup2(fileno(chatter), STDERR_FILENO);
        dup2(fileno(pictures), PICTURES_DESCRIPTOR);
        execve("/proc/self/exe", (char *[]){"reference", NULL}, environment);
        _exit(EXIT_FAILURE);
    }
    fclose(chatter);
    assert_int_equal(waitpid(child, NULL, 0), child);
    return pictures;
}

/* Returns NULL if llvmpipe did not draw the scene. */
static const struct picture *find_reference(const char *name)
{
    static FILE *pictures;
    static struct picture picture;
    if (!pictures)
        pictures = draw_references();
    rewind(pictures);
    while (fread(&picture, sizeof(picture), 1, pictures) == 1) {
        if (strcmp(picture.name, name) == 0)
            return &picture;
    }
    return NULL;
}

static void assert_alike(const struct picture *ours, const struct picture *theirs, int tolerance,
                         int edge_pixels, const char *source)
{
    int different = 0, drawn = 0, worst = 0;
    size_t at = 0;
    for (size_t i = 0; i < COUNT_OF(ours->pixels); i++) {
        int error = 0;
        for (int c = 0; c < 4; c++)
            error = MAX(error, abs(ours->pixels[i][c] - theirs->pixels[i][c]));
        different += error > tolerance;
        drawn += memcmp(theirs->pixels[i], theirs->pixels[0], 4) != 0;
        at = error > worst ? i : at;
        worst = MAX(worst, error);
    }
    if (drawn <= 10 * edge_pixels)
        FAIL("the scene is too bare to show anything: %d pixels", drawn);
    const uint8_t *a = ours->pixels[at], *b = theirs->pixels[at];
    if (different > edge_pixels)
        FAIL("%d pixels differ; (%zu, %zu) is %08x, and %08x %s", different, at % SURFACE_SIZE,
             at / SURFACE_SIZE, RGBA(a[0], a[1], a[2], a[3]), RGBA(b[0], b[1], b[2], b[3]), source);
}

static bool has_recorded_seed(void)
{
    const char *seed = getenv("VKEGL_TEST_SEED");
    return !seed || strtoull(seed, NULL, 0) == 1;
}

void compare_with_reference(const char *name, int tolerance, int edge_pixels)
{
    static struct picture ours, recorded;
    snprintf(ours.name, sizeof(ours.name), "%s", name);
    glReadPixels(0, 0, SURFACE_SIZE, SURFACE_SIZE, GL_RGBA, GL_UNSIGNED_BYTE, ours.pixels);
    assert_gl_error(GL_NO_ERROR);
    if (getenv(REFERENCE_VARIABLE)) {
        assert_non_null(strstr((const char *)glGetString(GL_RENDERER), "llvmpipe"));
        assert_null(strstr((const char *)glGetString(GL_VERSION), "vkegl"));
        assert_int_equal(write(PICTURES_DESCRIPTOR, &ours, sizeof(ours)), sizeof(ours));
        return;
    }

    const struct picture *live = find_reference(name);
    if (live)
        assert_alike(&ours, live, tolerance, edge_pixels, "on llvmpipe");
    if (!strstr((const char *)glGetString(GL_VERSION), "ES-CM")) {
        if (!live)
            FAIL("llvmpipe did not draw %s; it needs libegl-mesa0 and libgl1-mesa-dri", name);
        return;
    }

    /* The recorded picture is compared even beside a live one, which shows when it is out of date. */
    if (!has_recorded_seed()) {
        if (!live)
            skip();
        return;
    }
    if (live && getenv("VKEGL_TEST_RECORD"))
        record_picture(name, live->pixels);
    if (!load_recorded_picture(name, recorded.pixels))
        FAIL("%s has no recorded picture; set VKEGL_TEST_RECORD=1 where Mesa has ES 1.1", name);
    assert_alike(&ours, &recorded, tolerance, edge_pixels, "in the recorded picture");
}
