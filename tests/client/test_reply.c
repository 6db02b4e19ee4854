/* A daemon that answers badly gives its client an error, and nothing worse. */
#include "proto/wire.h"
#include "tests/client/rig.h"

#include <sys/socket.h>
#include <sys/un.h>

#define MESSAGE(type, ...)                                                                         \
    (&(Vnor__##type){.base = PROTOBUF_C_MESSAGE_INIT(&type##_descriptor), __VA_ARGS__})
#define Cut_descriptor vnor__cut__descriptor
#define Error_descriptor vnor__error__descriptor
#define Event_descriptor vnor__event__descriptor
#define EventList_descriptor vnor__event_list__descriptor
#define Fault_descriptor vnor__fault__descriptor
#define FaultList_descriptor vnor__fault_list__descriptor
#define Info_descriptor vnor__info__descriptor
#define Opened_descriptor vnor__opened__descriptor
#define Part_descriptor vnor__part__descriptor
#define Ran_descriptor vnor__ran__descriptor
#define Reply_descriptor vnor__reply__descriptor
#define Welcome_descriptor vnor__welcome__descriptor

#define KIND(name) .kind_case = VNOR__REPLY__KIND_##name
#define SAY(...) say(MESSAGE(Reply, __VA_ARGS__))

enum { OPEN_ID = 1, CALL_ID = 2 };

/* This holds all that the next mock daemon will send, whatever it is asked. */
static struct script {
    int listener;
    size_t size;
    uint8_t bytes[4096];
} script;

static void say_bytes(const void *bytes, size_t size) {
    memcpy(script.bytes + script.size, bytes, size);
    script.size += size;
}

static void say(const Vnor__Reply *reply) {
    uint8_t packed[256];
    uint32_t size = vnor__reply__pack(reply, packed);
    say_bytes(&size, sizeof size);
    say_bytes(packed, size);
}

static void say_welcome(uint32_t version) {
    script.size = 0;
    SAY(KIND(WELCOME), .welcome = MESSAGE(Welcome, .version = version));
}

static void say_opened(char *part) {
    say_welcome(WIRE_VERSION);
    SAY(.id = OPEN_ID, KIND(OPENED),
        .opened = MESSAGE(Opened, .handle = 1, .name = "boot",
                          .part = part ? MESSAGE(Part, .name = part) : NULL));
}

/* It sends a byte at a time, so that frames arrive in pieces. */
static int play(void *unused) {
    (void)unused;
    int connection = accept(script.listener, NULL, NULL);
    for (size_t i = 0; i < script.size; i++)
        send(connection, script.bytes + i, 1, MSG_NOSIGNAL);
    shutdown(connection, SHUT_WR);
    while (recv(connection, script.bytes, sizeof script.bytes, 0) > 0)
        continue;
    return 0;
}

/* Plays the script to a client that connects, opens a chip and makes `call`. */
static vnor_status outcome_of(vnor_status (*call)(vnor_flash *flash)) {
    struct sockaddr_un name = {.sun_family = AF_UNIX};
    snprintf(name.sun_path, sizeof name.sun_path, "%s/bad.sock", vnord.folder);
    unlink(name.sun_path);
    script.listener = socket(AF_UNIX, SOCK_STREAM, 0);
    assert_int_equal(bind(script.listener, (struct sockaddr *)&name, sizeof name), 0);
    assert_int_equal(listen(script.listener, 1), 0);
    pid_t player = child_start(play, NULL);
    close(script.listener);

    vnor_client *listener;
    vnor_flash *flash;
    vnor_status status = vnor_connect(name.sun_path, &listener);
    if (!status)
        status = vnor_open(listener, "boot", &flash);
    if (!status)
        status = call(flash);
    vnor_disconnect(listener);
    assert_int_equal(child_wait(player), 0);
    return status;
}

static vnor_status read_four(vnor_flash *flash) {
    uint8_t bytes[4];
    return vnor_read(flash, 0, bytes, sizeof bytes);
}

static vnor_status run_a_cycle(vnor_flash *flash) {
    return vnor_bus_write(flash, 0, 0);
}

static vnor_status get_info(vnor_flash *flash) {
    vnor_info *info;
    vnor_status status = vnor_get_info(flash, &info);
    if (!status)
        assert_non_null(info->options->part);
    vnor_free(info);
    return status;
}

static vnor_status get_faults(vnor_flash *flash) {
    vnor_fault_list *faults;
    vnor_status status = vnor_get_faults(flash, &faults);
    vnor_free(faults);
    return status;
}

static vnor_status get_unknown_event(vnor_flash *flash) {
    vnor_event_list *events;
    assert_ok(vnor_get_trace(flash, &events));
    assert_string_equal(vnor_event_kind_name(events->items[0]->kind), "unknown");
    vnor_free(events);
    return VNOR_OK;
}

#define PART "M29F800DB"
#define DATA(text) .data = {sizeof(text) - 1, (uint8_t *)(text)}

TEST(a_good_reply_may_come_in_pieces) {
    say_opened(PART);
    SAY(.id = CALL_ID, DATA("four"));
    assert_ok(outcome_of(read_four));
}

TEST(another_kind_of_server_is_told_from_a_daemon) {
    script.size = 0;
    say_bytes("HTTP/1.1 400 Bad Request\r\n", 26);
    assert_fails(outcome_of(read_four), VNOR_E_PROTOCOL, "is it a vnord?");
}

TEST(another_version_is_refused) {
    say_welcome(2);
    assert_fails(outcome_of(read_four), VNOR_E_UNSUPPORTED, "version 2");
}

TEST(half_a_frame_is_a_lost_daemon) {
    say_opened(PART);
    script.size--;
    assert_fails(outcome_of(read_four), VNOR_E_CONNECTION, "went away");
}

TEST(bytes_that_are_no_message_are_refused) {
    say_opened(PART);
    say_bytes("\3\0\0\0\xFF\xFF\xFF", 7);
    assert_fails(outcome_of(read_four), VNOR_E_PROTOCOL, "no message");
}

TEST(a_reply_must_answer_its_request) {
    say_opened(PART);
    SAY(.id = CALL_ID + 1, DATA("four"));
    assert_fails(outcome_of(read_four), VNOR_E_PROTOCOL, "another request");
    say_opened(PART);
    SAY(.id = CALL_ID);
    assert_fails(outcome_of(get_info), VNOR_E_PROTOCOL, "wrong kind");
}

TEST(data_must_have_the_size_that_was_asked_for) {
    say_opened(PART);
    SAY(.id = CALL_ID, DATA("seven!!"));
    assert_fails(outcome_of(read_four), VNOR_E_PROTOCOL, "wrong size");
    say_opened(PART);
    SAY(.id = CALL_ID, .error = MESSAGE(Error, .status = VNOR__STATUS__STATUS_POWER),
        DATA("two steps"));
    assert_fails(outcome_of(run_a_cycle), VNOR_E_PROTOCOL, "wrong size");
}

TEST(a_failed_step_needs_an_error) {
    say_opened(PART);
    SAY(.id = CALL_ID, KIND(RAN), .ran = MESSAGE(Ran, .time_ns = 1), DATA("\0\x09\0\0"));
    assert_fails(outcome_of(run_a_cycle), VNOR_E_PROTOCOL, "cannot read");
}

TEST(an_error_is_never_success) {
    say_opened(PART);
    SAY(.id = CALL_ID, .error = MESSAGE(Error, .message = "all is well"));
    assert_fails(outcome_of(read_four), VNOR_E_PROTOCOL, "no status");
}

TEST(an_unknown_status_keeps_its_sentence) {
    say_opened(PART);
    SAY(.id = CALL_ID, .error = MESSAGE(Error, .status = 99, .message = "100%s new"));
    assert_fails(outcome_of(read_four), VNOR_E_PROTOCOL, "100%s new");
}

TEST(a_daemons_last_word_is_passed_on) {
    say_opened(PART);
    SAY(.error = MESSAGE(Error, .status = VNOR__STATUS__STATUS_LIMIT, .message = "too much"));
    assert_fails(outcome_of(read_four), VNOR_E_LIMIT, "too much");
}

TEST(a_chip_needs_a_part_that_the_library_knows) {
    say_opened(NULL);
    assert_fails(outcome_of(read_four), VNOR_E_PROTOCOL, "cannot read");
    say_opened("M29F9000");
    assert_fails(outcome_of(read_four), VNOR_E_UNSUPPORTED, "M29F9000");
}

TEST(info_without_options_is_given_some) {
    say_opened(PART);
    SAY(.id = CALL_ID, KIND(INFO), .info = MESSAGE(Info, .name = "boot"));
    assert_ok(outcome_of(get_info));
}

TEST(a_number_that_is_no_enum_never_reaches_the_caller) {
    say_opened(PART);
    SAY(.id = CALL_ID, KIND(INFO), .info = MESSAGE(Info, .n_pins = 1, .pins = &(uint32_t){77}));
    assert_fails(outcome_of(get_info), VNOR_E_PROTOCOL, "does not know");
    say_opened(PART);
    SAY(.id = CALL_ID, KIND(INFO), .info = MESSAGE(Info, .cut = MESSAGE(Cut, .kind = -1)));
    assert_fails(outcome_of(get_info), VNOR_E_PROTOCOL, "does not know");
    say_opened(PART);
    Vnor__Fault *fault = MESSAGE(Fault, .kind = 77);
    SAY(.id = CALL_ID, KIND(FAULTS), .faults = MESSAGE(FaultList, .n_faults = 1, .faults = &fault));
    assert_fails(outcome_of(get_faults), VNOR_E_PROTOCOL, "does not know");
}

TEST(an_event_of_a_later_release_passes) {
    say_opened(PART);
    Vnor__Event *event = MESSAGE(Event, .kind = 77);
    SAY(.id = CALL_ID, KIND(EVENTS), .events = MESSAGE(EventList, .n_events = 1, .events = &event));
    assert_ok(outcome_of(get_unknown_event));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(a_good_reply_may_come_in_pieces),
        CASE(another_kind_of_server_is_told_from_a_daemon),
        CASE(another_version_is_refused),
        CASE(half_a_frame_is_a_lost_daemon),
        CASE(bytes_that_are_no_message_are_refused),
        CASE(a_reply_must_answer_its_request),
        CASE(data_must_have_the_size_that_was_asked_for),
        CASE(a_failed_step_needs_an_error),
        CASE(an_error_is_never_success),
        CASE(an_unknown_status_keeps_its_sentence),
        CASE(a_daemons_last_word_is_passed_on),
        CASE(a_chip_needs_a_part_that_the_library_knows),
        CASE(info_without_options_is_given_some),
        CASE(a_number_that_is_no_enum_never_reaches_the_caller),
        CASE(an_event_of_a_later_release_passes),
    };
    return RUN_ONCE(tests);
}
