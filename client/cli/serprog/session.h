/*
 * Implements flashrom's serial flasher protocol, version 1, for a parallel x8 chip. It does no I/O.
 */
#ifndef CLI_SERPROG_SESSION_H
#define CLI_SERPROG_SESSION_H

#include "vnor.h"

/*
 * `run` runs bus cycles on the chip, and `send` sends bytes to flashrom. Either ends the session by
 * returning false.
 */
struct serprog_callbacks {
    bool (*run)(void *context, vnor_step *steps, size_t count);
    bool (*send)(void *context, const uint8_t *bytes, size_t size);
    void *context;
};

struct serprog;

/* Returns a new session, which the caller frees with free(), or NULL if memory runs out. */
struct serprog *serprog_start(const struct serprog_callbacks *callbacks, uint32_t chip_size);
/*
 * Takes any bytes, split anywhere, and answers the commands that they complete. Returns false once
 * the session has ended.
 */
bool serprog_receive(struct serprog *session, const uint8_t *bytes, size_t size);

#endif
