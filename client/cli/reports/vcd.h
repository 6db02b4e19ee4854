/* Events as a Value Change Dump (IEEE 1364), with GTKWave's strings for the decoded words. */
#ifndef CLI_VCD_H
#define CLI_VCD_H

#include "vnor.h"

#include <stdio.h>

struct vcd {
    FILE *file;
    bool has_pins, has_wp;
    uint32_t cycle_ns;
    uint64_t now_ns; /* the last time written; a dump's time never falls */
    bool started;
    /* How the pins stand before the first event. */
    vnor_level levels[VNOR_PIN_E + 1];
    uint32_t supply_mv;
    bool ready, known;
};

/* Unless the events start `from_now`, a pin is unknown until one of them sets it. */
void vcd_begin(struct vcd *vcd, FILE *file, const vnor_part *part, const vnor_info *info,
               bool from_now);
void vcd_put(struct vcd *vcd, const vnor_event *event);
void vcd_end(struct vcd *vcd);

#endif
