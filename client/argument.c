#include "client/argument.h"

#include "client/last_error.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_STRUCT_SIZE = 4096, MAX_LISTED_BLOCKS = 65536 };

vnor_status argument_copy(const void *given, void *copy, size_t size, const char *type) {
    memset(copy, 0, size);
    if (!given)
        return VNOR_OK;
    size_t given_size = *(const size_t *)given;
    if (given_size < sizeof given_size || given_size > MAX_STRUCT_SIZE)
        return fail(last_error(), VNOR_E_INVALID, "struct_size is %zu: start the struct as %s_INIT",
                    given_size, type);
    for (size_t i = size; i < given_size; i++)
        if (((const uint8_t *)given)[i])
            return fail(last_error(), VNOR_E_UNSUPPORTED,
                        "the struct from %s_INIT sets a field that libvnor %s does not have", type,
                        vnor_version());
    memcpy(copy, given, given_size < size ? given_size : size);
    return VNOR_OK;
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
