/* What endurance runs cost in time, memory and database. */
#include "tests/bench/bench.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

enum { RATED_CYCLES = 100000, MANY_CYCLES = 10000000 };

static void endure(vnor_flash *flash, uint32_t block, uint64_t cycles) {
    vnor_endurance *run;
    must(vnor_endure(flash, &block, 1, cycles));
    must(vnor_endure_wait(flash, UINT32_MAX, &run));
    if (run->status || run->cycles_done != cycles)
        give_up("the endurance run stopped early: %s", run->message);
    vnor_free(run);
}

static double time_run(void *flash) {
    uint64_t start_ns = now_ns();
    endure(flash, FULL_BLOCK, RATED_CYCLES);
    return now_ns() - start_ns;
}

/* Keeps the compiler from merging or dropping the steps on either side. */
static void touch(const void *bytes) {
    __asm__ volatile("" : : "r"(bytes) : "memory");
}

static double time_bare_cycles(void *block) {
    uint8_t *pattern = random_bytes(BLOCK_SIZE, 1);
    touch(pattern);
    uint64_t start_ns = now_ns();
    for (unsigned cycle = 0; cycle < RATED_CYCLES; cycle++) {
        touch(memset(block, 0xFF, BLOCK_SIZE));
        touch(memcpy(block, pattern, BLOCK_SIZE));
        if (memcmp(block, pattern, BLOCK_SIZE) != 0)
            give_up("the mapping does not keep its bytes");
    }
    double took_ns = now_ns() - start_ns;
    free(pattern);
    return took_ns;
}

void row_endure(struct daemon *daemon) {
    vnor_client *client = daemon_connect(daemon, true);
    vnor_flash *flash = make_chip(client, "bench", USUAL_PART, VNOR_CLOCK_VIRTUAL);
    const vnor_part *part = vnor_flash_part(flash);
    uint8_t *cells = map_file(daemon, "state/chips/bench.img", part->size);
    struct trial bare = {time_bare_cycles, cells + vnor_part_block(part, FULL_BLOCK).offset};
    report("100,000 cycles of a 64 KiB block", "memset, memcpy, memcmp",
           compare((struct trial){time_run, flash}, bare, 5), NANOSECONDS, AT_MOST, 3);
    munmap(cells, part->size);
    vnor_disconnect(client);
}

struct footprint {
    double memory, database;
};

/* The database is measured after a clean stop, which folds SQLite's bounded log into it. */
static struct footprint footprint_after(struct daemon *daemon, uint64_t cycles) {
    vnor_client *client = daemon_connect(daemon, true);
    endure(make_chip(client, "bench", USUAL_PART, VNOR_CLOCK_VIRTUAL), SMALL_BLOCK, cycles);
    double memory = daemon_private_memory(daemon);
    vnor_disconnect(client);
    daemon_stop(daemon, SIGTERM);

    char path[2 * DAEMON_PATH];
    struct stat about;
    snprintf(path, sizeof path, "%s/vnor.db", daemon->state);
    if (stat(path, &about) != 0)
        give_up("there is no %s", path);
    return (struct footprint){memory, about.st_size};
}

void row_flat(struct daemon *daemon) {
    struct daemon brief;
    daemon_init(&brief);
    daemon_start(&brief);
    struct footprint few = footprint_after(&brief, RATED_CYCLES);
    struct footprint many = footprint_after(daemon, MANY_CYCLES);
    daemon_remove(&brief);
    report("Memory after 10^7 cycles of an 8 KiB block", "after 10^5",
           (struct figures){many.memory, few.memory}, BYTES, AT_MOST, 1.1);
    /* The history of wear fills its 64 samples, and takes a few more pages for them. */
    report("Database after 10^7 cycles", "after 10^5",
           (struct figures){many.database, few.database}, BYTES, AT_MOST, 1.25);
}
