/* What a client can leave in the live state when it is killed between two stores. */
#ifndef TESTS_CLIENT_HALF_WRITTEN_H
#define TESTS_CLIENT_HALF_WRITTEN_H

/* Takes the cycle lock, and gives a program of zeros its data but still the last one's address. */
void half_write_next_program(void *live_state);

#endif
