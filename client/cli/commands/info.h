#ifndef CLI_INFO_H
#define CLI_INFO_H

#include "client/cli/frame/values.h"

#include <jansson.h>

/* Announces a chip that has just been made: "VERB NAME: M29F800DB, ...", or its JSON. */
int print_new_chip(const struct call *call, const char *verb, vnor_flash *flash);

/* NULL gives null. */
json_t *cut_json(const vnor_cut *cut);
/* Such as "before operation 3". */
struct phrase cut_phrase(const vnor_cut *cut);

#endif
