/* These functions create and check a chip's non-volatile state, and start a chip from it. */
#include "lib/chip/nonvolatile.h"

#include "lib/base/numbers.h"
#include "lib/chip/clock.h"
#include "lib/chip/cut.h"
#include "lib/part/part.h"

#include <string.h>

/* A factory-locked Extended Block starts with a number of this many bytes (M29DW323D Table 31). */
enum { FACTORY_NUMBER_SIZE = 16 };

void factory_set_blocks(const struct chip_config *config, struct chip_block *blocks) {
    blocks[config->part.info.block_count].is_protected = config->factory_locked;
}

void factory_fill_extended(const struct chip_config *config, uint8_t *extended) {
    memset(extended, 0xFF, config->part.info.extended_size);
    for (size_t i = 0; config->factory_locked && i < FACTORY_NUMBER_SIZE; i++)
        extended[i] = (uint8_t)seeded(config, SEED_FACTORY_NUMBER, i);
}

vnor_status fault_check(const vnor_part *part, const struct chip_fault *fault,
                        struct error *error) {
    bool of_one_bit = fault->kind <= VNOR_FAULT_FLIP;
    if (!vnor_fault_name(fault->kind))
        return fail(error, VNOR_E_INVALID, "there is no such kind of fault");
    if (fault->bit > 7)
        return fail(error, VNOR_E_INVALID, "a byte has bits 0 to 7");
    if (!fault->size || (of_one_bit && fault->size != 1))
        return fail(error, VNOR_E_INVALID, "a %s fault cannot cover %u bytes",
                    vnor_fault_name(fault->kind), fault->size);
    if (fault->offset >= part->size || fault->size > part->size - fault->offset)
        return fail_at(error, VNOR_E_RANGE, fault->offset,
                       "the fault lies past the end of the chip, which holds 0x%X bytes",
                       part->size);
    return VNOR_OK;
}

static bool run_is_sound(const struct stored_run *run, uint32_t block_count) {
    const struct run_progress *progress = &run->progress;
    if (progress->state == RUN_NONE)
        return true;
    bool is_complete = progress->cycles && progress->cycles_done >= progress->cycles;
    return progress->state <= RUN_FAILED && is_complete == (progress->state == RUN_PASSED) &&
           progress->block < block_count && block_set_has(&run->blocks, progress->block) &&
           block_set_next(&run->blocks, block_count, MAX_BLOCKS) == MAX_BLOCKS;
}

static vnor_status check_fields(const struct chip_record *record, struct error *error) {
    const struct nv_state *nv = &record->nv;
    if (config_check(&nv->config, error))
        return error->status;
    if (nv->fault_count > MAX_FAULTS || record->history.count > MAX_WEAR_SAMPLES)
        return fail(error, VNOR_E_LIMIT, "there are too many faults or wear samples");
    for (uint32_t i = 0; i < nv->fault_count; i++)
        if (fault_check(&nv->config.part.info, &nv->faults[i], error))
            return error->status;
    for (uint32_t block = 0; block < part_block_states(&nv->config.part); block++) {
        if (record->blocks[block].erases > MAX_ERASES)
            return fail(error, VNOR_E_LIMIT, "block %u has an impossible erase count", block);
        if (record->blocks[block].weakness > (nv->config.unstable ? WEAK_FAILS_PROGRAMS : WEAK_NOT))
            return fail(error, VNOR_E_INVALID, "block %u cannot be weak in that way", block);
    }
    if (nv->cut.kind > VNOR_CUT_TIME || nv->cut.millionths > MILLION ||
        !vnor_tear_name(nv->cut.tear))
        return fail(error, VNOR_E_INVALID, "the armed cut makes no sense");
    if (!run_is_sound(&record->run, nv->config.part.info.block_count))
        return fail(error, VNOR_E_INVALID, "the endurance run makes no sense");
    return VNOR_OK;
}

vnor_status record_check(const struct chip_record *record, struct error *error) {
    if (check_fields(record, error) == VNOR_OK)
        return VNOR_OK;
    error->status = VNOR_E_CORRUPT;
    return error->status;
}

void chip_start(struct chip *chip, const struct chip_counters *counters) {
    const struct nv_state *nv = &chip->nv;
    const struct part *part = &nv->config.part;
    memset(chip, 0, offsetof(struct chip, nv));
    chip->bus.counters = *counters;
    if (chip_now(chip) > MAX_TIME_NS)
        chip_clock_rewind_to(chip, MAX_TIME_NS);
    for (enum due which = 0; which < DUE_COUNT; which++)
        chip->due_ns[which] = NEVER;

    chip->pins.supply_mv = part->info.supply_mv;
    for (vnor_pin pin = VNOR_PIN_RP; pin <= VNOR_PIN_BYTE; pin++)
        chip->pins.levels[pin] = part_has_pin(part, pin) ? VNOR_LEVEL_HIGH : VNOR_LEVEL_LOGIC;
    if (part->info.max_width == 16)
        chip->pins.levels[VNOR_PIN_BYTE] =
            nv->config.width == 16 ? VNOR_LEVEL_HIGH : VNOR_LEVEL_LOW;

    /* An armed cut survives a restart, unless its operation had already started and is now lost. */
    if (nv->cut.kind == VNOR_CUT_TIME)
        chip->due_ns[DUE_CUT] = nv->cut.time_ns;
    else if (nv->cut.operation <= counters->operations)
        cut_disarm_for_operation(chip, nv->cut.operation);
}
