#include "client/cli/framework/values.h"

#include "client/cli/framework/error.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

struct unit {
    const char *name;
    uint64_t factor;
};

static const struct unit size_units[] = {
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

static const struct unit time_units[] = {
    {"d", NS_PER_DAY},
    {"h", 3600 * NS_PER_S},
    {"min", 60 * NS_PER_S},
    {"s", NS_PER_S},
    {"ms", NS_PER_MS},
    {"us", 1000},
    {"ns", 1},
    {"m", 60 * NS_PER_S},
    {"\u00b5s", 1000},
    {0},
};

/* Returns the factor of the unit `name`, or 0 if there is no such unit. */
static uint64_t unit_factor(const struct unit *unit, const char *name) {
    while (unit->name && strcasecmp(unit->name, name) != 0)
        unit++;
    return unit->factor;
}

/* Converts digits to a number and multiplies it by `factor`. Returns false on overflow. */
static bool scale_digits(const char *digits, size_t count, unsigned base, uint64_t factor,
                         uint64_t *out) {
    *out = 0;
    for (size_t i = 0; i < count; i++) {
        int digit = tolower((unsigned char)digits[i]);
        if (__builtin_mul_overflow(*out, base, out) ||
            __builtin_add_overflow(*out, digit <= '9' ? digit - '0' : digit - 'a' + 10, out))
            return false;
    }
    return !__builtin_mul_overflow(*out, factor, out);
}

int parse_number(const char *text, uint64_t *out) {
    bool prefixed = !strncasecmp(text, "0x", 2);
    bool suffixed = !strcasecmp(text + strspn(text, HEX_DIGITS), "h");
    bool hex = prefixed || suffixed;
    const char *digits = prefixed ? text + 2 : text;
    size_t count = strspn(digits, hex ? HEX_DIGITS : DIGITS);
    uint64_t factor = 0; /* This stays 0 if the digits are followed by anything unknown. */
    if (!hex)
        factor = unit_factor(size_units, digits + count);
    else if (suffixed || !digits[count])
        factor = 1;
    if (!count || !factor)
        return usage_error("'%s' is not a number such as 4096, 0x1000, 1000h or 4K", text);
    if (!scale_digits(digits, count, hex ? 16 : 10, factor, out))
        return usage_error("'%s' is too large", text);
    return 0;
}

int parse_real(const char *text, double *out) {
    char *end;
    *out = strtod(text, &end);
    if (!strspn(text, DIGITS ".") || end == text || *end || !isfinite(*out))
        return usage_error("'%s' is not a number such as 10 or 0.5", text);
    return 0;
}

bool is_voltage(const char *text, uint16_t *millivolts) {
    char *unit;
    double number = strtod(text, &unit);
    if (!strcasecmp(unit, "V"))
        number *= 1000;
    else if (strcasecmp(unit, "mV") != 0)
        return false;
    if (!strspn(text, DIGITS ".") || unit == text || number > UINT16_MAX)
        return false;
    *millivolts = (uint16_t)lround(number);
    return true;
}

/*
 * Computes in integers, because a double cannot hold 0.8 s exactly. `bare_factor` applies to a
 * number without a unit, and 0 forbids such a number.
 */
static int parse_time(const char *text, uint64_t bare_factor, uint64_t *out_ns) {
    size_t whole = strspn(text, DIGITS);
    const char *fraction = text + whole + (text[whole] == '.');
    size_t decimals = strspn(fraction, DIGITS);
    const char *unit = fraction + decimals;
    uint64_t factor = *unit ? unit_factor(time_units, unit) : bare_factor;
    if (!strcmp(text, "0"))
        factor = 1;
    if (whole + decimals == 0 || !factor)
        return usage_error("'%s' is not a duration such as 50us or 0.8s", text);

    uint64_t part_ns = 0;
    for (size_t i = decimals; i-- > 0;)
        part_ns = (part_ns + (uint64_t)(fraction[i] - '0') * factor) / 10;
    if (!scale_digits(text, whole, 10, factor, out_ns) ||
        __builtin_add_overflow(*out_ns, part_ns, out_ns))
        return usage_error("'%s' is too long a time", text);
    return 0;
}

int parse_duration(const char *text, uint64_t *out_ns) {
    return parse_time(text, 0, out_ns);
}

int parse_seconds(const char *text, uint64_t *out_ns) {
    return parse_time(text, NS_PER_S, out_ns);
}

/* Returns true if `text` is `word` in any case, or one of its synonyms such as "x16" for "16". */
static bool matches_word(const char *text, const char *word) {
    static const char *const synonyms[][2] = {
        {"x8", "8"},   {"x16", "16"},      {"VPP/WP", "WP"},
        {"VPP", "WP"}, {"maximum", "max"}, {"json", "jsonl"},
    };
    for (size_t i = 0; i < COUNT_OF(synonyms); i++)
        if (!strcasecmp(text, synonyms[i][0]) && !strcmp(word, synonyms[i][1]))
            return true;
    return !strcasecmp(text, word);
}

int parse_choice(const char *text, const struct parameter *parameter, uint64_t *out) {
    struct suggestion suggestion = {text};
    const char *word;
    for (*out = 0; (word = parameter_word(parameter, *out)); ++*out)
        if (matches_word(text, word))
            return 0;

    int result = usage_error("'%s' is not ", text);
    for (size_t i = 0; (word = parameter_word(parameter, i)); i++) {
        if (i > 0)
            cli_error_append("%s", parameter_word(parameter, i + 1) ? ", " : " or ");
        cli_error_append("%s", word);
        suggestion_offer(&suggestion, word);
    }
    suggestion_append(&suggestion, "");
    return result;
}

int parse_part(const char *text, const vnor_part **out) {
    if ((*out = vnor_part_find(text)))
        return 0;
    const vnor_part *near = vnor_part_suggest(text);
    if (near)
        return failure(VNOR_E_NOT_FOUND, "unknown part '%s' (did you mean %s?)", text, near->name);
    return failure(VNOR_E_NOT_FOUND, "unknown part '%s' (see 'vnor parts')", text);
}

static const char *pin_at(size_t index) {
    return vnor_pin_name((vnor_pin)index);
}

static const char *level_at(size_t index) {
    return vnor_level_name((vnor_level)index);
}

const struct parameter pin_parameters[] = {
    {"PIN", CHOICE, .help = "RP, WP, BYTE, A9, G or E", .word_at = pin_at},
    {"LEVEL", CHOICE, .help = "low, high, vid, vpp or logic", .word_at = level_at},
    {0},
};

int parse_pin(const char *text, vnor_pin *out) {
    uint64_t index;
    int result = parse_choice(text, &pin_parameters[0], &index);
    *out = (vnor_pin)index;
    return result;
}

int parse_level(const char *text, vnor_level *out) {
    uint64_t index;
    int result = parse_choice(text, &pin_parameters[1], &index);
    *out = (vnor_level)index;
    return result;
}

int parse_finding_id(const char *id) {
    struct suggestion suggestion = {id};
    for (size_t i = 0; vnor_finding_id_at(i); i++) {
        if (!strcmp(id, vnor_finding_id_at(i)))
            return 0;
        suggestion_offer(&suggestion, vnor_finding_id_at(i));
    }
    int result = usage_error("no finding has the id '%.80s'", id);
    suggestion_append(&suggestion, "");
    return result;
}
