#include "proto/shared_state.h"

/* CMakeLists.txt defines VNOR_SOURCES_HASH. */
uint64_t shared_state_layout(void) {
    return splitmix64(splitmix64(VNOR_SOURCES_HASH, sizeof(struct shared_state)),
                      offsetof(struct shared_state, chip.nv));
}
