#include "daemon/chips/wear_history.h"

#include "lib/base/forecast.h"
#include "lib/chip/clock.h"

enum { RECENT_SAMPLES = 8 }; /* The present rate of wear is taken over this many samples. */

static struct wear_sample present_wear(const struct device *device) {
    struct wear_sample sample = {.time_ns = chip_now(device->chip)};
    for (uint32_t block = 0; block < device->part->info.block_count; block++) {
        sample.total_erases += device->blocks[block].erases;
        sample.max_erases = max_u64(sample.max_erases, device->blocks[block].erases);
    }
    return sample;
}

static void drop_every_other(struct wear_history *history) {
    for (uint32_t i = 1; i < MAX_WEAR_SAMPLES / 2; i++)
        history->samples[i] = history->samples[2 * i];
    history->count = MAX_WEAR_SAMPLES / 2;
}

void wear_history_update(struct wear_history *history, const struct device *device) {
    struct wear_sample present = present_wear(device), *samples = history->samples;
    if (!history->count)
        samples[history->count++] = (struct wear_sample){0};
    struct wear_sample *last = &samples[history->count - 1];
    if (present.total_erases == last->total_erases)
        return;
    /* The last sample is overwritten until it is far enough from the one before it. */
    uint64_t spacing = (present.total_erases - samples[0].total_erases) / MAX_WEAR_SAMPLES;
    if (history->count > 1 && last->total_erases - last[-1].total_erases < spacing)
        history->count--;
    if (history->count == MAX_WEAR_SAMPLES)
        drop_every_other(history);
    samples[history->count++] = present;
}

void wear_history_restart(struct wear_history *history, const struct device *device) {
    *history = (struct wear_history){.count = 1, .samples = {present_wear(device)}};
}

static bool has_enough_since(const struct wear_sample *then, const struct wear_sample *now) {
    return then->time_ns < now->time_ns && then->max_erases < now->max_erases &&
           is_enough_for_forecast(now->max_erases - then->max_erases,
                                  now->total_erases - then->total_erases);
}

double wear_history_life_left_s(const struct wear_history *history, const struct device *device) {
    struct wear_sample present = present_wear(device);
    if (present.max_erases >= device->chip->nv.config.endurance)
        return 0;
    uint32_t recent = history->count > RECENT_SAMPLES ? history->count - 1 - RECENT_SAMPLES : 0;
    while (recent && !has_enough_since(&history->samples[recent], &present))
        recent--;
    const struct wear_sample *then = &history->samples[recent];
    if (!history->count || !has_enough_since(then, &present))
        return -1;
    double seconds_per_erase = (double)(present.time_ns - then->time_ns) / 1e9 /
                               (double)(present.max_erases - then->max_erases);
    return seconds_per_erase * (double)(device->chip->nv.config.endurance - present.max_erases);
}
