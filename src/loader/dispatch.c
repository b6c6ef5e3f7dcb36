/* The public form of each GL function, which finds and locks the current context, and lookup by name. */
#include "loader/dispatch.h"

#include "egl/hint.h"
#include "gles/core/debug.h"
#include "util/macros.h"

#include <stdlib.h>
#include <string.h>

#define GL_CALL(apis, statement)        \
    if (LIKELY(ctx->callable & (apis))) \
        statement;                      \
    else

/* NULL if no context is current. */
static ALWAYS_INLINE struct gles_context *begin_FREQUENT(const char *name)
{
    struct gles_context *ctx = gles_current;
    if (LIKELY(ctx))
        biased_lock_acquire(&ctx->share->lock);
    else
        egl_hint_no_context(name);
    return ctx;
}

static NOINLINE struct gles_context *begin_RARE(const char *name)
{
    return begin_FREQUENT(name);
}

static NOINLINE void end_RARE(struct gles_context *ctx, const char *name)
{
    gles_end_call(ctx, name);
}

#define end_FREQUENT gles_end_call

#define WITH_CURRENT_CONTEXT(name, pace, calls)     \
    struct gles_context *ctx = begin_##pace(#name); \
    if (LIKELY(ctx)) {                              \
        calls gles_refuse(ctx);                     \
        end_##pace(ctx, #name);                     \
    }

#define GL_PROCEDURE(library, type, name, parameters, arguments, pace, calls) \
    static void public_##name parameters                                      \
    {                                                                         \
        WITH_CURRENT_CONTEXT(name, pace, calls)                               \
    }

#define GL_FUNCTION(library, type, name, parameters, arguments, pace, calls, refused) \
    static type public_##name parameters                                              \
    {                                                                                 \
        type result = refused;                                                        \
        WITH_CURRENT_CONTEXT(name, pace, calls)                                       \
        return result;                                                                \
    }

#include "loader/gl_functions.def"
#undef GL_FUNCTION
#undef GL_PROCEDURE
#define GL_PROCEDURE GL_FUNCTION

struct named_function {
    const char *name;
    loader_function function;
};

static loader_function get_proc_address(const char *name);

static const struct named_function egl_functions[] = {
    {"eglGetProcAddress", (loader_function)get_proc_address},
#define EGL_CORE(type, name, ...) {#name, (loader_function)vkegl_##name},
#define EGL_EXTENSION EGL_CORE
#include "egl/functions.def"
};

static const struct named_function sorted_gl_functions[] = {
#define GL_FUNCTION(library, type, name, ...) {#name, (loader_function)public_##name},
#include "loader/gl_functions.def"
#undef GL_FUNCTION
};

static int compare_name(const void *name, const void *entry)
{
    return strcmp(name, ((const struct named_function *)entry)->name);
}

static loader_function find_function(const char *name)
{
    const struct named_function *found =
        bsearch(name, sorted_gl_functions, COUNT_OF(sorted_gl_functions), sizeof(*found), compare_name);
    for (size_t i = 0; !found && i < COUNT_OF(egl_functions); i++) {
        if (compare_name(name, &egl_functions[i]) == 0)
            found = &egl_functions[i];
    }
    return found ? found->function : NULL;
}

static loader_function get_proc_address(const char *name)
{
    egl_set_error(EGL_SUCCESS);
    egl_hint_looked_up(name);
    return name ? find_function(name) : NULL;
}

const struct loader_dispatch vkegl_dispatch = {
    .survey_devices = loader_survey_devices,
    .eglGetProcAddress = get_proc_address,

#define EGL_CORE(type, name, ...) .name = vkegl_##name,
#define EGL_EXTENSION(...)
#include "egl/functions.def"

#define GL_FUNCTION(library, type, name, ...) .name = public_##name,
#include "loader/gl_functions.def"

#ifdef VKEGL_HAVE_GBM
    .gbm_create_device = vkegl_gbm_create_device,
#define GBM_FUNCTION(type, name, ...) .name = vkegl_##name,
#define GBM_PROCEDURE(name, ...) .name = vkegl_##name,
#include "gbm/functions.def"
#endif
};
