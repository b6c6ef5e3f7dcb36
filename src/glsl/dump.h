/* VKEGL_DUMP: files that show what became of a program. They are named after its key, never after its text.
 */
#pragma once

#include "glsl/compile_queue.h"
#include "util/seal.h"

/* NULL unless dumps are asked for. */
const char *dump_folder(void);
void dump_source(const char *folder, struct digest key, enum glsl_stage stage, const char *source,
                 size_t length);
void dump_result(const char *folder, struct digest key, const struct glsl_result *result);
