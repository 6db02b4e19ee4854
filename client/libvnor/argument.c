#include "client/libvnor/argument.h"

#include "client/libvnor/last_error.h"
#include "lib/base/sized_struct.h"

#include <stdlib.h>

enum { MAX_LISTED_BLOCKS = 65536 };

vnor_status argument_copy(const void *given, void *copy, size_t size, const char *type) {
    return sized_struct_copy(given, copy, size, type, last_error());
}

const char *argument_or_variable(const char *given, const char *variable) {
    const char *value = given && *given ? given : getenv(variable);
    return value && *value ? value : NULL;
}

char *argument_text(const char *text) {
    return (char *)(text ? text : "");
}

Vnor__Name argument_name(const char *name) {
    Vnor__Name message = VNOR__NAME__INIT;
    message.name = argument_text(name);
    return message;
}

vnor_status argument_blocks(const uint32_t *blocks, size_t count, uint32_t **field,
                            size_t *field_count) {
    if (!blocks && count)
        return missing("blocks");
    if (count > MAX_LISTED_BLOCKS)
        return fail(last_error(), VNOR_E_LIMIT, "a list of %zu blocks is past the limit of %d",
                    count, MAX_LISTED_BLOCKS);
    *field = (uint32_t *)blocks;
    *field_count = count;
    return VNOR_OK;
}
