/*
 * logger DAYS does what a data logger on an M29F800DB would do in that many days, without its
 * pauses. Every ten seconds it appends a record to a ring of blocks, and every hour it saves its
 * place in a block of settings. docs/lifetime.md asks how long the chip will last.
 */
#include <stdio.h>
#include <stdlib.h>
#include <vnor.h>

enum { SETTINGS_BLOCK = 1, FIRST_LOG_BLOCK = 4, RECORD_SIZE = 256 };
enum { RECORDS_PER_HOUR = 360, RECORDS_PER_DAY = 24 * RECORDS_PER_HOUR };

static vnor_flash *flash;

static void must(vnor_status status) {
    if (status) {
        fprintf(stderr, "logger: %s\n", vnor_last_error());
        exit(1);
    }
}

/* Writes a record at `offset`, and returns the place for the next one. */
static uint32_t append(uint32_t offset, long number) {
    const vnor_part *part = vnor_flash_part(flash);
    uint32_t block = vnor_part_block_at(part, offset);
    if (offset == vnor_part_block(part, block).offset)
        must(vnor_erase(flash, &block, 1));
    char record[RECORD_SIZE] = {0};
    snprintf(record, sizeof record, "record %ld", number);
    must(vnor_program(flash, offset, record, sizeof record));
    offset += RECORD_SIZE;
    return offset < part->size ? offset : vnor_part_block(part, FIRST_LOG_BLOCK).offset;
}

static void save_place(uint32_t offset) {
    uint32_t block = SETTINGS_BLOCK;
    must(vnor_erase(flash, &block, 1));
    must(vnor_program(flash, vnor_part_block(vnor_flash_part(flash), block).offset, &offset,
                      sizeof offset));
}

int main(int argc, char **argv) {
    long days = argc == 2 ? strtol(argv[1], NULL, 10) : 0;
    if (days < 1 || days > 100000) {
        fputs("usage: logger DAYS\n", stderr);
        return 2;
    }
    vnor_client *client;
    must(vnor_connect(NULL, &client));
    must(vnor_open(client, NULL, &flash));
    uint32_t offset = vnor_part_block(vnor_flash_part(flash), FIRST_LOG_BLOCK).offset;
    for (long number = 1; number <= days * RECORDS_PER_DAY; number++) {
        offset = append(offset, number);
        if (number % RECORDS_PER_HOUR == 0)
            save_place(offset);
    }
    vnor_disconnect(client);
    return 0;
}
