/* Runs the statements of a bus script on a chip. */
#include "client/cli/framework/values.h"
#include "client/cli/script/script.h"

#include <inttypes.h>
#include <stdlib.h>

#define mismatch(...) failure(VNOR_E_MISMATCH, __VA_ARGS__)

/* ---- Harness statements ---------------------------------------------------------------------- */

static int expect_erases(vnor_flash *flash, const struct statement *statement) {
    vnor_wear *wear;
    if (checked(vnor_get_wear(flash, &wear)))
        return EXIT_FAILED;
    uint64_t erases = wear->blocks[statement->block]->erases;
    vnor_free(wear);
    if (erases == statement->erases)
        return 0;
    return mismatch("erases %u: expected %" PRIu64 ", counted %" PRIu64, statement->block,
                    statement->erases, erases);
}

static int run_harness(struct runner *runner, const struct statement *statement) {
    vnor_flash *flash = runner->flash;
    if (statement->kind == STATEMENT_FINDING)
        return expect_finding(runner, statement);
    if (statement->kind == STATEMENT_ERASES)
        return expect_erases(flash, statement);
    if (statement->kind == STATEMENT_PROTECT)
        return checked(vnor_set_protection(flash, &statement->block, 1, true));
    vnor_extent block = vnor_part_block(vnor_flash_part(flash), statement->block);
    vnor_fault fault = VNOR_FAULT_INIT;
    fault.kind = VNOR_FAULT_ERASE;
    fault.offset = block.offset;
    fault.size = block.size;
    return checked(vnor_fault_add(flash, &fault, NULL));
}

/* ---- Judging what the bus gave --------------------------------------------------------------- */

static int report_mismatch(const struct statement *statement, const vnor_step *steps, int digits) {
    if (steps[0].kind == VNOR_STEP_READY)
        return mismatch(statement->value ? "expected ready, but RB is low"
                                         : "expected busy, but RB is released");
    bool toggles = statement->kind == STATEMENT_TOGGLE;
    int result = mismatch("%s %X: expected %0*X", toggles ? "toggle" : "read", steps[0].address,
                          digits, statement->value);
    if (statement->mask != UINT16_MAX)
        cli_error_append("/%0*X", digits, statement->mask);
    cli_error_append(", read %0*X", digits, steps[0].data);
    if (toggles)
        cli_error_append(" then %0*X", digits, steps[1].data);
    if (steps[0].status != VNOR_OK)
        cli_error_append(steps[0].status == VNOR_E_POWER ? " (the chip has no power)"
                                                         : " (the chip is held in reset)");
    return result;
}

/* Checks a statement's expectation against the results of its `steps`, or prints what it read. */
static int check_result(struct runner *runner, const struct statement *statement,
                        const vnor_step *steps) {
    if (steps[0].status == VNOR_E_TIMEOUT)
        return failure(VNOR_E_TIMEOUT, "poll %X: the operation never ends", steps[0].address);
    if (steps[0].kind == VNOR_STEP_PIN && steps[0].address == VNOR_PIN_BYTE)
        runner->width = steps[0].data == VNOR_LEVEL_LOW ? 8 : 16;
    int digits = (int)runner->width / 4;
    if (statement->kind == STATEMENT_PRINT)
        runner->print(runner->context, statement, steps[0].data, digits);
    if (statement->kind == STATEMENT_STEP || statement->kind == STATEMENT_PRINT)
        return 0;
    uint16_t seen = steps[0].data ^ (statement->kind == STATEMENT_TOGGLE ? steps[1].data : 0);
    return (seen & statement->mask) == statement->value ? 0
                                                        : report_mismatch(statement, steps, digits);
}

/* ---- Batches, which keep cycles one cycle time apart on the real clock too ------------------- */

static bool is_on_bus(const struct statement *statement) {
    return statement->kind <= STATEMENT_TOGGLE;
}

static size_t step_count(const struct statement *statement) {
    return statement->kind == STATEMENT_TOGGLE ? 2 : 1;
}

static bool can_fail(const struct statement *statement) {
    return statement->kind == STATEMENT_EXPECT || statement->kind == STATEMENT_TOGGLE ||
           statement->step.kind == VNOR_STEP_POLL;
}

/*
 * Returns true if running the statement changes the user's chip. Even a read does, by advancing
 * device time, unless the chip is on the real clock.
 */
static bool has_side_effect(const struct runner *runner, const struct statement *statement) {
    bool only_reads =
        statement->step.kind == VNOR_STEP_READ || statement->step.kind == VNOR_STEP_READY;
    return runner->is_user_chip && !(only_reads && runner->clock == VNOR_CLOCK_REAL);
}

/*
 * Returns how many statements can run as one batch. A batch runs to its end, so on a user's chip it
 * must stop before a side effect that follows an unchecked expectation.
 */
static size_t batch_length(const struct runner *runner, const struct statement *statements,
                           size_t count) {
    size_t length = 0;
    for (bool may_have_failed = false; length < count && length < VNOR_MAX_STEPS / 2; length++) {
        const struct statement *next = &statements[length];
        if (!is_on_bus(next) || (may_have_failed && has_side_effect(runner, next)))
            break;
        may_have_failed |= can_fail(next);
    }
    return length;
}

/*
 * Returns an error only if the batch did not run. check_result() handles the status of each step.
 */
static vnor_status send_batch(vnor_flash *flash, const struct statement *statements, size_t count,
                              vnor_step *steps) {
    size_t total = 0;
    for (size_t i = 0; i < count; i++)
        for (size_t repeat = step_count(&statements[i]); repeat > 0; repeat--)
            steps[total++] = statements[i].step;
    vnor_status status = vnor_bus_run(flash, steps, total);
    for (size_t i = 0; status && i < total; i++)
        if (steps[i].status == status)
            return VNOR_OK;
    return status;
}

static int run_batch(struct runner *runner, const struct statement *statements, size_t count) {
    runner->failed = statements;
    vnor_step *steps = calloc(2 * count, sizeof *steps);
    if (!steps)
        return out_of_memory();
    vnor_status status = send_batch(runner->flash, statements, count, steps);
    int result = checked(status);
    for (size_t i = 0, at = 0; !result && i < count; at += step_count(&statements[i++])) {
        runner->failed = &statements[i];
        result = check_result(runner, &statements[i], &steps[at]);
    }
    free(steps);

    /* One invalid step makes libvnor refuse the whole batch, so we bisect it to find the line. */
    if (count > 1 && (status == VNOR_E_INVALID || status == VNOR_E_UNSUPPORTED))
        return run_batch(runner, statements, count / 2) ||
               run_batch(runner, statements + count / 2, count - count / 2);
    return result;
}

int run_statements(struct runner *runner, const struct statement *statements, size_t count) {
    for (size_t done = 0; done < count;) {
        const struct statement *next = runner->failed = &statements[done];
        size_t length = batch_length(runner, next, count - done);
        if (length ? run_batch(runner, next, length) : run_harness(runner, next))
            return EXIT_FAILED;
        done += length ? length : 1;
    }
    return 0;
}
