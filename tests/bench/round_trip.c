/* Times one bus read over the socket: alone, among idle clients, and during an endurance run. */
#include "tests/bench/bench.h"

#include <sched.h>
#include <stdio.h>

enum { TRIPS = 1000, ROUNDS = 41, IDLE_CHIPS = 1000, IDLE_CLIENTS = 500 };
enum { REQUEST_SIZE = 36, REPLY_SIZE = 24 }; /* roughly the sizes for a bus read */

static double percentile_of_trips(void (*trip)(void *), void *context, unsigned percent) {
    double samples[TRIPS];
    for (size_t i = 0; i < TRIPS; i++) {
        uint64_t start_ns = now_ns();
        trip(context);
        samples[i] = now_ns() - start_ns;
    }
    return percentile(samples, TRIPS, percent);
}

static void read_once(void *flash) {
    uint16_t data;
    must(vnor_bus_read(flash, 0, &data));
}

static double median_read(void *flash) {
    return percentile_of_trips(read_once, flash, 50);
}

static vnor_flash *chip_to_read(vnor_client *client) {
    return make_chip(client, "bench", USUAL_PART, VNOR_CLOCK_VIRTUAL);
}

/* ---- Alone ----------------------------------------------------------------------------------- */

static void serve_echo(int fd, void *context) {
    (void)context;
    uint8_t bytes[REQUEST_SIZE];
    bare_receive(fd, bytes, REQUEST_SIZE);
    bare_send(fd, bytes, REPLY_SIZE);
}

static void echo_once(void *bare) {
    uint8_t bytes[REQUEST_SIZE] = {0};
    bare_send(((struct bare *)bare)->fd, bytes, REQUEST_SIZE);
    bare_receive(((struct bare *)bare)->fd, bytes, REPLY_SIZE);
}

static double median_echo(void *bare) {
    return percentile_of_trips(echo_once, bare, 50);
}

/* Pins a process to the nth of the cores that this process started with. */
static void pin(pid_t process, const cpu_set_t *cores, int nth) {
    int core = 0;
    while (!CPU_ISSET(core, cores) || nth-- > 0)
        core++;
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(core, &one);
    if (sched_setaffinity(process, sizeof one, &one) != 0)
        give_up("cannot keep a process to core %d", core);
}

/* We pin the processes, because the scheduler's choice of cores would outweigh everything else. */
void row_round_trip(struct daemon *daemon) {
    static const char *const titles[] = {"Bus read, socket, on one core",
                                         "Bus read, socket, between two cores"};
    cpu_set_t cores;
    sched_getaffinity(0, sizeof cores, &cores);
    struct bare bare;
    bare_start(&bare, serve_echo, NULL);
    vnor_client *client = daemon_connect(daemon, true);
    vnor_flash *flash = chip_to_read(client);
    pin(0, &cores, 0);
    for (int far_core = CPU_COUNT(&cores) > 1; far_core >= 0; far_core--) {
        pin(daemon->pid, &cores, far_core);
        pin(bare.server, &cores, far_core);
        struct figures figures =
            compare((struct trial){median_read, flash}, (struct trial){median_echo, &bare}, ROUNDS);
        report(titles[far_core], "a bare echo", figures, NANOSECONDS, AT_MOST, 1.25);
    }
    sched_setaffinity(0, sizeof cores, &cores);
    vnor_disconnect(client);
    bare_stop(&bare);
}

/* ---- In a crowd ------------------------------------------------------------------------------ */

struct crowd {
    unsigned count;
    vnor_client *idlers[IDLE_CLIENTS], *reader;
};

/* Each idle client has a chip open. */
static struct trial gather(struct crowd *crowd, const struct daemon *daemon, unsigned chips,
                           unsigned clients) {
    make_idle_chips(daemon, chips);
    for (crowd->count = 0; crowd->count < clients; crowd->count++) {
        char name[16];
        vnor_flash *flash;
        snprintf(name, sizeof name, "idle%u", crowd->count);
        crowd->idlers[crowd->count] = daemon_connect(daemon, true);
        must(vnor_open(crowd->idlers[crowd->count], name, &flash));
    }
    crowd->reader = daemon_connect(daemon, true);
    return (struct trial){median_read, chip_to_read(crowd->reader)};
}

static void disperse(struct crowd *crowd) {
    while (crowd->count)
        vnor_disconnect(crowd->idlers[--crowd->count]);
    vnor_disconnect(crowd->reader);
}

void row_crowd(struct daemon *daemon) {
    struct daemon quiet;
    daemon_init(&quiet);
    daemon_start(&quiet);
    struct crowd many, few;
    struct figures figures = compare(gather(&many, daemon, IDLE_CHIPS, IDLE_CLIENTS),
                                     gather(&few, &quiet, 1, 1), ROUNDS);
    report("Round trip by 1,000 chips and 500 clients", "by one of each", figures, NANOSECONDS,
           AT_MOST, 1.2);
    disperse(&many);
    disperse(&few);
    daemon_remove(&quiet);
}

/* ---- Beside an endurance run ----------------------------------------------------------------- */

struct neighbours {
    vnor_flash *read, *worn;
};

static double slow_read(void *neighbours) {
    return percentile_of_trips(read_once, ((struct neighbours *)neighbours)->read, 99);
}

static double slow_read_during_a_run(void *neighbours) {
    vnor_flash *worn = ((struct neighbours *)neighbours)->worn;
    must(vnor_endure(worn, &(uint32_t){FULL_BLOCK}, 1, 0));
    double took_ns = slow_read(neighbours);
    must(vnor_endure_cancel(worn));
    vnor_endurance *run;
    must(vnor_endure_wait(worn, 10000, &run));
    if (run->status != VNOR_E_CANCELLED || !run->cycles_done)
        give_up("the endurance run did not go on beside the reads");
    vnor_free(run);
    return took_ns;
}

void row_busy(struct daemon *daemon) {
    vnor_client *client = daemon_connect(daemon, true);
    struct neighbours neighbours = {chip_to_read(client),
                                    make_chip(client, "worn", USUAL_PART, VNOR_CLOCK_VIRTUAL)};
    struct figures figures = compare((struct trial){slow_read_during_a_run, &neighbours},
                                     (struct trial){slow_read, &neighbours}, 15);
    report("99th percentile trip during an endurance run", "when idle", figures, NANOSECONDS,
           AT_MOST, 10);
    vnor_disconnect(client);
}
