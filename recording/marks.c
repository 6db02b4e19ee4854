#include "recording/marks.h"

#include "lib/base/utf8.h"

#include <string.h>

vnor_status mark_check(const uint8_t *text, size_t size, uint64_t total_size, struct error *error) {
    uint8_t copy[VNOR_MAX_MARK_SIZE + 1];
    if (!size)
        return fail(error, VNOR_E_INVALID, "a mark cannot be empty");
    if (size > VNOR_MAX_MARK_SIZE)
        return fail(error, VNOR_E_LIMIT, "a mark has at most %d bytes, not %zu", VNOR_MAX_MARK_SIZE,
                    size);
    memcpy(copy, text, size);
    copy[size] = '\0';
    if (strcspn((const char *)copy, "\r\n") < size)
        return fail(error, VNOR_E_INVALID, "a mark is one line, with no line break and no NUL");
    for (size_t at = 0, length; at < size; at += length)
        if (!(length = utf8_character_size(copy + at)))
            return fail(error, VNOR_E_INVALID, "a mark is UTF-8 text, but its byte %zu is not",
                        at + 1);
    if (total_size + size + 1 > VNOR_MAX_MARKS_SIZE)
        return fail(error, VNOR_E_LIMIT, "marks take at most %d MiB in all",
                    VNOR_MAX_MARKS_SIZE >> 20);
    return VNOR_OK;
}
