#include "client/cli/reports/events.h"

#include "client/cli/frame/output.h"

#include <inttypes.h>

static const char *cycle_name(const vnor_event *event) {
    if (event->cycle == VNOR_CYCLE_NONE)
        return NULL;
    return event->cycle == VNOR_CYCLE_READ ? "read" : "write";
}

/* "  0.000000110  client 2  write 0002AA 0055  words" */
void event_print(FILE *file, const vnor_event *event) {
    fprintf(file, "%14s  %-10s ", format_seconds(event->time_ns).text,
            event->client ? phrase("client %u", event->client).text : "");
    if (cycle_name(event))
        fprintf(file, "%-5s %06X %04X", cycle_name(event), event->address, event->data);
    else
        fprintf(file, "%-17s", vnor_event_kind_name(event->kind));

    if (event->kind == VNOR_EVENT_MISSED) {
        fprintf(file, "  %s dropped here", format_count(event->count, "event").text);
    } else if (*event->text) {
        fputs("  ", file);
        if (event->kind == VNOR_EVENT_FINDING) {
            print_plain(file, event->name);
            fputs(": ", file);
        }
        print_plain(file, event->text);
    }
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
