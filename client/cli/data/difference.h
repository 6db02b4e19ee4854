/* Counts the bytes in which two memories differ, and notes where the first of them lie. */
#ifndef CLI_DATA_DIFFERENCE_H
#define CLI_DATA_DIFFERENCE_H

#include "client/cli/framework/short_string.h"

#include <jansson.h>

enum { LISTED_RANGES = 8 };

/* A range begins and ends with a byte that differs, and has no long run of equal bytes. */
struct differing_range {
    uint32_t offset, size, count;
};

/* Initialise it with zeros. */
struct difference {
    uint64_t compared, count;
    uint64_t range_count;
    struct differing_range ranges[LISTED_RANGES], last;
};

/* Compares `size` bytes that lie at `offset`, which must be above those of the earlier calls. */
void difference_add(struct difference *difference, uint32_t offset, const uint8_t *left,
                    const uint8_t *right, size_t size);
/* Returns a text such as "3 of 4096 bytes, in 2 ranges". */
struct short_string format_difference(const struct difference *difference);
/* Returns the first ranges, as in "0x100-0x10F, 0x8000 and 7 more". */
struct short_string format_ranges(const struct difference *difference);
/* Sets the keys "differing", "range_count" and "ranges" of `json`, and returns it. */
json_t *put_difference(json_t *json, const struct difference *difference);

#endif
