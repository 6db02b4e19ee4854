/* UF2, the USB Flashing Format: blocks of 512 bytes, each with its own address. */
#include "client/libvnor/firmware/format.h"

#include <endian.h>

enum { BLOCK_SIZE = 512, MAX_PAYLOAD = 476 };
enum { NOT_MAIN_FLASH = 0x1, FILE_CONTAINER = 0x1000, HAS_FAMILY = 0x2000 };

#define START_MAGIC "UF2\nWQ\x5D\x9E"
#define END_MAGIC "0o\xB1\n"

struct block {
    uint32_t flags, address, size, total;
    uint32_t family; /* 0 if it has none */
    const uint8_t *payload;
};

bool starts_like_uf2(const uint8_t *bytes, size_t size) {
    return size >= strlen(START_MAGIC) && memcmp(bytes, START_MAGIC, strlen(START_MAGIC)) == 0;
}

static vnor_status parse_block(struct reader *reader, size_t index, struct block *block) {
    const uint8_t *bytes = reader->bytes + index * BLOCK_SIZE;
    uint32_t head[8];
    memcpy(head, bytes, sizeof head);
    *block = (struct block){.flags = le32toh(head[2]),
                            .address = le32toh(head[3]),
                            .size = le32toh(head[4]),
                            .total = le32toh(head[6]),
                            .payload = bytes + sizeof head};
    if (block->flags & HAS_FAMILY)
        block->family = le32toh(head[7]);
    if (!starts_like_uf2(bytes, BLOCK_SIZE) || block->size > MAX_PAYLOAD ||
        memcmp(block->payload + MAX_PAYLOAD, END_MAGIC, strlen(END_MAGIC)) != 0)
        return invalid_file(reader, "the block at 0x%zX in the file is damaged",
                            index * BLOCK_SIZE);
    if (block->flags & FILE_CONTAINER)
        return invalid_file(reader, "it is a container of files, and no image of a flash");
    return VNOR_OK;
}

/* A file may hold several runs of blocks, each of which gives its own total. */
struct run {
    uint32_t total;
    size_t count;
};

/* Some tools number the blocks of all families together, so a run may also count the whole file. */
static vnor_status check_run(struct reader *reader, const struct run *run) {
    if (run->count >= run->total || run->total == reader->size / BLOCK_SIZE)
        return VNOR_OK;
    return invalid_file(reader, "it has only %zu of its %u blocks; was it cut short?", run->count,
                        run->total);
}

/* Fails unless the blocks for the flash have one family, or --family chooses one that is there. */
static vnor_status check_families(struct reader *reader) {
    uint32_t wanted = reader->options.family, first = 0, other = 0;
    size_t count = 0, matches = 0;
    for (size_t i = 0; i < reader->size / BLOCK_SIZE; i++) {
        struct block block;
        if (parse_block(reader, i, &block))
            return reader->error.status;
        if (block.flags & NOT_MAIN_FLASH)
            continue;
        if (count++ == 0)
            first = other = block.family;
        if (block.family != first)
            other = block.family;
        matches += block.family == wanted;
    }
    if (wanted && !matches)
        return invalid_file(reader, "it has no block of the family 0x%08X; its first is of 0x%08X",
                            wanted, first);
    if (!wanted && other != first)
        return invalid_file(reader,
                            "it holds images for several families, such as 0x%08X and 0x%08X; "
                            "choose one with --family",
                            first, other);
    return VNOR_OK;
}

static vnor_status read_uf2(struct reader *reader) {
    if (reader->size % BLOCK_SIZE)
        return invalid_file(reader, "it ends inside a block of 512 bytes; was it cut short?");
    if (check_families(reader))
        return reader->error.status;
    struct run run = {0};
    for (size_t i = 0; i < reader->size / BLOCK_SIZE; i++) {
        struct block block;
        parse_block(reader, i, &block);
        if (reader->options.family && block.family != reader->options.family)
            continue;
        if (block.total != run.total && !(block.flags & NOT_MAIN_FLASH)) {
            if (check_run(reader, &run))
                return reader->error.status;
            run = (struct run){.total = block.total};
        }
        run.count++;
        if (!(block.flags & NOT_MAIN_FLASH) &&
            reader_add(reader, block.address, block.payload, block.size))
            return reader->error.status;
    }
    return check_run(reader, &run);
}

const struct format format_uf2 = {
    .info = {"uf2", "UF2", .can_print = false},
    .other_names = ".uf2",
    .read = read_uf2,
};
