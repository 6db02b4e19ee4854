/* A chip's cells and side memory, mapped from its files or, for a scratch chip, from nothing. */
#ifndef STORE_MEMORY_H
#define STORE_MEMORY_H

#include "store/copy.h"

#include <sys/types.h>

struct mapping {
    uint8_t *bytes;
    size_t size;
    dev_t device; /* with `inode`, the file; both 0 for a scratch chip */
    ino_t inode;
    bool write_back_failed; /* the file has not been synced since a sync of it failed */
};

struct chip_memory {
    struct mapping cells, metadata;
    bool is_exposed;            /* a client of an earlier daemon may have the same files mapped */
    bool is_used_while_exposed; /* set by the holder if it serves the chip all the same */
};

/* Holds no descriptor. */
vnor_status memory_create_scratch(const struct chip_copy *copy, struct chip_memory **out,
                                  struct error *error);
/* Moves a scratch chip, at the same addresses, into two new memory files, cells then side, that
 * are sealed against resizing and that a client can map. The caller closes them. */
vnor_status memory_share_scratch(struct chip_memory *memory, int descriptors[2],
                                 struct error *error);
void memory_release(struct chip_memory *memory);

/*
 * A file cut short under its mapping, or a disk that fails, raises SIGBUS. Between these two calls
 * such a fault in `memory` swaps the mapping for zeros of no file, so that the access ends
 * harmlessly; memory_leave() then returns false, and the memory is good only for release.
 * One memory at a time, on one thread, after memory_install_guard().
 */
void memory_install_guard(void);
void memory_enter(struct chip_memory *memory);
bool memory_leave(void);

/* Makes every page of a mapping dirty without changing it, while others go on writing to it.
 * Returns false if a page cannot be read. Any thread may call it, after memory_install_guard(). */
bool memory_dirty(const struct mapping *mapping);

#endif
