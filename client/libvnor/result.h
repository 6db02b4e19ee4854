/*
 * Results that the caller frees with vnor_free(). A result takes over the arena of its reply, so
 * it can point at the reply's strings, and allocates the rest there too.
 */
#ifndef LIBVNOR_RESULT_H
#define LIBVNOR_RESULT_H

#include "client/libvnor/call.h"

/* From a message to a public struct of `size` bytes, which starts zeroed. If an allocation fails,
 * `fill` may just return: the arena remembers. */
struct conversion {
    size_t size;
    void (*fill)(struct arena *arena, const void *message, void *out);
};

#define CONVERSION(type, fill) ((struct conversion){sizeof(type), (fill)})

/* A round trip whose whole reply is converted. `out` is the caller's pointer to a pointer. */
vnor_status client_fetch(vnor_client *client, struct call *call, struct conversion conversion,
                         void *out);
vnor_status flash_fetch(vnor_flash *flash, struct call *call, struct conversion conversion,
                        void *out);

/* Converts a repeated field to an array of pointers. */
const void *result_list(struct arena *arena, const void *messages, size_t count,
                        struct conversion conversion);
/* NULL if there is no room. */
const void *result_copy(struct arena *arena, const void *bytes, size_t size);
/* NULL for "". */
const char *result_text_or_null(const char *text);

#endif
