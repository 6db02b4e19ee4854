/* UF2, the USB Flashing Format: blocks of 512 bytes, each with its own address. */
#include "client/libvnor/firmware/format.h"
#include "client/libvnor/last_error.h"
#include "lib/base/numbers.h"

#include <endian.h>

enum { BLOCK_SIZE = 512, MAX_PAYLOAD = 476 };
enum { NOT_MAIN_FLASH = 0x1, FILE_CONTAINER = 0x1000, HAS_FAMILY = 0x2000 };

#define START_MAGIC "UF2\nWQ\x5D\x9E"
#define END_MAGIC "0o\xB1\n"

struct block {
    uint32_t flags, address, size, number, total;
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
                            .number = le32toh(head[5]),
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

/* A file may hold several images. The blocks of each are numbered from 0, and may come in any order
 * or twice. */
struct tally {
    uint32_t total, found;
    uint32_t first_address; /* of block 0 */
    bool *is_found;         /* by number; it has room for as many blocks as the file has */
};

/* Some tools number the blocks of all families together, so one family may have only some. */
static vnor_status check_whole(struct reader *reader, const struct tally *tally) {
    if (tally->found == tally->total ||
        (reader->options.family && tally->total == reader->size / BLOCK_SIZE))
        return VNOR_OK;
    return invalid_file(reader, "an image in it has only %u of its %u blocks; was it cut short?",
                        tally->found, tally->total);
}

static vnor_status count_block(struct reader *reader, struct tally *tally,
                               const struct block *block) {
    size_t room = reader->size / BLOCK_SIZE;
    bool is_next_image = block->total != tally->total || (!block->number && tally->is_found[0] &&
                                                          block->address != tally->first_address);
    if (is_next_image && block->flags & NOT_MAIN_FLASH)
        return VNOR_OK;
    if (is_next_image) {
        if (check_whole(reader, tally))
            return reader->error.status;
        memset(tally->is_found, 0, min_u64(tally->total, room));
        *tally = (struct tally){.total = block->total, .is_found = tally->is_found};
    }
    if (block->number >= min_u64(tally->total, room) || tally->is_found[block->number])
        return VNOR_OK;
    tally->is_found[block->number] = true;
    tally->found++;
    if (!block->number)
        tally->first_address = block->address;
    return VNOR_OK;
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

static vnor_status read_blocks(struct reader *reader, struct tally *tally) {
    for (size_t i = 0; i < reader->size / BLOCK_SIZE; i++) {
        struct block block;
        parse_block(reader, i, &block);
        if (reader->options.family && block.family != reader->options.family)
            continue;
        if (count_block(reader, tally, &block) ||
            (!(block.flags & NOT_MAIN_FLASH) &&
             reader_add(reader, block.address, block.payload, block.size)))
            return reader->error.status;
    }
    return check_whole(reader, tally);
}

static vnor_status read_uf2(struct reader *reader) {
    if (reader->size % BLOCK_SIZE)
        return invalid_file(reader, "it ends inside a block of 512 bytes; was it cut short?");
    if (check_families(reader))
        return reader->error.status;
    struct tally tally = {.is_found = calloc(reader->size / BLOCK_SIZE + 1, sizeof(bool))};
    vnor_status status =
        tally.is_found ? read_blocks(reader, &tally) : out_of_memory(&reader->error);
    free(tally.is_found);
    return status;
}

const struct format format_uf2 = {
    .info = {"uf2", "UF2", .can_print = false},
    .other_names = ".uf2",
    .read = read_uf2,
};
