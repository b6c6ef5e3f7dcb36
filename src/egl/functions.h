/* The implementation of eglFoo is vkegl_eglFoo. */
#pragma once

#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <vkegl/vulkan_interop.h>

#define EGL_CORE(result, name, parameters, arguments) result vkegl_##name parameters;
#define EGL_EXTENSION EGL_CORE
#include "egl/functions.def"

/* Sets what eglGetError will return in the calling thread. */
void egl_set_error(EGLint error);
