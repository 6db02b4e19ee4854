/* Many processes on one chip, and clients that die or stop at any moment. */
#include "tests/client/rig.h"

#include <stdatomic.h>

enum { WORKERS = 8, ROUNDS = 12, DRIVEN_WORDS = 64, FIRST_BLOCK = 4 };

static uint64_t seed_of(uint32_t worker, uint32_t round) {
    return worker * 1000 + round;
}

/* Erases the block and programs its first words with single cycles, under the lock. */
static void drive(vnor_flash *flash, uint32_t offset, const uint8_t *image) {
    must(vnor_lock(flash, 60000));
    must(driver_erase(flash, offset / 2));
    must(vnor_unlock(flash));
    for (uint32_t i = 0; i < DRIVEN_WORDS; i++) {
        must(vnor_lock(flash, 60000));
        must(driver_program(flash, offset / 2 + i, image[2 * i] | image[2 * i + 1] << 8));
        must(vnor_unlock(flash));
    }
}

/* Odd workers take the socket, and half of each kind drive the bus themselves. */
static int work(void *context) {
    uint32_t worker = *(uint32_t *)context, offset = BLOCK_AT(FIRST_BLOCK + worker);
    vnor_flash *flash = open_anew("shared", worker % 2);
    for (uint32_t round = 0; round < ROUNDS + worker; round++) {
        uint8_t *image = random_bytes(BLOCK_SIZE, seed_of(worker, round)), back[BLOCK_SIZE];
        if (worker / 2 % 2)
            drive(flash, offset, image);
        else
            must(vnor_erase(flash, BLOCKS(FIRST_BLOCK + worker)));
        must(vnor_program(flash, offset, image, BLOCK_SIZE));
        must(vnor_verify(flash, offset, image, BLOCK_SIZE));
        must(vnor_read(flash, offset, back, BLOCK_SIZE));
        int differs = memcmp(back, image, BLOCK_SIZE);
        free(image);
        if (differs)
            return 1;
    }
    return 0;
}

static void share_among_eight(vnor_flash *flash) {
    pid_t workers[WORKERS];
    for (uint32_t i = 0; i < WORKERS; i++)
        workers[i] = child_start(work, &i);
    for (uint32_t i = 0; i < WORKERS; i++)
        assert_int_equal(child_wait(workers[i]), 0);
    assert_int_equal(findings_of(flash)->count, 0);

    daemon_restart(&vnord, SIGKILL);
    assert_ok(vnor_open(another_client(), "shared", &flash));
    for (uint32_t i = 0; i < WORKERS; i++) {
        assert_int_equal(wear_of(flash)->blocks[FIRST_BLOCK + i]->erases, ROUNDS + i);
        assert_memory_equal(peeked(flash, BLOCK_AT(FIRST_BLOCK + i), BLOCK_SIZE),
                            some_bytes(BLOCK_SIZE, seed_of(i, ROUNDS + i - 1)), BLOCK_SIZE);
    }
    assert_true(is_filled(flash, 0, BLOCK_AT(FIRST_BLOCK), 0xFF));
}

TEST(eight_processes_share_a_chip_on_the_skip_clock) {
    share_among_eight(STORED("shared", SKIP));
}

TEST(eight_processes_share_a_chip_on_the_real_clock) {
    share_among_eight(STORED("shared", .speed = 1000));
}

/* ---- A client that dies or stops ------------------------------------------------------------- */

/* The victim programs words in turn from block 4 on, and counts those that were acknowledged. */
struct victim {
    atomic_uint words;
    bool socket_only, locks;
    uint32_t words_at_once; /* 1 to use bus cycles, more to use vnor_program() */
};

enum { VICTIM_WORDS = (CHIP_SIZE - BLOCK_AT(FIRST_BLOCK)) / 2, MOST_AT_ONCE = 512 };

static uint16_t word_at(uint32_t index) {
    return index * 2654435761U >> 17;
}

/* Exits with the status of the call that stopped it. */
static int program_for_ever(void *context) {
    struct victim *victim = context;
    vnor_flash *flash = open_anew("shared", victim->socket_only);
    if (victim->locks)
        must(vnor_lock(flash, 60000));
    for (uint32_t next = 0; next < VICTIM_WORDS; next += victim->words_at_once) {
        uint32_t offset = BLOCK_AT(FIRST_BLOCK) + 2 * next;
        uint16_t words[MOST_AT_ONCE] = {0};
        for (uint32_t i = 0; i < victim->words_at_once; i++)
            words[i] = word_at(next + i);
        vnor_status status = victim->words_at_once == 1
                                 ? driver_program(flash, offset / 2, words[0])
                                 : vnor_program(flash, offset, words, 2 * victim->words_at_once);
        if (status)
            return status;
        victim->words = next + victim->words_at_once;
    }
    vnor_status status = VNOR_OK;
    for (uint16_t words[MOST_AT_ONCE]; !status;)
        status = vnor_read(flash, 0, words, sizeof words);
    return status;
}

static pid_t start_victim(struct victim *victim, uint64_t *random) {
    victim->words = 0;
    pid_t pid = child_start(program_for_ever, victim);
    UNTIL(victim->words > 0) continue;
    sleep_ns(random_next(random) % (500 * US));
    return pid;
}

/* All that was acknowledged is there, each word in flight is whole or blank, and the rest is blank.
 */
static void assert_nothing_is_torn(vnor_flash *flash, const struct victim *victim) {
    static uint16_t words[VICTIM_WORDS];
    assert_ok(vnor_read(flash, BLOCK_AT(FIRST_BLOCK), words, sizeof words));
    for (uint32_t i = 0, done = victim->words; i < VICTIM_WORDS; i++) {
        uint16_t wanted = i < done + victim->words_at_once ? word_at(i) : 0xFFFF;
        if (words[i] != wanted && (i < done || words[i] != 0xFFFF))
            fail_msg("word %u is %04X, not %04X; %u were done", i, words[i], wanted, done);
    }
    assert_true(is_filled(flash, 0, BLOCK_AT(FIRST_BLOCK), 0xFF));
}

TEST(a_client_killed_at_any_moment_leaves_no_torn_word) {
    vnor_flash *flash = STORED("shared", SKIP);
    struct victim *victim = shared_memory(sizeof *victim);
    uint64_t random = 1;
    for (uint32_t round = 0; round < 48; round++) {
        victim->locks = round & 1;
        victim->words_at_once = round & 2 ? MOST_AT_ONCE : 1;
        victim->socket_only = round % 16 >= 12;
        pid_t pid = start_victim(victim, &random);
        assert_int_equal(child_kill(pid), 128 + SIGKILL);
        UNTIL(!peer_of(flash, pid)) continue;
        assert_nothing_is_torn(flash, victim);
        assert_int_equal(wear_of(flash)->blocks[FIRST_BLOCK]->erases, round);
        assert_ok(vnor_erase_chip(flash));
    }
}

/* Stops and continues the victim until it is caught inside a call, where it keeps others waiting.
 */
static void stop_inside_a_call(pid_t victim, vnor_flash *flash, uint64_t *random) {
    vnor_set_timeout(client, 20);
    child_stop(victim);
    UNTIL(peer_of(flash, victim)->holds_bus) {
        kill(victim, SIGCONT);
        sleep_ns(random_next(random) % MS);
        child_stop(victim);
    }
}

static pid_t stopped_victim(vnor_flash *flash, struct victim *victim) {
    uint64_t random = 2;
    victim->words_at_once = MOST_AT_ONCE;
    pid_t pid = start_victim(victim, &random);
    stop_inside_a_call(pid, flash, &random);
    return pid;
}

TEST(a_stopped_client_delays_only_its_chip_and_is_named) {
    vnor_flash *flash = STORED("shared", SKIP), *other = STORED("other", SKIP);
    struct victim *victim = shared_memory(sizeof *victim);
    uint16_t data = bus_read(flash, 0);
    pid_t pid = stopped_victim(flash, victim);
    char name[16];
    snprintf(name, sizeof name, "%d", pid);
    assert_fails(vnor_bus_read(flash, 0, &data), VNOR_E_TIMEOUT, name);
    assert_fails(vnor_erase(flash, BLOCKS(0)), VNOR_E_TIMEOUT, name);
    assert_ok(vnor_write(other, 0, "ab", 2));
    assert_ok(vnor_erase(other, BLOCKS(0)));
    assert_ok(vnor_sync(client));

    kill(pid, SIGCONT);
    vnor_set_timeout(client, 0);
    UNTIL(victim->words == VICTIM_WORDS) continue;
    assert_nothing_is_torn(flash, victim);
    assert_int_equal(child_kill(pid), 128 + SIGKILL);
}

/* After the chip has been replaced, the victim must not reach it when it goes on. */
static void assert_ends_harmlessly(pid_t victim, vnor_flash *successor, vnor_status status) {
    assert_ok(vnor_erase_chip(successor));
    kill(victim, SIGCONT);
    assert_int_equal(child_wait(victim), status);
    assert_true(is_filled(successor, 0, CHIP_SIZE, 0xFF));
}

static void restart_under_a_stopped_client(int signal) {
    vnor_flash *flash = STORED("shared", SKIP);
    struct victim *victim = shared_memory(sizeof *victim);
    pid_t pid = stopped_victim(flash, victim);
    daemon_restart(&vnord, signal);
    assert_ok(vnor_open(another_client(), "shared", &flash));
    assert_nothing_is_torn(flash, victim);
    assert_ends_harmlessly(pid, flash, VNOR_E_CONNECTION);
}

TEST(a_stopped_client_neither_keeps_a_daemon_from_stopping_nor_reaches_the_next) {
    restart_under_a_stopped_client(SIGTERM);
}

TEST(a_stopped_client_of_a_killed_daemon_does_not_reach_the_next) {
    restart_under_a_stopped_client(SIGKILL);
}

TEST(a_chip_can_be_deleted_under_a_stopped_client) {
    pid_t pid = stopped_victim(STORED("shared", SKIP), shared_memory(sizeof(struct victim)));
    assert_ok(vnor_delete(client, "shared"));
    assert_ends_harmlessly(pid, STORED("shared", SKIP), VNOR_E_NOT_FOUND);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(eight_processes_share_a_chip_on_the_skip_clock),
        CASE(eight_processes_share_a_chip_on_the_real_clock),
        CASE(a_client_killed_at_any_moment_leaves_no_torn_word),
        CASE(a_stopped_client_delays_only_its_chip_and_is_named),
        CASE(a_stopped_client_neither_keeps_a_daemon_from_stopping_nor_reaches_the_next),
        CASE(a_stopped_client_of_a_killed_daemon_does_not_reach_the_next),
        CASE(a_chip_can_be_deleted_under_a_stopped_client),
    };
    return RUN_ONCE(tests);
}
