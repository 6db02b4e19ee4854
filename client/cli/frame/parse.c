#include "client/cli/frame/parse.h"

#include "client/cli/frame/suggest.h"
#include "client/cli/frame/values.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

const struct parameter *option_find(const struct command *command, const char *word) {
    if (word[0] != '-' || !word[1])
        return NULL;
    size_t length = strcspn(word + 2, "=");
    const struct parameter *option;
    for (size_t i = 0; (option = option_at(command, i)); i++) {
        if (word[1] == '-' ? !strncmp(option->name, word + 2, length) && !option->name[length]
                           : word[1] == option->letter && (option->kind != FLAG || !word[2]))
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
    struct phrase choices = {""};
    const struct command *command;
    for (size_t i = 0; (command = command_at(i)); i++) {
        const char *word = subcommand_word(command, first);
        suggestion_offer(&commands, command_word(command).text);
        if (word) {
            suggestion_offer(&subcommands, word);
            choices = phrase("%s%s%s", choices.text, choices.text[0] ? ", " : "", word);
        }
    }
    int result = choices.text[0]
                     ? misuse("'%s' must be followed by one of: %s", first, choices.text)
                     : misuse("unknown command '%s'", first);
    suggestion_append(choices.text[0] ? &subcommands : &commands, "");
    return result;
}

static int unknown_option(const struct command *command, const char *word) {
    struct phrase typed = phrase("%.*s", (int)strcspn(word, "="), word);
    struct suggestion suggestion = {typed.text + strspn(typed.text, "-")};
    const struct parameter *option;
    for (size_t i = 0; (option = option_at(command, i)); i++)
        suggestion_offer(&suggestion, option->name);
    int result = misuse("unknown option '%s'", typed.text);
    suggestion_append(&suggestion, "--");
    return result;
}

static struct phrase label(const struct parameter *parameter) {
    return phrase("%s%s", is_positional(parameter) ? "" : "--", parameter->name);
}

static int add_argument(struct call *call, const struct parameter *parameter, const char *text) {
    int result = argument_parse(parameter, text, &call->arguments[call->argument_count++]);
    if (result)
        problem_prefix("%s", label(parameter).text);
    return result;
}

/* Leaves `at` on the last word that it took. */
static int take_option(struct call *call, char ***at) {
    const char *word = **at;
    const struct parameter *option = option_find(call->command, word);
    if (!option)
        return unknown_option(call->command, word);
    const char *value = attached_value(word);
    if (option->kind == FLAG)
        return value ? misuse("--%s takes no value", option->name) : add_argument(call, option, "");
    if (!value && !(value = *++*at))
        return misuse("--%s needs a value", option->name);
    return add_argument(call, option, value);
}

/* "-" and "-5" are values. */
static bool is_option(const char *word) {
    return word[0] == '-' && word[1] && !isdigit((unsigned char)word[1]);
}

static int take_global_options(struct call *call, char ***at) {
    for (; **at && option_find(NULL, **at); ++*at)
        if (take_option(call, at))
            return EXIT_USAGE;
    return 0;
}

/* Most commands take the chip first, so 'snapshot boot list' must not save a snapshot "list". */
static void put_subcommand_first(const char *parent, char **words) {
    if (!words[0] || !words[1] || is_option(words[0]) || command_find(parent, words[0]) ||
        !command_find(parent, words[1]))
        return;
    char *name = words[0];
    words[0] = words[1];
    words[1] = name;
}

static int take_command(struct call *call, char ***at) {
    if (take_global_options(call, at))
        return EXIT_USAGE;
    const char *first = **at;
    if (!first)
        return arg_given(call, "help") || arg_given(call, "version") ? 0
                                                                     : misuse("no command given");
    if (is_option(first))
        return unknown_option(NULL, first);
    ++*at;
    if (first_subcommand(first) && take_global_options(call, at))
        return EXIT_USAGE;
    put_subcommand_first(first, *at);
    if (**at && (call->command = command_find(first, **at))) {
        ++*at;
        return 0;
    }
    call->command = command_find(first, NULL);
    if (!call->command && arg_given(call, "help"))
        call->command = first_subcommand(first);
    return call->command ? 0 : unknown_command(first, **at);
}

static int take_arguments(struct call *call, char **at) {
    bool options_ended = false;
    for (size_t positionals = 0; *at; at++) {
        const struct parameter *next = positional_at(call->command, positionals);
        int result = 0;
        if (!options_ended && !strcmp(*at, "--")) {
            options_ended = true;
        } else if (!options_ended && is_option(*at)) {
            result = take_option(call, &at);
        } else if (next && next->kind != COMMAND_LINE) {
            result = add_argument(call, next, *at);
            positionals++;
        } else if (next && (options_ended || !next->optional)) {
            call->command_line = at;
            return add_argument(call, next, *at);
        } else {
            result = misuse("unexpected argument '%s'", *at);
        }
        if (result)
            return result;
    }
    return 0;
}

/* At most one of a parameter's group may be given, and one must be if it is required. */
static int check_group(const struct call *call, const struct parameter *parameter) {
    const struct parameter *other, *given = NULL;
    struct phrase all = {""};
    for (size_t i = 0; (other = parameter_at(call->command, i)); i++) {
        if (other != parameter && (!parameter->group || other->group != parameter->group))
            continue;
        all = phrase("%s%s%s", all.text, all.text[0] ? " or " : "", label(other).text);
        if (!arg_given(call, other->name))
            continue;
        if (given)
            return misuse("--%s and --%s cannot be used together", given->name, other->name);
        given = other;
    }
    bool required = is_positional(parameter) ? !parameter->optional : parameter->required;
    return required && !given ? misuse("%s needs %s", call->command->name, all.text) : 0;
}

static int parse_words(struct call *call, char **words) {
    if (take_command(call, &words) || take_arguments(call, words))
        return EXIT_USAGE;
    if (arg_given(call, "help") || arg_given(call, "version"))
        return 0;
    const struct parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(call->command, i)); i++)
        if (check_group(call, parameter))
            return EXIT_USAGE;
    return 0;
}

int call_parse(struct call *call, int count, char **words) {
    *call = (struct call){.arguments = calloc((size_t)count + 1, sizeof *call->arguments)};
    if (!call->arguments)
        return system_failure("cannot read the command line");
    int result = parse_words(call, words);
    call->json = arg_given(call, "json");
    /* A mistake in front of --json is still answered in JSON. */
    for (char **at = words; result && *at && strcmp(*at, "--") != 0; at++)
        call->json |= !strcmp(*at, "--json");
    return result;
}

void call_free(struct call *call) {
    free(call->arguments);
}
