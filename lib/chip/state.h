/*
 * The state of a chip: a plain struct without pointers. The model stays within its memory, and
 * ends, whatever bytes it holds; so no field is a bool or an enum, and none is trusted as an index.
 *
 * A `location` is an offset, except that the Extended Block's follow the array's last one.
 */
#ifndef LIB_CHIP_STATE_H
#define LIB_CHIP_STATE_H

#include "lib/chip/nonvolatile.h"
#include "lib/part/block_set.h"
#include "lib/part/part.h"

enum { PIN_COUNT = VNOR_PIN_E + 1, NO_BLOCK = 0xFF, PAGE_SIZE = 4 /* of Fast Program */ };

enum mode { MODE_READ, MODE_AUTO_SELECT, MODE_CFI, MODE_BYPASS, MODE_PROTECTION, MODE_COUNT };

enum program_phase {
    PROGRAM_IDLE,
    PROGRAM_RUNNING,
    PROGRAM_FAILED,
    PROGRAM_PAUSING, /* busy with nothing: an ignored Program, or the abort after a Read/Reset */
};

struct program {
    uint64_t number; /* among the chip's operations */
    uint64_t started_ns, duration_ns;
    uint32_t location;
    uint32_t data; /* low byte first */
    uint8_t size;
    uint8_t phase;
    uint8_t banks; /* a bit for each bank that shows its status */
    uint8_t dq7;
};

/* The cycles of a Fast Program so far. */
struct page {
    uint32_t offset, data;
    uint8_t written; /* bytes */
    uint8_t filled;  /* a bit for each byte of the page */
};

/* What reads and programs change. A guest may change nothing else; see struct device. */
struct bus_state {
    struct chip_counters counters;
    struct program program;
    struct page page;
    uint32_t writer; /* the client of the last write */
    uint8_t mode, mode_before_cfi;
    uint8_t step;         /* how far a command has come; 0 between commands */
    uint8_t last_command; /* COMMAND_NONE after a cycle that fitted none */
    uint8_t auto_select_bank;
    uint8_t bypass_banks;
    uint8_t in_extended_block;
    uint8_t toggles;      /* DQ6 and DQ2 */
    uint8_t status_reads; /* since the last write, for the skip clock */
    uint8_t last_finding; /* 1 + the id of the finding that the present command has had */
    uint8_t traced_busy;  /* RB as the trace last showed it */
};

enum erase_phase { ERASE_IDLE, ERASE_TIMEOUT, ERASE_RUNNING, ERASE_SUSPENDED, ERASE_FAILED };

struct erase {
    struct block_set listed, failed;
    uint64_t number;      /* among the chip's operations; 0 until the controller starts */
    uint64_t random_bits; /* decides its random timing */
    uint64_t block_started_ns, block_duration_ns;
    uint64_t suspended_ns;
    uint64_t held_cut_ns; /* a cut inside it, which waits while it is suspended */
    uint32_t client;      /* who started it */
    uint8_t phase;
    uint8_t block; /* the one in hand, or NO_BLOCK */
    uint8_t banks;
    uint8_t whole_chip;
    uint8_t is_list_closed; /* it takes no more blocks, as its sender has given up the bus */
};

/* Why the chip does not take plain bus cycles. */
enum inhibit_flag {
    INHIBITED_UNPOWERED = 1 << 0,
    INHIBITED_RP_LOW = 1 << 1,
    INHIBITED_POWERING_UP = 1 << 2,
    INHIBITED_RESETTING = 1 << 3,
    INHIBITED_BY_VID = 1 << 4, /* on A9, G or E */
};

struct pins {
    uint64_t rp_fell_ns;
    uint32_t set_by[PIN_COUNT]; /* the client that gave each pin its level */
    uint16_t supply_mv;
    uint8_t levels[PIN_COUNT];
    uint8_t inhibit_flags;
};

enum pulse_phase { PULSE_SET_UP, PULSE_PROTECTING, PULSE_UNPROTECTING, PULSE_VERIFYING };

/* The in-system protection technique, in MODE_PROTECTION. */
struct pulse {
    uint64_t since_ns;
    uint8_t phase, block;
};

/* What has happened to the chip from outside, counted so that a job can tell. */
struct disturbances {
    uint32_t power_losses, resets, pin_changes;
};

/* What can be due. Of events due at the same time the first listed comes first. */
enum due { DUE_CUT, DUE_AWAKE, DUE_PROGRAM, DUE_ERASE, DUE_SUSPEND, DUE_COUNT };

struct chip {
    uint64_t due_ns[DUE_COUNT]; /* or NEVER */
    struct pins pins;
    struct bus_state bus;
    struct erase erase;
    struct pulse pulse;
    struct disturbances disturbances;
    uint8_t nv_changed; /* set with every change to `kept`; the host clears it */
    struct nv_state nv;
};

#endif
