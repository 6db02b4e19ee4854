#include "client/cli/framework/values.h"

#include "client/cli/framework/error.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

int parse_number(const char *text, uint64_t *out) {
    enum reading reading = read_number(text, out);
    if (reading == READING_MALFORMED)
        return usage_error("'%s' is not a number such as 4096, 0x1000, 1000h or 4K", text);
    return reading ? usage_error("'%s' is too large", text) : 0;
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

static int parse_time(const char *text, uint64_t bare_factor, uint64_t *out_ns) {
    enum reading reading = read_duration(text, bare_factor, out_ns);
    if (reading == READING_MALFORMED)
        return usage_error("'%s' is not a duration such as 50us, 0.8s or 1d", text);
    return reading ? usage_error("'%s' is too long a time", text) : 0;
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
