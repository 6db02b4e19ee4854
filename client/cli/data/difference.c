#include "client/cli/data/difference.h"

#include "client/cli/framework/output.h"

#include <inttypes.h>
#include <string.h>

/* Two images of different code agree in a byte here and there, which should not end a range. */
enum { LONGEST_GAP = 15 };

static void note_byte(struct difference *difference, uint32_t offset) {
    struct differing_range *range = &difference->last;
    if (!difference->count || offset - (range->offset + range->size) > LONGEST_GAP) {
        *range = (struct differing_range){.offset = offset};
        difference->range_count++;
    }
    range->size = offset + 1 - range->offset;
    range->count++;
    difference->count++;
    if (difference->range_count <= LISTED_RANGES)
        difference->ranges[difference->range_count - 1] = *range;
}

void difference_add(struct difference *difference, uint32_t offset, const uint8_t *left,
                    const uint8_t *right, size_t size) {
    difference->compared += size;
    if (memcmp(left, right, size) == 0)
        return;
    for (size_t i = 0; i < size; i++)
        if (left[i] != right[i])
            note_byte(difference, offset + i);
}

struct short_string format_difference(const struct difference *difference) {
    return short_printf("%" PRIu64 " of %s, in %s", difference->count,
                        format_count(difference->compared, "byte").text,
                        format_count(difference->range_count, "range").text);
}

struct short_string format_ranges(const struct difference *difference) {
    struct short_string all = {""};
    for (size_t i = 0; i < min_u64(difference->range_count, LISTED_RANGES); i++) {
        const struct differing_range *range = &difference->ranges[i];
        all = short_printf("%s%s0x%X", all.text, i ? ", " : "", range->offset);
        if (range->size > 1)
            all = short_printf("%s-0x%X", all.text, range->offset + range->size - 1);
    }
    if (difference->range_count <= LISTED_RANGES)
        return all;
    return short_printf("%s and %" PRIu64 " more", all.text,
                        difference->range_count - LISTED_RANGES);
}

json_t *put_difference(json_t *json, const struct difference *difference) {
    put_number(json, "differing", difference->count);
    put_number(json, "range_count", difference->range_count);
    json_t *ranges = put_json(json, "ranges", json_array());
    for (size_t i = 0; i < min_u64(difference->range_count, LISTED_RANGES); i++) {
        json_t *range = json_object();
        put_number(range, "offset", difference->ranges[i].offset);
        put_number(range, "size", difference->ranges[i].size);
        put_number(range, "differing", difference->ranges[i].count);
        json_array_append_new(ranges, range);
    }
    return json;
}
