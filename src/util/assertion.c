#include "util/assertion.h"

#include <stdio.h>
#include <stdlib.h>

#ifdef VKEGL_ASSERTIONS
void assertion_failed(const char *condition, const char *file, int line)
{
    fprintf(stderr, "vkegl: %s:%d: assertion failed: %s\n", file, line, condition);
    abort();
}
#endif
