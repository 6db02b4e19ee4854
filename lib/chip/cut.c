/* These functions arm a power cut, and make it happen at the right moment. */
#include "lib/chip/cut.h"
#include "lib/chip/clock.h"
#include "lib/chip/harness.h"
#include "lib/chip/pins.h"

#include <inttypes.h>

static bool aims_at_operation(const struct chip_cut *cut) {
    return cut->kind != VNOR_CUT_NONE && cut->kind != VNOR_CUT_TIME;
}

static void set_cut(struct chip *chip, struct chip_cut cut) {
    chip->nv.cut = cut;
    chip->nv_changed = true;
    chip->due_ns[DUE_CUT] = cut.kind == VNOR_CUT_TIME ? cut.time_ns : NEVER;
}

void cut_fire(const struct device *device) {
    set_cut(device->chip, (struct chip_cut){0});
    chip_set_supply(device, 0);
}

uint64_t cut_operations_before(const struct chip *chip) {
    const struct chip_cut *cut = &chip->nv.cut;
    uint64_t started = chip->bus.counters.operations;
    if (!aims_at_operation(cut) || cut->operation <= started)
        return NEVER;
    return cut->operation - started - 1;
}

uint64_t cut_begin_operation(const struct device *device, uint64_t duration_ns) {
    struct chip *chip = device->chip;
    const struct chip_cut *cut = &chip->nv.cut;
    if (cut_operations_before(chip) == 0) {
        if (cut->kind == VNOR_CUT_BEFORE) {
            cut_fire(device);
            return 0;
        }
        if (cut->kind == VNOR_CUT_INSIDE)
            chip->due_ns[DUE_CUT] =
                saturating_add(chip_now(chip), scale(duration_ns, cut->millionths));
    }
    return ++chip->bus.counters.operations;
}

/* A cut inside an erase also happens here, if the erase ended earlier than planned. */
void cut_after_operation(const struct device *device, uint64_t number) {
    const struct chip_cut *cut = &device->chip->nv.cut;
    if (aims_at_operation(cut) && cut->operation == number)
        cut_fire(device);
}

void cut_disarm_for_operation(struct chip *chip, uint64_t number) {
    if (aims_at_operation(&chip->nv.cut) && chip->nv.cut.operation == number)
        set_cut(chip, (struct chip_cut){0});
}

vnor_status chip_arm_cut(const struct device *device, const vnor_cut *cut, struct error *error) {
    struct chip *chip = device->chip;
    struct chip_cut armed = {.kind = cut->kind};
    if ((unsigned)cut->kind > VNOR_CUT_TIME)
        return fail(error, VNOR_E_INVALID, "there is no such kind of cut");
    if (cut->kind == VNOR_CUT_TIME) {
        if (cut->time_ns < chip_now(chip) || cut->time_ns > MAX_TIME_NS)
            return fail(error, VNOR_E_INVALID,
                        "device time will never be %" PRIu64 " ns; it is %" PRIu64 " ns now",
                        cut->time_ns, chip_now(chip));
        armed.time_ns = cut->time_ns;
    }
    if (aims_at_operation(&armed)) {
        if (cut->operation < 1 || cut->operation > INT64_MAX / 2)
            return fail(error, VNOR_E_INVALID, "operations count from 1, and up to 2^62");
        armed.operation = chip->bus.counters.operations + cut->operation;
    }
    if (cut->kind == VNOR_CUT_INSIDE) {
        if (!(cut->fraction >= 0 && cut->fraction <= 1))
            return fail(error, VNOR_E_INVALID, "a fraction is 0 to 1, not %g", cut->fraction);
        armed.millionths = (uint32_t)(cut->fraction * 2 * MILLION + 1) / 2;
    }
    set_cut(chip, armed);
    chip_advance(device, chip_now(chip));
    return VNOR_OK;
}

vnor_cut chip_armed_cut(const struct chip *chip) {
    const struct chip_cut *cut = &chip->nv.cut;
    uint64_t operations_before = cut_operations_before(chip);
    return (vnor_cut){.struct_size = sizeof(vnor_cut),
                      .kind = cut->kind,
                      .operation = operations_before == NEVER ? 0 : operations_before + 1,
                      .fraction = (double)cut->millionths / MILLION,
                      .time_ns = cut->time_ns};
}
