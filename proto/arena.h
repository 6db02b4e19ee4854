/* An arena hands out memory piece by piece, up to a limit, and frees it all at once. */
#ifndef PROTO_ARENA_H
#define PROTO_ARENA_H

#include <stdbool.h>
#include <stddef.h>

struct arena_chunk;

/* Initialise it as (struct arena){.limit = ...}. */
struct arena {
    size_t limit;
    size_t total;
    bool exhausted; /* An allocation has failed since the last reset. */
    struct arena_chunk *chunks;
};

/* Returns zeroed memory that is aligned for any type, or NULL past the limit or without memory. */
void *arena_allocate(struct arena *arena, size_t count, size_t size);
char *arena_copy_text(struct arena *arena, const char *text);
/* Frees every piece. It keeps the first chunk for the next use, if that chunk is a small one. */
void arena_reset(struct arena *arena);
void arena_free(struct arena *arena);

#endif
