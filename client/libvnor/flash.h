/* Opening and closing chips. */
#ifndef LIBVNOR_FLASH_H
#define LIBVNOR_FLASH_H

#include "client/libvnor/call.h"

/* Makes a call that is answered with Opened. With `out` NULL the chip is closed again. */
vnor_status flash_open_by(vnor_client *client, struct call *call, vnor_flash **out);
/* Closes all of a client's chips, without a round trip for each. */
void flash_close_all(vnor_client *client);

/* For the start of a call whose `out` may be NULL. */
static inline void flash_clear(vnor_flash **out) {
    if (out)
        *out = NULL;
}

#endif
