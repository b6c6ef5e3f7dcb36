/* What any GL call may need. */
#include "gles/core/context.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

THREAD_LOCAL struct gles_context *gles_current;
struct gles_share *gles_shares;

bool gles_is_mapped(const void *pointer)
{
    uintptr_t page = (uintptr_t)pointer & -(uintptr_t)sysconf(_SC_PAGESIZE);
    return mincore((void *)page, 1, &(unsigned char){0}) == 0;
}

void gles_copy_string(const char *text, GLsizei capacity, GLsizei *length, GLchar *out)
{
    size_t copied = 0;
    if (out && capacity > 0) {
        copied = text ? strnlen(text, (size_t)capacity - 1) : 0;
        memcpy(out, text ? text : "", copied);
        out[copied] = '\0';
    }
    if (length)
        *length = (GLsizei)copied;
}
