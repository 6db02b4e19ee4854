/* A recorded cut leaves the same chip as a live one, whatever the workload does. */
#include "lib/base/splitmix.h"
#include "tests/client/rig.h"

enum { FIRST_BLOCK = 1, USED_BLOCKS = 3, ACTIONS = 24, OPERATIONS_COMPARED = 60 };

/* A seeded workload. It stops, as a processor would, as soon as the power is gone. */
struct workload {
    vnor_flash *flash;
    const vnor_part *part;
    unsigned shift;
    uint64_t seed, draws;
    jmp_buf power_gone;
};

static uint32_t draw(struct workload *self, uint32_t bound) {
    return splitmix64(self->seed, self->draws++) % bound;
}

/* Calls may fail for good reasons, such as a protected block. Only the power matters. */
static void did(struct workload *self, vnor_status status) {
    (void)status;
    vnor_info *info;
    assert_ok(vnor_get_info(self->flash, &info));
    bool is_powered = info->powered;
    vnor_free(info);
    if (!is_powered)
        longjmp(self->power_gone, 1);
}

static uint32_t some_block(struct workload *self) {
    return FIRST_BLOCK + draw(self, USED_BLOCKS);
}

static uint32_t offset_in(struct workload *self, uint32_t block) {
    return vnor_part_block(self->part, block).offset + draw(self, 200);
}

static void put(struct workload *self, uint32_t address, uint16_t data) {
    did(self, vnor_bus_write(self->flash, address, data));
}

static void unlock(struct workload *self) {
    bool has_a_minus_1 = self->part->max_width == 16 && !self->shift;
    put(self, has_a_minus_1 ? 0xAAA : 0x555, 0xAA);
    put(self, has_a_minus_1 ? 0x555 : 0x2AA, 0x55);
}

static void command(struct workload *self, uint16_t code) {
    unlock(self);
    put(self, self->part->max_width == 16 && !self->shift ? 0xAAA : 0x555, code);
}

static void start_program(struct workload *self, uint32_t offset) {
    uint16_t held;
    did(self, vnor_bus_read(self->flash, offset >> self->shift, &held));
    uint16_t to_clear = draw(self, 2) ? draw(self, 0x10000) : (1U << draw(self, 9)) & 0xFF;
    command(self, 0xA0);
    put(self, offset >> self->shift, (draw(self, 16) ? held : 0xFFFF) & ~to_clear);
}

static void finish(struct workload *self) {
    did(self, vnor_wait_ready(self->flash));
    put(self, 0, 0xF0);
    did(self, vnor_wait_ready(self->flash));
}

static void start_erase(struct workload *self, uint32_t block) {
    command(self, 0x80);
    unlock(self);
    put(self, offset_in(self, block) >> self->shift, 0x30);
    if (!draw(self, 3))
        put(self, offset_in(self, some_block(self)) >> self->shift, 0x30);
}

static void mark(struct workload *self) {
    char text[32];
    snprintf(text, sizeof text, "mark %u", draw(self, 1000));
    did(self, vnor_mark(self->flash, text));
}

static void program_on_bus(struct workload *self) {
    start_program(self, offset_in(self, some_block(self)));
    if (!draw(self, 4)) {
        did(self, vnor_wait(self->flash, draw(self, 12 * US)));
        mark(self);
    }
    finish(self);
}

static void program_or_write(struct workload *self) {
    uint8_t data[12];
    for (size_t i = 0; i < sizeof data; i++)
        data[i] = draw(self, 3) ? draw(self, 0x100) : 0xFF;
    uint32_t offset = offset_in(self, some_block(self)), size = 1 + draw(self, sizeof data);
    did(self, (draw(self, 4) ? vnor_program : vnor_write)(self->flash, offset, data, size));
}

static void erase_with_suspends(struct workload *self) {
    uint32_t block = some_block(self), address = offset_in(self, block) >> self->shift;
    start_erase(self, block);
    for (uint32_t suspends = draw(self, 3); suspends; suspends--) {
        did(self, vnor_wait(self->flash, draw(self, 4) ? draw(self, 60 * MS) : 0));
        put(self, address, 0xB0);
        did(self, vnor_wait(self->flash, 100 * US));
        start_program(self, offset_in(self, FIRST_BLOCK + USED_BLOCKS));
        finish(self);
        program_or_write(self);
        mark(self);
        did(self, vnor_wait(self->flash, draw(self, 900 * MS)));
        put(self, address, 0x30);
    }
    finish(self);
}

static void interrupt_an_operation(struct workload *self) {
    bool erases = draw(self, 2);
    if (erases)
        start_erase(self, some_block(self));
    else
        start_program(self, offset_in(self, some_block(self)));
    did(self, vnor_wait(self->flash, draw(self, erases ? 90 * MS : 7 * US)));
    if (draw(self, 2) && self->part->max_width == 16) {
        did(self, vnor_set_pin(self->flash, VNOR_PIN_RP, VNOR_LEVEL_LOW));
        did(self, vnor_wait(self->flash, US));
        did(self, vnor_set_pin(self->flash, VNOR_PIN_RP, VNOR_LEVEL_HIGH));
    } else {
        assert_ok(vnor_set_power(self->flash, false));
        did(self, vnor_set_power(self->flash, true));
    }
    finish(self);
}

static void use_the_harness(struct workload *self) {
    vnor_flash *flash = self->flash;
    uint32_t block = some_block(self), offset = offset_in(self, block), choice = draw(self, 9);
    vnor_fault fault = {sizeof fault, .kind = 1 + draw(self, VNOR_FAULT_ERASE), .offset = offset};
    if (choice == 0)
        did(self, vnor_load(flash, offset, "loaded", 6));
    else if (choice == 1)
        did(self, vnor_set_protection(flash, &block, 1, !draw(self, 3)));
    else if (choice == 2)
        did(self, vnor_fault_add(flash, &fault, NULL));
    else if (choice == 3)
        did(self, vnor_fault_clear(flash, 0));
    else if (choice == 4)
        did(self, vnor_set_erases(flash, &block, 1, draw(self, 300000)));
    else if (choice == 5)
        did(self, vnor_age(flash, 30, NULL));
    else if (choice == 6)
        did(self, vnor_set_unstable(flash, offset, "\x11\x80", 2));
    else if (choice == 7)
        did(self, vnor_extended_program(flash, draw(self, 200), "\x12\x34\x56", 3));
    else
        did(self, vnor_set_pin(flash, VNOR_PIN_WP, VNOR_LEVEL_LOW + draw(self, 2)));
}

static uint32_t width_of(vnor_flash *flash) {
    vnor_info *info;
    assert_ok(vnor_get_info(flash, &info));
    uint32_t width = info->width;
    vnor_free(info);
    return width;
}

static void run_workload(vnor_flash *flash, uint64_t seed) {
    static void (*const actions[])(struct workload *) = {
        program_on_bus,      program_on_bus, program_or_write, program_or_write,
        erase_with_suspends, mark,           use_the_harness,  interrupt_an_operation};
    static struct workload self;
    self = (struct workload){.flash = flash,
                             .part = vnor_flash_part(flash),
                             .shift = width_of(flash) == 16,
                             .seed = seed};
    if (setjmp(self.power_gone))
        return;
    for (unsigned i = 0; i < ACTIONS; i++)
        actions[draw(&self, LENGTH(actions))](&self);
}

static vnor_flash *starting_chip(uint64_t seed) {
    static const char *const parts[] = {"M29F200FB", "M29F010B", "M29F400BB", "M29F200FB",
                                        "M29DW323DB"};
    vnor_flash *flash =
        SCRATCH(.part = parts[seed % LENGTH(parts)], .seed = seed, .width = seed % 3 ? 0 : 8,
                .adverse = seed % 5 == 4, .unstable = seed % 2,
                .clock = seed & 2 ? VNOR_CLOCK_SKIP : VNOR_CLOCK_VIRTUAL,
                .timing = seed % 4 == 3 ? VNOR_TIMING_RANDOM : VNOR_TIMING_TYPICAL);
    if (seed % 4 == 1) {
        assert_ok(vnor_arm_cut(flash, CUT(VNOR_CUT_INSIDE, 1, 0.5, .tear = VNOR_TEAR_WEAK)));
        assert_fails(vnor_erase(flash, BLOCKS(FIRST_BLOCK)), VNOR_E_POWER, "");
        power_up(flash);
    }
    return flash;
}

static vnor_flash *clone_of(vnor_flash *flash) {
    vnor_flash *copy;
    assert_ok(vnor_clone(flash, NULL, NULL, AS_SCRATCH, &copy));
    return copy;
}

static void discard(vnor_flash *flash) {
    assert_ok(vnor_delete(client, vnor_flash_name(flash)));
    vnor_close(flash);
}

static uint64_t record_workload(vnor_flash *start, uint64_t seed) {
    vnor_flash *flash = clone_of(start);
    uint64_t id;
    assert_ok(vnor_record(flash, &id));
    run_workload(flash, seed);
    assert_ok(vnor_recording_finish(client, id, NULL));
    discard(flash);
    return id;
}

static void add_to_hash(uint64_t *hash, const void *bytes, size_t size) {
    for (size_t i = 0; i < size; i += sizeof(uint64_t)) {
        uint64_t word = 0;
        memcpy(&word, (const uint8_t *)bytes + i, size - i < sizeof word ? size - i : sizeof word);
        *hash = splitmix64(*hash, word);
    }
}

/* Hashes all that a check could see of the blocks that the workload uses, and the marks. */
static uint64_t hash_of_data(vnor_flash *flash) {
    static uint8_t bytes[BLOCK_SIZE];
    uint64_t hash = 0;
    for (uint32_t block = FIRST_BLOCK; block <= FIRST_BLOCK + USED_BLOCKS; block++) {
        vnor_extent extent = vnor_part_block(vnor_flash_part(flash), block);
        assert_ok(vnor_peek(flash, extent.offset, bytes, extent.size));
        add_to_hash(&hash, bytes, extent.size);
        assert_ok(vnor_get_unstable(flash, extent.offset, bytes, extent.size));
        add_to_hash(&hash, bytes, extent.size);
    }
    if (vnor_extended_read(flash, 0, bytes, 256) == VNOR_OK)
        add_to_hash(&hash, bytes, 256);
    vnor_mark_list *marks;
    assert_ok(vnor_get_marks(flash, &marks));
    for (size_t i = 0; i < marks->count; i++)
        add_to_hash(&hash, marks->items[i], strlen(marks->items[i]));
    vnor_free(marks);
    return hash;
}

static uint64_t hash_of_records(vnor_flash *flash) {
    vnor_wear *wear;
    vnor_fault_list *faults;
    vnor_info *info;
    assert_ok(vnor_get_wear(flash, &wear));
    assert_ok(vnor_get_faults(flash, &faults));
    assert_ok(vnor_get_info(flash, &info));
    uint64_t hash = info->operations;
    add_to_hash(&hash, info->pins, info->pin_count * sizeof *info->pins);
    for (size_t i = 0; i < wear->block_count; i++) {
        const vnor_block *block = wear->blocks[i];
        hash = splitmix64(hash, block->erases << 3 | block->weak << 2 | block->failed << 1 |
                                    block->is_protected);
    }
    for (size_t i = 0; i < faults->count; i++)
        hash = splitmix64(hash, faults->items[i]->offset << 8 | faults->items[i]->kind);
    vnor_free(wear);
    vnor_free(faults);
    vnor_free(info);
    return hash;
}

/* This stands for a check. It changes the chip, which the next replay must undo, and its tear shows
 * whether the chip is at the same place in its random sequence. */
static void tear_once_more(vnor_flash *flash) {
    assert_ok(vnor_arm_cut(flash, CUT(VNOR_CUT_INSIDE, 5, 0.5)));
    uint32_t offset = vnor_part_block(vnor_flash_part(flash), FIRST_BLOCK + USED_BLOCKS).offset;
    vnor_program(flash, offset + 4096, "\0\0\0", 4);
    vnor_program(flash, offset + 4100, (uint8_t[8]){0}, 8);
}

static void compare_with_live(vnor_flash *start, vnor_flash *replayed, uint64_t id, uint64_t seed,
                              const vnor_point *point) {
    vnor_flash *live = clone_of(start);
    assert_ok(vnor_arm_cut(live, point->cut));
    run_workload(live, seed);
    assert_ok(vnor_set_power(live, false));
    power_up(live);
    assert_ok(vnor_replay(replayed, id, point->cut, NULL));
    for (int round = 0; round < 2; round++) {
        if (hash_of_records(live) != hash_of_records(replayed) ||
            hash_of_data(live) != hash_of_data(replayed))
            fail_msg("seed %u: the chips differ after %s, in round %d", (unsigned)seed, point->id,
                     round);
        tear_once_more(live);
        tear_once_more(replayed);
    }
    discard(live);
}

TEST(a_recorded_cut_leaves_the_same_chip_as_a_live_one) {
    enum { POINTS_TRIED = 10 };
    const vnor_cut *const positions[] = {CUT(VNOR_CUT_BEFORE), CUT(VNOR_CUT_INSIDE),
                                         CUT(VNOR_CUT_AFTER), CUT(VNOR_CUT_INSIDE, .fraction = 0.3),
                                         CUT(VNOR_CUT_INSIDE, .fraction = 0.8)};
    for (uint64_t seed = 0; seed < seed_count(10); seed++) {
        vnor_flash *start = starting_chip(seed);
        uint64_t id = record_workload(start, seed);
        vnor_flash *replayed = copy_for(id);
        vnor_plan_options options = {sizeof options, positions, LENGTH(positions), seed,
                                     .is_live = true};
        vnor_point_list *points;
        assert_ok(vnor_plan(client, id, &options, &points));
        assert_true(points->count > POINTS_TRIED);
        for (size_t i = 0; i < POINTS_TRIED; i++)
            compare_with_live(start, replayed, id, seed,
                              points->items[i * points->count / POINTS_TRIED]);
        vnor_free(points);
        discard(replayed);
        assert_ok(vnor_delete(client, vnor_flash_name(start)));
        assert_ok(vnor_recording_delete(client, id));
    }
}

static bool contains(const uint64_t *hashes, size_t count, uint64_t hash) {
    while (count && hashes[count - 1] != hash)
        count--;
    return count;
}

/* A plan of one position can leave out nothing for being the same as another position. */
static void require_all_covered(vnor_flash *copy, uint64_t id, const vnor_cut *position,
                                const uint64_t *hashes, size_t count) {
    vnor_plan_options options = {sizeof options, &position, 1,
                                 .last_operation = OPERATIONS_COMPARED, .is_live = true};
    vnor_point_list *points;
    assert_ok(vnor_plan(client, id, &options, &points));
    for (size_t i = 0; i < points->count; i++) {
        assert_ok(vnor_replay(copy, id, points->items[i]->cut, NULL));
        if (!contains(hashes, count, hash_of_data(copy)))
            fail_msg("no point of the plan leaves what %s does", points->items[i]->id);
    }
    vnor_free(points);
}

TEST(a_point_is_left_out_only_if_another_leaves_the_same) {
    for (uint64_t seed = socket_only; seed < seed_count(4); seed += 2) {
        vnor_flash *start = starting_chip(seed);
        uint64_t id = record_workload(start, seed);
        vnor_flash *copy = copy_for(id);
        vnor_point_list *points;
        vnor_plan_options options = {sizeof options, .last_operation = OPERATIONS_COMPARED};
        assert_ok(vnor_plan(client, id, &options, &points));
        assert_true(points->identical > 0);
        assert_int_equal(points->count, points->totals[0] + points->totals[1] + points->totals[2]);
        uint64_t *hashes = calloc(points->count, sizeof *hashes);
        for (size_t i = 0; i < points->count; i++) {
            assert_ok(vnor_replay(copy, id, points->items[i]->cut, NULL));
            hashes[i] = hash_of_data(copy);
        }
        require_all_covered(copy, id, CUT(VNOR_CUT_BEFORE), hashes, points->count);
        require_all_covered(copy, id, CUT(VNOR_CUT_AFTER), hashes, points->count);
        for (vnor_tear tear = VNOR_TEAR_RANDOM; tear <= VNOR_TEAR_BLANK; tear++)
            require_all_covered(copy, id, CUT(VNOR_CUT_INSIDE, .fraction = 0.5, .tear = tear),
                                hashes, points->count);
        free(hashes);
        vnor_free(points);
        discard(copy);
        assert_ok(vnor_delete(client, vnor_flash_name(start)));
        assert_ok(vnor_recording_delete(client, id));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(a_recorded_cut_leaves_the_same_chip_as_a_live_one),
        CASE(a_point_is_left_out_only_if_another_leaves_the_same),
    };
    return RUN_ON_BOTH_PATHS(tests);
}
