/*
 * The stages that move data. Each has two ways through a span: cell by cell on the bus, and a run
 * of cells at memory speed where nothing could tell the difference.
 */
#include "lib/chip/bus.h"
#include "lib/driver/stages.h"

#include <string.h>

enum {
    PROGRAM = 0xA0,
    PROGRAM_CYCLES = 4 + 2, /* the command, and the two reads that end the poll */
    LONGEST_NAP_NS = MS(2), /* on the real clock, programs catch up with the host this often */
};

/* Where a stage stands in its span. */
struct place {
    uint32_t offset, location, address;
    uint32_t left;  /* bytes from here to the end of the span */
    unsigned shift; /* a cell has 1 << shift bytes... */
    unsigned skip;  /* ...of which so many come before `offset`... */
    unsigned take;  /* ...and so many belong to the span */
};

static struct place place_of(const struct device *device, const struct job *job) {
    struct place place = {.offset = job->span.offset + job->cursor,
                          .left = job->span.size - job->cursor,
                          .shift = chip_bus_shift(device->chip)};
    uint32_t base = job->extended ? part_extended_offset(device->part) : 0;
    place.location = job_location(device, job, place.offset);
    place.address = (base + place.offset) >> place.shift;
    place.skip = place.offset & place.shift;
    place.take = min_u64((1U << place.shift) - place.skip, place.left);
    return place;
}

static bool must_pause(const struct device *device, struct run_budget *budget) {
    budget->wake_ns = chip_now(device->chip);
    return budget->cycles <= 0 || chip_now(device->chip) > budget->limit_ns;
}

/* How many bytes, in whole cells of `cell_ns` each, can pass unseen before `until_ns`. */
static uint32_t unseen_bytes(const struct device *device, const struct place *place,
                             uint64_t cell_ns, uint64_t until_ns) {
    const struct chip *chip = device->chip;
    until_ns = min_u64(until_ns, min_u64(chip_next_deadline(chip), MAX_TIME_NS));
    if (place->skip || is_tracing(device) || until_ns <= chip_now(chip))
        return 0;
    uint32_t cells = bytes_in_block(device, place->location, place->left) >> place->shift;
    return min_u64(cells, (until_ns - chip_now(chip) - 1) / cell_ns) << place->shift;
}

/* Cuts a run short of its first unstable cell. */
static uint32_t stable_bytes(const struct device *device, const struct place *place,
                             uint32_t size) {
    if (!device->unstable)
        return size;
    enum { STRIDE = 256 };
    uint32_t stable = 0;
    while (size - stable >= STRIDE && cells_are_stable(device, place->location + stable, STRIDE))
        stable += STRIDE;
    while (stable < size && !device->unstable[place->location + stable])
        stable++;
    return stable >> place->shift << place->shift;
}

/* Reads on from the cursor, and points `bytes` at what came; `cell` is room for one cell. */
static vnor_status read_some(const struct device *device, const struct job *job, uint8_t cell[2],
                             struct span *got, struct run_budget *budget) {
    struct chip *chip = device->chip;
    struct place place = place_of(device, job);
    uint32_t size =
        stable_bytes(device, &place, unseen_bytes(device, &place, cycle_ns(chip), NEVER));
    budget->cycles -= 1 + size / BYTES_PER_CYCLE_OF_BUDGET;
    if (size) {
        chip->bus.counters.now_ns += (uint64_t)(size >> place.shift) * cycle_ns(chip);
        *got = (struct span){place.offset, size, cell_bytes(device, place.location)};
        return VNOR_OK;
    }
    uint16_t data;
    vnor_status status = chip_read(device, place.address, &data);
    cell[0] = data & 0xFF, cell[1] = data >> 8;
    *got = (struct span){place.offset, place.take, cell + place.skip};
    return status;
}

static vnor_status compare(const struct device *device, struct job *job, struct span got) {
    const uint8_t *wanted = job->span.data + job->cursor;
    if (!memcmp(got.data, wanted, got.size))
        return VNOR_OK;
    uint32_t at = 0;
    while (at < got.size - 1 && got.data[at] == wanted[at])
        at++;
    /* On the bus, the cells after this one would not have been read. */
    uint64_t unread_cells = (got.size - 1 - at) >> chip_bus_shift(device->chip);
    device->chip->bus.counters.now_ns -= unread_cells * cycle_ns(device->chip);
    return fail_at(&job->error, VNOR_E_MISMATCH, got.offset + at,
                   "it holds %02Xh where %02Xh is expected", got.data[at], wanted[at]);
}

static vnor_status read_span(const struct device *device, struct job *job,
                             struct run_budget *budget, bool verifies) {
    while (job->cursor < job->span.size) {
        if (must_pause(device, budget))
            return STATUS_PENDING;
        uint8_t cell[2];
        struct span got;
        vnor_status status = read_some(device, job, cell, &got, budget);
        if (status || (verifies && (status = compare(device, job, got))))
            return status;
        if (!verifies)
            memcpy(job->buffer + job->cursor, got.data, got.size);
        job->cursor += got.size;
    }
    return VNOR_OK;
}

vnor_status stage_read(const struct device *device, struct job *job, struct run_budget *budget) {
    return read_span(device, job, budget, false);
}

vnor_status stage_verify(const struct device *device, struct job *job, struct run_budget *budget) {
    return read_span(device, job, budget, true);
}

/* ---- Programming. A cell that holds its data already is left alone. ---- */

static uint64_t cell_program_ns(const struct device *device, uint32_t block) {
    return program_fixed_duration(device, block) + PROGRAM_CYCLES * cycle_ns(device->chip);
}

/* Cuts a run short of the first byte that a fault touches. */
static uint32_t healthy_bytes(const struct chip *chip, const struct place *place, uint32_t size) {
    while (size && any_fault_touches(chip, (vnor_extent){place->location, size}))
        size = size / 2 >> place->shift << place->shift;
    return size;
}

/* Returns the bytes that it has passed, which may be none. */
static uint32_t program_run(const struct device *device, const struct place *place,
                            const uint8_t *data, uint32_t block, struct run_budget *budget) {
    struct chip *chip = device->chip;
    if (chip->nv.config.timing == VNOR_TIMING_RANDOM || supply_is_low(device))
        return 0;
    uint64_t cell_ns = cell_program_ns(device, block);
    uint32_t size = unseen_bytes(device, place, cell_ns, budget->limit_ns);
    size = min_u64(size >> place->shift, cut_spared_operations(chip)) << place->shift;
    size = stable_bytes(device, place, healthy_bytes(chip, place, size));

    uint64_t count =
        cells_program_run(cell_bytes(device, place->location), data, size, 1U << place->shift);
    budget->cycles -= size / BYTES_PER_CYCLE_OF_BUDGET;
    if (count) {
        chip->bus.counters.now_ns += count * cell_ns;
        chip->bus.counters.operations += count;
        chip->bus.status_reads = 2;
        chip->bus.writer = device->client;
        emit_program(device, VNOR_EVENT_FINISHED, place->location, count,
                     chip->bus.counters.operations);
    }
    return size;
}

/* Starts a Program of the cell, if it needs one. Its other byte is programmed as it is. */
static void start_cell(const struct device *device, struct job *job, const struct place *place) {
    unsigned size = 1U << place->shift;
    uint32_t location = place->location - place->skip;
    uint32_t unstable = unstable_bits(device, location, size);
    uint32_t held = load_bytes(cell_bytes(device, location), size) | unstable;
    uint32_t mask = (place->take == 2 ? 0xFFFFU : 0xFFU) << 8 * place->skip;
    uint32_t data = load_bytes(job->span.data + job->cursor, place->take) << 8 * place->skip;
    if ((held & mask) == data)
        return;
    send_command(device, PROGRAM);
    chip_write(device, place->address, (held & ~mask) | data);
    job->poll_address = place->address;
    job->is_operating = true;
}

static vnor_status finish_cell(const struct device *device, struct job *job,
                               const struct place *place, uint32_t block,
                               struct run_budget *budget) {
    vnor_status status = await_operation(device, job, budget);
    if (status == STATUS_PENDING) {
        uint64_t rest_ns =
            ((place->left - place->take) >> place->shift) * cell_program_ns(device, block);
        budget->wake_ns = saturating_add(budget->wake_ns, min_u64(rest_ns, LONGEST_NAP_NS));
    }
    if (!status && controller_has_failed(device->chip))
        return fail_at(&job->error, VNOR_E_FAILED, place->offset,
                       "the cell failed to program (DQ5)");
    return status;
}

vnor_status stage_program(const struct device *device, struct job *job, struct run_budget *budget) {
    while (job->cursor < job->span.size) {
        struct place place = place_of(device, job);
        uint32_t block = block_of(device, place.location), passed = 0;
        if (!job->is_operating) {
            if (must_pause(device, budget))
                return STATUS_PENDING;
            if (check_unguarded(device, job, block, place.offset))
                return job->error.status;
            passed = program_run(device, &place, job->span.data + job->cursor, block, budget);
            if (!passed)
                start_cell(device, job, &place);
            budget->cycles -= PROGRAM_CYCLES;
        }
        vnor_status status =
            job->is_operating ? finish_cell(device, job, &place, block, budget) : VNOR_OK;
        if (status)
            return status;
        job->cursor += passed ? passed : place.take;
    }
    return VNOR_OK;
}
