/* Each thing that the store does, in a form that tests can interrupt at any of its steps. */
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

/*
 * Opens a copy of the state folder, made with disk_copy(), and sums up all that it holds. Fails if
 * it does not open, a chip is broken, a file is stray, or the database is not whole.
 */
uint64_t outcome_of(unsigned survivors);
/* The outcome of the death of the process. */
uint64_t outcome_now(void);

#endif
