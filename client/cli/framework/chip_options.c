#include "client/cli/framework/chip_options.h"

#include "client/cli/framework/error.h"
#include "client/cli/framework/output.h"
#include "client/cli/framework/values.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum option {
    WIDTH,
    CLOCK,
    SPEED,
    TIMING,
    GRADE,
    SEED,
    ENDURANCE,
    UNSTABLE,
    ID,
    DECODE,
    FACTORY_LOCKED,
    SILENT_OVERWRITE,
    OPTION_COUNT,
};

const char *const clock_names[] = {"real", "virtual", "skip", NULL};

const struct parameter chip_parameters[OPTION_COUNT + 1] = {
    [WIDTH] = {"width", CHOICE, .help = "the data bus (default: the widest)",
               .words = WORDS("8", "16")},
    [CLOCK] = {"clock", CHOICE, .help = "what moves device time (default: real)",
               .words = clock_names},
    [SPEED] = {"speed", REAL, "X", "run the real clock X times as fast", .unit = "x"},
    [TIMING] = {"timing", CHOICE, .help = "how long operations take (default: typical)",
                .words = WORDS("typical", "max", "random")},
    [GRADE] = {"grade", NUMBER, "NS", "the speed grade (default: the fastest)", .min = 1,
               .max = UINT32_MAX, .unit = "ns"},
    [SEED] = {"seed", NUMBER, "N", "the seed of all that is random"},
    [ENDURANCE] = {"endurance", NUMBER, "N", "rated erases of a block (default: 100000)", .min = 1,
                   .max = UINT32_MAX},
    [UNSTABLE] = {"unstable", FLAG, .help = "bits caught by a cut may read differently each time"},
    [ID] = {"id", TEXT, "MAKER:DEVICE", "another electronic signature, in hexadecimal"},
    [DECODE] = {"decode", CHOICE, .help = "lenient ignores A-1 and A10 in commands",
                .words = WORDS("exact", "lenient")},
    [FACTORY_LOCKED] = {"factory-locked", FLAG, .help = "the Extended Block comes locked"},
    [SILENT_OVERWRITE] = {"silent-overwrite", FLAG,
                          .help = "B parts: programming a 0 to 1 does not set DQ5"},
};

/* Takes 20, 0x20 or 20h and the `end` that must follow it. */
static bool take_code(const char **text, char end, uint16_t *code) {
    char *rest;
    unsigned long value = strtoul(*text, &rest, 16);
    bool good = isxdigit((unsigned char)**text) && value <= UINT16_MAX;
    rest += tolower((unsigned char)*rest) == 'h';
    *code = (uint16_t)value;
    *text = rest + 1;
    return good && *rest == end;
}

static int set_id(vnor_options *options, const char *text) {
    const char *at = text;
    if (!take_code(&at, ':', &options->maker) || !take_code(&at, '\0', &options->device))
        return usage_error("'%s' is not two hexadecimal codes such as 20:23", text);
    return options->maker || options->device ? 0 : usage_error("one of the codes must not be 0");
}

static int store(vnor_options *options, enum option option, const struct argument *value) {
    uint32_t number = (uint32_t)value->number;
    options->unstable |= option == UNSTABLE;
    options->factory_locked |= option == FACTORY_LOCKED;
    options->silent_overwrite |= option == SILENT_OVERWRITE;
    switch (option) {
    case WIDTH:
        options->width = 8U << number;
        return 0;
    case CLOCK:
        options->clock = (vnor_clock)number;
        return 0;
    case SPEED:
        options->speed = value->real;
        return value->real > 0 ? 0 : usage_error("the speed must be more than 0");
    case TIMING:
        options->timing = (vnor_timing)number;
        return 0;
    case GRADE:
        options->grade_ns = number;
        return 0;
    case SEED:
        options->seed = value->number;
        return 0;
    case ENDURANCE:
        options->endurance = number;
        return 0;
    case ID:
        return set_id(options, value->text);
    case DECODE:
        options->decode = (vnor_decode)number;
        return 0;
    default:
        return 0;
    }
}

static int set(vnor_options *options, enum option option, const char *text, const char *dashes) {
    const struct parameter *parameter = &chip_parameters[option];
    if ((parameter->kind == FLAG) != !text)
        return usage_error("%s %s value", parameter->name, text ? "takes no" : "needs a");
    struct argument value;
    int result = argument_parse(parameter, text ? text : "", &value);
    if (!result)
        result = store(options, option, &value);
    if (result)
        cli_error_prefix("%s%s", dashes, parameter->name);
    return result;
}

int chip_option_set(vnor_options *options, const char *name, const char *value) {
    struct suggestion suggestion = {name};
    for (enum option option = 0; option < OPTION_COUNT; option++) {
        if (!strcasecmp(name, chip_parameters[option].name))
            return set(options, option, value, "");
        suggestion_offer(&suggestion, chip_parameters[option].name);
    }
    int result = usage_error("unknown chip option '%s'", name);
    suggestion_append(&suggestion, "");
    return result;
}

int chip_options_of(const struct invocation *invocation, vnor_options *out) {
    *out = (vnor_options)VNOR_OPTIONS_INIT;
    out->part = arg_text(invocation, "part");
    for (enum option option = 0; option < OPTION_COUNT; option++) {
        const struct parameter *parameter = &chip_parameters[option];
        const char *text = arg_text(invocation, parameter->name);
        if (text && !out->part)
            return usage_error("--%s needs --part", parameter->name);
        if (text && set(out, option, parameter->kind == FLAG ? NULL : text, "--"))
            return EXIT_USAGE;
    }
    const vnor_part *part;
    return out->part ? parse_part(out->part, &part) : 0;
}

const char *chip_option_word(const char *name, size_t index) {
    const struct parameter *parameter = chip_parameters;
    while (strcmp(parameter->name, name) != 0)
        parameter++;
    const char *const *word = parameter->words;
    while (*word && index--)
        word++;
    return *word ? *word : "unknown";
}

json_t *chip_options_json(const vnor_options *options) {
    json_t *json = json_object();
    put_text(json, "part", options->part);
    put_number(json, "width", options->width);
    put_text(json, "clock", chip_option_word("clock", options->clock));
    put_json(json, "speed", json_real(options->speed));
    put_text(json, "timing", chip_option_word("timing", options->timing));
    put_number(json, "grade_ns", options->grade_ns);
    put_number(json, "seed", options->seed);
    put_number(json, "endurance", options->endurance);
    put_flag(json, "unstable", options->unstable);
    put_number(json, "maker", options->maker);
    put_number(json, "device", options->device);
    put_text(json, "decode", chip_option_word("decode", options->decode));
    put_flag(json, "factory_locked", options->factory_locked);
    put_flag(json, "silent_overwrite", options->silent_overwrite);
    return json;
}
