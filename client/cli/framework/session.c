#include "client/cli/framework/session.h"

#include "client/cli/framework/error.h"
#include "client/cli/framework/output.h"
#include "client/cli/framework/values.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

vnor_connect_options session_options(const struct invocation *invocation) {
    vnor_connect_options options = VNOR_CONNECT_OPTIONS_INIT;
    options.address = arg_text(invocation, "connect");
    options.timeout_ms = (uint32_t)(arg_number(invocation, "timeout", 0) / NS_PER_MS);
    return options;
}

static bool is_host_and_port(const char *address) {
    const char *colon = address ? strrchr(address, ':') : NULL;
    return colon && colon[1] && !strchr(address, '/') &&
           !colon[1 + strspn(colon + 1, "0123456789")];
}

int session_connect(struct invocation *invocation) {
    if (invocation->client)
        return 0;
    vnor_connect_options options = session_options(invocation);
    if (checked(vnor_connect_with(&options, &invocation->client))) {
        const char *address = options.address ? options.address : getenv("VNOR_ADDRESS");
        if (is_host_and_port(address))
            cli_error_append("; for TCP, write tcp://%s", address);
        return EXIT_FAILED;
    }
    progress_begin(invocation->command->name);
    vnor_set_progress(invocation->client, progress_update, NULL);
    return 0;
}

int session_open(struct invocation *invocation, const char *name) {
    if (session_connect(invocation))
        return EXIT_FAILED;
    vnor_status status = vnor_open(invocation->client, name, &invocation->flash);
    int result = checked(status);

    vnor_info_list *chips;
    if (status == VNOR_E_NOT_FOUND && name && !vnor_list(invocation->client, &chips)) {
        struct suggestion suggestion = {name};
        for (size_t i = 0; i < chips->count; i++)
            suggestion_offer(&suggestion, chips->items[i]->name);
        suggestion_append(&suggestion, "");
        vnor_free(chips);
    }
    return result;
}

const char *session_address(const struct invocation *invocation) {
    static char path[PATH_MAX];
    const char *address = vnor_address(invocation->client);
    return address[0] != '/' && realpath(address, path) ? path : address;
}

void session_close(struct invocation *invocation) {
    vnor_disconnect(invocation->client);
    invocation->client = NULL;
    invocation->flash = NULL;
}
