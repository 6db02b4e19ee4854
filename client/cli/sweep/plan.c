#include "client/cli/sweep/plan.h"

#include "client/cli/firmware/input.h"
#include "lib/base/splitmix.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#define MILLION 1e6

/* An erase zeroes its block from one end until 0.6, raises bits until 0.9, and then looks blank. */
static const uint32_t inside_erase[] = {100000, 500000, 750000, 950000, 0};
static const uint32_t inside_program[] = {500000, 0};

/* The places of one operation, with the usual fractions filled in. */
struct places {
    struct place items[MAX_PLACES * COUNT(inside_erase)];
    size_t count;
};

static struct places places_of(const struct plan *plan, const uint32_t *usual) {
    struct places places = {.count = 0};
    for (const struct place *each = plan->places; each < plan->places + plan->place_count; each++) {
        if (each->kind != VNOR_CUT_INSIDE || each->millionths)
            places.items[places.count++] = *each;
        else
            for (const uint32_t *fraction = usual; *fraction; fraction++)
                places.items[places.count++] = (struct place){VNOR_CUT_INSIDE, *fraction};
    }
    return places;
}

static bool add_point(struct points *points, struct point point) {
    struct point *items = grow(points->items, &points->capacity, points->count + 1, sizeof *items);
    if (!items)
        return false;
    points->items = items;
    items[points->count++] = point;
    return true;
}

bool plan_points(const struct plan *plan, const struct census *census, struct points *out) {
    struct places erase = places_of(plan, inside_erase), program = places_of(plan, inside_program);
    uint64_t left = census->erase_count * erase.count +
                    (census->operations - census->erase_count) * program.count;
    uint64_t wanted = plan->sample && plan->sample < left ? plan->sample : left;
    uint64_t draws = 0, taken = 0;
    *out = (struct points){.possible = left};
    for (uint64_t operation = 1, erases = 0; taken < wanted; operation++) {
        bool is_erase = erases < census->erase_count && census->erases[erases] == operation;
        const struct places *places = is_erase ? &erase : &program;
        erases += is_erase;
        /* Taking each with the chance wanted/left draws evenly, and keeps the order. */
        for (size_t i = 0; i < places->count && left > 0; i++, left--)
            if (splitmix64(plan->seed, draws++) % left < wanted - taken &&
                taken++ % plan->shards == plan->shard &&
                !add_point(out, (struct point){operation, places->items[i]}))
                return false;
    }
    return true;
}

/* Cuts the next item off a list. */
static struct phrase next_item(const char **list, const char *separators) {
    size_t length = strcspn(*list, separators);
    struct phrase item = phrase("%.*s", (int)length, *list);
    *list += length + ((*list)[length] != '\0');
    return item;
}

static bool parse_place(const char *text, struct place *out) {
    static const char *const words[] = {
        [VNOR_CUT_BEFORE] = "before", [VNOR_CUT_INSIDE] = "inside", [VNOR_CUT_AFTER] = "after"};
    for (*out = (struct place){VNOR_CUT_BEFORE}; out->kind <= VNOR_CUT_AFTER; out->kind++)
        if (strcasecmp(text, words[out->kind]) == 0)
            return true;
    double fraction;
    if (parse_real(text, &fraction) || fraction > 1)
        return false;
    *out = (struct place){VNOR_CUT_INSIDE, lround(fraction * MILLION)};
    return out->millionths > 0;
}

int parse_places(const char *text, struct plan *plan) {
    plan->place_count = 0;
    do {
        if (plan->place_count == MAX_PLACES)
            return misuse("--at takes at most %d places", MAX_PLACES);
        struct phrase item = next_item(&text, ",");
        if (!parse_place(item.text, &plan->places[plan->place_count++]))
            return misuse("--at: '%s' is not before, inside, after or a fraction such as 0.5",
                          item.text);
    } while (*text);
    return 0;
}

int parse_shard(const char *text, struct plan *plan) {
    const char *rest = text;
    uint64_t index;
    if (parse_number(next_item(&rest, "/").text, &index) || parse_number(rest, &plan->shards) ||
        index < 1 || index > plan->shards)
        return misuse("--shard: '%s' is not I/N, with I from 1 to N", text);
    plan->shard = index - 1;
    return 0;
}

static bool parse_point(const char *text, struct point *out) {
    return !parse_number(next_item(&text, ":").text, &out->operation) && out->operation > 0 &&
           parse_place(text, &out->place) &&
           (out->place.kind != VNOR_CUT_INSIDE || out->place.millionths);
}

int parse_cuts(const char *text, struct cuts *out) {
    *out = (struct cuts){0};
    if (strcasecmp(text, "none") == 0)
        return 0;
    const char *rest = text;
    do {
        if (out->depth == MAX_DEPTH ||
            !parse_point(next_item(&rest, ",").text, &out->points[out->depth++]))
            return misuse("--only: '%s' is not a cut such as 12:0.5, 12:after or 12:0.5,3:before",
                          text);
    } while (*rest);
    return 0;
}

struct phrase format_cuts(const struct cuts *cuts) {
    struct phrase all = phrase("%s", cuts->depth ? "" : "none");
    for (size_t i = 0; i < cuts->depth; i++) {
        const struct place *place = &cuts->points[i].place;
        all = phrase("%s%s%" PRIu64 ":%s", all.text, i ? "," : "", cuts->points[i].operation,
                     place->kind == VNOR_CUT_BEFORE ? "before"
                     : place->kind == VNOR_CUT_AFTER
                         ? "after"
                         : phrase("%g", place->millionths / MILLION).text);
    }
    return all;
}
