/* What chips cost while nobody uses them. */
#include "tests/bench/bench.h"

#include <signal.h>
#include <time.h>

enum { FEW_CHIPS = 100, MANY_CHIPS = 1000 };

static double processor_ns(const struct daemon *daemon) {
    clockid_t clock;
    struct timespec used;
    if (clock_getcpuclockid(daemon->pid, &clock) != 0 || clock_gettime(clock, &used) != 0)
        give_up("cannot read the daemon's processor time");
    return used.tv_sec * SECOND + used.tv_nsec;
}

static double idle_for_a_second(void *daemon) {
    double before_ns = processor_ns(daemon);
    sleep_ns(SECOND);
    return processor_ns(daemon) - before_ns;
}

void row_idle(struct daemon *daemon) {
    double before = daemon_private_memory(daemon);
    make_idle_chips(daemon, MANY_CHIPS);
    struct figures memory = {(daemon_private_memory(daemon) - before) / MANY_CHIPS, 64 * KIB};
    report("Private memory of an idle chip", "the limit", memory, BYTES, AT_MOST, 1);

    vnor_client *client = daemon_connect(daemon, false);
    vnor_flash *flash;
    uint16_t data;
    must(vnor_open(client, "idle0", &flash));
    must(vnor_bus_read(flash, 0, &data));
    struct figures time = {median_of((struct trial){idle_for_a_second, daemon}, 3), SECOND};
    report("Processor time of an idle daemon", "the time that passed", time, NANOSECONDS, AT_MOST,
           0);
    vnor_disconnect(client);
}

/* Returns the time from starting the daemon until it has opened a chip. */
static double time_start(void *context) {
    struct daemon *daemon = context;
    daemon_stop(daemon, SIGTERM);
    daemon->descriptor_limit = 1024;
    uint64_t start_ns = now_ns();
    daemon_start(daemon);
    vnor_client *client = daemon_connect(daemon, true);
    vnor_flash *flash;
    must(vnor_open(client, "idle0", &flash));
    double took_ns = now_ns() - start_ns;

    vnor_info_list *list;
    must(vnor_list(client, &list));
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i]->problem)
            give_up("%s did not come back: %s", list->items[i]->name, list->items[i]->problem);
    vnor_free(list);
    vnor_disconnect(client);
    return took_ns;
}

void row_start(struct daemon *daemon) {
    struct daemon small;
    daemon_init(&small);
    daemon_start(&small);
    make_idle_chips(&small, FEW_CHIPS);
    make_idle_chips(daemon, MANY_CHIPS);
    report("Start-up with 1,000 chips, 1,024 descriptors", "with 100 chips",
           compare((struct trial){time_start, daemon}, (struct trial){time_start, &small}, 9),
           NANOSECONDS, AT_MOST, 10);
    daemon_remove(&small);
}
