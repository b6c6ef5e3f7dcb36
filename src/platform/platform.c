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

/* Four pixels, which compilers keep in one SIMD register. */
typedef uint32_t pixel_group __attribute__((vector_size(16)));

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a pixel's first byte is its lowest");

static inline void convert_group(uint32_t *to, const uint8_t *from, size_t bytes, bool blue_first,
                                 uint32_t alpha)
{
    pixel_group group = {0};
    memcpy(&group, from, bytes);
    if (blue_first)
        group = (group & 0xff00ff00) | (group >> 16 & 0xff) | (group & 0xff) << 16;
    group |= alpha;
    memcpy(to, &group, bytes);
}

static void copy_deep_frame(const struct platform_frame *frame, VkExtent2D size, uint8_t *to, size_t stride,
                            bool blue_first)
{
    size_t pixel_size = platform_pixel_size(frame->colors);
    uint32_t alpha = frame->translucent ? 0 : 0xc0000000;
    for (size_t y = 0; y < size.height; y++) {
        uint32_t *row = memcpy(to + y * stride * pixel_size,
                               frame->pixels + y * frame->size.width * pixel_size, size.width * pixel_size);
        for (size_t x = 0; frame->colors == GPU_FRAME_RGB10 && x < size.width; x++) {
            uint32_t pixel = row[x] | alpha;
            row[x] =
                blue_first ? (pixel & 0xc00ffc00) | (pixel >> 20 & 0x3ff) | (pixel & 0x3ff) << 20 : pixel;
        }
    }
}

void platform_copy_frame(const struct platform_frame *frame, VkExtent2D size, void *to, size_t stride,
                         bool blue_first)
{
    if (gpu_frame_is_deep(frame->colors)) {
        copy_deep_frame(frame, size, to, stride, blue_first);
        return;
    }
    uint32_t alpha = frame->translucent ? 0 : 0xff000000;
    size_t whole = size.width & ~3u;
    for (size_t y = 0; y < size.height; y++) {
        const uint8_t *from = frame->pixels + y * frame->size.width * 4;
        uint32_t *row = (uint32_t *)to + y * stride;
        for (size_t x = 0; x < whole; x += 4)
            convert_group(row + x, from + x * 4, sizeof(pixel_group), blue_first, alpha);
        convert_group(row + whole, from + whole * 4, (size.width - whole) * 4, blue_first, alpha);
    }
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
