#include "tests/store/disk.h"

#include "lib/base/numbers.h"
#include "tests/store/fixture.h"

#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <zlib.h>

enum { MAX_THINGS = 48, SAFE = 0, PRESENT = 1 };

struct inode {
    ino_t number;
    int descriptor; /* kept open, so that the inode number is not used again */
    bool is_directory;
    struct bytes content[2];
    unsigned bit; /* in `survivors`; 0 if it is safe */
};

struct entry {
    char path[200];
    struct inode *parent, *inode[2];
    unsigned bit;
};

static struct {
    int folder;
    struct inode inodes[MAX_THINGS];
    struct entry entries[MAX_THINGS];
    size_t inode_count, entry_count;
} disk;

static struct inode *find_inode(ino_t number) {
    for (size_t i = 0; i < disk.inode_count; i++)
        if (disk.inodes[i].number == number)
            return &disk.inodes[i];
    return NULL;
}

static struct inode *inode_at(const char *path) {
    struct stat found;
    assert_int_equal(fstatat(disk.folder, path, &found, 0), 0);
    struct inode *inode = find_inode(found.st_ino);
    if (inode)
        return inode;
    assert_true(disk.inode_count < MAX_THINGS);
    inode = &disk.inodes[disk.inode_count++];
    *inode = (struct inode){.number = found.st_ino,
                            .descriptor = openat(disk.folder, path, O_RDONLY),
                            .is_directory = S_ISDIR(found.st_mode)};
    return inode;
}

static struct entry *entry_at(const char *path) {
    for (size_t i = 0; i < disk.entry_count; i++)
        if (strcmp(disk.entries[i].path, path) == 0)
            return &disk.entries[i];
    assert_true(disk.entry_count < MAX_THINGS);
    struct entry *entry = &disk.entries[disk.entry_count++];
    snprintf(entry->path, sizeof entry->path, "%s", path);
    return entry;
}

/* SQLite builds its -shm file anew after a crash. */
static int matters(const struct dirent *entry) {
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0 &&
           !strstr(entry->d_name, "-shm");
}

static void scan(const char *directory) {
    struct dirent **names;
    int count = scandirat(disk.folder, directory, &names, matters, alphasort);
    for (int i = 0; i < count; i++) {
        struct entry *entry = entry_at(TEXT("%s/%s", directory, names[i]->d_name));
        entry->parent = inode_at(directory);
        entry->inode[PRESENT] = inode_at(entry->path);
        if (entry->inode[PRESENT]->is_directory)
            scan(entry->path);
        free(names[i]);
    }
    free(names);
}

static void scan_names(void) {
    for (size_t i = 0; i < disk.entry_count; i++)
        disk.entries[i].inode[PRESENT] = NULL;
    scan(".");
}

static void read_content(struct inode *inode, int which) {
    free(inode->content[which].data);
    inode->content[which] = read_descriptor(inode->descriptor);
}

static void make_safe(ino_t number) {
    scan_names();
    struct inode *inode = find_inode(number);
    if (inode && !inode->is_directory)
        read_content(inode, SAFE);
    for (size_t i = 0; i < disk.entry_count; i++)
        if (disk.entries[i].parent == inode)
            disk.entries[i].inode[SAFE] = disk.entries[i].inode[PRESENT];
}

void disk_sync(int descriptor) {
    struct stat found;
    if (disk.inode_count && fstat(descriptor, &found) == 0)
        make_safe(found.st_ino);
}

void disk_sync_mapping(const void *bytes) {
    FILE *maps = fopen("/proc/self/maps", "r");
    char line[512];
    uintmax_t start, number;
    while (disk.inode_count && fgets(line, sizeof line, maps))
        if (sscanf(line, "%jx-%*x %*s %*s %*s %ju", &start, &number) == 2 &&
            start == (uintptr_t)bytes)
            make_safe(number);
    fclose(maps);
}

/* Returns the entry that this entry's file has been renamed to, or NULL. */
static const struct entry *renamed_to(const struct entry *from) {
    for (size_t i = 0; from->inode[SAFE] && i < disk.entry_count; i++)
        if (&disk.entries[i] != from && disk.entries[i].inode[PRESENT] == from->inode[SAFE])
            return &disk.entries[i];
    return NULL;
}

unsigned disk_look(void) {
    unsigned count = 0;
    scan_names();
    for (struct inode *inode = disk.inodes; inode < disk.inodes + disk.inode_count; inode++) {
        if (!inode->is_directory)
            read_content(inode, PRESENT);
        inode->bit = same_bytes(inode->content[SAFE], inode->content[PRESENT]) ? 0 : 1u << count++;
    }
    struct entry *end = disk.entries + disk.entry_count;
    for (struct entry *entry = disk.entries; entry < end; entry++)
        entry->bit =
            entry->inode[SAFE] == entry->inode[PRESENT] || renamed_to(entry) ? 0 : 1u << count++;
    for (struct entry *entry = disk.entries; entry < end; entry++)
        if (renamed_to(entry))
            entry->bit = renamed_to(entry)->bit;
    return count;
}

uint64_t disk_fingerprint(void) {
    uint64_t print = 0;
    for (size_t i = 0; i < disk.entry_count; i++)
        for (int which = SAFE; which <= PRESENT; which++) {
            const struct inode *inode = disk.entries[i].inode[which];
            print = splitmix64(print, (uintptr_t)inode);
            if (inode && inode->bit)
                print = splitmix64(
                    print, crc32_z(0, inode->content[which].data, inode->content[which].size));
        }
    return print;
}

void disk_copy(const char *target, unsigned survivors) {
    assert_int_equal(mkdir(target, 0700), 0);
    for (struct entry *entry = disk.entries; entry < disk.entries + disk.entry_count; entry++) {
        const struct inode *inode = entry->inode[(survivors & entry->bit) != 0];
        const char *path = TEXT("%s/%s", target, entry->path);
        if (inode && inode->is_directory)
            mkdir(path, 0700);
        else if (inode)
            write_file(path, inode->content[(survivors & inode->bit) != 0]);
    }
}

void disk_watch(const char *folder) {
    for (size_t i = 0; i < disk.inode_count; i++) {
        close(disk.inodes[i].descriptor);
        free(disk.inodes[i].content[SAFE].data);
        free(disk.inodes[i].content[PRESENT].data);
    }
    if (disk.inode_count)
        close(disk.folder);
    memset(&disk, 0, sizeof disk);
    if (folder) {
        disk.folder = open(folder, O_RDONLY);
        inode_at(".");
    }
}
