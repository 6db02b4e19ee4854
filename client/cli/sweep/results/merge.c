/* vnor merge adds up the results of a sweep's shards. It needs no daemon. */
#include "client/cli/framework/input_file.h"
#include "client/cli/sweep/results/internal.h"
#include "client/cli/sweep/results/junit.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct merge {
    json_t *total;  /* the first result, to which the others are added */
    json_t *errors; /* a sentence for each shard that ended with an error or was interrupted */
    const char *first_file;
    uint64_t shard_count;
    const char **files; /* the file of each shard, from index 1; NULL while it is missing */
};

/* A result without shards is the only shard of its sweep. */
static uint64_t shard_count_of(const json_t *result) {
    const json_t *shard = json_object_get(result, "shard");
    return max_u64(
        number_of(json_is_object(shard) ? shard : json_object_get(result, "shards"), "count"), 1);
}

static int claim_shard(struct merge *merge, uint64_t index, const char *file) {
    if (merge->files[index])
        return invalid_input("shard %" PRIu64 " of %" PRIu64 " is given twice: in %s and in %s",
                             index, merge->shard_count, merge->files[index], file);
    merge->files[index] = file;
    return 0;
}

/* Notes which shards a result holds. If it was merged before, those are all but its missing ones.
 */
static int claim_shards(struct merge *merge, const json_t *result, const char *file) {
    const json_t *shard = json_object_get(result, "shard");
    if (json_is_object(shard))
        return claim_shard(merge, number_of(shard, "index"), file);
    const json_t *missing = json_object_get(json_object_get(result, "shards"), "missing");
    for (uint64_t index = 1, next = 0; index <= merge->shard_count; index++) {
        const json_t *range = json_array_get(missing, next);
        if (range && index >= number_at(range, 0))
            next += index >= number_at(range, 1);
        else if (claim_shard(merge, index, file))
            return EXIT_FAILED;
    }
    return 0;
}

static void add_number(json_t *total, const json_t *part, const char *key) {
    uint64_t sum = min_u64(number_of(total, key) + number_of(part, key), INT64_MAX);
    json_integer_set(json_object_get(total, key), (json_int_t)sum);
}

static int add_finding(json_t *findings, json_t *finding) {
    size_t index;
    json_t *known;
    json_array_foreach (findings, index, known) {
        if (strcmp(text_of(known, "id"), text_of(finding, "id")) != 0)
            continue;
        if (compare_cut_ids(text_of(finding, "cut"), text_of(known, "cut")) >= 0) {
            add_number(known, finding, "points");
            return 0;
        }
        add_number(finding, known, "points");
        return json_array_set(findings, index, finding);
    }
    return json_array_append(findings, finding);
}

static int add_up(json_t *total, const json_t *result) {
    for (const char *const *key = WORDS("passed", "failed", "elapsed_ns"); *key; key++)
        add_number(total, result, *key);
    for (size_t i = 0; i < POINT_CLASSES; i++)
        add_number(json_object_get(json_object_get(total, "coverage"), point_classes[i].key),
                   json_object_get(json_object_get(result, "coverage"), point_classes[i].key),
                   "tried");
    if (json_is_false(json_object_get(result, "repeatable")))
        put_flag(total, "repeatable", false);
    if (stop_rank(text_of(result, "stopped")) > stop_rank(text_of(total, "stopped")))
        put_text(total, "stopped", text_of(result, "stopped"));
    if (!json_array_size(json_object_get(total, "activity")))
        json_object_set(total, "activity", json_object_get(result, "activity"));
    size_t index;
    json_t *finding;
    json_array_foreach (json_object_get(result, "findings"), index, finding)
        if (add_finding(json_object_get(total, "findings"), finding))
            return out_of_memory();
    if (json_array_extend(json_object_get(total, "failures"), json_object_get(result, "failures")))
        return out_of_memory();
    return 0;
}

static int add_error(struct merge *merge, const char *file, const char *what, const char *cause) {
    char *text;
    if (asprintf(&text, "%s: %s%s", file, what, cause) < 0)
        return out_of_memory();
    int lost = json_array_append_new(merge->errors, json_text(text));
    free(text);
    return lost ? out_of_memory() : 0;
}

/* Carries over the errors of a result that was merged before, and names an interrupted shard. */
static int add_errors(struct merge *merge, const json_t *result, const char *file) {
    json_t *errors = json_object_get(result, "errors");
    if (json_array_size(errors))
        return json_array_extend(merge->errors, errors) ? out_of_memory() : 0;
    if (strcmp(text_of(result, "stopped"), "interrupt") != 0)
        return 0;
    uint64_t index = number_of(json_object_get(result, "shard"), "index");
    return add_error(merge, file, index ? short_printf("shard %" PRIu64, index).text : "the sweep",
                     " was interrupted");
}

static int add_result(struct merge *merge, json_t *result, const char *file) {
    const json_t *error = json_object_get(result, "error");
    if (error && add_error(merge, file, "a shard ended with an error: ", text_of(error, "message")))
        return EXIT_FAILED;
    if (!json_object_get(result, "plan"))
        return 0;
    json_object_del(result, "error");
    if (!merge->files) {
        merge->total = json_incref(result);
        merge->first_file = file;
        merge->shard_count = shard_count_of(result);
        if (!(merge->files = calloc(merge->shard_count + 1, sizeof *merge->files)))
            return out_of_memory();
    }
    if (strcmp(text_of(result, "plan"), text_of(merge->total, "plan")) != 0)
        return failure(VNOR_E_MISMATCH,
                       "%s: this result is of another sweep than the first in %s (all shards need "
                       "the same chip, workload and options)",
                       file, merge->first_file);
    if (shard_count_of(result) != merge->shard_count)
        return failure(
            VNOR_E_MISMATCH,
            "%s: this result is of a sweep in %s, but the first in %s is of one in %" PRIu64, file,
            format_count(shard_count_of(result), "shard").text, merge->first_file,
            merge->shard_count);
    return claim_shards(merge, result, file) || add_errors(merge, result, file) ||
           (result != merge->total && add_up(merge->total, result));
}

static int add_file(struct merge *merge, const char *path) {
    json_t *results;
    int status = results_read(path, &results);
    for (size_t i = 0; !status && i < json_array_size(results); i++)
        status = add_result(merge, json_array_get(results, i), input_name(path));
    json_decref(results);
    return status;
}

static int finish(struct merge *merge) {
    if (!merge->total)
        return invalid_input("%s", json_string_value(json_array_get(merge->errors, 0)));
    json_t *shards = json_pack("{s:I, s:[]}", "count", (json_int_t)merge->shard_count, "missing");
    if (json_object_set_new(merge->total, "shards", shards) ||
        json_object_set(merge->total, "errors", merge->errors))
        return out_of_memory();
    put_json(merge->total, "shard", NULL);
    for (uint64_t index = 1; index <= merge->shard_count; index++)
        if (!merge->files[index] && ranges_add(json_object_get(shards, "missing"), index))
            return EXIT_FAILED;
    return results_group(merge->total);
}

static bool is_complete(const json_t *total) {
    return !json_array_size(json_object_get(total, "errors")) &&
           !json_array_size(json_object_get(json_object_get(total, "shards"), "missing"));
}

static int write_junit(const json_t *total, const char *path) {
    struct junit junit;
    size_t index;
    const json_t *item;
    if (junit_begin(&junit, path, text_of(total, "name")))
        return EXIT_FAILED;
    json_array_foreach (json_object_get(total, "failures"), index, item) {
        const char *description = text_of(item, "description");
        junit_add(&junit, cut_title(text_of(item, "cut")).text, 0, text_of(item, "reason"),
                  WORDS(text_of(item, "output"), *description ? "\n" : "", description,
                        "\nreplay: ", text_of(item, "replay")));
    }
    /* The name has no count in it, so that CI follows one test from run to run. */
    if (number_of(total, "passed"))
        junit_add(&junit, "the cuts that passed", number_of(total, "elapsed_ns"), NULL, NULL);
    json_t *caveats = is_complete(total) ? NULL : caveats_of(total);
    json_array_foreach (caveats, index, item)
        junit_add(&junit, "the whole sweep", 0, json_string_value(item), WORDS(""));
    json_decref(caveats);
    return junit_end(&junit);
}

static int write_page(const json_t *total, const char *path) {
    struct output_file page;
    if (output_open(&page, path))
        return EXIT_FAILED;
    if (!results_write_html(total, page.stream))
        return output_commit(&page);
    output_discard(&page);
    return EXIT_FAILED;
}

static int report(const struct invocation *invocation, json_t *total) {
    const char *page = arg_text(invocation, "html"), *junit = arg_text(invocation, "junit");
    if ((page && write_page(total, page)) || (junit && write_junit(total, junit)))
        return EXIT_FAILED;
    bool has_printed = (page && is_standard_output(page)) || (junit && is_standard_output(junit));
    if (!has_printed && invocation->json)
        print_json(json_incref(total));
    else if (!has_printed)
        results_print(total);
    if (is_complete(total))
        return number_of(total, "failed") ? EXIT_FAILED : 0;
    /* The text names the causes, but whoever reads only standard error needs them too. */
    size_t index;
    json_t *caveats = caveats_of(total), *caveat;
    json_array_foreach (caveats, index, caveat)
        notice("the result is incomplete: %s", json_string_value(caveat));
    json_decref(caveats);
    return EXIT_FAILED;
}

static int run_merge(struct invocation *invocation) {
    struct merge merge = {.errors = json_array()};
    int status = 0;
    const char *path;
    for (size_t i = 0; !status && (path = arg_text_at(invocation, "FILE", i)); i++)
        status = add_file(&merge, path);
    status = status || finish(&merge) || report(invocation, merge.total);
    json_decref(merge.total);
    json_decref(merge.errors);
    free(merge.files);
    return status;
}

const struct command merge_command = {
    .name = "merge",
    .summary = "Merge the results of a sweep's shards into one report",
    .details = "It fails if a point failed, and also if a shard is missing, was interrupted or "
               "ended with an error.",
    .example = "vnor merge shard-1.json shard-2.json --html sweep.html",
    .parameters = {PARAMETERS(
        {"FILE", PATH, .help = "results of 'vnor sweep --json'; - is standard input",
         .repeats = true},
        {"html", PATH, "FILE", "write one page that draws the operations and the failures"},
        {"junit", PATH, "FILE", "write the results as JUnit XML"})},
    .run = run_merge,
};
