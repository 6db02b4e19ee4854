/* Findings and traces. */
#include "tests/client/rig.h"

static const vnor_event *first_of(const vnor_event_list *events, vnor_event_kind kind) {
    for (size_t i = 0; i < events->count; i++)
        if (events->items[i]->kind == kind)
            return events->items[i];
    fail_msg("no event is of the kind '%s'", vnor_event_kind_name(kind));
    abort();
}

static void raise_zeros(vnor_flash *flash, uint16_t data) {
    assert_int_equal(driver_program(flash, 0x100, data), VNOR_E_FAILED);
    assert_ok(vnor_bus_write(flash, 0, 0xF0));
}

TEST(a_correct_driver_raises_no_finding) {
    vnor_flash *flash = SCRATCH(SKIP);
    assert_ok(driver_program(flash, 0, 0));
    assert_ok(driver_erase(flash, 0));
    assert_int_equal(findings_of(flash)->count, 0);
}

TEST(a_finding_names_its_cycle_and_its_client_and_counts_its_repeats) {
    vnor_flash *flash = SCRATCH(SKIP);
    assert_ok(vnor_load(flash, 0x200, "\0", 2));
    uint64_t start_ns = time_of(flash);
    raise_zeros(flash, 0x00FF);
    raise_zeros(flash, 0x00FF);
    const vnor_event_list *findings = findings_of(flash);
    assert_true(findings->count == 1 && info_of(flash)->findings > 0);
    const vnor_event *finding = findings->items[0];
    assert_int_equal(finding->kind, VNOR_EVENT_FINDING);
    assert_string_equal(finding->name, "zero-to-one");
    assert_true(finding->cycle == VNOR_CYCLE_WRITE && finding->address == 0x100);
    assert_true(finding->data == 0x00FF && finding->count == 2 && *finding->text);
    assert_int_equal(finding->time_ns, start_ns + 4 * CYCLE_NS);
    assert_int_equal(finding->pid, getpid());
    assert_int_equal(finding->client, peer_of(flash, getpid())->client);
}

TEST(findings_are_bounded_and_counted_until_cleared) {
    vnor_flash *flash = SCRATCH(SKIP);
    assert_ok(vnor_load(flash, 0x200, "\0", 2));
    for (int i = 0; i < 1000; i++)
        raise_zeros(flash, 1 + i);
    vnor_event_list *findings;
    assert_ok(vnor_get_findings(flash, true, &findings));
    kept(findings);
    assert_int_equal(findings->count, 32);
    assert_int_equal(findings->dropped, 1000 - 32);
    assert_true(findings_of(flash)->count == 0 && findings_of(flash)->dropped == 0);
}

TEST(two_clients_inside_one_command_are_a_finding) {
    vnor_flash *flash = SCRATCH(SKIP), *other = open_beside(flash);
    assert_ok(vnor_bus_write(flash, 0x555, 0xAA));
    assert_ok(vnor_bus_write(other, 0x2AA, 0x55));
    assert_non_null(strstr(first_of(findings_of(flash), VNOR_EVENT_FINDING)->name, "interleaved"));
}

TEST(a_trace_decodes_an_erase) {
    vnor_flash *flash = SCRATCH(SKIP);
    vnor_event_list *none;
    assert_fails(vnor_get_trace(flash, &none), VNOR_E_NOT_FOUND, "");
    bus_read(flash, 0);
    assert_ok(vnor_set_tracing(flash, true));
    assert_true(info_of(flash)->tracing);
    assert_ok(driver_erase(flash, BLOCK_AT(4) / 2));

    const vnor_event_list *trace = trace_of(flash);
    const vnor_event *write = trace->items[0], *finished = first_of(trace, VNOR_EVENT_FINISHED);
    assert_true(write->kind == VNOR_EVENT_WRITE && write->address == 0x555 && write->data == 0xAA);
    assert_non_null(strstr(first_of(trace, VNOR_EVENT_COMMAND)->text, "Block Erase, block 4"));
    assert_true(first_of(trace, VNOR_EVENT_STATUS)->count > 1);
    assert_string_equal(finished->name, "block-erase");
    assert_true(finished->block == 4 && finished->operation == 1);
    for (size_t i = 1; i < trace->count; i++)
        assert_true(trace->items[i - 1]->time_ns <= trace->items[i]->time_ns);
    assert_int_equal(trace->dropped, 0);
}

TEST(a_stopped_trace_stays_until_the_next_one_starts) {
    vnor_flash *flash = SCRATCH(SKIP);
    assert_ok(vnor_set_tracing(flash, true));
    bus_read(flash, 1);
    assert_ok(vnor_set_tracing(flash, false));
    bus_read(flash, 2);
    assert_true(trace_of(flash)->count == 1 && trace_of(flash)->items[0]->address == 1);
    assert_ok(vnor_set_tracing(flash, true));
    assert_int_equal(trace_of(flash)->count, 0);
}

static void read_in_turn(vnor_flash *flash, uint32_t count) {
    static vnor_step steps[100000];
    for (uint32_t i = 0; i < count; i++)
        steps[i] = (vnor_step){.kind = VNOR_STEP_READ, .address = i};
    assert_ok(vnor_bus_run(flash, steps, count));
}

TEST(a_full_trace_keeps_the_last_events_and_counts_the_rest) {
    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(vnor_set_tracing(flash, true));
    read_in_turn(flash, 100000);
    const vnor_event_list *trace = trace_of(flash);
    assert_int_equal(trace->count, 65536);
    assert_int_equal(trace->dropped, 100000 - 65536);
    for (size_t i = 0; i < trace->count; i++)
        assert_int_equal(trace->items[i]->address, trace->dropped + i);
}

TEST(every_kind_of_event_has_a_word) {
    for (int kind = VNOR_EVENT_MISSED; kind <= VNOR_EVENT_STARTED; kind++)
        assert_string_not_equal(vnor_event_kind_name(kind), "unknown");
    assert_string_equal(vnor_event_kind_name(VNOR_EVENT_FINISHED), "finished");
    assert_string_equal(vnor_event_kind_name(0), "unknown");
    assert_string_equal(vnor_event_kind_name(-1), "unknown");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(a_correct_driver_raises_no_finding),
        CASE(a_finding_names_its_cycle_and_its_client_and_counts_its_repeats),
        CASE(findings_are_bounded_and_counted_until_cleared),
        CASE(two_clients_inside_one_command_are_a_finding),
        CASE(a_trace_decodes_an_erase),
        CASE(a_stopped_trace_stays_until_the_next_one_starts),
        CASE(a_full_trace_keeps_the_last_events_and_counts_the_rest),
        CASE(every_kind_of_event_has_a_word),
    };
    return RUN_ON_BOTH_PATHS(tests);
}
