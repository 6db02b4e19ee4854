/* A test can reach the board's chip for what no driver does, such as marks and power cycles. */
#ifndef BOARD_VNOR_H
#define BOARD_VNOR_H

#include <vnor.h>

/* Opens the chip at the first call. */
vnor_flash *board_chip(void);
/* Ends the program at any error, including a power cut: on a board, the processor would lose power
 * with the chip. */
void must(vnor_status status);

#endif
