#include "lib/chip/skip.h"
#include "lib/chip/clock.h"
#include "lib/chip/status.h"

enum {
    READS_BEFORE_SKIP = 4,
    /* A right driver reads status between the blocks of its list, and must not be made late. */
    ADVERSE_READS_IN_ERASE_TIMEOUT = 64,
    POLLS_BEFORE_STRETCH = 50000, /* These take a second or two over the socket. */
    STRETCH_SHARE = 256,
    LONGEST_STEP_NS = US(900), /* A counter of milliseconds then misses no tick. */
};

/* No time-out is this long, and a driver that has none must not run the clock to its end. */
#define LONGEST_STRETCH_NS SECONDS(3600)

static struct pace current_pace(const struct chip *chip) {
    return chip->bus.program.phase ? chip->bus.program.pace : chip->erase.pace;
}

static uint64_t waited_ns(const struct chip *chip) {
    return chip_now(chip) -
           (chip->bus.program.phase ? chip->bus.program.started_ns : chip->erase.commanded_ns);
}

/* In its own process a driver polls through the longest Block Erase in a second or two. Only a Chip
 * Erase or a list of blocks takes longer. */
static bool has_polled_enough(const struct device *device) {
    return device->chip->bus.reads.polls >= POLLS_BEFORE_STRETCH &&
           (device->polls_over_socket ||
            waited_ns(device->chip) > device->part->info.block_erase_max_ns + MS(1));
}

static unsigned reads_before_skip(const struct chip *chip, struct pace pace) {
    if (!pace.reads_before_skip || pace.is_slow)
        return READS_BEFORE_SKIP;
    return chip->erase.phase == ERASE_TIMEOUT ? ADVERSE_READS_IN_ERASE_TIMEOUT
                                              : pace.reads_before_skip;
}

bool skip_is_due(const struct device *device) {
    const struct chip *chip = device->chip;
    if (chip->nv.config.clock != VNOR_CLOCK_SKIP)
        return false;
    if (!chip->nv.config.adverse)
        return chip->bus.status_reads >= READS_BEFORE_SKIP - 1;
    struct pace pace = current_pace(chip);
    if (pace.is_slow && !has_polled_enough(device) && !chip_is_hung(chip))
        return false;
    return chip->bus.status_reads >= reads_before_skip(chip, pace) - 1;
}

uint64_t skip_target(const struct device *device) {
    const struct chip *chip = device->chip;
    uint64_t deadline_ns = chip_next_deadline(chip), so_far_ns = waited_ns(chip);
    if (deadline_ns != NEVER && !current_pace(chip).is_slow)
        return deadline_ns;
    if (so_far_ns > LONGEST_STRETCH_NS)
        return deadline_ns;
    uint64_t step_ns = min_u64(so_far_ns / STRETCH_SHARE, LONGEST_STEP_NS);
    return min_u64(deadline_ns, saturating_add(chip_now(chip), step_ns));
}
