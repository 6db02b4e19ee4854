/* The daemon's things as messages. Each is built in an arena, and is not whole if that runs out. */
#ifndef DAEMON_MESSAGES_H
#define DAEMON_MESSAGES_H

#include "daemon/host.h"

/* A message with its defaults, or NULL. As in NEW(arena, vnor__info). */
#define NEW(arena, type) new_message(arena, &type##__descriptor)
void *new_message(struct arena *arena, const ProtobufCMessageDescriptor *type);
/* For a repeated field: pointers to `count` such messages, or NULL. */
#define NEW_LIST(arena, type, count) new_messages(arena, &type##__descriptor, count)
void *new_messages(struct arena *arena, const ProtobufCMessageDescriptor *type, size_t count);

/* It borrows the text, and mends it. */
Vnor__Error error_message(struct error *error);
Vnor__Part *part_message(struct arena *arena, const struct part *part);
Vnor__Info *info_message(struct arena *arena, const struct host *host);
Vnor__EventList *events_message(struct arena *arena, const struct part *part,
                                const struct chip_event *events, size_t count, uint64_t dropped);

#endif
