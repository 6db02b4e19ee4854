/* Times and durations are nanoseconds in a uint64_t. */
#ifndef LIB_BASE_TIME_H
#define LIB_BASE_TIME_H

#include "lib/base/numbers.h"

#define US(n) ((uint64_t)(n)*1000)
#define MS(n) (US(n) * 1000)
#define SECONDS(n) (MS(n) * 1000)

#define NEVER UINT64_MAX
#define MAX_TIME_NS ((uint64_t)INT64_MAX) /* 292 years; device time stops here */

/* Adds a duration to a time. The result is at most MAX_TIME_NS. */
static inline uint64_t saturating_add(uint64_t time_ns, uint64_t duration_ns) {
    return min_u64(time_ns + min_u64(duration_ns, MAX_TIME_NS), MAX_TIME_NS);
}

#endif
