#include "tests/durability/soak/tenant.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

enum { WORDS = 256, LONGEST_RUN = 32, MAX_STEPS = 8 + 3 * LONGEST_RUN, PATIENCE_MS = 60000 };

volatile sig_atomic_t is_interrupted;

/* ---- The ledger ---- */

static struct block_ledger ledger_of(const struct tenant *tenant) {
    return tenant->ledgers[tenant->current];
}

static void enter(struct tenant *tenant, struct block_ledger ledger) {
    tenant->ledgers[!tenant->current] = ledger;
    tenant->current = !tenant->current;
}

static uint32_t first_address(const struct tenant *tenant) {
    return vnor_part_block(vnor_part_find(TENANT_PART), tenant->block).offset / 2;
}

/* Each low byte is a command, which does harm if the chip takes it for one. */
static uint16_t word_at(const struct tenant *tenant, uint32_t index) {
    static const uint8_t commands[] = {0x30, 0xB0, 0xF0, 0xAA, 0x10, 0x90, 0x00, 0xA0};
    uint64_t seed = (ledger_of(tenant).erases * WORDS + index) * 64 + tenant->block;
    uint32_t random = random_next(&seed);
    return (random & 0xFF00) | commands[random % LENGTH(commands)];
}

static uint64_t counted_erases(const struct tenant *tenant, vnor_flash *flash) {
    vnor_wear *wear;
    must(vnor_get_wear(flash, &wear));
    uint64_t erases = wear->blocks[tenant->block]->erases;
    vnor_free(wear);
    return erases;
}

void tenant_audit(struct tenant *tenant, vnor_flash *flash) {
    struct block_ledger ledger = ledger_of(tenant);
    uint64_t erases = counted_erases(tenant, flash);
    if (ledger.is_erase_in_flight && erases == ledger.erases + 1)
        ledger = (struct block_ledger){.erases = erases};
    if (erases != ledger.erases)
        give_up("block %u of %s has had %" PRIu64 " erases, not %" PRIu64, tenant->block,
                tenant->chip, erases, ledger.erases);
    enter(tenant, ledger);

    uint16_t words[WORDS];
    must(vnor_peek(flash, 2 * first_address(tenant), words, sizeof words));
    uint32_t end = ledger.words + ledger.words_in_flight;
    for (uint32_t i = 0; i < WORDS; i++) {
        uint16_t wanted = i < end ? word_at(tenant, i) : 0xFFFF;
        if (words[i] != wanted && (i < ledger.words || words[i] != 0xFFFF))
            give_up("word %u in block %u of %s is %04X, not %04X; %u were acknowledged", i,
                    tenant->block, tenant->chip, words[i], wanted, ledger.words);
    }
    while (ledger.words < end && words[ledger.words] != 0xFFFF)
        ledger.words++;
    /* A later word may be done before an earlier one, so the rest of the run stays in flight. */
    enter(tenant, (struct block_ledger){erases, ledger.words, end - ledger.words, false});
}

/* ---- Bus sequences ---- */

struct sequence {
    vnor_step steps[MAX_STEPS];
    size_t count;
    bool has_mode; /* whether it passes through another mode or a suspended erase */
};

static void add(struct sequence *sequence, vnor_step_kind kind, uint32_t address, uint16_t data) {
    sequence->steps[sequence->count++] = (vnor_step){kind, .address = address, .data = data};
}

static void add_command(struct sequence *sequence, uint32_t address, uint16_t code) {
    add(sequence, VNOR_STEP_WRITE, 0x555, 0xAA);
    add(sequence, VNOR_STEP_WRITE, 0x2AA, 0x55);
    add(sequence, VNOR_STEP_WRITE, address, code);
}

/* One word takes a Program command, and more take Unlock Bypass. */
static void add_programs(struct sequence *sequence, const struct tenant *tenant, uint32_t count) {
    uint32_t first = ledger_of(tenant).words;
    sequence->has_mode = count > 1;
    add_command(sequence, 0x555, count > 1 ? 0x20 : 0xA0);
    for (uint32_t i = first; i < first + count; i++) {
        if (count > 1)
            add(sequence, VNOR_STEP_WRITE, 0, 0xA0);
        add(sequence, VNOR_STEP_WRITE, first_address(tenant) + i, word_at(tenant, i));
        add(sequence, VNOR_STEP_POLL, first_address(tenant) + i, 0);
    }
    if (count > 1) {
        add(sequence, VNOR_STEP_WRITE, 0, 0x90);
        add(sequence, VNOR_STEP_WRITE, 0, 0x00);
    }
}

static void add_erase(struct sequence *sequence, const struct tenant *tenant, bool suspends) {
    add_command(sequence, 0x555, 0x80);
    add_command(sequence, first_address(tenant), 0x30);
    sequence->has_mode = suspends || !tenant->has_background_erases;
    if (suspends) {
        add(sequence, VNOR_STEP_WRITE, first_address(tenant), 0xB0);
        add(sequence, VNOR_STEP_WAIT_READY, 0, 0);
        add(sequence, VNOR_STEP_WRITE, first_address(tenant), 0x30);
    }
    if (!tenant->has_background_erases)
        add(sequence, VNOR_STEP_POLL, first_address(tenant), 0);
}

/* Unlocking would promise that the chip is fit for the next client. So a tenant that has left the
 * chip in another mode closes it instead. */
static void give_up_the_bus(vnor_flash *flash, const struct sequence *sequence) {
    if (!sequence->has_mode)
        must(vnor_unlock(flash));
    vnor_close(flash);
    _exit(EXIT_SUCCESS);
}

static void run_locked(vnor_flash *flash, struct sequence *sequence) {
    must(vnor_lock(flash, PATIENCE_MS));
    for (vnor_step *step = sequence->steps; step < sequence->steps + sequence->count; step++) {
        if (is_interrupted)
            give_up_the_bus(flash, sequence);
        must(step->kind == VNOR_STEP_WRITE ? vnor_bus_write(flash, step->address, step->data)
                                           : vnor_bus_run(flash, step, 1));
    }
    must(vnor_unlock(flash));
}

/* ---- Acting ---- */

enum way { LOCKED, BATCH, HIGH_LEVEL, WAYS };

static void work_at_high_level(const struct tenant *tenant, vnor_flash *flash) {
    struct block_ledger ledger = ledger_of(tenant);
    uint16_t words[WORDS];
    for (uint32_t i = 0; i < ledger.words_in_flight; i++)
        words[i] = word_at(tenant, ledger.words + i);
    must(ledger.is_erase_in_flight ? vnor_erase(flash, &tenant->block, 1)
                                   : vnor_program(flash, 2 * (first_address(tenant) + ledger.words),
                                                  words, 2 * ledger.words_in_flight));
}

static void work_on_bus(const struct tenant *tenant, vnor_flash *flash, enum way way,
                        uint64_t *seed) {
    struct block_ledger ledger = ledger_of(tenant);
    struct sequence sequence = {0};
    if (tenant->has_background_erases)
        add(&sequence, VNOR_STEP_WAIT_READY, 0, 0);
    if (ledger.is_erase_in_flight)
        add_erase(&sequence, tenant, random_next(seed) % 2);
    else
        add_programs(&sequence, tenant, ledger.words_in_flight);
    if (way == LOCKED)
        run_locked(flash, &sequence);
    else
        must(vnor_bus_run(flash, sequence.steps, sequence.count));
    if (ledger.is_erase_in_flight && tenant->has_background_erases)
        must(vnor_wait_ready(flash));
}

static void read_a_while(vnor_flash *flash) {
    uint16_t data;
    for (uint32_t address = 0; address < 2000 && !is_interrupted; address += 1 + address / 8)
        must(vnor_bus_read(flash, address, &data));
}

void tenant_act(struct tenant *tenant, vnor_flash *flash, uint64_t *seed) {
    struct block_ledger ledger = ledger_of(tenant);
    if (random_next(seed) % 8 == 0) {
        read_a_while(flash);
        return;
    }
    uint32_t run = random_next(seed) % 2 ? 1 : 1 + random_next(seed) % LONGEST_RUN;
    if (!ledger.words_in_flight && ledger.words + run <= WORDS && random_next(seed) % 6)
        ledger.words_in_flight = run;
    ledger.is_erase_in_flight = !ledger.words_in_flight;
    enter(tenant, ledger);

    enum way way = random_next(seed) % WAYS;
    if (way == HIGH_LEVEL)
        work_at_high_level(tenant, flash);
    else
        work_on_bus(tenant, flash, way, seed);

    if (ledger.is_erase_in_flight)
        enter(tenant, (struct block_ledger){.erases = ledger.erases + 1});
    else
        enter(tenant, (struct block_ledger){.erases = ledger.erases,
                                            .words = ledger.words + ledger.words_in_flight});
    tenant->acknowledgements++;
}
