/* The same random calls on the socket and on the direct path give the same answers. */
#include "tests/client/rig.h"

enum { CALLS = 1000, MOST_STEPS = 32, MOST_BYTES = 48 };

/* One of the two runs. Each has a daemon of its own, so that names and numbers agree. */
struct run {
    vnor_flash *flash;
    uint64_t random;
    struct answer {
        vnor_step steps[MOST_STEPS];
        uint8_t bytes[MOST_BYTES];
    } answer;
};

static uint32_t random_below(struct run *run, uint32_t end) {
    return random_next(&run->random) % end;
}

/* There are only a few addresses, so that calls meet each other's work. Two lie at the end of a
 * block. */
static uint32_t some_offset(struct run *run) {
    static const uint32_t spots[] = {0, 0x3FE0, 0x10000, 0x1FFE0};
    uint32_t spot = spots[random_below(run, LENGTH(spots))];
    return spot + random_below(run, 64);
}

static vnor_step write_step(uint32_t address, uint16_t data) {
    return (vnor_step){.kind = VNOR_STEP_WRITE, .address = address, .data = data};
}

/* Appends a command, mostly a good one, of at most six cycles. */
static vnor_step *add_command(struct run *run, vnor_step *step) {
    static const uint8_t unlocked[] = {0xA0, 0xA0, 0xA0, 0xA0, 0x80, 0x80, 0x90, 0x20, 0x88};
    static const uint8_t single[] = {0xF0, 0xF0, 0xF0, 0xB0, 0x30, 0x98, 0x90, 0x00, 0xA0, 0x60};
    uint32_t address = some_offset(run) / 2;
    if (random_below(run, 2)) {
        uint8_t code = single[random_below(run, LENGTH(single))];
        *step++ = write_step(code == 0x98 ? 0x55 : address, code);
        return step;
    }
    uint8_t code = unlocked[random_below(run, LENGTH(unlocked))];
    *step++ = write_step(0x555, 0xAA);
    *step++ = write_step(0x2AA, 0x55);
    *step++ = write_step(0x555, code);
    if (code == 0xA0)
        *step++ = write_step(address, ~(1U << random_below(run, 16)));
    if (code == 0x80) {
        *step++ = write_step(0x555, 0xAA);
        *step++ = write_step(0x2AA, 0x55);
        *step++ = write_step(address, 0x30);
    }
    return step;
}

static vnor_step other_step(struct run *run) {
    static const uint8_t kinds[] = {VNOR_STEP_READ, VNOR_STEP_READ,      VNOR_STEP_READ,
                                    VNOR_STEP_WAIT, VNOR_STEP_POLL,      VNOR_STEP_READY,
                                    VNOR_STEP_READ, VNOR_STEP_WAIT_READY};
    vnor_step step = {.kind = kinds[random_below(run, LENGTH(kinds))]};
    step.address = some_offset(run) / 2;
    step.duration_ns = UINT64_C(1) << random_below(run, 30);
    return step;
}

/* ---- The calls ------------------------------------------------------------------------------- */

static vnor_status command_by_cycles(struct run *run) {
    vnor_step steps[8];
    vnor_status status = VNOR_OK;
    for (const vnor_step *step = steps, *end = add_command(run, steps); step < end; step++)
        status = vnor_bus_write(run->flash, step->address, step->data);
    return status;
}

static vnor_status read_by_cycles(struct run *run) {
    uint32_t address = some_offset(run) / 2;
    vnor_status status = VNOR_OK;
    for (uint32_t i = 0, count = 1 + random_below(run, 7); i < count; i++)
        status = vnor_bus_read(run->flash, address, &run->answer.steps[i].data);
    return status;
}

static vnor_status run_batch(struct run *run) {
    vnor_step *steps = run->answer.steps, *step = steps, *end = steps + random_below(run, 24);
    while (step < end) {
        if (random_below(run, 3) == 0)
            step = add_command(run, step);
        else
            *step++ = other_step(run);
    }
    return vnor_bus_run(run->flash, steps, step - steps);
}

static vnor_status read_bytes(struct run *run) {
    uint32_t offset = some_offset(run);
    return vnor_read(run->flash, offset, run->answer.bytes, random_below(run, MOST_BYTES));
}

static vnor_status program_bytes(struct run *run) {
    uint8_t bytes[MOST_BYTES];
    uint32_t offset = some_offset(run), size = random_below(run, MOST_BYTES);
    assert_ok(vnor_peek(run->flash, offset, bytes, size));
    for (uint32_t i = 0; i < size; i++)
        bytes[i] = random_below(run, 200) ? bytes[i] & ~(1U << random_below(run, 12)) : 0xFF;
    return vnor_program(run->flash, offset, bytes, size);
}

static vnor_status erase_block(struct run *run) {
    uint32_t block = vnor_part_block_at(vnor_flash_part(run->flash), some_offset(run));
    return vnor_erase(run->flash, &block, 1);
}

static vnor_status arm_cut(struct run *run) {
    vnor_cut cut = VNOR_CUT_INIT;
    cut.kind = random_below(run, VNOR_CUT_TIME + 1);
    cut.operation = 1 + random_below(run, 20);
    cut.fraction = random_below(run, 100) / 100.0;
    cut.time_ns = time_of(run->flash) + 1 + random_below(run, 100 * US);
    return vnor_arm_cut(run->flash, &cut);
}

static vnor_status disturb(struct run *run) {
    uint32_t choice = random_below(run, 10);
    vnor_fault fault = VNOR_FAULT_INIT;
    fault.kind = 1 + random_below(run, VNOR_FAULT_HANG);
    fault.offset = some_offset(run);
    if (choice < 2)
        return vnor_fault_add(run->flash, &fault, NULL);
    if (choice < 4)
        return vnor_set_protection(run->flash, BLOCKS(0), choice == 2);
    if (choice < 6)
        return vnor_set_pin(run->flash, VNOR_PIN_RP, choice == 4 ? VNOR_LEVEL_LOW : VNOR_LEVEL_VID);
    return choice == 6 ? vnor_set_power(run->flash, false) : arm_cut(run);
}

static vnor_status recover(struct run *run) {
    if (random_below(run, 3) == 0)
        assert_ok(vnor_fault_clear(run->flash, 0));
    assert_ok(vnor_set_power(run->flash, true));
    assert_ok(vnor_set_pin(run->flash, VNOR_PIN_RP, VNOR_LEVEL_HIGH));
    return random_below(run, 4) ? vnor_wait_ready(run->flash) : VNOR_OK;
}

static vnor_status (*const calls[])(struct run *) = {
    command_by_cycles, command_by_cycles, command_by_cycles, read_by_cycles, read_by_cycles,
    run_batch,         run_batch,         read_bytes,        program_bytes,  program_bytes,
    erase_block,       disturb,           recover,           recover};

/* ---- Comparing ------------------------------------------------------------------------------- */

struct transcript {
    char text[2048];
};

/* Makes the next call, and records all of its results. */
static struct transcript next_call(struct run *run) {
    run->answer = (struct answer){0};
    uint32_t which = random_below(run, LENGTH(calls));
    vnor_status status = calls[which](run);
    struct transcript transcript;
    FILE *out = fmemopen(transcript.text, sizeof transcript.text, "w");
    fprintf(out, "kind %u: %s at %X:", which, status ? vnor_last_error() : "ok",
            status ? vnor_last_error_offset() : 0);
    fprintf(out, " %llu ns;", (unsigned long long)time_of(run->flash));
    for (size_t i = 0; i < MOST_STEPS; i++)
        fprintf(out, " %X/%u", run->answer.steps[i].data, run->answer.steps[i].status);
    for (size_t i = 0; !status && i < MOST_BYTES; i++)
        fprintf(out, " %X", run->answer.bytes[i]);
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
        OPTIONS(.part = part, .seed = seed, .unstable = seed & 1, .adverse = seed % 5 == 4,
                .clock = seed & 2 ? VNOR_CLOCK_SKIP : VNOR_CLOCK_VIRTUAL, .timing = seed % 3);
    bool traced = seed & 4;
    struct run runs[2] = {{.random = seed}, {.random = seed}};
    for (int i = 0; i < 2; i++) {
        assert_ok(vnor_create_scratch(clients[i], "twin", &options, &runs[i].flash));
        assert_ok(vnor_set_tracing(runs[i].flash, traced));
    }
    for (unsigned call = 0; call < CALLS; call++) {
        struct transcript socket = next_call(&runs[0]), direct = next_call(&runs[1]);
        if (strcmp(socket.text, direct.text) != 0)
            fail_msg("%s, seed %u, call %u:\nsocket: %s\ndirect: %s", part, (unsigned)seed, call,
                     socket.text, direct.text);
    }
    assert_true(peer_of(runs[1].flash, getpid())->direct);
    assert_same_chips(runs[0].flash, runs[1].flash, traced);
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
