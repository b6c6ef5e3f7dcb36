#include "layer/strict/uncached.h"
#include "util/macros.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

/* The signal handler takes no lock, so it reads only the atomic fields. */
static struct slot {
    struct uncached memory;
    atomic_uintptr_t start, end;
    atomic_bool open;
} slots[512];
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static struct sigaction previous;
static size_t page_size;

static bool was_a_read(const ucontext_t *context)
{
#ifdef REG_ERR
    enum { WRITE_FAULT = 2 };
    return !(context->uc_mcontext.gregs[REG_ERR] & WRITE_FAULT);
#else
    (void)context;
    return false;
#endif
}

static void on_fault(int number, siginfo_t *info, void *context)
{
    static const char complaint[] = "strict layer: the CPU read uncached memory\n";
    uintptr_t address = (uintptr_t)info->si_addr;
    struct slot *slot = slots;
    while (slot < slots + COUNT_OF(slots) && !(address >= slot->start && address < slot->end))
        slot++;
    bool ours = slot < slots + COUNT_OF(slots);
    if (ours && !was_a_read(context) &&
        mprotect((char *)info->si_addr - address % page_size, page_size, PROT_READ | PROT_WRITE) == 0) {
        slot->open = true;
        return;
    }
    if (ours && was_a_read(context) && write(STDERR_FILENO, complaint, sizeof(complaint) - 1) < 0)
        _exit(1);
    /* The fault comes again, to whoever handled it before. */
    sigaction(number, &previous, NULL);
}

__attribute__((constructor)) static void catch_faults(void)
{
    page_size = (size_t)getpagesize();
    sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK},
              &previous);
}

__attribute__((destructor)) static void stop_catching_faults(void)
{
    struct sigaction current;
    if (sigaction(SIGSEGV, NULL, &current) == 0 && current.sa_sigaction == on_fault)
        sigaction(SIGSEGV, &previous, NULL);
}

static void unmap(struct uncached *memory)
{
    if (memory->for_gpu != MAP_FAILED)
        munmap(memory->for_gpu, memory->size);
    if (memory->for_cpu != MAP_FAILED)
        munmap(memory->for_cpu, memory->size);
    memory->size = 0;
}

struct uncached *uncached_create(size_t size)
{
    struct uncached memory = {MAP_FAILED, MAP_FAILED, (size_t)align_up(size, page_size)};
    int file = memfd_create("uncached", MFD_CLOEXEC);
    if (file >= 0 && ftruncate(file, (off_t)memory.size) == 0) {
        memory.for_gpu = mmap(NULL, memory.size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
        memory.for_cpu = mmap(NULL, memory.size, PROT_NONE, MAP_SHARED, file, 0);
    }
    if (file >= 0)
        close(file);

    struct uncached *made = NULL;
    pthread_mutex_lock(&mutex);
    for (size_t i = 0;
         i < COUNT_OF(slots) && !made && memory.for_gpu != MAP_FAILED && memory.for_cpu != MAP_FAILED; i++) {
        if (slots[i].memory.size)
            continue;
        made = &slots[i].memory;
        *made = memory;
        slots[i].start = (uintptr_t)memory.for_cpu;
        slots[i].end = slots[i].start + memory.size;
    }
    pthread_mutex_unlock(&mutex);
    if (!made)
        unmap(&memory);
    return made;
}

void uncached_destroy(struct uncached *memory)
{
    if (!memory)
        return;
    struct slot *slot = CONTAINER_OF(memory, struct slot, memory);
    pthread_mutex_lock(&mutex);
    slot->end = 0;
    slot->open = false;
    unmap(memory);
    pthread_mutex_unlock(&mutex);
}

void uncached_close_pages(void)
{
    pthread_mutex_lock(&mutex);
    for (struct slot *slot = slots; slot < slots + COUNT_OF(slots); slot++) {
        if (slot->memory.size && atomic_exchange(&slot->open, false))
            mprotect(slot->memory.for_cpu, slot->memory.size, PROT_NONE);
    }
    pthread_mutex_unlock(&mutex);
}
