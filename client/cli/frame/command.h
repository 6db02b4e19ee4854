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
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "client/cli/frame/phrase.h"

enum parameter_kind {
    FLAG,
    TEXT,
    PATH,         /* text that completes as a file */
    CHIP,         /* ... as one of the daemon's chips */
    SNAPSHOT,     /* ... as a snapshot of the chip NAME */
    PART,         /* ... as a part */
    NUMBER,       /* parse_number() */
    REAL,         /* parse_real() */
    DURATION,     /* parse_duration(), in ns */
    SECONDS,      /* the same, but a bare number is seconds */
    BLOCKS,       /* parse_blocks() */
    CHOICE,       /* one of the parameter's words, in any case; its number is the word's index */
    COMMAND_LINE, /* the words after `--`; the last positional */
};

struct parameter {
    const char *name; /* "offset" is the option --offset; "NAME", in capitals, is a positional */
    enum parameter_kind kind;
    const char *placeholder; /* of an option's value; a CHOICE shows its words without one */
    const char *help;
    char letter;       /* 'o' for -o */
    bool required;     /* of an option; in a group, one of the group is */
    bool optional;     /* of a positional */
    bool repeats;      /* of the last positional */
    int group;         /* options with the same number, if not 0, exclude each other */
    uint64_t min, max; /* of a NUMBER, DURATION or SECONDS; a `max` of 0 sets no limit */
    const char *unit;  /* that may follow a NUMBER or REAL, as in 70ns */
    /* The words of a CHOICE, or those offered for another kind: either a list or a function. */
    const char *const *words;
    const char *(*word_at)(size_t index);
};

#define PARAMETERS(...) ((const struct parameter[]){__VA_ARGS__, {0}})
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define COMMANDS(...) ((const struct command *const[]){__VA_ARGS__, NULL})
#define COUNT(array) (sizeof(array) / sizeof(array)[0])

#define CHIP_NAME                                                                                  \
    { "NAME", CHIP, .help = "the chip" }

struct call;

enum { PARAMETER_LISTS = 3 };

struct command {
    const char *name; /* "erase", or two words: "fault add" */
    const char *summary;
    const char *details; /* more for --help, if there is more to say; wrapped as it is printed */
    const char *example; /* one or more lines */
    const struct parameter *parameters[PARAMETER_LISTS]; /* several, so that lists can be shared */
    /* What is ready in the call before run(); the chip is the one that NAME names. */
    enum { NEEDS_NOTHING, NEEDS_DAEMON, NEEDS_CHIP } needs;
    /* Returns the exit status: see problem.h. */
    int (*run)(struct call *call);
};

struct section {
    const char *title;
    const struct command *const *commands;
};

extern const struct section sections[];
extern const struct parameter global_parameters[];

/* Each in turn, then NULL. A command's parameters do not include the global ones. */
const struct command *command_at(size_t index);
const struct parameter *parameter_at(const struct command *command, size_t index);
const char *parameter_word(const struct parameter *parameter, size_t index);

/* The command's options in turn, then the global ones, then NULL. */
const struct parameter *option_at(const struct command *command, size_t index);
/* The parameter that a command's Nth positional word belongs to, or NULL. */
const struct parameter *positional_at(const struct command *command, size_t index);

bool is_positional(const struct parameter *parameter);
/* The first word of its name. */
struct phrase command_word(const struct command *command);
/* The second word of a command whose first is `parent`; otherwise NULL. */
const char *subcommand_word(const struct command *command, const char *parent);
/* The first such command, which stands for them all in the help; or NULL. */
const struct command *first_subcommand(const char *parent);

/* ---- One run of a command -------------------------------------------------------------------- */

struct argument {
    const struct parameter *parameter;
    const char *text;
    uint64_t number;
    double real;
};

struct call {
    const struct command *command;
    bool json;
    char **command_line; /* ended by NULL, as for execvp(); NULL if none was given */
    vnor_client *client; /* these two: see session.h */
    vnor_flash *flash;
    size_t argument_count;
    struct argument *arguments;
};

/* Checks `text` as a value of `parameter`. */
int argument_parse(const struct parameter *parameter, const char *text, struct argument *out);

/* Arguments by their parameter's name. Of an option given twice, these take the last. */
bool arg_given(const struct call *call, const char *name);
const char *arg_text(const struct call *call, const char *name); /* NULL if not given */
uint64_t arg_number(const struct call *call, const char *name, uint64_t otherwise);
double arg_real(const struct call *call, const char *name, double otherwise);
/* Each text given for a parameter in turn, then NULL. */
const char *arg_text_at(const struct call *call, const char *name, size_t index);

#endif
