/* Parses a bus script into cases and statements. */
#include "client/base/array.h"
#include "client/cli/framework/chip_options.h"
#include "client/cli/framework/error.h"
#include "client/cli/framework/values.h"
#include "client/cli/script/script.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

struct parser {
    struct script *script;
    const vnor_part *given;
    struct script_case *current;
    const vnor_part *part; /* the current case's part, once that is known */
    const struct keyword *keyword;
    char *rest; /* the rest of the line, from its next word on */
};

struct keyword {
    const char *name, *operands;
    int (*parse)(struct parser *parser);
};

/* ---- Operands -------------------------------------------------------------------------------- */

static int invalid_operands(const struct parser *parser) {
    const struct keyword *keyword = parser->keyword;
    return invalid_input("expected '%s%s%s'", keyword->name, *keyword->operands ? " " : "",
                         keyword->operands);
}

/* Returns the next word, or "" at the end of the line. */
static char *next_word(struct parser *parser) {
    char *word = parser->rest, *end = word + strcspn(word, " ");
    parser->rest = end + strspn(end, " ");
    *end = '\0';
    return word;
}

static int take_word(struct parser *parser, char **word) {
    *word = next_word(parser);
    return **word ? 0 : invalid_operands(parser);
}

static int parse_hex(const char *word, unsigned bits, uint32_t *out) {
    const char *digits = strncasecmp(word, "0x", 2) == 0 ? word + 2 : word;
    size_t count = strspn(digits, HEX_DIGITS);
    if (count == 0 || (digits[count] && strcasecmp(digits + count, "h") != 0))
        return invalid_input("'%.40s' is not a hexadecimal number such as 555, 0x555 or 555h",
                             word);
    unsigned long long value = strtoull(digits, NULL, 16);
    *out = value;
    return value >> bits ? invalid_input("'%.40s' has more than %u bits", word, bits) : 0;
}

static int parse_data(const char *word, uint16_t *out) {
    uint32_t value = 0;
    int result = parse_hex(word, 16, &value);
    *out = value;
    return result;
}

static int take_address(struct parser *parser, vnor_step *step) {
    char *word;
    return take_word(parser, &word) || parse_hex(word, 32, &step->address);
}

static int take_expectation(struct parser *parser, struct statement *statement) {
    char *mask;
    if (take_word(parser, &mask))
        return EXIT_FAILED;
    const char *value = strsep(&mask, "/");
    statement->mask = UINT16_MAX;
    return parse_data(value, &statement->value) || (mask && parse_data(mask, &statement->mask));
}

/* Takes a number with its unit. If a blank separates them, this joins them in place. */
static int take_quantity(struct parser *parser, char **quantity) {
    if (take_word(parser, quantity))
        return EXIT_FAILED;
    if (*parser->rest && !strchr("0123456789.", *parser->rest)) {
        const char *unit = next_word(parser);
        memmove(*quantity + strlen(*quantity), unit, strlen(unit) + 1);
    }
    return 0;
}

static int take_duration(struct parser *parser, vnor_step *step) {
    char *word;
    if (take_quantity(parser, &word) || parse_duration(word, &step->duration_ns))
        return EXIT_FAILED;
    return step->duration_ns > 365 * NS_PER_DAY ? invalid_input("a duration is at most 365 days")
                                                : 0;
}

static int take_count(struct parser *parser, uint64_t *count) {
    char *word;
    return take_word(parser, &word) || parse_number(word, count);
}

static int take_block(struct parser *parser, struct statement *statement) {
    uint64_t block;
    if (take_count(parser, &block))
        return EXIT_FAILED;
    if (block >= parser->part->block_count)
        return invalid_input("%s has only blocks 0 to %u", parser->part->name,
                             parser->part->block_count - 1);
    statement->block = block;
    return 0;
}

/* ---- Cases ----------------------------------------------------------------------------------- */

static int start_case(struct parser *parser, const char *title) {
    struct script *script = parser->script;
    struct script_case *cases =
        array_reserve(script->cases, &script->case_capacity, script->case_count + 1, sizeof *cases);
    if (!cases)
        return out_of_memory();
    script->cases = cases;
    parser->current = &cases[script->case_count++];
    *parser->current = (struct script_case){.title = title,
                                            .line = script->text.line,
                                            .options = VNOR_OPTIONS_INIT,
                                            .first = script->statement_count};
    parser->part = parser->given;
    return 0;
}

static int need_chip(const struct parser *parser) {
    if (!parser->current || parser->part)
        return 0;
    return invalid_input(
        "the case of line %u has no chip: begin it with 'chip PART', or use --chip NAME",
        parser->current->line);
}

static int parse_case(struct parser *parser) {
    char *title = parser->rest;
    parser->rest += strlen(title);
    for (char *end = parser->rest; end > title && end[-1] == ' ';)
        *--end = '\0';
    return start_case(parser, title);
}

/* A relative path starts from the script's folder. */
static int choose_part(const struct script *script, const char *word, struct chosen_part *out) {
    const char *slash = strrchr(script->path, '/');
    int folder_length = slash && *word != '/' ? (int)(slash - script->path) + 1 : 0;
    char path[PATH_MAX];
    struct stat status;
    snprintf(path, sizeof path, "%.*s%s", folder_length, script->path, word);
    bool exists = stat(path, &status) == 0;
    if (vnor_part_find(word) || (!exists && !is_part_path(word)))
        return part_choose_built_in(word, out);
    if (exists && !S_ISREG(status.st_mode))
        return invalid_input("%s is not a part file", path);
    return part_choose_file(path, out);
}

static int parse_chip(struct parser *parser) {
    struct script_case *current = parser->current;
    char *name;
    if (current->chip_line || current->count)
        return invalid_input("'chip' comes once, at the start of a case");
    if (!(current->part = malloc(sizeof *current->part)))
        return out_of_memory();
    if (take_word(parser, &name) || choose_part(parser->script, name, current->part))
        return EXIT_FAILED;
    parser->part = current->part->part;
    if (parser->given && !is_same_part(parser->given, parser->part))
        return invalid_input(
            "the case is for the part %s, but --chip names %s %s", parser->part->name,
            strcmp(parser->part->name, parser->given->name) == 0 ? "another" : "a chip of",
            parser->given->name);
    current->chip_line = parser->script->text.line;
    current->options.part = current->part->option;
    current->options.clock = VNOR_CLOCK_VIRTUAL;
    while (*parser->rest) {
        char *value = next_word(parser);
        const char *option = strsep(&value, "=");
        if (chip_option_set(&current->options, option + strspn(option, "-"), value))
            return EXIT_FAILED;
    }
    return 0;
}

/* ---- Statements ------------------------------------------------------------------------------ */

static int add(struct parser *parser, struct statement *statement) {
    struct script *script = parser->script;
    struct statement *statements = array_reserve(script->statements, &script->statement_capacity,
                                                 script->statement_count + 1, sizeof *statements);
    if (!statements)
        return out_of_memory();
    statement->line = script->text.line;
    script->statements = statements;
    statements[script->statement_count++] = *statement;
    parser->current->count++;
    return 0;
}

static struct statement on_bus(enum statement_kind kind, vnor_step_kind step) {
    return (struct statement){.kind = kind, .step = {.kind = step}};
}

static int parse_write(struct parser *parser) {
    do {
        struct statement write = on_bus(STATEMENT_STEP, VNOR_STEP_WRITE);
        char *data;
        if (take_address(parser, &write.step) || take_word(parser, &data) ||
            parse_data(data, &write.step.data) || add(parser, &write))
            return EXIT_FAILED;
    } while (*parser->rest);
    return 0;
}

static int parse_read(struct parser *parser) {
    struct statement read = on_bus(STATEMENT_PRINT, VNOR_STEP_READ);
    if (take_address(parser, &read.step))
        return EXIT_FAILED;
    if (!*parser->rest)
        return add(parser, &read);
    read.kind = STATEMENT_EXPECT;
    return take_expectation(parser, &read) || add(parser, &read);
}

static int parse_toggle(struct parser *parser) {
    struct statement toggle = on_bus(STATEMENT_TOGGLE, VNOR_STEP_READ);
    return take_address(parser, &toggle.step) || take_expectation(parser, &toggle) ||
           add(parser, &toggle);
}

static int parse_poll(struct parser *parser) {
    struct statement poll = on_bus(STATEMENT_STEP, VNOR_STEP_POLL);
    return take_address(parser, &poll.step) || add(parser, &poll);
}

static int parse_wait(struct parser *parser) {
    struct statement wait = on_bus(STATEMENT_STEP, VNOR_STEP_WAIT);
    return take_duration(parser, &wait.step) || add(parser, &wait);
}

static int parse_pulse(struct parser *parser) {
    struct statement pulse = on_bus(STATEMENT_STEP, VNOR_STEP_PULSE);
    return take_address(parser, &pulse.step) || take_duration(parser, &pulse.step) ||
           add(parser, &pulse);
}

static int expect_rb(struct parser *parser, bool released) {
    struct statement sample = on_bus(STATEMENT_EXPECT, VNOR_STEP_READY);
    sample.value = released;
    sample.mask = 1;
    return add(parser, &sample);
}

static int parse_busy(struct parser *parser) {
    return expect_rb(parser, false);
}

static int parse_ready(struct parser *parser) {
    return expect_rb(parser, true);
}

static int parse_pin_statement(struct parser *parser) {
    const struct parameter levels[] = {
        [VNOR_PIN_RP] = {.words = WORDS("low", "high", "vid")},
        [VNOR_PIN_WP] = {.words = WORDS("low", "high", "vpp")},
        [VNOR_PIN_BYTE] = {.words = WORDS("low", "high")},
        {.words = WORDS("vid", "logic")}, /* A9, G and E */
    };
    char *pin_word, *level_word;
    vnor_pin pin;
    vnor_level level;
    uint64_t index;
    if (take_word(parser, &pin_word) || take_word(parser, &level_word) ||
        parse_pin(pin_word, &pin) ||
        parse_choice(level_word, &levels[pin < COUNT_OF(levels) ? pin : COUNT_OF(levels) - 1],
                     &index) ||
        parse_level(level_word, &level))
        return EXIT_FAILED;
    struct statement set = on_bus(STATEMENT_STEP, VNOR_STEP_PIN);
    set.step.address = pin;
    set.step.data = level;
    return add(parser, &set);
}

static int parse_power(struct parser *parser) {
    struct statement supply = on_bus(STATEMENT_STEP, VNOR_STEP_SUPPLY);
    char *word;
    if (take_quantity(parser, &word))
        return EXIT_FAILED;
    if (strcasecmp(word, "on") == 0)
        supply.step.data = parser->part->supply_mv;
    else if (strcasecmp(word, "off") != 0 && !is_voltage(word, &supply.step.data))
        return invalid_input("'%.40s' is not off, on or a voltage such as 3.0V", word);
    return add(parser, &supply);
}

static int parse_protect(struct parser *parser) {
    struct statement protect = {.kind = STATEMENT_PROTECT};
    return take_block(parser, &protect) || add(parser, &protect);
}

static int parse_fault(struct parser *parser) {
    struct statement fault = {.kind = STATEMENT_FAULT};
    if (strcasecmp(next_word(parser), "erase") != 0)
        return invalid_operands(parser);
    return take_block(parser, &fault) || add(parser, &fault);
}

static int parse_erases(struct parser *parser) {
    struct statement erases = {.kind = STATEMENT_ERASES};
    return take_block(parser, &erases) || take_count(parser, &erases.erases) ||
           add(parser, &erases);
}

static const char *severity_at(size_t index) {
    return vnor_severity_name((vnor_severity)(VNOR_SEVERITY_NOTE + index));
}

static int parse_finding(struct parser *parser) {
    struct statement finding = {.kind = STATEMENT_FINDING, .finding_id = NULL};
    char *id;
    parser->current->expects_findings = true;
    if (take_word(parser, &id))
        return EXIT_FAILED;
    if (strcasecmp(id, "none") == 0)
        return add(parser, &finding);
    for (char *letter = id; *letter; letter++)
        *letter = (char)tolower((unsigned char)*letter);
    if (parse_finding_id(id))
        return EXIT_FAILED;
    finding.finding_id = id;
    if (*parser->rest) {
        uint64_t index;
        if (parse_choice(next_word(parser), &(struct parameter){.word_at = severity_at}, &index))
            return EXIT_FAILED;
        finding.severity = VNOR_SEVERITY_NOTE + index;
    }
    return add(parser, &finding);
}

static const struct keyword keywords[] = {
    {"case", "TITLE", parse_case},
    {"chip", "PART [OPTION[=VALUE]]...", parse_chip},
    {"write", "ADDR DATA [ADDR DATA]...", parse_write},
    {"read", "ADDR [VALUE[/MASK]]", parse_read},
    {"toggle", "ADDR BITS/MASK", parse_toggle},
    {"poll", "ADDR", parse_poll},
    {"wait", "DURATION", parse_wait},
    {"busy", "", parse_busy},
    {"ready", "", parse_ready},
    {"pin", "PIN LEVEL", parse_pin_statement},
    {"pulse", "ADDR DURATION", parse_pulse},
    {"power", "off|on|VOLTAGE", parse_power},
    {"protect", "BLOCK", parse_protect},
    {"fault", "erase BLOCK", parse_fault},
    {"erases", "BLOCK COUNT", parse_erases},
    {"finding", "ID [SEVERITY]|none", parse_finding},
};

static int take_keyword(struct parser *parser) {
    const char *word = next_word(parser);
    for (parser->keyword = keywords; parser->keyword < keywords + COUNT_OF(keywords);
         parser->keyword++)
        if (strcasecmp(word, parser->keyword->name) == 0)
            return 0;
    struct suggestion suggestion = {word};
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        suggestion_offer(&suggestion, keywords[i].name);
    int result = invalid_input("unknown statement '%.40s'", word);
    suggestion_append(&suggestion, "");
    return result;
}

static int parse_line(struct parser *parser) {
    if (take_keyword(parser))
        return EXIT_FAILED;
    int (*parse)(struct parser *) = parser->keyword->parse;
    if (parse != parse_case && !parser->current && start_case(parser, ""))
        return EXIT_FAILED;
    if ((parse != parse_chip && need_chip(parser)) || parse(parser))
        return EXIT_FAILED;
    return *parser->rest ? invalid_operands(parser) : 0;
}

int script_parse(const char *path, const uint8_t *bytes, size_t size, const vnor_part *given,
                 struct script *script) {
    *script = (struct script){.path = path};
    struct parser parser = {.script = script, .given = given};
    int result = text_decode(bytes, size, &script->text);
    if (!result && !*script->text.chars)
        result = invalid_input("the script is empty");
    for (char *line; !result && (line = text_next_line(&script->text));) {
        parser.rest = strsep(&line, "#");
        if (*parser.rest)
            result = parse_line(&parser);
    }
    if (!result && !need_chip(&parser))
        return 0;
    /* The value parsers report usage errors, but an error in a file is invalid input. */
    cli_error_set(vnor_status_name(VNOR_E_INVALID), "%s", cli_error_get()->text);
    return input_error_at(path, script->text.line);
}

void script_free(struct script *script) {
    free(script->text.chars);
    for (size_t i = 0; i < script->case_count; i++)
        free(script->cases[i].part);
    free(script->cases);
    free(script->statements);
}
