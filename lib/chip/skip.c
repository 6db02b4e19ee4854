#include "lib/chip/skip.h"
#include "lib/chip/clock.h"
#include "lib/chip/status.h"

enum {
    READS_BEFORE_SKIP = 4,
    POLLS_BEFORE_STRETCH = 50000, /* These take a second or two over the socket. */
    STRETCH_SHARE = 256,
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

/* A driver reads DQ3 between the blocks of its list, so the erase time-out keeps the usual number
 * of reads. */
bool skip_is_due(const struct device *device) {
    const struct chip *chip = device->chip;
    if (chip->nv.config.clock != VNOR_CLOCK_SKIP)
        return false;
    struct pace pace = current_pace(chip);
    if (pace.is_slow)
        return has_polled_enough(device) || chip_is_hung(chip);
    bool is_usual = !pace.reads_before_skip || chip->erase.phase == ERASE_TIMEOUT;
    return chip->bus.status_reads >= (is_usual ? READS_BEFORE_SKIP : pace.reads_before_skip) - 1;
}

uint64_t skip_target(const struct device *device) {
    const struct chip *chip = device->chip;
    uint64_t deadline_ns = chip_next_deadline(chip), so_far_ns = waited_ns(chip);
    if (deadline_ns != NEVER && !current_pace(chip).is_slow)
        return deadline_ns;
    if (so_far_ns > LONGEST_STRETCH_NS)
        return deadline_ns;
    return min_u64(deadline_ns, saturating_add(chip_now(chip), so_far_ns / STRETCH_SHARE));
}
