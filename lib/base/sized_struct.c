#include "lib/base/sized_struct.h"

#include <string.h>

enum { MAX_STRUCT_SIZE = 4096 };

vnor_status sized_struct_copy(const void *given, void *copy, size_t size, const char *type,
                              struct error *error) {
    memset(copy, 0, size);
    if (!given)
        return VNOR_OK;
    size_t given_size = *(const size_t *)given;
    if (given_size < sizeof given_size || given_size > MAX_STRUCT_SIZE)
        return fail(error, VNOR_E_INVALID, "struct_size is %zu: start the struct as %s_INIT",
                    given_size, type);
    for (size_t i = size; i < given_size; i++)
        if (((const uint8_t *)given)[i])
            return fail(error, VNOR_E_UNSUPPORTED,
                        "the struct from %s_INIT sets a field that release %s does not have", type,
                        vnor_version());
    memcpy(copy, given, given_size < size ? given_size : size);
    return VNOR_OK;
}
