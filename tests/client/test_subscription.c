/* Following a chip's events. */
#include "tests/client/rig.h"

#include <poll.h>

static vnor_subscription *subscription;

static vnor_flash *followed(vnor_flash *flash, bool trace) {
    bus_read(flash, 0); /* The client is then on the direct path when the subscriber comes. */
    assert_ok(vnor_subscribe(flash, trace, &subscription));
    return flash;
}

static const vnor_event *next_event(void) {
    const vnor_event *event;
    assert_ok(vnor_next_event(subscription, 20000, &event));
    assert_non_null(event);
    return event;
}

static const vnor_event *expect(vnor_event_kind kind, const char *name) {
    const vnor_event *event = next_event();
    assert_string_equal(vnor_event_kind_name(event->kind), vnor_event_kind_name(kind));
    if (name)
        assert_string_equal(event->name, name);
    return event;
}

static bool is_readable(int wait_ms) {
    struct pollfd watch = {.fd = vnor_subscription_fd(subscription), .events = POLLIN};
    return poll(&watch, 1, wait_ms) == 1;
}

TEST(a_subscriber_hears_of_operations_findings_protection_and_power) {
    vnor_flash *flash = followed(SCRATCH(SKIP), false);
    assert_ok(driver_program(flash, 0, 0));
    assert_int_equal(expect(VNOR_EVENT_FINISHED, "program")->operation, 1);
    assert_int_equal(driver_program(flash, 0, 1), VNOR_E_FAILED);
    assert_int_equal(expect(VNOR_EVENT_FINDING, "zero-to-one")->pid, getpid());
    expect(VNOR_EVENT_FAILED, "program");
    assert_ok(vnor_bus_write(flash, 0, 0xF0));
    assert_ok(vnor_set_protection(flash, BLOCKS(3), true));
    assert_int_equal(expect(VNOR_EVENT_PROTECTION, NULL)->block, 3);
    assert_ok(vnor_set_power(flash, false));
    expect(VNOR_EVENT_POWER, "off");
    assert_ok(vnor_set_power(flash, true));
    assert_int_equal(expect(VNOR_EVENT_POWER, "on")->data, 5000);
    vnor_unsubscribe(subscription);
}

TEST(a_reset_interrupts_an_erase) {
    vnor_flash *flash = followed(SCRATCH(VIRTUAL), false);
    assert_ok(driver_start_erase(flash, 0));
    assert_ok(vnor_wait(flash, MS));
    assert_ok(vnor_set_pin(flash, VNOR_PIN_RP, VNOR_LEVEL_LOW));
    expect(VNOR_EVENT_INTERRUPTED, "block-erase");
    vnor_unsubscribe(subscription);
}

TEST(the_descriptor_wakes_an_event_loop_when_unwatched_work_ends) {
    vnor_flash *flash = followed(SCRATCH(.speed = 100), false);
    const vnor_event *event;
    assert_ok(vnor_next_event(subscription, 1, &event));
    assert_true(!event && !is_readable(0));
    assert_ok(driver_start_program(flash, 0, 0));
    assert_true(is_readable(20000));
    expect(VNOR_EVENT_FINISHED, "program");
    assert_ok(driver_start_erase(flash, 0));
    assert_true(is_readable(20000));
    expect(VNOR_EVENT_FINISHED, "block-erase");
    assert_ok(vnor_next_event(subscription, 0, &event));
    assert_true(!event && !is_readable(0));
    vnor_unsubscribe(subscription);
}

TEST(a_trace_can_be_followed_after_its_chip_is_closed) {
    vnor_flash *flash = followed(STORED("boot", SKIP), true), *other = open_beside(flash);
    vnor_close(flash);
    bus_read(other, 0x123);
    assert_int_equal(expect(VNOR_EVENT_READ, NULL)->address, 0x123);
    vnor_unsubscribe(subscription);
}

TEST(a_slow_subscriber_is_told_exactly_what_it_missed) {
    enum { BATCHES = 300, STEPS = 1000 };
    vnor_flash *flash = followed(SCRATCH(VIRTUAL), true);
    for (uint32_t batch = 0; batch < BATCHES; batch++) {
        vnor_step steps[STEPS];
        for (uint32_t i = 0; i < STEPS; i++)
            steps[i] = (vnor_step){.kind = VNOR_STEP_READ, .address = batch * STEPS + i};
        assert_ok(vnor_bus_run(flash, steps, STEPS));
    }
    uint64_t seen = 0, missed = 0;
    while (seen + missed < BATCHES * STEPS) {
        const vnor_event *event = next_event();
        if (event->kind == VNOR_EVENT_MISSED)
            missed += event->count;
        else
            assert_int_equal(event->address, missed + seen++);
    }
    assert_true(missed > 0 && seen > 0 && seen + missed == BATCHES * STEPS);
    vnor_unsubscribe(subscription);
}

static void assert_ends_with(vnor_status status) {
    const vnor_event *event;
    for (int i = 0; i < 2; i++) {
        assert_fails(vnor_next_event(subscription, 20000, &event), status, "");
        assert_null(event);
    }
    vnor_unsubscribe(subscription);
}

TEST(deleting_the_chip_ends_a_subscription_after_its_last_event) {
    assert_ok(driver_program(followed(STORED("boot", SKIP), false), 0, 0));
    assert_ok(vnor_delete(client, "boot"));
    expect(VNOR_EVENT_FINISHED, "program");
    assert_ends_with(VNOR_E_NOT_FOUND);
}

TEST(a_dead_daemon_ends_a_subscription) {
    followed(SCRATCH(SKIP), false);
    daemon_stop(&vnord, SIGKILL);
    assert_ends_with(VNOR_E_CONNECTION);
}

static int use_inherited(void *unused) {
    (void)unused;
    const vnor_event *event;
    vnor_status status = vnor_next_event(subscription, 0, &event);
    vnor_unsubscribe(subscription);
    return status;
}

TEST(a_forked_child_takes_no_event_from_its_parent) {
    vnor_flash *flash = followed(SCRATCH(SKIP), false);
    assert_int_equal(child_wait(child_start(use_inherited, NULL)), VNOR_E_INVALID);
    assert_ok(vnor_set_power(flash, false));
    expect(VNOR_EVENT_POWER, "off");
    vnor_unsubscribe(subscription);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(a_subscriber_hears_of_operations_findings_protection_and_power),
        CASE(a_reset_interrupts_an_erase),
        CASE(the_descriptor_wakes_an_event_loop_when_unwatched_work_ends),
        CASE(a_trace_can_be_followed_after_its_chip_is_closed),
        CASE(a_slow_subscriber_is_told_exactly_what_it_missed),
        CASE(deleting_the_chip_ends_a_subscription_after_its_last_event),
        CASE(a_dead_daemon_ends_a_subscription),
        CASE(a_forked_child_takes_no_event_from_its_parent),
    };
    return RUN_ON_BOTH_PATHS(tests);
}
