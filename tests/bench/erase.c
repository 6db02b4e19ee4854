/* A block erase on the real clock, as its client sees it. */
#include "tests/bench/bench.h"
#include "tests/support/driver.h"

enum { ROUNDS = 5 };

static double time_erase(vnor_flash *flash, bool by_polling) {
    uint32_t address = vnor_part_block(vnor_flash_part(flash), FULL_BLOCK).offset / 2;
    uint64_t start_ns = now_ns();
    must(by_polling ? driver_erase(flash, address) : vnor_erase(flash, &(uint32_t){FULL_BLOCK}, 1));
    return now_ns() - start_ns;
}

void row_erase(struct daemon *daemon) {
    vnor_client *client = daemon_connect(daemon, false);
    vnor_flash *flash = make_chip(client, "bench", USUAL_PART, VNOR_CLOCK_REAL);
    double datasheet_ns = vnor_flash_part(flash)->block_erase_ns, took_ns[2 * ROUNDS];
    for (size_t i = 0; i < LENGTH(took_ns); i++)
        took_ns[i] = time_erase(flash, i >= ROUNDS);
    vnor_disconnect(client);

    struct figures called = {percentile(took_ns, ROUNDS, 50), datasheet_ns};
    struct figures polled = {percentile(took_ns + ROUNDS, ROUNDS, 50), datasheet_ns};
    struct figures earliest = {percentile(took_ns, LENGTH(took_ns), 0), datasheet_ns};
    report("Block erase, real clock, by vnor_erase", "the datasheet", called, NANOSECONDS, AT_MOST,
           1.01);
    report("Block erase, real clock, by a polling driver", "the datasheet", polled, NANOSECONDS,
           AT_MOST, 1.01);
    report("The earliest of all those erases", "the datasheet", earliest, NANOSECONDS, NOT_UNDER,
           1);
}
