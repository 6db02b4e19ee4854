#include "daemon/chips/client.h"

#include <assert.h>

enum { BUCKETS = 1024 };

static LIST_HEAD(, client) by_number[BUCKETS];

struct client *client_find(uint32_t number) {
    struct client *client;
    LIST_FOREACH (client, &by_number[number % BUCKETS], link)
        if (client->number == number)
            break;
    return client;
}

void client_register(struct client *client, const struct client_callbacks *callbacks) {
    static uint32_t last_number;
    do
        client->number = ++last_number;
    while (!client->number || client->number == DAEMON_NUMBER || client_find(client->number));
    client->callbacks = callbacks;
    LIST_INSERT_HEAD(&by_number[client->number % BUCKETS], client, link);
}

void client_unregister(struct client *client) {
    assert(!client->has_request);
    assert(!client->session.handles && LIST_EMPTY(&client->session.scratch_chips));
    LIST_REMOVE(client, link);
}

void client_for_each(void (*function)(struct client *client)) {
    for (size_t i = 0; i < BUCKETS; i++) {
        for (struct client *client = LIST_FIRST(&by_number[i]), *next; client; client = next) {
            next = LIST_NEXT(client, link);
            function(client);
        }
    }
}

bool client_has_gone(uint32_t number) {
    const struct client *client = client_find(number);
    return !client || client->is_closed || client->callbacks->has_hung_up(client);
}
