/* What the strict layer's files share. */
#include "layer/strict/strict.h"

#include "layer/layer.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

PFN_vkVoidFunction strict_function_after(const struct hook *table, const void *handle, const char *name)
{
    const struct hook *const *later = layer_hooks;
    while (*later != table)
        later++;
    while (*++later) {
        for (const struct hook *hook = *later; hook->name; hook++) {
            if (strcmp(hook->name, name) == 0)
                return hook->function;
        }
    }
    return chain_function(handle, name);
}

bool strict_option(const char *word)
{
    for (const char *item = getenv("VKEGL_TEST_STRICT"); item && *item; item += strspn(item, ",")) {
        size_t length = strcspn(item, ",");
        if (length == strlen(word) && strncmp(item, word, length) == 0)
            return true;
        item += length;
    }
    return false;
}

/* A test has the test layer. Under the CTS there is none, and tools/cts-run reads the message. */
void strict_finding(const char *name, const char *text)
{
    struct test_layer *above = dlsym(RTLD_DEFAULT, "test_layer");
    if (above)
        above->findings++;
    if (!above || !above->quiet)
        fprintf(stderr, "Validation Error: [ strict-%s ] %s\n", name, text);
}

void *strict_find_structure(const void *next, VkStructureType type)
{
    const VkBaseInStructure *structure = next;
    while (structure && structure->sType != type)
        structure = structure->pNext;
    return (void *)structure;
}
