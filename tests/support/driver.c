#include "tests/support/driver.h"

static vnor_status unlock_and_write(vnor_flash *flash, uint32_t address, uint16_t code) {
    vnor_status status = vnor_bus_write(flash, 0x555, 0xAA);
    if (!status)
        status = vnor_bus_write(flash, 0x2AA, 0x55);
    return status ? status : vnor_bus_write(flash, address, code);
}

vnor_status driver_command(vnor_flash *flash, uint16_t code) {
    return unlock_and_write(flash, 0x555, code);
}

vnor_status driver_start_program(vnor_flash *flash, uint32_t address, uint16_t data) {
    vnor_status status = driver_command(flash, 0xA0);
    return status ? status : vnor_bus_write(flash, address, data);
}

vnor_status driver_start_erase(vnor_flash *flash, uint32_t address) {
    vnor_status status = driver_command(flash, 0x80);
    return status ? status : unlock_and_write(flash, address, 0x30);
}

/* This follows the datasheets' Data Toggle flowchart. */
vnor_status driver_poll(vnor_flash *flash, uint32_t address) {
    for (bool saw_error = false;;) {
        uint16_t first, second;
        vnor_status status = vnor_bus_read(flash, address, &first);
        if (!status)
            status = vnor_bus_read(flash, address, &second);
        if (status || !((first ^ second) & VNOR_DQ6))
            return status;
        if (saw_error)
            return VNOR_E_FAILED;
        saw_error = second & VNOR_DQ5;
    }
}

vnor_status driver_program(vnor_flash *flash, uint32_t address, uint16_t data) {
    vnor_status status = driver_start_program(flash, address, data);
    return status ? status : driver_poll(flash, address);
}

vnor_status driver_erase(vnor_flash *flash, uint32_t address) {
    vnor_status status = driver_start_erase(flash, address);
    return status ? status : driver_poll(flash, address);
}
