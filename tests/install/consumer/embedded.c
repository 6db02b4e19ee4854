/* A user's program, in C that is also C++. It prints the signature of a chip that it embeds. */
#include <stdio.h>
#include <stdlib.h>
#include <vnor-chip.h>

int main(void) {
    static vnor_chip chip;
    vnor_options options = VNOR_OPTIONS_INIT;
    options.part = "M29F800DB";
    size_t size = vnor_chip_memory_size(&options);
    vnor_memory memory = {(uint8_t *)malloc(size), size};
    uint16_t maker = 0, device = 0;
    bool failed = !memory.bytes || vnor_chip_init(&chip, memory, &options) ||
                  vnor_chip_bus_write(&chip, memory, 0x555, 0xAA) ||
                  vnor_chip_bus_write(&chip, memory, 0x2AA, 0x55) ||
                  vnor_chip_bus_write(&chip, memory, 0x555, 0x90) ||
                  vnor_chip_bus_read(&chip, memory, 0, &maker) ||
                  vnor_chip_bus_read(&chip, memory, 1, &device);
    printf("%04X %04X\n", maker, device);
    free(memory.bytes);
    return failed;
}
