/* A program that runs with more rights than its user does not write where the environment says. The program
 * is a copy of this one in a folder of the test's own. */
#include "support/harness.h"

#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <sys/auxv.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define FOLDER_VARIABLE "VKEGL_TEST_FOLDER"
#define TEST_NAME "a_privileged_program_writes_no_file"

enum { ORDINARY = 10, PRIVILEGED };
enum { NOBODY = 65534 };

static char folder[] = TEST_BINARY_DIR "/privileges.XXXXXX";

static const char *inside(const char *parent, const char *name)
{
    static char path[4096];
    snprintf(path, sizeof(path), "%s/%s", parent, name);
    return path;
}

static _Noreturn void be_the_program(const char *parent)
{
    unsetenv("VK_INSTANCE_LAYERS");
    setenv("VKEGL_DUMP", inside(parent, "dump"), 1);
    setenv("XDG_CACHE_HOME", inside(parent, "cache"), 1);
    setenv("HOME", inside(parent, "home"), 1);
    unsetenv("VKEGL_CACHE_SIZE");
    set_up_es2();
    draw_color(GREEN);
    assert_surface(GREEN);
    _exit(getauxval(AT_SECURE) ? PRIVILEGED : ORDINARY);
}

/* A setuid copy is root's, and is started by another user. */
static int run_copy(gid_t group, mode_t mode)
{
    const char *path = inside(folder, "program");
    int from = open("/proc/self/exe", O_RDONLY | O_CLOEXEC);
    int to = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0700);
    while (sendfile(to, from, NULL, 1 << 30) > 0)
        continue;
    assert_true(fchown(to, (uid_t)-1, group) == 0 && fchmod(to, mode) == 0);
    close(from);
    close(to);

    pid_t child = fork();
    if (child == 0) {
        setenv(FOLDER_VARIABLE, folder, 1);
        int program = open(path, O_PATH | O_CLOEXEC);
        if (!(mode & S_ISUID) || setuid(NOBODY) == 0)
            fexecve(program, (char *[]){"program", TEST_NAME, NULL}, environ);
        _exit(EXIT_FAILURE);
    }
    int status = 0;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFEXITED(status));
    return WEXITSTATUS(status);
}

/* A group that the user may give a file to, other than the current one. */
static gid_t other_group(void)
{
    gid_t groups[256] = {getgid() + 1};
    int count = geteuid() == 0 ? 1 : getgroups(COUNT_OF(groups), groups);
    for (int i = 0; i < count; i++) {
        if (groups[i] != getgid())
            return groups[i];
    }
    skip();
    return 0;
}

static bool exists(const char *name)
{
    return access(inside(folder, name), F_OK) == 0;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status, (void)type, (void)place;
    return remove(path);
}

static void remove_folder(void)
{
    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

FIXTURE_TEST(a_privileged_program_writes_no_file, NULL, remove_folder)
{
    if (getenv(FOLDER_VARIABLE))
        be_the_program(getenv(FOLDER_VARIABLE));
    assert_non_null(mkdtemp(folder));
    assert_int_equal(mkdir(inside(folder, "home"), 0700), 0);
    int outcome = run_copy(other_group(), S_ISGID | 0710);
    if (outcome == ORDINARY)
        skip(); /* The file system or a sandbox ignores the bit. */
    assert_int_equal(outcome, PRIVILEGED);
    if (geteuid() == 0)
        assert_int_equal(run_copy(getgid(), S_ISUID | 0711), PRIVILEGED);
    assert_false(exists("dump") || exists("cache/vkegl") || exists("home/.cache/vkegl"));

    assert_int_equal(run_copy(getgid(), 0700), ORDINARY);
    assert_true(exists("dump") && exists("cache/vkegl"));
}
