/* The options that the commands on firmware files have in common. */
#ifndef CLI_FIRMWARE_OPTIONS_H
#define CLI_FIRMWARE_OPTIONS_H

#include "client/cli/firmware/format.h"
#include "client/cli/frame/command.h"

/* --format, --base and --swap-bytes. */
extern const struct parameter file_parameters[];

/* The format that --format names, or NULL without that option. */
int option_format(const struct call *call, const struct format **out);

/* What a command works on: the chip's array, or with --extended its Extended Block. */
struct area {
    uint32_t size;
    bool is_extended;
    char name[128];
};

int option_area(const struct call *call, struct area *out);

#endif
