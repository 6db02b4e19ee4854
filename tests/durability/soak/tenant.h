/* A client that owns one block of a shared chip, works on it in every way that is safe beside
 * others, and keeps a ledger of what was acknowledged. */
#ifndef TESTS_DURABILITY_SOAK_TENANT_H
#define TESTS_DURABILITY_SOAK_TENANT_H

#include "tests/support/daemon.h"

#include <signal.h>

#define TENANT_PART "M29F800DB"

enum { FIRST_TENANT_BLOCK = 4 };

/* The block starts with `words` programmed words, whose values depend on `erases`, and the rest is
 * blank. */
struct block_ledger {
    uint64_t erases;
    uint32_t words;
    uint32_t words_in_flight;
    bool is_erase_in_flight;
};

struct tenant {
    const char *chip;
    uint32_t block;
    /* On this chip clients unlock while their erase runs, so each must wait until it is ready. On
     * the others, whoever gets the bus starts a command at once. */
    bool has_background_erases;
    /* One atomic store replaces the ledger, since the tenant may be killed at any instruction. */
    struct block_ledger ledgers[2];
    _Atomic uint32_t current;
    _Atomic uint64_t acknowledgements;
};

/* Once this is set, a tenant gives up the bus before its next cycle, and exits. */
extern volatile sig_atomic_t is_interrupted;

/* Does one random thing to the block. */
void tenant_act(struct tenant *tenant, vnor_flash *flash, uint64_t *seed);
/* Checks the block against the ledger, and records what became of the work in flight, each word of
 * which must be done or not done. None of the tenant's operations may be running. */
void tenant_audit(struct tenant *tenant, vnor_flash *flash);

#endif
