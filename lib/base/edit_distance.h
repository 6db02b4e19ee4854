/* The edit distance measures how far a mistyped word is from a known one. */
#ifndef LIB_BASE_EDIT_DISTANCE_H
#define LIB_BASE_EDIT_DISTANCE_H

#include "lib/base/numbers.h"

#include <ctype.h>
#include <stdbool.h>
#include <stddef.h>

enum { MAX_EDITED_LENGTH = 64 };

static inline bool is_same_letter(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Returns the cost of the cheapest edits that turn one word into the other, whatever their case. An
 * insertion, deletion or change costs 1, and a swap of neighbours costs `swap_cost`. Neither word
 * may be longer than MAX_EDITED_LENGTH. */
static inline size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length,
                                   unsigned swap_cost) {
    uint8_t costs[MAX_EDITED_LENGTH + 1][MAX_EDITED_LENGTH + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            size_t best = i + j;
            if (i && j)
                best = min_u64(min_u64(costs[i - 1][j], costs[i][j - 1]) + 1,
                               costs[i - 1][j - 1] + !is_same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && is_same_letter(a[i - 1], b[j - 2]) &&
                is_same_letter(a[i - 2], b[j - 1]))
                best = min_u64(best, costs[i - 2][j - 2] + swap_cost);
            costs[i][j] = (uint8_t)best;
        }
    }
    return costs[a_length][b_length];
}

#endif
