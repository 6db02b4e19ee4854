#include "store/change.h"

#include "store/file.h"
#include "store/tombstone.h"

#include <stdio.h>
#include <string.h>

struct chip_event {
    int64_t id, action, kind;
    char stem[MAX_STEM + 1];
};

/* Moves on to the next note; its id is 0 after the last. */
static vnor_status next_note(struct database *db, struct chip_event *note, struct error *error) {
    db_begin(db);
    db_query(db, "SELECT id, action, kind, stem FROM pending_files WHERE id > ? ORDER BY id");
    db_bind_integer(db, note->id);
    note->id = 0;
    if (db_step(db)) {
        note->id = db_take_integer(db);
        note->action = db_take_integer(db);
        note->kind = db_take_integer(db);
        snprintf(note->stem, sizeof note->stem, "%s", db_take_text(db));
        if ((uint64_t)note->action > ACTION_PLACE || (uint64_t)note->kind >= FILE_KINDS ||
            strchr(note->stem, '/'))
            db_fail_damaged(db, "a pending file makes no sense");
    }
    return db_end(db, error);
}

static vnor_status carry_out(const struct folder *folder, const struct chip_event *note,
                             struct error *error) {
    if (note->action == ACTION_PLACE)
        return file_place(folder, note->kind, note->stem, error);
    struct file file = folder_file(folder, note->kind, note->stem);
    return file_remove(&file, error);
}

static vnor_status carry_out_notes(struct store *store, struct error *error) {
    struct chip_event note = {0};
    while (!next_note(store->db, &note, error)) {
        if (!note.id)
            return VNOR_OK;
        if (carry_out(&store->folder, &note, error))
            break;
    }
    return error->status;
}

static vnor_status strike_out_notes(struct database *db, struct error *error) {
    db_begin(db);
    db_query(db, "DELETE FROM pending_files WHERE id");
    db_step(db);
    return db_end(db, error);
}

static vnor_status sync_subfolders(const struct store *store, struct error *error) {
    for (enum subfolder subfolder = 0; subfolder < SUBFOLDERS; subfolder++)
        if (store->changing & 1u << subfolder && folder_sync(&store->folder, subfolder, error))
            return error->status;
    return VNOR_OK;
}

static vnor_status settle_files(struct store *store, struct error *error) {
    /* The sync's checkpoint may also make the room that the last write lacked. */
    if ((store->unsettled || db_lacks_room(store->db)) && db_sync(store->db, error))
        return error->status;
    if (store->unsettled && (carry_out_notes(store, error) || sync_subfolders(store, error)))
        return error->status;
    return tombstones_remove_files(store, error);
}

static vnor_status settle_rows(struct store *store, struct error *error) {
    if (store->unsettled) {
        if (strike_out_notes(store->db, error) || db_sync(store->db, error))
            return error->status;
        file_discard_staged(&store->folder);
        store->unsettled = false;
    }
    return tombstones_delete_rows(store, error);
}

vnor_status change_settle(struct store *store, struct error *error) {
    return settle_files(store, error) ? error->status : settle_rows(store, error);
}

vnor_status change_make_safe(struct store *store, struct error *error) {
    if (settle_files(store, error) || (settle_rows(store, error) && !db_lacks_room(store->db)))
        return error->status;
    return VNOR_OK;
}

vnor_status change_begin(struct store *store, unsigned subfolders, struct error *error) {
    store->changing = subfolders;
    /* This keeps the staged files' names, and finds a failing disk while we can still refuse.
     * The merge keeps an older entry from being applied over what the change writes. */
    if (sync_subfolders(store, error) || overflow_merge(store->overflow, error))
        return change_abandon(store, error);
    db_begin(store->db);
    return VNOR_OK;
}

void change_note(struct store *store, enum file_action action, enum file_kind kind,
                 const char *stem) {
    db_query(store->db, "INSERT INTO pending_files (action, kind, stem) VALUES (?, ?, ?)");
    db_bind_integer(store->db, action);
    db_bind_integer(store->db, kind);
    db_bind_text(store->db, stem);
    db_step(store->db);
}

vnor_status change_commit(struct store *store, struct error *error) {
    if (db_end(store->db, error))
        return change_abandon(store, error);
    store->unsettled = true;
    struct error left_to_the_next_call;
    change_settle(store, &left_to_the_next_call);
    return VNOR_OK;
}

vnor_status change_delete_without_room(struct store *store, const char *stem, struct error *error) {
    if (!db_lacks_room(store->db) || tombstone_create(store, stem, error))
        return error->status;
    struct error left_to_the_next_call;
    change_settle(store, &left_to_the_next_call);
    return VNOR_OK;
}

vnor_status change_abandon(struct store *store, const struct error *error) {
    file_discard_staged(&store->folder);
    return error->status;
}
