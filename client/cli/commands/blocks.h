/* --block LIST | --all */
#ifndef CLI_BLOCKS_H
#define CLI_BLOCKS_H

#include "client/cli/frame/values.h"

#include <jansson.h>

enum { BLOCK_GROUP = 100 };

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

bool blocks_given(const struct call *call);
/* The blocks of the call's chip that those options name. */
int blocks_chosen(const struct call *call, struct block_list *out);
/* A chip_result() with the numbers as "blocks". */
json_t *blocks_result(const struct call *call, const struct block_list *list);

#endif
