/* TI-TXT. A line is an address such as @F000, or bytes such as 31 40 00 03. The last one is "q". */
#include "client/libvnor/firmware/format.h"
#include "client/libvnor/firmware/record.h"

struct state {
    bool has_address;
    uint64_t address, distance; /* the last address, and the bytes that have followed it */
    uint32_t end_line;
};

static vnor_status read_word(struct reader *reader, struct state *state, const char *word) {
    if (state->end_line)
        return invalid_file(reader, "the file goes on after the 'q' of line %u", state->end_line);
    if (word[0] == '@') {
        *state = (struct state){.has_address = true};
        if (read_hex(word + 1, &state->address))
            return invalid_file(reader, "'%.20s' is no hexadecimal address", word);
        return VNOR_OK;
    }
    if (strspn(word, HEX_DIGITS) != 2 || word[2])
        return invalid_file(reader, "'%.20s' is no byte of two hexadecimal digits", word);
    if (!state->has_address)
        return invalid_file(reader, "an address such as @F000 must come before the data");
    return reader_append(reader, state->address, address_unit(&reader->options), state->distance++,
                         &(uint8_t){hex_byte(word)}, 1);
}

/* A comment in the style of C may have data after it, so it must not end the line in silence. */
static bool ends_line(const char *word) {
    return starts_comment(word) && strncmp(word, "/*", 2) != 0;
}

static vnor_status read_ti_txt(struct reader *reader) {
    struct state state = {0};
    for (char *line; (line = text_next_line(&reader->text));) {
        for (const char *word; (word = strsep(&line, " ")) && !ends_line(word);) {
            if (!strcasecmp(word, "q"))
                state.end_line = reader->text.line;
            else if (*word && read_word(reader, &state, word))
                return reader->error.status;
        }
    }
    if (!state.end_line)
        return invalid_file(reader, "the last line, 'q', is missing; was the file cut short?");
    return VNOR_OK;
}

const struct format format_ti_txt = {
    .info = {"ti-txt", "TI-TXT", .can_print = false},
    .other_names = "titxt .titxt",
    .is_text = true,
    .read = read_ti_txt,
};
