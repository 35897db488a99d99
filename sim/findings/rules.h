/* What the rules share: their state, and the way to report. */
#ifndef SEGSIM_FINDINGS_RULES_H
#define SEGSIM_FINDINGS_RULES_H

#include "findings/ledger.h"

struct segsim_findings {
    segsim_board *board;
    segsim_display *display;
    ledger ledger, preview;
    origin origin;
    uint64_t resolution_ns;
    bool judges_timing, joined_late, finished;
};

#endif
