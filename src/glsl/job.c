#include "glsl/job.h"

#include "util/map.h"

#include <stdio.h>
#include <string.h>

struct name_slot {
    const void *name;
    size_t length;
    void *value;
};

/* Apart from job_run, because a function that calls setjmp cannot trust its own variables afterwards. */
static NOINLINE bool attempt(struct job *job, void (*work)(struct job *, void *), void *data)
{
    if (_setjmp(job->exit))
        return false;
    work(job, data);
    return true;
}

bool job_run(void (*work)(struct job *job, void *data), void *data, char **log)
{
    struct job job = {0};
    bool done = attempt(&job, work, data);
    *log = job.log.count ? strdup(job.log.items) : NULL;
    arena_free(&job.arena);
    return done;
}

void job_stop(struct job *job)
{
    _longjmp(job->exit, 1);
}

void job_out_of_memory(struct job *job)
{
    job->log.count = 0;
    job_stop(job);
}

void job_fail(struct job *job, const char *format, ...)
{
    text_print(job, &job->log, "ERROR: ");
    va_list arguments;
    va_start(arguments, format);
    text_vprint(job, &job->log, format, arguments);
    va_end(arguments);
    text_print(job, &job->log, "\n");
    job_stop(job);
}

void *job_allocate(struct job *job, size_t size)
{
    void *memory = arena_allocate(&job->arena, size);
    if (!memory)
        job_out_of_memory(job);
    return memory;
}

void *job_copy(struct job *job, const void *data, size_t size)
{
    void *copy = job_allocate(job, size);
    return size ? memcpy(copy, data, size) : copy;
}

void job_grow(struct job *job, void *items_pointer, uint32_t *capacity, size_t needed, size_t item_size)
{
    size_t grown = MAX(MAX((size_t)*capacity * 2, needed), 16u);
    if (grown > UINT32_MAX / item_size)
        job_out_of_memory(job);
    void *old, *items = job_allocate(job, grown * item_size);
    memcpy(&old, items_pointer, sizeof(old));
    if (old)
        memcpy(items, old, *capacity * item_size);
    memcpy(items_pointer, &items, sizeof(items));
    *capacity = (uint32_t)grown;
}

char *job_format(struct job *job, const char *format, ...)
{
    struct text text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprint(job, &text, format, arguments);
    va_end(arguments);
    return text.items;
}

void text_append(struct job *job, struct text *text, const char *bytes, size_t length)
{
    LIST_RESERVE(job, text, length + 1);
    memcpy(text->items + text->count, bytes, length);
    text->count += (uint32_t)length;
    text->items[text->count] = 0;
}

void text_print(struct job *job, struct text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    text_vprint(job, text, format, arguments);
    va_end(arguments);
}

void text_vprint(struct job *job, struct text *text, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    int length = vsnprintf(NULL, 0, format, again);
    va_end(again);
    if (length < 0)
        job_out_of_memory(job);
    LIST_RESERVE(job, text, (size_t)length + 1);
    text->count += (uint32_t)vsnprintf(text->items + text->count, (size_t)length + 1, format, arguments);
}

static struct name_slot *find_slot(const struct names *names, const void *name, size_t length)
{
    for (uint64_t i = hash_bytes(name, length);; i++) {
        struct name_slot *slot = &names->slots[i & (names->capacity - 1)];
        if (!slot->name || (slot->length == length && memcmp(slot->name, name, length) == 0))
            return slot;
    }
}

void *names_get(const struct names *names, const void *name, size_t length)
{
    return names->count ? find_slot(names, name, length)->value : NULL;
}

void names_put(struct job *job, struct names *names, const void *name, size_t length, void *value)
{
    if (names->count >= names->capacity / 2) {
        struct names old = *names;
        names->capacity = MAX(old.capacity * 2, 16u);
        names->slots = NEW(job, struct name_slot, names->capacity);
        for (uint32_t i = 0; i < old.capacity; i++) {
            if (old.slots[i].name)
                *find_slot(names, old.slots[i].name, old.slots[i].length) = old.slots[i];
        }
    }
    struct name_slot *slot = find_slot(names, name, length);
    names->count += !slot->name;
    *slot = (struct name_slot){name, length, value};
}

void names_put_copy(struct job *job, struct names *names, const void *name, size_t length, void *value)
{
    names_put(job, names, job_copy(job, name, length), length, value);
}
