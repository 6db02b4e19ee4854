/* These functions lay the rows of a dump out by their addresses, and find the table in them. */
#include "client/cli/cfi/dump.h"

#include "client/base/array.h"
#include "client/cli/cfi/rows.h"
#include "lib/base/numbers.h"
#include "lib/base/units.h"

enum {
    MAX_STRIDE = 8, /* the bytes from one entry to the next, on a 64-bit bus */
    /* No table reaches across a gap of this size, so longer ones are cut to it. */
    MAX_GAP = CFI_ENTRIES * MAX_STRIDE,
    MAX_CELLS = 1 << 20,
    MAX_DUMP_SIZE = 8 << 20,
    PAST_USUAL_TABLES = 0x60, /* A gap from this entry on does no harm. */
};

static int refuse_length(const char *path) {
    cli_error_set(vnor_status_name(VNOR_E_LIMIT), "this is too long for a CFI table; %s",
                  CFI_DUMP_ADVICE);
    return input_error_at(path, 0);
}

/* ---- Addresses ---- */

struct notation {
    unsigned radix, unit; /* An address counts units of this many bytes. */
};

static uint64_t address_of(const struct dump_row *row, struct notation notation) {
    uint64_t address;
    unsigned radix = notation.radix == 8 && !row->may_be_octal ? 16 : notation.radix;
    scale_digits(row->address, row->address_digits, radix, 1, &address);
    return address * notation.unit;
}

/* Returns the notation in which the most rows start where the one before them ends. */
static struct notation choose_notation(const struct dump_rows *rows) {
    static const struct notation notations[] = {{16, 1}, {8, 1}, {10, 1}, {16, 2}, {16, 4}};
    struct notation best = notations[0];
    size_t best_score = 0;
    for (size_t i = 0; i < COUNT_OF(notations); i++) {
        size_t score = 0;
        for (size_t next = 1; next < rows->count; next++) {
            const struct dump_row *row = &rows->rows[next - 1];
            score += row->address && row[1].address &&
                     address_of(row, notations[i]) + row->size == address_of(row + 1, notations[i]);
        }
        if (score > best_score) {
            best = notations[i];
            best_score = score;
        }
    }
    return best;
}

/* ---- The layout ---- */

struct cell {
    struct dump_byte byte;
    bool is_odd;   /* its place in its row */
    uint32_t line; /* 0 if the dump lacks this byte */
};

/* A text may hold several dumps. They lie one after another, with MAX_GAP empty cells between. */
struct layout {
    const char *path;
    const struct dump_rows *rows;
    struct notation notation;
    struct cell *cells;
    size_t count, capacity;
    size_t dump_start; /* the first cell of the last dump */
    size_t row_start;  /* the first cell of the last row */
};

static int grow(struct layout *layout, size_t count) {
    if (count > MAX_CELLS)
        return refuse_length(layout->path);
    struct cell *cells = array_reserve(layout->cells, &layout->capacity, count, sizeof *cells);
    if (!cells)
        return out_of_memory();
    layout->cells = cells;
    while (layout->count < count)
        cells[layout->count++] = (struct cell){0};
    return 0;
}

/* Returns the line that has given other bytes than the row has for the cells from `at`, or 0. */
static uint32_t contradicted_line(const struct layout *layout, const struct dump_row *row,
                                  size_t at) {
    for (size_t i = 0; i < row->size && at + i < layout->count; i++) {
        const struct cell *cell = &layout->cells[at + i];
        if (cell->line &&
            memcmp(&cell->byte, &layout->rows->bytes[row->start + i], sizeof cell->byte) != 0)
            return cell->line;
    }
    return 0;
}

/* Fills the cells from `at` with `size` bytes, and repeats the row if it is shorter. */
static int put_row(struct layout *layout, const struct dump_row *row, size_t at, size_t size) {
    int result = grow(layout, at + size);
    for (size_t i = 0; !result && row->size && i < size && at + i < layout->count; i++)
        layout->cells[at + i] =
            (struct cell){layout->rows->bytes[row->start + i % row->size], i % 2, row->line};
    return result;
}

/* Finds the cell at which a row continues the dump of the row before it, if it does. */
static bool find_place(const struct layout *layout, const struct dump_row *row, size_t *at) {
    const struct dump_row *last = row - 1;
    *at = layout->row_start + last->size;
    if (!row->address || !last->address)
        return !row->address && !last->address && !row->follows_text && row->digits == last->digits;

    uint64_t from = address_of(last, layout->notation), to = address_of(row, layout->notation);
    if (to > from) {
        *at = layout->row_start + min_u64(to - from, last->size + MAX_GAP);
        return true;
    }
    /* A second command may show some rows again. */
    *at = layout->row_start - (from - to);
    return from - to < layout->row_start - layout->dump_start &&
           !contradicted_line(layout, row, *at);
}

static int place_row(struct layout *layout, const struct dump_row *row) {
    size_t at;
    if (row == layout->rows->rows || !find_place(layout, row, &at)) {
        at = layout->dump_start = layout->count + MAX_GAP;
    } else if (row[-1].repeats && at > layout->row_start) {
        int result = put_row(layout, row - 1, layout->row_start, at - layout->row_start);
        if (result)
            return result;
    }
    uint32_t other_line = contradicted_line(layout, row, at);
    if (other_line) {
        cli_error_set(vnor_status_name(VNOR_E_INVALID),
                      "line %u has other bytes for these addresses; keep only one intact dump",
                      other_line);
        return input_error_at(layout->path, row->line);
    }
    layout->row_start = at;
    return put_row(layout, row, at, row->size);
}

/* ---- The table ---- */

/* A table's entry 10h lies in the cell `qry`. MAX_GAP cells lie on either side of that. */
struct view {
    const struct cell *qry;
    ptrdiff_t stride;
    enum byte_order order;
};

static const struct cell *cell_of(struct view view, unsigned index) {
    return view.qry + ((ptrdiff_t)index - CFI_QRY) * view.stride;
}

static uint8_t entry_of(struct view view, unsigned index) {
    return cell_of(view, index)->byte.in_order[view.order];
}

static bool shows_qry(struct view view) {
    return entry_of(view, CFI_QRY) == 'Q' && entry_of(view, CFI_QRY + 1) == 'R' &&
           entry_of(view, CFI_QRY + 2) == 'Y';
}

/* An x16 chip in x8 mode may show each entry twice, but a chip that has only x8 mode does not. */
static bool shows_several_chips(struct view view) {
    if (view.stride == 2 && entry_of(view, CFI_INTERFACE) != INTERFACE_X8)
        return false;
    for (struct view lane = view; ++lane.qry < view.qry + view.stride;)
        if (shows_qry(lane) && cell_of(view, CFI_INTERFACE)->line)
            return true;
    return false;
}

/* An entry's upper byte follows it, or precedes it if the entry has an odd place. The
 * upper bytes count only if the chip drives them, as it then does with 0 beside "QRY". */
static void copy_first_words(struct view view, struct cfi_table *table) {
    struct view upper = view;
    upper.qry += view.qry->is_odd ? -1 : 1;
    if (view.stride > 1 && (entry_of(upper, CFI_QRY) || entry_of(upper, CFI_QRY + 1)))
        return;
    for (unsigned i = 0; i < CFI_QRY; i++)
        table->first_words[i] = entry_of(view, i) | (view.stride > 1 ? entry_of(upper, i) << 8 : 0);
}

/* A byte that is missing between two entries counts too, as its loss has shifted the others. */
static int copy_table(const char *path, struct view view, struct cfi_table *table) {
    const struct cell *cell = view.qry, *limit = cell_of(view, CFI_ENTRIES);
    *table = (struct cfi_table){.end = CFI_QRY, .first_line = cell->line};
    for (; cell < limit && cell->line; cell++) {
        table->last_line = cell->line;
        if (cell == cell_of(view, table->end))
            table->entries[table->end++] = cell->byte.in_order[view.order];
    }
    while (cell < limit && !cell->line)
        cell++;
    if (cell < limit && table->end < PAST_USUAL_TABLES) {
        cli_error_set(vnor_status_name(VNOR_E_INVALID),
                      "bytes are missing or damaged between this line and line %u, near entry "
                      "%02Xh; paste the dump again, whole",
                      cell->line, table->end);
        return input_error_at(path, table->last_line);
    }
    copy_first_words(view, table);
    return 0;
}

/* A table may show more than once. `best` keeps the longest copy. */
static int take_table(const char *path, struct view view, struct cfi_table *best) {
    struct cfi_table table;
    if (shows_several_chips(view)) {
        cli_error_set(vnor_status_name(VNOR_E_UNSUPPORTED),
                      "the dump shows several chips that are interleaved on one bus, and a part is "
                      "one chip; keep only the first of every %td bytes from 'Q' (51) on",
                      view.stride);
        return input_error_at(path, view.qry->line);
    }
    int result = copy_table(path, view, &table);
    if (result)
        return result;
    size_t common = min_u64(min_u64(table.end, best->end), PAST_USUAL_TABLES);
    if (memcmp(table.entries, best->entries, common) != 0) {
        cli_error_set(vnor_status_name(VNOR_E_INVALID),
                      "this CFI table differs from the one at line %u; keep only one of them",
                      best->first_line);
        return input_error_at(path, table.first_line);
    }
    if (table.end > best->end)
        *best = table;
    return 0;
}

static int find_table(const struct layout *layout, struct cfi_table *table) {
    int result = 0;
    for (size_t at = MAX_GAP; !result && at + MAX_GAP < layout->count; at++) {
        for (enum byte_order order = 0; order < BYTE_ORDERS; order++) {
            struct view view = {&layout->cells[at], 1, order};
            for (; !result && view.stride <= MAX_STRIDE; view.stride *= 2)
                result = shows_qry(view) ? take_table(layout->path, view, table) : 0;
        }
    }
    if (result || table->end)
        return result;
    cli_error_set(vnor_status_name(VNOR_E_INVALID),
                  "%s; write 98h to the chip's address 55h (byte AAh, unless it has only x8 mode), "
                  "and %s",
                  layout->rows->byte_count ? "the dump lacks the 'QRY' (51 52 59) of a CFI table"
                                           : "there is no hex dump in this file",
                  CFI_DUMP_ADVICE);
    return input_error_at(layout->path, 0);
}

static int read_rows(const char *path, const struct dump_rows *rows, struct cfi_table *table) {
    struct layout layout = {path, rows, choose_notation(rows)};
    int result = 0;
    for (size_t i = 0; !result && i < rows->count; i++)
        result = place_row(&layout, &rows->rows[i]);
    if (!result)
        result = grow(&layout, layout.count + MAX_GAP);
    if (!result)
        result = find_table(&layout, table);
    free(layout.cells);
    return result;
}

int cfi_dump_read(const char *path, const uint8_t *bytes, size_t size, struct cfi_table *table) {
    *table = (struct cfi_table){0};
    if (size > MAX_DUMP_SIZE)
        return refuse_length(path);
    struct text text;
    struct dump_rows rows = {0};
    int result = text_decode(bytes, size, &text);
    if (!result)
        result = dump_rows_read(&text, &rows);
    if (!result)
        result = read_rows(path, &rows, table);
    dump_rows_free(&rows);
    free(text.chars);
    return result;
}
