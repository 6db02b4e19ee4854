/*
 * Both ends cast between the enums of vnor-common.h and those of vnor.proto, so the build checks
 * that every value has the same number in both. Nothing calls the functions here. Their switches
 * only make the compiler report a public value that has no check yet.
 */
#include "vnor-common.h"
#include "vnor.pb-c.h"

#pragma GCC diagnostic error "-Wswitch"

#define SAME(public, wire)                                                                         \
    case public: {                                                                                 \
        _Static_assert((int)(public) == (int)(wire), #public " differs on the wire");              \
    } break

/* NOLINTBEGIN(bugprone-branch-clone): the cases hold no code. */

__attribute__((unused)) static void check_statuses_and_options(int value) {
    switch ((vnor_status)value) {
        SAME(VNOR_OK, VNOR__STATUS__STATUS_OK);
        SAME(VNOR_E_INVALID, VNOR__STATUS__STATUS_INVALID);
        SAME(VNOR_E_NOT_FOUND, VNOR__STATUS__STATUS_NOT_FOUND);
        SAME(VNOR_E_EXISTS, VNOR__STATUS__STATUS_EXISTS);
        SAME(VNOR_E_RANGE, VNOR__STATUS__STATUS_RANGE);
        SAME(VNOR_E_PROTECTED, VNOR__STATUS__STATUS_PROTECTED);
        SAME(VNOR_E_NEEDS_ERASE, VNOR__STATUS__STATUS_NEEDS_ERASE);
        SAME(VNOR_E_MISMATCH, VNOR__STATUS__STATUS_MISMATCH);
        SAME(VNOR_E_FAILED, VNOR__STATUS__STATUS_FAILED);
        SAME(VNOR_E_POWER, VNOR__STATUS__STATUS_POWER);
        SAME(VNOR_E_RESET, VNOR__STATUS__STATUS_RESET);
        SAME(VNOR_E_STATE, VNOR__STATUS__STATUS_STATE);
        SAME(VNOR_E_TIMEOUT, VNOR__STATUS__STATUS_TIMEOUT);
        SAME(VNOR_E_CANCELLED, VNOR__STATUS__STATUS_CANCELLED);
        SAME(VNOR_E_UNSUPPORTED, VNOR__STATUS__STATUS_UNSUPPORTED);
        SAME(VNOR_E_LIMIT, VNOR__STATUS__STATUS_LIMIT);
        SAME(VNOR_E_NO_MEMORY, VNOR__STATUS__STATUS_NO_MEMORY);
        SAME(VNOR_E_STORAGE, VNOR__STATUS__STATUS_STORAGE);
        SAME(VNOR_E_CORRUPT, VNOR__STATUS__STATUS_CORRUPT);
        SAME(VNOR_E_CONNECTION, VNOR__STATUS__STATUS_CONNECTION);
        SAME(VNOR_E_PROTOCOL, VNOR__STATUS__STATUS_PROTOCOL);
        SAME(VNOR_E_DENIED, VNOR__STATUS__STATUS_DENIED);
    }
    switch ((vnor_clock)value) {
        SAME(VNOR_CLOCK_REAL, VNOR__CLOCK__CLOCK_REAL);
        SAME(VNOR_CLOCK_VIRTUAL, VNOR__CLOCK__CLOCK_VIRTUAL);
        SAME(VNOR_CLOCK_SKIP, VNOR__CLOCK__CLOCK_SKIP);
    }
    switch ((vnor_timing)value) {
        SAME(VNOR_TIMING_TYPICAL, VNOR__TIMING__TIMING_TYPICAL);
        SAME(VNOR_TIMING_MAX, VNOR__TIMING__TIMING_MAX);
        SAME(VNOR_TIMING_RANDOM, VNOR__TIMING__TIMING_RANDOM);
    }
    switch ((vnor_decode)value) {
        SAME(VNOR_DECODE_EXACT, VNOR__DECODE__DECODE_EXACT);
        SAME(VNOR_DECODE_LENIENT, VNOR__DECODE__DECODE_LENIENT);
    }
}

__attribute__((unused)) static void check_bus_level(int value) {
    switch ((vnor_step_kind)value) {
        SAME(VNOR_STEP_WRITE, VNOR__STEP_KIND__STEP_KIND_WRITE);
        SAME(VNOR_STEP_READ, VNOR__STEP_KIND__STEP_KIND_READ);
        SAME(VNOR_STEP_WAIT, VNOR__STEP_KIND__STEP_KIND_WAIT);
        SAME(VNOR_STEP_POLL, VNOR__STEP_KIND__STEP_KIND_POLL);
        SAME(VNOR_STEP_PIN, VNOR__STEP_KIND__STEP_KIND_PIN);
        SAME(VNOR_STEP_SUPPLY, VNOR__STEP_KIND__STEP_KIND_SUPPLY);
        SAME(VNOR_STEP_PULSE, VNOR__STEP_KIND__STEP_KIND_PULSE);
        SAME(VNOR_STEP_READY, VNOR__STEP_KIND__STEP_KIND_READY);
        SAME(VNOR_STEP_WAIT_READY, VNOR__STEP_KIND__STEP_KIND_WAIT_READY);
    }
    switch ((vnor_pin)value) {
        SAME(VNOR_PIN_RP, VNOR__PIN__PIN_RP);
        SAME(VNOR_PIN_WP, VNOR__PIN__PIN_WP);
        SAME(VNOR_PIN_BYTE, VNOR__PIN__PIN_BYTE);
        SAME(VNOR_PIN_A9, VNOR__PIN__PIN_A9);
        SAME(VNOR_PIN_G, VNOR__PIN__PIN_G);
        SAME(VNOR_PIN_E, VNOR__PIN__PIN_E);
    }
    switch ((vnor_level)value) {
        SAME(VNOR_LEVEL_LOGIC, VNOR__LEVEL__LEVEL_LOGIC);
        SAME(VNOR_LEVEL_LOW, VNOR__LEVEL__LEVEL_LOW);
        SAME(VNOR_LEVEL_HIGH, VNOR__LEVEL__LEVEL_HIGH);
        SAME(VNOR_LEVEL_VID, VNOR__LEVEL__LEVEL_VID);
        SAME(VNOR_LEVEL_VPP, VNOR__LEVEL__LEVEL_VPP);
    }
}

__attribute__((unused)) static void check_harness_level(int value) {
    switch ((vnor_fault_kind)value) {
        SAME(VNOR_FAULT_STUCK_0, VNOR__FAULT_KIND__FAULT_KIND_STUCK_0);
        SAME(VNOR_FAULT_STUCK_1, VNOR__FAULT_KIND__FAULT_KIND_STUCK_1);
        SAME(VNOR_FAULT_FLIP, VNOR__FAULT_KIND__FAULT_KIND_FLIP);
        SAME(VNOR_FAULT_PROGRAM, VNOR__FAULT_KIND__FAULT_KIND_PROGRAM);
        SAME(VNOR_FAULT_ERASE, VNOR__FAULT_KIND__FAULT_KIND_ERASE);
        SAME(VNOR_FAULT_HANG, VNOR__FAULT_KIND__FAULT_KIND_HANG);
    }
    switch ((vnor_cut_kind)value) {
        SAME(VNOR_CUT_NONE, VNOR__CUT_KIND__CUT_KIND_NONE);
        SAME(VNOR_CUT_BEFORE, VNOR__CUT_KIND__CUT_KIND_BEFORE);
        SAME(VNOR_CUT_INSIDE, VNOR__CUT_KIND__CUT_KIND_INSIDE);
        SAME(VNOR_CUT_AFTER, VNOR__CUT_KIND__CUT_KIND_AFTER);
        SAME(VNOR_CUT_TIME, VNOR__CUT_KIND__CUT_KIND_TIME);
    }
    switch ((vnor_event_kind)value) {
        SAME(VNOR_EVENT_MISSED, VNOR__EVENT_KIND__EVENT_KIND_MISSED);
        SAME(VNOR_EVENT_FINDING, VNOR__EVENT_KIND__EVENT_KIND_FINDING);
        SAME(VNOR_EVENT_FINISHED, VNOR__EVENT_KIND__EVENT_KIND_FINISHED);
        SAME(VNOR_EVENT_FAILED, VNOR__EVENT_KIND__EVENT_KIND_FAILED);
        SAME(VNOR_EVENT_INTERRUPTED, VNOR__EVENT_KIND__EVENT_KIND_INTERRUPTED);
        SAME(VNOR_EVENT_POWER, VNOR__EVENT_KIND__EVENT_KIND_POWER);
        SAME(VNOR_EVENT_PROTECTION, VNOR__EVENT_KIND__EVENT_KIND_PROTECTION);
        SAME(VNOR_EVENT_READ, VNOR__EVENT_KIND__EVENT_KIND_READ);
        SAME(VNOR_EVENT_WRITE, VNOR__EVENT_KIND__EVENT_KIND_WRITE);
        SAME(VNOR_EVENT_STATUS, VNOR__EVENT_KIND__EVENT_KIND_STATUS);
        SAME(VNOR_EVENT_PIN, VNOR__EVENT_KIND__EVENT_KIND_PIN);
        SAME(VNOR_EVENT_COMMAND, VNOR__EVENT_KIND__EVENT_KIND_COMMAND);
        SAME(VNOR_EVENT_STARTED, VNOR__EVENT_KIND__EVENT_KIND_STARTED);
    }
    switch ((vnor_cycle)value) {
        SAME(VNOR_CYCLE_NONE, VNOR__CYCLE__CYCLE_NONE);
        SAME(VNOR_CYCLE_READ, VNOR__CYCLE__CYCLE_READ);
        SAME(VNOR_CYCLE_WRITE, VNOR__CYCLE__CYCLE_WRITE);
    }
}

/* NOLINTEND(bugprone-branch-clone) */
