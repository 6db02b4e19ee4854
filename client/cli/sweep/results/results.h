/*
 * Groups, prints and draws the result of a sweep. A result is the JSON object that `vnor sweep
 * --json` prints; input.c lists the keys that these functions need.
 */
#ifndef CLI_SWEEP_RESULTS_RESULTS_H
#define CLI_SWEEP_RESULTS_RESULTS_H

#include "client/cli/framework/output.h"

enum { POINT_CLASSES = VNOR_POINT_REST + 1 };

/* For each vnor_point_class, this holds its key in JSON and its words in a report. */
extern const struct point_class { const char *key, *title; } point_classes[POINT_CLASSES];

/*
 * Sorts the failures by operation and then by cut, so that their order does not depend on jobs or
 * shards. Then sets "groups" to their groups by symptom, the largest first, and each failure's
 * "group" to an index into that. Returns an exit status.
 */
int results_group(json_t *result);
/* Prints a grouped result on standard output. */
void results_print(const json_t *result);
/* Writes a grouped result as one HTML page. Returns an exit status. */
int results_write_html(const json_t *result, FILE *out);

/* Orders the ids of cuts by time, as strcmp() orders texts. */
int compare_cut_ids(const char *a, const char *b);
/* Returns what the reports call a cut: "cut 12:after", or "without a cut" for "none". */
struct short_string cut_title(const char *id);
/* Prints a space and then `word`, quoted for a POSIX shell so that it stays on one line. */
void print_quoted(FILE *out, const char *word);

#endif
