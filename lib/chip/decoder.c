/* The command interface: follows write cycles through the datasheets' command tables. */
#include "lib/chip/model.h"

/* How far a command has come. Each mode has one step at which its commands begin. */
enum step {
    STEP_FIRST,
    STEP_UNLOCK,
    STEP_COMMAND,
    STEP_PROGRAM_DATA,
    STEP_PAGE_DATA,
    STEP_ERASE_UNLOCK_1,
    STEP_ERASE_UNLOCK_2,
    STEP_ERASE_KIND,
    STEP_BYPASS_RESET,
    STEP_UNLOCK_IN_BYPASS, /* these two lead only to Read/Reset */
    STEP_RESET_IN_BYPASS,
    STEP_FIRST_IN_BYPASS,
    STEP_FIRST_IN_PROTECTION,
    STEP_ANY,
};

/* Where a cycle must be written, named as in x16 mode. */
enum place { AT_555, AT_2AA, AT_55, ANYWHERE };

/* What the chip must have for a row to be in its table. */
enum need { ALWAYS, IF_CFI, IF_RP, IF_EXTENDED, IF_FAST_X16, IF_FAST_X8 };

static const struct row {
    uint8_t step, data, place, next, command, need;
} rows[] = {
    /* clang-format off */
    /* A Program's rows come first, each at the number of its step. */
    {STEP_FIRST,               0xAA, AT_555,   STEP_UNLOCK,         0, ALWAYS},
    {STEP_UNLOCK,              0x55, AT_2AA,   STEP_COMMAND,        0, ALWAYS},
    {STEP_COMMAND,             0xA0, AT_555,   STEP_PROGRAM_DATA,   0, ALWAYS},
    {STEP_FIRST_IN_BYPASS,     0xA0, ANYWHERE, STEP_PROGRAM_DATA,   0, ALWAYS},
    {STEP_FIRST_IN_BYPASS,     0x90, ANYWHERE, STEP_BYPASS_RESET,   0, ALWAYS},
    {STEP_COMMAND,             0x80, AT_555,   STEP_ERASE_UNLOCK_1, 0, ALWAYS},
    {STEP_ERASE_UNLOCK_1,      0xAA, AT_555,   STEP_ERASE_UNLOCK_2, 0, ALWAYS},
    {STEP_ERASE_UNLOCK_2,      0x55, AT_2AA,   STEP_ERASE_KIND,     0, ALWAYS},
    {STEP_FIRST,               0x50, AT_555,   STEP_PAGE_DATA,      0, IF_FAST_X16},
    {STEP_FIRST_IN_BYPASS,     0x50, AT_555,   STEP_PAGE_DATA,      0, IF_FAST_X16},
    {STEP_FIRST,               0x55, AT_555,   STEP_PAGE_DATA,      0, IF_FAST_X8},
    {STEP_FIRST_IN_BYPASS,     0x55, AT_555,   STEP_PAGE_DATA,      0, IF_FAST_X8},

    {STEP_FIRST_IN_PROTECTION, 0xAA, AT_555,   STEP_UNLOCK,           0, ALWAYS},
    {STEP_FIRST_IN_BYPASS,     0xAA, AT_555,   STEP_UNLOCK_IN_BYPASS, 0, ALWAYS},
    {STEP_UNLOCK_IN_BYPASS,    0x55, AT_2AA,   STEP_RESET_IN_BYPASS,  0, ALWAYS},

    {STEP_ANY,                 0xF0, ANYWHERE, 0, COMMAND_RESET,          ALWAYS},
    {STEP_ERASE_KIND,          0x30, ANYWHERE, 0, COMMAND_BLOCK_ERASE,    ALWAYS},
    {STEP_ERASE_KIND,          0x10, AT_555,   0, COMMAND_CHIP_ERASE,     ALWAYS},
    {STEP_COMMAND,             0x90, AT_555,   0, COMMAND_AUTO_SELECT,    ALWAYS},
    {STEP_COMMAND,             0x20, AT_555,   0, COMMAND_BYPASS,         ALWAYS},
    {STEP_BYPASS_RESET,        0x00, ANYWHERE, 0, COMMAND_BYPASS_RESET,   ALWAYS},
    {STEP_FIRST,               0xB0, ANYWHERE, 0, COMMAND_SUSPEND,        ALWAYS},
    {STEP_FIRST,               0x30, ANYWHERE, 0, COMMAND_RESUME,         ALWAYS},
    {STEP_FIRST,               0x98, AT_55,    0, COMMAND_CFI,            IF_CFI},
    {STEP_COMMAND,             0x88, AT_555,   0, COMMAND_ENTER_EXTENDED, IF_EXTENDED},
    {STEP_FIRST,               0x00, ANYWHERE, 0, COMMAND_EXIT_EXTENDED,  IF_EXTENDED},
    {STEP_FIRST,               0x60, ANYWHERE, 0, COMMAND_PROTECT,        IF_RP},
    {STEP_FIRST_IN_PROTECTION, 0x60, ANYWHERE, 0, COMMAND_PROTECT,        ALWAYS},
    {STEP_FIRST_IN_PROTECTION, 0x40, ANYWHERE, 0, COMMAND_PROTECT_VERIFY, ALWAYS},
    /* clang-format on */
};

const char *decoder_expects(unsigned step) {
    static const char *const expected[] = {
        [STEP_UNLOCK] = "55h, the second unlock cycle",
        [STEP_COMMAND] = "a command of this part, such as 90h, A0h, 80h or 20h",
        [STEP_ERASE_UNLOCK_1] = "AAh, as an erase unlocks twice",
        [STEP_ERASE_UNLOCK_2] = "55h, as an erase unlocks twice",
        [STEP_ERASE_KIND] = "30h for Block Erase or 10h for Chip Erase",
        [STEP_BYPASS_RESET] = "00h, to complete Unlock Bypass Reset",
        [STEP_FIRST_IN_PROTECTION] = "60h, 40h or Read/Reset, in the protection sequence",
    };
    return step < COUNT_OF(expected) && expected[step] ? expected[step] : "another cycle";
}

/* A-1 is the lowest address line. */
static bool has_a_minus_1(const struct device *device) {
    return device->part->info.max_width == 16 && !chip_bus_shift(device->chip);
}

static uint32_t address_of(enum place place, bool with_a_minus_1) {
    static const uint16_t addresses[][2] = {
        [AT_555] = {0x555, 0xAAA}, [AT_2AA] = {0x2AA, 0x555}, [AT_55] = {0x55, 0xAA}};
    return addresses[place][with_a_minus_1];
}

uint32_t unlock_address(const struct device *device, unsigned which) {
    return address_of(which == 1 ? AT_555 : AT_2AA, has_a_minus_1(device));
}

uint32_t cfi_query_address(const struct device *device) {
    return address_of(AT_55, has_a_minus_1(device));
}

static bool is_met(const struct device *device, enum need need) {
    const struct part *part = device->part;
    switch (need) {
    case IF_CFI:
        return part->info.has_cfi;
    case IF_RP:
        return part_has_pin(part, VNOR_PIN_RP);
    case IF_EXTENDED:
        return part->info.extended_size;
    case IF_FAST_X16:
    case IF_FAST_X8:
        return part->traits->has_vpp && chip_bus_shift(device->chip) == (need == IF_FAST_X16);
    default:
        return true;
    }
}

static enum step present_step(const struct bus_state *bus) {
    if (bus->step)
        return bus->step;
    if (bus->mode == MODE_BYPASS)
        return STEP_FIRST_IN_BYPASS;
    return bus->mode == MODE_PROTECTION ? STEP_FIRST_IN_PROTECTION : STEP_FIRST;
}

static const struct row *find_row(const struct device *device, enum step step, uint8_t data) {
    for (const struct row *row = rows; row < rows + COUNT_OF(rows); row++)
        if (row->data == data && (row->step == step || row->step == STEP_ANY) &&
            (!row->need || is_met(device, row->need)))
            return row;
    return NULL;
}

static bool is_exactly_at(const struct device *device, uint32_t address, enum place place) {
    bool x8 = has_a_minus_1(device);
    return !((address ^ address_of(place, x8)) & (x8 ? 0xFFF : 0x7FF));
}

/* The address is right on all lines that commands compare but the two outermost. */
static bool is_near(const struct device *device, const struct cycle *cycle, enum place place) {
    bool x8 = has_a_minus_1(device);
    return !((cycle->address ^ address_of(place, x8)) & (x8 ? 0x7FE : 0x3FF));
}

/* Commands compare A-1 to A10. Lenient decoding lets the two outermost of those lines pass. */
static bool takes_address(const struct device *device, const struct cycle *cycle,
                          enum place place) {
    if (place == ANYWHERE || is_exactly_at(device, cycle->address, place))
        return true;
    bool x8 = has_a_minus_1(device);
    uint32_t right = address_of(place, x8), lines = x8 ? 0xFFF : 0x7FF;
    bool near = is_near(device, cycle, place);
    bool passes = near && device->chip->nv.config.decode == VNOR_DECODE_LENIENT;
    enum violation violation = passes ? VIOLATION_UNLOCK_TOLERATED : VIOLATION_UNLOCK_NEAR;
    if (!near)
        violation = (cycle->address ^ address_of(place, !x8)) & lines
                        ? VIOLATION_UNLOCK_ADDRESS
                        : VIOLATION_UNLOCK_OTHER_WIDTH;
    report_violation(device, violation, cycle, right);
    return passes;
}

/* A cycle that fits no command. Only Auto Select on the later parts, CFI and Unlock Bypass last
 * through one. */
static void break_sequence(const struct device *device, const struct cycle *cycle) {
    struct bus_state *bus = &device->chip->bus;
    bus->step = 0;
    bus->last_command = COMMAND_NONE;
    if (bus->mode == MODE_PROTECTION)
        protection_end_pulse(device, cycle);
    if (bus->mode == MODE_PROTECTION ||
        (bus->mode == MODE_AUTO_SELECT && device->part->traits->any_command_ends_auto_select))
        bus->mode = MODE_READ;
}

static void report_stray_cycle(const struct device *device, const struct cycle *cycle,
                               enum step step) {
    if (step == STEP_FIRST)
        report_violation(device, VIOLATION_FOREIGN_COMMAND, cycle, 0);
    else if (step == STEP_FIRST_IN_BYPASS)
        report_violation(device, VIOLATION_IN_BYPASS, cycle, 0);
    else
        report_violation(device, VIOLATION_BROKEN_SEQUENCE, cycle, step);
}

static enum command latch_page_data(struct chip *chip, const struct cycle *cycle) {
    struct page *page = &chip->bus.page;
    unsigned size = 1 + chip_bus_shift(chip), slot = cycle->offset % PAGE_SIZE;
    if (!page->written)
        page->offset = cycle->offset - slot;
    if (page->offset == cycle->offset - slot) {
        page->data |= (uint32_t)cycle->data << 8 * slot;
        page->filled |= ((1U << size) - 1) << slot;
    }
    page->written += size;
    return page->written >= PAGE_SIZE ? COMMAND_FAST_PROGRAM : COMMAND_NONE;
}

/* Returns the command that the cycle completes, if any. */
static enum command follow(const struct device *device, const struct cycle *cycle, enum step step,
                           const struct row *row) {
    struct bus_state *bus = &device->chip->bus;
    if (step == STEP_PROGRAM_DATA)
        return COMMAND_PROGRAM;
    if (step == STEP_PAGE_DATA)
        return latch_page_data(device->chip, cycle);
    if (!row && (step == STEP_UNLOCK_IN_BYPASS || step == STEP_RESET_IN_BYPASS)) {
        /* It was no Read/Reset, so the unlock cycles count for nothing and this one is a first. */
        report_violation(device, VIOLATION_IN_BYPASS, cycle, 0);
        step = STEP_FIRST_IN_BYPASS;
        row = find_row(device, step, cycle->data & 0xFF);
    }
    /* Elsewhere, 55h is likelier a stray unlock cycle and 50h another command set's. */
    if (row && row->next == STEP_PAGE_DATA && !is_near(device, cycle, row->place))
        row = NULL;
    if (!row)
        report_stray_cycle(device, cycle, step);
    if (!row || !takes_address(device, cycle, row->place)) {
        break_sequence(device, cycle);
        return COMMAND_NONE;
    }
    bus->step = row->next;
    if (row->next == STEP_PAGE_DATA)
        bus->page = (struct page){0};
    return row->command;
}

static void notice_writer(const struct device *device, const struct cycle *cycle) {
    struct chip *chip = device->chip;
    struct bus_state *bus = &chip->bus;
    if (!bus->step && (cycle->data & 0xFF) == 0xAA)
        bus->last_finding = 0;
    if (bus->writer != device->client && (bus->step || chip->erase.phase == ERASE_TIMEOUT))
        report_violation(device, VIOLATION_INTERLEAVED, cycle, bus->writer);
    bus->writer = device->client;
}

bool decoder_follow_program(const struct device *device, uint32_t address, uint16_t data) {
    struct bus_state *bus = &device->chip->bus;
    uint8_t step = bus->step;
    if (step >= STEP_PROGRAM_DATA || (data & 0xFF) != rows[step].data ||
        bus->writer != device->client || !is_exactly_at(device, address, rows[step].place))
        return false;
    bus->step = rows[step].next;
    return true;
}

vnor_status decoder_write(const struct device *device, const struct cycle *cycle) {
    struct chip *chip = device->chip;
    enum step step = present_step(&chip->bus);
    bool is_data = step == STEP_PROGRAM_DATA || step == STEP_PAGE_DATA;
    const struct row *row = is_data ? NULL : find_row(device, step, cycle->data & 0xFF);
    if (device->is_direct_client && (is_data || (row && row->command)) &&
        command_needs_daemon(device, row ? row->command : COMMAND_PROGRAM))
        return STATUS_DEFERRED;

    if (is_tracing(device))
        emit_cycle(device, VNOR_EVENT_WRITE, cycle, 0);
    notice_writer(device, cycle);
    if (controller_is_engaged(chip)) {
        command_while_busy(device, cycle);
        return VNOR_OK;
    }
    enum command command = follow(device, cycle, step, row);
    if (command) {
        chip->bus.step = 0;
        command_run(device, command, cycle);
        chip->bus.last_command = command;
    }
    return VNOR_OK;
}
