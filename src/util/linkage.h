/* How this process is linked. These take the dynamic linker's lock, and load nothing. */
#pragma once

#include "util/macros.h"

bool linkage_is_loaded(const char *library);
/* Whether the program's own file refers to the function, and gets it from that library. */
bool linkage_imports_from(const char *function, const char *library);
