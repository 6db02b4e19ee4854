/* Checks SQLite's write-ahead log, which SQLite itself does only when it opens the database. */
#ifndef STORE_WAL_H
#define STORE_WAL_H

#include <stdbool.h>

enum wal_verdict { WAL_INTACT, WAL_DAMAGED, WAL_UNREADABLE /* errno says why */ };

/* Verifies the checksums of the log's first `pages` frames. Moves the descriptor's offset. */
enum wal_verdict wal_verify(int descriptor, int pages);

#endif
