/* A bus script, parsed. docs/scripts.md describes the language. */
#ifndef CLI_SCRIPT_SCRIPT_H
#define CLI_SCRIPT_SCRIPT_H

#include "client/cli/firmware/text.h"

enum statement_kind {
    /* On the bus: */
    STATEMENT_STEP,   /* runs `step` */
    STATEMENT_PRINT,  /* runs it, and prints its data */
    STATEMENT_EXPECT, /* runs it, and expects `data & mask == value` */
    STATEMENT_TOGGLE, /* runs it twice, and expects that of the bits that changed */
    /* For the harness: */
    STATEMENT_PROTECT,
    STATEMENT_FAULT,
    STATEMENT_ERASES,
};

/* A `write` with several cycles is several of these. */
struct statement {
    enum statement_kind kind;
    uint32_t line;
    union {
        struct {
            vnor_step step;
            uint16_t value, mask;
        };
        struct {
            uint32_t block;
            uint64_t erases;
        };
    };
};

struct script_case {
    const char *title; /* "" for statements before the first `case` */
    uint32_t line;
    uint32_t chip_line; /* 0 without a `chip` statement */
    vnor_options options;
    size_t first, count; /* its statements */
};

struct script {
    const char *path;
    struct text text; /* which titles and part names point into */
    struct script_case *cases;
    size_t case_count, case_capacity;
    struct statement *statements;
    size_t statement_count, statement_capacity;
};

/* Takes any bytes. `given` is the part of the chip that all cases will run on, or NULL if they
 * bring their own. Free the script even if this fails. */
int script_parse(const char *path, const uint8_t *bytes, size_t size, const vnor_part *given,
                 struct script *script);
void script_free(struct script *script);

#endif
