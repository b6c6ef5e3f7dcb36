#pragma once

#include "util/macros.h"

/* NULL when the variable is unset or empty, and always in a setuid or setgid process. */
const char *env_get(const char *name);
/* Whether the variable's comma-separated list holds the word. */
bool env_lists(const char *name, const char *word);
