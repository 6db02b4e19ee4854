/* The store as a whole: opening, syncing and closing. */
#include "store/change.h"
#include "store/io.h"
#include "store/schema.h"
#include "store/tombstone.h"

#include <stdlib.h>

/* A full disk does not prevent a start, or nobody could delete a chip to make room. */
static vnor_status recover(struct store *store, struct error *error) {
    if (overflow_open(&store->folder, store->db, &store->overflow, error) ||
        tombstones_load(store, error))
        return error->status;
    if (overflow_merge(store->overflow, error) && !db_lacks_room(store->db))
        return error->status;
    return change_make_safe(store, error);
}

vnor_status store_open(const char *folder, struct store **out, struct error *error) {
    struct store *store = calloc(1, sizeof *store);
    if (!store)
        return fail_no_memory(error);
    store->changing = IN_CHIPS | IN_SNAPSHOTS;
    store->unsettled = true;
    if (folder_open(&store->folder, folder, error) ||
        schema_open(&store->folder, &store->db, error) || folder_furnish(&store->folder, error) ||
        recover(store, error)) {
        store_close(store);
        return error->status;
    }
    *out = store;
    return VNOR_OK;
}

/* A checkpoint may make the room that the merge lacks. */
static vnor_status merge_overflow(struct store *store, struct error *error) {
    if (overflow_merge(store->overflow, error) == VNOR_OK)
        return VNOR_OK;
    return db_sync(store->db, error) ? error->status : overflow_merge(store->overflow, error);
}

vnor_status store_sync(struct store *store, struct error *error) {
    if (merge_overflow(store, error) || db_sync(store->db, error) || change_make_safe(store, error))
        return error->status;
    for (enum subfolder subfolder = 0; subfolder < SUBFOLDERS; subfolder++)
        if (folder_check_in_place(&store->folder, subfolder, error))
            return error->status;
    /* Outside readers need not wait for the next sync to see what was saved during this one. */
    struct error left_to_the_next_call;
    if (!db_needs_checkpoint(store->db))
        overflow_merge(store->overflow, &left_to_the_next_call);
    return VNOR_OK;
}

bool store_needs_sync(const struct store *store) {
    return db_needs_checkpoint(store->db);
}

void store_close(struct store *store) {
    if (!store)
        return;
    for (struct stored_chip *stored = LIST_FIRST(&store->chips), *next; stored; stored = next) {
        next = LIST_NEXT(stored, link);
        free(stored);
    }
    tombstones_free(store);
    overflow_close(store->overflow);
    db_close(store->db);
    folder_close(&store->folder);
    free(store);
}
