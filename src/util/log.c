#include "util/log.h"

#include "util/env.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const char *const level_names[] = {
    [LOG_ERROR] = "error", [LOG_WARN] = "warn", [LOG_INFO] = "info", [LOG_DEBUG] = "debug"};

#ifdef __ANDROID__
/* Warnings, information and debugging follow it downwards. */
#define ANDROID_PRIORITY_ERROR 6
int __android_log_write(int priority, const char *tag, const char *text);
#endif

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
#ifdef __ANDROID__
    __android_log_write(ANDROID_PRIORITY_ERROR - (int)level, "vkegl", text);
#else
    fprintf(stderr, "vkegl: %s: %s\n", level_names[level], text);
#endif
}
