#include "client/libvnor/result.h"

#include <stdlib.h>
#include <string.h>

struct result {
    struct arena arena;
    _Alignas(
        max_align_t) uint8_t body[]; /* the public struct, to which the caller gets a pointer */
};

void vnor_free(void *result) {
    if (!result)
        return;
    struct result *whole = (struct result *)((uint8_t *)result - offsetof(struct result, body));
    arena_free(&whole->arena);
    free(whole);
}

static void set_pointer(void *out, void *result) {
    memcpy(out, &result, sizeof result);
}

vnor_status result_convert(struct arena *arena, const void *source, struct conversion conversion,
                           void *out) {
    struct result *result = calloc(1, sizeof *result + conversion.size);
    if (!result)
        return out_of_memory(last_error());
    conversion.fill(arena, source, result->body);
    if (arena->exhausted) {
        free(result);
        return out_of_memory(last_error());
    }
    result->arena = *arena;
    *arena = (struct arena){.limit = arena->limit};
    set_pointer(out, result->body);
    return VNOR_OK;
}

vnor_status client_fetch(vnor_client *client, struct exchange *exchange,
                         struct conversion conversion, void *out) {
    if (!out)
        return missing("out");
    set_pointer(out, NULL);
    vnor_status status = client_exchange(client, exchange);
    return status ? status : result_convert(&client->arena, exchange->reply, conversion, out);
}

vnor_status flash_fetch(vnor_flash *flash, struct exchange *exchange, struct conversion conversion,
                        void *out) {
    if (!flash) {
        if (out)
            set_pointer(out, NULL);
        return missing("flash");
    }
    exchange->request.handle = flash->handle;
    return client_fetch(flash->client, exchange, conversion, out);
}

const void *result_list(struct arena *arena, const void *messages, size_t count,
                        struct conversion conversion) {
    if (!count)
        return NULL;
    void **list = arena_allocate(arena, count, sizeof *list);
    uint8_t *items = arena_allocate(arena, count, conversion.size);
    if (!list || !items)
        return NULL;
    for (size_t i = 0; i < count; i++) {
        list[i] = items + i * conversion.size;
        conversion.fill(arena, ((void *const *)messages)[i], list[i]);
    }
    return list;
}

const void *result_copy(struct arena *arena, const void *bytes, size_t size) {
    void *copy = size ? arena_allocate(arena, 1, size) : NULL;
    return copy ? memcpy(copy, bytes, size) : NULL;
}

const vnor_options *result_options(struct arena *arena, const Vnor__Options *message) {
    static const Vnor__Options unknown = VNOR__OPTIONS__INIT;
    vnor_options options = wire_to_options(message ? message : &unknown);
    return result_copy(arena, &options, sizeof options);
}

const char *result_text_or_null(const char *text) {
    return *text ? text : NULL;
}
