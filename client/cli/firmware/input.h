/* What the readers of users' files share. Statuses are as problem.h describes. */
#ifndef CLI_FIRMWARE_INPUT_H
#define CLI_FIRMWARE_INPUT_H

#include "client/cli/frame/problem.h"

/* The largest chip as an Intel HEX file in UTF-16 takes 23 MiB; ELF files carry debug data. */
enum { INPUT_MAX_MIB = 128, INPUT_MAX_SIZE = INPUT_MAX_MIB << 20 };

/* Says what is wrong with a file; input_blame() then says where. */
#define refuse(...) failure(VNOR_E_INVALID, __VA_ARGS__)
#define out_of_memory() failure(VNOR_E_NO_MEMORY, "out of memory")

/* Reads a whole file, or standard input for "-". The caller frees `bytes`. */
int input_read(const char *path, uint8_t **bytes, size_t *size);
/* What to call a path in messages. */
const char *input_name(const char *path);
/* Puts the file, and the line unless it is 0, in front of the problem. Returns EXIT_FAILED. */
int input_blame(const char *path, uint32_t line);

/* `items` with room for `count` of them. NULL without memory; `items` is then still good. */
void *grow(void *items, size_t *capacity, size_t count, size_t item_size);

#endif
