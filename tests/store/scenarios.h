/* Each operation of the store, in a form that tests can interrupt at any system call. */
#ifndef TESTS_STORE_SCENARIOS_H
#define TESTS_STORE_SCENARIOS_H

#include "tests/store/fixture.h"

struct scenario {
    const char *name;
    void (*prepare)(void);
    vnor_status (*act)(void); /* can be tried again after a failure */
    bool changes;             /* whether the store holds something else afterwards */
};

/* Runs `test` once for each scenario, which it finds in its state. */
int run_scenarios(const char *group, CMUnitTestFunction test);
/* Prepares a scenario in a new state folder, which disk.h may watch from its start. */
void scenario_start(const struct scenario *scenario, bool watched);

/* Opens a copy of the state folder, made with disk_copy(), and returns a checksum of all that it
 * holds. It fails the test if the copy does not open, a chip is broken, a file is stray, or the
 * database is damaged. */
uint64_t outcome_of(unsigned survivors);
/* Returns the outcome_of() a death of the process at this moment. */
uint64_t outcome_now(void);

#endif
