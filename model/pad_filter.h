/* The SCL and SDA pads: straight through on the 9792 family, a spike filter on the 8576. */
#ifndef SEGSIM_MODEL_PAD_FILTER_H
#define SEGSIM_MODEL_PAD_FILTER_H

#include "model/bus_framing.h"

/* The pins, with the chip's own pull on SDA. */
static inline unsigned pad_lines(const segsim_core *chip) {
    const bool pulled = chip->target.pulls_sda && !chip->passive;
    return chip->pins & (pulled ? SEGSIM_PIN_SCL : BUS_PINS);
}

static inline void pad_pass_unfiltered(segsim_core *chip) {
    const bool scl = (chip->pins & SEGSIM_PIN_SCL) != 0;
    if (chip->bus.scl && !scl) {
        bus_scl_fall(chip);
    }
    if (((pad_lines(chip) & SEGSIM_PIN_SDA) != 0) != chip->bus.sda) {
        bus_sda_toggle(chip);
    }
    if (!chip->bus.scl && scl) {
        bus_scl_rise(chip);
    }
}

/* Takes in the lines as they are now, then lets out the edges that are due now. */
void segsim_pad_pass_filtered(segsim_core *chip);

static inline void pad_pass(segsim_core *chip) {
    if (chip->part->spike_ns == 0) {
        pad_pass_unfiltered(chip);
    } else {
        segsim_pad_pass_filtered(chip);
    }
}

static inline uint64_t pad_due_ns(const segsim_core *chip) {
    return earlier(chip->pad.scl_due_ns, chip->pad.sda_due_ns);
}

#endif
