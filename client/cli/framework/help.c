/* Prints --help and `vnor help` from the commands' definitions. */
#include "client/cli/framework/command.h"
#include "client/cli/framework/output.h"
#include "client/cli/framework/parse.h"
#include "client/cli/framework/values.h"

#include <string.h>

enum { PAGE_WIDTH = 80, HELP_COLUMN = 26 };

/* Wraps text at the page width. The cursor must be at column `indent`. Newlines are kept. */
static void print_wrapped(const char *text, int indent) {
    for (int column = indent; *text;) {
        int length = (int)strcspn(text, " \n");
        if (column > indent && column + 1 + length > PAGE_WIDTH)
            column = printf("\n%*s", indent, "") - 1;
        column += printf("%s%.*s", column > indent ? " " : "", length, text);
        text += length;
        if (*text && *text++ == '\n')
            column = printf("\n%*s", indent, "") - 1;
    }
    putchar('\n');
}

static void print_row(const char *term, const char *help) {
    int column = printf("  %s", term);
    if (column + 2 > HELP_COLUMN)
        printf("\n%*s", HELP_COLUMN, "");
    else
        printf("%*s", HELP_COLUMN - column, "");
    print_wrapped(help ? help : "", HELP_COLUMN);
}

/* Returns a parameter as the help shows it, such as "--clock real|virtual|skip" or "FILE...". */
static struct short_string format_parameter(const struct parameter *parameter) {
    if (is_positional(parameter))
        return short_printf("%s%s", parameter->name,
                            parameter->repeats || parameter->kind == COMMAND_LINE ? "..." : "");
    if (parameter->placeholder)
        return short_printf("--%s %s", parameter->name, parameter->placeholder);
    struct short_string term = short_printf("--%s", parameter->name);
    const char *word;
    for (size_t i = 0; (word = parameter_word(parameter, i)); i++)
        term = short_printf("%s%c%s", term.text, i ? '|' : ' ', word);
    return term;
}

static void print_parameter(const struct parameter *parameter) {
    struct short_string term = format_parameter(parameter);
    if (parameter->letter)
        term = short_printf("-%c, %s", parameter->letter, term.text);
    print_row(term.text, parameter->help);
}

static void print_usage(const struct command *command) {
    const struct parameter *each, *command_line = NULL;
    printf("Usage: vnor %s", command->name);
    for (size_t i = 0; (each = parameter_at(command, i)); i++) {
        if (each->kind == COMMAND_LINE)
            command_line = each;
        else if (is_positional(each))
            printf(each->optional ? " [%s]" : " %s", format_parameter(each).text);
    }
    int group = 0;
    for (size_t i = 0; (each = parameter_at(command, i)); i++) {
        if (each->required) {
            printf("%s %s", group && each->group == group ? " |" : "", format_parameter(each).text);
            group = each->group;
        }
    }
    printf(" [OPTION]...");
    if (command_line)
        printf(command_line->optional ? " [-- %s]" : " -- %s", format_parameter(command_line).text);
    printf("\n\n");
}

/* Lists the other commands that begin with the same word. */
static void print_related_commands(const struct command *command) {
    struct short_string parent = command_word(command);
    const char *title = "\nSee also:\n";
    const struct command *other;
    for (size_t i = 0; (other = command_at(i)); i++) {
        if (other != command && subcommand_word(other, parent.text)) {
            fputs(title, stdout);
            print_row(short_printf("vnor %s", other->name).text, other->summary);
            title = "";
        }
    }
}

/* Lists the global options, except those that the command redefines. */
static void print_global_options(const struct command *command) {
    printf("\nOptions of every command:\n");
    for (const struct parameter *each = global_parameters; each->name; each++)
        if (option_find(command, short_printf("--%s", each->name).text) == each)
            print_parameter(each);
}

static void print_example(const char *lines) {
    printf("\nExample:\n");
    while (*lines) {
        int length = (int)strcspn(lines, "\n");
        printf("  %.*s\n", length, lines);
        lines += length + (lines[length] == '\n');
    }
}

static void print_overview(void) {
    printf("Usage: vnor [OPTION]... COMMAND [ARGUMENT]...\n\n"
           "Virtual NOR flash for testing firmware: the client of vnord.\n");
    for (const struct section *section = sections; section->title; section++) {
        printf("\n%s:\n", section->title);
        for (const struct command *const *command = section->commands; *command; command++)
            print_row((*command)->name, (*command)->summary);
    }
    print_global_options(NULL);
    print_example("vnor exec --part M29F800DB --clock skip -- vnor write flash firmware.bin");
}

int print_help(const struct command *command) {
    if (!command) {
        print_overview();
        return 0;
    }
    print_usage(command);
    print_wrapped(short_printf("%s.", command->summary).text, 0);
    if (command->details) {
        putchar('\n');
        print_wrapped(command->details, 0);
    }
    const struct parameter *each;
    for (size_t i = 0; (each = parameter_at(command, i)); i++) {
        if (!i)
            printf("\nArguments:\n");
        print_parameter(each);
    }
    print_global_options(command);
    print_related_commands(command);
    print_example(command->example);
    return 0;
}

static int run_help(struct invocation *invocation) {
    const char *first = arg_text_at(invocation, "COMMAND", 0),
               *second = arg_text_at(invocation, "COMMAND", 1);
    const struct command *command = first ? command_find(first, second) : NULL;
    if (first && !command)
        command = first_subcommand(first);
    if (first && !command)
        return unknown_command(first, second);
    return print_help(command);
}

const struct command help_command = {
    .name = "help",
    .summary = "Show a command's options and an example",
    .example = "vnor help create",
    .parameters = {PARAMETERS(
        {"COMMAND", TEXT, .help = "the command", .optional = true, .repeats = true})},
    .run = run_help,
};
