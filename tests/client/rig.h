/* Each test gets a daemon of its own, a client, and on request chips. */
#ifndef TESTS_CLIENT_RIG_H
#define TESTS_CLIENT_RIG_H

#include "tests/support/daemon.h"
#include "tests/support/driver.h"
#include "vnor-recording.h"

#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

extern struct daemon vnord;
extern vnor_client *client;
extern bool socket_only; /* the path that this run of the tests takes */

/* These describe the M29F800DB, which tests use unless they say otherwise. */
#define CHIP_SIZE MIB
#define BLOCK_SIZE (64 * KIB)
#define BLOCK_AT(block) (((block)-3) * BLOCK_SIZE) /* from block 4 on */
#define CYCLE_NS UINT64_C(55)
#define PROGRAM_NS (10 * US)
#define ERASE_NS (800 * MS)

#define TEST(name) static void name(void **state __attribute__((unused)))
#define CASE(name) cmocka_unit_test_setup_teardown(name, rig_set_up, rig_tear_down)
#define RUN_ONCE(tests) cmocka_run_group_tests(tests, NULL, NULL)
#define RUN_ON_BOTH_PATHS(tests)                                                                   \
    (cmocka_run_group_tests_name("socket", tests, rig_take_socket, NULL) |                         \
     cmocka_run_group_tests_name("direct", tests, rig_take_direct, NULL))

int rig_set_up(void **state);
int rig_tear_down(void **state);
int rig_take_socket(void **state);
int rig_take_direct(void **state);

#define assert_ok(call) rig_expect(call, VNOR_OK, "", __FILE__, __LINE__)
/* The last error must contain `words`. */
#define assert_fails(call, status, words) rig_expect(call, status, words, __FILE__, __LINE__)
void rig_expect(vnor_status got, vnor_status wanted, const char *words, const char *file, int line);

/* Creates a scratch chip and opens it on `client`, as in SCRATCH(.clock = VNOR_CLOCK_SKIP). */
#define OPTIONS(...) ((vnor_options){.struct_size = sizeof(vnor_options), __VA_ARGS__})
#define SCRATCH(...) rig_chip(NULL, OPTIONS(__VA_ARGS__))
#define STORED(name, ...) rig_chip(name, OPTIONS(__VA_ARGS__))
#define VIRTUAL .clock = VNOR_CLOCK_VIRTUAL
#define SKIP .clock = VNOR_CLOCK_SKIP
vnor_flash *rig_chip(const char *name, vnor_options options);

/* Expands to the two arguments `blocks, count`. */
#define BLOCKS(...) (const uint32_t[]){__VA_ARGS__}, LENGTH(((const uint32_t[]){__VA_ARGS__}))
#define FAULT(...) (&(vnor_fault){.struct_size = sizeof(vnor_fault), __VA_ARGS__})
#define CUT(...) (&(vnor_cut){.struct_size = sizeof(vnor_cut), __VA_ARGS__})
#define AS_SCRATCH (&(vnor_copy_options){.struct_size = sizeof(vnor_copy_options), .scratch = true})

/* The rig closes or frees what these return at the end of the test. */
vnor_client *another_client(void);
vnor_flash *open_beside(vnor_flash *flash); /* opens the chip on another client */
const uint8_t *some_bytes(size_t size, uint64_t seed);
const uint8_t *peeked(vnor_flash *flash, uint32_t offset, size_t size);
const vnor_info *info_of(vnor_flash *flash);
const vnor_wear *wear_of(vnor_flash *flash);
const vnor_event_list *findings_of(vnor_flash *flash);
const vnor_event_list *trace_of(vnor_flash *flash);
void *kept(void *result); /* frees the result at the end of the test */

/* Opens the chip on a new connection, for use in a child process. */
vnor_flash *open_anew(const char *name, bool over_socket);

/* Makes a scratch chip on which the recording can be replayed. */
vnor_flash *copy_for(uint64_t recording);

uint16_t bus_read(vnor_flash *flash, uint32_t address);
uint64_t time_of(vnor_flash *flash);
bool is_ready(vnor_flash *flash);
bool is_filled(vnor_flash *flash, uint32_t offset, size_t size, uint8_t byte);
void power_up(vnor_flash *flash);
/* Returns the peer with that process id from the chip's current info, or NULL. */
const vnor_peer *peer_of(vnor_flash *flash, pid_t pid);

/* Returns how many seeds a random test tries: `usual`, times VNOR_TEST_ROUNDS if that is set. */
uint64_t seed_count(uint64_t usual);

#endif
