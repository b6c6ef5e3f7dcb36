#include "platform/platform.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <linux/memfd.h>

bool platform_is_readable(const void *pointer)
{
    uintptr_t address = (uintptr_t)pointer, page_size = (uintptr_t)sysconf(_SC_PAGESIZE);
    unsigned char resident;
    return address % sizeof(void *) == 0 && mincore((void *)(address & ~(page_size - 1)), 1, &resident) == 0;
}

bool platform_load(const char *library, const char *names, void *pointers)
{
    void *first;
    memcpy(&first, pointers, sizeof(first));
    if (first)
        return true;
    void *handle = dlopen(library, RTLD_NOW | RTLD_LOCAL);
    if (!handle)
        return false;
    for (char *next = pointers; *names; names += strlen(names) + 1, next += sizeof(void *)) {
        void *symbol = dlsym(handle, names);
        if (!symbol) {
            memset(pointers, 0, sizeof(void *));
            dlclose(handle);
            return false;
        }
        memcpy(next, &symbol, sizeof(symbol));
    }
    return true;
}

bool platform_in_use(const char *library)
{
    void *handle = dlopen(library, RTLD_LAZY | RTLD_NOLOAD);
    if (handle)
        dlclose(handle);
    return handle;
}

int shared_memory_create(struct shared_memory *memory, size_t size)
{
    /* Older Bionic has the system call but no function for it. */
    int file = (int)syscall(SYS_memfd_create, "vkegl", MFD_CLOEXEC);
    if (file < 0)
        return -1;
    void *data = posix_fallocate(file, 0, (off_t)size) == 0
                     ? mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)
                     : MAP_FAILED;
    if (data == MAP_FAILED) {
        close(file);
        return -1;
    }
    *memory = (struct shared_memory){data, size};
    return file;
}

void shared_memory_free(struct shared_memory *memory)
{
    if (memory->data)
        munmap(memory->data, memory->size);
    *memory = (struct shared_memory){0};
}
