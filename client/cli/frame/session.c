#include "client/cli/frame/session.h"

#include "client/cli/frame/progress.h"
#include "client/cli/frame/suggest.h"
#include "client/cli/frame/values.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

vnor_connect_options session_options(const struct call *call) {
    vnor_connect_options options = VNOR_CONNECT_OPTIONS_INIT;
    options.address = arg_text(call, "connect");
    options.timeout_ms = (uint32_t)(arg_number(call, "timeout", 0) / NS_PER_MS);
    return options;
}

static bool is_host_and_port(const char *address) {
    const char *colon = address ? strrchr(address, ':') : NULL;
    return colon && colon[1] && !strchr(address, '/') &&
           !colon[1 + strspn(colon + 1, "0123456789")];
}

int session_connect(struct call *call) {
    if (call->client)
        return 0;
    vnor_connect_options options = session_options(call);
    if (checked(vnor_connect_with(&options, &call->client))) {
        const char *address = options.address ? options.address : getenv("VNOR_ADDRESS");
        if (is_host_and_port(address))
            problem_append("; for TCP, write tcp://%s", address);
        return EXIT_FAILED;
    }
    progress_begin(call->command->name);
    vnor_set_progress(call->client, progress_update, NULL);
    return 0;
}

int session_open(struct call *call, const char *name) {
    if (session_connect(call))
        return EXIT_FAILED;
    vnor_status status = vnor_open(call->client, name, &call->flash);
    int result = checked(status);

    vnor_info_list *chips;
    if (status == VNOR_E_NOT_FOUND && name && !vnor_list(call->client, &chips)) {
        struct suggestion suggestion = {name};
        for (size_t i = 0; i < chips->count; i++)
            suggestion_offer(&suggestion, chips->items[i]->name);
        suggestion_append(&suggestion, "");
        vnor_free(chips);
    }
    return result;
}

const char *session_address(const struct call *call) {
    static char path[PATH_MAX];
    const char *address = vnor_address(call->client);
    return address[0] != '/' && realpath(address, path) ? path : address;
}

void session_close(struct call *call) {
    vnor_disconnect(call->client);
    call->client = NULL;
    call->flash = NULL;
}
