/* vnor trace and watch. */
#include "client/cli/framework/output.h"
#include "client/cli/framework/output_file.h"
#include "client/cli/framework/process.h"
#include "client/cli/framework/session.h"
#include "client/cli/reports/events.h"

#include <string.h>
#include <unistd.h>

enum {
    POLL_MS = 200, /* the longest delay in noticing a signal that came just before a wait */
    QUIET_MS = 50, /* After this much silence, we assume that no event is in transit. */
    /* After a signal, we wait this long for a reader of our output that has stalled. */
    STALLED_S = 3,
    MODE_GROUP = 1,
};

enum format { TEXT_LINES, JSON_LINES, VCD };

/* The file that events are written to, with its format and counts. */
struct sink {
    enum format format;
    struct output_file file;
    struct vcd vcd;
    uint64_t written, dropped;
};

static enum format format_of(const struct invocation *invocation, const char *path) {
    const char *extension = path ? strrchr(path, '.') : NULL;
    enum format implied = invocation->json ? JSON_LINES : TEXT_LINES;
    if (extension && !strcasecmp(extension, ".vcd"))
        implied = VCD;
    if (extension && !strcasecmp(extension, ".jsonl"))
        implied = JSON_LINES;
    return (enum format)arg_number(invocation, "format", implied);
}

enum source {
    LIVE,      /* Events are written as they come. */
    NEW_TRACE, /* Events start at the chip's present state, and are written at the end. */
    OLD_TRACE,
};

static int sink_open(struct sink *sink, const struct invocation *invocation, enum source source) {
    const char *path = arg_text(invocation, "output");
    *sink = (struct sink){.format = format_of(invocation, path)};
    vnor_info *info;
    if (checked(vnor_get_info(invocation->flash, &info)))
        return EXIT_FAILED;
    int result =
        source == LIVE ? output_open_live(&sink->file, path) : output_open_large(&sink->file, path);
    if (!result && sink->format == VCD)
        vcd_begin(&sink->vcd, sink->file.stream, vnor_flash_part(invocation->flash), info,
                  source != OLD_TRACE);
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

/* Closes the file. Returns `result` if that is a failure, and otherwise the status of closing. */
static int sink_close(struct sink *sink, int result) {
    if (sink->format == VCD)
        vcd_end(&sink->vcd);
    /* We keep the trace of a command that failed, but not if we could not run or trace it. */
    int closed = 0;
    if (result && cli_error_get()->status)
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
        /*
         * Flushing only when no event waits adds no delay, and is faster than flushing each event.
         */
        if (!event && !fflush(sink->file.stream) &&
            checked(vnor_next_event(subscription, wait_ms, &event)))
            return EXIT_FAILED;
        if (!event)
            break;
        sink_put(sink, event);
    }
    return 0;
}

static int follow_into(const struct invocation *invocation, vnor_subscription *subscription,
                       struct sink *sink) {
    uint64_t count = arg_number(invocation, "count", UINT64_MAX);
    uint64_t end_ns = host_time_ns() + arg_number(invocation, "duration", INT64_MAX);
    for (uint64_t now_ns; (now_ns = host_time_ns()) < end_ns && !interrupted();) {
        uint64_t slice_ns = POLL_MS * NS_PER_MS;
        slice_ns = min_u64(slice_ns, end_ns - now_ns);
        if (copy_events(subscription, sink, count, now_ns + slice_ns, slice_ns / NS_PER_MS + 1))
            return EXIT_FAILED;
        if (sink->written >= count || ferror(sink->file.stream))
            return 0;
    }
    /* Events from before the signal belong in the output, but may still be in transit. */
    if (interrupted())
        return copy_events(subscription, sink, count, host_time_ns() + NS_PER_S, QUIET_MS);
    return 0;
}

static int follow(const struct invocation *invocation, bool trace) {
    vnor_subscription *subscription;
    if (checked(vnor_subscribe(invocation->flash, trace, &subscription)))
        return EXIT_FAILED;
    struct sink sink;
    int result = sink_open(&sink, invocation, LIVE);
    if (!result) {
        limit_interruption(STALLED_S);
        catch_interrupts();
        notice("%s %s; Ctrl-C stops", trace ? "tracing" : "watching",
               vnor_flash_name(invocation->flash));
        result = sink_close(&sink, follow_into(invocation, subscription, &sink));
    }
    vnor_unsubscribe(subscription);
    return result;
}

static void put_trace(struct sink *sink, const vnor_event_list *events) {
    struct short_string words =
        short_printf("%s dropped here", format_count(events->dropped, "event").text);
    vnor_event gap = {.kind = VNOR_EVENT_MISSED, .name = "", .text = words.text, .block = -1};
    gap.count = events->dropped;
    gap.time_ns = events->count ? events->items[0]->time_ns : 0;
    if (gap.count)
        sink_put(sink, &gap);
    for (size_t i = 0; i < events->count; i++)
        sink_put(sink, events->items[i]);
}

static int dump(const struct invocation *invocation) {
    vnor_event_list *events;
    if (checked(vnor_get_trace(invocation->flash, &events)))
        return EXIT_FAILED;
    struct sink sink;
    int result = sink_open(&sink, invocation, OLD_TRACE);
    if (!result) {
        put_trace(&sink, events);
        result = sink_close(&sink, 0);
    }
    vnor_free(events);
    return result;
}

/* The supervisor runs this if vnor is killed. It needs a connection of its own. */
static void stop_orphaned_trace(const void *invocation) {
    vnor_connect_options options = session_options(invocation);
    vnor_client *client;
    vnor_flash *flash;
    if (vnor_connect_with(&options, &client))
        return;
    if (!vnor_open(client, arg_text(invocation, "NAME"), &flash))
        vnor_set_tracing(flash, false);
    vnor_disconnect(client);
}

/* The daemon keeps this trace, because a subscriber cannot know when it has the last event. */
static int run_traced(const struct invocation *invocation, struct sink *sink) {
    if (checked(vnor_set_tracing(invocation->flash, true)))
        return EXIT_FAILED;
    int result = process_run(invocation->command_line,
                             sink->file.stream == stdout ? STDERR_FILENO : STDOUT_FILENO,
                             (struct cleanup){stop_orphaned_trace, invocation});
    vnor_event_list *events;
    if (checked(vnor_set_tracing(invocation->flash, false)) ||
        checked(vnor_get_trace(invocation->flash, &events)))
        return EXIT_FAILED;
    put_trace(sink, events);
    vnor_free(events);
    return result;
}

static int trace_command_line(const struct invocation *invocation) {
    const char *name = vnor_flash_name(invocation->flash);
    vnor_info *info;
    if (checked(vnor_get_info(invocation->flash, &info)))
        return EXIT_FAILED;
    bool tracing = info->tracing;
    vnor_free(info);
    if (tracing)
        return failure(VNOR_E_STATE,
                       "%s is being traced already (stop that with 'vnor trace %s --stop')", name,
                       name);

    struct sink sink;
    if (process_set_target(session_address(invocation), name) ||
        sink_open(&sink, invocation, NEW_TRACE))
        return EXIT_FAILED;
    return sink_close(&sink, run_traced(invocation, &sink));
}

static int set_tracing(const struct invocation *invocation, bool on) {
    if (checked(vnor_set_tracing(invocation->flash, on)))
        return EXIT_FAILED;
    json_t *result = chip_result(invocation);
    put_flag(result, "tracing", on);
    return print_result(invocation, result, "%s tracing %s", on ? "started" : "stopped",
                        vnor_flash_name(invocation->flash));
}

static int run_trace(struct invocation *invocation) {
    bool switches = arg_given(invocation, "start") || arg_given(invocation, "stop");
    bool of_kept_trace = switches || arg_given(invocation, "dump");
    if (of_kept_trace && invocation->command_line)
        return usage_error("a command cannot go with --start, --stop or --dump");
    if ((of_kept_trace || invocation->command_line) &&
        (arg_given(invocation, "count") || arg_given(invocation, "duration")))
        return usage_error("--count and --duration are for following a chip live");
    if (switches && (arg_given(invocation, "output") || arg_given(invocation, "format")))
        return usage_error(
            "--start and --stop print no events: --output and --format go with --dump");
    if (session_open(invocation, arg_text(invocation, "NAME")))
        return EXIT_FAILED;

    if (switches)
        return set_tracing(invocation, arg_given(invocation, "start"));
    if (of_kept_trace)
        return dump(invocation);
    return invocation->command_line ? trace_command_line(invocation) : follow(invocation, true);
}

static const struct parameter follow_parameters[] = {
    CHIP_NAME,
    {"count", NUMBER, "N", "stop after N events", .min = 1},
    {"duration", SECONDS, "DURATION", "stop after this long, such as 10s", .max = INT64_MAX},
    {0},
};

const struct command trace_command = {
    .name = "trace",
    .summary = "Trace a chip's cycles, pins and operations",
    .details = "It follows the chip until Ctrl-C; or it traces one command, and passes on that "
               "command's exit status; or it has the daemon keep the last 65,536 events.",
    .example = "vnor trace boot\nvnor trace boot -o erase.vcd -- vnor erase boot --block 4",
    .parameters = {follow_parameters,
                   PARAMETERS({"format", CHOICE, .help = "by default that of FILE's name, or text",
                               .words = WORDS("text", "jsonl", "vcd")},
                              {"output", PATH, "FILE", "write to this file", .letter = 'o'},
                              {"start", FLAG, .help = "start a new trace", .group = MODE_GROUP},
                              {"stop", FLAG, .help = "stop tracing", .group = MODE_GROUP},
                              {"dump", FLAG, .help = "print the last trace", .group = MODE_GROUP},
                              {"COMMAND", COMMAND_LINE, .help = "trace while this runs",
                               .optional = true})},
    .run = run_trace,
};

static int run_watch(struct invocation *invocation) {
    return follow(invocation, false);
}

const struct command watch_command = {
    .name = "watch",
    .summary = "Follow a chip's operations, power, protection and findings",
    .example = "vnor watch boot --json --count 1",
    .parameters = {follow_parameters},
    .needs = NEEDS_CHIP,
    .run = run_watch,
};
