#include "implementation.h"

#include "launch/paths.h"
#include "probe/record.h"
#include "shim.h"

#include <errno.h>
#include <ftw.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static char scratch[PATH_MAX];
/* What an implementation's renderer string has in it. */
static const char *const marks[] = {[KIND_VKEGL] = "vkegl", [KIND_ANGLE] = "ANGLE", [KIND_ZINK] = "zink"};

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    remove(path);
    return 0;
}

static void remove_scratch_folder(void)
{
    nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}

void create_scratch_folder(void)
{
    const char *parent = getenv("TMPDIR");
    char *name = format_text("%s/vkegl-bench.XXXXXX", parent && *parent ? parent : "/tmp");
    if (!mkdtemp(name) || !realpath(name, scratch))
        quit(EXIT_FAILURE, "cannot make %s: %s", name, strerror(errno));
    free(name);
    atexit(remove_scratch_folder);
    setenv("XDG_CACHE_HOME", scratch, 1);
    unsetenv("MESA_SHADER_CACHE_DIR");
}

const char *scratch_folder(void)
{
    return scratch;
}

void empty_caches(const struct implementation *implementation)
{
    char *cache = format_text("%s/%s", scratch, implementation->name);
    nftw(cache, remove_entry, 8, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
    free(cache);
}

static void find_null_driver(const char *angle_folder, char *found)
{
    const char *const folders[] = {angle_folder, "/usr/lib/chromium", "/usr/lib64/chromium-browser"};
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        char *path = folders[i] ? format_text("%s/libVkICD_mock_icd.so", folders[i]) : NULL;
        bool exists = path && realpath(path, found);
        free(path);
        if (exists)
            return;
    }
    quit(EXIT_NO_DRIVER, "there is no null Vulkan driver: install chromium-common, or name its library or "
                         "manifest with --null=FILE");
}

void select_null_driver(const char *path, const char *angle_folder)
{
    char found[PATH_MAX];
    if (!path)
        find_null_driver(angle_folder, found);
    else if (!realpath(path, found))
        quit(EXIT_NO_DRIVER, "cannot use %s as the null driver: %s", path, strerror(errno));

    const char *suffix = strrchr(found, '.');
    bool is_manifest = suffix && strcmp(suffix, ".json") == 0;
    char *manifest = is_manifest ? format_text("%s", found) : format_text("%s/null.json", scratch);
    if (!is_manifest) {
        json_t *json = json_pack("{ss s{ss ss}}", "file_format_version", "1.0.0", "ICD", "library_path",
                                 found, "api_version", "1.3.0");
        if (json_dump_file(json, manifest, 0) != 0)
            quit(EXIT_FAILURE, "cannot write %s: %s", manifest, strerror(errno));
        json_decref(json);
    }
    setenv("VK_ICD_FILENAMES", manifest, 1);
    setenv("VK_DRIVER_FILES", manifest, 1);
    unsetenv("VKEGL_DEVICE");
    free(manifest);
}

void enter_implementation(const struct implementation *implementation)
{
    /* Layers on one Vulkan driver must not warm that driver's cache for each other. */
    char *cache = format_text("%s/%s", getenv("XDG_CACHE_HOME"), implementation->name);
    mkdir(cache, 0700);
    setenv("XDG_CACHE_HOME", cache, 1);
    free(cache);

    if (implementation->kind == KIND_ANGLE)
        setenv("ANGLE_DEFAULT_PLATFORM", "vulkan", 1);
    if (implementation->kind == KIND_ZINK) {
        setenv("MESA_LOADER_DRIVER_OVERRIDE", "zink", 1);
        setenv("LIBGL_ALWAYS_SOFTWARE", implementation->software ? "1" : "0", 1);
        /* The null driver's formats earn only ES 2.0, in which Mesa 22.3 fails draws from client arrays. */
        if (implementation->null_driver)
            setenv("MESA_GLES_VERSION_OVERRIDE", "3.0", 1);
    }
}

bool is_own_renderer(const struct implementation *implementation, const char *renderer)
{
    bool native_is_zink = implementation->kind == KIND_NATIVE && strstr(renderer, marks[KIND_ZINK]);
    if (implementation->shim && (is_software_renderer(renderer) || native_is_zink))
        return false;
    if (implementation->kind < COUNT_OF(marks))
        return strstr(renderer, marks[implementation->kind]);
    return implementation->kind != KIND_NATIVE || !strstr(renderer, marks[KIND_VKEGL]);
}

/* The real path of the library that programs know by `name`, which the folder may hold with no version. */
static bool find_library(const char *folder, const char *name, char *found)
{
    char *path = format_text("%s/%s", folder, name), *suffix = strrchr(path, '.');
    bool exists = realpath(path, found);
    if (!exists && strcmp(suffix, ".so") != 0) {
        *suffix = '\0';
        exists = realpath(path, found);
    }
    free(path);
    return exists;
}

/* ANGLE comes without the versioned names that programs ask for, so they become links. It looks for its other
 * libraries beside the name that it was loaded by. */
static void offer_versioned_names(const struct implementation *implementation)
{
    static const char *const names[] = {"libEGL.so.1", "libGLESv2.so.2", "libGLESv1_CM.so.1", "libGLESv2.so",
                                        "libvulkan.so.1"};
    char *links = format_text("%s/%s.links", scratch, implementation->name), target[PATH_MAX];
    bool is_new = mkdir(links, 0700) == 0;
    for (size_t i = 0; i < COUNT_OF(names) && is_new; i++) {
        char *path = format_text("%s/%s", links, names[i]);
        if (find_library(implementation->folder, names[i], target) && symlink(target, path) != 0)
            note("cannot make %s: %s", path, strerror(errno));
        free(path);
    }
    prepend("LD_LIBRARY_PATH", links);
    free(links);
}

void offer_libraries(const struct implementation *implementation)
{
    if (!*implementation->folder)
        return;
    select_gbm(implementation->folder, true);
    prepend("LD_LIBRARY_PATH", implementation->folder);
    char *versioned = format_text("%s/libEGL.so.1", implementation->folder);
    if (access(versioned, F_OK) != 0)
        offer_versioned_names(implementation);
    free(versioned);
}

void preload_probe(void)
{
    char *path = format_text("%s/" PROBE_LIBRARY, library_folder());
    /* LD_PRELOAD takes a space as the end of a path, which LD_LIBRARY_PATH does not. */
    if (strchr(path, ' ')) {
        char *folder = format_text("%s/.probe", scratch), *link = format_text("%s/" PROBE_LIBRARY, folder);
        if (mkdir(folder, 0700) == 0 && symlink(path, link) != 0)
            note("cannot make %s: %s", link, strerror(errno));
        prepend("LD_LIBRARY_PATH", folder);
        prepend("LD_PRELOAD", strchr(link, ' ') ? PROBE_LIBRARY : link);
        free(folder);
        free(link);
    } else {
        prepend("LD_PRELOAD", path);
    }
    free(path);
}

bool is_same_kind_of_renderer(const char *renderer, const char *known)
{
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        if (!strstr(renderer, marks[i]) != !strstr(known, marks[i]))
            return false;
    }
    return true;
}

bool is_own_library(const struct implementation *implementation, const char *library)
{
    char own[PATH_MAX];
    return !*implementation->folder ||
           (find_library(implementation->folder, "libEGL.so.1", own) && strcmp(own, library) == 0);
}
