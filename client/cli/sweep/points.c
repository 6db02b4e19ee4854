#include "client/cli/sweep/points.h"

#include <stdio.h>

static vnor_status fetch_page(struct points *points) {
    enum { MOST_AT_ONCE = 1024 };
    uint64_t wanted = points->sample ? points->sample - points->passed : MOST_AT_ONCE;
    points->plan.count = min_u64(wanted, MOST_AT_ONCE);
    points->plan.cursor = points->page ? points->page->cursor : 0;
    points->next = 0;
    vnor_free(points->page);
    return vnor_plan(points->client, points->recording, &points->plan, &points->page);
}

vnor_status points_open(struct points *points) {
    vnor_status status = fetch_page(points);
    if (status)
        return status;
    for (size_t i = 0; i < min_u64(POINT_CLASSES, points->page->class_count); i++)
        points->total += points->totals[i] = points->page->totals[i];
    points->identical = points->page->identical;
    uint64_t sampled = points->sample ? min_u64(points->sample, points->total) : points->total;
    points->left = points->count =
        sampled / points->shards + (points->shard < sampled % points->shards);
    return VNOR_OK;
}

vnor_status points_take(struct points *points, struct point *out) {
    const vnor_point *point = NULL;
    while (!point) {
        vnor_status status = points->next < points->page->count ? VNOR_OK : fetch_page(points);
        if (status)
            return status;
        for (; !point && points->next < points->page->count; points->next++, points->passed++)
            if (points->passed % points->shards == points->shard)
                point = points->page->items[points->next];
    }
    *out = (struct point){.cuts = {.cut = *point->cut}, .point_class = point->point_class};
    snprintf(out->cuts.id, sizeof out->cuts.id, "%s", point->id);
    points->left--;
    return VNOR_OK;
}

void points_close(struct points *points) {
    vnor_free(points->page);
    points->page = NULL;
}
