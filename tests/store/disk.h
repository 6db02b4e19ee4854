/*
 * What a disk may hold of one state folder when the host loses power. A file's bytes are safe once
 * the file has been synced, and its name once its directory has. Any others may have reached the
 * disk or not, each regardless of the rest; only a rename is all or nothing.
 */
#ifndef TESTS_STORE_DISK_H
#define TESTS_STORE_DISK_H

#include <stddef.h>
#include <stdint.h>

/* Starts to model a folder, in which nothing is safe yet; NULL stops. */
void disk_watch(const char *folder);
void disk_sync(int descriptor);
void disk_sync_mapping(const void *bytes);

/* Looks at the folder, and returns how many things in it are not safe. */
unsigned disk_look(void);
/* A number that changes whenever what disk_look() saw, or what is safe, does. */
uint64_t disk_fingerprint(void);
/* Makes a folder of what is safe, and of those other things whose bits are set in `survivors`. */
void disk_copy(const char *target, unsigned survivors);

/* What the death of the process leaves. */
#define DISK_ALL (~0u)

#endif
