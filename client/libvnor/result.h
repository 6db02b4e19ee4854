/*
 * Results that the caller frees with vnor_free(). A result takes over the arena of its reply, so
 * it can point at the reply's strings, and allocates the rest there too.
 */
#ifndef LIBVNOR_RESULT_H
#define LIBVNOR_RESULT_H

#include "client/libvnor/exchange.h"

/* Converts a message to a public struct of `size` bytes, which starts zeroed. `fill` need not check
 * its allocations, because the arena records a failure. */
struct conversion {
    size_t size;
    void (*fill)(struct arena *arena, const void *message, void *out);
};

#define CONVERSION(type, fill) ((struct conversion){sizeof(type), (fill)})

/* These run an exchange, and convert its reply to a result. `out` is the pointer to a pointer that
 * the public function was given, and is set to NULL on failure. */
vnor_status client_fetch(vnor_client *client, struct exchange *exchange,
                         struct conversion conversion, void *out);
vnor_status flash_fetch(vnor_flash *flash, struct exchange *exchange, struct conversion conversion,
                        void *out);

/* Makes a result of anything. It takes over the memory of `arena`, and leaves that empty. */
vnor_status result_convert(struct arena *arena, const void *source, struct conversion conversion,
                           void *out);

/* Converts a repeated field to an array of pointers. */
const void *result_list(struct arena *arena, const void *messages, size_t count,
                        struct conversion conversion);
/* Copies bytes into the arena. Returns NULL if `size` is 0 or there is no room. */
const void *result_copy(struct arena *arena, const void *bytes, size_t size);
/* Converts options. The daemon may send none for a broken chip, which gives zeroed ones. */
const vnor_options *result_options(struct arena *arena, const Vnor__Options *message);
/* Returns `text`, or NULL if it is empty. */
const char *result_text_or_null(const char *text);

#endif
