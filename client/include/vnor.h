/*
 * libvnor: the client of vnord, which hosts virtual NOR flash chips.
 *
 *     vnor_client *client;
 *     vnor_flash *flash;
 *     uint16_t maker;
 *     if (vnor_connect(NULL, &client) || vnor_open(client, "boot", &flash) ||
 *         vnor_bus_write(flash, 0x555, 0xAA) || vnor_bus_write(flash, 0x2AA, 0x55) ||
 *         vnor_bus_write(flash, 0x555, 0x90) || vnor_bus_read(flash, 0, &maker))
 *         fprintf(stderr, "%s\n", vnor_last_error());
 *     vnor_disconnect(client);
 *
 * Errors.  A call that fails returns a status, and leaves a sentence in vnor_last_error(). A
 *          refused call has changed nothing, and sets an `out` pointer to NULL.
 * Memory.  A result handed out through a pointer to a pointer is yours: pass it to vnor_free(),
 *          which frees all that it points to. Clients, chips and subscriptions have their own call.
 * Threads. A client and the chips opened on it serve one thread at a time. Threads that work at
 *          once each connect for themselves.
 * fork().  The child's calls on inherited handles fail with VNOR_E_INVALID. It may disconnect them,
 *          which leaves the parent's connection alone, and connect anew.
 *
 * The library never prints, exits or installs a signal handler.
 */
#ifndef VNOR_H
#define VNOR_H

#include "vnor-common.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct vnor_client vnor_client;             /* a connection to a daemon */
typedef struct vnor_flash vnor_flash;               /* a chip opened on a connection */
typedef struct vnor_subscription vnor_subscription; /* a stream of a chip's events */

/* What this thread's last failed call had to say. */
VNOR_API const char *vnor_last_error(void);
/* The offset at which that call was refused or failed; UINT32_MAX if it named none. */
VNOR_API uint32_t vnor_last_error_offset(void);
/* Frees a result. NULL is allowed, as it is for the other calls that end something. */
VNOR_API void vnor_free(void *result);

/* ==== Connections ============================================================================= */

typedef struct vnor_connect_options {
    size_t struct_size;
    /* A socket path or tcp://HOST:PORT. By default VNOR_ADDRESS, then the user's socket, then the
     * system's. */
    const char *address;
    const char *token_file; /* for TCP; by default VNOR_TOKEN_FILE */
    uint32_t timeout_ms;    /* see vnor_set_timeout(); by default 10,000 */
    uint32_t socket_only;   /* 1 turns the direct path off, as VNOR_DIRECT=0 does */
} vnor_connect_options;

#define VNOR_CONNECT_OPTIONS_INIT VNOR_STRUCT_INIT(vnor_connect_options)

/* `address` may be NULL, for the default. */
VNOR_API vnor_status vnor_connect(const char *address, vnor_client **out);
VNOR_API vnor_status vnor_connect_with(const vnor_connect_options *options, vnor_client **out);
/* Closes the client's chips too. Its scratch chips go, and its locks are released. */
VNOR_API void vnor_disconnect(vnor_client *client);
/* The address that the client reached. */
VNOR_API const char *vnor_address(const vnor_client *client);

/*
 * How long a call waits for a silent daemon, or for a chip that another client holds; 0 for the
 * default. The time that an operation takes, or queues behind other operations, does not count.
 * A connection whose daemon fell silent or went away is finished: connect anew.
 */
VNOR_API void vnor_set_timeout(vnor_client *client, uint32_t timeout_ms);

/* Called about ten times a second during long calls. It must not call the library. */
typedef void vnor_progress_fn(void *context, uint64_t done, uint64_t total);
VNOR_API void vnor_set_progress(vnor_client *client, vnor_progress_fn *progress, void *context);

/* Returns when all that the daemon has acknowledged would survive a power loss of the host. */
VNOR_API vnor_status vnor_sync(vnor_client *client);

/* ==== Chips =================================================================================== */

/* A name is 1 to 64 letters, digits, '.', '_' or '-', and starts with neither '.' nor '-'.
 * Wherever a chip is made, `out` may be NULL if you do not want it opened. */
VNOR_API vnor_status vnor_create(vnor_client *client, const char *name, const vnor_options *options,
                                 vnor_flash **out);
/* A chip in memory that goes when this client does. Others may open it. A NULL name picks one. */
VNOR_API vnor_status vnor_create_scratch(vnor_client *client, const char *name,
                                         const vnor_options *options, vnor_flash **out);
/* A NULL name means VNOR_CHIP, or else "flash": the chip of `vnor sweep` or `vnor exec`. */
VNOR_API vnor_status vnor_open(vnor_client *client, const char *name, vnor_flash **out);
VNOR_API void vnor_close(vnor_flash *flash);
/* Deletes a chip and its snapshots. Handles on it fail from then on with VNOR_E_NOT_FOUND. */
VNOR_API vnor_status vnor_delete(vnor_client *client, const char *name);

VNOR_API const char *vnor_flash_name(const vnor_flash *flash);
VNOR_API const vnor_part *vnor_flash_part(const vnor_flash *flash);

/* A client that has a chip open. */
typedef struct vnor_peer {
    uint32_t client; /* the daemon's number for the connection, as in events */
    uint32_t pid;    /* 0 over TCP */
    const char *program;
    bool direct;    /* it runs bus cycles in its own process */
    bool holds_bus; /* by a lock, a running operation, or being stopped inside a call */
} vnor_peer;

typedef struct vnor_info {
    const char *name;
    const vnor_options *options; /* with the defaults filled in */
    uint32_t size;
    bool scratch;
    const char *problem; /* why the chip cannot be used; NULL if it can */
    const char *mode;    /* in words, such as "Read" or "Erase Suspend" */
    uint64_t time_ns;    /* device time */
    uint64_t operations; /* programs and erases started so far */
    uint32_t width;      /* as BYTE sets it now */
    uint32_t supply_mv;
    bool powered; /* the supply is above the lockout voltage */
    bool ready;   /* RB is released */
    bool extended_locked;
    bool tracing;
    size_t pin_count;
    const vnor_level *pins; /* by vnor_pin; VNOR_LEVEL_LOGIC for a pin that the part lacks */
    const vnor_cut *cut;    /* the armed one, counted from now; or NULL */
    uint64_t findings;
    size_t peer_count;
    const vnor_peer *const *peers;
} vnor_info;

typedef struct vnor_info_list {
    size_t count;
    const vnor_info *const *items; /* by name */
} vnor_info_list;

/* Neither waits for the bus. */
VNOR_API vnor_status vnor_get_info(vnor_flash *flash, vnor_info **out);
VNOR_API vnor_status vnor_list(vnor_client *client, vnor_info_list **out);

/* ==== Bus level =============================================================================== */

/* One cycle. Without power or with RP low it does nothing, reads all ones, and says why. */
VNOR_API vnor_status vnor_bus_write(vnor_flash *flash, uint32_t address, uint16_t data);
VNOR_API vnor_status vnor_bus_read(vnor_flash *flash, uint32_t address, uint16_t *data);
/* Reads until DQ6 stops toggling, or toggles with DQ5 set. `data`, if given, gets the last read. */
VNOR_API vnor_status vnor_bus_poll(vnor_flash *flash, uint32_t address, uint16_t *data);
/* Holds W low, for the programmer technique of protection. */
VNOR_API vnor_status vnor_bus_pulse(vnor_flash *flash, uint32_t address, uint64_t duration_ns);

/*
 * Runs up to VNOR_MAX_STEPS steps in one round trip, one cycle time apart on every clock. From the
 * first write on, no other client's cycle comes between them. All steps run; each gets its own
 * status, and the call returns the first that is not VNOR_OK. A batch with a senseless step, such
 * as a pin that the part lacks, is refused whole and leaves every step's status VNOR_OK.
 */
VNOR_API vnor_status vnor_bus_run(vnor_flash *flash, vnor_step *steps, size_t count);
#define VNOR_MAX_STEPS 1000000

/* Lets device time pass. On the real clock this sleeps. */
VNOR_API vnor_status vnor_wait(vnor_flash *flash, uint64_t duration_ns);
/* Waits, with no bus cycle, until power-up, reset, program or erase is over, well or badly. */
VNOR_API vnor_status vnor_wait_ready(vnor_flash *flash);

/* These five work while another client holds the bus. */
VNOR_API vnor_status vnor_get_time(vnor_flash *flash, uint64_t *time_ns);
VNOR_API vnor_status vnor_is_ready(vnor_flash *flash, bool *ready); /* RB is released */
VNOR_API vnor_status vnor_set_pin(vnor_flash *flash, vnor_pin pin, vnor_level level);
VNOR_API vnor_status vnor_set_supply(vnor_flash *flash, uint32_t millivolts);
/* The nominal supply, or none. The chip needs 50 us to come up: see vnor_wait_ready(). */
VNOR_API vnor_status vnor_set_power(vnor_flash *flash, bool on);

/* Holds the bus across calls. Waiters are served in order; `timeout_ms` 0 only tries. Locks do not
 * nest. Unlocking drops a half-sent command, and leaves an erase running. If the holder closes the
 * chip or dies instead, the next client finds the chip ready and in Read mode. */
VNOR_API vnor_status vnor_lock(vnor_flash *flash, uint32_t timeout_ms);
VNOR_API vnor_status vnor_unlock(vnor_flash *flash);

/* ==== High level ============================================================================== */

/*
 * Each of these waits for the bus and the chip, refuses what cannot work before it changes
 * anything, and then leaves the cells, wear and clock as its bus sequence would.
 */

typedef struct vnor_identity {
    uint16_t maker, device; /* as read at the present width */
    bool has_cfi;
    bool factory_locked;
    uint64_t security_code; /* from CFI */
} vnor_identity;

VNOR_API vnor_status vnor_identify(vnor_flash *flash, vnor_identity **out);
VNOR_API vnor_status vnor_read(vnor_flash *flash, uint32_t offset, void *data, size_t size);
/* Never erases. Cells that already hold their data are left alone. */
VNOR_API vnor_status vnor_program(vnor_flash *flash, uint32_t offset, const void *data,
                                  size_t size);
/* Erases the blocks that must be erased, keeps the rest of them, programs and verifies. */
VNOR_API vnor_status vnor_write(vnor_flash *flash, uint32_t offset, const void *data, size_t size);
VNOR_API vnor_status vnor_verify(vnor_flash *flash, uint32_t offset, const void *data, size_t size);

/* The same for up to VNOR_MAX_SEGMENTS rising segments that do not overlap, as one operation. */
VNOR_API vnor_status vnor_program_segments(vnor_flash *flash, const vnor_segment *segments,
                                           size_t count);
VNOR_API vnor_status vnor_write_segments(vnor_flash *flash, const vnor_segment *segments,
                                         size_t count);
VNOR_API vnor_status vnor_verify_segments(vnor_flash *flash, const vnor_segment *segments,
                                          size_t count);
#define VNOR_MAX_SEGMENTS 262144

VNOR_API vnor_status vnor_erase(vnor_flash *flash, const uint32_t *blocks, size_t count);
VNOR_API vnor_status vnor_erase_chip(vnor_flash *flash);
/* Both act on the whole protection groups of the blocks, and leave the other groups as they are. */
VNOR_API vnor_status vnor_protect(vnor_flash *flash, const uint32_t *blocks, size_t count);
VNOR_API vnor_status vnor_unprotect(vnor_flash *flash, const uint32_t *blocks, size_t count);

/* The Extended Block. Offsets count from its start. It cannot be erased, nor its lock undone. */
VNOR_API vnor_status vnor_extended_read(vnor_flash *flash, uint32_t offset, void *data,
                                        size_t size);
VNOR_API vnor_status vnor_extended_program(vnor_flash *flash, uint32_t offset, const void *data,
                                           size_t size);
VNOR_API vnor_status vnor_extended_lock(vnor_flash *flash);

/* ==== Harness level =========================================================================== */

/*
 * What no real chip offers. Apart from an endurance run, none of it is a bus cycle, costs device
 * time or waits for the bus, and all of it works without power. Looking changes nothing.
 */

VNOR_API vnor_status vnor_peek(vnor_flash *flash, uint32_t offset, void *data, size_t size);
VNOR_API vnor_status vnor_load(vnor_flash *flash, uint32_t offset, const void *data, size_t size);
VNOR_API vnor_status vnor_load_segments(vnor_flash *flash, const vnor_segment *segments,
                                        size_t count);
/* Protects or unprotects the blocks' groups at once. */
VNOR_API vnor_status vnor_set_protection(vnor_flash *flash, const uint32_t *blocks, size_t count,
                                         bool is_protected);

/* ---- Wear ------------------------------------------------------------------------------------ */

typedef struct vnor_block {
    uint32_t index, offset, size;
    bool is_protected;
    bool failed; /* its last erase did */
    uint64_t erases;
} vnor_block;

typedef struct vnor_wear_sample {
    uint64_t time_ns;
    uint64_t total_erases, max_erases;
} vnor_wear_sample;

typedef struct vnor_wear {
    size_t block_count;
    const vnor_block *const *blocks;
    uint32_t endurance;
    uint64_t time_ns;
    /* Device seconds until the most worn block reaches the rating at the recent rate; 0 if it has,
     * negative if there is no rate yet. */
    double life_left_s;
    size_t sample_count;
    const vnor_wear_sample *const *samples; /* oldest first; thinned out as they grow */
} vnor_wear;

VNOR_API vnor_status vnor_get_wear(vnor_flash *flash, vnor_wear **out);
VNOR_API vnor_status vnor_set_erases(vnor_flash *flash, const uint32_t *blocks, size_t count,
                                     uint64_t erases);
/* Lets up to 1,000 years pass for the data. `leaked_bits` may be NULL. */
VNOR_API vnor_status vnor_age(vnor_flash *flash, double years, uint64_t *leaked_bits);

typedef struct vnor_endurance {
    bool running;
    bool until_failure;
    /* Why it stopped: VNOR_OK at its count; VNOR_E_FAILED when a block failed, which is what
     * `until_failure` looks for; VNOR_E_CANCELLED; or whatever else came between. */
    vnor_status status;
    const char *message; /* for any status but VNOR_OK */
    uint32_t block;      /* the one that it stopped at */
    uint64_t cycles, cycles_done;
    uint64_t elapsed_ns; /* of device time */
} vnor_endurance;

/* Starts erase, program and verify cycles in the daemon: `cycles` of each block, or with 0 until
 * one fails. The run goes on without this client, and lets others have the bus between cycles. */
VNOR_API vnor_status vnor_endure(vnor_flash *flash, const uint32_t *blocks, size_t count,
                                 uint64_t cycles);
/* The chip's last run, as soon as it has stopped or `wait_ms` are over. */
VNOR_API vnor_status vnor_endure_wait(vnor_flash *flash, uint32_t wait_ms, vnor_endurance **out);
VNOR_API vnor_status vnor_endure_cancel(vnor_flash *flash);

/* ---- Faults and power cuts ------------------------------------------------------------------- */

typedef struct vnor_fault_list {
    size_t count;
    const vnor_fault *const *items;
} vnor_fault_list;

/* `id` may be NULL. */
VNOR_API vnor_status vnor_fault_add(vnor_flash *flash, const vnor_fault *fault, uint32_t *id);
VNOR_API vnor_status vnor_get_faults(vnor_flash *flash, vnor_fault_list **out);
/* Clears one fault, or with `id` 0 all of them. */
VNOR_API vnor_status vnor_fault_clear(vnor_flash *flash, uint32_t id);
/* Arms a cut in place of the last one. After it the chip stays off until vnor_set_power(). */
VNOR_API vnor_status vnor_arm_cut(vnor_flash *flash, const vnor_cut *cut);

/* ---- Snapshots ------------------------------------------------------------------------------- */

/* A snapshot is all that a chip keeps without power. They are named like chips. */
typedef struct vnor_snapshot {
    const char *name;
    int64_t created; /* Unix time */
    uint64_t time_ns;
    uint64_t size; /* of its file */
} vnor_snapshot;

typedef struct vnor_snapshot_list {
    size_t count;
    const vnor_snapshot *const *items; /* oldest first */
} vnor_snapshot_list;

typedef struct vnor_bytes {
    size_t size;
    const uint8_t *data;
} vnor_bytes;

/* How a copy differs from its original. NULL asks for a stored chip that does not differ. */
typedef struct vnor_copy_options {
    size_t struct_size;
    bool scratch; /* then the copy's name may be NULL */
    bool set_clock;
    vnor_clock clock;
} vnor_copy_options;

#define VNOR_COPY_OPTIONS_INIT VNOR_STRUCT_INIT(vnor_copy_options)

VNOR_API vnor_status vnor_snapshot_save(vnor_flash *flash, const char *snapshot);
VNOR_API vnor_status vnor_get_snapshots(vnor_flash *flash, vnor_snapshot_list **out);
VNOR_API vnor_status vnor_snapshot_delete(vnor_flash *flash, const char *snapshot);
/* Puts the chip back, as after power-up. Open handles stay good; running work is cancelled. */
VNOR_API vnor_status vnor_restore(vnor_flash *flash, const char *snapshot);
/* Makes a new chip of a snapshot, or with `snapshot` NULL of the chip as it is. */
VNOR_API vnor_status vnor_clone(vnor_flash *flash, const char *snapshot, const char *name,
                                const vnor_copy_options *options, vnor_flash **out);
/* The bytes of a snapshot file; `snapshot` NULL means the chip as it is. */
VNOR_API vnor_status vnor_export(vnor_flash *flash, const char *snapshot, vnor_bytes **out);
/* Makes a new chip of such bytes. */
VNOR_API vnor_status vnor_import(vnor_client *client, const char *name, const void *data,
                                 size_t size, const vnor_copy_options *options, vnor_flash **out);

/* ---- Findings, traces and events ------------------------------------------------------------- */

typedef struct vnor_event {
    vnor_event_kind kind;
    const char *name; /* "" if the kind has none */
    const char *text; /* in words, such as "Block Erase, block 4"; a finding's sentence */
    uint64_t time_ns; /* a cycle is stamped at its end */
    uint32_t client;  /* 0 if no client caused it */
    uint32_t pid;
    vnor_cycle cycle; /* the bus cycle that `address` and `data` belong to */
    uint32_t address;
    uint16_t data;
    int32_t block;      /* -1 if none; the Extended Block follows the last one */
    uint64_t count;     /* how many like events this one stands for */
    uint64_t operation; /* of an operation's events: its number, or the last one's of `count` */
} vnor_event;

typedef struct vnor_event_list {
    size_t count;
    const vnor_event *const *items; /* oldest first */
    uint64_t dropped;               /* how many more there were */
} vnor_event_list;

/* A stable word for a kind, such as "finished"; "unknown" for one of a later release. */
VNOR_API const char *vnor_event_kind_name(vnor_event_kind kind);

/* The mistakes that the chip has noticed: the first 32 of each id, with one that repeats at once
 * counted in its `count`. `clear` then forgets them. */
VNOR_API vnor_status vnor_get_findings(vnor_flash *flash, bool clear, vnor_event_list **out);

/* Starts a new recording, which keeps the last 65,536 events, or stops it. */
VNOR_API vnor_status vnor_set_tracing(vnor_flash *flash, bool on);
/* The last recording, stopped or not. VNOR_E_NOT_FOUND if there is none. */
VNOR_API vnor_status vnor_get_trace(vnor_flash *flash, vnor_event_list **out);

/* Follows the chip's events from now on, with `trace` all of them, on a connection of its own. It
 * outlives `flash`. One that falls behind gets VNOR_EVENT_MISSED, and slows nobody. */
VNOR_API vnor_status vnor_subscribe(vnor_flash *flash, bool trace, vnor_subscription **out);
VNOR_API void vnor_unsubscribe(vnor_subscription *subscription);
/* For your event loop. When it is readable, call vnor_next_event() until that gives NULL. */
VNOR_API int vnor_subscription_fd(const vnor_subscription *subscription);
/* Waits up to `wait_ms` for an event, and gives NULL if none came or a signal did. The event is
 * the subscription's, until the next call. Deleting the chip ends it with VNOR_E_NOT_FOUND. */
VNOR_API vnor_status vnor_next_event(vnor_subscription *subscription, uint32_t wait_ms,
                                     const vnor_event **event);

#ifdef __cplusplus
}
#endif
#endif
