/* vnor complete lists what may come next on a command line. vnor.bash runs it at each Tab. */
#include "client/cli/framework/output.h"
#include "client/cli/framework/parse.h"
#include "client/cli/framework/session.h"
#include "client/cli/framework/values.h"

#include <string.h>

enum { TIMEOUT_MS = 500 };

/* What has been parsed from the words before the one that is being completed. */
struct line {
    const char *typed; /* the word that is being completed */
    const char *first; /* the first word of the command's name */
    const struct command *command;
    const struct parameter *option; /* an option whose value comes next */
    size_t positionals;
    const char *chip;
    bool options_ended;
    vnor_connect_options connection;
    json_t *offers; /* an object whose keys are the completions, in order and without duplicates */
};

static void offer(struct line *line, const char *word) {
    if (!strncasecmp(word, line->typed, strlen(line->typed)))
        put_flag(line->offers, word, true);
}

static void offer_commands(struct line *line) {
    const struct command *command;
    for (size_t i = 0; (command = command_at(i)); i++) {
        if (!line->first)
            offer(line, command_word(command).text);
        else if (subcommand_word(command, line->first))
            offer(line, subcommand_word(command, line->first));
    }
}

static void offer_options(struct line *line) {
    const struct parameter *option;
    for (size_t i = 0; (option = option_at(line->command, i)); i++)
        offer(line, short_printf("--%s", option->name).text);
}

static void offer_chips(struct line *line, vnor_client *client) {
    vnor_info_list *chips;
    if (vnor_list(client, &chips))
        return;
    for (size_t i = 0; i < chips->count; i++)
        offer(line, chips->items[i]->name);
    vnor_free(chips);
}

static void offer_snapshots(struct line *line, vnor_client *client) {
    vnor_flash *flash;
    vnor_snapshot_list *snapshots;
    if (vnor_open(client, line->chip, &flash) || vnor_get_snapshots(flash, &snapshots))
        return;
    for (size_t i = 0; i < snapshots->count; i++)
        offer(line, snapshots->items[i]->name);
    vnor_free(snapshots);
}

static void offer_values(struct line *line, const struct parameter *parameter) {
    enum parameter_kind kind = parameter->kind;
    for (size_t i = 0; parameter_word(parameter, i); i++)
        offer(line, parameter_word(parameter, i));
    for (size_t i = 0; kind == PART && vnor_part_at(i); i++)
        offer(line, vnor_part_at(i)->name);
    /* The shell completes files and programs itself when it gets one of these markers. */
    if (kind == PATH || kind == COMMAND_LINE || (kind == PART && !json_object_size(line->offers)))
        put_flag(line->offers, kind == COMMAND_LINE ? ":command" : ":file", true);

    vnor_client *client;
    if ((kind == CHIP || kind == SNAPSHOT) && !vnor_connect_with(&line->connection, &client)) {
        if (kind == CHIP)
            offer_chips(line, client);
        else
            offer_snapshots(line, client);
        vnor_disconnect(client);
    }
}

static bool may_name_command(const struct line *line) {
    return !line->positionals && (!line->command || !strchr(line->command->name, ' '));
}

static void take_word(struct line *line, const char *word) {
    const struct parameter *option = line->options_ended ? NULL : option_find(line->command, word);
    if (line->option) {
        if (!strcmp(line->option->name, "connect"))
            line->connection.address = word;
        line->option = NULL;
    } else if (option) {
        line->option = option_takes_next(option, word) ? option : NULL;
    } else if (!strcmp(word, "--")) {
        line->options_ended = true;
    } else if (!line->first) {
        line->first = word;
        line->command = command_find(word, NULL);
    } else if (may_name_command(line) && command_find(line->first, word)) {
        line->command = command_find(line->first, word);
    } else if (line->positionals++ == 0) {
        line->chip = word;
    }
}

static void offer_next(struct line *line) {
    static const struct parameter any_file = {"FILE", PATH};
    const struct parameter *positional = positional_at(line->command, line->positionals);
    if (line->option) {
        offer_values(line, line->option);
    } else if (line->options_ended) {
        offer_values(line, positional ? positional : &any_file);
    } else if (line->typed[0] == '-' || (line->command && !positional)) {
        offer_options(line);
    } else {
        if (line->command && !strcmp(line->command->name, "help"))
            line->first = line->chip;
        if (may_name_command(line))
            offer_commands(line);
        if (positional)
            offer_values(line, positional);
    }
}

static int run_complete(struct invocation *invocation) {
    struct line line = {.connection = session_options(invocation), .offers = json_object()};
    line.connection.timeout_ms = TIMEOUT_MS;
    char **word = invocation->command_line;
    for (; word[1]; word++)
        take_word(&line, *word);
    line.typed = *word;
    offer_next(&line);

    json_t *words = json_array(), *value;
    const char *key;
    json_object_foreach (line.offers, key, value) {
        json_array_append_new(words, json_text(key));
        if (!invocation->json)
            print_line("%s", key);
    }
    json_decref(line.offers);
    if (invocation->json)
        return print_json(json_pack("{s:o}", "words", words));
    json_decref(words);
    return 0;
}

const struct command complete_command = {
    .name = "complete",
    .summary = "List what the last word of a command line could be",
    .details = "This serves the shell's completion. ':file' and ':command' stand for any of those.",
    .example = "vnor complete -- create boot --clock v",
    .parameters = {PARAMETERS({"WORD", COMMAND_LINE, .help = "the words after 'vnor'"})},
    .run = run_complete,
};
