#include "proto/live.h"

/* CMakeLists.txt defines VNOR_SOURCES_HASH. */
uint64_t live_layout(void) {
    return splitmix64(splitmix64(VNOR_SOURCES_HASH, sizeof(struct live)),
                      offsetof(struct live, chip.nv));
}
