#include "tests/client/half_written.h"

#include "proto/live.h"

void half_write_next_program(void *live_state) {
    struct live *live = live_state;
    struct bus_state *bus = &live->chip.bus;
    live->cycle_lock = bus->writer;
    bus->program.data = 0;
    bus->program.phase = PROGRAM_RUNNING;
}
