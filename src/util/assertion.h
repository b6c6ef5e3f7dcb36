/* Invariants. Development builds (VKEGL_ASSERTIONS) check them and abort. Other builds only compile the
 * condition, because vkegl never ends somebody else's process. */
#pragma once

#include "util/macros.h"

_Noreturn void assertion_failed(const char *condition, const char *file, int line) __attribute__((cold));

/* The analyzer learns from them what cannot happen. */
#if defined(VKEGL_ASSERTIONS) || defined(__clang_analyzer__)
#define ASSERT(condition) (LIKELY(condition) ? (void)0 : assertion_failed(#condition, __FILE__, __LINE__))
#else
#define ASSERT(condition) ((void)(false && (condition)))
#endif
