/* The reply reader. It does no I/O and trusts nothing, so that its callers can trust a reply. */
#ifndef LIBVNOR_REPLY_H
#define LIBVNOR_REPLY_H

#include "client/libvnor/transport/transport.h"

/* What a reply has to be, unless it is progress or an error. */
struct expected {
    uint64_t id;
    Vnor__Reply__KindCase kind;
    size_t data_size; /* or ANY_DATA_SIZE */
};

#define ANY_DATA_SIZE SIZE_MAX

/* `bulk_size` counts the bytes that were sent as the request's `data`. */
struct expected reply_expected(const Vnor__Request *request, size_t bulk_size);

/* Unpacks into `arena` and checks. If this fails, the connection cannot go on. An error reply may
 * lack its kind and its data; any other has both, and every message and enum in it is sound. */
vnor_status reply_read(struct arena *arena, struct frame frame, struct expected expected,
                       Vnor__Reply **out, struct error *error);

/* The reply's own verdict: VNOR_OK, or the error that it carries. */
vnor_status reply_status(const Vnor__Reply *reply, struct error *error);

#endif
