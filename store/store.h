/*
 * A state folder: the database, the chips' mapped files and their snapshots.
 *
 * Calls marked "waits" wait on the disk. The daemon makes them on its worker thread, one at a time,
 * while the event loop goes on with the unmarked ones, which never wait for those to end.
 * A call that fails has changed nothing. Names are checked with store_check_name() beforehand.
 */
#ifndef STORE_STORE_H
#define STORE_STORE_H

#include "store/copy.h"
#include "store/memory.h"

enum { MAX_NAME = 64, MAX_SNAPSHOTS = 256 /* of one chip */ };

struct store;
struct stored_chip; /* a chip's place in the store, and what was last saved of it */

/* `what` is "chip" or "snapshot", for the sentence. */
vnor_status store_check_name(const char *what, const char *name, struct error *error);

/* Makes the folder if need be, locks it, and finishes or undoes what a crash interrupted. Waits. */
vnor_status store_open(const char *folder, struct store **out, struct error *error);
/* Frees the store and its stored_chips. The memories are their holders' to release. Waits. */
void store_close(struct store *store);

/* A chip as the store hands it over. */
struct loaded_chip {
    const char *name; /* lives as long as `stored` */
    struct stored_chip *stored;
    struct chip_record record;
    struct chip_memory *memory; /* the receiver's; NULL if the chip cannot be used... */
    struct error problem; /* ...for this reason; a `record` at fault keeps only good settings */
};

/* Calls `found` for each chip, broken ones too, and stops at its first failure. Waits. */
typedef vnor_status store_found_fn(void *context, const struct loaded_chip *chip,
                                   struct error *error);
vnor_status store_load(struct store *store, store_found_fn *found, void *context,
                       struct error *error);

/* Makes a chip of `copy`. Never overwrites a file that is in the way. Waits. */
vnor_status store_create(struct store *store, const char *name, const struct chip_copy *copy,
                         struct loaded_chip *out, struct error *error);
/* Replaces all of a chip, broken or not, but its snapshots, with new files: whoever has the old
 * ones mapped cannot reach the chip any more. Waits. */
vnor_status store_replace(struct store *store, struct stored_chip *stored,
                          const struct chip_copy *copy, struct loaded_chip *out,
                          struct error *error);
/* Deletes a chip with its snapshots, and frees `stored`. Waits. */
vnor_status store_delete(struct store *store, struct stored_chip *stored, struct error *error);

/* Saves what differs from the last save, so that it survives the death of the process. */
vnor_status store_save(struct store *store, struct stored_chip *stored, const struct nv_state *nv,
                       const struct wear_history *history, struct error *error);
/* Copies an exposed chip to new files that no client of an earlier daemon can reach. The mappings
 * in `memory` move, even if it fails, so nobody may use them meanwhile. Waits. */
vnor_status store_isolate(struct store *store, const struct stored_chip *stored,
                          struct chip_memory *memory, struct error *error);
/* Opens the chip's two files, cells then side, for a client to map. The caller closes them.
 * Fails if they are exposed, no longer those of `memory`, or not of their size. */
vnor_status store_share(struct store *store, const struct stored_chip *stored,
                        const struct chip_memory *memory, int descriptors[2], struct error *error);

/* Brings a chip's files to the disk; fails too if one has been cut short or taken away. After
 * a failed write-back, the next call writes the whole file again. Waits. */
vnor_status store_sync_chip(struct store *store, const struct stored_chip *stored,
                            struct chip_memory *memory, struct error *error);
/* Fails if the files are no longer those of `memory`, or not of their size, which is for good. It
 * must not run beside a call that waits. */
vnor_status store_check_chip(struct store *store, const struct stored_chip *stored,
                             const struct chip_memory *memory, struct error *error);
/* Brings every save and change so far to the disk. Waits. */
vnor_status store_sync(struct store *store, struct error *error);
/* Whether the database's log is long or has no room, which only store_sync() can mend. */
bool store_needs_sync(const struct store *store);

/* ---- Snapshots: the bytes of copy_encode(), under a name. All of these wait. ---- */

struct snapshot_entry {
    char name[MAX_NAME + 1];
    int64_t created; /* Unix time */
    uint64_t time_ns, size;
};

vnor_status store_snapshot_save(struct store *store, struct stored_chip *stored,
                                const struct snapshot_entry *entry, const uint8_t *bytes,
                                struct error *error);
/* The caller frees `bytes`. */
vnor_status store_snapshot_load(struct store *store, struct stored_chip *stored, const char *name,
                                uint8_t **bytes, size_t *size, struct error *error);
vnor_status store_snapshot_delete(struct store *store, struct stored_chip *stored, const char *name,
                                  struct error *error);
/* Fails if the file of any chip's snapshot is missing or has the wrong size. store_sync() does not
 * look at those files, because it has nothing to write to them. */
vnor_status store_check_snapshots(struct store *store, struct error *error);
/* Oldest first. */
vnor_status store_snapshot_list(struct store *store, struct stored_chip *stored,
                                struct snapshot_entry entries[MAX_SNAPSHOTS], size_t *count,
                                struct error *error);

#endif
