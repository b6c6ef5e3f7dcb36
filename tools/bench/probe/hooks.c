/* Gets between a program and its EGL. A program that links libEGL binds to the functions exported here. One
 * that asks dlsym or eglGetProcAddress gets wrappers of that library's own, as a process may hold several
 * libEGLs, even one on top of another. */
#include "probe.h"
#include "util/macros.h"

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

#define EXPORTED __attribute__((visibility("default")))

enum hook { GET_PROC_ADDRESS, MAKE_CURRENT, SWAP_INTERVAL, SWAP, SWAP_KHR, SWAP_EXT, HOOK_COUNT };
static const char *const hook_names[HOOK_COUNT] = {
    "eglGetProcAddress",
    "eglMakeCurrent",
    "eglSwapInterval",
    "eglSwapBuffers",
    "eglSwapBuffersWithDamageKHR",
    "eglSwapBuffersWithDamageEXT",
};

/* The first slot is that of the exported functions. `slots_lock` guards a slot's library until it is `ready`,
 * after which it never changes. */
enum { LINKED, SLOT_COUNT = 5 };
static struct slot {
    struct library library;
    atomic_bool ready;
    void *_Atomic real[HOOK_COUNT];
} slots[SLOT_COUNT];
static pthread_mutex_t slots_lock = PTHREAD_MUTEX_INITIALIZER;

/* How many wrappers this thread is inside. */
static THREAD_LOCAL int depth;

typedef void *lookup_function(void *handle, const char *name);

/* Since glibc 2.34 every architecture has the first version. The others are older libdl's. */
static NOINLINE lookup_function *real_dlsym(void)
{
    static const char *const versions[] = {"GLIBC_2.34", "GLIBC_2.2.5", "GLIBC_2.17",
                                           "GLIBC_2.0",  "GLIBC_2.4",   "GLIBC_2.27"};
    static lookup_function *_Atomic function;
    for (size_t i = 0; !function && i < COUNT_OF(versions); i++)
        function = (lookup_function *)dlvsym(RTLD_NEXT, "dlsym", versions[i]);
    return function;
}

static enum hook find_hook(const char *name)
{
    if (!name || strncmp(name, "egl", 3) != 0)
        return HOOK_COUNT;
    enum hook hook = 0;
    while (hook < HOOK_COUNT && strcmp(name, hook_names[hook]) != 0)
        hook++;
    return hook;
}

void *find_function(const struct library *library, const char *name)
{
    void *function = library->get_proc_address(name);
    return function || !library->handle ? function : real_dlsym()(library->handle, name);
}

/* The slot of the library with this eglGetProcAddress, or null if those from `first` to `end` are others'.
 * The loader has a lock of its own, so it is not called under ours. */
static struct slot *take_slot(void *get_proc_address, size_t first, size_t end)
{
    Dl_info file;
    if (!get_proc_address || !dladdr(get_proc_address, &file))
        return NULL;
    struct library library = {dlopen(file.dli_fname, RTLD_LAZY | RTLD_NOLOAD), get_proc_address};
    struct slot *found = NULL;
    pthread_mutex_lock(&slots_lock);
    for (struct slot *slot = slots + first; slot < slots + end && !found; slot++) {
        if (!slot->ready) {
            slot->library = library;
            slot->ready = true;
        }
        if (slot->library.get_proc_address == library.get_proc_address)
            found = slot;
    }
    pthread_mutex_unlock(&slots_lock);
    return found;
}

/* RTLD_NEXT does not reach the libEGL that a plug-in links. */
static void *find_linked(enum hook hook)
{
    static const char *const files[] = {"libEGL.so.1", "libEGL.so"};
    void *function = real_dlsym()(RTLD_NEXT, hook_names[hook]);
    for (size_t i = 0; !function && i < COUNT_OF(files); i++) {
        void *handle = dlopen(files[i], RTLD_LAZY | RTLD_NOLOAD);
        function = handle ? real_dlsym()(handle, hook_names[hook]) : NULL;
    }
    return function;
}

/* Null only in the first slot, if no libEGL is loaded or it lacks the function. */
static void *real_function(struct slot *slot, enum hook hook)
{
    void *function = slot->real[hook];
    if (UNLIKELY(!function) && (slot->ready || take_slot(find_linked(GET_PROC_ADDRESS), LINKED, LINKED + 1)))
        slot->real[hook] = function = find_linked(hook);
    return function;
}

static void *wrap(struct slot *slot, enum hook hook, void *function);

static void *get_proc_address(struct slot *slot, const char *name)
{
    void *(*real)(const char *) = real_function(slot, GET_PROC_ADDRESS);
    void *function = real ? real(name) : NULL;
    return depth ? function : wrap(slot, find_hook(name), function);
}

static EGLBoolean make_current(struct slot *slot, EGLDisplay display, EGLSurface draw, EGLSurface read,
                               EGLContext context)
{
    PFNEGLMAKECURRENTPROC real = real_function(slot, MAKE_CURRENT);
    bool outermost = depth++ == 0;
    EGLBoolean made = real && real(display, draw, read, context);
    if (made && context && outermost)
        after_make_current(&slot->library, display, draw);
    depth--;
    return made;
}

static EGLBoolean swap_interval(struct slot *slot, EGLDisplay display, EGLint interval)
{
    PFNEGLSWAPINTERVALPROC real = real_function(slot, SWAP_INTERVAL);
    const struct probe_record *record = probe_record();
    return real && real(display, record && !record->keeps_interval ? 0 : interval);
}

static EGLBoolean swap(struct slot *slot, enum hook hook, EGLDisplay display, EGLSurface surface,
                       const EGLint *rects, EGLint count)
{
    EGLBoolean (*with_damage)(EGLDisplay, EGLSurface, const EGLint *, EGLint) = real_function(slot, hook);
    if (!with_damage)
        return EGL_FALSE;
    PFNEGLSWAPBUFFERSPROC plain = (void *)with_damage;
    bool outermost = depth++ == 0;
    if (outermost)
        before_swap(&slot->library, display, surface);
    EGLBoolean swapped = hook == SWAP ? plain(display, surface) : with_damage(display, surface, rects, count);
    if (swapped && outermost)
        after_swap(&slot->library, display);
    depth--;
    return swapped;
}

#define DEFINE_WRAPPERS(index)                                                                      \
    static __eglMustCastToProperFunctionPointerType get_proc_address_##index(const char *name)      \
    {                                                                                               \
        return get_proc_address(&slots[index], name);                                               \
    }                                                                                               \
    static EGLBoolean make_current_##index(EGLDisplay display, EGLSurface draw, EGLSurface read,    \
                                           EGLContext context)                                      \
    {                                                                                               \
        return make_current(&slots[index], display, draw, read, context);                           \
    }                                                                                               \
    static EGLBoolean swap_interval_##index(EGLDisplay display, EGLint interval)                    \
    {                                                                                               \
        return swap_interval(&slots[index], display, interval);                                     \
    }                                                                                               \
    static EGLBoolean swap_##index(EGLDisplay display, EGLSurface surface)                          \
    {                                                                                               \
        return swap(&slots[index], SWAP, display, surface, NULL, 0);                                \
    }                                                                                               \
    static EGLBoolean swap_khr_##index(EGLDisplay display, EGLSurface surface, const EGLint *rects, \
                                       EGLint count)                                                \
    {                                                                                               \
        return swap(&slots[index], SWAP_KHR, display, surface, rects, count);                       \
    }                                                                                               \
    static EGLBoolean swap_ext_##index(EGLDisplay display, EGLSurface surface, const EGLint *rects, \
                                       EGLint count)                                                \
    {                                                                                               \
        return swap(&slots[index], SWAP_EXT, display, surface, rects, count);                       \
    }
#define LIST_WRAPPERS(index)                                                              \
    {get_proc_address_##index, make_current_##index, swap_interval_##index, swap_##index, \
     swap_khr_##index,         swap_ext_##index},
#define FOR_EACH_SLOT(action) action(0) action(1) action(2) action(3) action(4)

FOR_EACH_SLOT(DEFINE_WRAPPERS)
static void *const wrappers[SLOT_COUNT][HOOK_COUNT] = {FOR_EACH_SLOT(LIST_WRAPPERS)};

#define EXPORT_AS(name, wrapper) EXPORTED __typeof__(wrapper) name __attribute__((alias(#wrapper)))
EXPORT_AS(eglGetProcAddress, get_proc_address_0);
EXPORT_AS(eglMakeCurrent, make_current_0);
EXPORT_AS(eglSwapInterval, swap_interval_0);
EXPORT_AS(eglSwapBuffers, swap_0);
EXPORT_AS(eglSwapBuffersWithDamageKHR, swap_khr_0);
EXPORT_AS(eglSwapBuffersWithDamageEXT, swap_ext_0);

/* A library's table of its own functions may hold the exported ones, which must not be wrapped again. */
static void *wrap(struct slot *slot, enum hook hook, void *function)
{
    if (!slot || hook == HOOK_COUNT || !function || function == wrappers[LINKED][hook])
        return function;
    void *none = NULL;
    atomic_compare_exchange_strong(&slot->real[hook], &none, function);
    return wrappers[slot - slots][hook];
}

static NOINLINE void *look_up_in(void *handle, enum hook hook)
{
    void *function = real_dlsym()(handle, hook_names[hook]);
    if (!function)
        return NULL;
    if (function == wrappers[LINKED][hook])
        return find_linked(hook) ? function : NULL;
    void *get = real_dlsym()(handle, hook_names[GET_PROC_ADDRESS]);
    struct slot *slot = take_slot(get, LINKED + 1, SLOT_COUNT);
    /* The program is not to see an error of these look-ups. */
    dlerror();
    return wrap(slot, hook, function);
}

/* RTLD_NEXT and RTLD_DEFAULT depend on who asks, which dlsym learns from its return address. So the last call
 * must be a jump, and this file is always optimised. */
EXPORTED void *dlsym(void *restrict handle, const char *restrict name)
{
    enum hook hook = find_hook(name);
    if (hook != HOOK_COUNT && handle != RTLD_NEXT && handle != RTLD_DEFAULT)
        return look_up_in(handle, hook);
    /* Programs ask this to learn whether libEGL is loaded yet, and must not be misled by the exports. */
    if (hook != HOOK_COUNT && !find_linked(hook))
        return NULL;
    return real_dlsym()(handle, name);
}
