/* Tells from a file's content and name what kind of file it is. */
#ifndef LIBVNOR_FIRMWARE_DETECT_H
#define LIBVNOR_FIRMWARE_DETECT_H

#include "client/libvnor/firmware/format.h"

/*
 * Returns the file's format by its content, even if that is damaged, or else by its extension. The
 * default is raw binary. `dump_size` is the size that a dump of the whole chip would have. It
 * leaves a notice where the choice is doubtful.
 */
const struct format *detect_format(struct reader *reader, uint64_t dump_size);
/* Returns what a file looks like that is rarely meant for a chip as it is, such as "a gzip file";
 * or NULL. */
const char *detect_wrapping(const struct reader *reader);

#endif
