/* The calls that a driver's board layer needs, and VNOR_BREAK, on both paths. */
#include "tests/client/rig.h"

#include <sys/resource.h>
#include <sys/wait.h>

static uint64_t ticks_of(vnor_flash *flash, uint64_t tick_ns) {
    uint64_t ticks;
    assert_ok(vnor_get_ticks(flash, tick_ns, &ticks));
    return ticks;
}

TEST(a_delay_loop_on_ticks_ends_on_time_and_misses_no_tick) {
    for (vnor_clock clock = VNOR_CLOCK_VIRTUAL; clock <= VNOR_CLOCK_SKIP; clock++) {
        vnor_flash *flash = SCRATCH(.clock = clock);
        uint64_t last = ticks_of(flash, MS), looks = 0;
        assert_int_equal(time_of(flash), CYCLE_NS);
        for (uint64_t now; last < 200; last = now, looks++)
            assert_in_range(now = ticks_of(flash, MS), last, last + 1);
        assert_int_equal(time_of(flash), 200 * MS);
        assert_in_range(looks, 200, 220);
        bus_read(flash, 0);
        ticks_of(flash, MS);
        assert_int_equal(time_of(flash), 200 * MS + 2 * CYCLE_NS);
    }
    vnor_flash *real = SCRATCH(.clock = VNOR_CLOCK_REAL);
    for (uint64_t start = ticks_of(real, MS); ticks_of(real, MS) < start + 2;)
        continue;
    assert_fails(vnor_get_ticks(real, 0, &(uint64_t){0}), VNOR_E_INVALID, "from 1 ns");
}

TEST(reads_at_byte_offsets_are_little_endian_in_both_widths) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    const uint8_t *bytes = some_bytes(16, 1);
    assert_ok(vnor_load(flash, 0, bytes, 16));
    for (unsigned cell = 2; cell >= 1; cell--) {
        assert_ok(vnor_set_pin(open_beside(flash), VNOR_PIN_BYTE,
                               cell == 2 ? VNOR_LEVEL_HIGH : VNOR_LEVEL_LOW));
        for (uint32_t size = 1; size <= 8; size *= 2) {
            for (uint32_t offset = 0; offset < 4; offset++) {
                uint64_t value, wanted = 0, start_ns = time_of(flash);
                memcpy(&wanted, bytes + offset, size);
                assert_ok(vnor_bus_read_at(flash, offset, size, &value));
                assert_int_equal(value, wanted);
                assert_int_equal((time_of(flash) - start_ns) / CYCLE_NS,
                                 (offset + size - 1) / cell - offset / cell + 1);
            }
        }
    }
    assert_fails(vnor_bus_read_at(flash, 0, 3, &(uint64_t){0}), VNOR_E_INVALID, "not 3");
}

TEST(a_write_of_half_a_word_drives_both_lanes) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(vnor_set_tracing(flash, true));
    assert_ok(vnor_bus_write_at(flash, 0xAB, 1, 0x12F0));
    assert_ok(vnor_bus_write_at(flash, 0x11, 4, 0xF0F1F0F0));
    const uint32_t wanted[][2] = {{0x55, 0xF0F0}, {8, 0xF0F0}, {9, 0xF1F0}, {10, 0xF0F0}};
    const vnor_event_list *trace = trace_of(flash);
    size_t count = 0;
    for (size_t i = 0; i < trace->count && count < LENGTH(wanted); i++) {
        if (trace->items[i]->kind != VNOR_EVENT_WRITE)
            continue;
        assert_int_equal(trace->items[i]->address, wanted[count][0]);
        assert_int_equal(trace->items[i]->data, wanted[count++][1]);
    }
    assert_int_equal(count, LENGTH(wanted));
}

/* ---- Severities ---- */

static const vnor_event_list *findings_from(vnor_flash *flash, vnor_severity mildest) {
    vnor_event_list *list;
    assert_ok(vnor_get_findings_from(flash, mildest, false, &list));
    return kept(list);
}

TEST(floods_of_notes_and_probes_crowd_out_no_error) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    for (uint32_t round = 0; round < 3; round++) {
        for (uint32_t address = 0; address < 50; address++) {
            assert_ok(vnor_bus_write(flash, address, 0xFF));
            assert_ok(vnor_bus_write(flash, address, 0x70));
            assert_ok(vnor_bus_write(flash, 0, 0xF0));
        }
        assert_int_equal(info_of(flash)->findings, 50);
        assert_ok(driver_command(flash, 0x90));
        assert_int_equal(info_of(flash)->findings, 0);
        assert_ok(vnor_bus_write(flash, 0, 0xF0));
    }
    assert_ok(vnor_bus_write(flash, 0, 0xA0));
    assert_ok(vnor_bus_write(flash, 0x55, 0x98));
    const vnor_event_list *errors = findings_of(flash);
    assert_int_equal(errors->count, 1);
    assert_int_equal(errors->dropped + errors->dropped_notes, 0);
    assert_int_equal(errors->items[0]->severity, VNOR_SEVERITY_ERROR);
    const vnor_event_list *graver = findings_from(flash, VNOR_SEVERITY_WARNING);
    assert_int_equal(graver->count, 2);
    assert_string_equal(graver->items[1]->name, "left-in-mode");
    const vnor_event_list *all = findings_from(flash, VNOR_SEVERITY_NOTE);
    assert_int_equal(all->count, 32 + 2);
    assert_int_equal(all->dropped_notes, 300 - 32);
}

/* ---- VNOR_BREAK ---- */

/* These are a probe, a read above the top line, a program with x8's addresses, and a high supply.
 */
static const vnor_step driver_steps[] = {
    {VNOR_STEP_WRITE, .address = 0xAA, .data = 0x98},
    {VNOR_STEP_WRITE, .address = 0x55, .data = 0x98},
    {VNOR_STEP_WRITE, .address = 0, .data = 0xF0},
    {VNOR_STEP_READ, .address = CHIP_SIZE},
    {VNOR_STEP_WRITE, .address = 0xAAA, .data = 0xAA},
    {VNOR_STEP_WRITE, .address = 0x555, .data = 0x55},
    {VNOR_STEP_WRITE, .address = 0xAAA, .data = 0xA0},
    {VNOR_STEP_SUPPLY, .data = 5900},
};

/* Returns the index of the step in which a child has aborted, or -1 if it has run them all. */
static int step_that_breaks(const char *list) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    int progress[2], status;
    assert_int_equal(pipe(progress), 0);
    pid_t child = fork();
    if (!child) {
        setenv("VNOR_BREAK", list, 1);
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        signal(SIGABRT, SIG_DFL);
        close(STDERR_FILENO);
        vnor_flash *own = open_anew(vnor_flash_name(flash), socket_only);
        for (size_t i = 0; i < LENGTH(driver_steps); i++) {
            vnor_step step = driver_steps[i];
            if ((step.kind == VNOR_STEP_WRITE ? vnor_bus_write(own, step.address, step.data)
                                              : vnor_bus_run(own, &step, 1)) ||
                write(progress[1], "", 1) != 1)
                _exit(1);
        }
        _exit(0);
    }
    assert_int_equal(waitpid(child, &status, 0), child);
    close(progress[1]);
    char done[LENGTH(driver_steps)];
    int count = (int)read(progress[0], done, sizeof done);
    close(progress[0]);
    assert_true(WIFSIGNALED(status) ? WTERMSIG(status) == SIGABRT : status == 0);
    assert_ok(vnor_bus_write(flash, 0, 0xF0));
    return status ? count : -1;
}

TEST(a_client_aborts_in_the_call_that_causes_a_chosen_finding) {
    assert_int_equal(step_that_breaks("note"), 0);
    assert_int_equal(step_that_breaks("unlock-address"), 0);
    assert_int_equal(step_that_breaks("warning"), 3);
    assert_int_equal(step_that_breaks("ERROR"), 6);
    assert_int_equal(step_that_breaks("late-block, high-supply"), 7);
    assert_int_equal(step_that_breaks("zero-to-one"), -1);
    assert_int_equal(step_that_breaks(""), -1);
}

TEST(a_misspelt_choice_is_refused) {
    vnor_client *other;
    setenv("VNOR_BREAK", "error,warnings", 1);
    vnor_status status = vnor_connect(vnor_address(client), &other);
    unsetenv("VNOR_BREAK");
    assert_fails(status, VNOR_E_INVALID, "VNOR_BREAK: 'warnings' is not");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(a_delay_loop_on_ticks_ends_on_time_and_misses_no_tick),
        CASE(reads_at_byte_offsets_are_little_endian_in_both_widths),
        CASE(a_write_of_half_a_word_drives_both_lanes),
        CASE(floods_of_notes_and_probes_crowd_out_no_error),
        CASE(a_client_aborts_in_the_call_that_causes_a_chosen_finding),
        CASE(a_misspelt_choice_is_refused),
    };
    return RUN_ON_BOTH_PATHS(tests);
}
