/* What the installed tools share. */
#pragma once

#include "util/macros.h"

enum { EXIT_USAGE = 2, EXIT_NO_DRIVER = 3, EXIT_NO_DISPLAY = 4 };

/* These print one line to standard error, after the tool's name. */
void note(const char *format, ...) PRINTF_LIKE(1, 2);
_Noreturn void quit(int status, const char *format, ...) PRINTF_LIKE(2, 3);
/* For the result of getopt_long that a tool does not handle itself: --help, --version or a mistake. */
_Noreturn void quit_for_option(int option, const char *usage);

/* These end the program when memory runs out. */
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));
char *format_text(const char *format, ...) PRINTF_LIKE(1, 2) __attribute__((returns_nonnull));

/* The folder of the running program, and that of the vkegl libraries which belong with it. */
const char *program_folder(void);
const char *library_folder(void);
