/* The same random calls on the socket and on the direct path give the same answers. */
#include "tests/client/rig.h"

enum { CALLS = 1000, MOST_STEPS = 32, MOST_BYTES = 48 };

/* One of the two runs. Each has a daemon of its own, so that names and numbers agree. */
struct side {
    vnor_flash *flash;
    uint64_t random;
    struct answer {
        vnor_step steps[MOST_STEPS];
        uint8_t bytes[MOST_BYTES];
    } answer;
};

static uint32_t below(struct side *side, uint32_t end) {
    return random_next(&side->random) % end;
}

/* A few places, so that calls meet each other's work; two lie at the end of a block. */
static uint32_t some_offset(struct side *side) {
    static const uint32_t spots[] = {0, 0x3FE0, 0x10000, 0x1FFE0};
    uint32_t spot = spots[below(side, LENGTH(spots))];
    return spot + below(side, 64);
}

static vnor_step write_step(uint32_t address, uint16_t data) {
    return (vnor_step){.kind = VNOR_STEP_WRITE, .address = address, .data = data};
}

/* Appends a command, mostly a good one, of at most six cycles. */
static vnor_step *add_command(struct side *side, vnor_step *step) {
    static const uint8_t unlocked[] = {0xA0, 0xA0, 0xA0, 0xA0, 0x80, 0x80, 0x90, 0x20, 0x88};
    static const uint8_t single[] = {0xF0, 0xF0, 0xF0, 0xB0, 0x30, 0x98, 0x90, 0x00, 0xA0, 0x60};
    uint32_t address = some_offset(side) / 2;
    if (below(side, 2)) {
        uint8_t code = single[below(side, LENGTH(single))];
        *step++ = write_step(code == 0x98 ? 0x55 : address, code);
        return step;
    }
    uint8_t code = unlocked[below(side, LENGTH(unlocked))];
    *step++ = write_step(0x555, 0xAA);
    *step++ = write_step(0x2AA, 0x55);
    *step++ = write_step(0x555, code);
    if (code == 0xA0)
        *step++ = write_step(address, ~(1U << below(side, 16)));
    if (code == 0x80) {
        *step++ = write_step(0x555, 0xAA);
        *step++ = write_step(0x2AA, 0x55);
        *step++ = write_step(address, 0x30);
    }
    return step;
}

static vnor_step other_step(struct side *side) {
    static const uint8_t kinds[] = {VNOR_STEP_READ, VNOR_STEP_READ,      VNOR_STEP_READ,
                                    VNOR_STEP_WAIT, VNOR_STEP_POLL,      VNOR_STEP_READY,
                                    VNOR_STEP_READ, VNOR_STEP_WAIT_READY};
    vnor_step step = {.kind = kinds[below(side, LENGTH(kinds))]};
    step.address = some_offset(side) / 2;
    step.duration_ns = UINT64_C(1) << below(side, 30);
    return step;
}

/* ---- The calls ------------------------------------------------------------------------------- */

static vnor_status command_by_cycles(struct side *side) {
    vnor_step steps[8];
    vnor_status status = VNOR_OK;
    for (const vnor_step *step = steps, *end = add_command(side, steps); step < end; step++)
        status = vnor_bus_write(side->flash, step->address, step->data);
    return status;
}

static vnor_status read_by_cycles(struct side *side) {
    uint32_t address = some_offset(side) / 2;
    vnor_status status = VNOR_OK;
    for (uint32_t i = 0, count = 1 + below(side, 7); i < count; i++)
        status = vnor_bus_read(side->flash, address, &side->answer.steps[i].data);
    return status;
}

static vnor_status run_batch(struct side *side) {
    vnor_step *steps = side->answer.steps, *step = steps, *end = steps + below(side, 24);
    while (step < end) {
        if (below(side, 3) == 0)
            step = add_command(side, step);
        else
            *step++ = other_step(side);
    }
    return vnor_bus_run(side->flash, steps, step - steps);
}

static vnor_status read_bytes(struct side *side) {
    uint32_t offset = some_offset(side);
    return vnor_read(side->flash, offset, side->answer.bytes, below(side, MOST_BYTES));
}

static vnor_status program_bytes(struct side *side) {
    uint8_t bytes[MOST_BYTES];
    uint32_t offset = some_offset(side), size = below(side, MOST_BYTES);
    assert_ok(vnor_peek(side->flash, offset, bytes, size));
    for (uint32_t i = 0; i < size; i++)
        bytes[i] = below(side, 200) ? bytes[i] & ~(1U << below(side, 12)) : 0xFF;
    return vnor_program(side->flash, offset, bytes, size);
}

static vnor_status erase_block(struct side *side) {
    uint32_t block = vnor_part_block_at(vnor_flash_part(side->flash), some_offset(side));
    return vnor_erase(side->flash, &block, 1);
}

static vnor_status arm_cut(struct side *side) {
    vnor_cut cut = VNOR_CUT_INIT;
    cut.kind = below(side, VNOR_CUT_TIME + 1);
    cut.operation = 1 + below(side, 20);
    cut.fraction = below(side, 100) / 100.0;
    cut.time_ns = time_of(side->flash) + 1 + below(side, 100 * US);
    return vnor_arm_cut(side->flash, &cut);
}

static vnor_status upset(struct side *side) {
    uint32_t choice = below(side, 10);
    vnor_fault fault = VNOR_FAULT_INIT;
    fault.kind = 1 + below(side, VNOR_FAULT_HANG);
    fault.offset = some_offset(side);
    if (choice < 2)
        return vnor_fault_add(side->flash, &fault, NULL);
    if (choice < 4)
        return vnor_set_protection(side->flash, BLOCKS(0), choice == 2);
    if (choice < 6)
        return vnor_set_pin(side->flash, VNOR_PIN_RP,
                            choice == 4 ? VNOR_LEVEL_LOW : VNOR_LEVEL_VID);
    return choice == 6 ? vnor_set_power(side->flash, false) : arm_cut(side);
}

static vnor_status recover(struct side *side) {
    if (below(side, 3) == 0)
        assert_ok(vnor_fault_clear(side->flash, 0));
    assert_ok(vnor_set_power(side->flash, true));
    assert_ok(vnor_set_pin(side->flash, VNOR_PIN_RP, VNOR_LEVEL_HIGH));
    return below(side, 4) ? vnor_wait_ready(side->flash) : VNOR_OK;
}

static vnor_status (*const calls[])(struct side *) = {command_by_cycles, command_by_cycles,
                                                      command_by_cycles, read_by_cycles,
                                                      read_by_cycles,    run_batch,
                                                      run_batch,         read_bytes,
                                                      program_bytes,     program_bytes,
                                                      erase_block,       upset,
                                                      recover,           recover};

/* ---- Comparing ------------------------------------------------------------------------------- */

struct transcript {
    char text[2048];
};

/* Makes the next call, and writes down all that it said. */
static struct transcript next_call(struct side *side) {
    side->answer = (struct answer){0};
    uint32_t which = below(side, LENGTH(calls));
    vnor_status status = calls[which](side);
    struct transcript transcript;
    FILE *out = fmemopen(transcript.text, sizeof transcript.text, "w");
    fprintf(out, "kind %u: %s at %X:", which, status ? vnor_last_error() : "ok",
            status ? vnor_last_error_offset() : 0);
    fprintf(out, " %llu ns;", (unsigned long long)time_of(side->flash));
    for (size_t i = 0; i < MOST_STEPS; i++)
        fprintf(out, " %X/%u", side->answer.steps[i].data, side->answer.steps[i].status);
    for (size_t i = 0; !status && i < MOST_BYTES; i++)
        fprintf(out, " %X", side->answer.bytes[i]);
    fclose(out);
    return transcript;
}

static void assert_same_events(const vnor_event_list *socket, const vnor_event_list *direct) {
    for (size_t i = 0; i < socket->count && i < direct->count; i++) {
        const vnor_event *ours = socket->items[i], *theirs = direct->items[i];
        assert_string_equal(ours->text, theirs->text);
        assert_int_equal(ours->time_ns, theirs->time_ns);
        assert_true(ours->count == theirs->count && ours->pid == theirs->pid);
    }
    assert_true(socket->count == direct->count && socket->dropped == direct->dropped);
}

static void assert_same_chips(vnor_flash *socket, vnor_flash *direct, bool traced) {
    assert_memory_equal(peeked(socket, 0, 256 * KIB), peeked(direct, 0, 256 * KIB), 256 * KIB);
    assert_int_equal(info_of(socket)->operations, info_of(direct)->operations);
    const vnor_wear *ours = wear_of(socket), *theirs = wear_of(direct);
    for (size_t i = 0; i < ours->block_count; i++)
        assert_int_equal(ours->blocks[i]->erases, theirs->blocks[i]->erases);
    assert_same_events(findings_of(socket), findings_of(direct));
    if (traced)
        assert_same_events(trace_of(socket), trace_of(direct));
}

static void compare_paths(const char *part, uint64_t seed, vnor_client *clients[2]) {
    vnor_options options =
        OPTIONS(.part = part, .seed = seed, .unstable = seed & 1,
                .clock = seed & 2 ? VNOR_CLOCK_SKIP : VNOR_CLOCK_VIRTUAL, .timing = seed % 3);
    bool traced = seed & 4;
    struct side sides[2] = {{.random = seed}, {.random = seed}};
    for (int i = 0; i < 2; i++) {
        assert_ok(vnor_create_scratch(clients[i], "twin", &options, &sides[i].flash));
        assert_ok(vnor_set_tracing(sides[i].flash, traced));
    }
    for (unsigned call = 0; call < CALLS; call++) {
        struct transcript socket = next_call(&sides[0]), direct = next_call(&sides[1]);
        if (strcmp(socket.text, direct.text) != 0)
            fail_msg("%s, seed %u, call %u:\nsocket: %s\ndirect: %s", part, (unsigned)seed, call,
                     socket.text, direct.text);
    }
    assert_true(peer_of(sides[1].flash, getpid())->direct);
    assert_same_chips(sides[0].flash, sides[1].flash, traced);
    for (int i = 0; i < 2; i++)
        assert_ok(vnor_delete(clients[i], "twin"));
}

TEST(both_paths_answer_alike) {
    static const char *const parts[] = {"M29F800DB", "M29F400BB", "M29DW323DB"};
    struct daemon second;
    daemon_init(&second);
    daemon_start(&second);
    vnor_client *clients[] = {daemon_connect(&second, true), client};
    for (uint64_t seed = 0; seed < seed_count(8); seed++)
        compare_paths(parts[seed / 3 % LENGTH(parts)], seed, clients);
    vnor_disconnect(clients[0]);
    daemon_remove(&second);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(both_paths_answer_alike),
    };
    return RUN_ONCE(tests);
}
