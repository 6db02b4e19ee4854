/* Medians, and the table that shows them. */
#include "tests/bench/bench.h"

#include <stdio.h>
#include <stdlib.h>

enum { MAX_ROUNDS = 128 };

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double percentile(double *samples, size_t count, unsigned percent) {
    qsort(samples, count, sizeof *samples, by_value);
    return samples[(count - 1) * percent / 100];
}

struct figures compare(struct trial work, struct trial baseline, size_t rounds) {
    double works[1 + MAX_ROUNDS], baselines[1 + MAX_ROUNDS];
    if (rounds > MAX_ROUNDS)
        give_up("%zu rounds are too many", rounds);
    for (size_t i = 0; i <= rounds; i++) {
        works[i] = work.run(work.context);
        baselines[i] = baseline.run(baseline.context);
    }
    return (struct figures){percentile(works + 1, rounds, 50),
                            percentile(baselines + 1, rounds, 50)};
}

static double nothing(void *context) {
    (void)context;
    return 0;
}

double median_of(struct trial trial, size_t rounds) {
    return compare(trial, (struct trial){nothing, NULL}, rounds).work;
}

/* ---- The table ------------------------------------------------------------------------------- */

#define COLUMNS "%-46s %9s  %-26s %9s  %8s  %-16s %s\n"

struct cell {
    char text[24];
};

static unsigned met_count, missed_count;

static struct cell amount(double value, enum unit unit) {
    static const char *const names[][4] = {
        [NANOSECONDS] = {"ns", "us", "ms", "s"}, [BYTES] = {"B", "KiB", "MiB", "GiB"}};
    size_t scale = 0;
    for (; value >= 1000 && scale < LENGTH(*names) - 1; scale++)
        value /= unit == BYTES ? 1024 : 1000;
    struct cell cell;
    snprintf(cell.text, sizeof cell.text, "%.4g %s", value, names[unit][scale]);
    return cell;
}

void report_heading(void) {
    printf(COLUMNS, "Work", "Median", "Baseline", "Median", "Ratio", "Target", "Result");
}

void report(const char *what, const char *baseline, struct figures figures, enum unit unit,
            enum goal goal, double target) {
    double ratio =
        goal == FASTER ? figures.baseline / figures.work : figures.work / figures.baseline;
    bool met = goal == AT_MOST ? ratio <= target : ratio >= target;
    struct cell ratio_cell, target_cell;
    snprintf(ratio_cell.text, sizeof ratio_cell.text, "%.*f", ratio < 10 ? 4 : 1, ratio);
    snprintf(target_cell.text, sizeof target_cell.text, "%s %g%s",
             goal == AT_MOST ? "<=" : ">=", target, goal == FASTER ? " as fast" : "");
    printf(COLUMNS, what, amount(figures.work, unit).text, baseline,
           amount(figures.baseline, unit).text, ratio_cell.text, target_cell.text,
           met ? "met" : "MISSED");
    fflush(stdout);
    met_count += met;
    missed_count += !met;
}

void report_summary(void) {
    printf("%u met, %u missed\n", met_count, missed_count);
}
