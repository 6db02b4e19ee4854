#include "client/cli/data/mismatch.h"

#include "client/cli/data/difference.h"
#include "client/cli/framework/output.h"

#include <stdlib.h>
#include <string.h>

struct mismatch {
    struct difference plain, swapped; /* from the file, and from the file with its bytes swapped */
    bool is_blank;                    /* The chip holds only FFh where the file has data. */
};

/* Swapping needs whole words, so this may look at one more byte at either end. */
static bool compare_segment(vnor_flash *flash, const struct area *area, const vnor_segment *segment,
                            struct mismatch *mismatch) {
    size_t before = segment->offset % 2, size = (before + segment->size + 1) / 2 * 2;
    uint8_t *words = malloc(size);
    bool has_read = words && !area_read(flash, area, true, segment->offset - before, words, size);
    if (has_read) {
        const uint8_t *held = words + before;
        difference_add(&mismatch->plain, segment->offset, held, segment->data, segment->size);
        mismatch->is_blank &= held[0] == 0xFF && !memcmp(held, held + 1, segment->size - 1);
        swap_pairs(words, size);
        difference_add(&mismatch->swapped, segment->offset, held, segment->data, segment->size);
    }
    free(words);
    return has_read;
}

void explain_mismatch(const struct invocation *invocation, const struct area *area,
                      const vnor_firmware *firmware) {
    struct mismatch mismatch = {.is_blank = true};
    for (size_t i = 0; i < firmware->segment_count; i++)
        if (!compare_segment(invocation->flash, area, &firmware->segments[i], &mismatch))
            return;
    if (!mismatch.plain.count) {
        cli_error_append("; a second look finds no difference, so the chip has changed meanwhile, "
                         "or has unstable bits (see 'vnor unstable list')");
        return;
    }
    cli_error_append("; it differs in %s: %s", format_difference(&mismatch.plain).text,
                     format_ranges(&mismatch.plain).text);
    bool is_swapped = !mismatch.swapped.count;
    if (is_swapped)
        cli_error_append("; the two bytes of each word are swapped, so %s --swap-bytes",
                         arg_given(invocation, "swap-bytes") ? "leave out" : "use");
    else if (mismatch.is_blank)
        cli_error_append("; the chip is blank wherever the file has data");
    json_t *result = put_difference(chip_result(invocation), &mismatch.plain);
    put_flag(result, "swapped", is_swapped);
    set_partial_result(result);
}
