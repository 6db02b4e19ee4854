/* Values as people type them. The parsers return a status as problem.h describes. */
#ifndef CLI_VALUES_H
#define CLI_VALUES_H

#include "client/cli/frame/command.h"
#include "client/cli/frame/phrase.h"

/* 4096, 0x1000, 1000h, 4K or 1M; K, M and G are powers of 1024, and 010 is ten. */
int parse_number(const char *text, uint64_t *out);
/* 0.5 or 1e3; never negative or infinite. */
int parse_real(const char *text, double *out);
/* 50us or 0.8s, exactly, in any case: ns, us, ms, s, min, h or d. */
int parse_duration(const char *text, uint64_t *out_ns);
/* The same, or a bare number of seconds. */
int parse_seconds(const char *text, uint64_t *out_ns);
/* 3.0V or 4500mV. False if it is neither, for the caller to say what else it could have been. */
bool is_voltage(const char *text, uint16_t *millivolts);
/* The index of one of the parameter's words, in any case. */
int parse_choice(const char *text, const struct parameter *parameter, uint64_t *out);
/* A part's name or ordering code. */
int parse_part(const char *text, const vnor_part **out);

/* The positionals PIN and LEVEL, and their values. */
extern const struct parameter pin_parameters[];
int parse_pin(const char *text, vnor_pin *out);
int parse_level(const char *text, vnor_level *out);

enum { MAX_BLOCKS = 1024 };

struct block_list {
    size_t count;
    uint32_t items[MAX_BLOCKS]; /* rising */
};

/* Adds the blocks of 0,3-5 to `list`. Without a part and a list, only checks how it is written. */
int parse_blocks(const char *text, const vnor_part *part, struct block_list *list);
/* "block 4", or "blocks 0,3-5". */
struct phrase format_blocks(const struct block_list *list);

#endif
