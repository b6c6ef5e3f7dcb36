#include "support/allocator.h"

#include "support/runner.h"

#include <dlfcn.h>
#include <errno.h>
#include <link.h>
#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>

#if UINTPTR_MAX > UINT32_MAX
#define SYMBOL_OF ELF64_R_SYM
#else
#define SYMBOL_OF ELF32_R_SYM
#endif

struct allocator allocator;

/* The address is kept inverted, so that LeakSanitizer does not take it for a reference. */
static struct block {
    uintptr_t hidden_address;
    size_t size;
    struct block *next;
} * buckets[4096];
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static struct block **lock_block(uintptr_t address)
{
    pthread_mutex_lock(&mutex);
    struct block **link = &buckets[address / 16 % COUNT_OF(buckets)];
    while (*link && (*link)->hidden_address != ~address)
        link = &(*link)->next;
    return link;
}

static void forget(uintptr_t address)
{
    struct block **link = lock_block(address), *block = *link;
    if (block) {
        *link = block->next;
        allocator.live_blocks--;
        allocator.live_bytes -= (long)block->size;
    }
    pthread_mutex_unlock(&mutex);
    free(block);
}

static void *remember(void *data, size_t size)
{
    struct block *block = data ? malloc(sizeof(*block)) : NULL;
    if (block) {
        *block = (struct block){~(uintptr_t)data, size, NULL};
        forget((uintptr_t)data);
        *lock_block((uintptr_t)data) = block;
        allocator.live_blocks++;
        allocator.live_bytes += (long)size;
        pthread_mutex_unlock(&mutex);
    }
    return data;
}

static bool fails(void)
{
    bool due = fault_is_due(&allocator.fault);
    if (due)
        errno = ENOMEM;
    return due;
}

static void *wrapped_malloc(size_t size)
{
    return fails() ? NULL : remember(malloc(size), size);
}

static void *wrapped_calloc(size_t count, size_t size)
{
    return fails() ? NULL : remember(calloc(count, size), count * size);
}

static void *wrapped_aligned_alloc(size_t alignment, size_t size)
{
    return fails() ? NULL : remember(aligned_alloc(alignment, size), size);
}

static char *wrapped_strdup(const char *text)
{
    return fails() ? NULL : remember(strdup(text), strlen(text) + 1);
}

static char *wrapped_strndup(const char *text, size_t limit)
{
    return fails() ? NULL : remember(strndup(text, limit), strnlen(text, limit) + 1);
}

static void *wrapped_realloc(void *data, size_t size)
{
    if (fails())
        return NULL;
    forget((uintptr_t)data);
    return remember(realloc(data, size), size);
}

static void wrapped_free(void *data)
{
    forget((uintptr_t)data);
    free(data);
}

static void redirect(const char *name, void (**slot)(void))
{
#define WRAPPER(function) #function, (void (*)(void))wrapped_##function
    static const struct {
        const char *name;
        void (*function)(void);
    } wrappers[] = {{WRAPPER(malloc)},  {WRAPPER(calloc)},  {WRAPPER(aligned_alloc)}, {WRAPPER(strdup)},
                    {WRAPPER(strndup)}, {WRAPPER(realloc)}, {WRAPPER(free)}};
    for (size_t i = 0; i < COUNT_OF(wrappers); i++) {
        if (strcmp(name, wrappers[i].name) != 0)
            continue;
        size_t page_size = (size_t)sysconf(_SC_PAGESIZE);
        char *page = (char *)slot - (uintptr_t)slot % page_size;
        assert_int_equal(mprotect(page, page_size, PROT_READ | PROT_WRITE), 0);
        *slot = wrappers[i].function;
    }
}

static uintptr_t dynamic_entry(const struct link_map *library, int tag)
{
    const ElfW(Dyn) *entry = library->l_ld;
    while (entry->d_tag != DT_NULL && entry->d_tag != tag)
        entry++;
    return entry->d_tag == tag ? entry->d_un.d_val : 0;
}

/* A row of either kind begins as an ElfW(Rel) does. */
static void redirect_table(const struct link_map *library, int table_tag, int size_tag, bool with_addends)
{
    const ElfW(Sym) *symbols = (const void *)dynamic_entry(library, DT_SYMTAB);
    const char *names = (const char *)dynamic_entry(library, DT_STRTAB);
    const char *table = (const char *)dynamic_entry(library, table_tag);
    size_t row_size = with_addends ? sizeof(ElfW(Rela)) : sizeof(ElfW(Rel));
    if (!symbols || !names || !table)
        return;
    for (size_t at = 0; at < dynamic_entry(library, size_tag); at += row_size) {
        const ElfW(Rel) *row = (const void *)(table + at);
        redirect(names + symbols[SYMBOL_OF(row->r_info)].st_name,
                 (void (**)(void))(library->l_addr + row->r_offset));
    }
}

void wrap_allocator(void)
{
    const struct link_map *library = _r_debug.r_map;
    while (library && !strstr(library->l_name, "libvkegl-core"))
        library = library->l_next;
    if (!library)
        FAIL("the core library is not loaded");
    /* 64-bit processors have relocations with addends, and i386 and 32-bit Arm have them without. */
    redirect_table(library, DT_RELA, DT_RELASZ, true);
    redirect_table(library, DT_REL, DT_RELSZ, false);
    redirect_table(library, DT_JMPREL, DT_PLTRELSZ, dynamic_entry(library, DT_PLTREL) == DT_RELA);
}

void assert_live_blocks(long most)
{
    for (int i = 0; i < 5000 && allocator.live_blocks > most; i++)
        usleep(1000);
    if (allocator.live_blocks > most)
        FAIL("%ld blocks have leaked", allocator.live_blocks - most);
}
