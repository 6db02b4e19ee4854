/* Checks that any bytes give valid steps, and the same steps and answers however they are split. */
#include "client/cli/serprog/session.h"
#include "tests/fuzz/fuzz.h"

enum {
    CHIP_SIZE = 1 << 17,
    ENOUGH_STEPS = 10000, /* seven bytes can ask for 16 million reads */
};

struct record {
    uint64_t steps, step_sum, answer_sum;
};

static bool run(void *context, vnor_step *steps, size_t count) {
    struct record *record = context;
    REQUIRE(count > 0 && count <= VNOR_MAX_STEPS);
    for (vnor_step *step = steps; step < steps + count; step++) {
        REQUIRE(step->kind >= VNOR_STEP_WRITE && step->kind <= VNOR_STEP_WAIT);
        REQUIRE(step->address < CHIP_SIZE && step->data <= 0xFF);
        record->step_sum = record->step_sum * 31 + step->address + step->data + step->duration_ns;
        if (step->kind == VNOR_STEP_READ)
            step->data = record->steps % 2 ? VNOR_DQ6 : 0;
        record->steps++;
    }
    return record->steps < ENOUGH_STEPS;
}

static bool send(void *context, const uint8_t *bytes, size_t size) {
    struct record *record = context;
    for (size_t i = 0; i < size; i++)
        record->answer_sum = record->answer_sum * 31 + bytes[i];
    return true;
}

static struct record play(const uint8_t *bytes, size_t size, size_t chunk) {
    struct record record = {0};
    struct serprog *session =
        serprog_start(&(struct serprog_callbacks){run, send, &record}, CHIP_SIZE);
    REQUIRE(session);
    for (size_t at = 0; at < size && serprog_receive(session, bytes + at, chunk);)
        at += chunk;
    free(session);
    return record;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    struct record whole = play(bytes, size, size), split = play(bytes, size, 1);
    REQUIRE(whole.steps == split.steps && whole.step_sum == split.step_sum);
    REQUIRE(whole.steps >= ENOUGH_STEPS || whole.answer_sum == split.answer_sum);
    return 0;
}
