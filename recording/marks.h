/* The rules for the text of marks, whether a client sends them or a file holds them. */
#ifndef RECORDING_MARKS_H
#define RECORDING_MARKS_H

#include "lib/base/error.h"

/* Fails unless the text may be the next mark after `total_size` bytes of them. Each mark counts
 * with one byte more, for the newline that ends it. */
vnor_status mark_check(const uint8_t *text, size_t size, uint64_t total_size, struct error *error);

#endif
