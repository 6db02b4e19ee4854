/* The kinds of requests, each defined beside its handlers. table.c gives them their numbers. */
#ifndef DAEMON_REQUESTS_REQUESTS_H
#define DAEMON_REQUESTS_REQUESTS_H

#include "daemon/budget.h"
#include "daemon/connection.h"
#include "daemon/limits.h"
#include "daemon/messages.h"

/* A handler for the `step` phase. */
#define STEP(name)                                                                                 \
    static vnor_status name(struct call *call,                                                     \
                            __attribute__((unused)) const struct device *device,                   \
                            __attribute__((unused)) struct run_budget *budget)

extern const struct request_kind
    /* chips.c */
    request_parts,
    request_list, request_open, request_close, request_info, request_sync,
    /* making.c */
    request_create, request_clone, request_import,
    /* replacing.c */
    request_restore, request_delete,
    /* bus.c */
    request_batch, request_lock, request_unlock, request_abandon,
    /* direct.c */
    request_attach, request_doorbell,
    /* jobs.c */
    request_job,
    /* harness.c */
    request_peek, request_load, request_set_protection, request_fault_add, request_faults,
    request_fault_clear, request_arm_cut,
    /* wear.c */
    request_wear, request_set_erases, request_age, request_endure, request_endure_wait,
    request_endure_cancel,
    /* snapshots.c */
    request_snapshot_save, request_snapshots, request_snapshot_delete, request_export,
    /* events.c */
    request_findings, request_set_tracing, request_trace, request_subscribe;

/* What more than one file needs. */

/* Opening a chip for the call's client. The first takes the memory for the answer. */
vnor_status prepare_opened(struct call *call, const struct part *part);
vnor_status answer_opened(struct call *call, struct host *host);
/* The request's segments with their data, in its arena. */
vnor_status take_segments(struct call *call, const Vnor__Segments *list,
                          const vnor_segment **segments);
/* For a request that works on a snapshot, or with no name on a copy of the chip as it is:
 * the `start`, and the `step` that puts the latter into `call->making`. */
vnor_status choose_source(struct call *call, const char *snapshot);
vnor_status copy_chip(struct call *call, const struct device *device, struct run_budget *budget);
/* On the worker: a snapshot into `call->making.copy`, and that into `call->making.made`. */
vnor_status load_snapshot(struct call *call, const char *name);
vnor_status make_scratch(struct call *call);

#endif
