/* These are the release's name and the names of the public enums' values. Scripts and JSON output
 * depend on the latter, so they never change. */
#include "lib/base/numbers.h"
#include "vnor-common.h"

#define NAME_OR(names, value, otherwise)                                                           \
    ((size_t)(value) < COUNT_OF(names) ? (names)[value] : (otherwise))

const char *vnor_version(void) {
    return VNOR_RELEASE;
}

const char *vnor_status_name(vnor_status status) {
    static const char *const names[] = {
        [VNOR_OK] = "ok",
        [VNOR_E_INVALID] = "invalid",
        [VNOR_E_NOT_FOUND] = "not-found",
        [VNOR_E_EXISTS] = "exists",
        [VNOR_E_RANGE] = "range",
        [VNOR_E_PROTECTED] = "protected",
        [VNOR_E_NEEDS_ERASE] = "needs-erase",
        [VNOR_E_MISMATCH] = "mismatch",
        [VNOR_E_FAILED] = "failed",
        [VNOR_E_POWER] = "power",
        [VNOR_E_RESET] = "reset",
        [VNOR_E_STATE] = "state",
        [VNOR_E_TIMEOUT] = "timeout",
        [VNOR_E_CANCELLED] = "cancelled",
        [VNOR_E_UNSUPPORTED] = "unsupported",
        [VNOR_E_LIMIT] = "limit",
        [VNOR_E_NO_MEMORY] = "no-memory",
        [VNOR_E_STORAGE] = "storage",
        [VNOR_E_CORRUPT] = "corrupt",
        [VNOR_E_CONNECTION] = "connection",
        [VNOR_E_PROTOCOL] = "protocol",
        [VNOR_E_DENIED] = "denied",
    };
    return NAME_OR(names, status, "unknown");
}

const char *vnor_pin_name(vnor_pin pin) {
    static const char *const names[] = {"RP", "WP", "BYTE", "A9", "G", "E"};
    return NAME_OR(names, pin, NULL);
}

const char *vnor_level_name(vnor_level level) {
    static const char *const names[] = {"logic", "low", "high", "vid", "vpp"};
    return NAME_OR(names, level, NULL);
}

const char *vnor_tear_name(vnor_tear tear) {
    static const char *const names[] = {"by-time",     "random",       "one-bit",
                                        "all-but-one", "zeroed-start", "zeroed-end",
                                        "rising",      "blank",        "weak"};
    return NAME_OR(names, tear, NULL);
}

const char *vnor_severity_name(vnor_severity severity) {
    static const char *const names[] = {NULL, "note", "warning", "error"};
    return NAME_OR(names, severity, NULL);
}

const char *vnor_fault_name(vnor_fault_kind kind) {
    static const char *const names[] = {NULL,      "stuck-0", "stuck-1", "flip",
                                        "program", "erase",   "hang"};
    return NAME_OR(names, kind, NULL);
}
