/* Reports a chip's wear as a table, CSV, JSON or a web page. */
#ifndef CLI_REPORTS_WEAR_H
#define CLI_REPORTS_WEAR_H

#include "client/cli/framework/selection.h"
#include "client/cli/reports/forecast.h"

#include <jansson.h>
#include <stdio.h>

struct wear_report {
    const char *name;
    const vnor_part *part;
    const vnor_wear *wear;                /* of the whole chip */
    const vnor_block *blocks[MAX_BLOCKS]; /* those that are reported, in their order */
    size_t count;
    uint64_t min, max, total; /* statistics of their erase counts */
    double mean, deviation;
    uint32_t most_worn, failed_count;
    struct forecast forecast;
};

/* Reports the chosen blocks, or all if the list is empty. The report points into `flash` and
 * `wear`. */
void wear_report_of(const vnor_flash *flash, const vnor_wear *wear, const struct block_list *chosen,
                    uint64_t represents_ns, struct wear_report *report);
/* Returns `erases` as a percentage of the rated endurance, such as "12.5%". */
struct short_string wear_percent(const struct wear_report *report, uint64_t erases);
/* Returns those of "failed, weak, protected" that apply, or "". */
const char *wear_block_state(const vnor_block *block);

json_t *wear_json(const struct wear_report *report);
void wear_print_csv(const struct wear_report *report);
void wear_print_table(const struct wear_report *report);
void wear_write_html(const struct wear_report *report, FILE *page);

#endif
