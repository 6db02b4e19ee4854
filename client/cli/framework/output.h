/*
 * Results go to standard output, as text or JSON; all else goes to standard error.
 *
 * These functions escape control characters, which could command a terminal. A file name, or text
 * from a file, the daemon or another program, must be printed through them and not by printf().
 */
#ifndef CLI_FRAMEWORK_OUTPUT_H
#define CLI_FRAMEWORK_OUTPUT_H

#include "client/cli/framework/command.h"
#include "client/cli/framework/error.h"

#include <jansson.h>
#include <stdint.h>
#include <stdio.h>

/* Returns a new JSON string, with U+FFFD for bytes that are not UTF-8. NULL becomes null. */
json_t *json_text(const char *text);

/* The put_ functions set one key of a JSON object. */
void put_text(json_t *object, const char *key, const char *text);
/* A number of 2^63 or more, which jansson cannot hold, becomes a string of digits. */
void put_number(json_t *object, const char *key, uint64_t number);
void put_flag(json_t *object, const char *key, bool flag);
/* Takes ownership of `value`, and returns a borrowed reference to it. NULL becomes null. */
json_t *put_json(json_t *object, const char *key, json_t *value);
/* Returns a new JSON object whose "name" is that of the command's chip. */
json_t *chip_result(const struct invocation *invocation);

/* Writes `json` and a newline, and frees it. The flags are jansson's. */
void write_json(FILE *stream, json_t *json, size_t flags);

/* Prints `result` as JSON and frees it. Returns 0, so that a command can return the same. */
int print_json(json_t *result);
/* Takes over what a failing command has found so far. Its error is printed as a key of that. */
void set_partial_result(json_t *result);
/* Prints `result` under --json, and otherwise the formatted line. Frees `result`; returns 0. */
int print_result(const struct invocation *invocation, json_t *result, const char *format, ...)
    PRINTF(3);

/* Returns the size of the first character, or 0 if it is a control character or not UTF-8. */
size_t printable_length(const char *text);
/* Writes untrusted text, with its control characters escaped as \xNN. */
void print_escaped(FILE *stream, const char *text);
/* Does the same for each line of the text, with a prefix before it and a newline after it. */
void print_escaped_lines(FILE *stream, const char *prefix, const char *text);
/* Prints one line on standard output. */
void print_line(const char *format, ...) PRINTF(1);
/* Prints a line on standard error, after "vnor: ". */
void notice(const char *format, ...) PRINTF(1);

/* Fails if anything written to standard output was lost. */
int output_flush(void);
/* Prints the recorded error, if there is one, and returns the final exit status. */
int output_finish(const struct invocation *invocation, int result);

/* ---- Tables ---------------------------------------------------------------------------------- */

/*
 * Text in aligned columns. Initialise it with a letter for each column, 'l' for left-aligned or 'r'
 * for right-aligned, as in `{"lrr"}`.
 */
struct table {
    const char *alignment;
    json_t *rows;
};

/* Adds a row, whose cells are separated by tabs. */
void table_row(struct table *table, const char *format, ...) PRINTF(2);
/* Prints the rows, and frees them. Returns 0. */
int table_print(struct table *table);

/* ---- The progress bar ------------------------------------------------------------------------ */

/*
 * Prepares a progress bar, which appears on standard error if that is a terminal and the work takes
 * long. session_connect() calls this with the command's name.
 */
void progress_begin(const char *label);
/* Redraws the bar; it is a vnor_progress_fn. If `total` is 0, only the number `done` is shown. */
void progress_update(void *context, uint64_t done, uint64_t total);
/* Erases the bar, so that something else can be printed. The next update draws it again. */
void progress_end(void);

#endif
