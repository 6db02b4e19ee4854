#include "daemon/server.h"

#include "daemon/base/loop.h"
#include "daemon/base/worker.h"
#include "daemon/chips/direct/direct.h"
#include "daemon/chips/lifecycle.h"
#include "daemon/chips/sync.h"
#include "daemon/net/busy_poll.h"
#include "daemon/net/connection.h"

vnor_status server_start(const char *state_folder, bool offers_direct, struct error *error) {
    if (offers_direct)
        direct_enable();
    if (event_loop_create(error))
        return error->status;
    sync_start();
    busy_poll_start();
    if (lifecycle_open_store(state_folder, error))
        return error->status;
    return worker_start(error);
}

vnor_status server_stop(struct error *error) {
    event_loop.is_stopping = true;
    worker_drain();
    lifecycle_power_down_all();
    worker_stop();
    connections_close_all();
    vnor_status status = sync_stop(error);
    lifecycle_close_store();
    busy_poll_stop();
    event_loop_destroy();
    return status;
}
