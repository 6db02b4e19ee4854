/* The chip model as its hosts see it: the daemon, a direct client, and libvnor-chip. */
#ifndef LIB_CHIP_H
#define LIB_CHIP_H

#include "lib/note.h"
#include "lib/state.h"

/* Two more results, which never leave the process. */
#define STATUS_PENDING ((vnor_status)100)  /* not over yet: call again, see struct pace */
#define STATUS_DEFERRED ((vnor_status)101) /* a guest may not do this; nothing has been done */

/*
 * A chip with what surrounds it. The host fills this in and the model trusts it, so it is `part`,
 * and not the state, that says how large the memories are.
 *
 * A guest runs the model on behalf of the real host. It reads and programs; what would change
 * anything but the bus_state, such as an erase, protection or a cut, is deferred to the host.
 */
struct device {
    struct chip *chip;
    const struct part *part;
    uint8_t *cells, *extended;
    uint8_t *unstable; /* a mask by location; NULL if the chip's bits are never unstable */
    void (*listen)(void *context, const struct note *note);
    void *context;
    enum interest interest;
    uint32_t client; /* who drives the bus */
    bool is_guest;
};

static inline void device_set_memory(struct device *device, const struct part *part, bool unstable,
                                     uint8_t *cells, uint8_t *spare) {
    device->part = part;
    device->cells = cells;
    device->extended = spare;
    device->unstable = unstable ? spare + part->facts.extended_size : NULL;
}

/* Gives a chip whose `kept` is set the state of one that has been on for a while. */
void chip_start(struct chip *chip, const struct chip_counters *counters);

/* ---- Time ---- */

static inline uint64_t chip_now(const struct chip *chip) {
    return chip->bus.counters.now_ns;
}

static inline uint64_t chip_next_event(const struct chip *chip) {
    const uint64_t *due = chip->due_ns;
    return smaller(smaller(smaller(due[DUE_CUT], due[DUE_AWAKE]), due[DUE_PROGRAM]),
                   smaller(due[DUE_ERASE], due[DUE_SUSPEND]));
}

/* The next event that a guest may not settle. */
uint64_t chip_next_host_event(const struct chip *chip);
/* Settles all that is due by `time_ns`. Time never goes back. False if it is deferred. */
bool chip_advance(const struct device *device, uint64_t time_ns);

/* How far work that takes time may go in one call. */
struct pace {
    uint64_t limit_ns; /* do not wait past this device time; a few cycles may run over it */
    int64_t budget;    /* stop when this is spent; a bus cycle costs 1 */
    uint64_t wake_ns;  /* with STATUS_PENDING: the device time at which there is more to do */
};

#define UNHURRIED ((struct pace){.limit_ns = NEVER, .budget = INT64_MAX})

/* ---- The bus ---- */

vnor_status chip_write(const struct device *device, uint32_t address, uint16_t data);

vnor_status pin_check(const struct part *part, uint32_t pin, uint32_t level, struct error *error);
vnor_status supply_check(const struct part *part, uint32_t millivolts, struct error *error);
void chip_set_pin(const struct device *device, vnor_pin pin, vnor_level level);
void chip_set_supply(const struct device *device, uint16_t millivolts);

static inline bool chip_is_powered(const struct chip *chip) {
    return !(chip->pins.hindrances & HINDERED_UNPOWERED);
}

/* Bytes in a bus cycle, less one: the shift from an address to an offset. */
static inline unsigned chip_bus_shift(const struct chip *chip) {
    return chip->pins.levels[VNOR_PIN_BYTE] == VNOR_LEVEL_HIGH;
}

/* Most cycles find a chip at rest: in Read mode, with nothing going on or due before they end. */
static inline bool chip_is_at_rest(const struct chip *chip) {
    const struct bus_state *bus = &chip->bus;
    return !(chip->pins.hindrances | chip->erase.phase | bus->program.phase | bus->mode |
             bus->in_extended_block | bus->last_finding) &&
           chip_now(chip) + chip->kept.config.grade_ns <
               smaller(chip->due_ns[DUE_CUT], MAX_TIME_NS);
}

/* chip_read() for that case alone, on stable cells and with no trace. False if it is not so. */
static inline bool chip_read_at_rest(struct chip *chip, const uint8_t *cells, uint32_t size,
                                     uint32_t address, uint16_t *data) {
    if (!chip_is_at_rest(chip))
        return false;
    chip->bus.counters.now_ns += chip->kept.config.grade_ns;
    if (chip_bus_shift(chip)) {
        const uint8_t *word = cells + (2 * address & (size - 1));
        *data = word[0] | word[1] << 8;
    } else {
        *data = cells[address & (size - 1)];
    }
    return true;
}

vnor_status chip_read_in_any_state(const struct device *device, uint32_t address, uint16_t *data);

static inline vnor_status chip_read(const struct device *device, uint32_t address, uint16_t *data) {
    if (!device->unstable && device->interest != WANTS_TRACE &&
        chip_read_at_rest(device->chip, device->cells, device->part->facts.size, address, data))
        return VNOR_OK;
    return chip_read_in_any_state(device, address, data);
}

/* RB is released. */
bool chip_is_ready(const struct device *device);
/* The controller is at work, as opposed to idle, suspended or failed. */
bool chip_is_working(const struct chip *chip);
const char *chip_mode_in_words(const struct chip *chip);
/* Why a cycle or a wait gave `status`. */
vnor_status chip_explain(vnor_status status, struct error *error);

/* ---- Handing the bus over: no bus cycle, and no finding ---- */

/* The client whose command the chip is in the middle of, or 0. A Block Erase counts as that for as
 * long as it takes further blocks. */
uint32_t chip_command_sender(const struct chip *chip);
/* Forgets a half-sent command. A Block Erase goes on with the blocks that it has, and no more. */
void chip_drop_command(struct chip *chip);
/* Raises RP, if `client` has left it low. */
void chip_release_reset(const struct device *device, uint32_t client);
/* Gives the pins that `client` has left at VID or VPP their usual levels. */
void chip_release_high_voltages(const struct device *device, uint32_t client);
/* Clears the errors of a chip that is not working, and leaves every mode. Returns true if that has
 * resumed a suspended erase, which the caller must then wait for. */
bool chip_leave_modes(const struct device *device);

/* Makes a copy of a guest's state consistent, at whichever instruction the guest has stopped. Each
 * of its programs has then either not begun, or will end as usual. */
void chip_repair(struct chip *guests, const struct chip *hosts);
/* Takes over what a guest may have changed in its copy, where it cannot have let time pass beyond
 * `latest_ns`. False if that makes no sense. */
bool chip_adopt(struct chip *chip, const struct chip *guests, uint64_t latest_ns);

/* ---- The harness: no bus cycle, no time ---- */

vnor_status range_check(uint32_t offset, size_t size, uint32_t end, struct error *error);
vnor_status segments_check(const vnor_segment *segments, size_t count, uint32_t end,
                           struct error *error);
vnor_status block_set_from_list(const struct part *part, const uint32_t *blocks, size_t count,
                                struct block_set *set, struct error *error);

vnor_status chip_load(const struct device *device, const vnor_segment *segments, size_t count,
                      struct error *error);
void chip_set_protection(const struct device *device, const struct block_set *blocks,
                         bool is_protected);
vnor_status chip_set_erases(const struct device *device, const struct block_set *blocks,
                            uint64_t erases, struct error *error);
vnor_status chip_age(const struct device *device, double years, uint64_t *leaked_bits,
                     struct error *error);

vnor_status chip_add_fault(const struct device *device, const vnor_fault *fault, uint32_t *id,
                           struct error *error);
/* `id` 0 clears all. */
vnor_status chip_clear_fault(const struct device *device, uint32_t id, struct error *error);
vnor_fault fault_to_public(const struct chip_fault *fault);

vnor_status chip_arm_cut(const struct device *device, const vnor_cut *cut, struct error *error);
vnor_cut chip_armed_cut(const struct chip *chip);

#endif
