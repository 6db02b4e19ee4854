#include "store/tombstone.h"

#include "store/database/tables.h"
#include "store/files/file.h"
#include "store/files/io.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* No chip's name starts with a dot. */
#define PREFIX ".deleted."

struct tombstone {
    LIST_ENTRY(tombstone) link;
    char stem[MAX_STEM + 1];
};

static struct file file_of(const struct store *store, const char *stem) {
    struct file file = folder_file(&store->folder, FILE_CELLS, stem);
    snprintf(file.name, sizeof file.name, PREFIX "%s", stem);
    return file;
}

static struct tombstone *add_tombstone(struct store *store, const char *stem) {
    struct tombstone *tombstone = malloc(sizeof *tombstone);
    if (!tombstone)
        return NULL;
    snprintf(tombstone->stem, sizeof tombstone->stem, "%.*s", MAX_STEM, stem);
    LIST_INSERT_HEAD(&store->tombstones, tombstone, link);
    return tombstone;
}

static void free_tombstone(struct tombstone *tombstone) {
    LIST_REMOVE(tombstone, link);
    free(tombstone);
}

bool tombstone_exists(const struct store *store, const char *stem) {
    const struct tombstone *tombstone;
    LIST_FOREACH (tombstone, &store->tombstones, link)
        if (strcmp(tombstone->stem, stem) == 0)
            return true;
    return false;
}

/* The chip or snapshot that a tombstone deletes, with the chip's rows. */
struct target {
    char chip[MAX_STEM + 1];
    const char *snapshot; /* NULL for the whole chip */
    bool has_rows;
    int64_t chip_id;
    size_t snapshot_count;
    struct snapshot_entry snapshots[MAX_SNAPSHOTS];
};

static vnor_status find_target(struct store *store, const char *stem, struct target *out,
                               struct error *error) {
    const char *separator = strchr(stem, '@');
    snprintf(out->chip, sizeof out->chip, "%.*s", (int)strcspn(stem, "@"), stem);
    out->snapshot = separator ? separator + 1 : NULL;
    db_begin(store->db);
    out->has_rows = rows_find(store->db, out->chip, &out->chip_id);
    out->snapshot_count =
        out->has_rows ? rows_read_snapshots(store->db, out->chip_id, out->snapshots) : 0;
    return db_end(store->db, error);
}

static bool includes(const struct target *target, size_t snapshot) {
    return !target->snapshot || strcmp(target->snapshot, target->snapshots[snapshot].name) == 0;
}

static vnor_status remove_files(const struct folder *folder, const struct target *target,
                                struct error *error) {
    for (size_t i = 0; i < target->snapshot_count; i++) {
        struct stem stem = snapshot_stem(target->chip, target->snapshots[i].name);
        struct file file = folder_file(folder, FILE_SNAPSHOT, stem.text);
        if (includes(target, i) && file_remove(&file, error))
            return error->status;
    }
    if (target->snapshot || !target->has_rows)
        return VNOR_OK;
    struct file cells = folder_file(folder, FILE_CELLS, target->chip);
    struct file metadata = folder_file(folder, FILE_METADATA, target->chip);
    if (file_remove(&cells, error))
        return error->status;
    return file_remove(&metadata, error);
}

static vnor_status delete_rows(struct database *db, const struct target *target,
                               struct error *error) {
    db_begin(db);
    for (size_t i = 0; i < target->snapshot_count; i++)
        if (includes(target, i))
            rows_delete_snapshot(db, target->chip_id, target->snapshots[i].name);
    if (target->has_rows && !target->snapshot)
        rows_delete(db, target->chip_id);
    return db_end(db, error);
}

vnor_status tombstones_remove_files(struct store *store, struct error *error) {
    const struct folder *folder = &store->folder;
    if (LIST_EMPTY(&store->tombstones))
        return VNOR_OK;
    /* The tombstones must reach the disk before any file is removed. */
    if (folder_sync(folder, SUBFOLDER_CHIPS, error))
        return error->status;
    const struct tombstone *tombstone;
    LIST_FOREACH (tombstone, &store->tombstones, link) {
        struct target target;
        if (find_target(store, tombstone->stem, &target, error) ||
            remove_files(folder, &target, error))
            return error->status;
    }
    if (folder_sync(folder, SUBFOLDER_CHIPS, error))
        return error->status;
    return folder_sync(folder, SUBFOLDER_SNAPSHOTS, error);
}

vnor_status tombstones_delete_rows(struct store *store, struct error *error) {
    for (struct tombstone *tombstone = LIST_FIRST(&store->tombstones), *next; tombstone;
         tombstone = next) {
        next = LIST_NEXT(tombstone, link);
        struct file file = file_of(store, tombstone->stem);
        struct target target;
        if (find_target(store, tombstone->stem, &target, error) ||
            delete_rows(store->db, &target, error) || db_sync(store->db, error) ||
            file_remove(&file, error) || folder_sync(&store->folder, SUBFOLDER_CHIPS, error))
            return error->status;
        free_tombstone(tombstone);
    }
    return VNOR_OK;
}

vnor_status tombstone_create(struct store *store, const char *stem, struct error *error) {
    struct tombstone *tombstone = add_tombstone(store, stem);
    if (!tombstone)
        return fail_no_memory(error);
    struct file file = file_of(store, stem);
    int descriptor =
        openat(file.parent, file.name, O_WRONLY | O_CREAT | O_CLOEXEC, PRIVATE_FILE_MODE);
    if (descriptor < 0) {
        file_fail_to(&file, "create", error);
        free_tombstone(tombstone);
        return error->status;
    }
    close(descriptor);
    return VNOR_OK;
}

static int is_tombstone(const struct dirent *entry) {
    return strncmp(entry->d_name, PREFIX, strlen(PREFIX)) == 0;
}

vnor_status tombstones_load(struct store *store, struct error *error) {
    struct dirent **entries = NULL;
    int count =
        scandirat(store->folder.subfolders[SUBFOLDER_CHIPS], ".", &entries, is_tombstone, NULL);
    if (count < 0)
        return fail_errno(error, "cannot list %s/chips", store->folder.path);
    vnor_status status = VNOR_OK;
    for (int i = 0; i < count; i++) {
        if (!add_tombstone(store, entries[i]->d_name + strlen(PREFIX)))
            status = fail_no_memory(error);
        free(entries[i]);
    }
    free(entries);
    return status;
}

void tombstones_free(struct store *store) {
    for (struct tombstone *tombstone = LIST_FIRST(&store->tombstones), *next; tombstone;
         tombstone = next) {
        next = LIST_NEXT(tombstone, link);
        free(tombstone);
    }
    LIST_INIT(&store->tombstones);
}
