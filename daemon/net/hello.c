#include "daemon/net/hello.h"

#include "daemon/base/budget.h"
#include "daemon/net/admission.h"
#include "daemon/requests/dispatch.h"
#include "proto/token.h"

#include <ctype.h>

/* TCP clients must give this. Its size is 0 if the daemon has none. */
static struct token expected_token;
/* This is the same token without conversion to UTF-8, as a client of release 1.0.0 sends it. */
static struct token undecoded_token;

vnor_status hello_load_token(const char *path, struct error *error) {
    return token_read(path, &expected_token, &undecoded_token, error);
}

bool hello_has_token(void) {
    return expected_token.size > 0;
}

/* The time that this takes depends on neither the token's bytes nor its length. */
static bool matches(const struct token *token, ProtobufCBinaryData given) {
    volatile size_t difference = given.len ^ token->size;
    for (size_t i = 0; i < sizeof token->bytes; i++)
        difference |= token->bytes[i] ^ (i < given.len ? given.data[i] : 0);
    return difference == 0 && token->size > 0;
}

static bool is_the_token(ProtobufCBinaryData given) {
    return matches(&expected_token, given) || matches(&undecoded_token, given);
}

static vnor_status check(struct connection *connection, const Vnor__Hello *hello,
                         struct error *error) {
    if (!hello)
        return fail(error, VNOR_E_PROTOCOL, "the first frame is malformed: it must be a Hello");
    if (connection->client.is_tcp && !is_the_token(hello->token))
        return fail(error, VNOR_E_DENIED, "the token is missing or wrong (see VNOR_TOKEN_FILE)");
    if (hello->version < 1)
        return fail(error, VNOR_E_PROTOCOL, "the Hello names no protocol version; this is %d",
                    WIRE_VERSION);
    return admission_admit(connection, error);
}

/* The name is shown in other users' errors and terminals, so only printable characters stay. */
static void keep_program(struct connection *connection, const char *program) {
    for (size_t i = 0; program[i] && i < sizeof connection->client.program - 1; i++)
        connection->client.program[i] = isprint((unsigned char)program[i]) ? program[i] : '?';
}

static void welcome(struct connection *connection) {
    enum { MAX_KINDS = 128 };
    const ProtobufCMessageDescriptor *requests = &vnor__request__descriptor;
    char *kinds[MAX_KINDS];
    Vnor__Welcome message = VNOR__WELCOME__INIT;
    message.version = WIRE_VERSION;
    message.release = (char *)vnor_version();
    message.client = connection->client.number;
    message.capabilities = kinds;
    for (unsigned i = 0; i < requests->n_fields && i < MAX_KINDS; i++) {
        const ProtobufCFieldDescriptor *field = &requests->fields[i];
        const struct request_kind *kind = request_kind_of(field->id);
        if (kind && (connection->client.may_attach || !kind->is_direct))
            kinds[message.n_capabilities++] = (char *)field->name;
    }
    Vnor__Reply reply = VNOR__REPLY__INIT;
    reply.kind_case = VNOR__REPLY__KIND_WELCOME;
    reply.welcome = &message;
    connection_send(connection, &reply, (struct bulk){0});
}

void hello_answer(struct connection *connection, const uint8_t *bytes, size_t size) {
    struct arena arena = {.limit = 64 * WIRE_MAX_HELLO};
    const Vnor__Hello *hello = wire_unpack_hello(&arena, bytes, size);
    struct error error;
    if (arena.exhausted)
        no_memory(&error);
    if (arena.exhausted || check(connection, hello, &error)) {
        connection_refuse(connection, 0, &error);
    } else {
        keep_program(connection, hello->program);
        connection->has_greeted = true;
        welcome(connection);
    }
    arena_free(&arena);
}
