/* What the model tells its host as it goes: findings, events and the trace. */
#ifndef LIB_REPORT_EVENT_H
#define LIB_REPORT_EVENT_H

#include "lib/part/part.h"

/* Which notes a host wants. */
enum event_filter { WANTS_FINDINGS, WANTS_EVENTS, WANTS_TRACE };

enum operation_kind { OPERATION_PROGRAM, OPERATION_BLOCK_ERASE, OPERATION_CHIP_ERASE };

enum { PIN_RB = 0x80 }; /* an output, so no vnor_pin */

enum command {
    COMMAND_NONE,
    COMMAND_RESET,
    COMMAND_AUTO_SELECT,
    COMMAND_CFI,
    COMMAND_PROGRAM,
    COMMAND_FAST_PROGRAM,
    COMMAND_BYPASS,
    COMMAND_BYPASS_RESET,
    COMMAND_CHIP_ERASE,
    COMMAND_BLOCK_ERASE,
    COMMAND_SUSPEND,
    COMMAND_RESUME,
    COMMAND_ENTER_EXTENDED,
    COMMAND_EXIT_EXTENDED,
    COMMAND_PROTECT,
    COMMAND_PROTECT_VERIFY,
    COMMAND_COUNT,
};

/* A driver's mistake. Several may share one public id. A comment names the note's `detail`. */
enum violation {
    VIOLATION_BROKEN_SEQUENCE, /* the step that the command had reached */
    VIOLATION_FOREIGN_COMMAND,
    VIOLATION_UNLOCK_ADDRESS, /* these four: the right address */
    VIOLATION_UNLOCK_OTHER_WIDTH,
    VIOLATION_UNLOCK_NEAR,
    VIOLATION_UNLOCK_TOLERATED,
    VIOLATION_ZERO_TO_ONE, /* what the cell held */
    VIOLATION_PROGRAM_PROTECTED,
    VIOLATION_ERASE_PROTECTED,
    VIOLATION_CHIP_PROTECTED,
    VIOLATION_PROGRAM_SUSPENDED,
    VIOLATION_BUSY,
    VIOLATION_BUSY_ABORTING,
    VIOLATION_LATE_BLOCK,
    VIOLATION_ERROR_NOT_RESET,
    VIOLATION_IN_RESET,
    VIOLATION_IN_POWER_UP,
    VIOLATION_SHORT_RESET, /* these four: the time that was given */
    VIOLATION_SHORT_PROTECT,
    VIOLATION_SHORT_UNPROTECT,
    VIOLATION_EARLY_VERIFY,
    VIOLATION_UNPROTECT_INCOMPLETE,
    VIOLATION_FAST_WITHOUT_VPP,
    VIOLATION_FAST_ACROSS_PAGES,
    VIOLATION_VPP_OUTSIDE_READ,
    VIOLATION_NEEDS_RESET,
    VIOLATION_IN_BYPASS,
    VIOLATION_IN_SUSPEND,
    VIOLATION_NO_ERASE,
    VIOLATION_IN_EXTENDED_BLOCK,
    VIOLATION_OTHER_BANK,
    VIOLATION_PROTECT_WITHOUT_VID,
    VIOLATION_PROTECT_ADDRESS,
    VIOLATION_PULSE_LEVELS,
    VIOLATION_CYCLE_AT_VID,
    VIOLATION_LOW_SUPPLY,  /* the millivolts */
    VIOLATION_INTERLEAVED, /* the other client */
    VIOLATION_COUNT,
};

/* A vnor_event before it is put into words. Like the chip's state it may hold any bytes. */
struct chip_event {
    uint64_t time_ns;
    uint64_t count;
    uint64_t detail; /* of an operation: its number */
    uint32_t client, pid;
    uint32_t address;
    uint16_t data;
    uint8_t kind;
    uint8_t code;  /* the mistake, operation_kind, pin or command; for power, whether it is on */
    uint8_t block; /* or NO_BLOCK */
    uint8_t cycle;
    uint8_t width;
};

enum { EVENT_TEXT_SIZE = 320, FINDING_ID_COUNT = 22 };

/* The place of a mistake's id among those of vnor_finding_id_at(). */
unsigned violation_id(enum violation violation);
void violation_describe(const struct chip_event *event, const struct part *part,
                        char text[EVENT_TEXT_SIZE]);

/* A vnor_event's `name` and `text`. */
const char *event_name(const struct chip_event *event);
void event_describe(const struct chip_event *event, const struct part *part,
                    char text[EVENT_TEXT_SIZE]);
/* "block 4", or "the Extended Block". */
const char *block_in_words(const struct part *part, uint32_t block, char words[24]);
/* Adds `next` to `last` if both are status reads of one client at one address. */
bool event_merge_status(struct chip_event *last, const struct chip_event *next);

#endif
