#include "client/cli/reports/events.h"

#include "client/cli/frame/output.h"

static const char *cycle_name(const vnor_event *event) {
    if (event->cycle == VNOR_CYCLE_NONE)
        return NULL;
    return event->cycle == VNOR_CYCLE_READ ? "read" : "write";
}

static struct phrase cause_of(const vnor_event *event) {
    if (!event->client)
        return phrase("%s", "");
    return event->pid ? phrase("client %u, pid %u", event->client, event->pid)
                      : phrase("client %u", event->client);
}

void event_print(FILE *file, const vnor_event *event) {
    fprintf(file, "%13s  %-20s  ", format_seconds(event->time_ns).text, cause_of(event).text);
    if (event->kind == VNOR_EVENT_FINDING)
        print_plain(file, phrase("finding %s: ", event->name).text);
    print_plain(file, event->text);
    if (event->kind == VNOR_EVENT_FINDING && event->count > 1)
        fprintf(file, " (%s)", format_count(event->count, "time").text);
    fputc('\n', file);
}

json_t *event_json(const vnor_event *event) {
    json_t *json = json_object();
    put_text(json, "kind", vnor_event_kind_name(event->kind));
    put_text(json, "name", event->name);
    put_text(json, "text", event->text);
    put_number(json, "time_ns", event->time_ns);
    put_number(json, "client", event->client);
    put_number(json, "pid", event->pid);
    put_text(json, "cycle", cycle_name(event));
    put_number(json, "address", event->address);
    put_number(json, "data", event->data);
    put_json(json, "block", event->block < 0 ? NULL : json_integer(event->block));
    put_number(json, "count", event->count);
    put_number(json, "operation", event->operation);
    return json;
}
