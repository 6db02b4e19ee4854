/* A player replays a recording on a chip, and so builds the chip that a power cut would have left.
 */
#ifndef RECORDING_PLAYER_H
#define RECORDING_PLAYER_H

#include "lib/chip/replay.h"
#include "recording/recording.h"

/* What a cut has hit. */
struct hit {
    struct chip_cut cut; /* with its operation counted from the start of the recording */
    bool is_at_start;    /* There is no cut, and nothing has been replayed. */
    bool is_erase;
    struct cell_program program;
    uint32_t block;
    uint32_t suspended_block; /* that of an erase which the cut has torn as well, or NO_BLOCK */
    struct playhead playhead;
};

struct player {
    const struct recording *recording;
    struct device device;
    struct page_table *table; /* It follows what the replay writes. */
    struct file_reader reader;
    struct hit hit; /* Its playhead is how far the replay has come. */
};

/* Sets a player up for the chip and the memory of `target`, whose callbacks it does not use.
 * `table` must describe that memory, and be of the same recording. */
void player_init(struct player *player, const struct recording *recording,
                 const struct device *target, struct page_table *table);

/* These are the two halves of replaying one change. The first reads it into
 * `reader.position.last`, checks it, and lets time pass up to it. The second makes it, and must be
 * left out if the power has been cut by then. */
vnor_status player_read(struct player *player, const uint8_t **data, struct error *error);
vnor_status player_apply(struct player *player, const uint8_t *data, struct error *error);

/* Builds the chip with which a finished recording starts. */
vnor_status player_rewind(struct player *player, struct error *error);
/* Fails unless a finished recording can be cut there. */
vnor_status player_check_cut(const struct recording *recording, const struct chip_cut *cut,
                             struct error *error);
/* Builds the chip that such a cut leaves, powered up again, and fills `player->hit`. A cut of the
 * kind VNOR_CUT_NONE comes at the end of the recording. */
vnor_status player_cut(struct player *player, const struct chip_cut *cut, struct error *error);

enum { HIT_TEXT_SIZE = 1280 };

/* Puts the hit into words (describe.c). */
vnor_status player_describe(const struct player *player, char text[HIT_TEXT_SIZE],
                            struct error *error);

#endif
