/*
 * Kills, stops and interrupts clients at random moments, beside innocent ones on the same chips.
 *
 * Every client has a block on each of four chips, and half of the clients use the socket alone. No
 * call may fail, and each block must always agree with its tenant's ledger.
 */
#include "tests/durability/soak/soak.h"
#include "tests/durability/soak/tenant.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CHIPS = 4, INNOCENTS = 2, VICTIMS = 4, CLIENTS = INNOCENTS + VICTIMS, MAX_PAUSE_US = 2000 };

static const char *const chip_names[CHIPS] = {"skip", "real", "skip-background", "real-background"};

static struct daemon vnord;
static vnor_flash *chips[CHIPS]; /* the auditor's handles */

/* This lies in memory that the clients' processes share with the auditor. */
static struct client {
    struct tenant tenants[CHIPS];
    bool socket_only, is_innocent;
    uint64_t seed;
    pid_t pid;
    atomic_bool is_working;
} * clients;

static void on_interrupt(int signal) {
    (void)signal;
    is_interrupted = true;
}

static int work(void *context) {
    struct client *self = context;
    signal(SIGINT, on_interrupt);
    vnor_client *client = daemon_connect(&vnord, self->socket_only);
    vnor_flash *flashes[CHIPS];
    vnor_set_timeout(client, 60000);
    for (size_t i = 0; i < CHIPS; i++)
        must(vnor_open(client, chip_names[i], &flashes[i]));
    self->is_working = true;
    while (!is_interrupted) {
        size_t i = random_next(&self->seed) % CHIPS;
        tenant_act(&self->tenants[i], flashes[i], &self->seed);
        if (self->is_innocent)
            tenant_audit(&self->tenants[i], flashes[i]);
    }
    vnor_disconnect(client);
    return EXIT_SUCCESS;
}

static void start(struct client *client, uint64_t *seed) {
    client->seed = random_next(seed);
    client->is_working = false;
    client->pid = child_start(work, client);
    UNTIL(client->is_working) continue;
}

static bool is_connected(vnor_flash *flash, pid_t pid) {
    vnor_info *info;
    must(vnor_get_info(flash, &info));
    bool is_listed = false;
    for (size_t i = 0; i < info->peer_count; i++)
        is_listed |= info->peers[i]->pid == (uint32_t)pid;
    vnor_free(info);
    return is_listed;
}

/* No tenant owns the boot block. It must stay blank, since a stray unlock cycle would be programmed
 * there. */
static void audit_departed(struct client *client) {
    UNTIL(!is_connected(chips[0], client->pid)) continue;
    for (size_t i = 0; i < CHIPS; i++) {
        uint8_t boot[4 * KIB];
        must(vnor_read(chips[i], 0, boot, sizeof boot)); /* This waits for the bus and the chip. */
        if (boot[0] != 0xFF || memcmp(boot, boot + 1, sizeof boot - 1) != 0)
            give_up("the boot block of %s has been programmed", chip_names[i]);
        tenant_audit(&client->tenants[i], chips[i]);
    }
}

static void end_by(struct client *client, int signal) {
    kill(client->pid, signal);
    int status = child_wait(client->pid);
    if (status != (signal == SIGKILL ? 128 + SIGKILL : EXIT_SUCCESS))
        give_up("client %td failed with status %d", client - clients, status);
    audit_departed(client);
}

/* The harness must be able to look at a chip wherever the client has stopped. */
static void stop(const struct client *client, uint64_t *seed) {
    uint16_t word;
    child_stop(client->pid);
    must(vnor_peek(chips[random_next(seed) % CHIPS], 0, &word, sizeof word));
    sleep_ns(random_next(seed) % MAX_PAUSE_US * US);
}

struct tally {
    uint64_t kills, stops, interrupts;
};

static void harm_a_victim(struct tally *tally, uint64_t *seed) {
    struct client *victim = &clients[INNOCENTS + random_next(seed) % VICTIMS];
    sleep_ns(random_next(seed) % MAX_PAUSE_US * US);
    uint32_t choice = random_next(seed) % 8;
    if (choice < 2) {
        stop(victim, seed);
        tally->stops++;
    }
    if (choice == 0) {
        kill(victim->pid, SIGCONT);
        return;
    }
    bool interrupts = choice >= 6;
    end_by(victim, interrupts ? SIGINT : SIGKILL);
    ++*(interrupts ? &tally->interrupts : &tally->kills);
    start(victim, seed);
}

static void set_up(vnor_client *auditor, uint64_t *seed) {
    clients = shared_memory(CLIENTS * sizeof *clients);
    for (size_t i = 0; i < CHIPS; i++) {
        vnor_options options = VNOR_OPTIONS_INIT;
        options.part = TENANT_PART;
        options.clock = i % 2 ? VNOR_CLOCK_REAL : VNOR_CLOCK_SKIP;
        options.speed = 1000;
        must(vnor_create(auditor, chip_names[i], &options, &chips[i]));
    }
    for (size_t i = 0; i < CLIENTS; i++) {
        clients[i].socket_only = i % 2;
        clients[i].is_innocent = i < INNOCENTS;
        for (size_t chip = 0; chip < CHIPS; chip++) {
            struct tenant *tenant = &clients[i].tenants[chip];
            tenant->chip = chip_names[chip];
            tenant->block = FIRST_TENANT_BLOCK + i;
            tenant->has_background_erases = chip >= CHIPS / 2;
        }
        start(&clients[i], seed);
    }
}

static void report(struct tally tally, uint64_t elapsed_ns) {
    uint64_t acknowledgements = 0;
    for (size_t i = 0; i < CLIENTS * CHIPS; i++)
        acknowledgements += clients[i / CHIPS].tenants[i % CHIPS].acknowledgements;
    printf("%" PRIu64 " kills, %" PRIu64 " stops and %" PRIu64 " interrupts of clients in %.1f s; "
           "%" PRIu64 " operations acknowledged, none lost\n",
           tally.kills, tally.stops, tally.interrupts, (double)elapsed_ns / SECOND,
           acknowledgements);
}

void kill_clients(struct soak soak) {
    daemon_init(&vnord);
    printf("a failure leaves its evidence in %s\n", vnord.folder);
    fflush(stdout);
    daemon_start(&vnord);
    vnor_client *auditor = daemon_connect(&vnord, true);
    vnor_set_timeout(auditor, 60000);
    set_up(auditor, &soak.seed);

    struct tally tally = {0};
    uint64_t began_ns = now_ns();
    while (tally.kills < soak.kills && (now_ns() - began_ns) / SECOND < soak.seconds)
        harm_a_victim(&tally, &soak.seed);
    for (size_t i = 0; i < CLIENTS; i++)
        end_by(&clients[i], SIGINT);
    if (daemon_log_find(&vnord, "power is cycled"))
        give_up("a client's death has cost a power cycle");
    vnor_disconnect(auditor);
    daemon_remove(&vnord);
    report(tally, now_ns() - began_ns);
}
