/*
 * Whatever a daemon sends, libvnor gives an error or a result that is safe to walk.
 *
 * The first byte of an input picks a call. The rest is all that the daemon ever says: the Welcome,
 * the answer to opening a chip, and the answers to that call. A second connection, which a
 * subscription makes, hears what follows the word NEXT.
 */
#include "tests/fuzz/fuzz.h"

#include <pthread.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>
#include <vnor-recording.h>

/* ---- The daemon ------------------------------------------------------------------------------ */

static struct {
    char folder[32];
    struct sockaddr_un address;
    int listener;
    pthread_mutex_t lock; /* of the rest */
    const uint8_t *bytes;
    size_t size;
    int peers[4]; /* kept open, so that requests are taken, until the input has run */
    size_t peer_count;
} server = {.folder = "/tmp/vnor-fuzz-XXXXXX", .lock = PTHREAD_MUTEX_INITIALIZER};

static void *serve(void *context) {
    for (int fd; (fd = accept(server.listener, NULL, NULL)) >= 0;) {
        pthread_mutex_lock(&server.lock);
        REQUIRE(server.peer_count < sizeof server.peers / sizeof *server.peers);
        server.peers[server.peer_count++] = fd;
        const uint8_t *next = server.size ? memmem(server.bytes, server.size, "NEXT", 4) : NULL;
        size_t size = next ? (size_t)(next - server.bytes) : server.size;
        send(fd, server.bytes, size, MSG_NOSIGNAL | MSG_DONTWAIT);
        server.bytes = next ? next + 4 : NULL;
        server.size = next ? server.size - size - 4 : 0;
        shutdown(fd, SHUT_WR);
        pthread_mutex_unlock(&server.lock);
    }
    return context;
}

static void remove_socket(void) {
    unlink(server.address.sun_path);
    rmdir(server.folder);
}

static void start_server(void) {
    pthread_t thread;
    REQUIRE(mkdtemp(server.folder) && !atexit(remove_socket));
    server.address.sun_family = AF_UNIX;
    snprintf(server.address.sun_path, sizeof server.address.sun_path, "%s/socket", server.folder);
    server.listener = socket(AF_UNIX, SOCK_STREAM, 0);
    REQUIRE(!bind(server.listener, (struct sockaddr *)&server.address, sizeof server.address));
    REQUIRE(!listen(server.listener, 4) && !pthread_create(&thread, NULL, serve, NULL));
    pthread_detach(thread);
}

static void set_answer(const uint8_t *bytes, size_t size) {
    pthread_mutex_lock(&server.lock);
    while (server.peer_count > 0)
        close(server.peers[--server.peer_count]);
    server.bytes = bytes;
    server.size = size;
    pthread_mutex_unlock(&server.lock);
}

/* ---- The calls, which touch all that their results point to ---------------------------------- */

static volatile uint64_t sink;

static void walk_info(const vnor_info *info) {
    sink = strlen(info->name) + strlen(info->mode) + strlen(info->options->part) +
           (info->problem ? strlen(info->problem) : 0) + (info->cut ? info->cut->operation : 0);
    for (size_t i = 0; i < info->pin_count; i++)
        sink = info->pins[i];
    for (size_t i = 0; i < info->peer_count; i++)
        sink = strlen(info->peers[i]->program);
}

static void walk_event(const vnor_event *event) {
    sink = strlen(event->name) + strlen(event->text) + strlen(vnor_event_kind_name(event->kind));
}

static void call_info(vnor_client *client, vnor_flash *flash) {
    vnor_info *info;
    vnor_info_list *list;
    if (!vnor_get_info(flash, &info))
        walk_info(info);
    for (size_t i = 0, count = vnor_list(client, &list) ? 0 : list->count; i < count; i++)
        walk_info(list->items[i]);
    vnor_free(info);
    vnor_free(list);
}

static void call_bus(vnor_client *client, vnor_flash *flash) {
    vnor_step steps[] = {{.kind = VNOR_STEP_READ}, {.kind = VNOR_STEP_READY}};
    uint8_t bytes[8];
    uint16_t data;
    uint64_t time_ns;
    vnor_identity *identity;
    vnor_bus_run(flash, steps, 2);
    vnor_bus_read(flash, 0, &data);
    vnor_get_time(flash, &time_ns);
    vnor_read(flash, 0, bytes, sizeof bytes);
    if (!vnor_identify(flash, &identity))
        sink = identity->security_code;
    vnor_free(identity);
    vnor_sync(client);
}

static void call_wear(vnor_client *client, vnor_flash *flash) {
    (void)client;
    vnor_wear *wear;
    vnor_endurance *run;
    if (!vnor_get_wear(flash, &wear)) {
        for (size_t i = 0; i < wear->block_count; i++)
            sink = wear->blocks[i]->erases;
        for (size_t i = 0; i < wear->sample_count; i++)
            sink = wear->samples[i]->time_ns;
    }
    if (!vnor_endure_wait(flash, 0, &run) && run->status)
        sink = strlen(run->message) + strlen(vnor_status_name(run->status));
    vnor_free(wear);
    vnor_free(run);
}

static void call_lists(vnor_client *client, vnor_flash *flash) {
    (void)client;
    vnor_fault_list *faults;
    vnor_snapshot_list *snapshots;
    vnor_event_list *events;
    vnor_bytes *file;
    for (size_t i = 0, count = vnor_get_faults(flash, &faults) ? 0 : faults->count; i < count; i++)
        sink = faults->items[i]->id;
    if (!vnor_get_snapshots(flash, &snapshots))
        for (size_t i = 0; i < snapshots->count; i++)
            sink = strlen(snapshots->items[i]->name);
    if (!vnor_get_findings(flash, false, &events))
        for (size_t i = 0; i < events->count; i++)
            walk_event(events->items[i]);
    if (!vnor_export(flash, NULL, &file) && file->size)
        sink = file->data[file->size - 1];
    vnor_free(faults);
    vnor_free(snapshots);
    vnor_free(events);
    vnor_free(file);
}

static void call_recordings(vnor_client *client, vnor_flash *flash) {
    uint64_t id = 1;
    vnor_recording_info *info;
    vnor_point_list *points;
    vnor_replayed *hit;
    vnor_mark_list *marks;
    vnor_record(flash, &id);
    if (!vnor_recording_finish(client, id, &info))
        sink = strlen(info->options->part) + (info->activity_count ? info->activity[0]->size : 0);
    for (size_t i = 0, count = vnor_plan(client, id, NULL, &points) ? 0 : points->count; i < count;
         i++)
        sink = strlen(points->items[i]->id) + strlen(vnor_tear_name(points->items[i]->cut->tear));
    if (!vnor_replay(flash, id, NULL, &hit))
        sink = strlen(hit->text);
    for (size_t i = 0, count = vnor_get_marks(flash, &marks) ? 0 : marks->count; i < count; i++)
        sink = strlen(marks->items[i]);
    vnor_free(info);
    vnor_free(points);
    vnor_free(hit);
    vnor_free(marks);
}

static void call_events(vnor_client *client, vnor_flash *flash) {
    (void)client;
    vnor_subscription *subscription;
    if (vnor_subscribe(flash, true, &subscription))
        return;
    for (const vnor_event *event; !vnor_next_event(subscription, 100, &event) && event;)
        walk_event(event);
    vnor_unsubscribe(subscription);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static void (*const calls[])(vnor_client *, vnor_flash *) = {
        call_info, call_bus, call_wear, call_lists, call_events, call_recordings};
    if (size == 0)
        return 0;
    if (!server.address.sun_family)
        start_server();
    set_answer(bytes + 1, size - 1);
    vnor_client *client;
    vnor_flash *flash;
    if (!vnor_connect(server.address.sun_path, &client) && !vnor_open(client, "c", &flash)) {
        sink = strlen(vnor_flash_name(flash)) + vnor_flash_part(flash)->size;
        calls[bytes[0] % (sizeof calls / sizeof *calls)](client, flash);
    }
    sink = strlen(vnor_last_error());
    vnor_disconnect(client);
    set_answer(NULL, 0);
    return 0;
}
