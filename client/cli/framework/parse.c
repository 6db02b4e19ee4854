#include "client/cli/framework/parse.h"

#include "client/cli/framework/error.h"
#include "client/cli/framework/values.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

const struct parameter *option_find(const struct command *command, const char *word) {
    if (word[0] != '-' || !word[1])
        return NULL;
    size_t length = strcspn(word + 2, "=");
    const struct parameter *option;
    for (size_t i = 0; (option = option_at(command, i)); i++) {
        bool is_long_form =
            word[1] == '-' && !strncmp(option->name, word + 2, length) && !option->name[length];
        bool is_short_form = word[1] == option->letter && (option->kind != FLAG || !word[2]);
        if (is_long_form || is_short_form)
            return option;
    }
    return NULL;
}

static const char *attached_value(const char *word) {
    if (word[1] != '-')
        return word[2] ? word + 2 : NULL;
    const char *equals = strchr(word, '=');
    return equals ? equals + 1 : NULL;
}

bool option_takes_next(const struct parameter *option, const char *word) {
    return option->kind != FLAG && !attached_value(word);
}

const struct command *command_find(const char *first, const char *second) {
    const struct command *command;
    for (size_t i = 0; (command = command_at(i)); i++) {
        const char *word = subcommand_word(command, first);
        if (second ? word && !strcmp(word, second) : !strcmp(command->name, first))
            return command;
    }
    return NULL;
}

int unknown_command(const char *first, const char *second) {
    struct suggestion commands = {first}, subcommands = {second ? second : ""};
    struct short_string choices = {""};
    const struct command *command;
    for (size_t i = 0; (command = command_at(i)); i++) {
        const char *word = subcommand_word(command, first);
        suggestion_offer(&commands, command_word(command).text);
        if (word) {
            suggestion_offer(&subcommands, word);
            choices = short_printf("%s%s%s", choices.text, choices.text[0] ? ", " : "", word);
        }
    }
    if (choices.text[0]) {
        int result = usage_error("'%s' must be followed by one of: %s", first, choices.text);
        suggestion_append(&subcommands, "");
        return result;
    }
    int result = usage_error("unknown command '%s'", first);
    suggestion_append(&commands, "");
    return result;
}

static int unknown_option(const struct command *command, const char *word) {
    struct short_string typed = short_printf("%.*s", (int)strcspn(word, "="), word);
    struct suggestion suggestion = {typed.text + strspn(typed.text, "-")};
    const struct parameter *option;
    for (size_t i = 0; (option = option_at(command, i)); i++)
        suggestion_offer(&suggestion, option->name);
    int result = usage_error("unknown option '%s'", typed.text);
    suggestion_append(&suggestion, "--");
    return result;
}

static struct short_string label(const struct parameter *parameter) {
    return short_printf("%s%s", is_positional(parameter) ? "" : "--", parameter->name);
}

static int add_argument(struct invocation *invocation, const struct parameter *parameter,
                        const char *text) {
    int result =
        argument_parse(parameter, text, &invocation->arguments[invocation->argument_count++]);
    if (result)
        cli_error_prefix("%s", label(parameter).text);
    return result;
}

/* Parses one option, and leaves `at` on the last word that belongs to it. */
static int take_option(struct invocation *invocation, char ***at) {
    const char *word = **at;
    const struct parameter *option = option_find(invocation->command, word);
    if (!option)
        return unknown_option(invocation->command, word);
    const char *value = attached_value(word);
    if (option->kind == FLAG)
        return value ? usage_error("--%s takes no value", option->name)
                     : add_argument(invocation, option, "");
    if (!value) {
        ++*at;
        value = **at;
    }
    if (!value)
        return usage_error("--%s needs a value", option->name);
    return add_argument(invocation, option, value);
}

/* "-" and "-5" count as values, not as options. */
static bool is_option(const char *word) {
    return word[0] == '-' && word[1] && !isdigit((unsigned char)word[1]);
}

static int take_global_options(struct invocation *invocation, char ***at) {
    for (; **at && option_find(NULL, **at); ++*at)
        if (take_option(invocation, at))
            return EXIT_USAGE;
    return 0;
}

/*
 * Swaps 'snapshot boot list' into 'snapshot list boot'. Users type the chip first out of habit, and
 * that must not save a snapshot named "list".
 */
static void put_subcommand_first(const char *parent, char **words) {
    if (!words[0] || !words[1] || is_option(words[0]) || command_find(parent, words[0]) ||
        !command_find(parent, words[1]))
        return;
    char *name = words[0];
    words[0] = words[1];
    words[1] = name;
}

static int take_command(struct invocation *invocation, char ***at) {
    if (take_global_options(invocation, at))
        return EXIT_USAGE;
    const char *first = **at;
    if (!first && (arg_given(invocation, "help") || arg_given(invocation, "version")))
        return 0;
    if (!first)
        return usage_error("no command given");
    if (is_option(first))
        return unknown_option(NULL, first);
    ++*at;
    if (first_subcommand(first) && take_global_options(invocation, at))
        return EXIT_USAGE;
    put_subcommand_first(first, *at);
    if (**at && (invocation->command = command_find(first, **at))) {
        ++*at;
        return 0;
    }
    invocation->command = command_find(first, NULL);
    if (!invocation->command && arg_given(invocation, "help"))
        invocation->command = first_subcommand(first);
    return invocation->command ? 0 : unknown_command(first, **at);
}

/* Returns true for an optional positional that `--` leaves out, because the command line
 * follows. */
static bool precedes_command_line(const struct command *command, size_t index) {
    const struct parameter *own = positional_at(command, index);
    const struct parameter *next = positional_at(command, index + 1);
    return own && own->optional && next && next->kind == COMMAND_LINE;
}

static const char *default_chip(void) {
    const char *name = getenv("VNOR_CHIP");
    return name && *name ? name : NULL;
}

/* The words of a command line, after `--`, do not count. */
static size_t count_positional_words(const struct command *command, char **at) {
    const struct parameter *second = positional_at(command, 1);
    size_t count = 0;
    for (bool options_ended = false; *at; at++) {
        const struct parameter *option = options_ended ? NULL : option_find(command, *at);
        if (options_ended && second && second->kind == COMMAND_LINE)
            break;
        if (!options_ended && !strcmp(*at, "--"))
            options_ended = true;
        else if (options_ended || !is_option(*at))
            count++;
        else if (option && option_takes_next(option, *at) && at[1])
            at++;
    }
    return count;
}

/* Returns true if VNOR_CHIP is set, and the command would lack a positional without it. */
static bool leaves_out_name(const struct command *command, char **words) {
    const struct parameter *first = positional_at(command, 0);
    if (!first || !first->is_chip_name || !default_chip())
        return false;
    const struct parameter *lacking =
        positional_at(command, count_positional_words(command, words));
    return lacking && !lacking->optional;
}

void invocation_default_name(struct invocation *invocation) {
    if (default_chip() && !arg_given(invocation, "NAME"))
        add_argument(invocation, positional_at(invocation->command, 0), default_chip());
}

bool invocation_shift_name(struct invocation *invocation) {
    const struct parameter *name = positional_at(invocation->command, 0),
                           *next = positional_at(invocation->command, 1);
    const char *word = arg_text(invocation, "NAME");
    if (!default_chip() || !name->is_chip_name || !next || arg_given(invocation, next->name) ||
        !strcmp(word, default_chip()))
        return false;
    return !add_argument(invocation, next, word) && !add_argument(invocation, name, default_chip());
}

static int take_arguments(struct invocation *invocation, char **at) {
    size_t positionals = leaves_out_name(invocation->command, at);
    if (positionals)
        invocation_default_name(invocation);
    for (bool options_ended = false; *at; at++) {
        positionals += options_ended && precedes_command_line(invocation->command, positionals);
        const struct parameter *next = positional_at(invocation->command, positionals);
        int result = 0;
        if (!options_ended && !strcmp(*at, "--")) {
            options_ended = true;
        } else if (!options_ended && is_option(*at)) {
            result = take_option(invocation, &at);
        } else if (next && next->kind != COMMAND_LINE) {
            result = add_argument(invocation, next, *at);
            positionals++;
        } else if (next && (options_ended || !next->optional)) {
            invocation->command_line = at;
            return add_argument(invocation, next, *at);
        } else {
            result = usage_error("unexpected argument '%s'", *at);
        }
        if (result)
            return result;
    }
    return 0;
}

/* At most one of a parameter's group may be given, and one must be if it is required. */
static int check_group(const struct invocation *invocation, const struct parameter *parameter) {
    const struct parameter *other, *given = NULL;
    struct short_string all = {""};
    for (size_t i = 0; (other = parameter_at(invocation->command, i)); i++) {
        if (other != parameter && (!parameter->group || other->group != parameter->group))
            continue;
        all = short_printf("%s%s%s", all.text, all.text[0] ? " or " : "", label(other).text);
        if (!arg_given(invocation, other->name))
            continue;
        if (given)
            return usage_error("--%s and --%s cannot be used together", given->name, other->name);
        given = other;
    }
    bool required = is_positional(parameter) ? !parameter->optional : parameter->required;
    if (!required || given)
        return 0;
    return usage_error("%s needs %s%s", invocation->command->name, all.text,
                       parameter->is_chip_name ? ", unless VNOR_CHIP is set" : "");
}

static int parse_words(struct invocation *invocation, char **words) {
    if (take_command(invocation, &words) || take_arguments(invocation, words))
        return EXIT_USAGE;
    if (arg_given(invocation, "help") || arg_given(invocation, "version"))
        return 0;
    const struct parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(invocation->command, i)); i++)
        if (check_group(invocation, parameter))
            return EXIT_USAGE;
    return 0;
}

int invocation_parse(struct invocation *invocation, int count, char **words) {
    enum { ADDED_ARGUMENTS = 2 }; /* at most, for VNOR_CHIP */
    *invocation = (struct invocation){
        .arguments = calloc((size_t)count + ADDED_ARGUMENTS, sizeof *invocation->arguments)};
    if (!invocation->arguments)
        return system_failure("cannot read the command line");
    int result = parse_words(invocation, words);
    invocation->json = arg_given(invocation, "json");
    /* Parsing stops at an error, but a later --json must still make us report it in JSON. */
    for (char **at = words; result && *at && strcmp(*at, "--") != 0; at++)
        invocation->json |= !strcmp(*at, "--json");
    return result;
}

void invocation_free(struct invocation *invocation) {
    free(invocation->arguments);
}
