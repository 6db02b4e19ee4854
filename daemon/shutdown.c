#include "daemon/shutdown.h"

#include "daemon/registry.h"
#include "daemon/schedule.h"
#include "daemon/sharing.h"
#include "daemon/visit.h"
#include "lib/chip/pins.h"
#include "lib/driver/waiting.h"

#include <unistd.h>

enum { PATIENCE_MS = 2000 }; /* for clients that are inside a call */

/* False if a client is inside a call. A failed commit is left to the last sync. */
static bool unshare_chip(struct host *host) {
    struct error ignored;
    if (!host->live)
        return true;
    if (!visit_begin(host))
        return false;
    sharing_end(host);
    visit_end(host, false, &ignored);
    return true;
}

static void ask_clients_out(struct host *host, void *some_are_inside) {
    if (!unshare_chip(host))
        *(bool *)some_are_inside = true;
}

/* What is suspended or hung is cut. A cut armed for later stays armed. */
static void finish_or_cut(struct host *host) {
    struct error ignored;
    if (host->problem.status || !visit_begin(host))
        return;
    if (host_has_real_clock(host))
        chip_advance(&host->device, real_clock_now(&host->clock));
    wait_ready(&host->device, &UNLIMITED_BUDGET);
    chip_set_supply(&host->device, 0);
    visit_end(host, false, &ignored);
}

static void bring_to_rest(struct host *host, void *why) {
    sharing_detach_all(host);
    unshare_chip(host);
    schedule_drain(host, why);
    finish_or_cut(host);
}

void shutdown_chips(void) {
    for (int waited_ms = 0; waited_ms < PATIENCE_MS; waited_ms++) {
        bool some_are_inside = false;
        registry_each(ask_clients_out, &some_are_inside);
        if (!some_are_inside)
            break;
        usleep(1000);
    }
    struct error why;
    fail(&why, VNOR_E_CANCELLED, "the daemon is stopping");
    registry_each(bring_to_rest, &why);
}
