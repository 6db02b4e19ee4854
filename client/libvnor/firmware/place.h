/* Moves a file's bytes from its own addresses to their offsets in a chip. */
#ifndef LIBVNOR_FIRMWARE_PLACE_H
#define LIBVNOR_FIRMWARE_PLACE_H

#include "client/libvnor/firmware/reader.h"

/* Where the chip lies among the file's byte addresses. */
struct placement {
    bool is_raw;
    uint64_t base, offset; /* A byte goes to `address + offset - base` on the bus. */
    uint64_t span;       /* the bytes that the chip takes on the bus: twice its size in one lane */
    uint64_t start, end; /* the file's addresses that fall into the span */
};

/* Returns the span of a chip. A `chip_size` of 0 stands for the largest that offsets allow. */
uint64_t chip_span(const vnor_firmware_options *options, uint32_t chip_size);
vnor_status placement_find(struct reader *reader, bool is_raw, uint64_t span,
                           struct placement *out);
/* With the option `crop`, leaves out what lies outside the chip, unless that is all of it. It comes
 * before the image is normalized, so that overlaps outside the chip do not matter. */
void placement_crop(struct reader *reader, const struct placement *placement);
/* Gives a normalized image the chip's offsets, or fails with the options that would make it fit. */
vnor_status placement_apply(struct reader *reader, const struct placement *placement);

#endif
