/* An exchange is one request to the daemon together with its reply. */
#ifndef LIBVNOR_EXCHANGE_H
#define LIBVNOR_EXCHANGE_H

#include "client/libvnor/client.h"
#include "client/libvnor/reply.h"

struct exchange {
    Vnor__Request request;
    struct bulk bulk;
    struct descriptors *descriptors; /* if set, receives the reply's; the caller closes them */
    Vnor__Reply *reply;              /* NULL if none came; valid until the client's next exchange */
};

/* Initialises an exchange, as in `EXCHANGE(LOCK, lock, &lock)`. `member` must be the member of
 * the request's oneof that belongs to `kind`. */
#define EXCHANGE(kind, member, argument)                                                           \
    {                                                                                              \
        .request = {                                                                               \
            .base = PROTOBUF_C_MESSAGE_INIT(&vnor__request__descriptor),                           \
            .kind_case = KIND(kind),                                                               \
            .member = (argument)                                                                   \
        }                                                                                          \
    }
#define KIND(name) VNOR__REQUEST__KIND_##name
#define EMPTY_MESSAGE (&(Vnor__Empty)VNOR__EMPTY__INIT)

/* These run an exchange for a public function. They refuse a NULL handle, and a failure sets the
 * last error. */
vnor_status client_exchange(vnor_client *client, struct exchange *exchange);
vnor_status flash_exchange(vnor_flash *flash, struct exchange *exchange);

/* Sends the request and waits for its reply. It leaves the last error alone, and the caller sets
 * `request.handle`. */
vnor_status exchange_run(vnor_client *client, struct exchange *exchange, struct error *error);
/* These are the two halves of exchange_run(), for sending several requests before reading the
 * replies. exchange_await_reply() passes progress reports to the client's callback. */
vnor_status exchange_send(vnor_client *client, struct exchange *exchange, struct error *error);
vnor_status exchange_await_reply(vnor_client *client, struct expected expected,
                                 struct descriptors *descriptors, Vnor__Reply **out,
                                 struct error *error);
/* Sends a request that the daemon never answers. It drops the request if the socket is full. */
vnor_status exchange_try_send(vnor_client *client, struct exchange *exchange, struct error *error);

/* Unpacks and checks a reply, in the client's arena. It shuts the connection down if the reply is
 * invalid, or is the error with which the daemon closes it. */
vnor_status exchange_read_reply(vnor_client *client, struct frame frame, struct expected expected,
                                Vnor__Reply **out, struct error *error);

/* Runs an exchange whose reply is an Opened, and makes a handle of it. If `out` is NULL, it closes
 * the chip again. A failure sets the last error. */
vnor_status exchange_open_flash(vnor_client *client, struct exchange *exchange, vnor_flash **out);

#endif
