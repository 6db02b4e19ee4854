#include "client/cli/reports/events.h"

#include "client/cli/framework/command.h"
#include "client/cli/framework/output.h"

#include <inttypes.h>
#include <string.h>

static const char *cycle_name(const vnor_event *event) {
    if (event->cycle == VNOR_CYCLE_NONE)
        return NULL;
    return event->cycle == VNOR_CYCLE_READ ? "read" : "write";
}

static struct short_string format_client(const vnor_event *event) {
    if (!event->client)
        return short_printf("%s", "");
    return event->pid ? short_printf("client %u, pid %u", event->client, event->pid)
                      : short_printf("client %u", event->client);
}

void event_print(FILE *file, const vnor_event *event) {
    fprintf(file, "%13s  %-20s  ", format_seconds(event->time_ns).text, format_client(event).text);
    if (event->kind == VNOR_EVENT_FINDING)
        print_escaped(file, short_printf("finding %s: ", event->name).text);
    print_escaped(file, event->text);
    if (event->kind == VNOR_EVENT_FINDING && event->count > 1)
        fprintf(file, " (%s)", format_count(event->count, "time").text);
    fputc('\n', file);
}

void finding_print(FILE *file, const vnor_event *finding) {
    fprintf(file, "%-7s", finding->severity ? vnor_severity_name(finding->severity) : "");
    event_print(file, finding);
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
    put_text(json, "severity", vnor_severity_name(event->severity));
    return json;
}

/* ---- Waveforms ------------------------------------------------------------------------------- */

enum signal {
    /* Add a vnor_pin to LEVEL for its logic level, or to RAISED for whether it is at VID or VPP. */
    LEVEL = 0,
    RAISED = VNOR_PIN_E + 1,
    W = 2 * RAISED,
    RB,
    ADDRESS,
    DATA,
    SUPPLY,
    STATUS_READS,
    COMMAND,
    OPERATION,
    FINDING,
};

/* A viewer lists the signals in this order. */
static const struct variable {
    enum signal signal;
    const char *declaration, *name;
    enum { ALWAYS, WITH_PINS, WITH_WP } when;
} variables[] = {
    {ADDRESS, "wire 22", "A [21:0]"},
    {DATA, "wire 16", "DQ [15:0]"},
    {LEVEL + VNOR_PIN_E, "wire 1", "E"},
    {LEVEL + VNOR_PIN_G, "wire 1", "G"},
    {W, "wire 1", "W"},
    {RB, "wire 1", "RB", WITH_PINS},
    {LEVEL + VNOR_PIN_RP, "wire 1", "RP", WITH_PINS},
    {LEVEL + VNOR_PIN_BYTE, "wire 1", "BYTE", WITH_PINS},
    {LEVEL + VNOR_PIN_WP, "wire 1", "WP", WITH_WP},
    {RAISED + VNOR_PIN_RP, "wire 1", "RP_VID", WITH_PINS},
    {RAISED + VNOR_PIN_WP, "wire 1", "WP_VPP", WITH_WP},
    {RAISED + VNOR_PIN_A9, "wire 1", "A9_VID"},
    {RAISED + VNOR_PIN_G, "wire 1", "G_VID"},
    {RAISED + VNOR_PIN_E, "wire 1", "E_VID"},
    {SUPPLY, "real 64", "VCC"},
    {STATUS_READS, "integer 64", "status_reads"},
    {COMMAND, "string 1", "command"},
    {OPERATION, "string 1", "operation"},
    {FINDING, "string 1", "finding"},
};

static char code_of(enum signal signal) {
    return (char)('A' + signal);
}

static bool is_declared(const struct vcd *vcd, enum signal signal) {
    for (const struct variable *each = variables; each < variables + COUNT_OF(variables); each++)
        if (each->signal == signal)
            return each->when == ALWAYS || (each->when == WITH_PINS ? vcd->has_pins : vcd->has_wp);
    return false;
}

static void set_bit(struct vcd *vcd, enum signal signal, char value) {
    if (is_declared(vcd, signal))
        fprintf(vcd->file, "%c%c\n", value, code_of(signal));
}

static void set_number(struct vcd *vcd, enum signal signal, uint64_t value) {
    fputc('b', vcd->file);
    for (int bit = 63 - __builtin_clzll(value | 1); bit >= 0; bit--)
        fputc('0' + (int)(value >> bit & 1), vcd->file);
    fprintf(vcd->file, " %c\n", code_of(signal));
}

/* Replaces spaces and unprintable characters, because a VCD value ends at the first space. */
static void set_text(struct vcd *vcd, enum signal signal, const char *text) {
    fputc('s', vcd->file);
    for (const char *at = *text ? text : "-"; *at; at++)
        fputc(*at > ' ' && *at < 0x7F && *at != '\\' ? *at : '_', vcd->file);
    fprintf(vcd->file, " %c\n", code_of(signal));
}

static void set_supply(struct vcd *vcd, uint32_t millivolts) {
    fprintf(vcd->file, "r%g %c\n", millivolts / 1000.0, code_of(SUPPLY));
}

static void set_pin(struct vcd *vcd, vnor_pin pin, vnor_level level) {
    set_bit(vcd, LEVEL + pin, level == VNOR_LEVEL_LOW ? '0' : '1');
    set_bit(vcd, RAISED + pin, level >= VNOR_LEVEL_VID ? '1' : '0');
}

static bool is_strobe(enum signal signal) {
    return signal == W || signal == LEVEL + VNOR_PIN_E || signal == LEVEL + VNOR_PIN_G;
}

static void start(struct vcd *vcd, uint64_t time_ns) {
    vcd->started = true;
    vcd->now_ns = time_ns;
    fprintf(vcd->file, "#%" PRIu64 "\nbx %c\nbz %c\n", time_ns, code_of(ADDRESS), code_of(DATA));
    set_number(vcd, STATUS_READS, 0);
    for (enum signal signal = COMMAND; signal <= FINDING; signal++)
        set_text(vcd, signal, "");
    if (!vcd->known) {
        for (enum signal signal = LEVEL; signal <= RB; signal++)
            set_bit(vcd, signal, is_strobe(signal) ? '1' : 'x');
        return;
    }
    for (vnor_pin pin = 0; pin < COUNT_OF(vcd->levels); pin++)
        set_pin(vcd, pin, vcd->levels[pin]);
    set_bit(vcd, W, '1');
    set_bit(vcd, RB, vcd->ready ? '1' : '0');
    set_supply(vcd, vcd->supply_mv);
}

static void move_to(struct vcd *vcd, uint64_t time_ns) {
    if (time_ns <= vcd->now_ns)
        return;
    vcd->now_ns = time_ns;
    fprintf(vcd->file, "#%" PRIu64 "\n", time_ns);
}

static uint64_t saturating_sub(uint64_t time_ns, uint64_t by_ns) {
    return time_ns > by_ns ? time_ns - by_ns : 0;
}

/* The model has no edges within a cycle, so the strobe is drawn over the cycle's second half. */
static void put_cycle(struct vcd *vcd, const vnor_event *event) {
    enum signal strobe = event->kind == VNOR_EVENT_WRITE ? W : LEVEL + VNOR_PIN_G;
    move_to(vcd, saturating_sub(event->time_ns, vcd->cycle_ns));
    set_number(vcd, ADDRESS, event->address & 0x3FFFFF);
    set_number(vcd, DATA, event->data);
    set_number(vcd, STATUS_READS, event->kind == VNOR_EVENT_STATUS ? event->count : 0);
    /* Each edge gets a time of its own, even where a restore has put the chip's clock back. */
    uint64_t left_ns = saturating_sub(event->time_ns, vcd->now_ns);
    move_to(vcd, vcd->now_ns + left_ns / 2 + 1);
    set_bit(vcd, LEVEL + VNOR_PIN_E, '0');
    set_bit(vcd, strobe, '0');
    move_to(vcd, event->time_ns > vcd->now_ns ? event->time_ns : vcd->now_ns + 1);
    set_bit(vcd, LEVEL + VNOR_PIN_E, '1');
    set_bit(vcd, strobe, '1');
}

static void put_pin(struct vcd *vcd, const vnor_event *event) {
    if (!strcmp(event->name, "RB"))
        set_bit(vcd, RB, event->data == VNOR_LEVEL_LOW ? '0' : '1');
    for (vnor_pin pin = 0; pin < COUNT_OF(vcd->levels); pin++)
        if (!strcmp(event->name, vnor_pin_name(pin)))
            set_pin(vcd, pin, (vnor_level)event->data);
}

void vcd_put(struct vcd *vcd, const vnor_event *event) {
    if (!vcd->started)
        start(vcd, saturating_sub(event->time_ns, vcd->cycle_ns));
    if (event->kind >= VNOR_EVENT_READ && event->kind <= VNOR_EVENT_STATUS) {
        put_cycle(vcd, event);
        return;
    }
    if (event->kind == VNOR_EVENT_MISSED) {
        fprintf(vcd->file, "$comment %" PRIu64 " events dropped $end\n", event->count);
        set_text(vcd, COMMAND, "(dropped)");
        return;
    }
    move_to(vcd, event->time_ns);
    if (event->kind == VNOR_EVENT_PIN)
        put_pin(vcd, event);
    else if (event->kind == VNOR_EVENT_POWER)
        set_supply(vcd, event->data);
    else if (event->kind == VNOR_EVENT_FINDING)
        set_text(vcd, FINDING, event->name);
    else
        set_text(vcd, event->kind == VNOR_EVENT_COMMAND ? COMMAND : OPERATION, event->text);
}

void vcd_begin(struct vcd *vcd, FILE *file, const vnor_part *part, const vnor_info *info,
               bool from_now) {
    *vcd = (struct vcd){.file = file,
                        .cycle_ns = info->options->grade_ns,
                        .known = from_now,
                        .ready = info->ready,
                        .supply_mv = info->supply_mv};
    for (size_t pin = 0; pin < COUNT_OF(vcd->levels) && pin < info->pin_count; pin++)
        vcd->levels[pin] = info->pins[pin];
    vcd->has_pins = part->max_width == 16;
    vcd->has_wp = vcd->levels[VNOR_PIN_WP] != VNOR_LEVEL_LOGIC;

    fprintf(file, "$version vnor %s $end\n$timescale 1ns $end\n$scope module %s $end\n",
            vnor_version(), part->name);
    for (const struct variable *each = variables; each < variables + COUNT_OF(variables); each++)
        if (is_declared(vcd, each->signal))
            fprintf(file, "$var %s %c %s $end\n", each->declaration, code_of(each->signal),
                    each->name);
    fputs("$upscope $end\n$enddefinitions $end\n", file);
}

void vcd_end(struct vcd *vcd) {
    if (!vcd->started)
        start(vcd, 0);
    /* Without a final time, a viewer would not show the last change. */
    move_to(vcd, vcd->now_ns + vcd->cycle_ns);
}
