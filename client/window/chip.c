/* This file opens the chip, maps the window for it, and is the bus between the two. */
#include "client/window/chip.h"
#include "client/window/hooks.h"
#include "lib/base/map_address.h"
#include "vnor-window.h"

#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define HOW_TO_MAP                                                                                 \
    "run it as 'vnor exec --part PART --map ADDRESS -- PROGRAM', or set " MAP_VARIABLE

bool chip_is_direct, program_calls_libvnor;

static vnor_client *client;
static vnor_flash *flash; /* NULL in a forked child, until it needs the chip */
static vnor_mirror mirror = VNOR_MIRROR_INIT;
static bool has_real_clock;

static _Noreturn void end_at_power_cut(void) {
    window_exit(EXIT_POWER_CUT, "%s has lost power, which ends the program",
                vnor_flash_name(flash));
}

/* While RP is low the processor runs on, and the chip has raised a finding. */
static inline void must(vnor_status status) {
    if (status == VNOR_E_POWER)
        end_at_power_cut();
    if (status && status != VNOR_E_RESET)
        window_fail("the window has no chip: %s", vnor_last_error());
}

static void open_chip(void) {
    vnor_disconnect(client);
    must(vnor_connect(NULL, &client));
    must(vnor_open(client, NULL, &flash));
}

static inline vnor_flash *chip(void) {
    if (!flash)
        open_chip();
    return flash;
}

/* ---- The bus ---- */

static uint64_t bus_read(uint32_t offset, uint32_t size) {
    uint64_t value;
    must(vnor_bus_read_at(chip(), offset, size, &value));
    return value;
}

static void bus_write(uint32_t offset, uint32_t size, uint64_t value) {
    must(vnor_bus_write_at(chip(), offset, size, value));
}

static void bus_read_range(vnor_extent range, uint8_t *data) {
    must(vnor_bus_read_range(chip(), range.offset, data, range.size));
}

/* A test may cycle the power by its own calls, and goes on after that. */
static vnor_extent update_array(void) {
    uint32_t power_losses = mirror.power_losses;
    must(vnor_update_mirror(chip(), &mirror));
    if (mirror.power_losses > power_losses && !program_calls_libvnor)
        end_at_power_cut();
    program_calls_libvnor = false;
    chip_is_direct |= mirror.is_direct;
    return mirror.copied;
}

static const struct bus chip_bus = {bus_read, bus_write, bus_read_range, update_array};

/* Another client may have changed the clock. Asking is cheap beside a real sleep. */
static void update_clock(void) {
    vnor_info *info;
    must(vnor_get_info(chip(), &info));
    has_real_clock = info->options->clock == VNOR_CLOCK_REAL;
    vnor_free(info);
}

/* On the real clock the time has passed already, and asking for it ends what was due meanwhile. The
 * other clocks stand still if another client holds the bus for too long. */
void chip_follow_sleep(uint64_t duration_ns) {
    if (context != IN_PROGRAM || !window.size)
        return;
    int saved_errno = window_enter();
    if (has_real_clock)
        update_clock();
    uint64_t time_ns;
    vnor_status status =
        has_real_clock ? vnor_get_time(chip(), &time_ns) : vnor_wait(chip(), duration_ns);
    if (status != VNOR_E_TIMEOUT && status != VNOR_E_POWER)
        must(status);
    window_leave(saved_errno);
}

/* ---- The program's own calls ---- */

static void before_libvnor_call(void) {
    if (context != IN_PROGRAM)
        return;
    hook_step(); /* The call may be given a pointer into the window. */
    window_set_unsettled(true);
    program_calls_libvnor = true;
}

void fail_without_window(uintptr_t address) {
    window_fail("the program uses 0x%" PRIXPTR ", but has no window; " HOW_TO_MAP, address);
}

vnor_flash *vnor_window_flash(void) {
    if (!window.size)
        window_fail("the program calls vnor_window_flash(), but has no window; " HOW_TO_MAP);
    window_require_program();
    int saved_errno = window_enter();
    chip();
    window_leave(saved_errno);
    return flash;
}

/* ---- Start and end ---- */

static const char *why_not_mapped(int cause) {
    if (cause == EEXIST || cause == ENOMEM)
        return "something else is there, or the host has no such address; under ASan only "
               "addresses below 0x7FFF8000 are free";
    return strerror(cause);
}

/* A kernel before 4.17, and valgrind, take the address for a hint. */
static uint8_t *map_window(uint64_t address, uint32_t size) {
    void *wanted = (void *)(uintptr_t)address; /* NOLINT(performance-no-int-to-ptr) */
    void *got = (uintptr_t)wanted != address
                    ? NULL
                    : mmap(wanted, size, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE | MAP_POPULATE, -1, 0);
    if (!got || got != wanted)
        window_fail("cannot map the window from 0x%" PRIX64 " to 0x%" PRIX64 ": %s", address,
                    address + size - 1, why_not_mapped(got == MAP_FAILED ? errno : EEXIST));
    return got;
}

static void forget_chip(void) {
    flash = NULL;
    chip_is_direct = false;
}

static void open_window(const char *address_text) {
    uint64_t address;
    const char *flaw = parse_map_address(address_text, &address);
    if (flaw)
        window_fail(MAP_VARIABLE " is '%s', %s", address_text, flaw);
    vnor_info *info;
    must(vnor_get_info(chip(), &info));
    if (!info->powered)
        end_at_power_cut();
    uint32_t size = info->size;
    has_real_clock = info->options->clock == VNOR_CLOCK_REAL;
    vnor_free(info);

    uint8_t *base = map_window(address, size);
    mirror.cells =
        mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
    if (mirror.cells == MAP_FAILED)
        window_fail("cannot copy the chip: out of memory");
    must(vnor_update_mirror(flash, &mirror));
    chip_is_direct = mirror.is_direct;
    memcpy(base, mirror.cells, size);
    window = (struct window){.base = base, .size = size, .array = mirror.cells, .bus = &chip_bus};
    vnor_set_call_hook(before_libvnor_call);
    pthread_atfork(window_settle, NULL, forget_chip);
}

/* This runs before the program's own constructors, and end() after its destructors. A program
 * without VNOR_MAP starts as well, because a build may run programs that never touch the flash. */
__attribute__((constructor)) static void start(void) {
    const char *address_text = getenv(MAP_VARIABLE);
    int saved_errno = window_enter();
    if (address_text && *address_text)
        open_window(address_text);
    window_leave(saved_errno);
}

__attribute__((destructor)) static void end(void) {
    window_finish();
}
