/* Connections: finding a daemon, losing it, and what forks, threads and signals may do. */
#include "tests/client/rig.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/un.h>

static const char *in_folder(const char *name) {
    static char path[DAEMON_PATH];
    snprintf(path, sizeof path, "%s/%s", vnord.folder, name);
    return path;
}

static void assert_reaches(const char *given, const char *address) {
    vnor_client *other;
    assert_ok(vnor_connect(given, &other));
    assert_string_equal(vnor_address(other), address);
    assert_ok(vnor_sync(other));
    vnor_disconnect(other);
}

TEST(the_default_address_comes_from_the_environment) {
    assert_reaches(NULL, vnord.address);
}

TEST(without_an_address_the_users_socket_is_found) {
    assert_int_equal(mkdir(in_folder("vnor"), 0700), 0);
    assert_int_equal(link(vnord.address, in_folder("vnor/vnor.sock")), 0);
    setenv("XDG_RUNTIME_DIR", vnord.folder, 1);
    unsetenv("VNOR_ADDRESS");
    assert_reaches(NULL, in_folder("vnor/vnor.sock"));

    vnor_client *other;
    assert_int_equal(chmod(in_folder("vnor"), 0777), 0);
    assert_fails(vnor_connect(NULL, &other), VNOR_E_DENIED, "only you can write");
}

TEST(no_daemon_names_the_address_and_the_way_out) {
    vnor_client *other = client;
    assert_fails(vnor_connect(in_folder("none"), &other), VNOR_E_CONNECTION, in_folder("none"));
    assert_non_null(strstr(vnor_last_error(), "'vnord'"));
    assert_null(other);
}

TEST(a_senseless_address_is_refused) {
    vnor_client *other;
    char path[200];
    snprintf(path, sizeof path, "%s/%0150d", vnord.folder, 0);
    assert_fails(vnor_connect(path, &other), VNOR_E_INVALID, "at most 107 bytes");
}

static const char *write_token(const char *name, const char *text) {
    int file = open(in_folder(name), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    assert_int_equal(write(file, text, strlen(text)), strlen(text));
    close(file);
    return in_folder(name);
}

TEST(tcp_needs_the_token) {
    char token[DAEMON_PATH], address[DAEMON_PATH];
    snprintf(token, sizeof token, "%s", write_token("token", "a long enough secret word\n"));
    const char *arguments[] = {"--listen", "127.0.0.1:0", "--token-file", token};
    memcpy(vnord.arguments, arguments, sizeof arguments);
    daemon_restart(&vnord, SIGTERM);
    assert_int_equal(sscanf(daemon_log_find(&vnord, "tcp://"), "%99s", address), 1);

    vnor_client *remote;
    assert_fails(vnor_connect(address, &remote), VNOR_E_DENIED, "VNOR_TOKEN_FILE");
    setenv("VNOR_TOKEN_FILE", write_token("wrong", "quite another secret word"), 1);
    assert_fails(vnor_connect(address, &remote), VNOR_E_DENIED, "token");

    vnor_connect_options options = {sizeof options, .address = address, .token_file = token};
    vnor_disconnect(client);
    assert_ok(vnor_connect_with(&options, &client));
    vnor_flash *flash = SCRATCH(SKIP);
    assert_ok(vnor_write(flash, 0, some_bytes(CHIP_SIZE, 1), CHIP_SIZE));
    assert_memory_equal(peeked(flash, 0, CHIP_SIZE), some_bytes(CHIP_SIZE, 1), CHIP_SIZE);
    assert_false(peer_of(flash, 0)->direct);
    vnor_subscription *subscription; /* Its connection needs the token too. */
    assert_ok(vnor_subscribe(flash, false, &subscription));
    vnor_unsubscribe(subscription);
}

static void ignore(int number) {
    (void)number;
}

/* Starts or stops a signal that interrupts system calls every millisecond. */
static void set_signal_storm(bool on) {
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = ignore}, NULL);
    struct timeval period = {.tv_usec = on ? 1000 : 0};
    setitimer(ITIMER_REAL, &(struct itimerval){period, period}, NULL);
}

TEST(connecting_to_a_full_backlog_times_out_despite_signals) {
    struct sockaddr_un name = {.sun_family = AF_UNIX};
    snprintf(name.sun_path, sizeof name.sun_path, "%s", in_folder("full"));
    int listener = socket(AF_UNIX, SOCK_STREAM, 0), filler = socket(AF_UNIX, SOCK_STREAM, 0);
    assert_int_equal(bind(listener, (struct sockaddr *)&name, sizeof name), 0);
    assert_int_equal(listen(listener, 0), 0);
    assert_int_equal(connect(filler, (struct sockaddr *)&name, sizeof name), 0);

    vnor_connect_options options = {sizeof options, .address = name.sun_path, .timeout_ms = 50};
    vnor_client *other;
    set_signal_storm(true);
    vnor_status status = vnor_connect_with(&options, &other);
    set_signal_storm(false);
    assert_fails(status, VNOR_E_TIMEOUT, name.sun_path);
    close(filler);
    close(listener);
}

TEST(signals_fail_no_call) {
    vnor_flash *flash = SCRATCH(.speed = 100);
    const uint8_t *image = some_bytes(CHIP_SIZE, 2);
    set_signal_storm(true);
    vnor_status status = vnor_write(flash, 0, image, CHIP_SIZE);
    set_signal_storm(false);
    assert_ok(status);
    assert_memory_equal(peeked(flash, 0, CHIP_SIZE), image, CHIP_SIZE);
}

TEST(a_silent_daemon_times_out_despite_signals_and_ends_the_connection) {
    vnor_set_timeout(client, 10);
    child_stop(vnord.pid);
    set_signal_storm(true);
    vnor_status status = vnor_sync(client);
    set_signal_storm(false);
    assert_fails(status, VNOR_E_TIMEOUT, "silent");
    kill(vnord.pid, SIGCONT);
    assert_fails(vnor_sync(client), VNOR_E_CONNECTION, "connect anew");
}

TEST(a_daemon_that_reads_nothing_times_out) {
    vnor_flash *flash = SCRATCH(SKIP);
    vnor_set_timeout(client, 10);
    child_stop(vnord.pid);
    assert_fails(vnor_load(flash, 0, some_bytes(CHIP_SIZE, 3), CHIP_SIZE), VNOR_E_TIMEOUT,
                 "silent");
}

TEST(a_dead_daemon_gives_an_error_and_no_signal) {
    vnor_flash *flash = SCRATCH(SKIP);
    daemon_stop(&vnord, SIGKILL);
    assert_fails(vnor_load(flash, 0, some_bytes(CHIP_SIZE, 4), CHIP_SIZE), VNOR_E_CONNECTION,
                 "went away");
    assert_fails(vnor_sync(client), VNOR_E_CONNECTION, "connect anew");
}

struct reports {
    unsigned count;
    uint64_t done;
    bool went_back;
};

static void note_progress(void *context, uint64_t done, uint64_t total) {
    struct reports *reports = context;
    reports->went_back |= done < reports->done || (total && done > total);
    reports->done = done;
    reports->count++;
}

TEST(long_work_reports_progress_and_outlasts_the_time_out) {
    vnor_flash *flash = SCRATCH(.speed = 1.25);
    struct reports reports = {0};
    vnor_set_timeout(client, 10);
    vnor_set_progress(client, note_progress, &reports);
    assert_ok(vnor_erase(flash, BLOCKS(4, 5)));
    assert_true(reports.count > 0 && reports.done > 0);
    assert_false(reports.went_back);
}

TEST(scratch_chips_and_locks_are_gone_when_disconnect_returns) {
    vnor_flash *stored = STORED("boot", SKIP), *flash;
    vnor_client *leaver = daemon_connect(&vnord, false);
    for (int i = 0; i < 150; i++) /* This is more than libvnor closes in one burst. */
        assert_ok(vnor_open(leaver, "boot", &flash));
    assert_ok(vnor_lock(flash, 0));
    assert_ok(vnor_create_scratch(leaver, "brief", &OPTIONS(.part = "M29F010B"), NULL));
    vnor_disconnect(leaver);
    assert_ok(vnor_lock(stored, 0));
    assert_fails(vnor_open(client, "brief", &flash), VNOR_E_NOT_FOUND, "brief");
}

TEST(leaving_politely_keeps_a_mode_but_not_half_a_command) {
    vnor_flash *flash = SCRATCH(SKIP), *first;
    vnor_client *leaver = daemon_connect(&vnord, false);
    assert_ok(vnor_open(leaver, vnor_flash_name(flash), &first));
    assert_ok(driver_command(first, 0x20));
    assert_ok(vnor_bus_write(first, 0, 0xA0));
    vnor_disconnect(leaver);
    assert_ok(vnor_bus_write(flash, 0, 0xA0));
    assert_ok(vnor_bus_write(flash, 1, 0x1234));
    assert_ok(vnor_wait_ready(flash));
    assert_memory_equal(peeked(flash, 0, 4), "\xFF\xFF\x34\x12", 4);
}

static int use_inherited(void *flash) {
    uint16_t data;
    if (vnor_bus_read(flash, 0, &data) != VNOR_E_INVALID || !strstr(vnor_last_error(), "fork") ||
        vnor_read(flash, 0, &data, 2) != VNOR_E_INVALID || vnor_sync(client) != VNOR_E_INVALID)
        return 1;
    vnor_disconnect(client);
    return vnor_program(open_anew("boot", false), 0, "ab", 2);
}

TEST(a_forked_child_is_refused_and_leaves_its_parent_alone) {
    vnor_flash *flash = STORED("boot", SKIP);
    assert_int_equal(bus_read(flash, 0), 0xFFFF);
    assert_int_equal(child_wait(child_start(use_inherited, flash)), 0);
    assert_int_equal(bus_read(flash, 0), 'b' << 8 | 'a');
    assert_ok(vnor_sync(client));
}

static int count_sockets(void *unused) {
    (void)unused;
    int count = 0;
    struct stat about;
    for (int fd = 0; fd < 256; fd++)
        count += fstat(fd, &about) == 0 && S_ISSOCK(about.st_mode);
    return count;
}

/* A socket that a child kept would hide its parent's death from the daemon. */
TEST(no_socket_survives_fork) {
    vnor_subscription *subscription;
    assert_ok(vnor_subscribe(SCRATCH(SKIP), false, &subscription));
    assert_int_equal(child_wait(child_start(count_sockets, NULL)), count_sockets(NULL) - 2);
    assert_ok(vnor_sync(client));
    vnor_unsubscribe(subscription);
}

TEST(no_descriptor_survives_exec) {
    bool was_open[64];
    vnor_disconnect(client);
    for (int fd = 0; fd < 64; fd++)
        was_open[fd] = fcntl(fd, F_GETFD) >= 0;
    client = daemon_connect(&vnord, false);
    bus_read(SCRATCH(SKIP), 0);
    for (int fd = 0; fd < 64; fd++)
        assert_true(was_open[fd] || fcntl(fd, F_GETFD) != 0);
    vnor_disconnect(client);
    client = NULL;
    for (int fd = 0; fd < 64; fd++)
        assert_int_equal(fcntl(fd, F_GETFD) >= 0, was_open[fd]);
}

static void *fail_in_a_thread(void *unused) {
    (void)unused;
    bool started_clean = !*vnor_last_error();
    return started_clean && vnor_delete(client, "theirs") ? client : NULL;
}

TEST(the_last_error_is_the_threads_own_and_outlasts_good_calls) {
    vnor_flash *flash = SCRATCH(SKIP);
    vnor_status status = vnor_delete(client, "ours");
    pthread_t thread;
    void *failed;
    assert_int_equal(pthread_create(&thread, NULL, fail_in_a_thread, NULL), 0);
    assert_int_equal(pthread_join(thread, &failed), 0);
    assert_non_null(failed);

    bus_read(flash, 0);
    assert_ok(vnor_delete(client, vnor_flash_name(flash)));
    vnor_close(flash);
    assert_fails(status, VNOR_E_NOT_FOUND, "ours");
    assert_int_equal(vnor_last_error_offset(), UINT32_MAX);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(the_default_address_comes_from_the_environment),
        CASE(without_an_address_the_users_socket_is_found),
        CASE(no_daemon_names_the_address_and_the_way_out),
        CASE(a_senseless_address_is_refused),
        CASE(tcp_needs_the_token),
        CASE(connecting_to_a_full_backlog_times_out_despite_signals),
        CASE(signals_fail_no_call),
        CASE(a_silent_daemon_times_out_despite_signals_and_ends_the_connection),
        CASE(a_daemon_that_reads_nothing_times_out),
        CASE(a_dead_daemon_gives_an_error_and_no_signal),
        CASE(long_work_reports_progress_and_outlasts_the_time_out),
        CASE(scratch_chips_and_locks_are_gone_when_disconnect_returns),
        CASE(leaving_politely_keeps_a_mode_but_not_half_a_command),
        CASE(a_forked_child_is_refused_and_leaves_its_parent_alone),
        CASE(no_socket_survives_fork),
        CASE(no_descriptor_survives_exec),
        CASE(the_last_error_is_the_threads_own_and_outlasts_good_calls),
    };
    return RUN_ONCE(tests);
}
