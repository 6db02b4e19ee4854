/* Putting notes into words. */
#include "lib/model.h"

#include <inttypes.h>
#include <stdio.h>

struct label {
    const char *name, *words;
    bool names_block;
};

static const struct label commands[COMMAND_COUNT] = {
    [COMMAND_NONE] = {"", "", false},
    [COMMAND_RESET] = {"read-reset", "Read/Reset", false},
    [COMMAND_AUTO_SELECT] = {"auto-select", "Auto Select", false},
    [COMMAND_CFI] = {"cfi-query", "Read CFI Query", false},
    [COMMAND_PROGRAM] = {"program", "Program", true},
    [COMMAND_FAST_PROGRAM] = {"fast-program", "Fast Program", true},
    [COMMAND_BYPASS] = {"unlock-bypass", "Unlock Bypass", false},
    [COMMAND_BYPASS_RESET] = {"unlock-bypass-reset", "Unlock Bypass Reset", false},
    [COMMAND_CHIP_ERASE] = {"chip-erase", "Chip Erase", false},
    [COMMAND_BLOCK_ERASE] = {"block-erase", "Block Erase", true},
    [COMMAND_SUSPEND] = {"erase-suspend", "Erase Suspend", false},
    [COMMAND_RESUME] = {"erase-resume", "Erase Resume", false},
    [COMMAND_ENTER_EXTENDED] = {"enter-extended-block", "Enter Extended Block", false},
    [COMMAND_EXIT_EXTENDED] = {"exit-extended-block", "Exit Extended Block", false},
    [COMMAND_PROTECT] = {"protection", "In-system protection", true},
    [COMMAND_PROTECT_VERIFY] = {"protection-verify", "Protection verify", true},
};

/* Of a command, or of the command behind an operation. */
static const struct label *label_of(const struct note *note) {
    static const uint8_t operations[] = {[OPERATION_PROGRAM] = COMMAND_PROGRAM,
                                         [OPERATION_BLOCK_ERASE] = COMMAND_BLOCK_ERASE,
                                         [OPERATION_CHIP_ERASE] = COMMAND_CHIP_ERASE};
    return &commands[note->kind == NOTE_COMMAND ? note->code % COMMAND_COUNT
                                                : operations[note->code % COUNT_OF(operations)]];
}

static const char *outcome_of(const struct note *note) {
    static const char *const outcomes[] = {[NOTE_FINISHED] = "finished",
                                           [NOTE_FAILED] = "failed",
                                           [NOTE_INTERRUPTED] = "interrupted",
                                           [NOTE_STARTED] = "started"};
    return note->kind < COUNT_OF(outcomes) ? outcomes[note->kind] : NULL;
}

const char *block_in_words(const struct part *part, uint32_t block, char words[24]) {
    if (block == part->facts.block_count)
        return "the Extended Block";
    snprintf(words, 24, "block %" PRIu32, block);
    return words;
}

const char *note_name(const struct note *note) {
    if (note->kind == NOTE_FINDING)
        return vnor_finding_id_at(mistake_id(note->code));
    if (note->kind == NOTE_POWER)
        return note->code ? "on" : "off";
    if (note->kind == NOTE_PIN)
        return note->code < PIN_COUNT ? vnor_pin_name(note->code) : "RB";
    return note->kind == NOTE_COMMAND || outcome_of(note) ? label_of(note)->name : "";
}

static void describe_operation(const struct note *note, const struct part *part, char *text) {
    char count[32] = "", words[24];
    bool has_block = note->block != NO_BLOCK;
    if (note->count > 1)
        snprintf(count, sizeof count, " x %" PRIu64, note->count);
    snprintf(text, NOTE_TEXT_SIZE, "%s%s %s%s%s", label_of(note)->words, count, outcome_of(note),
             has_block ? ", " : "", has_block ? block_in_words(part, note->block, words) : "");
}

static void describe_command(const struct note *note, const struct part *part, char *text) {
    const struct label *label = label_of(note);
    char words[24];
    snprintf(text, NOTE_TEXT_SIZE, "%s%s%s", label->words, label->names_block ? ", " : "",
             label->names_block ? block_in_words(part, note->block, words) : "");
}

static void describe_cycle(const struct note *note, const struct part *part, char *text) {
    (void)part;
    int digits = note->width == 16 ? 4 : 2;
    if (note->kind == NOTE_STATUS)
        snprintf(text, NOTE_TEXT_SIZE, "status x %" PRIu64 " at %" PRIX32 "h, last %0*Xh",
                 note->count, note->address, digits, note->data);
    else
        snprintf(text, NOTE_TEXT_SIZE, "%s %0*Xh at %" PRIX32 "h",
                 note->kind == NOTE_READ ? "read" : "write", digits, note->data, note->address);
}

static void describe_missed(const struct note *note, const struct part *part, char *text) {
    (void)part;
    snprintf(text, NOTE_TEXT_SIZE, "%" PRIu64 " events were dropped here", note->count);
}

static void describe_power(const struct note *note, const struct part *part, char *text) {
    (void)part;
    snprintf(text, NOTE_TEXT_SIZE, "power %s, %u mV", note_name(note), note->data);
}

static void describe_pin(const struct note *note, const struct part *part, char *text) {
    (void)part;
    snprintf(text, NOTE_TEXT_SIZE, "%s %s", note_name(note),
             vnor_level_name(smaller(note->data, VNOR_LEVEL_VPP)));
}

static void describe_protection(const struct note *note, const struct part *part, char *text) {
    char words[24];
    snprintf(text, NOTE_TEXT_SIZE, "%s %s", block_in_words(part, note->block, words),
             note->data ? "protected" : "unprotected");
}

void note_describe(const struct note *note, const struct part *part, char text[NOTE_TEXT_SIZE]) {
    static void (*const describers[])(const struct note *, const struct part *, char *) = {
        [NOTE_MISSED] = describe_missed,
        [NOTE_FINDING] = mistake_describe,
        [NOTE_FINISHED] = describe_operation,
        [NOTE_FAILED] = describe_operation,
        [NOTE_INTERRUPTED] = describe_operation,
        [NOTE_POWER] = describe_power,
        [NOTE_PROTECTION] = describe_protection,
        [NOTE_READ] = describe_cycle,
        [NOTE_WRITE] = describe_cycle,
        [NOTE_STATUS] = describe_cycle,
        [NOTE_PIN] = describe_pin,
        [NOTE_COMMAND] = describe_command,
        [NOTE_STARTED] = describe_operation,
    };
    text[0] = '\0';
    if (note->kind < COUNT_OF(describers) && describers[note->kind])
        describers[note->kind](note, part, text);
}
