/* Text in columns. */
#ifndef CLI_TABLE_H
#define CLI_TABLE_H

#include "client/cli/frame/problem.h"

#include <jansson.h>

/* Start from `{"lrr"}`: a letter for each column, which sets it left or right. */
struct table {
    const char *alignment;
    json_t *rows;
};

/* Tabs part the cells. */
void table_row(struct table *table, const char *format, ...) PRINTF(2);
/* Prints the rows, and frees them. Returns 0. */
int table_print(struct table *table);

#endif
