/* Memory that the CPU may write but not read, as a stand-in for uncached memory. A read ends the process with
 * a message and SIGSEGV, where it happened. Thread safe.
 *
 * No processor has write-only pages, so a page that is written stays open to reads until the next
 * uncached_close_pages. Reads are told from writes only on x86. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Two views of the same pages. */
struct uncached {
    uint8_t *for_gpu, *for_cpu;
    size_t size;
};

/* NULL when memory runs out. */
struct uncached *uncached_create(size_t size);
/* Accepts NULL. */
void uncached_destroy(struct uncached *memory);
void uncached_close_pages(void);
