#include "tests/client/rig.h"

struct daemon vnord;
vnor_client *client;
bool socket_only;

static struct leftover {
    void *thing;
    void (*release)(void *thing);
    struct leftover *older;
} * leftovers;

static void *keep(void *thing, void (*release)(void *thing)) {
    struct leftover *leftover = malloc(sizeof *leftover);
    if (!leftover || !thing)
        give_up("out of memory");
    *leftover = (struct leftover){thing, release, leftovers};
    leftovers = leftover;
    return thing;
}

int rig_take_socket(void **state) {
    (void)state;
    socket_only = true;
    return 0;
}

int rig_take_direct(void **state) {
    (void)state;
    socket_only = false;
    return 0;
}

int rig_set_up(void **state) {
    (void)state;
    daemon_init(&vnord);
    daemon_start(&vnord);
    setenv("VNOR_ADDRESS", vnord.address, 1);
    unsetenv("VNOR_DIRECT");
    unsetenv("VNOR_CHIP");
    unsetenv("VNOR_TOKEN_FILE");
    client = daemon_connect(&vnord, socket_only);
    return 0;
}

int rig_tear_down(void **state) {
    (void)state;
    if (vnord.pid)
        kill(vnord.pid, SIGCONT);
    while (leftovers) {
        struct leftover *leftover = leftovers;
        leftovers = leftover->older;
        leftover->release(leftover->thing);
        free(leftover);
    }
    vnor_disconnect(client);
    daemon_remove(&vnord);
    return 0;
}

void rig_expect(vnor_status got, vnor_status wanted, const char *words, const char *file,
                int line) {
    if (got == wanted && strstr(vnor_last_error(), words))
        return;
    print_error("%s:%d: wanted %s \"%s\", got %s \"%s\"\n", file, line, vnor_status_name(wanted),
                words, vnor_status_name(got), got ? vnor_last_error() : "");
    _fail(file, line);
    abort(); /* not reached, which cmocka does not declare */
}

vnor_flash *rig_chip(const char *name, vnor_options options) {
    if (!options.part)
        options.part = "M29F800DB";
    vnor_flash *flash;
    assert_ok(name ? vnor_create(client, name, &options, &flash)
                   : vnor_create_scratch(client, NULL, &options, &flash));
    return flash;
}

static void disconnect(void *other) {
    vnor_disconnect(other);
}

vnor_client *another_client(void) {
    return keep(daemon_connect(&vnord, socket_only), disconnect);
}

vnor_flash *open_beside(vnor_flash *flash) {
    vnor_flash *other;
    assert_ok(vnor_open(another_client(), vnor_flash_name(flash), &other));
    return other;
}

vnor_flash *open_anew(const char *name, bool over_socket) {
    vnor_flash *flash;
    must(vnor_open(daemon_connect(&vnord, over_socket), name, &flash));
    return flash;
}

void *kept(void *result) {
    return keep(result, vnor_free);
}

const uint8_t *some_bytes(size_t size, uint64_t seed) {
    return keep(random_bytes(size, seed), free);
}

const uint8_t *peeked(vnor_flash *flash, uint32_t offset, size_t size) {
    uint8_t *bytes = keep(malloc(size), free);
    assert_ok(vnor_peek(flash, offset, bytes, size));
    return bytes;
}

const vnor_info *info_of(vnor_flash *flash) {
    vnor_info *info;
    assert_ok(vnor_get_info(flash, &info));
    return kept(info);
}

const vnor_wear *wear_of(vnor_flash *flash) {
    vnor_wear *wear;
    assert_ok(vnor_get_wear(flash, &wear));
    return kept(wear);
}

const vnor_event_list *findings_of(vnor_flash *flash) {
    vnor_event_list *findings;
    assert_ok(vnor_get_findings(flash, false, &findings));
    return kept(findings);
}

const vnor_event_list *trace_of(vnor_flash *flash) {
    vnor_event_list *trace;
    assert_ok(vnor_get_trace(flash, &trace));
    return kept(trace);
}

const vnor_peer *peer_of(vnor_flash *flash, pid_t pid) {
    const vnor_info *info = info_of(flash);
    for (size_t i = 0; i < info->peer_count; i++)
        if (info->peers[i]->pid == (uint32_t)pid)
            return info->peers[i];
    return NULL;
}

vnor_flash *copy_for(uint64_t recording) {
    vnor_flash *copy;
    assert_ok(vnor_recording_clone(client, recording, NULL, AS_SCRATCH, &copy));
    return copy;
}

uint16_t bus_read(vnor_flash *flash, uint32_t address) {
    uint16_t data;
    assert_ok(vnor_bus_read(flash, address, &data));
    return data;
}

uint64_t time_of(vnor_flash *flash) {
    uint64_t time_ns;
    assert_ok(vnor_get_time(flash, &time_ns));
    return time_ns;
}

bool is_ready(vnor_flash *flash) {
    bool ready;
    assert_ok(vnor_is_ready(flash, &ready));
    return ready;
}

bool is_filled(vnor_flash *flash, uint32_t offset, size_t size, uint8_t byte) {
    const uint8_t *bytes = peeked(flash, offset, size);
    return bytes[0] == byte && memcmp(bytes, bytes + 1, size - 1) == 0;
}

void power_up(vnor_flash *flash) {
    assert_ok(vnor_set_power(flash, true));
    assert_ok(vnor_wait_ready(flash));
}

uint64_t seed_count(uint64_t usual) {
    const char *factor = getenv("VNOR_TEST_ROUNDS");
    return usual * (factor ? strtoull(factor, NULL, 10) : 1);
}
