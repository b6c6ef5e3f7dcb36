/* The one symbol that the core library exports. It is private to the libraries of one release, which its
 * symbol version enforces.
 *
 * A row of loader/gl_functions.def, which the build generates in order of name, is one of
 *     GL_PROCEDURE(library, void, name, parameters, arguments, pace, calls)
 *     GL_FUNCTION(library, type, name, parameters, arguments, pace, calls, value when refused)
 * `library` says which front exports it: GLES1, GLES2, BOTH or NONE. `pace` is FREQUENT or RARE. `calls` has
 * a GL_CALL(APIs, statement) for each implementation. */
#pragma once

#include "egl/functions.h"
#include "gles1/entry_points.h"
#include "loader/survey.h"

#ifdef VKEGL_HAVE_GBM
#include "gbm/functions.h"
#endif

#define EXPORTED __attribute__((visibility("default")))

typedef __eglMustCastToProperFunctionPointerType loader_function;

struct loader_dispatch {
    void (*survey_devices)(const struct loader_survey *survey);
    loader_function (*eglGetProcAddress)(const char *name);

#define EGL_CORE(type, name, parameters, arguments) type(*name) parameters;
#define EGL_EXTENSION(...)
#include "egl/functions.def"

#define GL_FUNCTION(library, type, name, parameters, ...) type(*name) parameters;
#define GL_PROCEDURE GL_FUNCTION
#include "loader/gl_functions.def"
#undef GL_FUNCTION
#undef GL_PROCEDURE

#ifdef VKEGL_HAVE_GBM
    __typeof__(&vkegl_gbm_create_device) gbm_create_device;
#define GBM_FUNCTION(type, name, parameters, arguments) type(*name) parameters;
#define GBM_PROCEDURE(name, parameters, arguments) void(*name) parameters;
#include "gbm/functions.def"
#endif
};

EXPORTED extern const struct loader_dispatch vkegl_dispatch;
