#include "store/change.h"

#include "store/files/file.h"
#include "store/tombstone.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

/* A row of the table pending_files. */
struct pending_file {
    int64_t id, action, kind;
    char stem[MAX_STEM + 1];
};

/* Replaces `pending` with the row that follows it. Its id is 0 after the last row. */
static vnor_status next_pending_file(struct database *db, struct pending_file *pending,
                                     struct error *error) {
    db_begin(db);
    db_query(db, "SELECT id, action, kind, stem FROM pending_files WHERE id > ? ORDER BY id");
    db_bind_integer(db, pending->id);
    pending->id = 0;
    if (db_step(db)) {
        pending->id = db_take_integer(db);
        pending->action = db_take_integer(db);
        pending->kind = db_take_integer(db);
        snprintf(pending->stem, sizeof pending->stem, "%s", db_take_text(db));
        if ((uint64_t)pending->action > ACTION_PLACE || (uint64_t)pending->kind >= FILE_KINDS ||
            strchr(pending->stem, '/'))
            db_fail_damaged(db, "a pending file makes no sense");
    }
    return db_end(db, error);
}

static vnor_status place_or_remove(const struct folder *folder, const struct pending_file *pending,
                                   struct error *error) {
    if (pending->action == ACTION_PLACE)
        return file_place(folder, pending->kind, pending->stem, error);
    struct file file = folder_file(folder, pending->kind, pending->stem);
    return file_remove(&file, error);
}

static vnor_status apply_pending_files(struct store *store, struct error *error) {
    struct pending_file pending = {0};
    while (!next_pending_file(store->db, &pending, error)) {
        if (!pending.id)
            return VNOR_OK;
        if (place_or_remove(&store->folder, &pending, error))
            break;
    }
    return error->status;
}

static vnor_status delete_pending_rows(struct database *db, struct error *error) {
    db_begin(db);
    db_query(db, "DELETE FROM pending_files WHERE id");
    db_step(db);
    return db_end(db, error);
}

static vnor_status sync_subfolders(const struct store *store, struct error *error) {
    for (enum subfolder subfolder = 0; subfolder < SUBFOLDERS; subfolder++)
        if (store->changed_subfolders & 1u << subfolder &&
            folder_sync(&store->folder, subfolder, error))
            return error->status;
    return VNOR_OK;
}

static vnor_status finish_files(struct store *store, struct error *error) {
    /* The sync's checkpoint may also make the room that the last write lacked. */
    if ((store->has_pending_files || db_lacks_room(store->db)) && db_sync(store->db, error))
        return error->status;
    if (store->has_pending_files &&
        (apply_pending_files(store, error) || sync_subfolders(store, error)))
        return error->status;
    return tombstones_remove_files(store, error);
}

static vnor_status finish_rows(struct store *store, struct error *error) {
    if (store->has_pending_files) {
        if (delete_pending_rows(store->db, error) || db_sync(store->db, error))
            return error->status;
        file_discard_staged(&store->folder);
        store->has_pending_files = false;
    }
    return tombstones_delete_rows(store, error);
}

vnor_status change_finish_pending(struct store *store, struct error *error) {
    if (finish_files(store, error))
        return error->status;
    return finish_rows(store, error);
}

vnor_status change_make_durable(struct store *store, struct error *error) {
    if (finish_files(store, error))
        return error->status;
    if (finish_rows(store, error) && !db_lacks_room(store->db))
        return error->status;
    return VNOR_OK;
}

vnor_status change_begin(struct store *store, unsigned subfolders, struct error *error) {
    assert(!store->has_pending_files && LIST_EMPTY(&store->tombstones));
    store->changed_subfolders = subfolders;
    /* The sync makes the staged files' names durable, and finds a failing disk while the change can
     * still be refused. The merge keeps an older entry of the overflow file from being applied over
     * what the change writes. */
    if (sync_subfolders(store, error) || overflow_merge(store->overflow, error))
        return change_abort(store, error);
    db_begin(store->db);
    return VNOR_OK;
}

void change_add_pending_file(struct store *store, enum file_action action, enum file_kind kind,
                             const char *stem) {
    assert(kind < FILE_KINDS && strlen(stem) <= MAX_STEM);
    db_query(store->db, "INSERT INTO pending_files (action, kind, stem) VALUES (?, ?, ?)");
    db_bind_integer(store->db, action);
    db_bind_integer(store->db, kind);
    db_bind_text(store->db, stem);
    db_step(store->db);
}

vnor_status change_commit(struct store *store, struct error *error) {
    if (db_end(store->db, error))
        return change_abort(store, error);
    store->has_pending_files = true;
    struct error retried_later;
    change_finish_pending(store, &retried_later);
    return VNOR_OK;
}

vnor_status change_delete_without_room(struct store *store, const char *stem, struct error *error) {
    if (!db_lacks_room(store->db) || tombstone_create(store, stem, error))
        return error->status;
    struct error retried_later;
    change_finish_pending(store, &retried_later);
    return VNOR_OK;
}

vnor_status change_abort(struct store *store, const struct error *error) {
    file_discard_staged(&store->folder);
    return error->status;
}
