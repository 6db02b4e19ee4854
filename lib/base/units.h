/* Reads numbers as people type them, with their units. Neither the locale nor floating point has a
 * part in it. */
#ifndef LIB_BASE_UNITS_H
#define LIB_BASE_UNITS_H

#include "lib/base/time.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"
#define HEX_DIGITS "0123456789ABCDEFabcdef"

enum reading { READING_OK, READING_MALFORMED, READING_TOO_LARGE };

/* A list of units ends with one that has no name. */
struct unit {
    const char *name;
    uint64_t factor;
};

/* Returns the factor of the unit `name`, or 0 if there is no such unit. */
static inline uint64_t unit_factor(const struct unit *unit, const char *name) {
    while (unit->name && strcasecmp(unit->name, name) != 0)
        unit++;
    return unit->factor;
}

/* Converts digits to a number and multiplies it by `factor`. */
static inline enum reading scale_digits(const char *digits, size_t count, unsigned base,
                                        uint64_t factor, uint64_t *out) {
    *out = 0;
    if (!factor)
        return READING_MALFORMED;
    for (size_t i = 0; i < count; i++) {
        int digit = tolower((unsigned char)digits[i]);
        if (__builtin_mul_overflow(*out, base, out) ||
            __builtin_add_overflow(*out, digit <= '9' ? digit - '0' : digit - 'a' + 10, out))
            return READING_TOO_LARGE;
    }
    return __builtin_mul_overflow(*out, factor, out) ? READING_TOO_LARGE : READING_OK;
}

/* Accepts C2, 0xC2 or C2h. */
static inline enum reading read_hex(const char *text, uint64_t *out) {
    bool prefixed = !strncasecmp(text, "0x", 2);
    const char *digits = prefixed ? text + 2 : text;
    size_t count = strspn(digits, HEX_DIGITS);
    bool ends = !digits[count] || (!prefixed && !strcasecmp(digits + count, "h"));
    return scale_digits(digits, count, 16, count && ends, out);
}

/* Accepts 4096, 0x1000, 1000h, 4K or 1M. K, M and G are powers of 1024, and 010 is ten. */
static inline enum reading read_number(const char *text, uint64_t *out) {
    static const struct unit units[] = {
        {"", 1},
        {"K", 1 << 10},
        {"KB", 1 << 10},
        {"KiB", 1 << 10},
        {"M", 1 << 20},
        {"MB", 1 << 20},
        {"MiB", 1 << 20},
        {"G", 1 << 30},
        {"GB", 1 << 30},
        {"GiB", 1 << 30},
        {0},
    };
    if (!strncasecmp(text, "0x", 2) || !strcasecmp(text + strspn(text, HEX_DIGITS), "h"))
        return read_hex(text, out);
    size_t count = strspn(text, DIGITS);
    return scale_digits(text, count, 10, count ? unit_factor(units, text + count) : 0, out);
}

/* Accepts a number such as 0.8 and one of the units. `bare_factor` applies to a number without a
 * unit, and 0 forbids any such number but 0. */
static inline enum reading read_decimal(const char *text, const struct unit *units,
                                        uint64_t bare_factor, uint64_t *out) {
    size_t whole = strspn(text, DIGITS);
    const char *fraction = text + whole + (text[whole] == '.');
    size_t decimals = strspn(fraction, DIGITS);
    const char *unit = fraction + decimals;
    uint64_t factor = *unit ? unit_factor(units, unit) : bare_factor;
    if (!strcmp(text, "0"))
        factor = 1;

    uint64_t part = 0;
    for (size_t i = decimals; i-- > 0;)
        part = (part + (uint64_t)(fraction[i] - '0') * factor) / 10;
    enum reading reading = scale_digits(text, whole, 10, whole + decimals ? factor : 0, out);
    return !reading && __builtin_add_overflow(*out, part, out) ? READING_TOO_LARGE : reading;
}

/* Accepts 50us or 0.8s, and gives nanoseconds. `bare_factor` is as for read_decimal(). */
static inline enum reading read_duration(const char *text, uint64_t bare_factor, uint64_t *out_ns) {
    static const struct unit units[] = {
        {"y", SECONDS(36525 * 24 * 36)}, /* 365.25 days */
        {"w", SECONDS(7 * 24 * 3600)},
        {"d", SECONDS(24 * 3600)},
        {"h", SECONDS(3600)},
        {"min", SECONDS(60)},
        {"m", SECONDS(60)},
        {"s", SECONDS(1)},
        {"ms", MS(1)},
        {"us", US(1)},
        {"\u00b5s", US(1)},
        {"\u03bcs", US(1)},
        {"ns", 1},
        {0},
    };
    return read_decimal(text, units, bare_factor, out_ns);
}

#endif
