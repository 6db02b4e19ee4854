/* Formats sizes, durations and counts for people to read. */
#ifndef CLI_FRAMEWORK_SHORT_STRING_H
#define CLI_FRAMEWORK_SHORT_STRING_H

#include "client/cli/framework/error.h"

#define NS_PER_MS UINT64_C(1000000)
#define NS_PER_S UINT64_C(1000000000)
#define NS_PER_DAY (86400 * NS_PER_S)
#define NS_PER_YEAR (365.25 * NS_PER_DAY)

/*
 * A string that is returned by value, so that nobody has to free it, as in printf("%s",
 * format_size(n).text).
 */
struct short_string {
    char text[256];
};

/* Formats like printf(), and cuts off what does not fit. */
struct short_string short_printf(const char *format, ...) PRINTF(1);
struct short_string format_size(uint64_t bytes);                    /* 64 KiB, or 100 bytes */
struct short_string format_duration(double ns);                     /* 55 ns, 800 ms or 31.2 h */
struct short_string format_seconds(uint64_t ns);                    /* 0.800000055, exactly */
struct short_string format_count(uint64_t count, const char *noun); /* 1 block, or 2 blocks */

struct time_unit {
    const char *name;
    double ns;
};

/* Returns the unit that format_duration() would use for a duration. */
struct time_unit time_unit_of(double ns);

#endif
