/*
 * A chip inside your own program, such as an emulator: libvnor-chip, with no daemon.
 *
 *     cc embed.c $(pkg-config --cflags --libs vnor-chip) -o embed && ./embed
 */
#include <stdio.h>
#include <stdlib.h>
#include <vnor-chip.h>

static vnor_chip chip;
static vnor_memory memory;

/* An emulator would call these two for the addresses at which its board has the flash. */
static void store(uint32_t address, uint16_t data) {
    vnor_chip_bus_write(&chip, memory, address, data);
}

static uint16_t load(uint32_t address) {
    uint16_t data = 0xFFFF;
    vnor_chip_bus_read(&chip, memory, address, &data);
    return data;
}

/* The functions from here on do what the emulated firmware might do. */
static void command(uint8_t code) {
    store(0x555, 0xAA);
    store(0x2AA, 0x55);
    store(0x555, code);
}

static void program(uint32_t address, uint16_t data) {
    command(0xA0);
    store(address, data);
}

static void use_the_bus(void) {
    command(0x90);
    uint16_t maker = load(0), device = load(1);
    printf("signature %04Xh:%04Xh\n", maker, device);
    store(0, 0xF0);

    /* An emulator advances the chip to its own time, or sleeps until the chip's next event. */
    program(0x8000, 0x1234);
    uint64_t end_ns = vnor_chip_next_event(&chip);
    printf("the program takes %u us, ", (unsigned)((end_ns - vnor_chip_time(&chip)) / 1000));
    vnor_chip_advance(&chip, memory, end_ns);
    printf("and the cell holds %04Xh\n", load(0x8000));
}

static void make_a_mistake(void) {
    char sentence[320];
    program(0x8000, 0x4321);
    for (const char *id; (id = vnor_chip_take_finding(&chip, sentence, sizeof sentence));)
        printf("%s: %s\n", id, sentence);
    vnor_chip_advance(&chip, memory, vnor_chip_next_event(&chip));
    if (load(0x8000) & VNOR_DQ5)
        puts("DQ5 is set");
    store(0, 0xF0);
}

static void lose_power(void) {
    vnor_cut cut = VNOR_CUT_INIT;
    cut.kind = VNOR_CUT_INSIDE;
    cut.operation = 1;
    cut.fraction = 0.5;
    vnor_chip_arm_cut(&chip, memory, &cut);
    if (vnor_chip_write(&chip, memory, 0x10000, "new data", 8))
        puts(vnor_chip_last_error(&chip));
}

int main(void) {
    vnor_options options = VNOR_OPTIONS_INIT;
    options.part = "M29F800DB";
    memory.size = vnor_chip_memory_size(&options);
    memory.bytes = malloc(memory.size);
    vnor_status status = vnor_chip_init(&chip, memory, &options);
    if (status) {
        fprintf(stderr, "embed: %s\n", vnor_chip_last_error(&chip));
    } else {
        use_the_bus();
        make_a_mistake();
        lose_power();
    }
    free(memory.bytes);
    return status != VNOR_OK;
}
