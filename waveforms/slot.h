/* Reading one step of the scan: which COM is selected, and which pixels of its row are on. */
#ifndef SEGSIM_WAVEFORMS_SLOT_H
#define SEGSIM_WAVEFORMS_SLOT_H

#include <segsim/event.h>

#define SEGSIM_NO_SLOT SEGSIM_COMS

/* The one COM in use that is at a rail. A chip that is not scanning has all of them there, which
 * in static mode cannot be told from a slot with every pixel off. */
static inline unsigned segsim_selected_com(const segsim_levels *pins, unsigned backplanes) {
    unsigned selected = SEGSIM_NO_SLOT;
    for (unsigned com = 0; com < backplanes && com < SEGSIM_COMS; com++) {
        if (pins->com[com] == 0 || pins->com[com] == SEGSIM_LEVEL_VDD) {
            if (selected != SEGSIM_NO_SLOT) {
                return SEGSIM_NO_SLOT;
            }
            selected = com;
        }
    }
    return selected;
}

/* The level of a SEG whose pixel is on in that COM's slot. */
static inline uint8_t segsim_lit_level(const segsim_levels *pins, unsigned selected) {
    return (uint8_t)(SEGSIM_LEVEL_VDD - pins->com[selected]);
}

#endif
