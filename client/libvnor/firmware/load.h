/* Takes a firmware file through all the steps from its bytes to a chip's offsets. */
#ifndef LIBVNOR_FIRMWARE_LOAD_H
#define LIBVNOR_FIRMWARE_LOAD_H

#include "client/libvnor/firmware/format.h"

/* Detects the format if `*format` is NULL, and leaves the reader with a normalized image or with an
 * error that names the file. The caller frees the image, even after a failure. */
vnor_status firmware_load(struct reader *reader, const struct format **format, uint32_t chip_size);

#endif
