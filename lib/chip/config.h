/* A chip's configuration is the options that it was created with. Only the clock and its
 * speed can change. */
#ifndef LIB_CHIP_CONFIG_H
#define LIB_CHIP_CONFIG_H

#include "lib/base/error.h"
#include "lib/base/splitmix.h"
#include "lib/part/part.h"

/* This lists every option but the part, as X(type, name). The name is the same in chip_config, in
 * vnor_options and in the protocol's Options message. The conversions among the three, and the
 * store's list of fields, are made from this list. Its order and types belong to the stored formats
 * (docs/storage.md). */
#define CHIP_OPTIONS(X)                                                                            \
    X(uint8_t, width)                                                                              \
    X(uint8_t, clock)                                                                              \
    X(double, speed)                                                                               \
    X(uint8_t, timing)                                                                             \
    X(uint16_t, grade_ns)                                                                          \
    X(uint64_t, seed)                                                                              \
    X(uint32_t, endurance)                                                                         \
    X(uint8_t, decode)                                                                             \
    X(uint16_t, maker)                                                                             \
    X(uint16_t, device)                                                                            \
    X(uint8_t, unstable)                                                                           \
    X(uint8_t, factory_locked)                                                                     \
    X(uint8_t, silent_overwrite)                                                                   \
    X(uint8_t, adverse)

/* Copies one option from `*from` to `*to`, as in CHIP_OPTIONS(COPY_OPTION). */
#define COPY_OPTION(type, name) to->name = (type)from->name;
#define DECLARE_OPTION(type, name) type name;

/* These are vnor_options that have been checked, with the defaults filled in. */
struct chip_config {
    CHIP_OPTIONS(DECLARE_OPTION)
    struct part part;
};

/* Checks a user's options, and fills `config` from them. */
vnor_status config_from_options(struct chip_config *config, const vnor_options *options,
                                struct error *error);
/* The result points at the name of the part in `from`. */
vnor_options config_to_options(const struct chip_config *from);
/* Checks a configuration that came from a file or another process. */
vnor_status config_check(const struct chip_config *config, struct error *error);
/* Fails with VNOR_E_UNSUPPORTED, and says that `what` needs it, unless a chip has the option
 * `unstable`. */
vnor_status require_unstable(bool is_unstable, const char *what, struct error *error);
/* These two return the sizes in bytes of the array and of the auxiliary memory. */
size_t config_cells_size(const struct chip_config *config);
size_t config_aux_size(const struct chip_config *config);

/* Each use of a chip's seed has its own random sequence. Stored chips depend on these numbers. */
enum seed_use {
    SEED_RANDOM = 1,
    SEED_SECURITY_CODE = 2,
    SEED_FACTORY_NUMBER = 3,
    SEED_LIFE = 4,
    SEED_WORN_BITS = 5,
    SEED_LEAKS = 6,
    SEED_PATTERN = 7,
    SEED_TEAR = 8,
    SEED_WEAK = 9,
    SEED_SLOW_OPERATIONS = 10,
    SEED_PACE = 11,
};

/* Returns the number at `index` in the random sequence for one use. */
static inline uint64_t seeded(const struct chip_config *config, enum seed_use use, uint64_t index) {
    return splitmix64(splitmix64(config->seed, use), index);
}

#endif
