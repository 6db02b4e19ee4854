/* With VNOR_BREAK, a call that has caused a chosen finding stops the program before it returns. */
#ifndef LIBVNOR_BREAK_H
#define LIBVNOR_BREAK_H

#include "lib/report/breakpoint.h"

/* Prints the breakpoint's hit and forgets it. It then stops in the debugger if there is one, and
 * otherwise aborts. The caller must not hold the spinlock. */
__attribute__((cold, noinline)) void break_at_hit(struct breakpoint *breakpoint);

#endif
