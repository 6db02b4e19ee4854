/* What the HTML reports have in common. A page has no script, and loads nothing. */
#ifndef CLI_REPORTS_HTML_H
#define CLI_REPORTS_HTML_H

#include "client/cli/framework/short_string.h"

#include <stdio.h>

/* Writes the head, with `style` after the common style sheet, and the heading "`title` `name`". */
void html_begin(FILE *page, const char *title, const char *name, const char *style);
/*
 * Writes untrusted text, for an element or a quoted attribute. Control characters other than tab
 * and newline are shown as \xNN.
 */
void html_text(FILE *page, const char *text);
/* Writes one card of a <dl> of headline figures. The texts are not escaped. */
void html_figure(FILE *page, const char *title, const char *value, const char *caption);

/* Formats a number with thousands separators, as in 12,345. */
struct short_string with_commas(uint64_t number);
/* Returns an axis's tick interval: 1, 2 or 5 times a power of ten, with at most `ticks` in `range`.
 */
double tick_interval(double range, int ticks);

#endif
