/* A request on its way through the daemon. */
#ifndef DAEMON_CALL_H
#define DAEMON_CALL_H

#include "daemon/heartbeat.h"
#include "daemon/schedule.h"
#include "daemon/worker.h"
#include "lib/chip/clock.h"
#include "lib/driver/batch.h"
#include "lib/driver/job.h"

struct call;
typedef vnor_status phase_fn(struct call *call);

enum scope {
    OF_DAEMON,
    OF_HANDLE, /* even of a deleted chip */
    OF_CHIP,   /* even a broken one */
    OF_USABLE_CHIP,
};

/* A kind of request is its phases, each of them optional. The first to fail ends the call. */
struct request_kind {
    enum scope scope;
    const char *verb; /* a failure then reads "cannot VERB NAME: ..." */
    phase_fn *start;  /* at once */
    /* as a task, with the chip in hand; it may return STATUS_PENDING */
    vnor_status (*step)(struct call *call, const struct device *device, struct run_budget *budget);
    phase_fn *prepare; /* when the worker is free */
    phase_fn *work;    /* on the worker */
    /* Whatever happened. It gets the status so far, and returns the last word. */
    vnor_status (*end)(struct call *call, vnor_status status);
    enum access access;
    bool needs_bus;
    bool takes_data;
    bool is_direct; /* only for clients that may take the direct path */
};

const struct request_kind *request_kind_of(uint32_t field_number);

/* Bytes for a reply's `data`, from budget_allocate(BUDGET_BUFFERS). */
struct bulk {
    uint8_t *bytes;
    size_t size;
};

/* What the requests that make, copy or replace chips pass from phase to phase. */
struct making {
    struct chip_config config;
    struct chip_copy *copy;
    struct loaded_chip made;
    struct host *host;
    char name[MAX_NAME + 1];
    struct stored_chip *stored; /* of the call's chip, for the worker */
    bool has_frozen;
};

struct call {
    struct task task; /* its `error` is the call's */
    struct chore chore;
    struct event heartbeat_timer;
    struct connection *connection;
    struct arena arena; /* holds the request and the reply */

    /* The rest is zero when a call starts. */
    const struct request_kind *kind;
    const Vnor__Request *request;
    struct handle *handle;
    struct host *host;
    const char *subject; /* NAME, if not the host's */
    bool has_begun;      /* it has been admitted, so its `end` is owed */
    bool skips_step;
    bool is_silent; /* `end` has answered, or nobody wants an answer */
    Vnor__Reply reply;
    struct bulk bulk;
    uint64_t done, total; /* its progress */
    size_t charged;       /* see call_charge() */
    struct heartbeat heartbeat;

    union {
        struct batch batch;
        struct job job;
        struct making making;
        struct block_set blocks;
        struct endurance *endurance;
        int descriptors[WIRE_ATTACH_DESCRIPTORS];
        struct {
            struct chip_event *events;
            uint64_t count, dropped;
        } trace;
    };
};

static inline struct call *call_of_task(struct task *task) {
    return (struct call *)task;
}

static inline struct error *call_error(struct call *call) {
    return &call->task.error;
}

/* Gives the reply its kind, and is its message: NULL if the arena has run out. */
#define ANSWER(call, kind, member, message)                                                        \
    ((call)->reply.kind_case = VNOR__REPLY__KIND_##kind, (call)->reply.member = (message))

void call_init(struct call *call, struct connection *connection);
/* Sooner or later it sends the reply and calls connection_call_ended(). `bytes` last until then. */
void call_start(struct call *call, const uint8_t *bytes, size_t size);
/* Its client is gone: it ends as soon as it safely can. */
void call_abandon(struct call *call);
void call_destroy(struct call *call);
/* Makes room for the reply's data. */
vnor_status call_reserve_bulk(struct call *call, size_t size);
/* Counts other memory against BUDGET_BUFFERS until the call ends, for it may wait long. */
vnor_status call_charge(struct call *call, size_t size);

#endif
