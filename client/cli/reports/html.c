#include "client/cli/reports/html.h"

#include "client/cli/framework/output.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static const char common_style[] =
    ":root{color-scheme:light dark;--page:#f4f5f7;--card:#fff;--ink:#1c2330;--soft:#5f6b7d;"
    "--line:#e1e5eb;--most:#c8402f;--mean:#2f6fbd}\n"
    "@media(prefers-color-scheme:dark){:root{--page:#12161d;--card:#1b212b;--ink:#e7ebf1;"
    "--soft:#97a3b5;--line:#2e3745;--most:#f2795f;--mean:#6aa7ee}}\n"
    "*{box-sizing:border-box}\n"
    "body{margin:0 auto;max-width:1040px;padding:24px 20px;background:var(--page);"
    "color:var(--ink);font:14px/1.4 system-ui,sans-serif;font-variant-numeric:tabular-nums}\n"
    "h1{margin:0;font-size:24px;overflow-wrap:anywhere}h2{margin:0;font-size:15px}\n"
    "p,dt,small,.key{margin:0;color:var(--soft)}small,dt,.key{font-size:12px}\n"
    "section,dl div{background:var(--card);border:1px solid var(--line);border-radius:10px;"
    "padding:12px 16px}section{margin-top:12px}\n"
    "section header{display:flex;flex-wrap:wrap;gap:4px 16px;justify-content:space-between;"
    "align-items:center;margin-bottom:10px}\n"
    "dl{display:grid;grid-template-columns:repeat(auto-fit,minmax(150px,1fr));gap:12px;"
    "margin:16px 0 0}dd{margin:0}dd b{display:block;font-size:22px}\n"
    ".key{display:flex;gap:6px;align-items:center}.key i{width:18px;height:3px;margin-left:8px}\n"
    "svg{display:block;width:100%}svg text{fill:var(--soft);font-size:12px}\n"
    "svg line{stroke:var(--line)}\n";

void html_text(FILE *page, const char *text) {
    while (*text) {
        size_t length = printable_length(text);
        if (strchr("<>&\"'\t\n", *text))
            fprintf(page, "&#%d;", *text);
        else if (length)
            fwrite(text, 1, length, page);
        else
            fprintf(page, "\\x%02x", (uint8_t)*text);
        text += length ? length : 1;
    }
}

void html_begin(FILE *page, const char *title, const char *name, const char *style) {
    fprintf(page,
            "<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n"
            "<meta name=viewport content=\"width=device-width,initial-scale=1\">\n<title>%s ",
            title);
    html_text(page, name);
    fprintf(page, "</title>\n<style>\n%s%s</style>\n<h1>%s ", common_style, style, title);
    html_text(page, name);
    fputs("</h1>\n", page);
}

void html_figure(FILE *page, const char *title, const char *value, const char *caption) {
    fprintf(page, "<div><dt>%s</dt><dd><b>%s</b><small>%s</small></dd></div>\n", title, value,
            caption);
}

struct short_string with_commas(uint64_t number) {
    if (number < 1000)
        return short_printf("%" PRIu64, number);
    return short_printf("%s,%03" PRIu64, with_commas(number / 1000).text, number % 1000);
}

double tick_interval(double range, int ticks) {
    double interval = pow(10, floor(log10(range / ticks))), needed = range / ticks / interval;
    if (needed <= 1)
        return interval;
    if (needed <= 2)
        return 2 * interval;
    return needed <= 5 ? 5 * interval : 10 * interval;
}
