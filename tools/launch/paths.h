/* The lists in the environment that decide which libraries a program loads. */
#pragma once

#include <stdbool.h>

/* The items have colons between them. */
void prepend(const char *variable, const char *item);
/* Puts the libgbm of the vkegl in `folder` on the library path if it has one, or takes it off. */
void select_gbm(const char *folder, bool wanted);
