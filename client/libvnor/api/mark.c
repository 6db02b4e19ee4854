/* Marks. Both the daemon and the file that VNOR_SWEEP_MARKS names hold them as lines of text. */
#include "client/libvnor/argument.h"
#include "client/libvnor/result.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

vnor_status vnor_mark(vnor_flash *flash, const char *text) {
    if (!text)
        return missing("text");
    /* The daemon checks the text. One that is far too long need not be sent whole for that. */
    size_t size = strnlen(text, WIRE_PIECE_SIZE);
    struct exchange exchange = EXCHANGE(MARK, mark, EMPTY_MESSAGE);
    exchange.bulk = (struct bulk){&(vnor_segment){.size = size, .data = text}, 1, size};
    return flash_exchange(flash, &exchange);
}

vnor_status vnor_clear_marks(vnor_flash *flash) {
    struct exchange exchange = EXCHANGE(CLEAR_MARKS, clear_marks, EMPTY_MESSAGE);
    return flash_exchange(flash, &exchange);
}

static vnor_status fetch_lines(vnor_flash *flash, FILE *lines) {
    Vnor__MarkRange range = VNOR__MARK_RANGE__INIT;
    while (range.from <= VNOR_MAX_MARKS_SIZE) {
        struct exchange exchange = EXCHANGE(MARKS, marks, &range);
        vnor_status status = flash_exchange(flash, &exchange);
        if (status || !exchange.reply->data.len)
            return status;
        fwrite(exchange.reply->data.data, 1, exchange.reply->data.len, lines);
        range.from += exchange.reply->data.len;
    }
    return fail(last_error(), VNOR_E_PROTOCOL, "the daemon's marks have no end");
}

static vnor_status read_lines(const char *path, FILE *lines) {
    FILE *file = fopen(path, "re");
    char piece[4096];
    size_t total = 0;
    for (size_t size;
         file && total <= VNOR_MAX_MARKS_SIZE && (size = fread(piece, 1, sizeof piece, file));
         total += size)
        fwrite(piece, 1, size, lines);
    vnor_status status = VNOR_OK;
    if (!file || ferror(file))
        status = fail(last_error(), VNOR_E_STORAGE,
                      "cannot read %s, which VNOR_SWEEP_MARKS names: %m", path);
    else if (total > VNOR_MAX_MARKS_SIZE)
        status = fail(last_error(), VNOR_E_LIMIT, "%s is too large to be a file of marks", path);
    if (file)
        fclose(file);
    return status;
}

/* `source` is the lines, as one string. The list points into a copy of it. */
static void fill_marks(struct arena *arena, const void *source, void *out) {
    size_t size = strlen(source), most = 1, count = 0;
    for (const char *at = source; (at = strchr(at, '\n')); at++)
        most++;
    arena->limit = SIZE_MAX; /* The usual limit is meant for one reply. */
    char *text = (char *)result_copy(arena, source, size + 1), *rest;
    const char **items = arena_allocate(arena, most, sizeof *items);
    if (!text || !items)
        return;
    for (const char *line = strtok_r(text, "\r\n", &rest); line && count < most;
         line = strtok_r(NULL, "\r\n", &rest))
        items[count++] = line;
    *(vnor_mark_list *)out = (vnor_mark_list){count, items};
}

/* Returns the file that holds the marks of this chip, or NULL if the daemon does. */
static const char *marks_file_of(const vnor_flash *flash) {
    const char *chip = argument_or_variable(NULL, "VNOR_CHIP");
    if (!chip || strcmp(chip, flash->name) != 0)
        return NULL;
    return argument_or_variable(NULL, "VNOR_SWEEP_MARKS");
}

vnor_status vnor_get_marks(vnor_flash *flash, vnor_mark_list **out) {
    if (!out)
        return missing("out");
    *out = NULL;
    if (!flash)
        return missing("flash");
    char *text = NULL;
    size_t size;
    FILE *lines = open_memstream(&text, &size);
    if (!lines)
        return out_of_memory(last_error());
    const char *path = marks_file_of(flash);
    vnor_status status = path ? read_lines(path, lines) : fetch_lines(flash, lines);
    bool is_lost = ferror(lines);
    if ((fclose(lines) != 0 || is_lost || !text) && !status)
        status = out_of_memory(last_error());
    if (!status)
        status = result_convert(&flash->client->arena, text, CONVERSION(vnor_mark_list, fill_marks),
                                out);
    free(text);
    return status;
}
