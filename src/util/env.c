#include "util/env.h"

#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

/* Android starts every app with AT_SECURE, which it inherits from the zygote's change of SELinux domain. An
 * app cannot be setuid, and its environment is the system's or its own. */
static bool is_android_app(void)
{
#ifdef __ANDROID__
    enum { IDS_PER_USER = 100000, FIRST_APP_ID = 10000 };
    return getuid() % IDS_PER_USER >= FIRST_APP_ID && getuid() == geteuid() && getgid() == getegid();
#else
    return false;
#endif
}

const char *env_get(const char *name)
{
    const char *value = getauxval(AT_SECURE) && !is_android_app() ? NULL : getenv(name);
    return value && *value ? value : NULL;
}

bool env_lists(const char *name, const char *word)
{
    for (const char *item = env_get(name); item && *item; item += strspn(item, ", ")) {
        size_t length = strcspn(item, ", ");
        if (length == strlen(word) && strncmp(item, word, length) == 0)
            return true;
        item += length;
    }
    return false;
}
