#include "client/libvnor/direct/direct.h"

#include "client/libvnor/exchange.h"
#include "lib/chip/bus.h"

#include <linux/futex.h>

enum {
    LOCK_TRIES = 64,    /* about as long as another client's cycle */
    EVENTS_A_STEP = 16, /* at most */
    STEPS_AT_ONCE = LIVE_EVENTS / 2 / EVENTS_A_STEP,
    LONGEST_LEAD_NS = US(5), /* over the real clock; the daemon waits out a longer one */
    LONGEST_SPIN_NS = MS(1),
};

static inline bool daemon_has_died(const struct attachment *attachment) {
    return atomic_load_explicit(attachment->pulse, memory_order_relaxed) & FUTEX_OWNER_DIED;
}

static inline bool is_current(const struct attachment *attachment) {
    uint64_t generation = atomic_load_explicit(&attachment->live->generation, memory_order_relaxed);
    return generation == attachment->generation && !daemon_has_died(attachment);
}

static inline bool has_room_for_events(const struct live *live) {
    return live->event_count <= LIVE_EVENTS / 2;
}

static inline void unlock(struct live *live) {
    atomic_store_explicit(&live->cycle_lock, 0, memory_order_release);
}

static inline bool try_lock(struct live *live, uint32_t client) {
    uint32_t nobody = 0;
    return atomic_compare_exchange_strong_explicit(&live->cycle_lock, &nobody, client,
                                                   memory_order_acquire, memory_order_relaxed);
}

static inline bool may_pass(struct live *live, uint32_t client) {
    uint32_t gate = atomic_load_explicit(&live->gate, memory_order_relaxed);
    return !gate || gate == client;
}

/* Takes the cycle lock, if the bus is this client's to use. */
static inline bool enter(vnor_flash *flash, int tries) {
    struct attachment *attachment = &flash->attachment;
    struct live *live = attachment->live;
    uint32_t client = attachment->device.client;
    if (!live || !client_is_usable(flash->client) || !may_pass(live, client))
        return false;
    while (!try_lock(live, client))
        if (--tries <= 0)
            return false;
    if (!may_pass(live, client) || !is_current(attachment)) {
        unlock(live);
        return false;
    }
    attachment->device.event_filter = live->event_filter;
    return true;
}

__attribute__((noinline)) static void ring_doorbell(vnor_flash *flash) {
    struct error ignored;
    struct exchange exchange = EXCHANGE(DOORBELL, doorbell, EMPTY_MESSAGE);
    exchange.request.handle = flash->handle;
    exchange_try_send(flash->client, &exchange, &ignored);
}

static inline void keep_counters(const struct attachment *attachment) {
    const struct chip_counters *counters = &attachment->live->chip.bus.counters;
    attachment->counters->now_ns = counters->now_ns;
    attachment->counters->random_count = counters->random_count;
    attachment->counters->operations = counters->operations;
}

/* The daemon takes the lock away from a call that it believes to be abandoned. */
static inline bool has_lost_lock(const struct attachment *attachment) {
    return atomic_load_explicit(&attachment->live->cycle_lock, memory_order_relaxed) !=
           attachment->device.client;
}

__attribute__((cold, noinline)) static vnor_status report_lost_lock(vnor_flash *flash) {
    return fail(last_error(), VNOR_E_CANCELLED,
                "this call stood still for so long that the daemon gave %s to another client; it "
                "may have been carried out in part",
                flash->name);
}

/* Should this call never end, the daemon must bring the chip back to Read mode. */
static inline void announce_writes(struct live *live) {
    live->call_writes = true;
    atomic_signal_fence(memory_order_seq_cst);
}

/* Lets go of the lock. What was done while the daemon died may never reach the chip, so then the
 * socket gets to tell the caller. */
static inline vnor_status leave(vnor_flash *flash, vnor_status status) {
    struct attachment *attachment = &flash->attachment;
    struct live *live = attachment->live;
    const struct chip_counters *counters = &live->chip.bus.counters;
    if (has_lost_lock(attachment))
        return daemon_has_died(attachment) ? STATUS_DEFERRED : report_lost_lock(flash);
    bool rings = !live->doorbell_rung &&
                 (live->event_count || attachment->counters->operations != counters->operations);
    if (rings)
        live->doorbell_rung = true;
    keep_counters(attachment);
    atomic_signal_fence(memory_order_seq_cst);
    live->call_writes = false;
    unlock(live);
    if (rings)
        ring_doorbell(flash);
    return daemon_has_died(attachment) ? STATUS_DEFERRED : status;
}

static inline bool enter_for_cycle(vnor_flash *flash) {
    if (flash->attachment.has_real_clock || !enter(flash, 1))
        return false;
    if (has_room_for_events(flash->attachment.live))
        return true;
    unlock(flash->attachment.live);
    return false;
}

__attribute__((flatten)) vnor_status direct_read(vnor_flash *flash, uint32_t address,
                                                 uint16_t *data) {
    if (!enter_for_cycle(flash))
        return STATUS_DEFERRED;
    return leave(flash, chip_read(&flash->attachment.device, address, data));
}

__attribute__((flatten)) vnor_status direct_write(vnor_flash *flash, uint32_t address,
                                                  uint16_t data) {
    if (!enter_for_cycle(flash))
        return STATUS_DEFERRED;
    announce_writes(flash->attachment.live);
    return leave(flash, chip_write(&flash->attachment.device, address, data));
}

/* ---- Everything else ---- */

/* Attaches, or attaches anew, and enters. */
static vnor_status attach_and_enter(vnor_flash *flash) {
    struct attachment *attachment = &flash->attachment;
    if (attachment->live && client_is_usable(flash->client) && !is_current(attachment))
        attachment_close(flash);
    vnor_status status = attachment->live ? VNOR_OK : attachment_open(flash);
    if (status)
        return status;
    return enter(flash, LOCK_TRIES) ? VNOR_OK : STATUS_DEFERRED;
}

/* Brings device time up to the real clock, for a few cycles' work. */
static bool catch_up(const struct attachment *attachment) {
    uint64_t now_ns = real_clock_now(&attachment->clock);
    uint64_t lead_ns = clamped_ns(LONGEST_LEAD_NS * attachment->clock.speed);
    return chip_now(attachment->device.chip) <= saturating_add(now_ns, lead_ns) &&
           chip_advance(&attachment->device, now_ns);
}

static void spin_for(uint64_t duration_ns) {
    for (uint64_t until_ns = monotonic_ns() + duration_ns; monotonic_ns() < until_ns;)
        continue;
}

/* Nothing ends early: a call returns only when the real clock has reached its end. */
static vnor_status leave_in_time(vnor_flash *flash, vnor_status status) {
    const struct attachment *attachment = &flash->attachment;
    uint64_t end_ns = chip_now(attachment->device.chip);
    status = leave(flash, status);
    uint64_t wait_ns =
        attachment->has_real_clock ? real_clock_wait_ns(&attachment->clock, end_ns) : 0;
    if (wait_ns)
        spin_for(min_u64(wait_ns, LONGEST_SPIN_NS));
    return status;
}

static bool is_cycle(const vnor_step *step) {
    return step->kind == VNOR_STEP_READ || step->kind == VNOR_STEP_WRITE;
}

/* Only the daemon can sleep on the real clock; and only cycles are worth attaching for. */
static bool is_worth_trying(const vnor_flash *flash, const struct batch *batch) {
    const struct attachment *attachment = &flash->attachment;
    if (!attachment->live)
        return !attachment->is_refused && batch->count && is_cycle(batch->steps);
    return !attachment->has_real_clock || !batch->count ||
           (batch->count == 1 && (is_cycle(batch->steps) || batch->steps->kind == VNOR_STEP_READY));
}

/* Keeps the lock for the daemon to take over, so that nobody comes between two steps. */
static vnor_status begin_handover(vnor_flash *flash) {
    const struct attachment *attachment = &flash->attachment;
    if (has_lost_lock(attachment))
        return report_lost_lock(flash);
    keep_counters(attachment);
    attachment->live->handover = attachment->device.client;
    return STATUS_DEFERRED;
}

vnor_status direct_run_batch(vnor_flash *flash, struct batch *batch, uint64_t *time_ns) {
    struct attachment *attachment = &flash->attachment;
    struct error refusal;
    if (!is_worth_trying(flash, batch) ||
        batch_check(part_of(flash->part), batch->steps, batch->count, &refusal))
        return STATUS_DEFERRED;
    vnor_status status = attach_and_enter(flash);
    if (status)
        return status;
    if (attachment->has_real_clock && !(is_worth_trying(flash, batch) && catch_up(attachment)))
        return leave(flash, STATUS_DEFERRED);

    if (batch_writes(batch))
        announce_writes(attachment->live);
    status = STATUS_PENDING;
    while (status == STATUS_PENDING && has_room_for_events(attachment->live))
        status = batch_run(&attachment->device, batch,
                           &(struct run_budget){.limit_ns = NEVER, .cycles = STEPS_AT_ONCE});
    if (status)
        return batch->next ? begin_handover(flash) : leave(flash, STATUS_DEFERRED);
    *time_ns = chip_now(attachment->device.chip);
    return leave_in_time(flash, VNOR_OK);
}

/* The lock is still this client's only if the request never reached the chip. */
void direct_end_handover(vnor_flash *flash) {
    struct live *live = flash->attachment.live;
    uint32_t client = flash->attachment.device.client;
    if (!live || client_is_inherited(flash->client) || live->cycle_lock != client ||
        live->handover != client)
        return;
    live->handover = 0;
    live->call_writes = false;
    atomic_compare_exchange_strong(&live->cycle_lock, &client, 0);
}

/* On the real clock only a read of a few cycles is over before the daemon could have answered. */
static bool is_quick(const struct attachment *attachment, const struct job *job) {
    const struct chip *chip = attachment->device.chip;
    return job->kind == JOB_READ && chip->bus.program.phase == PROGRAM_IDLE &&
           (double)job->segments->size * chip->nv.config.grade_ns <
               LONGEST_LEAD_NS * attachment->clock.speed &&
           catch_up(attachment);
}

vnor_status direct_run_job(vnor_flash *flash, struct job *job) {
    struct attachment *attachment = &flash->attachment;
    vnor_status status = attachment->is_refused ? STATUS_DEFERRED : attach_and_enter(flash);
    if (status)
        return status;
    /* A job may make more notes than the live state holds. */
    if (attachment->device.event_filter != WANTS_FINDINGS ||
        !job_can_run_in_client(&attachment->device) ||
        (attachment->has_real_clock && !is_quick(attachment, job)))
        return leave(flash, STATUS_DEFERRED);
    if (job->kind != JOB_READ || job->extended)
        announce_writes(attachment->live);
    if (job_run(&attachment->device, job, &UNLIMITED_BUDGET))
        status = job_explain(job, flash->name, last_error());
    return leave_in_time(flash, status);
}
