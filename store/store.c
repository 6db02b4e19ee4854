/* The store as a whole: opening, syncing and closing. */
#include "store/change.h"
#include "store/io.h"
#include "store/schema.h"

#include <stdlib.h>

vnor_status store_open(const char *folder, struct store **out, struct error *error) {
    struct store *store = calloc(1, sizeof *store);
    if (!store)
        return fail_no_memory(error);
    store->changing = IN_CHIPS | IN_SNAPSHOTS;
    store->unsettled = true;
    if (folder_open(&store->folder, folder, error) ||
        schema_open(&store->folder, &store->db, error) || folder_furnish(&store->folder, error) ||
        change_settle(store, error)) {
        store_close(store);
        return error->status;
    }
    *out = store;
    return VNOR_OK;
}

vnor_status store_sync(struct store *store, struct error *error) {
    return store->unsettled ? change_settle(store, error) : db_sync(store->db, error);
}

void store_close(struct store *store) {
    if (!store)
        return;
    for (struct stored_chip *stored = LIST_FIRST(&store->chips), *next; stored; stored = next) {
        next = LIST_NEXT(stored, link);
        free(stored);
    }
    db_close(store->db);
    folder_close(&store->folder);
    free(store);
}
