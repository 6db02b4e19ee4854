/* Sorts a result's failures, and groups them by symptom. */
#include "client/cli/sweep/results/internal.h"

#include <stdlib.h>
#include <string.h>

static int compare_numbers(uint64_t a, uint64_t b) {
    return (a > b) - (a < b);
}

/* Takes the rest of a cut's id after its operation, such as ":before". */
static unsigned position_rank(const char *rest) {
    if (!strncmp(rest, ":before", strlen(":before")))
        return 0;
    return strncmp(rest, ":after", strlen(":after")) ? 1 : 2;
}

int compare_cut_ids(const char *a, const char *b) {
    for (;;) {
        char *rest_a, *rest_b;
        int order = compare_numbers(strtoull(a, &rest_a, 10), strtoull(b, &rest_b, 10));
        if (!order)
            order = compare_numbers(position_rank(rest_a), position_rank(rest_b));
        size_t length = strcspn(rest_a, ",");
        if (order || !rest_a[length] || strncmp(rest_a, rest_b, length + 1) != 0)
            return order ? order : strcmp(rest_a, rest_b);
        a = rest_a + length + 1;
        b = rest_b + length + 1;
    }
}

static int compare_failures(const void *a, const void *b) {
    return compare_cut_ids(text_of(*(json_t *const *)a, "cut"),
                           text_of(*(json_t *const *)b, "cut"));
}

static int compare_groups(const void *a, const void *b) {
    int order = compare_numbers(number_of(*(json_t *const *)b, "count"),
                                number_of(*(json_t *const *)a, "count"));
    return order ? order : compare_failures(a, b);
}

static int sort_array(json_t *array, int (*compare)(const void *, const void *)) {
    size_t count = json_array_size(array);
    json_t **items = calloc(count + 1, sizeof *items);
    if (!items)
        return out_of_memory();
    for (size_t i = 0; i < count; i++)
        items[i] = json_incref(json_array_get(array, i));
    qsort(items, count, sizeof *items, compare);
    for (size_t i = 0; i < count; i++)
        json_array_set_new(array, i, items[i]);
    free(items);
    return 0;
}

int ranges_add(json_t *ranges, uint64_t number) {
    json_t *last = json_array_get(ranges, json_array_size(ranges) - 1);
    json_int_t value = (json_int_t)number;
    if (last && number <= number_at(last, 1) + 1)
        json_integer_set(json_array_get(last, 1), value);
    else if (json_array_append_new(ranges, json_pack("[II]", value, value)))
        return out_of_memory();
    return 0;
}

/* The group's "group" is an index that all its failures share until the groups are sorted. */
static json_t *new_group(const json_t *first) {
    return json_pack("{s:o, s:i, s:[], s:s, s:s, s:s, s:s, s:s, s:i}", "symptom",
                     json_text(symptom_of(first, true).text), "count", 0, "operations", "cut",
                     text_of(first, "cut"), "description", text_of(first, "description"), "reason",
                     text_of(first, "reason"), "output", text_of(first, "output"), "replay",
                     text_of(first, "replay"), "group", 0);
}

static int add_failure(json_t *groups, json_t *by_symptom, json_t *failure) {
    struct symptom symptom = symptom_of(failure, false);
    json_t *group = json_object_get(by_symptom, symptom.text);
    if (!group) {
        group = new_group(failure);
        if (json_array_append_new(groups, group) ||
            json_object_set_nocheck(by_symptom, symptom.text, group))
            return out_of_memory();
    }
    if (json_object_set(failure, "group", json_object_get(group, "group")))
        return out_of_memory();
    json_integer_set(json_object_get(group, "count"), (json_int_t)number_of(group, "count") + 1);
    uint64_t operation = number_of(failure, "operation");
    return operation ? ranges_add(json_object_get(group, "operations"), operation) : 0;
}

int results_group(json_t *result) {
    json_t *failures = json_object_get(result, "failures"), *by_symptom = json_object();
    json_t *groups = put_json(result, "groups", json_array());
    int status = sort_array(failures, compare_failures);
    for (size_t i = 0; !status && i < json_array_size(failures); i++)
        status = add_failure(groups, by_symptom, json_array_get(failures, i));
    json_decref(by_symptom);
    if (status || sort_array(groups, compare_groups))
        return EXIT_FAILED;
    size_t index;
    json_t *group;
    json_array_foreach (groups, index, group) {
        json_integer_set(json_object_get(group, "group"), (json_int_t)index);
        json_object_del(group, "group");
    }
    return 0;
}
