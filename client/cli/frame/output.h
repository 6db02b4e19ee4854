/*
 * Results go to standard output, as text or JSON; all else goes to standard error.
 *
 * These functions escape control characters, which could command a terminal. A file name, or text
 * from a file, the daemon or another program, must be printed through them and not by printf().
 */
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H

#include "client/cli/frame/command.h"
#include "client/cli/frame/problem.h"

#include <jansson.h>
#include <stdio.h>

/* Any bytes as a string, with U+FFFD for what is not UTF-8; NULL gives null. */
json_t *json_text(const char *text);

void put_text(json_t *object, const char *key, const char *text);
/* From 2^63 on, which jansson cannot hold, it is a string of digits. */
void put_number(json_t *object, const char *key, uint64_t number);
void put_flag(json_t *object, const char *key, bool flag);
/* Takes `value`, and returns it; NULL gives null. */
json_t *put_json(json_t *object, const char *key, json_t *value);
/* A new object that begins with the "name" of the call's chip. */
json_t *chip_result(const struct call *call);

/* Writes `json` and a newline, and frees it. The flags are jansson's. */
void write_json(FILE *stream, json_t *json, size_t flags);

/* These take `result`, and return 0. */
int print_json(json_t *result);
/* With --json the result, otherwise the sentence and a newline. */
int print_result(const struct call *call, json_t *result, const char *format, ...) PRINTF(3);

/* The bytes in the first character of `text`; 0 if that is a control character or not UTF-8. */
size_t printable_length(const char *text);
/* Writes text from elsewhere with its control characters made harmless. */
void print_plain(FILE *stream, const char *text);
/* Does the same for each line of the text, with a prefix before it and a newline after it. */
void print_plain_lines(FILE *stream, const char *prefix, const char *text);
/* Prints one line on standard output. */
void print_line(const char *format, ...) PRINTF(1);
/* A line on standard error, after "vnor: ". */
void notice(const char *format, ...) PRINTF(1);

/* Fails if anything written to standard output was lost. */
int output_flush(void);
/* Prints the problem, if there is one, and returns the final exit status. */
int output_finish(const struct call *call, int result);

#endif
