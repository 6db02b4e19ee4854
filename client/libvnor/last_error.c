#include "client/libvnor/last_error.h"

#include "vnor.h"

static _Thread_local struct error last = {.offset = NO_OFFSET};

struct error *last_error(void) {
    return &last;
}

const char *vnor_last_error(void) {
    return last.text;
}

uint32_t vnor_last_error_offset(void) {
    return last.offset;
}
