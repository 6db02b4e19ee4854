/* Checks a restarted daemon against the clients' ledgers, and aborts on a mismatch. */
#ifndef TESTS_DURABILITY_SOAK_AUDIT_H
#define TESTS_DURABILITY_SOAK_AUDIT_H

#include "tests/durability/soak/ledger.h"

/* What became of the action in flight. */
enum fate { NOT_DONE, TORN, DONE, FATES };

/* Checks one chip, and updates its ledger to what was found, with nothing in flight. */
enum fate audit_chip(vnor_client *client, struct ledger *ledger);
/* The daemon and its folder must hold the chips of the audited ledgers, and nothing else. */
void audit_folder(const struct daemon *daemon, vnor_client *client, const struct ledger *ledgers,
                  size_t count);

#endif
