/* This is the stage that programs data. A cell that holds its data already is left alone. On a part
 * with a write buffer, each page is one operation. */
#include "lib/chip/bus.h"
#include "lib/chip/controller.h"
#include "lib/chip/cut.h"
#include "lib/chip/faults.h"
#include "lib/chip/tearing.h"
#include "lib/chip/versions.h"
#include "lib/chip/write_buffer.h"
#include "lib/driver/cursor.h"

#include <string.h>

enum {
    COMMAND_CYCLES = 4,
    BUFFER_CYCLES = 5, /* beside those of the data */
    POLL_CYCLES = 2,   /* after the end of the operation */
    PROGRAM_CYCLES = COMMAND_CYCLES + POLL_CYCLES,
    MOST_BYTES_IN_X8 = 0x100,   /* The count has only eight bits then. */
    MAX_EXTRA_SLEEP_NS = MS(2), /* the longest extra sleep; see finish_operation() */
};

/* Returns the bytes that one operation can program: those of a page, or of a cell. */
static uint32_t page_size(const struct device *device) {
    unsigned shift = chip_bus_shift(device->chip);
    if (!device->part->info.write_buffer_size)
        return 1U << shift;
    uint32_t size = write_buffer_page_size(device);
    return shift ? size : min_u64(size, MOST_BYTES_IN_X8);
}

/* Returns the bytes from the cursor to the end of its page or of the span. */
static uint32_t bytes_in_page(const struct device *device, const struct position *position) {
    return min_u64(page_size(device) - (position->location & (page_size(device) - 1)),
                   position->left);
}

/* Returns the range of `wanted` from the first cell that differs from `held` to the last. */
static vnor_extent differing_cells(const uint8_t *held, const uint8_t *wanted, uint32_t size,
                                   unsigned shift) {
    uint32_t start = 0;
    while (start < size && held[start] == wanted[start])
        start++;
    while (size > start && held[size - 1] == wanted[size - 1])
        size--;
    if (start == size)
        return (vnor_extent){0};
    start = start >> shift << shift;
    return (vnor_extent){start, ((size + shift) >> shift << shift) - start};
}

/* Returns how many cycles the command for that many cells has. A single cell is quicker without the
 * buffer. */
static uint32_t command_cycles(uint32_t cells) {
    return cells > 1 ? BUFFER_CYCLES + cells : COMMAND_CYCLES;
}

static uint64_t operation_ns(const struct device *device, uint32_t block, uint32_t cells) {
    return saturating_add(program_fixed_duration(device, block, cells > 1),
                          (uint64_t)(command_cycles(cells) + POLL_CYCLES) * cycle_ns(device->chip));
}

uint64_t program_block_ns(const struct device *device, uint32_t block) {
    uint32_t page = page_size(device);
    return part_block(device->part, block).size / page *
           operation_ns(device, block, page >> chip_bus_shift(device->chip));
}

/* ---- The fast path ---- */

/* Shortens a run of `size` bytes, by halves, until no fault touches it. */
static uint32_t fault_free_bytes(const struct chip *chip, const struct position *position,
                                 uint32_t size) {
    while (size && any_fault_touches(chip, (vnor_extent){position->location, size}))
        size = size / 2 >> position->shift << position->shift;
    return size;
}

/* Programs cells one by one, and returns how many operations that has taken. */
static uint64_t run_cells(const struct device *device, struct job *job, struct span run,
                          uint32_t block) {
    struct chip *chip = device->chip;
    uint64_t cell_ns = operation_ns(device, block, 1), cycle = cycle_ns(chip);
    struct change change = {.kind = CHANGE_PROGRAM_RUN,
                            .time_ns = COMMAND_CYCLES * cycle,
                            .duration_ns = cell_ns - PROGRAM_CYCLES * cycle,
                            .place = run.offset,
                            .detail = cell_ns,
                            .size = run.size};
    record_change(device, change, run.data);
    uint64_t count = cells_program_run(cell_bytes(device, run.offset), run.data, run.size,
                                       1U << chip_bus_shift(chip));
    chip_clock_add(chip, count * cell_ns);
    job->programmed_bytes += count << chip_bus_shift(chip);
    return count;
}

/* Does the same page by page. */
static uint64_t run_pages(const struct device *device, struct job *job, struct span run,
                          uint32_t block) {
    struct chip *chip = device->chip;
    const uint64_t durations_ns[] = {program_fixed_duration(device, block, false),
                                     program_fixed_duration(device, block, true)};
    unsigned shift = chip_bus_shift(chip);
    uint8_t *cells = cell_bytes(device, run.offset);
    uint64_t count = 0;
    for (uint32_t page = page_size(device), done = 0, size; done < run.size; done += size) {
        size = min_u64(page - ((run.offset + done) & (page - 1)), run.size - done);
        vnor_extent part = differing_cells(cells + done, run.data + done, size, shift);
        if (!part.size)
            continue;
        struct change change = {.kind = CHANGE_PROGRAM,
                                .time_ns =
                                    (uint64_t)command_cycles(part.size >> shift) * cycle_ns(chip),
                                .duration_ns = durations_ns[part.size >> shift > 1],
                                .place = run.offset + done + part.offset,
                                .size = part.size};
        record_change(device, change, run.data + done + part.offset);
        chip_clock_add(chip, change.time_ns + change.duration_ns +
                                 (uint64_t)POLL_CYCLES * cycle_ns(chip));
        job->programmed_bytes += part.size;
        count++;
    }
    cells_program_run(cells, run.data, run.size, 1U << shift);
    return count;
}

/* Returns how many bytes the fast path may program. They end where a page or the span does. */
static uint32_t run_size(const struct device *device, const struct position *position,
                         uint32_t block, const struct run_budget *budget) {
    const struct chip *chip = device->chip;
    if (chip->nv.config.timing == VNOR_TIMING_RANDOM || supply_is_low(device) ||
        block_weakness(device, block) == WEAK_FAILS_PROGRAMS)
        return 0;

    /* The limits count whole pages, so a first one that is not whole goes alone. */
    uint32_t page = page_size(device), page_cells = page >> position->shift;
    uint32_t first = bytes_in_page(device, position);
    uint64_t page_ns =
        max_u64(operation_ns(device, block, page_cells), operation_ns(device, block, 1));
    uint64_t pages =
        min_u64(fast_path_bytes(device, position, page_ns, budget->limit_ns) >> position->shift,
                cut_operations_before(chip));
    uint32_t size = min_u64(
        first < page ? min_u64(pages, 1) * first : pages * page,
        bytes_in_block(device, position->location, min_u64(position->left, MAX_CHANGE_SIZE)));
    size =
        stable_bytes(device, position,
                     fault_free_bytes(chip, position, size >> position->shift << position->shift));
    return size == first ? size : size - size % page;
}

/* Programs a run of cells on the fast path. Returns its size in bytes, which is 0 if the next
 * operation must go over the bus. */
static uint32_t program_run(const struct device *device, struct job *job,
                            const struct position *position, uint32_t block,
                            struct run_budget *budget) {
    struct chip *chip = device->chip;
    const uint8_t *data = job->span.data + job->cursor;
    struct span run = {position->location, run_size(device, position, block, budget), data};
    if (!run.size)
        return 0;
    bool is_buffered = device->part->info.write_buffer_size;
    uint64_t count =
        is_buffered ? run_pages(device, job, run, block) : run_cells(device, job, run, block);
    budget->cycles -=
        run.size / BYTES_PER_CYCLE_OF_BUDGET + (is_buffered ? run.size / page_size(device) : 0);
    if (count) {
        versions_note_change(device, (vnor_extent){run.offset, run.size});
        chip->bus.counters.operations += count;
        chip->bus.status_reads = POLL_CYCLES; /* as the last poll would have left it */
        chip->bus.writer = device->client;
        emit_program(device, VNOR_EVENT_FINISHED, run.offset, count, chip->bus.counters.operations);
    }
    return run.size;
}

/* ---- Over the bus ---- */

static void send_cells(const struct device *device, uint32_t address, const uint8_t *data,
                       uint32_t cells) {
    unsigned cell_size = 1U << chip_bus_shift(device->chip);
    if (cells == 1) {
        send_command(device, CODE_PROGRAM);
    } else {
        send_unlock(device);
        chip_write(device, address, CODE_WRITE_TO_BUFFER);
        chip_write(device, address, cells - 1);
    }
    for (uint32_t i = 0; i < cells; i++)
        chip_write(device, address + i, load_bytes(data + (size_t)i * cell_size, cell_size));
    if (cells > 1)
        chip_write(device, address, CODE_BUFFER_CONFIRM);
}

/* Starts to program the span's bytes in the page at the cursor, unless they hold their data
 * already. If only one byte of a word is in the span, the other is programmed with its present
 * value. */
static void start_operation(const struct device *device, struct job *job,
                            const struct position *position, struct run_budget *budget) {
    uint8_t held[MAX_WRITE_BUFFER], wanted[MAX_WRITE_BUFFER];
    unsigned shift = position->shift;
    uint32_t location = position->location - position->skip,
             taken = bytes_in_page(device, position);
    uint32_t size = (position->skip + taken + shift) >> shift << shift;
    for (uint32_t i = 0; i < size; i++)
        held[i] = wanted[i] =
            *cell_bytes(device, location + i) | unstable_bits(device, location + i, 1);
    memcpy(wanted + position->skip, job->span.data + job->cursor, taken);

    vnor_extent part = differing_cells(held, wanted, size, shift);
    uint32_t address = position->address + (part.offset >> shift), cells = part.size >> shift;
    budget->cycles -= cells;
    if (!cells)
        return;
    send_cells(device, address, wanted + part.offset, cells);
    job->programmed_bytes += part.size;
    job->poll_address = address + cells - 1;
    job->is_operating = true;
}

/* Returns the offset of the first of the operation's cells that does not hold its data, or else of
 * its first. */
static uint32_t failed_offset(const struct device *device, const struct job *job,
                              const struct position *position) {
    vnor_extent wrong =
        differing_cells(cell_bytes(device, position->location), job->span.data + job->cursor,
                        bytes_in_page(device, position), 0);
    return max_u64((position->offset + wrong.offset) >> position->shift << position->shift,
                   position->offset);
}

static vnor_status finish_operation(const struct device *device, struct job *job,
                                    const struct position *position, uint32_t block,
                                    struct run_budget *budget) {
    vnor_status status = await_operation(device, job, budget);
    if (status == STATUS_PENDING) {
        /* On the real clock, waking for every operation would be too costly. The job sleeps for the
         * following ones too, and then catches up on the fast path. */
        uint32_t page = page_size(device);
        uint64_t rest_ns = (position->left - bytes_in_page(device, position)) / page *
                           operation_ns(device, block, page >> position->shift);
        budget->wake_ns = saturating_add(budget->wake_ns, min_u64(rest_ns, MAX_EXTRA_SLEEP_NS));
    }
    if (!status && device->chip->bus.program.has_failed)
        return fail_at(&job->error, VNOR_E_FAILED, failed_offset(device, job, position),
                       "the cell failed to program (%s)", sign_of_failure(device->part));
    return status;
}

vnor_status stage_program(const struct device *device, struct job *job, struct run_budget *budget) {
    while (job->cursor < job->span.size) {
        struct position position = position_of(device, job);
        uint32_t block = block_of(device, position.location), done = 0;
        if (!job->is_operating) {
            if (must_pause(device, budget))
                return STATUS_PENDING;
            if (check_writable(device, job, block, position.offset))
                return job->error.status;
            done = program_run(device, job, &position, block, budget);
            if (!done)
                start_operation(device, job, &position, budget);
            budget->cycles -= PROGRAM_CYCLES;
        }
        vnor_status status =
            job->is_operating ? finish_operation(device, job, &position, block, budget) : VNOR_OK;
        if (status)
            return status;
        job->cursor += done ? done : bytes_in_page(device, &position);
    }
    return VNOR_OK;
}
