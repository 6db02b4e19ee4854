/*
 * Kills the daemon at random moments under busy clients, and audits it after each restart.
 *
 * Each client has a chip on the skip clock, one on the real clock, and a block of a chip that all
 * share. Half of them use the socket alone. The seed fixes what they do and when the kill comes,
 * but not how far they have got by then.
 */
#include "tests/durability/soak/audit.h"
#include "tests/durability/soak/soak.h"

#include <inttypes.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

enum { CLIENTS = 4, CHIPS_EACH = 3, LEDGERS = CLIENTS * CHIPS_EACH, MAX_ROUND_US = 60000 };

static struct daemon vnord;

/* This is shared with the clients, which are forked for each round. */
static struct {
    atomic_int connected;
    atomic_bool killing;
    struct ledger ledgers[LEDGERS];
} * shared;

struct worker {
    struct ledger *ledgers;
    bool socket_only, may_wait;
    uint64_t seed;
    pid_t pid;
};

static vnor_status act_once(struct worker *worker, vnor_client *client, vnor_flash **flashes) {
    size_t i = random_next(&worker->seed) % CHIPS_EACH;
    struct ledger *ledger = &worker->ledgers[i];
    ledger_choose(ledger, worker->may_wait, &worker->seed);
    vnor_status status = ledger_perform(ledger, client, &flashes[i]);
    if (status && (status != VNOR_E_CONNECTION || !shared->killing))
        give_up("%s of %s: %s: %s", verb_name(ledger->in_flight.verb), ledger->name,
                vnor_status_name(status), vnor_last_error());
    if (!status) {
        state_apply(&ledger->acknowledged, &ledger->in_flight);
        ledger->in_flight.verb = NOTHING;
        ledger->acknowledgements++;
    }
    return status;
}

static int work(void *context) {
    struct worker *worker = context;
    vnor_client *client = daemon_connect(&vnord, worker->socket_only);
    vnor_flash *flashes[CHIPS_EACH] = {0};
    for (size_t i = 0; i < CHIPS_EACH; i++)
        if (worker->ledgers[i].acknowledged.chip.exists)
            must(vnor_open(client, worker->ledgers[i].name, &flashes[i]));
    shared->connected++;
    while (act_once(worker, client, flashes) == VNOR_OK)
        continue;
    vnor_disconnect(client);
    return EXIT_SUCCESS;
}

static void open_ledgers(void) {
    shared = shared_memory(sizeof *shared);
    vnor_client *client = daemon_connect(&vnord, true);
    for (int i = 0; i < LEDGERS; i++) {
        struct ledger *ledger = &shared->ledgers[i];
        bool is_shared = i % CHIPS_EACH == 0;
        ledger->clock = i % CHIPS_EACH == 1 ? VNOR_CLOCK_REAL : VNOR_CLOCK_SKIP;
        ledger->only_block = is_shared ? i / CHIPS_EACH : -1;
        snprintf(ledger->name, sizeof ledger->name, "chip%d", is_shared ? 0 : i);
        ledger->in_flight.verb = CREATE;
        if (ledger->only_block <= 0)
            must(ledger_perform(ledger, client, NULL));
        state_apply(&ledger->acknowledged, &ledger->in_flight);
        ledger->in_flight.verb = NOTHING;
    }
    vnor_disconnect(client);
}

static void crash_under_load(uint64_t *seed) {
    struct worker workers[CLIENTS];
    shared->connected = 0;
    shared->killing = false;
    for (size_t i = 0; i < CLIENTS; i++) {
        workers[i] =
            (struct worker){.ledgers = &shared->ledgers[i * CHIPS_EACH], .socket_only = i % 2};
        workers[i].may_wait = random_next(seed) % 2;
        workers[i].seed = random_next(seed);
        workers[i].pid = child_start(work, &workers[i]);
    }
    UNTIL(shared->connected == CLIENTS) continue;
    sleep_ns(random_next(seed) % MAX_ROUND_US * US);

    /* Now and then a client sleeps through the restart, with the old files mapped. */
    bool has_sleeper = random_next(seed) % 4 == 0;
    if (has_sleeper)
        child_stop(workers[0].pid);
    shared->killing = true;
    daemon_restart(&vnord, SIGKILL);
    if (has_sleeper)
        kill(workers[0].pid, SIGCONT);
    for (size_t i = 0; i < CLIENTS; i++)
        if (child_wait(workers[i].pid) != EXIT_SUCCESS)
            give_up("client %zu failed", i);
}

static uint64_t fates[VERBS][FATES];

static void audit(void) {
    vnor_client *client = daemon_connect(&vnord, true);
    for (size_t i = 0; i < LEDGERS; i++) {
        enum verb verb = shared->ledgers[i].in_flight.verb;
        fates[verb][audit_chip(client, &shared->ledgers[i])]++;
    }
    audit_folder(&vnord, client, shared->ledgers, LEDGERS);
    vnor_disconnect(client);
}

static void report(uint64_t rounds, uint64_t elapsed_ns) {
    uint64_t acknowledgements = 0;
    for (size_t i = 0; i < LEDGERS; i++)
        acknowledgements += shared->ledgers[i].acknowledgements;
    printf("%-16s %9s %9s %9s\n", "in flight", "not done", "torn", "done");
    for (enum verb verb = NOTHING + 1; verb < VERBS; verb++)
        printf("%-16s %9" PRIu64 " %9" PRIu64 " %9" PRIu64 "\n", verb_name(verb),
               fates[verb][NOT_DONE], fates[verb][TORN], fates[verb][DONE]);
    printf("%" PRIu64 " kills of the daemon in %.1f s; %" PRIu64
           " operations acknowledged, none lost\n",
           rounds, (double)elapsed_ns / SECOND, acknowledgements);
}

void kill_daemons(struct soak soak) {
    daemon_init(&vnord);
    printf("a failure leaves its evidence in %s\n", vnord.folder);
    fflush(stdout);
    daemon_start(&vnord);
    open_ledgers();

    uint64_t began_ns = now_ns(), rounds = 0;
    for (; rounds < soak.kills && (now_ns() - began_ns) / SECOND < soak.seconds; rounds++) {
        crash_under_load(&soak.seed);
        audit();
    }
    daemon_remove(&vnord);
    report(rounds, now_ns() - began_ns);
}
