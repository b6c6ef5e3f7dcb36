/* Whose environment is trusted on Android. util/env.c is compiled in as for Android, with a process of the
 * test's choosing. */
#include "support/runner.h"

#include <sys/auxv.h>
#include <unistd.h>

static struct process {
    bool secure;
    uid_t user, effective_user;
    gid_t group, effective_group;
} process;

#define __ANDROID__ 1 /* NOLINT(bugprone-reserved-identifier) */
#define getauxval(type) process.secure
#define getuid() process.user
#define geteuid() process.effective_user
#define getgid() process.group
#define getegid() process.effective_group
#include "util/env.c" /* NOLINT(bugprone-suspicious-include) */

enum { APP = 10123, SECOND_USERS_APP = 1010123, SYSTEM = 1000, SECOND_USERS_SYSTEM = 1001000 };

static bool is_trusted(struct process chosen)
{
    process = chosen;
    setenv("VKEGL_TEST_VARIABLE", "set", 1);
    return env_get("VKEGL_TEST_VARIABLE");
}

TEST(an_app_reads_its_variables_despite_at_secure)
{
    assert_true(is_trusted((struct process){true, APP, APP, APP, APP}));
    assert_true(is_trusted((struct process){true, SECOND_USERS_APP, SECOND_USERS_APP, APP, APP}));
}

TEST(a_privileged_process_does_not)
{
    assert_false(is_trusted((struct process){true, APP, 0, APP, APP}));
    assert_false(is_trusted((struct process){true, APP, APP, APP, SYSTEM}));
    assert_false(is_trusted((struct process){true, SYSTEM, SYSTEM, SYSTEM, SYSTEM}));
    assert_false(
        is_trusted((struct process){true, SECOND_USERS_SYSTEM, SECOND_USERS_SYSTEM, SYSTEM, SYSTEM}));
    assert_true(is_trusted((struct process){false, SYSTEM, SYSTEM, SYSTEM, SYSTEM}));
}
