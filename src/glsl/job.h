/* The memory, the log and the way out of one compile or link. Nothing in a job is freed singly, so an error
 * leaves by longjmp from any depth. A job is used by one thread at a time. */
#pragma once

#include "util/arena.h"

#include <setjmp.h>
#include <stdarg.h>

#define LIST_OF(type)             \
    struct {                      \
        type *items;              \
        uint32_t count, capacity; \
    }

typedef LIST_OF(uint32_t) word_list;

struct text {
    char *items;
    uint32_t count, capacity;
};

/* A table from names, or any other bytes, to pointers. A zeroed one is empty. */
struct names {
    struct name_slot *slots;
    uint32_t count, capacity;
};

struct job {
    struct arena arena;
    struct text log;
    jmp_buf exit;
};

/* Runs `work` in a new job and hands over the log. False if it failed. */
bool job_run(void (*work)(struct job *job, void *data), void *data, char **log);

/* Leaves with the log as it is. */
__attribute__((noreturn)) void job_stop(struct job *job);
__attribute__((noreturn)) void job_out_of_memory(struct job *job);
__attribute__((noreturn)) void job_fail(struct job *job, const char *format, ...) PRINTF_LIKE(2, 3);

/* None of these returns when memory runs out. */
void *job_allocate(struct job *job, size_t size);
void *job_copy(struct job *job, const void *data, size_t size);
void job_grow(struct job *job, void *items_pointer, uint32_t *capacity, size_t needed, size_t item_size);
char *job_format(struct job *job, const char *format, ...) PRINTF_LIKE(2, 3);

#define NEW(job, type, count) ((type *)job_allocate(job, sizeof(type) * (count)))

#define LIST_RESERVE(job, list, extra)                                                       \
    ((list)->capacity - (list)->count >= (extra)                                             \
         ? (void)0                                                                           \
         : job_grow(job, &(list)->items, &(list)->capacity, (size_t)(list)->count + (extra), \
                    sizeof(*(list)->items)))

/* The value must not itself add to the list. */
#define LIST_PUSH(job, list, ...) \
    (LIST_RESERVE(job, list, 1), (list)->items[(list)->count] = (__VA_ARGS__), (void)(list)->count++)

#define LIST_EACH(item, list)                                                                            \
    for (__typeof__(&*(list)->items) item = (list)->items; item && item < (list)->items + (list)->count; \
         item++)

/* Text always ends in a zero byte, which `count` leaves out. */
void text_append(struct job *job, struct text *text, const char *bytes, size_t length);
void text_print(struct job *job, struct text *text, const char *format, ...) PRINTF_LIKE(3, 4);
void text_vprint(struct job *job, struct text *text, const char *format, va_list arguments) PRINTF_LIKE(3, 0);

void *names_get(const struct names *names, const void *name, size_t length);
/* The name must outlive the table. A NULL value hides the entry. */
void names_put(struct job *job, struct names *names, const void *name, size_t length, void *value);
/* Likewise, under a copy of the name. */
void names_put_copy(struct job *job, struct names *names, const void *name, size_t length, void *value);
