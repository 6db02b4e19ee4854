#include "client/cli/framework/short_string.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

struct short_string short_printf(const char *format, ...) {
    struct short_string result;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(result.text, sizeof result.text, format, arguments);
    va_end(arguments);
    return result;
}

struct short_string format_size(uint64_t bytes) {
    if (bytes && bytes % (1 << 20) == 0)
        return short_printf("%" PRIu64 " MiB", bytes >> 20);
    if (bytes && bytes % (1 << 10) == 0)
        return short_printf("%" PRIu64 " KiB", bytes >> 10);
    return format_count(bytes, "byte");
}

struct time_unit time_unit_of(double ns) {
    static const struct time_unit units[] = {
        {"years", NS_PER_YEAR},
        {"days", NS_PER_DAY},
        {"h", 3600.0 * NS_PER_S},
        {"min", 60.0 * NS_PER_S},
        {"s", NS_PER_S},
        {"ms", NS_PER_MS},
        {"us", 1000},
        {"ns", 1},
    };
    const struct time_unit *unit = units;
    /* Units above seconds start at two of them, because 90 s is clearer than 1.5 min. */
    while (unit->ns > 1 && ns < unit->ns * (unit->ns > NS_PER_S ? 2 : 1))
        unit++;
    return *unit;
}

struct short_string format_duration(double ns) {
    if (ns == NS_PER_DAY || ns == NS_PER_YEAR)
        return short_printf(ns == NS_PER_DAY ? "1 day" : "1 year");
    struct time_unit unit = time_unit_of(ns);
    double number = ns / unit.ns;
    return short_printf(number < 100 ? "%.3g %s" : "%.0f %s", number, unit.name);
}

struct short_string format_seconds(uint64_t ns) {
    return short_printf("%" PRIu64 ".%09" PRIu64, ns / NS_PER_S, ns % NS_PER_S);
}

struct short_string format_count(uint64_t count, const char *noun) {
    return short_printf("%" PRIu64 " %s%s", count, noun, count == 1 ? "" : "s");
}
