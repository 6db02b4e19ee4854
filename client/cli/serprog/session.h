/* flashrom's serial flasher protocol, version 1, for a parallel x8 chip: bytes in, bytes out. */
#ifndef CLI_SERPROG_SESSION_H
#define CLI_SERPROG_SESSION_H

#include "vnor.h"

/* The two sides of the programmer. Either function ends the session by returning false. */
struct serprog_ports {
    bool (*run)(void *context, vnor_step *steps, size_t count);
    bool (*send)(void *context, const uint8_t *bytes, size_t size);
    void *context;
};

struct serprog;

/* NULL without memory. free() ends it. */
struct serprog *serprog_start(const struct serprog_ports *ports, uint32_t chip_size);
/* Takes any bytes, split anywhere, and answers the commands that they complete. */
bool serprog_receive(struct serprog *session, const uint8_t *bytes, size_t size);

#endif
