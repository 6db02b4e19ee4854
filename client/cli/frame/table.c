#include "client/cli/frame/table.h"

#include "client/cli/frame/output.h"

#include <stdarg.h>
#include <string.h>

enum { MAX_COLUMNS = 12, GAP = 2 };

void table_row(struct table *table, const char *format, ...) {
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);

    if (!table->rows)
        table->rows = json_array();
    json_t *row = json_array();
    for (char *rest = line; rest && json_array_size(row) < strlen(table->alignment);)
        json_array_append_new(row, json_text(strsep(&rest, "\t")));
    json_array_append_new(table->rows, row);
}

static void print_row(const struct table *table, const json_t *row, const size_t *widths) {
    size_t column, owed = 0; /* spaces are put off, so that no line ends in them */
    const json_t *cell;
    json_array_foreach (row, column, cell) {
        size_t length = json_string_length(cell), spare = widths[column] - length;
        size_t before = table->alignment[column] == 'r' ? spare : 0;
        owed += before;
        if (length) {
            printf("%*s", (int)owed, "");
            print_plain(stdout, json_string_value(cell));
            owed = 0;
        }
        owed += spare - before + GAP;
    }
    putchar('\n');
}

int table_print(struct table *table) {
    size_t widths[MAX_COLUMNS] = {0}, index, column;
    const json_t *row, *cell;
    json_array_foreach (table->rows, index, row)
        json_array_foreach (row, column, cell)
            if (json_string_length(cell) > widths[column])
                widths[column] = json_string_length(cell);
    json_array_foreach (table->rows, index, row)
        print_row(table, row, widths);
    json_decref(table->rows);
    table->rows = NULL;
    return 0;
}
