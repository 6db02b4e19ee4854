/* From an address to a connected socket. */
#ifndef LIBVNOR_DIAL_H
#define LIBVNOR_DIAL_H

#include "client/libvnor/link.h"

bool dial_is_tcp(const char *address);

/* Connects `link`. A NULL address means the user's socket, and failing that the system's. */
vnor_status dial(struct link *link, const char *address, uint32_t timeout_ms, struct error *error);

#endif
