/* Connects the driver's two bus functions to the chip that VNOR_ADDRESS and VNOR_CHIP name. */
#include "board_vnor.h"
#include "nor.h"

#include <stdio.h>
#include <stdlib.h>

void must(vnor_status status) {
    if (status != VNOR_OK) {
        fprintf(stderr, "board: %s\n", vnor_last_error());
        exit(EXIT_FAILURE);
    }
}

vnor_flash *board_chip(void) {
    static vnor_client *client;
    static vnor_flash *flash;
    if (!flash) {
        must(vnor_connect(NULL, &client));
        must(vnor_open(client, NULL, &flash));
    }
    return flash;
}

void board_write(uint32_t address, uint16_t data) {
    must(vnor_bus_write(board_chip(), address, data));
}

uint16_t board_read(uint32_t address) {
    uint16_t data;
    must(vnor_bus_read(board_chip(), address, &data));
    return data;
}
