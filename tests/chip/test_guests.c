/* A guest runs the model in its own copy of the state, and hands to the host what it may not do. */
#include "lib/chip/bus.h"
#include "lib/chip/handover.h"
#include "lib/chip/status.h"
#include "lib/driver/waiting.h"
#include "tests/chip/chaos.h"

#include <signal.h>
#include <sys/mman.h>
#include <sys/ptrace.h>
#include <sys/wait.h>
#include <unistd.h>

enum { BURSTS_IN_ROUND = 300 };

static void assert_only_bus_state_changed(const struct chip *before, const struct chip *after) {
    static struct chip masked;
    memcpy(&masked, after, sizeof masked);
    memcpy(&masked.bus, &before->bus, sizeof masked.bus);
    masked.due_ns[DUE_PROGRAM] = before->due_ns[DUE_PROGRAM];
    assert_true(memcmp((const char *)&masked, (const char *)before, sizeof masked) == 0);
}

static struct device guest_of(const struct rig *host, struct chip *copy) {
    struct device guest = host->device;
    guest.chip = memcpy(copy, &host->chip, sizeof *copy);
    guest.is_direct_client = true;
    return guest;
}

/* Returns how many of the steps the guest ran. */
static size_t run_as_guest(struct rig *host, vnor_step *steps, size_t count) {
    struct chip copy;
    struct device guest = guest_of(host, &copy);
    struct batch batch = {.steps = steps, .count = count};
    vnor_status status = batch_run(&guest, &batch, &UNLIMITED_BUDGET);
    assert_int_equal(status, batch.next < count ? STATUS_DEFERRED : VNOR_OK);
    assert_only_bus_state_changed(&host->chip, &copy);
    assert_true(chip_adopt(&host->chip, &copy, NEVER));

    struct batch rest = {.steps = steps + batch.next, .count = count - batch.next};
    assert_int_equal(batch_run(&host->device, &rest, &UNLIMITED_BUDGET), VNOR_OK);
    return batch.next;
}

static void assert_same_state(const struct rig *one, const struct rig *other) {
    const struct bus_state *bus = &one->chip.bus, *other_bus = &other->chip.bus;
    assert_int_equal(one->digest, other->digest);
    assert_memory_equal(&bus->counters, &other_bus->counters, sizeof bus->counters);
    assert_memory_equal(one->chip.due_ns, other->chip.due_ns, sizeof one->chip.due_ns);
    assert_string_equal(chip_mode_in_words(&one->chip), chip_mode_in_words(&other->chip));
    assert_int_equal(bus->step, other_bus->step);
    assert_int_equal(bus->toggles, other_bus->toggles);
}

CHIP_TEST(a_guest_with_its_host_does_what_the_host_does_alone, ALL_PARTS) {
    struct rig *host = twin_of(rig, 0);
    size_t by_guest = 0, in_all = 0;
    for (unsigned round = 0; round < rounds(4); round++) {
        struct dice dice = dice_for(rig, round);
        vnor_options options = random_options(rig, &dice);
        renew_with(rig, options);
        renew_with(host, options);
        rig->device.event_filter = host->device.event_filter = round % 3;
        for (int bursts = 0; bursts < BURSTS_IN_ROUND; bursts++) {
            if (one_in(&dice, 20)) {
                struct dice same = dice;
                meddle(rig, &dice);
                meddle(host, &same);
            }
            vnor_step steps[MAX_BURST], shared[MAX_BURST];
            size_t count = random_burst(rig, &dice, steps);
            memcpy(shared, steps, count * sizeof *steps);
            batch_run(&rig->device, &(struct batch){.steps = steps, .count = count},
                      &UNLIMITED_BUDGET);
            by_guest += run_as_guest(host, shared, count);
            in_all += count;
            assert_memory_equal(shared, steps, count * sizeof *steps);
            assert_same_state(rig, host);
        }
        assert_same_memory(rig, host);
        assert_memory_equal(rig->chip.nv.blocks, host->chip.nv.blocks, sizeof rig->chip.nv.blocks);
        forget_findings(rig);
        forget_findings(host);
    }
    assert_in_range(by_guest, in_all / 5, in_all - 1);
}

CHIP_TEST(a_guest_runs_a_whole_program_job_unless_something_awaits_the_host, ALL_PARTS) {
    struct chip copy;
    struct device guest = guest_of(rig, &copy);
    vnor_segment segment = {1, 5, "guest"};
    struct job job = {.kind = JOB_PROGRAM, .segments = &segment, .segment_count = 1};
    assert_true(job_can_run_in_client(&guest));
    assert_int_equal(job_run(&guest, &job, &UNLIMITED_BUDGET), VNOR_OK);
    assert_only_bus_state_changed(&rig->chip, &copy);
    assert_true(chip_adopt(&rig->chip, &copy, NEVER));
    assert_memory_equal(rig->device.cells + 1, "guest", 5);

    arm_cut(rig, VNOR_CUT_AFTER, 1000, 0);
    assert_false(job_can_run_in_client(&rig->device));
    arm_cut(rig, VNOR_CUT_NONE, 0, 0);
    suspend_erase_of(rig, HERE);
    assert_false(job_can_run_in_client(&rig->device));
}

CHIP_TEST(a_program_that_may_end_a_flip_is_the_hosts, ALL_PARTS) {
    add_fault(rig, VNOR_FAULT_FLIP, 0, 0);
    command(rig, 0xA0);
    assert_int_equal(run_as_guest(rig, &(vnor_step){.kind = VNOR_STEP_WRITE}, 1), 0);
    assert_int_equal(rig->chip.nv.fault_count, 0);
}

CHIP_TEST(the_host_does_not_adopt_what_no_guest_can_have_done, ONE_PART) {
    struct chip lies[5];
    start_erase(rig, HERE);
    for (size_t i = 0; i < COUNT_OF(lies); i++)
        lies[i] = rig->chip;
    lies[0].bus.counters.now_ns--;
    lies[1].bus.counters.now_ns += US(51);
    lies[2].bus.counters.operations += 1000;
    lies[3].bus.mode = MODE_COUNT;
    lies[4].due_ns[DUE_PROGRAM] = SECONDS(1);
    for (size_t i = 0; i < COUNT_OF(lies); i++)
        assert_false(chip_adopt(&rig->chip, &lies[i], NEVER));
    struct chip ahead = rig->chip;
    ahead.bus.counters.now_ns += US(2);
    assert_false(chip_adopt(&rig->chip, &ahead, US(1)));
    assert_true(chip_adopt(&rig->chip, &ahead, US(3)));
}

/* ---- A guest that dies inside a call ---- */

enum { GUEST_CELLS = 3, FIRST_DATA = 0x12 };

static void program_as_guest(struct rig *rig) {
    ptrace(PTRACE_TRACEME, 0, NULL, NULL);
    raise(SIGSTOP);
    rig->device.is_direct_client = true;
    for (uint32_t cell = 0; cell < GUEST_CELLS; cell++) {
        uint16_t data = (FIRST_DATA + cell) * 0x101;
        chip_write(&rig->device, 0x555, 0xAA);
        chip_write(&rig->device, 0x2AA, 0x55);
        chip_write(&rig->device, 0x555, 0xA0);
        chip_write(&rig->device, cell, data);
        poll_toggle(&rig->device, cell, &(bool){false}, &data, &UNLIMITED_BUDGET);
    }
    _exit(0);
}

/* Takes the guest's state and cells as they are now, and lets the chip come to rest. Returns how
 * many cells are programmed; each of the others must be blank. */
static uint32_t take_over(struct rig *host, const struct chip *before, const struct chip *guests,
                          const uint8_t *cells) {
    struct chip copy = *guests;
    host->chip = *before;
    memcpy(host->device.cells, cells, 2 * GUEST_CELLS);
    chip_repair(&copy, &host->chip);
    assert_true(chip_adopt(&host->chip, &copy, NEVER));
    chip_drop_command(&host->chip);
    time_to_rest(host);
    assert_string_equal(chip_mode_in_words(&host->chip), "Read");
    uint32_t done = 0;
    while (done < GUEST_CELLS && get(host, done) == (FIRST_DATA + done) * 0x101)
        done++;
    for (uint32_t cell = done; cell < GUEST_CELLS; cell++)
        assert_int_equal(get(host, cell), 0xFFFF);
    return done;
}

static void *shared_copy(const void *bytes, size_t size) {
    void *copy = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    assert_true(copy != MAP_FAILED);
    return memcpy(copy, bytes, size);
}

CHIP_TEST(after_any_instruction_a_guests_programs_are_whole_or_not_begun, ONE_PART) {
    const struct chip before = rig->chip;
    struct chip *guests = shared_copy(&before, sizeof before);
    uint8_t *cells = shared_copy(rig->device.cells, rig->cells_size);
    pid_t guest = fork();
    if (guest == 0) {
        rig->device.chip = guests;
        rig->device.cells = cells;
        program_as_guest(rig);
    }
    uint32_t done = 0;
    for (int status; waitpid(guest, &status, 0) == guest && WIFSTOPPED(status);) {
        uint32_t now_done = take_over(rig, &before, guests, cells);
        assert_in_range(now_done, done, done + 1);
        done = now_done;
        assert_int_equal(ptrace(PTRACE_SINGLESTEP, guest, NULL, NULL), 0);
    }
    assert_int_equal(done, GUEST_CELLS);
    munmap(guests, sizeof before);
    munmap(cells, rig->cells_size);
}

/* ---- Handing the bus over ---- */

CHIP_TEST(a_guest_leaves_a_write_into_anothers_command_to_the_host, ONE_PART) {
    rig->device.client = 1;
    command(rig, 0xA0);
    rig->device.client = 2;
    assert_int_equal(run_as_guest(rig, &(vnor_step){.kind = VNOR_STEP_WRITE}, 1), 0);
    assert_findings(rig, "interleaved");
}

CHIP_TEST(a_dropped_command_takes_no_data_and_its_erase_no_block, ALL_PARTS) {
    rig->device.client = 1;
    command(rig, 0xA0);
    assert_int_equal(chip_command_sender(&rig->chip), 1);
    chip_drop_command(&rig->chip);
    fill(rig, HERE, 0x00);
    fill(rig, THERE, 0x00);
    start_erase(rig, HERE);
    assert_int_equal(chip_command_sender(&rig->chip), 1);
    chip_drop_command(&rig->chip);
    assert_int_equal(chip_command_sender(&rig->chip), 0);
    put(rig, at(rig, THERE), 0x30);
    assert_findings(rig, "command-while-busy");
    time_to_rest(rig);
    assert_filled(rig, HERE, 0xFF);
    assert_filled(rig, THERE, 0x00);
    assert_filled(rig, 0, 0xFF);
}

CHIP_TEST(leaving_the_modes_clears_an_error_and_resumes_an_erase, WITH_CFI) {
    fill(rig, HERE, 0x00);
    suspend_erase_of(rig, HERE);
    command(rig, 0x20);
    bypass_program(rig, 0, 0x00);
    bypass_program(rig, 0, 0x01);
    assert_findings(rig, "zero-to-one");
    assert_true(chip_leave_modes(&rig->device));
    time_to_rest(rig);
    assert_false(chip_leave_modes(&rig->device));
    assert_filled(rig, HERE, 0xFF);
    assert_int_equal(erases_of(rig, HERE), 1);
    assert_string_equal(chip_mode_in_words(&rig->chip), "Read");
}
