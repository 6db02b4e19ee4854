#include "client/cli/framework/command.h"

#include "client/cli/framework/error.h"
#include "client/cli/framework/selection.h"
#include "client/cli/framework/values.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

const struct parameter global_parameters[] = {
    {"connect", PATH, "ADDRESS", "the daemon's socket, or tcp://HOST:PORT (default: VNOR_ADDRESS)"},
    {"json", FLAG, .help = "print the result as JSON"},
    {"timeout", SECONDS, "DURATION", "wait this long for a silent daemon or a held bus (10s)",
     .min = NS_PER_MS, .max = 30 * NS_PER_DAY},
    {"help", FLAG, .help = "show help", .letter = 'h'},
    {"version", FLAG, .help = "show the release"},
    {0},
};

const struct command *command_at(size_t index) {
    for (const struct section *section = sections; section->title; section++)
        for (const struct command *const *command = section->commands; *command; command++)
            if (index-- == 0)
                return *command;
    return NULL;
}

const struct parameter *parameter_at(const struct command *command, size_t index) {
    for (size_t list = 0; command && list < PARAMETER_LISTS && command->parameters[list]; list++)
        for (const struct parameter *each = command->parameters[list]; each->name; each++)
            if (index-- == 0)
                return each;
    return NULL;
}

const struct parameter *option_at(const struct command *command, size_t index) {
    const struct parameter *each;
    for (size_t i = 0; (each = parameter_at(command, i)); i++)
        if (!is_positional(each) && index-- == 0)
            return each;
    for (each = global_parameters; each->name; each++)
        if (index-- == 0)
            return each;
    return NULL;
}

const struct parameter *positional_at(const struct command *command, size_t index) {
    const struct parameter *each;
    for (size_t i = 0; (each = parameter_at(command, i)); i++)
        if (is_positional(each) && (each->repeats || index-- == 0))
            return each;
    return NULL;
}

const char *parameter_word(const struct parameter *parameter, size_t index) {
    if (parameter->word_at)
        return parameter->word_at(index);
    return parameter->words ? parameter->words[index] : NULL;
}

bool is_positional(const struct parameter *parameter) {
    return isupper((unsigned char)parameter->name[0]);
}

struct short_string command_word(const struct command *command) {
    return short_printf("%.*s", (int)strcspn(command->name, " "), command->name);
}

const char *subcommand_word(const struct command *command, const char *parent) {
    size_t length = strlen(parent);
    bool below = !strncmp(command->name, parent, length) && command->name[length] == ' ';
    return below ? command->name + length + 1 : NULL;
}

const struct command *first_subcommand(const char *parent) {
    const struct command *command;
    for (size_t i = 0; (command = command_at(i)) && !subcommand_word(command, parent);)
        i++;
    return command;
}

static int check_limits(const struct argument *argument) {
    const struct parameter *parameter = argument->parameter;
    bool low = argument->number < parameter->min;
    if (!low && (!parameter->max || argument->number <= parameter->max))
        return 0;
    uint64_t limit = low ? parameter->min : parameter->max;
    return usage_error("'%s' is too %s: the %s is %s", argument->text, low ? "small" : "large",
                       low ? "least" : "most",
                       parameter->kind == NUMBER ? short_printf("%" PRIu64, limit).text
                                                 : format_duration((double)limit).text);
}

/* Returns the number in a text such as "70ns", or "" unless it ends in the parameter's unit. */
static struct short_string without_unit(const struct parameter *parameter, const char *text) {
    size_t length = strspn(text, "0123456789.");
    bool has_unit = length && parameter->unit && !strcasecmp(text + length, parameter->unit);
    return has_unit ? short_printf("%.*s", (int)length, text) : (struct short_string){""};
}

int argument_parse(const struct parameter *parameter, const char *text, struct argument *out) {
    *out = (struct argument){.parameter = parameter, .text = text};
    struct short_string bare = without_unit(parameter, text);
    if (bare.text[0])
        text = bare.text;
    switch (parameter->kind) {
    case NUMBER:
        return parse_number(text, &out->number) ? EXIT_USAGE : check_limits(out);
    case DURATION:
        return parse_duration(text, &out->number) ? EXIT_USAGE : check_limits(out);
    case SECONDS:
        return parse_seconds(text, &out->number) ? EXIT_USAGE : check_limits(out);
    case REAL:
        return parse_real(text, &out->real);
    case BLOCKS:
        return parse_blocks(text, NULL, NULL);
    case CHOICE:
        return parse_choice(text, parameter, &out->number);
    case PATH: /* An unset shell variable must not select a default, such as another daemon. */
        return *text ? 0 : usage_error("it must not be empty");
    default:
        return 0;
    }
}

static const struct argument *last_argument(const struct invocation *invocation, const char *name) {
    for (size_t i = invocation->argument_count; i-- > 0;)
        if (!strcmp(invocation->arguments[i].parameter->name, name))
            return &invocation->arguments[i];
    return NULL;
}

bool arg_given(const struct invocation *invocation, const char *name) {
    return last_argument(invocation, name);
}

const char *arg_text(const struct invocation *invocation, const char *name) {
    const struct argument *argument = last_argument(invocation, name);
    return argument ? argument->text : NULL;
}

uint64_t arg_number(const struct invocation *invocation, const char *name, uint64_t otherwise) {
    const struct argument *argument = last_argument(invocation, name);
    return argument ? argument->number : otherwise;
}

double arg_real(const struct invocation *invocation, const char *name, double otherwise) {
    const struct argument *argument = last_argument(invocation, name);
    return argument ? argument->real : otherwise;
}

const char *arg_text_at(const struct invocation *invocation, const char *name, size_t index) {
    for (size_t i = 0; i < invocation->argument_count; i++)
        if (!strcmp(invocation->arguments[i].parameter->name, name) && index-- == 0)
            return invocation->arguments[i].text;
    return NULL;
}
