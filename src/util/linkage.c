#include "util/linkage.h"

#include <dlfcn.h>
#include <link.h>
#include <string.h>

struct names {
    const char *text;
    size_t size;
};

/* The first object is the program. */
static int find_program_names(struct dl_phdr_info *object, size_t size, void *result)
{
    (void)size;
    struct names *names = result;
    const ElfW(Dyn) *entry = NULL;
    for (size_t i = 0; i < object->dlpi_phnum; i++) {
        if (object->dlpi_phdr[i].p_type == PT_DYNAMIC)
            entry = (const void *)(object->dlpi_addr + object->dlpi_phdr[i].p_vaddr);
    }
    for (; entry && entry->d_tag != DT_NULL; entry++) {
        /* glibc has already added the load address, and other C libraries have not. */
        ElfW(Addr) value = entry->d_un.d_ptr;
        if (entry->d_tag == DT_STRTAB)
            names->text = (const char *)(value < object->dlpi_addr ? value + object->dlpi_addr : value);
        else if (entry->d_tag == DT_STRSZ)
            names->size = value;
    }
    return 1;
}

static bool program_names(const char *symbol)
{
    struct names names = {0};
    dl_iterate_phdr(find_program_names, &names);
    for (size_t at = 0; names.text && at < names.size; at += strlen(names.text + at) + 1) {
        if (strcmp(names.text + at, symbol) == 0)
            return true;
    }
    return false;
}

bool linkage_is_loaded(const char *library)
{
    void *handle = dlopen(library, RTLD_LAZY | RTLD_NOLOAD);
    if (handle)
        dlclose(handle);
    return handle != NULL;
}

bool linkage_imports_from(const char *function, const char *library)
{
    void *handle = program_names(function) ? dlopen(library, RTLD_LAZY | RTLD_NOLOAD) : NULL;
    if (!handle)
        return false;
    void *address = dlsym(handle, function);
    bool bound = address && address == dlsym(RTLD_DEFAULT, function);
    dlclose(handle);
    return bound;
}
