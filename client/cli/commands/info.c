/* vnor list and vnor info. */
#include "client/cli/commands/info.h"

#include "client/cli/commands/fault.h"
#include "client/cli/framework/chip_options.h"
#include "client/cli/framework/output.h"
#include "client/cli/framework/selection.h"

#include <inttypes.h>
#include <unistd.h>

static const char *tear_name(const vnor_cut *cut) {
    return vnor_tear_name(cut->tear) ? vnor_tear_name(cut->tear) : "unknown";
}

json_t *cut_json(const vnor_cut *cut) {
    static const char *const kinds[] = {"none", "before", "inside", "after", "time"};
    if (!cut)
        return json_null();
    json_t *json = json_object();
    put_text(json, "kind", cut->kind < COUNT_OF(kinds) ? kinds[cut->kind] : "unknown");
    put_number(json, "operation", cut->operation);
    put_json(json, "fraction", json_real(cut->fraction));
    put_number(json, "time_ns", cut->time_ns);
    put_text(json, "tear", tear_name(cut));
    put_number(json, "seed", cut->seed);
    return json;
}

struct short_string format_cut(const vnor_cut *cut) {
    if (cut->kind == VNOR_CUT_TIME)
        return short_printf("at device time %s s", format_seconds(cut->time_ns).text);
    if (cut->tear)
        return short_printf("%g%% into operation %" PRIu64 ", with the tear %s and seed %" PRIu64,
                            cut->fraction * 100, cut->operation, tear_name(cut), cut->seed);
    if (cut->kind == VNOR_CUT_INSIDE)
        return short_printf("%g%% into operation %" PRIu64, cut->fraction * 100, cut->operation);
    return short_printf("%s operation %" PRIu64,
                        cut->kind == VNOR_CUT_BEFORE ? "before" : "just after", cut->operation);
}

static json_t *peer_json(const vnor_peer *peer) {
    json_t *json = json_object();
    put_number(json, "client", peer->client);
    put_number(json, "pid", peer->pid);
    put_text(json, "program", peer->program);
    put_flag(json, "direct", peer->direct);
    put_flag(json, "holds_bus", peer->holds_bus);
    return json;
}

/*
 * Returns the name of a pin's level, or NULL if the part lacks the pin or libvnor has no name for
 * it.
 */
static const char *level_of(const vnor_info *info, size_t pin) {
    bool lacks = pin <= VNOR_PIN_BYTE && info->pins[pin] == VNOR_LEVEL_LOGIC;
    return lacks || !vnor_pin_name(pin) ? NULL : vnor_level_name(info->pins[pin]);
}

/* A chip that is out of service has no pin state, so we show the width that it was created with. */
static uint32_t width_of(const vnor_info *info) {
    return info->problem ? info->options->width : info->width;
}

static json_t *info_json(const vnor_info *info) {
    json_t *json = json_object();
    put_text(json, "name", info->name);
    put_text(json, "part", info->options->part);
    put_number(json, "size", info->size);
    put_number(json, "width", width_of(info));
    put_json(json, "options", chip_options_json(info->options));
    put_flag(json, "scratch", info->scratch);
    put_text(json, "problem", info->problem);
    put_text(json, "mode", info->mode);
    put_number(json, "time_ns", info->time_ns);
    put_number(json, "operations", info->operations);
    put_number(json, "supply_mv", info->supply_mv);
    put_flag(json, "powered", info->powered);
    put_flag(json, "ready", info->ready);
    put_flag(json, "extended_locked", info->extended_locked);
    put_flag(json, "tracing", info->tracing);
    put_json(json, "cut", cut_json(info->cut));
    put_number(json, "findings", info->findings);
    json_t *pins = put_json(json, "pins", json_object());
    for (size_t pin = 0; pin < info->pin_count; pin++)
        if (level_of(info, pin))
            put_text(pins, vnor_pin_name(pin), level_of(info, pin));
    json_t *peers = put_json(json, "peers", json_array());
    for (size_t i = 0; i < info->peer_count; i++)
        json_array_append_new(peers, peer_json(info->peers[i]));
    return json;
}

struct short_string format_clock(const vnor_options *options) {
    const char *name = chip_option_word(options, "clock");
    bool scaled = options->clock == VNOR_CLOCK_REAL && options->speed != 1;
    return scaled ? short_printf("%s x %.15g", name, options->speed) : short_printf("%s", name);
}

int print_new_chip(const struct invocation *invocation, const char *verb, vnor_flash *flash) {
    vnor_info *info;
    if (checked(vnor_get_info(flash, &info)))
        return EXIT_FAILED;
    print_result(invocation, info_json(info), "%s %s: %s, %s, x%u, clock %s", verb, info->name,
                 info->options->part, format_size(info->size).text, width_of(info),
                 format_clock(info->options).text);
    vnor_free(info);
    return 0;
}

static int print_list(const vnor_info_list *chips) {
    struct table table = {"llrlll"};
    if (!chips->count)
        notice("there are no chips (see 'vnor create')");
    else
        table_row(&table, "Name\tPart\tSize\tWidth\tClock\tState");
    for (size_t i = 0; i < chips->count; i++) {
        const vnor_info *info = chips->items[i];
        table_row(&table, "%s\t%s\t%s\tx%u\t%s\t%s%s", info->name, info->options->part,
                  format_size(info->size).text, width_of(info), format_clock(info->options).text,
                  info->problem ? info->problem : info->mode, info->scratch ? " (scratch)" : "");
    }
    return table_print(&table);
}

static int run_list(struct invocation *invocation) {
    vnor_info_list *chips;
    if (checked(vnor_list(invocation->client, &chips)))
        return EXIT_FAILED;
    if (invocation->json) {
        json_t *items = json_array();
        for (size_t i = 0; i < chips->count; i++)
            json_array_append_new(items, info_json(chips->items[i]));
        print_json(json_pack("{s:o}", "chips", items));
    } else {
        print_list(chips);
    }
    vnor_free(chips);
    return 0;
}

const struct command list_command = {
    .name = "list",
    .summary = "List the daemon's chips",
    .example = "vnor list --json",
    .needs = NEEDS_DAEMON,
    .run = run_list,
};

static void option_rows(struct table *table, const vnor_info *info, const vnor_part *part) {
    const vnor_options *options = info->options;
    table_row(table, "Name\t%s%s", info->name, info->scratch ? " (scratch)" : "");
    table_row(table, "Part\t%s, %s, x%u, %u ns, signature %s", options->part,
              format_size(info->size).text, width_of(info), options->grade_ns,
              format_signature(options->maker, options->device, part ? part->device_2 : 0,
                               part ? part->device_3 : 0)
                  .text);
    table_row(table, "Clock\t%s, %s timing", format_clock(options).text,
              chip_option_word(options, "timing"));
    table_row(table, "Options\t%s", format_other_options(options).text);
}

static void state_rows(struct table *table, const vnor_info *info) {
    struct short_string pins = {""};
    for (size_t pin = 0; pin < info->pin_count; pin++)
        if (level_of(info, pin) && info->pins[pin] != VNOR_LEVEL_LOGIC)
            pins = short_printf("%s, %s %s", pins.text, vnor_pin_name(pin), level_of(info, pin));
    table_row(table, "Mode\t%s", info->mode);
    table_row(table, "Power\t%s, %g V%s", info->powered ? "on" : "off", info->supply_mv / 1000.0,
              pins.text);
    table_row(table, "Device time\t%s s, %s", format_seconds(info->time_ns).text,
              format_count(info->operations, "operation").text);
    table_row(table, "Findings\t%" PRIu64 "%s", info->findings,
              info->findings ? " (see 'vnor check')" : "");
    if (info->extended_locked)
        table_row(table, "Extended Block\tlocked");
    if (info->cut)
        table_row(table, "Armed cut\t%s", format_cut(info->cut).text);
    if (info->tracing)
        table_row(table, "Trace\trunning");
}

/* These are what can make a program or an erase fail. A chip that is out of service has none. */
struct obstacles {
    struct block_list protected_blocks;
    vnor_fault_list *faults;
};

static int get_obstacles(vnor_flash *flash, struct obstacles *out) {
    vnor_wear *wear;
    if (checked(vnor_get_wear(flash, &wear)))
        return EXIT_FAILED;
    for (size_t i = 0; i < wear->block_count; i++)
        if (wear->blocks[i]->is_protected)
            out->protected_blocks.items[out->protected_blocks.count++] = i;
    vnor_free(wear);
    return checked(vnor_get_faults(flash, &out->faults));
}

static void obstacle_rows(struct table *table, const struct obstacles *obstacles) {
    const vnor_fault_list *faults = obstacles->faults;
    table_row(table, "Protected\t%s", format_blocks(&obstacles->protected_blocks).text);
    if (!faults->count)
        table_row(table, "Faults\tnone");
    for (size_t i = 0; i < faults->count; i++)
        table_row(table, "Fault %u\t%s", faults->items[i]->id, format_fault(faults->items[i]).text);
}

static int print_info(const vnor_info *info, const vnor_part *part,
                      const struct obstacles *obstacles) {
    struct table table = {"ll"};
    option_rows(&table, info, part);
    if (info->problem) {
        table_row(&table, "Problem\t%s", info->problem);
    } else {
        state_rows(&table, info);
        obstacle_rows(&table, obstacles);
    }
    for (size_t i = 0; i < info->peer_count; i++) {
        const vnor_peer *peer = info->peers[i];
        if (peer->pid == (uint32_t)getpid())
            continue;
        table_row(&table, "Client %u\t%s, %s, %s%s", peer->client, peer->program,
                  peer->pid ? short_printf("pid %u", peer->pid).text : "remote",
                  peer->direct ? "direct path" : "socket",
                  peer->holds_bus ? ", holds the bus" : "");
    }
    return table_print(&table);
}

static int run_info(struct invocation *invocation) {
    vnor_info *info;
    if (checked(vnor_get_info(invocation->flash, &info)))
        return EXIT_FAILED;
    struct obstacles obstacles = {0};
    int result = info->problem ? 0 : get_obstacles(invocation->flash, &obstacles);
    if (!result && invocation->json) {
        json_t *json = info_json(info);
        put_json(json, "protected",
                 info->problem ? NULL : blocks_json(&obstacles.protected_blocks));
        put_json(json, "faults", info->problem ? NULL : faults_json(obstacles.faults));
        print_json(json);
    } else if (!result) {
        print_info(info, vnor_flash_part(invocation->flash), &obstacles);
    }
    vnor_free(obstacles.faults);
    vnor_free(info);
    return result;
}

const struct command info_command = {
    .name = "info",
    .summary = "Show a chip's settings, state, protection, faults and clients",
    .details = "It uses no bus cycle, and does not wait for a client that holds the bus.",
    .example = "vnor info boot",
    .parameters = {PARAMETERS(CHIP_NAME)},
    .needs = NEEDS_CHIP,
    .run = run_info,
};
