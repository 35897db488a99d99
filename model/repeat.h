/* Skipping idle time. With the pins left alone, the scans of chips that share a clock must come
 * back to a state that they had before; from there on, whole periods can be jumped. */
#ifndef SEGSIM_MODEL_REPEAT_H
#define SEGSIM_MODEL_REPEAT_H

#include "model/core.h"

/* All zero at the start of each stretch of idle time. */
typedef struct repeat_finder {
    uint64_t visits;
    uint64_t marked_ns;
    bool marked;
    bool done;
} repeat_finder;

/* Call it after each instant at which one of the chips had a clock edge due, once SYNC has settled
 * and no pad filter holds an edge. It may move their scans ahead, as far as limit_ns. */
void segsim_repeat_observe(repeat_finder *finder, segsim_core *const *chips, size_t count,
                           uint64_t now_ns, uint64_t limit_ns);

#endif
