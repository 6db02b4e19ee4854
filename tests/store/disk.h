/*
 * What a disk may hold of one state folder when the host loses power. A file's bytes are safe once
 * the file has been synced, and its name once its directory has. Any others may have reached the
 * disk or not, each regardless of the rest; only a rename is all or nothing.
 */
#ifndef TESTS_STORE_DISK_H
#define TESTS_STORE_DISK_H

#include <stddef.h>
#include <stdint.h>

/* Starts to model a folder in which nothing has been synced yet. NULL stops the model. */
void disk_watch(const char *folder);
void disk_sync(int descriptor);
void disk_sync_mapping(const void *bytes);

/* Scans the folder, and returns how many names and contents in it have not been synced. */
unsigned disk_look(void);
/* Returns a number that changes whenever the last scan, or what has been synced, does. */
uint64_t disk_fingerprint(void);
/* Copies to `target` all that has been synced, and each unsynced item whose bit is set in
 * `survivors`. */
void disk_copy(const char *target, unsigned survivors);

/* These survivors model the death of the process, which loses nothing that was written. */
#define DISK_ALL (~0u)

#endif
