/* Looks a host name up within a time-out, which getaddrinfo() alone cannot do. */
#ifndef LIBVNOR_RESOLVE_H
#define LIBVNOR_RESOLVE_H

#include "proto/address.h"

/* Works as address_tcp() does, but fails with VNOR_E_TIMEOUT at `deadline_ns` on the monotonic
 * clock. The look-up then runs on in a thread, which frees its own memory. */
vnor_status resolve_by(const char *host_and_port, uint64_t deadline_ns, struct addrinfo **out,
                       struct error *error);

#endif
