/* A client's own record of one chip: what was acknowledged, and what was asked for since. */
#ifndef TESTS_DURABILITY_SOAK_LEDGER_H
#define TESTS_DURABILITY_SOAK_LEDGER_H

#include "tests/support/daemon.h"

#define PART "M29F200FB"

enum { CHIP_SIZE = 256 * KIB, BLOCKS = 7, SNAPSHOTS = 2, MAX_DATA = 512 };

extern const char *const snapshot_names[SNAPSHOTS];

/* The state of a chip or a snapshot. Its other fields mean nothing unless it exists. */
struct contents {
    bool exists;
    bool is_protected[BLOCKS];
    uint64_t erases[BLOCKS];
    uint8_t cells[CHIP_SIZE];
};

struct state {
    struct contents chip, snapshots[SNAPSHOTS];
};

enum verb {
    NOTHING,
    CREATE,
    DELETE,
    PROGRAM,
    PROGRAM_BY_BUS,
    ERASE,
    ERASE_BY_BUS,
    PROTECT,
    UNPROTECT,
    SAVE_SNAPSHOT,
    DELETE_SNAPSHOT,
    RESTORE,
    VERBS
};

struct action {
    enum verb verb;
    uint32_t block, snapshot;
    uint32_t offset, size; /* of `data`, which only clears bits */
    uint8_t data[MAX_DATA];
};

struct ledger {
    char name[16];
    vnor_clock clock;
    int only_block; /* this client's block on the shared chip; otherwise -1 */
    struct state acknowledged;
    struct action in_flight;
    uint64_t acknowledgements;
};

vnor_extent block_extent(uint32_t block);

/* Sets `in_flight` to a random action that the chip must accept. Without `may_wait` it avoids
 * actions that wait on the disk, in which a client would spend most of its time. */
void ledger_choose(struct ledger *ledger, bool may_wait, uint64_t *seed);
/* Sends the action in flight to the daemon. `flash` is NULL while the chip does not exist. */
vnor_status ledger_perform(const struct ledger *ledger, vnor_client *client, vnor_flash **flash);
void state_apply(struct state *state, const struct action *action);
const char *verb_name(enum verb verb);

#endif
