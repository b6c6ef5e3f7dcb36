/* libGLESv2 and libGLESv1_CM: each function is one jump into the core library. */
#define GL_GLEXT_PROTOTYPES
#include "loader/dispatch.h"

#define IN_BOTH(...) __VA_ARGS__
#define IN_NONE(...)
#ifdef VKEGL_FRONT_GLES2
#define IN_GLES1 IN_NONE
#define IN_GLES2 IN_BOTH
#else
#define IN_GLES1 IN_BOTH
#define IN_GLES2 IN_NONE
#endif

#define GL_PROCEDURE(library, type, name, parameters, arguments, ...) \
    IN_##library(EXPORTED void name parameters { vkegl_dispatch.name arguments; })
#define GL_FUNCTION(library, type, name, parameters, arguments, ...) \
    IN_##library(EXPORTED type name parameters { return vkegl_dispatch.name arguments; })
#include "loader/gl_functions.def"
