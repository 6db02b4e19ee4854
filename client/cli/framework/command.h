/*
 * A command is a row of data, from which its parsing, help, suggestions and completion all come.
 *
 *     const struct command frob_command = {
 *         .name = "frob",
 *         .summary = "Frob a chip",
 *         .example = "vnor frob boot --count 4K",
 *         .parameters = {PARAMETERS(CHIP_NAME, {"count", NUMBER, "N", "how often", .min = 1})},
 *         .needs = NEEDS_CHIP,
 *         .run = run_frob,
 *     };
 *
 * List it in commands.c, and describe it in docs/man/vnor.1.scd.
 */
#ifndef CLI_FRAMEWORK_COMMAND_H
#define CLI_FRAMEWORK_COMMAND_H

#include "client/cli/framework/short_string.h"
#include "lib/base/numbers.h"

enum parameter_kind {
    FLAG,
    TEXT,
    PATH,         /* a non-empty text, completed as a file name */
    CHIP,         /* a text, completed as the name of a chip */
    SNAPSHOT,     /* a text, completed as a snapshot of the chip NAME */
    PART,         /* a text, completed as the name of a part, or else of a file */
    NUMBER,       /* read by parse_number() */
    REAL,         /* read by parse_real() */
    DURATION,     /* read by parse_duration(), into nanoseconds */
    SECONDS,      /* like DURATION, but a bare number means seconds */
    BLOCKS,       /* checked by parse_blocks() */
    CHOICE,       /* one of the parameter's words, in any case; its number is the word's index */
    COMMAND_LINE, /* the words after `--`; it must be the last positional */
};

struct parameter {
    const char *name; /* "offset" is the option --offset; "NAME", in capitals, is a positional */
    enum parameter_kind kind;
    /* The help shows this for the option's value. Without it, the help lists the words. */
    const char *placeholder;
    const char *help;
    char letter;       /* the short form, such as 'o' for -o */
    bool required;     /* The option, or one option of its group, must be given. */
    bool optional;     /* The positional may be left out. */
    bool is_chip_name; /* VNOR_CHIP stands in for this positional, which must be the first. */
    bool repeats;      /* The positional, which must be the last, may be repeated. */
    int group;         /* Options of one non-zero group exclude each other. */
    uint64_t min, max; /* These limit a NUMBER, DURATION or SECONDS. A `max` of 0 means no limit. */
    const char *unit;  /* a suffix allowed after a NUMBER or REAL, as in 70ns */
    /* These give the words of a CHOICE, or the completions for another kind. Set only one. */
    const char *const *words;
    const char *(*word_at)(size_t index);
    const struct option_field *field; /* only for chip options; see chip_options.c */
};

#define PARAMETERS(...) ((const struct parameter[]){__VA_ARGS__, {0}})
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define COMMANDS(...) ((const struct command *const[]){__VA_ARGS__, NULL})

#define CHIP_NAME                                                                                  \
    { "NAME", CHIP, .help = "the chip (default: VNOR_CHIP)", .is_chip_name = true }

struct invocation;

enum { PARAMETER_LISTS = 6 };

struct command {
    const char *name; /* "erase", or two words: "fault add" */
    const char *summary;
    const char *details; /* optional further text for --help, which wraps it */
    const char *example; /* one or more lines */
    /* There can be several lists, so that commands can share one. */
    const struct parameter *parameters[PARAMETER_LISTS];
    /* This says what main() opens before run(). The chip is the one given as NAME. */
    enum { NEEDS_NOTHING, NEEDS_DAEMON, NEEDS_CHIP } needs;
    /* Returns the exit status, as error.h describes. */
    int (*run)(struct invocation *invocation);
};

/* A heading of `vnor --help`, and the commands under it. */
struct section {
    const char *title;
    const struct command *const *commands;
};

extern const struct section sections[];
extern const struct parameter global_parameters[];

/*
 * These return the item at `index`, or NULL for the index after the last. A command's parameters do
 * not include the global ones.
 */
const struct command *command_at(size_t index);
const struct parameter *parameter_at(const struct command *command, size_t index);
const char *parameter_word(const struct parameter *parameter, size_t index);

/* Like parameter_at(), but counts only options: the command's own, and then the global ones. */
const struct parameter *option_at(const struct command *command, size_t index);
/* Returns the parameter that takes the positional word at `index`, or NULL if none does. */
const struct parameter *positional_at(const struct command *command, size_t index);

bool is_positional(const struct parameter *parameter);
/* Returns the first word of the command's name. */
struct short_string command_word(const struct command *command);
/* Returns the second word of the command's name if its first is `parent`, and otherwise NULL. */
const char *subcommand_word(const struct command *command, const char *parent);
/*
 * Returns the first command named "`parent` something", or NULL. If `parent` is not a command
 * itself, its help is that of this command.
 */
const struct command *first_subcommand(const char *parent);

/* ---- One run of a command -------------------------------------------------------------------- */

/* A value that the user gave for a parameter. The parameter's kind says which field holds it. */
struct argument {
    const struct parameter *parameter;
    const char *text;
    uint64_t number;
    double real;
};

/* A parsed command line, with the connection and the chip that its command has opened. */
struct invocation {
    const struct command *command;
    bool json;
    char **command_line; /* ended by NULL, as for execvp(); NULL if none was given */
    vnor_client *client; /* set by session_connect() */
    vnor_flash *flash;
    size_t argument_count;
    struct argument *arguments;
};

/*
 * Parses `text` as a value of `parameter`. Returns 0 or EXIT_USAGE. `out->text` points to `text`,
 * which is not copied.
 */
int argument_parse(const struct parameter *parameter, const char *text, struct argument *out);

/* These find an argument by its parameter's name. If it was given twice, the last one counts. */
bool arg_given(const struct invocation *invocation, const char *name);
const char *arg_text(const struct invocation *invocation, const char *name); /* NULL if not given */
uint64_t arg_number(const struct invocation *invocation, const char *name, uint64_t otherwise);
double arg_real(const struct invocation *invocation, const char *name, double otherwise);
/* Returns the text at `index` among those given for a parameter, or NULL after the last. */
const char *arg_text_at(const struct invocation *invocation, const char *name, size_t index);

/* Prints a command's help, or the list of commands if `command` is NULL. Returns 0. See help.c. */
int print_help(const struct command *command);

#endif
