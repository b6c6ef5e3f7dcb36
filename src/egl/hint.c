#include "egl/hint.h"

#include "util/env.h"
#include "util/linkage.h"
#include "util/log.h"
#include "util/run_record.h"

#include <stdio.h>
#include <string.h>

/* Each follows the name of a call or library. */
static const char *const advice[] = {
    [RUN_CALLED_BEFORE_CONTEXT] =
        "was called with no vkegl context, so it does nothing.\n"
        "  The program may have made its context through GLX, and vkegl has only EGL. Use its toolkit's\n"
        "  switch for EGL; in GLFW, glfwWindowHint(GLFW_CONTEXT_CREATION_API, GLFW_EGL_CONTEXT_API).\n"
        "  If it loads the system's libEGL by its path, use vkegl-run --glvnd.",
    [RUN_CALLED_WITHOUT_CURRENT] =
        "was called on a thread with no current context, so it does nothing.\n"
        "  See that eglMakeCurrent was called on that thread, and that it succeeded.",
    [RUN_ASKED_FOR_DESKTOP_GL] =
        "asks for desktop OpenGL, and vkegl has only OpenGL ES.\n"
        "  Unless the program falls back to ES, use its toolkit's switch for ES (man vkegl-run).\n"
        "  If it has none, vkegl-run --no-toolkits may leave it on the system's driver.\n"
        "  For desktop OpenGL on Vulkan, run it on Zink instead: MESA_LOADER_DRIVER_OVERRIDE=zink.",
    [RUN_LINKS_SYSTEM_GL] =
        "has the program's GL functions, and does not pass them on to its vkegl context.\n"
        "  Use vkegl-run --glvnd, or link the program with libGLESv2 instead.",
};

/* libglvnd's. Calls into them reach vkegl only if it is the vendor, and are otherwise dropped where it cannot
 * see them. That one is loaded proves nothing, as toolkits link it and then use eglGetProcAddress. */
static const char *const system_libraries[] = {"libGL.so.1", "libOpenGL.so.0"};
/* Hardly a program does without all of these, and none looks them up as an extension. */
static const char *const basic_functions[] = {"glClear", "glDrawArrays", "glDrawElements", "glGetString"};

static struct run_record *record; /* NULL without vkegl-run */
static _Atomic uint32_t own_events;
static atomic_bool made_current, looked_up_basics, checked_route;

/* As the library loads, because a program may enter a sandbox before its first call. */
__attribute__((constructor)) static void join_run(void)
{
    record = run_record_map(env_get(RUN_RECORD_VARIABLE));
}

static bool is_wanted(void)
{
    return record || log_enabled(LOG_WARN);
}

static void advise(enum run_event event, const char *subject)
{
    if (!run_events_add(&own_events, event))
        return;
    if (!record) {
        log_message(LOG_WARN, "%s %s", subject, advice[event]);
        return;
    }
    /* A probe whose output is thrown away must not use up the one telling. */
    bool first = run_events_add(&record->events, event);
    if (run_record_is_heard(record) ? run_events_add(&record->told, event) : first)
        fprintf(stderr, "vkegl-run: %s %s\n", subject, advice[event]);
}

/* A program that is linked with a system library is known at once, before a null string can crash it. */
void egl_hint_made_context(void)
{
    if (!run_events_add(&own_events, RUN_MADE_CONTEXT))
        return;
    if (record)
        run_events_add(&record->events, RUN_MADE_CONTEXT);
    if (!is_wanted() || linkage_is_loaded("libEGL_vkegl.so.0"))
        return;
    for (size_t i = 0; i < COUNT_OF(system_libraries); i++) {
        for (size_t j = 0; j < COUNT_OF(basic_functions); j++) {
            if (linkage_imports_from(basic_functions[j], system_libraries[i]))
                advise(RUN_LINKS_SYSTEM_GL, system_libraries[i]);
        }
    }
}

/* One that opens the library itself is known only when it is done with a context, and never had another way
 * to GL. As the vendor, vkegl has had every function looked up by then. */
void egl_hint_destroyed_context(void)
{
    if (!made_current || looked_up_basics || !is_wanted() || atomic_exchange(&checked_route, true) ||
        linkage_is_loaded("libGLESv2.so.2") || linkage_is_loaded("libGLESv1_CM.so.1"))
        return;
    for (size_t i = 0; i < COUNT_OF(system_libraries); i++) {
        if (linkage_is_loaded(system_libraries[i]))
            advise(RUN_LINKS_SYSTEM_GL, system_libraries[i]);
    }
}

void egl_hint_made_current(void)
{
    atomic_store_explicit(&made_current, true, memory_order_relaxed);
}

void egl_hint_looked_up(const char *function)
{
    for (size_t i = 0; function && !looked_up_basics && i < COUNT_OF(basic_functions); i++) {
        if (strcmp(function, basic_functions[i]) == 0)
            looked_up_basics = true;
    }
}

void egl_hint_desktop_gl(const char *how)
{
    advise(RUN_ASKED_FOR_DESKTOP_GL, how);
}

void egl_hint_no_context(const char *function)
{
    bool has_one = atomic_load(&own_events) & BIT(RUN_MADE_CONTEXT);
    advise(has_one ? RUN_CALLED_WITHOUT_CURRENT : RUN_CALLED_BEFORE_CONTEXT, function);
}
