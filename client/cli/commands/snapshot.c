/* vnor snapshot, restore and clone. */
#include "client/cli/commands/info.h"
#include "client/cli/framework/chip_options.h"
#include "client/cli/framework/input_file.h"
#include "client/cli/framework/output.h"
#include "client/cli/framework/output_file.h"
#include "client/cli/framework/process.h"

#include <time.h>
#include <unistd.h>

static json_t *snapshot_result(const struct invocation *invocation) {
    json_t *result = chip_result(invocation);
    put_text(result, "snapshot", arg_text(invocation, "SNAPSHOT"));
    return result;
}

static int apply(struct invocation *invocation, vnor_status (*action)(vnor_flash *, const char *),
                 const char *verb) {
    const char *snapshot = arg_text(invocation, "SNAPSHOT");
    say_if_interrupted("the daemon may go on until the snapshot is %s", verb);
    if (checked(action(invocation->flash, snapshot)))
        return EXIT_FAILED;
    return print_result(invocation, snapshot_result(invocation), "%s snapshot %s of %s", verb,
                        snapshot, vnor_flash_name(invocation->flash));
}

static int run_save(struct invocation *invocation) {
    return apply(invocation, vnor_snapshot_save, "saved");
}

static int run_delete(struct invocation *invocation) {
    return apply(invocation, vnor_snapshot_delete, "deleted");
}

static int run_restore(struct invocation *invocation) {
    return apply(invocation, vnor_restore, "restored");
}

static const struct parameter new_snapshot[] = {
    CHIP_NAME, {"SNAPSHOT", TEXT, .help = "a name for the snapshot"}, {0}};
static const struct parameter old_snapshot[] = {
    CHIP_NAME, {"SNAPSHOT", SNAPSHOT, .help = "one of its snapshots"}, {0}};

const struct command snapshot_command = {
    .name = "snapshot",
    .summary = "Short for 'snapshot save'",
    .example = "vnor snapshot boot clean",
    .parameters = {new_snapshot},
    .needs = NEEDS_CHIP,
    .run = run_save,
};

const struct command snapshot_save_command = {
    .name = "snapshot save",
    .summary = "Save all that a chip keeps without power",
    .details = "That is its cells, wear, protection, faults, device time and the seed's position.",
    .example = "vnor snapshot save boot clean",
    .parameters = {new_snapshot},
    .needs = NEEDS_CHIP,
    .run = run_save,
};

const struct command snapshot_delete_command = {
    .name = "snapshot delete",
    .summary = "Delete a snapshot",
    .example = "vnor snapshot delete boot clean",
    .parameters = {old_snapshot},
    .needs = NEEDS_CHIP,
    .run = run_delete,
};

const struct command restore_command = {
    .name = "restore",
    .summary = "Put a chip back as a snapshot has it",
    .details = "The chip is then as after power-up. Its clients stay connected.",
    .example = "vnor restore boot clean",
    .parameters = {old_snapshot},
    .needs = NEEDS_CHIP,
    .run = run_restore,
};

static json_t *snapshot_json(const vnor_snapshot *snapshot) {
    json_t *json = json_object();
    put_text(json, "name", snapshot->name);
    put_json(json, "created", json_integer(snapshot->created));
    put_number(json, "time_ns", snapshot->time_ns);
    put_number(json, "size", snapshot->size);
    return json;
}

static struct short_string local_time(time_t when) {
    struct short_string date = {""};
    struct tm fields;
    if (localtime_r(&when, &fields))
        strftime(date.text, sizeof date.text, "%Y-%m-%d %H:%M:%S", &fields);
    return date;
}

static int print_snapshots(const struct invocation *invocation,
                           const vnor_snapshot_list *snapshots) {
    if (invocation->json) {
        json_t *result = chip_result(invocation),
               *items = put_json(result, "snapshots", json_array());
        for (size_t i = 0; i < snapshots->count; i++)
            json_array_append_new(items, snapshot_json(snapshots->items[i]));
        return print_json(result);
    }
    struct table table = {"llrr"};
    if (snapshots->count)
        table_row(&table, "Snapshot\tCreated\tDevice time\tSize");
    else
        notice("%s has no snapshots", vnor_flash_name(invocation->flash));
    for (size_t i = 0; i < snapshots->count; i++) {
        const vnor_snapshot *each = snapshots->items[i];
        table_row(&table, "%s\t%s\t%s\t%s", each->name, local_time(each->created).text,
                  format_duration((double)each->time_ns).text, format_size(each->size).text);
    }
    return table_print(&table);
}

static int run_list(struct invocation *invocation) {
    vnor_snapshot_list *snapshots;
    if (checked(vnor_get_snapshots(invocation->flash, &snapshots)))
        return EXIT_FAILED;
    print_snapshots(invocation, snapshots);
    vnor_free(snapshots);
    return 0;
}

const struct command snapshot_list_command = {
    .name = "snapshot list",
    .summary = "List a chip's snapshots",
    .example = "vnor snapshot list boot",
    .parameters = {PARAMETERS(CHIP_NAME)},
    .needs = NEEDS_CHIP,
    .run = run_list,
};

static int run_export(struct invocation *invocation) {
    const char *path = arg_text(invocation, "output");
    if (is_standard_stream(path) && (invocation->json || isatty(STDOUT_FILENO)))
        return usage_error("a snapshot is binary: name a file with --output");
    struct output_file file;
    uint64_t size;
    if (output_open_large(&file, path))
        return EXIT_FAILED;
    if (checked(vnor_export_file(invocation->flash, arg_text(invocation, "SNAPSHOT"),
                                 fileno(file.stream), &size))) {
        output_discard(&file);
        return EXIT_FAILED;
    }
    if (output_commit(&file))
        return EXIT_FAILED;
    /* A message on standard output would corrupt the exported data. */
    if (!invocation->json && is_standard_output(path))
        return 0;
    json_t *result = snapshot_result(invocation);
    put_text(result, "file", path);
    put_number(result, "size", size);
    return print_result(invocation, result, "exported %s to %s", vnor_flash_name(invocation->flash),
                        path);
}

const struct command snapshot_export_command = {
    .name = "snapshot export",
    .summary = "Write a snapshot, or the chip as it is, to a file",
    .example = "vnor snapshot export boot -o bug.vnor",
    .parameters = {PARAMETERS(
        CHIP_NAME,
        {"SNAPSHOT", SNAPSHOT, .help = "one of its snapshots (default: the chip as it is)",
         .optional = true},
        {"output", PATH, "FILE", "the file (default: standard output)", .letter = 'o'})},
    .needs = NEEDS_CHIP,
    .run = run_export,
};

static const struct parameter copy_parameters[] = {
    {"clock", CHOICE, .help = "another clock for the new chip", .words = clock_names},
    {0},
};

static vnor_copy_options copy_options(const struct invocation *invocation) {
    vnor_copy_options options = VNOR_COPY_OPTIONS_INIT;
    options.set_clock = arg_given(invocation, "clock");
    options.clock = (vnor_clock)arg_number(invocation, "clock", 0);
    return options;
}

static int run_import(struct invocation *invocation) {
    int fd;
    if (input_open(arg_text(invocation, "FILE"), &fd))
        return EXIT_FAILED;
    vnor_copy_options options = copy_options(invocation);
    int result = checked(vnor_import_file(invocation->client, arg_text(invocation, "NEW"), fd,
                                          &options, &invocation->flash));
    close(fd);
    return result ? result : print_new_chip(invocation, "imported", invocation->flash);
}

const struct command snapshot_import_command = {
    .name = "snapshot import",
    .summary = "Make a new chip of an exported file",
    .example = "vnor snapshot import suspect bug.vnor",
    .parameters = {PARAMETERS({"NEW", TEXT, .help = "a name for the new chip"},
                              {"FILE", PATH, .help = "the file, or - for standard input"}),
                   copy_parameters},
    .needs = NEEDS_DAEMON,
    .run = run_import,
};

static int run_clone(struct invocation *invocation) {
    vnor_copy_options options = copy_options(invocation);
    vnor_flash *copy;
    say_if_interrupted("the daemon may still create the new chip (see 'vnor list')");
    if (checked(vnor_clone(invocation->flash, arg_text(invocation, "snapshot"),
                           arg_text(invocation, "NEW"), &options, &copy)))
        return EXIT_FAILED;
    return print_new_chip(invocation, "created", copy);
}

const struct command clone_command = {
    .name = "clone",
    .summary = "Make a new chip of a chip or one of its snapshots",
    .example = "vnor clone boot spare --snapshot clean --clock skip",
    .parameters = {PARAMETERS(CHIP_NAME, {"NEW", TEXT, .help = "a name for the new chip"},
                              {"snapshot", SNAPSHOT, "SNAPSHOT",
                               "copy this snapshot (default: the chip as it is)"}),
                   copy_parameters},
    .needs = NEEDS_CHIP,
    .run = run_clone,
};
