#include "proto/arena.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

enum { SMALL_CHUNK = 4000, LARGE_CHUNK = 64000 };

struct arena_chunk {
    struct arena_chunk *older;
    size_t size, used;
    alignas(max_align_t) unsigned char bytes[];
};

static bool make_room(struct arena *arena, size_t size) {
    if (arena->chunks && arena->chunks->size - arena->chunks->used >= size)
        return true;
    size_t usual = arena->chunks ? LARGE_CHUNK : SMALL_CHUNK;
    size_t chunk_size = size > usual ? size : usual;
    struct arena_chunk *chunk = malloc(sizeof *chunk + chunk_size);
    if (!chunk)
        return false;
    *chunk = (struct arena_chunk){.older = arena->chunks, .size = chunk_size};
    arena->chunks = chunk;
    return true;
}

void *arena_allocate(struct arena *arena, size_t count, size_t size) {
    size_t bytes, padded;
    if (__builtin_mul_overflow(count, size, &bytes) ||
        __builtin_add_overflow(bytes, -bytes % alignof(max_align_t), &padded) ||
        padded > arena->limit - arena->total || !make_room(arena, padded)) {
        arena->exhausted = true;
        return NULL;
    }
    void *piece = arena->chunks->bytes + arena->chunks->used;
    arena->chunks->used += padded;
    arena->total += padded;
    return memset(piece, 0, bytes);
}

char *arena_copy_text(struct arena *arena, const char *text) {
    size_t size = strlen(text) + 1;
    char *copy = arena_allocate(arena, 1, size);
    return copy ? memcpy(copy, text, size) : NULL;
}

static void free_newest(struct arena *arena) {
    struct arena_chunk *chunk = arena->chunks;
    arena->chunks = chunk->older;
    free(chunk);
}

void arena_reset(struct arena *arena) {
    while (arena->chunks && arena->chunks->size != SMALL_CHUNK)
        free_newest(arena);
    if (arena->chunks)
        arena->chunks->used = 0;
    arena->total = 0;
    arena->exhausted = false;
}

void arena_free(struct arena *arena) {
    arena_reset(arena);
    if (arena->chunks)
        free_newest(arena);
}
