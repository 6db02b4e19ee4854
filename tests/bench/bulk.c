/*
 * Compares moving 4 MiB through the daemon and through a bare socket. Both mappings are synced
 * before they are programmed, so that both pay for the first write to each page.
 */
#include "tests/bench/bench.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#define SIZE (4 * MIB)

enum { ROUNDS = 21 };
enum order { SEND_CELLS, TAKE_CELLS, BLANK_CELLS };

struct bulk {
    vnor_client *client;
    vnor_flash *flash;
    struct bare bare;
    uint8_t *image, *copy;
};

static void serve_cells(int fd, void *cells) {
    uint8_t order;
    bare_receive(fd, &order, 1);
    if (order == SEND_CELLS) {
        bare_send(fd, cells, SIZE);
        return;
    }
    if (order == TAKE_CELLS)
        bare_receive(fd, cells, SIZE);
    else
        msync(memset(cells, 0xFF, SIZE), SIZE, MS_SYNC);
    bare_send(fd, &order, 1);
}

static double time_bare(struct bulk *bulk, uint8_t order) {
    uint64_t start_ns = now_ns();
    bare_send(bulk->bare.fd, &order, 1);
    if (order == TAKE_CELLS)
        bare_send(bulk->bare.fd, bulk->image, SIZE);
    bare_receive(bulk->bare.fd, bulk->copy, order == SEND_CELLS ? SIZE : 1);
    return now_ns() - start_ns;
}

static double program_bare(void *bulk) {
    time_bare(bulk, BLANK_CELLS);
    return time_bare(bulk, TAKE_CELLS);
}

static double program_chip(void *context) {
    const struct bulk *bulk = context;
    must(vnor_erase_chip(bulk->flash));
    must(vnor_sync(bulk->client));
    uint64_t start_ns = now_ns();
    must(vnor_program(bulk->flash, 0, bulk->image, SIZE));
    return now_ns() - start_ns;
}

static void require_image(struct bulk *bulk) {
    if (memcmp(bulk->copy, bulk->image, SIZE) != 0)
        give_up("other bytes were read than were programmed");
    memset(bulk->copy, 0, SIZE);
}

static double read_bare(void *bulk) {
    double took_ns = time_bare(bulk, SEND_CELLS);
    require_image(bulk);
    return took_ns;
}

static double read_chip(void *context) {
    struct bulk *bulk = context;
    uint64_t start_ns = now_ns();
    must(vnor_read(bulk->flash, 0, bulk->copy, SIZE));
    double took_ns = now_ns() - start_ns;
    require_image(bulk);
    return took_ns;
}

void row_bulk(struct daemon *daemon) {
    struct bulk bulk;
    uint8_t *cells = map_file(daemon, "bare.img", SIZE);
    bare_start(&bulk.bare, serve_cells, cells);
    munmap(cells, SIZE);
    bulk.image = random_bytes(SIZE, 1);
    bulk.copy = random_bytes(SIZE, 2);
    bulk.client = daemon_connect(daemon, true);
    bulk.flash = make_chip(bulk.client, "bench", LARGEST_PART, VNOR_CLOCK_VIRTUAL);

    report(
        "Programming 4 MiB, socket", "a bare socket",
        compare((struct trial){program_chip, &bulk}, (struct trial){program_bare, &bulk}, ROUNDS),
        NANOSECONDS, FASTER, 0.5);
    report("Reading 4 MiB, socket", "a bare socket",
           compare((struct trial){read_chip, &bulk}, (struct trial){read_bare, &bulk}, ROUNDS),
           NANOSECONDS, FASTER, 0.5);

    vnor_disconnect(bulk.client);
    bare_stop(&bulk.bare);
    free(bulk.image);
    free(bulk.copy);
}
