/* A request and its reply. */
#ifndef LIBVNOR_CALL_H
#define LIBVNOR_CALL_H

#include "client/libvnor/client.h"
#include "client/libvnor/reply.h"

struct call {
    Vnor__Request request;
    struct bulk bulk;
    struct descriptors *descriptors; /* if set, gets those of the reply; the caller closes them */
    Vnor__Reply *reply;              /* NULL if none came; lasts until the client's next call */
};

/* As in `struct call call = CALL(KIND(LOCK), lock, &lock)`. */
#define CALL(kind, member, argument)                                                               \
    {                                                                                              \
        .request = {                                                                               \
            .base = PROTOBUF_C_MESSAGE_INIT(&vnor__request__descriptor),                           \
            .kind_case = (kind),                                                                   \
            .member = (argument)                                                                   \
        }                                                                                          \
    }
#define KIND(name) VNOR__REQUEST__KIND_##name
#define NOTHING (&(Vnor__Empty)VNOR__EMPTY__INIT)

/* A round trip for a public call: the handle may be NULL, and a failure is the last error. */
vnor_status client_call(vnor_client *client, struct call *call);
vnor_status flash_call(vnor_flash *flash, struct call *call);

/* A round trip whose failure the user need not hear of. The caller sets `request.handle`. */
vnor_status call_exchange(vnor_client *client, struct call *call, struct error *error);
/* Its two halves, for a pipeline. */
vnor_status call_send(vnor_client *client, struct call *call, struct error *error);
vnor_status call_await(vnor_client *client, struct expected expected,
                       struct descriptors *descriptors, Vnor__Reply **out, struct error *error);
/* Sends a request that is never answered, unless that would mean waiting. */
vnor_status call_offer(vnor_client *client, struct call *call, struct error *error);

/* Reads a frame into the client's arena, and ends a connection that cannot go on. */
vnor_status call_read_reply(vnor_client *client, struct frame frame, struct expected expected,
                            Vnor__Reply **out, struct error *error);

#endif
