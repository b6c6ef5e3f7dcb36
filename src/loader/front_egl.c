/* libEGL: each function is one jump into the core library. */
#include "loader/dispatch.h"

#define FORWARD(type, name, parameters, arguments) \
    EXPORTED type name parameters                  \
    {                                              \
        return vkegl_dispatch.name arguments;      \
    }

FORWARD(loader_function, eglGetProcAddress, (const char *procname), (procname))

#define EGL_CORE FORWARD
#define EGL_EXTENSION(...)
#include "egl/functions.def"
