/* Growable arrays. */
#ifndef CLIENT_BASE_ARRAY_H
#define CLIENT_BASE_ARRAY_H

#include <stdlib.h>

/*
 * Returns `items`, reallocated if necessary to hold `count` of them, and updates `capacity`. If
 * memory runs out it returns NULL, and `items` stays valid.
 */
static inline void *array_reserve(void *items, size_t *capacity, size_t count, size_t item_size) {
    if (items && count <= *capacity)
        return items;
    size_t larger = *capacity + *capacity / 2 + 16;
    if (larger < count)
        larger = count;
    items = reallocarray(items, larger, item_size);
    if (items)
        *capacity = larger;
    return items;
}

#endif
