/* Growable arrays. A zeroed one is empty; the owner frees `items`. */
#pragma once

#include "util/macros.h"

#define ARRAY_OF(type)          \
    struct {                    \
        type *items;            \
        size_t count, capacity; \
    }

/* Makes room for `extra` more items. False when memory runs out, and the array is then unchanged. */
#define ARRAY_RESERVE(array, extra)                           \
    ((array)->capacity - (array)->count >= (size_t)(extra) || \
     array_grow(&(array)->items, &(array)->capacity, (array)->count + (extra), sizeof(*(array)->items)))

#define ARRAY_PUSH(array, ...) \
    (ARRAY_RESERVE(array, 1) && ((array)->items[(array)->count++] = (__VA_ARGS__), true))

bool array_grow(void *items_pointer, size_t *capacity, size_t needed, size_t item_size);
