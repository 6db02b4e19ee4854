/*
 * A keyframe is the whole state of a replay at one place in a recording, so a replay can start from
 * there. It holds the chip's memory as a table of stored pages, which keyframes share. Restoring
 * one rewrites only the pages that differ from what the chip holds.
 */
#ifndef RECORDING_KEYFRAMES_H
#define RECORDING_KEYFRAMES_H

#include "recording/file.h"

/* How far a replay has come. */
struct playhead {
    uint64_t operations; /* how many have started */
    uint64_t marks, marks_size, last_mark_size;
    struct file_position position;
};

/* This says which stored page each page of a chip's locations equals, if any. */
struct page_table {
    uint32_t *pages;
    uint32_t count, changed_count;
};

/* Makes a table in which every page has changed. The caller frees `pages`. */
vnor_status page_table_init(struct page_table *table, const struct part *part, struct error *error);
void page_table_forget(struct page_table *table);
/* Notes the pages that a change of the chip writes to. The change is not trusted. */
void page_table_note(struct page_table *table, const struct part *part,
                     const struct change *change);

struct keyframes {
    struct spool index; /* each one's count of operations */
    struct spool frames, pages;
};

vnor_status keyframe_save(struct keyframes *keyframes, const struct device *device,
                          struct page_table *table, const struct playhead *playhead,
                          struct error *error);
/* Restores the last keyframe before `operation` starts. For 0, that is the first keyframe. */
vnor_status keyframe_restore(const struct keyframes *keyframes, uint64_t operation,
                             const struct device *device, struct page_table *table,
                             struct playhead *playhead, struct error *error);

#endif
