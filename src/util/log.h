/* Diagnostics. Nothing is written unless VKEGL_LOG names a level: error, warn, info or debug. */
#pragma once

#include "util/macros.h"

enum log_level { LOG_ERROR, LOG_WARN, LOG_INFO, LOG_DEBUG };

bool log_enabled(enum log_level level);
void log_message(enum log_level level, const char *format, ...) PRINTF_LIKE(2, 3);
