/* Checks SQLite's write-ahead log, which SQLite itself does only when it opens the database. The
 * layout and the checksum are those of SQLite's "Database File Format", section 4. */
#include "store/database/private.h"

#include "store/files/io.h"

#include <endian.h>
#include <errno.h>
#include <unistd.h>

enum { MAX_PAGE_SIZE = 65536 };

/* Fields are big-endian. The checksums are taken over words in the host's byte order. */
struct header {
    uint32_t magic, version, page_size, sequence, salt[2], checksum[2];
};

struct frame {
    uint32_t page_number, database_pages, salt[2], checksum[2];
    uint32_t page[MAX_PAGE_SIZE / sizeof(uint32_t)];
};

static void add_to_checksum(uint32_t checksum[2], const void *bytes, size_t size) {
    const uint32_t *words = bytes;
    for (size_t i = 0; i + 1 < size / sizeof *words; i += 2) {
        checksum[0] += words[i] + checksum[1];
        checksum[1] += words[i + 1] + checksum[0];
    }
}

static bool matches(const uint32_t checksum[2], const uint32_t stored[2]) {
    return checksum[0] == be32toh(stored[0]) && checksum[1] == be32toh(stored[1]);
}

static enum wal_verdict verdict_of_failed_read(void) {
    return errno == ENODATA ? WAL_DAMAGED : WAL_UNREADABLE;
}

enum wal_verdict wal_verify(int descriptor, int pages) {
    if (pages <= 0)
        return WAL_INTACT;
    struct header header;
    if (lseek(descriptor, 0, SEEK_SET) != 0 ||
        !io_read(descriptor, (uint8_t *)&header, sizeof header))
        return verdict_of_failed_read();
    uint32_t checksum[2] = {0};
    size_t page_size = be32toh(header.page_size);
    add_to_checksum(checksum, &header, offsetof(struct header, checksum));
    if (!matches(checksum, header.checksum) || page_size == 0 || page_size > MAX_PAGE_SIZE)
        return WAL_DAMAGED;

    for (int i = 0; i < pages; i++) {
        struct frame frame;
        if (!io_read(descriptor, (uint8_t *)&frame, offsetof(struct frame, page) + page_size))
            return verdict_of_failed_read();
        add_to_checksum(checksum, &frame, offsetof(struct frame, salt));
        add_to_checksum(checksum, frame.page, page_size);
        if (!matches(checksum, frame.checksum))
            return WAL_DAMAGED;
    }
    return WAL_INTACT;
}
