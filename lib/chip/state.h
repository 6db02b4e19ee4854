/*
 * The state of a chip is a plain struct without pointers, so that it can be copied and shared
 * between processes. Another process may corrupt it, so the model never reads or writes out of
 * bounds and never loops for ever, whatever the struct holds. That is why no field is a bool or an
 * enum, and why none is trusted as an index.
 *
 * An "address" is the value on the address pins, and an "offset" counts bytes in the array. A
 * "location" is like an offset, but also covers the Extended Block, whose bytes are numbered after
 * the array's last one.
 */
#ifndef LIB_CHIP_STATE_H
#define LIB_CHIP_STATE_H

#include "lib/chip/nonvolatile.h"
#include "lib/part/part.h"
#include "lib/part/ranges.h"

/* A Fast Program writes this many bytes (M29DW323D, "Fast Program Commands"). */
enum { PAGE_SIZE = 4 };

enum mode { MODE_READ, MODE_AUTO_SELECT, MODE_CFI, MODE_BYPASS, MODE_PROTECTION, MODE_COUNT };

enum program_phase {
    PROGRAM_IDLE,
    PROGRAM_RUNNING,
    PROGRAM_FAILED,
    PROGRAM_ABORTING, /* busy, but changing no cell; see program_show_busy() */
};

struct program {
    uint64_t number; /* its value of chip_counters.operations */
    uint64_t started_ns, duration_ns;
    uint32_t location;
    uint32_t data; /* low byte first */
    uint8_t size;
    uint8_t phase;
    uint8_t banks; /* a bit for each bank that shows its status */
    uint8_t dq7;   /* the Data Polling bit while it runs */
};

/* A page collects the data cycles of a Fast Program. */
struct page {
    uint32_t offset, data;
    uint8_t written; /* the number of bytes written so far */
    uint8_t filled;  /* a bit for each byte of the page */
};

/* This is the state that reads and programs change. A direct client may change only this and the
 * program's deadline; see struct device. */
struct bus_state {
    struct chip_counters counters;
    struct program program;
    struct page page;
    uint32_t writer; /* the client of the last write */
    uint8_t mode, mode_before_cfi;
    uint8_t sequence_state;   /* an enum sequence_state; 0 between commands */
    uint8_t last_command;     /* COMMAND_NONE after a cycle that fitted no command */
    uint8_t auto_select_bank; /* a mask, as from bank_bit_at() */
    uint8_t bypass_banks;     /* the same kind of mask */
    uint8_t in_extended_block;
    uint8_t toggles;         /* the present values of DQ6 and DQ2 */
    uint8_t status_reads;    /* status reads since the last write, for the skip clock */
    uint8_t last_finding_id; /* 1 + the id of this command's last finding, or 0 */
    uint8_t traced_busy;     /* RB as the trace last showed it */
};

enum erase_phase { ERASE_IDLE, ERASE_TIMEOUT, ERASE_RUNNING, ERASE_SUSPENDED, ERASE_FAILED };

struct erase {
    struct block_set listed, failed;
    uint64_t number;      /* as in struct program; 0 until the controller starts */
    uint64_t random_bits; /* the source of its random timing */
    uint64_t block_started_ns, block_duration_ns;
    uint64_t suspended_ns;
    uint64_t held_cut_ns; /* the cut's deadline, saved during Erase Suspend */
    uint32_t client;      /* the client that started it */
    uint8_t phase;
    uint8_t block; /* the block being erased, or NO_BLOCK */
    uint8_t banks;
    uint8_t whole_chip;
    uint8_t is_list_closed; /* its sender gave up the bus, so no block can be added */
};

/* Each inhibit flag is a reason why the chip does not take ordinary bus cycles. */
enum inhibit_flag {
    INHIBITED_UNPOWERED = 1 << 0,
    INHIBITED_RP_LOW = 1 << 1,
    INHIBITED_POWERING_UP = 1 << 2,
    INHIBITED_RESETTING = 1 << 3,
    INHIBITED_BY_VID = 1 << 4, /* VID on A9, G or E */
    /* Under any of these flags, the chip ignores the bus altogether. */
    INHIBITED_OFF_OR_IN_RESET =
        INHIBITED_UNPOWERED | INHIBITED_RP_LOW | INHIBITED_POWERING_UP | INHIBITED_RESETTING,
};

struct pins {
    uint64_t rp_fell_ns;
    uint32_t set_by[PIN_COUNT]; /* the client that gave each pin its level */
    uint16_t supply_mv;
    uint8_t levels[PIN_COUNT];
    uint8_t inhibit_flags;
};

enum pulse_phase { PULSE_SET_UP, PULSE_PROTECTING, PULSE_UNPROTECTING, PULSE_VERIFYING };

/* This is the state of the in-system protection technique, in MODE_PROTECTION. */
struct pulse {
    uint64_t since_ns;
    uint8_t phase, block;
};

/* These count the outside influences on the chip. A job compares them to learn whether it was
 * disturbed between two of its slices. */
struct disturbances {
    uint32_t power_losses, resets, pin_changes;
};

/* These are the chip's deadlines. If two fall at the same time, the one listed first runs first. */
enum due { DUE_CUT, DUE_AWAKE, DUE_PROGRAM, DUE_ERASE, DUE_SUSPEND, DUE_COUNT };

struct chip {
    uint64_t due_ns[DUE_COUNT]; /* each deadline's device time, or NEVER */
    struct pins pins;
    struct bus_state bus;
    struct erase erase;
    struct pulse pulse;
    struct disturbances disturbances;
    uint8_t nv_changed; /* set whenever `nv` changes; the daemon clears it */
    struct nv_state nv;
};

/* Returns the next number of the chip's seeded random sequence. */
static inline uint64_t chip_next_random(struct chip *chip) {
    return seeded(&chip->nv.config, SEED_RANDOM, chip->bus.counters.random_count++);
}

#endif
