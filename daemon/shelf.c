#include "daemon/shelf.h"

#include "daemon/budget.h"
#include "daemon/server.h"

#include <stdlib.h>
#include <string.h>

struct shelved {
    struct shelved *newer;
    struct snapshot_entry entry;
    uint8_t bytes[];
};

/* The link that leads to a snapshot, or else the last one, which leads nowhere. */
static struct shelved **find(struct shelf *shelf, const char *name, size_t *position) {
    struct shelved **link = &shelf->oldest;
    for (*position = 0; *link && strcmp((*link)->entry.name, name) != 0; ++*position)
        link = &(*link)->newer;
    return link;
}

static vnor_status missing(const char *name, struct error *error) {
    return fail(error, VNOR_E_NOT_FOUND, "it has no snapshot named '%s'", name);
}

static void unlink_and_free(struct shelved **link) {
    struct shelved *shelved = *link;
    *link = shelved->newer;
    budget_free(BUDGET_SCRATCH, shelved, sizeof *shelved + shelved->entry.size);
}

vnor_status shelf_save(struct shelf *shelf, struct stored_chip *stored,
                       const struct snapshot_entry *entry, const uint8_t *bytes,
                       struct error *error) {
    if (stored)
        return store_snapshot_save(server.store, stored, entry, bytes, error);
    size_t position;
    struct shelved **link = find(shelf, entry->name, &position);
    if (*link)
        return fail(error, VNOR_E_EXISTS, "it already has a snapshot named '%s'", entry->name);
    if (position == MAX_SNAPSHOTS)
        return fail(error, VNOR_E_LIMIT, "a chip has at most %d snapshots", MAX_SNAPSHOTS);
    if (!(*link = budget_allocate(BUDGET_SCRATCH, sizeof **link + entry->size, error)))
        return error->status;
    **link = (struct shelved){.entry = *entry};
    memcpy((*link)->bytes, bytes, entry->size);
    return VNOR_OK;
}

vnor_status shelf_load(struct shelf *shelf, struct stored_chip *stored, const char *name,
                       uint8_t **bytes, size_t *size, struct error *error) {
    if (stored)
        return store_snapshot_load(server.store, stored, name, bytes, size, error);
    const struct shelved *shelved = *find(shelf, name, &(size_t){0});
    if (!shelved)
        return missing(name, error);
    *size = shelved->entry.size;
    if (!(*bytes = malloc(*size)))
        return no_memory(error);
    memcpy(*bytes, shelved->bytes, *size);
    return VNOR_OK;
}

vnor_status shelf_delete(struct shelf *shelf, struct stored_chip *stored, const char *name,
                         struct error *error) {
    if (stored)
        return store_snapshot_delete(server.store, stored, name, error);
    struct shelved **link = find(shelf, name, &(size_t){0});
    if (!*link)
        return missing(name, error);
    unlink_and_free(link);
    return VNOR_OK;
}

vnor_status shelf_list(struct shelf *shelf, struct stored_chip *stored,
                       struct snapshot_entry entries[MAX_SNAPSHOTS], size_t *count,
                       struct error *error) {
    if (stored)
        return store_snapshot_list(server.store, stored, entries, count, error);
    *count = 0;
    for (const struct shelved *shelved = shelf->oldest; shelved; shelved = shelved->newer)
        entries[(*count)++] = shelved->entry;
    return VNOR_OK;
}

void shelf_free(struct shelf *shelf) {
    while (shelf->oldest)
        unlink_and_free(&shelf->oldest);
}
