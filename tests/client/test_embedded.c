/* libvnor and libvnor-chip in one program, where both export the table of parts. */
#include "tests/client/rig.h"
#include "vnor-chip.h"

TEST(a_hosted_chip_takes_the_direct_path_beside_an_embedded_one) {
    static vnor_chip chip;
    static uint8_t cells[CHIP_SIZE];
    vnor_memory memory = {cells, sizeof cells};
    assert_int_equal(vnor_chip_init(&chip, memory, &OPTIONS(.part = "M29F800DB")), VNOR_OK);
    assert_int_equal(vnor_chip_program(&chip, memory, 0, "ab", 2), VNOR_OK);

    vnor_flash *flash = SCRATCH(VIRTUAL);
    assert_ok(vnor_program(flash, 0, "ab", 2));
    assert_int_equal(time_of(flash), vnor_chip_time(&chip));
    child_stop(vnord.pid);
    vnor_set_timeout(client, 1);
    assert_int_equal(bus_read(flash, 0), cells[1] << 8 | cells[0]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(a_hosted_chip_takes_the_direct_path_beside_an_embedded_one),
    };
    return RUN_ONCE(tests);
}
