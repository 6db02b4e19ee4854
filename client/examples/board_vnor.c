/* Connects the driver's two bus functions to the chip that VNOR_ADDRESS and VNOR_CHIP name. */
#include "nor.h"

#include <stdio.h>
#include <stdlib.h>
#include <vnor.h>

/* Ends the program at any error, including a power cut: on a board, the processor would lose power
 * with the chip. */
static void must(vnor_status status) {
    if (status != VNOR_OK) {
        fprintf(stderr, "board: %s\n", vnor_last_error());
        exit(EXIT_FAILURE);
    }
}

static vnor_flash *chip(void) {
    static vnor_client *client;
    static vnor_flash *flash;
    if (!flash) {
        must(vnor_connect(NULL, &client));
        must(vnor_open(client, NULL, &flash));
    }
    return flash;
}

void board_write(uint32_t address, uint16_t data) {
    must(vnor_bus_write(chip(), address, data));
}

uint16_t board_read(uint32_t address) {
    uint16_t data;
    must(vnor_bus_read(chip(), address, &data));
    return data;
}
