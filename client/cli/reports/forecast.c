#include "client/cli/reports/forecast.h"

#include "lib/base/forecast.h"

enum { MANY_ERASES = 50 }; /* From here on, one erase changes a forecast by 2% at most. */

bool counts_were_set(const vnor_wear *wear) {
    return wear->sample_count && wear->samples[0]->total_erases;
}

static double life_s(const vnor_wear *wear, uint64_t erases, uint64_t period_ns) {
    return (double)period_ns / 1e9 * (double)(wear->endurance - erases) / (double)erases;
}

static bool is_most_of_chip(const vnor_wear *wear, uint64_t erases) {
    for (size_t i = 0; i < wear->block_count; i++)
        if (wear->blocks[i]->erases > erases)
            return false;
    return true;
}

/* The daemon's history gives the recent rate of the chip's most worn block. For any other block
 * there is only the mean rate since the chip was new. */
struct forecast forecast_of(const vnor_wear *wear, uint64_t most_erases, uint64_t total_erases,
                            uint64_t represents_ns) {
    struct forecast forecast = {LIFE_TOO_FEW_ERASES, represents_ns, .life_s = -1};
    if (most_erases >= wear->endurance)
        return (struct forecast){LIFE_USED_UP, represents_ns};
    if (!is_enough_for_forecast(most_erases, total_erases))
        return forecast;
    if (represents_ns)
        forecast.life_s = life_s(wear, most_erases, represents_ns);
    else if (is_most_of_chip(wear, most_erases))
        forecast.life_s = wear->life_left_s;
    else if (!counts_were_set(wear))
        forecast.life_s = life_s(wear, most_erases, wear->time_ns);

    if (forecast.life_s > 0)
        forecast.kind = LIFE_KNOWN;
    else if (counts_were_set(wear))
        forecast.kind = LIFE_COUNTS_WERE_SET;
    if (represents_ns && most_erases < MANY_ERASES) {
        forecast.least_s = life_s(wear, most_erases + 1, represents_ns);
        forecast.most_s = life_s(wear, most_erases - 1, represents_ns);
    }
    return forecast;
}

struct short_string format_life(const struct forecast *forecast) {
    if (forecast->kind == LIFE_KNOWN)
        return format_duration(forecast->life_s * 1e9);
    return short_printf(forecast->kind == LIFE_USED_UP ? "none" : "not known");
}

struct short_string format_basis(const struct forecast *forecast) {
    if (forecast->kind == LIFE_USED_UP)
        return short_printf("the rating is reached");
    if (forecast->kind == LIFE_COUNTS_WERE_SET)
        return short_printf("the erase counts were set, so they give no rate");
    if (forecast->kind == LIFE_TOO_FEW_ERASES)
        return short_printf("a forecast needs %d erases of one block, and %d in all",
                            FORECAST_LEAST_OF_BLOCK, FORECAST_LEAST_IN_ALL);
    if (!forecast->represents_ns)
        return short_printf("of device time, at the present rate");
    return short_printf("if the wear so far stands for %s of use",
                        format_duration((double)forecast->represents_ns).text);
}
