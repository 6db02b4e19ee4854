/* Writes the wear report as one HTML page, which has no script and loads nothing. */
#include "client/cli/framework/parts.h"
#include "client/cli/reports/html.h"
#include "client/cli/reports/wear.h"

#include <math.h>

static const char style[] =
    ".key .ramp{width:140px;height:8px;margin:0;border-radius:4px}\n"
    ".strip{display:flex;gap:1px;height:18px;border-radius:4px;overflow:hidden}\n"
    ".ends{display:flex;justify-content:space-between;margin:2px 0 10px}\n"
    "ol{display:grid;grid-template-columns:repeat(auto-fill,minmax(92px,1fr));gap:5px;margin:0;"
    "padding:0;list-style:none}\n"
    "li{min-height:66px;padding:6px 8px;border-radius:6px;font-size:11px}\n"
    "li span{display:flex;justify-content:space-between}li b{display:block;font-size:15px}\n"
    "li.failed{outline:2px solid var(--most);outline-offset:1px}\n"
    ".cells{display:grid;grid-template-columns:auto repeat(64,1fr);gap:1px;align-items:center}\n"
    ".cells i{aspect-ratio:1}.cells small{padding-right:6px;text-align:right;line-height:1}\n"
    ".cells .failed{outline:2px solid var(--most);z-index:1}\n"
    "svg .rating{stroke:var(--soft);stroke-dasharray:5 4}\n"
    "svg polyline{fill:none;stroke-width:2.5;stroke-linejoin:round}\n";

/* These colours run from cold to hot. Each is darker than the last, so they work in grey too. */
static const uint8_t ramp[][3] = {
    {253, 243, 212}, {251, 201, 112}, {240, 138, 66}, {200, 64, 47}, {110, 22, 62}};
enum { HOTTEST = COUNT_OF(ramp) - 1 };

/* These are the chart's dimensions, in the units of its SVG view box. */
enum { WIDTH = 968, HEIGHT = 240, LEFT = 72, RIGHT = 940, TOP = 12, BOTTOM = 212, TICKS = 5 };

static struct short_string colour(double heat) {
    double position = heat * HOTTEST;
    size_t low = (size_t)fmin(position, HOTTEST - 1);
    struct short_string hex = {"#"};
    for (size_t i = 0; i < 3; i++) {
        double mixed = ramp[low][i] + (position - (double)low) * (ramp[low + 1][i] - ramp[low][i]);
        hex = short_printf("%s%02lx", hex.text, lround(mixed));
    }
    return hex;
}

static struct short_string heat_style(const struct wear_report *report, uint64_t erases) {
    if (!erases)
        return short_printf("background:var(--line);color:var(--soft)");
    double heat = (double)erases / (double)report->max;
    return short_printf("background:%s;color:%s", colour(heat).text,
                        heat > 0.66 ? "#fff" : "#24160c");
}

static void write_figures(const struct wear_report *report, FILE *page) {
    fputs("<dl>\n", page);
    html_figure(page, "Maximum", with_commas(report->max).text,
                short_printf("block %u, %s of rating", report->most_worn,
                             wear_percent(report, report->max).text)
                    .text);
    html_figure(page, "Mean", with_commas((uint64_t)llround(report->mean)).text,
                short_printf("%s erases in all", with_commas(report->total).text).text);
    html_figure(page, "Spread", with_commas(report->max - report->min).text,
                short_printf("the minimum is %s", with_commas(report->min).text).text);
    html_figure(page, "Failed blocks", with_commas(report->failed_count).text,
                short_printf("of %zu", report->count).text);
    html_figure(page, "Life left", format_life(&report->forecast).text,
                format_basis(&report->forecast).text);
    fputs("</dl>\n", page);
}

static void write_tile(const struct wear_report *report, const vnor_block *block, FILE *page) {
    const char *state = wear_block_state(block);
    struct short_string offset = short_printf("0x%0*X", offset_digits(report->part), block->offset);
    fprintf(page,
            "<li%s style=\"%s\" title=\"at %s, %s of rating\">"
            "<span><strong>%u</strong>%s</span><b>%s</b>%s</li>\n",
            block->failed || block->weak ? " class=failed" : "",
            heat_style(report, block->erases).text, offset.text,
            wear_percent(report, block->erases).text, block->index, format_size(block->size).text,
            with_commas(block->erases).text, *state ? state : offset.text);
}

/* Writes a strip that is to scale, and a tile for each block. */
static void write_tiles(const struct wear_report *report, FILE *page) {
    const vnor_block *const *blocks = report->blocks, *last = blocks[report->count - 1];
    fputs("<div class=strip>", page);
    for (size_t i = 0; i < report->count; i++)
        fprintf(page, "<i title=\"block %u\" style=\"flex:%u;%s\"></i>\n", blocks[i]->index,
                blocks[i]->size, heat_style(report, blocks[i]->erases).text);
    fprintf(page, "</div><small class=ends><span>0x%06X</span><span>0x%06X</span></small>\n<ol>\n",
            blocks[0]->offset, last->offset + last->size - 1);
    for (size_t i = 0; i < report->count; i++)
        write_tile(report, report->blocks[i], page);
    fputs("</ol>", page);
}

/* Failed blocks come first, then weak ones, and then the others by their counts. */
static bool is_worse(const vnor_block *block, const vnor_block *other) {
    if (block->failed != other->failed)
        return block->failed;
    if (block->weak != other->weak)
        return block->weak;
    return block->erases != other->erases ? block->erases > other->erases
                                          : block->index < other->index;
}

/* Returns the worst block after `last`, which is NULL at first. */
static const vnor_block *next_worst(const struct wear_report *report, const vnor_block *last) {
    const vnor_block *worst = NULL;
    for (size_t i = 0; i < report->count; i++)
        if ((!last || is_worse(last, report->blocks[i])) &&
            (!worst || is_worse(report->blocks[i], worst)))
            worst = report->blocks[i];
    return worst;
}

/* Writes a small square for each of many blocks, and tiles for only the worst. */
static void write_squares(const struct wear_report *report, FILE *page) {
    enum { COLUMNS = 64 /* as in the style */, TILES = 18 };
    fputs("<div class=cells>", page);
    for (size_t i = 0; i < report->count; i++) {
        const vnor_block *block = report->blocks[i];
        const char *state = wear_block_state(block);
        if (i % COLUMNS == 0)
            fprintf(page, "<small>%u</small>", block->index);
        fprintf(page, "<i%s title=\"block %u at 0x%0*X: %s%s%s\" style=\"%s\"></i>\n",
                block->failed || block->weak ? " class=failed" : "", block->index,
                offset_digits(report->part), block->offset, with_commas(block->erases).text,
                *state ? ", " : "", state, heat_style(report, block->erases).text);
    }
    fputs("</div></section>\n<section><header><h2>Most worn blocks</h2></header><ol>\n", page);
    const vnor_block *block = NULL;
    for (int i = 0; i < TILES && (block = next_worst(report, block)); i++)
        write_tile(report, block, page);
    fputs("</ol>", page);
}

static void write_map(const struct wear_report *report, FILE *page) {
    fputs("<section><header><h2>Erases by block</h2><span class=key>0<i class=ramp "
          "style=\"background:linear-gradient(90deg",
          page);
    for (size_t i = 0; i < COUNT_OF(ramp); i++)
        fprintf(page, ",%s", colour((double)i / HOTTEST).text);
    fprintf(page, ")\"></i>%s</span></header>\n", with_commas(report->max ? report->max : 1).text);
    if (report->count > MAX_LISTED_BLOCKS)
        write_squares(report, page);
    else
        write_tiles(report, page);
    fputs("</section>\n", page);
}

struct axes {
    double end_ns, top;
};

static double x_of(const struct axes *axes, double time_ns) {
    return LEFT + (RIGHT - LEFT) * time_ns / axes->end_ns;
}

static double y_of(const struct axes *axes, double erases) {
    return BOTTOM - (BOTTOM - TOP) * erases / axes->top;
}

/* Returns a sample of the history, or the present state for the index after the last. */
static vnor_wear_sample sample_at(const struct wear_report *report, size_t index) {
    if (index < report->wear->sample_count)
        return *report->wear->samples[index];
    return (vnor_wear_sample){report->wear->time_ns, report->total, report->max};
}

static struct axes write_axes(const struct wear_report *report, FILE *page) {
    struct axes axes = {.end_ns = TICKS, .top = TICKS};
    for (size_t i = 0; i <= report->wear->sample_count; i++) {
        axes.end_ns = fmax(axes.end_ns, (double)sample_at(report, i).time_ns);
        axes.top = fmax(axes.top, (double)sample_at(report, i).max_erases);
    }
    double rating = report->wear->endurance;
    /*
     * The axis includes the rating only if it is near, since a distant one would flatten the
     * curves.
     */
    axes.top = rating < 3 * axes.top ? fmax(axes.top, rating) : axes.top;
    double interval = tick_interval(axes.top, TICKS);
    int ticks = (int)ceil(axes.top / interval);
    axes.top = ticks * interval;
    for (int i = 0; i <= ticks; i++) {
        double y = y_of(&axes, i * interval);
        fprintf(page,
                "<line x1=\"%d\" x2=\"%d\" y1=\"%.1f\" y2=\"%.1f\"/>"
                "<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%s</text>\n",
                LEFT, RIGHT, y, y, LEFT - 8, y + 4, with_commas((uint64_t)(i * interval)).text);
    }
    struct time_unit unit = time_unit_of(axes.end_ns);
    interval = tick_interval(axes.end_ns / unit.ns, TICKS);
    for (int i = 0; i * interval * unit.ns <= axes.end_ns; i++)
        fprintf(page, "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%g</text>\n",
                x_of(&axes, i * interval * unit.ns), BOTTOM + 20, i * interval);
    fprintf(page, "<text x=\"%d\" y=\"%d\" text-anchor=\"end\">%s</text>\n", LEFT - 16, BOTTOM + 20,
            unit.name);
    if (rating <= axes.top)
        fprintf(page,
                "<line class=\"rating\" x1=\"%d\" x2=\"%d\" y1=\"%.1f\" y2=\"%.1f\"/>"
                "<text x=\"%d\" y=\"%.1f\">rating</text>\n",
                LEFT, RIGHT, y_of(&axes, rating), y_of(&axes, rating), LEFT + 6,
                y_of(&axes, rating) + 15);
    return axes;
}

static void write_curve(const struct wear_report *report, const struct axes *axes, bool of_mean,
                        FILE *page) {
    const char *ink = of_mean ? "var(--mean)" : "var(--most)";
    double x = 0, y = 0;
    fprintf(page, "<polyline stroke=\"%s\" points=\"", ink);
    for (size_t i = 0; i <= report->wear->sample_count; i++) {
        vnor_wear_sample sample = sample_at(report, i);
        x = x_of(axes, (double)sample.time_ns);
        y = y_of(axes, of_mean ? (double)sample.total_erases / report->part->block_count
                               : (double)sample.max_erases);
        fprintf(page, "%.1f,%.1f ", x, y);
    }
    fprintf(page, "\"/><circle cx=\"%.1f\" cy=\"%.1f\" r=\"4\" fill=\"%s\"/>\n", x, y, ink);
}

static void write_chart(const struct wear_report *report, FILE *page) {
    fprintf(page,
            "<section><header><h2>Erases over device time</h2><span class=key>"
            "<i style=\"background:var(--most)\"></i>most worn block"
            "<i style=\"background:var(--mean)\"></i>mean</span></header>\n"
            "<svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"Erases over device time\">\n",
            WIDTH, HEIGHT);
    struct axes axes = write_axes(report, page);
    write_curve(report, &axes, true, page);
    write_curve(report, &axes, false, page);
    fputs("</svg></section>\n", page);
}

void wear_write_html(const struct wear_report *report, FILE *page) {
    html_begin(page, "Wear of", report->name, style);
    fprintf(page, "<p>%s, %s, rated for %s erases a block, after %s of device time</p>\n",
            report->part->name, format_size(report->part->size).text,
            with_commas(report->wear->endurance).text,
            format_duration((double)report->wear->time_ns).text);
    write_figures(report, page);
    write_map(report, page);
    if (report->count == report->wear->block_count) /* The history is the whole chip's. */
        write_chart(report, page);
    fputs("</html>\n", page);
}
