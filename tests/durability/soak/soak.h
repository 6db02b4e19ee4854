/* The two halves of the soak. Each prints what it did, and aborts if any data is lost. */
#ifndef TESTS_DURABILITY_SOAK_SOAK_H
#define TESTS_DURABILITY_SOAK_SOAK_H

#include <stdint.h>

/* This half ends after the given number of kills or seconds, whichever comes first. */
struct soak {
    uint64_t kills, seconds, seed;
};

void kill_daemons(struct soak soak);
void kill_clients(struct soak soak);

#endif
