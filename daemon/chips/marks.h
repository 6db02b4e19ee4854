/* A chip's marks are lines of text. After a replay, those of the recording come first. */
#ifndef DAEMON_CHIPS_MARKS_H
#define DAEMON_CHIPS_MARKS_H

#include "lib/base/error.h"

struct instance;

/* A zeroed struct is empty. */
struct marks {
    uint64_t replayed_size; /* how many bytes of the replayed recording's marks are the chip's */
    uint8_t *text;          /* the chip's own marks, which count against BUDGET_BUFFERS */
    size_t size, capacity;
};

static inline uint64_t marks_size(const struct marks *marks) {
    return marks->replayed_size + marks->size;
}

/* Only a task may call this. */
vnor_status marks_add(struct instance *instance, const uint8_t *text, size_t size,
                      struct error *error);
/* Copies `size` bytes of the lines, which must have them, from the position `at`. */
vnor_status marks_read(const struct instance *instance, uint64_t at, uint8_t *bytes, size_t size,
                       struct error *error);
void marks_clear(struct marks *marks);

#endif
