/* Takes a request from its frame, through the phases of its kind, to its reply. */
#ifndef DAEMON_REQUESTS_DISPATCH_H
#define DAEMON_REQUESTS_DISPATCH_H

#include "daemon/requests/request.h"

/* Returns the kind for a field number of Request, or NULL if that field is no kind. */
const struct request_kind *request_kind_of(uint32_t field_number);

/* Prepares a zeroed struct to serve one client's requests. */
void request_init(struct request *request, struct client *client,
                  const struct connection_callbacks *connection);
/* Starts the request in a frame. It sends its reply and calls the connection's `on_end`, perhaps
 * before this returns. `bytes` must stay valid until then. */
void request_start(struct request *request, const uint8_t *bytes, size_t size);
/* Ends a running request as soon as that is safe, because its client has gone. */
void request_cancel(struct request *request);
void request_destroy(struct request *request);

#endif
