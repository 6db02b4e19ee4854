#include "client/cli/sweep/plan.h"

#include "client/cli/framework/array.h"
#include "lib/base/splitmix.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/*
 * These are the default fractions for "inside", in millionths. They sample each phase of an erase,
 * which zeroes its block from one end until 0.6, raises bits until 0.9, and then looks blank.
 */
static const uint32_t inside_erase[] = {100000, 500000, 750000, 950000, 0};
static const uint32_t inside_program[] = {500000, 0};

/* The cut positions for one operation, with "inside" expanded into its default fractions. */
struct cut_positions {
    struct cut_position items[MAX_POSITIONS * COUNT_OF(inside_erase)];
    size_t count;
};

static struct cut_positions positions_of(const struct plan *plan,
                                         const uint32_t *default_fractions) {
    struct cut_positions positions = {.count = 0};
    for (const struct cut_position *each = plan->positions;
         each < plan->positions + plan->position_count; each++) {
        if (each->kind != VNOR_CUT_INSIDE || each->millionths)
            positions.items[positions.count++] = *each;
        else
            for (const uint32_t *fraction = default_fractions; *fraction; fraction++)
                positions.items[positions.count++] =
                    (struct cut_position){VNOR_CUT_INSIDE, *fraction};
    }
    return positions;
}

static bool add_point(struct points *points, struct point point) {
    struct point *items =
        array_reserve(points->items, &points->capacity, points->count + 1, sizeof *items);
    if (!items)
        return false;
    points->items = items;
    items[points->count++] = point;
    return true;
}

bool plan_points(const struct plan *plan, const struct profile *profile, struct points *out) {
    struct cut_positions erase = positions_of(plan, inside_erase),
                         program = positions_of(plan, inside_program);
    uint64_t left = profile->erase_count * erase.count +
                    (profile->operations - profile->erase_count) * program.count;
    uint64_t wanted = plan->sample && plan->sample < left ? plan->sample : left;
    uint64_t random_index = 0, taken = 0;
    *out = (struct points){.possible = left};
    for (uint64_t operation = 1, erases = 0; taken < wanted; operation++) {
        bool is_erase = erases < profile->erase_count && profile->erases[erases] == operation;
        const struct cut_positions *positions = is_erase ? &erase : &program;
        erases += is_erase;
        /*
         * This is selection sampling: taking each point with the probability (still wanted / left)
         * gives a uniform sample, in order.
         */
        for (size_t i = 0; i < positions->count && left > 0; i++, left--)
            if (splitmix64(plan->seed, random_index++) % left < wanted - taken &&
                taken++ % plan->shards == plan->shard &&
                !add_point(out, (struct point){operation, positions->items[i]}))
                return false;
    }
    return true;
}

/* Returns the text up to the next separator, and moves `list` past it. */
static struct short_string next_item(const char **list, const char *separators) {
    size_t length = strcspn(*list, separators);
    struct short_string item = short_printf("%.*s", (int)length, *list);
    *list += length + ((*list)[length] != '\0');
    return item;
}

static bool parse_position(const char *text, struct cut_position *out) {
    static const char *const words[] = {
        [VNOR_CUT_BEFORE] = "before", [VNOR_CUT_INSIDE] = "inside", [VNOR_CUT_AFTER] = "after"};
    for (*out = (struct cut_position){VNOR_CUT_BEFORE}; out->kind <= VNOR_CUT_AFTER; out->kind++)
        if (strcasecmp(text, words[out->kind]) == 0)
            return true;
    double fraction;
    if (parse_real(text, &fraction) || fraction > 1)
        return false;
    *out = (struct cut_position){VNOR_CUT_INSIDE, lround(fraction * MILLION)};
    return out->millionths > 0;
}

int parse_positions(const char *text, struct plan *plan) {
    plan->position_count = 0;
    do {
        if (plan->position_count == MAX_POSITIONS)
            return usage_error("--at takes at most %d places", MAX_POSITIONS);
        struct short_string item = next_item(&text, ",");
        if (!parse_position(item.text, &plan->positions[plan->position_count++]))
            return usage_error("--at: '%s' is not before, inside, after or a fraction such as 0.5",
                               item.text);
    } while (*text);
    return 0;
}

int parse_shard(const char *text, struct plan *plan) {
    const char *rest = text;
    uint64_t index;
    if (parse_number(next_item(&rest, "/").text, &index) || parse_number(rest, &plan->shards) ||
        index < 1 || index > plan->shards)
        return usage_error("--shard: '%s' is not I/N, with I from 1 to N", text);
    plan->shard = index - 1;
    return 0;
}

static bool parse_point(const char *text, struct point *out) {
    return !parse_number(next_item(&text, ":").text, &out->operation) && out->operation > 0 &&
           parse_position(text, &out->position) &&
           (out->position.kind != VNOR_CUT_INSIDE || out->position.millionths);
}

int parse_cuts(const char *text, struct cuts *out) {
    *out = (struct cuts){0};
    if (strcasecmp(text, "none") == 0)
        return 0;
    const char *rest = text;
    do {
        if (out->depth == MAX_DEPTH ||
            !parse_point(next_item(&rest, ",").text, &out->points[out->depth++]))
            return usage_error(
                "--only: '%s' is not a cut such as 12:0.5, 12:after or 12:0.5,3:before", text);
    } while (*rest);
    return 0;
}

static struct short_string format_position(const struct cut_position *position) {
    if (position->kind == VNOR_CUT_BEFORE)
        return short_printf("before");
    if (position->kind == VNOR_CUT_AFTER)
        return short_printf("after");
    return short_printf("%g", (double)position->millionths / MILLION);
}

struct short_string format_cuts(const struct cuts *cuts) {
    struct short_string all = short_printf("%s", cuts->depth ? "" : "none");
    for (size_t i = 0; i < cuts->depth; i++) {
        const struct cut_position *position = &cuts->points[i].position;
        all = short_printf("%s%s%" PRIu64 ":%s", all.text, i ? "," : "", cuts->points[i].operation,
                           format_position(position).text);
    }
    return all;
}
