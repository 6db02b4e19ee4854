#include "client/libvnor/call.h"

static vnor_status send_request(vnor_client *client, struct call *call, struct error *error) {
    call->request.id = ++client->last_id;
    call->request.timeout_ms = client->timeout_ms;
    return link_send(&client->link, &call->request.base, call->bulk, error);
}

vnor_status call_send(vnor_client *client, struct call *call, struct error *error) {
    vnor_status status = client_check(client, error);
    return status ? status : send_request(client, call, error);
}

vnor_status call_offer(vnor_client *client, struct call *call, struct error *error) {
    vnor_status status = client_check(client, error);
    return status ? status : link_try_send(&client->link, &call->request.base, error);
}

vnor_status call_read_reply(vnor_client *client, struct frame frame, struct expected expected,
                            Vnor__Reply **out, struct error *error) {
    vnor_status status = reply_read(&client->arena, frame, expected, out, error);
    /* An error without the request's id means that the daemon is closing the connection. */
    if (status || (*out)->id != expected.id)
        link_shut_down(&client->link);
    return status;
}

vnor_status call_await(vnor_client *client, struct expected expected,
                       struct descriptors *descriptors, Vnor__Reply **out, struct error *error) {
    for (;;) {
        struct frame frame;
        Vnor__Reply *reply;
        vnor_status status = link_receive(&client->link, &frame, descriptors, error);
        if (!status)
            status = call_read_reply(client, frame, expected, &reply, error);
        if (status)
            return status;
        if (reply->kind_case != VNOR__REPLY__KIND_PROGRESS) {
            *out = reply;
            return reply_status(reply, error);
        }
        if (client->progress)
            client->progress(client->progress_context, reply->progress->done,
                             reply->progress->total);
    }
}

vnor_status call_exchange(vnor_client *client, struct call *call, struct error *error) {
    call->reply = NULL;
    vnor_status status = client_check(client, error);
    if (status)
        return status;
    client->is_in_call = true;
    status = send_request(client, call, error);
    if (!status)
        status = call_await(client, reply_expected(&call->request, call->bulk.size),
                            call->descriptors, &call->reply, error);
    client->is_in_call = false;
    return status;
}

vnor_status client_call(vnor_client *client, struct call *call) {
    return client ? call_exchange(client, call, last_error()) : missing("client");
}

vnor_status flash_call(vnor_flash *flash, struct call *call) {
    if (!flash)
        return missing("flash");
    call->request.handle = flash->handle;
    return call_exchange(flash->client, call, last_error());
}
