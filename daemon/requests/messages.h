/* Builds the messages of replies in an arena. If the arena becomes exhausted, a result is NULL or
 * incomplete, and the caller must not send it. */
#ifndef DAEMON_REQUESTS_MESSAGES_H
#define DAEMON_REQUESTS_MESSAGES_H

#include "daemon/chips/instance.h"

/* Returns a message with its defaults, or NULL. An example is NEW(arena, vnor__info). */
#define NEW(arena, type) new_message(arena, &type##__descriptor)
void *new_message(struct arena *arena, const ProtobufCMessageDescriptor *type);
/* Returns pointers to `count` such messages, for a repeated field, or NULL. */
#define NEW_LIST(arena, type, count) new_messages(arena, &type##__descriptor, count)
void *new_messages(struct arena *arena, const ProtobufCMessageDescriptor *type, size_t count);

/* Returns a message that points into `error`, and replaces invalid UTF-8 there in place. */
Vnor__Error error_message(struct error *error);
Vnor__Part *part_message(struct arena *arena, const struct part *part);
Vnor__Info *info_message(struct arena *arena, const struct instance *instance);
Vnor__EventList *events_message(struct arena *arena, const struct part *part,
                                const struct chip_event *events, size_t count, uint64_t dropped);

#endif
