/* Selects what a command works on: a list of blocks, the array or the Extended Block. */
#ifndef CLI_FRAMEWORK_SELECTION_H
#define CLI_FRAMEWORK_SELECTION_H

#include "client/cli/framework/values.h"

#include <jansson.h>

enum { MAX_BLOCKS = 2048 /* of any part */ };

struct block_list {
    size_t count;
    uint32_t items[MAX_BLOCKS]; /* in ascending order, without duplicates */
};

/*
 * Adds the blocks of a text such as 0,3-5 to `list`. If `part` and `list` are NULL, this only
 * checks the syntax.
 */
int parse_blocks(const char *text, const vnor_part *part, struct block_list *list);
/* Returns a text such as "block 4" or "blocks 0,3-5". */
struct short_string format_blocks(const struct block_list *list);

enum { BLOCK_GROUP = 100 };

/* Defines the options --block LIST and --all, which exclude each other. */
#define BLOCK_OPTIONS(is_required)                                                                 \
    {"block",                                                                                      \
     BLOCKS,                                                                                       \
     "LIST",                                                                                       \
     "these blocks, such as 0,3-5",                                                                \
     .required = (is_required),                                                                    \
     .group = BLOCK_GROUP},                                                                        \
    {                                                                                              \
        "all", FLAG, .help = "every block", .required = (is_required), .group = BLOCK_GROUP        \
    }

bool blocks_given(const struct invocation *invocation);
/* Lists the blocks that --block or --all select on the command's chip. Returns an exit status. */
int blocks_chosen(const struct invocation *invocation, struct block_list *out);
/* Returns a new JSON array of the block numbers. */
json_t *blocks_json(const struct block_list *list);
/* Returns a chip_result() with the block numbers under "blocks". */
json_t *blocks_result(const struct invocation *invocation, const struct block_list *list);

/* The memory that a command works on: the chip's array, or with --extended its Extended Block. */
struct area {
    uint32_t size;
    bool is_extended;
    char name[128];
};

/* Fails if --extended is given for a part that has no Extended Block. */
int option_area(const struct invocation *invocation, struct area *out);
/* Reads bytes of the area. With `peeks` it looks at the array's cells, with no bus cycle. */
vnor_status area_read(vnor_flash *flash, const struct area *area, bool peeks, uint32_t offset,
                      void *bytes, size_t size);

/* Defines --offset, --length, --extended and --peek, for the commands that read a chip. */
extern const struct parameter reading_parameters[];
/* Gives the bytes that --offset and --length choose, by default up to the area's end. It fails if
 * they lie outside, with a message that has `verb` in it. */
int range_chosen(const struct invocation *invocation, const struct area *area, const char *verb,
                 vnor_extent *out);

#endif
