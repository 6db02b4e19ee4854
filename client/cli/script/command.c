/* vnor script parses bus scripts, runs each case on its chip, and reports the results. */
#include "client/cli/framework/output.h"
#include "client/cli/framework/process.h"
#include "client/cli/framework/session.h"
#include "client/cli/script/script.h"

#include <stdlib.h>
#include <string.h>

struct tally {
    size_t passed, failed, total;
    json_t *cases; /* NULL without --json */
};

/* Adds a read to the JSON array `reads`, or prints it if `reads` is NULL. */
static void print_read(void *reads, const struct statement *read, uint16_t data, int digits) {
    progress_end();
    if (reads)
        json_array_append_new(reads,
                              json_pack("{s:I,s:I,s:i}", "line", (json_int_t)read->line, "address",
                                        (json_int_t)read->step.address, "data", data));
    else
        printf("%0*X\n", digits, data);
}

static int describe_chip(struct runner *runner, const struct script_case *wanted) {
    vnor_info *info;
    if (checked(vnor_get_info(runner->flash, &info)))
        return EXIT_FAILED;
    runner->clock = info->options->clock;
    runner->width = info->width;
    vnor_free(info);
    if (wanted->options.width && wanted->options.width != runner->width)
        return invalid_input("the case is for x%u, but %s is in x%u mode", wanted->options.width,
                             vnor_flash_name(runner->flash), runner->width);
    return 0;
}

/* Runs one case. If it fails, `line` is the line at fault. */
static int run_case(const struct invocation *invocation, const struct script *script,
                    const struct script_case *each, json_t *reads, uint32_t *line) {
    struct runner runner = {.flash = invocation->flash,
                            .is_user_chip = invocation->flash,
                            .print = print_read,
                            .context = reads};
    *line = each->chip_line ? each->chip_line : each->line;
    if (!runner.flash &&
        checked(vnor_create_scratch(invocation->client, NULL, &each->options, &runner.flash)))
        return EXIT_FAILED;
    int result = describe_chip(&runner, each);
    if (!result && each->expects_findings)
        result = claim_earlier_findings(&runner);
    if (!result && each->count)
        result = run_statements(&runner, script->statements + each->first, each->count);
    free(runner.claims.items);
    if (runner.failed)
        *line = runner.failed->line;
    if (!runner.is_user_chip) {
        /* If this fails, the daemon still deletes the scratch chip when we disconnect. */
        vnor_delete(invocation->client, vnor_flash_name(runner.flash));
        vnor_close(runner.flash);
    }
    return result;
}

static void print_failure(const struct script *script, const struct script_case *each,
                          uint32_t line) {
    print_line("%s:%u: %s%s%s", input_name(script->path), line, each->title,
               *each->title ? ": " : "", cli_error_get()->text);
}

static void add_json(json_t *cases, const struct script *script, const struct script_case *each,
                     json_t *reads, uint32_t failed_line) {
    json_t *json = json_object();
    put_text(json, "file", input_name(script->path));
    put_number(json, "line", each->line);
    put_text(json, "title", each->title);
    put_flag(json, "passed", !failed_line);
    put_json(json, "reads", json_incref(reads));
    if (failed_line) {
        json_t *failure = put_json(json, "failure", json_object());
        put_number(failure, "line", failed_line);
        put_text(failure, "message", cli_error_get()->text);
    }
    json_array_append_new(cases, json);
}

/* Runs a case and counts its result. This fails only if the connection to the daemon is lost. */
static int tally_case(const struct invocation *invocation, const struct script *script,
                      const struct script_case *each, struct tally *tally) {
    json_t *reads = invocation->json ? json_array() : NULL;
    uint32_t line;
    bool failed = run_case(invocation, script, each, reads, &line);
    if (invocation->json)
        add_json(tally->cases, script, each, reads, failed ? line : 0);
    json_decref(reads);
    if (failed && strcmp(cli_error_get()->status, vnor_status_name(VNOR_E_CONNECTION)) == 0)
        return input_error_at(script->path, line);
    if (failed && !invocation->json)
        print_failure(script, each, line);
    cli_error_clear();
    if (failed)
        tally->failed++;
    else
        tally->passed++;
    progress_update(NULL, tally->passed + tally->failed, tally->total);
    return 0;
}

static int run_scripts(const struct invocation *invocation, const struct script *scripts,
                       size_t count) {
    struct tally tally = {.cases = invocation->json ? json_array() : NULL};
    for (size_t i = 0; i < count; i++)
        tally.total += scripts[i].case_count;
    vnor_set_progress(invocation->client, NULL, NULL); /* The progress bar counts cases instead. */
    int result = 0;
    for (const struct script *script = scripts; script < scripts + count; script++)
        for (size_t i = 0; !result && i < script->case_count; i++)
            result = tally_case(invocation, script, &script->cases[i], &tally);
    if (result) {
        json_decref(tally.cases);
        return result;
    }
    json_t *json = json_object();
    put_number(json, "passed", tally.passed);
    put_number(json, "failed", tally.failed);
    put_json(json, "cases", tally.cases);
    print_result(invocation, json, "%zu passed, %zu failed", tally.passed, tally.failed);
    return tally.failed ? EXIT_FAILED : 0;
}

static int read_script(const struct invocation *invocation, const char *path,
                       struct script *script) {
    uint8_t *bytes;
    size_t size;
    int result =
        input_read(path, &bytes, &size) ||
        script_parse(path, bytes, size,
                     invocation->flash ? vnor_flash_part(invocation->flash) : NULL, script);
    free(bytes);
    return result;
}

static int run_script(struct invocation *invocation) {
    if (arg_given(invocation, "chip") && session_open(invocation, arg_text(invocation, "chip")))
        return EXIT_FAILED;
    struct script *scripts = calloc(invocation->argument_count, sizeof *scripts);
    if (!scripts)
        return out_of_memory();
    size_t count = 0;
    int result = 0;
    for (const char *path; !result && (path = arg_text_at(invocation, "FILE", count));)
        result = read_script(invocation, path, &scripts[count++]);
    if (!result && invocation->flash)
        say_if_interrupted("a program or erase that the script has started on %s goes on",
                           vnor_flash_name(invocation->flash));
    if (!result)
        result = session_connect(invocation) || run_scripts(invocation, scripts, count);
    while (count > 0)
        script_free(&scripts[--count]);
    free(scripts);
    return result;
}

const struct command script_command = {
    .name = "script",
    .summary = "Run bus scripts",
    .details = "Each case runs on a fresh scratch chip, on the virtual clock unless it says "
               "otherwise. The statements are case, chip, write, read, toggle, poll, wait, busy, "
               "ready, pin, pulse, power, protect, fault, erases and finding.",
    .example =
        "vnor script erase.bus\n"
        "printf 'write 555 AA 2AA 55 555 90\\nread 1\\nwrite 0 F0' | vnor script --chip boot -",
    .parameters = {PARAMETERS(
        {"FILE", PATH, .help = "a script; - is standard input", .repeats = true},
        {"chip", CHIP, "NAME", "run the statements on this chip"})},
    .run = run_script,
};
