/*
 * libvnor-chip: an M29 flash chip to embed, with no daemon.
 *
 *                 +---------+
 *     A-1..A20 -->|         |<-> DQ0..DQ15
 *     RP, BYTE -->|   M29   |--> RB
 *     VPP/WP   -->|         |
 *     VCC      -->|         |
 *                 +---------+
 *
 *     vnor_options options = VNOR_OPTIONS_INIT;
 *     options.part = "M29F800DB";
 *     vnor_memory memory = {.size = vnor_chip_memory_size(&options)};
 *     memory.bytes = malloc(memory.size);
 *     static vnor_chip chip;
 *     vnor_chip_init(&chip, memory, &options);
 *     vnor_chip_bus_write(&chip, memory, 0x55, 0x98);
 *     vnor_chip_bus_read(&chip, memory, 0x10, &data);          // 'Q'
 *
 * The library does no I/O, reads no clock, allocates nothing and has no globals. You own the chip
 * and its memory; neither holds a pointer, so a copy of both is a snapshot, good for this release
 * of the library. Whatever bytes they hold, no call leaves them.
 *
 * Time moves with the bus cycles, and when you say so: there is no real clock here, and that
 * option behaves as the virtual one. Calls that share a name with those of vnor.h behave alike.
 */
#ifndef VNOR_CHIP_H
#define VNOR_CHIP_H

#include "vnor-common.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct vnor_chip {
    uint64_t state[2048];
} vnor_chip;

/* The array comes first, low byte first, and is yours to look at or to fill. After it stand the
 * Extended Block and the marks of unstable bits, on chips that have those. */
typedef struct vnor_memory {
    uint8_t *bytes;
    size_t size;
} vnor_memory;

/* 0 if the options are wrong; vnor_chip_init() then says why. */
VNOR_API size_t vnor_chip_memory_size(const vnor_options *options);
/* A blank chip, on and ready. */
VNOR_API vnor_status vnor_chip_init(vnor_chip *chip, vnor_memory memory,
                                    const vnor_options *options);
/* What the chip's last failed call had to say. Single bus cycles only return their status. */
VNOR_API const char *vnor_chip_last_error(vnor_chip *chip);

/* ---- Time ------------------------------------------------------------------------------------ */

VNOR_API uint64_t vnor_chip_time(const vnor_chip *chip);
/* When the chip next changes by itself; UINT64_MAX if it will not. */
VNOR_API uint64_t vnor_chip_next_event(const vnor_chip *chip);
/* Lets time pass up to `time_ns`, if that lies ahead. */
VNOR_API vnor_status vnor_chip_advance(vnor_chip *chip, vnor_memory memory, uint64_t time_ns);

/* ---- Bus level ------------------------------------------------------------------------------- */

VNOR_API vnor_status vnor_chip_bus_write(vnor_chip *chip, vnor_memory memory, uint32_t address,
                                         uint16_t data);
VNOR_API vnor_status vnor_chip_bus_read(vnor_chip *chip, vnor_memory memory, uint32_t address,
                                        uint16_t *data);
/* Cycles, waits, polls, pins, RB and the supply: see vnor_step. */
VNOR_API vnor_status vnor_chip_bus_run(vnor_chip *chip, vnor_memory memory, vnor_step *steps,
                                       size_t count);

/* ---- High level ------------------------------------------------------------------------------ */

VNOR_API vnor_status vnor_chip_read(vnor_chip *chip, vnor_memory memory, uint32_t offset,
                                    void *data, size_t size);
VNOR_API vnor_status vnor_chip_program(vnor_chip *chip, vnor_memory memory, uint32_t offset,
                                       const void *data, size_t size);
/* Takes 64 KiB of stack. */
VNOR_API vnor_status vnor_chip_write(vnor_chip *chip, vnor_memory memory, uint32_t offset,
                                     const void *data, size_t size);
VNOR_API vnor_status vnor_chip_erase(vnor_chip *chip, vnor_memory memory, const uint32_t *blocks,
                                     size_t count);

/* ---- Harness level --------------------------------------------------------------------------- */

VNOR_API vnor_status vnor_chip_set_protection(vnor_chip *chip, vnor_memory memory,
                                              const uint32_t *blocks, size_t count,
                                              bool is_protected);
VNOR_API vnor_status vnor_chip_set_erases(vnor_chip *chip, vnor_memory memory,
                                          const uint32_t *blocks, size_t count, uint64_t erases);
/* 0 if there is no such block. */
VNOR_API uint64_t vnor_chip_erases(const vnor_chip *chip, uint32_t block);
VNOR_API vnor_status vnor_chip_fault_add(vnor_chip *chip, vnor_memory memory,
                                         const vnor_fault *fault, uint32_t *id);
VNOR_API vnor_status vnor_chip_fault_clear(vnor_chip *chip, vnor_memory memory, uint32_t id);
VNOR_API vnor_status vnor_chip_arm_cut(vnor_chip *chip, vnor_memory memory, const vnor_cut *cut);

/* Takes the oldest of up to 32 findings that the chip keeps. Returns its id, or NULL if there is
 * none, and puts as much of its sentence as fits into `text`. */
VNOR_API const char *vnor_chip_take_finding(vnor_chip *chip, char *text, size_t text_size);

#ifdef __cplusplus
}
#endif
#endif
