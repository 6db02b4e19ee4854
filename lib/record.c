#include "lib/record.h"

#include "lib/part.h"
#include "lib/util.h"

#include <string.h>

enum { FACTORY_NUMBER_SIZE = 16 };

void record_factory(struct chip_kept *kept, const struct chip_config *config, uint8_t *cells,
                    uint8_t *spare) {
    const vnor_part *part = &parts[config->part].facts;
    *kept = (struct chip_kept){.config = *config};
    memset(cells, 0xFF, part->size);
    memset(spare, 0, config_spare_size(&kept->config));
    memset(spare, 0xFF, part->extended_size);
    if (kept->config.factory_locked) {
        for (size_t i = 0; i < FACTORY_NUMBER_SIZE; i++)
            spare[i] = (uint8_t)seeded(&kept->config, SEED_FACTORY_NUMBER, i);
        kept->blocks[part->block_count].is_protected = true;
    }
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

static vnor_status check_fields(const struct chip_record *record, struct error *error) {
    const struct chip_kept *kept = &record->kept;
    if (config_check(&kept->config, error))
        return error->status;
    if (kept->fault_count > MAX_FAULTS || record->history.count > MAX_WEAR_SAMPLES)
        return fail(error, VNOR_E_LIMIT, "there are too many faults or wear samples");
    for (uint32_t i = 0; i < kept->fault_count; i++)
        if (fault_check(&parts[kept->config.part].facts, &kept->faults[i], error))
            return error->status;
    for (uint32_t block = 0; block < MAX_BLOCKS; block++)
        if (kept->blocks[block].erases > MAX_ERASES)
            return fail(error, VNOR_E_LIMIT, "block %u has an impossible erase count", block);
    if (kept->cut.kind > VNOR_CUT_TIME || kept->cut.millionths > MILLION)
        return fail(error, VNOR_E_INVALID, "the armed cut makes no sense");
    return VNOR_OK;
}

vnor_status record_check(const struct chip_record *record, struct error *error) {
    if (check_fields(record, error) == VNOR_OK)
        return VNOR_OK;
    return error->status = VNOR_E_CORRUPT;
}
