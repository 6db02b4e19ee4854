/* vnor trace and watch. */
#include "client/cli/frame/output.h"
#include "client/cli/frame/output_file.h"
#include "client/cli/frame/process.h"
#include "client/cli/frame/progress.h"
#include "client/cli/frame/session.h"
#include "client/cli/reports/events.h"
#include "client/cli/reports/vcd.h"

#include <string.h>
#include <unistd.h>

enum {
    LOOK_EVERY_MS = 200, /* at a signal that came just before a wait */
    QUIET_MS = 50,       /* after which no event is taken to be on its way */
    STALLED_S = 3,       /* after a signal, for a reader that has stopped reading */
    MODE_GROUP = 1,
};

enum format { TEXT_LINES, JSON_LINES, VCD };

/* Where events go. */
struct sink {
    enum format format;
    struct output_file file;
    struct vcd vcd;
    uint64_t written, dropped;
};

static enum format format_of(const struct call *call, const char *path) {
    const char *extension = path ? strrchr(path, '.') : NULL;
    enum format implied = call->json ? JSON_LINES : TEXT_LINES;
    if (extension && !strcasecmp(extension, ".vcd"))
        implied = VCD;
    if (extension && !strcasecmp(extension, ".jsonl"))
        implied = JSON_LINES;
    return (enum format)arg_number(call, "format", implied);
}

enum source {
    LIVE,          /* the events are written as they come */
    NEW_RECORDING, /* they start from the chip's present state, and are written at the end */
    OLD_RECORDING,
};

static int sink_open(struct sink *sink, const struct call *call, enum source source) {
    const char *path = arg_text(call, "output");
    *sink = (struct sink){.format = format_of(call, path)};
    vnor_info *info;
    if (checked(vnor_get_info(call->flash, &info)))
        return EXIT_FAILED;
    int result =
        source == LIVE ? output_open_live(&sink->file, path) : output_open(&sink->file, path);
    if (!result && sink->format == VCD)
        vcd_begin(&sink->vcd, sink->file.stream, vnor_flash_part(call->flash), info,
                  source != OLD_RECORDING);
    vnor_free(info);
    return result;
}

static void sink_put(struct sink *sink, const vnor_event *event) {
    if (event->kind == VNOR_EVENT_MISSED)
        sink->dropped += event->count;
    else
        sink->written++;

    if (sink->format == VCD) {
        vcd_put(&sink->vcd, event);
    } else if (sink->format == JSON_LINES) {
        write_json(sink->file.stream, event_json(event), 0);
    } else {
        event_print(sink->file.stream, event);
    }
}

/* Returns `result`, unless that is 0 and something was not written. */
static int sink_close(struct sink *sink, int result) {
    if (sink->format == VCD)
        vcd_end(&sink->vcd);
    /* A traced command that fails has a trace; one that could not be run or traced has none. */
    int closed = 0;
    if (result && problem_get()->status)
        output_discard(&sink->file);
    else
        closed = output_commit(&sink->file);
    if (sink->dropped)
        notice("dropped %s", format_count(sink->dropped, "event").text);
    return result ? result : closed;
}

/* Copies events until there are `count`, the deadline passes, or none comes within `wait_ms`. */
static int copy_events(vnor_subscription *subscription, struct sink *sink, uint64_t count,
                       uint64_t deadline_ns, uint32_t wait_ms) {
    while (sink->written < count && host_time_ns() < deadline_ns) {
        const vnor_event *event;
        if (checked(vnor_next_event(subscription, 0, &event)))
            return EXIT_FAILED;
        /* Flushing only when idle shows each event as soon, and keeps up with more. */
        if (!event && !fflush(sink->file.stream) &&
            checked(vnor_next_event(subscription, wait_ms, &event)))
            return EXIT_FAILED;
        if (!event)
            break;
        sink_put(sink, event);
    }
    return 0;
}

static int follow_into(const struct call *call, vnor_subscription *subscription,
                       struct sink *sink) {
    uint64_t count = arg_number(call, "count", UINT64_MAX);
    uint64_t end_ns = host_time_ns() + arg_number(call, "duration", INT64_MAX);
    for (uint64_t now_ns; (now_ns = host_time_ns()) < end_ns && !interrupted();) {
        uint64_t slice_ns = LOOK_EVERY_MS * NS_PER_MS;
        slice_ns = end_ns - now_ns < slice_ns ? end_ns - now_ns : slice_ns;
        if (copy_events(subscription, sink, count, now_ns + slice_ns, slice_ns / NS_PER_MS + 1))
            return EXIT_FAILED;
        if (sink->written >= count || ferror(sink->file.stream))
            return 0;
    }
    /* What happened before the signal belongs to the output, though it may still be on its way. */
    return interrupted()
               ? copy_events(subscription, sink, count, host_time_ns() + NS_PER_S, QUIET_MS)
               : 0;
}

static int follow(const struct call *call, bool trace) {
    vnor_subscription *subscription;
    if (checked(vnor_subscribe(call->flash, trace, &subscription)))
        return EXIT_FAILED;
    struct sink sink;
    int result = sink_open(&sink, call, LIVE);
    if (!result) {
        limit_interruption(STALLED_S);
        catch_interrupts();
        notice("%s %s; Ctrl-C stops", trace ? "tracing" : "watching", vnor_flash_name(call->flash));
        result = sink_close(&sink, follow_into(call, subscription, &sink));
    }
    vnor_unsubscribe(subscription);
    return result;
}

static void put_recording(struct sink *sink, const vnor_event_list *events) {
    struct phrase words = phrase("%s dropped here", format_count(events->dropped, "event").text);
    vnor_event gap = {.kind = VNOR_EVENT_MISSED, .name = "", .text = words.text, .block = -1};
    gap.count = events->dropped;
    gap.time_ns = events->count ? events->items[0]->time_ns : 0;
    if (gap.count)
        sink_put(sink, &gap);
    for (size_t i = 0; i < events->count; i++)
        sink_put(sink, events->items[i]);
}

static int dump(const struct call *call) {
    vnor_event_list *events;
    if (checked(vnor_get_trace(call->flash, &events)))
        return EXIT_FAILED;
    struct sink sink;
    int result = sink_open(&sink, call, OLD_RECORDING);
    if (!result) {
        put_recording(&sink, events);
        result = sink_close(&sink, 0);
    }
    vnor_free(events);
    return result;
}

/* A recording, unlike a subscription, has a definite end: no event can be left on its way. */
static int record_command(const struct call *call, struct sink *sink) {
    if (checked(vnor_set_tracing(call->flash, true)))
        return EXIT_FAILED;
    int result = process_run(call->command_line,
                             sink->file.stream == stdout ? STDERR_FILENO : STDOUT_FILENO);
    vnor_event_list *events;
    if (checked(vnor_set_tracing(call->flash, false)) ||
        checked(vnor_get_trace(call->flash, &events)))
        return EXIT_FAILED;
    put_recording(sink, events);
    vnor_free(events);
    return result;
}

static int trace_command_line(const struct call *call) {
    const char *name = vnor_flash_name(call->flash);
    vnor_info *info;
    if (checked(vnor_get_info(call->flash, &info)))
        return EXIT_FAILED;
    bool recording = info->tracing;
    vnor_free(info);
    if (recording)
        return failure(VNOR_E_STATE, "%s is being recorded already (see 'vnor trace --stop')",
                       name);

    struct sink sink;
    if (process_aim(session_address(call), name) || sink_open(&sink, call, NEW_RECORDING))
        return EXIT_FAILED;
    return sink_close(&sink, record_command(call, &sink));
}

static int set_recording(const struct call *call, bool on) {
    if (checked(vnor_set_tracing(call->flash, on)))
        return EXIT_FAILED;
    json_t *result = chip_result(call);
    put_flag(result, "tracing", on);
    return print_result(call, result, "%s recording %s", on ? "started" : "stopped",
                        vnor_flash_name(call->flash));
}

static int run_trace(struct call *call) {
    bool switches = arg_given(call, "start") || arg_given(call, "stop");
    bool of_recording = switches || arg_given(call, "dump");
    if (of_recording && call->command_line)
        return misuse("a command cannot go with --start, --stop or --dump");
    if ((of_recording || call->command_line) &&
        (arg_given(call, "count") || arg_given(call, "duration")))
        return misuse("--count and --duration are for following a chip live");
    if (switches && (arg_given(call, "output") || arg_given(call, "format")))
        return misuse("--start and --stop print no events: --output and --format go with --dump");
    if (session_open(call, arg_text(call, "NAME")))
        return EXIT_FAILED;

    if (switches)
        return set_recording(call, arg_given(call, "start"));
    if (of_recording)
        return dump(call);
    return call->command_line ? trace_command_line(call) : follow(call, true);
}

static const struct parameter follow_parameters[] = {
    CHIP_NAME,
    {"count", NUMBER, "N", "stop after N events", .min = 1},
    {"duration", SECONDS, "DURATION", "stop after this long, such as 10s", .max = INT64_MAX},
    {0},
};

const struct command trace_command = {
    .name = "trace",
    .summary = "Follow or record a chip's cycles, pins and operations",
    .details = "It follows the chip until Ctrl-C; or it traces one command, and passes on that "
               "command's exit status; or it has the daemon record the last 65,536 events.",
    .example = "vnor trace boot\nvnor trace boot -o erase.vcd -- vnor erase boot --block 4",
    .parameters =
        {follow_parameters,
         PARAMETERS({"format", CHOICE, .help = "by default that of FILE's name, or text",
                     .words = WORDS("text", "jsonl", "vcd")},
                    {"output", PATH, "FILE", "write to this file", .letter = 'o'},
                    {"start", FLAG, .help = "start a new recording", .group = MODE_GROUP},
                    {"stop", FLAG, .help = "stop recording", .group = MODE_GROUP},
                    {"dump", FLAG, .help = "print the last recording", .group = MODE_GROUP},
                    {"COMMAND", COMMAND_LINE, .help = "trace while this runs", .optional = true})},
    .run = run_trace,
};

static int run_watch(struct call *call) {
    return follow(call, false);
}

const struct command watch_command = {
    .name = "watch",
    .summary = "Follow a chip's operations, power, protection and findings",
    .example = "vnor watch boot --json --count 1",
    .parameters = {follow_parameters},
    .needs = NEEDS_CHIP,
    .run = run_watch,
};
