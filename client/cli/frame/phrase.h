/* Values as people read them. */
#ifndef CLI_PHRASE_H
#define CLI_PHRASE_H

#include "client/cli/frame/problem.h"

#define NS_PER_MS UINT64_C(1000000)
#define NS_PER_S UINT64_C(1000000000)
#define NS_PER_DAY (86400 * NS_PER_S)

/* A few words by value, so that nobody has to free them: printf("%s", format_size(n).text). */
struct phrase {
    char text[256];
};

struct phrase phrase(const char *format, ...) PRINTF(1);
struct phrase format_size(uint64_t bytes);                    /* 64 KiB, or 100 bytes */
struct phrase format_duration(double ns);                     /* 55 ns, 800 ms or 31.2 h */
struct phrase format_seconds(uint64_t ns);                    /* 0.800000055, exactly */
struct phrase format_count(uint64_t count, const char *noun); /* 1 block, or 2 blocks */

struct time_unit {
    const char *name;
    double ns;
};

/* The unit in which format_duration() would give a duration. */
struct time_unit time_unit_of(double ns);

#endif
