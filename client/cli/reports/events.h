/* Writes events as lines of text, as JSON, or as a Value Change Dump. */
#ifndef CLI_REPORTS_EVENTS_H
#define CLI_REPORTS_EVENTS_H

#include "client/cli/framework/values.h"
#include "vnor.h"

#include <jansson.h>
#include <stdio.h>

void event_print(FILE *file, const vnor_event *event);
/* Prints a line of a list of findings, which starts with the severity. */
void finding_print(FILE *file, const vnor_event *finding);
/* Returns a new JSON object. */
json_t *event_json(const vnor_event *event);

/* ---- Waveforms ------------------------------------------------------------------------------- */

/* Writes a Value Change Dump (IEEE 1364). Decoded words use GTKWave's string extension. */
struct vcd {
    FILE *file;
    bool has_pins, has_wp;
    uint32_t cycle_ns;
    uint64_t now_ns; /* the last time written, which must never decrease */
    bool started;
    /* These hold the state before the first event, if it is `known`. */
    vnor_level levels[VNOR_PIN_E + 1];
    uint32_t supply_mv;
    bool ready, known;
};

/*
 * Writes the header. If `from_now`, the pins start as `info` has them. Otherwise E, G and W start
 * high, and each other pin is unknown until an event sets it.
 */
void vcd_begin(struct vcd *vcd, FILE *file, const vnor_part *part, const vnor_info *info,
               bool from_now);
void vcd_put(struct vcd *vcd, const vnor_event *event);
void vcd_end(struct vcd *vcd);

#endif
