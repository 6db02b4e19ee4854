/*
 * The words that libvnor (vnor.h) and libvnor-chip (vnor-chip.h) have in common. Include one of
 * those rather than this file; both libraries export the functions below.
 *
 * An `offset` counts bytes. An `address` is what stands on the pins: words in x16 mode, bytes in
 * x8 mode. Structs may grow at their end: those that you fill start from their _INIT macro, and
 * those that you are given come by pointer. vnor_step, vnor_segment and vnor_extent never grow.
 */
#ifndef VNOR_COMMON_H
#define VNOR_COMMON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define VNOR_API __attribute__((visibility("default")))

/*
 * The libraries take every enum to have 32 bits, but -fshort-enums gives an enum only the bytes
 * that its values need. So each ends with an enumerator that is not for use. It is large under that
 * option, and otherwise repeats the first value, so that a switch need not have a case for it.
 */
enum vnor_enum_probe_ { VNOR_ENUM_PROBE_ };
#define VNOR_ENUM_SIZE(type, first)                                                                \
    type##_size_ = sizeof(enum vnor_enum_probe_) < sizeof(int32_t) ? 0x7FFFFFFF : (int32_t)(first)

/* This fails to compile under -fpack-struct or #pragma pack, which would move the structs' fields
 * away from where the libraries have them. */
struct vnor_packing_probe_ {
    char first;
    uint64_t second;
};
typedef char vnor_structs_must_not_be_packed
    [offsetof(struct vnor_packing_probe_, second) >= sizeof(void *) ? 1 : -1];

/* The release of the library, such as "1.0.0". */
VNOR_API const char *vnor_version(void);

/* ---- Status ---------------------------------------------------------------------------------- */

typedef enum vnor_status {
    VNOR_OK = 0,
    VNOR_E_INVALID = 1,      /* an argument makes no sense */
    VNOR_E_NOT_FOUND = 2,    /* no such chip, part, snapshot, fault or run */
    VNOR_E_EXISTS = 3,       /* the name is in use */
    VNOR_E_RANGE = 4,        /* past the end of the chip, or no such block */
    VNOR_E_PROTECTED = 5,    /* the block is protected */
    VNOR_E_NEEDS_ERASE = 6,  /* a 0 would have to become 1 */
    VNOR_E_MISMATCH = 7,     /* the chip holds other data */
    VNOR_E_FAILED = 8,       /* the chip set DQ5 */
    VNOR_E_POWER = 9,        /* the chip has no power, or lost it during the call */
    VNOR_E_RESET = 10,       /* RP is low, or was pulled low during the call */
    VNOR_E_STATE = 11,       /* not now: an erase is suspended, a pin is at VID, a run goes on */
    VNOR_E_TIMEOUT = 12,     /* a held bus, a silent daemon or an operation that never ends */
    VNOR_E_CANCELLED = 13,   /* the work was stopped before its end */
    VNOR_E_UNSUPPORTED = 14, /* the part or the daemon has no such feature */
    VNOR_E_LIMIT = 15,       /* past one of the stated limits */
    VNOR_E_NO_MEMORY = 16,
    VNOR_E_STORAGE = 17,    /* the daemon's files or database failed */
    VNOR_E_CORRUPT = 18,    /* a snapshot is damaged, or from a newer release */
    VNOR_E_CONNECTION = 19, /* no daemon at the address, or it went away */
    VNOR_E_PROTOCOL = 20,   /* a malformed frame */
    VNOR_E_DENIED = 21,     /* a missing or wrong token */
    VNOR_ENUM_SIZE(vnor_status, VNOR_OK)
} vnor_status;

/* A stable word for a status, such as "needs-erase". */
VNOR_API const char *vnor_status_name(vnor_status status);

/* ---- Parts ----------------------------------------------------------------------------------- */

typedef struct vnor_part {
    const char *name;
    uint32_t size; /* bytes */
    uint32_t block_count;
    uint32_t bank_count;
    uint32_t extended_size; /* bytes in the Extended Block; 0 without one */
    uint16_t maker, device; /* the electronic signature */
    uint16_t supply_mv;     /* nominal */
    uint8_t max_width;      /* 8, or 16 for the parts with BYTE, RP and RB pins */
    bool has_cfi;
    const uint16_t *grades_ns; /* fastest first, ended by 0 */
    uint64_t program_ns, program_max_ns;
    uint64_t block_erase_ns, block_erase_max_ns; /* of the largest block */
    uint64_t chip_erase_ns, chip_erase_max_ns;
} vnor_part;

typedef struct vnor_extent {
    uint32_t offset, size;
} vnor_extent;

/* The parts in turn, then NULL. Parts live as long as the program. */
VNOR_API const vnor_part *vnor_part_at(size_t index);
/* The part of a name or ordering code (M29F800DB55N6T), in any case; NULL if there is none. */
VNOR_API const vnor_part *vnor_part_find(const char *name);
/* The part that a mistyped name may have meant, or NULL. */
VNOR_API const vnor_part *vnor_part_suggest(const char *name);
/* Where a block lies. Its size is 0 if the part has no such block. */
VNOR_API vnor_extent vnor_part_block(const vnor_part *part, uint32_t block);
/* The block that holds an offset, which wraps at the part's size. */
VNOR_API uint32_t vnor_part_block_at(const vnor_part *part, uint32_t offset);
/* A block's bank: 0 for A, 1 for B. */
VNOR_API uint32_t vnor_part_bank(const vnor_part *part, uint32_t block);
/* A block's protection group, named by its lowest block. */
VNOR_API uint32_t vnor_part_group(const vnor_part *part, uint32_t block);

/* ---- Options --------------------------------------------------------------------------------- */

typedef enum vnor_clock {
    VNOR_CLOCK_REAL = 0,    /* follows the host's monotonic clock, times `speed` */
    VNOR_CLOCK_VIRTUAL = 1, /* moves only by bus cycles and waits */
    VNOR_CLOCK_SKIP = 2,    /* as virtual, but four status reads jump to the next event */
    VNOR_ENUM_SIZE(vnor_clock, VNOR_CLOCK_REAL)
} vnor_clock;

typedef enum vnor_timing {
    VNOR_TIMING_TYPICAL = 0,
    VNOR_TIMING_MAX = 1,
    VNOR_TIMING_RANDOM = 2, /* seeded, between the two */
    VNOR_ENUM_SIZE(vnor_timing, VNOR_TIMING_TYPICAL)
} vnor_timing;

typedef enum vnor_decode {
    VNOR_DECODE_EXACT = 0,
    VNOR_DECODE_LENIENT = 1, /* commands ignore A-1 and A10, with a finding */
    VNOR_ENUM_SIZE(vnor_decode, VNOR_DECODE_EXACT)
} vnor_decode;

/* What a chip is. Zero means the default everywhere. */
typedef struct vnor_options {
    size_t struct_size;
    const char *part; /* a name or an ordering code */
    uint32_t width;   /* 8 or 16; by default the widest */
    vnor_clock clock;
    double speed; /* of the real clock, 0.001 to 1,000,000; by default 1 */
    vnor_timing timing;
    uint32_t grade_ns; /* the cycle time; by default the ordering code's, or the fastest */
    uint64_t seed;
    uint32_t endurance; /* rated erases of a block; by default 100,000 */
    vnor_decode decode;
    uint16_t maker, device; /* another signature; both 0 for the part's own */
    bool unstable;          /* bits caught by a power cut may read differently each time */
    bool factory_locked;    /* the Extended Block comes locked, with a number in it */
    bool silent_overwrite;  /* B parts: programming a 0 to 1 does not set DQ5 */
    bool reserved;
} vnor_options;

#ifdef __cplusplus
#define VNOR_STRUCT_INIT(type)                                                                     \
    [] {                                                                                           \
        type zeroed{};                                                                             \
        zeroed.struct_size = sizeof zeroed;                                                        \
        return zeroed;                                                                             \
    }()
#else
#define VNOR_STRUCT_INIT(type)                                                                     \
    { .struct_size = sizeof(type) }
#endif

#define VNOR_OPTIONS_INIT VNOR_STRUCT_INIT(vnor_options)

/* ---- The bus --------------------------------------------------------------------------------- */

/* The bits of the status register. */
enum {
    VNOR_DQ7 = 0x80, /* Data Polling */
    VNOR_DQ6 = 0x40, /* Toggle */
    VNOR_DQ5 = 0x20, /* Error */
    VNOR_DQ3 = 0x08, /* Erase Timer */
    VNOR_DQ2 = 0x04, /* Alternative Toggle */
};

typedef enum vnor_pin {
    VNOR_PIN_RP = 0,   /* low, high or VID */
    VNOR_PIN_WP = 1,   /* low, high or VPP */
    VNOR_PIN_BYTE = 2, /* low (x8) or high (x16) */
    VNOR_PIN_A9 = 3,   /* these three: VID or logic */
    VNOR_PIN_G = 4,
    VNOR_PIN_E = 5,
    VNOR_ENUM_SIZE(vnor_pin, VNOR_PIN_RP)
} vnor_pin;

typedef enum vnor_level {
    VNOR_LEVEL_LOGIC = 0, /* driven by the bus cycles */
    VNOR_LEVEL_LOW = 1,
    VNOR_LEVEL_HIGH = 2,
    VNOR_LEVEL_VID = 3,
    VNOR_LEVEL_VPP = 4,
    VNOR_ENUM_SIZE(vnor_level, VNOR_LEVEL_LOGIC)
} vnor_level;

/* "RP", "WP"... and "logic", "low"...; NULL past the last one. */
VNOR_API const char *vnor_pin_name(vnor_pin pin);
VNOR_API const char *vnor_level_name(vnor_level level);

typedef enum vnor_step_kind {
    VNOR_STEP_WRITE = 1,  /* one cycle of `data` to `address` */
    VNOR_STEP_READ = 2,   /* one cycle from `address` into `data` */
    VNOR_STEP_WAIT = 3,   /* lets `duration_ns` pass */
    VNOR_STEP_POLL = 4,   /* reads `address` until DQ6 rests or DQ5 is set; last read in `data` */
    VNOR_STEP_PIN = 5,    /* sets the vnor_pin in `address` to the vnor_level in `data` */
    VNOR_STEP_SUPPLY = 6, /* sets the supply to `data` millivolts */
    VNOR_STEP_PULSE = 7,  /* holds W low at `address` for `duration_ns` */
    VNOR_STEP_READY = 8,  /* samples RB into `data`: 1 released, 0 low */
    VNOR_STEP_WAIT_READY = 9, /* lets time pass until the chip is up and has stopped working */
    VNOR_ENUM_SIZE(vnor_step_kind, VNOR_STEP_WRITE)
} vnor_step_kind;

/* One step of a batch. */
typedef struct vnor_step {
    uint8_t kind;   /* a vnor_step_kind */
    uint8_t status; /* the result, a vnor_status: VNOR_E_POWER, VNOR_E_RESET or VNOR_E_TIMEOUT */
    uint16_t data;
    uint32_t address;
    uint64_t duration_ns; /* at most 365 days */
} vnor_step;

/* Bytes that belong at an offset. */
typedef struct vnor_segment {
    uint32_t offset, size;
    const void *data;
} vnor_segment;

/* ---- Wear, faults and cuts ------------------------------------------------------------------- */

typedef enum vnor_fault_kind {
    VNOR_FAULT_STUCK_0 = 1, /* the bit stays 0, so erases of its block fail */
    VNOR_FAULT_STUCK_1 = 2, /* the bit stays 1, so programming it fails */
    VNOR_FAULT_FLIP = 3,    /* the bit is inverted until it is rewritten or the fault cleared */
    VNOR_FAULT_PROGRAM = 4, /* programs in the range fail */
    VNOR_FAULT_ERASE = 5,   /* erases of the blocks that the range touches fail */
    VNOR_FAULT_HANG = 6,    /* programs and erases that touch the range never finish */
    VNOR_ENUM_SIZE(vnor_fault_kind, VNOR_FAULT_STUCK_0)
} vnor_fault_kind;

/* "stuck-0", "stuck-1", "flip", "program", "erase" or "hang"; NULL for any other number. */
VNOR_API const char *vnor_fault_name(vnor_fault_kind kind);

typedef struct vnor_fault {
    size_t struct_size;
    uint32_t id; /* given by the chip, from 1 */
    vnor_fault_kind kind;
    uint32_t offset;
    uint32_t size; /* of the range; 0 means 1, which is all that a bit's fault can have */
    uint32_t bit;  /* 0 to 7, in the byte at `offset` */
    uint32_t reserved;
} vnor_fault;

#define VNOR_FAULT_INIT VNOR_STRUCT_INIT(vnor_fault)

typedef enum vnor_cut_kind {
    VNOR_CUT_NONE = 0,   /* disarms */
    VNOR_CUT_BEFORE = 1, /* as the operation would start */
    VNOR_CUT_INSIDE = 2, /* at `fraction` of its duration */
    VNOR_CUT_AFTER = 3,  /* it has finished, but nobody is told */
    VNOR_CUT_TIME = 4,   /* at the device time `time_ns` */
    VNOR_ENUM_SIZE(vnor_cut_kind, VNOR_CUT_NONE)
} vnor_cut_kind;

/* A power cut to come. A chip has one at most. */
typedef struct vnor_cut {
    size_t struct_size;
    vnor_cut_kind kind;
    uint64_t operation; /* counts programs and erases from now, from 1 */
    double fraction;    /* 0 to 1; kept to a millionth */
    uint64_t time_ns;
} vnor_cut;

#define VNOR_CUT_INIT VNOR_STRUCT_INIT(vnor_cut)

/* ---- Events and findings --------------------------------------------------------------------- */

/* The names in these comments are fields of vnor_event, in vnor.h. */
typedef enum vnor_event_kind {
    /* Seen by every subscriber: */
    VNOR_EVENT_MISSED = 1,      /* `count` events were dropped here */
    VNOR_EVENT_FINDING = 2,     /* `name` is its id */
    VNOR_EVENT_FINISHED = 3,    /* `name` is "program", "block-erase" or "chip-erase" */
    VNOR_EVENT_FAILED = 4,      /* the same, with DQ5 */
    VNOR_EVENT_INTERRUPTED = 5, /* the same, by power, RP or Read/Reset */
    VNOR_EVENT_POWER = 6,       /* `name` is "on" or "off"; `data` the supply in millivolts */
    VNOR_EVENT_PROTECTION = 7,  /* `block` is now protected (`data` 1) or not (0) */
    /* Only in traces: */
    VNOR_EVENT_READ = 8,
    VNOR_EVENT_WRITE = 9,
    VNOR_EVENT_STATUS = 10,  /* `count` status reads from `time_ns` on; `data` is the last */
    VNOR_EVENT_PIN = 11,     /* `name` is a pin, or "RB"; `data` its vnor_level */
    VNOR_EVENT_COMMAND = 12, /* the write before it completed the command `name` */
    VNOR_EVENT_STARTED = 13, /* the controller started the operation `name` */
    VNOR_ENUM_SIZE(vnor_event_kind, VNOR_EVENT_MISSED)
} vnor_event_kind;

typedef enum vnor_cycle {
    VNOR_CYCLE_NONE = 0,
    VNOR_CYCLE_READ = 1,
    VNOR_CYCLE_WRITE = 2,
    VNOR_ENUM_SIZE(vnor_cycle, VNOR_CYCLE_NONE)
} vnor_cycle;

/* The ids of findings in turn, such as "zero-to-one", then NULL. */
VNOR_API const char *vnor_finding_id_at(size_t index);

#ifdef __cplusplus
}
#endif
#endif
