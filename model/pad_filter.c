#include "model/pad_filter.h"

/* A pulse that begins or ends as a target takes or leaves SDA is no fault of the master. */
static bool is_handover(const segsim_core *chip, uint64_t began_ns) {
    const uint64_t fall_ns = chip->timing.fall_ns;
    return chip->bus.target_edges != 0 && (began_ns == fall_ns || chip->now_ns == fall_ns);
}

static void take_edge(segsim_core *chip, uint64_t *due_ns, bool on_scl) {
    if (*due_ns == SEGSIM_NEVER) {
        *due_ns = chip->now_ns + chip->part->spike_ns;
        return;
    }
    const uint64_t began_ns = *due_ns - chip->part->spike_ns;
    *due_ns = SEGSIM_NEVER;
    if (chip->powered && began_ns != chip->now_ns && (on_scl || !is_handover(chip, began_ns))) {
        EMIT(chip, SEGSIM_EVENT_SPIKE,
             .spike = {.on_scl = on_scl, .width_ns = chip->now_ns - began_ns});
    }
}

static inline void take_lines(segsim_core *chip) {
    const unsigned changed = pad_lines(chip) ^ chip->pad.lines;
    chip->pad.lines ^= changed;
    if ((changed & SEGSIM_PIN_SCL) != 0) {
        take_edge(chip, &chip->pad.scl_due_ns, true);
    }
    if ((changed & SEGSIM_PIN_SDA) != 0) {
        take_edge(chip, &chip->pad.sda_due_ns, false);
    }
}

void segsim_pad_pass_filtered(segsim_core *chip) {
    /* First, so that a pulse of exactly the filter's width is swallowed. */
    take_lines(chip);

    const bool scl_due = chip->pad.scl_due_ns == chip->now_ns;
    const bool scl_was_high = chip->bus.scl;
    if (scl_due) {
        chip->pad.scl_due_ns = SEGSIM_NEVER;
    }
    if (scl_due && scl_was_high) {
        bus_scl_fall(chip);
    }
    if (chip->pad.sda_due_ns == chip->now_ns) {
        chip->pad.sda_due_ns = SEGSIM_NEVER;
        bus_sda_toggle(chip);
    }
    if (scl_due && !scl_was_high) {
        bus_scl_rise(chip);
    }

    /* The chip's own ACK comes back through the filter. */
    take_lines(chip);
}
