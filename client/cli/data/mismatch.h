/* Explains a failed `vnor verify`. */
#ifndef CLI_DATA_MISMATCH_H
#define CLI_DATA_MISMATCH_H

#include "client/cli/framework/selection.h"
#include "vnor-firmware.h"

/* Adds to the recorded error how much of the chip differs from the file, where, and whether the
 * bytes of each word are merely swapped. It uses no bus cycle, except on the Extended Block. */
void explain_mismatch(const struct invocation *invocation, const struct area *area,
                      const vnor_firmware *firmware);

#endif
