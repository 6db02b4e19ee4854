/* What the model tells its host as it goes: findings, events and the trace. */
#ifndef LIB_NOTE_H
#define LIB_NOTE_H

#include "lib/part.h"

/* As vnor_event_kind and vnor_cycle. */
enum note_kind {
    NOTE_MISSED = 1,
    NOTE_FINDING,
    NOTE_FINISHED,
    NOTE_FAILED,
    NOTE_INTERRUPTED,
    NOTE_POWER,
    NOTE_PROTECTION,
    NOTE_READ, /* this and the later ones are only for traces */
    NOTE_WRITE,
    NOTE_STATUS,
    NOTE_PIN,
    NOTE_COMMAND,
    NOTE_STARTED,
};
enum cycle_kind { CYCLE_NONE, CYCLE_READ, CYCLE_WRITE };

/* Which notes a host wants. */
enum interest { WANTS_FINDINGS, WANTS_EVENTS, WANTS_TRACE };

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
enum mistake {
    MISTAKE_BROKEN_SEQUENCE, /* the step that the command had reached */
    MISTAKE_FOREIGN_COMMAND,
    MISTAKE_UNLOCK_ADDRESS, /* these four: the right address */
    MISTAKE_UNLOCK_OTHER_WIDTH,
    MISTAKE_UNLOCK_NEAR,
    MISTAKE_UNLOCK_TOLERATED,
    MISTAKE_ZERO_TO_ONE, /* what the cell held */
    MISTAKE_PROGRAM_PROTECTED,
    MISTAKE_ERASE_PROTECTED,
    MISTAKE_CHIP_PROTECTED,
    MISTAKE_PROGRAM_SUSPENDED,
    MISTAKE_BUSY,
    MISTAKE_BUSY_ABORTING,
    MISTAKE_LATE_BLOCK,
    MISTAKE_ERROR_NOT_RESET,
    MISTAKE_IN_RESET,
    MISTAKE_IN_POWER_UP,
    MISTAKE_SHORT_RESET, /* these four: the time that was given */
    MISTAKE_SHORT_PROTECT,
    MISTAKE_SHORT_UNPROTECT,
    MISTAKE_EARLY_VERIFY,
    MISTAKE_UNPROTECT_INCOMPLETE,
    MISTAKE_FAST_WITHOUT_VPP,
    MISTAKE_FAST_ACROSS_PAGES,
    MISTAKE_VPP_OUTSIDE_READ,
    MISTAKE_NEEDS_RESET,
    MISTAKE_IN_BYPASS,
    MISTAKE_IN_SUSPEND,
    MISTAKE_NO_ERASE,
    MISTAKE_IN_EXTENDED_BLOCK,
    MISTAKE_OTHER_BANK,
    MISTAKE_PROTECT_WITHOUT_VID,
    MISTAKE_PROTECT_ADDRESS,
    MISTAKE_PULSE_LEVELS,
    MISTAKE_CYCLE_AT_VID,
    MISTAKE_LOW_SUPPLY,  /* the millivolts */
    MISTAKE_INTERLEAVED, /* the other client */
    MISTAKE_COUNT,
};

/* A vnor_event before it is put into words. Like the chip's state it may hold any bytes. */
struct note {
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

enum { NOTE_TEXT_SIZE = 320, FINDING_ID_COUNT = 22 };

/* The place of a mistake's id among those of vnor_finding_id_at(). */
unsigned mistake_id(enum mistake mistake);
void mistake_describe(const struct note *note, const struct part *part, char text[NOTE_TEXT_SIZE]);

/* A vnor_event's `name` and `text`. */
const char *note_name(const struct note *note);
void note_describe(const struct note *note, const struct part *part, char text[NOTE_TEXT_SIZE]);
/* "block 4", or "the Extended Block". */
const char *block_in_words(const struct part *part, uint32_t block, char words[24]);
/* Adds `next` to `last` if both are status reads of one client at one address. */
bool note_merge_status(struct note *last, const struct note *next);

#endif
