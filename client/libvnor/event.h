/* Events, as findings, traces and subscriptions give them. */
#ifndef LIBVNOR_EVENT_H
#define LIBVNOR_EVENT_H

#include "proto/wire.h"
#include "vnor.h"

/* The result borrows the message's strings. */
vnor_event event_from_wire(const Vnor__Event *event);

#endif
