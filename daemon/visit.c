#include "daemon/visit.h"

#include "daemon/history.h"
#include "daemon/isolation.h"
#include "daemon/log.h"
#include "daemon/sharing.h"
#include "daemon/sync.h"

enum { SAVE_EVERY_NS = MS(100) }; /* in an endurance run that nobody hears of */

bool visit_begin(struct host *host) {
    if (isolation_delays(host))
        return false;
    host->device.event_filter = host->journal.event_filter;
    memory_enter(host->memory);
    if (sharing_enter(host))
        return true;
    memory_leave();
    return false;
}

static void notice_changes(struct host *host, bool owes_reply) {
    struct chip *chip = &host->chip;
    if (owes_reply || chip->nv_changed || chip->bus.counters.operations != host->operations_seen)
        sync_soon(host);
    host->operations_seen = chip->bus.counters.operations;
    if (chip->nv_changed) {
        history_update(&host->history, chip);
        chip->nv_changed = false;
        host->is_unsaved = true;
    }
}

static bool commit_can_wait(const struct host *host) {
    return host->endurance_is_running && !host_has_real_clock(host) &&
           host->journal.event_filter == WANTS_FINDINGS &&
           monotonic_ns() - host->saved_ns < SAVE_EVERY_NS;
}

vnor_status visit_end(struct host *host, bool owes_reply, struct error *error) {
    host_update_metadata(host);
    if (!memory_leave()) {
        struct error problem;
        fail(&problem, VNOR_E_STORAGE, "its files have been cut short, or the disk has failed");
        host_break(host, &problem);
        return VNOR_OK;
    }
    notice_changes(host, owes_reply);
    bool must_commit = host->is_unsaved && (owes_reply || !commit_can_wait(host));
    vnor_status status = must_commit ? host_save(host, error) : VNOR_OK;
    if (status)
        log_line(LOG_ERR, "%s", error->text);
    if (must_commit)
        sync_log_if_needed();
    sharing_leave(host);
    return status;
}
