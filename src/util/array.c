#include "util/array.h"

#include <stdlib.h>
#include <string.h>

bool array_grow(void *items_pointer, size_t *capacity, size_t needed, size_t item_size)
{
    size_t grown = MAX(MAX(*capacity * 2, needed), 8u);
    if (grown > SIZE_MAX / item_size)
        return false;

    void *items;
    memcpy(&items, items_pointer, sizeof(items));
    items = realloc(items, grown * item_size);
    if (!items)
        return false;
    memcpy(items_pointer, &items, sizeof(items));
    *capacity = grown;
    return true;
}
