#include "util/env.h"

#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>

const char *env_get(const char *name)
{
    const char *value = getauxval(AT_SECURE) ? NULL : getenv(name);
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
