/*
 * A client's descriptors carry a shared flock, which lasts as long as its mapping does. That is how
 * a new daemon learns that a client of a dead one could still write to a file.
 */
#include "store/images.h"

#include "store/file.h"
#include "store/io.h"
#include "store/side.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

static vnor_status hand_over(vnor_status status, struct chip_memory *memory,
                             struct chip_memory **out) {
    if (status)
        memory_release(memory);
    else
        *out = memory;
    return status;
}

static vnor_status stage_both(const struct folder *folder, const struct chip_copy *copy,
                              struct chip_memory *memory, struct error *error) {
    const struct chip_config *config = &copy->record.kept.config;
    if (file_stage(folder, FILE_CELLS, copy->cells, config_cells_size(config), &memory->cells,
                   error))
        return error->status;
    uint8_t *side = malloc(side_size(config));
    if (!side)
        return fail_no_memory(error);
    side_fill(side, copy);
    vnor_status status =
        file_stage(folder, FILE_SIDE, side, side_size(config), &memory->side, error);
    free(side);
    return status;
}

vnor_status images_stage(const struct folder *folder, const char *name, bool replacing,
                         const struct chip_copy *copy, struct chip_memory **out,
                         struct error *error) {
    for (enum file_kind kind = FILE_CELLS; kind <= FILE_SIDE; kind++) {
        struct file file = folder_file(folder, kind, name);
        if (file_check_room(&file, replacing, error))
            return error->status;
    }
    struct chip_memory *memory = calloc(1, sizeof *memory);
    if (!memory)
        return fail_no_memory(error);
    return hand_over(stage_both(folder, copy, memory, error), memory, out);
}

/* A file that came back from a backup may have holes. */
static bool fill_holes(int descriptor) {
    struct stat found;
    if (fstat(descriptor, &found) != 0)
        return false;
    if (found.st_blocks * S_BLKSIZE >= found.st_size)
        return true;
    errno = posix_fallocate(descriptor, 0, found.st_size);
    return errno == 0;
}

static vnor_status map_in_place(const struct file *file, size_t size, struct mapping *mapping,
                                bool *has_clients, struct error *error) {
    int descriptor = -1;
    if (file_open(file, O_RDWR, size, &descriptor, error))
        return error->status;
    *has_clients = flock(descriptor, LOCK_EX | LOCK_NB) != 0;
    vnor_status status = VNOR_OK;
    if (flock(descriptor, LOCK_UN) != 0 || !fill_holes(descriptor) ||
        !io_map(descriptor, size, mapping))
        status = file_fail_to(file, "map", error);
    close(descriptor);
    return status;
}

/* Both files hold the same bytes, so a crash may leave either. */
static vnor_status move_to_new_inode(const struct folder *folder, enum file_kind kind,
                                     const char *name, struct mapping *mapping,
                                     struct error *error) {
    struct mapping old = *mapping;
    *mapping = (struct mapping){0};
    bool failed = file_stage(folder, kind, old.bytes, old.size, mapping, error) ||
                  file_place(folder, kind, name, error) ||
                  folder_sync(folder, SUBFOLDER_CHIPS, error);
    io_unmap(&old);
    if (!failed)
        return VNOR_OK;
    file_discard_staged(folder);
    return error_prefix(error, "a client of an earlier daemon still has the chip mapped");
}

static vnor_status map_one(const struct folder *folder, enum file_kind kind, const char *name,
                           size_t size, struct mapping *mapping, struct error *error) {
    struct file file = folder_file(folder, kind, name);
    bool has_clients = false;
    if (map_in_place(&file, size, mapping, &has_clients, error))
        return error->status;
    return has_clients ? move_to_new_inode(folder, kind, name, mapping, error) : VNOR_OK;
}

static vnor_status map_both(const struct folder *folder, const char *name,
                            const struct chip_config *config, struct chip_memory *memory,
                            struct error *error) {
    if (map_one(folder, FILE_CELLS, name, config_cells_size(config), &memory->cells, error) ||
        map_one(folder, FILE_SIDE, name, side_size(config), &memory->side, error))
        return error->status;
    if (side_has_header(memory->side.bytes))
        return VNOR_OK;
    struct file file = folder_file(folder, FILE_SIDE, name);
    return file_fail(&file, VNOR_E_STORAGE, "is damaged, or from a newer release", error);
}

vnor_status images_map(const struct folder *folder, const char *name,
                       const struct chip_config *config, struct chip_memory **out,
                       struct error *error) {
    struct chip_memory *memory = calloc(1, sizeof *memory);
    if (!memory)
        return fail_no_memory(error);
    return hand_over(map_both(folder, name, config, memory, error), memory, out);
}

static vnor_status share_one(struct file file, const struct mapping *mapping, int *out,
                             struct error *error) {
    if (file_open(&file, O_RDWR, mapping->size, out, error))
        return error->status;
    vnor_status status = flock(*out, LOCK_SH | LOCK_NB) == 0
                             ? file_check_mapped(&file, mapping, error)
                             : file_fail_to(&file, "lock", error);
    if (status)
        close(*out);
    return status;
}

vnor_status images_share(const struct folder *folder, const char *name,
                         const struct chip_memory *memory, int descriptors[2],
                         struct error *error) {
    if (share_one(folder_file(folder, FILE_CELLS, name), &memory->cells, &descriptors[0], error))
        return error->status;
    if (share_one(folder_file(folder, FILE_SIDE, name), &memory->side, &descriptors[1], error)) {
        close(descriptors[0]);
        return error->status;
    }
    return VNOR_OK;
}

vnor_status images_check(const struct folder *folder, const char *name,
                         const struct chip_memory *memory, struct error *error) {
    struct file cells = folder_file(folder, FILE_CELLS, name);
    struct file side = folder_file(folder, FILE_SIDE, name);
    if (file_check_mapped(&cells, &memory->cells, error))
        return error->status;
    return file_check_mapped(&side, &memory->side, error);
}

static vnor_status sync_one(struct file file, const struct mapping *mapping, struct error *error) {
    if (msync(mapping->bytes, mapping->size, MS_SYNC) != 0)
        return file_fail_to(&file, "sync", error);
    return VNOR_OK;
}

vnor_status images_sync(const struct folder *folder, const char *name,
                        const struct chip_memory *memory, struct error *error) {
    if (images_check(folder, name, memory, error) ||
        sync_one(folder_file(folder, FILE_CELLS, name), &memory->cells, error))
        return error->status;
    return sync_one(folder_file(folder, FILE_SIDE, name), &memory->side, error);
}
