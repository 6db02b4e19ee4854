/* Unpacks and checks the daemon's replies, so that the rest of libvnor can trust them. It does no
 * I/O. */
#ifndef LIBVNOR_REPLY_H
#define LIBVNOR_REPLY_H

#include "client/libvnor/transport/transport.h"

/* A reply must match this, unless it reports progress or an error. */
struct expected {
    uint64_t id;
    Vnor__Reply__KindCase kind;
    size_t data_size; /* or ANY_DATA_SIZE */
};

#define ANY_DATA_SIZE SIZE_MAX

/* Returns what the reply to `request` must look like. `bulk_size` counts the bytes that were sent
 * as the request's `data`. */
struct expected reply_expected(const Vnor__Request *request, size_t bulk_size);

/* Unpacks a frame into `arena` and checks it. If this fails, the connection cannot go on. An error
 * reply may lack its kind and its data. Any other reply reports progress or matches `expected`. Its
 * messages and enums are valid, except that an event's kind may be unknown. */
vnor_status reply_read(struct arena *arena, struct frame frame, struct expected expected,
                       Vnor__Reply **out, struct error *error);

/* Returns VNOR_OK, or the error that the reply carries. */
vnor_status reply_status(const Vnor__Reply *reply, struct error *error);

#endif
