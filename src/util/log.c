#include "util/log.h"

#include "util/env.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const char *const level_names[] = {
    [LOG_ERROR] = "error", [LOG_WARN] = "warn", [LOG_INFO] = "info", [LOG_DEBUG] = "debug"};

static int threshold = -1;

static void read_threshold(void)
{
    const char *value = env_get("VKEGL_LOG");
    if (!value || strcmp(value, "0") == 0)
        return;
    threshold = LOG_INFO;
    for (int level = 0; level < (int)COUNT_OF(level_names); level++) {
        if (strcmp(value, level_names[level]) == 0)
            threshold = level;
    }
}

bool log_enabled(enum log_level level)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_threshold);
    return (int)level <= threshold;
}

void log_message(enum log_level level, const char *format, ...)
{
    if (!log_enabled(level))
        return;

    char text[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof(text), format, arguments);
    va_end(arguments);
    fprintf(stderr, "vkegl: %s: %s\n", level_names[level], text);
}
