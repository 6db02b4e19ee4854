/* An event as a line of text, or as JSON. */
#ifndef CLI_EVENTS_H
#define CLI_EVENTS_H

#include "client/cli/frame/values.h"

#include <jansson.h>
#include <stdio.h>

void event_print(FILE *file, const vnor_event *event);
json_t *event_json(const vnor_event *event);

#endif
