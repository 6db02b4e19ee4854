#include "client/cli/reports/wear.h"

#include "client/cli/framework/output.h"
#include "client/cli/framework/parts.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

void wear_report_of(const vnor_flash *flash, const vnor_wear *wear, const struct block_list *chosen,
                    uint64_t represents_ns, struct wear_report *report) {
    *report = (struct wear_report){vnor_flash_name(flash), vnor_flash_part(flash), wear};
    report->count = min_u64(chosen->count ? chosen->count : wear->block_count, MAX_BLOCKS);
    for (size_t i = 0; i < report->count; i++) {
        const vnor_block *block = wear->blocks[chosen->count ? chosen->items[i] : i];
        report->blocks[i] = block;
        if (!i || block->erases < report->min)
            report->min = block->erases;
        if (!i || block->erases > report->max) {
            report->max = block->erases;
            report->most_worn = block->index;
        }
        report->total += block->erases;
        report->failed_count += block->failed;
    }
    double count = fmax(1, (double)report->count), squares = 0;
    report->mean = (double)report->total / count;
    for (size_t i = 0; i < report->count; i++)
        squares += pow((double)report->blocks[i]->erases - report->mean, 2);
    report->deviation = sqrt(squares / count);
    report->forecast = forecast_of(wear, report->max, report->total, represents_ns);
}

struct short_string wear_percent(const struct wear_report *report, uint64_t erases) {
    return short_printf("%.1f%%", 100 * (double)erases / report->wear->endurance);
}

const char *wear_block_state(const vnor_block *block) {
    static const char *const states[] = {
        "",       "protected",         "weak",         "weak, protected",
        "failed", "failed, protected", "failed, weak", "failed, weak, protected"};
    return states[4 * block->failed + 2 * block->weak + block->is_protected];
}

static json_t *block_json(const vnor_block *block) {
    json_t *json = json_object();
    put_number(json, "index", block->index);
    put_number(json, "offset", block->offset);
    put_number(json, "size", block->size);
    put_number(json, "erases", block->erases);
    put_flag(json, "protected", block->is_protected);
    put_flag(json, "failed", block->failed);
    put_flag(json, "weak", block->weak);
    return json;
}

static json_t *sample_json(const vnor_wear_sample *sample) {
    json_t *json = json_object();
    put_number(json, "time_ns", sample->time_ns);
    put_number(json, "total_erases", sample->total_erases);
    put_number(json, "max_erases", sample->max_erases);
    return json;
}

json_t *wear_json(const struct wear_report *report) {
    const vnor_wear *wear = report->wear;
    json_t *json = json_object();
    put_text(json, "name", report->name);
    put_text(json, "part", report->part->name);
    put_number(json, "endurance", wear->endurance);
    put_number(json, "time_ns", wear->time_ns);
    put_number(json, "min", report->min);
    put_number(json, "max", report->max);
    put_json(json, "mean", json_real(report->mean));
    put_number(json, "spread", report->max - report->min);
    put_json(json, "deviation", json_real(report->deviation));
    const struct forecast *forecast = &report->forecast;
    put_json(json, "life_left_s", forecast->life_s < 0 ? NULL : json_real(forecast->life_s));
    put_json(json, "represents_s",
             forecast->represents_ns ? json_real((double)forecast->represents_ns / 1e9) : NULL);
    json_t *blocks = put_json(json, "blocks", json_array());
    for (size_t i = 0; i < report->count; i++)
        json_array_append_new(blocks, block_json(report->blocks[i]));
    json_t *samples = put_json(json, "samples", json_array());
    for (size_t i = 0; i < wear->sample_count; i++)
        json_array_append_new(samples, sample_json(wear->samples[i]));
    return json;
}

void wear_print_csv(const struct wear_report *report) {
    puts("index,offset,size,erases,protected,failed");
    for (size_t i = 0; i < report->count; i++) {
        const vnor_block *block = report->blocks[i];
        printf("%u,%u,%u,%" PRIu64 ",%d,%d\n", block->index, block->offset, block->size,
               block->erases, block->is_protected, block->failed);
    }
}

/* The bar is scaled to the most worn block, so that uneven wear shows long before the rating. */
static struct short_string heat_bar(const struct wear_report *report, uint64_t erases) {
    static const char full[] = "########################";
    double fraction = erases ? (double)erases / (double)report->max : 0;
    return short_printf("%.*s", (int)ceil(fraction * (sizeof full - 1)), full);
}

static void print_life(const struct wear_report *report) {
    const struct forecast *forecast = &report->forecast;
    if (forecast->kind == LIFE_USED_UP) {
        printf("Life left: none; block %u has reached its rating\n", report->most_worn);
        return;
    }
    printf("Life left: %s%s %s\n", format_life(forecast).text,
           forecast->kind == LIFE_KNOWN ? "" : ";", format_basis(forecast).text);
    if (forecast->kind == LIFE_KNOWN && !forecast->represents_ns)
        puts("Device time leaves out the product's pauses, unless the workload waits for them. For "
             "the\ncalendar, say how much use this wear stands for, as in --represents 1d.");
    if (forecast->most_s > 0)
        printf("It rests on only %" PRIu64 " erases of block %u, so it may be %s to %s.\n",
               report->max, report->most_worn, format_duration(forecast->least_s * 1e9).text,
               format_duration(forecast->most_s * 1e9).text);
    if (forecast->kind == LIFE_KNOWN && forecast->represents_ns && counts_were_set(report->wear))
        puts("The erase counts that 'vnor age' has set count as a part of that wear.");
}

/* A row of the table is one block, or several neighbours of one size and state. */
struct row {
    uint32_t first, last; /* indexes into the report's blocks */
    uint64_t min, max;
};

/* A row takes neighbours with the same count, and any others up to the next multiple of `span`. */
static struct row row_from(const struct wear_report *report, uint32_t first, uint32_t span) {
    const vnor_block *head = report->blocks[first];
    struct row row = {first, first, head->erases, head->erases};
    for (; report->count > MAX_LISTED_BLOCKS && row.last + 1 < report->count; row.last++) {
        const vnor_block *next = report->blocks[row.last + 1];
        bool is_equal = next->erases == row.min && next->erases == row.max;
        if (next->size != head->size || next->index != report->blocks[row.last]->index + 1 ||
            strcmp(wear_block_state(next), wear_block_state(head)) != 0 ||
            (!is_equal && next->index / span != head->index / span))
            break;
        row.min = min_u64(row.min, next->erases);
        row.max = max_u64(row.max, next->erases);
    }
    return row;
}

/* Rows hold unequal counts only if there would be too many of them otherwise. */
static uint32_t choose_span(const struct wear_report *report) {
    enum { MAX_EXACT_ROWS = 64, COARSE_ROWS = 32 };
    size_t rows = 0;
    for (uint32_t first = 0; first < report->count; first = row_from(report, first, 1).last + 1)
        rows++;
    bool is_exact = rows <= MAX_EXACT_ROWS || report->count <= MAX_LISTED_BLOCKS;
    return is_exact ? 1 : (report->count + COARSE_ROWS - 1) / COARSE_ROWS;
}

void wear_print_table(const struct wear_report *report) {
    struct table table = {"rlrrrll"};
    table_row(&table, "Block\tOffset\tSize\tErases\tRating\tHeat");
    uint32_t span = choose_span(report);
    for (uint32_t first = 0; first < report->count;) {
        const vnor_block *block = report->blocks[first];
        struct row row = row_from(report, first, span);
        table_row(&table, "%s\t0x%0*X\t%s\t%s%" PRIu64 "\t%s\t%s\t%s",
                  format_block_range(block->index, report->blocks[row.last]->index).text,
                  offset_digits(report->part), block->offset, format_size(block->size).text,
                  row.min < row.max ? short_printf("%" PRIu64 "-", row.min).text : "", row.max,
                  wear_percent(report, row.max).text, heat_bar(report, row.max).text,
                  wear_block_state(block));
        first = row.last + 1;
    }
    table_print(&table);
    if (span > 1)
        printf("\nBlock %u is the most worn. --csv lists every block.", report->most_worn);
    printf("\nErases: minimum %" PRIu64 ", maximum %" PRIu64 ", mean %.1f, spread %" PRIu64
           "; rated for %u\n",
           report->min, report->max, report->mean, report->max - report->min,
           report->wear->endurance);
    print_life(report);
}
