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
 * These rules hold for every function, and its own comment does not repeat them.
 *
 * Errors.  A function that returns a status returns VNOR_OK, which is 0, or leaves a message in
 *          vnor_last_error(). A refused call has changed nothing, and sets `*out` to NULL. Any call
 *          may fail with VNOR_E_INVALID for a bad argument or a required one that is NULL, and with
 *          VNOR_E_NO_MEMORY, VNOR_E_LIMIT, VNOR_E_CONNECTION, VNOR_E_PROTOCOL or VNOR_E_TIMEOUT.
 * Chips.   A call on a chip may also fail with VNOR_E_NOT_FOUND if the chip has been deleted, with
 *          VNOR_E_STORAGE if its files have failed, and with VNOR_E_CANCELLED if it is restored or
 *          the daemon stops meanwhile. Bytes past its end, and blocks that it lacks, give
 *          VNOR_E_RANGE. An empty list of blocks gives VNOR_E_INVALID.
 * Memory.  A result that comes through a pointer to a pointer is yours, and outlives the client.
 *          Pass it to vnor_free(), which also frees all that it points to. Clients, chips and
 *          subscriptions have their own functions for that. The library keeps no pointer that you
 *          pass in, except those given to vnor_set_progress(). An event from vnor_next_event() is
 *          not yours: it belongs to its subscription.
 * Threads. A client and the chips opened on it serve one thread at a time. Threads that work at the
 *          same time each need a client of their own.
 * fork().  The child's calls on inherited handles fail with VNOR_E_INVALID. It may disconnect them,
 *          which leaves the parent's connection alone, and connect anew.
 *
 * The library installs no signal handler, and only vnor_sweep_serve() exits. It prints and aborts
 * only at a finding that the variable VNOR_BREAK names.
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

/* Returns the message of this thread's last failed call, or "" if none has failed. The text belongs
 * to the library, and changes at this thread's next failure. */
VNOR_API const char *vnor_last_error(void);

/* Returns the offset at which this thread's last failed call failed, or UINT32_MAX if the failure
 * has no offset. */
VNOR_API uint32_t vnor_last_error_offset(void);

/* Frees a result and all that it points to. `result` may be NULL. */
VNOR_API void vnor_free(void *result);

/* ==== Connections ============================================================================= */

/* How to connect. Start from VNOR_CONNECT_OPTIONS_INIT; a field that is zero has its default. */
typedef struct vnor_connect_options {
    size_t struct_size; /* set by VNOR_CONNECT_OPTIONS_INIT */
    /* A socket path or tcp://HOST:PORT. By default VNOR_ADDRESS, then the user's socket, then the
     * system's. */
    const char *address;
    const char *token_file; /* the token's file, for TCP; by default VNOR_TOKEN_FILE */
    uint32_t timeout_ms;    /* see vnor_set_timeout(); by default 10,000 */
    uint32_t socket_only;   /* 1 turns the direct path off, as VNOR_DIRECT=0 does */
} vnor_connect_options;

#define VNOR_CONNECT_OPTIONS_INIT VNOR_STRUCT_INIT(vnor_connect_options)

/* Connects to the daemon at `address`, or at the default address if that is NULL. It is
 * vnor_connect_with() with no other option set. */
VNOR_API vnor_status vnor_connect(const char *address, vnor_client **out);

/*
 * Connects to a daemon. `options` may be NULL for the defaults. End the client with
 * vnor_disconnect(). Fails with VNOR_E_CONNECTION if no daemon is there, with VNOR_E_DENIED if the
 * token for TCP is missing or wrong, and with VNOR_E_UNSUPPORTED if the daemon speaks another
 * version of the protocol.
 */
VNOR_API vnor_status vnor_connect_with(const vnor_connect_options *options, vnor_client **out);

/* Closes the client's chips and its connection, and frees them. The daemon deletes the client's
 * scratch chips and releases its locks. `client` may be NULL. */
VNOR_API void vnor_disconnect(vnor_client *client);

/* Returns the address that the client connected to, which lives as long as the client; or NULL if
 * `client` is NULL. */
VNOR_API const char *vnor_address(const vnor_client *client);

/*
 * Sets how long a call waits for a chip that another client holds, or for a silent daemon; 0 sets
 * the default of 10 s. A silent daemon always gets at least 1 s. The time that an operation takes,
 * or queues behind other operations, does not count.
 *
 * After the daemon has fallen silent or gone away, all calls on the client fail with
 * VNOR_E_CONNECTION, and you must connect again.
 */
VNOR_API void vnor_set_timeout(vnor_client *client, uint32_t timeout_ms);

/* A progress callback, which is called about ten times a second during a long call. `done` and
 * `total` count the call's work, such as bytes or steps; `total` is 0 if it is unknown. The
 * callback must not call the library. */
typedef void vnor_progress_fn(void *context, uint64_t done, uint64_t total);

/* Sets the client's progress callback, or removes it if `progress` is NULL. `context` is passed to
 * it, and stays yours. */
VNOR_API void vnor_set_progress(vnor_client *client, vnor_progress_fn *progress, void *context);

/* Waits until all that the daemon has acknowledged, to any client, would survive a power loss of
 * the host. Fails with VNOR_E_STORAGE if a file cannot be written, or has been removed or
 * replaced. */
VNOR_API vnor_status vnor_sync(vnor_client *client);

/* ==== Chips =================================================================================== */

/*
 * Creates a blank stored chip, and opens it unless `out` is NULL. A name is 1 to 64 letters,
 * digits, '.', '_' or '-', and starts with neither '.' nor '-'. Fails with VNOR_E_EXISTS if the
 * name is in use, with VNOR_E_NOT_FOUND if the part is unknown, with VNOR_E_INVALID for a bad part
 * file, and with VNOR_E_STORAGE if the chip's files cannot be written.
 */
VNOR_API vnor_status vnor_create(vnor_client *client, const char *name, const vnor_options *options,
                                 vnor_flash **out);

/* Works as vnor_create(), but the chip lives in the daemon's memory, and is deleted when this
 * client disconnects. Other clients may open it. If `name` is NULL, the daemon picks one. */
VNOR_API vnor_status vnor_create_scratch(vnor_client *client, const char *name,
                                         const vnor_options *options, vnor_flash **out);

/*
 * Opens a chip. A NULL name means the environment's VNOR_CHIP, or else "flash", which is the chip
 * of `vnor sweep` and `vnor exec`. The handle lasts until vnor_close() or vnor_disconnect(). Fails
 * with VNOR_E_NOT_FOUND if there is no such chip, and with VNOR_E_UNSUPPORTED if this library does
 * not know its part.
 */
VNOR_API vnor_status vnor_open(vnor_client *client, const char *name, vnor_flash **out);

/* Closes a chip and frees the handle, which may be NULL. It releases the lock if the client holds
 * it. The chip is not deleted, even if it is a scratch chip. */
VNOR_API void vnor_close(vnor_flash *flash);

/* Deletes a chip and its snapshots, or fails with VNOR_E_NOT_FOUND. Calls on its handles fail with
 * that status from then on, and the handles must still be closed. */
VNOR_API vnor_status vnor_delete(vnor_client *client, const char *name);

/* Returns the chip's name, which lives as long as the handle; or NULL if `flash` is NULL. */
VNOR_API const char *vnor_flash_name(const vnor_flash *flash);

/* Returns the chip's part, which lives as long as the program; or NULL if `flash` is NULL. */
VNOR_API const vnor_part *vnor_flash_part(const vnor_flash *flash);

/* A client that has a chip open. */
typedef struct vnor_peer {
    uint32_t client;     /* the daemon's number for the connection, as in events */
    uint32_t pid;        /* its process id; 0 over TCP */
    const char *program; /* its program's name */
    bool direct;         /* whether it runs bus cycles in its own process */
    bool holds_bus;      /* by a lock, a running operation, or being stopped inside a call */
} vnor_peer;

/* A chip's settings and present state. */
typedef struct vnor_info {
    const char *name;            /* the chip's name */
    const vnor_options *options; /* its settings, with the defaults and the part's name */
    uint32_t size;               /* in bytes */
    bool scratch;                /* whether it lives only in the daemon's memory */
    const char *problem;         /* why the chip cannot be used; NULL if it can */
    const char *mode;            /* in words, such as "Read" or "Erase Suspend" */
    uint64_t time_ns;            /* device time */
    uint64_t operations;         /* programs and erases started so far */
    uint32_t width;              /* 8 or 16, as the BYTE pin sets it now */
    uint32_t supply_mv;          /* the supply voltage now */
    bool powered;                /* whether the supply is above the lockout voltage */
    bool ready;                  /* whether RB is released */
    bool extended_locked;        /* whether the Extended Block is locked */
    bool tracing;                /* whether a trace is being taken */
    size_t pin_count;            /* the length of `pins` */
    /* The pins' levels, indexed by vnor_pin; a pin that the part lacks has VNOR_LEVEL_LOGIC. */
    const vnor_level *pins;
    const vnor_cut *cut;           /* the armed power cut, counted from now; or NULL */
    uint64_t findings;             /* how many of the chip's findings are errors */
    size_t peer_count;             /* the length of `peers` */
    const vnor_peer *const *peers; /* the clients that have the chip open */
    uint64_t opens;                /* how often it has been opened since the daemon started */
} vnor_info;

/* The result of vnor_list(). */
typedef struct vnor_info_list {
    size_t count;                  /* the length of `items` */
    const vnor_info *const *items; /* sorted by name */
} vnor_info_list;

/* Describes the chip, even one that cannot be used, without waiting for the bus. Free the result
 * with vnor_free(). */
VNOR_API vnor_status vnor_get_info(vnor_flash *flash, vnor_info **out);

/* Describes all of the daemon's chips, without waiting for any bus. Free the result with
 * vnor_free(). */
VNOR_API vnor_status vnor_list(vnor_client *client, vnor_info_list **out);

/* ==== Bus level =============================================================================== */

/* Runs one write cycle. The chip ignores it without power, which fails with VNOR_E_POWER, and while
 * RP is low, which fails with VNOR_E_RESET. A cycle that comes too soon after power-up or a reset
 * is ignored too, but succeeds and leaves a finding. */
VNOR_API vnor_status vnor_bus_write(vnor_flash *flash, uint32_t address, uint16_t data);

/* Runs one read cycle, and puts what the chip drives into `data`. It fails as vnor_bus_write()
 * does, and `data` is then all ones. */
VNOR_API vnor_status vnor_bus_read(vnor_flash *flash, uint32_t address, uint16_t *data);

/*
 * Writes the low `size` bytes of `value` at a byte offset, as a little-endian processor would: with
 * one cycle for each cell that they touch, lowest first. In x16 mode, a single byte of a word goes
 * on both of its lanes. Fails as a single cycle does, and with VNOR_E_INVALID unless `size` is 1,
 * 2, 4 or 8.
 */
VNOR_API vnor_status vnor_bus_write_at(vnor_flash *flash, uint32_t offset, uint32_t size,
                                       uint64_t value);

/* Reads `size` bytes at a byte offset into `value` in the same way, and fails for the same
 * reasons. */
VNOR_API vnor_status vnor_bus_read_at(vnor_flash *flash, uint32_t offset, uint32_t size,
                                      uint64_t *value);

/* Reads `address` until DQ6 stops toggling, or toggles with DQ5 set. Both count as success, so
 * check `data`, which gets the last read unless it is NULL. Fails as vnor_bus_read() does, and with
 * VNOR_E_TIMEOUT if the operation will never end. */
VNOR_API vnor_status vnor_bus_poll(vnor_flash *flash, uint32_t address, uint16_t *data);

/* Holds W low at `address` for `duration_ns`, as the programmer technique of block protection
 * needs. Fails as vnor_bus_write() does, and with VNOR_E_LIMIT above 365 days. */
VNOR_API vnor_status vnor_bus_pulse(vnor_flash *flash, uint32_t address, uint64_t duration_ns);

/*
 * Runs up to VNOR_MAX_STEPS steps in one round trip. Its cycles are one cycle time apart on every
 * clock, and from the first write on no other client's cycle comes between them.
 *
 * All steps run, even after one has failed. Each gets its own `status`, and the call returns the
 * first that is not VNOR_OK. A batch with an invalid step, such as one for a pin that the part
 * lacks, is refused whole and leaves every step's status VNOR_OK.
 */
VNOR_API vnor_status vnor_bus_run(vnor_flash *flash, vnor_step *steps, size_t count);
#define VNOR_MAX_STEPS 1000000

/* Lets device time pass, as a driver's delay would; on the real clock this sleeps. Fails with
 * VNOR_E_LIMIT above 365 days. */
VNOR_API vnor_status vnor_wait(vnor_flash *flash, uint64_t duration_ns);

/* Waits, with no bus cycle, until a power-up, reset, program or erase has ended. It also succeeds
 * if the operation has failed. Fails with VNOR_E_POWER without power, with VNOR_E_RESET while RP is
 * low, and with VNOR_E_TIMEOUT if the operation will never end. */
VNOR_API vnor_status vnor_wait_ready(vnor_flash *flash);

/* Puts the device time into `time_ns`. It works while another client holds the bus. It lets no time
 * pass, so a driver's delay loop needs vnor_get_ticks(). */
VNOR_API vnor_status vnor_get_time(vnor_flash *flash, uint64_t *time_ns);

/* Reads a counter that ticks every `tick_ns` of device time, for a driver's delay loops and
 * time-outs. Reading it takes time, from one cycle up to the next tick, so a loop on it ends on
 * every clock. Like vnor_wait(), it needs the bus except on the real clock. Fails with
 * VNOR_E_INVALID unless `tick_ns` is from 1 ns to 365 days. */
VNOR_API vnor_status vnor_get_ticks(vnor_flash *flash, uint64_t tick_ns, uint64_t *ticks);

/* Samples the RB pin, and sets `ready` to whether it is released. It works while another client
 * holds the bus. Fails with VNOR_E_UNSUPPORTED if the part has no RB pin. */
VNOR_API vnor_status vnor_is_ready(vnor_flash *flash, bool *ready);

/* Sets a pin, even while another client holds the bus. Fails with VNOR_E_UNSUPPORTED if the part
 * lacks the pin, and with VNOR_E_INVALID for a level that vnor_pin does not list for it. */
VNOR_API vnor_status vnor_set_pin(vnor_flash *flash, vnor_pin pin, vnor_level level);

/* Sets the supply voltage, even while another client holds the bus. Below the lockout voltage the
 * chip is off, and a running operation is torn. Fails with VNOR_E_INVALID above the part's absolute
 * maximum. */
VNOR_API vnor_status vnor_set_supply(vnor_flash *flash, uint32_t millivolts);

/* Sets the supply to the part's nominal voltage, or to 0, as vnor_set_supply() does. The chip needs
 * 50 us to come up: see vnor_wait_ready(). */
VNOR_API vnor_status vnor_set_power(vnor_flash *flash, bool on);

/*
 * Holds the bus for this client until vnor_unlock(). Waiters are served in order, and a
 * `timeout_ms` of 0 only tries. Fails with VNOR_E_TIMEOUT if the bus did not come free, and with
 * VNOR_E_STATE if this client holds the lock already.
 *
 * If the holder closes the chip or dies, the next client finds the chip ready and in Read mode.
 */
VNOR_API vnor_status vnor_lock(vnor_flash *flash, uint32_t timeout_ms);

/* Releases the lock. A half-sent command is dropped, and a running erase goes on. Fails with
 * VNOR_E_STATE if this client does not hold the lock. */
VNOR_API vnor_status vnor_unlock(vnor_flash *flash);

/* ==== High level ============================================================================== */

/*
 * These functions do what a correct driver would. Each waits for the bus and for the chip, refuses
 * what cannot work before it changes anything, and leaves the cells, wear and clock as its bus
 * sequence would.
 *
 * Each fails with VNOR_E_POWER if the chip has no power or loses it, with VNOR_E_RESET if RP is or
 * goes low, and with VNOR_E_TIMEOUT if an operation never ends. Each fails with VNOR_E_STATE if A9,
 * G or E is at VID, if a pin changes meanwhile, or if a suspended operation is in its way.
 *
 * A call of more than 8 MiB travels in pieces, and holds the lock meanwhile.
 */

/* What a chip says about itself on the bus. */
typedef struct vnor_identity {
    uint16_t maker, device;      /* the electronic signature, as read at the present width */
    bool has_cfi;                /* whether the chip answers a CFI query */
    bool factory_locked;         /* whether the factory locked the Extended Block */
    uint64_t security_code;      /* the 64-bit security code from the CFI data */
    uint16_t device_2, device_3; /* the rest of a three-word signature; otherwise 0 */
} vnor_identity;

/* Reads the chip's electronic signature, and its CFI data if it has any. Free the result with
 * vnor_free(). */
VNOR_API vnor_status vnor_identify(vnor_flash *flash, vnor_identity **out);

/* Reads `size` bytes from `offset` into `data`. */
VNOR_API vnor_status vnor_read(vnor_flash *flash, uint32_t offset, void *data, size_t size);

/* Programs `size` bytes at `offset`. It never erases, and skips cells that already hold their data.
 * Fails with VNOR_E_PROTECTED for a protected block, with VNOR_E_NEEDS_ERASE if a 0 would have to
 * become 1, and with VNOR_E_FAILED if the chip sets DQ5. */
VNOR_API vnor_status vnor_program(vnor_flash *flash, uint32_t offset, const void *data,
                                  size_t size);

/*
 * Writes `size` bytes at `offset`, whatever was there. It erases the blocks that need it, puts back
 * the rest of their data, programs and verifies. Fails with VNOR_E_PROTECTED for a protected block,
 * with VNOR_E_FAILED if the chip sets DQ5, and with VNOR_E_MISMATCH if the data reads back wrong.
 */
VNOR_API vnor_status vnor_write(vnor_flash *flash, uint32_t offset, const void *data, size_t size);

/* The work that a write has taken. */
typedef struct vnor_write_counts {
    uint32_t erased_blocks;    /* the blocks that it had to erase */
    uint64_t erased_bytes;     /* their size */
    uint64_t programmed_bytes; /* with those that it put back, but not those that were right */
} vnor_write_counts;

/* Returns the work of the last vnor_write() or vnor_write_segments() on this handle. The result is
 * the handle's, and changes at its next write. It is NULL if there has been no write, if the last
 * one has failed, or if the daemon is too old to tell. */
VNOR_API const vnor_write_counts *vnor_last_write(const vnor_flash *flash);

/* Compares `size` bytes at `offset` with `data`. Fails with VNOR_E_MISMATCH if they differ, and
 * vnor_last_error_offset() is then the first offset that does. */
VNOR_API vnor_status vnor_verify(vnor_flash *flash, uint32_t offset, const void *data, size_t size);

/* Works as vnor_program() on up to VNOR_MAX_SEGMENTS segments, as one operation. Fails with
 * VNOR_E_INVALID unless they are in rising order and do not overlap. */
VNOR_API vnor_status vnor_program_segments(vnor_flash *flash, const vnor_segment *segments,
                                           size_t count);

/* Works as vnor_write() on segments such as vnor_program_segments() takes. A block is erased at
 * most once. */
VNOR_API vnor_status vnor_write_segments(vnor_flash *flash, const vnor_segment *segments,
                                         size_t count);

/* Works as vnor_verify() on segments such as vnor_program_segments() takes. */
VNOR_API vnor_status vnor_verify_segments(vnor_flash *flash, const vnor_segment *segments,
                                          size_t count);
#define VNOR_MAX_SEGMENTS 262144

/* Erases the listed blocks. Fails with VNOR_E_PROTECTED, before it erases any, if one is protected;
 * and with VNOR_E_FAILED if the chip sets DQ5. */
VNOR_API vnor_status vnor_erase(vnor_flash *flash, const uint32_t *blocks, size_t count);

/* Erases all blocks, but not the Extended Block. It fails as vnor_erase() does, so no block may be
 * protected. */
VNOR_API vnor_status vnor_erase_chip(vnor_flash *flash);

/* Protects the whole protection groups of the listed blocks, by the datasheet's procedure. Fails
 * with VNOR_E_UNSUPPORTED if the part has no protection. */
VNOR_API vnor_status vnor_protect(vnor_flash *flash, const uint32_t *blocks, size_t count);

/* Unprotects the whole protection groups of the listed blocks. The chip can only unprotect all
 * blocks at once, so the other groups that were protected are protected again afterwards. */
VNOR_API vnor_status vnor_unprotect(vnor_flash *flash, const uint32_t *blocks, size_t count);

/* Works as vnor_read() on the Extended Block, with `offset` counted from its start. Fails with
 * VNOR_E_UNSUPPORTED if the part has none. */
VNOR_API vnor_status vnor_extended_read(vnor_flash *flash, uint32_t offset, void *data,
                                        size_t size);

/* Works as vnor_program() on the Extended Block, which can never be erased. Fails with
 * VNOR_E_PROTECTED if it is locked, and with VNOR_E_UNSUPPORTED if the part has none. */
VNOR_API vnor_status vnor_extended_program(vnor_flash *flash, uint32_t offset, const void *data,
                                           size_t size);

/* Locks the Extended Block against programming, for ever. Fails with VNOR_E_UNSUPPORTED if the part
 * has none. */
VNOR_API vnor_status vnor_extended_lock(vnor_flash *flash);

/* ==== Harness level =========================================================================== */

/* These functions do what no real chip offers. Apart from an endurance run, they use no bus cycle,
 * take no device time and do not wait for the bus, and they work without power. Those that only
 * inspect the chip do not change it. Other clients' calls may come between the pieces of one of
 * more than 8 MiB. */

/* Copies `size` bytes of the cells at `offset` into `data`, whatever mode the chip is in. */
VNOR_API vnor_status vnor_peek(vnor_flash *flash, uint32_t offset, void *data, size_t size);

/* Sets `size` bytes of the cells at `offset`. It needs no erase, ignores protection and causes no
 * wear. Stuck bits stay stuck. */
VNOR_API vnor_status vnor_load(vnor_flash *flash, uint32_t offset, const void *data, size_t size);

/* Works as vnor_load() on segments such as vnor_program_segments() takes. */
VNOR_API vnor_status vnor_load_segments(vnor_flash *flash, const vnor_segment *segments,
                                        size_t count);

/* Protects or unprotects the whole protection groups of the listed blocks. */
VNOR_API vnor_status vnor_set_protection(vnor_flash *flash, const uint32_t *blocks, size_t count,
                                         bool is_protected);

/* Changes the chip's clock, for all its clients and for good. `speed` is that of vnor_options.
 * Device time and any running work go on from where they are. Fails with VNOR_E_STATE while the
 * chip is being recorded, or belongs to a sweep. */
VNOR_API vnor_status vnor_set_clock(vnor_flash *flash, vnor_clock clock, double speed);

/* ---- Wear ------------------------------------------------------------------------------------ */

/* The wear and protection of one block. */
typedef struct vnor_block {
    uint32_t index, offset, size; /* its number, and where it lies in bytes */
    bool is_protected;            /* whether its group is protected */
    bool failed;                  /* whether its last erase failed */
    uint64_t erases;              /* its erase count */
    bool weak;                    /* whether VNOR_TEAR_WEAK has left it unable to keep data */
} vnor_block;

/* The chip's wear at one moment of its history. */
typedef struct vnor_wear_sample {
    uint64_t time_ns;                  /* device time */
    uint64_t total_erases, max_erases; /* of all blocks together, and of the most worn one */
} vnor_wear_sample;

/* The result of vnor_get_wear(). */
typedef struct vnor_wear {
    size_t block_count;              /* the length of `blocks` */
    const vnor_block *const *blocks; /* indexed by block number */
    uint32_t endurance;              /* the rated erases of a block */
    uint64_t time_ns;                /* device time now */
    /* Device seconds until the most worn block reaches the rating at the recent rate; 0 if it has,
     * and negative if there have been too few erases to tell. Device time leaves out the pauses of
     * a real product, unless the workload lets them pass with vnor_wait(). */
    double life_left_s;
    size_t sample_count;                    /* the length of `samples` */
    const vnor_wear_sample *const *samples; /* oldest first; thinned out as they grow */
} vnor_wear;

/* Gives each block's erase count and protection, and the history of the chip's wear. Free the
 * result with vnor_free(). */
VNOR_API vnor_status vnor_get_wear(vnor_flash *flash, vnor_wear **out);

/* Sets the erase count of the listed blocks, and starts the history of the wear anew. Fails with
 * VNOR_E_LIMIT above 10^12. */
VNOR_API vnor_status vnor_set_erases(vnor_flash *flash, const uint32_t *blocks, size_t count,
                                     uint64_t erases);

/* Ages the data by 0 to 1,000 years, in which programmed bits may leak back to 1. `leaked_bits`
 * gets the number that did, unless it is NULL. */
VNOR_API vnor_status vnor_age(vnor_flash *flash, double years, uint64_t *leaked_bits);

/* The progress or the outcome of an endurance run. */
typedef struct vnor_endurance {
    bool running;       /* whether it is still going on */
    bool until_failure; /* whether it was started with 0 cycles */
    /* Why it stopped: VNOR_OK if it completed its cycles; VNOR_E_FAILED if a block failed, which is
     * what `until_failure` looks for; VNOR_E_CANCELLED; or the error that interrupted it. */
    vnor_status status;
    const char *message;          /* the reason in words; "" if `status` is VNOR_OK */
    uint32_t block;               /* the block that it is at, or stopped at */
    uint64_t cycles, cycles_done; /* asked for and completed, of each block */
    uint64_t elapsed_ns;          /* the device time that it has taken */
    bool can_resume;              /* whether vnor_endure_resume() would go on with it */
    /* An estimate of the device time that its remaining cycles take. For a run until failure, those
     * are the cycles up to the rating, and a block may last five times as many. */
    uint64_t remaining_ns;
} vnor_endurance;

/*
 * Starts an endurance run in the daemon, and returns at once. The run erases, programs and verifies
 * each listed block `cycles` times, or with 0 until a block fails. It goes on without this client,
 * and lets others have the bus between cycles.
 *
 * Fails with VNOR_E_STATE if a run is going on, with VNOR_E_POWER without power, and with
 * VNOR_E_PROTECTED for a protected block.
 */
VNOR_API vnor_status vnor_endure(vnor_flash *flash, const uint32_t *blocks, size_t count,
                                 uint64_t cycles);

/*
 * Goes on with a run that has stopped before its end: after a cancel, a power cut or a restart of
 * the daemon. A cycle that was under way is done again. A snapshot does not hold the run, so none
 * is left after vnor_restore().
 *
 * Fails with VNOR_E_NOT_FOUND if there has been no run, with VNOR_E_STATE if it has come to its
 * end, and otherwise as vnor_endure() does.
 */
VNOR_API vnor_status vnor_endure_resume(vnor_flash *flash);

/* Describes the chip's last endurance run, as soon as it has stopped or `wait_ms` have passed. Free
 * the result with vnor_free(). A run that has failed does not fail this call. Fails with
 * VNOR_E_NOT_FOUND if there has been no run. */
VNOR_API vnor_status vnor_endure_wait(vnor_flash *flash, uint32_t wait_ms, vnor_endurance **out);

/* Asks the endurance run to stop, and succeeds too if it has stopped already. Fails with
 * VNOR_E_NOT_FOUND if there has been no run. */
VNOR_API vnor_status vnor_endure_cancel(vnor_flash *flash);

/* ---- Faults and power cuts ------------------------------------------------------------------- */

/* The result of vnor_get_faults(). */
typedef struct vnor_fault_list {
    size_t count;                   /* the length of `items` */
    const vnor_fault *const *items; /* oldest first */
} vnor_fault_list;

/* Adds a fault, and puts its id into `id` unless that is NULL. Fails with VNOR_E_LIMIT if the chip
 * has 64 faults. */
VNOR_API vnor_status vnor_fault_add(vnor_flash *flash, const vnor_fault *fault, uint32_t *id);

/* Lists the chip's faults. Free the result with vnor_free(). */
VNOR_API vnor_status vnor_get_faults(vnor_flash *flash, vnor_fault_list **out);

/* Removes the fault with that id, or all faults if `id` is 0. A flipped bit flips back. Fails with
 * VNOR_E_NOT_FOUND if no fault has that id. */
VNOR_API vnor_status vnor_fault_clear(vnor_flash *flash, uint32_t id);

/* Arms a power cut, in place of any that is armed. After the cut, the chip stays off until
 * vnor_set_power(). Fails with VNOR_E_INVALID for a device time that has passed, and with
 * VNOR_E_UNSUPPORTED for VNOR_TEAR_WEAK on a chip without the option `unstable`. */
VNOR_API vnor_status vnor_arm_cut(vnor_flash *flash, const vnor_cut *cut);

/* Copies the unstable bits of `size` bytes at `offset` into `mask`, which gets a 1 for each bit
 * that may read differently each time. Without the option `unstable`, all are 0. */
VNOR_API vnor_status vnor_get_unstable(vnor_flash *flash, uint32_t offset, void *mask, size_t size);

/* Makes the bits that are 1 in `mask` unstable. The others become stable, with the values that
 * vnor_peek() shows. Fails with VNOR_E_UNSUPPORTED on a chip without the option `unstable`. */
VNOR_API vnor_status vnor_set_unstable(vnor_flash *flash, uint32_t offset, const void *mask,
                                       size_t size);

/* ---- Marks and checks, for `vnor sweep` ------------------------------------------------------ */

/*
 * Notes what the workload has been promised so far, such as "file 12 synced". After a power cut, a
 * check gets the marks that were made before the cut. Marks stay in the daemon's memory until
 * they are cleared, or the chip is restored outside a sweep.
 *
 * Fails with VNOR_E_INVALID unless `text` is one line of UTF-8 and not empty, with VNOR_E_LIMIT
 * past VNOR_MAX_MARK_SIZE or VNOR_MAX_MARKS_SIZE, and with VNOR_E_POWER if the chip has no power.
 */
VNOR_API vnor_status vnor_mark(vnor_flash *flash, const char *text);

/* The result of vnor_get_marks(). */
typedef struct vnor_mark_list {
    size_t count;             /* the length of `items` */
    const char *const *items; /* oldest first */
} vnor_mark_list;

/* Lists the chip's marks. If VNOR_SWEEP_MARKS is set and this is the chip that VNOR_CHIP names,
 * they are the lines of that file instead, and the call fails with VNOR_E_STORAGE if it cannot be
 * read. Free the result with vnor_free(). */
VNOR_API vnor_status vnor_get_marks(vnor_flash *flash, vnor_mark_list **out);

/* Makes the daemon forget the chip's marks. */
VNOR_API vnor_status vnor_clear_marks(vnor_flash *flash);

/*
 * Lets `vnor sweep` start a check once, and fork it for each cut. The call returns VNOR_OK in each
 * child, which then connects, checks and exits as any check does. In the process that made the call
 * it never returns, and it ends that process when the sweep is over. Outside a sweep it returns
 * VNOR_OK at once.
 *
 * Call it before the check connects, reads the marks or starts a thread: all that comes before it
 * runs only once.
 */
VNOR_API vnor_status vnor_sweep_serve(void);

/* ---- Snapshots ------------------------------------------------------------------------------- */

/* A snapshot holds all that a chip keeps without power. */
typedef struct vnor_snapshot {
    const char *name; /* unique among the chip's snapshots */
    int64_t created;  /* when it was saved, in Unix time */
    uint64_t time_ns; /* the device time then */
    uint64_t size;    /* of its file, in bytes */
} vnor_snapshot;

/* The result of vnor_get_snapshots(). */
typedef struct vnor_snapshot_list {
    size_t count;                      /* the length of `items` */
    const vnor_snapshot *const *items; /* oldest first */
} vnor_snapshot_list;

/* The result of vnor_export(). */
typedef struct vnor_bytes {
    size_t size;         /* the length of `data` */
    const uint8_t *data; /* the contents of a snapshot file */
} vnor_bytes;

/* How a clone or an import differs from its original. Start from VNOR_COPY_OPTIONS_INIT. Passing
 * NULL instead asks for a stored chip with the original's clock. */
typedef struct vnor_copy_options {
    size_t struct_size; /* set by VNOR_COPY_OPTIONS_INIT */
    bool scratch;       /* whether to make a scratch chip, whose name may be NULL */
    bool set_clock;     /* whether `clock` replaces the original's */
    vnor_clock clock;   /* used only with `set_clock` */
} vnor_copy_options;

#define VNOR_COPY_OPTIONS_INIT VNOR_STRUCT_INIT(vnor_copy_options)

/* Saves a snapshot of the chip under a name, which follows the rules for chips' names. Fails with
 * VNOR_E_EXISTS if the chip has a snapshot of that name, and with VNOR_E_LIMIT if it has 256. */
VNOR_API vnor_status vnor_snapshot_save(vnor_flash *flash, const char *snapshot);

/* Lists the chip's snapshots. Free the result with vnor_free(). */
VNOR_API vnor_status vnor_get_snapshots(vnor_flash *flash, vnor_snapshot_list **out);

/* Deletes a snapshot, or fails with VNOR_E_NOT_FOUND. */
VNOR_API vnor_status vnor_snapshot_delete(vnor_flash *flash, const char *snapshot);

/* Puts the chip back to a snapshot, as after power-up. It keeps its clock. Open handles stay valid,
 * and running work is cancelled. Fails with VNOR_E_NOT_FOUND if there is no such snapshot, and with
 * VNOR_E_CORRUPT if it is damaged. */
VNOR_API vnor_status vnor_restore(vnor_flash *flash, const char *snapshot);

/* Creates the chip `name` from a snapshot, or from the chip as it is if `snapshot` is NULL, and
 * opens it unless `out` is NULL. Fails with VNOR_E_EXISTS if the name is in use, and as
 * vnor_restore() does for a missing or damaged snapshot. */
VNOR_API vnor_status vnor_clone(vnor_flash *flash, const char *snapshot, const char *name,
                                const vnor_copy_options *options, vnor_flash **out);

/* Gives the bytes of a snapshot file, for a snapshot or, if `snapshot` is NULL, for the chip as it
 * is. Free the result with vnor_free(). Fails with VNOR_E_NOT_FOUND if there is no such
 * snapshot. */
VNOR_API vnor_status vnor_export(vnor_flash *flash, const char *snapshot, vnor_bytes **out);

/* Creates the chip `name` from the bytes of a snapshot file, and opens it unless `out` is NULL.
 * Fails with VNOR_E_EXISTS if the name is in use, and with VNOR_E_CORRUPT if the bytes are damaged
 * or from a newer release. */
VNOR_API vnor_status vnor_import(vnor_client *client, const char *name, const void *data,
                                 size_t size, const vnor_copy_options *options, vnor_flash **out);

/* Works as vnor_export(), but writes to the file descriptor `fd`, and so needs little memory
 * however large the chip is. `size` gets the number of bytes written, unless it is NULL. Also fails
 * with VNOR_E_STORAGE if `fd` cannot be written. */
VNOR_API vnor_status vnor_export_file(vnor_flash *flash, const char *snapshot, int fd,
                                      uint64_t *size);

/* Works as vnor_import(), but reads the file descriptor `fd` to its end, and so needs little
 * memory. Also fails with VNOR_E_STORAGE if `fd` cannot be read. */
VNOR_API vnor_status vnor_import_file(vnor_client *client, const char *name, int fd,
                                      const vnor_copy_options *options, vnor_flash **out);

/* ---- Findings, traces and events ------------------------------------------------------------- */

/* Something that happened to a chip. vnor_event_kind says which fields each kind uses. */
typedef struct vnor_event {
    vnor_event_kind kind;   /* what happened */
    const char *name;       /* a finding's id, or the operation, command or pin; else "" */
    const char *text;       /* in words, such as "Block Erase, block 4" */
    uint64_t time_ns;       /* device time; a cycle is stamped at its end */
    uint32_t client;        /* as in vnor_peer; 0 if no client caused the event */
    uint32_t pid;           /* that client's process id, if it is known */
    vnor_cycle cycle;       /* the bus cycle that `address` and `data` belong to */
    uint32_t address;       /* what was on the address pins */
    uint16_t data;          /* what was on the data pins, or as the kind says */
    int32_t block;          /* -1 if none; the Extended Block follows the last block */
    uint64_t count;         /* how many repeated events this one stands for */
    uint64_t operation;     /* the operation's number; the last one's if `count` is above 1 */
    vnor_severity severity; /* a finding's; VNOR_SEVERITY_NONE for any other event */
} vnor_event;

/* The result of vnor_get_findings() and vnor_get_trace(). */
typedef struct vnor_event_list {
    size_t count;                   /* the length of `items` */
    const vnor_event *const *items; /* oldest first */
    uint64_t dropped; /* how many more events were not kept; of findings, only errors */
    uint64_t dropped_warnings, dropped_notes; /* the same for those, if they were asked for */
} vnor_event_list;

/* Returns a static name for a kind of event, such as "finished", which later releases keep. It
 * returns "unknown" for a kind that this release lacks. */
VNOR_API const char *vnor_event_kind_name(vnor_event_kind kind);

/*
 * Lists the findings that are at least as grave as `mildest`. The warnings end with those for the
 * state that the chip is in now, such as a running erase.
 *
 * The daemon keeps the first 32 findings of each id and severity. One that repeats the one just
 * before it only raises that one's `count`. With `clear`, the daemon then forgets the findings of
 * every severity. Free the result with vnor_free().
 */
VNOR_API vnor_status vnor_get_findings_from(vnor_flash *flash, vnor_severity mildest, bool clear,
                                            vnor_event_list **out);

/* Does the same for the errors alone, which are the breaches of the datasheet's rules. */
VNOR_API vnor_status vnor_get_findings(vnor_flash *flash, bool clear, vnor_event_list **out);

/* Starts a new trace of the chip's events, which keeps the last 65,536; or stops the trace. */
VNOR_API vnor_status vnor_set_tracing(vnor_flash *flash, bool on);

/* Lists the events of the last trace, whether it has stopped or not. Free the result with
 * vnor_free(). Fails with VNOR_E_NOT_FOUND if there is no trace. */
VNOR_API vnor_status vnor_get_trace(vnor_flash *flash, vnor_event_list **out);

/*
 * Follows the chip's events from now on, on a connection of its own; with `trace`, also the kinds
 * that only traces have. The subscription outlives `flash` and its client, so end it with
 * vnor_unsubscribe(). A subscriber that falls behind slows nobody, and gets VNOR_EVENT_MISSED.
 * Fails with VNOR_E_LIMIT if the chip has 256 subscribers.
 */
VNOR_API vnor_status vnor_subscribe(vnor_flash *flash, bool trace, vnor_subscription **out);

/* Ends and frees a subscription, which may be NULL. */
VNOR_API void vnor_unsubscribe(vnor_subscription *subscription);

/* Returns a descriptor for your event loop. When it is readable, call vnor_next_event() until that
 * gives NULL. The descriptor is the subscription's, so do not read or close it. Returns -1 for
 * NULL, and in a forked child. */
VNOR_API int vnor_subscription_fd(const vnor_subscription *subscription);

/*
 * Waits up to `wait_ms` for the next event. If none comes, or a signal does, it succeeds and sets
 * `*event` to NULL. The event belongs to the subscription, and is valid until the next call on it.
 * Fails with VNOR_E_NOT_FOUND once the chip has been deleted. After a failure the subscription
 * gives no more events.
 */
VNOR_API vnor_status vnor_next_event(vnor_subscription *subscription, uint32_t wait_ms,
                                     const vnor_event **event);

#ifdef __cplusplus
}
#endif
#endif
